r"""Find the exponents that collapse a target onto one product of dimensionless groups.

With :math:`N = \prod_i \Pi_i^{a_i}`, the "log" trend is ``slope * ln N + intercept`` and the "power" trend is
``exp(intercept) * N ** slope``. Either way only the ratios of the exponents affect the fit.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib import regression
from swelllib._vocabulary import InputError, require_choice
from swelllib.regression import Array, Curve, Fit, Mask, Terms, checked_terms, regress, term_table

__all__ = ["Calibration", "calibrate", "grid_search", "r2_map", "resample"]

_CELLS_AT_ONCE = 2_000_000  # bounds the memory of the vectorised searches


def _power_start(logs: pd.DataFrame, target: Array) -> dict[str, float]:
    """Search the exponents from the log-log solution, with the multiplier solved exactly at each step."""
    from scipy.optimize import least_squares

    positive = target > 0
    if positive.sum() < logs.shape[1] + 2:
        raise InputError(
            f"A power trend starts from the logarithm of the target, but only {positive.sum()} of its values "
            f"are positive and {logs.shape[1] + 2} are needed."
        )
    centred = (logs - logs.mean()).to_numpy()

    def multiplier(shape: Array) -> float:
        return float(shape @ target / (shape @ shape))

    def residuals(exponents: Array) -> Array:
        shape = np.exp(centred @ exponents)
        return multiplier(shape) * shape - target

    guess = list(regress(logs[positive], np.log(target[positive])).coefficients.values())[1:]
    exponents = least_squares(residuals, guess).x
    best = multiplier(np.exp(centred @ exponents))
    if not best > 0:
        raise InputError("A power trend is positive, but this target is mostly not.")
    return {"intercept": np.log(best) - logs.mean() @ exponents, **dict(zip(logs, exponents, strict=True))}


TRENDS = {"log": None, "power": Curve(lambda v, logs: np.exp(v[0] + logs @ v[1:]), _power_start)}


@dataclass(frozen=True, eq=False)
class Calibration:
    """Exponents and a trend from `calibrate` or `grid_search`. `r2` and `rmse` are on the fitted rows."""

    exponents: dict[str, float]
    slope: float
    intercept: float
    trend: str
    r2: float
    rmse: float
    _fit: Fit = field(repr=False)
    _groups: pd.DataFrame = field(repr=False)
    _target: Array = field(repr=False)
    _reference: str | None = field(repr=False)  # None when the exponents were given

    def number(self, groups: Terms) -> Array:
        """The single dimensionless number: the product of `groups` raised to the exponents."""
        return np.exp(_log_number(groups, self.exponents))

    def predict(self, groups: Terms) -> Array:
        """The target that the trend gives for `groups`."""
        return self._fit.predict(self._terms(groups))

    def prediction_interval(self, groups: Terms, level: float = 0.9) -> tuple[Array, Array]:
        """Bounds for one new test. Exponents that were given or taken from a grid count as exact."""
        return self._fit.prediction_interval(self._terms(groups), level)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """`estimate`, `lower` and `upper` for each fitted exponent (Fieller), the slope and the intercept."""
        return exponent_intervals(self._fit, self._reference or "slope", level)

    def cross_validate(self, by: ArrayLike | None = None) -> Array:
        """Each row's prediction with it, or its whole label in `by`, left out. Given exponents stay."""
        terms = term_table(self._terms(self._groups))

        def fit_and_predict(kept: Mask, left_out: Mask) -> Array:
            return regress(terms[kept], self._target[kept], curve=self._fit.curve).predict(terms[left_out])

        return regression.cross_validate(fit_and_predict, len(terms), by)

    def _terms(self, groups: Terms) -> Terms:
        return log_groups(groups) if self._reference else {"slope": _log_number(groups, self.exponents)}


