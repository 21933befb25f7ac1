"""From a grid of cells to named columns in standard units: the steps of a reading, in their order."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, InputError, Quantity, is_one_of, key, mentions
from swelllib.reading import _checks, _options
from swelllib.reading._cells import KEEP, Cells, Context, marks_in
from swelllib.reading._columns import Column, Table, bounds, kept, middle_depths
from swelllib.reading._derive import derive
from swelllib.reading._far import name_far_values
from swelllib.reading._grid import Grid, Remarks, quoted, rows_text
from swelllib.reading._headers import meanings
from swelllib.reading._identify import ASIDE, identify, point_out
from swelllib.reading._layout import columns_of
from swelllib.reading._loads import cases_of, unfold
from swelllib.reading._measured import measured
from swelllib.reading._relations import empty_impossible, name_doubtful
from swelllib.reading._sheets import combined


@np.errstate(over="ignore", invalid="ignore")  # an absurd number is refused for being out of range
def interpret(
    grids: dict[str, Grid], column_options: Sequence[str], set_options: Sequence[str], raw: bool
) -> Table:
    """The table that the sheets in `grids` hold between them."""
    wanted = _options.corrections(column_options, raw)
    constants, marks = _options.settings(set_options, raw)
    found, tables = {}, {}
    for name, grid in grids.items():
        with _naming_sheet(name, len(grids)):
            found[name] = columns_of(grid, raw, {key(correction.header) for correction in wanted})
    for name, corrections in zip(grids, _options.match(wanted, list(found.values())), strict=True):
        standard = grids[name].standard is not None
        context = Context(grids[name].remarks, raw, standard, marks or ({"point"} if standard else set()))
        with _naming_sheet(name, len(grids)):
            tables[name] = _Sheet(found[name], corrections, context).read(grids[name], constants)
    table = combined(tables, raw) if len(tables) > 1 else tables[name]
    context = replace(context, remarks=table.remarks)
    for name, (value, unit) in constants.items():
        _set(table, Column("", name, unit, unit if raw else QUANTITIES[name].unit, "set", value))
    if not raw:
        empty_impossible(table, context)
        name_far_values(table)
        derive(table.columns, table.rows, context)
        name_doubtful(table)
        if "volumetric_water_content" in table.columns and "water_content" not in table.columns:
            table.remarks.warn(
                "The water content is by volume. With no density to convert it, it is not used."
            )
    return table


@contextmanager
def _naming_sheet(name: str, sheets: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"sheet {quoted(name)}: {error}" if sheets > 1 else str(error)) from None


class _Sheet:
    """A sheet as it is being read. Its columns are known by their positions."""

    def __init__(
        self, found: dict[int, Cells], corrections: dict[int, _options.Correction], context: Context
    ) -> None:
        self.found, self.corrections = found, corrections
        self.context, self.remarks = context, context.remarks
        self.rows = next(iter(found.values())).rows
        self.named = {correction.name for correction in corrections.values()}
        self.recognised: dict[int, tuple[Cells, Quantity]] = {}
        self.cases: dict[int, float | str] = {}
        self.swells: list[tuple[float | str, Column]] = []
        self.columns: dict[str, Column] = {}
        self.faults: list[str] = []

    def read(self, grid: Grid, constants: Iterable[str]) -> Table:
        """The sheet's own columns, with a row for each test."""
        if not self.context.raw:
            self.recognise(grid.standard, constants)
        self.read_values(grid.delimiter)
        if not self.context.raw:
            _checks.check_water_content(self.columns, self.named, self.remarks)
            self.mark_non_plastic()
            self.describe()
        table = Table(self.columns, self.rows, self.rows, self.remarks)
        if self.swells:
            unfold(table, self.swells)
        return table

    @contextmanager
    def _gathering_faults(self) -> Iterator[None]:
        """Faults are told together, so that one more run can settle them all."""
        try:
            yield
        except InputError as error:
            self.faults.append(str(error))

    def recognise(self, standard: dict[str, tuple[str, str]] | None, constants: Iterable[str]) -> None:
        """Settle the quantity of each column: by the user's word, the file's standard, or the header."""
        sheared = any(mentions(cells.name, "shear") for cells in self.found.values())
        for at, written in self.found.items():
            correction, cells = self.corrections.get(at), written.with_units_apart()
            name, unit = (standard or {}).get(cells.header, ("", ""))
            cells.unit = unit or cells.unit
            with self._gathering_faults():
                if standard is not None or (correction and correction.name):
                    quantity = QUANTITIES.get((correction and correction.name) or name)
                else:
                    quantity = identify(cells, correction.unit if correction else None, sheared, self.remarks)
                if quantity:
                    self.recognised[at] = cells, quantity
        if standard is None:
            _checks.check_one_table(self.recognised.values())
        self.cases = cases_of(self.found, self.corrections, self.recognised, constants)
        for at in self.cases:
            self.recognised[at] = self.found[at], QUANTITIES["swelling_strain"]

    def read_values(self, delimiter: str) -> None:
        """Give every column of the file its place in `columns`, or refuse the file."""
        context = self.context
        # Labels such as specimen 1.1 say nothing about the decimal mark.
        telling = [c for c in self.found.values() if not c.words] if context.raw else []
        telling += [cells for cells, _ in self.recognised.values()]
        context.marks = (
            context.marks or marks_in(telling) or _marks_by_delimiter(delimiter, self.found.values())
        )
        for at, cells in self.found.items():
            correction = self.corrections.get(at)
            with self._gathering_faults():
                if at in self.recognised and self._read_quantity(at):
                    continue
                column = kept(cells, correction, context)
                # It must not pass for the quantity, here or when the clean table is read again.
                resembles = (at in self.recognised or correction) and meanings(column.name)
                if not context.raw and (column.name in QUANTITIES or resembles):
                    column.name += ASIDE
                self._add(column, at)
        if self.faults:
            raise InputError("\nAlso, ".join(self.faults[:8]))

    def _read_quantity(self, at: int) -> bool:
        """Read a recognised column. False if it is to be kept aside after all."""
        (cells, quantity), correction = self.recognised[at], self.corrections.get(at)
        if quantity.name in self.named and not correction and at not in self.cases:
            return False
        column = measured(cells, quantity, correction, self.context)
        limits = bounds(cells, quantity, self.remarks)
        if np.isnan(column.values).all():
            if cells.has_numbers:
                return False
            self.remarks.note(f"Column {quoted(cells.header)} has no values and is left out.")
        elif at in self.cases:
            self.swells.append((self.cases[at], column))
        elif quantity.name in self.columns:
            _check_twins(self.columns[quantity.name], column, self.remarks)
            return False
        else:
            self.columns[quantity.name] = column
        if limits:
            self._add(limits, at)
        return True

    def _add(self, column: Column, at: int) -> None:
        if (name := column.name) in self.columns:
            column.name = f"{name}_{at}"
            while column.name in self.columns:
                column.name += "_"
            self.remarks.warn(
                f"Two columns are named {quoted(name)}; the later one becomes {quoted(column.name)}."
            )
        self.columns[column.name] = column

    def describe(self) -> None:
        """Say what the headers were taken to mean, and what is not used."""
        read = [column for column in self.columns.values() if column.origin == "read"]
        told = [
            f"{quoted(c.header)} as {c.name}{' in %' * assumed}"
            for c in read
            if (assumed := c.unit == "%" and not c.written_unit) or (c.cells and c.cells.name != c.name)
        ]
        if told:
            self.remarks.note(f"Read {', '.join(told)}.")
        if self.context.standard:
            return
        others = [
            c for at, c in self.found.items() if at not in self.recognised and at not in self.corrections
        ]
        present = {column.name for column in (*read, *(swell for _, swell in self.swells))}
        present |= self.columns.keys() & {"non_plastic"}
        point_out(others, present | ({"vertical_stress"} if self.swells else set()), self.remarks)
        _checks.check_kinds_of_test(others, "swelling_strain" in present, self.remarks)
        for cells in others:
            is_depth = "depth" not in self.columns and meanings(cells.name) == {"depth"}
            if is_depth and (depths := middle_depths(cells, self.remarks)):
                self.columns[depths.name] = depths

    def mark_non_plastic(self) -> None:
        """Add the column `non_plastic` if a cell says NP in place of a limit."""
        said = np.zeros(len(self.rows), bool)
        for cells, quantity in self.recognised.values():
            if quantity.name in ("liquid_limit", "plastic_limit", "plasticity_index"):
                words = {text for text in set(cells.texts) if is_one_of(text, "non_plastic")}
                said |= [text in words for text in cells.texts] if words else False
        if said.any():
            values = pd.array(np.where(said, "yes", np.array(None)), dtype="str")
            self.columns["non_plastic"] = Column("", "non_plastic", "", "", "kept", values)


