"""Which tests to run: the D-optimal plan for calibrating a model.

>>> from swelllib import models
>>> ranges = {"void_ratio": [0.6, 0.9], "suction": [1000, 4000], "vertical_stress": [10, 200]}
>>> plan(models.get("buzzi2010_1d"), ranges, count=4).tests.void_ratio.tolist()
[0.6, 0.6, 0.9, 0.9]
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from swelllib._vocabulary import GRAVITY, QUANTITIES, InputError
from swelllib.models import Model
from swelllib.regression import Array

__all__ = ["Plan", "compare", "plan"]

# What a laboratory chooses for a specimen. Any other input belongs to the soil.
_STATE = ("void_ratio", "dry_unit_weight", "water_content", "saturation", "specimen_height")
_SUCTIONS = ("suction", "matric_suction", "total_suction", "suction_change")
_SETTABLE = (*_STATE, *_SUCTIONS, "vertical_stress", "confining_pressure")
_LEVELS = 5
_Rows = NDArray[np.intp]
_Ranges = Mapping[str, float | Sequence[float]]


@dataclass(frozen=True, eq=False)
class Plan:
    """The tests to add. Each table has the model's inputs."""

    tests: pd.DataFrame
    possible: pd.DataFrame
    done: pd.DataFrame
    """The tests already run that the model can use."""
    held: dict[str, float]
    """Properties of the soil that were given as a range, and are held at its middle."""
    gain: float
    """The plan's information per coefficient, over that of the median random plan of its size."""
    coefficients: int
    determined: int
    """How many combinations of the coefficients these tests can fix."""
    fragile: bool
    """Whether one test alone fixes a coefficient, so that it could not be left out of a refit."""


def plan(
    model: Model,
    ranges: _Ranges | None = None,
    count: int = 8,
    *,
    soils: pd.DataFrame | None = None,
    done: pd.DataFrame | None = None,
    candidates: pd.DataFrame | None = None,
    specific_gravity: float = 2.7,
    seed: int = 0,
) -> Plan:
    """The `count` tests that, with those `done`, best fix the coefficients of `model`.

    They are picked from `candidates`, or else from a grid over the `ranges` of what a laboratory can set.
    A soil's own properties, such as its limits, never vary on that grid: they are those of the rows of
    `soils`, or one value each in `ranges`, or those of the tests `done`.
    """
    if model.form is None:
        raise InputError(f"{model.id} has no coefficients to refit, so there is nothing to plan for.")
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"count must be a whole number of tests, 1 or more; got {count!r}.")
    held: dict[str, float] = {}
    if candidates is None:
        available, held = _soils(model, ranges or {}, soils, done)
        candidates = _grid(model, ranges or {}, available, specific_gravity)
    possible = _answered(model, candidates)
    done = possible.iloc[:0] if done is None else _answered(model, done)
    if len(possible) < count:
        raise InputError(
            f"Only {len(possible)} different tests are possible, fewer than the {count} asked for."
        )
    x, coefficients = _sensitivities(model, pd.concat([possible, done]))
    new, known, determined = x[: len(possible)], x[len(possible) :], x.shape[1]
    if count + len(done) <= determined:
        raise InputError(f"{determined} coefficients and their scatter take at least {determined + 1} tests.")

    def information(rows: _Rows) -> float:
        together = np.vstack([new[rows], known])
        return float(abs(np.linalg.det(together.T @ together)) ** (1 / determined))

    generator = np.random.default_rng(seed)
    rows = _exchange(new, count, known, generator, starts=20)
    typical = np.median([information(generator.choice(len(new), count, replace=False)) for _ in range(500)])
    leverage = (np.linalg.qr(np.vstack([new[rows], known]))[0] ** 2).sum(axis=1)
    tests = possible.loc[rows].set_axis(pd.RangeIndex(1, count + 1, name="Test"))
    gain = information(rows) / float(typical) if typical else np.inf
    return Plan(tests, possible, done, held, gain, coefficients, determined, bool(leverage.max() > 1 - 1e-9))