def calibrate(
    groups: Terms,
    target: ArrayLike,
    *,
    trend: str = "log",
    exponents: Mapping[str, float] | None = None,
    reference: str | None = None,
) -> Calibration:
    """Fit a trend of `target` on a power product of named, positive `groups`.

    Without `exponents` the exact optimum is found, scaled so that the group `reference` (by default the last)
    has the exponent 1. With them, only the slope and the intercept are fitted.

    >>> x, y = np.array([1.0, 2, 3, 4, 5]), np.array([2.0, 1, 4, 3, 7])
    >>> best = calibrate({"x": x, "y": y}, 2 * np.log(x**3 * y) + 5)
    >>> round(best.exponents["x"], 6), round(best.slope, 6), round(best.intercept, 6)
    (3.0, 2.0, 5.0)
    """
    logs = log_groups(groups)
    if exponents is None:
        reference = reference or logs.columns[-1]
        if reference not in logs:
            raise InputError(f"The reference '{reference}' is not one of the groups: {', '.join(logs)}.")
        terms: Terms = logs
    else:
        reference, terms = None, {"slope": _log_number(groups, exponents)}
        if len(logs) > 2 and np.ptp(terms["slope"]) == 0:
            raise InputError("With these exponents the number is constant, so it cannot explain the target.")
    fit = regress(terms, target, curve=_curve(trend))
    slope, fitted = fit.coefficients[reference or "slope"], fit.predict(terms)
    if exponents is None:
        if abs(slope) <= 1e-12 * max(abs(fit.coefficients[name]) for name in logs):
            raise InputError(f"'{reference}' has no effect on the target: choose another reference group.")
        exponents = {name: fit.coefficients[name] / slope for name in logs}
    measured = np.asarray(target, float)
    scores = regression.r2(measured, fitted), regression.rmse(measured, fitted)
    intercept = fit.coefficients["intercept"]
    return Calibration(
        dict(exponents), slope, intercept, trend, *scores, fit, term_table(groups), measured, reference
    )


def r2_map(groups: Terms, target: ArrayLike, grid: Mapping[str, ArrayLike], *, trend: str = "log") -> Array:
    """R2 for every combination of the exponents in `grid`: one axis per group, in the order of `grid`.

    A combination that makes the number constant, such as all zeros, explains nothing and gets 0.
    """
    logs, response = checked_terms(log_groups(groups), target, as_one=True)
    logs -= logs.iloc[0]  # so that a constant group has no variance at all
    candidates = _candidates(logs, grid)
    if _curve(trend) is None:
        covariance = np.cov(np.column_stack([logs[list(grid)], response]), rowvar=False)
        scores = _squared_correlation(covariance, candidates)
    else:  # a curved trend has no shortcut: one fit per cell
        cells = [dict(zip(grid, cell, strict=True)) for cell in candidates.T]
        scores = np.array(
            [calibrate(groups, target, trend=trend, exponents=c).r2 if any(c.values()) else 0 for c in cells]
        )
    return scores.reshape([np.size(values) for values in grid.values()])


def grid_search(
    groups: Terms, target: ArrayLike, grid: Mapping[str, ArrayLike], *, trend: str = "log"
) -> Calibration:
    """Buzzi's method: the best cell of `r2_map`. Of ties, such as (3, 1) and (6, 2), the first wins."""
    scores = r2_map(groups, target, grid, trend=trend)
    cell = np.unravel_index(_first_best(scores.ravel()), scores.shape)
    exponents = {name: float(np.ravel(grid[name])[i]) for name, i in zip(grid, cell, strict=True)}
    return calibrate(groups, target, trend=trend, exponents=exponents)


