"""Which columns the Gaussian process may learn from, and what soil mechanics expects of each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from swelllib.regression import Array


class Input(NamedTuple):
    sign: int = 0
    """Whether more of it should mean more swelling (1) or less (-1); 0 where that is not settled."""
    state: bool = False
    """It describes the specimen and not the soil, so each soil may respond to it in its own way."""
    implied_by: tuple[tuple[str, ...], ...] = ()
    """Sets of earlier inputs that say the same."""


_DENSITIES = ("dry_unit_weight", "void_ratio")

# Only what is known before wetting: anything measured afterwards would give the answer away.
INPUTS = {
    "water_content": Input(-1, True),
    "dry_unit_weight": Input(1, True),
    "void_ratio": Input(-1, True, (("dry_unit_weight",),)),
    "bulk_unit_weight": Input(0, True, tuple((name,) for name in _DENSITIES)),
    "saturation": Input(0, True, tuple(("water_content", name) for name in _DENSITIES)),
    "volumetric_water_content": Input(0, True, (("water_content",),)),
    "suction": Input(1, True),
    "total_suction": Input(1, True, (("suction",),)),
    "matric_suction": Input(1, True, (("suction",), ("total_suction",))),
    "osmotic_suction": Input(0, True, (("suction",), ("total_suction",))),
    "suction_change": Input(1, True),
    "vertical_stress": Input(-1, True),
    "confining_pressure": Input(-1, True),
    "overburden_pressure": Input(0, True),
    "depth": Input(0, True),
    "specimen_height": Input(0, True),
    "liquid_limit": Input(1),
    "plasticity_index": Input(1),
    "plastic_limit": Input(),
    "liquid_limit_void_ratio": Input(1, implied_by=(("liquid_limit",),)),
    "clay_fraction": Input(1),
    "activity": Input(1, implied_by=(("plasticity_index", "clay_fraction"),)),
    "montmorillonite_content": Input(1),
    "cation_exchange_capacity": Input(1),
    "specific_surface": Input(1),
    "free_swell_ratio": Input(1),
    "linear_shrinkage": Input(1),
    "shrink_swell_index": Input(1),
    "shrinkage_limit": Input(),
    "fines": Input(),
    "passing_425": Input(),
    "gravel": Input(),
    "max_dry_unit_weight": Input(),
    "optimum_water_content": Input(),
    "specific_gravity": Input(),
}
_LEAST_FILLED = 0.25
_LEAST_ADDED = 0.1  # the share of rows in which an input must be known while those that imply it are not
_FEWEST_VALUES = 4


def expected_sign(name: str, target: str) -> int:
    """1, -1 or 0, as `Input.sign`. A load holds back a strain, but need not lower a swelling pressure."""
    if target == "swelling_pressure" and name in ("vertical_stress", "confining_pressure"):
        return 0
    return INPUTS.get(name, Input()).sign


def chosen(columns: Mapping[str, Array], measured: Array, wanted: Sequence[str] = ()) -> list[str]:
    """Those of `columns` that vary, are filled often enough and add something; any `wanted` that vary."""
    known: dict[str, Array] = {}
    seen = set()
    for name, values in columns.items():
        filled = np.isfinite(values)
        if filled.sum() < _FEWEST_VALUES or np.ptp(values[filled]) <= 1e-9 * np.abs(values[filled]).max():
            continue
        if name not in wanted:
            if np.isclose(values, measured, rtol=0.02)[filled].mean() > 0.5:
                continue  # such as a load that was raised until it reached the swelling pressure
            added = filled.copy()
            for others in INPUTS[name].implied_by:
                if all(other in known for other in others):
                    added &= ~np.logical_and.reduce([known[other] for other in others])
            if filled.mean() < _LEAST_FILLED or added.mean() < _LEAST_ADDED or values.tobytes() in seen:
                continue
        known[name] = filled
        seen.add(values.tobytes())
    return list(known)
