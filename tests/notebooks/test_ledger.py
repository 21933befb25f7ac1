"""The ledger as a whole. nbval shows that the stored outputs read here are those of a fresh run."""

import re

import nbformat
import pytest

from swelllib import errata
from swelllib._vocabulary import NOTEBOOKS
from swelllib.claims import stored_claims, stored_coverage
from swelllib.claims._findings import gather

# Counted in the papers: figures, tables, appendices and equations.
ITEMS = {
    "buzzi2010": (10, 1, "AB", range(1, 11)),
    "buzzi2011": (4, 3, "", [1, 2, 3, 4, 5, 9]),
    "fondjo2021": (26, 7, "", range(1, 14)),
    "livneh2012": (12, 4, "", range(1, 22)),
    "nagaraj1985": (4, 2, "", range(1, 23)),
}
UNPRINTED = {"buzzi2010": [6, 7], "buzzi2011": [2, 3], "livneh2012": [1, 2, 3, 4, 8, 11, 12]}


@pytest.mark.parametrize("paper", ITEMS)
def test_every_item_is_covered_once(paper):
    figures, tables, appendices, equations = ITEMS[paper]
    labels = {
        "Fig.": range(1, figures + 1),
        "Table": range(1, tables + 1),
        "Appendix": appendices,
        "Eq.": equations,
    }
    expected = [f"{kind} {label}" for kind, numbers in labels.items() for label in numbers]
    assert sorted(stored_coverage().query("paper == @paper")["item"]) == sorted(expected)


def test_every_figure_is_drawn_and_stamped_exactly_when_its_data_is_not_printed():
    found = gather()
    for row in (row for row in found.coverage if row["item"].startswith("Fig.")):
        number = int(row["item"].split()[1])
        own = [
            f
            for f in found.figures
            if f["notebook"] == row["notebook"] and f["figure"][:5] == f"fig{number:02}"
        ]
        unprinted = number in UNPRINTED.get(row["paper"], [])
        assert own, row
        assert (row["basis"] == "stand-in") == unprinted, row
        assert bool(own[0]["stand_in"]) == unprinted, row


def test_every_difference_and_every_unchecked_value_says_why():
    claims = stored_claims()
    assert (claims.query("verdict in ['differs', 'not_checkable']").note.str.len() > 10).all()
    assert not claims.duplicated(["paper", "item", "quantity"]).any()


@pytest.mark.parametrize("paper", ITEMS)
def test_a_papers_errata_change_its_ledger_and_can_be_switched_on(paper):
    amended = stored_claims().query("paper == @paper and verdict_corrected != ''")
    assert amended.empty == (paper not in set(errata.listed().paper))
    for name in set(amended.notebook):
        cells = nbformat.read(NOTEBOOKS / name, 4).cells
        [parameters] = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
        assert re.search("^corrected = False", parameters, re.MULTILINE), name


@pytest.mark.parametrize("paper", ITEMS)
def test_cells_are_short_and_ledger_calls_and_drawing_are_folded(paper):
    for path in (NOTEBOOKS / paper).glob("*.ipynb"):
        for cell in (cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"):
            assert len(cell.source.splitlines()) <= 30, (path.name, cell.source)
            if re.search(r"ledger\.(claim|not_checkable|covers)\(|plots\.show\(", cell.source):
                assert cell.metadata.get("jupyter", {}).get("source_hidden"), (path.name, cell.source)
