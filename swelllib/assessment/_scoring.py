"""Scoring one model after another on the tests of one measured quantity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import InputError
from swelllib.assessment._score import Score, on_scale
from swelllib.assessment._trials import (
    HUGE,
    Plan,
    Trial,
    calibrated_trial,
    plans_for,
    published_trial,
    rises_with_load,
)
from swelllib.models import Model, find_soils, group_error
from swelllib.reading import load
from swelllib.regression import ONE_GROUP, Array, Mask, cross_validate

_TESTS_PER_COEFFICIENT = 2
_OWN_TESTS = "these are its source's own tests, which flatter it"
_OWN_SHARE = 0.1  # of the tests scored, found in a table of the model's source


@dataclass(frozen=True, eq=False)
class Entry:
    """A score, with what the choice among rivals needs."""

    score: Score
    usable: Mask
    trials: list[Trial]
    """One for each of the bench's plans."""

    def having(self, **fields: Any) -> "Entry":
        return replace(self, score=replace(self.score, **fields))


class Bench:
    """The measured tests of one target, their soils, and the ways of leaving them out.

    The first plan ranks the rivals: by `group` if there is one, and otherwise test by test.
    """

    def __init__(self, table: pd.DataFrame, target: str, group: str | None, use: Sequence[str]) -> None:
        self._table, self._group, self.entries = table, group, list[Entry]()
        measured = table[target] if target in table else pd.Series(np.nan, table.index)
        self._ungrouped = blank(table[group]) if group else pd.Series(False, table.index)
        # A column of zeros means "not measured" far more often than it means that no clay swelled.
        used = measured.notna() & ~self._ungrouped & measured.fillna(0).any()
        self.tests, self.measured = table[used], measured[used].to_numpy(float)
        self.soils, self._codes = find_soils(self.tests, group)
        self.plans = plans_for(self.tests, self.measured, self.soils, self._codes, group is not None, use)
        self._columns: dict[tuple[bool, bytes], pd.DataFrame] = {}

    def enter(self, model: Model) -> str:
        """Add the model to the entries, as calibrated and as published, or give the reason why not."""
        if missing := model.missing(self.tests):
            return f"no column for {', '.join(missing)}"
        try:
            entries, failure = [] if self.tests.empty else [self._calibrated(model)], ""
        except InputError as error:
            entries, failure = [], str(error)
        if isinstance(model, LearnedModel):
            reason = failure.removesuffix(".") or f"no measured {model.target} to learn from"
        else:
            published = self._published(model).having(note=failure and f"Not calibrated. {failure}")
            entries += [] if published.score.tests.empty else [published]
            reason = f"no row can be used: {'; '.join(published.score.left_out)}"
        self.entries += entries
        return "" if entries else reason

    def _published(self, model: Model) -> Entry:
        prediction = model.predict(self._table)[["predicted", "lower", "upper"]]
        bounds = prediction.loc[self.tests.index].to_numpy()
        if not (usable := np.isfinite(bounds[:, 0])).any():
            tests = prediction.dropna(subset="predicted")
            tests = tests.assign(held_out=tests["predicted"], measured=np.nan, group=0, baseline=np.nan)
            return Entry(Score(model, tests, self._reasons(model, tests.index)), usable, [])
        trials = [published_trial(bounds, plan) for plan in self.plans]
        score = self.score(model, usable, bounds[:, 0], [bounds] * len(self.plans))
        return Entry(score, usable, trials).having(
            excluded=_OWN_TESTS * _are_its_own(model, self.tests[usable])
        )

    def _calibrated(self, model: Model) -> Entry:
        """Refitted if that is possible in every fold, and otherwise corrected."""
        if isinstance(model, LearnedModel):
            usable = model.usable(self.tests)
            return self._tried(model.fitted(self.tests[usable], self.soils, self._codes[usable]), usable)
        note = ""
        if model.form:
            try:
                return self._equation(model.calibrate(self.tests))
            except InputError as error:
                note = str(error)
        entry = self._equation(model.correct(self.tests))
        own = _are_its_own(model, self.tests[entry.usable])  # a correction keeps the published coefficients
        return entry.having(note=note, excluded=_OWN_TESTS if own else entry.score.excluded)

    def score(self, model: Model, usable: Mask, fitted: Array, bounds: list[Array]) -> Score:
        """From the predictions under each plan. Where a fold gave none, the mean stands in."""
        left_out, scores = self._reasons(model, self.tests.index[usable]), {}
        rows = slice(None) if usable.all() else usable  # no copies: a large table has dozens of scores
        for plan, found in zip(self.plans, bounds, strict=True):
            held_out, lower, upper = found[rows].T
            if np.isnan(held_out).any():
                held_out = np.where(np.isnan(held_out), plan.baseline[rows], held_out)
            shared = self._shared(plan, usable)
            columns = {"held_out": held_out, "lower": lower, "upper": upper, "predicted": fitted[rows]}
            tests = pd.concat([pd.DataFrame(columns, shared.index, copy=False), shared], axis="columns")
            scores[plan.by_soil] = Score(model, tests, left_out)
        first = scores[self.plans[0].by_soil]
        return replace(first, new_soil=scores[True], known_soils=scores[False]) if self.soils else first

    def _shared(self, plan: Plan, usable: Mask) -> pd.DataFrame:
        """The columns that are the same for every model that answers these rows."""
        if (key := (plan.by_soil, usable.tobytes())) not in self._columns:
            measured, groups = self.measured[usable], plan.groups[usable]
            means = plan.baseline if usable.all() else np.full(len(measured), np.nan)
            if not usable.all() and np.ptp(groups):
                means = cross_validate(lambda kept, _: measured[kept].mean(), len(measured), groups)
            columns = {"measured": measured, "group": groups, "baseline": means}
            self._columns[key] = pd.DataFrame(columns, self.tests.index[usable])
        return self._columns[key]

    def _equation(self, model: Model) -> Entry:
        assert model.fit
        count, usable = len(model.fit.coefficients), model.usable(self.tests, corrected=model.corrected)
        if model.fit.rows < (wanted := _TESTS_PER_COEFFICIENT * count):
            raise InputError(f"Too few rows: {count} coefficients call for {wanted}, not {model.fit.rows}.")
        rises = rises_with_load(model, self.tests[usable])
        return self._tried(model, usable).having(excluded="it has swell rise with the load" * rises)

    def _tried(self, model: Model, usable: Mask) -> Entry:
        assert model.fit
        if not self.plans[0].folds:
            raise InputError(ONE_GROUP)
        fitted = np.full(len(usable), np.nan)
        with np.errstate(all="ignore"):
            fitted[usable] = model.fit.predict(model.terms(self.tests[usable]))
        twin = next((entry for entry in self.entries if _same(entry, model, usable, fitted)), None)
        trials = twin.trials if twin else []
        for plan in self.plans[len(trials) :]:
            trials.append(calibrated_trial(model, self.tests, usable, plan))
            if trials[0].failures:
                raise InputError(trials[0].failures[0])
            if not (np.abs([fitted[usable], trials[0].bounds[usable, 0]]) < HUGE).all():
                raise InputError("The fit is unstable: it has no finite answer for some of the tests.")
        by_soil = next((trial for trial, plan in zip(trials, self.plans, strict=True) if plan.by_soil), None)
        if by_soil and not isinstance(model, LearnedModel):
            model = replace(model, group_error=self._group_error(model, usable, by_soil), soils=self.soils)
        score = self.score(model, usable, fitted, [trial.bounds for trial in trials])
        score = replace(score, same_as=twin.score.model.id if twin else "")
        if score.new_soil and (failures := [text for trial in trials for text in trial.failures]):
            note = f"{failures[0]} The mean stands in there."
            score = replace(score, new_soil=replace(score.new_soil, note=note))
        return Entry(replace(score, local_tests=by_soil.local_tests if by_soil else None), usable, trials)

    def _group_error(self, model: Model, usable: Mask, trial: Trial) -> tuple[float, int] | None:
        assert model.fit and self.soils
        measured = on_scale(model.fit, self.measured[usable])
        held_out = on_scale(model.fit, trial.bounds[usable, 0])
        errors = measured - np.where(np.isfinite(held_out), held_out, measured.mean())
        found = group_error(errors.clip(-HUGE, HUGE), self._codes[self.soils.unit].to_numpy()[usable])
        return found if found[1] > 1 else None

    def _reasons(self, model: Model, used: pd.Index) -> dict[str, int]:
        """How many of the table's other rows were left out, and why."""
        if (left_out := self._table.drop(used)).empty:
            return {}
        prediction = replace(model, ranges={}, caveat="").predict(left_out)
        measured = left_out.get(model.target, pd.Series(np.nan, left_out.index))
        reasons = np.select(
            [prediction["predicted"].isna(), measured.isna(), self._ungrouped[left_out.index]],
            [prediction["note"], f"{model.target} is missing", f"{self._group} is empty"],
            f"{model.target} is too small for the fit's logarithm",
        )
        return {str(reason): int(count) for reason, count in pd.Series(reasons).value_counts().items()}


def blank(labels: pd.Series) -> pd.Series:
    return labels.isna() | (labels.astype(str).str.strip() == "")


def _same(entry: Entry, model: Model, usable: Mask, fitted: Array) -> bool:
    other = entry.score.model
    return bool(
        other.fit
        and model.fit
        and other.fit.degrees_of_freedom == model.fit.degrees_of_freedom
        and np.array_equal(entry.usable, usable)
        and np.allclose(entry.score.tests["predicted"], fitted[usable], rtol=1e-7, atol=1e-9)
    )


@cache
def shipped(name: str) -> pd.DataFrame:
    return load(name)


def _are_its_own(model: Model, tests: pd.DataFrame) -> bool:
    """Known by their values, since a copy may have other headers, units and rounding."""
    found = np.zeros(len(tests), bool)
    for table in map(shipped, model.source_tables):
        names = [name for name in (model.target, *model.inputs) if name in table]
        if model.target in names and len(names) > 1:
            ours = tests[names].to_numpy(float)
            for theirs in table[names].to_numpy(float):
                found |= np.isclose(ours, theirs, rtol=0.01, atol=0.006).all(axis=1)
    return bool(found.mean() >= _OWN_SHARE)
