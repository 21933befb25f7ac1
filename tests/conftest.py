"""Fixtures that run the shipped notebooks and the command line as a user would."""

import subprocess
import sys
import time
from dataclasses import dataclass

import psutil
import pytest
from nbformat import NotebookNode

from swelllib._running import execute
from swelllib._vocabulary import NOTEBOOKS


@dataclass
class Executed:
    """A notebook after a run."""

    notebook: NotebookNode

    @property
    def cells(self):
        return self.notebook.cells

    @property
    def outputs(self):
        return [output for cell in self.cells for output in cell.get("outputs", [])]

    @property
    def _records(self):
        return [output.get("metadata", {}).get("swelllib", {}) for output in self.outputs]

    @property
    def claims(self):
        """Dictionaries with paper, item, quantity, published, computed, verdict and note."""
        return [claim for record in self._records for claim in record.get("claims", [])]

    @property
    def coverage(self):
        return [row for record in self._records for row in record.get("coverage", [])]

    @property
    def figures(self):
        """Caption and stand_in, by figure name."""
        return {record["figure"]: record for record in self._records if "figure" in record}

    @property
    def text(self):
        """Everything printed or displayed, as Markdown where there is some and otherwise as plain text."""
        shown = [output.get("data") or {"text/plain": output.get("text", "")} for output in self.outputs]
        return "\n".join(data.get("text/markdown") or data.get("text/plain", "") for data in shown)

    @property
    def html(self):
        return "\n".join(output.get("data", {}).get("text/html", "") for output in self.outputs)


@pytest.fixture
def shown(monkeypatch):
    """An `Executed` that gathers what the test's own calls display, with no kernel."""
    outputs = []

    def display(data, metadata=None, raw=True):
        outputs.append({"data": data, "metadata": metadata or {}})

    monkeypatch.setattr("IPython.display.display", display)
    return Executed(NotebookNode(cells=[{"outputs": outputs}]))


@pytest.fixture(scope="session")
def run_notebook(tmp_path_factory):
    """`run_notebook("buzzi2010/paper.ipynb", data=path)` gives an `Executed`, or raises `NotebookError`."""

    def run(relative_path, /, **parameters):
        source = (NOTEBOOKS / relative_path).with_suffix(".ipynb")
        return Executed(execute(source, tmp_path_factory.mktemp("run") / source.name, parameters))

    return run


@pytest.fixture(scope="session")
def cli():
    """`cli("read", path)` runs the command in a new process and gives its returncode, stdout and stderr."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "swelllib", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)

    return run


@pytest.fixture(scope="session")
def has_ended():
    """`has_ended(pid)` waits for a killed process to go. One that nobody has reaped yet counts as ended."""

    def wait(pid):
        for _ in range(300):
            try:
                if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                    return True
            except psutil.NoSuchProcess:
                return True
            time.sleep(0.1)
        return False

    return wait
