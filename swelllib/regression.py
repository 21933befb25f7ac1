"""Least squares with honest uncertainty: intervals for coefficients and predictions, and cross-validation."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from swelllib._vocabulary import InputError, concerning

__all__ = ["LOG10", "Curve", "Fit", "Scale", "cross_validate", "r2", "regress", "rmse"]

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Terms: TypeAlias = Mapping[str, ArrayLike] | pd.DataFrame

# With fewer tests than this, or fewer soils or sites to leave out, no verdict is given.
FEWEST_TESTS, FEWEST_GROUPS = 8, 5
ONE_GROUP = "Cross-validation needs at least two rows or groups: one to fit and one to leave out."

_COLLINEAR = 1e-8  # smallest over largest singular value of the standardised terms
_MOST_SINGLE_FOLDS = 100
_FOLDS = 10


@dataclass(frozen=True)
class Scale:
    """The increasing transformation of the target on which errors are taken to be even."""

    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]


_PLAIN = Scale(np.asarray, np.asarray)
LOG10 = Scale(np.log10, lambda values: 10.0**values)


@dataclass(frozen=True)
class Curve:
    """A trend that is not linear in its coefficients.

    `function(coefficients, terms)` takes a vector and a matrix with one column per term.
    `start(terms, target)` takes a DataFrame and a vector, and returns named first guesses.
    """

    function: Callable[[Array, Array], Array]
    start: Callable[[pd.DataFrame, Array], Mapping[str, float]]


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `regress`. `covariance` and `residual_sd` are on the fitted scale."""

    terms: tuple[str, ...]
    coefficients: dict[str, float]
    covariance: Array
    residual_sd: float
    rows: int
    curve: Curve | None = None
    scale: Scale | None = None

    @property
    def degrees_of_freedom(self) -> int:
        """Rows less coefficients."""
        return self.rows - len(self.coefficients)

    def predict(self, terms: Terms) -> Array:
        """The trend at `terms`, in the target's own unit."""
        return (self.scale or _PLAIN).inverse(self._trend(terms)[0])

    def prediction_interval(self, terms: Terms, level: float = 0.9) -> tuple[Array, Array]:
        """Bounds for one new measurement: the scatter and the uncertainty of the coefficients together."""
        centre, gradient = self._trend(terms)
        variance = self.residual_sd**2 + ((gradient @ self.covariance) * gradient).sum(axis=1).clip(min=0)
        margin = self._t(level) * np.sqrt(variance)
        inverse = (self.scale or _PLAIN).inverse
        return inverse(centre - margin), inverse(centre + margin)

    def gradient(self, terms: Terms) -> Array:
        """How the trend, on its fitted scale, responds to each coefficient: one row per row of `terms`."""
        return self._trend(terms)[1]

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Each coefficient's `estimate`, with the `lower` and `upper` ends of its confidence interval."""
        estimate = pd.Series(self.coefficients)
        margin = self._t(level) * np.sqrt(np.diag(self.covariance))
        return pd.DataFrame({"estimate": estimate, "lower": estimate - margin, "upper": estimate + margin})

    def ratio_interval(self, numerator: str, denominator: str, level: float = 0.95) -> tuple[float, float]:
        """Fieller's interval for a ratio of two coefficients; infinite when the denominator may be zero."""
        order = list(self.coefficients)
        i, j = order.index(numerator), order.index(denominator)
        top, bottom = self.coefficients[numerator], self.coefficients[denominator]
        spread = self._t(level) ** 2 * self.covariance
        a, half_b, c = bottom**2 - spread[j, j], top * bottom - spread[i, j], top**2 - spread[i, i]
        if a <= 0:
            return -np.inf, np.inf
        root = np.sqrt(max(half_b**2 - a * c, 0))
        return float((half_b - root) / a), float((half_b + root) / a)

    def _t(self, level: float) -> float:
        return t_value(self.degrees_of_freedom, level)

    def _trend(self, terms: Terms) -> tuple[Array, Array]:
        return _evaluated(self.curve, self.coefficients, term_matrix(terms, self.terms))


