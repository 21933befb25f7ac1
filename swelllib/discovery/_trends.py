"""Fit target = scale * trend(number) by least squares, for a few explicit trends of one number."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import leastsq
from scipy.special import exprel

from swelllib.discovery._fit import EXACT, Margins, bic, jackknife, misses_left_out, without
from swelllib.discovery._sample import Sample, plane
from swelllib.regression import Array

_FIRST_POWERS = (-2, -1, -0.3, 0.3, 1, 2)
_RANDOM_STARTS = 60
_ROWS_FOR_STARTS = 500
_LEAST_RATIO = 0.01
_OVERFLOW = 1e30


def _polynomial(size: int) -> Callable[[Array, float], tuple[Array, Array, Array]]:
    derivative = np.diag(np.arange(1.0, size), 1)

    def terms(u: Array, _: float) -> tuple[Array, Array, Array]:
        powers = np.vander(u, size, increasing=True)
        return powers, powers @ derivative, powers[:, :0]

    return terms


def _power(u: Array, p: float) -> tuple[Array, Array, Array]:
    term = np.exp(p * u)[:, None]
    return term, p * term, u[:, None] * term


def _offset_power(u: Array, p: float) -> tuple[Array, Array, Array]:
    """1 and (exp(p u) - 1) / p, which is smooth at p = 0."""
    terms, by_u, by_p = np.zeros((3, len(u), 2))
    terms[:, 0], terms[:, 1], by_u[:, 1] = 1, u * exprel(p * u), np.exp(p * u)
    by_p[:, 1] = (u * by_u[:, 1] - terms[:, 1]) / p if abs(p) > 1e-6 else u**2 / 2
    return terms, by_u, by_p


# From u = ln(number) and a power p: the terms whose weighted sum is the trend, and their slopes by u and p.
TRENDS = {
    "proportional": _polynomial(1),
    "power": _power,
    "logarithmic": _polynomial(2),
    "offset power": _offset_power,
    "cubic": _polynomial(4),
}


@dataclass(frozen=True, eq=False)
class Exponents:
    """The exponents `origin + steps @ directions`, for any steps. With no directions they are fixed."""

    origin: Array
    directions: Array

    @classmethod
    def fixed(cls, origin: Array) -> "Exponents":
        return cls(origin, np.empty((0, len(origin))))

    def moved(self, steps: Array) -> "Exponents":
        return Exponents(self.origin + steps @ self.directions, self.directions)


@dataclass(frozen=True, eq=False)
class Trend:
    """A fitted trend: a `Fit`. Its `residuals` are log ratios if `relative`, or else shares of `typical`."""

    sample: Sample
    trend: str
    relative: bool
    of_scale: Exponents
    of_number: Exponents
    power: float
    weights: Array
    typical: float
    residuals: Array
    jacobian: Array

    @property
    def scale(self) -> Array:
        return self.of_scale.origin

    @property
    def groups(self) -> Array:
        number = self.of_number.origin[None]
        return number[:0] if self.trend == "proportional" else number

    @cached_property
    def bic(self) -> float:
        rows = len(self.sample)
        return bic(rows * np.log(self.typical * self._deviation), self.jacobian.shape[1], rows)

    @cached_property
    def precision(self) -> Array:
        return without(np.eye(len(self.residuals)), self.jacobian) / self._deviation**2

    @property
    def _deviation(self) -> float:
        return max(float(np.sqrt(np.mean(self.residuals**2))), EXACT)

    @cached_property
    def left_out(self) -> Array:
        target = self.sample.target
        misses = misses_left_out(self.precision, self.residuals, self.sample.labels)
        return target * np.exp(misses.clip(max=50)) if self.relative else target + misses * self.typical

    @cached_property
    def margins(self) -> Margins:
        influence = np.linalg.pinv(self.jacobian, rcond=1e-14)
        leverage = np.einsum("rc,cr->r", self.jacobian, influence).clip(max=0.999)
        scale, number = self.of_scale.directions, self.of_number.directions
        changes = (influence * self.residuals / (1 - leverage))[: len(scale) + len(number)]
        steps = jackknife(changes, self.sample.labels, len(self.residuals) - len(influence))
        return Margins(scale.T @ steps[: len(scale)], (number.T @ steps[len(scale) :])[None])

    def predict(self, logs: Array) -> Array:
        terms = TRENDS[self.trend](logs @ self.of_number.origin, self.power)[0]
        return np.exp(logs @ self.scale) * (terms @ self.weights)

    def surprises(self, other: Sample) -> tuple[Array, Array]:
        scatter = self.sample.scatters[self.relative]
        misses = scatter.misses(other.logs, other.target, self.predict(other.logs))
        if self.relative:
            return misses, np.full(len(other), self._deviation)
        size = np.exp(other.logs @ self.scale)
        return misses / size, self._deviation * self.typical / size

    def refitted(self, sample: Sample) -> "Trend":
        return fit(sample, self.trend, self.relative, self.of_scale, self.of_number) or self


def search(sample: Sample) -> list[Trend]:
    """Every trend that the rows can support, best first."""
    # With a free scale, "proportional" is already the general power law. Without, it is only the mean.
    needless = "power" if sample.scaled else "proportional"
    trends = [trend for trend in TRENDS if trend != needless] if len(sample.whitened) else ["proportional"]
    scatters = (False, True) if sample.one_sign else (False,)
    return ranked(best(sample, trend, relative) for relative in scatters for trend in trends)


def best(sample: Sample, trend: str, relative: bool) -> Trend | None:
    """One trend, with whatever exponents the dimensions allow. None if the rows cannot support it."""
    scale, even = Exponents(sample.first_scale, sample.scale_directions), sample.whitened
    if trend == "proportional":
        return fit(sample, trend, relative, scale, Exponents.fixed(0 * sample.scale))
    if not len(even):
        return None
    direction = _direction(sample, relative)
    number = Exponents(direction @ even, across(direction[None]) @ even)
    # The best power law is a saddle point of the other trends, so a free scale starts on either side.
    sides = [scale.moved(shift * direction) for shift in (-0.3, 0.3)] if sample.scaled else [scale]
    return next(iter(ranked(fit(sample, trend, relative, side, number) for side in sides)), None)


def across(directions: Array) -> Array:
    """Unit directions at right angles to each other and to the rows of `directions`."""
    return np.linalg.qr(directions.T, mode="complete")[0].T[len(directions) :]


def ranked(fits: Iterable[Trend | None]) -> list[Trend]:
    # Rounded, so that a tie goes to the earlier fit on every machine.
    return sorted(filter(None, fits), key=lambda trend: round(trend.bic, 2))


@lru_cache(maxsize=2)
def _direction(sample: Sample, relative: bool) -> Array:
    """A first guess at the number. The best plane misses a trend that turns back, so others are tried too."""
    terms, reduced = sample.logs @ sample.whitened.T, sample.target / np.exp(sample.logs @ sample.first_scale)
    response = np.log(np.abs(reduced)) if relative else reduced
    random = np.random.default_rng(0).normal(size=(_RANDOM_STARTS, terms.shape[1]))
    trials = np.vstack([plane(terms, response), random])
    trials = trials[trials.any(axis=1)]
    trials /= np.linalg.norm(trials, axis=1, keepdims=True)
    few = slice(None, None, len(terms) // _ROWS_FOR_STARTS + 1)
    # The trial along which a cubic explains most, from the normal equations of all at once.
    u = trials @ terms[few].T
    powers = np.stack([np.ones_like(u), u, u * u, u * u * u], axis=1)
    moments = (powers @ response[few])[..., None]
    weights = np.linalg.solve(powers @ powers.transpose(0, 2, 1) + 1e-9 * np.eye(4), moments)
    return trials[np.argmax((weights * moments).sum(axis=(1, 2)))]


def _bounded(values: Array) -> Array:
    return np.fmax(np.fmin(values, _OVERFLOW), -_OVERFLOW)


def fit(sample: Sample, trend: str, relative: bool, scale: Exponents, number: Exponents) -> Trend | None:
    """Least squares on the errors, or on the log ratios if `relative`. None if the rows are too few."""
    logs, target, has_power = sample.logs, sample.target, "power" in trend
    first, second = len(scale.directions), len(scale.directions) + len(number.directions)
    third = second + has_power
    # In both cases an error of 1 is `typical` units of the target, which lets BIC compare them.
    typical = np.exp(np.log(np.abs(target)).mean()) if relative else target.std() or 1
    wanted = np.ones(len(target)) if relative else target / typical
    factor = np.exp(logs @ scale.origin) * (typical / target if relative else 1)
    by_scale, by_number, u = logs @ scale.directions.T, logs @ number.directions.T, logs @ number.origin

    def parts(values: Array) -> tuple[Array, Array, Array, Array]:
        shape = TRENDS[trend](u + by_number @ values[first:second], values[second] if has_power else 0)
        return factor * np.exp(by_scale @ values[:first]), *shape

    def misses(fitted: Array) -> Array:
        if relative:  # the logarithm, continued as a straight line so that a trial may go below zero
            fitted = np.log(np.maximum(fitted, _LEAST_RATIO)) + np.minimum(fitted / _LEAST_RATIO, 1)
        return _bounded(fitted - wanted)

    def errors(values: Array) -> Array:
        size, terms, _, _ = parts(values)
        return misses(size * (terms @ values[third:]))

    def jacobian(values: Array) -> Array:
        size, terms, by_u, by_p = parts(values)
        weights = values[third:, None]
        curve = terms @ weights
        columns = [curve * by_scale, by_u @ weights * by_number, *([by_p @ weights] if has_power else [])]
        if relative:
            size = size / np.maximum(size * curve[:, 0], _LEAST_RATIO)
        return np.concatenate([*columns, terms], axis=1) * size[:, None]

    def guess(power: float) -> tuple[float, Array]:
        terms = _bounded(TRENDS[trend](u, power)[0] * factor[:, None])
        weights = np.linalg.lstsq(terms, wanted)[0]
        misfit = float(np.linalg.norm(misses(terms @ weights)))
        return misfit, np.concatenate([np.zeros(second), [power] * has_power, weights])

    start = min(map(guess, _FIRST_POWERS if has_power else [0]), key=lambda tried: tried[0])[1]
    if len(target) - len(start) < 2:
        return None
    # The cap on evaluations ends the fits that drift without end, and is no fault.
    values = leastsq(
        errors, start, Dfun=jacobian, full_output=True, ftol=1e-9, maxfev=60, diag=np.ones(len(start))
    )[0]
    left, slopes = errors(values), _bounded(jacobian(values))
    scale, number = scale.moved(values[:first]), number.moved(values[first:second])
    power, weights = values[second:third].sum(), values[third:] * typical
    return Trend(sample, trend, relative, scale, number, power, weights, typical, left, slopes)
