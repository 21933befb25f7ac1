"""Execute the notebooks of the named folders, or all of them, and store the outputs in the sources."""

import shutil
import sys
import tempfile
from pathlib import Path

from swelllib._running import collection
from swelllib._vocabulary import NOTEBOOKS


def main(names: list[str]) -> int:
    """A notebook that fails is left as it was."""
    notebooks = collection.select(names)
    # The map of the collection reads the others' outputs, so it waits for them.
    batches = [[path for path in notebooks if (len(path.parts) == 1) == top] for top in (False, True)]
    failures = {}
    with tempfile.TemporaryDirectory() as name:
        workspace = Path(name)
        collection.copy(workspace)
        for batch in batches:
            failures |= collection.run(batch, workspace, jobs=collection.cores())
            for notebook in set(batch) - set(failures):
                shutil.copyfile(workspace / "notebooks" / notebook, NOTEBOOKS / notebook)
    for failure in failures.values():
        print(failure, file=sys.stderr)
    print(f"Refreshed {len(notebooks) - len(failures)} of {len(notebooks)} notebooks.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
