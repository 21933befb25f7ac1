"""Executing the collection: swelllib's runner against a shell loop of `papermill`."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from swelllib._running import collection
from swelllib.claims import gather

_OURS = """
import sys
from pathlib import Path
from swelllib._running import collection
sys.exit(len(collection.run(collection.select(sys.argv[2:]), Path(sys.argv[1]), jobs=2)))
"""


def _drawn(workspace: Path) -> list[Path]:
    return [path.relative_to(workspace) for path in collection.files(workspace / "figures")]


def measure(names: Sequence[str] = ()) -> tuple[float, float]:
    """Seconds for our runner with two jobs, and for one `papermill` command after another.

    Both start as new processes, give each notebook a fresh kernel, and write the executed notebooks and
    every figure as PNG and PDF. Neither builds the site.
    """
    notebooks = collection.select(names)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as name:
        ours, loop = Path(name, "ours"), Path(name, "loop")
        collection.copy(ours)
        collection.copy(loop)

        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", _OURS, ours, *names], check=True)
        middle = time.perf_counter()
        for notebook in notebooks:
            subprocess.run(
                [sys.executable, "-m", "papermill", notebook.name, notebook.name],
                cwd=loop / "notebooks" / notebook.parent,
                env=os.environ | {"PATH": path, "SWELLLIB_FIGURES": str(loop / "figures" / notebook.parent)},
                capture_output=True,
                check=True,
            )
        end = time.perf_counter()

        assert gather(ours / "notebooks", notebooks) == gather(loop / "notebooks", notebooks), "claims differ"
        assert _drawn(ours) == _drawn(loop), "the figures saved differ"
    return middle - start, end - middle


if __name__ == "__main__":
    runner, baseline = measure(sys.argv[1:])
    print(f"{runner:.1f} s against {baseline:.1f} s: {runner / baseline:.2f} of the loop's time")
