"""Finding, copying and running the collection of notebooks. A student's copy gives no exercise away."""

import json
import os
import shutil
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from swelllib._running.notebook import TIMEOUT, NotebookError, execute
from swelllib._vocabulary import COLLECTION, DATA, DOCS, NOTEBOOKS, InputError, files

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


def shipped() -> list[Path]:
    """Every notebook, table and page of the manual, relative to the collection."""
    return [path.relative_to(COLLECTION) for folder in (NOTEBOOKS, DATA, DOCS) for path in files(folder)]


def select(names: Sequence[str] = ()) -> list[Path]:
    """The notebooks in the named folders, or all of them, relative to the notebooks' folder."""
    everything = [path.relative_to(NOTEBOOKS) for path in files(NOTEBOOKS, "*.ipynb")]
    choices = sorted({path.parts[0] for path in everything if len(path.parts) > 1})
    wanted = [Path(name).name for name in names]  # also takes notebooks/buzzi2010/, as a shell completes it
    for name, folder in zip(names, wanted, strict=True):
        if folder not in choices:
            raise InputError(
                f"There is no folder of notebooks named '{name}'. Choose from: {', '.join(choices)}."
            )
    return [path for path in everything if not wanted or path.parts[0] in wanted]


def copy(destination: Path, *, student: bool = False) -> None:
    """Copy the collection, laid out so that its links hold. `student` leaves the answers out."""
    if existing := [destination / path for path in shipped() if os.path.lexists(destination / path)]:
        raise InputError(f"{existing[0]} already exists, so nothing was copied. Choose another folder.")
    for path in shipped():
        target = destination / path
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(COLLECTION / path, target)
        if student:
            remove_answers(target)


def cores() -> int:
    """The processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    notebooks: Sequence[Path],
    workspace: Path,
    *,
    jobs: int,
    parameters: Mapping[Path, Mapping[str, Any]] | None = None,
    timeout: float = TIMEOUT,
) -> dict[Path, NotebookError]:
    """Execute `notebooks` in place in `workspace`, a `copy` of the collection; return the failures.

    `parameters` holds, for any of the notebooks, the values that replace its own.
    """
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from swelllib._running.kernels import Kernels

    providers = [Kernels(warm=len(notebooks) > jobs) for _ in range(min(jobs, len(notebooks)))]
    idle: SimpleQueue[Kernels] = SimpleQueue()
    for provider in providers:
        idle.put(provider)

    def run_one(notebook: Path) -> NotebookError | None:
        path, kernels = workspace / "notebooks" / notebook, idle.get()
        values, figures = (parameters or {}).get(notebook), workspace / "figures" / notebook.parent
        try:
            execute(path, path, values, timeout=timeout, figures=figures, kernels=kernels)
        except NotebookError as failure:
            return failure
        finally:
            idle.put(kernels)
        return None

    # Stored outputs are a fair guide to running time, and starting with the longest keeps every core busy.
    longest_first = sorted(notebooks, key=lambda path: -(workspace / "notebooks" / path).stat().st_size)
    pool = ThreadPoolExecutor(jobs)
    try:
        runs = {notebook: pool.submit(run_one, notebook) for notebook in longest_first}
        columns = ("Running notebooks", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns, console=Console(stderr=True), refresh_per_second=2) as progress:
            for done in progress.track(as_completed(runs.values()), len(runs)):
                done.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for provider in providers:
            provider.close()
        pool.shutdown()
    return {notebook: failure for notebook in notebooks if (failure := runs[notebook].result())}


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
