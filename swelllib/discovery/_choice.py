"""Every choice that the search makes, in one place, so that it can be repeated with rows left out."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swelllib._vocabulary import InputError
from swelllib.discovery import _trends
from swelllib.discovery._fit import Fit
from swelllib.discovery._ladder import Ladder, climb
from swelllib.discovery._sample import Sample
from swelllib.discovery._trends import Trend
from swelllib.discovery._wild import climb_without_wild
from swelllib.regression import Array, Mask

FOLDS = 10
_FEWEST_ROWS = 4
_DECISIVE = 2  # dimensions are set aside only for a fit whose error is smaller by this factor
# That is tried if the inputs explain this share of the misses, or this share of the target is unexplained.
_FOLLOWED, _UNEXPLAINED = 0.4, 0.2


@dataclass(frozen=True, eq=False)
class Choice:
    """The `ladder` that gives the law, and the one that gives the best single number, with their samples.

    They differ where the law needs a constant that the table lacks. The samples are without the `wild` rows.
    `may_lack_constant` says that such a constant would help, but not decisively.
    """

    ladder: Ladder
    sample: Sample
    single_ladder: Ladder
    single_sample: Sample
    wild: Mask
    may_lack_constant: bool = False

    @cached_property
    def trends(self) -> list[Trend]:
        """The explicit trends of one number, on all the rows."""
        if len(self.single_sample) == len(self.single_ladder.sample):
            return self.single_ladder.trends
        return _trends.search(self.single_sample)

    @cached_property
    def single(self) -> Fit:
        """The best explicit trend, unless a free curve beats it."""
        ladder = self.single_ladder
        if ladder.count and 1 in ladder.curves and ladder.outdoes(ladder.curves[1], ladder.trends[0]):
            return _on_all(ladder.curves[1], self.single_sample)
        return self.trends[0]

    @cached_property
    def rungs(self) -> dict[int, Fit]:
        rungs = {count: _on_all(fit, self.sample) for count, fit in self.ladder.rungs.items()}
        if self.ladder is self.single_ladder and len(self.single.groups) == self.ladder.count:
            rungs[self.ladder.count] = self.single
        return rungs

    @property
    def law(self) -> Fit:
        return self.rungs[self.ladder.count]


def choose(sample: Sample, loose: Sample | None) -> Choice:
    """Search `sample`. `loose` has the same rows, with the freedom that constants outside the table give."""
    ladder, wild = climb_without_wild(sample)
    may_lack_constant = False
    if loose and _could_gain(ladder, loose):
        rival = climb(ladder.sample.with_freedom_of(loose))
        may_lack_constant = rival.beats(rival.chosen, ladder.chosen)
        errors = [rival.error(each.chosen) for each in (rival, ladder)]
        if may_lack_constant and _DECISIVE * errors[0] < errors[1]:
            rival, wild = climb_without_wild(loose)
            return Choice(rival, loose.only(~wild), ladder, sample.only(~wild), wild)
    clean = sample.only(~wild)
    return Choice(ladder, clean, ladder, clean, wild, may_lack_constant)


def _on_all(fit: Fit, sample: Sample) -> Fit:
    return fit if len(fit.sample) == len(sample) else fit.refitted(sample)


def _could_gain(ladder: Ladder, loose: Sample) -> bool:
    """A quick look: the fit is poor, or its misses follow the inputs."""
    sample, scatter, fit = ladder.sample, ladder.scatter, ladder.chosen
    u = sample.logs @ sample.with_freedom_of(loose).whitened.T
    if u.shape[1] <= len(sample.whitened):
        return False
    terms = np.column_stack([np.ones(len(u)), u, u**2] if len(u) > 6 * u.shape[1] else [np.ones(len(u)), u])
    misses = np.nan_to_num(scatter.misses(sample.logs, sample.target, fit.left_out))
    if (spare := len(u) - terms.shape[1]) < 3:
        return False
    left = misses - terms @ np.linalg.lstsq(terms, misses)[0]
    follows = left @ left / spare < (1 - _FOLLOWED) * np.mean(misses**2)
    return bool(follows or np.mean(misses**2) > _UNEXPLAINED * scatter.spread(sample) ** 2)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Each row as predicted by a search that had not seen it, and how many `folds` chose each count."""

    law: Array
    single: Array
    mean: Array
    rungs: dict[int, Array]
    folds: Counter[int]


def held_out(sample: Sample, loose: Sample | None, whole: Choice) -> HeldOut:
    """Leave out a tenth of the labels in turn, and make every choice again without them or the wild rows."""
    counts = list(whole.rungs)
    folds = np.random.default_rng(0).permutation(sample.labels.max() + 1)[sample.labels] % FOLDS
    law, single, mean, *by_count = np.empty((3 + len(counts), len(sample)))
    chosen: Counter[int] = Counter()
    for fold in np.unique(folds):
        out, logs = folds == fold, sample.logs[folds == fold]
        kept = ~out & ~whole.wild
        if len(sample.only(kept).some(_FEWEST_ROWS)) < _FEWEST_ROWS:
            raise InputError("Too few rows are left to search once a group of them is left out.")
        choice = choose(sample.only(kept), loose and loose.only(kept))
        chosen[choice.ladder.count] += 1
        predicted = {fit: fit.predict(logs) for fit in {choice.single, *choice.rungs.values()}}
        single[out] = predicted[choice.single]
        if whole.ladder.scatter.logarithm:  # this fold may have taken even scatter, which can cross zero
            least = min(choice.sample.target, key=abs)
            predicted = {
                fit: np.where(values * least > 0, values, least) for fit, values in predicted.items()
            }
        law[out] = predicted[choice.law]
        mean[out] = choice.sample.target.mean()
        for count, rung in zip(counts, by_count, strict=True):
            rung[out] = predicted[choice.rungs[max(k for k in choice.rungs if k <= count)]]
    return HeldOut(law, single, mean, dict(zip(counts, by_count, strict=True)), chosen)
