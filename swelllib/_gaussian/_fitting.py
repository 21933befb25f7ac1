"""From tests to a `Process`: its inputs, their scales, and its settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from swelllib._gaussian._algebra import Posterior, matern, most_probable, squared_distances, weighted_scatter
from swelllib._gaussian._inputs import bent, chosen, known_of
from swelllib._gaussian._process import MOST_FOR_SETTINGS, Axes, Process, Rows
from swelllib._vocabulary import QUANTITIES, InputError
from swelllib.models import Codes, are_replicated, group_error
from swelllib.regression import Array

NO_INPUT = "No input varies among the tests and is filled in a quarter of them."
# The cost grows with the cube of the rows, so a large table is sampled.
MOST_TESTS = 1500
_MOST_AVERAGED, _DRAWS = 100, 16  # more tests than this fix the settings well enough
_STRAIN_KNEE = 10.0  # %; errors are taken as even below it, and as proportional above
_USUAL_SPREAD = {"%": 0.4, "kPa": 1.0}  # of swelling among clays, on the bent scale
_STEP_EFFECT = 0.5  # of that spread, for one step of an input
# Each setting has a log-normal prior: its median, on standardised scales, and the spread of its logarithm.
_PRIORS = {"surface": 0.5, "plane": 1.0, "rough": 0.3, "offset": 0.3, "tilt": 0.3, "scatter": 0.2, "gap": 0.2}
_SPREAD, _LENGTH_SPREAD = 1.0, 0.75
_PRIOR_FREEDOM = 5  # for Student's t: the draws already hold most of the doubt about the scatter
_LOG_BOUNDS = (-7.0, 5.0)
_MOST_LOADS, _BEYOND = 11, np.array([0.5, 1, 2, 4])  # tested loads, and steps to either side of them


def untaught(
    target: str,
    columns: Mapping[str, Array],
    measured: Array,
    labels: Mapping[str, Codes],
    wanted: Sequence[str],
) -> tuple[Process, Codes]:
    """A process on the best of `columns`, with each setting at its prior, and the rows that it holds."""
    if columns:
        given = Rows.of(columns, labels)
        completed = given.completed(given, list(columns), list(labels))
        columns = dict(zip(columns, completed.inputs.T, strict=True))
    if not (names := chosen(columns, measured, target, wanted)):
        raise InputError(NO_INPUT)
    rows = Rows.of({name: columns[name] for name in names}, labels)
    held, known = _sample(rows, measured), [known_of(name, target) for name in names]
    steps = np.array([one.step for one in known])
    inputs, knees = zip(*map(bent, rows.inputs.T), strict=True)
    widths = np.maximum(np.nanstd(inputs, axis=1), abs(steps))
    axes = Axes(np.array(knees), np.nanmean(inputs, axis=1), widths)
    usual = _USUAL_SPREAD[QUANTITIES[target].unit]
    scale = _target_axis(target, measured[held], usual)
    families = np.array([one.family for one in known])
    members = families == np.unique(families[families != ""])[:, None]
    per_step = _STEP_EFFECT * usual / scale.spread * members / members.sum(axis=1, keepdims=True)
    tests, state = rows.take(held), tuple(name for name, one in zip(names, known, strict=True) if one.state)
    process = Process(
        target,
        tuple(names),
        tuple(labels),
        state,
        tests,
        measured[held],
        axes,
        scale,
        _priors(tests, names, list(labels), bool(state)),
        slopes=per_step * axes.spread / np.where(steps, steps, 1),
        headroom=max(1.0, float(usual / scale.spread)),
    )
    if "load" in families and len(held) < MOST_TESTS:  # it would slow the scoring of a huge table
        process = replace(process, loads=_loads(process, list(families).index("load")))
    return process, held


def taught(process: Process, soils: Codes | None = None) -> Process:
    """`process` with its most probable settings. `soils` are left out to size the interval for a new one."""
    search = Search(process)
    logs = most_probable(search, search.values, search.centre, search.spread, _LOG_BOUNDS)
    process = replace(process, settings=dict(zip(process.settings, np.exp(logs).tolist(), strict=True)))
    count, draws = len(process.measured), process.draws
    if count <= _MOST_AVERAGED:
        normal = np.random.default_rng(0).standard_normal((_DRAWS // 2, len(logs)))
        away = normal @ np.linalg.cholesky(search.doubt(logs)).T
        draws = np.exp((logs + np.vstack([away, -away])).clip(*_LOG_BOUNDS))
    singly = process.tests.distinct() if "offset of replicates" in process.settings else np.arange(count)
    widening = tuple(_widening(process.posterior, groups) for groups in (singly, soils) if groups is not None)
    widened = replace(process, widening=widening, draws=draws)
    vars(widened)["posterior"] = process.posterior  # the costly part, and unchanged
    return widened


class Search:
    """The covariance of the tests as a function of the logarithms of the settings, with its gradient."""

    def __init__(self, process: Process) -> None:
        rows, measured = process.tests.take(slice(MOST_FOR_SETTINGS)), process.measured[:MOST_FOR_SETTINGS]
        self.values = process.target_axis.forward(measured) - process.expected(rows)
        self._points, self._fixed = process.place(rows), process.fixed(rows, rows)
        self._parts = np.array([part.ravel() for _, part in process.parts(rows, rows)], float)
        self._noisy = np.vstack([np.ones(len(self.values)), np.isnan(rows.inputs).T[process.holed]])
        self.centre = np.log(list(process.settings.values()))
        is_length = [name.startswith("length") for name in process.settings]
        self.spread = np.where(is_length, _LENGTH_SPREAD, _SPREAD)

    def __call__(self, logs: Array) -> tuple[Array, Callable[[Array], Array]]:
        squares, count, first_noise = np.exp(2 * logs), len(self.values), 1 + len(self._parts)
        surface, sizes = squares[0], squares[1:first_noise]
        noises = squares[first_noise : first_noise + len(self._noisy)]
        points = self._points / np.exp(logs[-self._points.shape[1] :])
        correlation, slope = matern(squared_distances(points, points))
        matrix = self._fixed + surface * correlation + (sizes @ self._parts).reshape(count, count)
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

    def doubt(self, logs: Array) -> Array:
        """The covariance of the logarithms, from the curvature of their posterior (Laplace's method)."""

        def slope(at: Array) -> Array:
            matrix, chain = self(at)
            return chain(Posterior(matrix, self.values).sensitivity)

        here = slope(logs)
        curvature = np.array([slope(logs + step) - here for step in 1e-5 * np.eye(len(logs))]) / 1e-5
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        return np.linalg.inv((vectors * values.clip(min=0)) @ vectors.T + np.diag(self.spread**-2.0))


def _priors(tests: Rows, names: Sequence[str], kinds: Sequence[str], has_state: bool) -> dict[str, float]:
    """The settings that these tests call for, at their medians and in the order that `Search` takes."""
    holed = [name for name, values in zip(names, tests.inputs.T, strict=True) if np.isnan(values).any()]
    shared = ["replicates", *kinds] if are_replicated(tests.distinct()) else kinds
    settings = ["surface", "plane", "rough", *(f"offset of {kind}" for kind in shared)]
    if "soil" in kinds and has_state:
        settings.append("tilt of soil")
    settings += [*(f"offset without {name}" for name in holed), "scatter"]
    settings += [f"gap in {name}" for name in holed]
    lengths = {f"length of {name}": 2 * len(names) ** 0.5 for name in names}
    return {name: _PRIORS[name.split()[0]] for name in settings} | lengths


def _target_axis(target: str, measured: Array, usual: float) -> Axes:
    """The spread is that of the tests, with the `usual` one counted as two more."""
    knee, swelled = _STRAIN_KNEE, measured[measured > 0]
    if QUANTITIES[target].unit != "%" and swelled.size:  # a logarithm, unless some clays did not swell at all
        knee = swelled.min() / 1000 if swelled.size == measured.size else np.median(swelled) / 10
    values, count = np.arcsinh(measured / knee), len(measured)
    return Axes(np.array(knee), values.mean(), np.sqrt((count * values.var() + 2 * usual**2) / (count + 2)))


def _loads(process: Process, place: int) -> Array:
    """`Process.loads`: some of those tested, which are the input at `place`, and a few beyond each end."""
    axis, loads = Axes(*(part[place] for part in process.input_axes)), process.tests.inputs[:, place]
    tested = np.unique(loads[np.isfinite(loads)])
    some = np.quantile(tested, np.linspace(0, 1, _MOST_LOADS), method="nearest")
    low, high = axis.forward(some[[0, -1]])
    return np.unique([*axis.inverse(low - _BEYOND), *some, *axis.inverse(high + _BEYOND)])


def _sample(rows: Rows, measured: Array) -> Codes:
    """The rows to hold, each once: a copy would pass for a test with no scatter."""
    distinct = np.sort(np.unique(rows.distinct(measured), return_index=True)[1])
    if len(distinct) <= MOST_FOR_SETTINGS:
        return distinct
    random = np.random.default_rng(0)
    order = random.permutation(distinct)
    if rows.labels.size:
        # Five of a soil at a time, so that the first rows can tell a soil's offset from scatter.
        order = order[np.argsort(rows.labels[order, 0], kind="stable")]
        order = order[np.argsort(random.random(len(order))[np.arange(len(order)) // 5], kind="stable")]
    return order[:MOST_TESTS]


def _widening(posterior: Posterior, groups: Codes) -> tuple[float, int]:
    """How far the errors on groups left out exceed what the process expects. Each group counts once."""
    residuals, variances = posterior.left_out(groups)
    excess, count = group_error(residuals / np.sqrt(variances), groups)
    return max(excess, 1.0), count + _PRIOR_FREEDOM
