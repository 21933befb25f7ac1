"""An executed notebook as one page that works offline."""

import re
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_LEFT_OUT = "notebook-only"  # the tag of a cell that the page omits
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(notebook: dict[str, Any], title: str) -> str:
    """The prose and outputs of an executed notebook, without its code, as one self-contained page."""
    markdown, parts = _markdown(), []
    for cell in notebook["cells"]:
        if _LEFT_OUT in cell["metadata"].get("tags", []):
            continue
        if cell["cell_type"] == "markdown":
            parts.append(markdown.render(cell["source"]))
        parts += [_output(output, markdown) for output in cell.get("outputs", [])]
    # Other notebooks do not travel with the page, so a link to one keeps only its words.
    body = re.sub(r'<a href="(?!https?:|#)[^"]*">(.*?)</a>', r"\1", "\n".join(parts), flags=re.DOTALL)
    body = body.replace("<table", '<div class="wide"><table').replace("</table>", "</table></div>")
    # A model's id may wrap after an underscore, so that a ranking fits a phone or a sheet of paper.
    body = re.sub(r"(?<=>)[a-z]+\d{4}_\w+(?=</td>)", lambda name: name[0].replace("_", "_<wbr>"), body)
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>Report on {escape(title)}</title>
<style>{style}</style>
</head>
<body><main>
{body}
</main></body>
</html>
"""


def _markdown() -> "MarkdownIt":
    from latex2mathml.converter import convert
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def mathml(latex: str, options: dict[str, Any]) -> str:
        return convert(latex.strip(), display="block" if options["display_mode"] else "inline")

    return MarkdownIt().enable("table").use(dollarmath_plugin, renderer=mathml, double_inline=True)


def _output(output: dict[str, Any], markdown: "MarkdownIt") -> str:
    data = output.get("data") or {"text/plain": output.get("text", "")}
    if "image/png" in data:
        caption = output["metadata"].get("swelllib", {}).get("caption", "A figure")
        words = re.sub("<[^>]*>", "", markdown.renderInline(caption))
        width = int(output["metadata"].get("image/png", {}).get("width", 810))
        source = f"data:image/png;base64,{data['image/png'].strip()}"
        return f'<figure><img alt="{words}" width="{width}" src="{source}"></figure>'
    for kind in ("text/markdown", "text/html", "text/latex"):
        if kind in data:
            return data[kind] if kind == "text/html" else markdown.render(data[kind])
    return f"<pre>{escape(data.get('text/plain', ''))}</pre>"
