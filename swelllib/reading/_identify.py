"""Which quantity a column holds. When unsure, the column is kept aside and the user is told."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from swelllib._vocabulary import (
    QUANTITIES,
    InputError,
    Quantity,
    is_chinese,
    is_one_of,
    key,
    label_kind,
    mentions,
)
from swelllib.reading._cells import KEEP, Cells
from swelllib.reading._convert import (
    BY_VOLUME,
    Floats,
    converter,
    is_by_volume,
    is_soil_unit,
    is_unit,
    kilopascals,
)
from swelllib.reading._grid import Remarks, quoted
from swelllib.reading._headers import LONGEST, case_in, is_symbol, meanings, misspelt, stem, vocabulary

ASIDE = "_as_written"  # ends the name of a column that must not pass for the quantity
_OTHER_UNITS = {"kN/m3": ["g/cm3", "pcf", "kg/m3"], "kPa": ["Pa"], "mm": ["m"], "": ["%"]}
_DEPTH_RATIO = re.compile(r"(mm|cm|in) ?/ ?(mm|cm|m|in|ft)")  # of water to soil; m/m may be by mass
# No equation needs these, so a missing unit does not stop the reading.
_NEVER_STOP = {"depth", "top_depth", "bottom_depth", "cation_exchange_capacity", "specific_surface"}
# The usual values under symbols that have a look-alike: an expansion index EI, a modulus E or Es, an
# elevation EL, a pressuremeter's Pl, a shrinkage ratio SR.
_USUAL = dict.fromkeys(("e", "ei", "eo", "e0"), (0.1, 5)) | {"es": (0.1, 8), "el": (0.1, 8), "pl": (5, 500)}
_USUAL |= {"sr": (5, 150)}


def identify(cells: Cells, beside_shear: bool) -> Quantity | None:
    """The quantity that the header, the unit and the values agree on, if any."""
    unit, remarks = cells.given_unit or cells.written_unit, cells.grid.remarks
    names = meanings(cells.name)
    if unit and (is_by_volume(unit) or (names == {"water_content"} and _DEPTH_RATIO.fullmatch(unit))):
        names = {BY_VOLUME.get(name, name) for name in names}
    if not (candidates := [QUANTITIES[name] for name in sorted(names)]):
        return None
    if beside_shear and key(cells.name) == "normalstress":
        remarks.warn(_kept(cells, "it seems to belong to the shear test"))
        return None
    grains = QUANTITIES["specific_gravity"]  # ρs is often typed as ps
    like_grains = cells.has_numbers and np.nanmin(cells.rough) > 2.2 and np.nanmax(cells.rough) < 3.1
    if key(cells.name) == "ps" and converter(unit or "-", grains) and like_grains:
        remarks.warn(_offer(cells, [grains]))
        return None
    fitting = [quantity for quantity in candidates if unit is None or converter(unit, quantity)]
    if not cells.has_numbers and not cells.words:
        return candidates[0] if len(candidates) == 1 and fitting else None
    has_digits = cells.has_numbers or any(re.match(r"\W*\d", word) for word in cells.words.values())
    if unit is None and not has_digits:
        return None  # a description, such as an activity of "normal"
    if names == {"depth"} and cells.words:  # laboratories often give it as a range
        remarks.note(f"Column {quoted(cells.header)} is kept as text because of {cells.places(cells.words)}.")
        return None
    if unit is None and (is_one_of(cells.name, "vague") or names <= _NEVER_STOP):
        if likely := [quantity for quantity in candidates if likely_unit(quantity, cells.rough)]:
            remarks.note(_offer(cells, likely))
        return None
    if unit and not fitting:
        return _despite_its_unit(cells, candidates[0], unit)
    if not cells.given_unit and not any(_values_fit(cells, quantity, unit) for quantity in fitting):
        remarks.warn(_kept(cells, f"its values are not those of {fitting[0].name}"))
        return None
    if unit and len(fitting) > 1:  # "G (%)" is no specific gravity
        fitting = [quantity for quantity in fitting if can_exist(quantity, cells.rough, unit)] or fitting
    if len(fitting) > 1:
        options = " or ".join(option_for(cells, quantity, unit) for quantity in fitting)
        raise InputError(f"column {quoted(cells.header)} is ambiguous. Add {options}, {or_keep(cells)}")
    return fitting[0]


def _despite_its_unit(cells: Cells, first: Quantity, unit: str) -> Quantity | None:
    """A header such as "Swell (mm)" or "Pl (MPa)" is another thing. "γd (kN/m2)" is a slip, refused later."""
    latin_symbol = is_symbol(cells.name) and cells.name.isascii()
    distinctive = first.unit in ("kPa", "kN/m3") and not is_one_of(cells.name, "vague")
    if not is_unit(unit) or key(cells.name) == key(first.name) or (distinctive and not latin_symbol):
        return first
    if first.name == "swelling_strain" and kilopascals(unit) and not latin_symbol:
        cells.grid.remarks.warn(_offer(cells, [QUANTITIES["swelling_pressure"]]))
    else:
        cells.grid.remarks.warn(_kept(cells, f"its unit, {unit}, shows it to be something else"))
    return None


def _values_fit(cells: Cells, quantity: Quantity, unit: str | None) -> bool:
    """False if a symbol only looks like that of `quantity`. Its own symbol, or a unit, is proof enough."""
    if quantity.name in ("top_depth", "bottom_depth"):  # "Top" may be a level
        return can_exist(quantity, cells.rough, unit or "m")
    values = cells.rough[np.nan_to_num(cells.rough) != 0]
    proven = cells.name == quantity.symbol or unit not in (None, "-") or quantity.unit not in ("", "%")
    if proven or not is_symbol(cells.name) or not len(values):
        return True
    if not quantity.unit and len(values) > 2 and (values == values.round()).all():
        return False  # a count or an index
    if quantity.name == "saturation" and values.max() <= 1.05:
        return True  # fractions
    low, high = _USUAL.get(key(cells.name), (-np.inf, quantity.high))
    return bool(low <= np.median(values) <= high)


def point_out(unknown: Iterable[Cells], present: Collection[str], remarks: Remarks) -> None:
    """Name the measurements that went unrecognised, and the quantity that each resembles."""
    others = []
    for cells in unknown:
        if not cells.has_numbers or meanings(cells.name) or cells.name.endswith(ASIDE):
            continue
        changed = mentions(cells.name, "changed", "additive", "other_test")
        if not changed and (names := _resembled(cells, present)):
            remarks.warn(_offer(cells, [QUANTITIES[name] for name in sorted(names)]))
        elif quantity := _within(cells):
            say = remarks.note if quantity.name in present else remarks.warn
            reason = f"the rest of its header makes it something other than the test's {quantity.name}"
            say(_kept(cells, reason) if changed else _offer(cells, [quantity]))
        elif is_soil_unit(cells.unit) if cells.unit else not (cells.words or label_kind(cells.name)):
            others.append(cells.header)
    advice = "If one is needed, say what it holds with --column."
    if not present:
        remarks.warn(f"No column was recognised. {advice}")
    elif others:
        remarks.note(f"Kept, but not used: {', '.join(map(quoted, others))}. {advice}")


def _resembled(cells: Cells, present: Collection[str]) -> set[str]:
    """What a header may mean that has a load, an unsure word, an unknown bracket or a slip of the pen."""
    if case := case_in(cells.header):
        return {case.result}
    unsure = vocabulary(unsure=True).get(key(cells.name), set()) - set(present)
    return unsure or meanings(stem(cells.name)) or misspelt(cells.name)


def _within(cells: Cells) -> Quantity | None:
    """The quantity that the longest end or beginning of the header surely names, and that fits its unit."""
    name = cells.name[:LONGEST]
    words = list(name) if is_chinese(name) else re.split(r"[ _,]+", name)
    for part in (" ".join(end) for cut in range(1, len(words)) for end in (words[cut:], words[:-cut])):
        if len(names := meanings(part)) == 1 and not is_one_of(part, "vague"):
            quantity = QUANTITIES[min(names)]
            needs_no_unit = quantity.unit in ("", "%") and (not is_symbol(part) or part == stem(name))
            if converter(cells.unit, quantity) if cells.unit else needs_no_unit:
                return quantity
    return None


def can_exist(quantity: Quantity, numbers: Floats, unit: str) -> bool:
    """Whether all of `numbers` are possible in that unit. A zero may be a code for "not measured"."""
    convert = converter(unit, quantity)
    return convert is not None and not quantity.excludes(convert(numbers[numbers != 0])).any()


def likely_unit(quantity: Quantity, numbers: Floats) -> str | None:
    """A usual unit in which all of `numbers` could exist, to offer in a message."""
    units = [quantity.unit or "-", *_OTHER_UNITS.get(quantity.unit, [])]
    return next((unit for unit in units if can_exist(quantity, numbers, unit)), None)


def option_for(cells: Cells, quantity: Quantity, unit: str | None = None) -> str:
    """The --column that makes `cells` a `quantity`: in its written unit, or else in a likely one."""
    written = (cells.written_unit or "").partition(" or ")[0]
    if not unit and written and converter(written, quantity):
        unit = written
    unit = unit or likely_unit(quantity, cells.rough) or quantity.unit or "-"
    return cells.option(f"{quantity.name} [{unit}]")


def or_keep(cells: Cells) -> str:
    return f"or leave the column aside with {cells.option(KEEP)}."


def _kept(cells: Cells, reason: str) -> str:
    return f"Column {quoted(cells.header)} is kept but not used: {reason}."


def _offer(cells: Cells, candidates: list[Quantity]) -> str:
    """An option pasted unread must not override a unit that the reader cannot make out."""
    kept, first = f"Column {quoted(cells.header)} is kept but not used.", candidates[0]
    unread = not cells.written_unit and cells.name.endswith(")")
    if unread and first.unit not in ("", "%", "kN/m3"):  # a unit weight shows its unit by its size
        return f"{kept} If it is the {first.name}, give that name and its true unit with --column."
    options = " or ".join(option_for(cells, quantity) for quantity in candidates)
    return f"{kept} To use it, check the unit and add {options}."
