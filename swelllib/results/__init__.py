"""results.json: what a report found, in a form that every later release can open."""

import json
import math
import platform
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from swelllib import __version__, models
from swelllib._vocabulary import InputError
from swelllib.assessment import Assessment, Headline, Score
from swelllib.results._stored import restored, stored_fit, stored_soils

if TYPE_CHECKING:
    from swelllib.reading import Reading

__all__ = ["load_model", "save"]

_FORMAT = 3
_MOST_MEGABYTES = 100  # a rerun on 100,000 tests writes a third of that
_DOUBTS = {
    "unclear": "this calibration was not clearly better than the mean of its tests",
    "no better": "this calibration was no better than the mean of its tests",
    "too few": "this calibration had too few tests or groups to be checked",
}


def save(path: str | Path, reading: "Reading", assessment: Assessment | None = None, **findings: Any) -> None:
    """Write an `assessment` and any other `findings` as strict JSON, with the input's name and checksum.

    A number that is missing or infinite becomes null.
    """
    if assessment:
        headlines = assessment.headlines.items()
        findings["headlines"] = {target: _headline(headline) for target, headline in headlines}
        findings["models"] = [_entry(score) for score in assessment.scores]
        findings["skipped"] = [{"id": name, "reason": why} for name, why in assessment.skipped.items()]
        findings["soils"] = {target: stored_soils(found) for target, found in assessment.soils.items()}
    versions = {name: version(name) for name in ("numpy", "pandas", "scipy")}
    record = {
        "format_version": _FORMAT,
        "input": {"name": reading.name, "sha256": reading.sha256},
        "rows_read": len(reading.table),
        **findings,
        "versions": {"swelllib": __version__, "python": platform.python_version(), **versions},
    }
    Path(path).write_text(json.dumps(_plain(record), indent=2, allow_nan=False) + "\n", encoding="utf-8")


class Stored(NamedTuple):
    """A calibration, and what `rerun` found out about it."""

    model: models.Model
    warning: str
    """A sentence on why `rerun` did not recommend it; empty if it did."""
    about: dict[str, Any]
    """Its errors, the column of its groups, and the units of the user's own columns."""


def load_model(path: str | Path, model_id: str | None = None) -> models.Model:
    """The calibration of `model_id` in the results of a rerun; by default, the best ranked.

    If it did not beat the mean on held-out tests, its caveat says so.
    """
    return load_stored(path, model_id).model


def load_stored(
    path: str | Path, model_id: str | None = None, suits: Callable[[models.Model], bool] | None = None
) -> Stored:
    """With no id, the choice is among the calibrations that `suits` accepts, if there are any."""
    path = Path(path)
    try:
        record = _record(path)
        if suits and model_id is None:
            usable = (e for e in record["models"] if e["kind"] == "calibrated")
            model_id = next((e["id"] for e in usable if suits(_restored(record, e))), None)
        entry = _chosen(record, model_id)
        return Stored(_restored(record, entry), _warning(record, entry), _about(record, entry))
    except InputError as error:
        raise InputError(f"{path.name} {error}") from None
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        problem = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path.name} is damaged ({problem}). Run `swelllib rerun` again.") from None


def _warning(record: dict[str, Any], entry: dict[str, Any]) -> str:
    headline = record.get("headlines", {}).get(entry["target"], {})
    why = entry.get("excluded") or _DOUBTS.get(entry["verdict"]) or _DOUBTS.get(headline.get("verdict"))
    original = entry.get("same_as") or entry["id"]
    if not why and headline and original not in (headline["id"], headline["equation"]):
        why = f"it chose {headline['id']}, which predicted the tests better"
    return f"`swelllib rerun` did not recommend {entry['id']}: {why}." if why else ""


def _about(record: dict[str, Any], entry: dict[str, Any]) -> dict[str, Any]:
    headline = record.get("headlines", {}).get(entry["target"], {})
    won = (headline.get("id"), headline.get("kind")) == (entry["id"], entry["kind"])
    scored = headline if won else entry
    errors = {key: scored.get(key) for key in ("cv_rmse", "cv_rmse_known_soils", "cv_rmse_new_soil")}
    errors["new_site_rmse"] = record.get("new_site_rmse", {}).get(entry["target"]) if won else None
    return {key: None if error is None else float(error) for key, error in errors.items()} | {
        "group": record.get("group"),
        "units": dict(record.get("use", {})),
    }


def _errors(score: Score) -> dict[str, float | None]:
    """With soils, the errors on another specimen of them and on a new one."""
    known, new = score.known_soils, score.new_soil
    return {
        "cv_rmse_known_soils": known.cv_rmse if known else None,
        "cv_rmse_new_soil": new.cv_rmse if new else None,
        "baseline_rmse_new_soil": new.baseline_rmse if new else None,
        "coverage_new_soil": new.coverage if new else None,
    }


