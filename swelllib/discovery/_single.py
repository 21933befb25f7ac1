"""The best single number: its exponents, its rows, and its trend written in that number."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from swelllib._vocabulary import InputError
from swelllib.discovery import _trends
from swelllib.discovery._basis import plainest_scale
from swelllib.discovery._curve import Fit
from swelllib.discovery._exponents import Freedom, Product, normalised, product
from swelllib.discovery._law import with_simple
from swelllib.discovery._search import Search
from swelllib.discovery._trends import Exponents, Trend, across
from swelllib.discovery._variables import Variables, column_option
from swelllib.regression import Array, r2, rmse

_LARGEST_LOG = 500  # a float ends near exp(709)
_FAR_HIGHER = 0.1  # of R²


@dataclass(frozen=True, eq=False)
class Single:
    """A fit of at most one group. `number` is None where the target is proportional to the scale."""

    fit: Fit
    number: Product | None
    scale: Product | None
    freedom: Freedom
    data: Variables

    @property
    def _of_scale(self) -> Array:
        return self.scale.estimate if self.scale else 0 * self.fit.scale

    def exponents(self) -> pd.DataFrame:
        shown = self.number or product(
            self.fit.scale, self.fit.margins.scale, self.freedom, {}, is_scale=True
        )
        table = shown.table(self.freedom, list(self.data.inputs))
        if not self.number:
            table.loc[self.data.name] = [-1.0, -1.0, -1.0, Fraction(-1), "set to -1"]
        return table

    def rows(self) -> pd.DataFrame:
        data, size = self.data, self.data.size(self._of_scale)
        simple = with_simple(self.fit, [self.number] if self.number else [], self.scale)
        number = data.numbers(self.number.estimate) if self.number else size / data.target
        predicted = {"fitted": self.fit.predict(data.logs), "simple": simple.predict(data.logs)}
        return pd.DataFrame({"number": number, "measured": data.target, "scale": size, **predicted})

    def free_curve(self) -> Callable[[Array], Array] | None:
        if isinstance(self.fit, Trend) or not self.number:
            return None
        return self.data.curve(self.fit, self.number.estimate[None], self._of_scale)

    def coefficients(self) -> dict[str, float]:
        """Those of an explicit trend in the reported number N. The fit used u = stretch * (ln N - middle)."""
        fit, data = self.fit, self.data
        if not isinstance(fit, Trend):
            return {}
        weights = fit.weights * data.unit_size / np.exp(data.middle @ fit.scale)
        if not self.number:
            return {"a": float(weights[0])}
        stretch, middle = fit.groups[0, self.number.pinned[0]], data.middle @ self.number.estimate
        n = fit.power * stretch
        _require_representable(data, self.number.estimate, n)
        if fit.trend == "power":
            found = {"b": weights[0] * np.exp(-n * middle), "n": n}
        elif fit.trend == "offset power":
            step = weights[1] / fit.power
            found = {"a": weights[0] - step, "b": step * np.exp(-n * middle), "n": n}
        else:
            polynomial = Polynomial(weights)(Polynomial([-stretch * middle, stretch]))
            found = dict(zip("abcd", polynomial.coef, strict=False))
        return {name: float(value) for name, value in found.items()}

    def trends(self, search: Search) -> pd.DataFrame:
        """This fit and the other trends. A free curve's BIC is compared on the rows that chose it."""
        sample, ladder, best = search.sample, search.ladder, search.trends[0]
        lead = 0 if isinstance(self.fit, Trend) else ladder.trends[0].bic - ladder.curves[1].bic
        others = search.trends[1:] if isinstance(self.fit, Trend) else search.trends
        records = []
        for fit, excess in [(self.fit, 0.0), *((other, other.bic - best.bic + lead) for other in others)]:
            fitted, scatter = fit.predict(sample.logs), "relative" if fit.relative else "even"
            records.append(
                [fit.trend, scatter, r2(sample.target, fitted), rmse(sample.target, fitted), excess]
            )
        return pd.DataFrame(records, columns=["trend", "scatter", "r2", "rmse", "excess_bic"])

    def rival(self, search: Search) -> pd.DataFrame | None:
        """The exponents of the trend with the highest R², if that is far higher and its number is another."""
        sample = search.sample
        scores = {fit: r2(sample.target, fit.predict(sample.logs)) for fit in (self.fit, *search.trends)}
        best = max(scores, key=scores.__getitem__)
        if not scores[best] > scores[self.fit] + _FAR_HIGHER:
            return None
        exponents = single_of(best, self.freedom, self.data).exponents()
        return None if exponents["simple"].equals(self.exponents()["simple"]) else exponents


def single_of(fit: Fit, freedom: Freedom, data: Variables) -> Single:
    pinned: dict[int, int] = {}
    if isinstance(fit, Trend) and fit.sample.scaled and len(fit.groups):
        fit, pinned = _pinned(fit)
    number = normalised(fit.groups[0], fit.margins.groups[0], freedom) if len(fit.groups) else None
    if not fit.sample.scaled:
        scale = None
    elif isinstance(fit, Trend):
        scale = product(fit.scale, fit.margins.scale, freedom, pinned, is_scale=True)
    else:
        scale = plainest_scale(fit, freedom, data)
    return Single(fit, number, scale, freedom, data)


def _pinned(found: Trend) -> tuple[Trend, dict[int, int]]:
    """A trend can take up a power of its number, which blurs the scale. Try scales that lack one input."""
    number, directions = found.groups[0], found.of_scale.directions
    tried: list[tuple[Trend, dict[int, int]]] = [(found, {})]
    for column in np.flatnonzero(np.abs(number) > 0.1 * np.abs(number).max()).tolist():
        origin = found.scale - number * found.scale[column] / number[column]
        scale = Exponents(origin, across(directions[None, :, column]) @ directions)
        if pinned := _trends.fit(found.sample, found.trend, found.relative, scale, found.of_number):
            tried.append((pinned, {column: 0}))
    return min(tried, key=lambda each: round(each[0].bic, 2))


def _require_representable(data: Variables, exponents: Array, power: float) -> None:
    if np.abs(data.logarithms @ exponents).max() * max(1, abs(power)) > _LARGEST_LOG:
        name = data.inputs.columns[np.abs(data.logarithms * exponents).max(axis=0).argmax()]
        raise InputError(
            f"The best fit raises {name!r} to a power too large to compute, as happens when a column hardly "
            f"varies or nothing explains the target. Try without it: {column_option(name, 'keep')}."
        )
