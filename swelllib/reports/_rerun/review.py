"""What several sections of the report need to know, worked out once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any

import pandas as pd

from swelllib._gaussian import LEARNED, LearnedModel
from swelllib._vocabulary import (
    QUANTITIES,
    InputError,
    count,
    figures,
    listed,
    rows_of,
    sentence,
    words,
)
from swelllib.assessment import (
    Assessment,
    Effect,
    Score,
    Screening,
    beyond_published,
    blank,
    effects,
    gap_blocks,
    published_ranges,
    repeated_rows,
    screen_file,
    suspects,
)
from swelllib.reading import Reading
from swelllib.regression import rmse
from swelllib.reports import _screening as screening

TARGETS = [model.target for model in LEARNED]


@dataclass(frozen=True, eq=False)
class Review:
    """A file and its assessment. `group` and `use` are as they were given to `assess`."""

    reading: Reading
    assessment: Assessment
    group: str | None = None
    use: Sequence[str] = ()

    @property
    def tests(self) -> pd.DataFrame:
        return self.reading.table

    @cached_property
    def measured(self) -> list[str]:
        """The kinds of swelling that the file has measurements of."""
        return [name for name in TARGETS if name in self.tests and self.tests[name].fillna(0).any()]

    @cached_property
    def unchecked(self) -> dict[str, list[Score]]:
        """By target, the published models that have predictions and no measurement to meet."""
        found: dict[str, list[Score]] = {}
        for score in self.assessment.scores:
            if score.model.target not in self.assessment.targets:
                found.setdefault(score.model.target, []).append(score)
        return found

    def calibrations(self, target: str) -> list[Score]:
        return [score for score in self.assessment.ranking(target) if score.kind == "calibrated"]

    def process(self, target: str) -> Score | None:
        return next((s for s in self.calibrations(target) if isinstance(s.model, LearnedModel)), None)

    @cached_property
    def effects(self) -> dict[str, list[Effect]]:
        return {name: effects(score.model) for name in self.measured if (score := self.process(name))}

    @cached_property
    def suspects(self) -> dict[str, pd.DataFrame]:
        """By target, the rows that its best calibration singles out."""
        leaders = {name: self.calibrations(name)[:1] for name in self.measured}
        return {name: suspects(found[0], self.tests) for name, found in leaders.items() if found}

    @cached_property
    def new_site_errors(self) -> dict[str, float]:
        """By target, the best model's RMSE with a site left out; NaN where that cannot be had."""
        sites = {target: soils.columns.get("site") for target, soils in self.assessment.soils.items()}
        return {
            target: _error_by(headline.best, self.tests, site) if (site := sites.get(target)) else nan
            for target, headline in self.assessment.headlines.items()
        }

    @cached_property
    def beyond(self) -> pd.DataFrame:
        return beyond_published(self.tests)

    @cached_property
    def screening(self) -> Screening | None:
        return screen_file(self.reading)

    @cached_property
    def merged(self) -> dict[str, tuple[int, float]]:
        """By target, where blocks of rows lack different inputs: how many, and the RMSE on one left out."""
        found = {}
        for target in self.measured:
            if (score := self.process(target)) and (blocks := gap_blocks(score, self.tests)) is not None:
                found[target] = blocks.nunique(), _error_by(score, self.tests.assign(block=blocks), "block")
        return found

    @cached_property
    def warnings(self) -> list[str]:
        """In plain text, so they may hold the user's own words."""
        found = [remark.text for remark in self.reading.remarks if remark.level == "warning"]
        if self.group and len(rows := self.tests.index[blank(self.tests[self.group])]):
            found.append(f"'{self.group}' is empty in {rows_of(rows)}. A test with no group is not scored.")
        learnt = {name for target in self.measured if (s := self.process(target)) for name in s.model.inputs}
        if idle := [f"'{name}'" for name in self.use if name not in learnt]:
            found.append(
                f"Not used: {listed(idle)}. An input must vary among the tests, and not just repeat the load."
            )
        for target in self.measured:
            found += self._about(target)
        ranges = published_ranges()
        for name, rows in self.beyond.sum().items():
            if rows:
                found.append(
                    f"{label(name)} is outside the published models' known ranges "
                    f"({span(*ranges.loc[name])} in all) in {rows:,} of {count(len(self.tests), 'row')}."
                )
        return found

    def record(self) -> dict[str, Any]:
        """What results.json holds beside the assessment and the answer."""
        units = self.reading.columns.set_index("name")["unit"]
        return {
            "group": self.group,
            "use": {name: units[name] for name in self.use},
            "new_site_rmse": self.new_site_errors,
            "warnings": self.warnings,
            "screening": screening.record(self.screening) if self.screening else None,
        }

    def _about(self, target: str) -> list[str]:
        found = []
        if target in self.merged:
            found.append(
                f"The tests of {words(target)} fall into {self.merged[target][0]} blocks that lack different "
                "columns, as when the sheets of several laboratories are merged."
            )
        soils = self.assessment.soils.get(target)
        further = [*self.use, *(soils.columns.values() if soils else ())]
        if len(repeats := repeated_rows(self.tests, target, further)):
            found.append(
                f"The inputs and {words(target)} of an earlier row recur in {rows_of(repeats)}. "
                "Copies are left out together."
            )
        if target in self.suspects and len(rows := self.suspects[target].index):
            found.append(f"The {words(target)} in {rows_of(rows)} is far from the trend, or sways the fit.")
        for effect in self.effects.get(target, []):
            if effect.wrong_sign:
                found.append(
                    f"The {words(target)} {'rises' if effect.direction > 0 else 'falls'} with "
                    f"{words(effect.name)} in these tests, which is the wrong sign. Check that column; "
                    "if it is right, it probably stands in for something that was not measured."
                )
        return found


