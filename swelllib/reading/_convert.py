"""From a column's unit to its quantity's standard unit, with the readings that only soil mechanics has."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from swelllib import _vocabulary
from swelllib._vocabulary import GRAVITY, InputError, Quantity

Floats = NDArray[np.float64]
# What a quantity really is when its unit is a ratio of volumes.
BY_VOLUME = {"water_content": "volumetric_water_content", "swelling_strain": "volumetric_strain"}

_STANDARD_GRAVITY = 9.80665  # defines the kilogram-force and the centimetre of water
_PSF = 0.45359237 * _STANDARD_GRAVITY / 0.3048**2 / 1000  # in kPa
_PURE = dict.fromkeys(_vocabulary.PURE_NUMBER | {"g/g", "kg/kg", "m/m", "mm/mm"}, 1.0)
_DENSITIES = dict.fromkeys(("mg/m3", "g/cm3", "g/cc", "g/ml", "t/m3", "kg/dm3", "kg/l"), 1.0)
_DENSITIES |= {"kg/m3": 1e-3}
_UNIT_WEIGHTS = {"kn/m3": 1.0, "pcf": _PSF / 0.3048, "lb/ft3": _PSF / 0.3048}
_UNIT_WEIGHTS |= {unit: density * GRAVITY for unit, density in _DENSITIES.items()}
_KILOPASCALS = {"kpa": 1, "kn/m2": 1, "mpa": 1e3, "mn/m2": 1e3, "n/mm2": 1e3, "pa": 1e-3, "bar": 100}
_KILOPASCALS |= {"dan/cm2": 100}
_TONNES_PER_M2 = {"t/m2": 1, "kg/cm2": 10, "ksc": 10, "g/cm2": 0.01, "mh2o": 1, "cmh2o": 0.01}
_KILOPASCALS |= {unit: load * _STANDARD_GRAVITY for unit, load in _TONNES_PER_M2.items()}
_POUNDS_PER_FT2 = {"psf": 1.0, "lb/ft2": 1, "ksf": 1e3, "tsf": 2e3, "t/ft2": 2e3, "psi": 144, "lb/in2": 144}
_KILOPASCALS |= {unit: load * _PSF for unit, load in _POUNDS_PER_FT2.items()}
# The usual units of a soil laboratory as `fold` spells them, with their factors to each standard unit.
_FACTORS: dict[str, dict[str, float]] = {
    "kPa": _KILOPASCALS,
    "kN/m3": _UNIT_WEIGHTS,
    "%": {"%": 1, "percent": 1, "pct": 1, "%/pf": 1} | dict.fromkeys(_PURE, 100),
    "": {"%": 0.01} | _PURE,
    "meq/100g": dict.fromkeys(
        ("meq/100g", "cmol/kg", "cmol(+)/kg", "cmol+/kg", "cmolc/kg", "meq/100gr", "me/100g"), 1.0
    ),
    "m2/g": {"m2/g": 1},
    "mm": {"mm": 1, "cm": 10, "m": 1000},
    "m": {"mm": 0.001, "cm": 0.01, "m": 1, "mbgl": 1, "ft": 0.3048},
}
_LOGARITHMS = {"pf": _STANDARD_GRAVITY / 100, "logkpa": 1, "log(kpa)": 1, "log10kpa": 1}  # to kPa
_VOLUME_RATIO = re.compile(r"%?\(?(v/v|vol|(by)?volume|(c?m3|cc|m?l)/\3)\)?%?")
_IN_WORDS = {"bars": "bar", "千帕": "kPa", "兆帕": "MPa", "米": "m", "克/立方厘米": "g/cm3"}
_SPELLINGS = [
    (r"^(\D+?)([cm]m|m|ft|in)-([23])$", r"\1/\2\3"),  # kN m-3
    (r"^(c?m)3\1-3$", r"\g<1>3/\g<1>3"),
    (r"^(?:(t)(?:on(?:ne)?[sf]?|f|n)|(g)(?:ms?|rs?|f)|(lb)s)/", r"\1\2\3/"),
    (r"^(?:kgf|kp)/", "kg/"),
    (r"/cu(c?m|ft)$", r"/\g<1>3"),
    (r"/sq([cm]?m|ft|in)$", r"/\g<1>2"),
]


@lru_cache(maxsize=1024)
def fold(unit: str) -> str:
    """`unit` in one spelling. A ton is then metric over metres, and a gr is a gram.

    >>> fold("Tons/sq. m"), fold("gr/cu.cm"), fold("kN m^-3")
    ('t/m2', 'g/cm3', 'kn/m3')
    """
    text = re.sub(r"[ ^.*]", "", _vocabulary.tidy(_IN_WORDS.get(unit, unit)).lower())
    for written, usual in _SPELLINGS:
        text = re.sub(written, usual, text)
    return text


def is_by_volume(unit: str) -> bool:
    """Whether `unit` is a ratio of volumes, such as m3/m3 or % v/v."""
    return bool(_VOLUME_RATIO.fullmatch(fold(unit)))


def is_soil_unit(text: str) -> bool:
    """Whether `text` is one of the usual units of a soil laboratory."""
    return any(fold(text) in units for units in (*_FACTORS.values(), _LOGARITHMS)) or is_by_volume(text)


def is_unit(text: str) -> bool:
    """Whether `text` is a unit of anything."""
    return is_soil_unit(text) or _vocabulary.is_unit(text)


def kilopascals(unit: str) -> float | None:
    """The size of a usual unit of stress."""
    return _KILOPASCALS.get(fold(unit))


def rounded(values: Floats) -> Floats:
    """`values` to 12 digits, so that 0.07 MPa is 70 kPa and not 70.00000000000001."""
    return np.array([float(f"{value:.12g}") for value in values.tolist()])


def converter(unit: str, quantity: Quantity) -> Callable[[Floats], Floats] | None:
    """The conversion from `unit` to the standard unit, or None if `unit` cannot measure `quantity`."""
    if fold(unit) in _LOGARITHMS and "suction" in quantity.name and quantity.name != "suction_change":
        return lambda values: rounded(10 ** values.clip(max=99) * _LOGARITHMS[fold(unit)])
    if (factor := _factor(unit, quantity)) is None:
        return None
    return lambda values: values if factor == 1 else rounded(values * factor)


def _factor(unit: str, quantity: Quantity) -> float | None:
    if is_by_volume(unit):
        if quantity.name in BY_VOLUME:
            return None
        unit = "%" if "%" in unit else "-"
    usual = _FACTORS[quantity.unit] | (_DENSITIES if quantity.name == "specific_gravity" else {})
    if fold(unit) in usual or is_soil_unit(unit):
        return usual.get(fold(unit))
    try:
        given = _vocabulary.read_unit(unit if _vocabulary.is_unit(unit) else unit.lower())
    except InputError:
        return None
    if not given.powers and not (given.is_ratio and given.size >= 1e-3):  # an angle or ppm is something else
        return None
    # Laboratories give a stress as a mass per area, and a unit weight as a density.
    by_mass = {"kPa": {"Mg/m2": _STANDARD_GRAVITY}, "kN/m3": {"Mg/m3": GRAVITY}}.get(quantity.unit, {})
    for target, factor in {quantity.unit or "-": 1.0, **by_mass}.items():
        if size := given.factor_to(_vocabulary.read_unit(target)):
            return size * factor
    return None
