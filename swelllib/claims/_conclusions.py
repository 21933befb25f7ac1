"""Each paper's conclusions, judged by one rule from the ledger rows that its conclusions.toml names."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from swelllib._vocabulary import NOTEBOOKS, InputError, files
from swelllib.claims._findings import title_of

STATUSES = {
    "holds": "every ledger row behind it agrees",
    "partly": "some agree, and the others differ or cannot be checked",
    "fails": "none agrees, and at least one differs",
    "untestable": "none can be checked from what the paper prints",
}
_SIGNS = {"holds": "✓", "partly": "◐", "fails": "✗", "untestable": "?"}

Row = dict[str, str]


@dataclass(frozen=True)
class Conclusion:
    """What a paper concludes, in our words, with the ledger `rows` that decide whether it stands."""

    paper: str
    says: str
    evidence: str
    rows: list[Row]

    @property
    def status(self) -> str:
        """By the paper as printed."""
        return status([row["verdict"] for row in self.rows])

    @property
    def status_corrected(self) -> str:
        """With the errata applied; empty unless they change it."""
        amended = status([row["verdict_corrected"] or row["verdict"] for row in self.rows])
        return "" if amended == self.status else amended

    @property
    def notebook(self) -> str:
        """Where the first row is worked out."""
        return self.rows[0]["notebook"]

    @property
    def sources(self) -> dict[str, str]:
        """The items that the rows belong to, each with the notebook of its first row."""
        found: dict[str, str] = {}
        for row in self.rows:
            found.setdefault(row["item"], row["notebook"])
        return found

    @property
    def label(self) -> str:
        """The status in Markdown."""
        amended = f" ({self.status_corrected} with errata)" if self.status_corrected else ""
        return f"{_SIGNS[self.status]}&nbsp;**{self.status}**{amended}"

    def record(self) -> Row:
        """The row of conclusions.csv."""
        amended = f" Status with the errata: {self.status_corrected}." if self.status_corrected else ""
        return {
            "paper": self.paper,
            "conclusion": self.says,
            "status": self.status,
            "evidence": self.evidence + amended,
            "notebook": self.notebook,
        }


def status(verdicts: Collection[str]) -> str:
    """The rule of `STATUSES`. A row agrees if it is reproduced or close.

    >>> status(["close"]), status(["close", "not_checkable"]), status(["differs", "not_checkable"])
    ('holds', 'partly', 'fails')
    """
    agreeing = sum(verdict in ("reproduced", "close") for verdict in verdicts)
    if agreeing:
        return "holds" if agreeing == len(verdicts) else "partly"
    return "fails" if "differs" in verdicts else "untestable"


class _Value(str):
    """A cell of the ledger, which a sentence may round: {r2:.2f}."""

    published: "_Value"
    corrected: "_Value"

    def __format__(self, spec: str) -> str:
        if not self:
            raise ValueError("it quotes an empty cell of the ledger")
        return format(float(self.lstrip("<>=")), spec) if spec else str(self)


def _quotable(row: Row) -> _Value:
    value = _Value(row["computed"])
    value.published, value.corrected = _Value(row["published"]), _Value(row["computed_corrected"])
    return value


def stated(folder: Path = NOTEBOOKS) -> dict[str, list[dict[str, Any]]]:
    """The entries of each paper's conclusions.toml."""
    return {
        path.parent.name: tomllib.loads(path.read_text(encoding="utf-8"))["conclusion"]
        for path in files(folder, "conclusions.toml")
    }


def review(claims: Iterable[Row], folder: Path = NOTEBOOKS) -> tuple[list[Conclusion], list[str]]:
    """The conclusions of the papers among `claims`, and a message for each that cannot be judged."""
    ledgers: dict[str, dict[str, Row]] = {}
    for row in claims:
        ledgers.setdefault(row["paper"], {})[f"{row['item']}: {row['quantity']}"] = row
    judged, problems = [], []
    for paper, entries in stated(folder).items():
        for entry in entries if paper in ledgers else ():
            try:
                judged.append(_judged(paper, entry, ledgers[paper]))
            except InputError as error:
                problems.append(f"{paper}: '{entry['says']}' is not judged: {error}")
    return judged, problems


def _judged(paper: str, entry: dict[str, Any], ledger: dict[str, Row]) -> Conclusion:
    names = entry["rows"] | entry.get("cites", {})
    if absent := [name for name in names.values() if name not in ledger]:
        raise InputError(f"the ledger has no row '{absent[0]}'.")
    try:
        evidence = entry["evidence"].format_map({key: _quotable(ledger[name]) for key, name in names.items()})
    except (KeyError, ValueError, AttributeError) as error:
        raise InputError(f"its evidence cannot be filled in ({error}).") from None
    deciding = [ledger[name] for name in entry["rows"].values()]
    return Conclusion(paper, entry["says"], " ".join(evidence.split()), deciding)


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


def table(conclusions: Iterable[Conclusion], base: str) -> str:
    """One paper's conclusions in Markdown; `base` leads from the page to the folder of notebooks."""
    lines = ["| The paper concludes | Status | Evidence |", "| :-- | :-- | :-- |"]
    for conclusion in conclusions:
        links = ", ".join(f"[{item}]({base}{notebook})" for item, notebook in conclusion.sources.items())
        lines.append(
            f"| {plain(conclusion.says)} | {conclusion.label} | {plain(conclusion.evidence)} ({links}) |"
        )
    return "\n".join(lines)


def rule() -> str:
    """`STATUSES` as a paragraph of Markdown."""
    return " ".join(f"*{name.capitalize()}*: {meaning}." for name, meaning in STATUSES.items())


def author(paper: str, folder: Path = NOTEBOOKS) -> str:
    """How a paper is cited, such as "Buzzi (2010)"."""
    return title_of(folder / paper / "paper.ipynb").partition(": ")[0]


def shown(conclusions: Iterable[Conclusion], papers: Sequence[str], base: str) -> dict[str, str]:
    """A notebook's output for the conclusions of `papers`, or of all. A paper's own page has no headings."""
    parts = []
    chosen = (conclusion for conclusion in conclusions if conclusion.paper in papers or not papers)
    for paper, own in by_paper(chosen).items():
        parts += [] if base else [f"### [{author(paper)}]({paper}/paper.ipynb)"]
        parts.append(table(own, base))
        if absent := len(stated()[paper]) - len(own):
            parts.append(f"**Not judged: {absent} more**, because the ledger lacks their rows.")
    text = "\n\n".join([*parts, rule()]) if parts else "The ledger lacks the rows that judge the conclusions."
    return {"text/markdown": text, "text/plain": text}


def restate(folder: Path, conclusions: Sequence[Conclusion]) -> None:
    """Renew the conclusions that the notebooks under `folder` show, since they come before their evidence."""
    for path in files(folder, "*.ipynb"):
        notebook, changed = json.loads(path.read_bytes()), False
        for output in (output for cell in notebook["cells"] for output in cell.get("outputs", [])):
            if request := output.get("metadata", {}).get("swelllib", {}).get("conclusions"):
                fresh = shown(conclusions, request["papers"], request["base"])
                data = {kind: text.splitlines(keepends=True) for kind, text in fresh.items()}
                changed, output["data"] = changed or data != output["data"], data
        if changed:
            text = json.dumps(notebook, indent=1, ensure_ascii=False)
            path.write_text(f"{text}\n", encoding="utf-8", newline="\n")
