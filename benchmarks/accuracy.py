"""Held-out errors on the printed tables, beside scikit-learn's forest and boosting with their defaults."""

import numpy as np
import pandas as pd
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from swelllib._studies import TABLES

from swelllib import load
from swelllib._gaussian import LearnedModel
from swelllib.assessment import assess
from swelllib.regression import cross_validate, rmse

TRIALS = [*TABLES.values(), ("fondjo2021_specimens", "soil")]
LEARNERS = {"Forest": RandomForestRegressor, "Boosting": GradientBoostingRegressor}


def trial(name: str, group: str | None) -> dict[str, object]:
    """The learners get the process's inputs and the same folds."""
    table = load(name)
    found = assess(table, group)
    [(target, headline)] = found.headlines.items()
    [process] = [score for score in found.scores if isinstance(score.model, LearnedModel)]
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
    """Print the table. With the choosing included, our error must be below both learners', and the winners'
    90 % intervals must hold 85 to 95 % of all the tests, with each table once: Fondjo's by soil."""
    found = pd.DataFrame(trial(*one) for one in TRIALS).sort_values("Table", kind="stable")
    print(f"| {' | '.join(found)} |\n" + "| --- " * found.shape[1] + "|")
    for row in found.itertuples(index=False):
        print(
            f"| {' | '.join(f'{value:.3g}' if isinstance(value, float) else str(value) for value in row)} |"
        )
    once = found[found["Left out"] != "site"]
    held = np.average(once["Held [%]"], weights=once["Tests"])
    rival = found[list(LEARNERS)].min(axis="columns")
    ahead = found["With the choosing"] < rival
    print(f"\nAhead of both learners in {ahead.sum()} of {len(found)} trials. Intervals held {held:.0f} %.")
    return bool(ahead[once.index].all() and 85 <= held <= 95)


if __name__ == "__main__":
    raise SystemExit(not report())
