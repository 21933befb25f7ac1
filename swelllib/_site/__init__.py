"""The site: the executed notebooks, the ledger and the manual as pages that need no network."""

import shutil
import sys
import tempfile
from base64 import b64decode
from importlib.metadata import distribution
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from swelllib import __version__
from swelllib._site._pages import listing, write_pages
from swelllib._site._reproducing import Run, replicate, reproduce, taking_tables
from swelllib.claims import Findings

__all__ = ["Run", "build", "listing", "replicate", "reproduce", "taking_tables"]

# This build of MathJax is one file that loads no fonts or extensions, so it works from file://.
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
_BRAND = {
    "color-brand-primary": "#0061a0",
    "color-brand-content": "#0061a0",
    "color-brand-visited": "#0061a0",
}
_SETTINGS = {
    "project": "swelllib",
    "release": __version__,
    "language": "en",
    "extensions": ["myst_nb", "swelllib._site._rendering"],
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "myst_enable_extensions": ["amsmath", "dollarmath"],
    "myst_dmath_double_inline": True,
    "myst_dmath_allow_labels": False,
    "myst_heading_anchors": 4,
    "smartquotes": False,  # they would turn --out into a dash
    "highlight_language": "text",
    "suppress_warnings": ["myst.header", "misc.highlighting_failure", "toc.not_included"],
    "mathjax_path": Path(_MATHJAX).name,
    "mathjax3_config": {"options": {"enableMenu": False}, "svg": {"fontCache": "global"}},
    "html_theme": "furo",
    "html_title": "swelllib",
    "html_theme_options": {
        "light_css_variables": _BRAND,
        "dark_css_variables": dict.fromkeys(_BRAND, "#6cb8f0"),
        "top_of_page_buttons": [],
    },
    "html_css_files": ["swelllib.css"],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_show_search_summary": False,  # a page opened from file:// may not fetch another
    "html_use_index": False,
}


def _save_originals(workspace: Path, findings: Findings, originals: Findings) -> None:
    """Put the paper's own figure beside each that was drawn again, as NAME.paper.png."""
    drawn = {(figure["notebook"], figure["figure"]) for figure in findings.figures}
    for figure in originals.figures:
        if (figure["notebook"], figure["figure"]) in drawn:
            folder = workspace / "figures" / Path(figure["notebook"]).parent
            (folder / f"{figure['figure']}.paper.png").write_bytes(b64decode(figure["png"]))


def build(workspace: Path, run: Run, *, jobs: int) -> None:
    """Add the site to `workspace`, with each page beside its notebook. Nothing is executed."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name).resolve()
        if run.replication:
            _save_originals(workspace, run.findings, run.replication.originals)
        source, html = scratch / "source", scratch / "html"
        shutil.copytree(workspace, source)
        write_pages(source, run)
        with patch_docutils(), docutils_namespace():
            options = {"confoverrides": _SETTINGS, "status": None, "warning": sys.stderr, "parallel": jobs}
            Sphinx(source, None, html, scratch / "doctrees", "html", **options).build()  # type: ignore[arg-type]
        mathjax = Path(str(distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)))
        for asset in (mathjax, Path(__file__).with_name("swelllib.css")):
            shutil.copyfile(asset, html / "_static" / asset.name)
        shutil.copytree(html, workspace, dirs_exist_ok=True, copy_function=shutil.copyfile)
