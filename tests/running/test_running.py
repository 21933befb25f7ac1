"""One notebook through papermill: parameters, failures, time limits and kernels."""

import json
import os
import shutil
import sys
from pathlib import Path

import nbformat
import numpy as np
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from swelllib import InputError
from swelllib._running import NotebookError, collection, execute, kernels, parameter_names
from swelllib._running.template import run_template


@pytest.fixture
def write(tmp_path):
    def write(*code):
        parameters = new_code_cell("value = 1  # a = b", metadata={"tags": ["parameters"]})
        cells = [new_markdown_cell("# Title"), parameters, *map(new_code_cell, code)]
        path = tmp_path / "source {value}" / "é {0}.ipynb"
        path.parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=cells), path)
        return path

    return write


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out {value} $HOME" / "ré{sult}.ipynb"


@pytest.fixture(scope="module")
def warm():
    provider = kernels.Kernels(warm=True)
    yield provider
    provider.close()


def printed(notebook):
    return notebook.cells[-1].outputs[0].text.strip()


def test_parameters_arrive_intact(write, output):
    text = 'a "b" \\n {c} $d \n%e !f Łódź σ′ \U0001f9f1'
    value = [
        text,
        Path("x y.csv"),
        np.float32(0.5),
        np.int64(3),
        np.bool_(True),
        np.arange(2),
        {"k": (None,)},
    ]
    notebook = execute(write("import json; print(json.dumps(value))"), output, {"value": value})
    assert json.loads(printed(notebook)) == [
        text,
        str(Path.cwd() / "x y.csv"),
        0.5,
        3,
        True,
        [0, 1],
        {"k": [None]},
    ]
    assert nbformat.read(output, 4) == notebook


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"valeu": 1}, "no parameter 'valeu'. It has: value"), ({"value": {1}}, "a set")],
)
def test_bad_parameters_are_refused(write, output, parameters, message):
    with pytest.raises(InputError, match=message):
        execute(write(), output, parameters)
    assert not output.exists()


def test_each_notebook_of_a_collection_gets_its_own_parameters(write, tmp_path):
    source, names = write("print(value)"), [Path("a", "given.ipynb"), Path("a", "default.ipynb")]
    assert parameter_names(source) == ["value"]
    (tmp_path / "notebooks" / "a").mkdir(parents=True)
    copies = [shutil.copyfile(source, tmp_path / "notebooks" / name) for name in names]
    assert collection.run(names, tmp_path, jobs=2, parameters={names[0]: {"value": 7}}) == {}
    assert [printed(nbformat.read(copy, 4)) for copy in copies] == ["7", "1"]


def test_source_is_untouched_and_equal_runs_give_equal_files(write, output):
    source = write("from pathlib import Path; Path('made.txt').touch()")
    before = source.read_bytes()
    execute(source, output)
    first = output.read_bytes()
    execute(source, output)
    assert output.read_bytes() == first
    assert list(source.parent.iterdir()) == [source]
    assert source.read_bytes() == before
    assert (output.parent / "made.txt").exists()


