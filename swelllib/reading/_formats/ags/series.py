"""Results that an AGS file gives only as a series: grading curves, and the increments of a swell test."""

import re
from itertools import pairwise
from math import inf, log

from swelllib._vocabulary import rows_of
from swelllib.reading._cells import value_of
from swelllib.reading._formats.ags.groups import SPECIMEN, Record, by_identity
from swelllib.reading._grid import Remarks

_SIEVES = {"CLAY": 0.002, "FINE": 0.063, "425": 0.425, "GRAV": 2}  # mm, as in the GRAG group
_COBBLES = 63  # mm, where gravel ends
_WIDEST_STEP = 5  # the ratio of two sizes between which a curve may be interpolated


def fractions(group: str, points: list[Record]) -> list[Record]:
    """A record for each grading curve, with headings such as GRAT_CLAY for what passes each sieve."""
    records = []
    for own in by_identity(points, SPECIMEN).values():
        pairs = [(value_of(point[f"{group}_SIZE"]), value_of(point[f"{group}_PERP"])) for point in own]
        curve = sorted((size, passing) for size, passing in pairs if size > 0 and 0 <= passing <= 100)
        cells = {heading: own[0].cells[heading] for heading in SPECIMEN if heading in own[0].cells}
        in_millimetres = own[0].units.get(f"{group}_SIZE", "") in ("", "mm")
        for name, size in _SIEVES.items() if in_millimetres else ():
            passing = _passing(curve, size)
            if passing is not None and (passing or name != "425"):  # a 0 there would mean "not measured"
                below_cobbles = _passing(curve, _COBBLES) or 100
                cells[f"{group}_{name}"] = f"{below_cobbles - passing if name == 'GRAV' else passing:.1f}"
        records.append(Record(own[0].line, cells, own[0].units))
    return records


def _passing(curve: list[tuple[float, float]], size: float) -> float | None:
    if measured := [passing for own, passing in curve if abs(own / size - 1) < 0.03]:
        return measured[0]
    for (finer, less), (coarser, more) in pairwise(curve):
        if finer < size < coarser and (coarser <= finer * _WIDEST_STEP or less == more):
            return less + (more - less) * log(size / finer) / log(coarser / finer)
    return None


def add_swells(tests: list[Record], increments: list[Record], remarks: Remarks) -> None:
    """Give each swell or collapse test of the CONG group its CONS_SWELL and its load.

    In any other kind of test a rise is a rebound, and is not read.
    """
    series = by_identity(increments, SPECIMEN)
    given, unclear = list[int](), list[int]()
    for test in tests:
        kind = test["CONG_TYPE"].lower()
        steps = [step for step in series.get(test.identity(SPECIMEN), []) if value_of(step["CONS_INCE"]) > 0]
        if not steps or not re.search("swell|expan|settle|collaps", kind) or "press" in kind:
            continue
        steps.sort(key=lambda step: value_of(step["CONS_INCN"]))
        if flooding := _flooding(steps, value_of(test["CONG_IVR"])):
            step, strain = flooding
            test.cells |= {"CONS_INCF": step["CONS_INCF"], "CONS_SWELL": f"{strain:.4f}"}
            test.units = test.units | {"CONS_INCF": step.units.get("CONS_INCF", "")}
        (given if flooding else unclear).append(test.line)
    if given:
        remarks.note(f"CONS_SWELL is the strain on flooding, from the void ratios: {rows_of(given)}.")
    if unclear:
        remarks.warn(
            f"No swell is read in {rows_of(unclear)}: CONS does not show when the specimen was flooded. "
            "It did not rise, so the tests that are read overstate the swell."
        )


def _flooding(steps: list[Record], before: float) -> tuple[Record, float] | None:
    """The first increment that keeps its load, rises without being unloaded or says so, and its strain."""
    last_load = -inf
    for step in steps:
        start, end, load = (value_of(step[heading]) for heading in ("CONS_IVR", "CONS_INCE", "CONS_INCF"))
        start = start if start > 0 else before
        said = re.search(
            r"(?<!before )(?<!not )\b(flood|inundat|wett|soak|water added)", step["CONS_REM"].lower()
        )
        if start > 0 and load >= last_load and (load == last_load or end > start or said or len(steps) == 1):
            return step, 100 * (end - start) / (1 + start)
        before, last_load = end, max(load, last_load)
    return None
