"""A spelling as a list of names and powers. What a name means is not known here."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from swelllib._vocabulary._errors import InputError

_LONGEST = 80
_HIGHEST_POWER = 24
_PHRASES = [
    (r"(?i)(?:\bdeg(?:ree)?s?\.?|°) ?C(?:elsius|entigrade)?\b|\b(?-i:oC)\b", "°C"),
    (r"(?i)(?:\bdeg(?:ree)?s?\.?|°) ?F(?:ahrenheit)?\b|\b(?-i:oF)\b", "°F"),
    (r"(?:\b[Dd]eg(?:ree)?s?\.?|°) ?(?:(K)(?:elvin)?|(R)(?:ankine)?)\b", r"°\1\2"),
    (r"(?i)\b(?:sq\.? ?|square )([cmk]?m|ft|in|yd|mi|met(?:re|er)s?|f(?:oo|ee)t|inch(?:es)?)\b", r"\1^2"),
    (r"(?i)\b(?:cu\.? ?|cubic )([cm]?m|ft|in|yd|met(?:re|er)s?|f(?:oo|ee)t|inch(?:es)?)\b", r"\1^3"),
    (r"\b([cm]?m|in|ft)(?: of | )?H2O\b", r"(\1 water_column)"),
    (r"\b([cm]?m|in|ft)(?: of | )?Hg\b", r"(\1 mercury_column)"),
    (r"mol ?\(?(?:\+|c)\)?(?=[ /k]|$)", "mol"),  # cmol(+)/kg: moles of charge
    (r"^(?:wt|vol|mass|mol)[. -]{0,2}%$|^% ?\(?(?:wt|vol|w/w|v/v)\)?\.?$", "%"),
    (r"^r(?=/min|/s| min)", "rev"),
    (r" ?√(\w+)", r" \1^0.5"),
    (r" per ", "/"),
    (r"^(?:per |/)", "1/"),
    (r"(?<=[a-z])\.(?=/|$)", ""),
]
_NUMBER = r"[-+]?\d*\.?\d+"
_FACTOR = re.compile(
    rf"""(?: (?P<name> [^\W\d]\w*_\w+ | [%‰] | (?:[^\W\d]|°)+ | 1(?=\s*(?:[/*)]|$)) ) | (?P<close> \) ) )
         (?: \s*\^\s* (?: \(\s*(?P<ratio>[-+]?\d+(?:\.\d+|/[1-9]\d*)?)\s*\) | (?P<power>{_NUMBER}) )
           | (?P<suffix>-?(?:0\.\d+|[1-9]\d*(?:\.\d+)?)) )?""",
    re.VERBOSE,
)
_POWER_OF_TEN = re.compile(r"(?:10\^|10(?=-)|1[eE])\(?([-+]?\d\d?)\)?[ *]*(?=[^\W\d])")
_ROUND_NUMBER = re.compile(r"1(0+) ?(?=[^\W\d])")


class Factor(NamedTuple):
    """`name` to the power `own`, in a part of the spelling that is itself raised to the power `outer`.

    In kg/m3 the metre has 3 and -1. The two differ once a name is split: kg/ms2 is kg/(m s2).
    """

    name: str
    own: Fraction = Fraction(1)
    outer: Fraction = Fraction(1)

    @property
    def power(self) -> Fraction:
        return self.own * self.outer

    def split(self, symbols: Iterable[str]) -> list["Factor"]:
        """As the `symbols` that were run together in its name. A power belongs to the last alone."""
        *first, last = symbols
        return [*(Factor(symbol, outer=self.outer) for symbol in first), self._replace(name=last)]


def tidy(text: str) -> str:
    """`text` with plain digits, signs and operators.

    >>> tidy(" kN·m⁻³ ")
    'kN.m-3'
    """
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).replace("**", "^")
    return " ".join(text.translate(str.maketrans("−–—·⋅∙•×{}⁄", "---....*()/")).split())


@lru_cache(maxsize=1024)
def factors(text: str, long_bar: bool) -> list[Factor]:
    """The factors of a tidy `text`. With `long_bar`, J/kg K is J/(kg K). A power of ten is named "10"."""
    if len(text) > _LONGEST:
        raise InputError("it is too long")
    for pattern, plain in _PHRASES:
        text = re.sub(pattern, plain, text)
    found, rest = _product(text.replace("μ", "µ"), long_bar)
    if rest:
        raise InputError("its parentheses do not match")
    if too_high := [factor.power for factor in found if abs(factor.power) > _HIGHEST_POWER]:
        raise InputError(f"a power of {too_high[0]} is too high")
    return [factor for factor in found if factor.name != "1"]


def _product(text: str, long_bar: bool, below: bool = False) -> tuple[list[Factor], str]:
    """The factors up to the end or a closing parenthesis, and the text that is left."""
    found: list[Factor] = []
    sign = Fraction(1)
    while True:
        # A round number stands only below the bar, as in meq/100g. "Swell (100 kPa)" gives a load.
        if (below or sign < 0) and (number := _ROUND_NUMBER.match(text)):
            found.append(Factor("10", Fraction(len(number[1])), sign))
            text = text[number.end() :]
        elif number := _POWER_OF_TEN.match(text):
            found.append(Factor("10", Fraction(number[1]), sign))
            text = text[number.end() :]
        inner = None
        if text.startswith("("):
            inner, text = _product(text[1:].lstrip(), long_bar, below=sign < 0)
        match = _FACTOR.match(text)
        if not match or (inner is None) == bool(match["close"]):
            raise InputError("write it like kN/m3, J/(kg K) or MPa*m^0.5, with - for a pure number")
        power = Fraction(match["ratio"] or match["power"] or match["suffix"] or 1).limit_denominator(10**6)
        if inner is None:
            found.append(Factor(match["name"], power, sign))
        else:
            found += [Factor(name, own, outer * sign * power) for name, own, outer in inner]
        text = text[match.end() :].lstrip()
        if not text or text[0] == ")":
            return found, text
        if text[0] == "/":
            sign = Fraction(-1)
        elif not long_bar or "/" in text:
            if sign < 0 and text[0] != "*":
                raise InputError("put all that follows the / in parentheses, as in J/(kg K)")
            sign = Fraction(1)
        text = text[1:].lstrip() if text[0] in "*/.-" else text
