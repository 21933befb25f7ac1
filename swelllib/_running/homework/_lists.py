"""The two lists of students, as text or as workbooks: the class list and the key."""

import csv
import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from io import StringIO
from pathlib import Path

from swelllib._vocabulary import InputError, concerning, unguard
from swelllib.course import number_in
from swelllib.reading import WORKBOOK_STARTS, Remarks, content_of, decode, read_sheets

_Rows = dict[int, list[str]]  # by the number that the user sees
_USUAL_HEADERS = "students?|(full |student )?name|(student )?id|student number"
_DECIMAL_COMMA = re.compile(r"^(-?\d+),(\d+(?:[eE][-+]?\d+)?)$")


def identity(student: str) -> str:
    """The name as the problem set takes it: two names that agree here get the same numbers."""
    return " ".join(unicodedata.normalize("NFKC", student).casefold().split())


def class_list(path: Path, column: str | None = None, sheets: Sequence[str] = ()) -> list[str]:
    """The students in a text file, one a line, or under the header `column` (or a usual one) of a table."""
    with concerning(f"{path.name}: "):
        if column is None and path.suffix.lower() in ("", ".txt"):
            lines = [line.strip() for line in _text(content_of(path)).splitlines()]
            if not any("\t" in line for line in lines):
                top = _header({number: [line] for number, line in enumerate(lines, 1)}, _USUAL_HEADERS)
                return _distinct([" ".join(line.split()) for line in lines[top:] if line])
        return _distinct([student for student, _ in _records(path, column or "", sheets)])


def read_key(path: Path) -> dict[str, dict[str, str]]:
    """Each student's seed and answers, by the header of each."""
    with concerning(f"{path.name}: "):
        records = list(_records(path, "student"))
        students = _distinct([unguard(student) for student, _ in records])
        key = [{name: unguard(cell) for name, cell in row.items() if name != "sheet"} for _, row in records]
        if not (parts := [name for name in key[0] if name != "seed"]) or {"file", "total", "note"} & {*parts}:
            raise InputError("it is not a key. Give the key.csv that `swelllib homework` wrote.")
        for part in parts:
            is_numeric = any(number_in(row[part], part) is not None for row in key)
            for student, row in zip(students, key, strict=True):
                if not row[part] or (is_numeric and number_in(row[part], part) is None):
                    raise InputError(f"{student} has {row[part]!r} for {part}. Write a number like 1234.5.")
    return dict(zip(students, key, strict=True))


def _text(content: bytes) -> str:
    text = decode(content, remarks := Remarks())
    for remark in remarks:  # such as a guess at the code page, which decides how names are spelt
        print(f"{remark.level}: {remark.text}", file=sys.stderr)
    return text


def _distinct(students: list[str]) -> list[str]:
    if not students:
        raise InputError("it lists no students.")
    seen = set()
    for student in students:
        if identity(student) in seen:
            raise InputError(f"{student!r} is on the list twice. Use student numbers if names repeat.")
        seen.add(identity(student))
    return students


def _records(path: Path, column: str, sheets: Sequence[str] = ()) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row under the header that has `column`: its cell there, and its other cells by their headers."""
    wanted = re.escape(identity(column)) if column else _USUAL_HEADERS
    for rows in _tables(content_of(path), wanted, sheets):
        top = _header(rows, wanted)
        headers = rows[top] if top else max(rows.values(), key=_width, default=[])
        found = [at for at, header in enumerate(headers) if re.fullmatch(wanted, identity(header))]
        if len(found) != 1:
            fault = f"it needs one column {column!r}" if column else "name the students' column with --column"
            raise InputError(
                f"{fault}. Its header has: {', '.join(filter(None, headers))[:300] or 'nothing'}. "
                "A class list with no header belongs in a .txt file."
            )
        [at] = found
        for number, row in rows.items():
            if number > top and any(row) and row != headers:  # a printed list repeats its header
                cells = [" ".join(cell.split()) for cell in row] + [""] * len(headers)
                if not cells[at] or any(cells[len(headers) :]):
                    raise InputError(f"row {number} has no {headers[at]}, or too many cells. Mend it.")
                yield cells[at], {name: cells[i] for i, name in enumerate(headers) if name and i != at}


def _width(row: list[str]) -> int:
    return sum(map(bool, row))


def _header(rows: _Rows, wanted: str) -> int:
    """The number of the widest row with a header that matches `wanted`, or 0. The rows above are titles."""
    having = [n for n, row in rows.items() if any(re.fullmatch(wanted, identity(cell)) for cell in row)]
    return max(having, key=lambda number: _width(rows[number]), default=0)


def _tables(content: bytes, wanted: str, sheets: Sequence[str]) -> list[_Rows]:
    if not content.startswith(WORKBOOK_STARTS):
        return [_split(_text(content), wanted)]
    grids = {name: grid.rows for name, grid in read_sheets(content, list(sheets))[0].items()}
    having = [name for name in grids if _header(grids[name], wanted)]
    if len(having) > 1 and not sheets:
        raise InputError(f"the sheets {', '.join(having)} all list students. Give --sheet for each to use.")
    return [grids[name] for name in (grids if sheets else having or list(grids)[:1])]


def _split(text: str, wanted: str) -> _Rows:
    """The cells of `text`. The reader tells a delimiter by the numbers, and a class list may have none."""
    choices: dict[str, _Rows] = {}
    for delimiter in ",;\t|":
        with suppress(csv.Error):
            rows = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
            choices[delimiter] = {n: [cell.strip() for cell in row] for n, row in enumerate(rows, 1)}
    if not choices:
        raise InputError("it opens a quotation mark that it does not close.")
    best = max(choices, key=lambda mark: len(choices[mark].get(_header(choices[mark], wanted), [])))
    if best != ";":
        return choices[best]
    # Where cells end at a semicolon, 1,234 has a decimal comma.
    return {n: [_DECIMAL_COMMA.sub(r"\1.\2", cell) for cell in row] for n, row in choices[best].items()}
