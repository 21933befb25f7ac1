"""What a spelling stands for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

BASES = ("mass", "length", "time", "temperature", "current", "substance", "luminosity")
COUNT = "count"  # angles, cycles and bytes: no dimension, and yet no ratio of like quantities


@dataclass(frozen=True)
class Unit:
    """`size` SI units of the dimension `powers`. `remarks` say how a doubtful spelling was read."""

    size: float = 1.0
    exponents: Mapping[str, Fraction] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    shifted: Callable[[Any], Any] | None = None  # to SI, for a scale such as °C or dB

    @property
    def powers(self) -> dict[str, Fraction]:
        return {base: self.exponents[base] for base in BASES if base in self.exponents}

    @property
    def is_ratio(self) -> bool:
        """True for %, g/g and a pure number, but not for an angle or a count."""
        return not self.exponents

    @property
    def has_true_zero(self) -> bool:
        return self.shifted is None

    def to_si(self, values: Any) -> Any:
        """A number or an array in this unit, in SI units."""
        return self.shifted(values) if self.shifted else values * self.size

    def factor_to(self, other: "Unit") -> float | None:
        """How many of `other` make one of this unit, or None if they measure different things."""
        return _rounded(self.size / other.size) if self.powers == other.powers else None


def product(units: Iterable[tuple[Unit, Fraction]]) -> Unit:
    """The product of units, each to its power. A degree in a product is a difference, with no offset."""
    size, exponents = 1.0, dict[str, Fraction]()
    for unit, power in units:
        size *= unit.size ** float(power)
        for base, own in unit.exponents.items():
            exponents[base] = exponents.get(base, 0) + own * power
    return Unit(_rounded(size), {base: power for base, power in exponents.items() if power})


def _rounded(size: float) -> float:
    return float(f"{size:.15g}")  # so that g/cm3 is 1000 kg/m3, and not 999.9999999999999
