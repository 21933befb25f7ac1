"""The packages that Python has in the browser, and a check that its notebooks need no others."""

import ast
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager

from swelllib import InputError

ROOT = Path(__file__).resolve().parents[1]
# Each is fetched when it is first imported. These are Pyodide's own, and come with what they need.
FROM_PYODIDE = (
    "charset-normalizer",
    "ipython",
    "matplotlib",
    "numpy",
    "pandas",
    "platformdirs",
    "pydantic",
    "scipy",
    "sympy",
    "traitlets",
    "typing-extensions",
)
# The site carries these, in the versions of requirements.txt. What they need must be listed too.
WHEELS = (
    *("comm", "ipywidgets"),
    *("pint", "flexcache", "flexparser"),
    *("python-calamine", "xlrd"),
    *("typer", "annotated-doc", "shellingham"),
    *("latex2mathml", "markdown-it-py", "mdit-py-plugins", "mdurl"),
)

# Parts of the standard library that are missing in a browser, or cannot work there.
_NO_BROWSER = {
    "concurrent",
    "curses",
    "fcntl",
    "multiprocessing",
    "resource",
    "subprocess",
    "tkinter",
    "venv",
}


def provided() -> set[str]:
    """What can be imported in the browser."""
    listed = {name.replace("-", "_") for name in (*FROM_PYODIDE, *WHEELS)}
    renamed = {"IPython", "markdown_it", "mpl_toolkits"}
    return {*listed, *renamed, "swelllib", *sys.stdlib_module_names} - _NO_BROWSER


def check_imports(notebooks: Iterable[Path], root: Path = ROOT) -> None:
    """Refuse if a notebook, or any part of swelllib that it can reach, imports what the site lacks."""
    seen: set[Path] = set()
    lacking = set()

    def visit(importer: str, modules: Iterable[str]) -> None:
        for module in modules:
            if (package := module.partition(".")[0]) not in provided():
                lacking.add(f"{importer} imports {package}")
            for file in _files(module, root):
                if file not in seen:
                    seen.add(file)
                    path = file.relative_to(root)
                    imports = _imports(ast.parse(file.read_bytes()), home=".".join(path.parent.parts))
                    visit(f"{importer} > {path.as_posix()}", imports)

    for notebook in notebooks:
        visit(notebook.name, _imports(ast.parse(_code(notebook)), "swelllib"))
    if lacking:
        faults = "; ".join(sorted(lacking))
        raise InputError(f"The site would lack a package: {faults}. See classroom/packages.py.")


def _code(notebook: Path) -> str:
    cells = json.loads(notebook.read_bytes())["cells"]
    sources = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return "\n".join(map(TransformerManager().transform_cell, sources))


def _imports(node: ast.AST, home: str) -> Iterator[str]:
    """All that `node` may import when it runs, within functions too. `from a import b` gives a.b."""
    match node:
        case ast.If(test=ast.Name("TYPE_CHECKING")):
            return
        case ast.Import(names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module, names):
            yield from (f"{module}.{alias.name}" for alias in names)
        case ast.Call(ast.Name("import_module") | ast.Attribute(attr="import_module"), [argument, *_]):
            # A name that is worked out as the code runs is taken to be any module of the same package.
            yield str(argument.value) if isinstance(argument, ast.Constant) else f"{home}.*"
    for child in ast.iter_child_nodes(node):
        yield from _imports(child, home)


def _files(module: str, root: Path) -> Iterator[Path]:
    """The files of swelllib that run when `module` is imported."""
    parts = module.split(".")
    for length in range(1, len(parts) + 1) if parts[0] == "swelllib" else ():
        stem = "/".join(parts[:length])
        yield from (*root.glob(f"{stem}.py"), *root.glob(f"{stem}/__init__.py"))