def _set(table: Table, constant: Column) -> None:
    """Give every row, or every gap in a column, the value of a --set."""
    name, value, column = constant.name, constant.values, table.columns.get(constant.name)
    if column is None:
        constant.values = np.full(len(table.rows), value)
        table.columns[name] = constant
        table.remarks.note(f"Set {name} to {f'{value:g} {constant.unit}'.strip()} in every row.")
    elif column.origin != "kept" and (gaps := np.isnan(column.values)).any():
        column.values = np.where(gaps, value, column.values)
        table.remarks.note(f"Set {name} to {value:g} where it was empty, in {rows_text(table.rows[gaps])}.")
    else:
        fix = f" To replace it, add {column.cells.option(KEEP)}." if column.cells else ""
        raise InputError(
            f"--set gives {name}, which column {quoted(column.header or name)} already holds.{fix}"
        )


def _marks_by_delimiter(delimiter: str, found: Iterable[Cells]) -> set[str]:
    if delimiter == "," and not any("," in "".join(cells.texts) for cells in found if cells.has_numbers):
        return {"point"}
    return {"point", "comma"} if delimiter == ";" else set()


def _check_twins(first: Column, second: Column, remarks: Remarks) -> None:
    """Two columns of one quantity are harmless only if they are the same values in two units."""
    both = f"{quoted(first.header)} and {quoted(second.header)}"
    if not np.allclose(first.values, second.values, rtol=0.01, atol=0, equal_nan=True):
        options = " or ".join(twin.cells.option(first.name) for twin in (first, second) if twin.cells)
        raise InputError(f"columns {both} both hold {first.name}. Choose with {options}.")
    remarks.note(f"Columns {both} agree; the first is used.")
