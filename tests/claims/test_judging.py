"""Judgements about soils: by every measure of error, on any table, and only on enough tests."""

import math

import numpy as np
import pytest

from swelllib import InputError
from swelllib.claims import Ledger, error_ratios, replicate, review

CONCLUSIONS = """[[conclusion]]
says = "It predicts"
evidence = "Ours: {error:.2f}."
rows.error = "Fig. 1: error"
replication.evidence = "On {error.tests} tests: {error:.2f}, or {error.mae:.1f}."

[[conclusion]]
says = "Its R2 is as printed"
evidence = "It is {r2}."
rows.r2 = "Fig. 2: R2"
"""


def test_error_ratios_by_hand():
    found = error_ratios([1, 10, 100], [10, 10, 100], 37, positive=True, rival_in_logs=10)
    assert found == pytest.approx(
        {"rmse": 9 / math.sqrt(36**2 + 27**2 + 63**2), "mae": 9 / (36 + 27 + 63), "log": math.sqrt(1 / 2)}
    )


@pytest.mark.parametrize(("measured", "positive"), [([1, 2], False), ([0, 2], True)])
def test_logarithms_are_only_for_a_positive_quantity(measured, positive):
    assert list(error_ratios(measured, [1, 1], 3, positive=positive)) == ["rmse", "mae"]


def test_error_ratios_need_one_prediction_for_each_test():
    with pytest.raises(InputError, match="one prediction"):
        error_ratios([1, 2, 3], [1, 2], 2)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "smith").mkdir()
    (tmp_path / "smith/conclusions.toml").write_text(CONCLUSIONS, encoding="utf-8")
    return tmp_path


@pytest.fixture
def rows_of(shown):
    def rows(computed, compare=True, tests=20, **options):
        start, ledger = len(shown.claims), Ledger("smith", compare=compare)
        ledger.judge("Fig. 1", "error", "<=0.5", computed, tests=tests, **options)
        ledger.claim("Fig. 2", "R2", "0.9", 0.9)
        ledger.show()
        return [row | {"notebook": f"smith/{row['quantity']}.ipynb"} for row in shown.claims[start:]]

    return rows


@pytest.mark.parametrize(
    ("computed", "options", "expected", "doubt"),
    [
        ({"rmse": 0.4, "mae": 0.3, "log": 0.45}, {}, "holds 1 0 0 yes", ""),
        (
            {"rmse": 0.53, "mae": 0.45, "log": 0.41},
            {"expect": "differs", "note": "near"},
            "fails 0 1 0 no",
            ' By mean absolute error and in logarithms, the status would be "holds".',
        ),
        (
            {"rmse": 0.4, "mae": 0.6},
            {},
            "holds 1 0 0 no",
            ' By mean absolute error, the status would be "fails".',
        ),
        (0.4, {"tests": 7}, "untestable 0 0 1 no", " Too few to decide: 7 tests, where 8 are needed."),
        (
            {"rmse": 0.4, "mae": 0.6},
            {"groups": 3},
            "untestable 0 0 1 no",
            " Too few soils or sites to decide: 3, where 5 are needed.",
        ),
        (0.4, {"undecided": "The interval is wide."}, "untestable 0 0 1 no", " The interval is wide."),
    ],
)
def test_a_status_says_what_it_rests_on(rows_of, folder, computed, options, expected, doubt):
    record = review(rows_of(computed, **options), folder)[0][0].record()
    assert [record[name] for name in ("status", "agree", "differ", "unchecked", "firm")] == expected.split()
    assert record["evidence"][len("Ours: 0.00.") :] == doubt


def test_on_the_papers_table_a_changed_verdict_stops_the_notebook(rows_of):
    with pytest.raises(AssertionError, match="expected reproduced"):
        rows_of(0.9)


@pytest.mark.parametrize(
    ("computed", "tests", "status", "evidence"),
    [
        ({"rmse": 0.2, "mae": 0.1}, 8, "holds", "On 8 tests: 0.20, or 0.1."),
        ({"rmse": 1.2, "mae": 1.1}, 8, "fails", "On 8 tests: 1.20, or 1.1."),
        ({"rmse": 1.2, "mae": 1.1}, 7, "untestable", "Too few to decide: 7 tests, where 8 are needed."),
        (np.nan, 30, "untestable", "It cannot be worked out from these tests."),
        (0.2, 30, "holds", "Error: 0.200, against <=0.5."),
    ],
)
def test_another_table_is_judged_by_the_same_criterion(rows_of, folder, computed, tests, status, evidence):
    own = rows_of(0.3, note="Only true of the paper.")
    other = rows_of(computed, compare=False, tests=tests, note="Only true of the paper.")
    about_soils, about_print = replicate(review(own, folder)[0], own, other, {}, folder)
    assert (about_soils.original.status, about_soils.status, about_soils.explained) == (
        "holds",
        status,
        evidence,
    )
    assert (about_print.status, about_print.evidence[:15]) == ("untestable", "Does not apply.")
    assert ["paper" in row["note"] for row in other] == [False]


def test_a_conclusion_whose_notebook_the_table_cannot_serve_says_what_it_needs(rows_of, folder):
    own = rows_of(0.3)
    found, _ = replicate(review(own, folder)[0], own, [], {"smith/error.ipynb": "No suction."}, folder)
    assert (found.status, found.explained) == ("untestable", "No suction.")