def regress(
    terms: Terms, target: ArrayLike, *, curve: Curve | None = None, scale: Scale | None = None
) -> Fit:
    """Fit `target` to named `terms` by least squares: a plane with an `intercept`, or the given `curve`.

    >>> fit = regress({"x": [0, 1, 2, 3]}, [1, 3, 5, 7])
    >>> {name: round(value, 6) for name, value in fit.coefficients.items()}
    {'intercept': 1.0, 'x': 2.0}
    """
    table, response = checked_terms(terms, target, scale)
    with np.errstate(all="ignore"):  # a trial step may overflow; the solver then shortens it
        coefficients = _solve_curve(curve, table, response) if curve else _solve_plane(table, response)
        fitted, gradient = _evaluated(curve, coefficients, table.to_numpy())
    variance = np.sum((response - fitted) ** 2) / (len(response) - len(coefficients))
    lengths = np.linalg.norm(gradient, axis=0)
    inverse = np.linalg.inv(np.linalg.qr(gradient / lengths, mode="r")) / lengths[:, None]
    covariance = variance * inverse @ inverse.T
    return Fit(tuple(table), coefficients, covariance, float(np.sqrt(variance)), len(response), curve, scale)


def t_value(degrees_of_freedom: float, level: float) -> float:
    """Student's t for a two-sided interval."""
    from scipy.special import stdtrit

    if not 0 < level < 1:
        raise InputError(f"The level of an interval lies between 0 and 1, such as 0.9; got {level}.")
    return float(stdtrit(degrees_of_freedom, (1 + level) / 2))


def r2(measured: ArrayLike, predicted: ArrayLike) -> float:
    """The share of variance explained, 1 - SSE/SST: negative when the mean would do better.

    >>> r2([1, 2, 3], [1, 2, 4])
    0.5
    """
    variance = float(np.var(np.asarray(measured, float)))
    return 1 - rmse(measured, predicted) ** 2 / variance if variance > 0 else np.nan


def rmse(measured: ArrayLike, predicted: ArrayLike) -> float:
    """The root mean square error, in the unit of the measurements."""
    return float(np.sqrt(np.mean((np.asarray(measured, float) - np.asarray(predicted, float)) ** 2)))


def cross_validate(
    fit_and_predict: Callable[[Mask, Mask], ArrayLike],
    rows: int,
    by: ArrayLike | None = None,
) -> Array:
    """Predict every row from a fit that has not seen it.

    `fit_and_predict(kept, left_out)` gets two masks and returns predictions for the rows left out. One row,
    or one label of `by`, is left out at a time; above 100 of them, a tenth at a time in a fixed random order.

    >>> values = np.array([1.0, 2.0, 6.0])
    >>> cross_validate(lambda kept, left_out: values[kept].mean(), 3)
    array([4. , 3.5, 1.5])
    """
    predicted = np.empty(rows)
    for which, left_out in folds(rows, by):
        with concerning(f"With {which} left out: "):
            predicted[left_out] = fit_and_predict(~left_out, left_out)
    return predicted


def folds(rows: int, by: ArrayLike | None = None, most: int = _MOST_SINGLE_FOLDS) -> list[tuple[str, Mask]]:
    """The rows that `cross_validate` leaves out each time, with words for them.

    Up to `most` rows or labels, which must be ten or more, are left out singly.
    """
    numbers, labels = pd.factorize(np.arange(rows) if by is None else np.asarray(by))
    if len(numbers) != rows or (numbers < 0).any():
        raise InputError("To leave whole groups out, every row needs a group label.")
    if len(labels) < 2:
        raise InputError(ONE_GROUP)
    if len(labels) <= most:
        return [("one row" if by is None else f"'{label}'", numbers == i) for i, label in enumerate(labels)]
    tenths = np.random.default_rng(0).permutation(len(labels))[numbers] % _FOLDS
    return [("a tenth of the rows", tenths == tenth) for tenth in range(_FOLDS)]


def term_table(terms: Terms) -> pd.DataFrame:
    return pd.DataFrame(term_matrix(terms, list(terms)), columns=list(terms))


