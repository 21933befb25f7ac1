"""results.json, `swelllib predict` and `swelllib models`."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from swelllib import InputError, read, results
from swelllib._vocabulary import DATA
from swelllib.assessment import assess
from swelllib.models import catalogue, get, livneh2012
from swelllib.reports import _heave

# Written by the first release, from simulated tests. Never regenerate it: users hold files like it.
FORMAT_1 = Path(__file__).parent / "format_1"
STORED = FORMAT_1 / "results.json"


@pytest.fixture(scope="module")
def simulated():
    return read(FORMAT_1 / "simulated.csv").table


def stored():
    return json.loads(STORED.read_text(encoding="utf-8"))


def saved(folder, table, model_ids, group=None):
    path = folder / "results.json"
    results.save(path, read("buzzi2010_appendix_a"), assess(table, group, map(get, model_ids)))
    return path


def csv(run):
    assert run.returncode == 0, run.stderr
    return pd.read_csv(io.StringIO(run.stdout))


@pytest.mark.parametrize("entry", stored()["models"], ids=lambda entry: entry["id"])
def test_a_format_1_calibration_still_gives_the_error_that_it_recorded(simulated, entry):
    model = results.load_model(STORED, entry["id"])
    rows = simulated[model.usable(simulated, corrected=model.corrected)]
    errors = model.predict(rows).predicted - rows[model.target]
    assert len(rows) == entry["rows_used"]
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(entry["rmse"], rel=1e-6)


def test_a_format_1_file_gives_the_intervals_of_statsmodels(simulated):
    design = sm.add_constant(simulated[["liquid_limit", "water_content", "dry_unit_weight"]])
    reference = sm.OLS(np.log10(simulated.swelling_pressure), design).fit().get_prediction(design)
    expected = 10 ** reference.summary_frame(alpha=0.1)[["mean", "obs_ci_lower", "obs_ci_upper"]].to_numpy()
    found = results.load_model(STORED, "komornik1969").predict(simulated)
    assert found[["predicted", "lower", "upper"]].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize("model_id", ["buzzi2011", "komornik1969", "livneh2012_ll"])
def test_saved_intervals_cover_87_to_93_percent_of_new_tests(tmp_path, model_id):
    """A log trend, a logarithmic pressure and a curve, each calibrated 40 times on 25 tests."""
    model, draw, inside = get(model_id), np.random.default_rng(1), []
    for seed in range(40):
        table = livneh2012.simulate(425, seed=seed)
        truth, noise = model.predict(table).predicted, draw.normal(0, 1, len(table))
        table[model.target] = (
            truth * 10 ** (0.15 * noise) if model_id == "komornik1969" else truth + 0.5 * noise
        )
        loaded, new = results.load_model(saved(tmp_path, table.head(25), [model_id])), table.tail(400)
        bounds = loaded.predict(new)
        inside.append(new[model.target].between(bounds.lower, bounds.upper).mean())
    assert 0.87 <= np.mean(inside) <= 0.93


def test_a_calibration_by_group_survives_saving_and_sorted_keys(tmp_path):
    table = read("fondjo2021_specimens").table
    path = saved(tmp_path, table, ["fondjo2021"], "site")
    path.write_text(json.dumps(json.loads(path.read_bytes()), sort_keys=True), encoding="utf-8")
    [before] = [s.model for s in assess(table, "site", [get("fondjo2021")]).scores if s.model.fit]
    both = pd.concat([table, table.assign(site="elsewhere")], keys=["met", "new"])
    after, numbers = results.load_model(path).predict(both), ["predicted", "lower", "upper"]
    pd.testing.assert_frame_equal(after[numbers], before.predict(both)[numbers])
    plain = get("fondjo2021").calibrate(table).predict(table).upper
    assert after.upper["met"].tolist() == pytest.approx(plain.tolist())
    assert (after.upper["new"] > plain).all()
    assert after.note.str.contains("too few tests or groups").all()


def test_missing_and_infinite_numbers_become_null(tmp_path):
    results.save(
        tmp_path / "r.json", read("buzzi2010_appendix_a"), found={"x": np.array([np.nan, np.inf, 1])}
    )
    assert json.loads((tmp_path / "r.json").read_bytes())["found"] == {"x": [None, None, 1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 1, "mod', "is damaged"),
        ("[1]", "is not the results.json"),
        ('{"format_version": 1, "exponents": {}}', "is not the results.json"),
        ('{"format_version": 4}', "Upgrade swelllib"),
        ('{"format_version": 1, "models": 3}', "is damaged"),
        ('{"format_version": 1, "models": [], "skipped": []}', "no calibration of any model"),
        (None, "cannot be opened"),
    ],
)
def test_a_file_that_is_not_usable_results_is_named(tmp_path, text, message):
    if text:
        (tmp_path / "mine.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"^mine.json .*{message}"):
        results.load_model(tmp_path / "mine.json")


@pytest.mark.parametrize("model_id", ["buzzi2010_1d", "livneh2012_ll"])
@pytest.mark.parametrize(
    "damage",
    [
        {"values": [1.0]},
        {"covariance": None},
        {"residual_sd": None},
        {"residual_sd": -1},
        {"terms": ["x", "y"]},
        {"unlearnt": {"liquid_limit": [None, 60]}},
        {"coefficients": ["intercept"], "values": [1.0], "covariance": [[1.0]]},
        {"group_error": [1.0, 1]},
        {"group_error": [1.0, 1e99]},
        {"residual_sd": 1e200},
        {"residual_sd": 10**400},
    ],
)
def test_a_damaged_calibration_is_refused(tmp_path, model_id, damage):
    record = stored()
    next(entry for entry in record["models"] if entry["id"] == model_id)["fit"].update(damage)
    (tmp_path / "r.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match="is damaged"):
        results.load_model(tmp_path / "r.json", model_id)


def test_a_model_that_was_not_calibrated_gets_the_reason_and_the_choices(tmp_path):
    path = saved(tmp_path, read("buzzi2010_appendix_a").table, ["buzzi2010_1d", "buzzi2010_3d"])
    with pytest.raises(InputError, match=r"no column for confining_pressure\). It has buzzi2010_1d"):
        results.load_model(path, "buzzi2010_3d")
    with pytest.raises(InputError, match="several targets"):
        results.load_model(STORED)


def test_predict_keeps_every_row_and_says_what_is_wrong_with_it(cli, tmp_path):
    rows = [
        "id,e0,suction [MPa],vertical stress [kPa]",
        "=1+1,0.5,1,8",
        "B,0.5,,8",
        "C,0.5,1,0",
        "D,0.5,20,8",
    ]
    (tmp_path / "new.csv").write_text("\n".join(rows), encoding="utf-8")
    run = cli("predict", tmp_path / "new.csv", "--model", "buzzi2010_1d")
    table, strain = csv(run), 3.9 * np.log(1000) - 15.15
    assert table["id"].tolist() == ["'=1+1", "B", "C", "D"]
    assert list(table)[-4:-1] == [f"{name}_swelling_strain [%]" for name in ("predicted", "lower", "upper")]
    assert table.iloc[0, -4:-1].tolist() == pytest.approx([strain, strain - 2.4, strain + 2.4], abs=0.005)
    assert ",11.79,9.39,14.19," in run.stdout
    assert table.iloc[1:3, -4:-1].isna().all(axis=None)
    assert table.note[1:3].tolist() == ["suction is missing", "vertical_stress must be above zero"]
    assert table.note[3].startswith("suction is outside the calibrated range (1000 to 9400 kPa)")
    assert get("buzzi2010_1d").caveat in table.note[0]
    assert "2 of 4 rows have no answer" in run.stderr


def test_an_impossible_prediction_is_no_answer_even_where_no_range_is_known():
    soils = pd.DataFrame({"liquid_limit": [60, 470], "water_content": 15})
    found = get("vijayvergiya1973_strain_water").predict(soils)
    assert found.note.str.contains("no soil has such a swelling_strain").tolist() == [False, True]
    assert found.predicted.isna().tolist() == [False, True]
    bentonite = soils.assign(plastic_limit=40, dry_unit_weight=17, vertical_stress=5)
    assert get("livneh2012_ll").predict(bentonite.assign(liquid_limit=900)).iloc[:, :3].isna().all(axis=None)


def test_a_process_with_no_calibration_keeps_every_row_and_says_why():
    table = read("buzzi2010_appendix_b").table
    found = get("gp_volumetric").predict(table)
    assert found.index.equals(table.index) and found.iloc[:, :3].isna().all(axis=None)
    assert found.note.str.contains("learns from your tests").all()


def test_a_huge_file_is_refused_with_the_limit(tmp_path):
    with (tmp_path / "r.json").open("wb") as file:
        file.truncate(150 * 10**6)
    with pytest.raises(InputError, match="larger than 100 MB"):
        results.load_model(tmp_path / "r.json")


def test_a_calibration_that_was_not_recommended_says_why(tmp_path):
    table = read("buzzi2011_table3").table
    assert results.load_stored(saved(tmp_path, table, ["buzzi2011"])).warning == ""
    noise = table.head(12).assign(swelling_strain=np.random.default_rng(0).normal(5, 1, 12))
    assert "better than the mean" in results.load_stored(saved(tmp_path, noise, ["gp_strain"])).warning
    for entry in stored()["models"]:
        assert bool(results.load_stored(STORED, entry["id"]).warning) == (entry["verdict"] != "better")


def test_predict_takes_the_best_calibration_and_a_constant(cli, tmp_path):
    known = read("buzzi2010_appendix_a").table
    (tmp_path / "new.csv").write_text("e0,suction [kPa]\n0.5,2000\n", encoding="utf-8")
    fit = saved(tmp_path, known, ["buzzi2010_1d"])
    run = cli("predict", tmp_path / "new.csv", "--fit", fit, "--set", "vertical_stress=20 kPa")
    design = sm.add_constant(
        np.log(np.column_stack([known.void_ratio, known.suction / known.vertical_stress]))
    )
    expected = sm.OLS(known.swelling_strain, design).fit().get_prediction([1, np.log(0.5), np.log(100)])
    bounds = expected.conf_int(obs=True, alpha=0.1)[0]
    assert csv(run).iloc[0, -4:-1].tolist() == pytest.approx([bounds.mean(), *bounds], abs=0.005)
    assert "Used buzzi2010_1d" in run.stderr


def test_predict_gives_no_bounds_where_the_source_has_none(cli):
    table = csv(cli("predict", DATA / "examples" / "index_tests.csv", "--model", "komornik1969"))
    assert list(table)[-2:] == ["predicted_swelling_pressure [kPa]", "note"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give --model"),
        (["--model", "x"], "Unknown model 'x'"),
        (["--model", "buzzi2011"], "dry_unit_weight"),
    ],
)
def test_predict_exits_2_on_bad_input(cli, options, message):
    run = cli("predict", "buzzi2010_appendix_a", *options)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr


def test_models_lists_every_id_whole_with_its_source_and_ranges(cli):
    lines = cli("models").stdout.splitlines()
    assert [line.split()[0] for line in lines if line[:1].strip()] == [
        *(model.id for model in catalogue()),
        "gp_strain",
        "gp_volumetric",
        "gp_pressure",
    ]
    assert lines[0].endswith("Buzzi (2010), Eq. 8")
    assert lines[3].endswith("suction [kPa] 1000 to 9400")


@pytest.fixture(scope="module")
def learnt(tmp_path_factory):
    """A rerun on Fondjo's specimens, with gaps, and the file that it saves."""
    table = read("fondjo2021_specimens").table
    table.loc[table.index[::6], "dry_unit_weight"] = np.nan
    found, path = (
        assess(table, models=[get("gp_pressure"), get("cantillo2017")]),
        tmp_path_factory.mktemp("gp"),
    )
    results.save(path / "results.json", read("fondjo2021_specimens"), found)
    return table, found, path / "results.json"


