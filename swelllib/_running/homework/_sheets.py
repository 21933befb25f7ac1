"""One homework sheet for each student on a class list, and the lecturer's key."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from swelllib._running.folder import staging
from swelllib._running.notebook import execute
from swelllib._running.student import without_solutions
from swelllib._vocabulary import InputError, csv_files, csv_text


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

    try:
        nbformat.read(source, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{source} is not a Jupyter notebook.") from None
    sheets, rows = _sheet_names(students), []
    with staging(out, "homework", expected=[Path("key.csv"), *sheets]) as folder:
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
