"""One homework sheet for each student on a class list, and the lecturer's key."""

import csv
import re
import unicodedata
from collections.abc import Callable, Sequence
from io import StringIO
from pathlib import Path
from typing import Any

from swelllib._running.destination import replacing
from swelllib._running.notebook import execute
from swelllib._running.student import without_solutions
from swelllib._vocabulary import InputError


def class_list(path: Path, column: str | None = None) -> list[str]:
    """The students in a text file, one a line, or in one `column` of a CSV file."""
    from swelllib.reading import Remarks, decode

    try:
        text = decode(path.read_bytes(), Remarks()).strip("\n")
    except InputError:
        raise InputError(f"{path} is not text. Save the class list as a .txt or .csv file.") from None
    if column is None and path.suffix.lower() in ("", ".txt"):
        written = text.splitlines()
    else:
        written = _column(text, column)
    if not (students := [" ".join(student.split()) for student in written if student.strip()]):
        raise InputError(f"{path} lists no students.")
    seen = set()
    for student in students:
        # The notebook ignores the same differences, so these two would get the same numbers.
        if (identity := unicodedata.normalize("NFKC", student).casefold()) in seen:
            raise InputError(f"{student!r} is on the list twice. Use student numbers if names repeat.")
        seen.add(identity)
    return students


def _column(text: str, column: str | None) -> list[str]:
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    rows = csv.reader(StringIO(text), delimiter=delimiter)
    headers = [header.strip() for header in next(rows, [])]
    if column is None or column not in headers:
        raise InputError(
            f"Name the students' column with --column. The first row has: {', '.join(headers)}. "
            "A list with no header belongs in a .txt file."
        )
    at, students = headers.index(column), []
    for row in rows:
        if any(map(str.strip, row)):
            if len(row) <= at or not row[at].strip() or any(map(str.strip, row[len(headers) :])):
                raise InputError(f"Line {rows.line_num} of the list has no {column}, or too many cells.")
            students.append(row[at])
    return students


def _sheet_names(students: Sequence[str]) -> list[Path]:
    """Numbered, since two names may differ only in what a file's name cannot hold."""
    words = ("_".join(re.findall(r"\w+", student))[:40] for student in students)
    return [Path("sheets", f"{number:03}_{word}.ipynb") for number, word in enumerate(words, 1)]


def _key(cells: list[Any], source: Path) -> dict[str, str]:
    tagged = [cell for cell in cells if {"key", "solution"} <= set(cell.metadata.get("tags", []))]
    printed = "".join(output.get("text", "") for cell in tagged for output in cell.get("outputs", []))
    if not (key := dict(re.findall(r"^(.+?): (.+)$", printed, re.MULTILINE))):
        raise InputError(
            f"{source.name} gives no key. It needs a cell tagged both key and solution, "
            "which prints lines such as '1a [kPa]: 12.3'."
        )
    return key


def write(
    source: Path, students: Sequence[str], seed: int, out: Path, finished: Callable[[], None] = lambda: None
) -> None:
    """Run `source` for each student. Their sheets go in `out`/sheets, and the answers in `out`/key.csv."""
    import nbformat
    import pandas as pd

    from swelllib._running.kernels import Kernels
    from swelllib._vocabulary import csv_files, csv_text

    try:
        nbformat.read(source, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{source} is not a Jupyter notebook.") from None
    sheets, rows = _sheet_names(students), []
    with replacing(out, [Path("key.csv"), *sheets]) as folder:
        kernels = Kernels(warm=len(students) > 1)
        try:
            for student, sheet in zip(students, sheets, strict=True):
                parameters = {"student": student, "seed": seed}
                notebook = execute(source, folder / sheet, parameters, cwd=source.parent, kernels=kernels)
                rows.append({**parameters, "sheet": sheet.name, **_key(notebook.cells, source)})
                notebook.cells = without_solutions(notebook.cells)
                nbformat.write(notebook, folder / sheet)
                finished()
        finally:
            kernels.close()
        for name, content in csv_files("key.csv", csv_text(pd.DataFrame(rows))).items():
            (folder / name).write_bytes(content)