def floats(name: str, values: ArrayLike) -> Array:
    try:
        return np.atleast_1d(np.asarray(values, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"'{name}' must hold numbers only: {error}") from error


def term_matrix(terms: Terms, names: Collection[str]) -> Array:
    if missing := [name for name in names if name not in terms]:
        raise InputError(f"The fit needs {', '.join(missing)}, which the new rows lack.")
    columns = {name: floats(name, terms[name]) for name in names}
    try:
        return np.column_stack(np.broadcast_arrays(*columns.values()))
    except ValueError as error:
        sizes = ", ".join(f"'{name}' has {values.size}" for name, values in columns.items())
        raise InputError(f"Every term needs one value per row, but {sizes or 'there is no term'}.") from error


def checked_terms(
    terms: Terms, target: ArrayLike, scale: Scale | None = None, *, as_one: bool = False
) -> tuple[pd.DataFrame, Array]:
    """The terms as a table and the target on its scale, once they are known to allow a fit.

    Terms that are fitted `as_one`, in a given ratio, need not be told apart.
    """
    table, measured = term_table(terms), floats("the target", target).ravel()
    matrix = table.to_numpy()
    if len(measured) != len(table):
        raise InputError(f"The target has {len(measured)} values but the terms have {len(table)}.")
    for name, values in [*zip(terms, matrix.T, strict=True), ("the target", measured)]:
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            raise InputError(f"Value {bad[0] + 1} of '{name}' is missing or infinite.")
    with np.errstate(all="ignore"):
        response = (scale or _PLAIN).forward(measured)
    if (bad := np.flatnonzero(~np.isfinite(response))).size:
        raise InputError(
            f"Value {bad[0] + 1} of the target is {measured[bad[0]]:g}, too small for its logarithm."
        )
    _require_rows(len(table), 2 if as_one else table.shape[1] + 1)
    if np.ptp(response) == 0:
        raise InputError("The target is constant, so there is nothing to explain.")
    if as_one:
        return table, response
    if (constant := np.ptp(matrix, axis=0) <= 1e-12 * np.abs(matrix).max(axis=0)).any():
        names = ", ".join(f"'{name}'" for name in table.columns[constant])
        raise InputError(f"Constant in every row, so its effect cannot be found: {names}.")
    _require_independent(matrix - matrix.mean(axis=0), list(table))
    return table, response


def _require_rows(rows: int, coefficients: int) -> None:
    if rows <= coefficients:
        raise InputError(
            f"Too few rows: {coefficients} coefficients need at least {coefficients + 1}, not {rows}."
        )


def _require_independent(matrix: Array, names: list[str]) -> None:
    lengths = np.linalg.norm(matrix, axis=0)
    _, singular, directions = np.linalg.svd(matrix / np.where(lengths > 0, lengths, 1), full_matrices=False)
    if singular[-1] <= _COLLINEAR * singular[0]:
        tied = ", ".join(
            f"'{n}'" for n, weight in zip(names, directions[-1], strict=True) if abs(weight) > 1e-4
        )
        raise InputError(f"Collinear in these rows, so their effects cannot be told apart: {tied}.")


def _solve_plane(table: pd.DataFrame, response: Array) -> dict[str, float]:
    if "intercept" in table:
        raise InputError("The name 'intercept' is taken by the fit's own constant: rename that term.")
    matrix = table.to_numpy()
    centre, spread = matrix.mean(axis=0), matrix.std(axis=0)
    slopes = np.linalg.lstsq((matrix - centre) / spread, response - response.mean())[0] / spread
    return {
        "intercept": float(response.mean() - centre @ slopes),
        **dict(zip(table, slopes.tolist(), strict=True)),
    }


def _solve_curve(curve: Curve, table: pd.DataFrame, response: Array) -> dict[str, float]:
    from scipy.optimize import least_squares

    matrix, start = table.to_numpy(), curve.start(table, response)
    _require_rows(len(table), len(start))
    guess = np.array(list(start.values()), float)
    if not np.isfinite(curve.function(guess, matrix)).all():
        raise InputError("The curve cannot be evaluated on these rows at its first guess.")
    solution = least_squares(lambda v: curve.function(v, matrix) - response, guess, x_scale="jac", ftol=1e-12)
    found = dict(zip(start, solution.x.tolist(), strict=True))
    if not (solution.success and np.isfinite(gradient := _evaluated(curve, found, matrix)[1]).all()):
        raise InputError("The fit did not converge: these rows do not pin the curve's coefficients down.")
    _require_independent(gradient, list(found))
    return found


def _evaluated(curve: Curve | None, coefficients: Mapping[str, float], matrix: Array) -> tuple[Array, Array]:
    """The trend on the fitted scale, and its gradient with respect to the coefficients."""
    vector = np.array(list(coefficients.values()))
    if curve is None:
        design = np.column_stack([np.ones(len(matrix)), matrix])
        return design @ vector, design
    steps = np.diag(1e-6 * np.maximum(np.abs(vector), 1))
    rises = [curve.function(vector + step, matrix) - curve.function(vector - step, matrix) for step in steps]
    return curve.function(vector, matrix), np.column_stack(rises) / (2 * np.diag(steps))
