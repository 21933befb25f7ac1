"""A calibration as plain values, and back. What comes back is tried once, since a file may be damaged."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._gaussian import Axes, LearnedModel, Process, ProcessFit, Rows
from swelllib.models import INDEX_PROPERTIES, Model, Soils, form_of
from swelllib.regression import Array, Fit

_LARGEST = 1e150  # its square is still a number
_SMALLEST = 1e-30  # of a scale
_MOST_HELD = 5000  # tests of a process; more would exhaust the memory, and no release stores them


def stored_fit(model: Model) -> dict[str, Any]:
    assert model.fit
    stored = {
        "terms": model.fit.terms,
        "coefficients": list(model.fit.coefficients),
        "values": list(model.fit.coefficients.values()),
        "covariance": model.fit.covariance,
        "residual_sd": model.fit.residual_sd,
        "group_error": model.group_error,
        "unlearnt": model.unlearnt,
    }
    if isinstance(model.fit, ProcessFit):
        process = model.fit.process
        stored["process"] = {
            "inputs": process.names,
            "state": process.state,
            "labels": process.kinds,
            "input_axes": process.input_axes._asdict(),
            "target_axis": process.target_axis._asdict(),
            "widening": process.widening,
            "tests": {"inputs": process.tests.inputs.T, "labels": process.tests.labels.T},
            "measured": process.measured,
            **{name: getattr(process, name) for name in ("slopes", "draws", "loads", "headroom")},
        }
    return stored


def stored_soils(soils: Soils) -> dict[str, Any]:
    found = {"count": soils.count, "told_by": soils.told_by, "left_out": soils.unit, "columns": soils.columns}
    return found | {"within": soils.within, "known": soils.known.to_dict("list")}


def restored(model: Model, entry: dict[str, Any], its_soils: dict[str, Any] | None) -> Model:
    """`model` as it was calibrated in this entry of results.json."""
    stored, soils = entry["fit"], _soils(its_soils) if its_soils else None
    names, count = stored["coefficients"], len(stored["coefficients"])
    coefficients = dict(zip(names, _numbers(stored["values"], count).tolist(), strict=True))
    covariance, scatter = (
        _numbers(stored["covariance"], count, count),
        _numbers(stored["residual_sd"], least=0),
    )
    _numbers(np.diag(covariance), count, least=0)
    ranges, unlearnt = (
        {name: tuple(_numbers(ends, 2).tolist()) for name, ends in found.items()}
        for found in (entry["ranges"], stored.get("unlearnt", {}))
    )
    model = replace(model, ranges=ranges, unlearnt=unlearnt)
    if isinstance(model, LearnedModel):
        process = _process(model.target, stored["process"], coefficients)
        learnt = ProcessFit.of(process, int(entry["rows_used"]), covariance)
        return _tried(model.holding(learnt, soils=soils, use=process.names))
    corrected = {"refitted": False, "corrected": True}[entry["method"]]
    form, rows = form_of(model, corrected), int(_numbers(entry["rows_used"], least=count + 1))
    fit = Fit(tuple(stored["terms"]), coefficients, covariance, float(scatter), rows, form.curve, form.scale)
    model = replace(model, fit=fit, corrected=corrected, caveat=model.caveat if corrected else "")
    if stored["group_error"] is not None:
        model = replace(model, group_error=_pair(stored["group_error"], least=(0, 2)), soils=soils)
    return _tried(model)


def _tried(model: Model) -> Model:
    """Predict for the middle of its ranges, so that whatever is broken fails now and not later."""
    assert model.fit
    middle = pd.DataFrame({name: [np.mean(model.ranges[name])] for name in (*model.inputs, *model.ranges)})
    if model.soils:
        middle = middle.assign(
            **{
                name: ""
                for name in (*model.soils.columns.values(), *model.soils.within)
                if name not in middle
            }
        )
    with np.errstate(all="ignore"):
        if set(model.terms(middle)) != set(model.fit.terms):
            raise ValueError(f"its terms are not those of {model.id}")
        model.predict(middle)
    return model


def _soils(stored: dict[str, Any]) -> Soils:
    columns, known = dict(stored["columns"]), pd.DataFrame(stored["known"], dtype=object)
    types: dict[str, type] = dict.fromkeys(known.columns.intersection(INDEX_PROPERTIES), float)
    types |= {f"{kind} code": np.intp for kind in [*columns, stored["left_out"]]}
    return Soils(columns, stored["left_out"], known.astype(types), tuple(stored.get("within", ())))


def _process(target: str, stored: dict[str, Any], settings: dict[str, float]) -> Process:
    names, kinds, rows = tuple(stored["inputs"]), tuple(stored["labels"]), len(stored["measured"])
    if rows > _MOST_HELD:
        raise ValueError("it holds too many tests")
    inputs = np.array(stored["tests"]["inputs"], float).reshape(len(names), rows)
    labels = np.array(stored["tests"]["labels"], np.intp).reshape(len(kinds), rows)
    _numbers(list(settings.values()), -1, least=_SMALLEST)
    process = Process(
        target,
        names,
        kinds,
        tuple(stored["state"]),
        Rows(inputs.T, labels.T),
        _numbers(stored["measured"], rows),
        _axes(stored["input_axes"], len(names)),
        _axes(stored["target_axis"]),
        settings,
        tuple(_pair(pair, least=(1, 1)) for pair in stored["widening"]),
    )
    if any(f"gap in {names[place]}" not in settings for place in process.holed):
        raise ValueError("a number is missing from its tests")
    if "rough" not in settings:  # format 2 had no more
        return process
    return replace(
        process,
        slopes=_numbers(stored["slopes"], -1, len(names)),
        draws=_numbers(stored["draws"], -1, len(settings), least=_SMALLEST),
        loads=_numbers(stored["loads"], -1),
        headroom=float(_numbers(stored["headroom"], least=0)),
    )


def _axes(stored: dict[str, Any], *shape: int) -> Axes:
    knee, spread = (_numbers(stored[part], *shape, least=_SMALLEST) for part in ("knee", "spread"))
    return Axes(knee, _numbers(stored["centre"], *shape), spread)


def _pair(stored: Any, least: tuple[float, int]) -> tuple[float, int]:
    """A size and a count."""
    return float(_numbers(stored, 2, least=least)[0]), int(np.intp(stored[1]))


def _numbers(stored: Any, *shape: int, least: ArrayLike = -_LARGEST) -> Array:
    array = np.array(stored, float).reshape(shape)
    if not ((array >= np.asarray(least)) & (array <= _LARGEST)).all():
        raise ValueError("a number is missing, or cannot be")
    return array
