"""The law that was chosen: its plainest groups, its held-out errors, and the doubts about it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.discovery import _trends
from swelllib.discovery._basis import group_of, missing, name_of, plainest_groups, plainest_scale
from swelllib.discovery._curve import Curve, Fit, polished
from swelllib.discovery._exponents import Product
from swelllib.discovery._freedom import Freedom
from swelllib.discovery._judgement import Judgement
from swelllib.discovery._ladder import AS_GOOD
from swelllib.discovery._sample import tame
from swelllib.discovery._search import Search
from swelllib.discovery._trends import Exponents
from swelllib.discovery._variables import Variables
from swelllib.pi import Dimension, Group
from swelllib.regression import Array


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
