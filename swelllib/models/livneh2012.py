"""Livneh (2012), "Updating predictive models for vertical swell percentage of expansive clays".

The paper has eight pairs of equations: one for the swelling pressure, and the next for the strain. The
argument `equation` names a pair by its first number: 1, 3, 6, 8, 11, 13, 15 or 17. Limits and water content
are in %, unit weights in kN/m3 and stresses in kPa.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import swelllib
from swelllib._vocabulary import GRAVITY, InputError
from swelllib.models._record import Form, Model, logarithm_in, not_negative, plane, positive, written_plane
from swelllib.regression import Array, Curve, Fit, r2, regress

__all__ = [
    "Sample",
    "density_ratio",
    "fit",
    "local_correction",
    "max_dry_unit_weight",
    "pressure_multiplier",
    "recommended_strain",
    "sample",
    "simulate",
    "swelling_pressure",
    "swelling_strain",
]

# The rows of Table 2: a measure of plasticity, one of moisture and one of density.
_VARIABLE_SETS = (
    "LL, W, D",
    "log(LL), W/PL, D",
    "log(LL), W/PL, DR",
    "PI, W, D",
    "log(PI), W/PL, D",
    "log(PI), W/PL, DR",
)

_KG_PER_CM2 = 98.07  # kPa
_GROUP_LIMIT = 40  # the liquid limit that parts soils from A-7 soils
_NO_DENSITY_LIMIT = 300  # the liquid limit at which Eq. 5 reaches zero
_SCOPE = "for undisturbed Israeli clays (range not printed), not bentonites"
_WRITTEN_TERMS = {
    "log(LL)": "log10(liquid_limit)",
    "log(PI)": "log10(liquid_limit - plastic_limit)",
    "W/PL": "water_content / plastic_limit",
    "D": "dry_unit_weight / 9.81",
    "DR": "dry_unit_weight / (9.81 * (2.1 - 0.007 * liquid_limit))",
}
_TERMS = ("plasticity", "moisture", "density")
_COEFFICIENTS = ("intercept", *_TERMS, "k")
_SOIL = ("liquid_limit", "plastic_limit", "water_content", "dry_unit_weight")


@dataclass(frozen=True)
class _Pair:
    name: str
    variables: str
    coefficients: tuple[float, ...]
    standard_error: float
    group: str = ""


# Table 3 as printed swaps the labels of Eqs. 13-14 and 15-16; its counts of tests show which error is whose.
_PAIRS = {
    1: _Pair("ll_2011", "log(LL), W/PL, D", (-3.256, 1.540, -0.537, 0.738, 1.872), 1.453),
    3: _Pair("ll", "log(LL), W/PL, D", (-4.234, 2.110, -0.399, 0.604, 2.191), 1.952),
    6: _Pair("ll_dr", "log(LL), W/PL, DR", (-2.805, 1.482, -0.418, 0.688, 2.263), 1.974),
    8: _Pair("pi", "log(PI), W/PL, DR", (-1.896, 1.261, -0.528, 0.573, 2.122), 1.938),
    11: _Pair("ll_low", "log(LL), W/PL, D", (-20.440, 11.538, -1.066, 1.349, 8.838), 1.293, "low"),
    13: _Pair("pi_low", "log(PI), W/PL, DR", (-6.509, 5.622, -1.319, -0.261, 5.288), 1.247, "low"),
    15: _Pair("ll_high", "log(LL), W/PL, D", (-4.183, 2.072, -0.396, 0.617, 2.194), 1.969, "high"),
    17: _Pair("pi_high", "log(PI), W/PL, DR", (-1.849, 1.210, -0.519, 0.603, 2.136), 1.955, "high"),
}
_CORRECTIONS = {3: ((-0.096, 0.607), (-0.055, 1.015)), 8: ((-0.166, 0.670), (-0.082, 1.020))}


def max_dry_unit_weight(liquid_limit: ArrayLike) -> Array:
    r"""The modified Proctor maximum [kN/m3] by Eq. 5, :math:`D_{MP} = 9.81 (2.1 - 0.007 LL)`.

    >>> print(max_dry_unit_weight(50).round(2))  # 1.75 Mg/m3
    17.17
    """
    limit = positive("liquid_limit", liquid_limit)
    if (limit >= _NO_DENSITY_LIMIT).any():
        raise InputError(f"liquid_limit must be below {_NO_DENSITY_LIMIT} %, where Eq. 5 gives no density.")
    return GRAVITY * (2.1 - 0.007 * limit)


def density_ratio(liquid_limit: ArrayLike, dry_unit_weight: ArrayLike) -> Array:
    """DR of Eq. 10: the dry unit weight over the maximum of Eq. 5."""
    return positive("dry_unit_weight", dry_unit_weight) / max_dry_unit_weight(liquid_limit)


def swelling_pressure(
    liquid_limit: ArrayLike,
    plastic_limit: ArrayLike,
    water_content: ArrayLike,
    dry_unit_weight: ArrayLike,
    *,
    equation: int = 3,
) -> Array:
    r"""The stress [kPa] under which an undisturbed clay does not swell. Eq. 3 is

    .. math:: \log(P_o/98.07) = -4.234 + 2.110 \log LL - 0.399 W/PL + 0.604 D/9.81

    Eqs. 11 and 15 are read with D/9.81 too. Only the models, not this function, enforce a soil's group.

    >>> print(swelling_pressure(70, 25, 20, 14.7).round(1))
    172.4
    """
    pair = _pair(equation)
    terms = _terms(pair.variables, liquid_limit, plastic_limit, water_content, dry_unit_weight)
    return _KG_PER_CM2 * 10 ** plane(dict(zip(_COEFFICIENTS, pair.coefficients, strict=True)), terms)


def swelling_strain(
    liquid_limit: ArrayLike,
    plastic_limit: ArrayLike,
    water_content: ArrayLike,
    dry_unit_weight: ArrayLike,
    vertical_stress: ArrayLike,
    *,
    equation: int = 3,
) -> Array:
    r"""The strain [%] on flooding under a vertical stress; negative above the swelling pressure. Eq. 4 is

    .. math:: S_p = -2.191 (P_o/98.07) \log(P_p/P_o)

    >>> print(swelling_strain(70, 25, 20, 14.7, 17.24).round(2))  # a tenth of Po: 2.191 x 172.4 / 98.07
    3.85
    """
    pressure = swelling_pressure(
        liquid_limit, plastic_limit, water_content, dry_unit_weight, equation=equation
    )
    stress = positive("vertical_stress", vertical_stress)
    return -_pair(equation).coefficients[-1] * pressure / _KG_PER_CM2 * np.log10(stress / pressure)


def local_correction(liquid_limit: ArrayLike, *, equation: int = 3) -> tuple[Array, Array]:
    """The published alpha [%] and beta for a soil's group: Eq. 19 or 20 is alpha + beta x `swelling_strain`.

    >>> print(*local_correction(35, equation=8))
    -0.166 0.67
    """
    if equation not in _CORRECTIONS:
        raise InputError(f"The paper corrects Eqs. 3 and 8 only, not Eq. {equation}.")
    limit = positive("liquid_limit", liquid_limit)
    groups = [limit <= _GROUP_LIMIT, limit > _GROUP_LIMIT]
    alpha, beta = (np.select(groups, values, np.nan) for values in zip(*_CORRECTIONS[equation], strict=True))
    return alpha, beta


def recommended_strain(
    liquid_limit: ArrayLike,
    plastic_limit: ArrayLike,
    water_content: ArrayLike,
    dry_unit_weight: ArrayLike,
    vertical_stress: ArrayLike,
) -> Array:
    r"""The strain [%] that Section 7 recommends: Eqs. 8-9, with Eq. 20 up to a liquid limit of 40 %.

    .. math:: S_p = -0.166 + 0.670\,S_{p,\text{Eq. 9}} \quad (LL \le 40)

    >>> print(recommended_strain(70, 25, 20, 14.7, 19.55).round(2))  # a tenth of Po: 2.122 x 195.5 / 98.07
    4.23
    """
    soil = (liquid_limit, plastic_limit, water_content, dry_unit_weight)
    general = swelling_strain(*soil, vertical_stress, equation=8)
    alpha, beta = local_correction(liquid_limit, equation=8)
    return np.where(np.less_equal(liquid_limit, _GROUP_LIMIT), alpha + beta * general, general)


def pressure_multiplier(
    pressure: ArrayLike, alpha: ArrayLike, beta: ArrayLike, *, equation: int = 3
) -> Array:
    r"""The factor by which a local correction moves the swelling `pressure`: :math:`10^{\alpha/(\beta k P)}`.

    P is the pressure in kg/cm2, and k the multiplier of the strain equation.
    """
    slope = _pair(equation).coefficients[-1] * positive("pressure", pressure) / _KG_PER_CM2
    return 10 ** (np.asarray(alpha, float) / (positive("beta", beta) * slope))


def fit(tests: pd.DataFrame, variables: str = "log(LL), W/PL, D") -> tuple[Fit, Array]:
    """Fit all five coefficients to the measured strains at once; gives the fit and its strain for each test.

    `variables` is a row of Table 2, such as "PI, W, D". D enters as D/9.81 in every row.
    """
    if variables not in _VARIABLE_SETS:
        raise InputError(f"Unknown variables '{variables}': choose from {'; '.join(_VARIABLE_SETS)}.")
    if missing := [name for name in (*_SOIL, "vertical_stress", "swelling_strain") if name not in tests]:
        raise InputError(f"The fit needs a column for {', '.join(missing)}.")
    terms = _strain_terms(variables, **{name: tests[name] for name in (*_SOIL, "vertical_stress")})
    result = regress(terms, tests["swelling_strain"], curve=_CURVE)
    return result, result.predict(terms)


def simulate(tests: int = 897, *, seed: int = 0, scatter: float = 1.0) -> pd.DataFrame:
    """Invented tests whose strain is Eqs. 3-4 plus normal noise with the standard deviation `scatter` [%].

    The soils are round-number guesses at a stiff clay, and are not matched to any statistic of the paper.
    """
    draw = np.random.default_rng(seed)
    liquid = draw.triangular(25, 65, 100, tests)
    plastic = (8 + 0.25 * liquid) * draw.uniform(0.8, 1.2, tests)
    water = plastic * draw.uniform(0.7, 1.3, tests)
    void_ratio = 2.7 * water / 100 / draw.uniform(0.75, 1, tests)
    soil = dict(zip(_SOIL, (liquid, plastic, water, 2.7 * GRAVITY / (1 + void_ratio)), strict=True))
    stress = draw.choice([5.0, 10, 25, 50, 100, 200], tests)
    strain = swelling_strain(**soil, vertical_stress=stress, equation=3) + draw.normal(0, scatter, tests)
    return pd.DataFrame(soil).assign(
        plasticity_index=liquid - plastic, vertical_stress=stress, swelling_strain=strain
    )


def _stand_in(seed: int) -> pd.DataFrame:
    """Invented tests on which a refit of Eqs. 3-4 has the paper's SE, R2 and distance from normality.

    Three constants are solved for to make it so: the size of the loads, and the size and skew of the noise.
    The match is therefore no evidence of anything.
    """
    from scipy import optimize, stats

    pool, draw = simulate(3000, seed=seed), np.random.default_rng([seed, 1])
    lean = pool.liquid_limit <= _GROUP_LIMIT
    soils = pd.concat([pool[lean][:34], pool[~lean][:863]]).sample(frac=1, random_state=draw)
    loads = 4 ** draw.uniform(-1, 1, len(soils))
    normal = draw.permutation(stats.norm.ppf((np.arange(len(soils)) + 0.5) / len(soils)))

    def tests(log_constants: Array) -> pd.DataFrame:
        load, scatter, skew = np.exp(log_constants)
        exact = swelling_strain(
            **{name: soils[name] for name in _SOIL}, vertical_stress=load * loads, equation=3
        )
        noise = scatter * (1 + np.abs(exact) / 4) * stats.zscore(np.exp(skew * normal))
        return soils.assign(vertical_stress=load * loads, swelling_strain=exact + noise)

    def mismatch(log_constants: Array) -> Array:
        table = tests(log_constants)
        result, predicted = fit(table)
        residual = table.swelling_strain.to_numpy() - predicted
        distance = stats.ks_1samp(residual / np.sqrt(np.mean(residual**2)), stats.norm.cdf).statistic
        found = (result.residual_sd, r2(table.swelling_strain, predicted), distance)
        return np.divide(found, (_PAIRS[3].standard_error, 0.604, 0.128)) - 1

    solved = optimize.least_squares(mismatch, np.log([30, 1.3, 0.6]), diff_step=1e-3, xtol=1e-4)
    # Rounding keeps the solver's last digits, which differ between processors, out of the tests.
    return tests(solved.x.round(3)).reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class Sample:
    """The tests behind a figure, a sentence on where they come from, and the stamp if they are simulated."""

    tests: pd.DataFrame
    description: str
    stand_in: str = ""
    unanswered: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The table's other tests, to which Eqs. 8-9 give no strain, or one that no soil can have."""

    def predict(self, equation: int, *, refit: bool) -> tuple[Array, str]:
        """Each test's strain by a pair, and how: "refitted", "as published", or that and why not refitted."""
        how = "as published"
        if refit:
            try:
                return fit(self.tests, _pair(equation).variables)[1], "refitted"
            except InputError as error:
                how += f", since no refit is possible ({str(error).rstrip('.')})"
        inputs = [self.tests[name] for name in (*_SOIL, "vertical_stress")]
        return swelling_strain(*inputs, equation=equation), how


