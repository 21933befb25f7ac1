"""Runs in the browser: starts JupyterLite's kernel without the slow parts that are of no use here."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

# The kernel sets up an installer of packages, and IPython imports its front end for terminals.
unused: dict[str, Any] = {
    name: ModuleType(name) for name in ("piplite", "piplite.piplite", "IPython.terminal.embed")
}
unused["piplite"].piplite = unused["piplite.piplite"]
unused["IPython.terminal.embed"].embed = None
sys.modules.update(unused)

# IPython completes names well enough without Jedi.
import_module("pyodide_kernel").ipython_shell.Completer.use_jedi = False
