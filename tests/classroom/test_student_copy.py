"""Nothing in the copy that a student receives answers an exercise."""

import json
import re
from functools import cache

import nbformat
import pytest

from swelllib._running import collection, execute
from swelllib.course import check
from swelllib.course._marking import KEYS

# For each exercise that asks for an expression: a symbol that it must hold, and the rest of the answer.
ASKED = {
    "2.1": ("g", []),
    "2.2": ("k", []),
    "3.1": ("F", ["rho*v*D/mu"]),
    "3.4": ("V", ["dh/h0", "Vv/Vs", "s0/sigma"]),
    "6.1": ("2", []),
    "6.2": ("G", ["mass/central_mass"]),
    "8.1": ("b", []),
    "10.1": ("k", []),
}
# Answers that are given away in words, or as a published result.
TELLING = {
    "1.2": r"(?i)beam ratio.{0,120}(pure number|dimensionless)",
    "3.4": r"(?i)specimen's shape",
    "4.2": r"a\W{0,3}= 1\W{1,4}(and )?\W?b\W{0,3}= 2",
    "4.3": r"(?i)halves (the slope|A)\b|half the slope|products \$Aa\$",
    "5.3": r"14 of (the )?18|77\.78|only 78 %",
    "5.4": r"(?i)report the result both ways",
    "6.3": r"(?i)one value of \$M\$|quantity that you never varied",
}


def texts(path):
    """What a reader can see in a page or a notebook, cell by cell."""
    if path.suffix != ".ipynb":
        return [path.read_text(encoding="utf-8")]
    cells = nbformat.read(path, 4).cells
    if cells[0].id == "notice":
        cells = [cell for cell in cells if cell.get("outputs") or not cell.metadata.get("jupyter")]
    return [
        "\n".join([cell.source, *(json.dumps(_words(output)) for output in cell.get("outputs", []))])
        for cell in cells
    ]


def _words(output):
    return output.get("text") or output.get("data", {}).get("text/plain", "")


def pages(folder):
    found = [path for path in sorted(folder.rglob("*")) if path.suffix in (".ipynb", ".md", ".toml", ".csv")]
    return {path.relative_to(folder).as_posix(): "\n".join(texts(path)) for path in found}


def expressions(text):
    """The formulas among the words, and among what is quoted, code or mathematics."""
    marked = [found for mark in '"`$' for found in re.findall(rf"[{mark}]([^{mark}\n]+)(?=[{mark}])", text)]
    words = [word.strip(".,") for word in text.split()]
    formulas = {found for found in [*marked, *words] if len(found) < 70 and re.search(r"[/^]|sqrt", found)}
    return {found for found in formulas if not re.search(r"\.(ipynb|md|csv|py)|http|[<>|]", found)}


@cache
def answered_by(expression):
    return [
        exercise
        for exercise, (symbol, rest) in ASKED.items()
        if symbol in expression and check(exercise, [*rest, expression] if rest else expression)
    ]


def leaks(pages):
    """The exercises that each page answers. The marker itself judges the expressions."""
    found = set()
    for name, text in pages.items():
        found |= {(name, exercise) for exercise, words in TELLING.items() if re.search(words, text)}
        found |= {(name, exercise) for written in expressions(text) for exercise in answered_by(written)}
    return found


@pytest.fixture(scope="module")
def student(tmp_path_factory):
    collection.copy(folder := tmp_path_factory.mktemp("student"), student=True)
    return folder


def test_no_page_answers_an_exercise(student):
    assert not sorted(leaks(pages(student)))


def test_the_search_finds_the_answers_that_the_lecturer_has():
    course = pages(collection.NOTEBOOKS / "lessons")
    assert {exercise for _, exercise in leaks(course)} >= ASKED.keys()
    assert leaks({"page": r"The group is $t\,\sqrt{\frac{GM}{a^3}}$."}) == {("page", "6.2")}


@pytest.mark.parametrize("exercise", [name for name, key in KEYS.items() if key["kind"] == "number"])
def test_a_lesson_does_not_print_a_number_that_it_asks_for(exercise):
    [lesson] = (collection.NOTEBOOKS / "lessons").glob(f"{exercise.partition('.')[0]:0>2}_*.ipynb")
    cells = zip(nbformat.read(lesson, 4).cells, texts(lesson), strict=True)
    text = "\n".join(text for cell, text in cells if "solution" not in cell.metadata.get("tags", []))
    below = text.partition(f'check("{exercise}"')[2]
    # With fewer than three figures, a number agrees by chance.
    numbers = [n for n in re.findall(r"\d+\.?\d*(?:e\d+)?", below) if len(n.replace(".", "").strip("0")) > 2]
    assert below
    assert pytest.approx(KEYS[exercise]["answer"], rel=0.01) not in list(map(float, numbers))


def test_the_course_has_no_solutions_and_no_stored_results(student):
    for path in [
        *student.glob("notebooks/lessons/*.ipynb"),
        student / "notebooks/homework/problem_set.ipynb",
    ]:
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        assert not [cell for cell in notebook.cells if cell.get("outputs")]
        assert not re.search(r"# Solution|assert check|key\[|key =", "\n".join(texts(path)))


def test_a_notebook_that_is_left_out_still_runs_with_its_parameters(student, tmp_path):
    source = student / "notebooks/buzzi2010/fig02_r2_map.ipynb"
    ran = execute(source, tmp_path / source.name, {"data": "buzzi2010_appendix_a"})
    assert any(
        "image/png" in output.get("data", {}) for cell in ran.cells for output in cell.get("outputs", [])
    )


def test_every_path_is_kept_so_that_links_hold(student):
    assert all((student / path).is_file() for path in collection.shipped())
    nbformat.validate(nbformat.read(student / "notebooks/buzzi2010/paper.ipynb", 4))
    untouched = "notebooks/your_data/rerun.ipynb"
    assert (student / untouched).read_bytes() == (collection.COLLECTION / untouched).read_bytes()
