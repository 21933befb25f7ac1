"""A layered profile, what is built on it, and the stress at each depth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.regression import Array

GEOMETRY = ("thickness", "top_depth", "bottom_depth", "depth")
_SLICES = 100  # in each layer
_TINY = 1e-9  # m
TOUCHING = 0.011  # m; depths are logged to the centimetre


@dataclass(frozen=True, kw_only=True)
class Design:
    """What is built on the ground, and how much of the ground swells. Lengths are in m."""

    surcharge: float = 12.0
    """The permanent pressure at the base, in kPa."""
    footing_width: float = 0.0
    """0 for a wide pavement."""
    footing_length: float = 0.0
    """0 for a strip."""
    founding_depth: float = 0.0
    active_depth: float = 0.0
    """The depth that wetting reaches; 0 for the whole profile."""
    inert_layers: Sequence[int | str] = ()
    """Layers that do not swell, counted from 1. For `boreholes`, "BH2:1" is a layer of one hole."""
    fill_thickness: float = 0.0
    """Of inert fill that replaces the soil directly beneath the base."""
    fill_unit_weight: float = 20.0
    """In kN/m³."""
    count_settlement: bool = False
    """Whether negative strain may offset heave."""

    def __post_init__(self) -> None:
        for name, value in ((f.name, getattr(self, f.name)) for f in fields(self) if f.type is float):
            if not (isinstance(value, Real) and math.isfinite(value)) or value < 0:
                raise InputError(f"{name} must be a number, and cannot be negative; got {value!r}.")
        if self.footing_length and not self.footing_width:
            raise InputError("A footing_length needs a footing_width.")


def stress_share(depth: ArrayLike, width: float = 0, length: float = 0) -> Array:
    """The share of a footing's pressure that acts at `depth` beneath its centre, by Boussinesq's solution.

    A `width` of 0 is a wide load, and a `length` of 0 a strip.

    >>> print(stress_share(1, 1, 1).round(3), stress_share(1, 1).round(3))
    0.336 0.55
    """
    z = np.asarray(depth, float)
    if not width:
        return np.ones_like(z)
    x, y = width / 2, (length or 1e6 * width) / 2
    reach = np.sqrt(x**2 + y**2 + z**2)
    side = x * y * z / reach * (1 / (x**2 + z**2) + 1 / (y**2 + z**2))
    return 2 / np.pi * (np.arctan2(x * y, z * reach) + side)


def layers_of(profile: pd.DataFrame) -> pd.DataFrame:
    """`profile` numbered from 1, with each layer's thickness, top, bottom and (if known) bulk unit weight."""
    if profile.empty:
        raise InputError("The profile has no layers.")
    layers = profile.set_axis(pd.RangeIndex(1, len(profile) + 1, name="Layer"))
    weights = ["bulk_unit_weight", "dry_unit_weight", "water_content"]
    given = layers.reindex(columns=[*GEOMETRY, *weights])
    above = given.bottom_depth.shift(fill_value=0)
    thickness = given.thickness.fillna(given.bottom_depth - given.top_depth.fillna(above))
    if (lacking := ~(thickness >= 0)).any():
        raise InputError(
            f"Layer {lacking.idxmax()} has no thickness. Give each layer's base less its top in a column "
            "'thickness [m]', or give columns 'From [m]' and 'To [m]', starting from the ground surface."
        )
    bottom = thickness.cumsum()
    top = bottom - thickness
    # A lone depth could be the layer's top, its base or a sample's, so it is only checked.
    astray = {
        "a top at": (given.top_depth, (given.top_depth - top).abs() > TOUCHING),
        "a base at": (given.bottom_depth, (given.bottom_depth - bottom).abs() > TOUCHING),
        "a depth of": (given.depth, (given.depth < top - 1e-6) | (given.depth > bottom + 1e-6)),
    }
    for what, (depths, wrong) in astray.items():
        if wrong.any():
            row = wrong.idxmax()
            raise InputError(
                f"Layer {row} has {what} {depths[row]:g} m, but the thicknesses put it from {top[row]:g} to "
                f"{bottom[row]:g} m. List every layer of one profile, from the surface down, with no gap. "
                "If the thickness is a specimen's, set it aside with --column 'HEADER=keep'."
            )
    bulk = given.bulk_unit_weight.fillna(given.dry_unit_weight * (1 + given.water_content / 100))
    return layers.assign(thickness=thickness, top_depth=top, bottom_depth=bottom, bulk_unit_weight=bulk)


def slices_of(layers: pd.DataFrame, design: Design) -> pd.DataFrame:
    """Thin slices from the base, or the fill, to the end of the active zone, with their stresses in kPa."""
    inert, deepest = design.inert_layers, layers.bottom_depth.max()
    if not isinstance(inert, list | tuple) or not all(number in list(layers.index) for number in inert):
        raise InputError(f"inert_layers is a list of layer numbers, from 1 to {len(layers)}.")
    base, end = design.founding_depth, design.active_depth or deepest
    top = base + design.fill_thickness
    if not top < end - _TINY <= deepest:
        raise InputError(
            f"The active zone ends at {end:g} m, which must be below the base at {top:g} m and within the "
            f"profile, which ends at {deepest:g} m."
        )
    edges = [0, *layers.bottom_depth]
    size = np.repeat(np.diff(np.clip(edges, top, end)) / _SLICES, _SLICES)
    slices = pd.DataFrame({"layer": layers.index.repeat(_SLICES), "thickness": size})
    slices = slices.assign(depth=top + size.cumsum() - size / 2)[size > _TINY].reset_index(drop=True)

    weights = [0, *(layers.thickness * layers.bulk_unit_weight).cumsum(skipna=False)]
    before, dug_out, under_fill = (np.interp(depth, edges, weights) for depth in (slices.depth, base, top))
    extra_weight = design.fill_unit_weight * design.fill_thickness - (under_fill - dug_out)
    footing = design.footing_width, design.footing_length
    added = (design.surcharge - dug_out) * stress_share(slices.depth - base, *footing)
    added += extra_weight * stress_share(slices.depth - top, *footing)
    return slices.assign(
        overburden_pressure=before, vertical_stress=before + added, inert=slices.layer.isin(inert)
    )
