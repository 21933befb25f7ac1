"""The user's other environments, terminal and version of Python do no harm."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from swelllib._running import execute
from swelllib._running.template import run_template
from swelllib._vocabulary import COLLECTION

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals, paths or make")
REPORT = """
import sys
from pathlib import Path
from swelllib._running import interrupt_on_signals, write_report
interrupt_on_signals()
try:
    write_report(Path("template.ipynb"), Path("tests.csv"), Path("out"), {})
except KeyboardInterrupt:
    sys.exit(130)
"""


def template(folder, code):
    parameters = new_code_cell("data = ''\nresults_file = ''", metadata={"tags": ["parameters"]})
    nbformat.write(new_notebook(cells=[parameters, new_code_cell(code)]), folder / "template.ipynb")
    return folder / "template.ipynb"


@posix
@pytest.mark.parametrize("run", [execute, run_template])
def test_another_active_environment_and_a_start_up_file_are_ignored(run, tmp_path, monkeypatch):
    packages = tmp_path / "other" / "lib" / "python{}.{}".format(*sys.version_info) / "site-packages"
    packages.mkdir(parents=True)
    (packages / "xlrd.py").write_text("raise ImportError('of the other environment')")
    (tmp_path / "start.py").write_text("mine = 1")
    monkeypatch.setenv("VIRTUAL_ENV", str(tmp_path / "other"))
    monkeypatch.setenv("PYTHONSTARTUP", str(tmp_path / "start.py"))
    source = template(tmp_path, "import xlrd; print('mine' in globals())")
    outputs = run(source, tmp_path / "out.ipynb", {})["cells"][-1]["outputs"]
    assert [output["text"] for output in outputs] == ["False\n"]


@posix
@pytest.mark.parametrize(
    ("name", "ignored"), [("SIGINT", False), ("SIGTERM", False), ("SIGHUP", False), ("SIGHUP", True)]
)
def test_a_signal_cleans_up_unless_the_user_had_it_ignored(tmp_path, has_ended, name, ignored):
    number, started, go = getattr(signal, name), tmp_path / "started", tmp_path / "go"
    started.mkdir()
    template(
        tmp_path,
        f"import os, pathlib, time\npathlib.Path({str(started)!r}, str(os.getpid())).touch()\n"
        f"while not os.path.exists({str(go)!r}): time.sleep(0.05)\n"
        "pathlib.Path(results_file).write_text('{}')",
    )
    # Set here, since a suite that was started in the background hands down an ignored SIGINT.
    handling = signal.SIG_IGN if ignored else signal.SIG_DFL
    with subprocess.Popen(
        [sys.executable, "-c", REPORT], cwd=tmp_path, preexec_fn=lambda: signal.signal(number, handling)
    ) as process:
        while process.poll() is None and not any(started.iterdir()):
            time.sleep(0.05)
        process.send_signal(number)
        if name == "SIGHUP":  # the terminal sends one, and the shell another
            time.sleep(0.001)
            process.send_signal(number)
        if ignored:
            go.touch()
    assert (process.returncode, (tmp_path / "out").exists()) == ((0, True) if ignored else (130, False))
    assert [has_ended(int(mark.name)) for mark in started.iterdir()] == [True]


@posix
@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(("minor", "pinned"), [(14, True), (15, False)])
def test_make_uses_the_pins_only_where_they_have_wheels(tmp_path, minor, pinned):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.version_info = (3, {minor}, 0)")
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copyfile(Path(COLLECTION, name), tmp_path / name)
    command = ["make", "--dry-run", f"PYTHON=PYTHONPATH=. '{sys.executable}'"]
    steps = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert ("-r requirements.txt" in steps) is pinned
    assert ('-e ".[test,bench]"' in steps and "make PYTHON=python3.14" in steps) is not pinned


def test_the_package_imports_nothing_slow():
    code = "import sys, swelllib._running; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"IPython", "jupyter_client", "nbformat", "papermill", "psutil"} & set(loaded)
