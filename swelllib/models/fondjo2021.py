"""Fondjo, Theron and Ray (2021), "Semi-empirical model for predicting the swelling stress of compacted,
unsaturated expansive soils": its own Eqs. 9 to 13, and the eight correlations that its Table 1 quotes.

Table 1 gives no units. Each function says how we read them, and its record repeats that as a caveat.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from swelllib._vocabulary import GRAVITY
from swelllib.models._record import Form, Model, logarithm_in, not_negative, plane, positive, written_plane
from swelllib.regression import LOG10, Array, Scale

__all__ = [
    "adejumo2012",
    "cantillo2017",
    "erzin2007_high",
    "erzin2007_low",
    "filter_paper_suction",
    "forouzan2016",
    "israr2014",
    "surcharge_pressure",
    "swelling_pressure",
    "tan2016",
    "tu2016",
]

_KGF_PER_CM2 = 98.0665  # kPa

_EQ_1 = {"intercept": -3.72, "plasticity_index": 0.011, "dry_density": 2.077, "log_matric_suction": 0.244}
_EQ_2 = {"intercept": -16.31, "plasticity_index": 0.0330, "dry_density": 8.253, "log_matric_suction": 0.829}
_EQ_3 = {"intercept": -5.423, "plasticity_index": 0.0145, "dry_density": 2.563, "water_content": -0.0168}
_EQ_4 = {"intercept": -915, "activity": 43.6, "water_content": 68}
_EQ_5 = {"intercept": -0.284, "shrink_swell_index": 0.0686, "dry_density": -0.185, "water_content": -0.031}
_EQ_6 = {"intercept": 14.155, "activity": 0.021, "dry_density": -7.469, "water_content": -0.063}
_EQ_7 = {"intercept": 55, "weighted_suction": 0.25 / 1000}
_EQ_8 = {"intercept": 7.77, "water_content": -0.12, "plasticity_index": 0.0054}
_EQ_13 = {
    "intercept": -58.50,
    "log_matric_suction": 1.658,
    "water_content": -0.1279,
    "dry_unit_weight": 0.5949,
    "log_plasticity_index": 28.39,
    "linear_shrinkage": 0.720,
    # Missing from Table 4 in the copy used: least squares on the paper's 45 specimens, the rest as printed.
    "ten_to_free_swell_ratio": 0.0012,
}

# The left-hand sides, so that refitted coefficients are in the units of the printed ones.
_IN_KGF = Scale(lambda pressure: pressure / _KGF_PER_CM2, lambda side: side * _KGF_PER_CM2)
_LOG_KGF, _LOG_MPA = logarithm_in(_KGF_PER_CM2), logarithm_in(1000)
_LN = Scale(np.log, np.exp)
_SQUARED_LOG = Scale(  # the square keeps its sign, or 0.1 kPa would be fitted as 10 kPa
    lambda pressure: np.log10(pressure) * np.abs(np.log10(pressure)),
    lambda side: 10 ** (np.sign(side) * np.sqrt(np.abs(side))),
)

# The terms that are not simply an input: how each is found, and how it is written.
_DERIVED: dict[str, tuple[Callable[[Array], Array], str]] = {
    "dry_density": (lambda weight: weight / GRAVITY, "dry_unit_weight / 9.81"),
    "log_matric_suction": (lambda psi: np.log10(positive("matric_suction", psi)), "log10(matric_suction)"),
    "log_plasticity_index": (
        lambda pi: np.log10(positive("plasticity_index", pi)),
        "log10(plasticity_index)",
    ),
    "ten_to_free_swell_ratio": (lambda ratio: 10**ratio, "10^free_swell_ratio"),
}


def swelling_pressure(
    matric_suction: ArrayLike,
    water_content: ArrayLike,
    dry_unit_weight: ArrayLike,
    plasticity_index: ArrayLike,
    linear_shrinkage: ArrayLike,
    free_swell_ratio: ArrayLike,
) -> Array:
    r"""Swelling pressure [kPa] of compacted Free State clays; Eq. 13. NaN where the right side is negative.

    .. math:: (\log P_s)^2 = -58.50 + 1.658 \log\psi_m - 0.1279 w + 0.5949 \gamma_d + 28.39 \log PI
              + 0.720 LS + 0.0012 \cdot 10^{FSR}

    Suction in kPa, unit weight in kN/m3, the ratio a pure number, the rest in %. The 0.0012 is our estimate.

    >>> print(swelling_pressure(4741.62, 12.06, 15.6, 36.82, 9.28, 1.64).round())  # BLS-A1 measured 342
    359.0
    """
    soil = (plasticity_index, linear_shrinkage, free_swell_ratio)
    squared_log = _right_side(_EQ_13, matric_suction, water_content, dry_unit_weight, *soil)
    return 10 ** np.sqrt(_unless_negative(squared_log))


def surcharge_pressure(mass: ArrayLike, beam_ratio: ArrayLike, diameter: ArrayLike) -> Array:
    r"""Stress [kPa] from a total `mass` [kg] on an oedometer's lever, over a ring's `diameter` [mm]; Eq. 9.

    .. math:: P_s = M g b_r / (\pi \phi^2 / 4)

    `beam_ratio` is a pure number, though the paper gives it in metres.

    >>> print(surcharge_pressure(10, 10, 100).round(1))  # 981 N on 78.54 cm2
    124.9
    """
    newtons = not_negative("mass", mass) * GRAVITY * positive("beam_ratio", beam_ratio)
    return 1000 * newtons / (np.pi * positive("diameter", diameter) ** 2 / 4)


def filter_paper_suction(water_mass: ArrayLike, paper_mass: ArrayLike) -> Array:
    r"""Suction [kPa] from the water in a Whatman No. 42 paper and its dry mass, in one unit; Eqs. 10 and 11.

    .. math:: \log \psi = 5.6 - 0.0791 W_f, \quad W_f = 100 M_w / M_f

    This is the authors' own calibration, and their suctions run from 200 to 11,300 kPa.

    >>> print(filter_paper_suction(0.1, 0.25).round())  # 10 ** (5.6 - 3.164)
    273.0
    """
    water_content = 100 * positive("water_mass", water_mass) / positive("paper_mass", paper_mass)
    return 10 ** (5.6 - 0.0791 * water_content)


def erzin2007_low(
    plasticity_index: ArrayLike,
    dry_unit_weight: ArrayLike,
    matric_suction: ArrayLike,
    suction: ArrayLike = np.nan,
) -> Array:
    r"""Swelling pressure [kPa] after Erzin and Erol (2007), for 0 to 100 kPa; Eq. 1. NaN where negative.

    .. math:: P_s = -3.72 + 0.011 PI + 2.077 \rho_d + 0.244 \log\psi

    Read with :math:`P_s` in kgf/cm2, density in Mg/m3 and suction in kPa: in kPa it could not span its range.
    Table 1 writes matric suction, but the source's psychrometers measure total suction. So the total
    `suction` is used wherever it is given.
    """
    side = _right_side(_EQ_1, plasticity_index, dry_unit_weight, _total_or_matric(suction, matric_suction))
    return _IN_KGF.inverse(_unless_negative(side))


def erzin2007_high(
    plasticity_index: ArrayLike,
    dry_unit_weight: ArrayLike,
    matric_suction: ArrayLike,
    suction: ArrayLike = np.nan,
) -> Array:
    r"""Swelling pressure [kPa] after Erzin and Erol (2007), for 100 to 350 kPa; Eq. 2, read as Eq. 1 is.

    .. math:: P_s = -16.31 + 0.0330 PI + 8.253 \rho_d + 0.829 \log\psi
    """
    side = _right_side(_EQ_2, plasticity_index, dry_unit_weight, _total_or_matric(suction, matric_suction))
    return _IN_KGF.inverse(_unless_negative(side))


def adejumo2012(plasticity_index: ArrayLike, dry_unit_weight: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Adejumo (2012); Eq. 3, read in kgf/cm2 and Mg/m3 as Eq. 1 is.

    .. math:: \log P_s = -5.423 + 0.0145 PI + 2.563 \rho_d - 0.0168 w
    """
    return _LOG_KGF.inverse(_right_side(_EQ_3, plasticity_index, dry_unit_weight, water_content))


