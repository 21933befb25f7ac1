"""From a laboratory's sheet to a heave for each hole. Each sheet is set against its layers, typed by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from swelllib._reports import heave as released

from swelllib import InputError, read, results
from swelllib._cli._heave import _layers
from swelllib._vocabulary import DATA
from swelllib.assessment import assess
from swelllib.heave import Design, boreholes, estimate, from_tests
from swelllib.models import get
from swelllib.reports import HeaveReport

MODEL = get("livneh2012_pi")
SOIL = "LL (%),PL (%),w (%),Dry density (Mg/m3)"
SAMPLES = f"Borehole,Depth (m),{SOIL}\n"
TEST = "Vertical stress (kPa),Swell (%),Swelling pressure (kPa)"
THICKNESSES = f"""Borehole,Thickness (m),{SOIL}
BH2,1.5,64,24,21,1.6
BH2,1.5,69,26,25,1.54
BH1,1.5,68,25,20,1.6
BH1,1.5,71,26,24,1.55
"""


def by_hand(*layers, **design):
    """Each layer is its thickness, LL, PL, water content and dry density."""
    names = ["thickness", "liquid_limit", "plastic_limit", "water_content", "dry_unit_weight"]
    profile = pd.DataFrame(layers, columns=names).eval("dry_unit_weight = 9.81 * dry_unit_weight")
    return pytest.approx(estimate(profile, MODEL, Design(**design)).predicted)


@pytest.fixture
def reading(tmp_path):
    def reading(text):
        (tmp_path / "site.csv").write_text(text, encoding="utf-8")
        return read(tmp_path / "site.csv")

    return reading


@pytest.fixture
def saved(reading, tmp_path):
    def saved(text, fit="", **design):
        report = HeaveReport(reading(text), Design(**design), model=MODEL.id, fit=fit)
        report.save(tmp_path / "results.json")
        return json.loads((tmp_path / "results.json").read_bytes())

    return saved


def heaves(found):
    return {hole["name"]: hole["heave_mm"] for hole in found["boreholes"]}


def test_each_hole_has_its_own_heave_and_the_worst_leads(saved):
    found = saved(THICKNESSES)
    assert list(heaves(found).items()) == [
        ("BH1", by_hand([1.5, 68, 25, 20, 1.6], [1.5, 71, 26, 24, 1.55])),
        ("BH2", by_hand([1.5, 64, 24, 21, 1.6], [1.5, 69, 26, 25, 1.54])),
    ]
    assert all(found[key] == found["boreholes"][0][key] for key in ("heave_mm", "upper_mm", "layers"))
    assert "88 mm at BH1" in found["summary"][0]
    assert [layer["assumed"] for layer in found["layers"]] == [[], []]


def test_one_sample_gives_the_heave_worked_out_on_paper(saved):
    # Livneh's swelling pressure is 260.1 kPa. From 12 to 67 kPa the mean strain is 4.844 %, over 3 m.
    assert saved(SAMPLES + "A,0.9,75,27,19,1.57", active_depth=3)["heave_mm"] == pytest.approx(145.3, abs=0.1)


def test_no_public_function_stacks_holes(reading):
    table = reading(THICKNESSES).table
    for stack in (lambda: estimate(table, MODEL), lambda: from_tests(table.assign(swelling_strain=2))):
        with pytest.raises(InputError, match=r"several holes \(BH2 and BH1\)"):
            stack()


def test_an_old_copy_of_the_template_stacks_none_either(reading):
    sheet = reading(THICKNESSES)
    found = released.Findings.of(sheet.table, MODEL, Design(), sheet)
    assert (round(found.by_model.predicted), found.tested.slices.thickness.sum()) == (88, pytest.approx(3))


def test_one_profile_may_be_pieced_together_from_several_holes(reading):
    table = reading(f"Hole,From (m),To (m),{SOIL}\nA,0,1,68,25,20,1.6\nB,1,3,71,26,24,1.55").table
    expected = by_hand([1, 68, 25, 20, 1.6], [2, 71, 26, 24, 1.55])
    [hole], _ = boreholes(table, MODEL)
    assert (hole.name, hole.heave.predicted, estimate(table, MODEL).predicted) == (
        "A + B",
        expected,
        expected,
    )


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ({"Borehole": ["BH1", None, "BH2", None]}, ["BH1", "BH2"]),
        ({"Borehole": ["BH1", "bh 01", "BH11", "BH-11"]}, ["BH1", "BH11"]),
        ({"Pit": [1.0, np.nan, 2.0, 2.0]}, ["1", "2"]),
        ({"Site": "Farm", "Hole": ["A", "A", "B", "B"]}, ["A", "B"]),
        ({"Site": ["N", "N", "S", "S"], "Hole": ["A", "B", "A", "A"]}, ["N / A", "N / B", "S / A"]),
        ({"Ref": ["BH1/U1", "BH1/U2", "TP2A-D1", "TP2A-D2"]}, ["BH1", "TP2A"]),
        ({"Sample": ["U1", "U2", "U3", "U4"]}, [""]),
    ],
)
def test_the_ways_in_which_holes_are_named(labels, names):
    clay = {"liquid_limit": 68, "plastic_limit": 25, "water_content": 21, "dry_unit_weight": 15.5}
    table = pd.DataFrame(labels | clay | {"thickness": 1.0})
    assert sorted(hole.name for hole in boreholes(table, MODEL)[0]) == names


@pytest.mark.parametrize(("active_depth", "last"), [(0, 0.5), (4, 2), (2.2, 0.2)])
def test_unsorted_samples_are_bounded_halfway_and_borrow_from_the_nearest(saved, active_depth, last):
    rows = "A,2.5,72,27,26,1.52\nA,0.5,68,25,20,1.62\nA,1.0,70,26,22,\nA,1.5,,,24,\n"
    found = saved(SAMPLES + rows, active_depth=active_depth)
    layers = [0.75, 68, 25, 20, 1.62], [0.5, 70, 26, 22, 1.62], [0.75, 70, 26, 24, 1.62]
    assert found["heave_mm"] == by_hand(*layers, [last, 72, 27, 26, 1.52])
    assert found["layers"][2]["rows"] == [5]
    assert found["layers"][2]["assumed"] == [
        "the sample at 1.5 m reaches halfway to the next",
        "liquid limit and plastic limit from the sample at 1 m",
        "dry unit weight from the sample at 0.5 m",
    ]
    assert ("No active depth" in str(found["summary"])) == (not active_depth)


def test_gaps_between_ranges_are_shared_and_made_ground_swells_until_it_is_named(saved):
    text = f"""Hole,From (m),To (m),Description,{SOIL}
