"""Buzzi (2010), "On the use of dimensional analysis to predict swelling strain": the DSP models with suction.

The groups are keyed by the paper's letter for their exponent, ready for `swelllib.calibration`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.calibration import TRENDS, exponent_intervals, log_groups
from swelllib.models._record import Form, Model, positive
from swelllib.models._soils import soil_labels
from swelllib.regression import FEWEST_TESTS, Array, Fit, folds

__all__ = [
    "clays",
    "groups",
    "halves",
    "partial_groups",
    "partial_strain",
    "relative_steps",
    "simulated_wetting",
    "swelling_strain",
    "trials",
    "volumetric_strain",
]

_EQ_8 = {"a": 3, "b": 1, "slope": 3.90, "intercept": -15.15}
_EQ_9 = {"a": 1, "b": 2, "slope": 3.95, "intercept": -31.25}
_EQ_10 = {"a": 4, "b": 1, "multiplier": 0.75, "power": 0.43}


def groups(void_ratio: ArrayLike, suction: ArrayLike, stress: ArrayLike) -> dict[str, Array]:
    r"""The two groups of Eqs. 4 and 6, :math:`DSP_s = (1/e_0)^a (s_0/\sigma)^b`; both stresses in kPa."""
    return {
        "a": 1 / positive("void_ratio", void_ratio),
        "b": positive("suction", suction) / positive("stress", stress),
    }


def partial_groups(
    suction: ArrayLike, suction_change: ArrayLike, vertical_stress: ArrayLike
) -> dict[str, Array]:
    r"""The two groups of Eq. 7, :math:`DSP_{\Delta s} = (\Delta s/s_0)^a (\Delta s/\sigma_v)^b`; in kPa."""
    start, change = positive("suction", suction), positive("suction_change", suction_change)
    if (change > start).any():
        raise InputError("suction_change cannot exceed suction: wetting ends at zero suction.")
    return {"a": change / start, "b": change / positive("vertical_stress", vertical_stress)}


def swelling_strain(void_ratio: ArrayLike, suction: ArrayLike, vertical_stress: ArrayLike) -> Array:
    r"""One-dimensional strain [%] of Maryland clay flooded under a vertical stress [kPa]; Eq. 8.

    .. math:: \varepsilon_{sw} = 3.90 \ln[(1/e_0)^3 (s_0/\sigma_v)] - 15.15

    `suction` is the initial total suction [kPa].

    >>> print(swelling_strain(0.5, 1000, 8).round(2))  # 3.90 ln(1000) - 15.15
    11.79
    """
    return _log_trend(_EQ_8, groups(void_ratio, suction, vertical_stress))


def volumetric_strain(void_ratio: ArrayLike, suction: ArrayLike, confining_pressure: ArrayLike) -> Array:
    r"""Volumetric strain [%] of Maryland clay flooded under an isotropic pressure [kPa]; Eq. 9.

    .. math:: \varepsilon_v = 3.95 \ln[(1/e_0) (s_0/p)^2] - 31.25

    >>> print(volumetric_strain(1.0, 10_000, 100).round(2))  # 3.95 ln(10,000) - 31.25
    5.13
    """
    return _log_trend(_EQ_9, groups(void_ratio, suction, confining_pressure))


def partial_strain(suction: ArrayLike, suction_change: ArrayLike, vertical_stress: ArrayLike) -> Array:
    r"""One-dimensional strain [%] when suction falls from `suction` by `suction_change`, all in kPa; Eq. 10.

    .. math:: \varepsilon_{sw} = 0.75 [\Delta s^5 / (s_0^4 \sigma_v)]^{0.43}

    >>> print(partial_strain(100, 100, 100))
    0.75
    """
    pi = partial_groups(suction, suction_change, vertical_stress)
    return _EQ_10["multiplier"] * (pi["a"] ** _EQ_10["a"] * pi["b"] ** _EQ_10["b"]) ** _EQ_10["power"]


def relative_steps(readings: pd.DataFrame) -> pd.DataFrame:
    """Section 2.3's enlargement of the data: one row for every pair of suction steps of a wetting test.

    `readings` has `vertical_stress`, the `suction` reached, and the `swelling_strain` since the test began.
    Tests are told apart by their stress, and by the column `specimen` if there is one. Each result has the
    earlier step's `suction`, the `suction_change`, and the strain relative to the height at the earlier step.
    """
    keys = [name for name in ("specimen", "vertical_stress") if name in readings]
    steps = readings[[*keys, "suction", "swelling_strain"]]
    if steps.duplicated([*keys, "suction"]).any():
        raise InputError(
            "Two readings share a stress and a suction: add a 'specimen' column to tell the tests apart."
        )
    pairs = steps.merge(steps, on=keys, suffixes=("", "_after")).query("suction > suction_after")
    rise = pairs["swelling_strain_after"] - pairs["swelling_strain"]
    return (
        pairs[[*keys, "suction"]]
        .assign(
            suction_change=pairs["suction"] - pairs["suction_after"],
            swelling_strain=rise / (1 + pairs["swelling_strain"] / 100),
        )
        .reset_index(drop=True)
    )


def simulated_wetting(seed: int = 0) -> pd.DataFrame:
    """Simulated readings for `relative_steps`, in place of Escario and Saez's unprinted ones.

    Six specimens, each about 15 % more or less active than the average, are wetted in steps. Strain is linear
    in the logarithms of suction and stress: not Eq. 10, so the paper's method is not handed its own answer.
    """
    stress, suction = np.meshgrid(
        [10.0, 20, 35, 50, 100, 200], [3000.0, 1500, 700, 300, 100, 0], indexing="ij"
    )
    generator = np.random.default_rng(seed)
    activity = 0.25 * generator.lognormal(0, 0.15, (len(stress), 1))
    trend = activity * np.log(600 / stress) * np.log(3100 / (suction + 100))
    noise = generator.normal(0, 0.04, trend.shape) * (trend > 0)  # the first reading is the datum
    return pd.DataFrame(
        {
            "vertical_stress": stress.ravel(),
            "suction": suction.ravel(),
            "swelling_strain": (trend + noise).ravel(),
        }
    )


def halves(tests: pd.DataFrame, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The calibration and the prediction half: as the column `subset` says, or else drawn at random."""
    if "subset" not in tests:
        calibrating = np.random.default_rng(seed).permutation(len(tests)) < (len(tests) + 1) // 2
        return tests[calibrating], tests[~calibrating]
    subset = tests["subset"].astype(str).str.strip().str.lower()
    if set(subset) != {"calibration", "prediction"}:
        found = ", ".join(f"'{name}'" for name in subset.unique())
        raise InputError(
            f"The column 'subset' must hold 'calibration' and 'prediction' only; it has {found}."
        )
    return tests[subset == "calibration"], tests[subset == "prediction"]


