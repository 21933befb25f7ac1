"""Lists of variables, tried on tests."""

import re
from math import inf, pi

import nbformat
import numpy as np
import pytest

from swelllib import InputError
from swelllib._vocabulary import NOTEBOOKS
from swelllib.course import Collapse, check
from swelllib.course._collapse import tried
from swelllib.course._marking import KEYS

LISTS = {name: key for name, key in KEYS.items() if key["kind"] == "variables"}


def test_the_scatter_is_the_error_on_tests_left_out():
    random = np.random.default_rng(0)
    length, angle = random.uniform(0.1, 2, (2, 20))
    group = (6 + angle**2) * random.lognormal(0, 0.05, 20)
    tests = {"t": group * np.sqrt(length / 9.81), "l": 100 * length, "g": 9.81, "a": angle}
    x, y = np.log(angle), np.log(group)
    errors = [np.polyval(np.polyfit(np.delete(x, i), np.delete(y, i), 2), x[i]) - y[i] for i in range(20)]
    found = Collapse(tests, {"t": "s", "l": "cm", "g": "m/s2", "a": "-"})
    assert np.log1p(found.scatter / 100) == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert Collapse(tests, {"t": "s", "l": "cm"}).scatter == inf
    with pytest.raises(InputError, match="a must be above zero"):
        Collapse(tests | {"a": -angle}, {"t": "s", "a": "-"})


@pytest.mark.parametrize("key", LISTS.values(), ids=LISTS)
def test_the_tests_need_each_variable_of_a_right_list_and_no_other(key):
    for right in key["answers"]:
        best = tried(right, key).scatter
        for name in list(key["variables"])[1:]:
            changed = tried(list({*right} ^ {name}), key).scatter
            assert changed > 2 * best if name in right else changed > best - 0.5


@pytest.mark.parametrize(
    ("exercise", "constant", "tolerance"), [("9.2", pi / 128, 0.05), ("9.3", 1, 0.01)], ids=["oil", "orbits"]
)
def test_a_single_group_has_the_value_that_theory_gives(exercise, constant, tolerance):
    figure = tried(KEYS[exercise]["answers"][0], KEYS[exercise]).figure()
    assert figure.axes[0].collections[0].get_offsets()[:, 1].mean() == pytest.approx(constant, rel=tolerance)


@pytest.mark.parametrize(
    ("exercise", "answer", "said"),
    [
        ("9.1", "gradient, diameter, density", r"need viscosity: .* rises from 1\.0 % to 17"),
        ("9.1", "gradient, diameter, density, gravity, air_pressure", "low only because viscosity varies"),
        ("9.1", "gradient, diameter, area, density, viscosity", "not need area: .* one more group"),
        ("9.2", "gradient, area, density, viscosity", "^Not yet. You do not need density"),
        (
            "9.3",
            "distance, central_mass, g",
            "need G: .* speed can enter no group.*\n.*not need earth_gravity",
        ),
        ("9.4", "void_ratio, suction, stress, height", "not need height: .* can enter no group"),
        ("9.3", "distance", "speed can enter no group"),
        ("9.4", "suction", "Something else is missing"),
    ],
)
def test_the_check_says_and_draws_what_a_variable_did(exercise, answer, said):
    feedback = check(exercise, answer)
    assert not feedback
    assert re.search(said, feedback.message)
    assert "<img" in feedback._repr_html_()


def test_a_name_that_is_not_in_the_table_is_told_the_choice():
    assert "from void_ratio, porosity" in check("9.4", "time")._repr_html_()


def test_the_lesson_offers_what_the_check_takes():
    lesson = nbformat.read(NOTEBOOKS / "lessons/09_choosing_the_variables.ipynb", 4)
    offers = [re.findall(r"^\| `(\w+)`", cell.source, re.MULTILINE) for cell in lesson.cells]
    water, orbits, clay = (set(offer) for offer in offers if offer)
    assert [set(list(key["variables"])[1:]) for key in LISTS.values()] == [water, water, orbits, clay]
