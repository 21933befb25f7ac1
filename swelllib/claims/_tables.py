"""Conclusions as Markdown, for the notebooks and the manual."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from swelllib._vocabulary import NOTEBOOKS, files
from swelllib.claims._conclusions import FIRM, STATUSES, Conclusion, stated
from swelllib.claims._findings import title_of

_SIGNS = {"holds": "✓", "partly": "◐", "fails": "✗", "untestable": "?"}


def by_paper(conclusions: Iterable[Conclusion]) -> dict[str, list[Conclusion]]:
    """Each paper's conclusions, in their order."""
    return {paper: list(own) for paper, own in groupby(conclusions, lambda conclusion: conclusion.paper)}


def foremost(conclusions: Sequence[Conclusion]) -> list[Conclusion]:
    """What a front page must show of one paper: its main conclusion, and any that fails."""
    return [one for i, one in enumerate(conclusions) if i == 0 or one.status == "fails"]


def summed(conclusions: Iterable[Conclusion]) -> str:
    """How many have each status, such as "holds: 3, partly: 4"."""
    tally = Counter(conclusion.status for conclusion in conclusions)
    return ", ".join(f"{name}:\N{NO-BREAK SPACE}{tally[name]}" for name in STATUSES if tally[name])


def plain(text: str) -> str:
    """`text` as it must be written in a cell of a Markdown table."""
    return re.sub(r"([\\|*<$\[\]])", r"\\\1", text)


def label(conclusion: Conclusion) -> str:
    """The status, with what it rests on."""
    if not conclusion.rows:
        return "does not apply"
    amended = f" ({conclusion.status_corrected} with errata)" if conclusion.status_corrected else ""
    status = f"{_SIGNS[conclusion.status]}&nbsp;**{conclusion.status}**{amended}"
    return f"{status}<br><sub>{conclusion.support}</sub>"


def table(conclusions: Sequence[Conclusion], base: str) -> str:
    """One paper's conclusions; `base` leads from the page to the folder of notebooks."""
    header = "On the paper's tests | On these" if conclusions[0].original else "Status"
    lines = [f"| The paper concludes | {header} | Evidence |", "| :-- " * (3 + header.count("|")) + "|"]
    for conclusion in conclusions:
        links = ", ".join(f"[{item}]({base}{notebook})" for item, notebook in conclusion.sources.items())
        evidence = plain(conclusion.explained) + (f" ({links})" if links else "")
        statuses = " | ".join(label(one) for one in (conclusion.original, conclusion) if one)
        lines.append(f"| {plain(conclusion.says)} | {statuses} | {evidence} |")
    return "\n".join(lines)


def rule() -> str:
    """`STATUSES` and `FIRM` as a paragraph."""
    meanings = [f"*{name.capitalize()}*: {meaning}." for name, meaning in STATUSES.items()]
    return " ".join([*meanings, f"*Not firm*: {FIRM}."])


def author(paper: str) -> str:
    """How a paper is cited, such as "Buzzi (2010)"."""
    return title_of(NOTEBOOKS / paper / "paper.ipynb").partition(": ")[0]


def shown(conclusions: Iterable[Conclusion], papers: Sequence[str], base: str) -> str:
    """A notebook's output for the conclusions of `papers`, or of all. A paper's own page has no headings."""
    parts = []
    chosen = (conclusion for conclusion in conclusions if conclusion.paper in papers or not papers)
    for paper, own in by_paper(chosen).items():
        parts += [] if base else [f"### [{author(paper)}]({paper}/paper.ipynb)"]
        parts.append(table(own, base))
        if absent := len(stated()[paper]) - len(own):
            parts.append(f"**Not judged: {absent} more**, because the ledger lacks their rows.")
    return "\n\n".join([*parts, rule()]) if parts else "The ledger lacks the rows that judge the conclusions."


def restate(folder: Path, conclusions: Sequence[Conclusion]) -> None:
    """Renew the conclusions that the notebooks under `folder` show, since they come before their evidence."""
    for path in files(folder, "*.ipynb"):
        notebook, changed = json.loads(path.read_bytes()), False
        for output in (output for cell in notebook["cells"] for output in cell.get("outputs", [])):
            if request := output.get("metadata", {}).get("swelllib", {}).get("conclusions"):
                fresh = shown(conclusions, request["papers"], request["base"])
                data = dict.fromkeys(["text/markdown", "text/plain"], fresh.splitlines(keepends=True))
                changed, output["data"] = changed or data != output["data"], data
        if changed:
            text = json.dumps(notebook, indent=1, ensure_ascii=False)
            path.write_text(f"{text}\n", encoding="utf-8", newline="\n")
