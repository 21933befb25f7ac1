"""A notebook copied from a release keeps running. `releases/1.1.0/` holds their code cells, unchanged."""

from pathlib import Path

import pytest

from swelllib._running import execute
from swelllib._running.kernels import Kernels

RELEASES = Path(__file__).with_name("releases")


@pytest.fixture(scope="module")
def kernels():
    provider = Kernels(warm=True)
    yield provider
    provider.close()


@pytest.mark.parametrize(
    "copy", sorted(RELEASES.rglob("*.ipynb")), ids=lambda path: path.relative_to(RELEASES).as_posix()
)
def test_a_copy_runs_to_its_end(copy, kernels, tmp_path):
    notebook = execute(copy, tmp_path / copy.name, kernels=kernels)
    assert notebook.cells[-1].execution_count == len(notebook.cells)
