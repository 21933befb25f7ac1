"""AGS 3 and AGS 4: a row for each consolidation test or else each sample, with that sample's index tests."""

from collections import defaultdict

from swelllib._vocabulary import InputError, rows_of
from swelllib.reading._cells import is_number
from swelllib.reading._convert import fold
from swelllib.reading._formats.ags.groups import HEADINGS, JOINED, TESTS, Record, read_groups, unit_of
from swelllib.reading._formats.ags.joins import ASSUMED, Result, Row, joined_rows, samples_in
from swelllib.reading._formats.ags.series import add_swells, fractions
from swelllib.reading._grid import Grid, Remarks, quoted

_ROWS = {"CONG": "CONG test", "LSWL": "LSWL test", "SAMP": "sample with index tests"}


def read_ags(text: str, sheets: list[str], remarks: Remarks) -> Grid:
    """A grid whose row numbers are the file's lines, with the headers in row 0."""
    groups, unread = read_groups(text, (*TESTS, "CONS", *JOINED), remarks)
    for curves in ("GRAT", "GRAD"):
        groups[curves] = fractions(curves, groups[curves])
    index_tests = {name: groups[name] for name in JOINED if groups[name]}
    groups["SAMP"] = samples_in(index_tests)
    chosen = _choose({name: groups[name] for name in _ROWS if groups[name]}, sheets, unread, remarks)
    if "CONG" in chosen:
        add_swells(groups["CONG"], groups["CONS"], remarks)
    if groups["CONS"] and not any(test["CONS_SWELL"] for test in groups["CONG"]):
        unread.append("CONS")
    if unread:
        remarks.note(f"Laboratory groups that are not read: {', '.join(unread)}.")
    tests = [record for name in chosen if name in TESTS for record in groups[name]]
    rows, matched = joined_rows(tests, index_tests, remarks)
    if tests and matched:
        counts = ", ".join(f"{name} for {count}" for name, count in matched.items())
        remarks.note(f"Joined by sample: {counts} of the {len(rows)} {chosen[0]} rows.")
    if "SAMP" in chosen:
        used = {result.line for row in rows.values() for result in row.values()}
        for line, row in joined_rows(groups["SAMP"], index_tests, remarks)[0].items():
            if {result.line for result in row.values()} - used:  # else a test's row has it all
                rows[line] = row
    grid = _grid(rows, remarks)
    grid.sheets_with_samples = [*chosen, "SAMP"] if groups["SAMP"] and "SAMP" not in chosen else []
    return grid


def _choose(
    tables: dict[str, list[Record]], sheets: list[str], unread: list[str], remarks: Remarks
) -> list[str]:
    """Which groups give the rows."""
    if not tables:
        others = f" These laboratory groups are not read: {', '.join(unread)}." if unread else ""
        lost = "".join(f" {remark.text}" for remark in remarks if remark.level == "warning")
        raise InputError(f"this AGS file has no consolidation, swelling or index tests.{others}{lost}")
    wanted = [sheet.strip().upper() for sheet in sheets]
    for sheet in sorted(set(wanted) - set(tables)):
        remarks.note(f"--sheet has no effect, since this AGS file has no table {quoted(sheet)}.")
    chosen = [name for name in tables if name in wanted] or list(tables)[:1]
    each = {name: f"a row for each {_ROWS[name]} ({len(rows)})" for name, rows in tables.items()}
    others = "".join(f" For {each[name]}, add --sheet {name}." for name in tables if name not in chosen)
    remarks.note(f"There is {' and '.join(each[name] for name in chosen)}.{others}")
    if "LSWL" in chosen:
        remarks.warn("LSWL holds index tests for swelling rock, and does not give their load.")
    return chosen


def _grid(rows: dict[int, Row], remarks: Remarks) -> Grid:
    """A column for each heading that has a value. The first of each quantity is the one that is used."""
    everywhere = dict.fromkeys(heading for row in rows.values() for heading in row)
    firsts = {
        h: next((row[h] for row in rows.values() if h in row and row[h].text), None) for h in everywhere
    }
    units = {heading: first.unit for heading, first in firsts.items() if first}
    headers = {heading: f"{heading} [{unit}]" if unit else heading for heading, unit in units.items()}
    standard = {}
    for quantity, listed in HEADINGS.items():
        if headings := [heading for heading in listed.split() if heading in headers]:
            unit = unit_of(headings[0], units[headings[0]])
            standard[headers[headings[0]]] = quantity, unit
            _gather(rows, headings, unit, remarks)
    if "CONG_SATH" in headers and "CONS_SWELL" not in headers:
        option = "--column 'CONG_SATH=swelling_strain [%]'"
        remarks.note(f"CONG_SATH is kept but not used. If a swell is positive in it, add {option}.")
    order = list(headers)
    cells = {line: [row[h].text if h in row else "" for h in order] for line, row in rows.items()}

    def place(line: int, column: int) -> int:
        return rows[line][order[column]].line if order[column] in rows[line] else line

    return Grid({0: list(headers.values()), **cells}, ",", remarks, standard, "line", place, marks={"point"})


def _gather(rows: dict[int, Row], headings: list[str], unit: str, remarks: Remarks) -> None:
    """Put each row's first result among `headings` under the first of them, whose unit is `unit`."""
    first, sources, assumed = headings[0], defaultdict(list), []
    for line, row in rows.items():
        if source := next((heading for heading in headings if heading in row and row[heading].text), None):
            text, own_unit, own_line = row[source]
            if is_number(bare := ASSUMED.sub("", text).strip()):
                assumed += [own_line] if bare != text else []
                own_unit = unit_of(source, own_unit)
                text = bare if fold(own_unit) == fold(unit) else f"{bare} {own_unit}"
            row[first] = Result(text, unit, own_line)
            sources[source].append(line)
    for source in [heading for heading in sources if heading != first]:
        remarks.note(f"{source} stands in for {first} in {rows_of(sources[source])}.")
    if assumed:
        remarks.note(f"{first} is marked as assumed, not measured, in {rows_of(assumed, 'line')}.")
