"""Least squares against statsmodels and SciPy, and against what an interval promises."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import curve_fit

from swelllib import InputError
from swelllib.regression import LOG10, Curve, cross_validate, regress

generator = np.random.default_rng(1)
X = generator.normal([1e6, 0], [1e3, 1e-3], (25, 2))  # badly scaled on purpose
Y = 2e-3 * X[:, 0] + 900 * X[:, 1] - 1990 + generator.normal(size=25)
TERMS = {"x": X[:, 0], "z": X[:, 1]}
DECAY = Curve(lambda v, x: v[0] * np.exp(v[1] * x[:, 0]), lambda *_: {"size": 1, "rate": 0})


def test_coefficients_and_intervals_agree_with_statsmodels():
    ours, theirs = regress(TERMS, Y), sm.OLS(Y, sm.add_constant(X)).fit()
    np.testing.assert_allclose(
        ours.intervals(), np.column_stack([theirs.params, theirs.conf_int()]), rtol=1e-6
    )
    bounds = theirs.get_prediction().conf_int(obs=True, alpha=0.1)
    np.testing.assert_allclose(np.column_stack(ours.prediction_interval(TERMS)), bounds, rtol=1e-6)


def test_a_fit_on_logarithms_predicts_in_the_targets_unit():
    bounds = sm.OLS(np.log10(Y), sm.add_constant(X)).fit().get_prediction().conf_int(obs=True, alpha=0.1)
    ours = regress(TERMS, Y, scale=LOG10).prediction_interval(TERMS)
    np.testing.assert_allclose(np.column_stack(ours), 10**bounds, rtol=1e-6)


def test_a_curve_agrees_with_curve_fit():
    x = np.linspace(0, 3, 20)
    y = 5 * np.exp(-0.7 * x) + np.random.default_rng(2).normal(0, 0.1, 20)
    expected, covariance = curve_fit(lambda x, size, rate: size * np.exp(rate * x), x, y, [4, -1])
    fit = regress({"x": x}, y, curve=DECAY)
    np.testing.assert_allclose(list(fit.coefficients.values()), expected, rtol=1e-5)
    np.testing.assert_allclose(fit.covariance, covariance, rtol=1e-3)


def test_fiellers_ends_are_where_a_t_test_of_the_ratio_just_rejects():
    theirs = sm.OLS(Y, sm.add_constant(X)).fit()
    for end in regress(TERMS, Y).ratio_interval("z", "x"):
        assert theirs.t_test([0, -end, 1]).pvalue == pytest.approx(0.05, rel=1e-4)


def test_a_ratio_over_a_coefficient_that_may_be_zero_is_unbounded():
    terms = {"x": [1, 2, 3, 4, 5, 6], "noise": [1, -1, -1, 1, 1, -1]}
    assert regress(terms, [1.1, 2.3, 2.8, 3.9, 5.1, 6]).ratio_interval("x", "noise") == (-np.inf, np.inf)


def test_leave_one_out_agrees_with_the_press_residuals():
    def fit_and_predict(kept, left_out):
        return regress({"x": X[kept, 0], "z": X[kept, 1]}, Y[kept]).predict(
            {"x": X[left_out, 0], "z": X[left_out, 1]}
        )

    press = sm.OLS(Y, sm.add_constant(X - X.mean(axis=0))).fit().get_influence().resid_press
    np.testing.assert_allclose(Y - cross_validate(fit_and_predict, 25), press, atol=1e-6)


@pytest.mark.parametrize("labels", [3, 400])
def test_a_group_is_never_on_both_sides_of_a_fold(labels):
    by = np.arange(1200) % labels
    seen_own_group = cross_validate(lambda kept, left_out: np.isin(by[left_out], by[kept]), 1200, by)
    assert not seen_own_group.any()


@pytest.mark.parametrize(
    ("terms", "target", "message"),
    [
        ({"x": [1, 2]}, [1, 2], "Too few rows"),
        ({"x": [1, 2, 3, 4], "c": [7, 7, 7, 7]}, [1, 3, 2, 4], "Constant.*'c'"),
        (
            {"x": [1, 2, 3, 4, 5], "y": [3, 5, 7, 9, 11], "z": [1, 0, 0, 4, 1]},
            [1, 3, 2, 4, 4],
            "Collinear.*'x', 'y'.$",
        ),
        ({"x": [1, np.nan, 3]}, [1, 2, 3], "Value 2 of 'x' is missing"),
        ({"x": [1, 2, 3]}, [1, 2], "2 values but the terms have 3"),
        ({"x": ["a", "b", "c"]}, [1, 2, 3], "'x' must hold numbers"),
        ({}, [1, 2, 3], "there is no term"),
        ({"x": [1, 2, 3]}, [5, 5, 5], "target is constant"),
    ],
)
def test_bad_input_names_its_cause(terms, target, message):
    with pytest.raises(InputError, match=message):
        regress(terms, target)


def test_a_target_that_has_no_logarithm_is_named():
    with pytest.raises(InputError, match="Value 2 of the target is 0"):
        regress({"x": [1, 2, 3]}, [1, 0, 3], scale=LOG10)


def curved(function, y, **start):
    curve = Curve(lambda v, x: function(*v, x[:, 0]), lambda *_: start)
    return regress({"x": np.arange(1.0, len(y) + 1)}, y, curve=curve)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regress(TERMS, Y).predict({"x": 1}), "needs z"),
        (lambda: regress(TERMS, Y).intervals(95), "between 0 and 1"),
        (lambda: cross_validate(lambda *_: 0, 3, ["A", None, "B"]), "every row needs a group"),
        (lambda: cross_validate(lambda *_: 0, 3, ["A"] * 3), "at least two"),
        (lambda: curved(lambda a, b, c, x: a + b * x**c, [1, 3, 4], a=0, b=1, c=1), "Too few rows"),
        (lambda: curved(lambda a, b, x: a * np.log(x - b), [1, 3, 4], a=1, b=2), "first guess"),
        (lambda: curved(lambda a, b, x: (a + b) * x, [1, 3, 4], a=1, b=1), "Collinear.*'a', 'b'"),
        (
            lambda: curved(lambda a, b, c, x: a + b * np.exp(c * x), [1, 2, 3, 4, 5], a=0, b=1, c=1),
            "converge",
        ),
    ],
)
def test_what_cannot_be_fitted_or_predicted_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_term_cannot_take_the_name_of_the_constant():
    with pytest.raises(InputError, match="'intercept' is taken"):
        regress({"intercept": [1, 2, 3, 5]}, [1, 2, 3, 4])
