"""A column of the finished table, and the columns that are kept as they were written."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, RESULTS, InputError, Quantity, rows_of, unguard
from swelllib.reading._cells import BOUND, KEEP, Cells, is_missing, value_of
from swelllib.reading._convert import Floats, converter, rounded
from swelllib.reading._grid import Remarks, quoted
from swelllib.reading._headers import meanings
from swelllib.reading._identify import ASIDE

DEPTHS = ["depth", "top_depth", "bottom_depth"]
_RANGE = re.compile(r"([\d.,]+) ?m?(?: ?(?:[-–—~～/]|to|a|à) ?([\d.,]+) ?m?)?")


@dataclass
class Column:
    """A column of the finished table, and where it came from."""

    name: str
    values: Any
    origin: str = "kept"
    unit: str = ""
    header: str = ""
    written_unit: str = ""
    formula: str = ""
    cells: Cells | None = None
    doubted: Any = False  # which values are used although a warning puts them in doubt

    def places(self, rows: pd.Index) -> str:
        """Where the values of `rows` stand in the file."""
        return self.cells.places(rows.astype(int)) if self.cells else rows_of(rows)


@dataclass
class Table:
    """Columns by name. `rows` has each test's row in the file, or 5.2 for the second test of row 5."""

    columns: dict[str, Column]
    rows: pd.Index
    remarks: Remarks
    standard: bool = False  # as in `Grid`


def bounds(cells: Cells, quantity: Quantity) -> Column | None:
    """The cells such as ">400" of a column of `quantity`, as written."""
    found = {row: text for row, text in cells.words.items() if BOUND.fullmatch(text)}
    if not found:
        return None
    name = quantity.name + ASIDE
    bias = " Without such tests a fit is biased low at high values, or high at low ones."
    cells.warn(found, f"a bound is kept as written, in {name}.{bias if quantity.name in RESULTS else ''}")
    values = pd.array([found.get(row) for row in cells.rows], dtype="str")
    return Column(name, values, "kept", cells.unit or "", cells.header, cells.unit or "")


def middle_depths(cells: Cells) -> Column | None:
    """The depths of a column that has ranges such as 1.0-1.5, each taken at its middle."""
    middles = _ends(cells.texts).mean(axis=1)
    convert = converter(cells.unit or "", depth := QUANTITIES["depth"])
    if not convert or np.isnan(middles).all() or depth.excludes(values := convert(rounded(middles))).any():
        return None
    cells.grid.remarks.note(
        f"Derived depth from column {quoted(cells.header)}, with a range taken at its middle."
    )
    gaps = np.flatnonzero(np.isnan(middles))
    if lost := [at for at in gaps if not is_missing(cells.texts[at])]:
        cells.warn(cells.rows[lost], f"a cell such as {quoted(cells.texts[lost[0]])} gives no depth.")
    return Column(depth.name, values, "derived", depth.unit, formula="the middle of the range")


def depths_of(table: pd.DataFrame) -> pd.DataFrame:
    """The `DEPTHS` of a finished table, with the ends of the ranges that it has as text."""
    given = table.reindex(columns=DEPTHS)
    for name, cells in table.select_dtypes(exclude="number").items():
        ends = pd.DataFrame(_ends(cells), table.index, DEPTHS[1:])
        for metres in (1, 0.3048, 0.01, 0.001):  # the text has lost its unit, which the middles still show
            apart = (metres * ends.mean(axis="columns") - given["depth"]).abs().dropna()
            if (apart < 1e-6).all() and (len(apart) or meanings(str(name)) == {"depth"}):
                given = given.fillna(metres * ends)
    return given


def _ends(texts: Iterable[object]) -> Floats:
    """The top and the bottom of each range. A lone number is both."""
    found = (_RANGE.fullmatch(str(text)) for text in texts)
    return np.array([[*map(value_of, ends.groups(ends[1]))] if ends else [np.nan] * 2 for ends in found])


def kept(cells: Cells, raw: bool) -> Column:
    """A column outside the vocabulary: numbers if that loses nothing, and otherwise text."""
    name = cells.name if cells.given_name in ("", KEEP) else cells.given_name
    set_aside = raw and cells.given_name == KEEP
    unit = None if set_aside else cells.given_unit or cells.unit
    values: Any = None
    if cells.has_numbers and not set_aside and not (unit in (None, "-") and _are_labels(cells, raw)):
        values = _numbers_of_any_field(cells, unit) if raw else _unused_numbers(cells)
    if values is None:
        values = pd.array([unguard(str(text)) or None for text in cells.texts], dtype="str")
    elif cells.percent.any() and unit != "%":
        if unit is None and (cells.percent | np.isnan(values)).all():
            unit = "%"
        else:
            values = np.where(cells.percent, rounded(values / 100), values)
    elif not raw and not unit and (values == values.round()).all() and np.abs(values).max() < 1e15:
        values = values.astype(np.int64)
    return Column(name, values, "kept", unit or "", cells.header, unit or "", cells=cells)


def _numbers_of_any_field(cells: Cells, unit: str | None) -> Floats | None:
    """A unit shows that words are slips. With none, they may be what the column is for."""
    if unit or not (words := cells.prose):
        return cells.numbers()
    if len(words) < len(cells.rows) / 4:
        cells.grid.remarks.warn(
            f"Column {quoted(cells.header)} is kept as text because of {cells.places(words)}."
        )
    return None


def _unused_numbers(cells: Cells) -> Floats | None:
    try:
        return None if cells.words else cells.numbers()
    except InputError:  # 1,234 in a column that nothing uses can stay as it was written
        return None


def _are_labels(cells: Cells, raw: bool) -> bool:
    """Whether digits are names: 007, more than a float can hold, or specimen 1.10 beside specimen 1.1."""
    texts = set(cells.texts)
    if any(re.fullmatch(r"0\d+|\d{16,}", text) for text in texts):
        return True
    numbered = re.search(r"sample|specimen|test|\b(id|no|ref)\b", cells.header.replace("_", " "), re.I)
    return bool(numbered) and not raw and any(re.fullmatch(r"\d+([.,]\d*0|[eE]\d+)", text) for text in texts)
