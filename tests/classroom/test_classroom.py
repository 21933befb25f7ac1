"""The parts of the classroom site that need neither JupyterLite nor a browser. `make classroom` builds it."""

import hashlib
import json
import re
from zipfile import ZipFile

import nbformat
import pytest

from classroom import contents, packages, runtime
from swelllib import InputError

ROOT = packages.ROOT


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    contents.write_contents(folder)
    return folder


def test_the_course_imports_only_what_the_site_provides():
    assert len(course := contents.course(ROOT)) >= 6
    packages.check_imports(course)


@pytest.mark.parametrize(
    ("cell", "helper", "fault"),
    [
        ("import statsmodels.api", "", "lesson.ipynb imports statsmodels"),
        ("%time 1\nimport multiprocessing", "", "imports multiprocessing"),
        ("from swelllib import helper", "def f():\n    import rich", "> swelllib/helper.py imports rich"),
        ("import swelllib.helper", "import_module('rich')", "imports rich"),
        ("import swelllib.helper", "import_module(f'{home}.{name}')", "swelllib/other.py imports psutil"),
        # The kernel fetches SymPy when a cell imports it, but not when the library does.
        ("from swelllib.helper import f", "import sympy", "helper.py imports sympy"),
        ("import sympy, swelllib.helper", "if TYPE_CHECKING:\n    import rich", None),
    ],
)
def test_an_import_that_the_site_lacks_is_found_however_late(tmp_path, cell, helper, fault):
    (tmp_path / "swelllib").mkdir()
    (tmp_path / "swelllib" / "helper.py").write_text(helper)
    (tmp_path / "swelllib" / "other.py").write_text("import psutil")
    lesson = tmp_path / "lesson.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)]), lesson)
    if fault is None:
        packages.check_imports([lesson], tmp_path)
    else:
        with pytest.raises(InputError, match=fault):
            packages.check_imports([lesson], tmp_path)


def test_the_site_holds_no_solution(files, tmp_path):
    for path in files.rglob("*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        assert not any("solution" in cell["metadata"].get("tags", []) for cell in cells), path
    names = ZipFile(runtime.write_swelllib_wheel(tmp_path)).namelist()
    assert not [name for name in names if name.endswith((".ipynb", "teaching.md"))]
    assert {"swelllib/_vocabulary/_units/units.toml", "swelllib/_collection/data/course/orbits.csv"} <= set(
        names
    )


def test_the_front_page_links_to_the_whole_course_by_relative_addresses(files):
    page = contents.front_page(files)
    linked = set(re.findall(r'notebooks/index.html\?path=([^"]+)', page))
    assert linked == {path.relative_to(ROOT).as_posix() for path in contents.course(ROOT)}
    assert all(address.startswith("app/") for address in re.findall(r'(?:href|src)="([^"]*)', page))


def test_the_sliders_two_halves_are_of_one_version_and_the_tools_stay_apart():
    ours, tools = (
        dict(re.findall(r"^([\w-]+)==(\S+)", (folder / "requirements.txt").read_text(), re.MULTILINE))
        for folder in (ROOT, ROOT / "classroom")
    )
    assert tools["jupyterlab-widgets"] == ours["jupyterlab-widgets"]
    assert set(packages.WHEELS) <= ours.keys()
    assert "jupyterlite-core" in tools.keys() - ours.keys()


@pytest.fixture
def pyodide(tmp_path):
    """A stand-in for a distribution, in which every package needs six."""
    folder = tmp_path / "distribution"
    folder.mkdir()
    names = [*packages.AT_START, *packages.ON_IMPORT, *packages.FOR_THE_KERNEL, "xlrd", "six", "astropy"]
    for name in (*runtime._CORE, *(f"{name}.whl" for name in names)):
        (folder / name).write_bytes(b"")
    entry = {"sha256": hashlib.sha256(b"").hexdigest(), "depends": ["six"]}
    lock = {"info": {"python": "3.14.0"}, "packages": {n: entry | {"file_name": f"{n}.whl"} for n in names}}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    return folder


def test_only_what_the_course_uses_is_copied_from_a_local_pyodide(pyodide, tmp_path):
    assert runtime.copy_pyodide(pyodide, tmp_path / "copy") == ["python-calamine"]
    copied = {path.stem for path in (tmp_path / "copy").glob("*.whl")}
    assert {"six", "sympy", "xlrd"} <= copied and "astropy" not in copied
    assert json.loads((tmp_path / "copy" / "pyodide-lock.json").read_text())["packages"].keys() == copied


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("pyodide-lock.json", None, "no Pyodide distribution"),
        ("pyodide-lock.json", '{"info": {"python": "3.12.7"}}', "has Python 3.12.7"),
        ("pyodide.asm.wasm", None, "pyodide.asm.wasm"),
        ("six.whl", None, "damaged: six"),
        ("scipy.whl", "cut short", "damaged: scipy"),
    ],
)
def test_a_local_pyodide_that_would_not_work_is_refused(pyodide, tmp_path, file, content, message):
    (pyodide / file).write_text(content) if content else (pyodide / file).unlink()
    with pytest.raises(InputError, match=message):
        runtime.copy_pyodide(pyodide, tmp_path / "copy")
