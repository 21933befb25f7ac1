"""What every model's record promises, and the Buzzi models against the papers."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from swelllib import InputError, load, models
from swelllib._vocabulary import QUANTITIES
from swelllib.models import buzzi2010, buzzi2011
from swelllib.regression import rmse

OWN_TESTS = {
    "buzzi2010_1d": "buzzi2010_appendix_a",
    "buzzi2010_3d": "buzzi2010_appendix_b",
    "buzzi2011": "buzzi2011_table3",
}


def test_ids_are_unique_and_records_use_the_vocabulary():
    assert len({model.id for model in models.catalogue()}) == len(models.catalogue())
    for model in models.catalogue():
        assert {model.target, *model.inputs, *model.ranges, *model.positive} <= set(QUANTITIES), model.id


def test_an_unknown_id_lists_the_choices():
    with pytest.raises(InputError, match="buzzi2010_1d"):
        models.get("buzzi")


def test_a_row_with_no_answer_keeps_its_place_and_says_why():
    table = pd.DataFrame(
        {"void_ratio": [0.5, np.nan, 0.5, 2.0], "suction": 1000.0, "vertical_stress": [8, 8, 0, 8]},
        index=[7, 3, 9, 4],
    )
    result = models.get("buzzi2010_1d").predict(table)
    assert list(result.index) == [7, 3, 9, 4]
    assert result.predicted[7] == pytest.approx(3.90 * np.log(1000) - 15.15)
    assert result.predicted.isna().tolist() == [False, True, True, False]
    assert result.note[[3, 9]].tolist() == ["void_ratio is missing", "vertical_stress must be above zero"]
    assert "void_ratio is outside the calibrated range (0.42 to 1.39)" in result.note[4]
    assert "outside" not in result.note[7]


@pytest.mark.parametrize(("model_id", "data"), OWN_TESTS.items())
def test_a_records_range_and_caveat_are_true_of_its_printed_tests(model_id, data):
    model, tests = models.get(model_id), load(data)
    for name in model.inputs:
        assert model.ranges[name] == pytest.approx((tests[name].min(), tests[name].max()))
    result = model.predict(tests)
    held = tests[model.target].between(result.lower, result.upper).sum()
    # Only a shortfall that chance does not explain may be called too narrow.
    short = binomtest(held, len(tests), 0.9, alternative="less").pvalue < 0.05
    assert ("too narrow" if short else f"holds {held} of its own {len(tests)} tests") in model.caveat


def test_the_height_in_buzzi2011_is_the_one_that_its_intercept_implies():
    half = load("buzzi2011_table3").query("subset == 'calibration'")
    groups = buzzi2011.groups(half.dry_unit_weight, half.vertical_stress, half.water_content)
    _, intercept = np.polyfit(np.log(groups["a"] * groups["b"] ** 5), half.swelling_strain, 1)
    assert intercept == pytest.approx(-1.97, abs=0.01)


# The expected values were computed apart from this library, with statsmodels.
@pytest.mark.parametrize(
    ("model_id", "ratio", "error"),
    [("buzzi2010_1d", (3.74, 2.90, 4.76), 2.65), ("buzzi2010_3d", (0.69, 0.09, 1.39), 3.63)],
)
def test_recalibrating_buzzi2010(model_id, ratio, error):
    model, tests = models.get(model_id), load(OWN_TESTS[model_id])
    parameters = model.calibrate(tests).parameters()
    assert tuple(parameters.loc["a"]) == pytest.approx(ratio, abs=0.005)
    assert parameters.estimate["b"] == 1
    assert rmse(tests[model.target], model.cross_validate(tests)) == pytest.approx(error, abs=0.005)


def test_recalibrating_on_a_models_own_predictions_gives_its_printed_coefficients():
    pairs = buzzi2010.relative_steps(buzzi2010.simulated_wetting())
    partial = models.get("buzzi2010_partial")
    found = partial.calibrate(pairs.assign(swelling_strain=partial.predict(pairs).predicted)).parameters()
    assert found.estimate.tolist() == pytest.approx([4, 1, 0.43, np.log(0.75)])
    tests, model = load("buzzi2011_table3"), models.get("buzzi2011")
    found = model.calibrate(tests.assign(swelling_strain=model.predict(tests).predicted)).parameters()
    assert found.estimate.tolist() == pytest.approx([1, 5, 3.2, -1.97])


def test_a_correction_is_a_line_through_the_published_predictions():
    tests, model = load("buzzi2010_appendix_a"), models.get("buzzi2010_1d")
    slope, intercept = np.polyfit(model.predict(tests).predicted, tests.swelling_strain, 1)
    assert model.correct(tests).parameters().estimate.to_dict() == pytest.approx(
        {"intercept": intercept, "slope": slope}
    )


def test_relative_steps_are_strains_of_the_earlier_height():
    heights = np.array([20.0, 21.0, 23.1])
    readings = pd.DataFrame(
        {"vertical_stress": 10, "suction": [900, 400, 0], "swelling_strain": 5 * heights - 100}
    )
    pairs = buzzi2010.relative_steps(readings[::-1]).sort_values(["suction", "suction_change"])
    np.testing.assert_allclose(
        pairs[["suction", "suction_change", "swelling_strain"]],
        [[400, 400, 10], [900, 500, 5], [900, 900, 15.5]],
    )
    with pytest.raises(InputError, match="'specimen' column"):
        buzzi2010.relative_steps(pd.concat([readings, readings]))


def test_the_equations_refuse_the_impossible():
    with pytest.raises(InputError, match="water_content must be above zero"):
        buzzi2011.swelling_strain(15, 10, 0)
    with pytest.raises(InputError, match="cannot exceed suction"):
        buzzi2010.partial_strain(100, 200, 10)


def test_a_misspelt_subset_is_not_dropped():
    with pytest.raises(InputError, match="'calib'"):
        buzzi2010.halves(pd.DataFrame({"subset": ["calibration", "calib", "prediction"]}))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model, tests: model.cross_validate(tests, "site"), "no column 'site'"),
        (lambda model, tests: model.calibrate(tests.drop(columns="swelling_strain")), "column of measured"),
        (lambda model, tests: model.calibrate(tests.assign(suction=np.nan)), "Too few rows.*every input"),
        (lambda model, tests: model.predict(tests.assign(suction="high")), "'suction' must hold numbers"),
        (lambda model, tests: models.get("gp_strain").formula(), "no equation that can be written"),
    ],
)
def test_a_model_says_what_it_cannot_do(call, message):
    with pytest.raises(InputError, match=message):
        call(models.get("buzzi2010_1d"), load("buzzi2010_appendix_a"))


def test_a_negative_input_and_a_test_with_no_solution_are_not_used():
    table = pd.DataFrame({"water_content": [20, -99], "plasticity_index": 30})
    assert models.get("cantillo2017").predict(table).note[1] == "water_content cannot be negative"
    model, tests = models.get("nagaraj1985"), load("nagaraj1985_table2")
    assert model.correct(tests).fit.rows == model.predict(tests).predicted.count() < len(tests)


@pytest.mark.parametrize(
    ("columns", "kind", "labels"),
    [
        ({"Borehole": [*"AABB"]}, "soil", "AABB"),
        ({"Borehole": [*"AABB"], "liquid_limit": [40, 50, 60, 70]}, "site", "AABB"),
        ({"soil": [*"AaBb"]}, "soil", "AABB"),
        ({"soil": ["A", "B", None, None], "liquid_limit": [60, 45, 60, 45]}, "soil", "ABAB"),
        ({"liquid_limit": [60, 60, 45, 45], "clay_fraction": [30, None, 20, 22]}, "soil", "1122"),
    ],
)
def test_which_rows_share_a_soil_or_a_site(columns, kind, labels):
    found = models.soil_labels(pd.DataFrame(columns))
    assert list(found) == [kind] and "".join(found[kind].str[-1]) == labels