def sample(data: str | Path = "", *, seed: int = 0) -> Sample:
    """The rows of the table `data` that every general pair can take. The others are named.

    If `data` is empty: tests simulated from `seed`, and built to have the statistics that the paper prints.
    """
    if not data:
        simulated = _stand_in(seed)
        description = (
            f"The {len(simulated)} tests are simulated, not measured. They match the paper's standard error, "
            "R² and Kolmogorov-Smirnov distance by construction, so they give no verdict."
        )
        stamp = "simulated tests, which match the paper's statistics by construction"
        return Sample(simulated, description, stamp)
    model = _model(8)
    table = swelllib.load(data, [*model.inputs, model.target], positive=model.positive, file_rows=True)
    unanswered = model.predict(table)["predicted"].isna()
    tests = swelllib.reading.leave_out(table, unanswered, "Eqs. 8-9 give no strain that a soil can have")
    if len(tests) < 3:
        raise InputError(f"Too few rows: at least 3 usable tests are needed, not {len(tests)}.")
    return Sample(tests.reset_index(drop=True), f"The table gives {len(tests)} tests.", "", table[unanswered])


def _pair(equation: int) -> _Pair:
    if equation not in _PAIRS:
        raise InputError(f"No pair starts at Eq. {equation}: choose from {', '.join(map(str, _PAIRS))}.")
    return _PAIRS[equation]


