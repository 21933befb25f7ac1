"""Spellings with two meanings, such as L and °C, read by the variable's name and the other units."""

import re
from contextlib import suppress
from dataclasses import replace

from swelllib._vocabulary._errors import InputError
from swelllib._vocabulary._units._grammar import factors
from swelllib._vocabulary._units._names import Unit
from swelllib._vocabulary._units._plain import is_surely_plain, plain_factors
from swelllib._vocabulary._units._spelling import read_spelling

_TEMPERATURE = r"(d|delta|Δ)?[ _]?(T(_?\w{1,4})?|(?i:theta|θ|.*temp.*))"
_LENGTH = r"(?i:[ldhrxyz]_?\d?|.*(length|depth|height|width|diameter|radius|thickness).*)"
_TIME = r"t_?\d?|(?i:.*(time|period|duration).*)"
# A letter: what it is read as, what else to write, and the names of variables that speak against it.
_LETTERS = {
    "L": ("litre", "length or m for a length", _LENGTH),
    "T": ("tesla", "time or s for a time, t for a tonne", rf"T|{_TIME}|(?i:m|.*(mass|weight|load).*)"),
    "M": ("molar", "mass or kg for a mass, m for a metre", rf"m|{_LENGTH}|(?i:.*mass.*)"),
    "C": ("coulomb", "°C for a temperature", _TEMPERATURE),
    "F": ("farad", "°F for a temperature, force for a force", rf"F|{_TEMPERATURE}|(?i:.*force.*)"),
    "S": ("siemens", "s for a second", _TIME),
    "H": ("henry", "h for an hour", _TIME),
}
_ELECTRICAL_NAME = r"[qQ]_?\w?|e|C_?\d?|(?i:.*(charge|capacita|capacito|eps|permittiv|conductan|inductan).*)"
_ACCELERATION = r"(?i:pga|.*accel.*)"
_FORCE = r"F_?\w?|(?i:.*(force|load|thrust|drag|lift|tension|torque|pressure|stress|strength|stiffness).*)"
_DIFFERENCE = (
    r"[dD][ _]?(T|[tT]emp|[tT]heta|θ)(?![a-z]{2}).*|dTemperature|dt|T\w* ?[-−] ?T\w*"
    r"|(?i:.*(delta|[Δ∆]|diff(?!us)|superheat|subcool|excess|lmtd).*|.*(rise|drop|change|increase|decrease))"
)


def _is_surely_a_unit(written: str) -> bool:
    """Whether `written` has a dimension, and cannot be taken for a plain one."""
    with suppress(InputError):
        return not plain_factors(written) and bool(read_spelling(written).powers)
    return False


def is_plain_among(written: str, others: list[str]) -> bool:
    """Whether a text such as L or 1/T is a dimension, as it is in a list that holds dimensions only."""
    letters = {factor.name for factor in plain_factors(written)}
    if not letters - {"K"}:
        return False
    has_units = any(map(_is_surely_a_unit, others))
    if not any(map(is_surely_plain, others)):
        listed = letters | {factor.name for other in others for factor in plain_factors(other)}
        return bool(others) and not has_units and listed >= {"L", "T"} and listed <= set("MLT")
    if "N" in letters or (has_units and written != "I"):
        raise InputError(
            "beside both units and plain dimensions it could be either; write it in full, as in "
            "length or litre, time or tesla, mass or molar, substance or newton"
        )
    return True


def in_context(unit: Unit, written: str, name: str, others: list[str]) -> Unit:
    """`unit` with a remark on whatever has two meanings, or a refusal if the other is likelier."""
    if written == "g" and re.fullmatch(_ACCELERATION, name):
        raise InputError("g is a gram; write standard_gravity for an acceleration")
    if unit.shifted and "temperature" in unit.powers and re.fullmatch(_DIFFERENCE, name):
        remark = (
            f"{written} is read as a difference of temperatures, as the name says. Otherwise give kelvins."
        )
        return replace(unit, shifted=None, remarks=(remark,))
    remarks = list(unit.remarks)
    if unit.powers.get("mass") == 1 and "time" not in unit.powers and re.fullmatch(_FORCE, name):
        remarks = remarks or [f"{written} is read with a mass. For a force, write kgf, gf, tf, lbf or ozf."]
    for letter in sorted(_letters(written)):
        meaning, instead, suspect = _LETTERS[letter]
        is_electrical = letter in "CFSH" and "current" in unit.powers
        # In a list of nothing but L, T and M, both readings give the same groups.
        matters = letter not in "LTM" or any(not re.fullmatch("[LTM1]", other) for other in others)
        if (written == letter and matters and re.fullmatch(suspect, name)) or (
            is_electrical and others and not _is_electrical(written, name, others)
        ):
            raise InputError(f"{letter} can mean more than one thing; write {instead}, or {meaning}")
        if written == letter or is_electrical or letter == "T":
            remarks.append(f"{letter} is read as {meaning}. Otherwise write {instead}.")
    return replace(unit, remarks=tuple(remarks))


def _letters(written: str) -> set[str]:
    with suppress(InputError):
        return {factor.name for factor in factors(written, long_bar=True)} & _LETTERS.keys()
    return set()


def _is_electrical(written: str, name: str, others: list[str]) -> bool:
    """Whether anything but the letter itself says that the problem is one of electricity."""
    own = _letters(written)
    for other in others:
        with suppress(InputError):
            if "current" in read_spelling(other).powers and not (_letters(other) and _letters(other) <= own):
                return True
    powers_of_charge = any(re.search(r"C\^?-?2|\b[SF]/c?m\b", text) for text in (written, *others))
    return powers_of_charge or bool(re.fullmatch(_ELECTRICAL_NAME, name))
