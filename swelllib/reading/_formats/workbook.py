"""Workbooks: the cells of their sheets as the user sees them.

calamine gives the values. It leaves out percent formats, errors, formulas never computed and hidden rows,
which are read here as `Marks`.
"""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from swelllib._vocabulary import InputError, rows_of
from swelllib.reading._grid import MARGIN, Edge, Grid, Stored, check_size, column_letters, quoted

_MOST_SPANNED = 10_000_000  # calamine sets memory aside for every cell up to the last, filled or not
UNCOMPUTED = "=formula with no saved result"
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ZIP = b"PK\x03\x04"
WORKBOOK_STARTS = (_ZIP, b"\xd0\xcf\x11\xe0")  # the second is xls


@dataclass
class Marks:
    """By position from 0: "%" for a percent format, or the text that stands for the cell."""

    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)  # first and last cell


def _check_span(height: int, width: int) -> None:
    if height * width > _MOST_SPANNED:
        raise InputError(
            f"a sheet reaches row {height:,} and column {column_letters(width)}, which is more than "
            f"{_MOST_SPANNED:,} cells. Delete stray cells far from the table, or save the table as CSV."
        )


def _is_percent(number_format: str) -> bool:
    # A quoted or escaped percent sign is decoration and scales nothing.
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


@cache
def _column(letters: bytes) -> int:
    return sum(26**power * (letter - 64) for power, letter in enumerate(reversed(letters))) - 1


def xlsx_marks(archive: ZipFile) -> Callable[[str], Marks]:
    """The marks of an xlsx workbook's sheets, by name."""

    def find(part: str, path: str) -> list[dict[str, str]]:
        return [_attributes(found) for found in ElementTree.fromstring(archive.read(part)).iterfind(path)]

    targets = {link["Id"]: link["Target"] for link in find("xl/_rels/workbook.xml.rels", "*")}
    parts = {sheet["name"]: targets.get(sheet["id"], "") for sheet in find("xl/workbook.xml", "{*}sheets/*")}
    percent = set()
    if "xl/styles.xml" in archive.namelist():
        formats = {"9": "%", "10": "%"} | {
            f["numFmtId"]: f["formatCode"] for f in find("xl/styles.xml", "{*}numFmts/*")
        }
        styles = enumerate(find("xl/styles.xml", "{*}cellXfs/*"))
        percent = {
            b"%d" % at for at, style in styles if _is_percent(formats.get(style.get("numFmtId", ""), ""))
        }

    def marks(name: str) -> Marks:
        xml = archive.read(parts[name][1:] if parts[name].startswith("/") else f"xl/{parts[name]}")
        found = Marks()
        height = width = 0
        for cell in _CELL.finditer(xml):
            attributes, content = cell.groups()
            if not (place := _PLACE.search(attributes)):
                continue
            at = int(place[2]) - 1, _column(place[1])
            height, width = max(height, at[0] + 1), max(width, at[1] + 1)
            if b't="e"' in attributes and (error := _VALUE.search(content)):
                found.cells[at] = error[1].decode()
            elif _FORMULA.match(content) and not _VALUE.search(content) and b't="str"' not in attributes:
                found.cells[at] = UNCOMPUTED
            elif percent and (style := _STYLE.search(attributes)) and style[1] in percent:
                found.cells[at] = "%"
        _check_span(height, width)
        for row in _ROW.findall(xml):
            if re.search(rb'hidden="(1|true)"', row) and (number := re.search(rb'\br="(\d+)', row)):
                found.hidden.append(int(number[1]) - 1)
        return found

    return marks


def ods_marks(archive: ZipFile) -> Callable[[str], Marks]:
    """The marks of an ods workbook's sheets, by name."""
    sheets: dict[str, Marks] = {}
    found, row, width = Marks(), 0, 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag.endswith("}table"):
                sheets[_attributes(element).get("name", "")] = found
                found, row, width = Marks(), 0, 0
            elif element.tag.endswith("}table-row"):
                line = _attributes(element)
                rows = range(row, row := row + int(line.get("number-rows-repeated", 1)))
                column = 0
                for cell in element:
                    own = _attributes(cell)
                    columns = range(column, column := column + int(own.get("number-columns-repeated", 1)))
                    down = int(own.get("number-rows-spanned", 1)) - 1
                    across = int(own.get("number-columns-spanned", 1)) - 1
                    if down or across:
                        found.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
                    kind = own.get("value-type")
                    if kind:
                        width = max(width, column)
                        _check_span(row, width)
                    if kind in ("percentage", "error") or ("formula" in own and not kind and not len(cell)):
                        mark = "%" if kind == "percentage" else "".join(cell.itertext()) or UNCOMPUTED
                        found.cells.update(dict.fromkeys(product(rows, columns), mark))
                if line.get("visibility", "visible") != "visible":
                    found.hidden += rows[:MARGIN]
                element.clear()
    return sheets.__getitem__


def xls_marks(content: bytes) -> Callable[[str], Marks]:
    """The marks of an xls workbook's sheets, by name."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    formats = {key: number_format.format_str or "" for key, number_format in book.format_map.items()}
    percent = {at for at, style in enumerate(book.xf_list) if _is_percent(formats.get(style.format_key, ""))}

    def marks(name: str) -> Marks:
        sheet = book.sheet_by_name(name)
        _check_span(sheet.nrows, sheet.ncols)
        found = Marks(hidden=[row for row, about in sheet.rowinfo_map.items() if about.hidden])
        for at in product(range(sheet.nrows), range(sheet.ncols)):
            if sheet.cell_type(*at) == xlrd.XL_CELL_ERROR:
                found.cells[at] = xlrd.error_text_from_code[sheet.cell_value(*at)]
            elif sheet.cell_xf_index(*at) in percent:
                found.cells[at] = "%"
        return found

    return marks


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
        grid.remarks.warn(f"Hidden in the workbook, but read like the rest: {rows_of(hidden)}.")
    return grid


def _text(value: object) -> str:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return Stored(f"{value:.15g}")  # a spreadsheet's own precision
    return str(value).strip()
