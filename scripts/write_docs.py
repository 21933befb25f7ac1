"""Rewrite whatever comes from the model records and the ledger: in the README, the manual and the index."""

import json
import re
import shutil
from base64 import b64decode
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from swelllib import errata, models
from swelllib._site import listing
from swelllib._vocabulary import COLLECTION, DATA, DOCS, NOTEBOOKS, QUANTITIES
from swelllib.claims import (
    BASES,
    KINDS,
    STATUSES,
    VERDICTS,
    Conclusion,
    Findings,
    author,
    by_paper,
    counted,
    equations,
    foremost,
    gather,
    label,
    plain,
    restate,
    review,
    rule,
    summed,
)
from swelllib.claims import table as conclusions_table

PICTURES = DOCS / "findings"
PAGES = (
    COLLECTION / "README.md",
    DOCS / "reproducing.md",
    DOCS / "models.md",
    DOCS / "discrepancies.md",
    NOTEBOOKS / "index.ipynb",
)
MARKED = re.compile(r"(<!-- generated: (\w+) -->).*?(<!-- end -->)", re.DOTALL)

Row = dict[str, str]


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    header = list(header)
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def model_tables() -> str:
    def described(model: models.Model, name: str) -> str:
        span = ": {:.5g} to {:.5g}".format(*model.ranges[name]) if name in model.ranges else ""
        return f"`{QUANTITIES[name].header}`{span}"

    sections = []
    for model in models.catalogue():
        facts = {
            "Predicts": f"`{QUANTITIES[model.target].header}`"
            + (f", ± {model.half_width:.2g} at 90 % by the source's statistics" if model.half_width else ""),
            "From": ", ".join(described(model, name) for name in model.inputs),
            "Also calibrated within": ", ".join(
                described(model, n) for n in model.ranges if n not in model.inputs
            ),
            "Caveat": plain(model.caveat),
        }
        lines = [f"- **{name}** {value}" for name, value in facts.items() if value]
        sections.append("\n".join([f"### {model.id}\n\n{model.source}.\n", *lines]))
    return "\n\n".join(sections)


def statuses(conclusions: list[Conclusion]) -> str:
    """For the README: each paper's main conclusion, and any that fails."""
    rows = []
    for paper, own in by_paper(conclusions).items():
        heading = f"[{author(paper)}](notebooks/{paper}/paper.ipynb)<br><sub>{summed(own)}</sub>"
        for i, conclusion in enumerate(foremost(own)):
            says = plain(conclusion.says) if i else f"**{plain(conclusion.says)}**"
            words = f"{says}<br><sub>{plain(conclusion.explained)}</sub>"
            rows.append(["" if i else heading, label(conclusion), words])
    header = ["Paper, and its statuses", "Status", "Its main conclusion, and any that fails"]
    return f"{table(header, rows)}\n\n{rule()}"


def picture(figure: Row) -> Path:
    return PICTURES / f"{figure['paper']}_{figure['figure']}.png"


def gallery(found: Findings, root: str) -> str:
    """The front page's figures, two to a row; `root` leads from the page to the top of the collection."""
    cells = [
        f"![{plain(row['headline'])}]({root}{picture(row).relative_to(COLLECTION).as_posix()})<br>"
        f"[{author(row['paper'])}]({root}notebooks/{row['notebook']}). {plain(row['headline'])}"
        for row in found.headlines
    ]
    return table(["", ""], ([*cells, ""][i : i + 2] for i in range(0, len(cells), 2)))


def differences(claims: list[Row]) -> str:
    def line(claim: Row) -> list[str]:
        amended = ", ".join(filter(None, (claim["computed_corrected"], claim["verdict_corrected"])))
        cells = (
            claim["quantity"],
            claim["kind"],
            claim["published"],
            claim["computed"],
            amended,
            claim["note"],
        )
        return [f"[{claim['item']}](../notebooks/{claim['notebook']})", *map(plain, cells)]

    return table(["Item", "Quantity", "Kind", "Printed", "Computed", "With errata", "Why"], map(line, claims))


def misprints(paper: str) -> str:
    rows = errata.listed().query("paper == @paper")[["item", "what", "printed", "corrected", "evidence"]]
    header = ["Suspected misprint", "Value", "Printed", "Our hypothesis", "Evidence"]
    return table(header, rows.map(plain).to_numpy()) if len(rows) else ""


