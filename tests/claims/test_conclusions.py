"""The rule that judges a conclusion, and that no front page can drift from the rows behind it."""

import json
import re
import runpy

import pytest

from swelllib._vocabulary import COLLECTION, DOCS, NOTEBOOKS, files
from swelllib.claims._conclusions import review, stated, status
from swelllib.claims._findings import gather
from swelllib.claims._tables import shown

PAPERS = [path.parent.name for path in files(NOTEBOOKS, "paper.ipynb")]
ENTRY = """[[conclusion]]
says = "It fits"
evidence = "R2 is {r2:.2f} against {r2.published}, or {r2.corrected:.2f}; n is {n}."
rows.r2 = "Fig. 1: R2"
cites.n = "Table 1: n"
"""


def row(item, quantity, published, computed, verdict, *amended):
    columns = [
        "item",
        "quantity",
        "published",
        "computed",
        "verdict",
        "computed_corrected",
        "verdict_corrected",
    ]
    cells = [item, quantity, published, computed, verdict, *(amended or ("", ""))]
    return dict(zip(columns, cells, strict=True), paper="smith", notebook=f"smith/{quantity}.ipynb")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "smith").mkdir()
    (tmp_path / "smith/conclusions.toml").write_text(ENTRY, encoding="utf-8")
    return tmp_path


@pytest.fixture(scope="module")
def judged():
    conclusions, problems = review(gather().claims)
    assert problems == []
    return conclusions


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ("reproduced close", "holds"),
        ("reproduced differs", "partly"),
        ("reproduced not_checkable", "partly"),
        ("differs differs", "fails"),
        ("differs not_checkable", "fails"),
        ("not_checkable", "untestable"),
    ],
)
def test_the_rule(verdicts, expected):
    assert status(verdicts.split()) == expected


def test_status_and_sentence_come_from_the_rows_and_a_cited_row_decides_nothing(folder):
    fit = row("Fig. 1", "R2", "0.95", "0.8843", "differs", "0.9490", "reproduced")
    [conclusion], _ = review([row("Table 1", "n", "36", "36", "reproduced"), fit], folder)
    assert conclusion.record() == {
        "paper": "smith",
        "conclusion": "It fits",
        "status": "fails",
        "evidence": "R2 is 0.88 against 0.95, or 0.95; n is 36. Status with the errata: holds.",
        "notebook": "smith/R2.ipynb",
        **{"agree": "0", "differ": "1", "unchecked": "0", "firm": "yes"},
    }


@pytest.mark.parametrize(
    ("name", "message"), [("r2", "no row 'Fig. 1: R2'"), ("R2", "an empty cell of the ledger")]
)
def test_a_conclusion_without_its_rows_is_reported_and_not_judged(folder, name, message):
    rows = [row("Table 1", "n", "36", "36", "reproduced"), row("Fig. 1", name, "0.95", "0.95", "reproduced")]
    conclusions, [problem] = review(rows, folder)
    assert not conclusions and message in problem


@pytest.mark.parametrize("paper", PAPERS)
def test_each_paper_has_at_least_four_conclusions_with_no_typed_result(paper):
    entries = stated()[paper]
    assert len(entries) >= 4
    for entry in entries:
        assert set(entry) <= {"says", "evidence", "rows", "cites", "replication"} and entry["rows"]
        typed = re.findall(r"\d+\.\d+", re.sub(r"{.*?}", "", entry["evidence"]))
        names = " ".join((entry["rows"] | entry.get("cites", {})).values())
        assert [number for number in typed if number not in names] == []


@pytest.mark.parametrize("name", ["index.ipynb", *(f"{paper}/paper.ipynb" for paper in PAPERS)])
def test_the_first_output_is_the_conclusions_as_the_rows_now_give_them(judged, name):
    cells = json.loads((NOTEBOOKS / name).read_bytes())["cells"]
    first = next(output for cell in cells for output in cell.get("outputs", []))
    fresh = shown(judged, **first["metadata"]["swelllib"]["conclusions"])
    assert "".join(first["data"]["text/markdown"]) == fresh, "run make refresh"


def test_the_manual_gives_every_conclusion_its_status(judged):
    lines = (DOCS / "discrepancies.md").read_text(encoding="utf-8").replace("\\", "").splitlines()
    for conclusion in judged:
        [line] = [line for line in lines if conclusion.says in line]
        assert f"**{conclusion.status}**" in line


def test_the_readmes_summary_agrees_with_the_main_conclusions(judged):
    main = {conclusion.paper: conclusion.status for conclusion in reversed(judged)}
    assert [main[paper] for paper in PAPERS] == ["holds", "holds", "partly", "untestable", "partly"]


def test_the_readme_shows_each_main_conclusion_and_each_failure(judged):
    block = (COLLECTION / "README.md").read_text(encoding="utf-8").partition("generated: conclusions")[2]
    main = [entries[0]["says"] for entries in stated().values()]
    for conclusion in judged:
        assert (conclusion.says in block.replace("\\", "")) == (
            conclusion.says in main or conclusion.status == "fails"
        )


def test_the_front_pages_pictures_are_the_notebooks_own_and_none_is_a_stand_in():
    pictures = runpy.run_path(str(COLLECTION / "scripts" / "write_docs.py"))["pictures"]()
    assert pictures and pictures == {path: path.read_bytes() for path in files(DOCS / "findings")}
    assert not any(figure["stand_in"] for figure in gather().headlines)
