"""The results of one sample brought together, less those of a treated or remoulded specimen."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from swelllib._vocabulary import mentions, rows_of, without
from swelllib.reading._cells import is_missing, is_number, value_of
from swelllib.reading._formats.ags.groups import QUANTITY, SAMPLE, SPECIMEN, Record, by_identity
from swelllib.reading._grid import Remarks

ASSUMED = re.compile(r"#|\(?assumed\)?", re.IGNORECASE)
_NONE = re.compile(r"0|(nil|no|non|not|natural|un\w+)\b", re.IGNORECASE)
_DOSE = re.compile(r"\d ?%(?: of)?(?: ?\w+){1,2}")
_STATE = ("water_content", "bulk_unit_weight", "dry_unit_weight", "suction")  # what remoulding changes
# Each warning is given once, with all the lines that it is about.
_TREATED = "Not used in {lines}: {name} on soil that was treated with a stabiliser."
_PERHAPS = "{name} is used in {lines}, though a remark speaks of an additive. Is the soil natural?"
_REMOULDED = "Not used in {lines}: {name} of soil that is not in its natural state."
_PREPARED = "The specimen is {name} in {lines}, and is given no result that this would change."
_ZERO = "{name} is 0 in {lines}, which is taken to mean not measured."
_SEVERAL = "{name} is left empty where a sample has several different results: {lines}."
_Doubts = dict[tuple[str, str], list[int]]


class Result(NamedTuple):
    text: str
    unit: str
    line: int


Row = dict[str, Result]  # by heading


def samples_in(groups: dict[str, list[Record]]) -> list[Record]:
    """A record that names each sample with a result, and one more for each further set of its limits."""
    results = [
        record
        for records in groups.values()
        for record in records
        if any(record[h] for h in record.cells if h in QUANTITY and h not in SPECIMEN)
    ]
    samples: list[Record] = []
    for records in by_identity(results, SAMPLE).values():
        own: list[Record] = []
        for record in sorted(records, key=lambda record: not _limits(record)):
            if not any(_same_id(record, other) and _limits(record) in ((), _limits(other)) for other in own):
                own.append(record)
        samples += own
    keys = (*SPECIMEN, "SPEC_DESC")
    named = [Record(r.line, {h: r.cells[h] for h in keys if h in r.cells}, r.units) for r in samples]
    return sorted(named, key=lambda record: record.line)


def joined_rows(
    tests: list[Record], groups: dict[str, list[Record]], remarks: Remarks
) -> tuple[dict[int, Row], dict[str, int]]:
    """The row of each test by its line, and the number of tests on whose sample each group has results."""
    doubts: _Doubts = defaultdict(list)
    rows = {test.line: _own_row(test, doubts) for test in tests}
    matched = dict.fromkeys(groups, 0)
    for name, records in groups.items():
        treated = {record: _is_treated(record) for record in records}
        doubts[_TREATED, name] += [record.line for record in records if treated[record]]
        doubts[_PERHAPS, name] += [record.line for record in records if treated[record] is None]
        shared = tuple(h for h in SAMPLE if tests and h in tests[0].cells and h in records[0].cells)
        samples = by_identity([record for record in records if not treated[record]], shared)
        for test in tests if shared else ():
            sample = [record for record in samples.get(test.identity(shared), []) if _same_id(test, record)]
            if sample and not _is_treated(test):
                matched[name] += 1
                found = {h: _pick(test, h, sample, doubts) for h in QUANTITY if h.startswith(name)}
                rows[test.line] |= {heading: result for heading, result in found.items() if result}
    for (warning, name), lines in doubts.items():
        if lines:
            remarks.warn(warning.format(name=name, lines=rows_of(sorted(lines), "line")))
    return rows, matched


def _own_row(test: Record, doubts: _Doubts) -> Row:
    if (treated := _is_treated(test)) or _is_remoulded(test):
        doubts[_PREPARED, "treated" if treated else "remoulded"].append(test.line)
    elif treated is None:
        doubts[_PERHAPS, "The test"].append(test.line)
    row = {heading: _result(test, heading) for heading in test.cells}
    for heading in [heading for heading in row if _is_code(test, heading)]:
        doubts[_ZERO, heading].append(row.pop(heading).line)
    if value_of(test["SPEC_DPTH"]) == 0 < value_of(test["SAMP_TOP"]):
        del row["SPEC_DPTH"]
    return row


def _pick(test: Record, heading: str, sample: list[Record], doubts: _Doubts) -> Result | None:
    """Of a sample's results, that of the specimen nearest to the test's."""
    given = [record for record in sample if record[heading]]
    if QUANTITY[heading].name in _STATE:
        doubts[_REMOULDED, heading] += [record.line for record in given if _is_remoulded(record)]
        given = [record for record in given if not (_is_remoulded(record) or _is_remoulded(test))]
    measured = [record for record in given if not _is_code(record, heading)]
    if not measured:
        doubts[_ZERO, heading] += [record.line for record in given]
        return None
    measured = [record for record in measured if record.line == test.line] or measured
    for specimen in (("SPEC_DPTH",), ("SPEC_REF",)):
        measured = [r for r in measured if r.identity(specimen) == test.identity(specimen)] or measured
    texts = [ASSUMED.sub("", record[heading]).strip() for record in measured]
    if len({value_of(text) if is_number(text) else text for text in texts}) > 1:
        doubts[_SEVERAL, heading] += [record.line for record in measured]
        return None
    return _result(measured[0], heading)


def _result(record: Record, heading: str) -> Result:
    return Result(record[heading], record.units.get(heading, ""), record.line)


def _limits(record: Record) -> tuple[str, ...]:
    """The liquid and the plastic limit, if they were measured on untreated soil."""
    liquid, plastic = record["LLPL_LL"] or record["CLSS_LL"], record["LLPL_PL"] or record["CLSS_PL"]
    return (liquid, plastic) if value_of(liquid) > 0 and not _is_treated(record) else ()


def _same_id(one: Record, other: Record) -> bool:
    return not one["SAMP_ID"] or other["SAMP_ID"] in ("", one["SAMP_ID"])


def _says(record: Record, *endings: str) -> str:
    return " ".join(record[heading] for heading in record.cells if heading.endswith(endings))


def _is_treated(record: Record) -> bool | None:
    """Whether a stabiliser was added, by its amount, its type or a remark. None if the remark is unclear."""
    if is_number(amount := _says(record, "_STAB").removesuffix("%").strip()):
        return value_of(amount) > 0
    named = (kind := _says(record, "_STYP")) and not is_missing(kind) and not _NONE.match(kind)
    return bool(named) or _treatment_in(_says(record, "_PREP", "_COND", "_REM"))


@lru_cache(maxsize=1024)
def _treatment_in(remarks: str) -> bool | None:
    """It takes a dose or a treatment: lime nodules are natural, and a water content may have stabilised."""
    clauses = re.split(r"[,;]|\.(?!\d)", remarks)
    clauses = [text for text in clauses if mentions(text, "additive") and not mentions(text, "not_added")]
    for clause in clauses:
        phrases = [clause] if mentions(clause, "treatment") else _DOSE.findall(clause)
        if any(mentions(without(phrase, "treatment"), "additive") for phrase in phrases):
            return True
    return None if clauses else False


def _is_remoulded(record: Record) -> bool:
    """Whether the specimen's water content and density are not those of the ground."""
    return record["LNMC_ISNT"].upper() in ("N", "NO") or mentions(_says(record, "_COND"), "remoulded")


def _is_code(record: Record, heading: str) -> bool:
    """Whether the cell is a 0 that a laboratory's software wrote for "not measured"."""
    quantity = QUANTITY.get(heading)
    return bool(quantity and quantity.is_never_zero) and value_of(ASSUMED.sub("", record[heading])) == 0