def paper_section(paper: str, conclusions: list[Conclusion], found: Findings) -> str:
    """A paper's headline figures, suspected misprints, counts and differences."""
    claims = [claim for claim in found.claims if claim["paper"] == paper]
    tally = Counter((claim["kind"], claim["verdict"]) for claim in claims)
    differing = [claim for claim in claims if claim["verdict"] == "differs"]
    arithmetic = [claim for claim in differing if claim["kind"] == "arithmetic"]
    others = [claim for claim in differing if claim not in arithmetic]
    parts = [
        f"## {author(paper)}",
        conclusions_table(conclusions, "../notebooks/"),
        *(
            f"**[Finding](../notebooks/{row['notebook']}).** {plain(row['headline'])}"
            for row in found.headlines
            if row["paper"] == paper
        ),
        misprints(paper),
        table(
            ["Kind of row", *(name.replace("_", " ").capitalize() for name in VERDICTS)],
            ([kind.capitalize(), *(tally[kind, name] for name in VERDICTS)] for kind in KINDS),
        ),
    ]
    for tag, title, rows in (
        ("details open", "Results and judgements", others),
        ("details", "Arithmetic", arithmetic),
    ):
        if rows:
            parts += [
                f"<{tag}><summary>{title}: {counted(rows)}</summary>",
                differences(rows),
                "</details>",
            ]
    return "\n\n".join(filter(None, parts))


def contents() -> str:
    """Every notebook outside the papers, and every page of the manual, for the index."""
    folders = [path for path in sorted(NOTEBOOKS.iterdir()) if not (path / "paper.ipynb").exists()]
    groups = {path.name.replace("_", " ").capitalize(): listing(path, "*.ipynb") for path in folders}
    groups["Manual"] = listing(DOCS, "*.md") | listing(DATA, "*.md")

    def link(path: Path) -> str:
        inside = path.is_relative_to(NOTEBOOKS)
        return (path.relative_to(NOTEBOOKS) if inside else ".." / path.relative_to(COLLECTION)).as_posix()

    return "\n\n".join(
        "\n".join([f"**{name}**\n", *(f"- [{title}]({link(path)})" for path, title in titles.items())])
        for name, titles in groups.items()
        if titles and not name.startswith(".")
    )


def vocabulary() -> str:
    """The words of the CSV files."""
    columns = {"`verdict`": VERDICTS, "`kind`": KINDS, "`basis`": BASES}
    return "\n\n".join(
        table([column, "Meaning"], ([f"`{word}`", meaning] for word, meaning in words.items()))
        for column, words in columns.items()
    )


def judged(found: Findings) -> list[Conclusion]:
    conclusions, problems = review(found.claims)
    if problems:
        raise SystemExit("\n".join(problems))
    return conclusions


def blocks() -> dict[str, str]:
    """The text for each marker."""
    found = gather()
    conclusions = judged(found)
    return {
        "models": model_tables(),
        "conclusions": statuses(conclusions),
        "findings": gallery(found, ""),
        "index_findings": gallery(found, "../"),
        "contents": contents(),
        "equations": equations(found.coverage),
        "vocabulary": vocabulary(),
        "rule": table(
            ["Status", "When"], ([f"`{name}`", when.capitalize()] for name, when in STATUSES.items())
        ),
        "papers": "\n\n".join(paper_section(*paper, found) for paper in by_paper(conclusions).items()),
    }


def pages() -> dict[Path, str]:
    """Each page as it should be, with the text between <!-- generated: NAME --> and <!-- end --> renewed."""
    fresh = blocks()

    def renewed(text: str) -> str:
        return MARKED.sub(lambda marked: f"{marked[1]}\n\n{fresh[marked[2]]}\n\n{marked[3]}", text)

    def page(path: Path) -> str:
        if path.suffix != ".ipynb":
            return renewed(path.read_text(encoding="utf-8"))
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            cell["source"] = renewed("".join(cell["source"])).splitlines(keepends=True)
        return f"{json.dumps(notebook, indent=1, ensure_ascii=False)}\n"

    return {path: page(path) for path in PAGES}


def pictures() -> dict[Path, bytes]:
    """The front page's figures, as their notebooks store them."""
    return {picture(row): b64decode(row["png"]) for row in gather().headlines}


if __name__ == "__main__":
    restate(NOTEBOOKS, judged(gather()))
    for path, content in pages().items():
        path.write_text(content, encoding="utf-8", newline="\n")
    shutil.rmtree(PICTURES, ignore_errors=True)
    PICTURES.mkdir()
    for path, image in pictures().items():
        path.write_bytes(image)
