"""Runs in the browser: fetches a package when it is first imported.

The kernel does so only for the imports that it sees in a cell, and not for those inside a library.
"""

import json
import sys
import sysconfig
from collections.abc import Callable
from hashlib import sha256
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from io import BytesIO
from types import FrameType
from typing import Any
from zipfile import ZipFile

# Pint tries these imports only to see whether they are installed, and works without them.
_NOT_FOR_PINT = ("matplotlib", "pandas", "scipy")


class Finder:
    """The last place that Python looks for a module. `packages` are entries of a Pyodide lock file."""

    def __init__(
        self, packages: dict[str, Any], download: Callable[[str], Any], mark: Callable[[str], Any]
    ) -> None:
        self._packages, self._download, self._mark = packages, download, mark
        self._by_import = {module: name for name, entry in packages.items() for module in entry["imports"]}

    def find_spec(self, module: str, *_: object) -> ModuleSpec | None:
        if module not in self._by_import or (module in _NOT_FOR_PINT and _importer() == "pint"):
            return None
        self._install(self._by_import[module])
        return PathFinder.find_spec(module)

    def _install(self, name: str) -> None:
        package = self._packages[name]
        for other in _depends(package):
            if not self._packages[other]["imports"]:  # a shared library, which no import would ask for
                self._install(other)
        try:
            content = self._download(package["address"]).to_bytes()
            if sha256(content).hexdigest() != package["sha256"]:
                raise OSError("the file is damaged")
        except Exception as error:
            # Not an ImportError, which a library would take to mean that it must do without.
            raise OSError(f"{name} could not be fetched. Check the network, and reload the page.") from error
        shared = package.get("install_dir") == "dynlib"
        ZipFile(BytesIO(content)).extractall("/usr/lib" if shared else sysconfig.get_path("purelib"))
        invalidate_caches()
        self._mark(name)


def _importer() -> str:
    frame: FrameType | None = sys._getframe(2)
    while frame and frame.f_globals.get("__name__", "").lstrip("_").startswith(("importlib", "frozen_")):
        frame = frame.f_back
    return frame.f_globals.get("__name__", "").partition(".")[0] if frame else ""


def _depends(package: dict[str, Any]) -> list[str]:
    return [name.lower().replace("_", "-") for name in package.get("depends", [])]


def install(offer: str, download: Callable[[str], Any], mark: Callable[[str], Any]) -> None:
    """Offer the named packages of Pyodide's lock file, those that they need, and the site's own wheels."""
    lock, home, waiting, wheels = json.loads(offer)
    packages = {}
    while waiting:
        if (name := waiting.pop()) not in packages:
            packages[name] = lock[name] | {"address": home + lock[name]["file_name"]}
            waiting += _depends(lock[name])
    sys.meta_path.append(Finder(packages | {wheel["name"]: wheel for wheel in wheels}, download, mark))
