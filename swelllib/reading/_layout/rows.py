"""Rows in and under a table that are not tests: notes, summaries and repeated headers."""

import re
from collections import Counter
from itertools import islice

from swelllib._vocabulary import mentions
from swelllib.reading._grid import MARGIN, Remarks, Rows, quoted, rows_text
from swelllib.reading._layout.summaries import is_total, names_a_statistic, subtotals
from swelllib.reading._numbers import is_measurement, is_missing, is_number, is_unusable

_NOTE = re.compile(r"(not[ae]s?|remarks?|remarques?|source|fuente|fonte)\b.*|[备注].*|.*[:：]|[#*] .*", re.I)


def drop_other_rows(body: Rows, header_rows: list[list[str]], numeric: set[int], remarks: Remarks) -> None:
    """Take the rows that are not tests out of `body`, and say so."""
    notes, doubtful = _notes_and_summaries(body, header_rows, numeric)
    for number in notes:
        if mentions(label := _label(body[number]), "additive", "remoulded"):
            remarks.warn(f"Row {number} speaks of treated or remoulded specimens: {quoted(label)}.")
    labels = {number: _label(body.pop(number)) for number in (*notes, *doubtful)}
    for number, label in subtotals(body, numeric, left_out=set(doubtful)).items():
        doubtful.append(number)
        labels[number] = label
        del body[number]
    for rows, kind, say in ((notes, "text", remarks.note), (doubtful, "a summary or note", remarks.warn)):
        if rows:
            say(f"Left out as {kind}: {rows_text(sorted(rows))} ({quoted(labels[min(rows)])}).")


def _notes_and_summaries(
    body: Rows, header_rows: list[list[str]], numeric: set[int]
) -> tuple[list[int], list[int]]:
    """The rows that their first cell or their place shows to be text, and to be summaries."""
    labels = Counter(map(_label, body.values()))
    totals = set(filter(is_total, labels))
    shapes = Counter(_shape(_label(row)) for row in islice(reversed(body.values()), MARGIN))
    full = (
        n
        for n, row in reversed(body.items())
        if 2 * sum(map(_is_result, _results(row, numeric))) > len(numeric)
    )
    gap = next(full, max(body, default=0))
    while gap in body:  # on to the first empty row under the last full test
        gap += 1
    notes, doubtful = [], []
    under_table = True
    for number, row in reversed(body.items()):
        label = _label(row)
        if under_table:
            # "N" or "SD" straight after a test is as likely to be a site.
            above = body.get(number - 1)
            short = len(label) <= 2 and label.isascii()
            site = short and above is not None and not names_a_statistic(_label(above))
            summary = (labels[label] == 1 and names_a_statistic(label) and not site) or _is_mean(row, above)
            note = _is_footnote(row, numeric, attached=number < gap, like_a_test=shapes[_shape(label)] > 1)
        else:
            summary = False
            alone = row.count("") == len(row) - 1 and len(header_rows[0]) > 1
            note = alone and not _is_result(label) and (len(row) == 1 or row.index(label) in numeric)
        if summary or label in totals or (note and any(map(is_number, row))):
            doubtful.append(number)
        elif note or row in header_rows or all(map(is_missing, row)):
            notes.append(number)
        else:
            under_table = False
    return notes, doubtful


def _results(row: list[str], numeric: set[int]) -> list[str]:
    return [cell for at, cell in enumerate(row) if cell and at in numeric]


def _label(row: list[str]) -> str:
    return next(filter(None, row))


def _shape(label: str) -> str:
    """What the names BH1-A and BH12-C have in common."""
    return re.sub(r"\d+|\b[A-Z]\b", "0", label)


def _is_result(cell: str) -> bool:
    return is_measurement(cell) or is_missing(cell) or is_unusable(cell)


def _is_mean(row: list[str], above: list[str] | None) -> bool:
    """Whether the last text before the first number is a label such as the second cell of "All, Mean, 52"."""
    first = next((at for at, cell in enumerate(row) if is_number(cell)), 0)
    return first > 1 and row[first - 1].lower() == "mean" and row[first - 1] not in (above or ())


def _is_footnote(row: list[str], numeric: set[int], attached: bool, like_a_test: bool) -> bool:
    label, results = _label(row), _results(row, numeric)
    count = sum(map(_is_result, results))
    if _NOTE.fullmatch(label) and count <= max(len(numeric) / 2, 1):
        return not (like_a_test and count)
    if count:  # past an empty row, "Job number, 1234" is no test
        return not (attached or like_a_test or _is_result(label))
    mistyped = len(results) == len(numeric) > 1 and all(re.search(r"\d", cell) for cell in results)
    return not (attached and (like_a_test or mistyped))