def clays(tests: pd.DataFrame, target: str = "swelling_strain") -> dict[str, pd.DataFrame]:
    """The sets to calibrate one by one, by name: each soil that has eight tests or more.

    Its `target` must take three values or more, so that it varies with any test left out. If such soils hold
    less than half of the tests, all the tests are one set.
    """
    if (soil := soil_labels(tests).get("soil")) is None:
        return {"All tests": tests}
    parts = tests.groupby(soil, sort=False)
    large = {
        str(name): part for name, part in parts if len(part) >= FEWEST_TESTS and part[target].nunique() > 2
    }
    enough = 2 * sum(map(len, large.values())) >= len(tests)
    return large if enough else {f"{soil.nunique()} soils together": tests}


def trials(tests: pd.DataFrame, target: str = "swelling_strain") -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """Pairs of tests to calibrate on and tests to predict, with no random split.

    They are the `halves` that a table of one clay names. Otherwise each test of each of the `clays` is left
    out in turn, or a tenth of them above 100 tests.
    """
    sets = clays(tests, target).values()
    if "subset" in tests and len(sets) == 1:
        return [halves(tests)]
    return [(clay[~left_out], clay[left_out]) for clay in sets for _, left_out in folds(len(clay))]


def _log_trend(printed: dict[str, float], pi: dict[str, Array]) -> Array:
    log_number = printed["a"] * np.log(pi["a"]) + printed["b"] * np.log(pi["b"])
    return printed["slope"] * log_number + printed["intercept"]


