"""Predicting tests from fits that have not seen them: one test left out at a time, or one soil.

Each fold also estimates the model's error from the tests that it kept, in closed form. That is what lets the
winner be chosen inside the folds.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from swelllib._gaussian import INPUTS, LearnedModel
from swelllib._vocabulary import QUANTITIES, InputError
from swelllib.assessment._learning import local_errors, local_table
from swelllib.assessment._score import on_scale
from swelllib.models import (
    LOADS,
    Codes,
    Model,
    Soils,
    any_of,
    are_replicated,
    arrays,
    group_error,
    interval,
    possible_bounds,
    rows_from,
)
from swelllib.regression import Array, Fit, Mask, Terms, folds, regress

_LARGE = 5000  # tests; above this, even a few dozen soils are left out a tenth at a time, to bound the time
HUGE = 1e100  # a prediction that has run away, and can still be squared
_TINY = 1e-9
Fold: TypeAlias = Callable[[Mask, Mask], tuple[Array, Array]]
"""From the rows kept and those left out: the bounds of the latter, and the squared errors of the former."""


@dataclass(frozen=True, eq=False)
class Plan:
    """One way of leaving out the measured tests of a table. All rivals follow it."""

    measured: Array
    groups: Codes
    folds: list[tuple[str, Mask]]
    judged_by: Codes
    """The groups that are left out to rank the rivals, and so to choose among them within a fold."""
    labels: dict[str, Codes]
    unit: str
    """The kind of label that tells a new soil; empty without soils."""
    by_soil: bool

    @cached_property
    def baseline(self) -> Array:
        """For each test, the mean of those outside its fold."""
        means = np.full(len(self.measured), np.nan)
        for _, left_out in self.folds:
            means[left_out] = self.measured[~left_out].mean()
        return means

    def new(self, kept: Mask, rows: Mask) -> Mask:
        """Which of `rows` are of a soil that is not among those kept."""
        kinds = [codes for kind, codes in self.labels.items() if kind in (self.unit, "soil")]
        return any_of((~np.isin(codes[rows], codes[kept]) for codes in kinds), rows.sum())

    def inner_error(self, kept: Mask, usable: Mask, squares: Array) -> float:
        """The sum of squares over the `kept` tests, from `squares` on usable ones and the mean elsewhere."""
        values, groups = self.measured[kept], self.judged_by[kept]
        with np.errstate(all="ignore"):
            others = (values.sum() - np.bincount(groups, values)) / (len(values) - np.bincount(groups))
            unanswered = ((values - others[groups])[~usable[kept]] ** 2).sum()
            total = squares.sum() / len(squares) * (kept & usable).sum() + unanswered
        return float(total) if np.isfinite(total) else np.inf


def copies(tests: pd.DataFrame, further: Sequence[str] = ()) -> Codes:
    """A number for each test: the same for tests that agree in every quantity and `further` column."""
    values = tests[[name for name in tests if name in QUANTITIES or name in further]]
    if values.empty:
        return np.arange(len(tests))
    return pd.factorize(pd.util.hash_pandas_object(values, index=False))[0]


def plans_for(
    tests: pd.DataFrame,
    measured: Array,
    soils: Soils | None,
    codes: pd.DataFrame,
    by_soil_first: bool,
    use: Sequence[str],
) -> list[Plan]:
    """Test by test, and soil by soil if there are soils. The first plan ranks the rivals."""
    labels, unit = arrays(codes), soils.unit if soils else ""
    # Leaving out a test proves nothing while a copy of it stays in, and little while its replicates do.
    further = [*use, *(soils.columns.values() if soils else ())]
    alike = copies(tests[[name for name in tests if name in INPUTS or name in further]], further)
    groups = {False: alike if are_replicated(alike) else copies(tests, further)}
    if soils:
        groups[True] = labels[unit]
    order, plans = sorted(groups, reverse=by_soil_first), []
    for by_soil in order:
        numbers = groups[by_soil]
        splits = folds(len(tests), numbers, 10 if len(tests) > _LARGE else 100) if numbers.any() else []
        noun = unit if by_soil else "row"
        one, tenth = f"one {noun}", f"a tenth of the {noun}s"
        named = [(tenth if np.ptp(numbers[rows]) else one, rows) for _, rows in splits]
        plans.append(Plan(measured, numbers, named, groups[order[0]], labels, unit, by_soil))
    return plans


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
    local: list[dict[str, float]] = []
    if isinstance(model, LearnedModel):
        fold = _process_fold(model, table, usable, plan, local)
    else:
        fold = _equation_fold(model, table, usable, plan)
    bounds, inner, failures = np.full((len(table), 3), np.nan), np.full(len(plan.folds), np.inf), []
    for number, (which, left_out) in enumerate(plan.folds):
        try:
            with np.errstate(all="ignore"):
                bounds[usable & left_out], squares = fold(usable & ~left_out, usable & left_out)
            inner[number] = plan.inner_error(~left_out, usable, squares)
        except InputError as error:
            failures.append(f"With {which} left out: {error}")
    bounds = possible_bounds(bounds.clip(-HUGE, HUGE), model.target)
    return Trial(bounds, inner, failures, local_table(local) if local else None)


def rises_with_load(model: Model, tests: pd.DataFrame) -> bool:
    """Whether a calibrated equation would have any of `tests` swell more under a heavier load."""
    assert model.fit
    with np.errstate(all="ignore"):
        return _rises(model.fit, model.terms(tests), model.terms(_loaded(tests)))


def _rises(fit: Fit, terms: Terms, loaded: Terms) -> bool:
    return bool((fit.predict(loaded) > fit.predict(terms) + _TINY).any())


def _loaded(tests: pd.DataFrame) -> pd.DataFrame:
    return tests.assign(**{name: 2 * tests[name] for name in LOADS if name in tests})


def _equation_fold(model: Model, table: pd.DataFrame, usable: Mask, plan: Plan) -> Fold:
    whole = model.fit
    assert whole
    terms, loaded = (arrays(model.terms(tests)) for tests in (table[usable], _loaded(table[usable])))

    def fold(kept: Mask, left_out: Mask) -> tuple[Array, Array]:
        known, measured = rows_from(terms, kept[usable]), plan.measured[kept]
        fit = regress(known, measured, curve=whole.curve, scale=whole.scale)
        predicted = on_scale(fit, measured) - _left_out_errors(fit, known, measured, plan.judged_by[kept])
        squares = (measured - (fit.scale.inverse(predicted) if fit.scale else predicted)) ** 2
        if _rises(fit, known, rows_from(loaded, kept[usable])):
            squares += np.inf  # which bars it from winning
        unmet, across = plan.new(kept, left_out), None
        if unmet.any() and np.ptp(soils := plan.labels[plan.unit][kept]):
            across = group_error(_left_out_errors(fit, known, measured, soils), soils)
        return interval(fit, rows_from(terms, left_out[usable]), across, unmet, 0.9), squares

    return fold


def _process_fold(
    model: LearnedModel, table: pd.DataFrame, usable: Mask, plan: Plan, local: list[dict[str, float]]
) -> Fold:
    columns, largest = model.candidates(table), np.bincount(plan.groups[usable]).max()

    def fold(kept: Mask, left_out: Mask) -> tuple[Array, Array]:
        known, labels = rows_from(columns, kept), rows_from(plan.labels, kept)
        process, held = model.learn(known, plan.measured[kept], labels, plan.unit)
        rows = process.specimens(columns, plan.labels).take(left_out)
        if plan.by_soil:
            local.extend(local_errors(process, rows, plan.measured[left_out], plan.groups[left_out], largest))
        squares = (process.measured - process.left_out(plan.judged_by[kept][held])) ** 2
        return process.interval(rows, plan.new(kept, left_out)), squares

    return fold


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
