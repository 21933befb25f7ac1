"""The parts of the classroom site that need neither JupyterLite nor a browser. `make classroom` builds it."""

import hashlib
import json
import re
import subprocess
import sys
import sysconfig
from types import SimpleNamespace
from zipfile import ZipFile

import nbformat
import pytest

from classroom import contents, packages, runtime
from classroom.static import on_demand
from swelllib import InputError

ROOT = packages.ROOT


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    contents.write_contents(folder)
    return folder


def test_the_course_imports_only_what_the_site_provides():
    assert len(course := contents.course(ROOT)) >= 6
    packages.check_imports([*course, *runtime.TEMPLATES])


@pytest.mark.parametrize(
    ("cell", "helper", "fault"),
    [
        ("import statsmodels.api", "", "lesson.ipynb imports statsmodels"),
        ("%time 1\nimport multiprocessing", "", "imports multiprocessing"),
        ("from swelllib import helper", "def f():\n    import rich", "> swelllib/helper.py imports rich"),
        ("import swelllib.helper", "import_module('rich')", "imports rich"),
        ("import swelllib.helper", "import_module(f'{home}.{name}')", "swelllib/other.py imports psutil"),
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
    pages = [name.rpartition("/")[2] for name in names if name.endswith((".ipynb", "teaching.md"))]
    assert pages == ["rerun.ipynb", "heave.ipynb"]
    assert "swelllib/_collection/data/course/orbits.csv" in names


def test_the_front_page_links_to_the_whole_course_by_relative_addresses(files):
    page = contents.front_page(files)
    linked = set(re.findall(r'notebooks/index.html\?path=([^"]+)', page))
    assert linked == {path.relative_to(ROOT).as_posix() for path in contents.course(ROOT)}
    others = {
        address for address in re.findall(r'(?:href|src)="([^"]*)', page) if not address.startswith("app/")
    }
    assert others == {"static/style.css", "your-data.html"}


@pytest.mark.parametrize("command", ["rerun", "heave"])
def test_a_form_has_a_field_for_each_option_of_its_command(command, cli, files):
    form = contents.data_page().partition(f'<form id="{command}"')[2].partition("</form>")[0]
    flags = set(re.findall(r"^  (--[\w-]+)", cli(command, "--help").stdout, re.MULTILINE))
    assert set(re.findall(r' name="([^"]+)"', form)) == flags - {"--out"} | {"data"}
    assert (files / re.search(r'value="app/files/([^"]+)', form)[1]).is_file()


IN_A_BROWSER = """
import builtins, json, sys, types
from pathlib import Path

used, ordinary = set(), builtins.__import__
def watched(name, globals=None, *others, **named):
    if (globals or {}).get("__name__", "").startswith("swelllib"):
        used.add(name.partition(".")[0])
    return ordinary(name, globals, *others, **named)
builtins.__import__ = watched

from classroom.static.command import run
from swelllib._running import template
template.sys = types.SimpleNamespace(platform="emscripten")

def example(name):
    return f"-my {name}", Path("data", "examples", name).read_bytes()

tests = run("rerun", [], {"data": example("oedometer_swell.xlsx")})
profile = {"data": example("invented_profile.csv")}
fit = "mine.json", tests["files"]["results.json"].encode()
runs = [
    run("read", [], profile),
    run("heave", ["--surcharge=30"], profile | {"--fit": fit}),
    run("heave", [], profile | {"--fit": ("mine.json", b"{")}),
    run("heave", ["--surcharge=x"], profile),
]
print(json.dumps([sorted(used), fit[1].decode(), *runs]))
"""


def test_the_pages_commands_run_in_one_process_and_agree_with_the_command_line(cli, tmp_path):
    output = subprocess.check_output([sys.executable, "-c", IN_A_BROWSER], cwd=ROOT)
    used, calibration, read, heave, refused, mistyped = json.loads(output)
    assert set(used) - packages.provided() <= {"concurrent", "subprocess"}  # imported, but never called
    assert (read["rows"][0][0], len(read["rows"])) == ("top_depth [m]", 4)
    assert refused["failed"] and not refused["files"]
    assert re.match("Error: [^/]*mine.json", refused["messages"][0])
    assert re.match("Error: .*--surcharge", mistyped["messages"][0])

    (fit := tmp_path / "mine.json").write_text(calibration, encoding="utf-8")
    profile = ROOT / "data" / "examples" / "invented_profile.csv"
    cli("heave", profile, "--fit", fit, "--surcharge", 30, "--out", tmp_path)
    expected = json.loads((tmp_path / "results.json").read_bytes())["heave_mm"]
    assert json.loads(heave["files"]["results.json"])["heave_mm"] == pytest.approx(expected)
    assert "Report on -my invented_profile.csv" in heave["files"]["report.html"]


@pytest.fixture
def fetched(tmp_path, monkeypatch):
    """The wheels that have been downloaded, of three on offer: `outer` imports `inner` in a function."""
    sources = {"outer": "def call():\n    import inner", "inner": "", "damaged": ""}
    wheels = []
    for name, source in sources.items():
        with ZipFile(wheel := tmp_path / f"{name}-1-py3-none-any.whl", "w") as archive:
            archive.writestr(f"{name}.py", source)
        wheels.append(runtime.describe(wheel, tmp_path))
    wheel.write_bytes(b"cut short")
    (tmp_path / "packages").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "packages")
    monkeypatch.setattr(sysconfig, "get_path", lambda _: tmp_path / "packages")
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))

    def download(address):
        return SimpleNamespace(to_bytes=(tmp_path / address.removeprefix("../")).read_bytes)

    on_demand.install(json.dumps([{}, "", [], wheels]), download, (marked := []).append)
    yield marked
    for name in sources:
        sys.modules.pop(name, None)


def test_a_package_is_fetched_only_when_its_import_runs(fetched):
    import outer

    assert fetched == ["outer"]
    outer.call()
    assert fetched == ["outer", "inner"]
    with pytest.raises(OSError, match="damaged could not be fetched"):
        __import__("damaged")
    with pytest.raises(ModuleNotFoundError):
        __import__("not_on_offer")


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
    names = [*packages.FROM_PYODIDE, "six", "astropy"]
    for name in (*runtime._CORE, *(f"{name}.whl" for name in names)):
        (folder / name).write_bytes(b"")
    entry = {"sha256": hashlib.sha256(b"").hexdigest(), "depends": ["six"]}
    lock = {"info": {"python": "3.14.0"}, "packages": {n: entry | {"file_name": f"{n}.whl"} for n in names}}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    return folder


def test_only_what_the_course_uses_is_copied_from_a_local_pyodide(pyodide, tmp_path):
    runtime.copy_pyodide(pyodide, tmp_path / "copy")
    copied = {path.stem for path in (tmp_path / "copy").glob("*.whl")}
    assert {"six", "sympy"} <= copied and "astropy" not in copied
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
