"""The user's corrections: --column and --set."""

import re
from collections.abc import Collection, Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from swelllib._vocabulary import QUANTITIES, InputError, Quantity, key, require_choice, rows_of
from swelllib.reading._cells import KEEP, Cells, readings
from swelllib.reading._columns import Column, Table
from swelllib.reading._convert import converter
from swelllib.reading._grid import quoted
from swelllib.reading._headers import meanings, misspelt, split


class Correction(NamedTuple):
    """One --column. `name` is empty and `unit` None where the header's own still hold."""

    header: str
    name: str
    unit: str | None


def corrections(options: Sequence[str], raw: bool) -> list[Correction]:
    """Each 'HEADER=quantity [unit]', 'HEADER=[unit]' or 'HEADER=keep'."""
    found = []
    for option in options:
        parts = re.fullmatch(r"(.+)=\s*([^=\[\]]*?)\s*(?:\[([^\[\]]*)\])?", " ".join(option.split()))
        if not parts or not (parts[2] or parts[3] is not None):
            raise InputError(
                f"--column {quoted(option)} should read 'HEADER=quantity [unit]', 'HEADER=[unit]' "
                "or 'HEADER=keep'."
            )
        name, unit = parts[2], None if parts[3] is None else parts[3].strip() or "-"
        if unit is None and (raw or not meanings(name)):  # "fraction" is no unit in clay_fraction
            name, unit = split(name, raw)
        if name and name != KEEP and not raw:
            name = _quantity(name, f"--column {quoted(option)}").name
        found.append(Correction(parts[1].strip(), name, unit))
    return found


def correct(sheets: Collection[list[Cells]], wanted: list[Correction]) -> None:
    """Give each correction to its column in every sheet. One sheet at least must have the column."""
    for header, name, unit in dict.fromkeys(wanted):
        found = [cells for sheet in sheets for cells in _headed(header, sheet)]
        if not found:
            headers = list(dict.fromkeys(quoted(cells.header) for sheet in sheets for cells in sheet))
            raise InputError(
                f"--column names {quoted(header)}, but the headers are {', '.join(headers[:40])}."
            )
        for cells in found:
            if cells.is_corrected:
                raise InputError(f"--column is given twice for {quoted(header)}.")
            cells.given_name, cells.given_unit = name, unit


def _headed(header: str, sheet: list[Cells]) -> list[Cells]:
    """The columns that `header` names: with or without its unit, or as #3."""
    return (
        [c for c in sheet if header == c.header]
        or [c for c in sheet if header in (c.name, f"#{c.at}")]
        or [c for c in sheet if key(header) in map(key, (c.header, c.name, f"#{c.at}"))]
    )


def settings(options: Sequence[str], raw: bool) -> tuple[dict[str, tuple[float, str]], set[str]]:
    """Each 'quantity=value unit' as a value and its unit as given, and the decimal mark if one is set."""
    constants: dict[str, tuple[float, str]] = {}
    marks = set()
    for option in options:
        where = f"--set {quoted(option)}"
        name, _, given = (part.strip() for part in option.partition("="))
        if name == "decimal_mark":
            require_choice("decimal_mark", given, ("point", "comma"))
            marks = {given}
            continue
        parts = re.fullmatch(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*\[?(.*?)\]?", given)
        if not name or not parts or "," in parts[1] or not isfinite(value := readings(parts[1])[0]):
            raise InputError(f"{where} should read like 'vertical_stress=12.5 kPa', with no comma.")
        unit = parts[2]
        if not raw:
            quantity = _quantity(name, where)
            name, value = quantity.name, _standard(value, unit, quantity, where)
        if name in constants:
            raise InputError(f"--set is given twice for {name}.")
        constants[name] = value, unit
    return constants, marks


def set_constant(table: Table, name: str, value: float, unit: str, written_unit: str) -> None:
    """Give every row, or every gap in a column, the value of a --set."""
    if (column := table.columns.get(name)) is None:
        table.columns[name] = Column(name, np.full(len(table.rows), value), "set", unit, "", written_unit)
        table.remarks.note(f"Set {name} to {f'{value:g} {unit}'.strip()} in every row.")
    elif column.origin != "kept" and (gaps := np.isnan(column.values)).any():
        column.values = np.where(gaps, value, column.values)
        table.remarks.note(f"Set {name} to {value:g} where it was empty, in {rows_of(table.rows[gaps])}.")
    else:
        fix = f" To replace it, add {column.cells.option(KEEP)}." if column.cells else ""
        raise InputError(
            f"--set gives {name}, which column {quoted(column.header or name)} already holds.{fix}"
        )


def _quantity(name: str, where: str) -> Quantity:
    found = {name} if name in QUANTITIES else meanings(name)
    if len(found) != 1:
        choices = ", ".join(sorted(found or misspelt(name)) or QUANTITIES)
        raise InputError(f"{where}: {quoted(name)} is not the name of one quantity. Choose from: {choices}.")
    return QUANTITIES[next(iter(found))]


def _standard(value: float, unit: str, quantity: Quantity, where: str) -> float:
    plain_percent = not unit and quantity.unit == "%" and abs(value) > 1.5
    convert = converter("%" if plain_percent else unit, quantity)
    if not convert or (quantity.unit and not unit and not plain_percent):
        example = f"{quantity.name}={value:g} {quantity.unit}".strip()
        raise InputError(f"{where} needs a unit that can measure {quantity.name}, as in '{example}'.")
    value = float(convert(np.array([value]))[0])
    if quantity.excludes(value):
        raise InputError(f"{where}: {quantity.header} must be from {quantity.low:g} to {quantity.high:g}.")
    return value
