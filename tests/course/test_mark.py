"""Marking the sheets of this release and of release 1.1. `released` holds one of those, with its key."""

import csv
import os
import re
from copy import deepcopy
from pathlib import Path

import nbformat
import pytest

from swelllib import InputError
from swelllib._running import execute
from swelllib._running.collection import without_solutions
from swelllib._running.homework import mark
from swelllib._vocabulary import NOTEBOOKS
from swelllib.course import Answers, Sheet

RELEASED = Path(__file__).with_name("released")
KEY, STUDENT = RELEASED / "key.csv", "Zoë O'Neil"
# Each answer as it is typed, and its mark against the first row of the key.
WRITTEN = {
    "1a": ("A - shift", 1),
    "1b": ("0.001723  # B / 16.02", 1),
    "2a": ("157.8 * 1.019", 1),
    "2b": ("5.613 * 1.03", 0),
    "3a": ("np.int64(80210)", 1),
    "3b": ("-0.07577", 0),
    "4a": ("np.array([1.569])", 1),
    "4b": ("'0.01734 kN'", 1),
    "4c": ("...", 0),
    "5a": ("1.811", 1),
    "5b": ("30", 0),
    "5c": ("'122.9 min^-1'", 1),
    "5d": ("59.09", 1),
}


@pytest.fixture(scope="module", params=["released", "current"])
def completed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheet")
    is_old = request.param == "released"
    sheet = nbformat.read(RELEASED / "sheet.json" if is_old else NOTEBOOKS / "homework/problem_set.ipynb", 4)
    sheet.cells = without_solutions(sheet.cells)
    if not is_old:  # as a student does who was handed no sheet
        edit(sheet, 'student = ""', 'student = " zoë  o\'neil"')
        edit(sheet, "seed = 0", "seed = 7")
    for part, (text, _) in WRITTEN.items():
        cell = cell_with(sheet, f'"{part} [')
        cell.source = re.sub(rf'("{part} .*\] = )\.\.\.', rf"\g<1>{text}", cell.source)
    working = nbformat.v4.new_code_cell("shift = np.log10(6.895)")
    sheet.cells.insert(sheet.cells.index(cell_with(sheet, '"1a [')), working)
    nbformat.write(sheet, folder / "written.ipynb")
    return execute(folder / "written.ipynb", folder / "run.ipynb")


@pytest.fixture
def sheet(completed):
    return deepcopy(completed)


def cell_with(sheet, text):
    return [cell for cell in sheet.cells if cell.cell_type == "code" and text in cell.source][-1]


def edit(sheet, old, new):
    cell = cell_with(sheet, old)
    cell.source = cell.source.replace(old, new)


def rename(sheet, name):
    cell_with(sheet, "student =").source = f"student = {name!r}\nseed = 7"


@pytest.fixture
def marked(tmp_path):
    def run(*sheets, key=KEY, tolerance=2):
        for number, sheet in enumerate(sheets):
            path = tmp_path / f"in/{number}/problem_set.ipynb"
            path.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(sheet, path)
            os.utime(path, (number, number))
        return mark(tmp_path / "in", key, tolerance)

    return run


def test_each_part_is_marked_and_a_missing_sheet_is_flagged(marked, sheet):
    (row, absent), unmarked = marked(sheet)
    assert [row[part] for part in row if "[" in part] == [right for _, right in WRITTEN.values()]
    assert [row[name] for name in ("student", "file", "total", "note")] == [
        STUDENT,
        "0/problem_set.ipynb",
        9,
        "",
    ]
    assert (absent["student"], absent["file"], absent["total"], unmarked) == ("007", "", 0, [])
    assert absent["note"].startswith("Missing")
    assert marked(sheet, tolerance=5)[0][0]["total"] == 11


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("= 59.09", "= 61", "5d"),
        ("= 59.09", "= ...", "5d"),
        ("157.8 * 1.019", "157.8 * 2", "2a"),
        ('[kN]"] = ...', '[kN]"] = ship_speed * 100', "4c"),
    ],
)
def test_an_answer_edited_after_its_run_is_flagged_and_marked_as_stored(marked, sheet, old, new, part):
    edit(sheet, old, new)
    row = marked(sheet)[0][0]
    assert re.fullmatch(rf"Edited .*: .*{part}.*", row["note"])
    assert "1a" not in row["note"]
    assert row["total"] == 9


@pytest.mark.parametrize("old", ["A - shift", "np.log10(6.895)"])
def test_a_change_that_was_run_alone_is_flagged(marked, sheet, old):
    edit(sheet, old, f"{old} + 1")
    cell_with(sheet, old).execution_count = 99
    assert marked(sheet)[0][0]["note"].endswith(": 1a, 1b.")


def test_a_new_comment_is_no_edit(marked, sheet):
    edit(sheet, "= 59.09", "=  59.09  # in hours\n")
    assert marked(sheet)[0][0]["note"] == ""


def test_an_answer_that_the_student_prints_too_is_marked_as_stored(marked, sheet):
    output = nbformat.v4.new_output("stream", text="5d [hour]: not answered")
    sheet.cells.append(nbformat.v4.new_code_cell("print(line)", outputs=[output], execution_count=99))
    assert [marked(sheet)[0][0][name] for name in ("total", "note")] == [9, ""]


def test_an_answer_set_in_another_way_is_marked(marked, sheet):
    edit(sheet, '[hour]"] = 59.09', '[hour]"], spare = 59.09, 0')
    assert marked(sheet)[0][0]["total"] == 9


