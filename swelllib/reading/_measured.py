"""The values of a known quantity: in its standard unit, and only those that can exist."""

import re

import numpy as np

from swelllib._vocabulary import PURE_NUMBER, InputError, Quantity, is_one_of
from swelllib.reading._cells import Cells, Mask, is_most, is_number
from swelllib.reading._columns import Column
from swelllib.reading._convert import Floats, converter, fold
from swelllib.reading._grid import Stored, quoted
from swelllib.reading._identify import likely_unit, option_for, or_keep

_FOOTNOTED = r"[#*†‡ ]*(.{1,30}?)[#*†‡¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜ ]*"  # an assumed or doubtful value, as in 2.70* or #2.70
_SETTLEMENT = r"\((\d[^()]*)\)|(\d.*)-"  # (0.4) or 0.4- among swells. Left empty, it would bias the rest
_CODES = (-99, -999, -9999)


def measured(cells: Cells, quantity: Quantity) -> Column:
    """A column of `quantity`, converted, and with only the values that can exist."""
    cells = _unmarked(cells, _FOOTNOTED, "")
    if quantity.low < 0:
        cells = _unmarked(cells, _SETTLEMENT, "-")
    numbers = cells.numbers()
    unit = written = cells.given_unit or cells.written_unit
    bare = unit is None or fold(unit) in PURE_NUMBER | {"%"}
    if quantity.unit == "%" and bare and not cells.given_unit and cells.grid.standard is None:
        unit = _percent_or_fraction(cells, quantity, unit, numbers)
    values = _converted(cells, quantity, unit, numbers)
    values = np.where(_codes(cells, quantity, numbers), np.nan, values)
    values[_impossible(cells, quantity, unit, numbers, values)] = np.nan
    empty = {cells.rows[at]: cells.texts[at] for at in np.flatnonzero(np.isnan(numbers))}
    empty = {row: text for row, text in empty.items() if text and not is_one_of(text, "non_plastic")}
    if gaps := [row for row in empty if row not in cells.words]:
        cells.grid.remarks.note(f"Column {cells.where(gaps)}: {quoted(empty[gaps[0]])} is read as no value.")
    column = Column(quantity.name, values, "read", quantity.unit, cells.header, written or "", cells=cells)
    column.doubted = _typed_text(cells, values)
    return column


def _typed_text(cells: Cells, values: Floats) -> Mask:
    """A spreadsheet keeps 4.6 with a raised 1 as the text 4.61, among cells that it keeps as numbers."""
    stored = np.array([isinstance(text, Stored) for text in cells.texts])
    typed: Mask = ~stored & ~np.isnan(values) & ~cells.percent & ~cells.rows.isin(list(cells.own_units))
    if (typed := typed & (typed.sum() <= stored.sum())).any():
        said = f"{quoted(cells.texts[typed.argmax()])} is text among numbers, and is used as it stands."
        cells.warn(cells.rows[typed], f"{said} Is its last digit the mark of a footnote?")
    return typed


def _converted(cells: Cells, quantity: Quantity, unit: str | None, numbers: Floats) -> Floats:
    """`numbers` in the standard unit, from the column's `unit` or from a cell's own."""
    convert = converter(unit or quantity.unit, quantity)
    if not convert or (unit is None and quantity.unit and cells.has_numbers and not cells.percent.any()):
        fault = f": {quoted(unit)} is not a unit of {quantity.name}" if unit else " has no unit"
        fault = f"{quoted(cells.header)}{fault}. Give the true unit, as in {option_for(cells, quantity)}"
        if cells.grid.standard is None:
            raise InputError(f"column {fault}, {or_keep(cells)}")
        cells.grid.remarks.warn(f"Not used: column {fault}.")
        return np.full(len(numbers), np.nan)
    values, given = convert(numbers), ~np.isnan(numbers)
    own = dict.fromkeys(cells.rows[cells.percent], "%") | cells.own_units
    for own_unit in dict.fromkeys(own.values()):
        here = cells.rows.isin([row for row in own if own[row] == own_unit])
        from_own = converter(own_unit, quantity)
        values = np.where(here, from_own(numbers) if from_own else np.nan, values)
        if not from_own:
            cells.warn(cells.rows[here], f"left empty, since {quantity.name} cannot be in {own_unit}.")
    if cells.own_units and not cells.unit and (bare := given & ~cells.rows.isin(list(own))).any():
        cells.warn(cells.rows[bare], f"with no unit, taken as {unit}.")
    return values


