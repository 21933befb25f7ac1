"""Rewrite whatever comes from the model records and the ledger: in the README, the manual and the index."""

import json
import re
import shutil
from base64 import b64decode
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from swelllib import errata, models
from swelllib._site import listing
from swelllib._vocabulary import COLLECTION, DATA, DOCS, NOTEBOOKS, QUANTITIES
from swelllib.claims import (
    BASES,
    KINDS,
    VERDICTS,
    Conclusion,
    Findings,
    author,
    by_paper,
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

PICTURES = DOCS / "findings"
PAGES = (
    COLLECTION / "README.md",
    DOCS / "reproducing.md",
    DOCS / "models.md",
    DOCS / "discrepancies.md",
    NOTEBOOKS / "index.ipynb",
)
MARKED = re.compile(r"(<!-- generated: (\w+) -->).*?(<!-- end -->)", re.DOTALL)
AGREEING = ("reproduced", "close")
MEASURES = ("mae", "log")  # of error, which the ledger records beside the RMSE

Row = dict[str, str]


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A Markdown table, or nothing if it has no rows."""
    header, rows = list(header), list(rows)
    lines = [header, ["---"] * len(header), *rows] if rows else []
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def cited(model: models.Model) -> tuple[str, str]:
    """The heading that a model stands under, and the rest of its source."""
    if quoted := re.fullmatch(r"(.*), as (Eq\. \d+) of (.*)", model.source):
        return f"Quoted by {quoted[3]}", f"{quoted[2]}, from {quoted[1]}"
    paper, _, place = model.source.partition("), ")
    return f"{paper})", place


def described(model: models.Model) -> dict[str, list[str]]:
    """What the catalogue says of a model, in parts that other models may share."""

    def quantity(name: str) -> str:
        if name not in model.ranges:
            return f"`{name}`"
        return "`{}` {:.5g} to {:.5g} {}".format(name, *model.ranges[name], QUANTITIES[name].unit).rstrip()

    return {
        "Source": [cited(model)[1]],
        "Predicts": [f"`{model.target}`" + (f" ±{model.half_width:.2g}" if model.half_width else "")],
        "Inputs": [quantity(name) for name in model.inputs],
        "Other ranges": [quantity(name) for name in model.ranges if name not in model.inputs],
        "Caveat": plain(model.caveat).split("; ") if model.caveat else [],
    }


def model_section(heading: str, own: list[models.Model]) -> str:
    """What all of these models share, and then a table of the rest."""
    facts = [described(model) for model in own]
    shared, columns = [], {"Id": [f"`{model.id}`" for model in own]}
    for name, parts in facts[0].items():
        join = ("; " if name == "Caveat" else ", ").join
        common = [part for part in parts if all(part in fact[name] for fact in facts)]
        rest = [join(part for part in fact[name] if part not in common) for fact in facts]
        if common:
            shared.append(f"- **{name}:** {join(common)}")
        if any(rest):
            columns[f"Further {name.lower()}" if common else name] = rest
    if len(own) == 1:
        return "\n".join([f"### {heading}\n", f"- **Id:** `{own[0].id}`", *shared])
    parts = [f"### {heading}", "\n".join(shared), table(columns, zip(*columns.values(), strict=True))]
    return "\n\n".join(filter(None, parts))


def model_tables() -> str:
    sections = groupby(models.catalogue(), lambda model: cited(model)[0])
    return "\n\n".join(model_section(heading, list(own)) for heading, own in sections)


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


def item(claim: Row) -> str:
    return f"[{claim['item']}](../notebooks/{claim['notebook']})"


def cause(claim: Row) -> str:
    """The row's note, which keeps its other measures of error only if one of them would agree."""
    if any(claim.get(f"verdict_{measure}") in AGREEING for measure in MEASURES):
        return claim["note"]
    return claim["note"].partition(" That is by RMSE;")[0]


def differences(title: str, wanted: str, claims: list[Row]) -> str:
    """Rows that differ with or without the errata. A cause that the row above has is not repeated."""
    rows, above = [], ""
    for claim in claims:
        ours = claim["computed"]
        if claim["computed_corrected"]:
            ours += f" ({claim['computed_corrected']} with errata)"
        why = "As above." if cause(claim) == above else cause(claim)
        rows.append([item(claim), *map(plain, (claim["quantity"], claim["published"], ours, why))])
        above = cause(claim)
    return table(["Item", title, wanted, "Ours", "Why"], rows)


def mended(claims: list[Row]) -> str:
    """Rows that agree with the errata, whose cause is therefore in the table of misprints."""
    cells = ("quantity", "published", "computed", "computed_corrected")
    return table(
        ["Item", "Agrees only with the errata", "Printed or expected", "Ours", "Ours with errata"],
        ([item(claim), *(plain(claim[name]) for name in cells)] for claim in claims),
    )


def misprints(paper: str) -> str:
    """The errata, less the cells of a lost row: its first cell's evidence tells of it."""
    listed = errata.listed().query("paper == @paper and printed != ''")
    rows = listed[["item", "what", "printed", "corrected", "evidence"]].map(plain).to_numpy()
    return table(["Item", "Suspected misprint", "Printed", "Our hypothesis", "Evidence"], rows)


def paper_section(paper: str, conclusions: list[Conclusion], found: Findings) -> str:
    """A paper's statuses, suspected misprints and differences. Its own notebook words the evidence."""
    differing = [row for row in found.claims if row["paper"] == paper and row["verdict"] == "differs"]
    explained = [claim for claim in differing if claim["verdict_corrected"] in AGREEING]
    judgements = [claim for claim in differing if claim["kind"] == "judgement" and claim not in explained]
    numbers = [claim for claim in differing if claim not in explained + judgements]
    status = f"Status ([evidence](../notebooks/{paper}/paper.ipynb))"
    parts = [
        f"## {author(paper)}",
        table(["The paper concludes", status], ([plain(one.says), label(one)] for one in conclusions)),
        misprints(paper),
        mended(explained),
        differences("Number that differs", "Printed", numbers),
        differences("Statement that is not met", "Expected", judgements),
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
        "rule": rule(),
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
