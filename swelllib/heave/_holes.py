"""Which hole each row of a table is from."""

import re
from collections.abc import Iterable
from itertools import groupby

import pandas as pd

from swelllib._vocabulary import QUANTITIES, is_hole_name, label_columns, label_key, label_kind, listed
from swelllib.heave._ground import TOUCHING

_START = re.compile(r"[^\W\d]+[-_ ]?\d+([a-z](?![a-z\d]))?", re.IGNORECASE)  # the TP2A of "TP2A/U1"


def hole_names(table: pd.DataFrame) -> pd.Series:
    """The hole of each row, or "" if the table names none."""
    columns = [_names(table[name]) for name in label_columns(table)["site"] if table[name].notna().any()]
    if all(len(set(column)) == 1 for column in columns):  # then labels such as "BH1/U2", under any header
        for _, cells in table.select_dtypes(exclude="number").items():
            if cells.count() and all(is_hole_name(_start(cell)) for cell in cells.dropna()):
                columns.append(_names(cells.map(_start, na_action="ignore")))
    if not columns:
        return pd.Series("", table.index)
    # One column is enough if it tells all the holes apart; the BH1 of two sites takes both.
    together = list(map(" / ".join, zip(*columns, strict=True)))
    names = next((column for column in columns[::-1] if len(set(column)) == len(set(together))), together)
    depths = table.reindex(columns=["top_depth", "bottom_depth"])
    if ((depths.top_depth - depths.bottom_depth.shift(fill_value=0)).abs() <= TOUCHING).all():
        return pd.Series(" + ".join(dict.fromkeys(names)), table.index)  # one profile, pieced together
    return pd.Series(names, table.index)


def _start(label: object) -> str:
    return start[0] if (start := _START.match(str(label))) else str(label)


def _names(cells: Iterable[object]) -> list[str]:
    """A blank continues the hole above it, and "bh-01" is the BH1 that came before."""
    spelt: dict[str, str] = {}
    names = ["(no name)"]
    for cell in cells:
        text = "" if pd.isna(cell) else str(cell).strip().removesuffix(".0")
        names.append(spelt.setdefault(label_key(text) or text, text) or names[-1])
    return names[1:]


def signs_of_holes(table: pd.DataFrame) -> list[str]:
    """Warnings, where a table that names no holes looks as if it held several."""
    found = []
    depths = table.reindex(columns=["top_depth", "depth"]).bfill(axis="columns").top_depth
    tested = table.filter(items=["liquid_limit", "water_content"]).groupby(depths).nunique()
    if not depths.dropna().is_monotonic_increasing or (tested > 1).any(axis=None):
        found.append(
            "The depths are out of order, or one depth has differing results. "
            "If there are several holes, head their column 'Borehole'."
        )
    for name in table.columns.difference([*QUANTITIES, "non_plastic"]):
        labels = _names(table[name].map(_start, na_action="ignore"))
        blocks = [label for label, _ in groupby(labels)]
        in_blocks = 1 < len(blocks) == len(set(blocks)) <= len(labels) / 2 and max(map(len, blocks)) < 12
        # A soil or a sample may fill several rows, but "HA1" in "HA1-S1" and "HA1-S2" is something else.
        if in_blocks and (not label_kind(str(name)) or table[name].nunique() > len(blocks)):
            found.append(f"If column '{name}' names holes, put them in a column 'Borehole'.")
    return found


def by_holes(said: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of a hole and a sentence: each sentence once, after the holes that it is about."""
    names: dict[str, list[str]] = {}
    for name, text in said:
        names.setdefault(text, []).append(name)
    return [f"{listed(map(called, holes))}: {text}" if any(holes) else text for text, holes in names.items()]


def called(name: str) -> str:
    """A hole's name as a sentence has it."""
    return f"Hole {name}" if name.isdigit() else name
