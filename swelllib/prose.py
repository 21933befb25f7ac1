"""Sentences and tables computed in a notebook, so that they stay true when the data changes."""

import re
from html import escape
from inspect import cleandoc
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["folded", "literal", "say", "show_table"]

_MARKUP = re.compile(r"[\\`*_{}\[\]<>&#|~!@^]|:(?=//)|^[-+=:]")


def say(markdown: str) -> None:
    """Show Markdown, which may hold $mathematics$. Pass a user's text through `literal` first."""
    from IPython.display import display

    text = re.sub(r"\n\s*%", " %", cleandoc(markdown))  # MyST drops a line that starts with %
    display({"text/markdown": text, "text/plain": text}, raw=True)


def literal(text: object) -> str:
    """`text` escaped so that Markdown shows it as written, on one line.

    >>> literal("<b>*x*")
    '&#60;b&#62;&#42;x&#42;'
    """
    return _without_maths(_MARKUP.sub(lambda mark: f"&#{ord(mark[0])};", " ".join(str(text).split())))


def show_table(table: "pd.DataFrame", decimals: int | None = None, *, index: bool = True) -> None:
    """Show every row and every character of `table`, which pandas would cut short. Cells stay text."""
    from IPython.display import display

    page, plain = table_texts(table, decimals, index)
    display({"text/html": page, "text/plain": plain}, raw=True)


def folded(summary: str, *parts: "str | pd.DataFrame") -> None:
    """Show Markdown and tables, without their index, behind a `summary` line that opens on a click."""
    body = [cleandoc(part) if isinstance(part, str) else table_texts(part, None, False)[0] for part in parts]
    say("\n\n".join([f"<details><summary>{summary}</summary>", *filter(None, body), "</details>"]))


_folded = folded  # its name in notebooks copied from release 1.1


def table_texts(table: "pd.DataFrame", decimals: int | None, index: bool) -> tuple[str, str]:
    """The table as HTML and as plain text."""
    import pandas as pd  # in a browser it is a download, which a sentence should not wait for

    def written(value: object) -> str:
        if value is None or value is pd.NA or value != value:
            return ""
        if isinstance(value, float):
            return (
                f"{value + 0.0:.10g}" if decimals is None else f"{round(value, decimals) + 0.0:.{decimals}f}"
            )
        return str(value)

    shown = table.astype(object).map(written)
    if index:
        shown = shown.rename_axis([name or "" for name in shown.index.names]).reset_index(
            allow_duplicates=True
        )
    wordy = [shown.iloc[:, i].astype(str).str.contains(r"[^\W\d]{2}").any() for i in range(shown.shape[1])]

    def html_row(tag: str, values: list[object]) -> str:
        sides = ["left" if is_wordy else "right" for is_wordy in wordy]
        # A blank line would end the HTML where a table stands within Markdown.
        texts = [
            _without_maths(escape(written(value), quote=False)).replace("\n", "&#10;") for value in values
        ]
        row = [f'<{tag} style="text-align:{s}">{t}</{tag}>' for s, t in zip(sides, texts, strict=True)]
        return f"<tr>{''.join(row)}</tr>"

    headers = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else name for name in shown.columns
    ]
    rows = shown.to_numpy().tolist()
    body = "\n".join(html_row("td", row) for row in rows)
    head = html_row("th", headers)
    page = f'<table class="dataframe">\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table>'
    return page, "\n".join(" | ".join(map(written, row)) for row in [headers, *rows])


def _without_maths(html: str) -> str:
    # MathJax looks for a pair of dollars within one element, after entities have been decoded.
    return html.replace("$", "<span>&#36;</span>")
