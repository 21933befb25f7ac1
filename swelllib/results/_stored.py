"""A calibration as plain values, and back. What comes back is checked, since a file may be damaged."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from swelllib._gaussian import Axes, LearnedModel, Process, ProcessFit, Rows
from swelllib.models import INDEX_PROPERTIES, Model, Soils, form_of
from swelllib.regression import Fit

_LARGEST = 1e150  # its square is still a number
_MOST_ROWS = 10**12
_MOST_DRAWS = 50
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


def restored_soils(stored: dict[str, Any]) -> Soils:
    columns, known = dict(stored["columns"]), pd.DataFrame(stored["known"], dtype=object)
    for name in known.columns.intersection(INDEX_PROPERTIES):
        known[name] = _numbers(stored["known"][name], len(known), gaps=True)
    for kind in [*columns, stored["left_out"]]:
        known[f"{kind} code"] = _whole(stored["known"][f"{kind} code"], len(known))
    soils = Soils(columns, stored["left_out"], known, tuple(stored.get("within", ())))
    labels = {column: "" for column in (*columns.values(), *soils.within) if column}
    soils.new(known.assign(**labels))  # fails now, not later
    return soils


def restored(model: Model, entry: dict[str, Any], soils: Soils | None) -> Model:
    """`model` as it was calibrated in this entry of results.json."""
    stored, rows = entry["fit"], int(_whole(entry["rows_used"]))
    names = stored["coefficients"]
    coefficients = dict(zip(names, _numbers(stored["values"], len(names)).tolist(), strict=True))
    ranges, unlearnt = (
        {name: tuple(_numbers(ends, 2).tolist()) for name, ends in found.items()}
        for found in (entry["ranges"], stored.get("unlearnt", {}))
    )
    model = replace(model, unlearnt=unlearnt)
    covariance, scatter = _numbers(stored["covariance"], *[len(names)] * 2), _numbers(stored["residual_sd"])
    if scatter < 0 or (np.diag(covariance) < 0).any():
        raise ValueError("its scatter cannot be")
    if isinstance(model, LearnedModel):
        process = _process(model.target, stored["process"], coefficients, soils)
        for name, values in zip(process.names, process.tests.inputs.T, strict=True):
            if name not in ranges or (np.isnan(values).any() and f"gap in {name}" not in coefficients):
                raise ValueError(f"a number is missing for {name}")
        process.interval(process.tests.take(slice(1)), np.ones(1, bool))  # fails now if a setting is lost
        process_fit = ProcessFit.of(process, rows, covariance)
        return model.holding(process_fit, ranges=ranges, soils=soils, use=process.names)
    if rows <= len(names):
        raise ValueError("its number of rows cannot be")
    model = replace(model, corrected={"refitted": False, "corrected": True}[entry["method"]])
    fit = _checked(model, Fit(tuple(stored["terms"]), coefficients, covariance, float(scatter), rows), ranges)
    error = None if stored["group_error"] is None else _pair(stored["group_error"], least=(0, 2))
    caveat = model.caveat if model.corrected else ""
    return replace(
        model, fit=fit, ranges=ranges, caveat=caveat, group_error=error, soils=soils if error else None
    )


def _checked(model: Model, fit: Fit, ranges: dict[str, Any]) -> Fit:
    form, terms = form_of(model, model.corrected), list(fit.terms)
    middle = pd.DataFrame({name: [np.mean(ranges[name])] for name in model.inputs})
    with np.errstate(all="ignore"):
        expected = model.terms(middle)
        # A plane finds its terms by name. A curve takes them in order.
        alike = terms == list(expected) if form.curve else list(fit.coefficients) == ["intercept", *terms]
        known = {*model.inputs, *model.optional, *model.ranges}
        if not alike or set(terms) != set(expected) or not set(ranges) <= known:
            raise ValueError(f"its terms are not those of {model.id}")
        fit = replace(fit, curve=form.curve, scale=form.scale)
        fit.predict(expected)  # fails here, and not later, if a curve has lost a coefficient
    return fit


def _process(target: str, stored: dict[str, Any], settings: dict[str, float], soils: Soils | None) -> Process:
    names, kinds, rows = tuple(stored["inputs"]), tuple(stored["labels"]), len(stored["measured"])
    if rows > _MOST_HELD or set(kinds) != set(soils.columns if soils else ()) or not stored["widening"]:
        raise ValueError("its tests are not those of its soils")
    labels = _whole(stored["tests"]["labels"] or np.empty((0, rows)), len(kinds), rows)
    input_axes = Axes(*(_numbers(stored["input_axes"][part], len(names)) for part in Axes._fields))
    target_axis = Axes(*(_numbers(stored["target_axis"][part]) for part in Axes._fields))
    if "tilt of soil" in settings and not stored["state"]:
        raise ValueError("its tilt has no inputs")
    extras: dict[str, Any] = {}
    if "rough" in settings:  # format 2 had none of these
        shapes = {"slopes": [len(names)], "draws": [len(settings)], "loads": []}
        extras = {key: _some(stored[key], *shape) for key, shape in shapes.items()}
        extras["headroom"] = float(_numbers(stored["headroom"]))
    sizes = [part for axes in (input_axes, target_axis) for part in (axes.knee, axes.spread)]
    scales = np.hstack([*settings.values(), np.ravel(extras.get("draws", [])), *sizes])
    if not 1e-30 < scales.min() <= scales.max() < 1e30:
        raise ValueError("a setting cannot be")
    return Process(
        target,
        names,
        kinds,
        tuple(stored["state"]),
        Rows(_numbers(stored["tests"]["inputs"], len(names), rows, gaps=True).T, labels.T),
        _numbers(stored["measured"], rows),
        input_axes,
        target_axis,
        settings,
        tuple(_pair(pair, least=(1, 1)) for pair in stored["widening"]),
        **extras,
    )


def _pair(stored: Any, least: tuple[float, int]) -> tuple[float, int]:
    """A size and a count."""
    size, count = float(_numbers(stored, 2)[0]), int(_whole(stored[1]))
    if size < least[0] or count < least[1]:
        raise ValueError("its error by group cannot be")
    return size, count


def _numbers(stored: Any, *shape: int, gaps: bool = False) -> np.ndarray:
    array = np.array(stored, float)
    if array.shape != shape or (np.isnan(array).any() and not gaps):
        raise ValueError("a number is missing from the calibration")
    if (np.abs(array) > _LARGEST).any():
        raise OverflowError
    return array


def _some(stored: Any, *shape: int) -> np.ndarray:
    """A few rows of this shape, or none."""
    return _numbers(stored, min(len(stored), _MOST_DRAWS), *shape) if len(stored) else np.empty(0)


def _whole(stored: Any, *shape: int) -> np.ndarray:
    if (np.abs(array := _numbers(stored, *shape)) > _MOST_ROWS).any():
        raise OverflowError
    return array.astype(np.intp)
