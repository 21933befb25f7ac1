"""Plans of tests against known optima."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from swelllib import InputError, load
from swelllib.models import get
from swelllib.planning import compare, plan
from swelllib.reports import _planning as report

BUZZI, LIVNEH = get("buzzi2010_1d"), get("livneh2012_ll")
RANGES = {"void_ratio": [0.5, 1], "suction": [1000, 9000], "vertical_stress": [5, 400]}
STATES = {"water_content": [15, 30], "dry_unit_weight": [14, 17], "vertical_stress": [5, 200]}
SOILS = pd.DataFrame({"liquid_limit": [55, 80], "plastic_limit": [22, 30]})


def limits(table):
    return set(zip(table.liquid_limit, table.plastic_limit, strict=True))


def test_four_tests_are_the_four_corners(shown):
    # Two groups and a constant: the 2 x 2 factorial is the known optimum.
    found = plan(BUZZI, RANGES, 4)
    corners = {(e, *rest) for e in (0.5, 1) for rest in ((1000, 400), (9000, 5))}
    assert set(found.tests.itertuples(index=False, name=None)) == corners
    report.show_worth(found)
    assert "takes a count of 6 or more" in shown.text


def test_the_exchange_finds_what_trying_every_set_finds():
    def determinant(tests):
        x = np.log([np.full(len(tests), np.e), tests[:, 0], tests[:, 1] / tests[:, 2]])
        return np.linalg.det(x @ x.T)

    candidates = load("buzzi2010_appendix_a")[list(BUZZI.inputs)][::3]
    best = max(determinant(np.array(rows)) for rows in combinations(candidates.to_numpy(), 5))
    assert determinant(plan(BUZZI, count=5, candidates=candidates).tests.to_numpy()) == pytest.approx(best)


def test_a_plan_fills_the_gap_in_the_tests_already_run():
    done = pd.DataFrame([[0.5, 1000, 400], [0.5, 9000, 5], [1, 1000, 400]], columns=list(BUZZI.inputs))
    assert plan(BUZZI, RANGES, 1, done=done).tests.to_numpy().tolist() == [[1, 9000, 5]]


def test_a_soils_limits_are_never_varied(shown):
    found = plan(LIVNEH, STATES | {"liquid_limit": [50, 80], "plastic_limit": 25})
    assert limits(found.possible) == {(65, 25)}
    report.show_plan(found, LIVNEH)
    report.show_worth(found)
    assert "holds liquid limit at 65:" in shown.text
    assert "only 4 combinations of the 5 coefficients" in shown.text


@pytest.mark.parametrize("given", ["soils", "done"])
def test_several_soils_are_tested_as_they_are(given):
    soils = SOILS.assign(water_content=20, dry_unit_weight=15, vertical_stress=25)
    found = plan(LIVNEH, STATES, 10, **{given: soils})
    assert limits(found.possible) == limits(SOILS)
    assert (found.determined, found.held) == (5, {})
    saturation = 2.7 * found.possible.water_content / (2.7 * 9.81 / found.possible.dry_unit_weight - 1)
    assert saturation.max() <= 100


@pytest.mark.parametrize(
    ("model", "ranges", "count", "message"),
    [
        ("nagaraj1985", RANGES, 8, "no coefficients to refit"),
        ("gp_strain", RANGES, 8, "no coefficients to refit"),
        ("buzzi2010_1d", RANGES | {"suction": [9, 1]}, 8, "'suction': \\[lowest, highest\\]"),
        ("buzzi2010_1d", RANGES | {"suction": "high"}, 8, "'suction'"),
        ("livneh2012_ll", STATES, 8, "'liquid_limit': the soil's value"),
        ("livneh2012_ll", STATES | {"liquid_limit": 30, "plastic_limit": 40}, 8, "Only 0 different tests"),
        ("buzzi2010_1d", RANGES, 3, "at least 4 tests"),
        ("buzzi2010_1d", RANGES, 2.5, "whole number"),
    ],
)
def test_what_cannot_be_planned_is_refused(model, ranges, count, message):
    with pytest.raises(InputError, match=message):
        plan(get(model), ranges, count)


def test_on_an_exact_law_every_way_of_picking_is_exact():
    tests = plan(BUZZI, RANGES).possible
    tests = tests.assign(swelling_strain=BUZZI.predict(tests).predicted.mask(tests.index == 3))
    errors = compare(BUZZI, tests, rounds=5)
    assert errors.shape == (5, 3)
    assert errors.to_numpy().max() < 1e-20
    with pytest.raises(InputError, match="not linear"):
        compare(LIVNEH, tests)
    with pytest.raises(InputError, match="not linear"):
        compare(get("nagaraj1985"), tests)
    with pytest.raises(InputError, match="19 usable tests are too few"):
        compare(BUZZI, tests.head(20))


def test_a_curve_is_planned_by_its_own_gradient():
    def determinant(rows):  # of Eq. 10, whose gradient is the strain times the logarithms of its groups
        x = logs[list(rows)] * strain[list(rows), None]
        return np.linalg.det(x.T @ x)

    model, draw = get("buzzi2010_partial"), np.random.default_rng(0)
    tests = pd.DataFrame(
        draw.uniform([2000, 500, 10], [3000, 2000, 200], (14, 3)), columns=list(model.inputs)
    )
    logs = np.log([np.full(14, np.e), *(tests.suction_change / tests[name] for name in model.inputs[::2])]).T
    strain = 0.75 * np.exp(0.43 * logs @ [0, 4, 1])
    best = tests.iloc[list(max(combinations(range(14), 4), key=determinant))]
    assert plan(model, count=4, candidates=tests).tests.suction.tolist() == best.suction.tolist()
