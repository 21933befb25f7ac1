"""Fondjo et al. (2021): its tables, its nine models, and its notebooks on other people's data."""

import json
import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from swelllib import InputError, load, models
from swelllib._vocabulary import DATA, NOTEBOOKS
from swelllib.claims import stored_claims
from swelllib.models import fondjo2021
from swelllib.regression import rmse

PATHS = sorted((NOTEBOOKS / "fondjo2021").glob("*.ipynb"))
IDS = [model.id for model in fondjo2021._MODELS]
KGF = 98.0665
CLAY = {  # a density of 1.6 Mg/m3, and round logarithms
    "matric_suction": 1000,
    "water_content": 20,
    "dry_unit_weight": 15.696,
    "max_dry_unit_weight": 15.696,
    "plasticity_index": 100,
    "linear_shrinkage": 5,
    "free_swell_ratio": 2,
    "activity": 2,
    "shrink_swell_index": 5,
    "saturation": 50,
}


def printed(name):
    return pd.read_csv(DATA / f"fondjo2021_{name}.csv", dtype=str, encoding="utf-8")


def stored(key):
    cells = [cell for path in PATHS for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [found[key] for o in outputs if key in (found := o.get("metadata", {}).get("swelllib", {}))]


@pytest.fixture(scope="module")
def specimens():
    return load("fondjo2021_specimens")


def test_specimens_are_the_join_of_the_printed_tables():
    soils = printed("table2").merge(printed("table5").drop(columns="linear_shrinkage [%]"))
    joined = printed("tables6_7").merge(soils, on="soil", validate="many_to_one")
    joined["site"] = joined.soil.str[:3]
    assert len(joined) == 45
    pd.testing.assert_frame_equal(
        printed("specimens").set_index("specimen"), joined.set_index("specimen"), check_like=True
    )


@pytest.mark.parametrize(
    ("model_id", "by_hand"),
    [
        ("erzin2007_low", KGF * (-3.72 + 1.1 + 3.3232 + 0.732)),
        ("erzin2007_high", KGF * (-16.31 + 3.3 + 13.2048 + 2.487)),
        ("adejumo2012", KGF * 10 ** (-5.423 + 1.45 + 4.1008 - 0.336)),
        ("israr2014", 87.2 + 1360 - 915),
        ("tan2016", 1000 * 10 ** (-0.284 + 0.343 - 0.296 - 0.62)),
        ("forouzan2016", 10 ** (14.155 + 0.042 - 11.9504 - 1.26)),
        ("tu2016", 55 + 0.0625 * math.exp(8.4896)),
        ("cantillo2017", math.exp(7.77 - 2.4 + 0.54)),
        ("fondjo2021", 10 ** math.sqrt(-58.5 + 4.974 - 2.558 + 9.3375504 + 56.78 + 3.6 + 0.12)),
    ],
)
def test_equations_match_sums_done_by_hand(model_id, by_hand):
    prediction = models.get(model_id).predict(pd.DataFrame([CLAY])).iloc[0]
    assert prediction.predicted == pytest.approx(by_hand)
    assert ("our estimate" if model_id == "fondjo2021" else "units unconfirmed") in prediction.note


@pytest.mark.parametrize("model_id", IDS)
def test_refitting_an_equations_own_answers_returns_its_coefficients(model_id):
    model, generator = models.get(model_id), np.random.default_rng(0)
    table = pd.DataFrame({name: value * generator.uniform(0.95, 1.05, 30) for name, value in CLAY.items()})
    table["swelling_pressure"] = model.predict(table).predicted
    refit = model.calibrate(table).parameters().estimate.to_dict()
    assert refit == pytest.approx(dict(model.coefficients), rel=1e-6)


@pytest.mark.parametrize(
    ("model_id", "change", "reason"),
    [
        ("fondjo2021", {"plasticity_index": 10}, "comes out negative"),
        ("fondjo2021", {"free_swell_ratio": 400}, "infinite"),
        ("fondjo2021", {"matric_suction": 0}, "matric_suction must be above zero"),
        ("erzin2007_low", {"matric_suction": 0}, "matric_suction must be above zero"),
        ("erzin2007_high", {"dry_unit_weight": 11}, "negative"),
        ("israr2014", {"water_content": 10}, "negative"),
    ],
)
def test_a_row_with_no_answer_is_empty_and_says_why(model_id, change, reason):
    prediction = models.get(model_id).predict(pd.DataFrame([CLAY | change, CLAY]))
    assert prediction.predicted.isna().tolist() == [True, False]
    assert reason in prediction.note[0]


def test_erzin_takes_the_total_suction_where_there_is_one():
    table = pd.DataFrame([CLAY] * 2).assign(suction=[10_000, np.nan])
    total, matric = models.get("erzin2007_high").predict(table).predicted
    assert matric == pytest.approx(KGF * (-16.31 + 3.3 + 13.2048 + 3 * 0.829))
    assert total == pytest.approx(KGF * (-16.31 + 3.3 + 13.2048 + 4 * 0.829))


def test_a_refit_of_erzin_means_the_same_without_the_total_suction(specimens):
    refit = models.get("erzin2007_high").calibrate(specimens)
    without = refit.predict(specimens.drop(columns="suction"))
    np.testing.assert_allclose(without.predicted, refit.predict(specimens).predicted)


def test_ranges_are_those_of_the_specimens(specimens):
    model = models.get("fondjo2021")
    assert model.ranges == {name: (specimens[name].min(), specimens[name].max()) for name in model.inputs}


def test_refit_agrees_with_statsmodels(specimens):
    s = specimens
    terms = [np.log10(s.matric_suction), s.water_content, s.dry_unit_weight, np.log10(s.plasticity_index)]
    design = sm.add_constant(np.column_stack([*terms, s.linear_shrinkage, 10**s.free_swell_ratio]))
    expected = sm.OLS(np.log10(s.swelling_pressure.to_numpy()) ** 2, design).fit()
    found = models.get("fondjo2021").calibrate(s).parameters()
    np.testing.assert_allclose(found, np.column_stack([expected.params, expected.conf_int()]), rtol=1e-6)


@pytest.mark.parametrize(("by", "error"), [("soil", 57.3), ("site", 104.2)])
def test_held_out_errors_match_an_independent_computation(specimens, by, error):
    predicted = models.get("fondjo2021").cross_validate(specimens, by)
    assert rmse(specimens.swelling_pressure, predicted) == pytest.approx(error, abs=0.05)


def test_the_squared_logarithm_tells_small_pressures_from_large():
    scale, pressures = models.get("fondjo2021").form.scale, np.array([0.1, 1, 10, 1000])
    np.testing.assert_allclose(scale.forward(pressures), [-1, 0, 1, 9])
    np.testing.assert_allclose(scale.inverse(np.array([-1, 0, 1, 9])), pressures)


@pytest.mark.parametrize(
    ("function", "arguments", "name"),
    [
        (fondjo2021.surcharge_pressure, (-1, 10, 50), "mass"),
        (fondjo2021.surcharge_pressure, (1, 10, 0), "diameter"),
        (fondjo2021.filter_paper_suction, (0.1, 0), "paper_mass"),
        (fondjo2021.swelling_pressure, (0, 20, 16, 40, 8, 2), "matric_suction"),
    ],
)
def test_impossible_input_is_named(function, arguments, name):
    with pytest.raises(InputError, match=name):
        function(*arguments)


def test_every_item_is_covered_once_and_every_figure_has_its_image():
    counts = {"Fig.": 26, "Table": 7, "Eq.": 13}
    items = [f"{kind} {number}" for kind, count in counts.items() for number in range(1, count + 1)]
    assert Counter(row["item"] for rows in stored("coverage") for row in rows) == Counter(items)
    numbers = sorted(int(name[3:5]) for name in stored("figure") if name.startswith("fig"))
    assert numbers == list(range(1, 27))


def test_the_ledger_holds_each_misprint_once():
    claims = pd.DataFrame([row for rows in stored("claims") for row in rows])
    differing = claims[claims.verdict == "differs"]["item"].value_counts()
    assert (differing["Eq. 9"], differing["Table 5"]) == (1, 1)


def test_the_errata_mend_the_rows_that_they_touch():
    claims = pd.DataFrame([row for rows in stored("claims") for row in rows])
    mended = claims.query("verdict == 'differs' and verdict_corrected in ['reproduced', 'close']")
    assert sorted(mended["item"]) == ["Eq. 9", "Fig. 14", "Fig. 19", "Fig. 25", "Section 3.1"]
    ratio = mended.set_index("item").loc["Fig. 25"]
    assert (round(float(ratio.computed), 1), float(ratio.computed_corrected)) == (11.0, 1.29)


def test_fig_25_follows_the_erratum_and_its_ledger_does_not_change(run_notebook):
    run = run_notebook("fondjo2021/fig24-26_other_models", corrected=True)
    assert "Eq. 7 with one more zero | 0.48 | 1.29" in run.text
    assert run.claims in stored("claims")


def test_the_main_conclusion_gives_every_measure_and_does_not_rest_on_three_sites():
    found = {
        row["quantity"].split(",")[0]: row
        for rows in stored("claims")
        for row in rows
        if row["item"] == "Section 5"
    }
    site = found["on a site left out"]
    assert (round(float(site["computed"]), 2), round(float(site["computed_mae"]), 2)) == (0.53, 0.45)
    assert (found["on tests left out"]["verdict"], site["verdict"]) == ("reproduced", "not_checkable")


def test_table_4_nearly_returns_without_the_three_lowest_suctions(specimens):
    kept = specimens.drop(specimens.matric_suction.nsmallest(3).index)
    refit = models.get("fondjo2021").calibrate(kept).parameters().estimate
    assert list(refit[:6]) == pytest.approx([-58.50, 1.658, -0.1279, 0.5949, 28.39, 0.720], rel=0.1)


def test_the_warnings_about_proportional_and_oversaturated_tests_stay_on_other_data(run_notebook, tmp_path):
    printed("specimens").query("site != 'WKS'").to_csv(path := tmp_path / "two_sites.csv", index=False)
    run = run_notebook("fondjo2021/paper", data=str(path))
    assert "In 4 of the 6 soils, the pressures are a fixed multiple" in run.text
    assert "more water than their pores have room for: 13" in run.text
    assert not any(figure["headline"] for figure in run.figures.values())


def test_the_note_on_fig_23_gives_the_correlation_without_the_last_term():
    tests = load("fondjo2021_specimens")
    side = -58.50 + 1.658 * np.log10(tests.matric_suction) - 0.1279 * tests.water_content
    side += 0.5949 * tests.dry_unit_weight + 28.39 * np.log10(tests.plasticity_index)
    side += 0.720 * tests.linear_shrinkage
    squared = 100 * (10 ** np.sqrt(side)).corr(tests.swelling_pressure) ** 2
    assert any(f"without the last term, {squared:.2f};" in note for note in stored_claims().note)
