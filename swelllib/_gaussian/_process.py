"""A fitted Gaussian process for swelling, on arrays. notebooks/studies/gaussian_process.ipynb derives it.

Its mean is the plane that soil mechanics expects. Its covariance adds up a constant, planes, a smooth and a
rough surface, offsets and scatter. Its settings name the parts that it has, and give their sizes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from swelllib._gaussian._algebra import Posterior, matern, squared_distances
from swelllib._gaussian._inputs import INPUTS, known_of
from swelllib._vocabulary import QUANTITIES
from swelllib.models import Codes
from swelllib.regression import Array, Mask, t_value

_SLOPE_DOUBT = 0.6  # the standard deviation of an expected slope, as a share of it
MOST_FOR_SETTINGS = 300
_BLOCK = 200  # rows predicted at a time
_MOST_COMPARED = 500  # tests among which the influence of one is judged


class Rows(NamedTuple):
    """Specimens: their inputs in standard units with NaN for gaps, and codes for their soil and site."""

    inputs: Array
    labels: Codes

    @classmethod
    def of(cls, columns: Mapping[str, Array], labels: Mapping[str, Codes]) -> "Rows":
        inputs = np.column_stack(list(columns.values()))
        return cls(inputs, np.array(list(labels.values()), np.intp).reshape(len(labels), len(inputs)).T)

    def take(self, rows: Mask | Codes | slice) -> "Rows":
        return Rows(self.inputs[rows], self.labels[rows])

    def distinct(self, *others: Array) -> Codes:
        """The same number for rows that agree in every input and label, and in the `others`."""
        table = np.column_stack([np.nan_to_num(self.inputs, nan=-np.inf), self.labels, *others])
        return np.unique(table, axis=0, return_inverse=True)[1].ravel()

    def completed(self, tests: "Rows", names: Sequence[str], kinds: Sequence[str]) -> "Rows":
        """With each soil's properties from `tests`: laboratories often give them for one specimen only."""
        gaps = np.isnan(self.inputs) & [name in INPUTS and not INPUTS[name].state for name in names]
        if "soil" not in kinds or not gaps.any():
            return self
        place = kinds.index("soil")
        by_soil = pd.DataFrame(tests.inputs).groupby(tests.labels[:, place])
        settled = by_soil.min().where(by_soil.nunique() == 1).reindex(self.labels[:, place])
        return self._replace(inputs=np.where(gaps, settled, self.inputs))


class Axes(NamedTuple):
    """asinh(value / knee), standardised: a logarithm above the knee, which still takes zero and less."""

    knee: Array
    centre: Array
    spread: Array

    def forward(self, values: Array) -> Array:
        return (np.arcsinh(values / self.knee) - self.centre) / self.spread

    def inverse(self, standard: Array) -> Array:
        return self.knee * np.sinh(np.clip(standard * self.spread + self.centre, -200, 200))


