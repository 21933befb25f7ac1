"""Several sheets as one table: those with the same columns stacked, and the others joined by sample."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from swelllib._vocabulary import (
    QUANTITIES,
    RESULTS,
    InputError,
    hole_column,
    is_hole_name,
    label_columns,
    label_key,
    label_kind,
    mentions,
    rows_of,
)
from swelllib.reading._columns import DEPTHS, Column, Table, depths_of
from swelllib.reading._grid import Remark, Remarks, quoted

_SAMPLE_LENGTH = 1.0  # m; specimens of one sample lie no further apart


def combined(sheets: dict[str, Table], raw: bool) -> Table:
    """One table, in which row 2005 is row 5 of the second sheet."""
    remarks = _remarks_of(sheets)
    step = 10 ** max(3, len(str(int(max(table.rows.max() for table in sheets.values())))))
    remarks.note(f"Row {2 * step + 5} is row 5 of sheet {quoted(list(sheets)[1])}, the second, and so on.")
    measured = {name: _measured(table) for name, table in sheets.items()}
    columns: dict[str, Column] = {}
    stacks: dict[frozenset[str], dict[str, pd.DataFrame]] = defaultdict(dict)
    for place, (name, table) in enumerate(sheets.items(), 1):
        others = [own for other, own in measured.items() if other != name]
        if not _has_holes(table) and _is_one_hole(name, measured[name], others):
            label = Column("sheet" if raw else "hole", [name] * len(table.rows))
            table.columns = {label.name: label} | table.columns
            said = "" if raw else "A sheet that names no borehole is one. "
            remarks.note(f"{said}Column {label.name!r} has the sheet's name.")
        frame = pd.DataFrame(_named_alike(table, columns, name), index=np.round(table.rows + place * step, 6))
        if "source_row" in frame:
            frame["source_row"] += place * step
        stacks[measured[name]][name] = frame
    # The rows of the tests are kept as they are, and the other sheets fill their gaps.
    first, *later = (stacks[own] for own in sorted(stacks, key=lambda own: own.isdisjoint(RESULTS)))
    whole = pd.concat(first.values())
    for stack in later:
        whole = _joined(whole, pd.concat(stack.values()), " and ".join(map(quoted, stack)), remarks)
    for name, column in columns.items():
        values = whole[name]  # a label may be 7 in one sheet, and 7A in another
        column.values = values.to_numpy() if values.dtype.kind in "if" else pd.array(values.map(_text), "str")
        column.doubted = ((whole.get(f"{name}?") == 1) & values.notna()).to_numpy(copy=True)
    return Table(columns, whole.index.rename("row"), remarks)


def _remarks_of(sheets: dict[str, Table]) -> Remarks:
    about: dict[Remark, list[str]] = defaultdict(list)
    for name, table in sheets.items():
        for remark in dict.fromkeys(table.remarks):
            about[remark].append(quoted(name))
    return Remarks(r._replace(text=f"{rows_of(names, 'Sheet')}: {r.text}") for r, names in about.items())


def _measured(table: Table) -> frozenset[str]:
    """What a sheet measures: its quantities or, if none was recognised, its columns of numbers."""
    read = {name for name, column in table.columns.items() if column.origin == "read"} - {*DEPTHS}
    return frozenset(read or (name for name, c in table.columns.items() if c.values.dtype.kind in "if"))


def _has_holes(table: Table) -> bool:
    """Whether a column names the holes. A site that is the same in every row does not."""
    name = hole_column(table.columns)
    return bool(name and ("hole" in (label_kind(name) or ()) or len(set(table.columns[name].values)) > 1))


def _is_one_hole(name: str, measured: frozenset[str], others: list[frozenset[str]]) -> bool:
    """Whether a sheet is named as a hole is, or has much the same columns as another and names no test."""
    alike = any(2 * len(measured & own) > len(measured | own) for own in others)
    return is_hole_name(name) or measured in others or (alike and not mentions(name, "harmless", "test"))


def _labels(names: dict[str, Column] | pd.DataFrame) -> list[str | None]:
    """The columns of the hole and of the sample."""
    return [hole_column(names), next(iter(label_columns(names)["sample"]), None)]


def _named_alike(table: Table, columns: dict[str, Column], sheet: str) -> dict[str, object]:
    """The values of a sheet under the names that the earlier sheets have in `columns`, which it adds to."""
    alike = dict(zip(_labels(table.columns), _labels(columns), strict=True))
    values = {}
    for name, column in table.columns.items():
        if alike.get(name) not in table.columns:
            name = alike.get(name) or name
        if name in columns and columns[name].unit != column.unit:
            if not any(known.origin == "read" for known in columns.values()):
                raise InputError(f"column {quoted(name)} has another unit in sheet {quoted(sheet)}.")
            name = f"{name} {sheet}"
        columns.setdefault(name, replace(column, name=name, cells=None))
        values[name] = column.values
        if column.origin == "read":  # a doubt goes wherever its value goes
            values[f"{name}?"] = np.where(np.isnan(column.values), np.nan, column.doubted)
    return values


def _text(value: object) -> str | None:
    return None if pd.isna(value) else str(value).removesuffix(".0")


def _keys(table: pd.DataFrame, labels: list[str | None]) -> pd.DataFrame:
    """Each row's hole, sample and depth, as far as the sheet has them."""
    keys = table.reindex(columns=labels).set_axis(["hole", "sample"], axis="columns")
    keys = keys.map(lambda cell: label_key(_text(cell) or "") or None)
    depth, top, bottom = (column for _, column in depths_of(table).items())
    keys["depth"] = depth.fillna((top + bottom) / 2).round(2)
    keys["top"] = top.fillna(depth).round(2)
    return keys.dropna(axis="columns", how="all")


