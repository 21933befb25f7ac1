"""A borehole that is named once for all of its rows: in the first of them, or in a heading above them."""

import re
from bisect import bisect

from swelllib._vocabulary import is_hole_name, label_kind
from swelllib.reading._grid import Remarks, Rows, quoted, rows_text

_DITTO = ("", '"', "''", "〃", "do.", "ditto")


def take_headings(titles: Rows, body: Rows) -> dict[int, str]:
    """The holes that head parts of the table, as in "Borehole BH2", by row. They are taken out of `body`."""
    holes = {}
    for number, row in (titles | body).items():
        if len(row) - row.count("") <= 2:
            first, *second = filter(None, row)
            if (not second or label_kind(first)) and is_hole_name(text := " ".join([first, *second])):
                holes[number] = (re.findall(r"\b[A-Z]{1,4}[- ]?\d\w*", text) or [text])[0]
    if len(set(holes.values())) < 2 or min(holes) > min(body.keys() - holes, default=0):
        return {}  # a title, or tests with no results
    for number in holes:
        body.pop(number, None)
    return holes


def add_column(holes: dict[int, str], headers: list[str], body: Rows, remarks: Remarks) -> None:
    """Give each row the hole of the heading above it."""
    starts, width = sorted(holes), max(map(len, [headers, *body.values()]))
    headers += [*[""] * (width - len(headers)), "hole"]
    for number, row in body.items():
        body[number] = [*row, *[""] * (width - len(row)), holes[starts[bisect(starts, number) - 1]]]
    remarks.note(f"The holes are named in {rows_text(holes)}. They become the column 'hole'.")


def fill_down(header: str, at: int, body: Rows, remarks: Remarks) -> None:
    """Fill the gaps in a column of holes, unless it repeats a name: then a gap is a name that is missing."""
    above, filled = "", {}
    for number, row in body.items():
        if at >= len(row) or row[at] == above:
            return
        if row[at] in _DITTO:
            filled[number] = [*row[:at], above, *row[at + 1 :]]
        else:
            above = row[at]
    if filled:
        body |= filled
        remarks.note(f"Column {quoted(header)}: the name above holds for {rows_text(filled)}.")
