"""The pages that no notebook provides (front page, ledger, coverage), and the navigation."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin

from swelllib._running import NotebookError
from swelllib._vocabulary import files
from swelllib.claims import (
    BASES,
    KINDS,
    STATUSES,
    VERDICTS,
    Conclusion,
    Findings,
    foremost,
    grouped,
    summed,
    title_of,
)

# What a newcomer wants first in the navigation. The other pages follow by file name.
_FIRST = (
    *("which_model.ipynb", "rerun.ipynb", "heave.ipynb", "plan_tests.ipynb"),
    *("discrepancies.md", "your-data.md", "reading.md", "models.md"),
)


@dataclass
class _Folder:
    """A folder of notebooks, and what its notebooks found. `notebooks` maps each path to its title."""

    name: str
    title: str
    subtitle: str
    is_paper: bool
    notebooks: dict[str, str]
    claims: list[dict[str, str]]
    coverage: list[dict[str, str]]
    figures: list[dict[str, str]]
    conclusions: list[Conclusion]


def _caption(markdown: str) -> Markup:
    """A caption as HTML, without links, since the gallery puts it inside one."""
    parser = MarkdownIt("commonmark", {"html": False}).use(
        dollarmath_plugin, renderer=lambda tex, options: rf"\({escape(tex)}\)"
    )
    return Markup(re.sub(r"</?a\b[^>]*>", "", parser.renderInline(markdown)))


TEMPLATES = Environment(loader=PackageLoader("swelllib._site"), autoescape=True, undefined=StrictUndefined)
TEMPLATES.filters["page"] = lambda notebook: f"notebooks/{Path(notebook).with_suffix('.html').as_posix()}"
TEMPLATES.filters["caption"] = _caption
TEMPLATES.filters.update(grouped=grouped, foremost=foremost, summed=summed)
TEMPLATES.globals.update(statuses=STATUSES, verdicts=VERDICTS, kinds=KINDS, bases=BASES)


def listing(folder: Path, pattern: str) -> dict[Path, str]:
    """The notebooks or pages under `folder`, in the order of the navigation, with their titles."""
    found = sorted(files(folder, pattern), key=lambda path: (*_FIRST, path.name).index(path.name))
    return {path: title_of(path) for path in found}


def _folder(path: Path, findings: Findings, conclusions: Sequence[Conclusion]) -> _Folder:
    titles = {
        file.relative_to(path.parent).as_posix(): title for file, title in listing(path, "*.ipynb").items()
    }
    paper = titles.pop(f"{path.name}/paper.ipynb", None)
    title, _, subtitle = (paper or path.name.replace("_", " ").capitalize()).partition(": ")
    return _Folder(
        path.name,
        title,
        subtitle[:1].upper() + subtitle[1:],
        paper is not None,
        titles,
        [claim for claim in findings.claims if claim["paper"] == path.name],
        [item for item in findings.coverage if item["paper"] == path.name],
        [figure for figure in findings.figures if figure["notebook"].startswith(f"{path.name}/")],
        [conclusion for conclusion in conclusions if conclusion.paper == path.name],
    )


def write_pages(
    source: Path,
    findings: Findings,
    conclusions: Sequence[Conclusion],
    failures: Mapping[Path, NotebookError],
    partial: bool,
) -> None:
    """Write the pages into Sphinx's `source` folder, and list each paper's notebooks under its own."""
    notebooks = source / "notebooks"
    folders = [
        _folder(path, findings, conclusions) for path in sorted(notebooks.iterdir()) if files(path, "*.ipynb")
    ]
    papers = [folder for folder in folders if folder.is_paper]
    context = {
        "papers": papers,
        "others": [folder for folder in folders if not folder.is_paper],
        "manual": {
            page.relative_to(source).as_posix(): title
            for name in ("docs", "data")
            for page, title in listing(source / name, "*.md").items()
        },
        "headlines": findings.headlines,
        "tables": [path.name for path in files(source, "*.csv") if path.parent == source],
        "has_index": (notebooks / "index.ipynb").exists(),
        "failures": failures,
        "partial": partial,
    }
    for name in ("index", "claims", "coverage"):
        page = TEMPLATES.get_template(f"{name}.md.jinja").render(context)
        (source / f"{name}.md").write_text(page, encoding="utf-8")
    for paper in papers:
        path = notebooks / paper.name / "paper.ipynb"
        notebook = json.loads(path.read_bytes())
        contents = TEMPLATES.get_template("paper.md.jinja").render(paper=paper)
        notebook["cells"].append(
            {"cell_type": "markdown", "id": "contents", "metadata": {}, "source": contents}
        )
        path.write_text(json.dumps(notebook), encoding="utf-8")
