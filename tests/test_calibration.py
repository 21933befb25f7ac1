"""The fast calibration against the paper's slow way, and against known exponents."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import linregress

from swelllib import InputError
from swelllib.calibration import calibrate, grid_search, r2_map, resample


def simulated(rows=30, exponents=(2, -0.5, 1), noise=0.3, seed=0, trend="log"):
    generator = np.random.default_rng(seed)
    groups = pd.DataFrame(
        generator.lognormal(0, 0.5, (rows, len(exponents))), columns=list("abcdef")[: len(exponents)]
    )
    number = (groups ** np.array(exponents)).prod(axis=1).to_numpy()
    clean = 3 * np.log(number) + 1 if trend == "log" else 2 * number**0.6
    return groups, clean + generator.normal(0, noise, rows)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.floats(-3, 3), max_size=4), st.sampled_from(["log", "power"]))
def test_exact_data_gives_back_its_exponents_for_any_number_of_groups(leading, trend):
    groups, target = simulated(exponents=(*leading, 1), noise=0, trend=trend)
    found = calibrate(groups, target, trend=trend)
    np.testing.assert_allclose(list(found.exponents.values()), [*leading, 1], atol=1e-5)
    assert (found.slope, found.intercept) == pytest.approx(
        (3, 1) if trend == "log" else (0.6, np.log(2)), abs=1e-5
    )


def test_every_cell_of_the_map_is_a_linregress():
    groups, target = simulated()
    grid = {"c": [1, 2], "a": [-1, 0.5, 2], "b": [0, 3]}  # not in the groups' order
    scores = r2_map(groups, target, grid)
    for cell in np.ndindex(scores.shape):
        number = np.prod([groups[name] ** grid[name][i] for name, i in zip(grid, cell, strict=True)], axis=0)
        assert scores[cell] == pytest.approx(linregress(np.log(number), target).rvalue ** 2)


@pytest.mark.parametrize("trend", ["log", "power"])
def test_the_grid_search_takes_the_smallest_of_tied_exponents(trend):
    groups, target = simulated(exponents=(2, 1), noise=0.05, trend=trend)
    assert grid_search(groups, target, {"a": range(5), "b": range(3)}, trend=trend).exponents == {
        "a": 2,
        "b": 1,
    }


@pytest.mark.parametrize("trend", ["log", "power"])
def test_intervals_cover_as_often_as_they_say(trend):
    exponent_held, prediction_held = [], []
    for seed in range(200):
        groups, target = simulated(rows=35, exponents=(2, 1), seed=seed, trend=trend)
        found = calibrate(groups[:15], target[:15], trend=trend)
        _, low, high = found.intervals(0.9).loc["a"]
        lower, upper = found.prediction_interval(groups[15:])
        exponent_held.append(low < 2 < high)
        prediction_held.append(np.mean((lower < target[15:]) & (target[15:] < upper)))
    assert 0.84 < np.mean(exponent_held) < 0.96  # three standard errors of 200 trials
    assert 0.87 < np.mean(prediction_held) < 0.93


@pytest.mark.parametrize("grid", [None, {"b": [1, 2], "a": [1, 2, 3]}])
def test_each_resampled_fit_is_the_plain_fit_of_some_subset(grid):
    groups, target = simulated(rows=7, exponents=(2, 1), noise=1)
    logs, expected = np.log(groups.to_numpy()), []
    designs = [logs] if grid is None else [logs @ [a, b] for a in grid["a"] for b in grid["b"]]
    for drawn in map(list, combinations(range(7), 5)):
        fits = [(sm.OLS(target[drawn], x[drawn]).fit(), x) for x in map(sm.add_constant, designs)]
        fit, design = max(fits, key=lambda pair: pair[0].rsquared)
        expected.append([fit.rsquared, np.sqrt(np.mean(np.delete(target - fit.predict(design), drawn) ** 2))])
    found = resample(groups, target, 5, draws=400, grid=grid).to_numpy()
    distance = np.abs(found[:, None] - np.array(expected)).sum(axis=2)
    assert distance.min(axis=1).max() < 1e-9
    assert distance.min(axis=0).max() < 1e-9, "every subset should have been drawn"


def test_a_draw_with_a_constant_group_has_no_score():
    groups = {"a": [1, 1, 1, 1, 2], "b": [1, 2, 3, 4, 5]}
    scores = resample(groups, [1, 2.2, 2.9, 4.1, 7], 4, draws=2000)
    assert scores.r2.isna().mean() == pytest.approx(1 / 5, abs=0.03)


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ({"a": [1, 2, 0, 4, 5], "b": [1, 3, 2, 5, 4]}, {}, "Value 3 of 'a' is 0.*positive"),
        ({"a": [2, 2, 2, 2, 2], "b": [1, 3, 2, 5, 4]}, {}, "Constant.*'a'"),
        ({"a": [1, 4, 9, 16, 25], "b": [1, 2, 3, 4, 5]}, {}, "Collinear.*'a', 'b'"),
        (dict.fromkeys("abcd", [1, 3, 2, 5, 4]), {}, "Too few rows"),
        ({"a": [1, 2, 3, 4, 5]}, {"trend": "cubic"}, "Unknown trend"),
        ({"a": [1, 2, 3, 4, 5]}, {"exponents": {"z": 1}}, "exponents are for z"),
        ({"a": [1, 2, 3, 4, 5]}, {"exponents": {"a": 0}}, "the number is constant"),
        ({"a": [1, 2, 3, 4, 5]}, {"reference": "z"}, "not one of the groups"),
    ],
)
def test_bad_input_names_its_cause(groups, options, message):
    with pytest.raises(InputError, match=message):
        calibrate(groups, [1, 2, 4, 3, 6], **options)


def test_a_power_trend_refuses_a_negative_target():
    with pytest.raises(InputError, match="logarithm of the target"):
        calibrate({"a": [1, 2, 3, 4]}, [-1, -2, -3, 1], trend="power")


def test_a_search_takes_groups_that_are_constant_or_cancel():
    load, strain = np.array([5.0, 20, 90]), [9.0, 6.5, 2.0]
    alone = np.corrcoef(np.log(load), strain)[0, 1] ** 2
    grid = {"a": [0, 1], "b": [0, 1]}
    assert r2_map({"a": [0.7] * 3, "b": load}, strain, grid) == pytest.approx(
        np.array([[0, alone], [0, alone]])
    )
    assert r2_map({"a": 3 / load, "b": load}, strain, grid) == pytest.approx(
        np.array([[0, alone], [alone, 0]])
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: calibrate({"a": [1, 2] * 4, "b": [1, 1, 2, 2] * 2}, [1, 2] * 4), "'b' has no effect"),
        (lambda: calibrate({"a": range(1, 7)}, [1, 2, 1.5, -30, -40, -50], trend="power"), "mostly not"),
        (lambda: calibrate(*simulated()).predict({"a": np.nan, "b": 1, "c": 1}), "Value 1 of 'a' is nan"),
        (lambda: resample(*simulated(), 31), "from 5 to 30"),
        (lambda: grid_search(*simulated(), {"a": range(1, 1), "b": 1, "c": 1}), "at least one exponent"),
    ],
)
def test_what_has_no_calibration_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_rounding_does_not_make_a_constant_group_vary():
    groups, target = simulated(exponents=(1, 1))
    for value in np.linspace(0.5, 1.5, 20):
        assert r2_map(groups.assign(a=value), target, {"a": [1], "b": [0]}) == 0
        few = groups.assign(a=np.where(groups.index, value, 2))  # only draws with the first row can be fitted
        assert resample(few, target, 6, draws=500).r2.notna().mean() == pytest.approx(6 / 30, abs=0.06)
