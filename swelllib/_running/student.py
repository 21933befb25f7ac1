"""What a student receives: the collection, less everything that gives an exercise away."""

import json
from pathlib import Path
from typing import Any

_WITHOUT_OUTPUTS = ("notebooks/lessons/*", "notebooks/homework/*", "notebooks/index.ipynb")
# The lessons' exercises are taken from the papers, so the pages on those papers work through them.
_WITH_ANSWERS = (
    "data/errata.csv",
    "docs/teaching.md",
    "docs/homework.md",
    "docs/lessons.md",
    "docs/discrepancies.md",
    "notebooks/buzzi2010/*",
    "notebooks/fondjo2021/paper.ipynb",
)
_NOTICE = (
    "# Left out of the student's copy\n\n"
    "This page holds answers to the course's exercises. Your lecturer has it in the full collection.\n"
)
_CODE_STAYS = "Only its code is kept below. It still runs, but do the exercises first.\n"


def without_solutions(cells: list[Any]) -> list[Any]:
    """The cells that are not tagged as solutions."""
    return [cell for cell in cells if "solution" not in cell["metadata"].get("tags", [])]


def remove_answers(path: Path) -> None:
    """Rewrite one file of a copy for a student. A page that is left out becomes a notice, so links hold."""
    withheld = any(map(path.match, _WITH_ANSWERS))
    if path.suffix != ".ipynb":
        if withheld:
            heading = _NOTICE.partition("\n")[0]  # in a data file, this reads as a comment
            path.write_text(_NOTICE if path.suffix == ".md" else f"{heading}\n", encoding="utf-8")
        return
    notebook = json.loads(path.read_bytes())
    if withheld:
        # Scripts run these notebooks by their paths, so the code stays, folded.
        cells = [{"cell_type": "markdown", "id": "notice", "metadata": {}, "source": _NOTICE + _CODE_STAYS}]
        cells += [_folded(_not_yet_run(cell)) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    elif any(map(path.match, _WITHOUT_OUTPUTS)):
        cells = list(map(_not_yet_run, without_solutions(notebook["cells"])))
    else:
        cells = without_solutions(notebook["cells"])
    if cells != notebook["cells"]:
        text = json.dumps(notebook | {"cells": cells}, indent=1, ensure_ascii=False)
        path.write_text(f"{text}\n", encoding="utf-8")


def _folded(cell: dict[str, Any]) -> dict[str, Any]:
    return cell | {"metadata": cell["metadata"] | {"jupyter": {"source_hidden": True}}}


def _not_yet_run(cell: dict[str, Any]) -> dict[str, Any]:
    """A stored output would show what the student is about to find out."""
    if cell["cell_type"] != "code":
        return cell
    cell["metadata"].pop("collapsed", None)
    cell["metadata"].get("jupyter", {}).pop("outputs_hidden", None)
    return cell | {"outputs": [], "execution_count": None}
