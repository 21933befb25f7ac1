"""Livneh's equations against sums worked from the printed text, the joint fit, and the notebooks."""

import re
from math import log10

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, least_squares
from scipy.stats import kstest

from swelllib import InputError, models
from swelllib._vocabulary import NOTEBOOKS
from swelllib.claims import stored_claims
from swelllib.models import livneh2012

CLAY = {"liquid_limit": 70, "plastic_limit": 25, "water_content": 20, "dry_unit_weight": 14.7}
BORDER = {"liquid_limit": 40, "plastic_limit": 22, "water_content": 19.8, "dry_unit_weight": 16}
D, DR = 16 / 9.81, 16 / (9.81 * (2.1 - 0.007 * 40))
PRINTED = {  # log(Po/98.07) of BORDER, and k
    1: (-3.256 + 1.540 * log10(40) - 0.537 * 0.9 + 0.738 * D, 1.872),
    3: (-4.234 + 2.110 * log10(40) - 0.399 * 0.9 + 0.604 * D, 2.191),
    6: (-2.805 + 1.482 * log10(40) - 0.418 * 0.9 + 0.688 * DR, 2.263),
    8: (-1.896 + 1.261 * log10(18) - 0.528 * 0.9 + 0.573 * DR, 2.122),
    11: (-20.440 + 11.538 * log10(40) - 1.066 * 0.9 + 1.349 * D, 8.838),
    13: (-6.509 + 5.622 * log10(18) - 1.319 * 0.9 - 0.261 * DR, 5.288),
    15: (-4.183 + 2.072 * log10(40) - 0.396 * 0.9 + 0.617 * D, 2.194),
    17: (-1.849 + 1.210 * log10(18) - 0.519 * 0.9 + 0.603 * DR, 2.136),
}
STRAIN_MODELS = ["ll_2011", "ll", "ll_dr", "pi", "ll_low", "pi_low", "ll_high", "pi_high"]


def model(name):
    return models.get(f"livneh2012_{name}")


def saved(tests, folder):
    units = {"dry_unit_weight": "kN/m3", "vertical_stress": "kPa"}
    tests.rename(columns=lambda name: f"{name} [{units.get(name, '%')}]").to_csv(
        folder / "lab.csv", index=False
    )
    return str(folder / "lab.csv")


@pytest.mark.parametrize("equation", PRINTED)
def test_each_pair_is_the_printed_one(equation):
    log_pressure, k = PRINTED[equation]
    pressure = 98.07 * 10**log_pressure
    assert livneh2012.swelling_pressure(**BORDER, equation=equation) == pytest.approx(pressure)
    strain = livneh2012.swelling_strain(
        **BORDER, vertical_stress=[pressure / 10, pressure], equation=equation
    )
    assert strain == pytest.approx([k * 10**log_pressure, 0])


@pytest.mark.parametrize(
    ("name", "equation", "standard_error"),
    list(zip(STRAIN_MODELS, PRINTED, [1.453, 1.952, 1.974, 1.938, 1.293, 1.247, 1.969, 1.955], strict=True)),
)
def test_each_model_has_its_pair_and_its_standard_error(name, equation, standard_error):
    limit = 40 + 1e-9 * name.endswith("high")
    row = (
        model(name)
        .predict(pd.DataFrame([BORDER | {"liquid_limit": limit, "vertical_stress": 9.807}]))
        .iloc[0]
    )
    log_pressure, k = PRINTED[equation]
    assert row.predicted == pytest.approx(k * 10**log_pressure * (log_pressure + 1))
    assert row.upper - row.predicted == pytest.approx(1.645 * standard_error)
    assert "range not printed" in row.note


@pytest.mark.parametrize(
    ("name", "shown", "hidden"),
    [
        (
            "ll",
            ["-4.234 + 2.11 * log10(liquid_limit) - 0.399 * water", "+ 0.604 * dry", "= 2.191 * Po"],
            "0.007",
        ),
        (
            "pi_low",
            ["-6.509 + 5.622 * log10(", "- 1.319 * water", "- 0.261 * dry", "0.007", "= 5.288 *"],
            "/ 9.81",
        ),
        ("pi_pressure", ["-1.896 + 1.261 * log10(", "- 0.528 * water", "+ 0.573 * dry", "0.007"], "strain"),
    ],
)
def test_a_model_writes_out_its_own_pair(name, shown, hidden):
    formula = model(name).formula()
    assert all(part in formula for part in shown) and hidden not in formula


