"""The Buzzi notebooks on other data and other settings: they run, and drop what is true of the paper only."""

import numpy as np
import pandas as pd
import pytest

from swelllib._running import NotebookError
from swelllib.models import buzzi2010

USE_DATA = [
    *[f"buzzi2010/{name}" for name in ("fig01_collapse_1d", "fig02_r2_map", "fig03_prediction_1d")],
    *[f"buzzi2010/{name}" for name in ("fig04_collapse_3d", "fig05_prediction_3d", "fig09_number_of_tests")],
    *[f"buzzi2010/{name}" for name in ("fig10_six_twelve_eighteen", "paper")],
    *[f"buzzi2011/{name}" for name in ("fig01_scatter_and_collapse", "fig02_other_data_sets")],
    *[f"buzzi2011/{name}" for name in ("fig03_exponent_and_plasticity", "fig04_prediction", "paper")],
]
# One phrase from each kind of finding that is true of the papers' tables only.
FINDINGS = [
    "doubtful",
    "void ratio of 0.77",
    "lost digit",
    "Suspected misprints",
    "the difference is real",
    "ordinary one",
    "varies by a fifth",
]
# Limits of the method, which a user needs as much as a reader of the paper.
WARNINGS = {
    "buzzi2010/fig03_prediction_1d": "fitted to one remoulded clay",
    "buzzi2010/fig04_collapse_3d": "does not show its cause",
    "buzzi2010/fig05_prediction_3d": "fitted to one remoulded clay",
    "buzzi2010/fig09_number_of_tests": "Do not judge a small calibration",
    "buzzi2010/fig10_six_twelve_eighteen": "One draw of each size cannot show",
    "buzzi2010/paper": "cannot predict collapse",
    "buzzi2011/fig01_scatter_and_collapse": "almost ignores density",
    "buzzi2011/fig02_other_data_sets": "need not be a difference between soils",
    "buzzi2011/paper": "cannot predict collapse",
}


@pytest.fixture(scope="module")
def other_tests(tmp_path_factory):
    """Simulated tests with a/b = 2 exactly, and every column that any of the notebooks needs."""
    generator = np.random.default_rng(3)
    void_ratio, suction, stress = generator.uniform([0.5, 500, 5], [1.0, 9000, 300], (21, 3)).T
    strain = 4 * np.log(suction / stress / void_ratio**2) - 8 + generator.normal(0, 0.001, 21)
    soil = np.arange(21) % 3
    table = {
        "void_ratio": void_ratio,
        "suction [kPa]": suction,
        "vertical_stress [kPa]": stress,
        "confining_pressure [kPa]": stress,
        "swelling_strain [%]": strain,
        "volumetric_strain [%]": strain,
        "dry_unit_weight [kN/m3]": 26.5 / (1 + void_ratio),
        "water_content [%]": 45 - 3.8 * np.log(suction),
        "liquid_limit [%]": 60 + 10 * soil,
        "plasticity_index [%]": 35 + 7 * soil,
        "soil": [f"clay ${n}^" for n in soil],
        "source": [f"lab ${n}^" for n in soil],
    }
    path = tmp_path_factory.mktemp("buzzi") / "tests.csv"
    pd.DataFrame(table).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("notebook", USE_DATA)
def test_other_data_is_analysed_and_not_compared(run_notebook, other_tests, notebook):
    result = run_notebook(notebook, data=other_tests)
    assert all(claim["kind"] == "judgement" and claim["tests"] for claim in result.claims)
    assert not any(figure["stand_in"] for figure in result.figures.values())
    sentences = "\n".join(output.get("data", {}).get("text/markdown", "") for output in result.outputs)
    sentences = " ".join(sentences.split())
    # Fig. 4 sets any data beside Appendix A, so it always shows that table's erratum.
    allowed = ["Suspected misprints"] if notebook.endswith("collapse_3d") else []
    assert [phrase for phrase in FINDINGS if phrase in sentences and phrase not in allowed] == []
    assert WARNINGS.get(notebook, "") in sentences
    if notebook.endswith("r2_map"):
        assert "$a/b$ = 2.00" in result.text


@pytest.mark.parametrize("notebook", ["fig06_partial_swelling", "fig07_prediction_partial"])
def test_a_stand_in_becomes_the_real_figure_when_given_readings(run_notebook, tmp_path, notebook):
    path = tmp_path / "readings.csv"
    headers = ["vertical_stress [kPa]", "suction [kPa]", "swelling_strain [%]"]
    buzzi2010.simulated_wetting(5).head(18).to_csv(path, index=False, header=headers)
    result = run_notebook(f"buzzi2010/{notebook}", data=path)
    assert result.figures[notebook]["stand_in"] == ""
    assert "45 pairs" in result.text  # three specimens of six readings
    assert ("whole specimens left out" in result.text) == notebook.startswith("fig07")


def test_the_lost_digit_changes_the_prose_and_leaves_both_verdicts(run_notebook):
    result = run_notebook("buzzi2010/fig02_r2_map", corrected=True)
    assert "$a$ = 3, $b$ = 1" in " ".join(result.text.split())
    row = result.claims[0]
    assert (row["verdict"], row["verdict_corrected"]) == ("differs", "reproduced")
    # By scipy.stats.linregress on the appendix, with 6.42 and with 16.42.
    assert (row["computed"], row["computed_corrected"]) == ("0.6223", "0.7010")


def test_exponents_that_the_user_sets_are_the_ones_judged(run_notebook):
    result = run_notebook("buzzi2010/fig01_collapse_1d", a=1, b=2)
    assert [(row["quantity"], row["verdict"]) for row in result.claims] == [
        ("1-D: good correlation, as R2", "differs")
    ]
    assert "62%" in result.text  # R2 is 0.6223 by scipy.stats.linregress


@pytest.mark.parametrize(
    ("notebook", "rows", "message"),
    [
        ("buzzi2010/fig09_number_of_tests", 5, "takes 8, not 5"),
        ("buzzi2010/fig10_six_twelve_eighteen", 7, "5 tests in the calibration half, not 4"),
    ],
)
def test_too_few_tests_are_refused_by_name(run_notebook, other_tests, tmp_path, notebook, rows, message):
    pd.read_csv(other_tests).head(rows).to_csv(tmp_path / "few.csv", index=False)
    with pytest.raises(NotebookError, match=message):
        run_notebook(notebook, data=tmp_path / "few.csv")


def test_one_void_ratio_explains_nothing(run_notebook, other_tests, tmp_path):
    pd.read_csv(other_tests).assign(void_ratio=0.7).to_csv(tmp_path / "one.csv", index=False)
    assert "alone explains 0%" in run_notebook("buzzi2010/fig01_collapse_1d", data=tmp_path / "one.csv").text


def test_a_table_that_cannot_join_the_contest_is_not_dropped_silently(run_notebook, other_tests, tmp_path):
    pd.read_csv(other_tests).iloc[:, :3].to_csv(tmp_path / "unmeasured.csv", index=False)
    with pytest.raises(NotebookError, match="No model can be scored"):
        run_notebook("studies/which_model", data=tmp_path / "unmeasured.csv")
