"""Headers of several rows: group headings above the names, and symbols, units or loads below them."""

import re
from itertools import zip_longest

from swelllib._vocabulary import QUANTITIES, is_hole_name, is_one_of, label_kind, mentions
from swelllib.reading._cells import is_measurement, is_missing, is_number
from swelllib.reading._convert import fold, is_soil_unit, is_unit, kilopascals
from swelllib.reading._grid import Edge, cell_at
from swelllib.reading._headers import case_in, is_known, meanings, named_by, split, stem

_OF_COMPACTION = {"optimum_water_content", "max_dry_unit_weight"}


def tidied(row: list[str]) -> list[str]:
    return [" ".join(cell.split()) if cell else cell for cell in row]


def with_row_above(headers: list[str], row: list[str], numeric: set[int], raw: bool) -> list[str] | None:
    """`headers` under the headings of `row`, or None if `row` is a title."""
    if not any(row[1:]):
        return None if raw else _under_title(headers, re.split(" [-–] |: ", row[0])[-1], numeric)
    about_the_job = row[0] not in headers and (mentions(row[0], "job") or is_hole_name(" ".join(row)))
    if about_the_job or any(map(is_number, row)):
        return None
    return _stacked(tidied(row), headers, raw, upper_is_title=True)[: len(headers)]


def _under_title(headers: list[str], title: str, numeric: set[int]) -> list[str] | None:
    """A title such as "Swell (%)" says what stands under each load, or under the name of each soil."""
    others = [h for at, h in enumerate(headers) if at in numeric and not (is_known(h) or label_kind(h))]
    names = [header for header in others if header == stem(header)]
    has_loads = any(kilopascals(split(header, raw=False)[1] or "") for header in headers)
    quantities = set().union(*map(named_by, headers))
    is_series = (has_loads or "dry_unit_weight" in quantities) and not named_by(title) & quantities
    soils = names if is_series and not mentions(" ".join(names), "changed", "additive") else []
    titled = [_with_case(title, f"“{h}”" if h in soils else h) or h if h in others else h for h in headers]
    return titled if titled != headers else None


def with_row_below(headers: list[str], row: list[str], numeric: set[int], raw: bool) -> list[str] | None:
    """`headers` completed from `row`, or None unless it holds loads, units, symbols or more of the names."""
    row = tidied(row)
    pairs = enumerate(zip(_spread(headers, row), row, strict=False))
    loads = {at: header for at, pair in pairs if not raw and (header := _with_case(*pair))}
    rest = ["" if at in loads else cell for at, cell in enumerate(row)]
    if any(is_measurement(cell) and cell != "1" for cell in rest):
        return None
    if not loads:
        return _with_names_and_units(headers, row, numeric, raw)
    headers = [loads.get(at, cell_at(headers, at)) for at in range(max(len(headers), len(row)))]
    headers = _with_names_and_units(headers, rest, numeric, raw) or headers
    return [header or cell_at(rest, at) for at, header in enumerate(headers)]


def _with_names_and_units(
    headers: list[str], row: list[str], numeric: set[int], raw: bool
) -> list[str] | None:
    depths = {at for at, header in enumerate(headers) if not raw and meanings(header) == {"depth"}}
    measured = sorted(at for at in numeric | depths if at < len(row))  # ranges of depth are not numbers
    cells = {at: row[at] for at in measured if row[at] and not is_one_of(row[at], "unit")}
    said = {at: cell for at, cell in cells.items() if not is_missing(cell) and cell != "1"}
    bare = {at: re.sub(r"^[(（](.*)[)）]$|^\[(.*)\]$", r"\1\2", cell) for at, cell in cells.items()}
    units = {at for at, cell in said.items() if is_soil_unit(bare[at]) or cell in ("g", "s", "h")}
    names = {at: c for at, c in said.items() if at not in units and (c == bare[at] or is_known(c, raw))}
    joined = _stacked(headers, [names.get(at, "") for at in range(len(row))], raw)
    if not any(is_known(joined[at], raw) or is_known(cell, raw) for at, cell in names.items()):
        if not any(is_unit(bare[at]) for at in said):
            return None
        names, joined = {}, _stacked(headers, [""] * len(row), raw)
    for at, cell in cells.items():
        if at not in names and cell != joined[at] and (at in said or fold(cell) in ("-", "1")):
            name, unit = split(joined[at], raw)
            agreed = unit is None or fold(bare[at]) in (fold(unit), "-")
            joined[at] = f"{name} [{unit or bare[at]}]" if agreed else f"{name} [{unit} or {bare[at]}]"
    return joined


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """The heading over each cell of `lower`. A heading also covers the blank cells to its right."""
    headings, reaching = [], ""
    for own, below in zip_longest(upper, lower, fillvalue=""):
        headings.append(own or (reaching if below and not isinstance(own, Edge) else ""))
        reaching = "" if own == below else headings[-1]
    return headings


