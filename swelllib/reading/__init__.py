"""One reader for every command and notebook: from a laboratory's file to a table in standard units.

A file passes through these steps. `_table` runs them, and spellings.toml holds the words that they know.

    _formats    bytes to a grid of cells: text, workbooks, AGS
    _layout     the grid to columns: the header among the titles, the tests among the notes
    _identify   which quantity each column holds
    _measured   its values, in the standard unit and within what can exist
    _columns    the other columns, kept as they were written
    _loads      a test for each load or soil, where each has a column
    _sheets     several sheets, stacked or joined
    _checks     signs of a second table, or of tests of another kind
    _doubts     the values that cannot go together, or are far from the rest of their column
    _derive     the columns that follow from the others
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import DATA, QUANTITIES, InputError, concerning, csv_text, locate, rows_of, words
from swelllib.reading._columns import depths_of
from swelllib.reading._convert import converter, fold
from swelllib.reading._derive import RULES, sources
from swelllib.reading._formats import content_of, grids_of
from swelllib.reading._formats.text import decode
from swelllib.reading._formats.workbook import WORKBOOK_STARTS, read_sheets
from swelllib.reading._grid import Remark, Remarks, option
from swelllib.reading._headers import meanings
from swelllib.reading._table import interpret

__all__ = ["Reading", "Remark", "leave_out", "load", "read"]


@dataclass(frozen=True, eq=False)
class Reading:
    """A file as it was understood.

    `table` has quantities under their bare names in standard units, and is indexed by the row numbers of
    the file. `columns` has a row for each of its columns: `header` and `written_unit` as in the file, `name`
    and `unit` as in the table, `origin` (read, derived, set or kept) and the `formula` of derived values.
    `doubts` has, by quantity, the rows whose value is used although a warning puts it in doubt.
    """

    name: str
    sha256: str
    table: pd.DataFrame = field(repr=False)
    columns: pd.DataFrame = field(repr=False)
    remarks: list[Remark]
    _samples: Callable[[], "Reading"] | None = field(default=None, repr=False)
    doubts: dict[str, list[float]] = field(default_factory=dict, repr=False)

    def with_samples(self) -> "Reading":
        """This reading or, for the tests of an AGS file, one that also has a row for each other sample."""
        return self._samples() if self._samples else self

    def to_csv(self, extra: pd.DataFrame | Mapping[str, Any] | None = None) -> str:
        """Clean CSV with `name [unit]` headers, followed by the columns of `extra`.

        `extra` has the table's index, or else one row for each of the table's in the same order.
        """
        units = dict(zip(self.columns["name"], self.columns["unit"], strict=True))
        clean = self.table.rename(columns=lambda name: f"{name} [{units[name]}]" if units.get(name) else name)
        if extra is not None:
            added = pd.DataFrame(extra)
            if not added.index.isin(clean.index).all():
                added = added.set_axis(clean.index)
            earlier = {header: f"earlier_{header}" for header in added.columns}
            clean = pd.concat([clean.rename(columns=earlier), added.reindex(clean.index)], axis="columns")
        return csv_text(clean)


def read(
    data: str | Path,
    *,
    sheet: str | Sequence[str] | None = None,
    columns: Sequence[str] = (),
    constants: Sequence[str] = (),
    raw: bool = False,
) -> Reading:
    """Read a CSV, text, xlsx, xls, ods or AGS file, or a shipped table by its name.

    `sheet` names a sheet of a workbook, or several that are to be joined or stacked.
    `columns` takes corrections such as "Ps=swelling_pressure [MPa]", "Ps=[MPa]" or "e=keep", and `constants`
    values for every row such as "specific_gravity=2.7". With `raw`, a table from any field is read
    as it stands: nothing is recognised, converted, derived or checked against a range.

    >>> read("buzzi2010_appendix_a").table.loc[2, "suction"].item()  # 3.1 MPa in row 2 of the file
    3100.0
    """
    path = locate(data)
    try:
        with concerning(f"{path.name or data}: "):
            content = content_of(path)
            grids = grids_of(content, _listed(sheet), raw)
            table = interpret(grids, _listed(columns), _listed(constants), raw)
    except MemoryError:
        raise InputError(f"{path.name}: it does not fit in this computer's memory. Split the file.") from None
    found, more = table.columns.values(), next(iter(grids.values())).sheets_with_samples
    described = ["header", "name", "written_unit", "unit", "origin", "formula"]
    return Reading(
        name=path.name,
        sha256=hashlib.sha256(content).hexdigest(),
        table=pd.DataFrame({column.name: column.values for column in found}, index=table.rows),
        columns=pd.DataFrame({about: [getattr(column, about) for column in found] for about in described}),
        remarks=list(dict.fromkeys(table.remarks)),
        _samples=partial(read, path, sheet=more, columns=columns, constants=constants) if more else None,
        doubts={c.name: table.rows[c.doubted].tolist() for c in found if np.any(c.doubted)},
    )


def load(
    data: str | Path, needs: Sequence[str] = (), *, positive: Sequence[str] = (), file_rows: bool = False
) -> pd.DataFrame:
    """The table of `read(data)`, numbered from 0, without the rows that lack a value for one of `needs`.

    A row is also left out if one of `positive` is zero or less, as a logarithm requires. The rows left out
    are printed, and so are the warnings about a file that is not a shipped table. With `file_rows`, the rows
    keep the numbers that they have in the file.
    """
    try:
        reading = read(data)
    except InputError as error:
        hint = " Give such options to `swelllib read`, and load the CSV that it writes."
        raise InputError(f"{error}{hint if ' --' in str(error) else ''}") from None
    table, needs = reading.table, list(dict.fromkeys([*_listed(needs), *_listed(positive)]))
    if locate(data).resolve().parent != DATA:
        for remark in reading.remarks:
            if remark.level == "warning":
                print(f"{reading.name}: {remark.text}")
    if missing := [name for name in needs if name not in table]:
        headers = ", ".join(QUANTITIES[name].header if name in QUANTITIES else name for name in missing)
        raise InputError(f"{reading.name} has no column for {headers}. It has {', '.join(table.columns)}.")
    gaps = table[needs].isna()
    if (lacking := gaps.any(axis="columns")).any():
        names = " or ".join(gaps.columns[gaps.any()])
        if lacking.all():
            raise InputError(f"{reading.name}: every row lacks {names}.")
        print(f"{reading.name}: left out {rows_of(table.index[lacking])}, with no {names}.")
    table = table[~lacking]
    for name in _listed(positive):
        table = leave_out(
            table, table[name] <= 0, f"the {words(name)} is not above zero, so it has no logarithm"
        )
    return table if file_rows else table.reset_index(drop=True)


def leave_out(table: pd.DataFrame, where: ArrayLike, why: str) -> pd.DataFrame:
    """`table` without the rows `where` an analysis cannot go on. It prints their numbers, and `why`.

    >>> tests = load("buzzi2010_appendix_a", file_rows=True)
    >>> len(leave_out(tests, tests.index == 3, "it leaked"))
    Left out row 3: it leaked.
    35
    """
    unfit = np.asarray(where, bool)
    if unfit.all():
        raise InputError(f"No test is left: in every row {why}.")
    if unfit.any():
        print(f"Left out {rows_of(table.index[unfit])}: {why}.")
    return table[~unfit]


def _listed(items: Sequence[str] | None) -> list[str]:
    """A notebook's parameter may be one item, even a number such as the sheet 2024."""
    return [str(item) for item in ([items] if isinstance(items, str | int) else items or ()) if item != ""]


def column_named(reading: Reading, text: str) -> str:
    """The table's name for a column that is given by that name or its header. Unknown text is given back."""
    columns = list(zip(reading.columns["name"], reading.columns["header"], strict=True))
    for form in (str.strip, lambda text: text.strip().casefold().replace(" ", "_")):
        found = [name for name, header in columns if form(text) in (form(name), form(header))]
        if len(found) == 1:
            return found[0]
    return text


def unused(reading: Reading, used: Iterable[str]) -> list[str]:
    """The quantities read from the file that are not among `used`, and from which none of those came."""
    columns = reading.columns.set_index("name")
    needed = list(used)
    for name in needed:  # the list grows
        applied = columns["formula"].get(name, "").split("; ")
        rules = [rule for made, formula, rule in RULES if made == name and formula in applied]
        needed += [source for rule in rules for source in sources(rule) if source not in needed]
    measured = columns.index[columns["origin"].isin(["read", "set"])]
    return [name for name in measured if name in QUANTITIES and name not in needed]
