"""What the fits of target = scale * F(groups) share, whether F is an explicit trend or a free curve.

Each has the exponents of its `scale` and `groups`, by input, with their `margins`. Its `precision` is the
inverse covariance of its `residuals`, allowing for the fit of the exponents. `left_out` is each row as
predicted without its label, to first order in the exponents. `surprises` says how far unseen rows miss F, on
the fit's scatter, and the standard deviation to expect.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from swelllib.regression import Array

EXACT = 1e-7  # smaller relative errors are the solver's own, and must not decide between fits


@dataclass(frozen=True, eq=False)
class Margins:
    """The 95 % uncertainty of exponents: the margin of `weights @ scale` is the norm of `weights @ .scale`.

    `scale` has a row for each input, and `groups` has such a matrix for each group.
    """

    scale: Array
    groups: Array


def bic(cost: float, coefficients: int, rows: int) -> float:
    """The Bayesian information criterion, from the negative log likelihood of the target in its own unit.

    The last factor is the small-sample correction of AICc, without which few rows favour many coefficients.
    """
    spare = rows - coefficients - 1
    return 2 * cost + coefficients * np.log(rows) * rows / spare if spare > 0 else np.inf


def without(precision: Array, terms: Array) -> Array:
    """The precision of residuals once the coefficients of `terms` are fitted too."""
    weighted = precision @ terms
    return precision - weighted @ inverse(terms.T @ weighted) @ weighted.T


def inverse(information: Array) -> Array:
    """A pseudo-inverse whose cut-off does not depend on the units of the coefficients."""
    sizes = np.sqrt(np.abs(np.diag(information))).clip(min=1e-150)
    products = np.outer(sizes, sizes)
    return np.linalg.pinv(information / products, rcond=1e-11, hermitian=True) / products


def standardised(precision: Array, residuals: Array) -> tuple[Array, Array]:
    """Each row's miss when it is left out, and the standard deviation expected of that."""
    diagonal = np.diag(precision).clip(min=1e-12 * precision.max())
    return precision @ residuals / diagonal, diagonal**-0.5


def misses_left_out(precision: Array, residuals: Array, labels: np.ndarray) -> Array:
    """Each residual as it would be had the rows with its label been left out of the fit."""
    misses = standardised(precision, residuals)[0]
    for label in np.flatnonzero(np.bincount(labels) > 1):
        rows = np.flatnonzero(labels == label)
        misses[rows] = inverse(precision[np.ix_(rows, rows)]) @ (precision[rows] @ residuals)
    return misses


def jackknife(changes: Array, labels: np.ndarray, spare_rows: int) -> Array:
    """95 % margins from the change in each coefficient as each row is left out (HC3), or each label.

    The wider is taken, since a few labels can agree by chance.
    """
    by_row = changes * stdtrit(max(spare_rows, 1), 0.975)
    names, places = np.unique(labels, return_inverse=True)
    if not 1 < len(names) < len(labels):
        return by_row
    by_label = np.zeros((len(names), len(changes)))
    np.add.at(by_label, places, changes.T)
    by_label *= stdtrit(len(names) - 1, 0.975) * np.sqrt(len(names) / (len(names) - 1))
    return max(by_row, by_label.T, key=lambda margins: float(np.linalg.norm(margins)))