def _terms(
    variables: str,
    liquid_limit: ArrayLike,
    plastic_limit: ArrayLike,
    water_content: ArrayLike,
    dry_unit_weight: ArrayLike,
) -> dict[str, Array]:
    liquid, plastic = positive("liquid_limit", liquid_limit), positive("plastic_limit", plastic_limit)
    index = positive("liquid_limit - plastic_limit", liquid - plastic)
    water = not_negative("water_content", water_content)
    values = {"LL": liquid, "log(LL)": np.log10(liquid), "PI": index, "log(PI)": np.log10(index)}
    values |= {
        "W": water,
        "W/PL": water / plastic,
        "D": positive("dry_unit_weight", dry_unit_weight) / GRAVITY,
    }
    if "DR" in variables:
        values["DR"] = density_ratio(liquid, dry_unit_weight)
    return {term: values[name] for term, name in zip(_TERMS, variables.split(", "), strict=True)}


def _strain_terms(variables: str, vertical_stress: ArrayLike, **soil: ArrayLike) -> dict[str, Array]:
    stress = positive("vertical_stress", vertical_stress)
    return _terms(variables, **soil) | {"vertical_stress": np.log10(stress / _KG_PER_CM2)}


def _strain_curve(coefficients: Array, terms: Array) -> Array:
    log_pressure = coefficients[0] + terms[:, :3] @ coefficients[1:4]
    return coefficients[4] * 10**log_pressure * (log_pressure - terms[:, 3])


