"""The conclusions of Buzzi's and Nagaraj's papers on simulated tables, whose true laws are known.

The cells run in this process, which spares a kernel's start for each notebook.
"""

import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from swelllib import InputError, load, plots
from swelllib._vocabulary import NOTEBOOKS
from swelllib.claims import gather, replicate, review
from swelllib.models import buzzi2010, nagaraj1985

ROWS = 40
LOAD, OVERBURDEN = "vertical_stress [kPa]", "overburden_pressure [kPa]"
STRAIN, PRESSURE = "swelling_strain [%]", "swelling_pressure [kPa]"
# The notebooks that judge the paper's main conclusions, the measured column, and the load.
PAPERS = {
    "buzzi2010": (["fig01_collapse_1d", "fig03_prediction_1d"], STRAIN, LOAD),
    "buzzi2011": (["fig01_scatter_and_collapse", "fig04_prediction"], STRAIN, LOAD),
    "nagaraj1985": (["paper", "state_alone"], PRESSURE, OVERBURDEN),
}


def planted(paper):
    """Tests that follow the paper's law. Buzzi's have exponents and a line that are not the printed ones."""
    draw = np.random.default_rng(1)
    void_ratio, stress = draw.uniform(0.5, 1.1, ROWS), draw.choice([12.5, 25, 50, 100, 200], ROWS)
    noise = draw.normal(0, 0.5, ROWS)
    if paper == "buzzi2010":
        suction = 10 ** draw.uniform(2.8, 4, ROWS)
        strain = 1.5 * np.log(suction / stress / void_ratio**5) + 12 + noise
        columns = {"void_ratio": void_ratio, "suction [kPa]": suction, LOAD: stress, STRAIN: strain}
    elif paper == "buzzi2011":
        water, weight = draw.uniform(10, 25, ROWS), 26.5 / (1 + void_ratio)
        strain = 2.5 * np.log(weight * 0.02 / stress * (100 / water) ** 3) + 15 + noise
        columns = {
            "dry_unit_weight [kN/m3]": weight,
            "water_content [%]": water,
            LOAD: stress,
            STRAIN: strain,
        }
    else:
        state, overburden = draw.uniform(0.2, 0.6, ROWS), draw.uniform(30, 70, ROWS)
        pressure = nagaraj1985.swelling_pressure(state, 1, overburden) * np.exp(noise / 10)
        columns = {"void_ratio": void_ratio, "liquid_limit_void_ratio": void_ratio / state}
        columns |= {OVERBURDEN: overburden, PRESSURE: pressure}
    return pd.DataFrame(columns)


@pytest.fixture
def run(shown, tmp_path, monkeypatch):
    """`run(paper, name, table)` executes a notebook on the table and gives its variables."""
    monkeypatch.setattr(plots, "show", lambda figure, *_, **__: plt.close(figure))

    def execute(paper, name, table, **parameters):
        table.to_csv(path := tmp_path / "tests.csv", index=False)
        variables = {}
        for cell in json.loads((NOTEBOOKS / paper / f"{name}.ipynb").read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), variables)
            if "parameters" in cell["metadata"].get("tags", []):
                variables |= {key: str(path) for key in variables if key.endswith("data")} | parameters
        return variables

    return execute


@pytest.fixture(scope="module")
def stored():
    return gather().claims


@pytest.fixture
def judged(run, shown, stored):
    """`judged(paper, table)` gives the paper's conclusions on the table, the main one first."""

    def judge(paper, table, names=None):
        for name in names or PAPERS[paper][0]:
            run(paper, name, table)
        originals = [conclusion for conclusion in review(stored)[0] if conclusion.paper == paper]
        return replicate(originals, stored, [row | {"notebook": ""} for row in shown.claims], {})

    return judge


def status_of(conclusions, words):
    [found] = [conclusion for conclusion in conclusions if words in conclusion.says]
    return found.status


@pytest.mark.parametrize("paper", PAPERS)
def test_a_planted_law_holds(judged, paper):
    conclusions = judged(paper, planted(paper))
    assert (conclusions[0].status, conclusions[0].firm) == ("holds", True)
    assert conclusions[1].status == "holds"
    assert "against" not in conclusions[0].evidence  # its own sentence was filled in
    if paper != "nagaraj1985":
        assert status_of(conclusions, "printed equation") == "fails"


@pytest.mark.parametrize("paper", PAPERS)
def test_the_same_table_shuffled_fails(judged, paper):
    table, measured = planted(paper), PAPERS[paper][1]
    table[measured] = np.random.default_rng(0).permutation(table[measured])
    assert [conclusion.status for conclusion in judged(paper, table)[:2]] == ["fails", "fails"]


@pytest.mark.parametrize("paper", PAPERS)
def test_five_tests_decide_nothing(judged, paper):
    conclusions = judged(paper, planted(paper).head(5), sorted({*PAPERS[paper][0], "paper"}))
    assert {conclusion.status for conclusion in conclusions} == {"untestable"}
    assert "5 tests" in conclusions[0].explained


@pytest.mark.parametrize("paper", PAPERS)
def test_a_test_under_no_load_and_a_gap_are_named_and_left_out(judged, capsys, paper):
    table, (_, measured, stress) = planted(paper), PAPERS[paper]
    table.loc[3, stress], table.loc[7, measured] = 0, np.nan
    main = judged(paper, table)[0]
    assert (main.status, main.rows[0]["tests"]) == ("holds", str(ROWS - 2))
    printed = capsys.readouterr().out
    assert "row 5: " in printed
    assert "row 9, " in printed


