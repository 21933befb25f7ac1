"""Nagaraj's solver against an independent scan, the quoted correlations, and the notebooks on other data."""

from inspect import getdoc
from math import log10
from xml.etree import ElementTree

import nbformat
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert
from scipy.optimize import brentq, minimize_scalar

from swelllib import InputError, load, models
from swelllib._vocabulary import NOTEBOOKS
from swelllib.claims import stored_claims
from swelllib.models import nagaraj1985

PRESSURES = np.geomspace(1e-9, 2492, 6000)
HEADERS = ["void_ratio", "liquid_limit_void_ratio", "overburden_pressure [kPa]", "swelling_pressure [kPa]"]


def excess(pressure, state, overburden):
    """Eqs. 20, 14 and 22 as printed, less the guess; NaN for an impossible soil."""
    rho = 0.0601 - 0.0297 * (state + np.log10(pressure / overburden))
    log_pc = (1.122 - state - rho * np.log10(overburden)) / (0.2343 - rho)
    returned = 2492 - 12811.3 * state / (5.522 - log_pc)
    return np.where((rho < 0.2343) & (log_pc < 5.522), returned - pressure, np.nan)


def roots(state, overburden):
    values = excess(PRESSURES, state, overburden)
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    return [brentq(excess, *PRESSURES[i : i + 2], (state, overburden), xtol=1e-20) for i in crossings]


def summit(state, overburden):
    return minimize_scalar(
        lambda pressure: -excess(pressure, state, overburden),
        bounds=(5, 1000),
        method="bounded",
        options={"xatol": 1e-9},
    )


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(0.02, 1.5), st.floats(0, 3.3))
def test_solver_gives_the_highest_root_of_a_scan_or_none(state, log_overburden):
    overburden = 10**log_overburden
    found = roots(state, overburden)
    expected = max(found, default=np.nan)
    assert nagaraj1985.swelling_pressure(state, 1, overburden) == pytest.approx(expected, 1e-8, nan_ok=True)


@pytest.mark.parametrize(
    ("state", "overburden", "count"),
    [(0.476, 62, 2), (0.7, 100, 1), (0.9, 10, 1), (0.73, 17, 0), (0.229, 141, 0)],
)
def test_two_solutions_one_and_none(state, overburden, count):
    found = roots(state, overburden)
    assert len(found) == count
    expected = max(found, default=np.nan)
    assert nagaraj1985.swelling_pressure(state, 1, overburden) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("overburden", "solvable", "unsolvable"), [(17, 0.5, 0.73), (200, 0.4, 0.2), (200, 0.1, 0.2)]
)
@pytest.mark.parametrize("distance", [1e-4, 1e-8, 1e-12])
def test_solver_is_right_on_both_sides_of_a_fold(overburden, solvable, unsolvable, distance):
    fold = brentq(lambda state: summit(state, overburden).fun, solvable, unsolvable, xtol=1e-15)
    inwards = np.sign(solvable - unsolvable) * distance
    inside, outside = nagaraj1985.swelling_pressure([fold + inwards, fold - inwards], 1, overburden)
    upper = brentq(excess, summit(fold + inwards, overburden).x, 2492, (fold + inwards, overburden))
    assert inside == pytest.approx(upper, 1e-6)
    assert np.isnan(outside)


def test_solver_keeps_shape_order_and_gaps_across_blocks():
    states = np.resize([0.476, 0.229, np.nan, 0.7, 0.3], (5000, 5))
    overburdens = [62, 141, 50, 100, np.nan]
    row = [roots(0.476, 62)[-1], np.nan, np.nan, roots(0.7, 100)[-1], np.nan]
    np.testing.assert_allclose(nagaraj1985.swelling_pressure(states, 1, overburdens), np.tile(row, (5000, 1)))
    assert nagaraj1985.swelling_pressure([], [], []).shape == (0,)