def _first_guess(terms: pd.DataFrame, strain: Array) -> dict[str, float]:
    """Given k, each strain fixes its own Po (Lambert's W) and the rest is linear; so scan k for the best."""
    from scipy.special import lambertw

    step = -(-len(strain) // 1000)  # a thousand rows are plenty for a guess
    matrix, strain = terms.to_numpy()[::step], strain[::step]
    design, log_stress = np.column_stack([np.ones(len(matrix)), matrix[:, :3]]), matrix[:, 3]
    guesses = []
    for k in np.geomspace(0.01, 100, 17):
        # W has no real value below -1/e, where a test settles more than any Po can explain.
        excess = lambertw((strain * np.log(10) / (k * 10**log_stress)).clip(min=-0.3)).real
        log_pressure = log_stress + excess / np.log(10)
        weight = 10**log_pressure * (1 + excess)  # the strain's sensitivity to log Po
        guesses.append(np.append(np.linalg.lstsq(design * weight[:, None], log_pressure * weight)[0], k))
    with np.errstate(all="ignore"):
        errors = [np.sum((_strain_curve(guess, matrix) - strain) ** 2) for guess in guesses]
    best = guesses[np.argmin(np.nan_to_num(errors, nan=np.inf))]
    return dict(zip(_COEFFICIENTS, best.tolist(), strict=True))


_CURVE = Curve(_strain_curve, _first_guess)


def _refusals(pair: _Pair, liquid_limit: Array, plastic_limit: Array, **_: Array) -> dict[str, ArrayLike]:
    refused: dict[str, ArrayLike] = {
        "plastic_limit must be below liquid_limit": plastic_limit >= liquid_limit
    }
    if "DR" in pair.variables:
        reason = f"the density ratio has no meaning from a liquid_limit of {_NO_DENSITY_LIMIT} %"
        refused[reason] = liquid_limit >= _NO_DENSITY_LIMIT
    if pair.group == "low":
        refused[f"only for a liquid_limit up to {_GROUP_LIMIT} %"] = liquid_limit > _GROUP_LIMIT
    if pair.group == "high":
        refused[f"only for a liquid_limit above {_GROUP_LIMIT} %"] = liquid_limit <= _GROUP_LIMIT
    return refused


def _written_pressure(equation: int) -> str:
    terms = (_WRITTEN_TERMS[name] for name in _PAIRS[equation].variables.split(", "))
    return f"98.07 * 10^({written_plane(_TERMS, **dict(zip(_TERMS, terms, strict=True)))})"


def _model(equation: int) -> Model:
    pair = _PAIRS[equation]
    caveats = {
        _SCOPE: True,
        "interval too narrow at large strains": equation in (3, 8),  # Section 6
        "only 34 tests, and its author doubts it": pair.group == "low",
        "D is read as D/9.81": equation in (11, 15),
    }
    return Model(
        f"livneh2012_{pair.name}",
        f"Livneh (2012), Eqs. {equation}-{equation + 1}",
        "swelling_strain",
        partial(swelling_strain, equation=equation),
        dict(zip(_COEFFICIENTS, pair.coefficients, strict=True)),
        form=Form(partial(_strain_terms, pair.variables), curve=_CURVE),
        positive=("liquid_limit", "plastic_limit", "dry_unit_weight", "vertical_stress"),
        refuses=partial(_refusals, pair),
        caveat="; ".join(text for text, applies in caveats.items() if applies),
        half_width=1.645 * pair.standard_error,
        written=f"Po = {_written_pressure(equation)}\n"
        "swelling_strain = {k} * Po / 98.07 * log10(Po / vertical_stress)",
    )


def _pressure_model(equation: int) -> Model:
    strain = _model(equation)
    return replace(
        strain,
        id=f"{strain.id}_pressure",
        source=f"Livneh (2012), Eq. {equation}",
        target="swelling_pressure",
        equation=partial(swelling_pressure, equation=equation),
        coefficients={name: value for name, value in strain.coefficients.items() if name != "k"},
        form=Form(partial(_terms, _PAIRS[equation].variables), logarithm_in(_KG_PER_CM2)),
        positive=strain.positive[:-1],
        caveat=_SCOPE,
        half_width=None,  # the paper scores its strains only
        written=f"swelling_pressure = {_written_pressure(equation)}",
    )


_RECOMMENDED = replace(
    _model(8),
    id="livneh2012_recommended",
    source="Livneh (2012), Eqs. 8-9, with Eq. 20 up to a liquid limit of 40 %",
    equation=recommended_strain,
    coefficients={**_model(8).coefficients, "alpha": _CORRECTIONS[8][0][0], "beta": _CORRECTIONS[8][0][1]},
    form=None,  # a refit of every coefficient is livneh2012_pi
    caveat=f"{_model(8).caveat}; up to a liquid limit of 40 % the strain is lowered on 34 tests' evidence",
    written=_model(8).written.replace("swelling_strain", "Sp")
    + "\nswelling_strain = Sp if liquid_limit > 40 else {alpha} + {beta} * Sp",
)
_MODELS = (*map(_model, (3, 8, 1, 6, 11, 13, 15, 17)), _RECOMMENDED, *map(_pressure_model, (3, 8)))
