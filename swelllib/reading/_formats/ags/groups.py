"""The groups of an AGS 3 or AGS 4 file as records, and their headings as the standard defines them."""

import csv
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from swelllib._vocabulary import PURE_NUMBER, QUANTITIES, rows_of
from swelllib.reading._cells import is_missing, is_number, value_of
from swelllib.reading._grid import Remarks

SAMPLE = ("LOCA_ID", "HOLE_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE")
SPECIMEN = (*SAMPLE, "SAMP_ID", "SPEC_REF", "SPEC_DPTH")
TESTS = ("CONG", "LSWL")  # the groups whose records become rows
JOINED = ("LLPL", "CLSS", "LNMC", "LDEN", "LPDN", "LLIN", "LSLT", "GRAG", "GRAT", "GRAD", "SUCT", "CMPG")
# The headings that give each quantity. A later one fills the gaps of an earlier one. CLSS and GRAD are of
# AGS 3. CONS_SWELL and those of GRAT and GRAD are not in the standard: series.py works them out.
HEADINGS = {
    "depth": "SPEC_DPTH SAMP_TOP",
    "specimen_height": "CONG_HIGT LSWL_THCK",
    "water_content": "CONG_MCI LSWL_MCI LNMC_MC CLSS_NMC LDEN_MC SUCT_MC LLPL_WC",
    "bulk_unit_weight": "CONG_BDEN LSWL_BDEN LDEN_BDEN CLSS_BDEN SUCT_BDEN",
    "dry_unit_weight": "CONG_DDEN LSWL_DDEN LDEN_DDEN CLSS_DDEN SUCT_DDEN",
    "specific_gravity": "CONG_PDEN LPDN_PDEN CLSS_PD",
    "saturation": "CONG_SATR",
    "void_ratio": "CONG_IVR",
    "swelling_pressure": "CONG_SPRS LSWL_SWPR",
    "swelling_strain": "CONS_SWELL LSWL_SWSI",
    "vertical_stress": "CONS_INCF",
    "suction": "SUCT_VAL",
    "liquid_limit": "LLPL_LL CLSS_LL",
    "plastic_limit": "LLPL_PL CLSS_PL",
    "plasticity_index": "LLPL_PI CLSS_PI",
    "passing_425": "LLPL_425 CLSS_425 LLIN_425 GRAT_425 GRAD_425",
    "linear_shrinkage": "LLIN_LS CLSS_LS",
    "shrinkage_limit": "LSLT_SLIM CLSS_SLIM",
    "clay_fraction": "GRAG_CLAY GRAT_CLAY GRAD_CLAY",
    "fines": "GRAG_FINE GRAT_FINE GRAD_FINE",
    "gravel": "GRAG_GRAV GRAT_GRAV GRAD_GRAV",
    "max_dry_unit_weight": "CMPG_MAXD",
    "optimum_water_content": "CMPG_MCOP",
}
QUANTITY = {heading: QUANTITIES[name] for name, headings in HEADINGS.items() for heading in headings.split()}
GROUP_START = re.compile(r'^[ \t]*"?(?:(\*\*)\??|GROUP"? ?, ?"?)([A-Z0-9_]{3,9})"?[ \t,"]*$', re.MULTILINE)
_RECORD_START = re.compile(r'"[^",]+","|DATA,')
_DEPTHS = ("SAMP_TOP", "SPEC_DPTH")
_MOST_BREAKS = 50  # within one record
_NO_TESTS = ("SAMP", "CHOC", "LBST", "ECTN")  # these refer to samples, but hold no results


def unit_of(heading: str, written: str) -> str:
    """The unit that the file gives, or else the dictionary's."""
    standard = QUANTITY[heading].unit
    if written == "%" and not standard:  # as some programs head a void ratio
        return "-"
    # A ² or ³ is often lost to a change of encoding.
    written = written.replace("Â", "").replace("\ufffd", "2" if standard == "kPa" else "3")
    if not is_missing(written) and written.lower() not in PURE_NUMBER:
        return written
    if heading.endswith(("DEN", "_PD", "_MAXD")):
        return "kg/m3" if heading.startswith("LSWL") else "Mg/m3"
    return standard


