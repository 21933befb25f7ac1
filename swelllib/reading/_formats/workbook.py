"""Workbooks: the cells of their sheets as the user sees them."""

import datetime
import io
import zipfile
from typing import Any

from swelllib._vocabulary import InputError
from swelllib.reading._formats.marks import Marks, ods_marks, xls_marks, xlsx_marks
from swelllib.reading._grid import Edge, Grid, Stored, check_size, quoted, rows_text

_ZIP = b"PK\x03\x04"
WORKBOOK_STARTS = (_ZIP, b"\xd0\xcf\x11\xe0")  # the second is xls


def read_sheets(content: bytes, wanted: list[str]) -> tuple[dict[str, Grid], list[str]]:
    """The sheets named or else the visible ones, and the names of all."""
    try:
        return _sheets(content, wanted)
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # each layer of a damaged workbook fails in its own way
        raise InputError(
            f"it cannot be read as an xlsx, xls or ods workbook. Is it damaged, or password-locked? ({error})"
        ) from None


def _sheets(content: bytes, wanted: list[str]) -> tuple[dict[str, Grid], list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if content.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(content))
        check_size(size=sum(member.file_size for member in archive.infolist()))
        marks = ods_marks(archive) if "content.xml" in archive.namelist() else xlsx_marks(archive)
    else:
        marks = xls_marks(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in sheets]
    chosen = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
    spelt = {name.strip().casefold(): name for name in names}
    for sheet in wanted:
        if sheet.strip().casefold() not in spelt:
            raise InputError(
                f"it has no sheet {quoted(sheet)}. Its sheets are {', '.join(map(quoted, names))}."
            )
    chosen = [spelt[sheet.strip().casefold()] for sheet in wanted] or chosen
    checked = {name: marks(name) for name in chosen}  # first, since it refuses a sheet too large to load
    return {name: _grid(book.get_sheet_by_name(name), checked[name]) for name in chosen}, names


def _grid(sheet: Any, marks: Marks) -> Grid:
    values = sheet.to_python(skip_empty_area=False)
    rows = [row if row.count("") == len(row) else list(map(_text, row)) for row in values]
    for (row, column), mark in marks.cells.items():
        if row < len(rows) and column < len(rows[row]):
            cell = rows[row][column]
            if mark != "%":
                rows[row][column] = mark
            elif isinstance(cell, Stored):
                rows[row][column] = Stored(f"{float(cell) * 100:.14g}%")
    # A cell merged downwards, such as a borehole's name, holds for every row that it spans.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or marks.merged:
        if right > left and top < len(rows) and rows[top][right + 1 : right + 2] == [""]:
            rows[top][right + 1] = Edge()
        for below in rows[top + 1 : bottom + 1]:
            if left < len(below):
                below[left] = rows[top][left]
    grid = Grid({number: row for number, row in enumerate(rows, 1) if any(row)})
    if hidden := [row + 1 for row in marks.hidden if row + 1 in grid.rows]:
        grid.remarks.warn(f"Hidden in the workbook, but read like the rest: {rows_text(hidden)}.")
    return grid


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Stored(f"{value:.15g}")  # a spreadsheet's own precision
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
