"""The Gaussian process for swelling, on arrays. notebooks/studies/gaussian_process.ipynb derives it.

Its covariance adds up a constant, a plane, a smooth surface, an offset for each soil and site, a tilt for
each soil, and scatter. How large each part is, and how quickly the surface bends, are its settings.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from swelllib._gaussian._algebra import Posterior, matern, most_probable, squared_distances, weighted_scatter
from swelllib._gaussian._inputs import INPUTS, Input, chosen
from swelllib._vocabulary import QUANTITIES, InputError
from swelllib.models import Codes, are_replicated
from swelllib.regression import Array, Mask, t_value

# The cost grows with the cube of the rows, so a large table is sampled.
MOST_TESTS = 1500
MOST_FOR_SETTINGS = 300
_BLOCK = 500  # rows predicted at a time
_FEWEST_TESTS = 4
_STRAIN_KNEE = 10.0  # %; errors are taken as even below it, and as proportional above
# Each setting has a log-normal prior: its median, on standardised scales, and the spread of its logarithm.
_PRIORS = {"plane": 1.0, "surface": 0.5, "offset": 0.3, "tilt": 0.3, "scatter": 0.2, "gap": 0.2}
_SPREAD, _LENGTH_SPREAD = 1.0, 0.75
_LOG_BOUNDS = (-7.0, 5.0)


class Rows(NamedTuple):
    """Specimens: their inputs in standard units with NaN for gaps, and codes for their soil and site."""

    inputs: Array
    labels: Codes

    def take(self, rows: Mask | Codes | slice) -> "Rows":
        return Rows(self.inputs[rows], self.labels[rows])


class Axes(NamedTuple):
    """asinh(value / knee), standardised: a logarithm above the knee, which still takes zero and less."""

    knee: Array
    centre: Array
    spread: Array

    @classmethod
    def of(cls, values: Array, knee: Array) -> "Axes":
        bent = np.arcsinh(values / knee)
        return cls(knee, np.nanmean(bent, axis=0), np.nanstd(bent, axis=0))

    def forward(self, values: Array) -> Array:
        return (np.arcsinh(values / self.knee) - self.centre) / self.spread

    def inverse(self, standard: Array) -> Array:
        return self.knee * np.sinh(np.clip(standard * self.spread + self.centre, -200, 200))


@dataclass(frozen=True, eq=False)
class Process:
    """A fitted process. Its fields are all that a prediction needs, and are what results.json stores."""

    target: str
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    """Of the labels, such as soil and site."""
    state: tuple[str, ...]
    tests: Rows
    measured: Array
    input_axes: Axes
    target_axis: Axes
    settings: Mapping[str, float]
    widening: tuple[tuple[float, int], ...] = ()
    """For a soil that it has met, then for a new one: a factor on the interval, and degrees of freedom."""

    def specimens(self, columns: Mapping[str, Array], labels: Mapping[str, Codes]) -> Rows:
        """Rows to predict. A property that a row lacks is taken from the tests of its soil."""
        rows = _rows(
            {name: columns[name] for name in self.names}, {kind: labels[kind] for kind in self.kinds}
        )
        return _completed(rows, self.tests, self.names, self.kinds)

    def interval(self, rows: Rows, new: Mask, level: float = 0.9) -> Array:
        """Columns of the median and its lower and upper bounds. `new` marks soils that it has not met."""
        centre, variance = self.standard(rows)
        met, *others = (factor * t_value(freedom, level) for factor, freedom in self.widening)
        margin = np.where(new, max([met, *others]), met) * np.sqrt(variance)
        return self.restored(np.column_stack([centre, centre - margin, centre + margin]))

    def standard(self, rows: Rows) -> tuple[Array, Array]:
        """The mean and variance of one new test on the fitted scale."""
        parts = [
            self.posterior.predict(self.covariance(block, self.tests), self._variance(block))
            for block in _blocks(rows)
        ]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def median(self, rows: Rows) -> Array:
        """As the first column of `interval`, at a small part of its cost."""
        means = [self.covariance(block, self.tests) @ self.posterior.weights for block in _blocks(rows)]
        return self.restored(np.concatenate(means))

    def joint(self, rows: Rows, average: bool = False) -> tuple[Array, Array]:
        """The mean of `rows` on the fitted scale, and their covariance less the scatter.

        With `average`, they are of a soil that has no offset or tilt of its own.
        """
        cross = self.covariance(rows, self.tests, average)
        remaining = self.covariance(rows, rows, average) - cross @ self.posterior.precision @ cross.T
        return cross @ self.posterior.weights, remaining

    def restored(self, standard: Array) -> Array:
        """From the fitted scale to the target's unit, and no lower than a soil can go."""
        return np.maximum(self.target_axis.inverse(standard), QUANTITIES[self.target].low)

    def left_out(self, groups: Codes | None = None) -> Array:
        """Each test's prediction without it, or its group, with the settings as they are."""
        return self.restored(self.posterior.values - self.posterior.left_out(groups)[0])

    def influence(self, rows: Rows, measured: Array) -> tuple[Array, Array]:
        """Each test's standardised error when left out, and Cook's distance for the smoother that this is."""
        found = np.empty((2, len(measured)))
        order = np.random.default_rng(0).permutation(len(measured))
        for block in np.array_split(order, -(-len(order) // _BLOCK)):
            posterior, scatter = self.seen(rows.take(block), measured[block]), self.scatter(rows.take(block))
            residuals, variances = posterior.left_out()
            moves = (np.eye(len(block)) - scatter[:, None] * posterior.precision) * residuals
            freedom = np.sum(1 - scatter / variances)
            found[:, block] = residuals / np.sqrt(variances), (moves**2).T @ (1 / scatter) / freedom
        return found[0], found[1]

    def place(self, rows: Rows) -> Array:
        """The standardised inputs. A gap takes the mean."""
        return np.nan_to_num(self.input_axes.forward(rows.inputs), nan=0.0)

    def covariance(self, first: Rows, second: Rows, average: bool = False) -> Array:
        """Between the true swelling of two sets of specimens, on the fitted scale."""
        lengths = np.array([self.settings[f"length of {name}"] for name in self.names])
        squared = squared_distances(self.place(first) / lengths, self.place(second) / lengths)
        total = 1 + self.settings["surface"] ** 2 * matern(squared)[0]
        for name, part in self._parts(first, second):
            total += self.settings[name] ** 2 * part
            if average:  # the plane comes first
                break
        return total

    def scatter(self, rows: Rows) -> Array:
        """The variance of a test about its true swelling. What a gap hides adds to it."""
        gaps = np.isnan(rows.inputs)
        hidden = [self._hidden(place) if gaps[:, place].any() else 0 for place in range(len(self.names))]
        return self.settings["scatter"] ** 2 + gaps @ np.array(hidden, float)

    def seen(self, rows: Rows, measured: Array) -> Posterior:
        """The process with these settings, once it has seen `rows` and no others."""
        covariance = self.covariance(rows, rows) + np.diag(self.scatter(rows))
        return Posterior(covariance, self.target_axis.forward(measured))

    @cached_property
    def posterior(self) -> Posterior:
        return self.seen(self.tests, self.measured)

    @cached_property
    def replicates(self) -> Codes | None:
        """Which tests are replicates of each other, if that is common."""
        numbers = _distinct(self.tests)
        return numbers if are_replicated(numbers) else None

    def settings_covariance(self) -> Array:
        """Of the settings, from the curvature of the posterior of their logarithms."""
        search, logs = _Search(self), np.log(list(self.settings.values()))

        def slope(at: Array) -> Array:
            matrix, chain = search(at)
            return chain(Posterior(matrix, search.values).sensitivity)

        here = slope(logs)
        curvature = np.array([slope(logs + step) - here for step in 1e-5 * np.eye(len(logs))]) / 1e-5
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        precision = (vectors * values.clip(min=0)) @ vectors.T + np.diag(search.spread**-2.0)
        return np.linalg.inv(precision) * np.exp(np.add.outer(logs, logs))

    def _parts(self, first: Rows, second: Rows) -> Iterator[tuple[str, Array]]:
        """The parts of the covariance that a setting only scales."""
        left, right = self.place(first), self.place(second)
        yield "plane", left @ right.T / len(self.names)
        if "offset of replicates" in self.settings or (not self.settings and self.replicates is not None):
            numbers = _distinct(
                Rows(np.vstack([first.inputs, second.inputs]), np.vstack([first.labels, second.labels]))
            )
            yield "offset of replicates", (numbers[: len(left), None] == numbers[len(left) :]).astype(float)
        for kind, one, other in zip(self.kinds, first.labels.T, second.labels.T, strict=True):
            same = (one[:, None] == other).astype(float)
            yield f"offset of {kind}", same
            if kind != "soil":
                continue
            if state := [self.names.index(name) for name in self.state]:
                yield "tilt of soil", same * (left[:, state] @ right[:, state].T) / len(state)
            # Tests of one soil that lack the same input are probably wrong about it in the same way.
            for place in self._holed:
                both = np.outer(np.isnan(first.inputs[:, place]), np.isnan(second.inputs[:, place]))
                yield f"gap shared in {self.names[place]}", same * both

    @cached_property
    def _holed(self) -> Codes:
        """The places of the inputs that some of the tests lack."""
        return np.flatnonzero(np.isnan(self.tests.inputs).any(axis=0))

    def _variance(self, rows: Rows) -> Array:
        return np.diag(self.covariance(rows, rows)) + self.scatter(rows)

    def _hidden(self, place: int) -> float:
        """The variance that a gap in this input adds: as fitted, or else what the input explains."""
        if (fitted := self.settings.get(f"gap in {self.names[place]}")) is not None:
            return fitted**2
        whole = self.tests.take(slice(MOST_FOR_SETTINGS))
        blanked = whole._replace(inputs=np.where(np.arange(len(self.names)) == place, np.nan, whole.inputs))
        change = self.covariance(whole, self.tests) - self.covariance(blanked, self.tests)
        return float(np.mean((change @ self.posterior.weights) ** 2))


class _Search:
    """The covariance of the tests as a function of the logarithms of the settings, with its gradient."""

    def __init__(self, process: Process) -> None:
        rows = process.tests.take(slice(MOST_FOR_SETTINGS))
        self.values = process.target_axis.forward(process.measured[:MOST_FOR_SETTINGS])
        self._points = process.place(rows)
        parts, gaps = dict(process._parts(rows, rows)), np.isnan(rows.inputs)
        self._parts = np.array([part.ravel() for part in parts.values()])
        self._noisy = np.vstack([np.ones(len(gaps)), gaps.T[process._holed]])
        lacking = [f"gap in {process.names[place]}" for place in process._holed]
        medians = {name: _PRIORS[name.split()[0]] for name in ["surface", *parts, "scatter", *lacking]}
        lengths = {f"length of {name}": 2 * np.sqrt(len(process.names)) for name in process.names}
        self.names = [*medians, *lengths]
        self.centre = np.log([*medians.values(), *lengths.values()])
        self.spread = np.repeat([_SPREAD, _LENGTH_SPREAD], [len(medians), len(lengths)])

    def __call__(self, logs: Array) -> tuple[Array, Callable[[Array], Array]]:
        squares, count, first_noise = np.exp(2 * logs), len(self.values), 1 + len(self._parts)
        surface, sizes = squares[0], squares[1:first_noise]
        noises = squares[first_noise : first_noise + len(self._noisy)]
        points = self._points / np.exp(logs[-self._points.shape[1] :])
        correlation, slope = matern(squared_distances(points, points))
        matrix = 1 + surface * correlation + (sizes @ self._parts).reshape(count, count)
        matrix.flat[:: count + 1] += noises @ self._noisy

        def chain(sensitivity: Array) -> Array:
            return 2 * np.concatenate(
                [
                    [surface * np.vdot(sensitivity, correlation)],
                    sizes * (self._parts @ sensitivity.ravel()),
                    noises * (self._noisy @ np.diag(sensitivity)),
                    -surface * np.diag(weighted_scatter(points, sensitivity * slope)),
                ]
            )

        return matrix, chain


def learn(
    target: str,
    columns: Mapping[str, Array],
    measured: Array,
    labels: Mapping[str, Codes],
    unit: str = "",
    wanted: Sequence[str] = (),
) -> tuple[Process, Codes]:
    """Choose the inputs among `columns` and the settings. Also gives the rows that the process holds.

    `unit` is the kind of label that tells a new soil, and is left out to size the interval for one.
    """
    if len(measured) < _FEWEST_TESTS:
        raise InputError(f"Too few rows: the process needs {_FEWEST_TESTS} tests, not {len(measured)}.")
    if columns:
        given = _rows(columns, labels)
        columns = dict(
            zip(columns, _completed(given, given, list(columns), list(labels)).inputs.T, strict=True)
        )
    if not (names := chosen(columns, measured, wanted)):
        raise InputError("No input varies among the tests and is filled in a quarter of them.")
    if np.ptp(measured) == 0:
        raise InputError("The target is constant, so there is nothing to explain.")
    rows = _rows({name: columns[name] for name in names}, labels)
    held = _sample(rows, measured)
    knee = _STRAIN_KNEE if QUANTITIES[target].unit == "%" else _pressure_knee(measured)
    process = Process(
        target,
        tuple(names),
        tuple(labels),
        tuple(name for name in names if INPUTS.get(name, Input()).state),
        rows.take(held),
        measured[held],
        Axes.of(rows.inputs, np.array([_input_knee(values) for values in rows.inputs.T])),
        Axes.of(measured, np.array(knee)),
        {},
    )
    search = _Search(process)
    prior, bounds = (search.centre, search.spread), [_LOG_BOUNDS] * len(search.names)
    logs = most_probable(search, search.values, search.centre, prior=prior, bounds=bounds, tolerance=1e-8)
    process = replace(process, settings=dict(zip(search.names, np.exp(logs).tolist(), strict=True)))
    singly = np.arange(len(held)) if process.replicates is None else process.replicates
    groupings = [singly, *([labels[unit][held]] if unit else [])]
    widened = replace(process, widening=tuple(_widening(process.posterior, groups) for groups in groupings))
    vars(widened)["posterior"] = process.posterior  # the costly part, and unchanged
    return widened, held


def _rows(columns: Mapping[str, Array], labels: Mapping[str, Codes]) -> Rows:
    inputs = np.column_stack(list(columns.values()))
    return Rows(inputs, np.array(list(labels.values()), np.intp).reshape(len(labels), len(inputs)).T)


def _distinct(rows: Rows, *others: Array) -> Codes:
    """The same number for rows that agree in every input and label, and in the `others`."""
    table = np.column_stack([np.nan_to_num(rows.inputs, nan=-np.inf), rows.labels, *others])
    return np.unique(table, axis=0, return_inverse=True)[1].ravel()


def _completed(rows: Rows, tests: Rows, names: Sequence[str], kinds: Sequence[str]) -> Rows:
    """Laboratories often write a soil's properties beside its first specimen only."""
    gaps = np.isnan(rows.inputs) & [name in INPUTS and not INPUTS[name].state for name in names]
    if "soil" not in kinds or not gaps.any():
        return rows
    place = kinds.index("soil")
    by_soil = pd.DataFrame(tests.inputs).groupby(tests.labels[:, place])
    settled = by_soil.min().where(by_soil.nunique() == 1).reindex(rows.labels[:, place])
    return rows._replace(inputs=np.where(gaps, settled, rows.inputs))


def _blocks(rows: Rows) -> Iterator[Rows]:
    return (rows.take(slice(start, start + _BLOCK)) for start in range(0, max(len(rows.inputs), 1), _BLOCK))


def _sample(rows: Rows, measured: Array) -> Codes:
    """The rows to hold, each once: a copy would pass for a test with no scatter."""
    distinct = np.sort(np.unique(_distinct(rows, measured), return_index=True)[1])
    if len(distinct) <= MOST_FOR_SETTINGS:
        return distinct
    random = np.random.default_rng(0)
    order = random.permutation(distinct)
    if rows.labels.size:
        # Five of a soil at a time, so that the first rows can tell a soil's offset from scatter.
        order = order[np.argsort(rows.labels[order, 0], kind="stable")]
        order = order[np.argsort(random.random(len(order))[np.arange(len(order)) // 5], kind="stable")]
    return order[:MOST_TESTS]


def _input_knee(values: Array) -> float:
    known = values[np.isfinite(values)]
    if known.min() < 0:
        return float(10 * np.abs(known).max())  # nearly a straight scale
    return float(known[known > 0].min() / 10)


def _pressure_knee(measured: Array) -> float:
    """A logarithm throughout, unless some clays did not swell at all."""
    return float(measured.min() / 1000 if measured.min() > 0 else np.median(measured[measured > 0]) / 10)


def _widening(posterior: Posterior, groups: Codes) -> tuple[float, int]:
    """How far the errors on groups left out exceed what the process expects. Each group counts once."""
    residuals, variances = posterior.left_out(groups)
    _, numbers, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    excess = np.mean(np.bincount(numbers, residuals**2 / variances) / sizes)
    return float(np.sqrt(max(float(excess), 1))), max(len(sizes) - 1, 1)