def israr2014(activity: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Israr, Farooq and Mujtaba (2014); Eq. 4. NaN where negative.

    .. math:: P_s = 43.6 A_c + 68 w - 915
    """
    return _unless_negative(_right_side(_EQ_4, activity, water_content))


def tan2016(shrink_swell_index: ArrayLike, dry_unit_weight: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Tan (2016); Eq. 5, read in MPa and Mg/m3: in kPa it is about 0.1.

    .. math:: \log P_s = -0.284 + 0.0686 I_{ss} - 0.185 \rho_d - 0.031 w
    """
    return _LOG_MPA.inverse(_right_side(_EQ_5, shrink_swell_index, dry_unit_weight, water_content))


def forouzan2016(activity: ArrayLike, dry_unit_weight: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Forouzan (2016); Eq. 6, read in kPa and Mg/m3.

    .. math:: \log P_s = 14.155 + 0.021 A_c - 7.469 \rho_d - 0.063 w
    """
    return LOG10.inverse(_right_side(_EQ_6, activity, dry_unit_weight, water_content))


def tu2016(matric_suction: ArrayLike, saturation: ArrayLike, max_dry_unit_weight: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Tu and Vanapalli (2016); Eq. 7, read in kPa and Mg/m3.

    .. math:: P_s = 55 + \beta_c \psi_m (S/100)^2, \quad \beta_c = 0.00025 e^{5.306 \rho_{d,max}}

    This is Table 1 as printed. Its 0.25/1000 probably lacks a zero, which we have not confirmed.
    """
    return plane(_EQ_7, _tu_terms(matric_suction, saturation, max_dry_unit_weight))


def cantillo2017(water_content: ArrayLike, plasticity_index: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Cantillo, Mercado and Pájaro (2017); Eq. 8, read in kPa.

    .. math:: \ln P_s = 7.77 - 0.12 w + 0.0054 PI

    >>> print(cantillo2017(25, 50).round())  # exp(5.04)
    154.0
    """
    return np.exp(_right_side(_EQ_8, water_content, plasticity_index))


def _terms(printed: Mapping[str, float], *inputs: ArrayLike) -> dict[str, Array]:
    """An input for each coefficient after the intercept, in their order, as it enters the equation."""
    given = {name: np.asarray(values, float) for name, values in zip(list(printed)[1:], inputs, strict=False)}
    return {name: _DERIVED[name][0](values) if name in _DERIVED else values for name, values in given.items()}


def _tu_terms(
    matric_suction: ArrayLike, saturation: ArrayLike, max_dry_unit_weight: ArrayLike
) -> dict[str, Array]:
    weight = np.exp(5.306 * np.divide(max_dry_unit_weight, GRAVITY)) * np.divide(saturation, 100) ** 2
    return {"weighted_suction": weight * np.asarray(matric_suction, float)}


def _right_side(printed: Mapping[str, float], *inputs: ArrayLike) -> Array:
    return plane(printed, _terms(printed, *inputs))


def _form(printed: Mapping[str, float], scale: Scale | None = None) -> Form:
    return Form(lambda **inputs: _terms(printed, *inputs.values()), scale)


def _written(printed: Mapping[str, float]) -> str:
    tu = "matric_suction * (saturation / 100)^2 * exp(5.306 * max_dry_unit_weight / 9.81)"
    return written_plane(printed, weighted_suction=tu, **{name: text for name, (_, text) in _DERIVED.items()})


def _total_or_matric(total: ArrayLike, matric: ArrayLike) -> Array:
    given = positive("suction", total)
    return np.where(np.isnan(given), matric, given)


def _unless_negative(values: Array) -> Array:
    return np.where(values < 0, np.nan, values)


# Each equation with its source, its coefficients, how it is refitted, and the pressure from its right side.
_TABLE_1: tuple[tuple[Callable[..., Array], str, Mapping[str, float], Form, str], ...] = (
    (erzin2007_low, "Erzin and Erol (2007)", _EQ_1, _form(_EQ_1, _IN_KGF), "98.0665 * (%s)"),
    (erzin2007_high, "Erzin and Erol (2007)", _EQ_2, _form(_EQ_2, _IN_KGF), "98.0665 * (%s)"),
    (adejumo2012, "Adejumo (2012)", _EQ_3, _form(_EQ_3, _LOG_KGF), "98.0665 * 10^(%s)"),
    (israr2014, "Israr, Farooq and Mujtaba (2014)", _EQ_4, _form(_EQ_4), "%s"),
    (tan2016, "Tan (2016)", _EQ_5, _form(_EQ_5, _LOG_MPA), "1000 * 10^(%s)"),
    (forouzan2016, "Forouzan (2016)", _EQ_6, _form(_EQ_6, LOG10), "10^(%s)"),
    (tu2016, "Tu and Vanapalli (2016)", _EQ_7, Form(_tu_terms), "%s"),
    (cantillo2017, "Cantillo, Mercado and Pájaro (2017)", _EQ_8, _form(_EQ_8, _LN), "exp(%s)"),
)
_READINGS = {
    1: "kgf/cm2, Mg/m3 and suction in kPa (total if given, else matric); for results of 0 to 100 kPa only",
    2: "kgf/cm2, Mg/m3 and suction in kPa (total if given, else matric); for results of 100 to 350 kPa only",
    3: "kgf/cm2 and Mg/m3; in MPa the result would be ten times larger",
    4: "kPa; as quoted, a wetter soil swells harder",
    5: "MPa and Mg/m3",
    6: "kPa and Mg/m3; as quoted, a denser soil swells far less",
    7: "kPa and Mg/m3, which gives about ten times what Fondjo et al. measured; a zero is probably missing",
    8: "kPa",
}
# Table 1 gives the spans of pressure of Eqs. 1 and 2. The rest is from the sources' abstracts.
_RANGES: dict[int, Mapping[str, tuple[float, float]]] = {
    1: {"plasticity_index": (30, 97), "swelling_pressure": (0, 100)},
    2: {"plasticity_index": (30, 97), "swelling_pressure": (100, 350)},
    4: {"activity": (0.62, 1.87), "plasticity_index": (18, 150), "swelling_pressure": (94, 928)},
}


def _quoted(number: int) -> Model:
    equation, source, printed, form, pressure = _TABLE_1[number - 1]
    return Model(
        equation.__name__,
        f"{source}, as Eq. {number} of Fondjo et al. (2021)",
        "swelling_pressure",
        equation,
        printed,
        _RANGES.get(number, {}),
        form,
        no_answer="the equation gives a negative or infinite pressure",
        caveat=f"units unconfirmed, read as {_READINGS[number]}",
        written=f"swelling_pressure = {pressure % _written(printed)}",
    )


def _with_total_suction(model: Model) -> Model:
    """A refit takes the matric suction alone, so that it means the same on a table without the total."""
    assert model.form
    caveat = model.caveat.replace("total if given, else matric", "matric")
    return replace(
        model,
        positive=("matric_suction", "suction"),
        optional=("suction",),
        format_1=replace(model, positive=("matric_suction",), caveat=caveat),
        form=replace(model.form, written=model.written),
        written=model.written.replace("(matric_suction)", "(suction or matric_suction)"),
    )


_MODELS = (
    Model(
        "fondjo2021",
        "Fondjo, Theron and Ray (2021), Eq. 13",
        "swelling_pressure",
        swelling_pressure,
        _EQ_13,
        ranges={
            "matric_suction": (200, 8745.48),
            "water_content": (12.06, 30.43),
            "dry_unit_weight": (14.61, 17.58),
            "plasticity_index": (36.82, 56.68),
            "linear_shrinkage": (5.38, 9.28),
            "free_swell_ratio": (1.64, 2.5),
        },
        form=_form(_EQ_13, _SQUARED_LOG),
        positive=("matric_suction", "plasticity_index"),
        no_answer="the squared logarithm of the pressure comes out negative or infinite",
        caveat="the last coefficient is our estimate; holds only where shrinkage falls as plasticity rises, "
        "as in the source's nine soils",
        source_tables=("fondjo2021_specimens",),
        written=f"squared_log = {_written(_EQ_13)}\n"
        "swelling_pressure = 10^(sign(squared_log) * sqrt(abs(squared_log)))",
    ),
    *(_with_total_suction(_quoted(number)) for number in (1, 2)),
    *map(_quoted, range(3, 9)),
)