def test_an_absurd_prediction_is_marked_at_the_edge_and_counts_against_the_model(run, shown):
    table = planted("nagaraj1985")
    table["swollen_void_ratio"] = table.void_ratio / (1.00571 - 0.0004036 * table[PRESSURE])
    table.loc[3, [PRESSURE, "liquid_limit_void_ratio"]] = 2400, 12  # a bentonite, near the pole of Eq. 18
    variables = run("nagaraj1985", "fig03_stress_paths", table)
    parity = variables["axes"][1]
    assert variables["by_eq18"].max() > parity.get_ylim()[1]
    assert any("beyond the edge" in label for label in parity.get_legend_handles_labels()[1])
    first = shown.claims[0]
    assert first["quantity"].startswith("swell from the measured pressure, fair")
    assert (first["verdict"], first["tests"]) == ("differs", str(ROWS))


@pytest.mark.parametrize(
    ("paper", "name", "parameters", "exponents"),
    [
        ("buzzi2010", "fig01_collapse_1d", {}, (5, 1)),
        ("buzzi2010", "fig01_collapse_1d", {"a": 2, "b": 3}, (2, 3)),
        ("buzzi2011", "fig01_scatter_and_collapse", {}, (1, 3)),
        ("buzzi2011", "fig01_scatter_and_collapse", {"b": 5}, (1, 5)),
    ],
)
def test_exponents_are_calibrated_unless_they_are_set(run, paper, name, parameters, exponents):
    assert tuple(run(paper, name, planted(paper), **parameters)["trend"].exponents.values()) == exponents


def test_each_soil_gets_its_own_line(judged):
    table, soil = planted("buzzi2011"), np.arange(ROWS) % 4
    table[STRAIN] += 8 * soil  # more than one line for all could explain
    table["liquid_limit [%]"], table["plastic_limit [%]"] = 50 + 9 * soil, 20 + soil
    conclusions = judged("buzzi2011", table, [*PAPERS["buzzi2011"][0], "fig02_other_data_sets"])
    assert [conclusion.status for conclusion in conclusions[:2]] == ["holds", "holds"]
    assert status_of(conclusions, "other clays") == "holds"


@pytest.mark.parametrize(
    ("sizes", "sets"),
    [([20], {"All tests": 20}), ([8, 9, 3], {"0": 8, "1": 9}), ([8, 5, 5], {"3 soils together": 18})],
)
def test_soils_are_calibrated_apart_only_where_most_tests_allow(sizes, sets):
    tests = pd.DataFrame({"soil": np.repeat(range(len(sizes)), sizes).astype(str)})
    tests["swelling_strain"] = tests.index
    assert {name: len(part) for name, part in buzzi2010.clays(tests).items()} == sets
    trials = buzzi2010.trials(tests)
    assert len(trials) == sum(sets.values())
    assert all(new.index.intersection(known.index).empty for known, new in trials)


def test_a_soil_that_never_swells_is_not_calibrated():
    tests = pd.DataFrame({"soil": ["clay"] * 8 + ["silt"] * 8, "swelling_strain": [*range(8), *[0] * 8]})
    assert list(buzzi2010.clays(tests)) == ["clay"]


@pytest.mark.parametrize(("unsolved", "status"), [(0, "holds"), (1, "partly"), (30, "fails")])
def test_soils_with_no_solution_count_against_the_chart(judged, unsolved, status):
    table = planted("nagaraj1985").iloc[:, :3]
    table.iloc[:unsolved] = 1.236, 1.693, 17  # row 15/48 of Table 2
    assert status_of(judged("nagaraj1985", table, ["fig04_design_chart"]), "Iterating") == status


def test_the_halves_that_a_table_names_are_its_one_trial():
    [(known, new)] = buzzi2010.trials(load("buzzi2010_appendix_a"))
    assert (set(known.subset), set(new.subset)) == ({"calibration"}, {"prediction"})


def test_isotropic_tests_alone_serve_their_part_of_the_paper(judged, shown):
    names = {LOAD: "confining_pressure [kPa]", STRAIN: "volumetric_strain [%]"}
    notebooks = ["paper", "fig04_collapse_3d", "fig05_prediction_3d"]
    conclusions = judged("buzzi2010", planted("buzzi2010").rename(columns=names), notebooks)
    assert (conclusions[0].status, status_of(conclusions, "all sides")) == ("untestable", "holds")
    assert "The 1-D tests are left out" in shown.text


PARTIAL = ["fig06_partial_swelling", "fig07_prediction_partial"]


@pytest.mark.parametrize("name", PARTIAL)
def test_flooded_specimens_are_not_taken_for_steps_of_wetting(run, name):
    with pytest.raises(InputError, match="needs partial wetting"):
        run("buzzi2010", name, planted("buzzi2010"))


def test_a_planted_law_of_partial_wetting_holds(judged):
    table, draw = planted("buzzi2010"), np.random.default_rng(2)
    share = draw.uniform(0.3, 1, ROWS)
    table["suction_change [kPa]"] = change = share * table["suction [kPa]"]
    table[STRAIN] = 0.5 * (share**2 * change / table[LOAD]) ** 0.4 + draw.normal(0, 0.05, ROWS)
    assert status_of(judged("buzzi2010", table, PARTIAL), "partial wetting") == "holds"


def test_looser_clays_that_push_harder_are_no_support_for_nagaraj(judged):
    table = planted("nagaraj1985")
    table[PRESSURE] = 20 * 10 ** (2 * table.void_ratio / table.liquid_limit_void_ratio)
    assert judged("nagaraj1985", table, ["state_alone"])[1].status == "fails"
