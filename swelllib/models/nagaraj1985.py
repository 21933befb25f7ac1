"""Nagaraj and Srinivasa Murthy, "Rational approach to predict swelling soil behavior", and what it quotes.

`state` is the paper's generalised soil state, a void ratio over the void ratio at the liquid limit.
Pressures are in kPa and logarithms to base 10.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swelllib._vocabulary import GRAVITY
from swelllib.models._record import Form, Model, logarithm_in, not_negative, plane, positive, written_plane
from swelllib.regression import Array, Mask

__all__ = [
    "Solution",
    "compression_line",
    "iteration_step",
    "komornik_pressure",
    "rebound_line",
    "solve",
    "swelling_pressure",
    "swelling_strain",
    "vijayvergiya_pressure_density",
    "vijayvergiya_pressure_water",
    "vijayvergiya_strain_density",
    "vijayvergiya_strain_water",
]

_ORIGIN, _COMPRESSION, _REBOUND = 1.122, 0.2343, 0.0463  # Eqs. 6 and 7
_RATIO_ORIGIN, _RATIO_SLOPE = 1.00571, 0.0004036  # Eq. 18
_SWOLLEN_ORIGIN, _SWOLLEN_SLOPE = 1.068, 0.1934  # Eq. 19
_RHO_ORIGIN, _RHO_SLOPE = 0.0601, 0.0297  # Eq. 20
_CEILING, _GAIN, _POLE = 2492, 12811.3, 5.522  # Eq. 22
_NOMINAL = 10  # kPa, the load under which the swollen void ratio is defined

_LN10 = np.log(10)
_BLOCK = 8192  # states solved at once: few enough to stay in the processor's cache
_MOST_STEPS = 100  # Newton's method needs about 8, and about 35 where the two solutions merge

_KG_PER_CM2, _TON_PER_FT2, _LONG_TON_PER_FT2 = 98.0665, 95.7605, 107.252  # in kPa
_KG_PER_M3, _LB_PER_FT3 = GRAVITY / 1000, 16.018463 * GRAVITY / 1000  # as unit weights in kN/m3

# Eqs. 1 to 5 as planes for the logarithm of the result. Eq. 1 prints its constant with a bar: -2 + 0.132.
_EQ_1 = {"intercept": -2 + 0.132, "liquid_limit": 0.0208, "dry_density": 0.000665, "water_content": -0.0269}
_EQ_2 = {"intercept": -0.4 / 12, "liquid_limit": 0.4 / 12, "water_content": -1 / 12}
_EQ_3 = {"intercept": -139.5 / 19.5, "liquid_limit": 0.65 / 19.5, "dry_density": 1 / 19.5}
_EQ_4 = _EQ_2 | {"intercept": 5.5 / 12}
_EQ_5 = _EQ_3 | {"intercept": -130.5 / 19.5}


class Solution(NamedTuple):
    """The paper's four unknowns, each NaN where its equations have no solution."""

    swelling_pressure: Array
    preconsolidation_pressure: Array
    rho: Array
    swollen_void_ratio: Array


def compression_line(stress: ArrayLike) -> Array:
    r"""The state of a saturated, normally consolidated clay; Eq. 6, for 25 to 800 kPa.

    .. math:: e/e_L = 1.122 - 0.2343 \log p

    >>> print(compression_line(100).round(4))
    0.6534
    """
    return _ORIGIN - _COMPRESSION * np.log10(positive("stress", stress))


def rebound_line(stress: ArrayLike, preconsolidation_pressure: ArrayLike) -> Array:
    r"""The state of a saturated clay unloaded to `stress`; Eq. 7.

    .. math:: e/e_L = 1.122 - 0.188 \log p_c - 0.0463 \log p

    >>> print(rebound_line(100, 1000).round(4))  # 1.122 - 0.564 - 0.0926
    0.4654
    """
    greatest = positive("preconsolidation_pressure", preconsolidation_pressure)
    return compression_line(greatest) + _REBOUND * np.log10(greatest / positive("stress", stress))


def iteration_step(guess: ArrayLike, state: ArrayLike, overburden_pressure: ArrayLike) -> Array:
    """One pass of the paper's iteration: the swelling pressure that Eqs. 20, 14 and 22 return for `guess`.

    It may be negative. It is NaN where the guess is not positive or implies an impossible soil: a line
    steeper than the compression line, or a swollen void ratio below zero.

    >>> print(iteration_step(140.1, 0.476, 62).round(1))  # Table 2, first row
    140.1
    """
    ratio, overburden = positive("state", state), positive("overburden_pressure", overburden_pressure)
    with np.errstate(all="ignore"):
        rho = _rho(np.asarray(guess, float), ratio, overburden)
        log_greatest = (_ORIGIN - ratio - rho * np.log10(overburden)) / (_COMPRESSION - rho)
        returned = _CEILING - _GAIN * ratio / (_POLE - log_greatest)
    return np.where((rho < _COMPRESSION) & (log_greatest < _POLE), returned, np.nan)[()]


