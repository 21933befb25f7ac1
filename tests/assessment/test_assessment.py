"""Scores against statsmodels, and against simulations whose truth is known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from swelllib import InputError, load
from swelllib.assessment import assess, doubtful_signs, effects, learning_curve
from swelllib.models import catalogue, get, livneh2012

BUZZI = [get("buzzi2010_1d")]


@pytest.fixture(scope="module")
def appendix():
    return load("buzzi2010_appendix_a")


@pytest.fixture(scope="module")
def fondjo():
    return load("fondjo2021_specimens")


def score(assessment, model_id, kind="calibrated"):
    [found] = [s for s in assessment.scores if (s.model.id, s.kind) == (model_id, kind)]
    return found


def buzzi_ols(table):
    logs = np.log(np.column_stack([1 / table.void_ratio, table.suction / table.vertical_stress]))
    return sm.OLS(table.swelling_strain.to_numpy(), sm.add_constant(logs)).fit()


def test_errors_and_influence_agree_with_statsmodels(appendix):
    found, reference = score(assess(appendix, models=BUZZI), "buzzi2010_1d"), buzzi_ols(appendix)
    influence, strain = reference.get_influence(), appendix.swelling_strain
    assert found.r2 == pytest.approx(reference.rsquared)
    assert found.cv_rmse == pytest.approx(np.sqrt(np.mean(influence.resid_press**2)))
    assert found.baseline_rmse == pytest.approx(strain.std(ddof=0) * 36 / 35)
    assert found.influence(appendix).residual.tolist() == pytest.approx(influence.resid_studentized_external)
    assert found.influence(appendix).cooks_distance.tolist() == pytest.approx(influence.cooks_distance[0])


def test_held_out_intervals_come_from_a_fit_without_the_row(appendix):
    found = score(assess(appendix, models=BUZZI), "buzzi2010_1d")
    row = buzzi_ols(appendix).model.exog[[11]]
    bounds = buzzi_ols(appendix.drop(11)).get_prediction(row).conf_int(obs=True, alpha=0.1)[0]
    assert found.tests.loc[11, ["lower", "upper"]].tolist() == pytest.approx(bounds)


def test_every_model_is_either_scored_or_skipped_with_its_missing_columns(appendix):
    found = assess(appendix)
    assert sorted([*found.skipped, *{s.model.id for s in found.scores}]) == sorted(
        [*(m.id for m in catalogue()), "gp_strain", "gp_volumetric", "gp_pressure"]
    )
    assert found.skipped["buzzi2011"] == "no column for dry_unit_weight, water_content"
    assert found.table()[["id", "kind"]].to_numpy().tolist() == [
        ["gp_strain", "calibrated"],
        ["buzzi2010_1d", "calibrated"],
        ["buzzi2010_1d", "published"],
    ]


@pytest.mark.parametrize(("group", "error"), [("soil", 57.3), ("site", 104.2)])
def test_whole_groups_are_left_out(fondjo, group, error):
    found = score(assess(fondjo, group, [get("fondjo2021")]), "fondjo2021")
    others = {label: fondjo.swelling_pressure[fondjo[group] != label].mean() for label in fondjo[group]}
    assert found.cv_rmse == pytest.approx(error, abs=0.05)
    assert found.tests.baseline.tolist() == pytest.approx(fondjo[group].map(others).tolist())
    assert found.verdict == {"soil": "better", "site": "too few"}[group]


@pytest.mark.parametrize(
    ("labels", "message"),
    [(None, "no column 'soil'"), (["A"] * 36, "same in every row"), ([None, *"A" * 35], "same in every row")],
)
def test_a_group_that_cannot_be_left_out_is_refused(appendix, labels, message):
    with pytest.raises(InputError, match=message):
        assess(appendix.assign(soil=labels) if labels else appendix, "soil")


def test_a_model_meets_the_baseline_on_its_own_rows_and_counts_the_rest(appendix):
    table = appendix.copy()
    table.loc[:2, "vertical_stress"], table.loc[3:4, "suction"], table.loc[5, "swelling_strain"] = (
        0,
        None,
        None,
    )
    for found in assess(table, models=BUZZI).scores:
        assert found.left_out == {
            "vertical_stress must be above zero": 3,
            "suction is missing": 2,
            "swelling_strain is missing": 1,
        }
        assert found.baseline_rmse == pytest.approx(table.swelling_strain[6:].std(ddof=0) * 30 / 29)


def test_a_zero_pressure_is_left_out_of_a_logarithmic_fit_only(fondjo):
    table = fondjo.assign(swelling_pressure=fondjo.swelling_pressure.where(fondjo.index > 0, 0))
    found = assess(table, "soil", [get("komornik1969")])
    assert len(score(found, "komornik1969", "published").tests) == 45
    assert score(found, "komornik1969").left_out == {
        "swelling_pressure is too small for the fit's logarithm": 1
    }


def test_one_soil_is_corrected_and_the_note_says_why(fondjo):
    soil, model = fondjo[fondjo.soil == "BLS-A"], get("komornik1969")
    found = score(assess(soil, models=[model]), model.id)
    line = np.polyfit(np.log10(model.predict(soil).predicted), np.log10(soil.swelling_pressure), 1)
    assert (found.method, found.verdict, found.model.caveat) == ("corrected", "too few", model.caveat)
    assert "Every test has the same liquid_limit. Constant" in found.note
    assert found.model.parameters().estimate[["slope", "intercept"]].tolist() == pytest.approx(line)


def test_a_refit_that_fails_only_in_a_fold_is_corrected(fondjo):
    found = score(assess(fondjo.head(10), "soil", [get("komornik1969")]), "komornik1969")
    assert found.method == "corrected"
    assert "left out" in found.note


@pytest.mark.parametrize(
    ("rows", "methods"),
    [(1, {"published"}), (3, {"published"}), (5, {"published", "corrected"}), (6, {"published", "refitted"})],
)
def test_few_tests_get_what_they_can_support(appendix, rows, methods):
    scores = assess(appendix.head(rows), models=BUZZI).scores
    assert {s.method for s in scores} == methods
    assert {s.verdict for s in scores} == {"too few"}
    assert ("Not calibrated. Too few rows" in scores[0].note) == (rows < 4)


def test_one_calibration_is_ranked_once(fondjo):
    found = assess(fondjo, "soil", [get("erzin2007_low"), get("erzin2007_high")])
    assert score(found, "erzin2007_high").same_as == "erzin2007_low"
    assert [s.kind for s in found.ranking("swelling_pressure")] == ["calibrated", "published", "published"]


def test_a_lucky_model_on_a_few_rows_does_not_rank_first():
    table = load("buzzi2011_table3").assign(void_ratio=0.7)
    exact = np.exp((table.swelling_strain + 15.15) / 3.9) * 0.7**3 * table.vertical_stress
    ranking = assess(table.assign(suction=exact.head(3))).ranking("swelling_strain")
    assert (ranking[0].model.id, ranking[-1].model.id) == ("gp_strain", "buzzi2010_1d")
    assert ranking[-1].ratio < 1e-6
    assert ranking[-1].excluded == "it answers only 3 of the 56 tests"


def test_without_measurements_there_are_predictions_and_no_ranking(appendix):
    found = assess(appendix.drop(columns="swelling_strain"))
    assert found.targets == []
    assert found.scores[0].tests.predicted[0] == pytest.approx(3.9 * np.log(3100 / 400 / 0.54**3) - 15.15)


def test_noise_seldom_beats_the_baseline(appendix):
    draw = np.random.default_rng(0)
    tables = [appendix.head(12).assign(swelling_strain=draw.normal(5, 3, 12)) for _ in range(60)]
    refits = [score(assess(table, models=BUZZI), "buzzi2010_1d") for table in tables]
    assert sum(s.ratio < 1 for s in refits) >= 4  # a bare comparison of errors would be fooled
    assert sum(s.verdict == "better" for s in refits) <= 3


def test_intervals_calibrated_by_group_cover_new_soils():
    model, draw = get("komornik1969"), np.random.default_rng(0)

    def soils(number, each):
        table = livneh2012.simulate(number * each, seed=int(draw.integers(2**31)))
        table["soil"], table["liquid_limit"] = (
            table.index // each,
            np.repeat(draw.uniform(40, 80, number), each),
        )
        error = np.repeat(draw.normal(0, 0.2, number), each) + draw.normal(0, 0.05, len(table))
        return table.assign(swelling_pressure=model.predict(table).predicted * 10**error)

    inside = []
    for _ in range(60):
        known, new = soils(6, 8), soils(100, 1)
        fits = {
            "by soil": score(assess(known, "soil", [model]), model.id).model,
            "plain": model.calibrate(known),
        }
        bounds = {name: fit.predict(new) for name, fit in fits.items()}
        inside.append(
            {name: new.swelling_pressure.between(b.lower, b.upper).mean() for name, b in bounds.items()}
        )
    covered = pd.DataFrame(inside).mean()
    assert covered["plain"] < 0.8
    assert 0.87 <= covered["by soil"] <= 0.96


def test_an_equation_learns_down_to_the_scatter_of_its_own_law():
    draw = np.random.default_rng(0)
    table = pd.DataFrame(
        {"activity": draw.uniform(0.6, 1.8, 200), "water_content": draw.uniform(20, 30, 200)}
    )
    table["swelling_pressure"] = 100 * table.activity + 10 * table.water_content + draw.normal(0, 5, 200)
    curve = learning_curve(assess(table, models=[get("israr2014")]).scores[0], table)["model"]
    assert curve.iloc[-1] == pytest.approx(5, rel=0.15) and curve.iloc[0] > 1.2 * curve.iloc[-1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, table: assess(pd.concat([table, table])), "index repeats"),
        (lambda s, table: doubtful_signs(s.model), "not a calibrated equation"),
        (lambda s, table: effects(s.model), "not a calibrated Gaussian process"),
        (lambda s, table: learning_curve(s, table), "does not learn"),
        (lambda s, table: s.influence(table), "no row has any influence"),
    ],
)
def test_what_does_not_apply_is_refused(appendix, call, message):
    with pytest.raises(InputError, match=message):
        call(assess(appendix.head(3), models=BUZZI).scores[0], appendix)


def test_one_measured_group_cannot_be_left_out(fondjo):
    table = fondjo.assign(swelling_pressure=fondjo.swelling_pressure.where(fondjo.site == fondjo.site[0]))
    [found] = assess(table, "site", [get("cantillo2017")]).scores
    assert found.note.startswith("Not calibrated. Cross-validation needs at least two")


def test_a_refit_that_runs_away_is_not_scored(fondjo):
    table = fondjo.assign(liquid_limit=fondjo.liquid_limit.mask(fondjo.index == 3, 9999))
    [found] = assess(table, models=[get("komornik1969")]).scores
    assert "unstable" in found.note


def test_the_mean_stands_in_for_a_soil_that_cannot_be_left_out(fondjo):
    found = score(assess(fondjo.head(10), models=[get("komornik1969")]), "komornik1969").new_soil
    means = fondjo.swelling_pressure[5:10].mean(), fondjo.swelling_pressure[:5].mean()
    assert found.tests.held_out.tolist() == pytest.approx(np.repeat(means, 5))
    assert found.note.endswith("The mean stands in there.")
