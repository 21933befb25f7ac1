"""A column of the finished table, and the columns that are kept as they were written."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, RESULTS, InputError, Quantity, unguard
from swelllib.reading._cells import KEEP, Cells, Context
from swelllib.reading._convert import converter, rounded
from swelllib.reading._grid import Remarks, quoted, rows_text
from swelllib.reading._identify import ASIDE
from swelllib.reading._numbers import BOUND, value_of
from swelllib.reading._options import Correction

_RANGE = re.compile(r"([\d.,]+) ?m? ?(?:[-–—~～/]|to|a|à) ?([\d.,]+) ?m?")


@dataclass
class Column:
    """A column of the finished table, and where it came from."""

    header: str
    name: str
    written_unit: str
    unit: str
    origin: str
    values: Any
    formula: str = ""
    cells: Cells | None = None
    doubted: Any = False  # which values a check doubts, though they are used

    def places(self, rows: pd.Index) -> str:
        """Where the values of `rows` stand in the file."""
        return self.cells.places(rows) if self.cells else rows_text(rows)


@dataclass
class Table:
    """Columns by name. `rows` has each test's row in the file, which several may share, unlike `numbers`."""

    columns: dict[str, Column]
    rows: pd.Index
    numbers: pd.Index
    remarks: Remarks


def bounds(cells: Cells, quantity: Quantity, remarks: Remarks) -> Column | None:
    """The cells such as ">400" of a column of `quantity`, as written."""
    found = {row: text for row, text in cells.words.items() if BOUND.fullmatch(text)}
    if not found:
        return None
    name = quantity.name + ASIDE
    said = f"Column {cells.where(found)}: a bound is kept as written, in {name}."
    if quantity.name in RESULTS:
        below = [text[0] in "<≤＜" for text in found.values()]
        said += "" if all(below) else " Without the tests that exceeded a limit, a fit is biased low."
        said += (
            " Without those that stayed under one, it is biased high for low values." if any(below) else ""
        )
    remarks.warn(said)
    values = pd.array([found.get(row) for row in cells.rows], dtype="str")
    return Column(cells.header, name, cells.unit or "", cells.unit or "", "kept", values)


def middle_depths(cells: Cells, remarks: Remarks) -> Column | None:
    """The depths of a column that has ranges such as 1.0-1.5, each taken at its middle."""
    ends = [parts.groups() if (parts := _RANGE.fullmatch(text)) else (text, text) for text in cells.texts]
    middles = np.array([(value_of(top) + value_of(base)) / 2 for top, base in ends])
    convert = converter(cells.unit or "", depth := QUANTITIES["depth"])
    if not convert or np.isnan(middles).all() or depth.excludes(values := convert(rounded(middles))).any():
        return None
    remarks.note(f"Derived depth from column {quoted(cells.header)}, with a range taken at its middle.")
    return Column("", depth.name, "", depth.unit, "derived", values, "the middle of the range")


def kept(cells: Cells, correction: Correction | None, context: Context) -> Column:
    """A column outside the vocabulary: numbers if that loses nothing, and otherwise text."""
    name, unit, raw = cells.name, cells.unit, context.raw
    as_text = bool(correction and correction.name == KEEP and raw)
    if correction:
        name = correction.name if correction.name not in ("", KEEP) else name
        unit = None if as_text else correction.unit or unit
    values: Any = None
    words = cells.prose if raw else {}
    as_text = as_text or (unit in (None, "-") and _are_labels(cells, raw))
    if raw and cells.has_numbers and not as_text and (unit or not words):
        values = cells.numbers(context)
    elif cells.has_numbers and not (as_text or cells.words):
        try:
            values = cells.numbers(context)
        except InputError:  # 1,234 in a column that nothing uses can stay as it was written
            values = None
    if values is not None and cells.percent.any():
        if unit in (None, "%") and (cells.percent | np.isnan(values)).all():
            unit = "%"
        elif unit != "%":
            values = np.where(cells.percent, rounded(values / 100), values)
    if values is None:
        values = pd.array([unguard(str(text)) or None for text in cells.texts], dtype="str")
        if not as_text and 0 < len(words) < len(values) / 4 and cells.has_numbers:
            context.remarks.warn(
                f"Column {quoted(cells.header)} is kept as text because of {cells.places(words)}."
            )
    elif not raw and not unit and (values == values.round()).all() and np.abs(values).max() < 1e15:
        values = values.astype(np.int64)
    return Column(cells.header, name, unit or "", unit or "", "kept", values, cells=cells)


def _are_labels(cells: Cells, raw: bool) -> bool:
    """Whether digits are names: 007, more than a float can hold, or specimen 1.10 beside specimen 1.1."""
    texts = set(cells.texts)
    if any(re.fullmatch(r"0\d+|\d{16,}", text) for text in texts):
        return True
    numbered = re.search(r"sample|specimen|test|\b(id|no|ref)\b", cells.header.replace("_", " "), re.I)
    return bool(numbered) and not raw and any(re.fullmatch(r"\d+([.,]\d*0|[eE]\d+)", text) for text in texts)
