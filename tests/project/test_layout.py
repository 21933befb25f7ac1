"""The core stands alone, packages are used through their doors, and notebooks use public names."""

import ast
import json
from importlib import import_module
from pathlib import Path

import pytest

import swelllib
from swelllib._vocabulary import NOTEBOOKS, files

LIBRARY = Path(swelllib.__file__).parent
CORE = {"calibration", "claims", "errata", "models", "pi", "plots", "prose", "regression"}
# The tables are loaded by the reader, and `models.get` also hands out the Gaussian process.
MAY_USE = {"_vocabulary": set(), "errata": CORE | {"reading"}, "models": CORE | {"_gaussian"}}


def imported(code):
    """What `code` imports from swelllib: `from swelllib.a import b` gives ["a", "b"]."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                package, *path = [*getattr(node, "module", "").split("."), *alias.name.split(".")][
                    isinstance(node, ast.Import) :
                ]
                if package == "swelllib" and path:
                    yield path


def imports_by_part():
    for file in sorted(LIBRARY.rglob("*.py")):
        part = file.relative_to(LIBRARY).parts[0].removesuffix(".py")
        for path in imported(file.read_bytes()):
            if path[0] not in (part, "InputError", "__version__") and part != "_released":
                yield part, path


def test_no_part_imports_a_private_file_or_name_of_another():
    inside = [(part, path) for part, path in imports_by_part() if any(name[0] == "_" for name in path[1:])]
    assert inside == []


def test_the_core_and_the_vocabulary_know_nothing_of_the_tools():
    used = {(part, path[0]) for part, path in imports_by_part() if part in {*CORE, "_vocabulary"}}
    assert ("calibration", "regression") in used
    assert {
        (part, other) for part, other in used if other not in {*MAY_USE.get(part, CORE), "_vocabulary"}
    } == set()


@pytest.mark.parametrize("notebook", files(NOTEBOOKS, "*.ipynb"), ids=lambda path: path.stem)
def test_a_notebook_uses_public_names_only(notebook):
    cells = json.loads(notebook.read_bytes())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    code = "\n".join(line for line in code.splitlines() if not line.startswith("%"))
    for *modules, name in imported(code):
        home = import_module(".".join(["swelllib", *modules]))
        assert not any(part.startswith("_") for part in (*modules, name)), (modules, name)
        assert name in home.__all__ or import_module(f"{home.__name__}.{name}")
    attributes = [node.attr for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Attribute)]
    assert [name for name in attributes if name.startswith("_") and not name.endswith("__")] == []
