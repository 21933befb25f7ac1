"""A swell column for each load, unfolded into a test for each load."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from swelllib._vocabulary import Quantity
from swelllib.reading._cells import Cells
from swelllib.reading._columns import Column
from swelllib.reading._grid import Remarks, quoted
from swelllib.reading._headers import load_in
from swelllib.reading._options import Correction

_SWELL, _STRESS = "swelling_strain", "vertical_stress"
_MEASURED_ONCE = ("swelling_pressure", "volumetric_strain")  # repeated, they would count as several tests


def loads_of(
    found: dict[int, Cells],
    corrections: dict[int, Correction],
    recognised: dict[int, tuple[Cells, Quantity]],
    constants: Iterable[str],
) -> dict[int, float]:
    """The load of each column to unfold, by position. There is none if a swell or load is given plainly."""
    loads = {at: load.stress for at, cells in found.items() if (load := load_in(cells.header))}
    loads = {
        at: load
        for at, load in loads.items()
        if at not in corrections or corrections[at].name in ("", _SWELL)
    }
    others = {q.name for at, (cells, q) in recognised.items() if at not in loads and cells.has_numbers}
    is_profile = len(loads) > 1 and others & {"thickness", "top_depth"}  # a layer must not count twice
    return {} if is_profile or {_SWELL, _STRESS} & {*others, *constants} else loads


def unfold(
    columns: dict[str, Column], swells: list[tuple[float, Column]], rows: pd.Index, remarks: Remarks
) -> tuple[pd.Index, pd.Index]:
    """Put a test for each row and load into `columns`. Returns each test's row in the file, and number."""
    strains = np.column_stack([column.values for _, column in swells])
    tested = ~np.isnan(strains)
    tested[~tested.any(axis=1), 0] = True  # a row with no swell still has its other results
    source, load = np.nonzero(tested)
    repeated = np.diff(source, prepend=-1) == 0
    for name, column in columns.items():
        column.values = column.values[source]
        if name in _MEASURED_ONCE:
            column.values[repeated] = np.nan
    headers = "; ".join(column.header for _, column in swells)
    strain, stress = strains[source, load], np.array([stress for stress, _ in swells])[load]
    columns[_STRESS] = Column(
        headers, _STRESS, "kPa", "kPa", "read", np.where(np.isnan(strain), np.nan, stress)
    )
    columns[_SWELL] = replace(swells[0][1], header=headers, values=strain)
    said = (
        f"Read {', '.join(f'{quoted(c.header)} as {_SWELL} under {stress:.4g} kPa' for stress, c in swells)}."
    )
    if len(swells) == 1:
        remarks.note(said)
        return rows, rows
    digits = len(str(len(swells)))
    numbers = pd.Index((rows[source] + (load + 1) / 10**digits).to_numpy().round(digits), name=rows.name)
    remarks.note(
        f"{said} Each load makes a test: row {numbers[-1]} is load {load[-1] + 1} of row {rows[-1]}."
    )
    columns["source_row"] = Column("", "source_row", "", "", "kept", rows[source].to_numpy())
    return rows[source], numbers
