"""Commands against the imports that they cannot avoid, each in a new process."""

import shutil
import subprocess
import sys
import sysconfig
import tempfile
from statistics import median

from calibrations import timed


def measure() -> tuple[float, float]:
    """The median seconds of each."""
    command = [shutil.which("swelllib", path=sysconfig.get_path("scripts")), "--help"]
    ours, shown = timed(lambda: subprocess.check_output(command), repeats=9)
    theirs, _ = timed(lambda: subprocess.check_output([sys.executable, "-c", "import pandas"]), repeats=9)
    assert b"reproduce" in shown
    return ours, theirs


def measure_report() -> tuple[float, float]:
    """The median seconds of a whole `rerun` on 56 tests, and of importing the libraries that it stands on."""
    imports = [sys.executable, "-c", "import pandas, scipy.stats, matplotlib.pyplot"]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "swelllib", "rerun", "buzzi2011_table3", "--out", out]
        ours, theirs = [], []
        for _ in range(7):  # in turns, so that a slow spell of the machine falls on both
            seconds, shown = timed(
                lambda: subprocess.check_output(command, stderr=subprocess.DEVNULL), repeats=1
            )
            ours.append(seconds)
            theirs.append(timed(lambda: subprocess.check_output(imports), repeats=1)[0])
    assert b"gp_strain" in shown
    return median(ours), median(theirs)
