"""The ways of leaving tests out: one at a time, and one soil at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from swelllib._gaussian import INPUTS
from swelllib._vocabulary import QUANTITIES
from swelllib.models import Codes, Soils, any_of, are_replicated
from swelllib.regression import Array, Mask, folds

_LARGE = 5000  # tests; above this, even a few dozen soils are left out a tenth at a time, to bound the time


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
    labels, unit = {kind: codes[kind].to_numpy() for kind in codes}, soils.unit if soils else ""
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
