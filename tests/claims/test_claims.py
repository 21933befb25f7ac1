"""Verdicts, the ledger, and text that must stay text."""

import pandas as pd
import pytest
from markdown_it import MarkdownIt

from swelllib import InputError
from swelllib.claims import Ledger, verdict
from swelllib.prose import literal, show_table


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr("IPython.display.display", lambda data, **options: outputs.append((data, options)))
    return outputs


@pytest.mark.parametrize(
    ("published", "computed", "options", "expected"),
    [
        ("0.29", 0.30, {}, "reproduced"),
        ("0.29", 0.3001, {}, "differs"),
        ("0.290", 0.292, {}, "close"),
        ("-31.25", -31.56, {}, "close"),
        ("-31.25", -31.57, {}, "differs"),
        ("3.9", -3.9, {}, "differs"),
        ("4.0e-4", 4.09e-4, {}, "reproduced"),
        ("120", 128, {"reading": 10}, "close"),
        ("3", 4, {"exact": True}, "differs"),
        ("<0.6", 0.6, {}, "differs"),
        ("<=0.6", 0.6, {}, "reproduced"),
        (">-5", -4, {}, "reproduced"),
        ("fair", "poor", {}, "differs"),
        ("18", float("nan"), {}, "differs"),
    ],
)
def test_verdict(published, computed, options, expected):
    assert verdict(published, computed, **options) == expected


def test_a_published_float_is_refused_because_its_last_digit_is_lost():
    with pytest.raises(InputError, match="as text"):
        verdict(0.70, 0.7)


def test_a_changed_verdict_fails_after_the_table_is_shown(shown):
    ledger = Ledger("paper")
    ledger.claim("Fig. 1", "R2", "0.95", 0.88)
    with pytest.raises(AssertionError, match="expected reproduced, but 0.8800 against 0.95 is differs"):
        ledger.show()
    assert shown[0][1]["metadata"]["swelllib"]["claims"][0]["verdict"] == "differs"


def test_a_difference_needs_a_note(shown):
    ledger = Ledger("paper")
    ledger.claim("Fig. 1", "R2", "0.95", 0.88, expect="differs")
    with pytest.raises(AssertionError, match="needs a note"):
        ledger.show()


def test_on_other_data_nothing_is_claimed_or_found(shown):
    ledger = Ledger("paper", compare=False)
    ledger.claim("Fig. 1", "R2", "0.95", 0.1)
    ledger.finding("The paper is right.")
    ledger.show()
    [(data, options)] = shown
    assert options["metadata"]["swelllib"]["claims"] == []
    assert "not compared" in data["text/plain"]


def recorded(shown):
    return shown[-1][1]["metadata"]["swelllib"]["claims"]


@pytest.mark.parametrize("corrected", [False, True])
def test_both_readings_stand_side_by_side_whichever_the_notebook_runs(shown, corrected):
    ledger = Ledger("paper", corrected=corrected)

    def claims(corrected):
        ledger.covers("quoted", "Eq. 1")
        ledger.claim("Fig. 1", "cell", "0.95", 0.949 if corrected else 0.88, expect="differs", note="a cell")
        ledger.claim("Fig. 1", "untouched", "2", 2)
        ledger.claim(
            "Fig. 1", "statistic", "0.64" if corrected else "0.66", 0.644, expect="differs", note="a"
        )

    ledger.both(claims)
    ledger.show()
    columns = ["computed", "verdict", "computed_corrected", "verdict_corrected"]
    assert [[row[column] for column in columns] for row in recorded(shown)] == [
        ["0.8800", "differs", "0.9490", "reproduced"],
        ["2", "reproduced", "", ""],
        ["0.6440", "differs", "0.6440", "reproduced"],
    ]
    assert len(shown[-1][1]["metadata"]["swelllib"]["coverage"]) == 1


def test_a_claim_must_keep_its_name_under_the_errata():
    ledger = Ledger("paper")
    with pytest.raises(InputError, match="12 tests: no such claim"):
        ledger.both(lambda corrected: ledger.claim("Table 1", f"{12 + corrected} tests", "1", 1))


def test_only_arithmetic_is_folded_and_kinds_are_counted_apart(shown):
    ledger = Ledger("paper")
    ledger.claim("Table 1", "a sum", "3", 3, kind="arithmetic")
    ledger.claim("Table 1", "a <fit>", "3", 3)
    ledger.show()
    opened, folded = shown[0][0]["text/html"].split("<details>")
    assert "a &lt;fit&gt;" in opened and "a sum" not in opened
    assert "Arithmetic: 1 reproduced" in folded and "a sum" in folded
    assert (ledger.tally()["reproduced"], ledger.tally("result")["reproduced"]) == (2, 1)
    with pytest.raises(InputError, match="Unknown kind 'sum'"):
        ledger.claim("Table 1", "a sum", "3", 3, kind="sum")


def test_on_other_data_a_warning_stays_and_the_conclusions_go(shown):
    ledger = Ledger("livneh2012", compare=False)
    ledger.conclusions()
    ledger.warn("Not for collapse.")
    (conclusions, _), (warning, _) = shown
    assert "not judged" in conclusions["text/plain"]
    assert "Not for collapse." in warning["text/plain"]


def test_a_finding_about_the_printed_data_is_silent_under_the_errata(shown):
    ledger = Ledger("paper", corrected=True)
    ledger.finding("One test is far off.")
    ledger.finding("The trend is straight.", if_corrected=True)
    assert [data["text/plain"] for data, _ in shown] == ["The trend is straight."]


@pytest.mark.parametrize(
    "text", ["<script>x</script>", "[a](b) *c* `d` _e_", "# h | i", "- &amp; \\", "![x](y)"]
)
def test_literal_text_renders_as_written(text):
    tokens = MarkdownIt("commonmark").parse(literal(text))
    assert [token.type for token in tokens] == ["paragraph_open", "inline", "paragraph_close"]
    assert [(child.type, child.content) for child in tokens[1].children] == [("text", text)]


def test_a_table_is_shown_whole_and_as_text(shown):
    show_table(pd.DataFrame({"<i>": ["<b>" + "x" * 200] * 100, "v": -1e-17}), decimals=2)
    page = shown[0][0]["text/html"]
    assert page.count("&lt;b&gt;" + "x" * 200) == 100
    assert "<i>" not in page and "-0.00" not in page
