"""A unit, and the one that a name means: from units.toml if it is common, or from Pint if spelled out.

Pint reads any prefix on any of a thousand names, with or without an s, so that nearly every short text is
some unit to it. It is asked only about whole words and a list of symbols.
"""

import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swelllib._vocabulary._units._grammar import factors

if TYPE_CHECKING:
    import pint

BASES = ("mass", "length", "time", "temperature", "current", "substance", "luminosity")
COUNT = "count"  # angles, cycles and bytes: no dimension, and yet no ratio of like quantities
TABLE = tomllib.loads(Path(__file__).with_name("units.toml").read_text(encoding="utf-8"))
_SHORTEST_WORD = 4
_PREFIXES = {
    **{"a": 1e-18, "f": 1e-15, "p": 1e-12, "n": 1e-9, "µ": 1e-6, "m": 1e-3, "c": 1e-2, "d": 1e-1},
    **{"da": 1e1, "h": 1e2, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15, "E": 1e18},
}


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


def _by_spelling(table: dict[str, Any]) -> dict[str, Any]:
    return {spelling: value for spellings, value in table.items() for spelling in spellings.split()}


REFUSED: dict[str, str] = _by_spelling(TABLE["refused"])
_DEFINITIONS: dict[str, str] = _by_spelling(TABLE["units"])
_ZEROS = _by_spelling({"°C degC celsius": 273.15, "°F degF fahrenheit": 459.67})  # above absolute zero
_RARE = frozenset(TABLE["rare"].split())
_JOINED = TABLE["joined"].split()
_PREFIXED = {
    letter + symbol: (_PREFIXES[prefix], symbol)
    for prefixes, symbols in TABLE["prefixes"].items()
    for prefix in prefixes.split()
    for letter in (["µ", "u"] if prefix == "µ" else [prefix])
    for symbol in symbols.split()
}
_ANY_CASE = {symbol.lower(): symbol for symbol in TABLE["any_case"].split()}


def is_listed(name: str) -> bool:
    """Whether units.toml has a word on `name`, so that it is not to be split."""
    return name in REFUSED or name in _RARE or name in _PREFIXED or bool(common(name))


def common(name: str) -> Unit | None:
    """The unit called `name`, if it can be told without Pint."""
    return _look_up(name, rare=False)


def named(name: str) -> Unit | None:
    """The unit called `name`, if there is one."""
    return _look_up(name, rare=True) or _spelled_out(name)


def _look_up(name: str, rare: bool) -> Unit | None:
    if name in _DEFINITIONS:
        return _defined(name)
    if name in _RARE:
        return _from_pint(name) if rare else None
    if name in _PREFIXED:
        size, symbol = _PREFIXED[name]
        unit = _look_up(symbol, rare) if symbol in _DEFINITIONS or rare else None
        return unit and Unit(size * unit.size, unit.exponents)
    if (symbol := _ANY_CASE.get(name.lower(), name)) != name:
        return _look_up(symbol, rare)
    words = (name.lower(), _singular(name.lower()))
    return next((_defined(w) for w in words if len(w) >= _SHORTEST_WORD and w in _DEFINITIONS), None)


def _singular(word: str) -> str:
    return word if word.endswith("ss") else word.removesuffix("s")


@cache
def _defined(name: str) -> Unit:
    number, _, text = _DEFINITIONS[name].partition(" ")
    unit = Unit(1.0, {text: Fraction(1)}) if text in (*BASES, COUNT) else spelled(text or "1")
    unit = Unit(float(number) * unit.size, unit.exponents)
    if zero := _ZEROS.get(name):
        return replace(unit, shifted=lambda values: (values + zero) * unit.size)
    return unit


@cache
def spelled(text: str) -> Unit:
    """The unit of a `text` of ours, which holds common names only."""
    found = [(common(factor.name), factor.power) for factor in factors(text, long_bar=False)]
    return product((unit, power) for unit, power in found if unit)


def pieces(name: str) -> list[str] | None:
    """The symbols that were run together in `name`, if one way to split it has fewer than all others.

    >>> pieces("kNm"), pieces("mPas"), pieces("mass")
    (['kN', 'm'], ['mPa', 's'], None)
    """
    ways = sorted(_splits(name, ()), key=len)
    return list(ways[0]) if ways and (len(ways) == 1 or len(ways[0]) < len(ways[1])) else None


def _splits(rest: str, taken: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    if not rest:
        yield taken
    elif len(taken) < 3:
        for symbol in _JOINED:
            if rest.startswith(symbol) and symbol not in taken:
                yield from _splits(rest.removeprefix(symbol), (*taken, symbol))


@cache
def _pint() -> tuple["pint.UnitRegistry[Any]", frozenset[str]]:
    """The registry, and its names before use has added prefixed ones to them."""
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry()
    return registry, frozenset(registry)


def _spelled_out(name: str) -> Unit | None:
    """A word of Pint's, with a prefix only if that is spelled out too: kilometres, but not pinch."""
    if len(name) < _SHORTEST_WORD or _singular(name.lower()) in TABLE["misleading"].split():
        return None
    registry, names = _pint()
    for word in (name, name.lower()) if name.isalpha() and (name.istitle() or name.isupper()) else (name,):
        stems = {word, _singular(word)}
        for stem in sorted(stems & names):
            if len(stem) >= _SHORTEST_WORD or stem in _RARE and stem.islower() and len(stem) > 2:
                return _from_pint(stem)
        for prefix, unit, _ in registry.parse_unit_name(word):
            if prefix and word.startswith(prefix) and (base := named(word.removeprefix(prefix))):
                is_word = len(word.removeprefix(prefix)) > 2 and base.has_true_zero
                size = registry.Quantity(1.0, prefix + unit).m_as(unit) if is_word else None
                return Unit(size * base.size, base.exponents) if size else None
    return None


@cache
def _from_pint(name: str) -> Unit | None:
    registry, _ = _pint()

    def to_si(values: Any) -> Any:
        return registry.Quantity(values, registry.get_name(name)).to_base_units().magnitude

    dimension = registry.get_dimensionality(registry.get_name(name))
    exponents = {base.strip("[]"): Fraction(str(power)) for base, power in dimension.items()}
    # Gaussian units have half powers that no SI unit cancels, and a pixel has a dimension of its own.
    if any(base not in BASES or power.denominator > 1 for base, power in exponents.items()):
        return None
    exponents = exponents or {COUNT: Fraction(1)}
    if zero := to_si(0.0):
        return Unit(to_si(1.0) - zero if "temperature" in exponents else 1.0, exponents, shifted=to_si)
    return Unit(to_si(1.0), exponents)
