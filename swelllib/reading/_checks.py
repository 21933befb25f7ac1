"""Signs that a sheet is not what it is taken for: a second table, a misread symbol, other kinds of test."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

import numpy as np

from swelllib._vocabulary import QUANTITIES, InputError, Quantity, key, mentions
from swelllib.reading._cells import Cells
from swelllib.reading._columns import Column
from swelllib.reading._convert import converter, is_soil_unit
from swelllib.reading._grid import MARGIN, Remarks, quoted
from swelllib.reading._headers import is_symbol, meanings, stem
from swelllib.reading._identify import ASIDE, option_for


def check_one_table(measurements: Iterable[tuple[Cells, Quantity]]) -> None:
    """Names, units or loads where several numbers should be are the head of another table."""
    heads: Counter[int] = Counter()
    for cells, quantity in measurements:
        words, units = islice(cells.words.items(), MARGIN), islice(cells.own_units.items(), MARGIN)
        heads.update(row for row, text in words if is_soil_unit(text) or meanings(stem(text)))
        heads.update(row for row, unit in units if not converter(unit, quantity))
    if rows := [row for row, count in heads.items() if count > 1]:
        raise InputError(
            f"row {min(rows)} holds other headers or units. Give each table a sheet or file of its own."
        )


def check_water_content(columns: dict[str, Column], remarks: Remarks) -> None:
    """Catch a "Wi" that is really wL."""
    water, plastic, index = map(columns.get, ("water_content", "plastic_limit", "plasticity_index"))
    if not (water and water.cells and plastic and index) or water.cells.given_name:
        return
    apart = np.abs(water.values - plastic.values - index.values)
    if np.isfinite(apart).sum() > 1 and np.nanmax(apart) <= 1:
        said = f"Column {quoted(water.header)} equals PL + PI in every row, as a liquid limit does."
        if "liquid_limit" not in columns and is_symbol(water.cells.name):
            option = option_for(water.cells, QUANTITIES[water.name])
            said += f" It is kept but not used. If it is the water content, add {option}."
            del columns[water.name]
            water.name, water.origin = water.cells.name + ASIDE, "kept"
            columns[water.name] = water
        remarks.warn(said)


def check_kinds_of_test(others: Iterable[Cells], has_swell: bool, remarks: Remarks) -> None:
    """Point out rows of another kind: a dose under "Lime (%)", or a cell such as "4 % lime" or "CBR"."""
    for cells in others:
        is_dose = len(stem(cells.name).split()) < 3 and mentions(cells.name, "additive")
        dosed = list(cells.rows[cells.rough > 0]) if is_dose else []
        if rows := dosed or _rows_naming(cells, "additive", "remoulded"):
            cells.warn(rows, "these specimens seem to be treated or remoulded. They are read like the rest.")
        if has_swell and (rows := _rows_naming(cells, "other_swell")):
            cells.warn(rows, "these seem not to be oedometer tests, but are read so.")
        if has_swell and cells.has_numbers and key(cells.name) == "cbr":
            remarks.warn("The swell is taken as an oedometer's. Check that it is not that of the CBR test.")


def _rows_naming(cells: Cells, *kinds: str) -> list[int]:
    texts = islice(dict.fromkeys(cells.words.values()), MARGIN)
    labels = {text for text in texts if len(text.split()) < 5 and mentions(text, *kinds)}
    labels = {text for text in labels if not mentions(text, "not_added")}
    return [row for row, text in cells.words.items() if text in labels]
