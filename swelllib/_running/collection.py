"""Finding, copying and running the collection of notebooks."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from swelllib._running.notebook import TIMEOUT, NotebookError, execute
from swelllib._running.student import remove_answers
from swelllib._vocabulary import COLLECTION, DATA, DOCS, NOTEBOOKS, InputError, files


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
    finished: Callable[[], None] = lambda: None,
) -> dict[Path, NotebookError]:
    """Execute `notebooks` in place in `workspace`, a `copy` of the collection; return the failures.

    `parameters` holds, for any of the notebooks, the values that replace its own.
    """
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
        for done in as_completed(runs.values()):
            done.result()
            finished()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for provider in providers:
            provider.close()
        pool.shutdown()
    return {notebook: failure for notebook in notebooks if (failure := runs[notebook].result())}