def test_a_process_and_its_soils_survive_saving(learnt):
    table, found, path = learnt
    new = pd.concat([table, table.assign(soil="X"), table.drop(columns=["soil", "site"])], ignore_index=True)
    for score in (score for score in found.scores if score.model.fit):
        loaded = results.load_model(path, score.model.id)
        pd.testing.assert_frame_equal(loaded.predict(new), score.model.predict(new))
    assert results.load_model(path).id == "gp_pressure"


def test_an_equation_that_lost_names_the_winner(tmp_path):
    path = saved(tmp_path, read("fondjo2021_specimens").table, ["cantillo2017", "komornik1969"])
    assert "it chose cantillo2017" in results.load_stored(path, "komornik1969").warning
    record = json.loads(path.read_bytes()) | {"new_site_rmse": {"swelling_pressure": 59.1}}
    path.write_text(json.dumps(record), encoding="utf-8")
    errors = [results.load_stored(path, name).about["new_site_rmse"] for name in (None, "komornik1969")]
    assert errors == [59.1, None]
    with pytest.raises(InputError, match="no calibration of komornik. It has cantillo2017, komornik1969"):
        results.load_model(path, "komornik")


def paths(value, path=()):
    yield path
    items = (
        value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    )
    for key, item in items:
        yield from paths(item, (*path, key))


