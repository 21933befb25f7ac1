"""The few tests of an ordinary job. The files in cases/ are simulated from laws that give the truths here."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from swelllib import heave, load, read, results
from swelllib.assessment import assess, effects, gap_blocks
from swelllib.models import get, soil_labels
from swelllib.regression import rmse

STRAIN, LIVNEH = get("gp_strain"), get("livneh2012_recommended")


def case(name):
    return load(Path(__file__).with_name("cases") / f"{name}.csv")


@cache
def winner(name):
    rivals = [STRAIN, LIVNEH, get("livneh2012_pi"), get("buzzi2011")]
    return assess(case(name), models=rivals).headlines["swelling_strain"].best.model


def test_one_lean_clay_allows_for_a_fat_one():
    found = heave.estimate(case("fat_clay_profile"), winner("one_soil"))
    assert found.lower < 96 < found.upper and found.predicted > 60


@pytest.mark.parametrize("model_id", ["buzzi2011", "livneh2012_ll"])
def test_an_equation_from_one_clay_gives_no_interval_for_another(tmp_path, model_id):
    tests = case("one_soil")
    results.save(tmp_path / "r.json", read("buzzi2011_table3"), assess(tests, models=[get(model_id)]))
    new = tests.head(3).assign(liquid_limit=[44, 46, 80], plasticity_index=[28, 30, 64])
    found = results.load_model(tmp_path / "r.json").predict(new)
    assert found.predicted.notna().all() and found.upper.isna().tolist() == [False, False, True]
    assert "no interval, since the tests do not show the effect of such a liquid_limit" in found.note[2]


def test_a_property_that_the_process_could_not_use_withholds_its_interval():
    tests = case("zeros").assign(clay_fraction=30.0)
    found = STRAIN.calibrate(tests).predict(tests.head(2).assign(clay_fraction=[31, 60]))
    assert found.upper.isna().tolist() == [False, True]


def test_a_narrow_range_of_plasticity_does_not_run_away():
    assert winner("runaway").predict(case("runaway_new")).predicted[0] == pytest.approx(2, abs=1.5)
    assert heave.estimate(case("runaway_profile"), winner("runaway")).predicted == pytest.approx(60, rel=0.35)


def test_depth_takes_no_share_of_the_loads_effect():
    assert "depth" not in winner("depth").inputs
    for design, truth in (
        (heave.Design(surcharge=60), 164),
        (heave.Design(surcharge=5, founding_depth=2.5), 134),
    ):
        assert heave.estimate(case("depth_profile"), winner("depth"), design).predicted == pytest.approx(
            truth, rel=0.15
        )
    assert "depth" in STRAIN.calibrate(case("depth").assign(depth=np.arange(20) % 3 + 1.0)).inputs


def test_zeros_at_heavy_loads_do_not_bend_the_light_ones():
    found = STRAIN.calibrate(case("zeros")).predict(case("zeros_new")).predicted
    assert found[:3].tolist() == pytest.approx([11.1, 9.3, 6.9], rel=0.15)


@pytest.mark.parametrize("seed", range(5))
def test_swell_never_rises_with_load_even_on_noise(seed):
    draw = np.random.default_rng(seed)
    tests = case("zeros").assign(swelling_strain=draw.normal(4, 2, 20))
    model, loads = STRAIN.calibrate(tests), [0, *np.geomspace(0.5, 5000, 80)]
    for row in (0, 7):
        swell = model.predict(tests.loc[[row] * len(loads)].assign(vertical_stress=loads)).predicted
        assert np.diff(swell).max() <= 1e-9


def test_an_equation_that_rises_with_load_cannot_win():
    tests = case("zeros").eval("swelling_strain = 12 - swelling_strain")
    scores = assess(tests, models=[LIVNEH, get("buzzi2011")]).scores
    assert {s.excluded for s in scores if s.model.fit} == {"it has swell rise with the load"}


@pytest.mark.parametrize(
    ("model_id", "data", "count", "most"),
    [("gp_strain", "buzzi2010_appendix_a", 5, 0.45), ("gp_pressure", "nagaraj1985_table2", 8, 0.6)],
)
def test_a_few_real_tests_beat_their_mean_and_their_intervals_hold(model_id, data, count, most):
    table, model, found = load(data), get(model_id), []
    for seed in range(25):
        order = np.random.default_rng(seed).permutation(len(table))
        known, rest = table.iloc[order[:count]], table.iloc[order[count:]]
        given, truth = model.calibrate(known).predict(rest), rest[model.target]
        ratio = rmse(truth, given.predicted) / rmse(truth, known[model.target].mean())
        found.append([ratio, truth.between(given.lower, given.upper).mean()])
    ratio, held = np.mean(found, axis=0)
    assert ratio < most and held > 0.85


def test_a_sample_is_known_by_its_hole_and_its_reference():
    tests = case("sample_refs")
    score = assess(tests, models=[STRAIN]).scores[0]
    assert score.new_soil.cv_rmse == pytest.approx(2, abs=0.5)
    assert score.model.new_soil(case("sample_refs_new")).all()


def test_specimens_of_one_sample_are_one_soil_after_saving(tmp_path):
    tests = case("zeros").drop(columns=["Soil", "liquid_limit", "plastic_limit", "plasticity_index"])
    tests = tests.assign(Borehole=np.repeat(["BH1", "BH2"], [12, 8]), Sample=np.repeat([*"ABCAB"], 4))
    assert soil_labels(tests).soil.unique().tolist() == ["BH1 A", "BH1 B", "BH1 C", "BH2 A", "BH2 B"]
    results.save(tmp_path / "r.json", read("buzzi2011_table3"), assess(tests, models=[STRAIN]))
    new = pd.DataFrame({"borehole": ["BH2", "BH2", "BH9"], "Sample": ["B", "C", "B"]})
    assert results.load_model(tmp_path / "r.json").new_soil(new).tolist() == [False, True, True]


def test_blocks_of_gaps_are_told_from_scattered_ones():
    table = load("buzzi2011_table3")
    score = assess(table, models=[get("buzzi2011")]).scores[0]
    first, scattered = table.index < 20, np.random.default_rng(0).random(56) < 0.35

    def blocks(**gaps):
        return gap_blocks(
            score, table.assign(**{name: table[name].mask(rows) for name, rows in gaps.items()})
        )

    assert blocks() is None and blocks(water_content=scattered) is None
    assert blocks(water_content=first).nunique() == 2
    assert blocks(water_content=scattered, dry_unit_weight=~scattered).nunique() == 2
    assert blocks(water_content=table.index < 2) is None
    rare = dict.fromkeys(["suction", "fines", "depth", "activity", "gravel", "clay_fraction"], 1.0)
    everywhere = table.assign(**rare)[list(rare)].where(np.indices((2,) * 6).reshape(6, -1).T[:56] > 0)
    assert gap_blocks(score, table.join(everywhere)) is None  # no two rows have the same gaps


def test_a_property_beside_one_specimen_of_each_soil_makes_no_blocks():
    table = case("zeros").pipe(lambda t: t.assign(clay_fraction=t.liquid_limit.mask(t.duplicated("Soil"))))
    table = table.sort_values("clay_fraction")
    assert gap_blocks(assess(table, models=[get("buzzi2011")]).scores[0], table) is None


def test_an_input_that_never_varied_has_no_effect_to_show():
    model = STRAIN.calibrate(case("one_soil"))
    assert "liquid_limit" in set(model.inputs) - {effect.name for effect in effects(model)}
