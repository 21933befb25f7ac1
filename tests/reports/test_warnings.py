"""Each warning of a report, with a case that calls for it and one that does not."""

import numpy as np
import pandas as pd
import pytest

from swelllib import InputError, load, read
from swelllib.heave import Design
from swelllib.models import get
from swelllib.planning import plan
from swelllib.reports import HeaveReport, PlanReport, RerunReport

CLAY = {"thickness": [2], "bulk_unit_weight": 19, "void_ratio": 0.7, "suction": 2000}
LEAN = {"thickness": [2], "liquid_limit": 45, "plastic_limit": 22, "water_content": 24, "dry_unit_weight": 15}


@pytest.fixture
def reading(tmp_path):
    def reading(table):
        pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
        return read(tmp_path / "t.csv")

    return reading


@pytest.mark.parametrize(("suction", "warned"), [(2000, False), (20_000, True)])  # Buzzi's tests end at 9,400
def test_a_heave_beyond_the_models_tests_is_called_an_extrapolation(shown, suction, warned):
    HeaveReport(pd.DataFrame(CLAY | {"suction": suction}), Design(), model="buzzi2010_1d").show("answer")
    assert ("This is an extrapolation" in shown.text) is warned
    assert "Caveat on the model: fitted to one remoulded clay" in shown.text


@pytest.mark.parametrize(("surcharge", "warned"), [(0, False), (400, True)])
def test_a_settlement_is_not_hidden_behind_no_heave(shown, surcharge, warned):
    HeaveReport(pd.DataFrame(LEAN), Design(surcharge=surcharge), model="livneh2012_pi").show("answer")
    assert ("On balance the model gives a settlement" in shown.text) is warned


@pytest.mark.parametrize(("header", "moved"), [("Vertical stress", True), ("Overburden pressure", False)])
def test_an_overburden_is_not_taken_for_the_load_of_a_test(shown, reading, header, moved):
    layer = {"Thickness (m)": [1], "γ (kN/m3)": 19, "Swell (%)": 3, "Swelling pressure (kPa)": 200}
    HeaveReport(reading(layer | {f"{header} (kPa)": 10}), Design(), model="livneh2012_pi").show("answer")
    assert "30 mm at their loads" in shown.text
    assert ("is not moved to the ground's stress" in shown.text) is not moved
    assert "Swell tests are used in place of the model" in shown.text


def test_of_many_holes_eight_are_named_and_the_table_is_folded(shown):
    layers = [{"Borehole": f"BH{hole}", **LEAN, "thickness": 0.5} for hole in range(11) for _ in range(4)]
    report = HeaveReport(pd.DataFrame(layers), Design(), model="livneh2012_pi")
    report.show("answer")
    report.show("layers")
    assert "the most of 11 holes" in shown.text and "and 2 more" in shown.text
    assert "<summary>The other holes</summary>" in shown.text
    with pytest.raises(InputError, match="Unknown section 'holes': choose from answer, "):
        report.show("holes")


def test_a_plan_warns_that_suction_cannot_be_set_apart_from_water_content(shown):
    ranges = {"matric_suction": [500, 5000], "water_content": [14, 22], "dry_unit_weight": [14, 16]}
    soil = {"plasticity_index": 45, "linear_shrinkage": 8, "free_swell_ratio": 2}
    PlanReport(plan(model := get("fondjo2021"), ranges | soil), model).show("plan")
    assert "suction follows from its water content" in shown.text


def test_three_tests_give_no_recommendation(shown, reading):
    tests = load("buzzi2010_appendix_a").head(3)[
        ["void_ratio", "suction", "vertical_stress", "swelling_strain"]
    ]
    tests.columns = ["e0", "Suction (kPa)", "Vertical stress (kPa)", "Swell (%)"]
    RerunReport(reading(tests)).show("answer")
    assert "none yet. There are too few tests (3 measurements)" in shown.text


def test_a_gain_that_a_new_soil_would_not_get_is_the_main_doubt(shown, reading):
    draw = np.random.default_rng(0)  # each soil has a level of its own, which no input tells
    level, water = np.repeat([2, 14, 5, 18, 9, 1], 4), draw.uniform(15, 25, 24)
    tests = {"Soil": np.repeat(list("ABCDEF"), 4), "w (%)": water, "Swell (%)": draw.normal(level, 0.2)}
    RerunReport(reading(tests)).show("answer")
    assert "Main doubt:** on a new soil it is not shown to beat the mean" in shown.text


def test_a_further_column_that_never_varies_is_named_as_not_used(shown, reading):
    water = np.linspace(15, 28, 8)
    tests = {"w (%)": water, "Swell (%)": 20 - 0.6 * water + np.tile([0.2, -0.2], 4), "pH": 7}
    RerunReport(reading(tests), use="ph").show("warnings")
    assert "Not used: 'pH'" in shown.text
