"""Fit none, one, two and three groups, and take the fewest that do as well as any."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from swelllib.discovery import _trends
from swelllib.discovery._curve import Curve, Fit
from swelllib.discovery._sample import Sample, Scatter, rms, tame
from swelllib.discovery._trends import Trend

MOST_GROUPS = 3
MOST_ROWS = 300  # in one ladder. More would hardly change the choice, and the time grows with their cube
AS_GOOD = 1.15  # an error within this factor of another is no worse
_STRONG = 6  # a lead in BIC. A curve can bend along a further group in more ways than BIC counts
_PICKED = 2 * np.log(6)  # what BIC charges for taking the best of six trends, to beat a power law
_FEWEST_ROWS = 8  # for a free curve


@dataclass(frozen=True, eq=False)
class Ladder:
    """The best fit for each number of groups, with the errors measured on one `scatter`.

    The `rungs` are chosen among the explicit `trends`, which come best first, and the free `curves`. Where
    the inputs form more than three groups, the last rung uses them all.
    """

    sample: Sample
    scatter: Scatter
    trends: list[Trend]
    _curves: dict[int, Curve]

    @cached_property
    def curves(self) -> dict[int, Curve]:
        """Not those with too few rows, nor one that only strings together series that more groups explain."""
        usable = {count: curve for count, curve in self._curves.items() if curve.bic < np.inf}
        one = usable.get(1)
        if one and min(c.bic for c in usable.values()) < one.bic and self.sample.lies_apart(one.groups[0]):
            del usable[1]
        return usable

    @cached_property
    def _candidates(self) -> dict[int, list[Fit]]:
        """For each number of groups, the best trend and then the free curve, where there are such."""
        relative = self.scatter.logarithm  # a target that changes sign has no trends with relative scatter
        alike = [trend for trend in self.trends if trend.relative == relative]
        mean = None if self.sample.scaled else _trends.best(self.sample, "proportional", relative)
        found: dict[int, list[Fit]] = {}
        for fit in filter(None, [*alike, mean]):
            found.setdefault(len(fit.groups), [fit])
        for count, curve in self.curves.items():
            found.setdefault(count, []).append(curve)
        return dict(sorted(found.items()))

    @cached_property
    def rungs(self) -> dict[int, Fit]:
        """An explicit trend is kept where it does as well as the free curve."""
        pairs = {count: (fits[0], fits[-1]) for count, fits in self._candidates.items()}
        return {
            count: curve if self.outdoes(curve, trend) else trend for count, (trend, curve) in pairs.items()
        }

    @cached_property
    def count(self) -> int:
        """The fewest groups that more groups do not beat."""
        fits = self._candidates

        def is_beaten(count: int) -> bool:
            # Probabilities are compared between free curves, since a trend that suits pays less for its form.
            trend, curve = fits[count][0], fits[count][-1]
            richer = (fit for more in fits if more > count for fit in fits[more])
            return any(self.beats(fit, curve) and self._predicts_better(fit, trend) for fit in richer)

        return next(count for count in fits if not is_beaten(count))

    @property
    def chosen(self) -> Fit:
        return self.rungs[self.count]

    def is_likelier(self, more: int, count: int) -> bool:
        return self._candidates[more][-1].bic < self._candidates[count][-1].bic

    def error(self, fit: Fit, tempered: bool = False) -> float:
        """The error on rows left out one label at a time, with a floor that makes all exact fits equal."""
        misses = self.scatter.misses(self.sample.logs, self.sample.target, fit.left_out)
        return float(np.hypot(rms(misses[tame(misses)] if tempered else misses), self.floor))

    @cached_property
    def floor(self) -> float:
        """Smaller errors come from rounding and interpolation."""
        return 2e-4 * self.scatter.spread(self.sample)

    def outdoes(self, first: Fit, second: Fit, tempered: bool = False) -> bool:
        return first is not second and AS_GOOD * self.error(first, tempered) < self.error(second, tempered)

    def _predicts_better(self, richer: Fit, plainer: Fit) -> bool:
        return self.outdoes(richer, plainer) or self.outdoes(richer, plainer, tempered=True)

    def beats(self, richer: Fit, plainer: Fit) -> bool:
        """To earn a further group, a fit must be the more probable and predict clearly better."""
        is_picked = isinstance(richer, Trend) and self.sample.scaled and len(richer.groups)
        lead = _STRONG if len(plainer.groups) else _PICKED if is_picked else 0
        return richer.bic < plainer.bic - lead and self._predicts_better(richer, plainer)

    def repeated(self, sample: Sample, others: Iterable[Fit]) -> "Ladder | None":
        """The ladder of other rows, which takes nothing from this one but its scatter and kinds of trend."""
        fits = [*others, *(fits[0] for fits in self._candidates.values())]
        kinds = dict.fromkeys((fit.trend, fit.relative) for fit in fits if isinstance(fit, Trend))
        trends = _trends.ranked(_trends.best(sample, *kind) for kind in kinds)
        # These rows may keep one sign though the whole does not.
        scatter = replace(sample.scatters[self.scatter.name == "relative"], logarithm=self.scatter.logarithm)
        curves = _descend(_first(sample, scatter).improved()) if self.curves and _can_bend(sample) else {}
        ladder = Ladder(sample, scatter, trends, curves)
        return ladder if 0 in ladder._candidates else None

    def like(self, fit: Fit) -> Fit:
        """The fit of the same kind as one of another ladder, or else the nearest that these rows allow."""
        kind = fit.trend, fit.relative, len(fit.groups)
        own: list[Fit] = [*self.trends, *self._curves.values()]
        same = next((each for each in own if (each.trend, each.relative, len(each.groups)) == kind), None)
        return same or self.rungs[max(count for count in self.rungs if count <= len(fit.groups))]


def climb(sample: Sample) -> Ladder:
    """Search one sample. The scatter is that of the most probable fit."""
    trends = _trends.search(sample)
    if len(sample) < _FEWEST_ROWS or not _can_bend(sample):
        return Ladder(sample, sample.scatters[trends[0].relative], trends, {})
    even, relative = (_first(sample, scatter) for scatter in sample.scatters)
    first, second = (relative, even) if trends[0].relative else (even, relative)
    curves = _descend(first.improved())
    best = min(trends[0].bic, *(curve.bic for curve in curves.values()))
    # The other scatter is followed only while it could still win: if one group fitted as well as all do.
    second = second.improved(tolerance=3)
    if second.bic_with(1) < best + 20 and (second := second.improved()).bic_with(1) < best + 4:
        others = _descend(second)
        curves = others if min(curve.bic for curve in others.values()) < best else curves
    return Ladder(sample, curves[1].scatter, trends, curves)


def _can_bend(sample: Sample) -> bool:
    return bool(len(sample.whitened) and np.ptp(sample.target))


def _first(sample: Sample, scatter: Scatter) -> Curve:
    return Curve(sample, scatter, sample.first_scale, sample.whitened / 2)


def _descend(full: Curve) -> dict[int, Curve]:
    """A free curve for each number of groups, each started from the one above."""
    most = len(full.groups)
    curves, above = {most: full}, full
    for count in range(min(most - 1, MOST_GROUPS), 0, -1):
        curves[count] = above = above.narrowed(count).improved()
    return curves
