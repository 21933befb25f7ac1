"""A swell column for each load or for each soil, unfolded into a test for each."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from swelllib._vocabulary import RESULTS, Quantity
from swelllib.reading._cells import Cells
from swelllib.reading._columns import Column, Table
from swelllib.reading._grid import quoted
from swelllib.reading._headers import case_in
from swelllib.reading._options import Correction

_SWELL, _STRESS = "swelling_strain", "vertical_stress"


def cases_of(
    found: dict[int, Cells],
    corrections: dict[int, Correction],
    recognised: dict[int, tuple[Cells, Quantity]],
    constants: Iterable[str],
) -> dict[int, float | str]:
    """The load or the soil of each column to unfold, by position. There is none if it is given plainly."""
    cases = {
        at: case.value
        for at, cells in found.items()
        if (case := case_in(cells.header)) and (at not in corrections or corrections[at].name in ("", _SWELL))
    }
    others = {q.name for at, (cells, q) in recognised.items() if at not in cases and cells.has_numbers}
    is_profile = len(cases) > 1 and others & {"thickness", "top_depth"}  # a layer must not count twice
    kinds, plain = set(map(type, cases.values())), {*others, *constants}
    by_load = kinds == {float} and _STRESS not in plain
    by_soil = kinds == {str} and len(cases) > 1 and all(cells.name != "soil" for cells in found.values())
    return cases if (by_load or by_soil) and not is_profile and _SWELL not in plain else {}


def unfold(table: Table, swells: list[tuple[float | str, Column]]) -> None:
    """Give `table` a test for each of its rows and each of `swells`."""
    strains = np.column_stack([column.values for _, column in swells])
    tested = ~np.isnan(strains)
    tested[~tested.any(axis=1), 0] = True  # a row with no swell still has its other results
    source, which = np.nonzero(tested)
    columns, rows = table.columns, table.rows[source]
    for name, column in columns.items():
        column.values = column.values[source]
        column.doubted = np.broadcast_to(column.doubted, len(tested))[source]
        if name in RESULTS:  # repeated, it would count as several tests
            column.values[np.diff(source, prepend=-1) == 0] = np.nan
    headers = "; ".join(column.header for _, column in swells)
    strain, cases = strains[source, which], np.array([case for case, _ in swells])[which]
    if by_load := cases.dtype == float:
        stress = np.where(np.isnan(strain), np.nan, cases)
        columns[_STRESS] = Column(headers, _STRESS, "kPa", "kPa", "read", stress)
    else:
        columns["soil"] = Column(headers, "soil", "", "", "kept", pd.array(cases, dtype="str"))
    columns[_SWELL] = replace(swells[0][1], header=headers, values=strain, doubted=False)
    about = "{} as swelling_strain under {:.4g} kPa" if by_load else "{} as swelling_strain of {}"
    said = f"Read {', '.join(about.format(quoted(column.header), case) for case, column in swells)}."
    if len(swells) > 1:
        digits, kind = len(str(len(swells))), "load" if by_load else "soil"
        numbers = pd.Index((rows + (which + 1) / 10**digits).to_numpy().round(digits), name=rows.name)
        said += f" Each {kind} makes a test: row {numbers[-1]} is {kind} {which[-1] + 1} of row {rows[-1]}."
        table.rows, table.numbers = rows, numbers
        if by_load:
            columns["source_row"] = Column("", "source_row", "", "", "kept", rows.to_numpy())
    table.remarks.note(said)