A,0,0.3,MADE GROUND,,,,
A,0.5,1,clay,68,25,20,1.6
A,2,2.5,clay,70,26,24,1.55
B,1,2,clay,66,25,24,1.55"""
    layers = [0.4, 68, 25, 20, 1.6], [1.1, 68, 25, 20, 1.6], [1, 70, 26, 24, 1.55]
    found, other = saved(text), by_hand([2, 66, 25, 24, 1.55])
    assert heaves(found) == {"A": by_hand(*layers), "B": other}
    assert "'MADE GROUND' is taken as natural ground" in found["layers"][0]["assumed"]
    found = saved(text, inert_layers=_layers(["A:1"]))
    assert heaves(found) == {"A": by_hand(*layers, inert_layers=[1]), "B": other}
    assert "Taken not to swell: layer 1 of A." in found["summary"]
    with pytest.raises(InputError, match="layers that exist"):
        saved(text, inert_layers=["B:2"])


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", 0.3048)])
def test_depths_written_as_ranges_keep_their_ends(saved, unit, metres):
    found = saved(
        f"Hole,Depth ({unit}),{SOIL}\nA,0-0.5,,NP,9,1.6\nA,0.5 to 3.0,68,25,20,1.6\nA,4,68,25,24,1.6"
    )
    layers = [0.5 * metres, 68, 25, 9, 1.6], [3 * metres, 68, 25, 20, 1.6], [0.5 * metres, 68, 25, 24, 1.6]
    assert found["heave_mm"] == by_hand(*layers, inert_layers=[1])


def test_a_label_is_no_range_because_one_depth_is_its_middle(saved):
    found = saved(f"Sample,Depth (m),{SOIL}\n1-1,0.3,68,25,20,1.6\n1-2,1.5,71,26,24,1.55")
    assert found["heave_mm"] == by_hand([0.9, 68, 25, 20, 1.6], [0.6, 71, 26, 24, 1.55])


def test_rows_at_one_depth_are_one_sample_whose_test_is_that_nearest_the_grounds_stress(saved):
    rows = "A,1,68,25,21,,,,200\nA,1,,,23,1.6,100,1.5,\nA,1,,,,1.6,25,4,\nA,,,,,,5,7,"
    found = saved(f"Hole,Depth (m),{SOIL},{TEST}\n{rows}", active_depth=2)
    moved = quad(lambda z: 4 * np.log(200 / (12 + 1.6 * 9.81 * 1.22 * z)) / np.log(200 / 25), 0, 2)[0]
    assert found["heave_mm"] == by_hand([2, 68, 25, 22, 1.6])
    assert [found["measured_heave_mm"], found["adjusted_heave_mm"]] == pytest.approx(
        [80, 10 * moved], abs=0.01
    )
    assert (found["layers"][0]["rows"], found["warnings"]) == ([2, 3, 4, 5], [])
    assert "water content is the mean of 21 and 23" in found["layers"][0]["assumed"]


def test_a_hole_with_no_usable_sample_is_named_and_stops_no_other(saved):
    rows = "A,1,68,25,20,1.6\nB,1,66,25,22,\nC,1,,,22,\nD,1,,,,1.5\nE,9,68,25,20,1.6\nA,,70,25,20,1.6"
    found = saved(SAMPLES + rows, active_depth=2)
    expected = {"A": by_hand([2, 68, 25, 20, 1.6]), "B": by_hand([2, 66, 25, 22, 1.6])}
    assert heaves(found) == expected | dict.fromkeys("CDE")
    assert "dry unit weight from the sample at 1 m in A" in found["boreholes"][1]["layers"][0]["assumed"]
    assert "no heave for 3 holes, which may rise more. C: Layer 1 has no liquid_limit" in found["summary"][2]
    assert "A: There is no depth in row 7" in found["warnings"][0]


def test_non_plastic_soil_does_not_swell_and_lends_nothing_to_clay(saved):
    found = saved(SAMPLES + "A,0.5,,NP,9,1.4\nA,1.5,,,22,\nA,3.5,68,25,24,1.55\nB,1,,NP,9,1.4")
    layers = [1, 68, 25, 9, 1.4], [1.5, 68, 25, 22, 1.55], [1, 68, 25, 24, 1.55]
    assert heaves(found) == {"A": by_hand(*layers, inert_layers=[1]), "B": 0}
    assert saved(SAMPLES + "A,1,70,NP,22,1.6\nA,2,70,25,22,1.6")["layers"][0]["heave_mm"] > 0


def test_without_a_model_the_nearest_test_speaks_for_an_untested_layer(saved):
    found = saved("Depth (m),w (%),Swell (%)\n0.5,20,4\n1,22,\n3,24,1")
    assert (found["heave_mm"], found["measured_heave_mm"]) == (None, pytest.approx(4 * 20 + 1 * 10))
    assert "swell test from the sample at 0.5 m" in found["layers"][1]["assumed"]


def test_a_hole_whose_tests_rise_more_than_the_worst_is_named(saved):
    found = saved(f"Pit,Thickness (m),{SOIL},Swell (%)\n1,2,72,25,20,1.6,4\n2,2,55,25,24,1.55,9")
    assert list(heaves(found)) == ["1", "2"]
    assert "By its swell tests Hole 2 rises more: 180 mm." in found["summary"]


def test_holes_that_are_not_named_are_suspected(saved):
    found = saved(f"Depth (m),{SOIL}\n1,68,25,20,1.6\n2,68,25,22,1.6\n1.2,68,25,24,1.6")
    assert "several holes" in found["warnings"][0]
    found = saved(THICKNESSES.replace("Borehole", "Wing").replace("BH", "W"))
    assert found["warnings"] == ["If column 'Wing' names holes, put them in a column 'Borehole'."]
    assert "one profile, 6 m deep" in str(found["summary"])
    found = saved(f"Corner,Depth (m),{SOIL}\nA,1,48,25,30,1.45\nB,1,78,25,18,1.63")
    assert "one depth has differing results" in found["warnings"][0]
    rows = "".join(f"{name},{n},68,25,20,1.6\n" for n, name in enumerate(["Q1-1", "Q1-2", "Q2-1", "Q2-2"], 1))
    assert "If column 'Sample' names holes" in saved(f"Sample,Depth (m),{SOIL}\n{rows}")["warnings"][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{SOIL}\n68,25,20,1.6", "There are no depths"),
        (f"Hole,From (m),To (m),{SOIL}\nA,2,1,68,25,20,1.6", "A: Row 2 has its base at 1 m, above its top"),
        (f"Thickness (m),{SOIL}\n1,68,25,20,1.6\n,70,26,22,1.6", "Layer 2 has no thickness"),
    ],
)
def test_a_site_with_no_heave_is_refused_with_the_cause(reading, text, cause):
    with pytest.raises(InputError, match=cause):
        boreholes(reading(text).table, MODEL)


def test_tables_that_were_put_together_may_repeat_their_row_numbers(reading):
    table = pd.concat(reading(SAMPLES + row).table for row in ("A,1,68,25,20,1.6", "A,1,72,25,20,1.6"))
    assert boreholes(table, MODEL)[0][0].heave.predicted == by_hand([1, 70, 25, 20, 1.6])


def test_a_borrowed_water_content_turns_a_bulk_density_into_the_dry_one(saved):
    found = saved("Thickness (m),LL,PL,w,Bulk density (Mg/m3)\n1,68,25,20,1.92\n1,68,25,,1.8")
    assert found["heave_mm"] == by_hand([1, 68, 25, 20, 1.6], [1, 68, 25, 20, 1.5])


def test_a_hole_with_no_plasticity_does_not_rise(saved):
    found = saved("Hole,Depth (m),LL,PI,w,Dry density (Mg/m3)\nA,1,68,43,20,1.6\nB,1,22,0,9,1.6")
    assert heaves(found)["B"] == 0
    assert "non-plastic, so no swell" in found["boreholes"][1]["layers"][0]["assumed"]


def test_a_long_reach_and_a_choice_among_tests_are_named(saved):
    found = saved(f"Depth (m),{SOIL},Swell (%)\n1,68,25,20,1.6,3\n1,68,25,20,1.6,4", active_depth=3.5)
    assert "more than 2 m from it" in found["warnings"][0]
    assert found["layers"][0]["assumed"] == [
        "the sample at 1 m reaches up to the surface and down to the active depth",
        "of 2 swell tests, the largest is used",
    ]


def test_a_doubtful_swell_is_followed_into_the_layer_that_borrows_it(saved):
    found = saved("Thickness (m),Swell (%)\n1,3\n1,4\n1,46\n1,")
    doubted = ["its swelling strain is doubtful" in layer["assumed"] for layer in found["layers"]]
    assert doubted == [False, False, True, True]


def test_a_row_whose_hole_is_not_named_is_pointed_out(saved):
    found = saved(SAMPLES + "A,1,68,25,20,1.6\nA,2,68,25,20,1.6\nB,1,68,25,20,1.6\n,3,68,25,20,1.6")
    assert found["warnings"] == ["B: The hole above is assumed for row 5, where none is named."]


def test_a_doubtful_value_is_followed_into_the_layers_that_borrow_it(saved):
    found = saved(SAMPLES + "A,1,68,25,20,1.6\nA,2,70,26,22,1.6\nB,1,7.4,2.6,20,1.6\nB,2,,,21,")
    assert "its liquid limit is doubtful" in found["boreholes"][1]["layers"][1]["assumed"]
    assert "value in layers 1 and 2 of B, so the heave there may be too low" in str(found["summary"])


def test_a_doubtful_value_is_marked_beside_its_layer(saved):
    found = saved(f"Thickness (m),{SOIL}\n1,72,27,28,1.93\n1,72,27,24,1.55")
    assert ["its dry unit weight is doubtful" in layer["assumed"] for layer in found["layers"]] == [
        True,
        False,
    ]


def test_a_short_line_is_not_carried_to_the_grounds_stress(saved):
    text = f"Thickness (m),{SOIL},{TEST}\n1,68,25,22,1.58,100,0.4,105\n1,68,25,23,1.57,100,0.3,110"
    found = saved(text)
    assert (found["adjusted_heave_mm"], found["disagree"]) == (None, None)
    assert found["measured_heave_mm"] == pytest.approx(7)
    said = " ".join(found["summary"])
    assert "too near its swelling pressure" in said and "too low for layers 1 and 2" in said
    assert "better evidence" not in said
    assert saved(text, surcharge=150)["adjusted_heave_mm"] == 0  # above the swelling pressure
    assert saved(text, surcharge=150, count_settlement=True)["adjusted_heave_mm"] is None


def test_a_slice_with_no_answer_leaves_its_hole_without_a_heave():
    table = pd.DataFrame({"Hole": ["A", "B"], "thickness": 2, "bulk_unit_weight": 19, "void_ratio": 0.7})
    [hole], refused = boreholes(table.assign(suction=[0, 2000]), get("buzzi2010_1d"))
    assert (hole.name, list(refused)) == ("B", ["A"])
    assert "no answer in layer 1" in refused["A"]


def test_a_calibration_that_was_not_recommended_says_so(saved, reading, tmp_path):
    draw = np.random.default_rng(0)
    rows = "".join(f"68,25,{20 + n % 4},1.6,{10 * n + 10},{draw.uniform(2, 4):.1f}\n" for n in range(6))
    noise = reading(f"{SOIL},Vertical stress (kPa),Swell (%)\n{rows}")
    results.save(fit := tmp_path / "fit.json", noise, assess(noise.table, models=[MODEL]))
    found = saved(f"Thickness (m),{SOIL}\n2,68,25,21,1.6", fit=fit)
    assert "not recommended" in found["summary"][0]
    assert "did not recommend" in found["warnings"][0]
    assert "did not recommend" in released.calibration(fit, MODEL.id).caveat


def test_an_ags_files_tests_and_samples_are_used_together(saved):
    found = saved(""""GROUP","CONG"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","CONG_MCI","CONG_DDEN"
"UNIT","","m","","%","Mg/m3"
"DATA","BH1","1.00","1","20","1.60"

"GROUP","LLPL"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","LLPL_LL","LLPL_PL"
"UNIT","","m","","%","%"
"DATA","BH1","2.00","2","68","25"
""")
    assert found["heave_mm"] == by_hand([1.5, 68, 25, 20, 1.6], [0.5, 68, 25, 20, 1.6])


def test_the_report_sets_the_holes_side_by_side_and_keeps_their_names_as_text(reading, shown):
    text = (DATA / "examples" / "invented_site.csv").read_text(encoding="utf-8")
    report = HeaveReport(reading(text.replace("BH2", "<b>$x^$")), Design(active_depth=3), model=MODEL.id)
    for section in ("answer", "profile", "layers", "chart", "remedies"):
        report.show(section)
    assert list(shown.figures) == ["heave_holes", "heave_profile", "heave_remedies"]
    assert "dry unit weight from the sample at 0.6 m in BH1" in shown.html
    assert "Brown SAND" in shown.html
    assert "<b>" not in shown.html + "".join(o["data"].get("text/markdown", "") for o in shown.outputs)