def _headline(headline: Headline) -> dict[str, Any]:
    best, choice = headline.best, headline.choice
    return {
        "id": best.model.id,
        "kind": best.kind,
        "equation": headline.equation.model.id if headline.equation else None,
        "rivals": headline.rivals,
        "rows_used": len(choice.tests),
        "verdict": headline.verdict,
        "cv_rmse": choice.cv_rmse,
        "baseline_rmse": choice.baseline_rmse,
        "coverage": best.coverage,
        **_errors(choice),
        "coverage_new_soil": best.new_soil.coverage if best.new_soil else None,
    }


def _entry(score: Score) -> dict[str, Any]:
    model, parameters = score.model, score.model.parameters()
    entry = {
        "id": model.id,
        "kind": score.kind,
        "target": model.target,
        "rows_used": len(score.tests),
        "rows_left_out": score.left_out,
        "parameters": parameters["estimate"],
        "r2": score.r2,
        "rmse": score.rmse,
        "baseline_rmse": score.baseline_rmse,
        "coverage": score.coverage,
        "verdict": None if math.isnan(score.rmse) else score.verdict,
        "caveat": model.caveat,
        "note": score.note,
        "overall_rmse": score.overall_rmse,
        "excluded": score.excluded or None,
    }
    if model.fit is None:
        return entry
    return entry | {
        "cv_rmse": score.cv_rmse,
        **_errors(score),
        "method": score.method,
        "same_as": score.same_as or None,
        "intervals": {name: [row.lower, row.upper] for name, row in parameters.iterrows()},
        "ranges": model.ranges,
        "formula": model.formula() if model.written else None,
        "fit": stored_fit(model),
    }


def _plain(value: Any) -> Any:
    if hasattr(value, "items"):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _record(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_MEGABYTES * 10**6 + 1)
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}.") from None
    if len(content) > _MOST_MEGABYTES * 10**6:
        raise InputError(f"is larger than {_MOST_MEGABYTES} MB, which is the limit for a results.json.")
    try:
        record = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError("is damaged, or is not the results.json of `swelllib rerun`.") from None
    written = record.get("format_version") if isinstance(record, dict) else None
    if isinstance(written, int) and written > _FORMAT:
        raise InputError(
            f"has format {str(written)[:9]}, and this release reads up to {_FORMAT}. Upgrade swelllib."
        )
    if written not in range(1, _FORMAT + 1) or "models" not in record:
        kept = " An earlier calibration from its folder would be in a subfolder such as kept-1."
        raise InputError(f"is not the results.json of `swelllib rerun`.{kept * (written is not None)}")
    return record


def _chosen(record: dict[str, Any], model_id: str | None) -> dict[str, Any]:
    calibrated = {entry["id"]: entry for entry in record["models"] if entry["kind"] == "calibrated"}
    if model_id in calibrated:
        return calibrated[model_id]
    best = {e["target"]: name for name, e in reversed(calibrated.items()) if not e.get("excluded")}
    if model_id is None and len(best) == 1:
        return calibrated[best.popitem()[1]]
    if model_id is None and best:
        choices = " or ".join(f"{name} for {target}" for target, name in best.items())
        raise InputError(f"has calibrations for several targets. Choose a model, such as {choices}.")
    if model_id is None and calibrated:
        reasons = "; ".join(f"{name}: {entry['excluded']}" for name, entry in calibrated.items())
        raise InputError(f"has no calibration to recommend ({reasons}). To use one anyway, give --model.")
    about = [entry for entry in record["models"] + record["skipped"] if entry["id"] == model_id]
    why = "".join(f" ({text})" for entry in about if (text := entry.get("reason") or entry["note"]))
    others = f"It has {', '.join(calibrated)}." if calibrated else "That takes four or more measured tests."
    raise InputError(f"has no calibration of {model_id or 'any model'}{why}. {others}")


def _restored(record: dict[str, Any], entry: dict[str, Any]) -> models.Model:
    try:
        model = models.get(entry["id"])
    except InputError:
        raise InputError(
            f"is for '{entry['id']}', which this release does not have. Upgrade swelllib."
        ) from None
    # As it was when that format was written, so that a stored calibration keeps its predictions.
    if record["format_version"] == 1:
        model = model.format_1 or model
    model = replace(model, gives_impossible=record["format_version"] < 3)
    model = restored(model, entry, record.get("soils", {}).get(model.target))
    caveat = "; ".join(filter(None, [model.caveat, _DOUBTS.get(entry["verdict"])]))
    return replace(model, caveat=caveat)
