"""Held-out errors on the printed tables, whole and from a few tests, beside scikit-learn's trees."""

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesRegressor, GradientBoostingRegressor, RandomForestRegressor

from swelllib import load, models
from swelllib.assessment import assess
from swelllib.regression import cross_validate, rmse

TRIALS = [
    ("buzzi2010_appendix_a", None),
    ("buzzi2010_appendix_b", None),
    ("buzzi2011_table3", None),
    ("fondjo2021_specimens", "site"),
    ("fondjo2021_specimens", "soil"),
    ("nagaraj1985_table1", None),
    ("nagaraj1985_table2", None),
]
# The table, the process, the number of tests, and the most that it may err as a share of the mean's error.
FEW = [
    ("buzzi2010_appendix_a", "gp_strain", 5, 0.45),
    ("buzzi2010_appendix_b", "gp_volumetric", 8, 0.5),
    ("buzzi2011_table3", "gp_strain", 5, 0.46),
    ("nagaraj1985_table2", "gp_pressure", 8, 0.6),
    ("fondjo2021_specimens", "gp_pressure", 5, 0.6),
]
LEARNERS = {
    "Forest": RandomForestRegressor,
    "Boosting": GradientBoostingRegressor,
    "ExtraTrees": ExtraTreesRegressor,
}


def trial(name: str, group: str | None) -> dict[str, object]:
    """The learners get the process's inputs and the same folds."""
    table = load(name)
    found = assess(table, group)
    [(target, headline)] = found.headlines.items()
    [process] = [score for score in found.scores if score.model.id.startswith("gp_")]
    inputs, measured = table[list(process.model.inputs)].to_numpy(), table[target].to_numpy()

    def error_of(learner: type) -> float:
        def fit_and_predict(kept: np.ndarray, left_out: np.ndarray) -> np.ndarray:
            return learner(random_state=0).fit(inputs[kept], measured[kept]).predict(inputs[left_out])

        return rmse(measured, cross_validate(fit_and_predict, len(table), group and table[group]))

    return {
        "Table": name,
        "Left out": group or "test",
        "Tests": len(table),
        "Mean": process.baseline_rmse,
        "Best equation": headline.equation.overall_rmse,
        **{label: error_of(learner) for label, learner in LEARNERS.items()},
        "Process": process.cv_rmse,
        "With the choosing": headline.choice.cv_rmse,
        "Held [%]": 100 * headline.best.coverage,
    }


def report() -> bool:
    """Print the table. With the choosing included, our error must be below every learner's, and the winners'
    90 % intervals must hold 85 to 95 % of all the tests, with each table once: Fondjo's by soil."""
    show(found := pd.DataFrame(trial(*one) for one in TRIALS))
    once = found[found["Left out"] != "site"]
    held = np.average(once["Held [%]"], weights=once["Tests"])
    rival = found[list(LEARNERS)].min(axis="columns")
    ahead = found["With the choosing"] < rival
    print(f"\nAhead of every learner in {ahead.sum()} of {len(found)} trials. Intervals held {held:.0f} %.")
    return bool(ahead[once.index].all() and 85 <= held <= 95)


def draw(table: pd.DataFrame, model: models.Model, count: int, seed: int) -> dict[str, float]:
    """From `count` random tests: errors on the rest as shares of the mean's, and what the intervals held."""
    order = np.random.default_rng(seed).permutation(len(table))
    known, rest = table.iloc[order[:count]], table.iloc[order[count:]]
    process, truth = model.calibrate(known), rest[model.target]
    given, names = process.predict(rest), list(process.inputs)
    predicted = {
        label: learner(random_state=0).fit(known[names], known[model.target]).predict(rest[names])
        for label, learner in LEARNERS.items()
    }
    predicted["Process"], mean = given.predicted, rmse(truth, known[model.target].mean())
    errors = {label: rmse(truth, values) / mean for label, values in predicted.items()}
    return errors | {"Held [%]": 100 * truth.between(given.lower, given.upper).mean()}


def report_few() -> bool:
    """Print the means of 25 draws. The process must meet each target, and its intervals hold 85 % or more."""
    rows = []
    for name, model_id, count, target in FEW:
        draws = pd.DataFrame(draw(load(name), models.get(model_id), count, seed) for seed in range(25))
        rows.append({"Table": name, "Tests": count, **draws.mean(), "Target": target})
    show(found := pd.DataFrame(rows))
    return bool((found["Process"] <= found["Target"]).all() and (found["Held [%]"] >= 85).all())


def show(table: pd.DataFrame) -> None:
    print(f"| {' | '.join(table)} |\n" + "| --- " * table.shape[1] + "|")
    for row in table.itertuples(index=False):
        print(f"| {' | '.join(f'{cell:.3g}' if isinstance(cell, float) else str(cell) for cell in row)} |")


if __name__ == "__main__":
    raise SystemExit(not all([report(), report_few()]))
