"""Which columns the Gaussian process may learn from, and what soil mechanics expects of each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from swelllib.regression import Array


class Input(NamedTuple):
    step: float = 0
    """Its usual spread among clays, on a logarithmic axis; negative if more of it means less swelling."""
    family: str = ""
    """Inputs of one family share one expected effect. With no family, the sign is not settled."""
    state: bool = False
    """It describes the specimen and not the soil, so each soil may respond to it in its own way."""
    implied_by: tuple[tuple[str, ...], ...] = ()
    """Sets of earlier inputs that say the same."""


_DENSITIES = ("dry_unit_weight", "void_ratio")

# Only what is known before wetting: anything measured afterwards would give the answer away.
INPUTS = {
    "water_content": Input(-0.3, "moisture", True),
    "dry_unit_weight": Input(0.08, "density", True),
    "void_ratio": Input(-0.2, "density", True, (("dry_unit_weight",),)),
    "bulk_unit_weight": Input(0.08, "", True, tuple((name,) for name in _DENSITIES)),
    "saturation": Input(0.3, "", True, tuple(("water_content", name) for name in _DENSITIES)),
    "volumetric_water_content": Input(0.3, "", True, (("water_content",),)),
    "suction": Input(1.2, "moisture", True),
    "total_suction": Input(1.2, "moisture", True, (("suction",),)),
    "matric_suction": Input(1.2, "moisture", True, (("suction",), ("total_suction",))),
    "osmotic_suction": Input(1.2, "", True, (("suction",), ("total_suction",))),
    "suction_change": Input(1.2, "moisture", True),
    "vertical_stress": Input(-1.2, "load", True),
    "confining_pressure": Input(-1.2, "load", True),
    "overburden_pressure": Input(1, "", True),
    "depth": Input(1, "", True),
    "specimen_height": Input(0.3, "", True),
    "liquid_limit": Input(0.3, "plasticity"),
    "plasticity_index": Input(0.45, "plasticity"),
    "plastic_limit": Input(0.25),
    "liquid_limit_void_ratio": Input(0.3, "plasticity", implied_by=(("liquid_limit",),)),
    "clay_fraction": Input(0.4, "plasticity"),
    "activity": Input(0.4, "plasticity", implied_by=(("plasticity_index", "clay_fraction"),)),
    "montmorillonite_content": Input(0.4, "plasticity"),
    "cation_exchange_capacity": Input(0.4, "plasticity"),
    "specific_surface": Input(0.4, "plasticity"),
    "free_swell_ratio": Input(0.25, "plasticity"),
    "linear_shrinkage": Input(0.35, "plasticity"),
    "shrink_swell_index": Input(0.4, "plasticity"),
    "shrinkage_limit": Input(0.25),
    "fines": Input(0.3),
    "passing_425": Input(0.3),
    "gravel": Input(),
    "max_dry_unit_weight": Input(0.08),
    "optimum_water_content": Input(0.25),
    "specific_gravity": Input(0.03),
}
_LEAST_FILLED = 0.25
_LEAST_ADDED = 0.1  # the share of rows in which an input must be known while those that imply it are not
_FEWEST_VALUES = 2
_REPEATS_LOAD = 0.85  # a correlation of logarithms


def known_of(name: str, target: str) -> Input:
    """What is expected of an input. A load holds back a strain, but need not lower a swelling pressure."""
    known = INPUTS.get(name, Input())
    return known._replace(family="") if (target, known.family) == ("swelling_pressure", "load") else known


def expected_sign(name: str, target: str) -> int:
    """Whether more of an input should mean more swelling (1) or less (-1); 0 where that is not settled."""
    known = known_of(name, target)
    return int(np.sign(known.step)) if known.family else 0


def varies(values: Array) -> bool:
    return bool(np.nanmax(values) - np.nanmin(values) > 1e-9 * np.nanmax(np.abs(values)))


def bent(values: Array) -> tuple[Array, float]:
    """An input as asinh(value / knee), and that knee: a logarithm, or nearly a straight scale below zero."""
    known = values[np.isfinite(values)]
    if known.min() < 0:
        knee = 10 * np.abs(known).max()
    elif known.any():
        knee = known[known > 0].min() / 10
    else:
        knee = 10
    return np.arcsinh(values / knee), float(knee)


def chosen(
    columns: Mapping[str, Array], measured: Array, target: str, wanted: Sequence[str] = ()
) -> list[str]:
    """Those of `columns` that are filled often enough and add something, and any `wanted` that vary.

    An input that never varied stays only where no other of its family did, to carry the expected effect.
    """
    filled = {name: np.isfinite(values) for name, values in columns.items()}
    known = [name for name in columns if filled[name].sum() >= _FEWEST_VALUES]
    families = {name: known_of(name, target).family for name in known}
    varied = [name for name in families if varies(columns[name])]
    loads = [columns[name] for name in varied if families[name] == "load"]
    constant = [name for name, family in families.items() if family and name not in varied]
    kept, seen = list[str](), set()
    for name in [*varied, *constant]:
        values, added = columns[name], filled[name].copy()
        if name in constant and any(families[other] == families[name] for other in kept if other in varied):
            continue
        if not families[name] and any(_go_together(values, load) for load in loads):
            continue  # such as the depth of tests at their overburden, which would take half of its effect
        if name not in wanted:
            if np.isclose(values, measured, rtol=0.02)[added].mean() > 0.5:
                continue  # such as a load that was raised until it reached the swelling pressure
            for others in INPUTS[name].implied_by:
                if all(other in kept for other in others):
                    added &= ~np.logical_and.reduce([filled[other] for other in others])
            if filled[name].mean() < _LEAST_FILLED or added.mean() < _LEAST_ADDED or values.tobytes() in seen:
                continue
        kept.append(name)
        seen.add(values.tobytes())
    return [name for name in columns if name in kept]


def _go_together(values: Array, load: Array) -> bool:
    both = np.isfinite(values + load)
    if both.sum() <= _FEWEST_VALUES or not (varies(values[both]) and varies(load[both])):
        return False
    return bool(np.corrcoef(bent(values[both])[0], bent(load[both])[0])[0, 1] > _REPEATS_LOAD)
