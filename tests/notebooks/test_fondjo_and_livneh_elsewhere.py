"""The notebooks of Fondjo and of Livneh on made-up tables, and the conclusions that they reach there."""

import re

import numpy as np
import pandas as pd
import pytest

from swelllib import claims
from swelllib._vocabulary import NOTEBOOKS
from swelllib.models import livneh2012

UNITS = {"dry_unit_weight": "kN/m3", "free_swell_ratio": "-"}
UNITS |= dict.fromkeys(["vertical_stress", "swelling_pressure", "matric_suction", "total_suction"], "kPa")
FONDJO = [path.stem for path in sorted((NOTEBOOKS / "fondjo2021").glob("*.ipynb"))]
FIG_23 = "fig23_predicted_and_measured"
LIVNEH = {  # the notebooks that take a table, and their figures
    "paper": [],
    "fig01_03_plasticity_chart": ["fig01", "fig03"],
    "fig02_04_bias_line": ["fig02", "fig04"],
    "fig08_local_correction": ["fig08"],
    "fig11_residuals": ["fig11"],
    "fig12_normality": ["fig12"],
}


@pytest.fixture
def rerun(run_notebook, tmp_path):
    """Runs notebooks of a paper on a table. Gives the runs, and the paper's conclusions on that table."""

    def run(paper, notebooks, table, **parameters):
        units = {name: UNITS.get(name, "%") for name in table.select_dtypes("number")}
        headed = table.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items()})
        headed.to_csv(path := tmp_path / "lab.csv", index=False)
        runs = {name: run_notebook(f"{paper}/{name}", data=str(path), **parameters) for name in notebooks}
        for one in runs.values():
            assert not re.search(r"\bnan\b|are simulated|WKS|The paper concludes", one.text)
            assert not any(figure["stand_in"] or figure["headline"] for figure in one.figures.values())
            assert not [output for output in one.outputs if output.get("name") == "stderr"]
            assert {row["kind"] for row in one.claims} <= {"judgement"}
        own = [row for row in claims.gather().claims if row["paper"] == paper]
        rows = [row | {"notebook": name} for name, one in runs.items() for row in one.claims]
        return runs, claims.replicate(claims.review(own)[0], own, rows, {})

    return run


def statuses(conclusions):
    return [conclusion.status for conclusion in conclusions]


def shuffled(table, column):
    return table.assign(**{column: np.random.default_rng(0).permutation(table[column])})


def swell_tests(count):
    """Strains by Eqs. 3-4, on soils that are each tested once."""
    return livneh2012.simulate(count, seed=3, scatter=0.7).round(2).drop(columns="plasticity_index")


def test_livneh_holds_on_his_own_law_with_its_correction_for_lean_clays(rerun):
    table, soil = swell_tests(120), np.repeat(np.arange(30), 4)
    table["liquid_limit"] = np.where(soil < 10, 30 + soil, 25 + 2 * soil)
    table["plastic_limit"] = 15 + soil % 3 * 3 + soil // 5
    table["water_content"] = table.plastic_limit * np.random.default_rng(1).uniform(0.6, 1.1, 120)
    exact = livneh2012.recommended_strain(*table.drop(columns="swelling_strain").to_numpy().T)
    table["swelling_strain"] = exact + np.random.default_rng(2).normal(0, 0.1, 120)
    runs, conclusions = rerun("livneh2012", ["paper"], table.assign(site=[f"Site {i % 6}" for i in soil]))
    assert statuses(conclusions[:7]) == ["holds"] * 7
    assert "whole sites, of which there are 6" in runs["paper"].text


def test_livneh_fails_on_shuffled_strains(rerun):
    _, conclusions = rerun("livneh2012", ["paper"], shuffled(swell_tests(40), "swelling_strain"))
    assert statuses(conclusions[:2]) == ["fails"] * 2 and "holds" not in statuses(conclusions[:7])


def test_livneh_is_untestable_on_five_tests(rerun):
    runs, conclusions = rerun("livneh2012", LIVNEH, swell_tests(5))
    assert set(statuses(conclusions)) == {"untestable"}
    assert {name: [figure[:5] for figure in run.figures] for name, run in runs.items()} == LIVNEH


def test_livneh_is_judged_by_his_correction_on_one_soil_under_one_load(rerun):
    table = swell_tests(12).assign(liquid_limit=70, plastic_limit=25, vertical_stress=7)
    exact = livneh2012.swelling_strain(*table.drop(columns="swelling_strain").to_numpy().T)
    _, conclusions = rerun("livneh2012", ["paper"], table.assign(swelling_strain=1 + 2 * exact))
    assert statuses(conclusions[:3]) == ["holds", "fails", "untestable"]


