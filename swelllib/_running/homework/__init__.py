"""Homework for a class: from its list to a sheet for each student, and from their sheets to marks."""

import re
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from swelllib._running.collection import without_solutions
from swelllib._running.folder import staging
from swelllib._running.homework._lists import class_list
from swelllib._running.homework._marks import mark
from swelllib._running.notebook import execute
from swelllib._vocabulary import InputError, write_csv

__all__ = ["class_list", "mark", "write"]


def _sheet_name(number: int, student: str) -> Path:
    """Numbered, since two names may differ only in what a file's name cannot hold."""
    words = "_".join(re.findall(r"\w+", student))[:40]
    return Path("sheets", f"{number:03}_{words}.ipynb")


def _key(cells: list[Any], source: Path) -> dict[str, str]:
    tagged = [cell for cell in cells if {"key", "solution"} <= set(cell.metadata.get("tags", []))]
    printed = "".join(output.get("text", "") for cell in tagged for output in cell.get("outputs", []))
    if not (key := dict(re.findall(r"^(.+?): (.+)$", printed, re.MULTILINE))):
        raise InputError(
            f"{source.name} gives no key. It needs a cell tagged both key and solution, "
            "which prints lines such as '1a [kPa]: 12.3'."
        )
    return key


def write(source: Path, students: Sequence[str], seed: int, out: Path) -> None:
    """Run `source` for each student. Their sheets go in `out`/sheets, and the answers in `out`/key.csv."""
    import nbformat
    import pandas as pd
    from rich.console import Console
    from rich.progress import track

    from swelllib._running.kernels import Kernels

    try:
        nbformat.read(source, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{source} is not a Jupyter notebook.") from None
    sheets, rows = {_sheet_name(number, name): name for number, name in enumerate(students, 1)}, []
    with staging(out, "homework", expected=[Path("key.csv"), *sheets]) as folder:
        with closing(Kernels(warm=len(students) > 1)) as kernels:
            for sheet, student in track(sheets.items(), "Making sheets", console=Console(stderr=True)):
                parameters = {"student": student, "seed": seed}
                notebook = execute(source, folder / sheet, parameters, cwd=source.parent, kernels=kernels)
                rows.append({**parameters, "sheet": sheet.name, **_key(notebook.cells, source)})
                notebook.cells = without_solutions(notebook.cells)
                nbformat.write(notebook, folder / sheet)
        write_csv(folder / "key.csv", pd.DataFrame(rows))