def solve(
    void_ratio: ArrayLike, liquid_limit_void_ratio: ArrayLike, overburden_pressure: ArrayLike
) -> Solution:
    """All four unknowns at `swelling_pressure`'s solution. The swollen void ratio (Eq. 19) is at 10 kPa.

    >>> print(solve(0.476, 1, 62).swelling_pressure.round(1), solve(0.73, 1, 17).swelling_pressure)
    140.1 nan
    """
    pressure = swelling_pressure(void_ratio, liquid_limit_void_ratio, overburden_pressure)
    limit = np.asarray(liquid_limit_void_ratio, float)
    state = np.asarray(void_ratio, float) / limit
    rho = _rho(pressure, state, np.asarray(overburden_pressure, float))
    log_greatest = _POLE - _GAIN * state / (_CEILING - pressure)
    swollen = limit * (_SWOLLEN_ORIGIN - _SWOLLEN_SLOPE * log_greatest)
    return Solution(pressure, 10**log_greatest, rho, swollen)


def swelling_pressure(
    void_ratio: ArrayLike, liquid_limit_void_ratio: ArrayLike, overburden_pressure: ArrayLike
) -> Array:
    r"""Swelling pressure [kPa] of a natural clay under its effective overburden [kPa]; Eqs. 14, 20 and 22.

    .. math:: \begin{array}{l}
        e_0/e_L = 1.122 - (0.2343 - \rho) \log p_c - \rho \log p \\
        \rho = 0.0601 - 0.0297 [e_0/e_L + \log(p_s/p)] \\
        p_s = 2492 - 12811.3 (e_0/e_L) / (5.522 - \log p_c) \end{array}

    Of two solutions this is the upper, to which the paper's iteration converges. With none it is NaN.
    Above the compression line the one solution has a preconsolidation pressure below the overburden, which
    is impossible. This function still returns it; the models `nagaraj1985` and `nagaraj1985_strain` do not.

    >>> swelling_pressure([0.442, 1.236], [0.928, 1.693], [62, 17]).round()  # Table 2 prints 140 and 18
    array([140.,  nan])
    """
    state, overburden = np.broadcast_arrays(
        positive("void_ratio", void_ratio) / positive("liquid_limit_void_ratio", liquid_limit_void_ratio),
        positive("overburden_pressure", overburden_pressure),
    )
    states, overburdens, pressure = state.ravel(), overburden.ravel(), np.empty(state.size)
    with np.errstate(all="ignore"):  # missing values pass through as NaN
        for start in range(0, state.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            pressure[block] = _upper_solution(states[block], np.log10(overburdens[block]))
    return pressure.reshape(state.shape)[()]


def swelling_strain(
    void_ratio: ArrayLike,
    liquid_limit_void_ratio: ArrayLike,
    overburden_pressure: ArrayLike,
    vertical_stress: ArrayLike | None = None,
) -> Array:
    r"""Swell [%], or collapse if negative, on wetting under `vertical_stress`, by default the overburden.

    Eq. 18 gives the swollen void ratio under 10 kPa, and there is no swell under the swelling pressure. For
    other loads we follow the straight line of Fig. 3 through those two points, never above Eq. 6:

    .. math:: \begin{array}{l}
        e_s = e_0 / (1.00571 - 0.0004036 p_s) \\
        e = \min[e_0 + (e_s - e_0) \log(p_s/\sigma) / \log(p_s/10),\ e_L (1.122 - 0.2343 \log\sigma)] \\
        \varepsilon = 100 (e - e_0) / (1 + e_0) \end{array}

    It is NaN with no swelling pressure, or one below 14 kPa, for which Eq. 18 gives no swell at all.

    >>> print(swelling_strain(0.476, 1, 62, 10).round(2))  # 100 x 0.476 (1 / 0.9492 - 1) / 1.476
    1.73
    """
    pressure = swelling_pressure(void_ratio, liquid_limit_void_ratio, overburden_pressure)
    given = np.asarray(np.nan if vertical_stress is None else vertical_stress, float)
    stress = positive("vertical_stress", np.where(np.isnan(given), overburden_pressure, given))
    rise = np.asarray(void_ratio, float) * (1 / (_RATIO_ORIGIN - _RATIO_SLOPE * pressure) - 1)
    slope = np.where(rise > 0, rise, np.nan) / np.log10(pressure / _NOMINAL)
    return _strain(void_ratio, liquid_limit_void_ratio, stress, slope * np.log10(pressure / stress))


def komornik_pressure(liquid_limit: ArrayLike, dry_unit_weight: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Komornik and David (1969); Eq. 1, which works in kg/cm2 and kg/m3.

    .. math:: \log p_s = \bar{2}.132 + 0.0208 w_L + 0.000665 \rho_d - 0.0269 w

    >>> print(komornik_pressure(60, 1.5 * 9.81, 20).round(1))  # 10^-0.1605 kg/cm2
    67.8
    """
    return _KG_PER_CM2 * 10 ** plane(_EQ_1, _komornik_terms(liquid_limit, dry_unit_weight, water_content))


def vijayvergiya_pressure_water(liquid_limit: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after Vijayvergiya and Ghazzaly (1973); Eq. 2, read as ton/ft2.

    .. math:: \log p_s = (0.4 w_L - w - 0.4) / 12
    """
    return _TON_PER_FT2 * 10 ** plane(_EQ_2, _water_terms(liquid_limit, water_content))


def vijayvergiya_pressure_density(liquid_limit: ArrayLike, dry_unit_weight: ArrayLike) -> Array:
    r"""Swelling pressure [kPa] after the same authors; Eq. 3, in lb/ft3 and read as ton/ft2.

    .. math:: \log p_s = (\gamma_d + 0.65 w_L - 139.5) / 19.5
    """
    return _TON_PER_FT2 * 10 ** plane(_EQ_3, _density_terms(liquid_limit, dry_unit_weight))


def vijayvergiya_strain_water(liquid_limit: ArrayLike, water_content: ArrayLike) -> Array:
    r"""Swell [%] under 0.1 ton/ft2 (about 10 kPa) after the same authors; Eq. 4.

    .. math:: \log S = (0.4 w_L - w + 5.5) / 12
    """
    return 10 ** plane(_EQ_4, _water_terms(liquid_limit, water_content))


def vijayvergiya_strain_density(liquid_limit: ArrayLike, dry_unit_weight: ArrayLike) -> Array:
    r"""Swell [%] under 0.1 ton/ft2 (about 10 kPa) after the same authors; Eq. 5, in lb/ft3.

    .. math:: \log S = (\gamma_d + 0.65 w_L - 130.5) / 19.5
    """
    return 10 ** plane(_EQ_5, _density_terms(liquid_limit, dry_unit_weight))


def _strain(void_ratio: ArrayLike, limit: ArrayLike, stress: ArrayLike, change: Array) -> Array:
    """The strain [%] of a `change` in void ratio, which stops at the compression line."""
    initial = np.asarray(void_ratio, float)
    final = np.minimum(initial + change, np.multiply(limit, compression_line(stress)))
    return np.where(final > 0, 100 * (final - initial) / (1 + initial), np.nan)[()]


def _strain_by_eq_7(
    void_ratio: Array,
    liquid_limit_void_ratio: Array,
    overburden_pressure: Array,
    vertical_stress: ArrayLike | None = None,
) -> Array:
    """The swell along the slope of Eq. 7. Results of format 1 hold a line through this."""
    pressure = swelling_pressure(void_ratio, liquid_limit_void_ratio, overburden_pressure)
    stress = positive("vertical_stress", overburden_pressure if vertical_stress is None else vertical_stress)
    change = liquid_limit_void_ratio * _REBOUND * np.log10(pressure / stress)
    return _strain(void_ratio, liquid_limit_void_ratio, stress, change)


def _too_loose(
    void_ratio: Array, liquid_limit_void_ratio: Array, overburden_pressure: Array, **_: Array
) -> dict[str, Mask]:
    loosest = compression_line(np.where(overburden_pressure > 0, overburden_pressure, np.nan))
    return {_IMPOSSIBLE: void_ratio / liquid_limit_void_ratio > loosest}


def _too_high(
    void_ratio: Array, liquid_limit_void_ratio: Array, overburden_pressure: Array, **_: Array
) -> dict[str, Mask]:
    inputs = np.array([void_ratio, liquid_limit_void_ratio, overburden_pressure])
    solution = solve(*np.where(np.isfinite(inputs) & (inputs > 0), inputs, np.nan))
    return {_DOUBTFUL: solution.swelling_pressure > solution.preconsolidation_pressure}


def _rho(pressure: Array, state: Array, overburden: Array) -> Array:
    return _RHO_ORIGIN - _RHO_SLOPE * (state + np.log10(pressure / overburden))


def _upper_solution(state: Array, log_overburden: Array) -> Array:
    """Newton's method from above, which needs no bracket and proves that there is no solution.

    Let u = (0.2343 - rho) / 0.0297. Eq. 20 is ln ps = u ln 10 + shift, Eq. 14 is log pc = log p + gap / u,
    and Eq. 22 becomes h(u) = (2492 - ps)(room u - gap) - pull u = 0. Wherever the soil is possible
    (u > floor) h is concave, so steps from above never pass the upper root, and there is none if they pass
    the summit or the floor.
    """
    shift = _LN10 * (log_overburden - state - (_COMPRESSION - _RHO_ORIGIN) / _RHO_SLOPE)
    gap = (_ORIGIN - state - _COMPRESSION * log_overburden) / _RHO_SLOPE
    room, pull = _POLE - log_overburden, _GAIN * state
    floor = np.where(room > 0, np.maximum(gap / room, 0), np.inf)
    u = (np.log(_CEILING) - shift) / _LN10
    going = np.ones(state.size, bool)
    for _ in range(_MOST_STEPS):
        guess = np.exp(_LN10 * u + shift)
        spare, lever = _CEILING - guess, room * u - gap
        slope = spare * room - _LN10 * guess * lever - pull
        step = (spare * lever - pull * u) / slope
        possible = (slope < 0) & (u - step > floor)
        np.copyto(u, np.where(possible, u - step, np.nan), where=going)
        going &= possible & (step > 1e-9)
        if not going.any():
            break
    return np.where(going, np.nan, np.exp(_LN10 * u + shift))


def _water_terms(liquid_limit: ArrayLike, water_content: ArrayLike) -> dict[str, Array]:
    limit, water = positive("liquid_limit", liquid_limit), not_negative("water_content", water_content)
    return {"liquid_limit": limit, "water_content": water}


def _density_terms(liquid_limit: ArrayLike, dry_unit_weight: ArrayLike) -> dict[str, Array]:
    density = positive("dry_unit_weight", dry_unit_weight) / _LB_PER_FT3
    return {"liquid_limit": positive("liquid_limit", liquid_limit), "dry_density": density}


def _komornik_terms(
    liquid_limit: ArrayLike, dry_unit_weight: ArrayLike, water_content: ArrayLike
) -> dict[str, Array]:
    density = positive("dry_unit_weight", dry_unit_weight) / _KG_PER_M3
    return _water_terms(liquid_limit, water_content) | {"dry_density": density}


def _vijayvergiya(name: str, number: int, equation: Callable[..., Array], printed: dict[str, float]) -> Model:
    is_pressure, by_water = name.startswith("pressure"), "water_content" in printed
    target, unit = ("swelling_pressure", _TON_PER_FT2) if is_pressure else ("swelling_strain", 1)
    power = f"10^({written_plane(printed, dry_density=f'dry_unit_weight / {_LB_PER_FT3:.7g}')})"
    return Model(
        f"vijayvergiya1973_{name}",
        f"Vijayvergiya and Ghazzaly (1973), as Eq. {number} of {_PAPER}",
        target,
        equation,
        printed,
        ranges={} if is_pressure else {"vertical_stress": (_TON_PER_FT2 / 10, _LONG_TON_PER_FT2 / 10)},
        form=Form(_water_terms if by_water else _density_terms, logarithm_in(unit)),
        positive=("liquid_limit",) if by_water else ("liquid_limit", "dry_unit_weight"),
        caveat=f"for shallow undisturbed clays; {_DOUBTS[number]}",
        written=f"{target} = {unit} * {power}" if is_pressure else f"{target} = {power}",
    )


_PAPER = "Nagaraj and Srinivasa Murthy (1985)"
_TABLES = ("nagaraj1985_table1", "nagaraj1985_table2")
_DOUBTS = {
    2: "ton/ft2 is our reading of its unit",
    3: "ton/ft2 is our reading of its unit; 8 to 98 times too high on dense clays with LL of 97 to 122 %",
    4: "swell under about 10 kPa only; quoted elsewhere with 0.44 LL, which gives 1.7 times more at LL 70 %",
    5: "swell under about 10 kPa only",
}
_EQUATIONS = {
    "rho_intercept": _RHO_ORIGIN,
    "rho_slope": -_RHO_SLOPE,
    "ceiling": _CEILING,
    "gain": _GAIN,
    "pole": _POLE,
}
# The soils of Tables 1 and 2 together, less one overburden of 2.5 kPa that its own row contradicts.
_RANGES = {
    "void_ratio": (0.421, 1.32),
    "liquid_limit_void_ratio": (0.884, 3.477),
    "overburden_pressure": (17, 176),
}
_NO_SOLUTION = "the paper's equations have no solution for this void ratio, liquid limit and overburden"
_IMPOSSIBLE = (
    "impossible state for this model: the clay lies above the compression line at this overburden, "
    "so it may collapse on wetting"
)
_DOUBTFUL = (
    "doubtful: the solved swelling pressure exceeds the preconsolidation pressure, so it is probably too high"
)
_WRITTEN_PRESSURE = """\
state = void_ratio / liquid_limit_void_ratio
ps = {ceiling}
repeat until ps settles:
    rho = {rho_intercept} + {rho_slope} * (state + log10(ps / overburden_pressure))
    log_pc = (1.122 - state - rho * log10(overburden_pressure)) / (0.2343 - rho)
    ps = {ceiling} - {gain} * state / ({pole} - log_pc)
"""
_WRITTEN_STRAIN = """\
load = vertical_stress or overburden_pressure
es = void_ratio / ({ratio_intercept} + {ratio_slope} * ps)
on_line = void_ratio + (es - void_ratio) * log10(ps / load) / log10(ps / 10)
e = min(on_line, liquid_limit_void_ratio * (1.122 - 0.2343 * log10(load)))
swelling_strain = 100 * (e - void_ratio) / (1 + void_ratio)"""
# The two records as release 1.0 had them, which stored calibrations of format 1 still use.
_FIRST_PRESSURE = Model(
    "nagaraj1985",
    f"{_PAPER}, Eqs. 14, 20 and 22",
    "swelling_pressure",
    swelling_pressure,
    _EQUATIONS,
    ranges=_RANGES,
    positive=tuple(_RANGES),
    no_answer=_NO_SOLUTION,
    caveat="for natural clays with e0/eL of 0.15 to 0.73; over twice too high on most of its own tests",
    source_tables=_TABLES,
    written=_WRITTEN_PRESSURE + "swelling_pressure = ps",
)
_FIRST_STRAIN = replace(
    _FIRST_PRESSURE,
    id="nagaraj1985_strain",
    source=f"{_PAPER}, Eqs. 14, 20 and 22, carried on by Eqs. 6 and 7",
    target="swelling_strain",
    equation=_strain_by_eq_7,
    coefficients=_EQUATIONS | {"rebound_slope": _REBOUND},
    caveat="calibrated on an earlier equation, along the slope of Eq. 7; rerun to renew it",
    written="",
)
_MODELS = (
    replace(_FIRST_PRESSURE, refuses=_too_loose, doubts=_too_high, format_1=_FIRST_PRESSURE),
    Model(
        "nagaraj1985_strain",
        f"{_PAPER}, Eqs. 14, 20 and 22, carried on by Eqs. 18 and 6",
        "swelling_strain",
        swelling_strain,
        _EQUATIONS | {"ratio_intercept": _RATIO_ORIGIN, "ratio_slope": -_RATIO_SLOPE},
        ranges=_RANGES | {"vertical_stress": (_NOMINAL, 800)},  # from Eq. 18's load to the end of Eq. 6
        optional=("vertical_stress",),
        positive=(*_RANGES, "vertical_stress"),
        refuses=_too_loose,
        doubts=_too_high,
        no_answer=f"{_NO_SOLUTION}, or none that gives a swell",
        caveat="our extension of Eq. 18 to loads other than 10 kPa, by default the overburden; "
        "too high for the source's small swells, and half of its largest",
        format_1=_FIRST_STRAIN,
        written=_WRITTEN_PRESSURE + _WRITTEN_STRAIN,
        source_tables=_TABLES,
    ),
    Model(
        "komornik1969",
        f"Komornik and David (1969), as Eq. 1 of {_PAPER}",
        "swelling_pressure",
        komornik_pressure,
        _EQ_1,
        form=Form(_komornik_terms, logarithm_in(_KG_PER_CM2)),
        positive=("liquid_limit", "dry_unit_weight"),
        caveat="for natural clays; a correlation below 0.6 on its own tests, whose range is not printed",
        source_tables=("nagaraj1985_table2",),
        written="swelling_pressure = 98.0665 * "
        f"10^({written_plane(_EQ_1, dry_density='dry_unit_weight / 0.00981')})",
    ),
    _vijayvergiya("pressure_water", 2, vijayvergiya_pressure_water, _EQ_2),
    _vijayvergiya("pressure_density", 3, vijayvergiya_pressure_density, _EQ_3),
    _vijayvergiya("strain_water", 4, vijayvergiya_strain_water, _EQ_4),
    _vijayvergiya("strain_density", 5, vijayvergiya_strain_density, _EQ_5),
)
