"""The law that was chosen: its plainest groups, its held-out errors, and the doubts about it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.discovery import _trends
from swelllib.discovery._basis import group_of, missing, name_of, plainest_groups, plainest_scale
from swelllib.discovery._choice import Choice, HeldOut
from swelllib.discovery._curve import Curve, polished
from swelllib.discovery._exponents import Product
from swelllib.discovery._fit import Fit
from swelllib.discovery._freedom import Freedom
from swelllib.discovery._judgement import Judgement
from swelllib.discovery._ladder import AS_GOOD, floor
from swelllib.discovery._trends import Exponents, Trend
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

    `error` and `r2` are for rows left out of the whole search. They are measured on the `scatter` that was
    fitted: "even" in the target's unit, or "relative" in natural logarithms. `ladder` has both for each
    number of groups, with how many `folds` chose it. `outliers` has the `measured` and `expected` values of
    the wild rows, which no other table holds, and which only `error_with_outliers` counts.

    `rows` has `measured`, `scale`, `fitted` and `held_out` in the target's unit, and the held-out `miss` on
    the scatter. `numbers` has each row's value of each group. The scale, the numbers and `curve` use the
    simple fractions if `rounded`, and else the estimates.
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

    def curve(self, *numbers: ArrayLike) -> Array:
        """F, given a value or an array for each group. With no groups, the constant of the power law."""
        if len(numbers) != len(self.groups):
            raise InputError(f"Give a value for each of the {len(self.groups)} groups, not {len(numbers)}.")
        grid = np.array(np.broadcast_arrays(*numbers), float)
        shape = grid.shape[1:]
        return self._curve(grid.reshape(len(numbers), int(np.prod(shape))).T).reshape(shape)


def law_of(data: Variables, choice: Choice, held: HeldOut, freedom: Freedom) -> Law:
    """`data` and `held` include the wild rows."""
    sample, scatter, tame = choice.sample, choice.ladder.scatter, ~choice.wild
    judged = Judgement(choice, held)
    verdict = judged.verdict
    fit = polished(choice.rungs[0 if verdict == "none" else judged.count])
    groups = plainest_groups(fit, freedom, data)
    scale = plainest_scale(fit, freedom, data) if sample.scaled else None
    simple = with_simple(fit, groups, scale)
    exactly = [
        np.hypot(scatter.error(sample, f.predict(sample.logs)), floor(sample, scatter)) for f in (fit, simple)
    ]
    rounded = bool(exactly[1] <= AS_GOOD * exactly[0]) or all(p.is_simple for p in (*groups, scale) if p)
    shown = simple if rounded else fit
    *of_groups, of_scale = [
        0 * fit.scale if p is None else p.simple.astype(float) if rounded else p.estimate
        for p in (*groups, scale)
    ]
    exponents = np.reshape(of_groups, (len(groups), len(of_scale)))

    def powers(product: Product) -> Powers:
        table = product.table(freedom, list(data.inputs))
        needs = missing(product, data, product is scale) if verdict != "none" else Dimension({})
        return Powers(table, group_of(product, data), name_of(product, data), needs)

    fitted = shown.predict(data.logs)
    rows = pd.DataFrame({"measured": data.target, "scale": data.size(of_scale), "fitted": fitted})
    rows["held_out"] = held.law
    everything = replace(sample, logs=data.logs, target=data.target.to_numpy())
    return Law(
        verdict=verdict,
        doubts=[] if verdict == "none" else judged.doubts(freedom, groups, scale),
        groups=[powers(group) for group in groups],
        scale=powers(scale) if scale else None,
        trend=fit.trend,
        scatter=scatter.name,
        error=judged.error,
        r2=judged.r2,
        error_with_outliers=scatter.error(everything, held.law),
        rounded=rounded,
        ladder=judged.ladder,
        outliers=rows.loc[~tame, ["measured", "fitted"]].rename(columns={"fitted": "expected"}),
        rows=rows[tame].assign(miss=judged.misses(held.law)),
        numbers=pd.DataFrame(data.numbers(exponents), rows.index, range(1, len(groups) + 1))[tame],
        _curve=data.curve(shown, exponents, of_scale),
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
    assert isinstance(fit, Trend)
    number = Exponents.fixed(nearest(fit.of_number.origin))
    return (
        _trends.fit(bound, fit.trend, fit.relative, Exponents(start, bound.scale_directions), number) or fit
    )
