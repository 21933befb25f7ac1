"""Measure each pair, print a Markdown table, and exit 1 if a target is missed. Names select rows."""

import sys
from collections.abc import Callable
from functools import partial
from math import isnan

import accuracy
import calibrations
import collection
import discovery
import nagaraj_solver
import pi_sets
import rerun_scaling
import start_up

Row = tuple[
    float, float, str, str, bool
]  # our seconds, theirs, the result, the target, and whether it is met


def faster(measure: Callable[[], tuple[float, float]], target: int) -> Row:
    ours, theirs = measure()
    return ours, theirs, f"{theirs / ours:,.0f} times faster", f"{target:,}", theirs / ours >= target


def share(measure: Callable[[], tuple[float, float]], target: float) -> Row:
    ours, theirs = measure()
    return ours, theirs, f"{ours / theirs:.2f} of its time", f"{target:g}", ours / theirs <= target


def scaling() -> Row:
    large, small, megabytes = rerun_scaling.measure()
    result = f"{large / small:.1f} times the time, {megabytes:.0f} MB"
    return large, small, result, "10, 1,000 MB", large <= 10 * small and megabytes < 1000


BENCHMARKS = {
    "map": (
        "200 x 200 R² map",
        "`linregress` for each cell",
        partial(faster, calibrations.measure_map, 2000),
    ),
    "resample": (
        "10,000 calibrations",
        "A statsmodels fit each",
        partial(faster, calibrations.measure_resampling, 100),
    ),
    "nagaraj": ("Nagaraj, 100,000 states", "`brentq` each", partial(faster, nagaraj_solver.measure, 50)),
    "pi": ("Every Pi set, 12 variables", "nodimo", partial(faster, pi_sets.measure, 20)),
    "collection": ("The whole collection", "A loop of `papermill`", partial(share, collection.measure, 0.45)),
    "rerun": ("`rerun`, 100,000 rows", "10,000 rows", scaling),
    "report": (
        "`rerun buzzi2011_table3`",
        "`import pandas, scipy.stats, matplotlib.pyplot`",
        partial(share, start_up.measure_report, 2.5),
    ),
    "discover": (
        "`discover`, 90 rows of 7 inputs",
        "Release 1.1.0",
        discovery.speed,
    ),
    "discover-rows": ("`discover`, 40,000 rows", "4,000 rows", discovery.growth),
    "laws": ("`discover`, 30 practice laws", "", partial(discovery.tally, "practice")),
    "new-laws": ("`discover`, 29 reserved laws", "", partial(discovery.tally, "reserved")),
    "help": ("`swelllib --help`", "`import pandas`", partial(share, start_up.measure, 1)),
}

if __name__ == "__main__":
    tables = {"accuracy": accuracy.report, "few-tests": accuracy.report_few}
    choices = [*BENCHMARKS, *tables]
    names = sys.argv[1:] or choices
    if unknown := set(names) - set(choices):
        sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. Choose from: {', '.join(choices)}.")
    if rows := [BENCHMARKS[name] for name in names if name in BENCHMARKS]:
        print("| Work | Seconds | Against | Its seconds | Result | Target | Met |\n" + "| --- " * 7 + "|")
    missed = False
    for work, against, measure in rows:
        *times, result, target, met = measure()
        ours, theirs = ("" if isnan(seconds) else f"{seconds:.3g}" for seconds in times)
        print(
            f"| {' | '.join([work, ours, against, theirs, result, target, 'yes' if met else 'no'])} |",
            flush=True,
        )
        missed |= not met
    for report in (tables[name] for name in names if name in tables):
        print()
        missed |= not report()
    sys.exit(missed)
