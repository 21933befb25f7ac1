"""One notebook through papermill."""

import ast
import json
import os
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swelllib._vocabulary import InputError

if TYPE_CHECKING:
    from nbformat import NotebookNode

    from swelllib._running.kernels import Kernels

TIMEOUT = 600.0  # seconds
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


class NotebookError(RuntimeError):
    """A notebook stopped. `cell` counts all cells from 1 (0: none ran); `name` is the exception's class."""

    def __init__(self, notebook: Path, cell: int, name: str, message: str) -> None:
        super().__init__(notebook, cell, name, message)
        self.notebook, self.cell, self.name, self.message = notebook, cell, name, message

    def __str__(self) -> str:
        where = f"in cell {self.cell}" if self.cell else "before its first cell"
        return f"{self.notebook.parent.name}/{self.notebook.name} failed {where}: {self.name}: {self.message}"


def parameter_names(notebook: Path) -> list[str]:
    """The names that the notebook's cells tagged `parameters` assign, in order."""
    cells = json.loads(notebook.read_bytes())["cells"]
    code = ["".join(cell["source"]) for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    names = [node for node in ast.walk(ast.parse("\n".join(code))) if isinstance(node, ast.Name)]
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def checked(parameters: Mapping[str, Any], source: Path) -> dict[str, Any]:
    """`parameters` as plain values. One that the notebook lacks is refused, where papermill only warns."""
    known = parameter_names(source)
    if unknown := [name for name in parameters if name not in known]:
        raise InputError(
            f"{source.name} has no parameter {unknown[0]!r}. It has: {', '.join(known) or 'none'}."
        )
    return _plain(parameters)


def _plain(value: Any) -> Any:
    """The value in the few types that papermill writes as literals; it would quote any other as text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise InputError(f"A notebook parameter cannot be a {type(value).__name__}.")


def save(notebook: Any, output: Path, as_text: Callable[[Any], str]) -> None:
    """Write whole or not at all, and without timings or paths, so that equal runs give equal files."""
    notebook["metadata"] = _METADATA
    for cell in notebook["cells"]:
        cell["metadata"].pop("papermill", None)
        if not cell["metadata"].get("tags"):
            cell["metadata"].pop("tags", None)
    partial = output.with_name(f".{output.name}.partial")
    partial.write_bytes(f"{as_text(notebook)}\n".encode(errors="backslashreplace"))
    partial.replace(output)


def execute(
    source: Path,
    output: Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    cwd: Path | None = None,
    timeout: float = TIMEOUT,
    figures: Path | None = None,
    kernels: "Kernels | None" = None,
) -> "NotebookNode":
    """Run `source` in a fresh kernel, write it to `output` (as far as it got, if it fails) and return it.

    The kernel works in `cwd`, by default the output's folder; a `Path` parameter is made absolute first.
    `timeout` is in seconds for all the cells together. Figures are also saved in `figures`, if given.
    """
    import nbformat
    import papermill

    from swelllib._running.kernels import ENGINE, Kernels

    notebook = nbformat.read(source, as_version=4)
    values = checked(parameters or {}, source)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    output.parent.mkdir(parents=True, exist_ok=True)
    if figures:
        figures.mkdir(parents=True, exist_ok=True)
    provider = kernels or Kernels()
    environment = {"SWELLLIB_FIGURES": str(figures.resolve()) if figures else ""}
    deadline, position, failure = 0.0, 0, None

    def on_start(running: "NotebookNode") -> None:
        nonlocal notebook, deadline
        notebook, deadline = running, time.monotonic() + timeout

    def time_left(cell: "NotebookNode") -> float:
        nonlocal position
        position = notebook.cells.index(cell) + 1
        return max(deadline - time.monotonic(), 1e-6)

    try:
        # Given no paths, papermill can neither read braces in them as a template nor save after every cell.
        papermill.execute_notebook(
            notebook,
            None,
            values,
            engine_name=ENGINE,
            kernel_name="python3",
            language="python",
            progress_bar=False,
            kernel=provider.fresh(cwd or output.parent, environment),
            on_start=on_start,
            time_left=time_left,
        )
        # papermill takes sys.exit(0) for success, though the cells after it have not run.
        for shown in notebook.cells[position - 1].get("outputs", []):
            if shown.get("ename") == "SystemExit":
                failure = NotebookError(source, position, shown.ename, shown.evalue)
    except papermill.PapermillExecutionError as error:
        failure = NotebookError(source, position, error.ename, error.evalue)
    except TimeoutError:
        failure = NotebookError(source, position, "TimeoutError", f"not finished after {timeout:g} s")
    except RuntimeError as error:
        failure = NotebookError(source, position, type(error).__name__, str(error))
    finally:
        if kernels is None:
            provider.close()
    save(notebook, output, nbformat.writes)
    if failure:
        raise failure
    return notebook
