"""Classes and volume-change potentials from Atterberg limits."""

import json

import numpy as np
import pandas as pd
import pytest

from swelllib import read, results
from swelllib.assessment import screen_file
from swelllib.models import get
from swelllib.reading import Reading
from swelllib.reports import _screening as report

LIMITS = "Sample,LL (%),PL (%),Passing 425um (%)\nA,72,26,100\nB,52,22,80\n<b>C,33,18,90\n"


@pytest.fixture
def reading(tmp_path):
    (tmp_path / "limits.csv").write_text(LIMITS, encoding="utf-8")
    return read(tmp_path / "limits.csv")


def screen(table):
    return screen_file(Reading("", "", table, pd.DataFrame(), []))


def one(**values):
    return screen(pd.DataFrame([values], dtype=float)).samples.iloc[0]


def test_the_sieve_modifies_the_index(reading, tmp_path):
    results.save(tmp_path / "r.json", reading, screening=report.record(screen(reading.table)))
    samples = json.loads((tmp_path / "r.json").read_bytes())["screening"]["samples"]
    assert samples[0]["labels"] == {"Sample": "A"}
    assert [(s["row"], s["modified_plasticity_index"], s["potential"], s["class"]) for s in samples] == [
        (2, 46, "high", "CH"),
        (3, 24, "medium", "CH"),
        (4, 13.5, "low", "CL"),
    ]


@pytest.mark.parametrize(
    ("values", "potential"),
    [
        ({"plasticity_index": 64.1 - 24.1}, "high"),  # a hair under 40 in binary
        ({"plasticity_index": 39.9}, "medium"),
        ({"plasticity_index": 25, "passing_425": 80}, "medium"),
        ({"plasticity_index": 10}, "low"),
        ({"plasticity_index": 9.9}, "not shrinkable"),
        ({"plasticity_index": 45, "fines": 30}, "not shrinkable"),
        ({"liquid_limit": 60, "fines": 30}, ""),
    ],
)
def test_the_limits_of_each_potential(values, potential):
    assert one(**values).potential == potential


@pytest.mark.parametrize(
    ("row", "potential", "decided_by", "doubt"),
    [
        ("70,25,45,60,50", "medium", "modified PI 27 %", ""),
        ("70,25,45,,0.9", "high", "PI 45 %", "fines is doubtful"),
        ("70,25,45,0.95,0.9", "high", "PI 45 %", "425 µm is doubtful"),
        ("70,25,45,0.95,", "high", "PI 45 %", "425 µm is doubtful"),
        ("70,25,45,17,", "not shrinkable", "modified PI 7.65 %", "alone gives high"),
        ("50,25,25,100,30", "not shrinkable", "fines 30 %", "alone gives medium"),
        ("70,25,4.5,,", "high", "PI 45 %", "PI is doubtful"),
        ("70,NP,,,", "not shrinkable", "non-plastic", "very low"),
        (",NP,,,0", "not shrinkable", "non-plastic", ""),
        ("30,18,12,,25", "not shrinkable", "fines 25 %", ""),
    ],
)
def test_no_doubtful_value_lowers_a_potential_in_silence(tmp_path, row, potential, decided_by, doubt):
    text = f"LL (%),PL (%),PI (%),Passing 425um (%),Fines (%)\n{row}\n66,24,42,95,90"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    found = screen_file(read(tmp_path / "a.csv"))
    sample = report.record(found)["samples"][0]
    assert (sample["potential"], sample["decided_by"]) == (potential, decided_by)
    assert bool(found.samples.doubt[2]) == bool(doubt)
    assert doubt in report.summary(found)[0]


