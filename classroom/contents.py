"""What a visitor sees: the student's copy of the collection, the front page, and the page for an engineer."""

import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import typer
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from swelllib import InputError, models
from swelllib._cli import app
from swelllib._running import collection

_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_UNITS = {"METRES": " [m]", "KPA": " [kPa]", "KN/M3": " [kN/m³]"}
# An option is labelled with the words of its flag, unless those would say little.
_LABELS = {
    "--column": "What a column holds",
    "--fit": "Your calibration",
    "--group": "Column of soils or sites",
    "--set": "Values that the file lacks",
    "--use": "Further columns",
}
# Where the command's help speaks of the command line.
_REWORDED = {
    "Repeatable.": "One on each line.",
    "Repeat it": "Give one on each line",
    "of --fit": "of your calibration",
    "from a rerun": "the results.json saved under Laboratory tests",
}
_RELATIVE_LINK = re.compile(r"\]\((?!\w+:|#)([^)#\s]+)")


def course(folder: Path, part: str = "") -> list[Path]:
    """The lessons and then the homework in a copy of the collection, or one `part` of those."""
    parts = [part] if part else ["lessons", "homework"]
    return [path for name in parts for path in sorted((folder / "notebooks" / name).glob("*.ipynb"))]


def write_contents(folder: Path) -> None:
    """The whole student's copy, so that links out of the lessons hold. A file is fetched only when opened."""
    collection.copy(folder, student=True)
    for path in folder.rglob("*.ipynb"):
        notebook = json.loads(path.read_bytes())
        notebook["metadata"]["kernelspec"] = _KERNEL  # or the student would be asked to choose one
        path.write_text(json.dumps(notebook, ensure_ascii=False), encoding="utf-8")
    for path in course(folder):
        for link in _RELATIVE_LINK.findall(_markdown(path)):
            if not (path.parent / unquote(link)).is_file():
                raise InputError(f"{path.name} links to {link}, which is not in the student's copy.")


def front_page(folder: Path) -> str:
    """A plain page, which shows at once, with a link into each notebook of the course."""

    def entries(part: str) -> list[dict[str, str]]:
        return [
            {
                "path": path.relative_to(folder).as_posix(),
                "title": _markdown(path).splitlines()[0].lstrip("# "),
            }
            for path in course(folder, part)
        ]

    return _render("index.html", lessons=entries("lessons"), homework=entries("homework"))


def data_page() -> str:
    """A form for `rerun` and one for `heave`, with a field for each option that the command has."""
    group: Any = typer.main.get_command(app)
    reading = {option.name for option in group.commands["read"].params}

    def field(option: Any) -> dict[str, Any]:
        flag = option.opts[0]
        return {
            "flag": flag,
            "label": _LABELS.get(flag, flag[2:].replace("-", " ").capitalize())
            + _UNITS.get(option.metavar, ""),
            "help": re.sub("|".join(map(re.escape, _REWORDED)), lambda old: _REWORDED[old[0]], option.help),
            "default": option.default,
            "repeatable": option.multiple,
            "reading": option.name in reading,
        }

    options = {
        name: [field(option) for option in group.commands[name].params[1:] if option.name != "out"]
        for name in ("rerun", "heave")
    }
    strain = [model.id for model in models.catalogue() if model.target == "swelling_strain"]
    return _render("your-data.html", options=options, models=[*strain, "gp_strain"])


def _render(page: str, **values: Any) -> str:
    loader = FileSystemLoader(Path(__file__).with_name("pages"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template(page).render(values).strip()


def _markdown(notebook: Path) -> str:
    cells = json.loads(notebook.read_bytes())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