def _stacked(upper: list[str], lower: list[str], raw: bool, upper_is_title: bool = False) -> list[str]:
    """One row of headers from two. A heading is dropped only if it cannot change what its column is."""
    headings = _spread(upper, lower)
    pairs = zip_longest(headings, lower, fillvalue="")
    over_quantities = {heading for heading, below in pairs if is_known(below or heading, raw)}
    headers = []
    for own, heading, below in zip_longest(upper, headings, lower, fillvalue=""):
        if not heading or not below or heading == below:
            headers.append(below or heading)
            continue
        if not raw and (loaded := _with_case(heading, below)):
            headers.append(loaded)
            continue
        (first, shared_unit), (second, unit) = split(heading, raw), split(below, raw)
        known = [name for name in (f"{first} {second}", f"{second} {first}") if is_known(name, raw)]
        # Over a single column it is that column's name, and over all of them it is a title.
        is_group = (headings.count(heading) > 1 or mentions(heading, "test")) and len(over_quantities) > 1
        completes = not (upper_is_title or is_known(below, raw))
        if known or completes or _matters(heading, below, is_group, bool(own)):
            name, unit = (known or [f"{first} {second}"])[0], unit or shared_unit
            headers.append(f"{name} [{unit}]" if unit else name)
        else:
            inherits = own and not unit and shared_unit and is_soil_unit(shared_unit)
            headers.append(f"{below} [{shared_unit}]" if inherits else below)
    return headers


def _matters(heading: str, below: str, is_group: bool, is_own: bool) -> bool:
    """Whether `heading` makes, or may make, the column `below` something other than its name says."""
    quantities, above = named_by(below), meanings(split(heading, raw=False)[0])
    if mentions(heading, "additive") or (mentions(heading, "changed") and not quantities & _OF_COMPACTION):
        return True
    units = {fold(split(header, raw=False)[1] or "") for header in (heading, below)} - {""}
    if is_own and len(units) == 2 and quantities and above and not quantities & above:
        return True  # two whole headers that contradict each other
    if quantities and not any(QUANTITIES[name].of_specimen for name in quantities):
        return False
    is_unknown = not (is_known(heading) or mentions(heading, "harmless", "initial"))
    return (is_group and bool(quantities) and is_unknown) or mentions(heading, "other_test", "remoulded")


def _with_case(heading: str, below: str) -> str | None:
    """One header from "Swell (%)" over "7 kPa" or "Soil A", or from "Swell (%) under load (kPa)" over "7"."""
    text = f"{heading} {below}"
    if is_number(below):
        units = [unit for unit in re.findall(r"[A-Za-z]+(?:/[A-Za-z]+[2²])?", heading) if kilopascals(unit)]
        text = f"{heading.replace(units[0], '')} {below} {units[0]}" if units else ""
    if case_in(heading) or case_in(below) or not (case := case_in(text)):
        return None
    joining = "of" if isinstance(case.value, str) else "at"
    result = "Swell" if case.result == "swelling_strain" else "Swelling pressure"
    return f"{result} {joining} {case.written}" + (f" [{case.unit}]" if case.unit else "")
