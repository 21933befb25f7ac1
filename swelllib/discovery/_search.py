"""One search of a table, and its repeats with rows left out."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swelllib._vocabulary import InputError
from swelllib.discovery import _trends
from swelllib.discovery._curve import Fit
from swelllib.discovery._ladder import MOST_ROWS, Ladder, climb
from swelllib.discovery._sample import Sample
from swelllib.discovery._trends import Trend
from swelllib.discovery._wild import climb_without_wild
from swelllib.regression import Array, Mask

FOLDS = 10
_MANY = 60  # labels, with which half as many folds still leave enough to learn from
_FEWEST_ROWS = 4
# Dimensions are doubted if the inputs explain this share of the misses, or this share of the target is left.
_FOLLOWED, _UNEXPLAINED = 0.4, 0.2


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Each row as predicted by fits that had not seen it, and how many `folds` chose each count of groups."""

    rungs: dict[int, Array]
    single: Array
    mean: Array
    folds: Counter[int]


@dataclass(frozen=True, eq=False)
class Search:
    """The `ladder` of a `table` without its `wild` rows. Of a large table it has seen only a draw."""

    table: Sample
    ladder: Ladder
    wild: Mask

    @cached_property
    def sample(self) -> Sample:
        return self.table.only(~self.wild)

    @cached_property
    def trends(self) -> list[Trend]:
        """The explicit trends of one number, best first."""
        is_drawn = len(self.ladder.sample) < len(self.sample)
        return _trends.search(self.sample) if is_drawn else self.ladder.trends

    @cached_property
    def single(self) -> Fit:
        """The best explicit trend, unless a free curve beats it."""
        ladder = self.ladder
        if ladder.count and 1 in ladder.curves and ladder.outdoes(ladder.curves[1], ladder.trends[0]):
            return _on_all(ladder.curves[1], self.sample)
        return self.trends[0]

    @cached_property
    def rungs(self) -> dict[int, Fit]:
        rungs = {count: _on_all(fit, self.sample) for count, fit in self.ladder.rungs.items()}
        single, chosen = self.single, self.ladder.chosen
        if len(single.groups) == len(chosen.groups) and single.relative == chosen.relative:
            rungs[self.ladder.count] = single
        return rungs

    @cached_property
    def held(self) -> HeldOut:
        """Leave out each part of the labels in turn, and find every exponent and curve from the start."""
        table, fits = self.table, [self.single, *self.rungs.values()]
        labels = table.labels.max() + 1
        parts = FOLDS if labels < _MANY else FOLDS // 2
        folds = np.random.default_rng(0).permutation(labels)[table.labels] % parts
        mean, *predicted = np.empty((1 + len(fits), len(table)))
        chosen: Counter[int] = Counter()
        for fold in np.unique(folds):
            out, rest = folds == fold, table.only((folds != fold) & ~self.wild)
            drawn = rest.only(rest.some(MOST_ROWS))
            if len(drawn) < _FEWEST_ROWS or not (ladder := self.ladder.repeated(drawn, fits)):
                raise InputError("Too few rows are left to search once a group of them is left out.")
            chosen[ladder.count] += 1
            mean[out] = rest.target.mean()
            alike = [ladder.like(fit) for fit in fits]
            found = {fit: _on_all(fit, rest).predict(table.logs[out]) for fit in set(alike)}
            for values, fit in zip(predicted, alike, strict=True):
                values[out] = found[fit]
        return HeldOut(dict(zip(self.rungs, predicted[1:], strict=True)), predicted[0], mean, chosen)

    def rival(self, loose: Sample) -> "Search | None":
        """The same rows with the freedom that constants outside the table would give, if they fit better."""
        ladder, rows = self.ladder, replace(self.ladder.sample, scale=loose.scale, groups=loose.groups)
        if not _could_gain(ladder, rows):
            return None
        other = climb(rows)
        return Search(loose, other, self.wild) if other.beats(other.chosen, ladder.chosen) else None


def search(table: Sample, wild: Mask | None = None) -> Search:
    """Search a table, and find its wild rows unless they are given."""
    if wild is None:
        return Search(table, *climb_without_wild(table))
    tame = table.only(~wild)
    return Search(table, climb(tame.only(tame.some(MOST_ROWS))), wild)


def _on_all(fit: Fit, sample: Sample) -> Fit:
    return fit if len(fit.sample) == len(sample) else fit.refitted(sample)


def _could_gain(ladder: Ladder, loose: Sample) -> bool:
    """A quick look: the fit is poor, or its misses follow the inputs."""
    sample, scatter, u = ladder.sample, ladder.scatter, loose.logs @ loose.whitened.T
    terms = np.column_stack([np.ones(len(u)), u, u**2] if len(u) > 6 * u.shape[1] else [np.ones(len(u)), u])
    if u.shape[1] <= len(sample.whitened) or (spare := len(u) - terms.shape[1]) < 3:
        return False
    misses = np.nan_to_num(scatter.misses(sample.logs, sample.target, ladder.chosen.left_out))
    left = misses - terms @ np.linalg.lstsq(terms, misses)[0]
    follows = left @ left / spare < (1 - _FOLLOWED) * np.mean(misses**2)
    return bool(follows or np.mean(misses**2) > _UNEXPLAINED * scatter.spread(sample) ** 2)
