"""The values of a known quantity: in its standard unit, and only those that can exist."""

import re

import numpy as np

from swelllib._vocabulary import PURE_NUMBER, InputError, Quantity
from swelllib.reading._cells import Cells, Context, Mask
from swelllib.reading._columns import Column
from swelllib.reading._convert import Floats, converter, fold
from swelllib.reading._grid import Remarks, Stored, quoted
from swelllib.reading._identify import likely_unit, option_for, or_keep
from swelllib.reading._numbers import is_number
from swelllib.reading._options import Correction

# A column of percentages that never exceeds this is more likely a column of fractions.
_FRACTIONS_UP_TO = {"water_content": 1.5, "optimum_water_content": 1, "saturation": 1.5, "liquid_limit": 7}
_FRACTIONS_UP_TO |= {"plastic_limit": 1.5, "plasticity_index": 1, "clay_fraction": 1, "fines": 1}
_FRACTIONS_UP_TO |= {"volumetric_water_content": 1, "passing_425": 1}
_FOOTNOTED = r"[#*†‡ ]*(.{1,30}?)[#*†‡¹²³⁴⁵⁶⁷⁸⁹⁽⁾ᵃᵇᶜ ]*"  # an assumed or doubtful value, as in 2.70* or #2.70
_SETTLEMENT = r"\((\d[^()]*)\)|(\d.*)-"  # (0.4) or 0.4- among swells. Left empty, it would bias the rest
_CODES = (-99, -999, -9999)
_OFTEN_ALL_ZERO = {"vertical_stress", "confining_pressure", "overburden_pressure"}
_OFTEN_ALL_ZERO |= {"gravel", "retained_425", "plasticity_index"}
_OFTEN_ALL_ZERO |= {"suction_change", "osmotic_suction", "montmorillonite_content", "depth", "top_depth"}


def measured(cells: Cells, quantity: Quantity, correction: Correction | None, context: Context) -> Column:
    """A column of `quantity`, converted, and with only the values that can exist."""
    stated = correction.unit if correction else None
    cells = _unmarked(cells, _FOOTNOTED, "", context.remarks)
    if quantity.low < 0:
        cells = _unmarked(cells, _SETTLEMENT, "-", context.remarks)
    numbers = cells.numbers(context)
    unit = stated or cells.written_unit
    bare = unit is None or fold(unit) in PURE_NUMBER | {"%"}
    if quantity.unit == "%" and bare and not stated and not context.standard:
        unit = _percent_or_fraction(cells, quantity, unit, numbers, context.remarks)
    values = _converted(cells, quantity, unit, numbers, context)
    codes = _codes(cells, quantity, numbers, bool(correction and correction.name), context)
    values = np.where(codes, np.nan, values)
    values[_impossible(cells, quantity, unit, numbers, values, context)] = np.nan
    empty = {cells.rows[at]: cells.texts[at] for at in np.flatnonzero(np.isnan(numbers))}
    if gaps := [row for row, text in empty.items() if text and row not in cells.words]:
        context.remarks.note(f"Column {cells.where(gaps)}: {quoted(empty[gaps[0]])} is read as no value.")
    written, typed = stated or cells.written_unit or "", _typed_as_text(cells, values, context.remarks)
    return Column(cells.header, quantity.name, written, quantity.unit, "read", values, "", cells, typed)


def _typed_as_text(cells: Cells, values: Floats, remarks: Remarks) -> Mask | bool:
    """A spreadsheet keeps 4.6 with a raised 1 as the text 4.61, among cells that it keeps as numbers."""
    if Stored not in set(map(type, cells.texts)):
        return False
    stored = np.array([isinstance(text, Stored) for text in cells.texts])
    typed = ~stored & ~np.isnan(values) & ~cells.percent & ~cells.rows.isin(list(cells.own_units))
    if not 0 < typed.sum() <= stored.sum():
        return False
    remarks.warn(
        f"Column {cells.where(cells.rows[typed])}: {quoted(cells.texts[typed.argmax()])} is text "
        "among numbers, and is used as it stands. Is its last digit the mark of a footnote?"
    )
    return typed


def _converted(
    cells: Cells, quantity: Quantity, unit: str | None, numbers: Floats, context: Context
) -> Floats:
    """`numbers` in the standard unit, from the column's `unit` or from a cell's own."""
    convert = converter(unit or quantity.unit, quantity)
    if not convert or (unit is None and quantity.unit and cells.has_numbers and not cells.percent.any()):
        fault = f": {quoted(unit)} is not a unit of {quantity.name}" if unit else " has no unit"
        fault = f"{quoted(cells.header)}{fault}. Give the true unit, as in {option_for(cells, quantity)}"
        if not context.standard:
            raise InputError(f"column {fault}, {or_keep(cells)}")
        context.remarks.warn(f"Not used: column {fault}.")
        return np.full(len(numbers), np.nan)
    values, given = convert(numbers), ~np.isnan(numbers)
    own = dict.fromkeys(cells.rows[cells.percent], "%") | cells.own_units
    for own_unit in dict.fromkeys(own.values()):
        here = cells.rows.isin([row for row in own if own[row] == own_unit])
        from_own = converter(own_unit, quantity)
        values = np.where(here, from_own(numbers) if from_own else np.nan, values)
        if not from_own:
            fault = f"{cells.where(cells.rows[here])}: {quantity.name} cannot be in {own_unit}"
            if not context.tolerates(here, given):
                raise InputError(f"column {fault}. Correct the file, {or_keep(cells)}")
            context.remarks.warn(f"Column {fault}. Left empty.")
    if cells.own_units and not cells.unit and (bare := given & ~cells.rows.isin(list(own))).any():
        context.remarks.warn(f"Column {cells.where(cells.rows[bare])}: with no unit, taken as {unit}.")
    return values


