"""What only several columns together can show to be wrong."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, InputError, Quantity, key, mentions
from swelllib.reading._cells import KEEP, Cells, Context, Mask
from swelllib.reading._columns import Column
from swelllib.reading._convert import converter, is_soil_unit
from swelllib.reading._derive import RULES, apply
from swelllib.reading._grid import MARGIN, Remarks, quoted, rows_text
from swelllib.reading._headers import is_symbol, meanings, stem
from swelllib.reading._identify import ASIDE, option_for
from swelllib.reading._layout.summaries import names_a_statistic

_LIMITS = ("liquid_limit", "plastic_limit", "plasticity_index")
_IN_ORDER = [
    ("plastic_limit", "liquid_limit"),
    ("plasticity_index", "liquid_limit"),
    ("dry_unit_weight", "bulk_unit_weight"),
]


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


def _places(column: Column, rows: pd.Index) -> str:
    return column.cells.places(rows) if column.cells else rows_text(rows)


def _empty(column: Column, wrong: Mask) -> None:
    column.values = np.where(wrong, np.nan, column.values)


def check_index(columns: dict[str, Column], rows: pd.Index, remarks: Remarks) -> None:
    """Empty a plasticity index that was worked out from limits that were not measured."""
    liquid, plastic, index = map(columns.get, _LIMITS)
    if not (liquid and liquid.cells and index):
        return
    as_written = np.where([bool(text) for text in liquid.cells.texts], liquid.cells.rough, 0)
    unmeasured = np.isnan(plastic.values) if plastic else True
    from_zeros = (index.values == liquid.values) | ((as_written == 0) & (index.values == 0))
    if (whole := from_zeros & unmeasured).any():
        where = _places(index, rows[whole])
        remarks.warn(f"plasticity_index is left empty in {where}: it takes the plastic limit as 0.")
        _empty(index, whole)


def check_water_content(columns: dict[str, Column], named: Collection[str], remarks: Remarks) -> None:
    """Catch a "Wi" that is really wL."""
    water, liquid, plastic, index = map(columns.get, ("water_content", *_LIMITS))
    if not (water and water.cells and plastic and index) or water.name in named:
        return
    apart = np.abs(water.values - plastic.values - index.values)
    if np.isfinite(apart).sum() > 1 and np.nanmax(apart) <= 1:
        said = f"Column {quoted(water.header)} equals PL + PI in every row, as a liquid limit does."
        if not liquid and is_symbol(water.cells.name):
            option = option_for(water.cells, QUANTITIES[water.name])
            said += f" It is kept but not used. If it is the water content, add {option}."
            del columns[water.name]
            water.name, water.origin = water.cells.name + ASIDE, "kept"
            columns[water.name] = water
        remarks.warn(said)


def check_order(columns: dict[str, Column], rows: pd.Index, context: Context) -> None:
    """Empty the pairs of values that cannot both be true, or refuse them if most are so."""
    for lesser, greater in _IN_ORDER:
        low, high = columns.get(lesser), columns.get(greater)
        if not (low and high and (wrong := low.values > high.values).any()):
            continue
        one, other = (f"{quoted(c.header or c.name)} is {c.values[wrong][0]:g}" for c in (low, high))
        fault = f"{lesser} cannot be above {greater}, but {one} and {other}"
        if context.tolerates(wrong, ~np.isnan(low.values + high.values)):
            context.remarks.warn(f"Both are left empty in {_places(low, rows[wrong])}: {fault}.")
            for name in {name for pair in _IN_ORDER if greater in pair for name in pair} & columns.keys():
                _empty(columns[name], wrong)
            continue
        fix = "Correct or empty each such cell"
        if low.cells and high.cells and not (low.values < high.values).any():
            swap = f"{low.cells.option(greater)} {high.cells.option(lesser)}"
            fix = f"Correct the file or, if the columns are swapped, add {swap}"
        elif cells := low.cells or high.cells:
            fix += f", or add {cells.option(KEEP)}"
        raise InputError(f"{_places(low, rows[wrong])}: {fault}. {fix}.")


def check_agreement(columns: dict[str, Column], rows: pd.Index, remarks: Remarks) -> None:
    """Warn of values that can be used but deserve a second look."""
    tolerances = {"plasticity_index": 1.5, "void_ratio": 0.05, "dry_unit_weight": 0.5}  # beyond rounding
    for name, formula, rule in RULES:
        # Only the first rule of each is a check: the later ones are other rules turned round.
        tolerance = tolerances.pop(name, None)
        if not tolerance or name not in columns or (values := apply(rule, columns)) is None:
            continue
        if (apart := np.abs(values - columns[name].values) > tolerance).any():
            remarks.warn(
                f"{name} disagrees with {formula} in {_places(columns[name], rows[apart])} "
                f"({columns[name].values[apart][0]:.4g} against {values[apart][0]:.4g}). It is used as given."
            )
    if "saturation" in columns and (over := columns["saturation"].values > 100.5).any():
        remarks.warn(
            f"saturation is above 100 % in {rows_text(rows[over])}, reaching "
            f"{columns['saturation'].values[over].max():.0f} %. Check the water content, density and Gs."
        )
    if "swelling_pressure" in columns and (zero := columns["swelling_pressure"].values == 0).any():
        remarks.warn(
            f"swelling_pressure is 0 in {rows_text(rows[zero])}. If that means not measured, empty the cell."
        )
    if "volumetric_water_content" in columns and "water_content" not in columns:
        remarks.warn(
            "The water content is by volume, and is not used: it takes a density to give it by mass."
        )


def check_kinds_of_test(others: Iterable[Cells], has_swell: bool, remarks: Remarks) -> None:
    """Point out rows of another kind: a dose under "Lime (%)", or a cell such as "4 % lime" or "CBR"."""
    for cells in others:
        is_dose = len(stem(cells.name).split()) < 3 and mentions(cells.name, "additive")
        dosed = list(cells.rows[cells.rough > 0]) if is_dose else []
        if rows := dosed or _rows_naming(cells, "additive", "remoulded"):
            remarks.warn(
                f"Column {cells.where(rows)}: these specimens seem to be treated or remoulded. "
                "They are read like the rest."
            )
        if has_swell and (rows := _rows_naming(cells, "other_swell")):
            remarks.warn(
                f"Column {cells.where(rows)}: these seem not to be oedometer tests, but are read so."
            )
        if has_swell and cells.has_numbers and key(cells.name) == "cbr":
            remarks.warn("The swell is taken as an oedometer's. Check that it is not that of the CBR test.")


def _rows_naming(cells: Cells, *kinds: str) -> list[int]:
    texts = islice(dict.fromkeys(cells.words.values()), MARGIN)
    labels = {text for text in texts if len(text.split()) < 5 and mentions(text, *kinds)}
    return [row for row, text in cells.words.items() if text in labels]


def check_summaries(
    found: Iterable[Cells], columns: Iterable[Column], rows: pd.Index, remarks: Remarks
) -> None:
    """A summary among the tests, or with no label, cannot be told for certain. It is only pointed out."""
    for cells in found:
        labels = {text for text in set(cells.words.values()) if len(text) > 2 and names_a_statistic(text)}
        labelled = [row for row, text in cells.words.items() if text in labels]
        if 0 < len(labelled) <= len(rows) / 2:
            remarks.warn(
                f"Read as a test despite a label such as {quoted(cells.words[labelled[0]])}: "
                f"{rows_text(labelled)}. Delete any that is a summary."
            )
    numeric = [c.values for c in columns if c.values.dtype == float and np.isfinite(c.values[-1])]
    varied = [(above, v[-1]) for v in numeric if len(set(above := v[:-1][np.isfinite(v[:-1])])) > 2]

    def agrees(last: float, statistic: float, spread: float) -> bool:
        decimals = len(f"{last:.4g}".partition(".")[2])
        return abs(last - statistic) <= min(0.51 / 10**decimals, spread / 20)

    for kind, statistic in (("mean", np.mean), ("total", np.sum)):
        if len(varied) > 1 and all(agrees(last, statistic(above), np.ptp(above)) for above, last in varied):
            remarks.warn(f"Row {rows[-1]} equals the {kind} of the rows above. If it is no test, delete it.")
