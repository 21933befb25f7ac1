"""Rows in and under a table that are not tests: notes, repeated headers, and headings that name a hole.

A row that has a result is left out only if its words or its arithmetic say that it is no test.
"""

import re
from bisect import bisect
from collections import Counter
from itertools import islice

from swelllib._vocabulary import is_hole_name, label_kind, mentions, rows_of
from swelllib.reading._cells import is_measurement, is_missing, is_number, is_unusable
from swelllib.reading._grid import MARGIN, Remarks, Rows, quoted
from swelllib.reading._layout.summaries import shape, summaries

_NOTE = re.compile(r"(not[ae]s?|remarks?|remarques?|source|fuente|fonte)\b.*|[备注].*|.*[:：]|[#*] .*", re.I)
_MARKED = re.compile(r"\W?\d[\d.,]*\S?")  # 82*, or 5O for 50
_DITTO = ("", '"', "''", "〃", "do.", "ditto")


def drop_other_rows(body: Rows, header_rows: list[list[str]], numeric: set[int], remarks: Remarks) -> Rows:
    """Take the rows that are not tests out of `body`, and say so. Returns the notes among them."""
    notes = {
        number: row
        for number, row in body.items()
        if row in header_rows or all(map(is_missing, row)) or _is_heading(row, numeric, len(header_rows[0]))
    }
    for number in notes:
        del body[number]
    notes |= {number: body.pop(number) for number in _footnotes(body, numeric, remarks)}
    texts = {number: _label(row) for number, row in notes.items() if not any(map(is_number, row))}
    others = {number: _label(row) for number, row in notes.items() if number not in texts}
    others |= summaries(body, numeric, remarks)
    for labels, kind, say in ((texts, "text", remarks.note), (others, "a summary or note", remarks.warn)):
        if labels:
            say(f"Left out as {kind}: {rows_of(sorted(labels))} ({quoted(labels[min(labels)])}).")
    for number in others:
        body.pop(number, None)
    return notes


def _is_heading(row: list[str], numeric: set[int], width: int) -> bool:
    """Whether `row` is one cell of text, and not the name of a test that has no results."""
    if row.count("") < len(row) - 1 or width == 1 or _is_result(label := _label(row)):
        return False
    return len(row) == 1 or row.index(label) in numeric


def _footnotes(body: Rows, numeric: set[int], remarks: Remarks) -> list[int]:
    """The notes among the last rows, which have half of a test's results at most."""
    last = {}
    for number, row in reversed(body.items()):
        results = sum(_is_result(cell) for at, cell in enumerate(row) if cell and at in numeric)
        if 2 * results > max(len(numeric), 2):
            break
        last[number] = results
    shapes = Counter(shape(_label(row)) for row in islice(reversed(body.values()), MARGIN))
    notes, apart, attached = [], [], True
    for number, results in reversed(last.items()):
        label = _label(body[number])
        attached = attached and (number - 1 in body or number == next(iter(body)))
        like_a_test = shapes[shape(label)] > 1 or is_hole_name(label)
        says_so = bool(_NOTE.fullmatch(label)) or mentions(label, "job")
        if (says_so and not like_a_test and results == 1) or not (results or (like_a_test and not says_so)):
            notes.append(number)
        elif not (attached or like_a_test or _is_result(label)):
            apart.append(number)
    if apart:
        remarks.warn(f"Apart from the table, but read as a test: {rows_of(apart)}. Delete any note.")
    return notes


def _label(row: list[str]) -> str:
    return next(filter(None, row))


def _is_result(cell: str) -> bool:
    return is_measurement(cell) or is_missing(cell) or is_unusable(cell) or bool(_MARKED.fullmatch(cell))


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
    remarks.note(f"The holes are named in {rows_of(holes)}. They become the column 'hole'.")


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
        remarks.note(f"Column {quoted(header)}: the name above holds for {rows_of(filled)}.")
