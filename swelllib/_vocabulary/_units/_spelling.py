"""One spelling as a unit, with each name read in the light of the names beside it."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from swelllib._vocabulary._errors import InputError
from swelllib._vocabulary._units._grammar import Factor, factors
from swelllib._vocabulary._units._names import (
    REFUSED,
    TABLE,
    Unit,
    common,
    is_listed,
    named,
    pieces,
    product,
    spelled,
)

LookUp = Callable[[str], Unit | None]

_METRIC = re.compile(r"[kcdm]?m|met(re|er)s?|ha|cc|m?[lL]")
_IMPERIAL = re.compile(r"ft|in|yd|lb[smf]?|gal|f(oo|ee)t|inch(es)?")
_TAKES_A_SECOND = re.compile(r".*(N|Nm|Pa|J|W|V|A|lbf)s")  # Pas is a viscosity, but kgs is a plural
_LOWER_CASE_PRODUCTS = {"kgm", "kgfm", "kgfcm", "ftlb", "ftlbf", "lbft", "lbfft", "inlb", "lbin", "ohmm"}
# Names that are a product when a negative power follows: gm-3 is g/m3, and rads-1 is rad/s.
_PRODUCTS_BEFORE_A_MINUS = {"gm", "rads", "lbs", "kmh", "KW", "KJ"}
_STANDARD_VOLUME = re.compile(
    r"[NS](m?[Ll]|cc|[cd]?m3|ft3)|(?i:[sn]lp[mh]|slm|scc[ms]|[mk]*scf[mhd]?|standard_lit.*)"
)
# Spellings that are mended before they are read, and the remark to make. Capitals are often lost in typing.
_MISCASED = {
    r"(?!mPa|MPa)(?i:mpa[ .*-]?s(ec)?)|mPa[ .*-]?S": ("mPa s", "{} is read as mPa s, in millipascals."),
    r"(?i:pa)[ .*-]S": ("Pa s", "{} is read as Pa s."),
}


# The three tables below are keyed by patterns on a spelling's sorted factors: lb s/ft2 is "ft-2 lb s".
def _holding(factor: str) -> str:
    return rf"(.* )?({factor})( .*)?"


# Names that mean something else in this company, and the remark to make.
_IDIOMS = {
    r"(ft|in) lbs?|in-2 lbs?|ft-2 lbs? s(ec)?": ({"lb": "lbf", "lbs": "lbf"}, "lb is read as a force, lbf."),
    _holding("R-1"): ({"R": "°R"}, "R is read as a degree Rankine."),
    _holding("Btu|BTU"): ({"F": "°F"}, ""),
    r".?eV c-?\d?|c-?\d? .?eV": ({"c": "speed_of_light"}, ""),
    r"K[NG] MM?-[23]|MM?-[23] (MN|N|kN|kg)": ({"M": "m", "MM": "mm"}, ""),
}
_AMBIGUOUS = {
    r"T (m-[23]|ft-[23]|h-1|hr-1|d-1|day-1)": "write t for a tonne, or tesla",  # T/m3
    r"T-\d (k?g|[kcm]?m|ft)\d?": "write s for a time, t for a tonne, or tesla",  # m/T
    "(?!.*mol)" + _holding("L-?[2-9]"): "write m for a length, or litre",  # L2/s
    r"M[2-9].*|M(-\d)? (?!(s|ms|min|h|hr|d|cm)-1$).*|.+ M(-?\d)?( .*)?": (  # M/S, but not 1/(M s)
        "write m for a metre, kg for a mass, or mol/L"
    ),
    r"[CF]-1 (?=.*(J|W|cal)\b).* .*|k?W m[CF]-1": "write °C or °F, or coulomb or farad",  # J/(kg C)
}
_REMARKS = {
    _holding("(?i:k?rpm|rps|revs?|revolutions?|turns?)(-1)?"): (
        "{} became {si}, at 2π radians to a turn. With turns counted, as in Hz, a constant would differ."
    ),
    r"(?i:[cm]m-2 (kgs?|g|t)|k?gs? mm-2)|(ft|in)-2 (lbs?|oz|t|tons?)|m-2 (t|tonnes?)": (
        "{} is read as a mass per area. For a stress, write kgf/cm2, tf/m2, psf or tsf."
    ),
    r"(?=.*\b([cm]?m|in|ft)( |$))(?=.*\b([kK]?gs?|t|tonnes?|oz)( |$))\w+ \w+|[cm]m-1 [kK]g": (
        "{} is read with a mass. For a torque or a stiffness, write the force: kgf, gf, tf or ozf."
    ),
    r"MPa s|Mm( .*)?|" + _holding("M[Ll]|Mmol|Mbar") + r"|[Ll]-1 Mg|Mg (l|kg)-1|MS cm-1": (
        "In {}, the M is read as mega. For milli, write m."
    ),
    "mpa": "{} is read as MPa. For a millipascal, write mPa.",
    _holding("M(gal|bbl|lb[smf]?)"): "In {}, the M is read as a million. For a thousand, write k.",
    _holding("lbs?"): "In {}, the pound is read as a mass. For a force, write lbf.",
    _holding(r"m(s|K|N|V|W|J|A|Pa)-\d"): "In {}, the m is read as milli. For a metre, put a * after it.",
    _holding("(?i:gallons?|gpm|gph)|[kMG]?gal(-1)?"): "{} is read with the US gallon of 3.785 litres.",
    _holding("[kMG]?bbl|(?i:barrels?)"): "{} is read with the oil barrel of 42 US gallons, or 159 litres.",
    _holding("tons?(-1)?"): "{} is read with the short ton of 2,000 lb. For 1,000 kg, write t.",
    _holding("Gal"): "{} is read with the gal of 1 cm/s2. For a gallon, write gal.",
    "fps": "{} is read as feet per second. For frames, write Hz.",
    "pF": "{} is read as a picofarad, not as a suction.",
}


@lru_cache(maxsize=1024)
def read_spelling(text: str, common_only: bool = False) -> Unit:
    """The unit of a tidy `text`. An InputError gives the reason alone."""
    for form, (meant, remark) in _MISCASED.items():
        if re.fullmatch(form, text):
            return replace(spelled(meant), remarks=(remark.format(text),))
    look_up = common if common_only else named
    literal: list[Factor] | None = None
    with suppress(InputError):
        literal = factors(text, long_bar=False)
    loose = factors(text, long_bar=True)
    if (parted := _parted(loose)) != literal:
        unit, found = _unit(parted, look_up)
        if any(unit.powers == spelled(familiar).powers for familiar in TABLE["familiar"]):
            return replace(unit, remarks=(f"{text} is read as {_written(found)}.", *unit.remarks))
    unit, found = _unit(literal or factors(text, long_bar=False), look_up)
    si = "rad/s" if unit.powers == {"time": -1} else "SI units"
    remarks = [remark.format(text, si=si) for form, remark in _REMARKS.items() if _fits(form, found)]
    if literal != loose:
        remarks.append(f"{text} is read as {_written(found)}. Put in parentheses all that is below the bar.")
    return replace(unit, remarks=(*unit.remarks, *remarks))


def _parted(found: list[Factor]) -> list[Factor]:
    """With ms as m s and mK as m K. Beside another length, as in µm2/ms, ms stays a millisecond."""
    has_length = any((unit := common(f.name)) and unit.powers == {"length": 1} for f in found)
    names = {"mK"} if has_length else {"mK", "ms"}
    return [part for f in found for part in (f.split(f.name) if f.name in names else [f])]


def _unit(found: list[Factor], look_up: LookUp) -> tuple[Unit, list[Factor]]:
    if any(_STANDARD_VOLUME.fullmatch(_power(f.name, f.own)) for f in found):
        raise InputError(
            "a normal or standard volume stands for an amount of gas; write the plain volume, as in L/min or "
            "m3/h, or the mass or the moles. For a product, put a * in it"
        )
    if [(f.name, f.power) for f in found] == [("cms", 1)]:
        raise InputError("it can be read in more than one way; write m3/s for a discharge, or cm")
    found = [part for factor in found for part in _symbols(factor, found)]
    remarks = []
    for form, (meant, remark) in _IDIOMS.items():
        if _fits(form, found):
            found = [factor._replace(name=meant.get(factor.name, factor.name)) for factor in found]
            remarks += [remark] if remark else []
    for form, advice in _AMBIGUOUS.items():
        if _fits(form, found):
            raise InputError(f"it can be read in more than one way; {advice}")
    units = [(_named(factor.name, look_up), factor.power) for factor in found]
    if len(units) == 1 and units[0][1] == 1:
        return units[0][0], found
    if any(unit.shifted and "temperature" not in unit.powers for unit, _ in units):
        raise InputError("a logarithmic unit such as dB can only stand alone")
    with suppress(OverflowError):
        if 0 < (unit := product(units)).size < math.inf:
            return replace(unit, remarks=tuple(remarks)), found
    raise InputError("it is too large or too small")


def _symbols(factor: Factor, among: list[Factor]) -> list[Factor]:
    """`factor` as the symbol or symbols that its name stands for."""
    name, others = factor.name, [other.name for other in among]
    if name.lower() in ("ton", "tons") and any(map(_METRIC.fullmatch, others)):
        return [factor._replace(name="t")]
    if name == "gr":
        return [factor._replace(name="grain" if any(map(_IMPERIAL.fullmatch, others)) else "g")]
    if is_listed(name) and not (name in _PRODUCTS_BEFORE_A_MINUS and factor.own < 0):
        return [factor]
    if factor.own == factor.outer == 1 and not _TAKES_A_SECOND.fullmatch(name):
        if len(name) > 2 and re.search("[^s]s$", name) and common(name[:-1]):
            return [factor._replace(name=name[:-1])]
        if re.fullmatch("[a-zµ]+", name) and name not in _LOWER_CASE_PRODUCTS:  # a word may split by chance
            return [factor]
    return factor.split(pieces(name) or [name])


def _named(name: str, look_up: LookUp) -> Unit:
    if name in REFUSED:
        raise InputError(f"{name!r} can mean more than one thing; write {REFUSED[name]}")
    if unit := Unit(10.0) if name == "10" else look_up(name):
        return unit
    raise InputError(f"nothing common is called {name!r}; check the capitals, or write the name in full")


def _fits(form: str, found: list[Factor]) -> bool:
    """Whether the factors, written as in "ft-2 lb s" and sorted, fit the pattern `form`."""
    return bool(re.fullmatch(form, " ".join(sorted(_power(f.name, f.power) for f in found))))


def _power(name: str, power: Fraction) -> str:
    return name if power == 1 else f"{name}{power}"


def _written(found: list[Factor]) -> str:
    above, below = ([_power(f.name, abs(f.power)) for f in found if f.power * sign > 0] for sign in (1, -1))
    bottom = f"({' '.join(below)})" if len(below) > 1 else "".join(below)
    return f"{' '.join(above) or 1}/{bottom}".rstrip("/")
