"""Finding the table in a grid: its header among the titles, and its rows of tests."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import islice, zip_longest
from operator import add

import pandas as pd

from swelllib import _vocabulary
from swelllib._vocabulary import InputError, hole_column, key, mentions, rows_of, unguard
from swelllib.reading._cells import Cells, is_measurement, is_missing, is_number, with_unit
from swelllib.reading._grid import MARGIN, Grid, Rows, check_size, quoted
from swelllib.reading._headers import case_in, is_known, split, stem
from swelllib.reading._layout.headings import tidied, with_row_above, with_row_below
from swelllib.reading._layout.rows import add_column, drop_other_rows, fill_down, take_headings

_RULE = re.compile(r"[-=_+:| ]*(---|===|___)[-=_+:| ]*")
_MOST_HEADER_ROWS = 6
_METHOD = re.compile(r"(test )?(method|standard):?", re.IGNORECASE)


def columns_of(grid: Grid, raw: bool, named: Collection[str]) -> list[Cells]:
    """The table's columns. `named` has the keys of the headers in options."""
    if grid.standard is not None:
        headers, body = grid.rows[0], {number: row for number, row in grid.rows.items() if number}
    elif found := find_header(grid, raw, named):
        headers, body = _table_under(grid, found[1], raw)
    else:
        body = {}
    if not body:
        raise InputError("it has no table: a row of headers with rows of numbers under it.")
    check_size(rows=len(body), cells=len(body) * len(headers))
    rows, repeats = pd.Index(list(body), name="row"), Counter(headers)
    slashed = _units_after_slashes(headers) if raw else {}
    columns = []
    for at, (written, *texts) in enumerate(zip_longest(headers, *body.values(), fillvalue=""), 1):
        if written or any(texts):
            header = unguard(written) or f"column_{at}"
            name, unit = slashed.get(written) or split(header, raw)
            if not raw and (case := case_in(header)):
                unit = case.unit
            handle = f"#{at}" if written and repeats[written] > 1 else header
            columns.append(Cells(header, name, unit, texts, rows, grid, at, handle))
    return columns


def _units_after_slashes(headers: list[str]) -> dict[str, tuple[str, str]]:
    """The name and unit of each header such as "t / ms". One such as "x / L" is a ratio."""
    parts = {h: found for h in headers if (found := re.fullmatch(r"([^/\[(]+?)( */ *)([^\[\]]+)", h))}
    columns = {stem(header) for header in headers}
    with_units = {
        header: (found[1], re.sub(r"^\(([^()]*)\)$", r"\1", found[3]))
        for header, found in parts.items()
        if _vocabulary.is_unit(found[3], clearly=True) and not {found[1], found[3]} <= columns
    }
    # A lone "h/m" could be either. The rest of the header shows which.
    sure = {header for header, (_, unit) in with_units.items() if len(unit) > 1 or parts[header][2] != "/"}
    return with_units if sure or len(with_units) == len(parts) > 1 else {}


def find_header(grid: Grid, raw: bool, named: Collection[str] = ()) -> tuple[int, int] | None:
    """How many headers the likeliest header row has that mean something, and that row's number."""
    top = [(number, row) for number, row in islice(grid.rows.items(), MARGIN) if not _is_rule(row)]
    results = [sum(is_number(cell) or _is_gap(cell) for cell in row) for _, row in top]
    with_units = [sum(map(bool, map(with_unit, row))) for _, row in top]
    measured = list(map(add, results, with_units))
    candidates = []
    for at, (number, row) in enumerate(top):
        filled = list(filter(None, tidied(row)))
        if results[at] > len(filled) / 2:
            continue
        known = sum(_is_header(cell, raw, named) for cell in filled)
        below = max(measured[at + 1 : at + 5], default=0)
        if (known > 1 and not raw and any(measured[at + 1 :])) or (below and (at == 0 or not results[at])):
            rank = len(filled) >= below / 2, known, not measured[at], len(filled), -number
            candidates.append((rank, (known, number)))
    return max(candidates)[1] if candidates else None


def _is_header(cell: str, raw: bool, named: Collection[str]) -> bool:
    """Whether an option names `cell`, or it names a quantity or, in a raw table, has a unit."""
    if named and (key(cell) in named or key(stem(cell)) in named):
        return True
    return stem(cell) != cell if raw else not is_number(cell) and is_known(stem(cell))


def _is_gap(cell: str) -> bool:
    """Whether `cell` marks a missing result, in a way that no header would (Np and Nd are usual symbols)."""
    return cell.lower() in ("-", "n/a", "nan") or cell in ("NP", "NA")


def _is_rule(row: list[str]) -> bool:
    start = (row[0] or row[-1] or "-")[0]  # a quick test, since every row is tried
    return start in "-=_+:|" and bool(_RULE.fullmatch("".join(row)[:500])) and "-" not in row