def _codes(cells: Cells, quantity: Quantity, numbers: Floats, named: bool, context: Context) -> Mask:
    """The numbers that stand for "not measured". Naming a column vouches for the zeros that can exist."""
    zero = numbers == 0
    oven_dry = named and quantity.name in ("water_content", "saturation")
    codes = np.isin(numbers, _CODES)
    codes &= context.standard or not codes.all()  # with no other value, the column is refused as impossible
    codes |= zero & quantity.is_never_zero & (not oven_dry)
    if codes.any():
        context.remarks.warn(
            f"Column {cells.where(cells.rows[codes])}: left empty, since {numbers[codes][0]:g} here means "
            "not measured."
        )
    zero &= ~codes
    only_zeros = zero.sum() > (0 if context.standard else 1) and not np.nan_to_num(numbers[~codes]).any()
    if only_zeros and quantity.name not in _OFTEN_ALL_ZERO and not named:
        context.remarks.warn(
            f"Column {quoted(cells.header)} holds only zeros, which are taken to mean not measured. "
            f"If they were measured, add {option_for(cells, quantity)}."
        )
        return codes | zero
    return codes


def _impossible(
    cells: Cells, quantity: Quantity, unit: str | None, numbers: Floats, values: Floats, context: Context
) -> Mask:
    """The values that cannot exist. Where they show the column's unit to be wrong, it is refused."""
    wrong: Mask = quantity.excludes(values)
    if not wrong.any():
        return wrong
    first, given = int(wrong.argmax()), ~np.isnan(values)
    own_unit = "" if cells.percent[first] else cells.own_units.get(cells.rows[first], unit or "")
    where, cell = cells.where(cells.rows[wrong]), f"{cells.texts[first]} {own_unit}".strip()
    side, limit = ("below", quantity.low) if values[first] < quantity.low else ("above", quantity.high)
    beyond = f"{side} {limit:,.10g} {quantity.unit}".strip()
    likely = None if cells.own_units or cells.percent.any() else likely_unit(quantity, numbers)
    most = 2 * wrong.sum() > given.sum()
    close = quantity.unit == "kPa" and np.median(values[given]) > quantity.high / 10  # Pa, written as kPa
    if context.standard:  # peat is not a wrong unit
        refused = most and likely and quantity.unit and wrong.sum() > 1
    else:
        refused = most or (likely and close)
    if refused:
        fix = f"Give the true unit, perhaps {option_for(cells, quantity, likely)}" if likely else ""
        raise InputError(
            f"column {where}: {cell} is impossible, since {quantity.name} is never {beyond}. "
            f"{fix or 'Correct or empty each such cell'}, {or_keep(cells)}"
        )
    context.remarks.warn(
        f"Column {where}: left empty, since {cell} is impossible for a mineral soil. "
        f"Its {quantity.name} is never {beyond}."
    )
    return wrong


def _unmarked(cells: Cells, pattern: str, sign: str, remarks: Remarks) -> Cells:
    """`cells` with each number that `pattern` finds within a mark, and `sign` before it."""
    parts = {row: found for row, text in cells.words.items() if (found := re.fullmatch(pattern, text))}
    bare = {row: sign + "".join(found.groups("")) for row, found in parts.items()}
    if not (numbers := {row: text for row, text in bare.items() if is_number(text)}):
        return cells
    row, number = next(iter(numbers.items()))
    remarks.warn(
        f"Column {cells.where(numbers)}: {quoted(cells.words[row])} is read as {number}. "
        "Check what the mark means."
    )
    return cells.with_texts(numbers)


def _percent_or_fraction(
    cells: Cells, quantity: Quantity, unit: str | None, numbers: Floats, remarks: Remarks
) -> str:
    plain = np.where(cells.percent, np.nan, np.abs(numbers))
    limit = _FRACTIONS_UP_TO.get(quantity.name, 1 if "strain" in quantity.name and unit != "%" else 0)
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
        remarks.warn(
            f"Column {cells.where(cells.rows[small])}: {cells.texts[small.argmax()]} "
            "is read as a percentage like the rest, but looks like a fraction."
        )
    elif "strain" in quantity.name and (plain > 0).sum() > 1 and not (plain > 0.2).any():
        remarks.warn(
            f"Column {quoted(cells.header)} is never above 0.2 %. "
            f"If it holds fractions, add {option_for(cells, quantity, '-')}."
        )
    if unit not in (None, "%") and (plain > 0).any() and not cells.header.lower().endswith("fraction"):
        remarks.warn(f"Column {quoted(cells.header)} is read as percentages.")
    return "%"
