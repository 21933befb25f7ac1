"""What `discover` says about invented tables that each once misled it. The last column is the target."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from swelllib import plots, read, results
from swelllib._vocabulary import DATA
from swelllib.discovery import discover
from swelllib.regression import rmse
from swelllib.reports import _discover as discover_sections
from swelllib.reports._discover import charts as discover_charts
from swelllib.reports._discover.wording import record

CASES = Path(__file__).with_name("cases")


@cache
def search(name, *constants):
    reading = read(CASES / f"{name}.csv", raw=True, constants=constants)
    return discover(
        reading, reading.columns["name"][reading.columns["origin"] != "set"].iloc[-1], incomplete=True
    ), reading


@pytest.fixture
def saved(tmp_path):
    def run(name, *constants):
        found, reading = search(name, *constants)
        results.save(tmp_path / "results.json", reading, **record(found, reading, ""))
        return json.loads((tmp_path / "results.json").read_bytes())

    return run


def formulas(found):
    return [group["formula"] for group in found["groups"]]


def test_two_groups_are_not_called_one_curve(saved):
    found = saved("two_groups")
    assert found["verdict"].startswith("Two groups") and "one curve" not in found["verdict"]
    simple = [group["simple_exponents"] for group in found["groups"]]
    assert simple == [{"Re": "1", "roughness": "0"}, {"Re": "0", "roughness": "1"}]
    assert found["ladder"]["2"] < 0.015 and found["ladder"]["1"] > 0.05
    assert found["trend"] == "power" and found["r2"] < 0.9  # the best single number
    assert found["rival_exponents"] is None


def test_a_resonance_is_a_collapse(saved):
    found = saved("resonance")
    assert found["verdict"] == "The rows collapse onto one curve."
    assert formulas(found) == ["w*m^(1/2)/k^(1/2)"] and found["outliers"] == []
    assert (found["trend"], found["parameters"]) == ("free curve", {}) and found["cv_r2"] > 0.99


def test_a_typo_is_named_and_leaves_the_collapse(saved):
    found = saved("one_typo")
    assert found["verdict"].startswith("The rows collapse") and found["outliers"] == [9]  # the eighth test
    assert any(
        line.startswith("Row 9 of the file is about 1,000 times too large") for line in found["findings"]
    )


def test_a_curve_that_just_passes_through_zero_keeps_its_negative_rows(saved):
    found = saved("just_through_zero")  # y = ln(a / b / 0.3)
    assert (formulas(found), found["outliers"]) == (["a/b"], [])


def test_a_curve_that_turns_back_gets_its_formula(saved):
    found = saved("turning_back")  # y = 3 - ln(a / b)^2 / 2
    assert (formulas(found), found["trend"]) == (["a/b"], "cubic")


def test_fits_that_disagree_are_both_given(saved):
    found = saved("noise_floor")
    [line] = [line for line in found["findings"] if "disagree" in line]
    assert "P/(v*h^2*e) and R² 0.90" in line and "R² 0.30" in line
    assert found["rival_exponents"]["h"] == pytest.approx(-2, abs=0.2)


def test_a_scale_that_a_cubic_could_absorb_is_determined(saved):
    found = saved("singular_cubic")
    assert [group["name"] for group in found["groups"]] == ["Reynolds number"]
    assert found["law"]["scale"]["formula"] == "rho*v^2" and found["undetermined"] == []
    assert found["scale_exponents"] == {"rho": 1, "v": 2, "D": 0, "mu": 0}


@pytest.mark.parametrize(
    ("name", "scale", "remark"),
    [
        ("conductivity_W_mK", "k*Re^(4/5)/D", "W/mK is read as W/(m K)"),
        ("viscosity_kg_ms", "rho^(3/4)*v^(7/4)*mu^(1/4)/D^(1/4)", "kg/ms is read as kg/(m s)"),
        ("tip_speed_rpm", "n*D", "rpm became rad/s"),
    ],
)
def test_a_doubtful_spelling_gives_the_right_law_and_a_remark(saved, name, scale, remark):
    found = saved(name)
    assert (found["law"]["scale"]["formula"], found["groups"]) == (scale, [])
    assert any(remark in said for said in found["remarks"])


def test_turns_and_radians_differ_by_two_pi(saved):
    constants = [saved(name)["parameters"]["a"] for name in ("tip_speed_hz", "tip_speed_rpm")]
    assert constants == pytest.approx([np.pi, 0.5], rel=0.01)


def test_units_after_a_slash(saved):
    found = saved("slash_headers", "E=8e13 J", "rho=1.2 kg/m3")
    assert found["simple_exponents"] == {"t": "2/5", "E": "1/5", "rho": "-1/5", "R": "-1"}
    assert "missing" not in found["verdict"]


def test_a_missing_constant_gets_its_dimension(saved):
    found = saved("only_time")
    assert found["findings"][0] == "R goes as t^0.40, so a constant of dimension L T^(-2/5) is missing."
    assert found["law"]["scale"]["missing_constant"] == "L T^(-2/5)"


def test_a_pendulum_measured_short_gets_the_lawful_answer_and_a_doubt(saved):
    found, law = saved("pendulum"), search("pendulum")[0].law
    assert (found["law"]["scale"]["formula"], found["groups"]) == ("L^(1/2)/g^(1/2)", [])
    assert found["law"]["doubts"] == ["constant"] and "is missing" not in found["verdict"]
    assert any("Look for an offset" in line for line in found["findings"])
    assert law.curve() == pytest.approx(2 * np.pi, rel=0.02)
    assert law.error == pytest.approx(rmse(law.rows.measured, law.rows.fitted), rel=0.2)
    assert law.without_dimensions.ladder.error.min() < law.error / 2


@pytest.mark.parametrize(
    ("constants", "scale"),
    [(["E=8e13 J", "rho=1.25 kg/m3"], "time^(2/5)*E^(1/5)/rho^(1/5)"), ([], "time^(2/5)")],
)
def test_taylors_fireball_is_a_power_law(constants, scale):
    reading = read(DATA / "course" / "blast.csv", raw=True, constants=constants)
    law = discover(reading, "radius", incomplete=True).law
    assert (str(law.scale.simple), law.groups, bool(law.scale.missing)) == (scale, [], not constants)


def test_an_angle_through_zero_keeps_its_rows(saved):
    found = saved("angle")
    assert (found["rows_used"], formulas(found), found["law"]["doubts"]) == (40, ["angle"], [])
    assert found["law"]["scale"]["formula"] == "v^2*rho*A"
    table = pd.read_csv(CASES / "angle.csv").to_numpy().T
    slope, level = np.polyfit(np.radians(table[3]), table[4] / (table[0] ** 2 * table[1] * table[2]), 1)
    assert search("angle")[0].law.curve([-0.1, 0.1]) == pytest.approx(
        level + slope * np.array([-0.1, 0.1]), abs=0.01
    )


def test_a_difference_in_degrees_celsius_is_not_shifted(saved):
    found = saved("delta_T")
    assert found["law"]["scale"]["formula"] == "k*delta_T/d"
    assert found["parameters"]["a"] == pytest.approx(1, rel=0.01)


def test_a_viscosity_in_lower_case_is_in_millipascal_seconds():
    assert search("mpas")[0].law.numbers[1].iloc[0] == pytest.approx(0.1879 * 0.01834 * 1000 / 6.443e-3)


def test_the_answer_counts_every_row_that_it_leaves_out(tmp_path):
    table = pd.read_csv(CASES / "one_typo.csv")
    table.iloc[0, 0], table.iloc[1, -1] = np.nan, np.nan
    table.to_csv(tmp_path / "gaps.csv", index=False)
    reading = read(tmp_path / "gaps.csv", raw=True)
    found = record(discover(reading, reading.columns["name"].iloc[-1]), reading, "")
    assert found["verdict"].endswith("The answer leaves out 3 of the 40 rows.")
    assert (found["unusable"], list(found["outliers"]), found["rows_used"]) == ([2, 3], [9], 37)


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("two_groups", ["collapse", "ladder"]),
        ("only_time", ["collapse", "ladder"]),
        ("angle", ["collapse", "ladder"]),
        ("noise_floor", ["collapse", "ladder"]),
    ],
)
def test_the_charts_of_each_kind_of_answer(monkeypatch, name, figures):
    drawn = {}
    monkeypatch.setattr(plots, "show", lambda figure, name, caption: drawn.update({name: figure}))
    found, _ = search(name)
    discover_charts.show_law(found)
    discover_charts.show_ladder(found)
    plots.plt.close("all")
    assert list(drawn) == [f"discover_{figure}" for figure in figures]
    assert drawn["discover_ladder"].axes[0].lines[0].get_ydata() == pytest.approx(found.law.ladder.error)
    if name == "two_groups":  # as on Moody's chart, a rougher pipe has a higher curve
        heights = [line.get_ydata()[-1] for line in drawn["discover_collapse"].axes[0].lines]
        assert len(heights) >= 5 and heights[-1] > heights[2] > heights[0]


A, B, NOISE = np.exp(np.random.default_rng(0).uniform(0, [[2.3], [2.3], [0.03]], (3, 80)))


@pytest.mark.parametrize(
    ("table", "phrases"),
    [
        (
            {"a [m]": A, "b [m]": B, "y [m]": NOISE * A**0.92 * B**0.08},
            ["$S$ = a&#94;0.9", "use the estimates"],
        ),
        ({"a [m]": A, "y [m]": NOISE * A, "c [-]": 3.0}, ["cannot determine the exponents of c"]),
        (
            {"a [m]": A, "y [m]": NOISE * A * np.where(np.arange(80) < 7, 1000, 1)},
            ["Also far from the law: rows 7, 8"],
        ),
        ({"a [m]": A, "y": NOISE * np.tanh(A / 3)}, ["Group 1 needs a constant of dimension L&#94;-1"]),
        ({"a [-]": A, "y": np.log(A) + 10 * NOISE - 9.5}, ["% of the mean"]),
        ({"a [-]": A, "y": NOISE}, ["No group was found", "explains none of the variation"]),
        (
            {"a [m]": A, "b [m]": B, "y [m]": NOISE * A**4 / B**3 * np.sin(2 * np.log(A / B))},
            ["which reaches zero", "no formula"],
        ),
        (
            {"a [-]": np.append(A[1:], 40), "y": np.sin(3 * np.log(np.append(A[1:], 40))) + 10 * NOISE},
            ["That does not count row 81"],
        ),
    ],
)
def test_what_the_report_says_of_each_kind_of_table(tmp_path, monkeypatch, table, phrases):
    said = []
    monkeypatch.setattr(discover_sections, "say", said.append)
    monkeypatch.setattr(discover_sections, "folded", lambda *parts: said.extend(map(str, parts)))
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    found = discover(read(tmp_path / "t.csv", raw=True), "y", incomplete=True)
    discover_sections.show_answer(found)
    discover_sections.show_ladder(found, "")
    discover_sections.show_exponents(found)
    discover_sections.show_single(found)
    assert [phrase for phrase in phrases if phrase not in " ".join(said)] == []


def test_a_chart_spreads_a_number_from_zero_over_decades_and_draws_the_levels_tested(tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(plots, "show", lambda figure, name, caption: drawn.append(figure))
    x, level = (A**3 - 1).round(), np.resize([1, 2, 5], 80)
    table = {"x [-]": x, "n [-]": level, "y": NOISE * (level + np.arcsinh(x / 20))}
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    discover_charts.show_law(discover(read(tmp_path / "t.csv", raw=True), "y"))
    plots.plt.close("all")
    axes, _, bar = drawn[0].axes
    assert axes.get_xscale() == "symlog" and list(bar.get_yticks()) == pytest.approx([1, 2, 5])


def test_a_single_number_that_is_not_the_law_is_folded_away(monkeypatch):
    said = []
    monkeypatch.setattr(discover_sections, "say", said.append)
    monkeypatch.setattr(discover_sections, "folded", lambda *parts: None)
    for name in ("two_groups", "singular_cubic"):
        discover_sections.show_single(search(name)[0])
    assert "for comparison only" in said[0] and "The trend is" in said[1]


def test_the_command_reports_three_groups_by_material_with_its_remarks(cli, tmp_path):
    rng = np.random.default_rng(0)
    speed, time, a, b = np.exp(rng.uniform(0, 2, (4, 100)))
    y = (np.log(1 + speed * time / 30) + np.sin(np.log(a)) + 1 / (b / 3 + 3 / b)) * rng.normal(1, 0.005, 100)
    table = {
        "n [rpm]": speed,
        "t [s]": time,
        "a [-]": a,
        "b [-]": b,
        "<b>lot": np.arange(100) % 4,
        "y [-]": y,
    }
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    run = cli("discover", "t.csv", "--target", "y", "--group", "<b>lot", cwd=tmp_path)
    assert run.stdout.startswith("Three groups govern"), run.stderr
    assert sorted(re.findall(r"Pi\d = (.*)", run.stdout)) == ["a", "b", "n*t"]
    page = (tmp_path / "report" / "report.html").read_text(encoding="utf-8")
    assert "rpm became rad/s" in run.stderr and "rpm became rad/s" in page
    assert "split into 4 parts" in page and "<b>" not in page and page.count("<img") == 3