def _partners(own: pd.DataFrame, other: pd.DataFrame, shared: list[str]) -> pd.Series:
    """The one row of `other` that is the same sample, for each row of `own` that has one."""
    hole, sample, depth, top = ([name] * (name in shared) for name in ("hole", "sample", "depth", "top"))
    partners: dict[float, float] = {}
    for by in [hole + by for by in (sample + depth, sample, depth, top) if by] or [hole]:
        single = other.dropna(subset=by).drop_duplicates(by, keep=False).reset_index(names="partner")
        pairs = own.dropna(subset=by).reset_index(names="row").merge(single, on=by)
        if "top_x" in pairs:  # a reference such as U may stand for several samples
            pairs = pairs[~((pairs["top_x"] - pairs["top_y"]).abs() > _SAMPLE_LENGTH)]
        if "hole" in own and not hole:  # U1 of which hole?
            pairs = pairs[pairs.groupby("partner")["hole"].transform("nunique") == 1]
        partners = dict(zip(pairs["row"], pairs["partner"], strict=True)) | partners
    return pd.Series(partners, dtype=other.index.dtype)


def _joined(table: pd.DataFrame, other: pd.DataFrame, name: str, remarks: Remarks) -> pd.DataFrame:
    """`table` with its gaps filled from the same samples in `other`, and with the other rows of that."""
    labels = _labels(pd.concat([table[:0], other[:0]]))
    own_keys, other_keys = _keys(table, labels), _keys(other, labels)
    if not (shared := [kind for kind in own_keys if kind in other_keys]):
        raise InputError(
            f"sheet {name} has other columns, and shares no borehole, sample or depth with the rest. "
            "Add such a column to each sheet, or read one sheet at a time."
        )
    partners = _partners(own_keys, other_keys, shared)
    added = other.loc[partners].set_axis(partners.index)
    own, others = (set(sheet) & set(QUANTITIES) - set(DEPTHS) for sheet in (table, other))
    both = sorted(own & others)
    given = table.loc[added.index, both]
    differs = (given - added[both]).abs() > 0.02 * given.abs()
    same_test = ~differs.filter(items=[*RESULTS, "vertical_stress"]).any(axis="columns")
    partners, added, rest = partners[same_test], added[same_test], other.drop(partners[same_test])
    added.loc[partners.duplicated(), added.columns.intersection(RESULTS)] = np.nan  # a test counts once
    remarks.note(f"Joined sheet {name} by hole, sample or depth to {len(partners)} of {len(table)} rows.")
    for quantity in both:
        if rows := sorted(added.index[differs.loc[same_test, quantity]]):
            remarks.warn(f"Sheet {name} has another {quantity} for {rows_of(rows)}, which is not used.")
    # Sheets of which one has all the quantities of the other are meant to be stacked.
    if len(rest) and own - others and others - own and len(alone := table.index.difference(partners.index)):
        remarks.warn(f"No single row of sheet {name} has the hole and sample or depth of {rows_of(alone)}.")
    whole = pd.concat([table.astype(object).combine_first(added.astype(object)), rest.astype(object)])
    # The rows keep the order of the sheet that has more of them.
    order = whole.index.map(lambda row: partners.get(row, row) if len(other) > len(table) else row)
    return whole.iloc[np.argsort(order, kind="stable")].infer_objects()
