"""Heave against quadrature and sums by hand, and what its report says."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import dblquad, fixed_quad, quad

from swelllib import InputError, load, read
from swelllib.heave import Design, estimate, from_tests, stress_share
from swelllib.models import get, nagaraj1985
from swelllib.reports import _heave as report
from swelllib.results import load_model

BUZZI = get("buzzi2010_1d")
PROFILE = pd.DataFrame(
    {"thickness": [1.5, 2], "bulk_unit_weight": [19, 20], "void_ratio": [0.6, 0.8], "suction": [3000, 1500]}
)
WITH_TESTS = """Thickness (m),LL (%),PL (%),w (%),Dry density (Mg/m3),Swell (%),Swelling pressure (kPa)
1.0,74,27,21,1.60,0.5,30
2.0,70,26,22,1.60,0.3,30
"""
TESTS_ONLY = """Thickness (m),Bulk unit weight (kN/m3),Surcharge (kPa),Swell (%),Swelling pressure (kPa)
1.0,19,25,3.0,180
2.0,19,50,1.5,140
"""
FROM_TO = """From (m),To (m),LL (%),PL (%),w (%),Dry density (Mg/m3)
0,1.0,74,27,26,1.52
1.0,3.0,70,26,27,1.54
"""


def eq8(depth, added):
    void_ratio, suction = (0.6, 3000) if depth < 1.5 else (0.8, 1500)
    stress = 19 * min(depth, 1.5) + 20 * max(depth - 1.5, 0) + added
    return 3.90 * np.log(suction / stress / void_ratio**3) - 15.15


def near(millimetres):
    return pytest.approx(millimetres, abs=0.02)


@pytest.fixture
def findings(tmp_path):
    def findings(text, model="livneh2012_pi", **design):
        (tmp_path / "p.csv").write_text(text, encoding="utf-8")
        reading = read(tmp_path / "p.csv")
        return report.Findings.of(reading.table, get(model), Design(**design), reading)

    return findings


def test_two_layers_agree_with_quadrature():
    found = estimate(PROFILE, BUZZI, Design(surcharge=90, count_settlement=True))
    expected = 10 * quad(eq8, 0, 3.5, args=(90,), points=[1.5])[0]
    assert [found.lower, found.predicted, found.upper] == near([expected - 84, expected, expected + 84])
    assert found.by_layer.predicted[2] == near(10 * quad(eq8, 1.5, 3.5, args=(90,))[0])
    assert found.by_depth.predicted.iloc[0] == near(expected)


def test_a_buried_strip_footing_agrees_with_quadrature():
    def strain(depth):
        angle = 2 * np.arctan(0.6 / (depth - 0.5))
        return max(eq8(depth, (150 - 19 * 0.5) * (angle + np.sin(angle)) / np.pi), 0)

    design = Design(surcharge=150, footing_width=1.2, founding_depth=0.5, active_depth=3)
    assert estimate(PROFILE, BUZZI, design).predicted == near(10 * quad(strain, 0.5, 3, points=[1.5])[0])


@pytest.mark.parametrize("top", [0.5, 1.25])
def test_a_correction_and_fill_under_a_pad_agree_with_point_loads(top):
    def eq4(stress):  # LL 65, PL 26, 20 % of water and 15 kN/m3
        pressure = 10 ** (-4.234 + 2.110 * np.log10(65) - 0.399 * 20 / 26 + 0.604 * 15 / 9.81)
        return 2.191 * pressure * np.log10(98.07 * pressure / stress)

    def share(z):
        return dblquad(lambda y, x: 6 * z**3 / np.pi / (x**2 + y**2 + z**2) ** 2.5, 0, 0.75, 0, 1.5)[0]

    def strain(z):
        added = (40 - 18 * 0.5) * share(z - 0.5) + (22 - 18) * (top - 0.5) * share(z - top)
        return 1 + 2 * eq4(18 * z + added)

    clay = {"liquid_limit": 65, "plastic_limit": 26, "water_content": 20, "dry_unit_weight": 15}
    loads = np.array([5, 10, 25, 50])
    tests = pd.DataFrame(clay | {"vertical_stress": loads, "swelling_strain": 1 + 2 * eq4(loads)})
    pad = Design(surcharge=40, footing_width=1.5, footing_length=3, founding_depth=0.5, fill_unit_weight=22)
    model, profile = get("livneh2012_ll").correct(tests), pd.DataFrame(clay | {"thickness": [3]})
    found = estimate(profile, model, replace(pad, fill_thickness=top - 0.5))
    assert found.predicted == near(10 * fixed_quad(np.vectorize(strain), top, 3, n=8)[0])
    assert found.extrapolated > 0  # the tests stop at 50 kPa
    assert stress_share(0.7, 1.5, 3) == pytest.approx(share(0.7))


def test_a_refit_agrees_with_quadrature():
    def refitted(depth):  # statsmodels on Appendix A
        void_ratio, suction = (0.6, 3000) if depth < 1.5 else (0.8, 1500)
        stress = 12 + 19 * min(depth, 1.5) + 20 * max(depth - 1.5, 0)
        return 3.5198 * np.log(suction / stress / void_ratio**3.7397) - 13.6947

    found = estimate(PROFILE, BUZZI.calibrate(load("buzzi2010_appendix_a")), Design(count_settlement=True))
    assert found.predicted == near(10 * quad(refitted, 0, 3.5, points=[1.5])[0])


def test_a_model_with_two_stresses_gets_both():
    clay = {"thickness": [1, 2], "bulk_unit_weight": 20, "void_ratio": 0.48, "liquid_limit_void_ratio": 1}
    design = Design(surcharge=150, founding_depth=1, count_settlement=True)
    expected = 10 * quad(lambda z: nagaraj1985.swelling_strain(0.48, 1, 20 * z, 20 * z + 130), 1, 3)[0]
    assert expected < 0
    assert estimate(pd.DataFrame(clay), get("nagaraj1985_strain"), design).predicted == near(expected)


def test_a_calibration_stored_by_the_first_release_keeps_its_heave():
    stored = load_model(
        Path(__file__).parents[1] / "results/format_1/changed_models/results.json", "nagaraj1985_strain"
    )
    clay = {"thickness": [1, 2], "bulk_unit_weight": 20, "void_ratio": 0.48, "liquid_limit_void_ratio": 1}
    found = estimate(pd.DataFrame(clay), stored, Design(surcharge=40, founding_depth=1))
    assert found.predicted == near(51.05)  # quadrature of that release's equation


def test_a_gaussian_process_gives_the_heave_of_the_law_that_it_learnt(shown):
    draw = np.random.default_rng(0)
    tests = pd.DataFrame(draw.uniform([0.5, 1000, 1], [0.9, 4000, 2.2], (50, 3)), columns=list(BUZZI.inputs))
    tests["vertical_stress"] = 10**tests.vertical_stress
    tests["swelling_strain"] = BUZZI.predict(tests).predicted + draw.normal(0, 0.1, 50)
    tests["<b>lime"] = draw.uniform(0, 1, 50)
    process = replace(get("gp_strain"), use=("<b>lime",))
    model, profile = process.calibrate(tests), PROFILE.assign(**{"<b>lime": [0.5, np.nan]})
    found = report.Findings.of(profile, model, Design(), None)
    expected = 10 * quad(lambda z: max(eq8(z, 12), 0), 0, 3.5, points=[1.5])[0]
    assert found.worst.heave.predicted == pytest.approx(expected, rel=0.03)
    assert found.worst.heave.lower < expected < found.worst.heave.upper
    report.show_answer(found)
    report.show_profile(found)
    assert "&lt;b&gt;lime from the sample at 0 to 1.5 m" in shown.html
    assert "<b>" not in shown.html

    with pytest.raises(InputError, match="Layer 2 has no"):
        estimate(profile.assign(void_ratio=[0.6, np.nan], suction=[3000, np.nan]), model)
    one_load = report.Findings.of(
        profile, process.calibrate(tests.assign(vertical_stress=25)), Design(), None
    )
    assert "the effect of stress was not measured" in str(report.record(one_load)["summary"])
    with pytest.raises(InputError, match="no published form"):
        estimate(profile, process)


def test_a_process_that_was_told_to_use_the_swelling_pressure_is_given_it():
    draw = np.random.default_rng(0)
    tests = pd.DataFrame(
        draw.uniform([120, 5], [500, 100], (30, 2)), columns=["swelling_pressure", "vertical_stress"]
    )
    tests["swelling_strain"] = 2 * np.log(tests.swelling_pressure / tests.vertical_stress)
    model = replace(get("gp_strain"), use=("swelling_pressure",)).calibrate(tests)
    clay = pd.DataFrame({"thickness": [1], "bulk_unit_weight": 19, "swelling_pressure": 300})
    expected = 10 * quad(lambda z: 2 * np.log(300 / (12 + 19 * z)), 0, 1)[0]
    assert estimate(clay, model).predicted == pytest.approx(expected, rel=0.03)


def test_a_selection_that_found_no_layers_is_refused():
    with pytest.raises(InputError, match="no layers"):
        estimate(PROFILE.query("thickness > 5"), BUZZI)


def test_an_interval_that_is_withheld_is_not_made_up():
    model = get("livneh2012_pi")
    clay = {"liquid_limit": 44, "plastic_limit": 20, "water_content": 16, "dry_unit_weight": 16}
    tests = pd.DataFrame(clay | {"vertical_stress": [5, 10, 25, 50], "swelling_strain": [3, 2.2, 1.6, 0.7]})
    profile = pd.DataFrame(clay | {"thickness": 1, "liquid_limit": [44, 80]})
    record = report.record(report.Findings.of(profile, model.correct(tests), Design(), None))
    assert record["heave_mm"] > 0 and np.isnan([record["lower_mm"], record["upper_mm"]]).all()
    assert "gives no interval" in record["summary"][0]
    assert "no interval" in record["summary"][-1]


def test_only_layers_that_can_swell_need_the_models_inputs():
    rows = [[0.5, 19, None, None], [1, 19, None, None], [2, 20, 0.8, 1500], [4, None, None, None]]
    design = Design(founding_depth=0.5, active_depth=3.5, inert_layers=[2])
    found = estimate(pd.DataFrame(rows, columns=PROFILE.columns), BUZZI, design)
    assert found.predicted == near(10 * quad(lambda z: max(eq8(z, 12 - 19 * 0.5), 0), 1.5, 3.5)[0])


@pytest.mark.parametrize("tops", [{"top_depth": [0, 1.5]}, {}])
def test_depths_may_stand_for_thicknesses(tops):
    by_depth = PROFILE.drop(columns="thickness").assign(bottom_depth=[1.5, 3.5], **tops)
    assert estimate(by_depth, BUZZI).predicted == estimate(PROFILE, BUZZI).predicted


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"thickness": np.nan, "depth": [1.5, 2]}, "base less its top"),
        ({"depth": [2.5, 0.5]}, "depth of 2.5 m, but the thicknesses put it from 0 to 1.5 m"),
        ({"top_depth": [0.3, 1.8]}, "Layer 1 has a top at 0.3 m"),
        ({"top_depth": [0, 2], "bottom_depth": [1.5, 4]}, "Layer 2 has a top at 2 m"),
        ({"top_depth": [0, 1], "bottom_depth": [1.5, 3]}, "Layer 2 has a top at 1 m"),
        ({"bulk_unit_weight": [19, np.nan]}, "Layer 2 has no bulk_unit_weight"),
        ({"suction": [3000, np.nan]}, "Layer 2 has no suction"),
        ({"suction": [0, 1500]}, "no answer in layer 1: suction must be above zero"),
    ],
)
def test_nothing_about_a_layer_is_guessed(columns, message):
    with pytest.raises(InputError, match=message):
        estimate(PROFILE.assign(**columns), BUZZI)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"active_depth": 9}, "within the profile"),
        ({"founding_depth": 3.5}, "below the base"),
        ({"surcharge": -1}, "surcharge .* cannot be negative"),
        ({"footing_width": np.nan}, "footing_width must be a number"),
        ({"footing_length": 2}, "needs a footing_width"),
        ({"inert_layers": [3]}, "from 1 to 2"),
        ({"inert_layers": [1, 2]}, "Every layer"),
    ],
)
def test_an_impossible_design_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        estimate(PROFILE, BUZZI, Design(**design))


@pytest.mark.parametrize("model", ["komornik1969", "vijayvergiya1973_strain_water", "buzzi2010_3d"])
def test_a_model_must_answer_to_vertical_stress(findings, model):
    with pytest.raises(InputError, match="depends on stress"):
        findings(WITH_TESTS, model)


def test_measured_swell_counts_only_in_the_active_zone_and_settlement_only_if_asked():
    tests = pd.DataFrame({"thickness": [1, 1, 2, 3], "swelling_strain": [4, np.nan, -1, 2]})
    design = Design(founding_depth=0.25, active_depth=5, inert_layers=[2])
    assert from_tests(tests, design).predicted == near(30 + 20)
    assert from_tests(tests, replace(design, count_settlement=True)).predicted == near(30 - 20 + 20)
    assert np.isnan(from_tests(tests).predicted)


@pytest.mark.parametrize(
    ("swell", "disagrees"), [(1.0, False), (1.4, False), (1.6, True), (0.55, False), (0.45, True)]
)
def test_tests_disagree_beyond_the_interval_or_a_factor_of_two(swell, disagrees):
    model = replace(BUZZI, equation=lambda vertical_stress: 1 + 0 * vertical_stress, half_width=0.5)
    tests = from_tests(PROFILE.assign(swelling_strain=swell))
    assert estimate(PROFILE, model).disagrees_with(tests) is disagrees
    assert estimate(PROFILE, replace(model, half_width=None)).disagrees_with(tests) is (swell < 0.5)


def test_tests_stand_beside_the_model_and_the_disagreement_is_said(findings):
    record = report.record(findings(WITH_TESTS))
    assert (round(record["heave_mm"]), record["measured_heave_mm"]) == (105, near(11))
    assert any("The model and the tests disagree" in line for line in record["summary"])
    assert record["unused"] == ["swelling_pressure"]


def test_tests_alone_give_a_heave_at_their_loads_and_at_the_grounds(findings, shown):
    def strain(z):
        swell, load, pressure = (3, 25, 180) if z < 1 else (1.5, 50, 140)
        return swell * np.log10(pressure / (12 + 19 * z)) / np.log10(pressure / load)

    found = findings(TESTS_ONLY)
    record = report.record(found)
    assert (record["heave_mm"], record["measured_heave_mm"], record["unused"]) == (None, near(60), [])
    assert record["adjusted_heave_mm"] == near(10 * quad(strain, 0, 3, points=[1])[0])
    report.show_answer(found)
    assert (
        f"about {record['adjusted_heave_mm']:.0f} mm**, by the measured swell at the stress in" in shown.text
    )
    assert "60 mm at their loads" in shown.text


def test_a_test_in_one_layer_is_compared_with_that_layer_only(findings):
    record = report.record(findings(WITH_TESTS.replace("0.3,30", ",")))
    assert np.isnan(record["measured_heave_mm"])
    assert f"give 5 mm at their loads; the model gives {record['layers'][0]['heave_mm']:.0f} mm" in str(
        record
    )


def test_from_and_to_depths_are_layers(findings):
    record = report.record(findings(FROM_TO))
    assert [(layer["top_depth"], layer["bottom_depth"]) for layer in record["layers"]] == [(0, 1), (1, 3)]
    assert (record["unused"], record["disagree"]) == ([], None)


def test_a_column_is_used_if_an_input_came_from_it(findings):
    header = "thickness [m],Gs,dry_unit_weight [kN/m3],w [%],suction [kPa],LL [%],vertical_stress [kPa]"
    found = findings(f"{header}\n2,2.7,15,20,2000,70,25\n", "buzzi2010_1d")
    assert found.unused == ["liquid_limit", "vertical_stress"]