@pytest.mark.parametrize("wrong", [None, -1, 1e200, 10**400, "x", []], ids=lambda value: str(value)[:6])
def test_any_damage_to_a_process_gives_a_message_or_a_prediction(learnt, tmp_path, wrong):
    table, _, path = learnt
    whole, refused = json.loads(path.read_bytes()), 0
    places = [*paths(whole["models"][0]["fit"], ("models", 0, "fit")), *paths(whole["soils"], ("soils",))]
    for *parents, last in places:
        part = record = json.loads(path.read_bytes())
        for key in parents:
            part = part[key]
        part[last] = wrong
        (tmp_path / "r.json").write_text(json.dumps(record), encoding="utf-8")
        try:
            model = results.load_model(tmp_path / "r.json")
        except InputError as error:
            refused += "is damaged" in str(error)
        else:
            assert len(model.predict(table.head(2))) == 2
    assert refused > len(places) / 2


def test_predict_gives_both_errors_and_a_wider_interval_for_a_new_soil(cli, learnt, tmp_path):
    rows = [
        "Soil,w [%],LL [%],PL [%],suction [kPa],clay fraction [%]",
        *(f"{s},17,58.98,22.16,1900,40" for s in ("BLS-A", "Z")),
    ]
    (tmp_path / "new.csv").write_text("\n".join(rows), encoding="utf-8")
    run = cli("predict", tmp_path / "new.csv", "--fit", learnt[2])
    lower, upper, note = (csv(run).iloc[:, place] for place in (-3, -2, -1))
    assert (upper / lower)[1] > (upper / lower)[0] > 1
    assert note.str.contains("has not met").tolist() == [False, True]
    assert note.str.contains("linear_shrinkage").tolist() == [False, True]  # a known soil has its own
    for words in (
        "on another specimen",
        "on a new soil",
        "a median",
        "not used by gp_pressure: clay_fraction",
    ):
        assert words in run.stderr