def test_solution_satisfies_the_four_printed_equations():
    e0, limit, p = 0.442, 0.928, 62
    ps, pc, rho, es = nagaraj1985.solve(e0, limit, p)
    assert e0 / limit == pytest.approx(1.122 - (0.2343 - rho) * log10(pc) - rho * log10(p))
    assert e0 / es == pytest.approx(1.00571 - 0.0004036 * ps, abs=1e-4)  # Eq. 22's constants are rounded
    assert es / limit == pytest.approx(1.068 - 0.1934 * log10(pc))
    assert rho == pytest.approx(0.0601 - 0.0297 * (e0 / limit + log10(ps / p)))
    assert np.isnan(nagaraj1985.solve(1.236, 1.693, 17)).all()


def test_the_documented_equations_typeset_as_three_lines():
    formula = getdoc(nagaraj1985.swelling_pressure).split(".. math::")[1].split("\n\n")[0]
    assert len(ElementTree.fromstring(convert(formula)).findall(".//{*}mtr")) == 3


def test_iteration_step_follows_the_printed_equations():
    np.testing.assert_allclose(
        nagaraj1985.iteration_step(PRESSURES, 0.476, 62), excess(PRESSURES, 0.476, 62) + PRESSURES, atol=1e-8
    )
    assert np.isnan(nagaraj1985.iteration_step([0, -5], 0.476, 62)).all()


def test_table_2_is_matched_except_for_three_rows_and_no_solution_is_said():
    table = load("nagaraj1985_table2").set_index("specimen")
    result = models.get("nagaraj1985").predict(table)
    matched = (result.predicted / table.computed_swelling_pressure - 1).abs() < 0.1
    assert list(table.index[~matched]) == ["15/48", "23/64", "28/105"]
    assert list(table.index[result.note.str.contains("no solution")]) == ["15/48", "28/105"]
    assert list(table.index[result.note.str.contains("outside")]) == ["23/64"]


def test_caveats_are_true_of_table_1():
    table = load("nagaraj1985_table1")
    ratio = models.get("nagaraj1985").predict(table).predicted / table.swelling_pressure
    assert (ratio > 2).mean() > 0.5
    measured = 100 * (table.swollen_void_ratio - table.void_ratio) / (1 + table.void_ratio)
    computed = models.get("nagaraj1985_strain").predict(table.assign(vertical_stress=10)).predicted
    assert (computed / measured).median() == pytest.approx(2.79, abs=0.005)  # computed apart from the library


def test_strain_follows_eq_18_and_stops_at_the_compression_line():
    pressure = roots(0.476, 62)[-1]
    rise = 0.952 / (1.00571 - 0.0004036 * pressure) - 0.952
    loads = [10, (10 * pressure) ** 0.5, pressure, 5000]
    changes = np.array([rise, rise / 2, 0, 2 * (1.122 - 0.2343 * log10(5000)) - 0.952])
    strains = nagaraj1985.swelling_strain(0.952, 2, 62, loads)
    np.testing.assert_allclose(strains, 100 * changes / 1.952, atol=1e-9)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(0.1, 1.1), st.floats(1, 800))
def test_no_clay_swells_more_under_a_heavier_load(state, overburden):
    strains = nagaraj1985.swelling_strain(2 * state, 2, overburden, np.geomspace(1, 2000, 30))
    assert not (np.diff(strains) >= 0).any()


def test_the_strain_model_takes_the_load_and_falls_back_on_the_overburden():
    clay = {"void_ratio": 0.716, "liquid_limit_void_ratio": 1.635, "overburden_pressure": 28}
    table = pd.DataFrame(clay | {"vertical_stress": [10, 800, 28, np.nan, 0]})
    model = models.get("nagaraj1985_strain")
    light, heavy, same, gap, _ = (result := model.predict(table)).predicted
    swollen = 0.716 / (1.00571 - 0.0004036 * roots(0.716 / 1.635, 28)[-1])
    assert light == pytest.approx(100 * (swollen - 0.716) / 1.716)
    assert light > same > 0 > heavy
    assert gap == same == model.predict(pd.DataFrame([clay])).predicted[0]
    assert result.note[4] == "vertical_stress must be above zero"


@pytest.mark.parametrize("model_id", ["nagaraj1985", "nagaraj1985_strain"])
def test_a_state_above_the_compression_line_gets_no_number(model_id):
    states = [1.37, 0.66, 0.65]  # the line is at 0.6534 under 100 kPa
    table = pd.DataFrame({"void_ratio": states, "liquid_limit_void_ratio": 1, "overburden_pressure": 100})
    result = models.get(model_id).predict(table)
    assert result.predicted.isna().tolist() == [True, True, False]
    assert result.note.str.contains("above the compression line").tolist() == [True, True, False]