def _codes(cells: Cells, quantity: Quantity, numbers: Floats) -> Mask:
    """The numbers that stand for "not measured". Naming a column vouches for the zeros that can exist."""
    zero, standard = numbers == 0, cells.grid.standard is not None
    codes = np.isin(numbers, _CODES)
    codes &= standard or not codes.all()  # with no other value, the column is refused as impossible
    may_be_oven_dry = cells.given_name in ("water_content", "saturation")
    if quantity.is_never_zero and not may_be_oven_dry:
        codes |= zero
    if codes.any():
        cells.warn(cells.rows[codes], f"left empty, since {numbers[codes][0]:g} here means not measured.")
    zero &= ~codes
    only_zeros = zero.sum() > (0 if standard else 1) and not np.nan_to_num(numbers[~codes]).any()
    if only_zeros and quantity.zero != "usual" and not cells.given_name:
        cells.grid.remarks.warn(
            f"Column {quoted(cells.header)} holds only zeros, which are taken to mean not measured. "
            f"If they were measured, add {option_for(cells, quantity)}."
        )
        return codes | zero
    return codes


def _impossible(cells: Cells, quantity: Quantity, unit: str | None, numbers: Floats, values: Floats) -> Mask:
    """The values that cannot exist. Where they show the column's unit to be wrong, it is refused."""
    wrong: Mask = quantity.excludes(values)
    if not wrong.any():
        return wrong
    first, given = int(wrong.argmax()), ~np.isnan(values)
    own_unit = "" if cells.percent[first] else cells.own_units.get(cells.rows[first], unit or "")
    side, limit = ("below", quantity.low) if values[first] < quantity.low else ("above", quantity.high)
    cell, beyond = f"{cells.texts[first]} {own_unit}".strip(), f"{side} {limit:,.10g} {quantity.unit}".strip()
    fault = f"{cell} is impossible for a mineral soil, whose {quantity.name} is never {beyond}."
    likely = None if cells.own_units or cells.percent.any() else likely_unit(quantity, numbers)
    if cells.grid.standard is not None:  # peat is not a wrong unit
        refused = is_most(wrong, given) and likely and quantity.unit and wrong.sum() > 1
    else:
        in_pascals = likely and quantity.unit == "kPa" and np.median(values[given]) > quantity.high / 10
        refused = is_most(wrong, given) or in_pascals
    if refused:
        fix = f"Give the true unit, perhaps {option_for(cells, quantity, likely)}" if likely else "Correct it"
        raise InputError(f"column {cells.where(cells.rows[wrong])}: {fault} {fix}, {or_keep(cells)}")
    cells.warn(cells.rows[wrong], f"left empty, since {fault}")
    return wrong


def _unmarked(cells: Cells, pattern: str, sign: str) -> Cells:
    """`cells` with each number that `pattern` finds within a mark, and `sign` before it."""
    parts = {row: found for row, text in cells.words.items() if (found := re.fullmatch(pattern, text))}
    bare = {row: sign + "".join(found.groups("")) for row, found in parts.items()}
    if not (numbers := {row: text for row, text in bare.items() if is_number(text)}):
        return cells
    row, number = next(iter(numbers.items()))
    cells.warn(numbers, f"{quoted(cells.words[row])} is read as {number}. Check what the mark means.")
    return cells.with_texts(numbers)


def _percent_or_fraction(cells: Cells, quantity: Quantity, unit: str | None, numbers: Floats) -> str:
    plain = np.where(cells.percent, np.nan, np.abs(numbers))
    limit = 1 if "strain" in quantity.name and unit != "%" else quantity.fraction
    small = (plain > 0) & (plain <= limit)
    if small.any() and not (plain > limit).any():
        if unit not in (None, "%"):
            return "-"
        raise InputError(
            f"column {cells.where(cells.rows[small])}: values such as {cells.texts[small.argmax()]} "
            f"look like fractions, not percentages. If they are, add {option_for(cells, quantity, '-')}; "
            f"if not, {option_for(cells, quantity, '%')}."
        )
    # A cell that lost its percent format is a fraction among percentages.
    small = (plain > 0) & (plain < 1)
    if small.any() and cells.percent.any():
        cell = cells.texts[small.argmax()]
        cells.warn(
            cells.rows[small], f"{cell} is read as a percentage like the rest, but looks like a fraction."
        )
    elif "strain" in quantity.name and (plain > 0).sum() > 1 and not (plain > 0.2).any():
        cells.grid.remarks.warn(
            f"Column {quoted(cells.header)} is never above 0.2 %. "
            f"If it holds fractions, add {option_for(cells, quantity, '-')}."
        )
    if unit not in (None, "%") and (plain > 0).any() and not cells.header.lower().endswith("fraction"):
        cells.grid.remarks.warn(f"Column {quoted(cells.header)} is read as percentages.")
    return "%"