def test_livneh_names_untidy_rows_and_judges_the_rest(rerun):
    table = swell_tests(45)
    table.loc[0, "vertical_stress"], table.loc[1, "water_content"] = 0, np.nan
    table.loc[2] = [255, 30, 10, 16.4, 7, 45]  # Eqs. 8-9 give 92,870 %
    runs, conclusions = rerun("livneh2012", [name for name in LIVNEH if name[:5] != "fig01"], table)
    for run in runs.values():
        assert set(re.findall(r"[Ll]eft out row (\d+)", run.text)) == {"2", "3", "4"}
        assert "beyond the edge" not in run.text
    main, printed, *_, residuals = conclusions
    assert (main.status, printed.status) == ("holds", "fails")
    assert "42 tests" in main.evidence and main.evidence.endswith("no possible strain: 1.")
    assert residuals.counts["differ"] >= 2  # the noise is even and normal


def pressure_tests(soils, each, power=2):
    """Pressures by an equation of Fondjo's form with other coefficients, and 5 % of noise."""
    draw, soil = np.random.default_rng(1), np.repeat(np.arange(soils), each)
    of_soil = draw.uniform([25, 8, 1.2], [60, 16, 2.4], (soils, 3))[soil]
    table = pd.DataFrame(of_soil, columns=["plasticity_index", "linear_shrinkage", "free_swell_ratio"])
    table["water_content"] = draw.uniform(12, 28, len(soil))
    table["dry_unit_weight"] = draw.uniform(13.5, 16, len(soil))
    table["matric_suction"] = 10 ** (4.6 - 0.07 * table.water_content + draw.normal(0, 0.2, len(soil)))
    table["total_suction"] = table.matric_suction + 100
    state = 1.5 * np.log10(table.matric_suction) + 0.4 * table.dry_unit_weight
    side = state + 5 * np.log10(table.plasticity_index) + 0.05 * table.linear_shrinkage - 13.5
    side = side if power == 2 else side / 2.5
    table["swelling_pressure"] = 10 ** (side ** (1 / power)) * draw.lognormal(0, 0.05, len(soil))
    return table.round(2), soil


def test_fondjo_holds_once_refitted_to_a_law_of_its_form(rerun):
    table, soil = pressure_tests(12, 4)
    runs, (main, printed, table_4, *_) = rerun(
        "fondjo2021", [FIG_23], table.assign(site=[f"T{i % 6}" for i in soil])
    )
    assert (main.status, main.firm, printed.status) == ("holds", True, "fails")
    assert "one site is left out at a time" in runs[FIG_23].text
    assert table_4.evidence.startswith("Does not apply")


def test_fondjo_fails_on_shuffled_pressures(rerun):
    _, conclusions = rerun("fondjo2021", [FIG_23], shuffled(pressure_tests(12, 4)[0], "swelling_pressure"))
    assert statuses(conclusions[:2]) == ["fails"] * 2


@pytest.mark.parametrize(
    ("soils", "each", "admission"),
    [(20, 1, "No soil is left out"), (4, 5, "Five soils are needed"), (1, 10, "cannot determine the terms")],
)
def test_fondjo_is_judged_on_single_specimens_where_soils_are_too_few(rerun, soils, each, admission):
    runs, conclusions = rerun("fondjo2021", [FIG_23], pressure_tests(soils, each)[0])
    assert conclusions[0].status == "holds"
    assert admission in runs[FIG_23].text and "one specimen is left out at a time" in runs[FIG_23].text


@pytest.mark.parametrize(("given", "used"), [(None, 1), (3, 3)])
def test_fondjo_chooses_the_power_unless_it_is_given(rerun, given, used):
    runs, conclusions = rerun("fondjo2021", ["paper"], pressure_tests(6, 5, power=1)[0], box_cox_power=given)
    assert f"With a power of {used}," in runs["paper"].text
    assert conclusions[4].says.startswith("A Box-Cox power of 2") and conclusions[4].status == "fails"


def test_fondjo_is_untestable_on_five_tests(rerun):
    runs, conclusions = rerun("fondjo2021", FONDJO[3:], pressure_tests(1, 5)[0])
    assert set(statuses(conclusions)) == {"untestable"}
    text = " ".join(" ".join(run.text for run in runs.values()).split())
    for admission in ("cannot determine the term", "too few or too alike", "encloses 0 %", "25 is not drawn"):
        assert admission in text


def test_fondjo_names_untidy_rows_and_judges_the_rest(rerun):
    table, soil = pressure_tests(10, 4)
    table["soil"], table["site"] = [f"pit $^$ {i}" for i in soil], np.where(soil < 5, "North", "_cut $^$")
    table.loc[0, "matric_suction"], table.loc[5, "swelling_pressure"] = 0, 0
    table.loc[10, "water_content"], table.loc[soil == 9, "free_swell_ratio"] = np.nan, 6
    runs, (main, printed, *_) = rerun("fondjo2021", [name for name in FONDJO if name[:5] != "fig20"], table)
    for name in ("paper", FIG_23, "fig24-26_other_models"):
        assert {"2", "7", "12"} <= set(re.findall(r"[Ll]eft out row (\d+)", runs[name].text))
    assert all(run.figures for run in runs.values())
    assert main.status == "holds" and "37 tests" in main.evidence and main.evidence.endswith("answer: 4.")
    assert printed.status == "fails"
