"""Discovery on simulated tables with known laws, and on Buzzi's tests."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from swelllib import InputError, read
from swelllib.discovery import discover
from swelllib.regression import r2

HALF = Fraction(1, 2)
ROWS = 60


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def find(tmp_path):
    def run(table, target="y", **options):
        pd.DataFrame(table).to_csv(tmp_path / "table.csv", index=False)
        return discover(read(tmp_path / "table.csv", raw=True, **options), target)

    return run


def spread(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high), ROWS))


@pytest.fixture
def flow(rng):
    """A table with diameters in millimetres, and its Reynolds numbers."""
    rho, v, d, mu = spread(rng, 1, 1000), spread(rng, 0.1, 3), spread(rng, 0.001, 0.1), spread(rng, 0.001, 1)
    return {"rho [kg/m3]": rho, "v [m/s]": v, "D [mm]": 1000 * d, "mu [Pa s]": mu}, rho * v * d / mu


def test_buzzis_tests_give_the_ratio_of_a_plain_regression():
    reading = read("buzzi2010_appendix_a", raw=True)
    tests, found = reading.table, discover(reading, "swelling_strain")
    terms = np.column_stack(
        [np.ones(36), np.log(tests.void_ratio), np.log(tests.suction / tests.vertical_stress)]
    )
    _, a, b = np.linalg.lstsq(terms, tests.swelling_strain)[0]
    assert found.exponents.estimate.tolist() == pytest.approx([1, b / a, -b / a], abs=1e-5)
    assert found.coefficients["b"] == pytest.approx(a, rel=1e-5)
    assert r2(found.rows.measured, found.rows.held_out) < r2(found.rows.measured, found.rows.fitted)


@pytest.mark.parametrize(
    ("trend", "law", "coefficients"),
    [
        ("power", lambda re: 3 * re**0.8, {"b": 3, "n": 0.8}),
        ("logarithmic", lambda re: 2 - 5 * np.log(re), {"a": 2, "b": -5}),
        ("offset power", lambda re: 0.4 + 24 / re, {"a": 0.4, "b": 24, "n": -1}),
        ("cubic", lambda re: np.log(re) ** 2 - 1, {"a": -1, "b": 0, "c": 1, "d": 0}),
    ],
)
def test_an_exact_law_is_recovered_from_mixed_units(find, flow, rng, trend, law, coefficients):
    table, reynolds = flow
    found = find(table | {"H [ft]": spread(rng, 1, 9), "y [-]": law(reynolds)})
    assert found.trend == trend
    assert found.coefficients == pytest.approx(coefficients, abs=1e-4)
    assert found.exponents.simple.to_dict() == {"rho": 1, "v": 1, "D": 1, "mu": -1, "H": 0}
    assert found.rows.number.to_numpy() == pytest.approx(reynolds, rel=1e-4)
    assert found.exponents.note["H"] == "could be zero"
    assert found.curve([10, 1000]) == pytest.approx(law(np.array([10, 1000])), rel=1e-4)


def test_noisy_exponents_are_still_exactly_dimensionless_and_rounding_costs_something(find, flow, rng):
    table, reynolds = flow
    height = spread(rng, 1, 90)
    y = np.log(reynolds * (height / table["D [mm]"]) ** 0.58) + rng.normal(0, 0.05, ROWS)
    found = find(table | {"H [mm]": height, "y": y})
    dimensions = np.array([[1, 0, 0, 1, 0], [-3, 1, 1, -1, 1], [0, -1, 0, -1, 0]])
    assert dimensions @ found.exponents.estimate == pytest.approx(0, abs=1e-12)
    assert not (dimensions @ found.exponents.simple.to_numpy()).any()
    assert found.exponents.simple["H"] == Fraction(3, 5)
    assert r2(y, found.rows.simple) < r2(y, found.rows.fitted)


def test_a_target_with_a_unit_and_a_constant_from_outside_the_table(find, rng):
    length = spread(rng, 100, 2000)
    period = 2000 * np.pi * np.sqrt(length / 9810) * np.exp(rng.normal(0, 0.01, ROWS))
    table = {"L [mm]": length, "m [kg]": spread(rng, 1, 5), "T [ms]": period}
    with pytest.raises(InputError, match="a physical constant is missing"):
        find(table, "T")
    found = find(table, "T [ms]", constants=["g=9.81 m/s2"])
    assert found.exponents.simple.to_dict() == {"L": HALF, "m": 0, "g": -HALF, "T": -1}
    assert found.coefficients == pytest.approx({"a": 2 * np.pi}, rel=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_scale_of_a_target_with_a_unit_is_found_too(find, flow, sign):
    table, reynolds = flow
    found = find(table | {"y [m/s]": table["v [m/s]"] * (20 + sign * 2 * np.log(reynolds))})
    assert found.scale.simple.to_dict() == {"rho": 0, "v": 1, "D": 0, "mu": 0}
    assert found.coefficients == pytest.approx({"a": 20, "b": sign * 2}, rel=1e-4)


@pytest.mark.parametrize("power", [0.687, -0.687])
def test_of_two_equal_scales_the_plainer_is_reported(find, flow, power):
    table, reynolds = flow
    stokes = 3 * np.pi * table["mu [Pa s]"] * table["v [m/s]"] * table["D [mm]"] / 1000
    found = find(table | {"y [N]": stokes * (1 + 0.15 * reynolds**power)})
    assert found.scale.simple.to_dict() == {"rho": 0, "v": 1, "D": 1, "mu": 1}
    assert found.coefficients == pytest.approx({"a": 3 * np.pi, "b": 0.45 * np.pi, "n": power}, rel=1e-3)


def test_a_negative_target_with_a_unit(find, rng):
    length = spread(rng, 1, 9)
    found = find({"L [m]": length, "y [mm]": -30 * length})
    assert found.curve(found.rows.number) == pytest.approx(-0.03)


def test_celsius_and_percentages_are_converted_before_taking_powers(find, rng):
    hot, cold, share = spread(rng, 300, 900), spread(rng, 200, 300), spread(rng, 0.1, 1)
    found = find({"hot [K]": hot, "cold [°C]": cold - 273.15, "x [%]": 100 * share, "y": hot / cold * share})
    assert found.rows.number.to_numpy() == pytest.approx(hot / cold * share)
    assert any("converted from °C to K" in remark for remark in found.remarks)


def test_soil_spellings_of_stress(find, rng):
    suction, stress = spread(rng, 10, 5000), spread(rng, 10, 500)
    table = {"suction [pF]": np.log10(suction / 0.0980665), "vertical_stress [kg/cm2]": stress / 98.0665}
    found = find(table | {"y": np.log(suction / stress)})
    assert found.rows.number.to_numpy() == pytest.approx(suction / stress)
    assert "converted from pF to kPa" in found.remarks[0]


def test_columns_with_no_unit_take_part_only_when_asked_or_recognised(find, flow, rng):
    table, reynolds = flow
    table |= {name: spread(rng, 1, 2) for name in ("run", "e", "void_ratio")} | {"y": reynolds}
    assert list(find(table).inputs) == ["rho", "v", "D", "mu", "void_ratio"]
    assert "Pr" in find(table | {"Pr": spread(rng, 1, 2)}).inputs
    assert "run" in find(table, columns=["run=[-]"]).inputs
    assert "e" in find(table | {"swelling_strain [%]": np.log(reynolds)}, "swelling_strain").inputs


def test_exponents_that_the_rows_cannot_determine_are_named(find, flow, rng):
    table, reynolds = flow
    area = [float(f"{value:.4g}") for value in np.pi / 4 * table["D [mm]"] ** 2]
    found = find(table | {"A [mm2]": area, "k [-]": 3.0, "y": reynolds * np.exp(rng.normal(0, 0.1, ROWS))})
    assert found.undetermined == ["D", "A", "k"]
    assert found.exponents.lower.isna().tolist() == [False, False, True, False, True, True]


def test_noise_scores_nothing_on_rows_left_out(find, flow, rng):
    found = find(flow[0] | {"H [m]": spread(rng, 1, 9), "y": rng.normal(size=ROWS)})
    assert r2(found.rows.measured, found.rows.held_out) < 0.05


def test_intervals_cover_the_true_exponent(find, rng):
    covered = []
    for _ in range(20):
        a, b = spread(rng, 1, 9), spread(rng, 1, 9)
        exponents = find(
            {"a [-]": a, "b [-]": b, "y": np.log(a * b**0.4) + rng.normal(-2, 0.2, ROWS)}
        ).exponents
        covered.append(exponents.lower["b"] < 0.4 < exponents.upper["b"])
        # A regression on the two logarithms has a half-width of about 0.09.
        assert 0.04 < exponents.upper["b"] - exponents.estimate["b"] < 0.16
    assert sum(covered) >= 17


def test_unusable_rows_are_left_out_and_named(find, flow):
    table, reynolds = flow
    table["v [m/s]"][[0, 1]], reynolds[2] = (0, np.nan), np.nan
    found = find(table | {"y [-]": reynolds})
    assert len(found.rows) == ROWS - 3
    assert found.remarks[0].startswith("Left out rows 2, 3, where 'v'")
    assert found.remarks[1].startswith("Left out row 4, where 'y'")


SIX = [1.0, 2, 3, 5, 8, 13]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"a [-]": SIX, "z": SIX}, "not one of the columns: a, z"),
        ({"a [-]": SIX, "y": list("abcdef")}, "does not hold numbers"),
        ({"a": SIX, "y": SIX}, r"No column is left.*take no part: a"),
        ({"a [-]": SIX[:3], "y": SIX[:3]}, "Too few rows"),
        ({"a [m]": [x - 4 for x in SIX], "y": SIX}, "Too few rows.*'a' is missing, zero or negative"),
        ({"a [-]": SIX, "b [-]": SIX[::-1], "y": SIX}, "at least 7 are needed, not 6"),
        ({"a [m]": SIX, "b [kg]": SIX[::-1], "y [s]": SIX}, r"has the dimension of 'y'.*m/s2'\.$"),
        ({"a [m]": list("abcdef"), "y": SIX}, "'a' takes no part, since it does not hold numbers"),
        ({"a [-]": SIX, "y": 2}, "nothing to explain"),
        ({"a [m]": SIX, "b [s]": SIX, "y": SIX}, "does not exist"),
        ({"a [m]": SIX, "b [mm]": SIX, "y": SIX}, "the same in every row"),
        ({"a [-]": [1e9 * x**0.01 for x in SIX], "y": SIX}, "raises 'a' to a power too large"),
        ({"a [blorp]": SIX, "y": SIX}, "Column 'a'.*a=keep"),
    ],
)
def test_bad_tables(find, table, message):
    with pytest.raises(InputError, match=message):
        find(table)


def test_a_target_with_no_unit_is_a_pure_number_unless_its_name_says_otherwise(find):
    assert "'y' has no unit and is taken as a pure number." in find({"a [-]": SIX, "y": np.log(SIX)}).remarks
    with pytest.raises(InputError, match=r"'swelling_pressure' has no unit.*\[kPa\]"):
        find({"a [-]": SIX, "swelling_pressure": SIX}, "swelling_pressure")


def test_six_rows_are_given_no_formula_that_they_cannot_support(find):
    found = find({"a [m]": SIX, "b [m]": SIX[::-1], "y [m]": np.sqrt(SIX) * np.sqrt(SIX[::-1])})
    assert found.law.scale.simple == {"a": HALF, "b": HALF} and "cubic" not in set(found.trends.trend)


def test_the_command_writes_a_report_in_which_headers_stay_text(cli, tmp_path, flow):
    table, reynolds = flow
    table["<i>$x_$</i>"] = table.pop("v [m/s]")
    pd.DataFrame(table | {"F [N]": reynolds**2 * table["mu [Pa s]"] ** 2 / table["rho [kg/m3]"]}).to_csv(
        tmp_path / "drag.csv", index=False
    )
    run = cli(
        "discover", "drag.csv", "--target", "F", "--column", "<i>$x_$</i>=[m/s]", "--out", "out", cwd=tmp_path
    )
    assert run.returncode == 0, run.stderr
    results = json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8"))
    expected = {"rho": 1, "<i>$x_$</i>": 2, "D": 2, "mu": 0, "F": -1}
    assert results["exponents"] == pytest.approx(expected, abs=1e-6)
    assert (results["r2"], results["cv_r2"]) == pytest.approx((1, 1))
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<i>" not in page and "&lt;i&gt;" in page and "<math" in page
    assert (tmp_path / "out" / "report.ipynb").exists()


def test_the_command_says_when_nothing_collapses(cli, tmp_path, rng):
    table = {"a [m]": spread(rng, 1, 9), "b [m]": spread(rng, 1, 9), "y [m]": rng.normal(5, 0.5, ROWS)}
    pd.DataFrame(table).to_csv(tmp_path / "noise.csv", index=False)
    run = cli("discover", "noise.csv", "--target", "y", cwd=tmp_path)
    assert run.stdout.startswith("No number collapses these rows")
    assert "may lack a variable" in run.stdout


def test_the_command_prints_the_scale_as_well_as_the_number(cli, tmp_path, flow):
    table, reynolds = flow
    table["y [m/s]"] = table["v [m/s]"] * (20 + 2 * np.log(reynolds))
    pd.DataFrame(table).to_csv(tmp_path / "wall.csv", index=False)
    run = cli("discover", "wall.csv", "--target", "y", cwd=tmp_path)
    assert "divides the target: rho 0, v 1, D 0, mu 0\nTrend: logarithmic, with a 20, b 2\n" in run.stdout


def test_the_command_refuses_a_wrong_target_and_writes_nothing(cli, tmp_path):
    run = cli("discover", "buzzi2010_appendix_a", "--target", "heave", "--out", tmp_path / "out")
    assert run.returncode == 2
    assert "not one of the columns" in run.stderr and "Traceback" not in run.stderr
    assert not (tmp_path / "out").exists()
