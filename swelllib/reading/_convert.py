"""From a column's unit to its quantity's standard unit, with the readings that only soil mechanics has."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from swelllib import _vocabulary
from swelllib._vocabulary import GRAVITY, PURE_NUMBER, QUANTITIES, InputError, Quantity, read_unit

Floats = NDArray[np.float64]
# What a quantity really is when its unit is a ratio of volumes.
BY_VOLUME = {"water_content": "volumetric_water_content", "swelling_strain": "volumetric_strain"}

_STANDARD_GRAVITY = 9.80665  # defines the kilogram-force and the centimetre of water
# The usual units of a soil laboratory: as `fold` spells them, and as `read_unit` knows them.
_USUAL = {
    unit.lower(): unit
    for units in (
        "kPa kN/m2 MPa MN/m2 N/mm2 Pa bar daN/cm2 t/m2 kg/cm2 ksc g/cm2 mH2O cmH2O",
        "psf lb/ft2 ksf tsf psi lb/in2 kN/m3 pcf Mg/m3 g/cm3 g/cc g/mL t/m3 kg/dm3 kg/L kg/m3",
        "% percent pct g/g kg/kg m/m mm/mm meq/100g cmol/kg m2/g mm cm m ft",
    )
    for unit in units.split()
}
_USUAL |= {"t/ft2": "tsf", "lb/ft3": "pcf", "%/pf": "%", "mbgl": "m"} | dict.fromkeys(PURE_NUMBER, "-")
_USUAL |= dict.fromkeys(("cmol(+)/kg", "cmol+/kg", "cmolc/kg", "meq/100gr", "me/100g"), "meq/100g")
# Laboratories give a stress as a mass per area, and a unit weight or a specific gravity as a density.
_BY_MASS = {
    "kPa": {"Mg/m2": _STANDARD_GRAVITY},
    "kN/m3": {"Mg/m3": GRAVITY},
    "specific_gravity": {"Mg/m3": 1.0},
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
    return fold(text) in _USUAL or fold(text) in _LOGARITHMS or is_by_volume(text)


def is_unit(text: str) -> bool:
    """Whether `text` is a unit of anything."""
    return is_soil_unit(text) or _vocabulary.is_unit(text)


def kilopascals(unit: str) -> float | None:
    """The size of a usual unit of stress."""
    return _factor(unit, QUANTITIES["vertical_stress"]) if fold(unit) in _USUAL else None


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


@lru_cache(maxsize=1024)
def _factor(unit: str, quantity: Quantity) -> float | None:
    if is_by_volume(unit):
        if quantity.name in BY_VOLUME:
            return None
        unit = "%" if "%" in unit else "-"
    try:
        given = read_unit(_USUAL.get(fold(unit)) or (unit if _vocabulary.is_unit(unit) else unit.lower()))
    except InputError:
        return None
    is_share = fold(unit) in _USUAL or (given.is_ratio and given.size >= 1e-3)  # an angle or ppm is not
    if not given.powers and not is_share:
        return None
    by_mass = _BY_MASS.get(quantity.unit or quantity.name, {})
    for target, factor in {quantity.unit or "-": 1.0, **by_mass}.items():
        if size := given.factor_to(read_unit(target)):
            return size * factor
    return None