@pytest.mark.parametrize(("name", "pressure"), [("ll_pressure", 172.4), ("pi_pressure", 195.5)])
def test_pressure_models_need_no_stress_and_claim_no_interval(name, pressure):
    row = model(name).predict(pd.DataFrame([CLAY])).iloc[0]
    assert row.predicted == pytest.approx(pressure, abs=0.05)
    assert np.isnan(row.lower) and "interval" not in row.note


@pytest.mark.parametrize("name", ["ll_pressure", "pi_pressure"])
def test_a_pressure_model_refits_to_the_papers_coefficients(name):
    tests = livneh2012.simulate(20)
    tests["swelling_pressure"] = model(name).predict(tests).predicted
    assert model(name).calibrate(tests).fit.coefficients == pytest.approx(model(name).coefficients)


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("ll_low", {"liquid_limit": 40.1}, "up to 40"),
        ("pi_low", {}, "up to 40"),
        ("ll_high", {"liquid_limit": 40}, "above 40"),
        ("pi_high", {"liquid_limit": 30}, "above 40"),
        ("pi", {"liquid_limit": 300}, "density ratio has no meaning"),
        ("pi_pressure", {"liquid_limit": 450}, "density ratio has no meaning"),
        ("ll", {"plastic_limit": 70}, "below liquid_limit"),
        ("ll", {"vertical_stress": 0}, "vertical_stress must be above zero"),
        ("pi", {"water_content": np.nan}, "water_content is missing"),
    ],
)
def test_a_refused_row_is_empty_with_its_reason(name, change, reason):
    row = model(name).predict(pd.DataFrame([CLAY | {"vertical_stress": 10} | change])).iloc[0]
    assert np.isnan(row.predicted) and reason in row.note


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: livneh2012.swelling_pressure(**CLAY, equation=4), "No pair starts at Eq. 4"),
        (lambda: livneh2012.swelling_pressure(30, 35, 20, 15), "liquid_limit - plastic_limit"),
        (lambda: livneh2012.swelling_pressure(70, 25, -1, 15), "water_content"),
        (lambda: livneh2012.swelling_strain(**CLAY, vertical_stress=0), "vertical_stress"),
        (lambda: livneh2012.density_ratio(300, 15), "below 300"),
        (lambda: livneh2012.local_correction(35, equation=6), "Eqs. 3 and 8 only"),
        (lambda: livneh2012.pressure_multiplier(50, -0.1, 0), "beta"),
        (lambda: livneh2012.fit(livneh2012.simulate(20), "LL"), "Unknown variables"),
        (lambda: livneh2012.fit(pd.DataFrame([CLAY])), "vertical_stress, swelling_strain"),
        (lambda: livneh2012.fit(livneh2012.simulate(5)), "Too few rows"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("equation", "alphas", "betas"),
    [(3, [-0.096, -0.055], [0.607, 1.015]), (8, [-0.166, -0.082], [0.670, 1.020])],
)
def test_the_corrected_strain_vanishes_at_the_multiplied_pressure(equation, alphas, betas):
    assert np.array(livneh2012.local_correction([40, 40.1], equation=equation)).tolist() == [alphas, betas]
    pressure = livneh2012.swelling_pressure(**BORDER, equation=equation)

    def corrected(stress):
        return alphas[0] + betas[0] * livneh2012.swelling_strain(*BORDER.values(), stress, equation=equation)

    multiplier = livneh2012.pressure_multiplier(pressure, alphas[0], betas[0], equation=equation)
    assert multiplier * pressure == pytest.approx(brentq(corrected, 1, 1000))


def test_the_recommended_model_corrects_lean_soils_only():
    log_pressure, k = PRINTED[8]
    general = k * 10**log_pressure * (log_pressure + 1)
    soils = pd.DataFrame([BORDER, BORDER | {"liquid_limit": 40 + 1e-9}]).assign(vertical_stress=9.807)
    predicted = model("recommended").predict(soils).predicted
    assert predicted.tolist() == pytest.approx([-0.166 + 0.670 * general, general])