def test_machines_own_kernel_profile_and_modules_are_ignored(write, output, tmp_path, monkeypatch):
    spec = tmp_path / "kernels" / "python3" / "kernel.json"
    startup = tmp_path / "profile_default" / "startup" / "mine.py"
    shadow = output.parent / "pandas.py"
    foreign = json.dumps({"argv": ["no-such-python"], "display_name": "Other", "language": "python"})
    for path, text in ((spec, foreign), (startup, "mine = 1"), (shadow, "raise SystemError")):
        path.parent.mkdir(parents=True)
        path.write_text(text, encoding="utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    source = write("import sys, pandas; print(sys.prefix, 'mine' in globals())")
    assert printed(execute(source, output)) == f"{sys.prefix} False"


@pytest.mark.parametrize(
    ("code", "name", "message"),
    [
        ("from swelllib import InputError; raise InputError('no [unit]')", "InputError", "no [unit]"),
        ("import os; os._exit(1)", "DeadKernelError", "Kernel died"),
        ("import sys; sys.exit(0)", "SystemExit", "0"),
    ],
)
def test_failure_names_its_cell_and_keeps_what_ran(write, output, code, name, message):
    with pytest.raises(NotebookError, match="failed in cell 4") as caught:
        execute(write("print('before')", code, "print('after')"), output)
    assert (caught.value.cell, caught.value.name, caught.value.message) == (4, name, message)
    streams = [out.get("text") for cell in nbformat.read(output, 4).cells for out in cell.get("outputs", [])]
    assert "before\n" in streams
    assert "after\n" not in streams


def test_time_limit_ends_the_kernel_and_what_it_started(write, output, has_ended):
    start = "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])"
    source = write(
        f"import os, subprocess, sys, time; {start}; print(os.getpid(), child.pid)", "time.sleep(600)"
    )
    with pytest.raises(NotebookError, match="cell 4: TimeoutError: not finished after 3 s"):
        execute(source, output, timeout=3)
    kernel, child = map(int, nbformat.read(output, 4).cells[2].outputs[0].text.split())
    assert has_ended(kernel)
    assert has_ended(child)


def test_start_up_is_retried_but_cells_are_not(write, output, monkeypatch):
    popen, starts = psutil.Popen, []

    def fails_once(command, **options):
        starts.append(command)
        return popen(command if len(starts) > 1 else [sys.executable, "-c", ""], **options)

    monkeypatch.setattr(psutil, "Popen", fails_once)
    with pytest.raises(NotebookError, match="cell 3: ZeroDivisionError"):
        execute(write("1 / 0"), output)
    assert len(starts) == 2


def test_kernel_that_never_starts_says_why(write, output, monkeypatch):
    popen = psutil.Popen
    monkeypatch.setattr(
        psutil, "Popen", lambda _, **options: popen([sys.executable, "-m", "absent"], **options)
    )
    with pytest.raises(NotebookError, match="before its first cell.*No module named absent"):
        execute(write(), output)


def test_warm_kernels_share_nothing_even_after_a_crash(write, output, warm):
    spoil = "import os, pandas; pandas.left = left = 1; os.environ['LEFT'] = '1'"
    with pytest.raises(NotebookError, match="Kernel died"):
        execute(write(spoil, "os._exit(1)"), output, kernels=warm)
    look = "import os, pandas; print(hasattr(pandas, 'left'), 'left' in globals(), 'LEFT' in os.environ)"
    assert printed(execute(write(look), output, kernels=warm)) == "False False False"


def test_warm_and_cold_kernels_show_the_same(write, output, warm):
    source = write(
        "import pandas as pd; pd.DataFrame([range(1000, 1030)])",
        "import matplotlib.pyplot as plt; plt.plot([1, 2]); plt.show()",
        "import sympy; sympy.sqrt(2)",
    )
    cold = execute(source, output)
    assert "image/png" in cold.cells[3].outputs[0].data
    assert execute(source, output, kernels=warm) == cold


def test_warm_kernels_draw_different_random_numbers(write, output, warm):
    source = write("import numpy, random; print(numpy.random.rand(), random.random())")
    first, second = (printed(execute(source, output, kernels=warm)).split() for _ in range(2))
    assert not set(first) & set(second)


def test_a_broken_library_fails_only_the_notebook_that_imports_it(write, output, tmp_path, monkeypatch):
    (tmp_path / "statsmodels.py").write_text("raise TypeError('too old')", encoding="utf-8")
    monkeypatch.setenv(
        "PYTHONPATH", str(tmp_path), prepend=os.pathsep if "PYTHONPATH" in os.environ else None
    )
    provider = kernels.Kernels(warm=True)
    try:
        with pytest.raises(NotebookError, match="cell 4: TypeError: too old"):
            execute(write("import pandas", "import statsmodels.api"), output, kernels=provider)
    finally:
        provider.close()


def test_a_template_run_without_a_kernel_shows_what_a_kernel_shows(write, output, warm):
    source = write(
        "import sys; print(ascii(value)); print('b'); print('c', file=sys.stderr)",
        "import pandas as pd; pd.DataFrame({'σ': [1, 2]})",
        "from swelllib import plots, prose; prose.say('**a**'); plots.show(plots.panels()[0], 'f', 'F.')",
        "import matplotlib.pyplot as plt; plt.plot([1, 2]); plt.show()",
    )
    given = {"value": ['a "b" \\n {c} $d \n%e !f Łódź', Path("x y.csv"), np.float32(0.5), {"k": (None,)}]}
    by_kernel = execute(source, output, given, kernels=warm)
    run_template(source, output, given)
    stored = nbformat.read(output, 4)
    nbformat.validate(stored)
    assert stored.cells[3:] == by_kernel.cells[3:]
    assert stored.metadata == by_kernel.metadata
    again = execute(output, output, {"value": 2}, kernels=warm)
    assert (len(again.cells), again.cells[3].outputs[0].text) == (len(stored.cells), "2\nb\n")


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("raise ValueError(value)", "ValueError: inf"),
        ("1 +", "SyntaxError"),
        ("import sys; sys.exit(0)", "SystemExit"),
        ("import os; os.write(2, b'no memory'); os._exit(3)", "RuntimeError: .* status 3. no memory"),
        ("input()", "EOFError"),
    ],
)
def test_a_template_that_stops_names_its_cell(write, tmp_path, code, error):
    with pytest.raises(NotebookError, match=f"cell 4: {error}"):
        run_template(write(code, "open('after', 'w')"), tmp_path / "out.ipynb", {"value": np.inf})
    assert not (tmp_path / "after").exists()


def test_a_templates_time_limit_ends_what_it_started(write, tmp_path, has_ended):
    start = "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])"
    record = "pathlib.Path('ids').write_text(f'{os.getpid()} {child.pid}')"
    source = write(f"import os, pathlib, subprocess, sys, time; {start}; {record}", "time.sleep(600)")
    with pytest.raises(NotebookError, match="cell 5: TimeoutError: not finished after 5 s"):
        run_template(source, tmp_path / "out.ipynb", {}, timeout=5)
    assert all(has_ended(int(number)) for number in (tmp_path / "ids").read_text().split())
