"""From a grid of cells to named columns in standard units: the steps of a reading, in their order."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, InputError, Quantity, concerning, is_one_of, key, mentions
from swelllib.reading import _checks, _options
from swelllib.reading._cells import Cells, marks_in
from swelllib.reading._columns import Column, Table, bounds, kept, middle_depths
from swelllib.reading._derive import derive
from swelllib.reading._doubts import empty_impossible, name_doubtful, name_far_values
from swelllib.reading._grid import Grid, Remarks, quoted
from swelllib.reading._headers import Case, meanings
from swelllib.reading._identify import ASIDE, identify, point_out
from swelllib.reading._layout import columns_of
from swelllib.reading._loads import cases_of, unfold
from swelllib.reading._measured import measured
from swelllib.reading._sheets import combined

_LIMITS = ("liquid_limit", "plastic_limit", "plasticity_index")


@np.errstate(over="ignore", invalid="ignore")  # an absurd number is refused for being out of range
def interpret(
    grids: dict[str, Grid], column_options: Sequence[str], set_options: Sequence[str], raw: bool
) -> Table:
    """The table that the sheets in `grids` hold between them."""
    wanted = _options.corrections(column_options, raw)
    constants, marks = _options.settings(set_options, raw)
    prefixes = {name: f"sheet {quoted(name)}: " if len(grids) > 1 else "" for name in grids}
    found, tables = {}, {}
    for name, grid in grids.items():
        with concerning(prefixes[name]):
            found[name] = columns_of(grid, raw, {key(correction.header) for correction in wanted})
    _options.correct(found.values(), wanted)
    for name, grid in grids.items():
        grid.marks = marks or grid.marks
        with concerning(prefixes[name]):
            tables[name] = _Sheet(grid, found[name], raw).read(constants)
    table = combined(tables, raw) if len(tables) > 1 else tables[name]
    for name, (value, unit) in constants.items():
        _options.set_constant(table, name, value, unit if raw else QUANTITIES[name].unit, unit)
    if not raw:
        empty_impossible(table)
        name_far_values(table)
        derive(table)
        name_doubtful(table)
        if "volumetric_water_content" in table.columns and "water_content" not in table.columns:
            table.remarks.warn(
                "The water content is by volume. With no density to convert it, it is not used."
            )
    return table


class _Sheet:
    """A sheet as it is being read. Its columns are known by their positions."""

    def __init__(self, grid: Grid, found: list[Cells], raw: bool) -> None:
        self.grid, self.found, self.raw = grid, found, raw
        self.rows, self.remarks = found[0].rows, grid.remarks
        self.recognised: dict[int, tuple[Cells, Quantity]] = {}
        self.cases: dict[int, Case] = {}
        self.unfolded: list[tuple[float | str, Column]] = []
        self.columns: dict[str, Column] = {}
        self.faults: list[str] = []

    def read(self, constants: Collection[str]) -> Table:
        """The sheet's own columns, with a row for each test."""
        if not self.raw:
            self.recognise(constants)
        self.grid.marks = self.grid.marks or self._decimal_marks()
        self.read_values()
        if not self.raw:
            _checks.check_water_content(self.columns, self.remarks)
            self.mark_non_plastic()
            self.describe()
        table = Table(self.columns, self.rows, self.remarks, self.grid.standard is not None)
        if self.unfolded:
            unfold(table, self.unfolded)
        return table

    def recognise(self, constants: Collection[str]) -> None:
        """Settle the quantity of each column: by the user's word, the file's standard, or the header."""
        standard, sheared = self.grid.standard, any(mentions(cells.name, "shear") for cells in self.found)
        for cells in map(Cells.with_units_apart, self.found):
            name, unit = (standard or {}).get(cells.header, ("", ""))
            cells.unit = unit or cells.unit
            try:
                if standard is not None or cells.given_name:
                    quantity = QUANTITIES.get(cells.given_name or name)
                else:
                    quantity = identify(cells, sheared)
                if quantity:
                    self.recognised[cells.at] = cells, quantity
            except InputError as error:
                self.faults.append(str(error))
        if standard is None:
            _checks.check_one_table(self.recognised.values())
        self.cases = cases_of(self.found, self.recognised.values(), constants)
        for cells in self.found:
            if case := self.cases.get(cells.at):
                self.recognised[cells.at] = cells, QUANTITIES[case.result]

    def _decimal_marks(self) -> set[str]:
        """By the measurements, or else by the delimiter. Labels such as specimen 1.1 show nothing."""
        telling = [cells for cells in self.found if self.raw and not cells.words]
        if marks := marks_in(telling or [cells for cells, _ in self.recognised.values()]):
            return marks
        numeric = (cells for cells in self.found if cells.has_numbers)
        if self.grid.delimiter == "," and not any("," in "".join(cells.texts) for cells in numeric):
            return {"point"}
        return {"point", "comma"} if self.grid.delimiter == ";" else set()

    def read_values(self) -> None:
        """Give every column its place in `columns`. Faults are told together, so that one run settles all."""
        for cells in self.found:
            try:
                if cells.at not in self.recognised or not self._read_quantity(*self.recognised[cells.at]):
                    self._keep(cells)
            except InputError as error:
                self.faults.append(str(error))
        if self.faults:
            raise InputError("\nAlso, ".join(self.faults[:8]))

    def _keep(self, cells: Cells) -> None:
        column = kept(cells, self.raw)
        # It must not pass for the quantity, here or when the clean table is read again.
        resembles = (cells.at in self.recognised or cells.is_corrected) and meanings(column.name)
        if not self.raw and (column.name in QUANTITIES or resembles):
            column.name += ASIDE
        self._add(column, cells.at)

    def _read_quantity(self, cells: Cells, quantity: Quantity) -> bool:
        """Read a recognised column. False if it is to be kept aside after all."""
        case = self.cases.get(cells.at)
        if not (case or cells.is_corrected) and any(c.given_name == quantity.name for c in self.found):
            return False
        column, limits = measured(cells, quantity), bounds(cells, quantity)
        if np.isnan(column.values).all():
            if cells.has_numbers:
                return False
            self.remarks.note(f"Column {quoted(cells.header)} has no values and is left out.")
        elif case:
            self.unfolded.append((case.value, column))
        elif quantity.name in self.columns:
            _check_twins(self.columns[quantity.name], column, self.remarks)
            return False
        else:
            self.columns[quantity.name] = column
        if limits:
            self._add(limits, cells.at)
        return True

    def _add(self, column: Column, at: int) -> None:
        while (name := column.name) in self.columns:
            column.name += f"_{at}"
            self.remarks.warn(
                f"Two columns are named {quoted(name)}; the later one becomes {quoted(column.name)}."
            )
        self.columns[column.name] = column

    def describe(self) -> None:
        """Say what the headers were taken to mean, and what is not used."""
        read = [column for column in self.columns.values() if column.origin == "read"]
        told = []
        for column in read:
            assumed = " in %" if column.unit == "%" and not column.written_unit else ""
            if assumed or (column.cells and column.cells.name != column.name):
                told.append(f"{quoted(column.header)} as {column.name}{assumed}")
        if told:
            self.remarks.note(f"Read {', '.join(told)}.")
        if self.grid.standard is not None:
            return
        others = [c for c in self.found if c.at not in self.recognised and not c.is_corrected]
        present = {column.name for column in (*read, *(column for _, column in self.unfolded))}
        present |= self.columns.keys() & {"non_plastic"}
        point_out(others, present | ({"vertical_stress"} if self.unfolded else set()), self.remarks)
        _checks.check_kinds_of_test(others, "swelling_strain" in present, self.remarks)
        for cells in others:
            is_depth = "depth" not in self.columns and meanings(cells.name) == {"depth"}
            if is_depth and (depths := middle_depths(cells)):
                self.columns[depths.name] = depths

    def mark_non_plastic(self) -> None:
        """Add the column `non_plastic` if a cell says NP in place of a limit."""
        limits = [cells for cells, quantity in self.recognised.values() if quantity.name in _LIMITS]
        words = {text for cells in limits for text in set(cells.texts) if is_one_of(text, "non_plastic")}
        if words:
            rows = zip(*(cells.texts for cells in limits), strict=True)
            said = ["yes" if words & set(row) else None for row in rows]
            self.columns["non_plastic"] = Column("non_plastic", pd.array(said, dtype="str"))


def _check_twins(first: Column, second: Column, remarks: Remarks) -> None:
    """Two columns of one quantity are harmless only if they are the same values in two units."""
    both = f"{quoted(first.header)} and {quoted(second.header)}"
    if not np.allclose(first.values, second.values, rtol=0.01, atol=0, equal_nan=True):
        options = " or ".join(twin.cells.option(first.name) for twin in (first, second) if twin.cells)
        raise InputError(f"columns {both} both hold {first.name}. Choose with {options}.")
    remarks.note(f"Columns {both} agree; the first is used.")
