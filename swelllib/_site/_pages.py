"""The pages that no notebook provides (front page, ledger, coverage), and the navigation."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.dollarmath import dollarmath_plugin

from swelllib._site._reproducing import Replication, Run
from swelllib._vocabulary import NOTEBOOKS, files
from swelllib.claims import (
    BASES,
    FIRM,
    KINDS,
    STATUSES,
    VERDICTS,
    Conclusion,
    equations,
    foremost,
    grouped,
    summed,
    title_of,
)

# What a newcomer wants first in the navigation. The other pages follow by file name.
_FIRST = (
    *("which_model.ipynb", "rerun.ipynb", "heave.ipynb", "plan_tests.ipynb"),
    *("reproducing.md", "teaching.md", "your-data.md", "discrepancies.md"),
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

    @property
    def is_untested(self) -> bool:
        return all(conclusion.status == "untestable" for conclusion in self.conclusions)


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
TEMPLATES.globals.update(statuses=STATUSES, firm=FIRM, verdicts=VERDICTS, kinds=KINDS, bases=BASES)


def listing(folder: Path, pattern: str) -> dict[Path, str]:
    """The notebooks or pages under `folder`, in the order of the navigation, with their titles."""
    found = sorted(files(folder, pattern), key=lambda path: (*_FIRST, path.name).index(path.name))
    return {path: title_of(path) for path in found}


def _folder(path: Path, run: Run) -> _Folder:
    titles = {
        file.relative_to(path.parent).as_posix(): title for file, title in listing(path, "*.ipynb").items()
    }
    titles.pop(f"{path.name}/paper.ipynb", None)
    paper = NOTEBOOKS / path.name / "paper.ipynb"
    title, _, subtitle = (
        title_of(paper) if paper.exists() else path.name.replace("_", " ").capitalize()
    ).partition(": ")
    return _Folder(
        path.name,
        title,
        subtitle[:1].upper() + subtitle[1:],
        paper.exists(),
        titles,
        [claim for claim in run.findings.claims if claim["paper"] == path.name],
        [item for item in run.findings.coverage if item["paper"] == path.name],
        [figure for figure in run.findings.figures if figure["notebook"].startswith(f"{path.name}/")],
        [conclusion for conclusion in run.conclusions if conclusion.paper == path.name],
    )


def _replicated(paper: _Folder, replication: Replication) -> dict[str, Any]:
    """The figures that the table changes, each with the paper's own; and what other notebooks need."""
    originals = {(one["notebook"], one["figure"]): one for one in replication.originals.figures}
    pairs = [(one, originals.get((one["notebook"], one["figure"]))) for one in paper.figures]
    needs: dict[str, list[str]] = {}
    for notebook, need in replication.refusals.items():
        if notebook.parts[0] == paper.name:
            title = title_of(NOTEBOOKS / notebook)
            needs.setdefault(need, []).append(
                "The paper's argument" if title.startswith(paper.title + ":") else title
            )
    return {
        "pairs": [
            (new, old) for new, old in pairs if not new["stand_in"] and not (old and old["png"] == new["png"])
        ],
        "needs": needs,
    }


def write_pages(source: Path, run: Run) -> None:
    """Write the pages into Sphinx's `source` folder, and list each paper's notebooks under its own."""
    notebooks = source / "notebooks"
    names = {path.relative_to(notebooks).parts[0] for path in files(notebooks, "*/*.ipynb")}
    names |= {conclusion.paper for conclusion in run.conclusions}
    folders = [_folder(notebooks / name, run) for name in sorted(names)]
    papers = [folder for folder in folders if folder.is_paper]
    context = {
        "papers": papers,
        "others": [folder for folder in folders if not folder.is_paper],
        "manual": {
            page.relative_to(source).as_posix(): title
            for name in ("docs", "data")
            for page, title in listing(source / name, "*.md").items()
        },
        "headlines": run.findings.headlines,
        "tables": [path.name for path in files(source, "*.csv") if path.parent == source],
        "has_index": (notebooks / "index.ipynb").exists(),
        "failures": run.failures,
        "partial": run.partial,
        "equations": equations(run.findings.coverage),
    }
    pages = {name: name for name in ("index", "claims", "coverage")}
    if run.replication:
        pages = {"index": "replication"}
        context |= {
            "replication": run.replication,
            "replicated": {paper.name: _replicated(paper, run.replication) for paper in papers},
        }
    for name, template in pages.items():
        page = TEMPLATES.get_template(f"{template}.md.jinja").render(context)
        (source / f"{name}.md").write_text(page, encoding="utf-8")
    for paper in papers:
        _list_contents(notebooks / paper.name, paper)


def _list_contents(folder: Path, paper: _Folder) -> None:
    contents = TEMPLATES.get_template("paper.md.jinja").render(paper=paper)
    if (path := folder / "paper.ipynb").exists():
        notebook = json.loads(path.read_bytes())
        notebook["cells"].append(
            {"cell_type": "markdown", "id": "contents", "metadata": {}, "source": contents}
        )
        path.write_text(json.dumps(notebook), encoding="utf-8")
    else:
        reason = "Your table cannot serve this notebook. The [front page](../../index.md) says what it needs."
        path.with_suffix(".md").write_text(f"# {paper.title}\n\n{reason}\n\n{contents}", encoding="utf-8")
