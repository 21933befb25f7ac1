"""The claims, coverage and figures that notebooks carry in the metadata of their outputs."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from swelllib._vocabulary import NOTEBOOKS, files, write_csv

VERDICTS = {
    "reproduced": "Within one unit of the last printed digit; a count, a word or a bound must be met exactly",
    "close": "Within 1 %, or within the stated reading accuracy of a chart",
    "differs": "Neither; the note gives the cause, or what was tried",
    "not_checkable": "The paper does not print the data, or the tests are too few",
}
KINDS = {
    "result": "A fitted or derived finding",
    "judgement": "A statement in words, tested by a criterion of ours",
    "arithmetic": "A cell worked out from other printed cells, or looked up",
}
BASES = {
    "redrawn": "Drawn or rebuilt from the printed data or equations",
    "derived": "Worked out from the steps before it",
    "quoted": "An equation that the paper does not derive: written out, and checked against the library",
    "schematic": "A diagram with no data behind it, drawn anew",
    "stand-in": "The figure's method on other data, because the paper does not print its own",
}
COLUMNS = {
    "claims": (
        *("paper", "item", "quantity", "published", "computed", "verdict", "note", "notebook"),
        *("kind", "computed_corrected", "verdict_corrected"),
    ),
    "conclusions": (
        *("paper", "conclusion", "status", "evidence", "notebook"),
        *("agree", "differ", "unchecked", "firm"),
    ),
    "replication": ("paper", "conclusion", "status", "evidence", "notebook"),
    "coverage": ("paper", "item", "notebook", "basis"),
}
_ITEMS = ("Abstract", "Section", "Eq.", "Fig.", "Table", "Appendix")
_LONG_LIST = 15

Row = dict[str, str]


@dataclass
class Findings:
    """Rows of text. `notebook` in each is a path such as buzzi2010/paper.ipynb.

    Claims and coverage have the columns of their CSV files. Figures have `figure`, `caption`, `stand_in`,
    `headline`, and `png` in base 64.
    """

    claims: list[Row] = field(default_factory=list)
    coverage: list[Row] = field(default_factory=list)
    figures: list[Row] = field(default_factory=list)

    @property
    def headlines(self) -> list[Row]:
        """The figures for the front page, each with its `paper`."""
        return [row | {"paper": Path(row["notebook"]).parts[0]} for row in self.figures if row["headline"]]


def write_table(folder: Path, name: str, rows: Iterable[Mapping[str, str]]) -> None:
    """Write one of the tables in `COLUMNS` as CSV, with no cell that a spreadsheet takes for a formula."""
    write_csv(folder / f"{name}.csv", pd.DataFrame(list(rows), columns=COLUMNS[name]))


def counted(claims: Iterable[Mapping[str, str]]) -> str:
    """How many claims have each verdict, in words.

    >>> counted([{"verdict": "not_checkable"}, {"verdict": "close"}, {"verdict": "close"}])
    '2 close, 1 not checkable'
    """
    tally = Counter(claim["verdict"] for claim in claims)
    words = {name: name.replace("_", " ") for name in VERDICTS}
    words["differs"] = "differs" if tally["differs"] == 1 else "differ"
    return ", ".join(f"{tally[name]} {word}" for name, word in words.items() if tally[name])


def equations(coverage: Iterable[Row]) -> str:
    """How many of the papers' equations are derived and how many quoted, as a sentence."""
    bases = Counter(row["basis"] for row in coverage if row["item"].startswith("Eq."))
    return (
        f"Of the {bases.total()} numbered equations, {bases.total() - bases['quoted']} are derived or fitted "
        f"again. The other {bases['quoted']} are only quoted, because the papers give no steps or no data "
        "for them: each is written out and checked, but not derived."
    )


def grouped(claims: Sequence[dict[str, str]]) -> list[tuple[str, list[Row]]]:
    """The claims to show openly, under "", then those to fold, each group under its summary."""
    arithmetic = [claim for claim in claims if claim["kind"] == "arithmetic"]
    others = [claim for claim in claims if claim["kind"] != "arithmetic"]
    unchecked = [claim for claim in others if claim["verdict"] == "not_checkable"]
    unchecked = unchecked if len(unchecked) > _LONG_LIST else []
    groups = {
        "": [claim for claim in others if claim not in unchecked],
        f"{len(unchecked)} values that cannot be checked": unchecked,
        f"Arithmetic: {counted(arithmetic)}": arithmetic,
    }
    return [(summary, rows) for summary, rows in groups.items() if rows]


def _reading_order(row: dict[str, str]) -> tuple[str, int, list[int], str]:
    kind, _, label = row["item"].partition(" ")
    return row["paper"], _ITEMS.index(kind), [int(number) for number in re.findall(r"\d+", label)], label


def title_of(path: Path) -> str:
    """The first heading of a notebook or of a page of Markdown."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        cells = json.loads(text)["cells"]
        text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    heading = re.search(r"^# +(.+)", text, re.MULTILINE)
    return heading[1].strip() if heading else path.stem


def gather(folder: Path = NOTEBOOKS, notebooks: Iterable[Path] | None = None) -> Findings:
    """What the stored outputs of the `notebooks` under `folder` say; by default, all the shipped ones."""
    if notebooks is None:
        notebooks = [path.relative_to(folder) for path in files(folder, "*.ipynb")]
    found = Findings()
    for notebook in notebooks:
        origin = {"notebook": notebook.as_posix()}
        for cell in json.loads((folder / notebook).read_bytes())["cells"]:
            for output in cell.get("outputs", []):
                record = output.get("metadata", {}).get("swelllib", {})
                found.claims += [claim | origin for claim in record.get("claims", [])]
                found.coverage += [item | origin for item in record.get("coverage", [])]
                if "figure" in record:
                    image = "".join(output["data"].get("image/png", ""))
                    found.figures.append({"headline": "", "png": image} | record | origin)
    found.claims.sort(key=_reading_order)
    found.coverage.sort(key=_reading_order)
    return found
