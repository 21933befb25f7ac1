"""The two general checks: relations that must hold within a row, and values far from their column.

A far value may be a footnote's digit, a code such as 999, or a lost decimal point.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy import isnan, nan

from swelllib._vocabulary import GRAVITY, QUANTITIES, InputError, figures, listed
from swelllib.reading._cells import KEEP, Mask, is_most
from swelllib.reading._columns import Column, Table
from swelllib.reading._convert import Floats
from swelllib.reading._derive import SYMBOLS, Rule, apply, sources
from swelllib.reading._grid import quoted

_LIGHTEST_GRAINS, _HEAVIEST_GRAINS = 2.5, 2.9  # the likely specific gravities
_OVERFILLED = "The water overfills the pores for any likely specific gravity"
_GAP = 3  # the ratio between neighbouring values that parts them
_CODES = (999, 9999, 99999)
_LOADS = ("vertical_stress", "confining_pressure", "overburden_pressure")


class Relation(NamedTuple):
    """`broken` finds the rows that have the `fault`, which lies in the quantities `about`, by symbol."""

    about: str
    fault: str
    broken: Rule
    advice: str = "The values are used as given."


def _overfilled(w: Floats, γd: Floats, Sr: Floats | float = nan) -> Mask:
    """Measurements of saturated clay scatter, so a small excess counts only if most rows have it."""
    water, pores = w / 100, GRAVITY / γd - 1 / _HEAVIEST_GRAINS  # volumes, for a unit mass of grains
    over = water > 1.03 * pores
    if not is_most(over, ~isnan(water + pores)):
        over = water > 1.2 * pores
    return over & np.logical_not(Sr > 100.5)  # which has its own warning


# Values that cannot be true are left empty. Where either of a pair may be the false one, both are.
IMPOSSIBLE = [
    Relation("PI", "it takes the plastic limit as 0", lambda LL, PI, PL=nan: (PI == LL) & isnan(PL)),
    Relation(
        "PI",
        "a 0 with no plastic limit means not measured",
        lambda LL, PI, PL=nan, NP=False: (PI == 0) & isnan(PL) & ~((LL < 50) | NP),
    ),
    Relation("PL LL PI", "plastic_limit cannot be above liquid_limit", lambda PL, LL: PL > LL),
    Relation("PI LL PL", "plasticity_index cannot be above liquid_limit", lambda PI, LL: PI > LL),
    Relation("γd γ", "dry_unit_weight cannot be above bulk_unit_weight", lambda γd, γ: γd > γ),
    Relation(
        "FC",
        "a soil with limits has fines, so a 0 means not measured",
        lambda FC, LL=nan, PI=nan, NP=False: (FC == 0) & ((PI > 0) | (LL > 0)) & np.logical_not(NP),
    ),
]
# These values are used as given. Each margin allows for rounding, and for tests on different specimens.
DOUBTFUL = [
    Relation("PI", "plasticity_index disagrees with LL - PL", lambda PI, LL, PL: abs(LL - PL - PI) > 1.5),
    Relation(
        "NP", "A plastic soil is called non-plastic", lambda NP, LL=nan, PI=nan: NP & ((LL >= 50) | (PI > 0))
    ),
    Relation("PI", "A soil of high liquid limit has no plasticity", lambda PI, LL: (PI == 0) & (LL >= 50)),
    Relation("SL", "shrinkage_limit is above liquid_limit", lambda SL, LL: SL > LL),
    Relation("FC CF", "There is more clay than fines", lambda CF, FC: CF > FC + 2),
    Relation("P425 CF", "There is more clay than passes 425 µm", lambda CF, P425: CF > P425 + 5),
    Relation("P425 FC", "There are more fines than pass 425 µm", lambda FC, P425: FC > P425 + 10),
    Relation("FC G", "Fines and gravel make more than the whole", lambda FC, G: FC + G > 102),
    Relation(
        "P425 G", "Gravel and what passes 425 µm make more than the whole", lambda P425, G: P425 + G > 110
    ),
    Relation("P425", "Passing and retained do not make 100 %", lambda P425, R425: abs(P425 + R425 - 100) > 2),
    Relation("CF", "A plastic soil has no clay", lambda CF, PI: (CF == 0) & (PI > 10)),
    Relation(
        "FC",
        "There are too few fines for so plastic a soil",
        lambda FC, PI, P425=nan: (FC < 50) & (PI * np.fmin(P425, 100) / 100 > FC),
    ),
    Relation(
        "γd",
        "dry_unit_weight disagrees with γ / (1 + w / 100)",
        lambda γd, γ, w: abs(γ / (1 + w / 100) - γd) > 0.5,
    ),
    Relation(
        "e0",
        f"void_ratio disagrees with {GRAVITY} Gs / γd - 1",
        lambda e0, Gs, γd: abs(GRAVITY * Gs / γd - 1 - e0) > 0.05,
    ),
    Relation(
        "e0 γd",
        "No likely specific gravity fits the void ratio and the density",
        lambda e0, γd, Gs=nan: isnan(Gs) & (abs(γd * (1 + e0) / GRAVITY - 2.7) > 0.5),
    ),
    Relation(
        "e0 w",
        _OVERFILLED,
        lambda e0, w, γd=nan, Sr=nan: isnan(γd) & isnan(Sr) & (_LIGHTEST_GRAINS * w / e0 > 120),
    ),
    Relation(
        "Sr", "saturation is above 100 %", lambda Sr: Sr > 100.5, "Check the water content, density and Gs."
    ),
    Relation(
        "γd w",
        _OVERFILLED,
        _overfilled,
        "Was a bulk density given as the dry one? The values are used as given.",
    ),
    Relation("ψm ψt", "matric_suction is above total_suction", lambda ψm, ψt: ψm > 1.2 * ψt),
    Relation(
        "Ps", "swelling_pressure is 0", lambda Ps: Ps == 0, "If that means not measured, empty the cell."
    ),
]


def empty_impossible(table: Table) -> None:
    """Empty the values that cannot be true. A pair of columns that is wrong in most rows is refused."""
    for relation in IMPOSSIBLE:
        if not (wrong := apply(relation.broken, table.columns, otherwise=np.False_)).any():
            continue
        first, *others = about = _columns(relation, table)
        where, fault = first.places(table.rows[wrong]), relation.fault + _values(relation, table, wrong)
        if others and is_most(wrong, ~isnan(first.values + others[0].values)) and not table.standard:
            raise InputError(f"{where}: {fault}. {_fix(first, others[0])}.")
        table.remarks.warn(f"{'Both are' if others else f'{first.name} is'} left empty in {where}: {fault}.")
        for column in about:
            column.values = np.where(wrong, nan, column.values)


def name_doubtful(table: Table) -> None:
    """Warn of the values that can be used, but deserve a second look."""
    for relation in DOUBTFUL:
        if (wrong := apply(relation.broken, table.columns, otherwise=np.False_)).any():
            about = _columns(relation, table)
            where, values = about[0].places(table.rows[wrong]), _values(relation, table, wrong)
            table.remarks.warn(f"{relation.fault} in {where}{values}. {relation.advice}")
            for column in about:
                column.doubted |= wrong


def _columns(relation: Relation, table: Table) -> list[Column]:
    names = [SYMBOLS[symbol] for symbol in relation.about.split()]
    return [table.columns[name] for name in names if name in table.columns]


def _values(relation: Relation, table: Table, wrong: Mask) -> str:
    """What the worst of the `wrong` rows holds."""
    columns = [table.columns[n] for n in sources(relation.broken) if n in table.columns and n in QUANTITIES]
    at = np.flatnonzero(wrong)[np.nan_to_num(columns[0].values[wrong]).argmax()]
    held = {c.name: f"{figures(c.values[at])} {c.unit}".strip() for c in columns if not isnan(c.values[at])}
    if len(sources(relation.broken)) == 1:
        return f", reaching {held[columns[0].name]}" if columns[0].values[at] else ""
    values = listed(f"{name} {value}" for name, value in held.items())
    return f" (one has {values})" if wrong.sum() > 1 else f" ({values})"


def _fix(low: Column, high: Column) -> str:
    if low.cells and high.cells and not (low.values < high.values).any():
        swap = f"{low.cells.option(high.name)} {high.cells.option(low.name)}"
        return f"Correct the file or, if the columns are swapped, add {swap}"
    cells = low.cells or high.cells
    return "Correct or empty each such cell" + (f", or add {cells.option(KEEP)}" if cells else "")


def name_far_values(table: Table) -> None:
    """Warn of each measurement that is far from the others of its column. It is still used."""
    for column in table.columns.values():
        if column.origin == "read" and (far := _far(column)).any():
            rest = column.values[~far & ~np.isnan(column.values)]
            others = f" ({rest.min():.4g} to {rest.max():.4g})" if len(set(rest)) > 1 else ""
            column.doubted |= far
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
    low, high = QUANTITIES[column.name].common
    # The rest is the largest group. Of two as large, it is the one with common values.
    groups = np.split(distinct, np.flatnonzero(distinct[1:] >= _GAP * distinct[:-1]) + 1)
    rest = max(groups, key=lambda group: (len(group), ((low <= group) & (group <= high)).any()))
    above = (sizes > rest[-1]) & ((sizes > high) | (high == inf))
    if column.name in _LOADS:  # they are chosen, and may lie far apart. But 502 is odd among 10, 25 and 100
        odd = (sizes % 2.5 != 0) & (np.mean(rest % 2.5 == 0) > 0.5)
        above &= odd | (sizes > max(30 * rest[-1], 5000))
    code = (sizes == distinct[-1]) & (distinct[-1] in _CODES)
    return above | code | ((sizes > 0) & (sizes < min(rest[0], low)))
