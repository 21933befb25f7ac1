"""The choice of a winner, and the error that is quoted for it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import wilcoxon

from swelllib import load
from swelllib._vocabulary import QUANTITIES
from swelllib.assessment import assess, beyond_published, published_ranges, repeated_rows, spread
from swelllib.assessment._score import signed_rank_chance
from swelllib.models import get
from swelllib.regression import rmse

FORMS = [get(name) for name in ("cantillo2017", "adejumo2012", "komornik1969", "fondjo2021")]


@pytest.fixture(scope="module")
def fondjo():
    return load("fondjo2021_specimens")


@pytest.mark.parametrize("group", ["soil", None])
def test_the_headline_error_is_that_of_holding_the_contest_without_each_fold(fondjo, group):
    table = fondjo if group else fondjo[::2].drop(columns=["soil", "site"])
    predicted, winners = pd.Series(np.nan, table.index), set()
    for _, out in table.groupby(table[group] if group else table.index):
        rest = table.drop(out.index)
        errors = {model: rmse(rest.swelling_pressure, model.cross_validate(rest, group)) for model in FORMS}
        winners.add(winner := min(errors, key=errors.get))
        predicted[out.index] = winner.calibrate(rest).predict(out).predicted
    headline = assess(table, group, FORMS).headlines["swelling_pressure"]
    assert len(winners) > 1
    assert headline.choice.cv_rmse == pytest.approx(rmse(table.swelling_pressure, predicted))
    assert headline.choice.cv_rmse > headline.best.cv_rmse


def test_on_a_new_site_the_simple_form_wins_and_not_the_papers_own_equation(fondjo):
    found = assess(fondjo, "site")
    best = found.headlines["swelling_pressure"].best
    assert (best.model.id, best.kind, round(best.cv_rmse)) == ("cantillo2017", "calibrated", 59)
    [own] = [s for s in found.scores if (s.model.id, s.kind) == ("fondjo2021", "published")]
    assert own.cv_rmse < best.cv_rmse and "own tests" in own.excluded


def test_own_tests_are_known_by_their_values_only(fondjo):
    def excluded(table):
        return [s.excluded for s in assess(table, "soil", FORMS[3:]).scores if s.kind == "published"] != [""]

    assert excluded(fondjo.round({"swelling_pressure": 0})[::-1])
    assert not excluded(fondjo.eval("swelling_pressure = 1.05 * swelling_pressure"))


def test_an_exact_model_on_a_third_of_the_tests_is_not_the_headline():
    table = load("buzzi2011_table3")[::2].assign(void_ratio=0.7)
    exact = np.exp((table.swelling_strain + 15.15) / 3.9) * 0.7**3 * table.vertical_stress
    found = assess(table.assign(suction=exact[::3]), models=[get("buzzi2010_1d"), get("buzzi2011")])
    assert found.headlines["swelling_strain"].best.model.id == "buzzi2011"
    assert min(score.cv_rmse for score in found.scores if score.excluded) < 1e-6


def test_rivals_are_ranked_on_the_same_tests(fondjo):
    table = fondjo.assign(dry_unit_weight=fondjo.dry_unit_weight.mask(fondjo.swelling_pressure > 690))
    narrow, wide = (
        next(s for s in assess(table, "soil", FORMS[:2]).scores if s.model.id == name and s.model.fit)
        for name in ("adejumo2012", "cantillo2017")
    )
    means = {soil: table.swelling_pressure[table.soil != soil].mean() for soil in table.soil}
    filled = narrow.tests.held_out.reindex(table.index).fillna(table.soil.map(means))
    assert narrow.overall_rmse == pytest.approx(rmse(table.swelling_pressure, filled))
    assert narrow.cv_rmse < wide.cv_rmse == wide.overall_rmse < narrow.overall_rmse


def test_pure_noise_is_not_called_a_gain(fondjo):
    draw, lucky, called = np.random.default_rng(0), 0, 0
    for _ in range(30):
        table = fondjo.sample(12, random_state=draw).assign(swelling_pressure=draw.lognormal(5, 0.5, 12))
        found = assess(
            table[
                ["water_content", "dry_unit_weight", "liquid_limit", "plasticity_index", "swelling_pressure"]
            ].assign(liquid_limit=draw.uniform(50, 80, 12))
        )
        lucky += min(score.ratio for score in found.scores) < 1
        called += "better" in (found.headlines["swelling_pressure"].verdict, found.scores[0].verdict)
    assert lucky >= 8  # a bare comparison of errors would often be fooled
    assert called <= 1


def test_a_test_with_no_group_is_counted_as_left_out(fondjo):
    score = assess(fondjo.assign(soil=fondjo.soil.mask(fondjo.index < 2, " ")), "soil", FORMS[:1]).scores[0]
    assert (len(score.tests), score.left_out) == (43, {"soil is empty": 2})


def test_a_column_of_zeros_is_not_ranked_against(fondjo):
    found = assess(fondjo.assign(swelling_pressure=0.0), models=FORMS)
    assert (found.targets, found.headlines, {s.kind for s in found.scores}) == ([], {}, {"published"})


@pytest.mark.parametrize("count", [5, 9, 30, 50, 51, 200])
def test_the_signed_rank_test_is_scipys(count):
    gains = np.random.default_rng(count).normal(0.3, 1, count)
    for values in (gains, *[gains.round(1)] * (not 13 < count <= 60)):  # between, SciPy approximates ties
        expected = wilcoxon(values, alternative="greater").pvalue
        assert signed_rank_chance(pd.Series(values)) == pytest.approx(expected)


def test_repeats_far_soils_and_the_spread_of_published_models():
    table = pd.DataFrame({"liquid_limit": [60, 60, 500], "water_content": 20, "swelling_strain": [2, 2, 9]})
    assert repeated_rows(table, "swelling_strain").tolist() == [1]
    assert beyond_published(table).any(axis="columns").tolist() == [False, False, True]
    soil = pd.DataFrame({"liquid_limit": [60.0], "water_content": 20.0, "dry_unit_weight": 1.5 * 9.81})
    scores = assess(soil, models=[get("komornik1969"), get("vijayvergiya1973_pressure_water")]).scores
    assert spread(scores) == pytest.approx((67.8, 95.76 * 10 ** (3.6 / 12)), rel=1e-3)
    alone = pd.concat([soil, soil.assign(dry_unit_weight=np.nan)], ignore_index=True)
    assert spread(assess(alone, models=[s.model for s in scores]).scores) == spread(scores)


def test_a_lean_clay_is_judged_by_its_liquid_limit():
    lean = {"liquid_limit": 45, "plastic_limit": 35, "plasticity_index": 10, "water_content": 20}
    assert not beyond_published(pd.DataFrame([lean | {"dry_unit_weight": 15}])).any(axis=None)
    assert set(published_ranges().index) <= set(QUANTITIES)


def test_on_too_few_tests_only_the_process_can_win(fondjo):
    assert assess(fondjo[::7], models=[*FORMS, get("gp_pressure")]).headlines["swelling_pressure"].rivals == 1


def test_no_model_is_better_unless_the_choosing_is(fondjo):
    found = assess(fondjo.sample(10, random_state=2).drop(columns=["soil", "site"]), models=FORMS)
    best = found.headlines["swelling_pressure"].best
    assert (best.verdict, replace(best, significance=0.05).verdict) == ("unclear", "better")


def test_a_fold_does_not_choose_an_equation_that_rises_with_the_load():
    table, draw = load("buzzi2011_table3")[::5], np.random.default_rng(12)
    table["swelling_strain"] = 15 - 0.4 * table.water_content + draw.normal(0, 1, len(table))
    rivals, predicted = [get("buzzi2011"), get("buzzi2010_1d")], []
    table = table.assign(void_ratio=0.7, suction=1000.0)
    for row in table.index:
        winner = assess(table.drop(row), models=rivals).headlines["swelling_strain"].best.model
        predicted.append(winner.predict(table).predicted[row])
    choice = assess(table, models=rivals).headlines["swelling_strain"].choice
    assert choice.tests.held_out.tolist() == pytest.approx(predicted)
