"""Python for the browser: the wheels that the site carries, and a local copy of Pyodide."""

import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import swelllib
from classroom.packages import FROM_PYODIDE, ROOT, WHEELS
from swelllib import InputError
from swelllib._vocabulary import DATA, NOTEBOOKS

PYODIDE_SERIES = "3.14"  # the Python of the Pyodide that the pinned kernel was made for
_PLATFORM = "pyemscripten_2026_0_wasm32"  # and its kind of compiled wheel
TEMPLATES = [NOTEBOOKS / "your_data" / f"{name}.ipynb" for name in ("rerun", "heave")]
_LOCK = "pyodide-lock.json"
_CORE = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")


def download_wheels(folder: Path) -> None:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
    options = ["--no-deps", "--only-binary=:all:", f"--constraint={ROOT / 'requirements.txt'}"]
    options += [f"--platform={_PLATFORM}", f"--python-version={PYODIDE_SERIES}"]
    subprocess.run([*command, *options, f"--dest={folder}", *WHEELS], check=True)


def write_swelllib_wheel(folder: Path) -> Path:
    """The library, its tables and the reports' templates. The ordinary wheel also holds the solutions."""
    release = f"swelllib-{swelllib.__version__}"
    path = folder / f"{release}-py3-none-any.whl"
    with ZipFile(path, "w", ZIP_DEFLATED) as wheel:
        for source, target in ((ROOT / "swelllib", "swelllib"), (DATA, "swelllib/_collection/data")):
            for file in sorted(source.rglob("[!.]*")):
                if file.is_file() and "__pycache__" not in file.parts:
                    wheel.write(file, f"{target}/{file.relative_to(source).as_posix()}")
        for template in TEMPLATES:
            notebook = json.loads(template.read_bytes())
            notebook["cells"] = [
                cell | {"outputs": []} if "outputs" in cell else cell for cell in notebook["cells"]
            ]
            wheel.writestr(f"swelllib/_collection/notebooks/your_data/{template.name}", json.dumps(notebook))
        wheel.write(ROOT / "LICENSE", f"{release}.dist-info/LICENSE")
        metadata = f"Metadata-Version: 2.1\nName: swelllib\nVersion: {swelllib.__version__}\n"
        wheel.writestr(f"{release}.dist-info/METADATA", metadata)
        wheel.writestr(f"{release}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
    return path


def describe(wheel: Path, site: Path) -> dict[str, Any]:
    """What static/on_demand.py must know of a wheel on the site."""
    with ZipFile(wheel) as archive:
        tops = {name.partition("/")[0].removesuffix(".py") for name in archive.namelist()}
    return {
        "name": _canonical(wheel.name.partition("-")[0]),
        "address": f"../{wheel.relative_to(site).as_posix()}",
        "imports": sorted(filter(str.isidentifier, tops)),
        "sha256": hashlib.sha256(wheel.read_bytes()).hexdigest(),
    }


def copy_pyodide(source: Path, target: Path) -> None:
    """Copy the part of a Pyodide distribution that the site uses."""
    if not (source / _LOCK).is_file():
        raise InputError(f"{source} is no Pyodide distribution: it has no {_LOCK}.")
    lock = json.loads((source / _LOCK).read_bytes())
    if not (python := lock["info"]["python"]).startswith(f"{PYODIDE_SERIES}."):
        raise InputError(
            f"{source} has Python {python}. The site needs a Pyodide with Python {PYODIDE_SERIES}."
        )
    packages = {_canonical(name): package for name, package in lock["packages"].items()}
    names = sorted(_closure(FROM_PYODIDE, packages))
    missing = [name for name in _CORE if not (source / name).is_file()]
    if missing := missing + [name for name in names if not _holds(source, packages.get(name))]:
        raise InputError(
            f"{source} lacks these, or has them damaged: {', '.join(missing)}. "
            "Use Pyodide's full distribution, not pyodide-core."
        )
    kept = {name: packages[name] for name in names}
    target.mkdir(parents=True)
    for name in (*_CORE, *(package["file_name"] for package in kept.values())):
        shutil.copyfile(source / name, target / name)
    (target / _LOCK).write_text(json.dumps(lock | {"packages": kept}), encoding="utf-8")


def _canonical(name: str) -> str:
    return name.lower().replace("_", "-")


def _closure(names: tuple[str, ...], packages: dict[str, Any]) -> set[str]:
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        if (name := _canonical(waiting.pop())) not in found:
            found.add(name)
            waiting += packages.get(name, {}).get("depends", [])
    return found


def _holds(folder: Path, package: dict[str, Any] | None) -> bool:
    """A browser refuses a file whose checksum differs from the lock's, and so it is checked here first."""
    if not package or not (file := folder / package["file_name"]).is_file():
        return False
    return hashlib.sha256(file.read_bytes()).hexdigest() == package["sha256"]