def compare(
    model: Model, tests: pd.DataFrame, count: int = 8, rounds: int = 400, seed: int = 0
) -> pd.DataFrame:
    """Whether planning pays on real `tests`: a row for each round, with three mean squared errors.

    Each round sets a random quarter aside, and predicts it from `count` of the rest that are `planned`,
    as many at `random`, and `twice_as_many` at random. The model must be linear in its coefficients.
    """
    if model.form is None or model.form.curve or model.form.scale:
        raise InputError(f"{model.id} is not linear in its coefficients, so its plans cannot be compared.")
    tests = tests[model.usable(tests)]
    if len(tests) - len(tests) // 4 < 2 * count:
        raise InputError(
            f"{len(tests)} usable tests are too few to set a quarter aside and draw {2 * count}."
        )
    x, y = _sensitivities(model, tests)[0], tests[model.target].to_numpy()
    generator, errors = np.random.default_rng(seed), []
    for _ in range(rounds):
        unseen, rest = np.split(generator.permutation(len(y)), [len(y) // 4])
        picks = rest[_exchange(x[rest], count, x[:0], generator, starts=1)], rest[:count], rest[: 2 * count]
        misses = [y[unseen] - x[unseen] @ np.linalg.lstsq(x[rows], y[rows])[0] for rows in picks]
        errors.append(np.mean(np.square(misses), axis=1))
    return pd.DataFrame(errors, columns=["planned", "random", "twice_as_many"])


def _ends(model: Model, ranges: _Ranges, name: str) -> Array:
    ends = np.asarray(ranges.get(name, np.nan))
    if ends.dtype.kind in "fi" and ends.shape in ((), (2,)):
        low, high = ends = np.resize(ends.astype(float), 2)
        if 0 < low <= high < np.inf:
            return ends
    wanted = "[lowest, highest], both" if name in _SETTABLE else "the soil's value,"
    raise InputError(
        f"ranges needs '{name}': {wanted} above zero. {model.id} takes {', '.join(model.inputs)}."
    )


def _soils(
    model: Model, ranges: _Ranges, soils: pd.DataFrame | None, done: pd.DataFrame | None
) -> tuple[pd.DataFrame, dict[str, float]]:
    """A row for each soil at hand, and the properties that had to be held at the middle of a range."""
    names = [name for name in model.inputs if name not in _SETTABLE]
    if soils is None and not any(name in ranges for name in names):
        soils = done
    listed = [name for name in names if soils is not None and name in soils]
    table = soils[listed].dropna().drop_duplicates() if soils is not None and listed else pd.DataFrame([{}])
    ends = {name: _ends(model, ranges, name) for name in names if name not in listed}
    middle = {name: float(pair.mean()) for name, pair in ends.items()}
    return table.assign(**middle), {name: middle[name] for name, (low, high) in ends.items() if low < high}


def _grid(model: Model, ranges: _Ranges, soils: pd.DataFrame, specific_gravity: float) -> pd.DataFrame:
    grid = soils
    for name in (name for name in model.inputs if name in _SETTABLE):
        # The models respond to the logarithms of stresses and suctions.
        spacing = np.geomspace if QUANTITIES[name].unit == "kPa" else np.linspace
        low, high = _ends(model, ranges, name)
        between = [float(f"{value:.3g}") for value in spacing(low, high, _LEVELS)[1:-1]]
        levels = np.unique(np.clip([low, *between, high], low, high))
        grid = grid.merge(pd.Series(levels, name=name), how="cross")
    state = grid.reindex(columns=["dry_unit_weight", "water_content"])
    return grid[~(state.water_content / 100 > GRAVITY / state.dry_unit_weight - 1 / specific_gravity)]


def _answered(model: Model, tests: pd.DataFrame) -> pd.DataFrame:
    answered = model.predict(tests).predicted.notna()
    return tests.loc[answered, list(model.inputs)].reset_index(drop=True)


def _sensitivities(model: Model, tests: pd.DataFrame) -> tuple[Array, int]:
    """How each test responds to each direction that the tests can fix, and the number of coefficients."""
    terms = model.terms(tests)
    x = np.column_stack([np.ones(len(terms)), terms])
    if model.form and model.form.curve:
        # A refit to the model's own answers gives its gradient. Every input must vary for that to exist.
        inputs = tests[list(model.inputs)]
        nearby = inputs * np.random.default_rng(0).uniform(0.99, 1, inputs.shape)
        fit = model.calibrate(nearby.assign(**{model.target: model.predict(nearby).predicted})).fit
        assert fit is not None
        x = fit.gradient(terms)
    basis, strength, _ = np.linalg.svd(x / np.linalg.norm(x, axis=0).clip(min=1e-300), full_matrices=False)
    return basis[:, strength > 1e-7 * strength[0]], x.shape[1]


def _exchange(x: Array, size: int, known: Array, generator: np.random.Generator, starts: int) -> _Rows:
    """Fedorov's exchange: from random rows, keep making the swap that raises the determinant most."""
    prior = known.T @ known + 1e-9 * np.eye(x.shape[1])
    plans: dict[float, _Rows] = {}
    for _ in range(starts):
        rows = generator.choice(len(x), size, replace=False)
        for _ in range(20 * size):
            scaled = np.linalg.solve(prior + x[rows].T @ x[rows], x.T).T
            variance = (scaled * x).sum(axis=1)
            gain = np.outer(1 - variance[rows], 1 + variance) + (scaled[rows] @ x.T) ** 2
            gain[:, rows] = 0
            # Near ties go to the first, so that every processor makes the same plan.
            out, into = np.unravel_index(np.argmax(gain >= gain.max() * (1 - 1e-6)), gain.shape)
            if gain[out, into] <= 1 + 1e-6:
                break
            rows[out] = into
        plans.setdefault(round(np.linalg.slogdet(prior + x[rows].T @ x[rows])[1], 5), np.sort(rows))
    return plans[max(plans)]