def test_a_process_needs_a_calibration(cli):
    run = cli("predict", "buzzi2010_appendix_a", "--model", "gp_strain")
    assert (run.returncode, "give its results.json as --fit" in run.stderr) == (2, True)


def test_no_pressure_has_a_negative_bound():
    table = read("fondjo2021_specimens").table
    model = get("tu2016").calibrate(table)  # fitted to the pressure itself, not its logarithm
    assert model.fit.prediction_interval(model.terms(table))[0].min() < 0
    assert model.predict(table).lower.min() == 0


def test_a_corrected_model_on_its_own_tests_is_not_the_default(tmp_path):
    path = saved(tmp_path, read("buzzi2010_appendix_a").table.head(5), ["buzzi2010_1d"])
    with pytest.raises(InputError, match="no calibration to recommend.*own tests"):
        results.load_model(path)
    assert results.load_model(path, "buzzi2010_1d").corrected


def test_heave_takes_the_best_calibration_that_knows_of_the_load(tmp_path):
    table = read("buzzi2011_table3").table.assign(liquid_limit=60.0)
    table["swelling_pressure"] = 20 * table.dry_unit_weight
    table["swelling_strain"] = get("vijayvergiya1973_strain_water").predict(table).predicted
    path = saved(tmp_path, table, ["gp_pressure", "vijayvergiya1973_strain_water", "buzzi2011"])
    assert _heave.stored(path, "")[0].id == "buzzi2011"


@pytest.mark.parametrize("model_id", ["gp_pressure", "komornik1969"])
def test_a_format_2_calibration_keeps_the_predictions_that_it_first_gave(model_id):
    folder = FORMAT_1.with_name("format_2")  # from simulated tests; never regenerate it either
    first = pd.read_csv(folder / "predictions.csv").query("model == @model_id").dropna(subset="predicted")
    found = results.load_model(folder / "results.json", model_id).predict(first).iloc[:, :3]
    assert found.to_numpy() == pytest.approx(first[list(found)].to_numpy())


def test_a_process_too_large_for_the_memory_is_refused(learnt, tmp_path):
    record = json.loads(learnt[2].read_bytes())
    record["models"][0]["fit"]["process"]["measured"] *= 1000
    (tmp_path / "r.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match="too many tests"):
        results.load_model(tmp_path / "r.json")
