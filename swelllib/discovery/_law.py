"""The law that was chosen: its plainest groups, its held-out errors, its verdict and the doubts about it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.discovery import _trends
from swelllib.discovery._basis import group_of, missing, name_of, plainest_groups, plainest_scale
from swelllib.discovery._curve import Curve, Fit, polished
from swelllib.discovery._exponents import Freedom, Product
from swelllib.discovery._ladder import AS_GOOD, MOST_GROUPS
from swelllib.discovery._sample import rms, tame
from swelllib.discovery._search import Search
from swelllib.discovery._trends import Exponents
from swelllib.discovery._variables import Variables
from swelllib.pi import Dimension, Group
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


@dataclass(frozen=True, eq=False)
class Powers:
    """A product of powers of the inputs: one of a law's groups, or its scale.

    `exponents` is a table as in `Discovery`, and `simple` is its fractions. `name` is what the group is
    usually called, if anything. `missing` is the dimension of a constant that the table lacks, by which the
    product must be multiplied; it is empty, and so false, where none is needed.
    """

    exponents: pd.DataFrame = field(repr=False)
    simple: Group
    name: str | None
    missing: Dimension


@dataclass(frozen=True, eq=False)
class Law:
    """target = `scale` × F(`groups`), with the fewest groups that predict as well as any.

    `verdict` is "collapse", "partial", "none" (with no `groups`) or "more than three" (with all there are).
    `doubts` are the reasons not to be sure of the groups, if any: "folds", "fewer", "more", "exponents",
    "rows", "apart", "correlated" or "constant". `scale` is None for a target with no dimension.

    `error` and `r2` are for rows left out while this law's exponents and curve were found anew. They are on
    the `scatter` that was fitted: "even" in the target's unit, or "relative" in natural logarithms. `ladder`
    has both for each number of groups, with how many `folds` chose it. `outliers` has the `measured` and
    `expected` values of the wild rows, which no other table holds. Only `error_with_outliers` counts those,
    and the few wild predictions.

    `rows` has `measured`, `scale`, `fitted` and `held_out` in the target's unit, the held-out `miss` on the
    scatter, and whether that is `counted`. `numbers` has each row's value of each group. The scale, the
    numbers and `curve` use the simple fractions if `rounded`, and else the estimates.

    A pure number that reaches zero is a group as it is. In a product it stands for its entry in `factors`.
    `without_dimensions` is the law that fits better by ignoring them, where "constant" is a doubt.
    """

    verdict: str
    doubts: list[str]
    groups: list[Powers]
    scale: Powers | None
    trend: str
    scatter: str
    error: float
    r2: float
    error_with_outliers: float
    rounded: bool
    ladder: pd.DataFrame = field(repr=False)
    outliers: pd.DataFrame = field(repr=False)
    rows: pd.DataFrame = field(repr=False)
    numbers: pd.DataFrame = field(repr=False)
    _curve: Callable[[Array], Array] = field(repr=False)
    is_best_single_number: bool = False
    factors: dict[str, str] = field(default_factory=dict, repr=False)
    without_dimensions: "Law | None" = field(default=None, repr=False)

    def curve(self, *numbers: ArrayLike) -> Array:
        """F, given a value or an array for each group. With no groups, the constant of the power law."""
        if len(numbers) != len(self.groups):
            raise InputError(f"Give a value for each of the {len(self.groups)} groups, not {len(numbers)}.")
        grid = np.array(np.broadcast_arrays(*numbers), float)
        shape = grid.shape[1:]
        return self._curve(grid.reshape(len(numbers), int(np.prod(shape))).T).reshape(shape)


def law_of(data: Variables, search: Search, freedom: Freedom) -> Law:
    """`data` includes the wild rows."""
    sample, scatter, judged = search.sample, search.ladder.scatter, Judgement(search)
    verdict = judged.verdict
    count = 0 if verdict == "none" else judged.count
    fit, held_out, misses = polished(search.rungs[count]), search.held.rungs[count], judged.misses[count]
    groups = plainest_groups(fit, freedom, data)
    scale = plainest_scale(fit, freedom, data) if sample.scaled else None
    simple = with_simple(fit, groups, scale)
    exactly = [
        np.hypot(scatter.error(sample, f.predict(sample.logs)), search.ladder.floor) for f in (fit, simple)
    ]
    rounded = bool(exactly[1] <= AS_GOOD * exactly[0]) or all(p.is_simple for p in (*groups, scale) if p)
    shown = simple if rounded else fit
    if rounded and scale and not groups and not scale.simple.any():
        verdict = "none"  # what is left is the mean

    def used(product: Product) -> Array:
        return product.simple.astype(float) if rounded else product.estimate

    exponents = np.reshape([used(group) for group in groups], (len(groups), len(fit.scale)))
    of_scale = used(scale) if scale else 0 * fit.scale

    def powers(product: Product) -> Powers:
        table = product.table(freedom, list(data.inputs))
        needs = missing(product, data, product is scale) if verdict != "none" else Dimension({})
        name = None if product is scale else name_of(product, data)
        return Powers(table, group_of(product, data), name, needs)

    rows = pd.DataFrame({"measured": data.target, "scale": data.size(of_scale)})
    rows = rows.assign(fitted=shown.predict(data.logs), held_out=held_out)
    wild = rows.loc[search.wild, ["measured", "fitted"]]
    numbers, curve = data.groups(exponents), data.curve(shown, exponents, of_scale)
    return Law(
        verdict=verdict,
        doubts=[] if verdict == "none" else judged.doubts(freedom, groups, scale),
        groups=[powers(group) for group in groups],
        scale=powers(scale) if scale else None,
        trend=fit.trend,
        scatter=scatter.name,
        error=float(judged.ladder["error"][count]),
        r2=float(judged.ladder["r2"][count]),
        error_with_outliers=scatter.error(search.table, held_out),
        rounded=rounded,
        ladder=judged.ladder,
        outliers=wild.rename(columns={"fitted": "expected"}).sort_index(),
        rows=rows[~search.wild].assign(miss=misses, counted=tame(misses)).sort_index(),
        numbers=numbers[~search.wild].sort_index(),
        _curve=lambda values: curve(data.logarithms_of(values, exponents)),
        is_best_single_number=verdict != "none" and search.rungs[count] is search.single,
        factors={name: axis.factor(name) for name, axis in data.axes.items()},
    )


def with_simple(fit: Fit, groups: list[Product], scale: Product | None) -> Fit:
    """The fit made again, with the exponents held at their simple fractions."""
    sample = fit.sample
    simple = np.array([group.simple for group in groups], float).reshape(len(groups), len(fit.scale))
    of_scale = 0 * fit.scale if scale is None else scale.simple.astype(float)
    centred = sample.logs - sample.logs.mean(axis=0)

    def nearest(exponents: Array) -> Array:
        """The product of the simple groups that is most like this one on these rows."""
        return np.linalg.lstsq(centred @ simple.T, centred @ exponents.T)[0].T @ simple

    bound, start = replace(sample, scale=of_scale, groups=simple), of_scale + nearest(fit.scale - of_scale)
    if isinstance(fit, Curve):
        return Curve(bound, fit.scatter, start, nearest(fit.groups), fit.noise + 1).improved()
    number = Exponents.fixed(nearest(fit.of_number.origin))
    free = Exponents(start, bound.scale_directions)
    return _trends.fit(bound, fit.trend, fit.relative, free, number) or fit
