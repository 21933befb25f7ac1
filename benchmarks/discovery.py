"""`discover`: a tally on simulated laws, its speed against release 1.1.0, and its growth with the rows.

Run alone, this prints a line for each table: `python benchmarks/discovery.py [SET] [SEEDS]`.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from laws import IMPERFECT, IMPERFECT_RESERVED, PRACTICE, RESERVED, Law

from swelllib import read
from swelllib.discovery import Discovery, discover
from swelllib.pi import Group

Row = tuple[float, float, str, str, bool]  # as in run.py; seconds that do not apply are NaN
ROOT = Path(__file__).resolve().parent.parent
RELEASE = "5712583"  # 1.1.0, which repeated every choice in ten folds
SETS = {  # the laws, and their first seed. The last two show the limits, and have no target
    "practice": (PRACTICE, 0),
    "reserved": (RESERVED, 1000),
    "imperfect": (IMPERFECT, 0),
    "imperfect-reserved": (IMPERFECT_RESERVED, 1000),
    "few": ([replace(law, rows=min(law.rows, 25), wild=min(law.wild, 1)) for law in RESERVED], 2000),
    "noisy": ([replace(law, rows=min(law.rows, 100), noise=max(law.noise, 0.1)) for law in RESERVED], 3000),
}
TIMER = """
import sys, time
from swelllib import read
from swelllib.discovery import discover
reading = read(sys.argv[1], raw=True)
discover(reading, "y")
for _ in range(5):
    start = time.process_time()
    found = discover(reading, "y")
    print(time.process_time() - start)
print(found.exponents.simple.tolist())
"""


@dataclass(frozen=True)
class Mark:
    """How the search did on one table."""

    law: Law
    found: Discovery
    seconds: float

    @property
    def is_right(self) -> bool:
        """No row is lost, and the simple groups form exactly the law's products; in noise there are none."""
        found = self.found.law
        if self.law.groups is None:
            return found.verdict == "none"
        if len(found.rows) + len(found.outliers) < self.law.rows:
            return False
        true, given = [Group(text) for text in self.law.groups], [group.simple for group in found.groups]
        lacks_constant = any(powers.missing for powers in (*found.groups, found.scale) if powers)
        if found.verdict == "none" or len(true) != len(given) or lacks_constant != self.law.hidden:
            return False
        both = [[float(group.get(name, 0)) for name in self.found.inputs] for group in true + given]
        return not true or np.linalg.matrix_rank(both) == len(true)

    @property
    def is_wrong_and_sure(self) -> bool:
        return not self.is_right and self.found.law.verdict != "none" and not self.found.law.doubts

    @property
    def names_wild_rows(self) -> bool:
        """Those rows, and no others. A file's first row is its header."""
        return list(self.found.law.outliers.index) == list(range(2, 2 + self.law.wild))


def mark(law: Law, seed: int) -> Mark:
    with tempfile.TemporaryDirectory() as folder:
        law.table(seed).to_csv(Path(folder, "table.csv"), index=False, float_format="%.6g")
        reading = read(Path(folder, "table.csv"), raw=True)
    start = process_time()
    found = discover(reading, "y", incomplete=True)
    return Mark(law, found, process_time() - start)


def summary(marks: list[Mark]) -> tuple[str, bool]:
    """The tally in words, and whether it meets the target: nine in ten right, and no collapse in noise."""
    right, sure = sum(m.is_right for m in marks), sum(m.is_wrong_and_sure for m in marks)
    noise = [m for m in marks if m.law.groups is None]
    fooled = sum(not m.is_right for m in noise)
    text = (
        f"{right} of {len(marks)} right, {sure} wrong with no doubt stated, "
        f"a collapse in {fooled} of {len(noise)} of noise"
    )
    return text, right >= 0.9 * len(marks) and not fooled


def tally(name: str) -> Row:
    """A row of the table of benchmarks, for one table of each law in a set."""
    laws, seed = SETS[name]
    marks = [mark(law, seed) for law in laws]
    text, met = summary(marks)
    return sum(m.seconds for m in marks), nan, text, "9 in 10, none in noise", met


def keyhole_like() -> pd.DataFrame:
    """Invented tests of a laser's keyhole: 90 rows, seven inputs and three metals."""
    random = np.random.default_rng(0)
    metals = np.array([[1e-5, 4000, 800, 1600], [4e-5, 2400, 1100, 600], [5e-6, 7000, 750, 1400]])
    alpha, rho, cp, melting = metals[np.repeat([0, 1, 2], [70, 12, 8])].T
    power, speed, radius = np.exp(random.uniform(*np.log([[50, 0.2, 4e-5], [350, 1.2, 7e-5]]), (90, 3))).T
    number = power / (rho * cp * melting * np.sqrt(alpha * speed * radius**3))
    headers = ["P [W]", "v [m/s]", "r [m]", "a [m2/s]", "rho [kg/m3]", "cp [J/(kg K)]", "dT [K]", "y [-]"]
    depth = 0.07 * number + 1 + random.normal(0, 0.35, 90)
    return pd.DataFrame(
        dict(zip(headers, [power, speed, radius, alpha, rho, cp, melting, depth], strict=True))
    )


def speed() -> Row:
    """Our processor seconds and the release's, on one table: the least of 15 searches, taken in turns."""
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        ).stdout
    except (OSError, subprocess.CalledProcessError):
        return nan, nan, f"skipped: commit {RELEASE} is not in this copy's git history", "0.5", True
    seconds: dict[Path, list[float]] = {}
    numbers = set()
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(release := Path(folder, "release"), filter="data")
        keyhole_like().to_csv(Path(folder, "table.csv"), index=False)
        for source in [ROOT, release] * 3:
            settings = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
            command = [sys.executable, "-c", TIMER, "table.csv"]
            run = subprocess.run(
                command, cwd=folder, env=settings, capture_output=True, text=True, check=True
            )
            *times, number = run.stdout.splitlines()
            seconds.setdefault(source, []).extend(map(float, times))
            numbers.add(number)
    assert len(numbers) == 1, "the two searches found different numbers"
    ours, theirs = min(seconds[ROOT]), min(seconds[release])
    return ours, theirs, f"{ours / theirs:.2f} of its time", "0.5", ours <= theirs / 2


def growth() -> Row:
    """The seconds for 40,000 rows of a law of two groups, and for 4,000."""
    law = next(law for law in PRACTICE if law.name == "Colebrook")
    large, small = (mark(replace(law, rows=rows), 0) for rows in (40_000, 4_000))
    assert large.is_right and small.is_right, "the groups are wrong"
    ratio = large.seconds / small.seconds
    return large.seconds, small.seconds, f"{ratio:.1f} times the time", "10", ratio <= 10


if __name__ == "__main__":
    chosen, first = SETS[sys.argv[1] if len(sys.argv) > 1 else "practice"]
    seeds = range(first, first + int(sys.argv[2] if len(sys.argv) > 2 else 1))
    done = []
    for each in (mark(law, seed) for law in chosen for seed in seeds):
        done.append(each)
        result = each.found.law
        groups = ", ".join(str(group.simple) for group in result.groups) or "no group"
        notes = [result.verdict, groups, *result.doubts, *["other wild rows"] * (not each.names_wild_rows)]
        print("right" if each.is_right else "WRONG", f"{each.law.name}: {'; '.join(notes)}", flush=True)
    print(f"{summary(done)[0]}; {sum(each.seconds for each in done):.1f} s of processor time")