@pytest.mark.parametrize("seed", range(4))
def test_the_stand_in_has_the_printed_statistics_and_scatter_that_grows(seed):
    sample = livneh2012.sample(seed=seed)
    measured, predicted = sample.tests.swelling_strain, sample.predict(3, refit=True)[0]
    residual = measured - predicted
    assert (len(measured), (sample.tests.liquid_limit <= 40).sum()) == (897, 34)
    assert np.sqrt((residual**2).sum() / 892) == pytest.approx(1.952, abs=0.005)
    assert 1 - (residual**2).mean() / measured.var(ddof=0) == pytest.approx(0.604, abs=0.002)
    assert kstest(residual / residual.std(), "norm").statistic == pytest.approx(0.128, abs=0.002)
    low, high = np.quantile(predicted, [0.2, 0.8])
    assert residual[predicted > high].std() > 1.5 * residual[predicted < low].std()
    assert "by construction" in sample.stand_in and "by construction" in sample.description


@pytest.mark.parametrize("name", STRAIN_MODELS)
def test_the_joint_fit_recovers_each_pair_from_exact_strains(name):
    tests = livneh2012.simulate(300)
    tests["swelling_strain"] = model(name).predict(tests).predicted
    assert model(name).calibrate(tests).fit.coefficients == pytest.approx(model(name).coefficients, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_on_few_noisy_tests_the_fit_is_as_good_as_one_started_at_the_truth(seed):
    tests = livneh2012.simulate(15, seed=seed, scatter=1.5)

    def residuals(c):
        wetness = tests.water_content / tests.plastic_limit
        po = 10 ** (
            c[0] + c[1] * np.log10(tests.liquid_limit) + c[2] * wetness + c[3] * tests.dry_unit_weight / 9.81
        )
        return -c[4] * po * np.log10(tests.vertical_stress / 98.07 / po) - tests.swelling_strain

    reference = least_squares(residuals, [-4.234, 2.110, -0.399, 0.604, 2.191])
    assert np.sum((livneh2012.fit(tests)[1] - tests.swelling_strain) ** 2) <= 2 * reference.cost * 1.0001


def test_a_sample_names_the_rows_it_leaves_out_and_says_when_it_cannot_refit(tmp_path, capsys):
    tests = livneh2012.simulate(10).assign(vertical_stress=[0] + [25] * 9)
    sample = livneh2012.sample(saved(tests, tmp_path))
    assert len(sample.tests) == 9 and not sample.stand_in
    assert "Left out row 2" in capsys.readouterr().out and sample.unanswered.empty
    strain, how = sample.predict(3, refit=True)
    assert strain == pytest.approx(model("ll").predict(tests[1:]).predicted)
    assert how.startswith("as published, since") and "vertical_stress" in how
    with pytest.raises(InputError, match="at least 3 usable tests"):
        livneh2012.sample(saved(tests[:3], tmp_path))


def test_the_stand_in_of_fig_8_shows_lean_clays_swelling_less_as_the_paper_does():
    text = (NOTEBOOKS / "livneh2012" / "fig08_local_correction.ipynb").read_text(encoding="utf-8")
    slopes = re.findall(r"Eqs\. \d-\d, LL ≤ 40 \| \S+ \| \S+ \| (\S+) \| \S+ \| \S+ \| ", text)
    assert slopes[0] == "0.607" and float(slopes[1]) < 1


def test_no_verdict_rests_on_a_soil_that_we_assumed():
    claims = stored_claims().query("paper == 'livneh2012'")
    assumed = claims[claims.note.str.contains("assumed")]
    assert set(assumed.item) == {"Fig. 5", "Fig. 6", "Fig. 7", "Fig. 9", "Fig. 10"}
    assert set(assumed.verdict) == {"not_checkable"}


@pytest.mark.parametrize(
    ("notebook", "parameters", "shown"),
    [
        ("fig05-06_swelling_curves", {"plastic_limit": 25}, "This soil cannot exist"),
        ("fig07_two_groups", {"plasticity_index": 15}, "PI = 15 %"),
        ("fig09-10_correction_ratios", {"vertical_stress": 25}, "Under 25 kPa"),
    ],
)
def test_another_soil_is_drawn_but_not_compared(run_notebook, notebook, parameters, shown):
    run = run_notebook(f"livneh2012/{notebook}", **parameters)
    assert shown in run.text and not run.claims