def test_the_caveat_of_eq_3_is_true_of_table_2():
    table, model = load("nagaraj1985_table2"), models.get("vijayvergiya1973_pressure_density")
    ratio = (model.predict(table).predicted / table.swelling_pressure)[table.liquid_limit >= 97]
    assert f"{ratio.min():.0f} to {ratio.max():.0f} times too high" in model.caveat


def test_strain_is_a_collapse_under_a_heavy_overburden_and_none_without_a_solution():
    collapse, unsolved = nagaraj1985.swelling_strain([0.7, 0.73], 1, [200, 17])
    assert collapse == pytest.approx(100 * (1.122 - 0.2343 * log10(200) - 0.7) / 1.7)
    assert np.isnan(unsolved)


# A liquid limit of 60 %, a water content of 20 % and 100 lb/ft3, which is 1601.85 kg/m3, worked by hand.
QUOTED = {
    "komornik1969": 98.0665 * 10 ** (-1.868 + 1.248 + 1.06523 - 0.538),
    "vijayvergiya1973_pressure_water": 95.76 * 10 ** (3.6 / 12),
    "vijayvergiya1973_pressure_density": 95.76 * 10 ** (-0.5 / 19.5),
    "vijayvergiya1973_strain_water": 10 ** (9.5 / 12),
    "vijayvergiya1973_strain_density": 10 ** (8.5 / 19.5),
}


@pytest.mark.parametrize("model_id", QUOTED)
def test_quoted_correlation_converts_its_units(model_id):
    clay = pd.DataFrame({"liquid_limit": [60], "water_content": 20, "dry_unit_weight": 1.60185 * 9.81})
    assert models.get(model_id).predict(clay).predicted[0] == pytest.approx(QUOTED[model_id], 1e-4)


@pytest.mark.parametrize("model_id", QUOTED)
def test_refit_is_in_the_units_of_the_published_coefficients(model_id):
    values = np.random.default_rng(0).uniform([40, 10, 13], [90, 35, 18], (20, 3))
    clays = pd.DataFrame(values, columns=["liquid_limit", "water_content", "dry_unit_weight"])
    model = models.get(model_id)
    clays[model.target] = model.predict(clays).predicted
    assert model.calibrate(clays).parameters().estimate.to_dict() == pytest.approx(model.coefficients)


def test_percent_swell_under_another_load_is_flagged():
    clays = pd.DataFrame({"liquid_limit": 60, "water_content": 20, "vertical_stress": [9.6, 10, 50]})
    notes = models.get("vijayvergiya1973_strain_water").predict(clays).note
    assert notes.str.contains("vertical_stress is outside").tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (nagaraj1985.swelling_pressure, (0.5, 1, 0), "overburden_pressure"),
        (nagaraj1985.solve, (0.5, -1, 50), "liquid_limit_void_ratio"),
        (nagaraj1985.swelling_strain, (0.5, 1, 50, 0), "vertical_stress"),
        (nagaraj1985.komornik_pressure, (60, 15, -1), "water_content"),
        (nagaraj1985.vijayvergiya_strain_density, (60, 0), "dry_unit_weight"),
    ],
)
def test_impossible_input_is_named(function, arguments, cause):
    with pytest.raises(InputError, match=cause):
        function(*arguments)


def test_every_item_is_covered_once_and_every_computed_cell_is_a_claim():
    records = [
        output.get("metadata", {}).get("swelllib", {})
        for path in (NOTEBOOKS / "nagaraj1985").glob("*.ipynb")
        for cell in nbformat.read(path, 4).cells
        for output in cell.get("outputs", [])
    ]
    counts = {"Fig.": 4, "Table": 2, "Eq.": 22}
    items = [f"{kind} {number + 1}" for kind, count in counts.items() for number in range(count)]
    assert sorted(row["item"] for record in records for row in record.get("coverage", [])) == sorted(items)
    cells = [c["item"] for record in records for c in record.get("claims", []) if ", row " in c["quantity"]]
    assert (cells.count("Table 1"), cells.count("Table 2")) == (12 * 6, 29 * 2)


