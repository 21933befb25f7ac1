"""The rows that a search sees, the exponents that it may try, and the scales on which it measures errors.

`logs` are the centred logarithms of the inputs, so a product of powers is `exp(logs @ exponents)`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from swelllib.regression import Array, Mask

_CONSTANT = 2e-4  # the standard deviation of a logarithm that varies only by rounding
_MIXED = 0.2  # of the neighbours that would differ in their series, were those shuffled together
_FAR_BELOW = 1e-6  # with a knee this far below every value, asinh is a logarithm
_WILD_MISS = 4  # times the miss that only one row, and one more in twenty, exceed
_WORST_RATIO = 1e-3  # on a logarithmic scale, what a prediction of zero or of the wrong sign counts as


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows to fit. Those with the same label are left out together.

    `scale` has the target's dimension, and is `scaled` further by the groups if the target has one. Each row
    of `groups` has no dimension, and varies independently of the others.
    """

    logs: Array
    target: Array
    labels: np.ndarray
    scale: Array
    groups: Array
    scaled: bool

    def __len__(self) -> int:
        return len(self.target)

    def only(self, rows: Mask | np.ndarray) -> Self:
        return replace(self, logs=self.logs[rows], target=self.target[rows], labels=self.labels[rows])

    def some(self, most: int) -> np.ndarray:
        """The positions of at most so many rows, drawn with a fixed seed. None is a copy of another."""
        distinct = np.unique(np.column_stack([self.logs, self.target]), axis=0, return_index=True)[1]
        return np.sort(np.random.default_rng(0).permutation(distinct)[:most])

    @cached_property
    def whitened(self) -> Array:
        """Combinations of the groups that vary equally and are uncorrelated, which conditions every fit."""
        values = self.logs @ self.groups.T
        _, sizes, turns = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
        deviations = sizes / np.sqrt(len(self))
        varying = deviations > _CONSTANT  # with a material left out, a group may no longer vary
        return turns[varying] @ self.groups / deviations[varying, None]

    @property
    def scale_directions(self) -> Array:
        """The ways in which a fit may change the scale."""
        return self.whitened if self.scaled else self.whitened[:0]

    def coefficients(self, count: int) -> int:
        """Those of a free curve of so many groups. Turning the groups among themselves changes nothing."""
        turning = count * len(self.whitened) - count * (count - 1) // 2
        return turning + len(self.scale_directions) + 2  # and its mean and amplitude

    @cached_property
    def first_scale(self) -> Array:
        """The scale that follows the size of the target best."""
        known, directions = self.target != 0, self.scale_directions
        if not known.any():
            return self.scale
        rest = np.log(np.abs(self.target[known])) - self.logs[known] @ self.scale
        return self.scale + plane(self.logs[known] @ directions.T, rest) @ directions

    def lies_apart(self, group: Array) -> bool:
        """Whether the series of rows at each value of some input lie end to end along a group.

        A free curve can follow any few series that are laid out so, and that shows no collapse.
        """
        number = self.logs @ group
        order = np.argsort(number)
        for column in self.logs[order].T:
            levels, series = np.unique(column, return_inverse=True)
            if not 1 < len(levels) <= len(self) / 4:
                continue
            are_in_runs = np.mean(np.diff(series) != 0) < _MIXED * (1 - 1 / len(levels))
            middles = np.bincount(series, number[order]) / np.bincount(series)
            is_the_group = np.std(number[order] - middles[series]) <= 0.02 * number.std()
            if are_in_runs and not is_the_group:
                return True
        return False

    @property
    def one_sign(self) -> bool:
        return bool((self.target > 0).all() or (self.target < 0).all())

    @cached_property
    def scatters(self) -> tuple["Scatter", "Scatter"]:
        """Even and relative scatter, as they apply to this target."""
        sizes = np.abs(self.target / np.exp(self.logs @ self.first_scale))
        sizes = sizes[sizes > 0] if sizes.any() else np.ones(1)
        knee = _FAR_BELOW * sizes.min() if self.one_sign else np.median(sizes)
        return Scatter("even"), Scatter("relative", float(knee), self.first_scale, self.one_sign)


@dataclass(frozen=True, eq=False)
class Scatter:
    """The scale on which errors are alike: that of the target ("even"), or asinh(target / (knee × scale)).

    The latter is the `logarithm` for a target of one sign. For any other it is relative above the median size
    and even below it, so it passes through zero.
    """

    name: str
    knee: float = 0
    scale: Array | None = None
    logarithm: bool = False

    def forward(self, values: Array) -> Array:
        return np.arcsinh(values / self.knee) if self.knee else values

    def backward(self, values: Array) -> Array:
        return np.sinh(values.clip(-700, 700)) * self.knee if self.knee else values

    def slope(self, values: Array) -> Array:
        return 1 / np.hypot(values, self.knee) if self.knee else np.ones_like(values)

    def position(self, logs: Array, values: Array) -> Array:
        """Where values of the target lie on this scale."""
        if self.logarithm:
            return np.log(np.abs(values))
        return values if self.scale is None else self.forward(values / np.exp(logs @ self.scale))

    def misses(self, logs: Array, measured: Array, predicted: Array) -> Array:
        if self.logarithm:
            return -np.log((predicted / measured).clip(min=_WORST_RATIO))
        return self.position(logs, measured) - self.position(logs, predicted)

    def error(self, sample: Sample, predicted: Array) -> float:
        return rms(self.misses(sample.logs, sample.target, predicted))

    def spread(self, sample: Sample) -> float:
        """The standard deviation of the target."""
        return float(self.position(sample.logs, sample.target).std())


def rms(misses: Array) -> float:
    """The root mean square. A prediction that overflowed makes it infinite."""
    error = float(np.sqrt(misses @ misses / len(misses)))
    return error if error < np.inf else np.inf


def tame(misses: Array) -> Mask:
    """All but the few predictions that are far worse than the rest, as one beyond their range can be."""
    sizes = np.fmin(np.abs(misses), np.inf)
    return sizes <= _WILD_MISS * np.sort(sizes)[-2 - len(sizes) // 20]


def plane(terms: Array, response: Array) -> Array:
    """The slopes of the best plane."""
    return np.linalg.lstsq(terms - terms.mean(axis=0), response - response.mean())[0]
