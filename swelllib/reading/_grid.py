"""What every file format is reduced to, and how the reader speaks of it."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple

from swelllib._vocabulary import InputError

MOST_ROWS = 1_000_000
MOST_COLUMNS = 5_000
MOST_BYTES = 200_000_000
MOST_CELLS = 50_000_000
MARGIN = 200  # how far down a header is looked for, in rows

Rows = dict[int, list[str]]


class Stored(str):
    """A number from a workbook, whose point is a decimal point whatever the writer's language."""


class Edge(str):
    """An empty cell that the heading on its left is known not to cover."""


class Remark(NamedTuple):
    """Something the reader did (a note) or doubts (a warning)."""

    level: Literal["note", "warning"]
    text: str


class Remarks(list[Remark]):
    """The remarks on one file, in the order they arose."""

    def note(self, text: str) -> None:
        self.append(Remark("note", text))

    def warn(self, text: str) -> None:
        self.append(Remark("warning", text))


@dataclass
class Grid:
    """Trimmed cells by the row number that the user sees. Empty rows are absent."""

    rows: Rows
    delimiter: str = ""
    remarks: Remarks = field(default_factory=Remarks)
    # For a standard that defines its own headers, in row 0: the quantity and unit of those that have one.
    # A fault then lies in the cells, and stops nothing.
    standard: dict[str, tuple[str, str]] | None = None
    # Where the cell of a row and column (from 0) stands in the file, such as "line" 14 or "cell" D4.
    place_word: str = "row"
    place: Callable[[int, int], object] = field(default=lambda row, column: row)
    # The sheets that give an AGS file's samples with index tests, as well as the tests in `rows`.
    sheets_with_samples: list[str] = field(default_factory=list)
    marks: set[str] = field(default_factory=set)  # the decimal marks that the sheet uses

    def __post_init__(self) -> None:
        check_size(
            columns=max((len(row) - row.count("") for row in islice(self.rows.values(), MARGIN)), default=0)
        )


def check_size(rows: int = 0, size: int = 0, cells: int = 0, columns: int = 0) -> None:
    """Refuse a file that is too large, before the work of reading it."""
    for amount, limit, said in (
        (rows, MOST_ROWS, f"{MOST_ROWS:,} rows"),
        (columns, MOST_COLUMNS, f"{MOST_COLUMNS:,} columns"),
        (size, MOST_BYTES, f"{MOST_BYTES // 10**6} MB"),
        (cells, MOST_CELLS, f"{MOST_CELLS:,} cells"),
    ):
        if amount > limit:
            raise InputError(f"it has more than {said}, which is the limit. Split the file.")


def cell_at(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def column_letters(number: int) -> str:
    """A spreadsheet's name for a column, counted from 1.

    >>> column_letters(3), column_letters(48)
    ('C', 'AV')
    """
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number > 0 else ""


def option(flag: str, value: str) -> str:
    """An option that can be pasted into a shell, even for a header such as σ'v."""
    if "'" not in value:
        return f"{flag} '{value}'"
    return f"{flag} {shlex.quote(value)}" if re.search(r'["$`\\!]', value) else f'{flag} "{value}"'


def quoted(text: str) -> str:
    """A user's text within a message: short, on one line and free of control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
