"""The problem set, a class's sheets and the lecturer's key."""

import csv
import math
import re

import nbformat
import openpyxl
import pytest

from swelllib import InputError
from swelllib._running.homework import class_list, write
from swelllib._vocabulary import NOTEBOOKS

PROBLEM_SET = NOTEBOOKS / "homework" / "problem_set.ipynb"
CLASS = ["Zoë O'Neil", '=1+1 "../x" {y}']


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    write(PROBLEM_SET, CLASS, 7, out := tmp_path_factory.mktemp("homework"))
    with (out / "key.csv").open(encoding="utf-8", newline="") as file:
        return out, list(csv.DictReader(file))


def given(sheet):
    """The numbers printed on a sheet."""
    outputs = [output for cell in nbformat.read(sheet, 4).cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    return {name: float(value) for name, value in re.findall(r"^(\w+) = (\S+)", printed, re.MULTILINE)}


def run_as(student, seed):
    """The variables of the problem set, solutions included, for a student who types their own name."""
    names = {"student": student, "seed": seed}
    for cell in nbformat.read(PROBLEM_SET, 4).cells:
        if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
            exec(cell.source, names)
    return names


def test_each_student_has_a_sheet_and_a_row_of_their_own(made):
    out, (first, second) = made
    assert sorted(path.name for path in (out / "sheets").iterdir()) == [first["sheet"], second["sheet"]]
    assert [first["student"], second["student"]] == [CLASS[0], f"'{CLASS[1]}"]  # no formula for a spreadsheet
    assert all(first[part] != second[part] for part in first.keys() - {"seed"})


def test_a_sheet_holds_no_answer(made):
    out, rows = made
    for row in rows:
        notebook = nbformat.read(out / "sheets" / row["sheet"], 4)
        text = nbformat.writes(notebook)
        assert not re.search(r"Solution|key\[|key =", text)
        assert text.count("not answered") >= 13
        answers = [value for part, value in row.items() if "[" in part and len(value) > 4]
        assert answers
        assert not [answer for answer in answers if answer in text]


def test_the_key_follows_from_the_numbers_on_the_sheet(made):
    """By other routes than the solutions take: from the groups' values, or by trying the answer."""
    out, (row, _) = made
    own = given(out / "sheets" / row["sheet"])
    key = {part[:2]: float(value) for part, value in row.items() if "[" in part}

    def same(*pair):
        return math.isclose(*pair, rel_tol=4e-3)

    for pounds in (80, 110):
        assert same(
            6.895 * 10 ** (own["B"] * pounds - own["A"]), 10 ** (key["1b"] * pounds * 16.02 - key["1a"])
        )
    size, rate = own["paddle_diameter"], own["mixer_rate"]
    assert same(1300 * rate * size**2 / own["syrup_viscosity"], 900 * key["2a"] * 0.2**2 / 0.05)
    assert same(
        1000 * key["2b"] / (1300 * rate**3 * size**5), own["model_power"] / (900 * key["2a"] ** 3 * 0.2**5)
    )
    assert same(key["3a"], own["air_speed"] * own["duct_diameter"] / 0.015)
    blasius = 0.316 / 8 * key["3a"] ** -0.25 * 1.2 * own["air_speed"] ** 2
    assert key["3b"] == pytest.approx(blasius, rel=0.08)

    length, speed = own["ship_length"], own["ship_speed"]
    model_line, ship_line = (0.075 / math.log10(1e4 * vl) ** 2 for vl in (key["4a"] * 5, speed * length))
    model_force, ship_force = 500 * key["4a"] ** 2 * 4.5, 500 * speed**2 * 4.5 * (length / 5) ** 2
    assert same(key["4a"] ** 2 / 5, speed**2 / length)
    assert same(key["4b"], model_line * model_force)
    assert same(1000 * key["4c"] / ship_force, own["model_drag"] / model_force - model_line + ship_line)

    scale, minutes = own["layer_thickness"] / 0.12, own["half_time"] * 0.848 / 0.197
    assert same(key["5a"] * own["half_time"] / 525_960 / 0.01**2, 0.197)
    assert same(key["5b"] * 525_960, minutes * (own["layer_thickness"] / 0.01) ** 2)
    assert same((key["5c"] * math.pi / 30) ** 2 * 4, scale * 9.81)
    assert same(key["5d"] * scale**2, key["5b"] * 8766)


def test_typing_your_name_gives_the_numbers_of_your_sheet(made):
    out, (row, _) = made
    sheet, typed = given(out / "sheets" / row["sheet"]), run_as(" zoe\u0308  o'neil", 7)
    assert {name: typed[name] for name in sheet} == sheet
    assert run_as(CLASS[0], 8)["key"] != typed["key"]


def test_every_student_gets_a_problem_that_makes_sense():
    keys = [run_as(number, 0) for number in range(20)]
    assert all(own["residuary"] > 0 and 3680 < own["duct_reynolds"] < 430_000 for own in keys)
    assert all(value > 0 for own in keys for value in own["key"].values())


@pytest.mark.parametrize(
    ("name", "content", "column"),
    [
        ("class.txt", "Lovelace, Ada\r\n\r\n  007 \r\nZoë".encode("cp1252"), None),
        ("class.csv", 'mail,ID\na,"Lovelace, Ada"\nb,007\n,\nc,Zoë\n'.encode("utf-8-sig"), "ID"),
        ("class.csv", b'Fluids 101, autumn\n\nid;mail\n"Lovelace, Ada";a\n007;b\nid;mail\nZo\xeb;c', "ID"),
        ("class.txt", "ID\tFluids\nmail\tID\tyear\na\tLovelace, Ada\nb\t007\nc\tZoë".encode(), "ID"),
        ("class.csv", "Fluids 101\nGroup;Student\n1;Lovelace, Ada\n1;007\n2;Zoë".encode(), None),
        ("class.txt", "Fluids 101\n\nName\nLovelace, Ada\n007\nZoë".encode(), None),
        ("class.csv", "ID;mail\nLovelace, Ada;a\n007;b\nZoë;c\n".encode("utf-16"), "ID"),
    ],
)
def test_a_class_list_is_read_as_it_was_saved(tmp_path, name, content, column):
    (tmp_path / name).write_bytes(content)
    assert class_list(tmp_path / name, column) == ["Lovelace, Ada", "007", "Zoë"]


@pytest.mark.parametrize(
    ("name", "content", "column", "cause"),
    [
        ("class.txt", "Ada\nADA\n", None, "twice"),
        ("class.txt", "\n \n", None, "no students"),
        ("class.csv", "Ada\nGrace\n", None, "--column"),
        ("class.csv", "ID,Name\n1,Ada\n", None, "--column"),
        ("class.csv", "ID,mail\n1,a\n", "Name", "has: ID, mail"),
        ("class.csv", "ID,mail\n1,a\n,b\n", "ID", "row 3"),
        ("class.csv", "Name\nLovelace, Ada\n", "Name", "too many cells"),
        ("class.xlsx", "PK\3\4", "ID", "damaged"),
        ("class.txt", "1\tAda\n2\tGrace\n", None, "--column"),
        ("class.csv", 'ID,mail\n"1,a\n2,b\n', "ID", "quotation mark"),
    ],
)
def test_a_doubtful_class_list_is_refused(tmp_path, name, content, column, cause):
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        class_list(tmp_path / name, column)


def test_a_damaged_letter_in_a_name_is_reported(tmp_path, capsys):
    (tmp_path / "class.txt").write_bytes("Zoë Müller\nRené Éluard\n".encode() + b"Bj\xf6rk")
    class_list(tmp_path / "class.txt")
    assert "If letters look wrong" in capsys.readouterr().err


def test_a_class_list_is_found_in_a_workbook_under_its_titles(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "class.xlsx"
    book.active.append(["Notes"])
    for name, numbers in {"Monday": [20260001, "007"], "Friday": [3]}.items():
        sheet = book.create_sheet(name)
        for row in [["Fluid mechanics"], [], [None, "Name", "Number"], *([None, "A", n] for n in numbers)]:
            sheet.append(row)
        book.save(path)
        if name == "Monday":
            assert class_list(path, "Number") == ["20260001", "007"]
    with pytest.raises(InputError, match="Monday, Friday .* --sheet"):
        class_list(path, "Number")
    assert class_list(path, "Number", ["Friday", "Monday"]) == ["3", "20260001", "007"]


def test_a_problem_set_without_a_key_leaves_nothing_behind(tmp_path):
    cell = nbformat.v4.new_code_cell('student = ""\nseed = 0', metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "own.ipynb")
    with pytest.raises(InputError, match="gives no key"):
        write(tmp_path / "own.ipynb", ["Ada"], 0, tmp_path / "out")
    assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("content", ["x = 1", "[]", "{}"])
def test_a_problem_set_must_be_a_notebook(tmp_path, content):
    (tmp_path / "own.ipynb").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match="not a Jupyter notebook"):
        write(tmp_path / "own.ipynb", ["Ada"], 0, tmp_path / "out")
