"""What the held-out errors say of the search's choice: its verdict, and the doubts about it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from swelllib.discovery._exponents import Product
from swelllib.discovery._freedom import Freedom
from swelllib.discovery._ladder import AS_GOOD, MOST_GROUPS
from swelllib.discovery._sample import rms, tame
from swelllib.discovery._search import Search
from swelllib.regression import Array

_SOME, _MOST = 0.2, 0.8  # the held-out R² of a partial collapse, and of a whole one
_NEARLY_ALL, _SLIGHT = 0.99, 0.05  # an R² and a relative error that a small offset could leave
_ROUGH = 0.25  # a relative error too large for a collapse, however many decades the target spans
_AGREEMENT = 0.7  # the share of the folds that must choose the same number of groups
_NOTHING_LEFT = 0.05  # of what there is to explain: an error too small to hide a group that matters
_HINT = 1.05  # where the error could hide a group, this gain from a further one raises a doubt
_ROWS_FOR_EACH = 4  # rows for each coefficient, without which a further group could go unseen
_IN_STEP = 0.9  # the share of the inputs' variation that one common factor accounts for


@dataclass(frozen=True, eq=False)
class Judgement:
    """Errors here are on the ladder's scatter, and leave out the wild rows and the wild predictions."""

    search: Search

    @cached_property
    def misses(self) -> dict[int, Array]:
        """By the number of groups."""
        search, sample = self.search, self.search.sample
        return {
            count: search.ladder.scatter.misses(sample.logs, sample.target, predicted[~search.wild])
            for count, predicted in search.held.rungs.items()
        }

    @cached_property
    def ladder(self) -> pd.DataFrame:
        search, rungs = self.search, {}
        for count, misses in self.misses.items():
            counted = tame(misses)
            error, spread = rms(misses[counted]), search.ladder.scatter.spread(search.sample.only(counted))
            rungs[count] = error, 1 - np.square(error / (spread or np.nan)), search.held.folds[count]
        return pd.DataFrame(rungs.values(), pd.Index(rungs, name="groups"), ["error", "r2", "folds"])

    @cached_property
    def _errors(self) -> pd.Series:
        return np.hypot(self.ladder["error"], self.search.ladder.floor)

    @cached_property
    def count(self) -> int:
        """The search's number of groups, or fewer if those predicted the rows left out better."""
        chosen, errors, sample = self.search.ladder.count, self._errors, self.search.sample
        ignores_dimensions = sample.scaled and not sample.scale.any()
        if ignores_dimensions and self._is_within(0, _NEARLY_ALL, _SLIGHT):
            return 0  # a group would need a second missing constant, where an offset is likelier
        return next((k for k in range(chosen) if k in errors and errors[k] < errors[chosen]), chosen)

    @property
    def verdict(self) -> str:
        r2, folds = self.ladder["r2"][self.count], self.ladder["folds"]
        beats_mean = self.search.sample.scaled or (self.count and folds[0] < _AGREEMENT * folds.sum())
        if not (r2 > _SOME and beats_mean):
            return "none"
        if self.count > MOST_GROUPS:
            return "more than three"
        return "collapse" if self._is_within(self.count, _MOST, _ROUGH) else "partial"

    def _is_within(self, count: int, r2: float, relative_error: float) -> bool:
        rung, is_even = self.ladder.loc[count], self.search.ladder.scatter.name == "even"
        return bool(rung["r2"] >= r2 and (is_even or rung["error"] <= relative_error))

    def doubts(self, freedom: Freedom, groups: list[Product], scale: Product | None) -> list[str]:
        sample, ladder, folds = self.search.sample, self.search.ladder, self.ladder["folds"]
        count, errors, has_more = self.count, self._errors, self.count < len(sample.whitened)
        to_explain = errors[0] if count else ladder.scatter.spread(sample)
        could_hide = has_more and errors[count] > _NOTHING_LEFT * to_explain

        def helps(more: int) -> bool:
            needed = 1 if ladder.is_likelier(more, count) else _HINT if could_hide else AS_GOOD**2
            return bool(needed * errors[more] < errors[count])

        products = groups or ([scale] if scale else [])
        doubts = {
            "folds": folds[count] < _AGREEMENT * folds.sum(),
            "fewer": (errors[errors.index < count] < AS_GOOD * errors[count]).any(),
            "more": count < ladder.count or any(map(helps, errors.index[errors.index > count])),
            "exponents": any(p.is_vague or (freedom.undetermined & (p.simple != 0)).any() for p in products),
            "rows": could_hide and len(sample) < _ROWS_FOR_EACH * sample.coefficients(count + 1),
            "apart": has_more and count == 1 and sample.lies_apart(groups[0].estimate),
            "correlated": has_more and _in_step(sample.logs),
        }
        return [doubt for doubt, holds in doubts.items() if holds]


def _in_step(logs: Array) -> bool:
    varying = logs[:, logs.std(axis=0) > 1e-3]
    if varying.shape[1] < 2:
        return False
    return bool(np.linalg.eigvalsh(np.corrcoef(varying.T))[-1] > _IN_STEP * varying.shape[1])
