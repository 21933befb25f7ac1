"""Plain dimensions, such as M L^-1 T^-2, and how they are told from molar, litre and tesla."""

import re
from contextlib import suppress

from swelllib._vocabulary._errors import InputError
from swelllib._vocabulary._units._grammar import Factor, factors
from swelllib._vocabulary._units._names import BASES, Unit, product, spelled

_SI = dict(zip(BASES, ("kg", "m", "s", "K", "A", "mol", "cd"), strict=True))
_LETTERS = {"M": "kg", "L": "m", "T": "s", "Θ": "K", "θ": "K", "K": "K", "I": "A", "N": "mol", "F": "N"}
_WORDS = _SI | {"force": "N", "Theta": "K", "theta": "K"}


def plain_factors(text: str) -> list[Factor]:
    """The factors of a tidy `text` that holds nothing but dimensions. For any other text, none."""
    found: list[Factor] = []
    with suppress(InputError):
        for factor in factors(re.sub(r"[][]", "", text.replace("][", " ")), long_bar=True):
            found += [factor] if factor.name in _WORDS else factor.split(factor.name)
    names = [factor.name for factor in found]
    known = all(name in _LETTERS or name in _WORDS for name in names)
    # A repeated letter is an abbreviation (LL, MM), and M/L*T could be meant in two ways.
    repeated = re.search(r"([A-Z])\1", text)
    return found if known and not repeated and not re.search(r"/[^()]*\*", text) else []


def is_surely_plain(text: str) -> bool:
    """Whether `text` is dimensions that nobody would write as units.

    >>> [is_surely_plain(text) for text in ("L/T", "L^3", "length", "L", "1/T", "N/T", "ML")]
    [True, True, True, False, False, False, False]
    """
    powers = {factor.name: factor.power for factor in plain_factors(text)}
    if not powers or re.fullmatch(r"[A-Z]{2}|[A-Z]*[KNF][A-Z]*/[A-Z]\d", text):  # ML, KN/M3
        return False
    return bool(
        len(powers.keys() & set("MLT")) > 1
        or powers.keys() & {"Θ", "θ", *_WORDS}
        or abs(powers.get("L", 1)) != 1
        or (powers.keys() >= {"F", "L"})
        or re.fullmatch(r"[MLT]\^1", text)
    )


def plain_unit(text: str) -> Unit:
    """The SI unit of the dimension that a tidy `text` spells."""
    return product((spelled((_LETTERS | _WORDS)[f.name]), f.power) for f in plain_factors(text))