@pytest.fixture
def other_tests(tmp_path):
    """Simulated tests with no specimen names, one with no solution and one with no overburden."""
    values = np.random.default_rng(1).uniform([0.6, 1.5, 30, 80], [0.9, 2.0, 120, 300], (10, 4))
    table = pd.DataFrame([*values, [1.46, 2, 17, 30], [0.7, 1.6, 0, 150]], columns=HEADERS)
    table["swollen_void_ratio"] = table.void_ratio * (1 + table[HEADERS[3]] / 2000)
    table.to_csv(path := tmp_path / "other.csv", index=False)
    return str(path)


@pytest.mark.parametrize(
    ("notebook", "parameters", "said", "unsaid"),
    [
        ("paper", ["data"], "data | 11 | 10 |", "The algebra and the arithmetic hold"),
        ("paper", ["data", "calibration_data"], "refitted to the tests given", "Only Eq. 18"),
        ("fig03_stress_paths", ["data"], "four times too steep", "suits the first test"),
        ("fig04_design_chart", ["data"], "no solution: 1 of 11", "23/64"),
    ],
)
def test_notebook_on_other_data_compares_no_printed_number(
    run_notebook, other_tests, notebook, parameters, said, unsaid
):
    run = run_notebook(f"nagaraj1985/{notebook}", **dict.fromkeys(parameters, other_tests))
    assert all(claim["kind"] == "judgement" and claim["tests"] for claim in run.claims)
    assert said in run.text
    assert unsaid not in run.text


@pytest.mark.parametrize("model_id", ["nagaraj1985", "nagaraj1985_strain"])
def test_a_pressure_above_the_preconsolidation_pressure_is_called_doubtful(model_id):
    # Table 2's row 23/64 as printed and with 25 kPa; a state of 0.72 under 40 kPa; two unusable rows.
    rows = [(1.18, 2.295, 2.5), (1.18, 2.295, 25), (1.44, 2, 40), (1.18, 2.295, 0), (np.nan, 2, 25)]
    table = pd.DataFrame(rows, columns=["void_ratio", "liquid_limit_void_ratio", "overburden_pressure"])
    prediction = models.get(model_id).predict(table)
    assert prediction.note.str.contains("doubtful").tolist() == [True, False, True, False, False]
    assert prediction.predicted.notna().tolist() == [True, True, True, False, False]


def test_paper_runs_on_one_test_that_has_no_solution(run_notebook, tmp_path):
    pd.DataFrame([[1.46, 2, 17, 30]], columns=HEADERS).to_csv(path := tmp_path / "one.csv", index=False)
    assert "data | 1 | 0 |" in run_notebook("nagaraj1985/paper", data=str(path)).text


def test_fig_3_draws_a_test_with_no_swollen_void_ratio(run_notebook):
    run = run_notebook("nagaraj1985/fig03_stress_paths", data="nagaraj1985_table2", row=15)
    assert "0.730 under 17 kPa" in run.text


def test_debye_length_is_the_textbook_value_at_another_concentration(run_notebook):
    run = run_notebook("nagaraj1985/fig01_truncated_layer", salt_concentration=0.001)
    assert "The Debye length is 9.6 nm" in run.text  # 0.304 nm over the root of the molarity


def test_a_saturated_gap_has_a_suction_equal_to_its_swelling_pressure(run_notebook):
    run = run_notebook("nagaraj1985/fig02_three_states", swelling_pressure=500, saturation=100)
    assert "suction of 500 kPa" in run.text


def test_the_errata_change_the_prose_of_the_paper_but_not_its_ledger(run_notebook):
    run = run_notebook("nagaraj1985/paper", corrected=True)
    assert "overburden of 25 kPa, row 23/64 gives 139 kPa" in " ".join(run.text.split())
    stored = stored_claims().query("notebook == 'nagaraj1985/paper.ipynb'")
    columns = ["item", "quantity", "computed", "verdict", "computed_corrected", "verdict_corrected", "note"]
    fresh = pd.DataFrame(run.claims)
    assert sorted(fresh[columns].to_numpy().tolist()) == sorted(stored[columns].to_numpy().tolist())
