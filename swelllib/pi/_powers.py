"""Dimensions and groups: both are products of powers with exact exponents."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from swelllib._vocabulary import InputError, read_unit
from swelllib.pi._familiar import familiar_name
from swelllib.pi._notation import latex_product, text_power, text_product
from swelllib.pi._products import Powers, read_product

BASE_SYMBOLS = {
    "mass": "M",
    "length": "L",
    "time": "T",
    "temperature": "Θ",
    "current": "I",
    "substance": "N",
    "luminosity": "J",
}


class Dimension(Powers):
    """Exponents of "mass", "length", "time" and so on. Empty, and so false, for a pure number."""

    def _symbols(self) -> list[tuple[str, Fraction]]:
        return [(symbol, self[base]) for base, symbol in BASE_SYMBOLS.items() if base in self]

    def __repr__(self) -> str:
        return " ".join(text_power(symbol, power) for symbol, power in self._symbols()) or "1"

    def _repr_latex_(self) -> str:
        factors = (rf"\mathsf{{{s}}}" + ("" if p == 1 else f"^{{{p}}}") for s, p in self._symbols())
        return "$" + (r"\,".join(factors) or "1") + "$"


class Group(Powers):
    """A product of powers of variables, made from text or from a mapping of names to exponents.

    >>> Group("T*(g/L)^(1/2)") ** 2 == {"T": 2, "g": 1, "L": -1}
    True
    """

    def __init__(self, powers: str | Mapping[str, Any]) -> None:
        if not isinstance(powers, str | Mapping):
            raise InputError(f'A group is text such as "dh/h0" or a dict of exponents, not {powers!r}.')
        super().__init__(read_product(powers) if isinstance(powers, str) else powers)
        self._dimensions: Mapping[str, Dimension] = {}

    @property
    def name(self) -> str | None:
        """What the group is usually called. Only a group from an `Analysis` knows its units and can say."""
        return familiar_name(self, self._dimensions)

    @property
    def latex(self) -> str:
        """The group as LaTeX, without dollar signs."""
        return latex_product(self)

    def __repr__(self) -> str:
        return text_product(self)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"


def dimension(unit: str) -> Dimension:
    """The dimension of a unit, or of powers of M, L and T. Percentages, angles, "-" and "" are pure numbers.

    >>> dimension("MPa*m^0.5"), dimension("L/T^2")
    (M L^(-1/2) T^-2, L T^-2)
    """
    return Dimension(read_unit(unit).powers)
