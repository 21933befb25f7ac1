"""The algebra of a Gaussian process, for any covariance. It knows nothing of soils or of units.

The standard reference is Rasmussen and Williams (2006), Gaussian Processes for Machine Learning.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from swelllib.regression import Array

Covariance: TypeAlias = Callable[[Array], tuple[Array, Callable[[Array], Array]]]
"""From parameters to the covariance of the rows, noise included, and a function for the chain rule: given
`Posterior.sensitivity` S, it returns the sum of S times the covariance's derivative, for each parameter."""


def squared_distances(first: Array, second: Array) -> Array:
    """Between each row of `first` and each row of `second`, or of each pair in two stacks of them."""
    lengths = (first**2).sum(axis=-1)[..., None] + (second**2).sum(axis=-1)[..., None, :]
    return np.maximum(lengths - 2 * first @ second.swapaxes(-1, -2), 0)


def matern(squared: Array) -> tuple[Array, Array]:
    """The Matern 5/2 correlation at these squared distances, and its slope against them.

    >>> [value.round(4).item() for value in matern(np.array(1.0))]  # (1 + √5 + 5/3) exp(-√5)
    [0.524, -0.2882]
    """
    root = np.sqrt(5 * squared)
    decay = np.exp(-root)
    near = (1 + root) * decay
    return near + 5 / 3 * squared * decay, -5 / 6 * near


def weighted_scatter(points: Array, weights: Array) -> Array:
    """The sum over pairs of rows of weight × (difference)(difference)ᵀ, for symmetric `weights`.

    This is the chain rule from squared distances to whatever stretches or turns the points.
    """
    return 2 * ((points.T * weights.sum(axis=1)) @ points - points.T @ weights @ points)


class Posterior:
    """A process with zero mean, once it has seen `values`, whose `covariance` includes their noise."""

    def __init__(self, covariance: Array, values: Array) -> None:
        self._factor, failed = lapack.dpotrf(covariance, lower=True)
        if failed:
            raise np.linalg.LinAlgError("The covariance is not positive definite.")
        self.values = values
        self.weights = self.solve(values)

    @property
    def volume(self) -> float:
        """Half the logarithm of the covariance's determinant."""
        return float(np.log(np.diag(self._factor)).sum())

    def solve(self, right: Array) -> Array:
        """The inverse of the covariance times `right`."""
        return lapack.dpotrs(self._factor, right, lower=True)[0]

    @property
    def cost(self) -> float:
        """The negative logarithm of the marginal likelihood."""
        return float(self.values @ self.weights + len(self.values) * np.log(2 * np.pi)) / 2 + self.volume

    @cached_property
    def precision(self) -> Array:
        """The inverse of the covariance."""
        lower = lapack.dpotri(self._factor, lower=True)[0]
        whole = lower + lower.T
        np.fill_diagonal(whole, np.diag(lower))
        return whole

    @property
    def sensitivity(self) -> Array:
        """The derivative of `cost` with respect to each element of the covariance."""
        return (self.precision - np.outer(self.weights, self.weights)) / 2

    def predict(self, cross: Array, prior: ArrayLike) -> tuple[Array, Array]:
        """The mean and variance at new rows, from their covariance with the known rows and their own."""
        explained = lapack.dtrtrs(self._factor, cross.T, lower=True)[0]
        return cross @ self.weights, np.maximum(np.asarray(prior) - (explained**2).sum(axis=0), 0)

    def left_out(self, groups: ArrayLike | None = None) -> tuple[Array, Array]:
        """Each value less its prediction without that row, or its group, and the variance expected of that.

        This is exact for the given covariance, and takes no further fit.
        """
        variances = 1 / np.diag(self.precision)
        residuals = self.weights * variances
        if groups is not None:
            labels, counts = np.unique(groups, return_counts=True)
            for label in labels[counts > 1]:
                rows = np.flatnonzero(np.asarray(groups) == label)
                spread = np.linalg.inv(self.precision[np.ix_(rows, rows)])
                residuals[rows], variances[rows] = spread @ self.weights[rows], np.diag(spread)
        return residuals, variances


def most_probable(
    covariance: Covariance, values: Array, centre: Array, spread: Array, bounds: tuple[float, float]
) -> Array:
    """The parameters that make `values` most probable, by L-BFGS, with a normal prior on each."""
    from scipy.optimize import minimize

    def cost(parameters: Array) -> tuple[float, Array]:
        matrix, chain = covariance(parameters)
        try:
            posterior = Posterior(matrix, values)
        except np.linalg.LinAlgError:  # a trial step went too far; the search then shortens it
            return 1e12, np.zeros_like(parameters)
        away = (parameters - centre) / spread
        return posterior.cost + float(away @ away) / 2, chain(posterior.sensitivity) + away / spread

    options, limits = {"maxiter": 100, "ftol": 1e-8}, [bounds] * len(centre)
    return minimize(cost, centre, jac=True, method="L-BFGS-B", bounds=limits, options=options).x
