"""What nbval does not notice in a stored notebook."""

import ast
import json
import re
from urllib.parse import unquote

import nbformat
import pytest

from swelllib._running.collection import select
from swelllib._vocabulary import NOTEBOOKS

MACHINE_PATH = re.compile(r"(?<![\w.])/(home|Users|root|tmp|work|var|opt|usr)/|\b[A-Z]:\\\\\w|site-packages")


@pytest.fixture(scope="module", params=select(), ids=lambda path: path.as_posix())
def path(request):
    return NOTEBOOKS / request.param


@pytest.fixture(scope="module")
def notebook(path):
    return nbformat.read(path, 4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    return [output for cell in code_cells(notebook) for output in cell.outputs]


def test_is_valid_and_opens_on_its_title(notebook):
    nbformat.validate(notebook)
    assert notebook.cells[0].cell_type == "markdown"
    assert notebook.cells[0].source.startswith("# ")
    assert notebook.metadata.kernelspec.name == "python3"
    assert set(notebook.metadata) == {"kernelspec", "language_info"}


def test_every_cell_ran_in_order_without_error_or_warning(notebook):
    counts = [cell.execution_count for cell in code_cells(notebook)]
    assert counts == list(range(1, len(counts) + 1))
    assert not [out for out in outputs(notebook) if out.output_type == "error" or out.get("name") == "stderr"]


def test_no_cell_is_excused_from_nbval(notebook):
    for cell in code_cells(notebook):
        assert not re.search(r"nbval[-_]|raises-exception", f"{cell.source} {cell.metadata}", re.IGNORECASE)


def test_has_one_parameters_cell_of_plain_literals(notebook):
    [cell] = [cell for cell in code_cells(notebook) if "parameters" in cell.metadata.get("tags", [])]
    for statement in ast.parse(cell.source).body:
        assert isinstance(statement, ast.Assign | ast.AnnAssign)
        ast.literal_eval(statement.value)
    # papermill overlooks a parameter whose line has a second equals sign, even in a comment.
    assert not [line for line in cell.source.splitlines() if line.count("=") > 1 and not line.startswith("#")]


def test_a_cell_is_folded_in_jupyterlab_and_on_the_site_alike(notebook):
    for cell in code_cells(notebook):
        tags = set(cell.metadata.get("tags", []))
        if "solution" not in tags:
            in_jupyterlab = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert in_jupyterlab == bool(tags & {"hide-input", "remove-input"}), cell.source


def test_names_no_path_of_the_machine_it_ran_on(notebook):
    text = re.sub(r'"image/\w+": "[^"]*"', "", json.dumps(notebook))
    assert not MACHINE_PATH.search(text)


def test_links_lead_to_files(path, notebook):
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    texts += [output.get("data", {}).get("text/markdown", "") for output in outputs(notebook)]
    prose = re.sub(r"\$\$.*?\$\$|\$[^$]*\$|```.*?```|`[^`]*`", "", "\n".join(texts), flags=re.DOTALL)
    links = re.findall(r"\]\(([^:)#\s]+)[)#]", prose)
    assert [link for link in links if not (path.parent / unquote(link)).exists()] == []