def _error_by(score: Score, tests: pd.DataFrame, column: str) -> float:
    """The RMSE of a calibration with each label of `column` left out; NaN where that cannot be had."""
    rows = tests.loc[score.tests.index].dropna(subset=column)
    if score.model.fit:
        with suppress(InputError):
            predicted = score.model.cross_validate(rows, column)
            return rmse(rows.loc[predicted.index, score.model.target], predicted)
    return nan


def label(name: str) -> str:
    """A quantity with its unit, or a user's own column as it is named."""
    return QUANTITIES[name].label if name in QUANTITIES else name


def span(lower: float, upper: float) -> str:
    return f"{figures(lower)} to {figures(upper)}"


def how(score: Score) -> str:
    return "learnt" if isinstance(score.model, LearnedModel) else score.method


def named(score: Score) -> str:
    """In words that suit Markdown and the console alike."""
    manner = {"published": " as published", "learnt": ""}.get(how(score), f" {score.method}")
    return f"`{score.model.id}`{manner}"


def fit_for_design(equation: Score) -> bool:
    return equation.verdict == "better" and not equation.excluded


def cautions(score: Score, tests: pd.DataFrame) -> list[str]:
    """The source's caveat, and the inputs outside its range."""
    beyond = score.model.outside(tests.loc[score.tests.index]).sum()
    return [sentence(part) for part in score.model.caveat.split("; ") if part] + [
        f"{label(name)} is outside its range of {span(*score.model.ranges[name])} in {count(rows, 'row')}."
        for name, rows in beyond[beyond > 0].items()
    ]


def reservations(score: Score, review: Review) -> list[str]:
    """Every reason to doubt a score, in plain text."""
    lines = [f"It cannot be the answer: {score.excluded}."] * bool(score.excluded)
    lines += cautions(score, review.tests)
    lines += [f"{count(rows, 'row')} left out: {reason}." for reason, rows in score.left_out.items()]
    if score.note:
        lines.append(f"Not refitted in full. {score.note}" if score.method == "corrected" else score.note)
    if score.new_soil and score.new_soil.note:
        lines.append(score.new_soil.note)
    twins = [other.model.id for other in review.assessment.scores if other.same_as == score.model.id]
    if twins and score.kind == "calibrated":
        lines.append(f"Calibrating {', '.join(twins)} gives the same predictions.")
    return lines
