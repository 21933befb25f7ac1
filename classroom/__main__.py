"""`python -m classroom`, which `make classroom` runs. See docs/classroom.md."""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from classroom import contents, packages, runtime
from swelllib import InputError

SITE = packages.ROOT / "build" / "classroom"
_CONFIGURATION = {
    "appName": "Dimensional analysis",
    "appUrl": "./tree",
    "exposeAppInBrowser": True,  # for status.js and trial.py
    "litePluginSettings": {
        "@jupyterlite/pyodide-kernel-extension:kernel": {
            "disablePyPIFallback": True,
            "pyodideUrl": "./../static/python.js",
            # The kernel would install these one by one. It is told that it has them: see python.js.
            "loadPyodideOptions": {
                "packages": ["comm", "ipykernel", "ipython", "jedi", "micropip", "piplite", "pyodide-kernel"]
            },
        }
    },
}
_SETTINGS = {
    # Cells that are drawn only as they scroll into view make a page with sliders jump.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 15},
}


def build(tools: Path, pyodide: Path | None) -> None:
    """Build SITE with the JupyterLite of the Python at `tools`. A failure leaves an earlier site alone."""
    SITE.parent.mkdir(exist_ok=True)
    with TemporaryDirectory() as temporary:
        work = Path(temporary)
        files, site = work / "files", work / "site"
        contents.write_contents(files)
        packages.check_imports([*contents.course(files), *runtime.TEMPLATES])
        if pyodide:
            runtime.copy_pyodide(pyodide, site / "pyodide")
        runtime.download_wheels(site / "wheels")
        runtime.write_swelllib_wheel(site / "wheels")
        _build_app(tools, work)
        _add_scripts(site, "../pyodide/" if pyodide else _standard_pyodide(tools))
        (site / "index.html").write_text(contents.front_page(files), encoding="utf-8")
        (site / "your-data.html").write_text(contents.data_page(), encoding="utf-8")
        (site / ".nojekyll").touch()  # or GitHub Pages would hide the files whose names start with _
        shutil.rmtree(SITE, ignore_errors=True)
        shutil.copytree(site, SITE, copy_function=shutil.copyfile)  # a move would keep private permissions
    size = sum(path.stat().st_size for path in SITE.rglob("*") if path.is_file())
    print(f"Built {SITE} ({size / 1e6:.0f} MB). To try it: python -m http.server -b 127.0.0.1 -d {SITE}")


def _standard_pyodide(tools: Path) -> str:
    """The address of the Pyodide that the kernel was made for."""
    code = "from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL; print(PYODIDE_CDN_URL)"
    return f"{subprocess.check_output([tools.absolute(), '-c', code], text=True).strip()}/"


def _add_scripts(site: Path, pyodide: str) -> None:
    static = site / "static"
    shutil.copytree(Path(__file__).with_name("static"), static, ignore=shutil.ignore_patterns("__pycache__"))
    wheels = [
        runtime.describe(wheel, site)
        for wheel in sorted(site.rglob("*.whl"))
        if wheel.parent.name != "pyodide"
    ]
    settings = {"pyodide": pyodide, "packages": packages.FROM_PYODIDE, "wheels": wheels}
    (static / "settings.js").write_text(f"export default {json.dumps(settings)};", encoding="utf-8")
    page = site / "app" / "notebooks" / "index.html"
    script = b'<script type="module" src="../../static/status.js"></script></body>'
    page.write_bytes(page.read_bytes().replace(b"</body>", script))


def _build_app(tools: Path, work: Path) -> None:
    lite = {"jupyter-lite-schema-version": 0, "jupyter-config-data": _CONFIGURATION}
    (work / "jupyter-lite.json").write_text(json.dumps(lite), encoding="utf-8")
    (work / "overrides.json").write_text(json.dumps(_SETTINGS), encoding="utf-8")
    command = [
        str(tools.absolute()),
        "-m",
        "jupyterlite_core",
        "build",
        "--output-dir=site/app",
        "--no-sourcemaps",
    ]
    apps = [f"--apps={app}" for app in ("notebooks", "tree", "edit")]
    done = subprocess.run([*command, *apps], cwd=work, capture_output=True, text=True, errors="replace")
    if done.returncode:
        sys.exit(f"JupyterLite could not build the site:\n{done.stdout}{done.stderr}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the student's course as a static site.")
    parser.add_argument("tools", type=Path, help="a Python that has classroom/requirements.txt installed")
    parser.add_argument("--pyodide", type=Path, help="a Pyodide distribution, for a room with no network")
    arguments = parser.parse_args()
    try:
        build(arguments.tools, arguments.pyodide and arguments.pyodide.expanduser())
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
