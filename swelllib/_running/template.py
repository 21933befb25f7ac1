"""A report's template, run in a process of its own but without a kernel.

papermill, nbformat and a kernel take longer to start than a report takes to compute. A template needs no
widgets and no front end, so IPython alone gives it the same outputs.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from swelllib._running.folder import protect, staging
from swelllib._running.notebook import TIMEOUT, NotebookError, checked, save
from swelllib._running.page import page
from swelllib._running.processes import environment, kill

FILES = ("results.json", "report.ipynb", "report.html")
_TAG = "injected-parameters"  # papermill's tag, so that it replaces this cell in a later run


def write_report(template: Path, data: Path, out: Path, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Run `template` on `data`, put `FILES` in the folder `out`, and return the contents of results.json.

    The template has the parameters `data` and `results_file`, and saves its results in the latter.
    A run that fails or is interrupted leaves `out` as it was.
    """
    protect([data], [out / name for name in FILES])
    with staging(out, template.stem) as stage:
        given = {**parameters, "data": data, "results_file": "results.json"}
        notebook = run_template(template, stage / "report.ipynb", given)
        (stage / "report.html").write_text(page(notebook, data.name), "utf-8", "backslashreplace")
        return json.loads((stage / "results.json").read_text(encoding="utf-8"))


def run_template(
    source: Path, output: Path, parameters: Mapping[str, Any], *, timeout: float = TIMEOUT
) -> dict[str, Any]:
    """Run `source` in the folder of `output`, write the executed notebook there, and return it."""
    notebook = json.loads(source.read_bytes())
    cells = notebook["cells"] = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
    tagged = ["parameters" in cell["metadata"].get("tags", []) for cell in cells]
    cells.insert(tagged.index(True) + 1, _setting(checked(parameters, source)))
    code = {place: cell for place, cell in enumerate(cells, 1) if cell["cell_type"] == "code"}
    replies, ending = _run([cell["source"] for cell in code.values()], output.parent, timeout)
    for count, (place, cell) in enumerate(code.items(), 1):
        if count > len(replies):
            raise NotebookError(source, place, *ending)
        cell.update(execution_count=count, outputs=json.loads(replies[count - 1]))
        for shown in cell["outputs"]:
            if shown["output_type"] == "error":
                raise NotebookError(source, place, shown["ename"], shown["evalue"])
    save(notebook, output, partial(json.dumps, indent=1, sort_keys=True, ensure_ascii=False))
    return notebook


def _setting(values: Mapping[str, Any]) -> dict[str, Any]:
    """The cell that sets the parameters."""

    def literal(value: Any) -> str:
        return f"float('{value}')" if isinstance(value, float) and not math.isfinite(value) else repr(value)

    lines = ["# Parameters", *(f"{name} = {literal(value)}" for name, value in values.items())]
    return {"cell_type": "code", "id": _TAG, "metadata": {"tags": [_TAG]}, "source": "\n".join(lines)}


def _run(sources: list[str], folder: Path, timeout: float) -> tuple[Sequence[str | bytes], tuple[str, str]]:
    """A line of outputs for each cell that ran to its end, and the error to give if some are missing."""
    if sys.platform == "emscripten":  # a browser starts no processes
        from swelllib._running.shell import run

        return list(run(str(folder), sources)), ("", "")
    import psutil

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        psutil.Popen(
            [sys.executable, "-P", "-m", "swelllib._running.shell"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment() | {"IPYTHONDIR": profile, "SWELLLIB_FIGURES": ""},
            start_new_session=True,  # Ctrl+C is ours to handle
        ) as process,
    ):
        try:
            replies, log = process.communicate(json.dumps([str(folder), sources]).encode(), timeout)
            reason = log.decode(errors="replace").strip().rpartition("\n")[2]
            ending = "RuntimeError", f"Python stopped with status {process.returncode}. {reason}".strip()
        except subprocess.TimeoutExpired:
            kill(process)
            replies, ending = process.communicate()[0], ("TimeoutError", f"not finished after {timeout:g} s")
        finally:
            if process.poll() is None:
                kill(process)
                process.wait()
    return replies.split(b"\n")[:-1], ending