def resample(
    groups: Terms,
    target: ArrayLike,
    size: int,
    *,
    draws: int = 1000,
    seed: int = 0,
    grid: Mapping[str, ArrayLike] | None = None,
) -> pd.DataFrame:
    """Calibrate the log trend on `draws` random sets of `size` tests, and score each on the tests left out.

    Each draw takes the exact optimum, or the best cell of `grid`. The result has one row per draw: `r2` on
    the tests drawn and `held_out_rmse` on the rest. Both are NaN for a draw whose groups are constant or
    collinear, and `held_out_rmse` is NaN when no test is left out.
    """
    logs, response = checked_terms(log_groups(groups), target)
    rows, count = logs.shape
    if not count + 2 <= size <= rows or draws < 1:
        raise InputError(
            f"Cannot make {draws} draws of {size} tests: a draw takes from {count + 2} to {rows}."
        )
    data = np.column_stack(
        [logs[list(logs if grid is None else _require_one_per_group(logs, grid))], response]
    )
    spread = data.std(axis=0)
    data = (data - data.mean(axis=0)) / spread
    candidates = None if grid is None else _candidates(logs, grid) * spread[:-1, None]
    batch = max(1, _CELLS_AT_ONCE // max(rows, 0 if candidates is None else candidates.shape[1]))
    generator, scores = np.random.default_rng(seed), []
    for done in range(0, draws, batch):
        lots = generator.random((min(batch, draws - done), rows))
        drawn = lots <= np.sort(lots, axis=1)[:, size - 1, None]
        scores.append(_score_draws(data, drawn.astype(float), size, candidates))
    return pd.DataFrame(np.concatenate(scores) * [1, spread[-1]], columns=["r2", "held_out_rmse"])


def _score_draws(data: Array, drawn: Array, size: int, candidates: Array | None) -> Array:
    """Every draw's fit at once, from its means and covariance. `data` is standardised over all rows."""
    rows, width = data.shape
    means = drawn @ data / size
    products = (data[:, :, None] * data[:, None, :]).reshape(rows, -1)
    covariance = (drawn @ products / size).reshape(-1, width, width) - means[:, :, None] * means[:, None, :]
    between, along, variance = covariance[:, :-1, :-1], covariance[:, :-1, -1], covariance[:, -1, -1]
    slopes, solvable = _solve_all(between, along)
    with np.errstate(all="ignore"):  # unsolvable draws are masked below
        if candidates is not None:
            best = candidates.T[_first_best(_squared_correlation(covariance, candidates))]
            slopes = (
                best * ((best * along).sum(axis=1) / np.einsum("di,dij,dj->d", best, between, best))[:, None]
            )
        explained = np.einsum("di,di->d", slopes, along)
        # The squared error over all rows follows from their moments; the drawn rows' share is then taken off.
        weights = np.column_stack([-slopes, np.ones(len(slopes))])
        offset = np.einsum("di,di->d", weights, means)
        total = np.einsum("di,di->d", weights @ (data.T @ data), weights) + rows * offset**2
        held_out = (total - size * (variance - explained)).clip(min=0) / (rows - size or np.nan)
        scores = np.column_stack([explained / variance, np.sqrt(held_out)])
    scores[~solvable | (variance < 1e-12)] = np.nan
    return scores


def _solve_all(matrices: Array, vectors: Array) -> tuple[Array, Mask]:
    """Gauss-Jordan on a stack of covariances: numpy.linalg.solve would stop at the first singular one."""
    system = np.concatenate([matrices, vectors[:, :, None]], axis=2).transpose(1, 2, 0).copy()
    solvable = np.ones(len(vectors), bool)
    for k in range(len(system)):
        solvable &= system[k, k] > 1e-10
        pivot_row = system[k] / np.where(solvable, system[k, k], 1)
        system -= system[:, k, None] * pivot_row
        system[k] = pivot_row
    return system[:, -1].T, solvable


def _squared_correlation(covariance: Array, candidates: Array) -> Array:
    """R2 of each column of exponents, from the covariance of (log groups, target) or a stack of such."""
    explained = (covariance[..., -1, :-1] @ candidates) ** 2
    between, variance = covariance[..., :-1, :-1], covariance[..., -1, -1, None]
    spread = ((between @ candidates) * candidates).sum(axis=-2)
    varies = spread > 1e-12 * (np.diagonal(between, axis1=-2, axis2=-1) @ candidates**2)  # groups may cancel
    return np.divide(
        explained, spread * variance, out=np.zeros_like(explained), where=varies & (variance > 0)
    )


def _first_best(scores: Array) -> np.intp:
    return np.argmax(scores >= scores.max(axis=-1, keepdims=True) - 1e-9, axis=-1)


def _candidates(logs: pd.DataFrame, grid: Mapping[str, ArrayLike]) -> Array:
    axes = [np.ravel(np.asarray(values, float)) for values in _require_one_per_group(logs, grid).values()]
    if not all(axis.size and np.isfinite(axis).all() for axis in axes):
        raise InputError("The grid needs at least one exponent for each group, and finite ones only.")
    return np.stack(np.meshgrid(*axes, indexing="ij", copy=False)).reshape(len(axes), -1)


def _require_one_per_group(logs: pd.DataFrame, exponents: Mapping[str, ArrayLike]) -> Mapping[str, ArrayLike]:
    if set(exponents) != set(logs):
        raise InputError(f"The groups are {', '.join(logs)}, but exponents are for {', '.join(exponents)}.")
    return exponents


def exponent_intervals(fit: Fit, reference: str, level: float) -> pd.DataFrame:
    plain, slope = fit.intervals(level), fit.coefficients[reference]
    ratios = [
        (name, (fit.coefficients[name] / slope, *fit.ratio_interval(name, reference, level)))
        for name in fit.terms
        if name != reference
    ]
    rows = [*ratios, ("slope", tuple(plain.loc[reference])), ("intercept", tuple(plain.loc["intercept"]))]
    return pd.DataFrame([values for _, values in rows], [name for name, _ in rows], plain.columns)


def _curve(trend: str) -> Curve | None:
    require_choice("trend", trend, TRENDS)
    return TRENDS[trend]


def log_groups(groups: Terms) -> pd.DataFrame:
    table = term_table(groups)
    matrix = table.to_numpy()
    for row, column in np.argwhere((matrix <= 0) | ~np.isfinite(matrix))[:1]:
        raise InputError(
            f"Value {row + 1} of '{table.columns[column]}' is {matrix[row, column]:g}, "
            "but a group must be a positive number to have a logarithm."
        )
    return pd.DataFrame(np.log(matrix), columns=table.columns)


def _log_number(groups: Terms, exponents: Mapping[str, float]) -> Array:
    logs = log_groups(groups)
    _require_one_per_group(logs, exponents)
    return logs[list(exponents)].to_numpy() @ np.array(list(exponents.values()), float)
