"""What more tests would buy: on the same soils, and on a new one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from swelllib._gaussian import LearnedModel, Process, Rows
from swelllib._vocabulary import InputError
from swelllib.assessment._score import Score
from swelllib.models import Codes, refit_of
from swelllib.regression import Array

_LOCAL_TESTS = (1, 3, 5)
_DRAWS = 20
_MOST_SOILS_IN_A_FOLD, _MOST_OF_A_SOIL = 20, 40
_MOST_ROWS = 500


def learning_curve(score: Score, table: pd.DataFrame) -> pd.DataFrame:
    """The RMSE of the `model` and of the `baseline`, by the number of tests used to calibrate.

    A random fifth of the tests, or of the groups, is set aside, and the model is calibrated on a growing
    number of the others. The errors of 20 seeded draws are pooled, at six sizes; for a Gaussian process,
    which is slower, of 10 draws at four. A size is given only if most of its draws allow a fit.
    """
    model, held, random = score.model, score.tests, np.random.default_rng(0)
    if model.fit is None:
        raise InputError(f"{model.id} is as published, so it does not learn from tests.")
    learned, rows = isinstance(model, LearnedModel), table.loc[held.index]
    draws, steps, fewest = (_DRAWS // 2, 4, 6) if learned else (_DRAWS, 6, len(model.fit.coefficients) + 2)
    members, measured = held["group"].value_counts(), held["measured"].to_numpy()
    labels, fifth = np.sort(members.index), -(-len(members) // 5)
    most = min(members.iloc[fifth:].sum(), _MOST_ROWS)
    sizes = np.unique(np.geomspace(fewest, max(most, 1), steps if most > fewest else 0).round().astype(int))
    refit, found = refit_of(model, rows), []
    for _ in range(draws):
        aside = held["group"].isin(random.choice(labels, fifth, replace=False)).to_numpy()
        new = random.permutation(np.flatnonzero(aside))[:_MOST_ROWS]
        pool = random.permutation(np.flatnonzero(~aside))
        for size in sizes:
            try:
                errors = refit(pool[:size], new) - measured[new]
            except InputError:
                continue
            squares = np.nan_to_num(errors, nan=np.inf).clip(-1e100, 1e100) ** 2
            baseline = (measured[pool[:size]].mean() - measured[new]) ** 2
            found.append({"tests": size, "model": squares.mean(), "baseline": baseline.mean()})
    by_size = pd.DataFrame(found, columns=["tests", "model", "baseline"]).groupby("tests")
    return by_size.mean()[by_size.size() > draws / 2] ** 0.5


def local_errors(
    process: Process, rows: Rows, measured: Array, soils: Codes, largest_soil: int
) -> Iterator[dict[str, float]]:
    """For each of these soils, which `process` has not met: its errors before and after a few tests on it.

    The tests are added to the process with its settings unchanged.
    """
    counts = sorted({min(count, largest_soil - 1) for count in _LOCAL_TESTS})  # one is left to predict
    random = np.random.default_rng(0)
    numbers, sizes = np.unique(soils, return_counts=True)
    for soil in numbers[sizes > 1][:_MOST_SOILS_IN_A_FOLD]:
        members = np.flatnonzero(soils == soil)
        some = random.permutation(members)[:_MOST_OF_A_SOIL]
        mean, covariance = process.joint(rows.take(some))
        noisy = covariance + np.diag(process.scatter(rows.take(some))[0])
        surprise = process.target_axis.forward(measured[some]) - mean
        before, size = np.mean((process.restored(mean) - measured[some]) ** 2), len(members)
        for count in (count for count in counts if count < len(some)):
            # Every specimen takes each place in turn, so that all are predicted equally often.
            shuffles = [random.permutation(len(some)) for _ in range(-(-_DRAWS // len(some)))]
            orders = [np.roll(order, turn) for order in shuffles for turn in range(len(some))]
            after = []
            for tested, rest in ((order[:count], order[count:]) for order in orders):
                weights = np.linalg.solve(noisy[np.ix_(tested, tested)], surprise[tested])
                updated = mean[rest] + covariance[np.ix_(rest, tested)] @ weights
                after.append(np.mean((process.restored(updated) - measured[some][rest]) ** 2))
            yield {"tests": count, "size": size, "before": size * before, "after": size * np.mean(after)}


def local_table(found: list[dict[str, float]]) -> pd.DataFrame:
    """`Score.local_tests`, from the `local_errors` of every fold."""
    by_count = pd.DataFrame(found).groupby("tests")
    errors = by_count[["before", "after"]].sum().div(by_count["size"].sum(), axis="index") ** 0.5
    return errors.assign(soils=by_count.size())