@pytest.mark.parametrize(
    ("text", "potentials", "shows"),
    [
        (
            "LL (%),PL (%),Passing 425 um (%),Fines (%)\n70,25,90,0\n66,24,95,90",
            ["high", "medium"],
            "modified PI 40.5 %",
        ),
        (
            "LL (%),PL (%),Passing 425um (%),Fines (%)\n78,30,100,30\n76,30,100,90",
            ["high"] * 2,
            "100 | 30 | 48",
        ),
        (
            "LL (%),PL (%),Passing 425um (%),Fines (%)\n78,30,9.8,90\n76,30,100,90",
            ["high"] * 2,
            "is doubtful",
        ),
        (
            "LL (%),PL (%),Retained 425um (%)\n72,27,0\n74,28,40\n65,24,60",
            ["high", "medium", "low"],
            "PI 16.4 %",
        ),
        (
            "Depth (m),LL (%),PL (%)\n1,,NP\n2,,NP",
            ["not shrinkable"] * 2,
            "non-plastic\n### What to measure next\n\nNo sample is plastic",
        ),
    ],
)
def test_files_whose_grading_decides(tmp_path, shown, text, potentials, shows):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    found = screen_file(read(tmp_path / "a.csv"))
    assert found.samples.potential.tolist() == potentials
    report.show(found)
    assert shows in shown.text


def test_a_sample_with_several_swell_tests_counts_once_and_needs_no_next_step(shown):
    tests = {"Hole": ["A", "A", "B"], "liquid_limit": 70.0, "plasticity_index": 45.0, "fines": 30.0}
    found = screen(pd.DataFrame(tests | {"swelling_strain": [5, 3, 4]}))
    assert found.counts == {"not shrinkable": 2}
    assert len(report.summary(found, tested=True)) == 2
    report.show(found, tested=True)
    assert "not shrinkable | fines 30 % | its PI alone gives high" in shown.text
    assert "measure next" not in shown.text


@pytest.mark.parametrize(
    ("limit", "index", "name"),
    [(50, 21.9, "CH"), (50, 21, "MH"), (49, 22, "CL"), (40, 12, "ML"), (25, 7, "CL-ML"), (20, 3, "ML")],
)
def test_each_field_of_the_plasticity_chart(limit, index, name):
    assert one(liquid_limit=limit, plasticity_index=index).soil_class == name


def test_a_table_without_limits_has_no_screening():
    assert screen(pd.DataFrame({"water_content": [20.0], "liquid_limit": [np.nan]})) is None


def test_the_cheapest_test_does_allow_a_prediction(reading):
    tests, models = next(iter(screen(reading.table).next_tests.items()))
    assert tests == ("water_content",)
    assert get("cantillo2017") in models
    wetter = reading.table.assign(water_content=20.0)
    assert all(model.predict(wetter).predicted.notna().all() for model in models)
    assert "already predict" in report.summary(screen(wetter))[-1]


def test_the_section_names_its_rule_and_its_limit(reading, shown):
    report.show(screen(reading.table))
    for words in ("NHBC", "not design values", "B | 52 | 30 | 80 | 24 | CH | medium", "water content"):
        assert words in shown.text
    assert "<b>" not in shown.html
    assert "depth" not in shown.figures["screening"]["caption"]


def test_many_samples_are_folded_and_drawn_against_depth(shown):
    table = pd.DataFrame({"liquid_limit": 70.0, "plasticity_index": [45, 60, np.nan] * 20, "depth": 2.0})
    report.show(screen(table))
    for words in ("<summary>Each of the 60", "above the U-line", "no class, in rows 2, 5,"):
        assert words in shown.text
    assert "against depth" in shown.figures["screening"]["caption"]


@pytest.mark.parametrize(
    ("column", "words"), [("liquid_limit", "needs one"), ("plasticity_index", "high in 1")]
)
def test_one_limit_alone_still_gives_a_section(shown, column, words):
    found = screen(pd.DataFrame({column: [55.0]}))
    report.show(found)
    assert words in report.summary(found)[0]
    assert "water content" in shown.text
    assert report.record(found)["samples"][0]["labels"] == {}


def test_a_layer_stands_at_its_top_and_a_fraction_is_no_share_of_fines():
    sample = one(plasticity_index=45, top_depth=1.5, fines=0.9)
    assert (sample.depth, sample.potential) == (1.5, "high")
