"""What follows from the measured columns."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from swelllib._vocabulary import GRAVITY, QUANTITIES, InputError, rows_of
from swelllib.reading._cells import is_most
from swelllib.reading._columns import Column, Table
from swelllib.reading._convert import rounded
from swelllib.reading._grid import quoted

SYMBOLS = {quantity.symbol: name for name, quantity in QUANTITIES.items()} | {"NP": "non_plastic"}
Rule = Callable[..., Any]
# The quantity, its formula as the user reads it, and the same as a function of the symbols.
RULES: list[tuple[str, str, Rule]] = [
    ("plasticity_index", "LL - PL", lambda LL, PL: LL - PL),
    ("plastic_limit", "LL - PI", lambda LL, PI: np.where(PI > 0, LL - PI, np.nan)),
    ("liquid_limit", "PL + PI", lambda PL, PI: np.where(PI > 0, PL + PI, np.nan)),
    ("passing_425", "100 - R425", lambda R425: np.where(R425 < 100, 100 - R425, np.nan)),
    ("activity", "PI / CF", lambda PI, CF: PI / CF),
    ("specific_gravity", "100 eL / LL", lambda eL, LL: 100 * eL / LL),
    ("water_content", f"{GRAVITY} θ / γd", lambda θ, γd: GRAVITY * θ / γd),
    ("dry_unit_weight", "γ / (1 + w / 100)", lambda γ, w: γ / (1 + w / 100)),
    ("dry_unit_weight", f"γ - {GRAVITY} θ / 100", lambda γ, θ: γ - GRAVITY * θ / 100),
    ("dry_unit_weight", f"{GRAVITY} Gs / (1 + e0)", lambda Gs, e0: GRAVITY * Gs / (1 + e0)),
    ("void_ratio", f"{GRAVITY} Gs / γd - 1", lambda Gs, γd: GRAVITY * Gs / γd - 1),
    ("saturation", "w Gs / e0", lambda w, Gs, e0: w * Gs / e0),
    ("liquid_limit_void_ratio", "Gs LL / 100", lambda Gs, LL: Gs * LL / 100),
    ("thickness", "zbase - ztop", lambda ztop, zbase: zbase - ztop),
    ("suction", "ψt", lambda ψt: ψt),
    ("suction", "ψm + ψo", lambda ψm, ψo: ψm + ψo),
]


def derive(table: Table) -> None:
    """Fill the gaps that the other columns determine. A given value is never replaced."""
    while any(_fill(table, *rule) for rule in RULES):
        pass
    # One stress stands in for the other only as a whole column. Only models that need eL use an overburden.
    if "vertical_stress" not in table.columns:
        _fill(table, "vertical_stress", "p0", lambda p0: p0)
    if "overburden_pressure" not in table.columns and "liquid_limit_void_ratio" in table.columns:
        _fill(table, "overburden_pressure", "σv", lambda σv: σv)


def sources(rule: Rule) -> list[str]:
    """The quantities that `rule` takes."""
    return [SYMBOLS[symbol] for symbol in inspect.signature(rule).parameters]


def apply(rule: Rule, columns: dict[str, Column], otherwise: Any = None) -> Any:
    """The values of `rule`, or `otherwise` if the table lacks a column that it has no default for."""
    given = {}
    for symbol, parameter in inspect.signature(rule).parameters.items():
        if column := columns.get(SYMBOLS[symbol]):
            given[symbol] = pd.Series(column.values).eq("yes").to_numpy() if symbol == "NP" else column.values
        elif parameter.default is parameter.empty:
            return otherwise
    with np.errstate(all="ignore"):
        return rule(**given)


def _fill(table: Table, name: str, formula: str, rule: Rule) -> bool:
    """Fill the gaps of the column `name` by `rule`, and tell whether there were any."""
    columns, rows, remarks, quantity = table.columns, table.rows, table.remarks, QUANTITIES[name]
    if (values := apply(rule, columns)) is None:
        return False
    column = columns.get(name) or Column(name, np.full(len(rows), np.nan), "derived", quantity.unit)
    gaps = np.isnan(column.values) & np.isfinite(values)
    negative = gaps & (values < 0)
    # "Top" and "Base" may be levels, which is no fault of the file.
    if name != "thickness" and is_most(negative, np.isfinite(values)) and not table.standard:
        named = " and ".join(quoted(columns[source].header or source) for source in sources(rule))
        raise InputError(
            f"{rows_of(rows[negative])}: {name} = {formula} comes to {values[negative][0]:.3g}, which is "
            f"impossible. Check {named}: correct the file, or give the true unit with --column."
        )
    if (odd := gaps & quantity.excludes(values)).any():
        remarks.warn(f"{name} = {formula} is out of all range in {rows_of(rows[odd])}, and is left empty.")
    if not (gaps := gaps & ~odd).any():
        return False
    remarks.note(f"Derived {name} = {formula}{'' if gaps.all() else f' in {rows_of(rows[gaps])}'}.")
    column.origin = "derived" if np.isnan(column.values).all() else column.origin
    column.values = column.values.copy()
    column.values[gaps] = rounded(values[gaps])
    column.formula = "; ".join(dict.fromkeys(filter(None, [*column.formula.split("; "), formula])))
    columns[name] = column
    return True
