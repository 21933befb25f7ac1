"""Exponents: those that the dimensions allow, and fitted ones with their intervals and simple fractions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

import numpy as np
import pandas as pd

from swelllib._vocabulary import InputError
from swelllib.pi import Dimension, analyse, row_reduce
from swelllib.regression import Array

_LEAST_VARIATION = 1e-3  # a group that varies by less than 0.1 % is a constant, rounded
_LARGEST_DENOMINATOR = 6
WIDE = 0.25  # with a wider margin, an exponent does not single out a whole number or a half
UNDETERMINED = "not determined"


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


@dataclass(frozen=True, eq=False)
class Product:
    """The exponents of one product, by input. `pinned` ones were set, and `fitted` ones are free.

    `spread` is as in `Margins`.
    """

    estimate: Array
    spread: Array
    simple: np.ndarray
    pinned: Sequence[int]
    fitted: np.ndarray

    @property
    def margin(self) -> Array:
        return np.linalg.norm(self.spread, axis=1)

    @property
    def is_vague(self) -> bool:
        return bool((self.margin > WIDE * np.maximum(1, np.abs(self.estimate))).any())

    @property
    def is_simple(self) -> bool:
        """Whether the fractions lie within the intervals, widened since there are several."""
        return bool((np.abs(self.simple.astype(float) - self.estimate) <= 1.5 * self.margin + 0.01).all())

    @property
    def denominator(self) -> int:
        return lcm(*(fraction.denominator for fraction in self.simple))

    def __pow__(self, power: int) -> "Product":
        return combined([self], np.array([power]), self.simple * power)

    def whole(self) -> "Product":
        """The least power of it whose simple exponents are whole numbers."""
        return self**self.denominator

    def table(self, freedom: Freedom, names: Sequence[str]) -> pd.DataFrame:
        """A row for each input, as `Discovery` documents."""
        notes = {
            f"{UNDETERMINED}: does not vary independently": freedom.undetermined,
            **{
                f"set to {value}": np.isin(range(len(names)), self.pinned) & (self.simple == value)
                for value in self.simple[list(self.pinned)]
            },
            "fixed by the dimensions": ~self.fitted,
            f"{UNDETERMINED}: lost in the scatter": self.margin > np.maximum(np.abs(self.estimate), 0.5),
            "could be zero": np.abs(self.estimate) <= self.margin + 1e-6,
        }
        estimate, margin = self.estimate + 0.0, np.where(freedom.undetermined, np.nan, self.margin)
        columns = {"estimate": estimate, "lower": estimate - margin, "upper": estimate + margin}
        note = np.select(list(notes.values()), list(notes), "")
        return pd.DataFrame(columns | {"simple": self.simple, "note": note}, list(names))


def product(
    estimate: Array, spread: Array, freedom: Freedom, pinned: Mapping[int, int], is_scale: bool = False
) -> Product:
    """A group, or a scale, with some exponents `pinned` to a value."""
    margin = np.linalg.norm(spread, axis=1)
    simple, fitted = freedom.scale * is_scale, np.zeros(len(estimate), bool)
    # Only as many exponents are rounded as are free. The rest follow, which keeps the dimensions exact.
    for pivot, row in row_reduce(freedom.groups.tolist(), [*pinned, *range(len(estimate))]).items():
        value = Fraction(pinned[pivot]) if pivot in pinned else _simple(estimate[pivot], margin[pivot])
        simple = simple + (value - simple[pivot]) * np.array(row)
        fitted |= np.array(row, bool) & (pivot not in pinned)
    estimate = np.where(fitted, estimate, simple.astype(float))
    return Product(estimate, spread * fitted[:, None], simple, [*pinned], fitted)


def combined(groups: Sequence[Product], powers: Array, simple: np.ndarray) -> Product:
    """The product of the groups to these powers, whose fractions are `simple`."""
    parts = [(group, power) for group, power in zip(groups, powers, strict=True) if abs(power) > 1e-3]
    fitted = np.any([group.fitted for group, _ in parts], axis=0)
    estimate = simple.astype(float) + sum(p * (g.estimate - g.simple.astype(float)) for g, p in parts)
    pinned = [place for group, _ in parts for place in group.pinned if not fitted[place]]
    return Product(estimate, np.sum([p * g.spread for g, p in parts], axis=0), simple, pinned, fitted)


def normalised(estimate: Array, spread: Array, freedom: Freedom) -> Product:
    """Any power of a number collapses as well, so set to 1 the first exponent that is clearly not zero."""
    clarity = np.abs(estimate) / (np.linalg.norm(spread, axis=1) + 1e-6 * np.abs(estimate).max())
    reference = int(np.argmax(np.minimum(clarity, 3) * np.where(freedom.undetermined, 1e-3, 1)))
    ratios = estimate / estimate[reference]
    spread = (spread - np.outer(ratios, spread[reference])) / estimate[reference]
    return product(ratios, spread, freedom, {reference: 1})


def _simple(value: float, margin: float) -> Fraction:
    """A whole number or a half if the margin holds one. Otherwise the nearest fraction, with the miss
    multiplied by the denominator: -1.44 is -3/2 and 0.79 is 4/5.
    """
    fractions = [Fraction(round(value * bottom), bottom) for bottom in range(1, _LARGEST_DENOMINATOR + 1)]
    plain = [fraction for fraction in fractions[:2] if abs(value - fraction) <= margin]
    return plain[0] if plain else min(fractions, key=lambda f: abs(value - f) * f.denominator)
