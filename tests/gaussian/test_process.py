"""The Gaussian process against scikit-learn's, against brute force, and on simulated tests."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics.pairwise import laplacian_kernel

from swelllib import InputError, load
from swelllib._gaussian import Rows, _fitting
from swelllib._gaussian._algebra import Posterior, matern, most_probable, squared_distances, weighted_scatter
from swelllib.assessment import assess, effects, learning_curve, suspects
from swelllib.models import get
from swelllib.models._soils import find_soils
from swelllib.regression import rmse

STRAIN, PRESSURE = get("gp_strain"), get("gp_pressure")


def simulated(soils=8, each=6, seed=0, offset=0.3):
    """Pressures that rise with density and liquid limit, fall with water, and ignore the height."""
    draw, rows = np.random.default_rng(seed), soils * each
    table = pd.DataFrame(
        draw.uniform([12, 13, 15], [30, 18, 25], (rows, 3)),
        columns=["water_content", "dry_unit_weight", "specimen_height"],
    )
    table["soil"] = np.repeat([f"{seed}-{number}" for number in range(soils)], each)
    table["liquid_limit"] = np.repeat(draw.uniform(40, 90, soils), each)
    trend = 0.4 * table.dry_unit_weight - 0.06 * table.water_content + 0.03 * table.liquid_limit - 2
    noise = np.repeat(draw.normal(0, offset, soils), each) + draw.normal(0, 0.1, rows)
    return table.assign(swelling_pressure=np.exp(trend + noise))


@pytest.fixture(scope="module")
def points():
    draw = np.random.default_rng(0)
    x = draw.normal(size=(30, 2))
    return x, np.sin(2 * x[:, 0]) + 0.3 * x[:, 1] + draw.normal(0, 0.1, 30)


@pytest.fixture(scope="module")
def fondjo():
    table = load("fondjo2021_specimens")
    return table, assess(table, models=[PRESSURE]).scores[0]


def test_the_core_finds_the_optimum_and_the_predictions_of_scikit_learn(points):
    x, y = points

    def covariance(logs):
        size, noise, scaled = np.exp(logs[0]), np.exp(logs[3]), x / np.exp(logs[1:3])
        correlation, slope = matern(squared_distances(scaled, scaled))
        return size * correlation + noise * np.eye(30), lambda s: np.hstack(
            [
                size * np.vdot(s, correlation),
                -2 * size * np.diag(weighted_scatter(scaled, s * slope)),
                noise * np.trace(s),
            ]
        )

    theirs = GaussianProcessRegressor(ConstantKernel() * Matern([1, 1], nu=2.5) + WhiteKernel(), alpha=0).fit(
        x, y
    )
    assert most_probable(covariance, y, np.zeros(4), np.inf, (-20, 20)) == pytest.approx(
        theirs.kernel_.theta, abs=0.01
    )
    ours, new = Posterior(covariance(theirs.kernel_.theta)[0], y), x[:5] + 0.3
    assert -ours.cost == pytest.approx(theirs.log_marginal_likelihood_value_)
    mean, variance = ours.predict(theirs.kernel_(new, x), theirs.kernel_.diag(new))
    assert np.array([mean, variance**0.5]) == pytest.approx(np.array(theirs.predict(new, return_std=True)))


@pytest.mark.parametrize("groups", [np.arange(30), np.arange(30) % 7])
def test_closed_form_residuals_are_those_of_leaving_out(points, groups):
    x, y = points
    kernel = Matern(nu=2.5) + WhiteKernel(0.05)
    residuals, variances = Posterior(kernel(x), y).left_out(groups)
    for group in set(groups):
        out = groups == group
        rest = GaussianProcessRegressor(kernel, alpha=0, optimizer=None).fit(x[~out], y[~out])
        mean, spread = rest.predict(x[out], return_std=True)
        assert (residuals[out], variances[out]) == (pytest.approx(y[out] - mean), pytest.approx(spread**2))


def test_the_swelling_model_is_the_one_written_out_with_scikit_learns_kernels():
    table = load("nagaraj1985_table2")[["void_ratio", "liquid_limit", "swelling_pressure"]]
    model = PRESSURE.calibrate(table)
    found, inputs = model.fit.coefficients, table[list(model.inputs)]
    bent, logs = np.arcsinh(10 * inputs / inputs.min()), np.log(table.swelling_pressure)
    steps, scale = (bent - bent.mean()).to_numpy() / [-0.2, 0.3], np.sqrt((29 * logs.var(ddof=0) + 2) / 31)
    x, planes = (
        ((bent - bent.mean()) / bent.std(ddof=0).clip(lower=[0.2, 0.3])).to_numpy(),
        0.5 * steps / scale,
    )
    smooth = Matern([found[f"length of {name}"] for name in inputs], nu=2.5)(x)
    kernel = 1 + 0.6**2 * planes @ planes.T + found["plane"] ** 2 * x @ x.T / 2
    kernel += found["surface"] ** 2 * smooth + found["rough"] ** 2 * laplacian_kernel(x)
    rest = (logs - logs.mean()) / scale - planes.sum(axis=1)
    ridge = KernelRidge(alpha=found["scatter"] ** 2, kernel="precomputed").fit(kernel, rest)
    expected = np.exp(logs.mean() + scale * (planes.sum(axis=1) + ridge.predict(kernel)))
    assert model.predict(table).predicted.tolist() == pytest.approx(expected, rel=1e-3)


def test_the_gradient_is_right_with_soils_sites_and_gaps(fondjo):
    table = fondjo[0].assign(suction=fondjo[0].suction.mask(fondjo[0].index % 4 == 0))
    process = PRESSURE.calibrate(table).fit.process
    search = _fitting.Search(process)
    assert {"tilt of soil", "offset of site", "offset without suction", "gap in suction"} <= set(
        process.settings
    )
    matrix, chain = search(search.centre)
    numeric = approx_fprime(search.centre, lambda logs: Posterior(search(logs)[0], search.values).cost, 1e-6)
    assert chain(Posterior(matrix, search.values).sensitivity) == pytest.approx(numeric, abs=1e-3)


@pytest.mark.parametrize("model_id", ["gp_pressure", "komornik1969"])
def test_the_intervals_that_are_scored_are_those_that_predict_gives(model_id):
    table = simulated(6, 4)
    [score] = [s for s in assess(table, models=[get(model_id)]).scores if s.model.fit]
    for scored, out in ((score, table.index == 7), (score.new_soil, table.soil == "0-2")):
        [without] = [s.model for s in assess(table[~out], models=[get(model_id)]).scores if s.model.fit]
        given = without.predict(table[out])[["predicted", "lower", "upper"]].to_numpy()
        assert scored.tests.loc[out, ["held_out", "lower", "upper"]].to_numpy() == pytest.approx(
            given, rel=1e-4
        )


def test_intervals_cover_known_and_new_soils_across_seeds():
    inside = []
    for seed in range(25):
        table, new = simulated(8, 10, seed), simulated(60, 1, 100 + seed)
        model, later = PRESSURE.calibrate(table[table.index % 2 == 0]), table[table.index % 2 == 1]
        bounds = [model.predict(rows) for rows in (later, new)]
        inside.append(
            [
                r.swelling_pressure.between(b.lower, b.upper).mean()
                for r, b in zip((later, new), bounds, strict=True)
            ]
        )
    assert np.mean(inside, axis=0) == pytest.approx([0.91, 0.91], abs=0.06)


def test_gaps_keep_their_rows_and_widen_their_intervals():
    table, inside = simulated(8, 20), []
    holed = table.assign(dry_unit_weight=table.dry_unit_weight.mask(table.index % 3 == 0))
    for training in (table, holed):  # whether or not it has met a gap before
        model = PRESSURE.calibrate(training[::2])
        whole, lacking = (
            model.predict(rows[1::2]) for rows in (table, table.drop(columns="dry_unit_weight"))
        )
        assert (np.log(lacking.upper / lacking.lower) > 2 * np.log(whole.upper / whole.lower)).all()
        assert lacking.note.str.contains("stands in for dry_unit_weight").all()
        inside.append(table.swelling_pressure[1::2].between(lacking.lower, lacking.upper).mean())
    assert model.fit.rows == 80 and min(inside) > 0.8


def test_a_soil_whose_tests_all_lack_an_input_is_still_learnt_from_them():
    table = simulated(10, 6, offset=0.05)
    odd = table.soil.isin(["0-0", "0-1"])  # from a source with no heights, and with far larger pressures
    table.loc[odd, "specimen_height"], table.loc[odd, "swelling_pressure"] = (
        np.nan,
        table.swelling_pressure * 5,
    )
    ratios = PRESSURE.cross_validate(table) / table.swelling_pressure
    assert np.exp(np.log(ratios[odd]).mean()) == pytest.approx(1, abs=0.1)


def test_a_property_written_beside_a_soils_first_specimen_serves_them_all():
    table = simulated()
    sparse = table.assign(liquid_limit=table.liquid_limit.mask(table.soil.duplicated()))
    expected = PRESSURE.calibrate(table).predict(table).predicted.tolist()
    assert PRESSURE.calibrate(sparse).predict(sparse).predicted.tolist() == pytest.approx(expected)


def test_one_input_is_enough_and_zeros_are_answered_with_no_negative_bound():
    density = np.linspace(13, 18, 30)
    pressure = np.maximum(0, 100 * (density - 14.5) + np.random.default_rng(0).normal(0, 10, 30))
    table = pd.DataFrame({"dry_unit_weight": density, "swelling_pressure": pressure})
    [score] = assess(table).ranking("swelling_pressure")
    assert (len(score.tests), score.verdict, score.tests.lower.min()) == (30, "better", 0)


def test_nothing_measured_after_wetting_is_an_input_and_twins_count_once():
    assert PRESSURE.calibrate(load("nagaraj1985_table1")).inputs == ("void_ratio", "liquid_limit_void_ratio")
    table = (
        simulated()
        .eval("vertical_stress = swelling_pressure")
        .eval("void_ratio = 26.5 / dry_unit_weight - 1")
    )
    inputs = PRESSURE.calibrate(table.assign(swelling_strain=table.swelling_pressure / 50)).inputs
    assert inputs == ("water_content", "dry_unit_weight", "specimen_height", "liquid_limit")


def test_copies_of_tests_do_not_flatter_it():
    table = simulated(4, 5)
    once, twice = (
        assess(rows, models=[PRESSURE]).scores[0]
        for rows in (table, pd.concat([table] * 2, ignore_index=True))
    )
    assert twice.cv_rmse == pytest.approx(once.cv_rmse, rel=1e-3)


def test_effects_have_their_true_signs_and_an_idle_input_seldom_matters():
    found = [{e.name: e for e in effects(PRESSURE.calibrate(simulated(seed=seed)))} for seed in range(10)]
    assert {(f["dry_unit_weight"].direction, f["water_content"].direction) for f in found} == {(1, -1)}
    assert sum(f["specimen_height"].matters for f in found) <= 3
    assert not any(effect.wrong_sign for f in found for effect in f.values())
    turned = simulated().eval("water_content = 42 - water_content")
    assert [e.name for e in effects(PRESSURE.calibrate(turned)) if e.wrong_sign] == ["water_content"]


def test_a_specimen_inside_every_range_can_be_far_from_every_test():
    water = np.linspace(12, 30, 30)
    table = pd.DataFrame(
        {
            "water_content": water,
            "dry_unit_weight": 21 - water / 4 + np.cos(water) / 10,
            "swelling_strain": 30 - water,
        }
    )
    new = pd.DataFrame({"water_content": [20, 14], "dry_unit_weight": [16, 14]})
    assert STRAIN.calibrate(table).predict(new).note.tolist() == ["", "far from every test"]


def test_local_tests_gain_most_where_soils_differ_most():
    gains = []
    for offset in (0.0, 0.6):
        local = assess(simulated(8, 7, offset=offset), "soil", [PRESSURE]).scores[0].local_tests
        assert (local.index.tolist(), local.soils.tolist()) == ([1, 3, 5], [8, 8, 8])
        gains.append(local.before[5] / local.after[5])
    assert gains[0] < 1.3 and gains[1] > 2


def test_the_released_members_of_score_and_model_work(fondjo):
    table, score = fondjo
    model, fit = score.model, score.model.fit
    terms, predicted = model.terms(table), model.predict(table)
    assert (score.kind, score.method, model.missing(table), model.usable(table).all()) == (
        "calibrated",
        "refitted",
        [],
        True,
    )
    assert fit.predict(terms).tolist() == pytest.approx(predicted.predicted.tolist())
    assert fit.prediction_interval(terms)[1].tolist() == pytest.approx(predicted.upper.tolist())
    assert fit.gradient(terms.head(2)).shape == (2, len(fit.coefficients))
    assert model.parameters().eval("lower < estimate < upper").all()
    assert rmse(table.swelling_pressure, model.cross_validate(table, "soil")) == pytest.approx(
        score.new_soil.cv_rmse, rel=1e-3
    )
    assert model.correct(table).fit.coefficients == pytest.approx(fit.coefficients)
    alone = model.predict(table[list(model.inputs)].assign(soil="X", site="Y")).predicted
    assert model.equation(**{name: table[name] for name in model.inputs}) == pytest.approx(alone.to_numpy())
    assert np.isfinite(score.influence(table)).all(axis=None) and not model.outside(table).any(axis=None)
    assert learning_curve(score, table)["model"].is_monotonic_decreasing


def test_a_mistyped_test_is_singled_out():
    table = simulated()
    table.loc[9, "swelling_pressure"] *= 10
    assert suspects(assess(table, "soil", [PRESSURE]).scores[0], table).index.tolist() == [9]


def test_a_large_table_is_sampled_and_still_learnt(monkeypatch):
    monkeypatch.setattr(_fitting, "MOST_TESTS", 120)
    monkeypatch.setattr(_fitting, "MOST_FOR_SETTINGS", 60)
    table = simulated(10, 100)
    table.loc[::40, "specimen_height"] = np.nan  # too rare to be sure of a place among the first 60
    model = PRESSURE.calibrate(table)
    assert (len(model.fit.process.measured), model.fit.rows) == (120, 1000)
    assert np.log(model.predict(table).predicted / table.swelling_pressure).std() < 0.13  # the noise is 0.1


@pytest.mark.parametrize(
    ("use", "message"),
    [
        ("lime", "no column 'lime' to use"),
        ("soil", "row 0 holds '0-0'"),
        ("swelling_pressure", "is being predicted"),
    ],
)
def test_a_further_input_must_be_a_column_of_numbers(use, message):
    with pytest.raises(InputError, match=message):
        assess(simulated(), use=use)


def test_it_says_why_it_cannot_learn():
    table = pd.DataFrame({"water_content": 20.0, "swelling_strain": np.arange(10.0)})
    assert "No input varies" in assess(table).skipped["gp_strain"]
    with pytest.raises(InputError, match="No input varies"):
        replace(STRAIN, use=("water_content",)).calibrate(table)
    with pytest.raises(InputError, match="No input varies"):
        STRAIN.calibrate(table.drop(columns="water_content").assign(specific_gravity=2.7))
    with pytest.raises(InputError, match="target is constant"):
        STRAIN.calibrate(table.assign(water_content=table.index + 15.0, swelling_strain=2.0))
    with pytest.raises(InputError, match="learns from your tests"):
        STRAIN.equation(water_content=20)
    assert assess(table).skipped["gp_pressure"] == "no measured swelling_pressure to learn from"


@pytest.mark.parametrize(
    ("change", "told_by", "count"),
    [
        (lambda t: t, ["soil"], 8),
        (lambda t: t.drop(columns="soil"), ["liquid_limit"], 8),
        (lambda t: t.assign(soil=t.soil.mask(t.soil.duplicated())), ["liquid_limit"], 8),
        (lambda t: t.drop(columns="liquid_limit").rename(columns={"soil": "Borehole"}), ["Borehole"], 8),
        (lambda t: t.assign(soil=t.index.astype(str), liquid_limit=t.index + 40.0), None, None),
        (lambda t: t.assign(soil="A", liquid_limit=60.0), None, None),
    ],
    ids=["named", "shared limits", "named once", "borehole", "all different", "one soil"],
)
def test_soils_are_found_without_being_told(change, told_by, count):
    soils, _ = find_soils(change(simulated()))
    assert (soils and soils.count) == count
    assert soils is None or soils.told_by in (told_by, ["soil"])


def test_a_soil_is_met_by_its_name_or_its_limits_and_not_by_a_name_alone():
    table = simulated().assign(soil=np.repeat(np.arange(8.0), 6))
    model, limit = PRESSURE.calibrate(table), table.liquid_limit[0]
    new = pd.DataFrame(
        {"SOIL": ["0", None, "other", "0", None], "liquid_limit": [limit] * 3 + [2 * limit, limit + 0.1]}
    )
    assert model.new_soil(new).tolist() == [False, False, True, True, True]


@pytest.mark.parametrize(
    "untidy",
    [
        lambda t: t.assign(soil=("s" + t.soil).mask(t.index % 2 == 0, "S" + t.soil)),
        lambda t: t.assign(soil=np.resize(["grey clay", "stiff clay", "brown clay"], len(t))),
        lambda t: t.drop(columns="soil").assign(plastic_limit=t.plastic_limit.mask(t.index % 2 == 0)),
    ],
    ids=["letter case", "descriptions", "gaps in a limit"],
)
def test_untidy_labels_do_not_split_a_soil(untidy):
    codes = find_soils(untidy(simulated().eval("plastic_limit = liquid_limit / 3")))[1]
    assert codes["soil"].tolist() == np.repeat(range(8), 6).tolist()


def test_a_borehole_with_many_soils_is_a_site_and_chance_ties_are_not_soils():
    limits = np.random.default_rng(0).integers(40, 90, 48).astype(float)
    table = simulated().assign(liquid_limit=limits).rename(columns={"soil": "Borehole"})
    assert find_soils(table)[0].columns == {"site": "Borehole"}


def test_noise_in_triplicate_is_no_gain():
    for seed in range(4):
        draw, once = np.random.default_rng(seed), simulated(1, 10, seed).drop(columns="soil")
        table = once.assign(swelling_pressure=draw.lognormal(5, 0.4, 10)).loc[once.index.repeat(3)]
        table = table.assign(swelling_pressure=table.swelling_pressure * draw.lognormal(0, 0.03, 30))
        headline = assess(table.reset_index(drop=True), models=[PRESSURE]).headlines["swelling_pressure"]
        assert headline.choice.ratio > 0.7 and headline.verdict != "better"
        assert headline.best.coverage >= 0.7


def test_a_load_that_nearly_always_equals_the_pressure_is_no_input():
    table = simulated().eval("vertical_stress = 1.01 * swelling_pressure")
    table.loc[3, "vertical_stress"] = 25
    assert "vertical_stress" not in PRESSURE.calibrate(table).inputs


def test_a_column_of_the_users_own_cannot_be_left_out_of_a_prediction():
    model = replace(PRESSURE, use=("lime",)).calibrate(simulated().assign(lime=np.arange(48) % 5))
    with pytest.raises(InputError, match="needs a column for lime"):
        model.predict(simulated())


@pytest.mark.parametrize("model_id", ["gp_pressure", "komornik1969"])
def test_the_typical_intervals_are_those_of_predict(model_id):
    table = simulated(5, 5)
    [score] = [s for s in assess(table, models=[get(model_id)]).scores if s.model.fit]
    middle = table.loc[[score.tests.predicted.sort_values().index[12]]]
    given = score.model.predict(pd.concat([middle, middle.assign(soil="new")])).iloc[:, :3]
    assert score.typical(table).to_numpy() == pytest.approx(given.to_numpy())


def test_a_covariance_that_cannot_be_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        Posterior(np.array([[1.0, 2], [2, 1]]), np.ones(2))


def test_the_first_tests_of_a_large_table_include_several_of_each_soil():
    rows = Rows(np.arange(5000.0)[:, None], np.arange(5000)[:, None] % 1000)
    first = _fitting._sample(rows, np.zeros(5000))[:300]
    assert set(np.unique(first % 1000, return_counts=True)[1]) == {5}
    assert _fitting._sample(rows.take(slice(300)), np.zeros(300)).tolist() == list(range(300))


def test_inputs_may_be_negative_or_all_zero():
    level = np.linspace(-5, 0, 12)
    table = pd.DataFrame({"level": level, "vertical_stress": 0.0, "swelling_strain": 6 + level})
    found = replace(STRAIN, use=("level",)).calibrate(table).predict(table).predicted
    assert found.tolist() == pytest.approx(6 + level, abs=0.1)


def test_a_column_that_repeats_another_is_no_input_and_one_that_never_meets_the_load_is():
    table = (
        simulated()
        .rename(columns={"swelling_pressure": "swelling_strain"})
        .eval("swelling_strain = swelling_strain / 100")
    )
    table = table.assign(suction=1000 / table.water_content, suction_change=1000 / table.water_content)
    half = pd.Series(table.index + 1.0).where(table.index < 24)
    inputs = STRAIN.calibrate(table.assign(vertical_stress=half, depth=half.shift(24))).inputs
    assert "suction_change" not in inputs and {"suction", "depth"} <= set(inputs)


def test_far_is_judged_by_how_far_apart_the_tests_are():
    draw, names = (
        np.random.default_rng(0),
        ["water_content", "liquid_limit", "suction", "clay_fraction", "depth"],
    )
    table = pd.DataFrame(draw.lognormal(3, 1, (60, 5)), columns=names).assign(
        swelling_strain=draw.normal(5, 1, 60)
    )
    assert STRAIN.calibrate(table[:20]).predict(table[20:]).note.str.contains("far from").mean() < 0.1