def test_the_sheet_says_at_once_what_cannot_be_marked(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda item, **_: shown.append(item["text/plain"]))
    Answers({"1a [kPa]": (0, 5), "1b [kPa]": "2 MPa", "1c [kPa]": ..., "1d": "words"})
    assert ["cannot be marked" in text for text in shown] == [True, False, False, False]


def test_a_huge_file_is_not_read(tmp_path):
    with (tmp_path / "huge.ipynb").open("wb") as file:
        file.truncate(51 * 10**6)
    with pytest.raises(InputError, match="larger than 50 MB"):
        Sheet(tmp_path / "huge.ipynb")


def test_a_deleted_part_gets_no_mark(marked, sheet):
    sheet.cells.remove(cell_with(sheet, '"3a ['))
    row = marked(sheet)[0][0]
    assert (row["total"], row["note"]) == (8, "Deleted: 3a, 3b.")


def test_no_code_is_run(marked, sheet, tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    edit(sheet, "= 59.09", f"= {trap}")
    cell_with(sheet, "student =").source += f"\nseed = {trap}"
    for cell in sheet.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    row = marked(sheet)[0][0]
    assert (row["total"], row["note"][:24]) == (0, "No stored answer: 1a, 1b")
    assert not (tmp_path / "ran").exists()


def test_of_repeated_sheets_the_fullest_and_then_the_newest_is_marked(marked, sheet):
    blank = nbformat.read(RELEASED / "sheet.json", 4)
    row = marked(sheet, sheet, blank)[0][0]
    assert (row["file"], row["total"]) == ("1/problem_set.ipynb", 9)
    assert "2/problem_set.ipynb (total 0) and 0/problem_set.ipynb (total 9)" in row["note"]


def test_a_name_that_is_not_on_the_list_is_reported_and_not_guessed(marked, sheet):
    rename(sheet, "Zoe ONeil")
    (row, _), unmarked = marked(sheet)
    assert unmarked == ["0/problem_set.ipynb: 'Zoe ONeil' is not on the list."]
    assert (row["total"], row["file"]) == (0, "")
    assert "similar name is in 0/problem_set.ipynb" in row["note"]


def test_another_students_sheet_under_a_new_name_is_flagged(marked, sheet):
    rename(sheet, "007")
    assert 'last run with the numbers of "zoë o\'neil"' in marked(sheet)[0][1]["note"].lower()


def test_a_name_typed_after_the_last_run_is_flagged(marked, sheet):
    cell_with(sheet, "def own").outputs[0].data["text/plain"] = "**These numbers are only an example.** Type"
    assert marked(sheet)[0][0]["note"] == "Last run with the numbers of 'the example'."


def test_another_years_key_is_flagged(marked, sheet, tmp_path):
    (tmp_path / "key.csv").write_bytes(KEY.read_bytes().replace(b",7,", b",8,"))
    assert marked(sheet, key=tmp_path / "key.csv")[0][0]["note"] == "Its seed is 7, and the key's is 8."


def test_a_key_that_a_spreadsheet_saved_again_gives_the_same_marks(marked, sheet, tmp_path):
    text = KEY.read_text(encoding="utf-8").replace(",", ";").replace(".", ",").replace("e+", "E+")
    (tmp_path / "key.csv").write_text(f"Homework 1\n\n{text}", encoding="cp1252")
    assert marked(sheet, key=tmp_path / "key.csv") == marked(sheet)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("157.8", "", "has '' for 2a"),
        ("157.8", '"1,578"', "like 1234.5"),
        ("student", "name", "one column 'student'"),
    ],
)
def test_a_damaged_key_is_refused(tmp_path, old, new, cause):
    (tmp_path / "key.csv").write_text(KEY.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        mark(RELEASED, tmp_path / "key.csv", 2)


@pytest.mark.parametrize("content", [b"", b"%PDF\xff", b"[]", b'{"cells": [1]}', b"[" * 100_000], ids=len)
def test_a_file_that_is_no_notebook_does_not_stop_the_rest(tmp_path, content):
    (tmp_path / "bad.ipynb").write_bytes(content)
    (tmp_path / "good.ipynb").write_bytes((RELEASED / "sheet.json").read_bytes())
    (row, _), unmarked = mark(tmp_path, KEY, 2)
    assert row["note"] == "Nothing is answered."
    assert unmarked == ["bad.ipynb: it cannot be read as a Jupyter notebook."]


def test_the_command_writes_the_marks_and_spares_other_files(cli, tmp_path):
    done = cli("mark", RELEASED, "--key", KEY, cwd=tmp_path)
    assert "007: Missing" in done.stdout
    with (tmp_path / "marks.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header[:3] + header[-3:] == ["student", "file", "1a [-]", "5d [hour]", "total", "note"]
    assert [row[:3] for row in rows] == [[STUDENT, "sheet.json", "0"], ["007", "", "0"]]
    (tmp_path / "marks.csv").write_text("corrected by the lecturer")
    assert cli("mark", RELEASED, "--key", KEY, cwd=tmp_path).returncode == 0
    assert (tmp_path / "kept-1/marks.csv").read_text() == "corrected by the lecturer"
    (tmp_path / "key.csv").write_bytes(KEY.read_bytes())
    assert cli("mark", RELEASED, "--key", "key.csv", "--out", "key.csv", cwd=tmp_path).returncode == 2
    assert (tmp_path / "key.csv").read_bytes() == KEY.read_bytes()
