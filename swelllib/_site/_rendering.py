"""A Sphinx extension that shows a notebook as JupyterLab would, and adds its downloads."""

import re
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from swelllib._site._pages import TEMPLATES
from swelllib.claims import title_of

# Widgets and scripts are left out: they need a kernel or the network.
_FORMATS = (
    "text/markdown",
    "text/html",
    "text/latex",
    "image/svg+xml",
    "image/png",
    "image/jpeg",
    "text/plain",
)


def _figure(record: dict[str, str], width: int | str, page: PurePosixPath, source: Path) -> str:
    """The saved figure, linked at full size, with an anchor for the gallery. The paper's own may follow."""
    name, text = record["figure"], escape(re.sub(r"[*`$]", "", record["caption"]))
    saved = "/".join(["figures", *page.parts[1:-1], name])
    path = "../" * (len(page.parts) - 1) + saved
    original = (
        "<details><summary>The same figure from the paper's table</summary>"
        f'<img src="{path}.paper.png" width="{width}" alt=""></details>'
    ) * (source / f"{saved}.paper.png").exists()
    return (
        f'<div class="drawn" id="figure-{name}"><a href="{path}.png">'
        f'<img src="{path}.png" width="{width}" alt="{text}"></a>'
        f'<span><a href="{path}.png">PNG</a> · <a href="{path}.pdf">PDF</a></span>{original}</div>'
    )


def _prepare_output(output: nbformat.NotebookNode, page: PurePosixPath, source: Path) -> None:
    if "figure" in (record := output.metadata.get("swelllib", {})):
        output.data = {
            "text/html": _figure(record, output.metadata.get("image/png", {}).get("width", ""), page, source)
        }
    elif claims := record.get("claims"):
        table = TEMPLATES.from_string('{% from "parts.jinja" import ledger %}{{ ledger(claims) }}')
        output.data = {"text/html": table.render(claims=claims)}
    elif html := output.data.get("text/html"):
        output.data["text/html"] = re.sub(r'(href="[^":]+)\.ipynb(?=["#])', r"\1.html", html)
    output.data = next(({kind: output.data[kind]} for kind in _FORMATS if kind in output.data), {})


def _byline(notebook: Path) -> str:
    """The paper that a notebook belongs to, which a title such as "Fig. 2" does not say, and its download."""
    links = [f'<a href="{escape(notebook.name)}" download>Download this notebook</a>']
    if (paper := notebook.with_name("paper.ipynb")) != notebook and paper.exists():
        links.insert(0, f'<a href="paper.html">{escape(title_of(paper).partition(": ")[0])}</a>')
    return f'<p class="byline">{" · ".join(links)}</p>'


def _prompts(code: str, noun: str) -> dict[str, str]:
    """What stands for a folded cell: its opening comment, as in JupyterLab."""
    comment = re.match(r"# (.+)", code)
    label = f"{noun} · {comment[1]}" if comment else noun
    # MyST-NB treats a prompt as a format string.
    return dict.fromkeys(["code_prompt_show", "code_prompt_hide"], re.sub("[{}]", "", label))


def _prepare_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    if (path := Path(app.env.doc2path(docname))).suffix != ".ipynb":
        return
    notebook, page = nbformat.reads(source[0], as_version=4), PurePosixPath(docname)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "solution" in tags:
            cell.metadata.mystnb = {
                "code_prompt_show": "Show the solution",
                "code_prompt_hide": "Hide the solution",
            }
            cell.metadata.tags = sorted({*tags, "hide-cell"})
        elif "hide-input" in tags:
            cell.metadata.mystnb = _prompts(
                cell.source, "Code, then the figure" if "hide-output" in tags else "Code"
            )
        if (
            cell.cell_type == "markdown"
            and {"solution", "hide-cell"} & set(tags)
            and "<details" not in cell.source
        ):
            cell.source = f"<details><summary>Show the answer</summary>\n\n{cell.source}\n\n</details>"
        for output in cell.get("outputs", []):
            if "data" in output:
                _prepare_output(output, page, Path(app.srcdir))
    if notebook.cells and notebook.cells[0].source.startswith("# "):
        heading, _, rest = notebook.cells[0].source.partition("\n")
        notebook.cells[0].source = f"{heading}\n\n{_byline(path)}\n\n{rest}"
    source[0] = nbformat.writes(notebook)


def _unlink_absent_pages(app: Sphinx, doctree: nodes.document) -> None:
    """A link to a notebook that was not run, or to a file outside the site, becomes its text."""
    for link in list(doctree.findall(addnodes.pending_xref)):
        if (
            link["reftype"] == "myst"
            and link["refdomain"] is None
            and re.search(r"[./]|^[A-Z]", link["reftarget"])
        ):
            link.replace_self(link.children)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx."""
    app.set_html_assets_policy("always")  # Sphinx cannot see the mathematics in the gallery's raw HTML
    app.connect("source-read", _prepare_notebook)
    app.connect("doctree-read", _unlink_absent_pages)
    return {"parallel_read_safe": True}