@dataclass(eq=False)
class Record:
    """One row of a group: its first line in the file, and its cells and their units by heading."""

    line: int
    cells: dict[str, str]
    units: dict[str, str]

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "").strip()

    def identity(self, headings: tuple[str, ...]) -> tuple[object, ...]:
        """The cells that tell a sample or a specimen. A depth of 1.5 is the same as one of 1.50."""
        return tuple(value_of(self[h]) if h in _DEPTHS and is_number(self[h]) else self[h] for h in headings)


def by_identity(records: list[Record], headings: tuple[str, ...]) -> dict[tuple[object, ...], list[Record]]:
    found = defaultdict(list)
    for record in records:
        found[record.identity(headings)].append(record)
    return found


def read_groups(
    text: str, wanted: Collection[str], remarks: Remarks
) -> tuple[dict[str, list[Record]], list[str]]:
    """The records of each `wanted` group, and the names of the other groups that have laboratory results."""
    groups: dict[str, list[Record]] = {name: [] for name in wanted}
    others = []
    starts = list(GROUP_START.finditer(text))
    line = 1 + text.count("\n", 0, starts[0].start())
    for start, end in zip(starts, [*(start.start() for start in starts[1:]), len(text)], strict=True):
        is_ags3, name, block = bool(start[1]), start[2], text[start.start() : end]
        if name in groups:
            groups[name] += _records(block, line, is_ags3, remarks)
        elif name not in _NO_TESTS and re.search(r'[,*?]"?SAMP_TOP', block[:400]) and name != "DICT":
            others += [name] if _records(block[:20_000], line, is_ags3, Remarks()) else []
        line += block.count("\n")
    return groups, list(dict.fromkeys(others))


def _records(block: str, first_line: int, is_ags3: bool, remarks: Remarks) -> list[Record]:
    headings: list[str] = []
    units: dict[str, str] = {}
    records: list[Record] = []
    faulty: list[int] = []
    rows = list(_rows(block, first_line))[:0:-1]  # last first, and without the group's own line
    while rows:
        line, text = rows.pop()
        kind, *rest = cells = _cells(text, len(headings) + (not is_ags3))
        if not is_ags3:
            cells = rest
        elif not headings or kind.startswith("*"):
            kind = "HEADING"
        elif rows and len(cells) <= len(headings) and (kind == "<UNITS>" or text.endswith(",")):
            whole = _cells(f"{text.removesuffix(',')},{rows[-1][1]}", len(headings))
            if len(whole) == len(headings):  # AGS 3 wraps long lines
                cells = whole
                rows.pop()
        if kind == "HEADING":
            headings = [*(headings if is_ags3 else ()), *(c.strip(" *?").upper() for c in cells if c.strip())]
        elif kind in ("UNIT", "<UNITS>"):
            units = {h: unit.strip() for h, unit in zip(headings, cells, strict=False) if unit != "<UNITS>"}
        elif kind == "TYPE" and not is_ags3:
            continue
        elif len(cells) < len(headings) or any(cells[len(headings) :]) or not headings:
            faulty.append(line)
        elif kind != "<CONT>":
            records.append(Record(line, dict(zip(headings, cells, strict=False)), units))
        elif records and records[-1].line > max(faulty, default=0):
            for heading, cell in zip(headings[1:], cells[1:], strict=False):
                records[-1].cells[heading] += cell
    if faulty:
        remarks.warn(
            f"Left out {rows_of(faulty, 'line')}: not one value for each of {len(headings)} headings."
        )
    return records


def _rows(block: str, first_line: int) -> Iterator[tuple[int, str]]:
    """Each row with the number of its first line. A quoted cell may run over several lines."""
    lines = block.split("\n")
    at = 0
    while at < len(lines):
        start, text = at, lines[at]
        at += 1
        while text.count('"') % 2 and at < min(len(lines), start + _MOST_BREAKS):
            if _RECORD_START.match(lines[at]):  # the odd quotation mark was a stray one, as in 6" core
                break
            text, at = f"{text} {lines[at]}", at + 1
        if text.strip(' ,"\t'):
            yield first_line + start, text.strip()


def _cells(text: str, expected: int) -> list[str]:
    cells = next(csv.reader([text[:100_000]], skipinitialspace=True))
    # Quotation marks within a cell are often not doubled.
    plainly = text.removesuffix(",")[1:-1].split('","')
    return plainly if len(cells) != expected == len(plainly) > 1 else cells
