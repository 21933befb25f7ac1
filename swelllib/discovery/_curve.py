"""Fit target = scale * F(groups) with a free curve F: a Gaussian process on the logarithms of the groups.

The exponents of a group both choose it and, by their size, say how quickly F may bend along it.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from swelllib._gaussian import Posterior, matern, squared_distances, weighted_scatter
from swelllib.discovery._fit import EXACT, Margins, bic, inverse, jackknife, misses_left_out, without
from swelllib.discovery._sample import Sample, Scatter
from swelllib.discovery._trends import Trend, across
from swelllib.regression import Array

FREE = "free curve"
_TURN_SD = 2.0  # of the prior on `turn`: F may well bend within half a standard deviation of a group
_FIRST_NOISE = np.log(0.05)
_NOISE_SD = 10.0  # of the prior on `noise`, which only keeps it finite where the rows are exact or all noise
_JITTER = 1e-10  # keeps the covariance positive definite
_LONGEST_NOISE_STEP = 3.0
_HALVINGS = 5
_SHORTEST = 0.02  # a group with smaller exponents would never grow back
_MOST_ROWS = 800
_BLOCK = 2000  # rows predicted at a time


class Curve:
    """A free curve, conditioned on a sample: a `Fit`. Its mean and amplitude take their best values.

    `noise` is the logarithm of the variance of the noise over that of the curve.
    """

    trend = FREE

    def __init__(
        self, sample: Sample, scatter: Scatter, scale: Array, groups: Array, noise: float = _FIRST_NOISE
    ) -> None:
        self.sample, self.scatter, self.scale, self.groups, self.noise = sample, scatter, scale, groups, noise
        self.relative = scatter.name == "relative"
        rows = len(sample)
        self._size = np.exp(sample.logs @ scale)
        self._reduced = sample.target / self._size
        self._points = sample.logs @ groups.T
        values = scatter.forward(self._reduced)
        self._noises = self._noises_at(self._size)
        covariance, self._slope = matern(squared_distances(self._points, self._points))
        covariance.flat[:: rows + 1] = 1 + self._noises
        self._posterior = Posterior(covariance, values - values.mean())
        self._of_mean = self._posterior.solve(np.ones(rows))
        shift = self._posterior.weights.sum() / self._of_mean.sum()
        self._mean, self._weights = values.mean() + shift, self._posterior.weights - shift * self._of_mean
        self.residuals = values - self._mean
        least = (EXACT * (np.abs(values).max() or 1)) ** 2
        self.amplitude = max(self.residuals @ self._weights / rows, least)
        stretch = np.log(scatter.slope(self._reduced) / self._size).sum()
        self.cost = float(rows / 2 * np.log(self.amplitude) + self._posterior.volume - stretch)
        self.objective = (
            self.cost
            + self._points.var(axis=0).sum() / (2 * _TURN_SD**2)
            + ((noise - _FIRST_NOISE) / _NOISE_SD) ** 2 / 2
        )

    def _noises_at(self, size: Array) -> Array:
        # Even scatter is even in the target itself, so it shrinks where the scale grows.
        variances = np.exp(self.noise) * size ** (0 if self.relative else -2)
        return np.fmin(variances, 1 / _JITTER**2) + _JITTER

    @cached_property
    def bic(self) -> float:
        return self.bic_with(len(self.groups))

    def bic_with(self, count: int) -> float:
        """The BIC of a curve of so many groups that fitted as well."""
        return bic(self.objective, self.sample.coefficients(count), len(self.sample))

    @cached_property
    def turn(self) -> Array:
        """The groups as combinations of the sample's whitened groups."""
        whitened = self.sample.logs @ self.sample.whitened.T
        return (self._points - self._points.mean(axis=0)).T @ whitened / len(whitened)

    def predict(self, logs: Array) -> Array:
        return np.exp(logs @ self.scale) * self.scatter.backward(self._at(logs))

    def _at(self, logs: Array) -> Array:
        """F, on the scatter's scale."""
        return self._mean + np.concatenate([cross @ self._weights for cross in self._crosses(logs)])

    def _crosses(self, logs: Array) -> Iterator[Array]:
        """The covariance of other rows with the sample's, a block at a time."""
        for at in range(0, len(logs), _BLOCK):
            yield matern(squared_distances(logs[at : at + _BLOCK] @ self.groups.T, self._points))[0]

    def surprises(self, other: Sample) -> tuple[Array, Array]:
        size = np.exp(other.logs @ self.scale)
        variances = np.concatenate(
            [self._posterior.predict(each, 1)[1] for each in self._crosses(other.logs)]
        )
        misses = self.scatter.forward(other.target / size) - self._at(other.logs)
        return misses, np.sqrt(self.amplitude * (variances + self._noises_at(size)))

    @cached_property
    def _bends(self) -> Array:
        """The slope of the curve at each row, along each group."""
        pulled = self._slope @ np.column_stack([self._weights, self._weights[:, None] * self._points])
        return 2 * (self._points * pulled[:, :1] - pulled[:, 1:])

    def narrowed(self, count: int) -> "Curve":
        """A start for fewer groups: the directions in which F changes most. What is dropped becomes noise."""
        sample = self.sample
        _, sizes, directions = np.linalg.svd(self._bends @ self.turn, full_matrices=False)
        kept = directions[:count]
        _, lengths, turn = np.linalg.svd(self.turn @ kept.T, full_matrices=False)
        groups = (lengths.clip(min=_SHORTEST)[:, None] * turn) @ kept @ sample.whitened
        noise = np.log(np.exp(self.noise) + np.sum(sizes[count:] ** 2) / len(sample) / self.amplitude)
        return Curve(sample, self.scatter, self.scale, groups, noise)

    @cached_property
    def _by_scale(self) -> Array:
        """The change in each row's fitted value with the logarithm of its scale."""
        if self.relative:
            return self._reduced * self.scatter.slope(self._reduced)
        return self._reduced - self._noises * self._weights

    @cached_property
    def _changes(self) -> Array:
        """How each fitted value moves with the mean, the scale, and each group as it leaves their span."""
        logs, sample = self.sample.logs, self.sample
        outward = logs @ (across(self.turn) @ sample.whitened).T
        by_groups = (self._bends[:, :, None] * outward[:, None, :]).reshape(len(logs), -1)
        by_scale = self._by_scale[:, None] * (logs @ sample.scale_directions.T)
        return np.column_stack([np.ones(len(logs)), by_scale, by_groups])

    @cached_property
    def precision(self) -> Array:
        return without(self._posterior.precision, self._changes) / self.amplitude

    @cached_property
    def left_out(self) -> Array:
        misses = misses_left_out(self.precision, self.residuals, self.sample.labels)
        return self._size * self.scatter.backward(self._mean + self.residuals - misses)

    @cached_property
    def margins(self) -> Margins:
        sample, weighted = self.sample, self._posterior.precision @ self._changes
        misses = misses_left_out(self.precision, self.residuals, np.arange(len(sample)))
        changes = inverse(self._changes.T @ weighted) @ weighted.T * misses
        free = len(sample) - len(changes) - (1 - self._noises * np.diag(self._posterior.precision)).sum()
        steps = jackknife(changes[1:], sample.labels, max(round(free), len(sample) // 4))
        of_scale, of_groups = np.split(steps, [len(sample.scale_directions)])
        outward = across(self.turn) @ sample.whitened
        of_groups = of_groups.reshape(len(self.groups), len(outward), steps.shape[1])
        return Margins(sample.scale_directions.T @ of_scale, outward.T @ of_groups)

    def refitted(self, sample: Sample) -> "Curve":
        """The same parameters, conditioned on other rows: on as many as the algebra can quickly take."""
        return Curve(sample.only(sample.some(_MOST_ROWS)), self.scatter, self.scale, self.groups, self.noise)

    @cached_property
    def best(self) -> "Curve":
        return self.improved(0.002, 15)

    def improved(self, tolerance: float = 0.2, steps: int = 30) -> "Curve":
        """The most probable curve nearby, by Newton's method, until a step gains less than `tolerance`."""
        curve = self
        for _ in range(steps):
            gradient, information = curve._derivatives()
            _, step, failed = lapack.dposv(information, -gradient)
            if failed or not -gradient @ step / 2 > tolerance or (better := curve._stepped(step)) is None:
                break
            gain, curve = curve.objective - better.objective, better
            if gain < tolerance:
                break
        return curve

    def _stepped(self, step: Array) -> "Curve | None":
        sample, cut = self.sample, self.turn.size
        turn, shift, noise = step[:cut].reshape(self.turn.shape), step[cut:-1], step[-1]
        # Far from the best parameters, Newton's step is too long to trust.
        reach = np.linalg.norm(turn) / (0.7 * np.linalg.norm(self.turn) + 1e-12)
        share = 1 / max(1, reach, np.linalg.norm(shift), abs(noise) / _LONGEST_NOISE_STEP)
        for _ in range(_HALVINGS):
            scale = self.scale + share * shift @ sample.scale_directions
            groups = self.groups + share * turn @ sample.whitened
            with suppress(np.linalg.LinAlgError):
                trial = Curve(sample, self.scatter, scale, groups, self.noise + share * noise)
                if trial.objective < self.objective:
                    return trial
            share /= 2.5
        return None

    def _derivatives(self) -> tuple[Array, Array]:
        """The gradient of the objective by `turn`, the scale and the noise, and a stand-in for its Hessian.

        That is the average of the observed and the expected information, which needs no more than products
        of the covariance's derivatives with the weights.
        """
        sample, weights, turn = self.sample, self._weights, self.turn
        u, rows = sample.logs @ sample.whitened.T, len(sample)
        along, size = u[:, : len(sample.scale_directions)], u.shape[1]
        precision = self._posterior.precision
        sensitivity = (precision - np.outer(weights, weights / self.amplitude)) / 2
        by_distance = weighted_scatter(u, sensitivity * self._slope)
        by_noise = np.diag(sensitivity) * self._noises
        moved = self._reduced * self.scatter.slope(self._reduced)
        by_size = 1 - weights * moved / self.amplitude - (moved**2 if self.relative else 2 * by_noise)
        gradient = np.concatenate([
            (2 * turn @ by_distance + turn / _TURN_SD**2).ravel(),
            by_size @ along,
            [by_noise.sum() + (self.noise - _FIRST_NOISE) / _NOISE_SD**2],
        ])  # fmt: skip

        # For each row, the sum over the others of slope × weight × (their difference)(their difference)ᵀ.
        pairs = u[:, :, None] * u[:, None, :]
        sums = self._slope @ (weights[:, None] * np.column_stack([np.ones(rows), u, pairs.reshape(rows, -1)]))
        mixed = u[:, :, None] * sums[:, None, 1 : size + 1]
        spans = pairs * sums[:, :1, None] + sums[:, size + 1 :].reshape(pairs.shape)
        spans -= mixed + mixed.transpose(0, 2, 1)
        changes = np.column_stack([
            (turn @ spans).reshape(rows, -1) * np.sqrt(2),
            self._by_scale[:, None] * along,
            self._noises * weights / np.sqrt(2),
        ])  # fmt: skip
        of_mean, of_amplitude = self._of_mean @ changes, weights @ changes
        information = (
            changes.T @ self._posterior.solve(changes)
            - np.outer(of_mean, of_mean) / self._of_mean.sum()
            - np.outer(of_amplitude, of_amplitude / (rows * self.amplitude))
        ) / self.amplitude
        # Where the curve is flat the information vanishes, and this is the curvature that remains.
        heights, directions = np.linalg.eigh(by_distance)
        flat = 2 * (directions * heights.clip(min=0)) @ directions.T + np.eye(size) / _TURN_SD**2
        for at in range(0, turn.size, size or 1):
            information[at : at + size, at : at + size] += flat
        information[turn.size :, turn.size :] += np.diag([1.0] * along.shape[1] + [0.3])
        return gradient, information


Fit = Trend | Curve


def polished(fit: Fit) -> Fit:
    """A fit to report. A search stops improving a free curve as soon as the gain cannot change a choice."""
    return fit.best if isinstance(fit, Curve) else fit