def _dsp_form(make_groups: Callable[..., dict[str, Array]], reference: str, trend: str = "log") -> Form:
    """Refit a DSP model with the exponent `reference` held at 1."""

    def intervals(fit: Fit, level: float) -> pd.DataFrame:
        table = exponent_intervals(fit, reference, level)
        table.loc[reference] = 1.0
        return table.loc[["a", "b", "slope", "intercept"]]

    return Form(
        lambda **inputs: log_groups(make_groups(*inputs.values())), curve=TRENDS[trend], intervals=intervals
    )


# Section 3.2 gives one clay, with limits of "around" 75 and 50 %, which we take as ± 10 %.
_MARYLAND_CLAY = {"liquid_limit": (67.5, 82.5), "plasticity_index": (45, 55)}
_WRITTEN = """\
ln_DSP = {a} * ln(1 / void_ratio) + {b} * ln(suction / vertical_stress)
swelling_strain = {slope} * ln_DSP + {intercept}"""
_WRITTEN_PARTIAL = (
    "ln_DSP = {a} * ln(suction_change / suction) + {b} * ln(suction_change / vertical_stress)\n"
)
_MODELS = (
    Model(
        "buzzi2010_1d",
        "Buzzi (2010), Eq. 8",
        "swelling_strain",
        swelling_strain,
        _EQ_8,
        ranges={
            "void_ratio": (0.42, 1.39),
            "suction": (1000, 9400),
            "vertical_stress": (1, 800),
            **_MARYLAND_CLAY,
        },
        form=_dsp_form(groups, "b"),
        positive=("void_ratio", "suction", "vertical_stress"),
        caveat="fitted to one remoulded clay; the source's interval is too narrow even for its own tests",
        half_width=2.4,
        source_tables=("buzzi2010_appendix_a",),
        written=_WRITTEN,
    ),
    Model(
        "buzzi2010_3d",
        "Buzzi (2010), Eq. 9",
        "volumetric_strain",
        volumetric_strain,
        _EQ_9,
        ranges={
            "void_ratio": (0.44, 1.35),
            "suction": (3300, 21800),
            "confining_pressure": (10, 200),
            **_MARYLAND_CLAY,
        },
        form=_dsp_form(groups, "b"),
        positive=("void_ratio", "suction", "confining_pressure"),
        caveat="fitted to one remoulded clay; the source's 90 % interval holds 20 of its own 24 tests",
        half_width=5.1,
        source_tables=("buzzi2010_appendix_b",),
        written=_WRITTEN.replace("vertical_stress", "confining_pressure").replace("swelling", "volumetric"),
    ),
    Model(
        "buzzi2010_partial",
        "Buzzi (2010), Eq. 10",
        "swelling_strain",
        partial_strain,
        _EQ_10,
        form=replace(
            _dsp_form(partial_groups, "b", "power"),
            written=_WRITTEN_PARTIAL + "swelling_strain = exp({slope} * ln_DSP + {intercept})",
        ),
        positive=("suction", "suction_change", "vertical_stress"),
        refuses=lambda suction, suction_change, **_: {
            "suction_change exceeds suction": suction_change > suction
        },
        caveat="fitted to one clay at strains of 0 to 4 %; the range of its inputs is not printed",
        half_width=0.5,
        written=_WRITTEN_PARTIAL + "swelling_strain = {multiplier} * exp({power} * ln_DSP)",
    ),
)
