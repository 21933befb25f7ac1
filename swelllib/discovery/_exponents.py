"""Fitted exponents as a reader wants them: normalised, with intervals and simple fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

import numpy as np
import pandas as pd

from swelllib.discovery._freedom import Freedom
from swelllib.pi import row_reduce
from swelllib.regression import Array

_LARGEST_DENOMINATOR = 6
WIDE = 0.25  # with a wider margin, an exponent does not single out a whole number or a half
UNDETERMINED = "not determined"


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