@dataclass(frozen=True, eq=False)
class Process:
    """Its fields are all that a prediction needs, and are what results.json stores.

    The defaults after `widening` give the process of format 2, which took everything from its tests.
    """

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
    slopes: Array = field(default_factory=lambda: np.empty(0))
    """The expected slope of each input on the standardised scales: a row for each family."""
    draws: Array = field(default_factory=lambda: np.empty(0))
    """Other settings that the tests allow, a row each. The variance is averaged over them."""
    loads: Array = field(default_factory=lambda: np.empty(0))
    """The loads at which swell is kept from rising, in order. A straight line joins them."""
    headroom: float = 0
    """How far a median may lie above the greatest measurement, on the fitted scale; 0 for no limit."""

    def specimens(self, columns: Mapping[str, Array], labels: Mapping[str, Codes]) -> Rows:
        """Rows to predict. A property that a row lacks is taken from the tests of its soil."""
        rows = Rows.of({name: columns[name] for name in self.names}, {k: labels[k] for k in self.kinds})
        return rows.completed(self.tests, self.names, self.kinds)

    def interval(self, rows: Rows, new: Mask, level: float = 0.9) -> Array:
        """Columns of the median and its lower and upper bounds. `new` marks soils that it has not met."""
        centre, variance = np.hstack([(self._falling(part), self._variance(part)) for part in _blocks(rows)])
        met, *others = (factor * t_value(freedom, level) for factor, freedom in self.widening)
        margin = np.where(new, max([met, *others]), met) * np.sqrt(variance)
        median, lower, upper = self._capped(centre), self._capped(centre - margin), centre + margin
        return self.restored(np.column_stack([median, lower, upper]))

    def median(self, rows: Rows) -> Array:
        """As the first column of `interval`, at a part of its cost."""
        return self.restored(self._capped(np.hstack([self._falling(block) for block in _blocks(rows)])))

    def joint(self, rows: Rows, average: bool = False) -> tuple[Array, Array]:
        """The mean of `rows` on the fitted scale and their covariance less the scatter, by `settings` alone.

        With `average`, they are of a soil that has no offset or tilt of its own.
        """
        cross = self.covariance(rows, self.tests, average)[0]
        remaining = self.covariance(rows, rows, average)[0] - cross @ self.posterior.precision @ cross.T
        return self.expected(rows) + cross @ self.posterior.weights, remaining

    def restored(self, standard: Array) -> Array:
        """From the fitted scale to the target's unit, and no lower than a soil can go."""
        return np.maximum(self.target_axis.inverse(standard), QUANTITIES[self.target].low)

    def left_out(self, groups: Codes | None = None) -> Array:
        """Each test's prediction without it, or its group, with the settings as they are."""
        return self.restored(self.target_axis.forward(self.measured) - self.posterior.left_out(groups)[0])

    def influence(self, rows: Rows, measured: Array) -> tuple[Array, Array]:
        """Each test's standardised error when left out, and Cook's distance for the smoother that this is."""
        found = np.empty((2, len(measured)))
        order = np.random.default_rng(0).permutation(len(measured))
        for block in np.array_split(order, -(-len(order) // _MOST_COMPARED)):
            some = rows.take(block)
            posterior, scatter = self._seen(some, measured[block])[0], self.scatter(some)[0]
            residuals, variances = posterior.left_out()
            moves = (np.eye(len(block)) - scatter[:, None] * posterior.precision) * residuals
            freedom = np.sum(1 - scatter / variances)
            found[:, block] = residuals / np.sqrt(variances), (moves**2).T @ (1 / scatter) / freedom
        return found[0], found[1]

    def place(self, rows: Rows) -> Array:
        """The standardised inputs. A gap takes the mean."""
        places = self.input_axes.forward(rows.inputs)
        return np.where(np.isnan(places), 0, places)

    def expected(self, rows: Rows) -> Array:
        """The mean on the fitted scale, before any test is seen."""
        return self._planes(self.place(rows)).sum(axis=1)

    def covariance(self, first: Rows, second: Rows, average: bool = False, drawn: bool = False) -> Array:
        """Between the true swelling of two sets of specimens: a matrix for `settings`, or for each draw."""
        values = self._values(drawn)
        lengths = np.dstack([values[f"length of {name}"] for name in self.names]).swapaxes(0, 1)
        squared = squared_distances(self.place(first) / lengths, self.place(second) / lengths)
        total = self.fixed(first, second) + values["surface"][:, None, None] ** 2 * matern(squared)[0]
        for name, part in self.parts(first, second):
            if not average or name in ("plane", "rough"):
                total += values[name][:, None, None] ** 2 * part
        return total

    def fixed(self, first: Rows, second: Rows) -> Array:
        """The covariance that no setting scales: of the level, and of each family's expected slope."""
        return 1 + _SLOPE_DOUBT**2 * self._planes(self.place(first)) @ self._planes(self.place(second)).T

    def parts(self, first: Rows, second: Rows) -> Iterator[tuple[str, Array]]:
        """The parts of the covariance that a setting only scales."""
        from scipy.spatial.distance import cdist

        left, right = self.place(first), self.place(second)
        left_gaps, right_gaps = np.isnan(first.inputs), np.isnan(second.inputs)
        same = {kind: first.labels[:, [at]] == second.labels[:, at] for at, kind in enumerate(self.kinds)}
        for name in self.settings:
            match name.split(" ", 2):
                case ["plane"]:
                    yield name, left @ right.T / len(self.names)
                case ["rough"]:
                    one = np.hstack([left, 2 * left_gaps[:, self.holed]])
                    other = np.hstack([right, 2 * right_gaps[:, self.holed]])
                    yield name, np.exp(-cdist(one, other, "cityblock") / len(self.names))
                case ["offset", "of", "replicates"]:
                    inputs = np.vstack([first.inputs, second.inputs])
                    numbers = Rows(inputs, np.vstack([first.labels, second.labels])).distinct()
                    yield name, numbers[: len(left), None] == numbers[len(left) :]
                case ["offset", "of", kind]:
                    yield name, same[kind]
                case ["tilt", "of", kind]:
                    state = [self.names.index(name) for name in self.state]
                    yield name, same[kind] * (left[:, state] @ right[:, state].T) / len(state)
                case ["offset", "without", lacking]:
                    place = self.names.index(lacking)
                    yield name, np.outer(left_gaps[:, place], right_gaps[:, place])
                case ["gap", "shared", lacking]:  # format 2 only, which had that offset for each soil
                    place = self.names.index(lacking.removeprefix("in "))
                    yield name, same["soil"] * np.outer(left_gaps[:, place], right_gaps[:, place])

    def scatter(self, rows: Rows, drawn: bool = False) -> Array:
        """The variance of a test about its true swelling, a row for each draw. A gap adds to it."""
        values, gaps = self._values(drawn), np.isnan(rows.inputs)
        total = np.outer(values["scatter"] ** 2, np.ones(len(gaps)))
        for place in np.flatnonzero(gaps.any(axis=0)).tolist():
            fitted = values.get(f"gap in {self.names[place]}")
            total += np.outer(self._explained(place) if fitted is None else fitted**2, gaps[:, place])
        return total

    @cached_property
    def posterior(self) -> Posterior:
        """By `settings` alone."""
        return self._seen(self.tests, self.measured)[0]

    @cached_property
    def holed(self) -> Codes:
        """The places of the inputs that some of the tests lack."""
        return np.flatnonzero(np.isnan(self.tests.inputs).any(axis=0))

    @cached_property
    def _posteriors(self) -> list[Posterior]:
        return self._seen(self.tests, self.measured, drawn=True) if self.draws.size else [self.posterior]

    def _values(self, drawn: bool) -> dict[str, Array]:
        rows = self.draws if drawn and self.draws.size else np.array([list(self.settings.values())])
        return dict(zip(self.settings, rows.T, strict=True))

    def _planes(self, places: Array) -> Array:
        return places @ self.slopes.reshape(-1, len(self.names)).T

    def _seen(self, rows: Rows, measured: Array, drawn: bool = False) -> list[Posterior]:
        values = self.target_axis.forward(measured) - self.expected(rows)
        pairs = zip(self.covariance(rows, rows, drawn=drawn), self.scatter(rows, drawn), strict=True)
        return [Posterior(covariance + np.diag(scatter), values) for covariance, scatter in pairs]

    def _mean(self, rows: Rows) -> Array:
        return self.expected(rows) + self.covariance(rows, self.tests)[0] @ self.posterior.weights

    def _variance(self, rows: Rows) -> Array:
        """Of one new test about the mean: the average of each draw's variance and squared disagreement."""
        own = self.covariance(rows, rows, drawn=True).diagonal(axis1=1, axis2=2) + self.scatter(rows, True)
        each = zip(self._posteriors, self.covariance(rows, self.tests, drawn=True), own, strict=True)
        means, variances = np.swapaxes([posterior.predict(*given) for posterior, *given in each], 0, 1)
        apart = means + self.expected(rows) - self._mean(rows) if self.draws.size else 0
        return np.mean(variances + apart**2, axis=0)

    def _falling(self, rows: Rows) -> Array:
        """The mean, levelled wherever it would rise with the load, working outwards from the middle load."""
        if not self.loads.size:
            return self._mean(rows)
        place = [known_of(name, self.target).family for name in self.names].index("load")
        count, middle = len(self.loads), len(self.loads) // 2
        tried = rows.take(np.repeat(np.arange(len(rows.inputs)), count + 1))
        tried.inputs[:, place] = np.tile([*self.loads, np.nan], len(rows.inputs))
        curves = self._mean(tried).reshape(-1, count + 1)
        curves[:, middle::-1] = np.maximum.accumulate(curves[:, middle::-1], axis=1)
        curves[:, middle:count] = np.minimum.accumulate(curves[:, middle:count], axis=1)
        grid, given = self.place(tried)[:count, place], self.place(rows)[:, place]
        found = [np.interp(at, grid, curve[:count]) for at, curve in zip(given, curves, strict=True)]
        return np.where(np.isnan(rows.inputs[:, place]), curves[:, count], found)

    def _capped(self, standard: Array) -> Array:
        if not self.headroom:
            return standard
        excess = (standard - self.target_axis.forward(self.measured.max())).clip(min=0)
        return standard - excess + self.headroom * np.tanh(excess / self.headroom)

    def _explained(self, place: int) -> float:
        """The variance that an input explains among the tests: the cost of a gap, if none had one."""
        whole = self.tests.take(slice(MOST_FOR_SETTINGS))
        blanked = whole._replace(inputs=np.where(np.arange(len(self.names)) == place, np.nan, whole.inputs))
        return float(np.mean((self._mean(whole) - self._mean(blanked)) ** 2))


def _blocks(rows: Rows) -> Iterator[Rows]:
    return (rows.take(slice(start, start + _BLOCK)) for start in range(0, max(len(rows.inputs), 1), _BLOCK))
