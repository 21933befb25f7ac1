"""Values far from the rest of their column: a footnote's digit, a code such as 999, a lost decimal point."""

from math import inf

import numpy as np

from swelllib.reading._cells import Mask
from swelllib.reading._columns import Column, Table
from swelllib.reading._convert import Floats
from swelllib.reading._grid import quoted

_GAP = 3  # the ratio between neighbouring values that parts them
_CODES = (999, 9999, 99999)
_LOADS = "vertical_stress confining_pressure overburden_pressure"
# Values so common that they surprise in no company. For a quantity that is not listed there are none.
_COMMON = {
    name: bounds
    for names, bounds in {
        "swelling_strain volumetric_strain": (0, 15),
        "swelling_pressure": (0, 500),
        _LOADS: (0, 200),
        "suction suction_change total_suction matric_suction osmotic_suction": (0, 30_000),
        "preconsolidation_pressure": (0, 10_000),
        "depth top_depth bottom_depth": (0, 10),
        "thickness": (0, 6),
        "water_content volumetric_water_content optimum_water_content plastic_limit": (5, 60),
        "liquid_limit": (15, 120),
        "plasticity_index": (1, 80),
        "fines passing_425 saturation": (15, 110),
        "clay_fraction": (1, 100),
        "gravel retained_425 montmorillonite_content": (0, 100),
        "linear_shrinkage shrink_swell_index": (0, 25),
        "activity free_swell_ratio": (0, 3),
        "void_ratio": (0.2, 2),
    }.items()
    for name in names.split()
}


def name_far_values(table: Table) -> None:
    """Warn of each measurement that is far from the others of its column. It is still used."""
    for column in table.columns.values():
        if column.origin == "read" and (far := _far(column)).any():
            rest = column.values[~far & ~np.isnan(column.values)]
            others = f" ({rest.min():.4g} to {rest.max():.4g})" if len(set(rest)) > 1 else ""
            table.doubt(column, far)
            table.remarks.warn(
                f"Column {quoted(column.header)}, {column.places(table.rows[far])}: "
                f"{f'{column.values[far][0]:g} {column.unit}'.strip()} is far from the rest of the column"
                f"{others}, but is used. Check for a code that means no value, a footnote's digit, "
                "a lost decimal point or a fraction."
            )


def _far(column: Column) -> Mask:
    sizes: Floats = np.abs(column.values)
    distinct = np.unique(sizes[sizes > 0])
    if not len(distinct):
        return sizes > 0
    low, high = _COMMON.get(column.name, (inf, inf))
    # The rest is the largest group. Of two as large, it is the one with common values.
    groups = np.split(distinct, np.flatnonzero(distinct[1:] >= _GAP * distinct[:-1]) + 1)
    rest = max(groups, key=lambda group: (len(group), ((low <= group) & (group <= high)).any()))
    above = (sizes > rest[-1]) & ((sizes > high) | (high == inf))
    if column.name in _LOADS:  # they are chosen, and may lie far apart. But 502 is odd among 10, 25 and 100
        odd = (sizes % 2.5 != 0) & (np.mean(rest % 2.5 == 0) > 0.5)
        above &= odd | (sizes > max(30 * rest[-1], 5000))
    code = (sizes == distinct[-1]) & (distinct[-1] in _CODES)
    return above | code | ((sizes > 0) & (sizes < min(rest[0], low)))
