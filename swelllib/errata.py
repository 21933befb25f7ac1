"""Suspected misprints, from data/errata.csv. Each is a hypothesis, and applies only when asked for."""

from collections.abc import Sequence
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from swelllib import reading
from swelllib._vocabulary import DATA, InputError, require_choice
from swelllib.prose import literal, say

__all__ = ["listed", "load", "show", "value"]

_FILE = DATA / "errata.csv"


def listed(*ids: str) -> pd.DataFrame:
    """The rows of errata.csv as text: those of the errata `ids`, or all."""
    rows = _text(_FILE)
    for name in ids:
        require_choice("erratum", name, list(rows["id"].unique()))
    return rows[rows["id"].isin(ids)] if ids else rows


def value(erratum: str, corrected: bool) -> str:
    """A doubtful coefficient, statistic or label: as printed, or as we suspect that it should read.

    >>> value("buzzi2010_lost_digit", False), value("buzzi2010_lost_digit", True)
    ('6.42', '16.42')
    """
    rows = listed(erratum)
    if len(rows) > 1:
        raise InputError(f"The erratum '{erratum}' has {len(rows)} values. See them with `listed`.")
    return str(rows["corrected" if corrected else "printed"].iloc[0])


def load(
    data: str | Path, needs: Sequence[str] = (), *, corrected: bool = False, **options: Any
) -> pd.DataFrame:
    """As `swelllib.load`, with its `options`. With `corrected`, a shipped table has its errata applied.

    A restored row comes last, and only if it has every value in `needs`.
    """
    table, rows = reading.load(data, needs, **options), listed()
    rows = rows[rows["table"] == str(data)]
    if not corrected or rows.empty:
        return table
    cells = _text(DATA / f"{data}.csv")
    for erratum in rows.to_dict("records"):
        row, column = int(erratum["row"]) - 1, erratum["column"]
        cells = cells.reindex(range(max(len(cells), row + 1)), fill_value="")
        if column not in cells or cells.loc[row, column] != erratum["printed"]:
            where = f"row {row + 1} of '{column}'"
            raise InputError(f"Erratum {erratum['id']}: {data} has no '{erratum['printed']}' in {where}.")
        cells.loc[row, column] = erratum["corrected"]
    # Reading the amended text converts its units, and renews whatever is derived from a changed cell.
    with TemporaryDirectory() as folder:
        cells.to_csv(path := Path(folder, f"{data}.csv"), index=False)
        with redirect_stdout(StringIO()):  # the rows left out have been named above
            return reading.load(path, needs, **options)


def show(*ids: str, corrected: bool = False) -> None:
    """Tell a notebook's reader which errata touch it, and whether they are applied."""
    state = (
        "They are applied here, since `corrected = True`. The ledger still gives both readings."
        if corrected
        else "The values stay as printed here. Set `corrected = True` to apply them."
    )
    lines = [f"- {_described(row)}" for _, row in listed(*ids).iterrows()]
    say("\n".join([f"**Suspected misprints.** Each is a hypothesis of ours. {state}", "", *lines]))


def _described(row: pd.Series) -> str:
    seen = f"printed as {row['printed']}" if row["printed"] else "not printed"
    return literal(f"{row['item']}, {row['what']}: {seen}, but may be {row['corrected']}. {row['evidence']}")


def _text(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False)
