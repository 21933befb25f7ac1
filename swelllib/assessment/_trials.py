"""Predicting tests from fits that have not seen them.

Each fold also estimates the model's error from the tests that it kept, in closed form. That is what lets the
winner be chosen inside the folds.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import InputError
from swelllib.assessment._learning import LocalTests
from swelllib.assessment._plans import Plan
from swelllib.assessment._score import on_scale
from swelllib.models import LOADS, Codes, Model, interval, possible_bounds
from swelllib.regression import Array, Fit, Mask, Terms, regress

HUGE = 1e100  # a prediction that has run away, and can still be squared
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Trial:
    """One model under one plan."""

    bounds: Array
    """For each test, the prediction without its fold and the 90 % bounds; NaN where there is none."""
    inner: Array
    """For each fold, the model's error as the kept tests alone would have it."""
    failures: list[str] = field(default_factory=list)
    local_tests: pd.DataFrame | None = None


def published_trial(bounds: Array, plan: Plan) -> Trial:
    usable, squares = np.isfinite(bounds[:, 0]), (bounds[:, 0] - plan.measured) ** 2
    inner = [plan.inner_error(~left_out, usable, squares[usable & ~left_out]) for _, left_out in plan.folds]
    return Trial(bounds, np.array(inner))


def calibrated_trial(model: Model, table: pd.DataFrame, usable: Mask, plan: Plan) -> Trial:
    """Calibrate `model` afresh in each fold of `table`, and predict as `Model.predict` would."""
    fold = (_ProcessFold if isinstance(model, LearnedModel) else _EquationFold)(model, table, usable, plan)
    bounds, inner, failures = np.full((len(table), 3), np.nan), np.full(len(plan.folds), np.inf), []
    for number, (which, left_out) in enumerate(plan.folds):
        try:
            with np.errstate(all="ignore"):
                bounds[usable & left_out], squares = fold.run(usable & ~left_out, usable & left_out)
            inner[number] = plan.inner_error(~left_out, usable, squares)
        except InputError as error:
            failures.append(f"With {which} left out: {error}")
    return Trial(possible_bounds(bounds.clip(-HUGE, HUGE), model.target), inner, failures, fold.local.table())


def rises_with_load(model: Model, tests: pd.DataFrame) -> bool:
    """Whether a calibrated equation would have any of `tests` swell more under a heavier load."""
    assert model.fit
    with np.errstate(all="ignore"):
        before, after = (model.fit.predict(model.terms(rows)) for rows in (tests, _loaded(tests)))
    return bool((after > before + _TINY).any())


def _loaded(tests: pd.DataFrame) -> pd.DataFrame:
    return tests.assign(**{name: 2 * tests[name] for name in LOADS if name in tests})


def group_error(errors: Array, groups: Codes) -> tuple[float, int]:
    """The root mean square of `errors`, with each group counted once, and the number of groups."""
    sizes = np.bincount(groups)
    squares = np.bincount(groups, errors**2)[sizes > 0] / sizes[sizes > 0]
    return float(np.sqrt(squares.mean())), len(squares)


class _EquationFold:
    def __init__(self, model: Model, table: pd.DataFrame, usable: Mask, plan: Plan) -> None:
        assert model.fit
        self._whole, self._plan, self.local = model.fit, plan, LocalTests()
        self._terms, self._loaded = np.full((2, len(table), len(model.fit.terms)), np.nan)
        self._terms[usable] = model.terms(table[usable])[list(model.fit.terms)]
        self._loaded[usable] = model.terms(_loaded(table[usable]))[list(model.fit.terms)]

    def run(self, kept: Mask, left_out: Mask) -> tuple[Array, Array]:
        plan, whole, measured = self._plan, self._whole, self._plan.measured[kept]
        known, new = (dict(zip(whole.terms, self._terms[rows].T, strict=True)) for rows in (kept, left_out))
        fit = regress(known, measured, curve=whole.curve, scale=whole.scale)
        errors = _left_out_errors(fit, known, measured, plan.judged_by[kept])
        predicted = on_scale(fit, measured) - errors
        squares = (measured - (fit.scale.inverse(predicted) if fit.scale else predicted)) ** 2
        if (
            fit.predict(dict(zip(whole.terms, self._loaded[kept].T, strict=True)))
            > fit.predict(known) + _TINY
        ).any():
            squares += np.inf  # as `rises_with_load`, which bars it from winning
        unmet, across = plan.new(kept, left_out), None
        if unmet.any() and np.ptp(soils := plan.labels[plan.unit][kept]):
            across = group_error(_left_out_errors(fit, known, measured, soils), soils)
        return interval(fit, new, across, unmet, 0.9), squares


class _ProcessFold:
    def __init__(self, model: Model, table: pd.DataFrame, usable: Mask, plan: Plan) -> None:
        assert isinstance(model, LearnedModel)
        self._model, self._plan, self._columns = model, plan, model.candidates(table)
        soils = plan.groups[usable] if plan.by_soil else None
        self.local = LocalTests(None if soils is None else np.bincount(soils).max())

    def run(self, kept: Mask, left_out: Mask) -> tuple[Array, Array]:
        plan, model = self._plan, self._model
        columns = {name: values[kept] for name, values in self._columns.items()}
        labels = {kind: codes[kept] for kind, codes in plan.labels.items()}
        process, held = model.learn(columns, plan.measured[kept], labels, plan.unit)
        rows = process.specimens(self._columns, plan.labels).take(left_out)
        if plan.by_soil:
            self.local.add(process, rows, plan.measured[left_out], plan.groups[left_out])
        squares = (process.measured - process.left_out(plan.judged_by[kept][held])) ** 2
        return process.interval(rows, plan.new(kept, left_out)), squares


def _left_out_errors(fit: Fit, terms: Terms, measured: Array, groups: Codes) -> Array:
    """On the fitted scale, had each group been left out: exact for a plane, to first order for a curve."""
    errors = on_scale(fit, measured) - on_scale(fit, fit.predict(terms))
    basis = np.linalg.qr(fit.gradient(terms))[0]
    _, numbers, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if sizes.max() == 1:
        return errors / (1 - (basis**2).sum(axis=1))
    count = basis.shape[1]
    lost, pulls = np.zeros((len(sizes), count, count)), np.zeros((len(sizes), count, 1))
    np.add.at(lost, numbers, basis[:, :, None] * basis[:, None, :])
    np.add.at(pulls, numbers, (basis * errors[:, None])[:, :, None])
    shifts = np.linalg.solve((1 + 1e-12) * np.eye(count) - lost, pulls)[:, :, 0]
    return errors + (basis * shifts[numbers]).sum(axis=1)
