"""Which exponents the dimensions allow and the rows can tell apart."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

from swelllib._vocabulary import InputError
from swelllib.pi import Dimension, analyse
from swelllib.regression import Array

_LEAST_VARIATION = 1e-3  # a group that varies by less than 0.1 % is a constant, rounded


class NoProduct(InputError):
    """The dimensions of the columns allow no law at all."""


@dataclass(frozen=True, eq=False)
class Freedom:
    """Exact exponents of the inputs: a `scale` with the target's dimension, and the `groups` that vary.

    `undetermined` marks the inputs whose exponents could change with no effect on the fit.
    """

    scale: np.ndarray
    groups: np.ndarray
    undetermined: np.ndarray


def freedom_of(logs: pd.DataFrame, dimensions: dict[str, Dimension], target: str) -> Freedom:
    """What is left to search once the dimensions are satisfied. `logs` are centred."""
    # A header need not be a name that `analyse` accepts.
    variables = {f"x{place}": dimensions[name] for place, name in enumerate([target, *logs])}
    analysis, (dependent, *inputs) = analyse(variables), variables
    if dependent in analysis.unused:
        raise NoProduct(
            f"No product of {', '.join(logs)} has the dimension of {target!r} ({dimensions[target]}), so a "
            "variable or a physical constant is missing. Add a constant as in --set 'g=9.81 m/s2'."
        )
    with_target, *groups = np.array([[group.get(x, Fraction()) for x in inputs] for group in analysis.groups])
    freedom = Freedom(-with_target, *_varying(logs.to_numpy(), groups))
    if not len(freedom.groups) and not dimensions[target]:
        cause = (
            "is the same in every row" if groups else "does not exist: a variable or a constant is missing"
        )
        raise NoProduct(f"A dimensionless product of {', '.join(logs)} {cause}.")
    return freedom


def without_dimensions(logs: pd.DataFrame) -> Freedom:
    """Any product of powers, as if constants that the table lacks were there to cancel its dimension."""
    each = np.eye(logs.shape[1], dtype=int) * np.array(Fraction(1))
    return Freedom(0 * each[0], *_varying(logs.to_numpy(), each))


def _varying(logs: Array, groups: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The groups that vary independently of those before them, and the inputs caught up in the others."""
    varying, undetermined = np.empty((0, logs.shape[1]), object), np.zeros(logs.shape[1], bool)
    for group in groups:
        earlier, own = varying.astype(float), group.astype(float)
        unexplained = own - np.linalg.lstsq(logs @ earlier.T, logs @ own)[0] @ earlier
        if np.std(logs @ unexplained) > _LEAST_VARIATION:
            varying = np.vstack([varying, group])
        else:
            undetermined |= np.abs(unexplained) > 0.01
    return varying, undetermined