def _numeric_columns(body: Rows) -> set[int]:
    votes: Counter[int] = Counter()
    for row in islice(body.values(), MARGIN):
        if any(measured := list(map(is_measurement, row))):
            for at, cell in enumerate(row):
                votes[at] += 1 if measured[at] else 0 if is_missing(cell) else -1
    return {at for at, count in votes.items() if count > 0}


def _is_about_columns(row: list[str]) -> bool:
    """Whether `row` only numbers the columns, or cites the method of each test."""
    cells = [cell.strip("()") for cell in row if cell]
    numbered = len(cells) > 3 and cells == [str(number) for number in range(1, len(cells) + 1)]
    return numbered or (bool(_METHOD.fullmatch(cells[0])) and not any(map(is_number, cells)))


def _table_under(grid: Grid, start: int, raw: bool) -> tuple[list[str], Rows]:
    """The headers and the rows of tests, given the row that holds most of the headers."""
    rows = {number: row for number, row in grid.rows.items() if not _is_rule(row)}
    titles = {number: rows[number] for number in islice(rows, MARGIN) if number < start}
    body = {number: row for number, row in rows.items() if number > start}
    numeric = _numeric_columns(body)
    headers, header_rows = _with_headings(tidied(rows[start]), titles, start, numeric, raw), [rows[start]]
    passed: list[int] = []  # text that lies within the header, if more of the header follows
    for number, row in list(islice(body.items(), _MOST_HEADER_ROWS)):
        if not raw and _is_about_columns(row):
            grid.remarks.note(f"Row {number} is taken as part of the header, not as a test.")
        elif completed := with_row_below(headers, row, numeric, raw):
            headers = completed
        elif any(is_measurement(cell) or _is_gap(cell) for cell in row):
            break
        else:
            passed.append(number)
            continue
        header_rows.append(body.pop(number))
        titles |= {title: body.pop(title) for title in passed if title in body}
    _name_titles(grid, titles, start, numeric)
    of_holes = None if raw else hole_column(headers)
    headings = {} if raw or of_holes else take_headings(titles, body)
    notes = drop_other_rows(body, header_rows, numeric, grid.remarks)
    for number, row in (titles | notes).items() if not raw else ():
        if mentions(text := " ".join(filter(None, row)), "additive", "remoulded"):
            grid.remarks.warn(f"Row {number} speaks of treated or remoulded specimens: {quoted(text)}.")
        elif number in titles and mentions(text, "other_swell"):
            grid.remarks.warn(f"Row {number} names another test than the oedometer: {quoted(text)}.")
    if grid.delimiter:
        _check_widths(grid, headers, body)
    if of_holes:
        fill_down(of_holes, headers.index(of_holes), body, grid.remarks)
    elif headings:
        add_column(headings, headers, body, grid.remarks)
    return headers, body


def _with_headings(headers: list[str], titles: Rows, start: int, numeric: set[int], raw: bool) -> list[str]:
    """`headers` under the rows above that belong to them, which are taken out of `titles`."""
    top = start
    for number in list(titles)[::-1][:_MOST_HEADER_ROWS]:
        # Past a title or an empty row, a row belongs only if it names a column that has no name.
        pairs = enumerate(zip(titles[number], headers, strict=False))
        names_a_column = any(at in numeric and is_known(cell, raw) and not own for at, (cell, own) in pairs)
        adjoins = start - 2 <= number == top - 1 or not any(titles[number][1:])  # a title is over them all
        if (adjoins or names_a_column) and (headed := with_row_above(headers, titles[number], numeric, raw)):
            headers, top = headed, number
            del titles[number]
    return headers


def _name_titles(grid: Grid, titles: Rows, start: int, numeric: set[int]) -> None:
    if titles:
        lost = any(sum(map(is_number, row)) >= max(len(numeric), 2) for row in titles.values())
        say = grid.remarks.warn if lost else grid.remarks.note
        where = "Above it" if max(titles) < start else "Above or within it"
        say(f"The header is in row {start}. {where}, and not read as tests: {rows_of(titles)}.")


def _check_widths(grid: Grid, headers: list[str], body: Rows) -> None:
    """A row with a cell too many or too few may have its values in the wrong columns."""
    width = max(at for at, header in enumerate(headers, 1) if header)
    for number, row in body.items():
        if any(row[len(headers) :]):
            raise InputError(
                f"row {number} has {len(row)} cells, but the header has {len(headers)}. Add the missing "
                f"header, or put quotation marks round a cell that contains {grid.delimiter!r}."
            )
    if long := [number for number, row in body.items() if any(map(is_number, row[width:]))]:
        grid.remarks.warn(f"A number stands beyond the last header in {rows_of(long)}. Have cells shifted?")
    if short := [number for number, row in body.items() if len(row) < width]:
        grid.remarks.warn(f"Fewer cells than headers in {rows_of(short)}: the last are taken as empty.")
