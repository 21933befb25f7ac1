"""CSV that is safe to open in a spreadsheet.

Excel takes a CSV for UTF-8 only if it starts with a byte-order mark, and many programs take that mark for
part of the first header. So no CSV has the mark unless it is asked for, or is a copy made for Excel.
"""

import codecs
import re
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*[\s]*[-+=@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")


def guard(cell: object) -> object:
    """`cell`, behind an apostrophe if it is text that a spreadsheet would run.

    >>> guard("=1+1"), guard("-1.5"), guard(-1.5)
    ("'=1+1", '-1.5', -1.5)
    """
    return (
        f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
    )


def unguard(text: str) -> str:
    """The inverse of `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(table: "pd.DataFrame") -> str:
    """`table` as CSV without its index. Numbers keep every digit; text and headers cannot act as formulas."""
    safe = table.copy()
    for at, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biufc":
            safe.isetitem(at, table.iloc[:, at].astype(object).map(guard))
    safe.columns = [guard(str(header)) for header in table.columns]
    return safe.to_csv(
        index=False, lineterminator="\n", float_format=lambda x: repr(float(x)).removesuffix(".0")
    )


def write_csv(path: Path, table: "pd.DataFrame", *, with_copy: bool = False) -> None:
    """Write `table`, and a copy for Excel if it has symbols or accents, or if one is asked for."""
    content = csv_text(table).encode("utf-8", "backslashreplace")
    path.write_bytes(content)
    if with_copy or not content.isascii():
        excel_copy(path).write_bytes(codecs.BOM_UTF8 * (not content.isascii()) + content)


def excel_copy(path: Path) -> Path:
    """Where a CSV's copy for Excel goes."""
    return path.with_name(f"{path.name.removesuffix('.csv')}-excel.csv")
