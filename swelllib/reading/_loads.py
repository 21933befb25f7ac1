"""A column of results for each load or for each soil, unfolded into a test for each."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from swelllib._vocabulary import RESULTS, Quantity
from swelllib.reading._cells import Cells
from swelllib.reading._columns import Column, Table
from swelllib.reading._grid import quoted
from swelllib.reading._headers import Case, case_in

_STRESS = "vertical_stress"


def cases_of(
    found: list[Cells], known: Iterable[tuple[Cells, Quantity]], constants: Iterable[str]
) -> dict[int, Case]:
    """The columns to unfold, by position. There are none if the result or the load is given plainly."""
    every = {c.at: case for c in found if (case := case_in(c.header)) and c.given_name in ("", case.result)}
    result = max((case.result for case in every.values()), default="")  # a swell before a pressure
    cases = {at: case for at, case in every.items() if case.result == result}
    read = {quantity.name for cells, quantity in known if cells.at not in cases and cells.has_numbers}
    is_profile = len(cases) > 1 and read & {"thickness", "top_depth"}  # a layer must not count twice
    kinds, plain = {type(case.value) for case in cases.values()}, {*read, *constants}
    by_load = kinds == {float} and _STRESS not in plain
    by_soil = kinds == {str} and len(cases) > 1 and all(cells.name != "soil" for cells in found)
    return cases if (by_load or by_soil) and not is_profile and result not in plain else {}


def unfold(table: Table, unfolded: list[tuple[float | str, Column]]) -> None:
    """Give `table` a test for each of its rows and each of `unfolded`."""
    results = np.column_stack([column.values for _, column in unfolded])
    tested = ~np.isnan(results)
    tested[~tested.any(axis=1), 0] = True  # a row with none still has its other values
    source, which = np.nonzero(tested)
    columns, rows = table.columns, table.rows[source]
    for name, column in columns.items():
        column.values, column.doubted = column.values[source], np.resize(column.doubted, len(tested))[source]
        if name in RESULTS:  # repeated, it would count as several tests
            column.values[np.diff(source, prepend=-1) == 0] = np.nan
    headers = "; ".join(column.header for _, column in unfolded)
    values, cases = results[source, which], np.array([case for case, _ in unfolded])[which]
    if by_load := cases.dtype == float:
        stress = np.where(np.isnan(values), np.nan, cases)
        columns[_STRESS] = Column(_STRESS, stress, "read", "kPa", headers, "kPa")
    else:
        columns["soil"] = Column("soil", pd.array(cases, dtype="str"), header=headers)
    result = unfolded[0][1].name
    doubted = np.column_stack([column.doubted for _, column in unfolded])[source, which]
    columns[result] = replace(unfolded[0][1], header=headers, values=values, doubted=doubted)
    about = "{} as {} under {:.4g} kPa" if by_load else "{} as {} of {}"
    each = (about.format(quoted(column.header), result, case) for case, column in unfolded)
    said = f"Read {', '.join(each)}."
    if len(unfolded) > 1:
        digits, kind = len(str(len(unfolded))), "load" if by_load else "soil"
        numbers = pd.Index((rows + (which + 1) / 10**digits).to_numpy().round(digits), name=rows.name)
        said += f" Each {kind} makes a test: row {numbers[-1]} is {kind} {which[-1] + 1} of row {rows[-1]}."
        table.rows = numbers
        if by_load:
            columns["source_row"] = Column("source_row", rows.to_numpy())
    table.remarks.note(said)
