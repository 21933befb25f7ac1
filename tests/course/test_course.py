"""The lessons, their tables and their sliders."""

import re
import subprocess
import sys
from itertools import pairwise, takewhile
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ellipk

from swelllib import InputError, plots
from swelllib._running import execute
from swelllib._vocabulary import NOTEBOOKS
from swelllib.course import check, explore, reveal, table
from swelllib.course._marking import KEYS

LESSONS = sorted((NOTEBOOKS / "lessons").glob("*.ipynb"))


def test_unknown_names_are_refused():
    with pytest.raises(InputError, match="no exercise '0.9'"):
        check("0.9", 1)
    with pytest.raises(InputError, match="blast, orbits, pipes"):
        table("moons")
    with pytest.raises(InputError, match="default value"):
        explore(lambda a: None, "name", "caption", a=(0, 1, 1))


def test_the_tables_agree_with_physics():
    pipes, orbits, blast = table("pipes").to_numpy().T, table("orbits").to_numpy().T, table("blast")
    _, _, speed, density, stress, coefficient, _ = pipes
    assert list(stress / (density * speed**2)) == pytest.approx(list(coefficient), rel=0.03)
    _, _, days, kilometres, _, central_mass = orbits
    newton = 2 * np.pi * ((kilometres * 1e3) ** 3 / (6.674e-11 * central_mass)) ** 0.5
    assert list(days * 86_400) == pytest.approx(list(newton), rel=0.01)
    assert np.polyfit(*np.log(blast[1:]).to_numpy().T, 1)[0] == pytest.approx(2 / 5, abs=0.015)


@pytest.mark.parametrize(("platform", "allow_stdin"), [("linux", True), ("emscripten", False)])
def test_a_live_slider_redraws_and_shows_its_errors(monkeypatch, platform, allow_stdin):
    shown = []
    shell = SimpleNamespace(parent_header={"content": {"allow_stdin": allow_stdin}})
    monkeypatch.setattr("IPython.display.display", lambda item, **_: shown.append(item))

    def draw(n=1):
        figure, axes = plots.panels(size=(2, 2))
        axes.set_title(f"{1 / n}")
        return figure

    draw()  # Matplotlib picks its backend before it can see the stand-in for a shell
    import ipywidgets  # noqa: F401

    with monkeypatch.context() as live:
        live.setattr("IPython.get_ipython", lambda: shell)
        live.setattr("sys.platform", platform)
        explore(draw, "name", "caption", n=(0, 3, 1))
    slider, picture, trouble = shown[0].children
    first = bytes(picture.value)
    slider.value = 0
    assert "ZeroDivisionError" in trouble.value and not plots.plt.get_fignums()
    slider.value = 2
    assert not trouble.value
    assert bytes(picture.value) != first


def test_a_true_or_false_default_is_a_box_to_tick(monkeypatch):
    shown, asked = [], []
    monkeypatch.setattr("IPython.display.display", lambda item, **_: shown.append(item))
    monkeypatch.setattr("swelllib.course._figures._is_live", lambda: True)
    explore(lambda on=False: asked.append(on) or plots.panels(size=(2, 2))[0], "name", "text", on=(0, 1, 1))
    shown[0].children[0].value = True
    assert type(shown[0].children[0]).__name__ == "Checkbox"
    assert asked == [False, True]


def test_a_live_guess_keeps_its_figure_and_caption_closed(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda item, **_: shown.append(item))
    monkeypatch.setattr("swelllib.course._figures._is_live", lambda: True)
    reveal(figure := plots.panels(size=(2, 2))[0], "name", "a < b")
    assert not plots.plt.fignum_exists(figure.number)  # or the notebook would show it at once
    [output] = shown
    assert set(output) == {"text/html", "text/plain"}
    assert re.fullmatch(r"<details><summary.*</summary><img .*a &lt; b</p></details>", output["text/html"])
    assert "a < b" not in output["text/plain"]


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def exercises_in(cell):
    return set(re.findall(r'check\(\s*"([\d.]+)"', cell.source))


def shown(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [output.get("text") or output["data"]["text/plain"] for output in outputs]


@pytest.mark.parametrize("number", range(1, 11))
def test_every_exercise_has_a_folded_silent_solution_that_asserts(number):
    cells = nbformat.read(LESSONS[number - 1], 4).cells
    pairs = [(cell, cells[i + 1]) for i, cell in enumerate(cells) if tagged(cell, "exercise")]
    keyed = [{name} for name in KEYS if name.startswith(f"{number}.")]
    assert [exercises_in(exercise) for exercise, _ in pairs] == keyed
    assert len(keyed) >= 3
    for exercise, solution in pairs:
        assert shown([exercise])[0].startswith("Not answered")
        assert exercises_in(solution) == exercises_in(exercise)
        assert "assert check(" in solution.source
        assert solution.metadata.tags == ["solution", "hide-cell"]
        assert solution.metadata.jupyter.source_hidden
        assert not solution.outputs


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_drawing_code_is_folded_and_so_is_a_figure_to_be_guessed(lesson):
    for before, cell in pairwise(nbformat.read(lesson, 4).cells):
        if cell.cell_type == "code" and re.search(r"plots\.panels|explore\(", cell.source):
            assert tagged(cell, "hide-input")
            assert cell.metadata.jupyter.source_hidden
        if before.cell_type == "markdown" and "Guess first" in before.source:
            assert "reveal(" in cell.source
            assert tagged(cell, "hide-output")
            assert cell.metadata.jupyter.outputs_hidden


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_reads_the_same_without_solutions_and_answers(lesson, tmp_path):
    notebook = nbformat.read(lesson, 4)
    notebook.cells = [c for c in notebook.cells if not tagged(c, "solution") and not tagged(c, "exercise")]
    nbformat.write(notebook, tmp_path / "student.ipynb")
    executed = execute(tmp_path / "student.ipynb", tmp_path / "executed.ipynb")
    assert shown(executed.cells) == shown(notebook.cells)
    assert any("Run the cell for" in text for text in shown(executed.cells))


def test_the_pendulum_is_followed_to_its_lowest_point_at_the_slowest_corner():
    cells = nbformat.read(LESSONS[1], 4).cells
    source = next(cell.source for cell in cells if "def period_of" in cell.source)
    names = {"np": np, "solve_ivp": solve_ivp, "seed": 0, "pendulums": 1}
    exec(source, names)
    exact = 4 * np.sqrt(2 / 1.6) * ellipk(np.sin(np.radians(75)) ** 2)
    assert names["period_of"](2, 1.6, 150) == pytest.approx(exact, rel=1e-3)


def test_lesson_7_takes_its_friction_from_the_published_line():
    cells = nbformat.read(LESSONS[6], 4).cells
    names = {"np": np, "pd": pd, "table": table, "g": 9.81}
    exec(next(cell.source for cell in cells if "def drag_per_weight" in cell.source), names)
    length = (100 / (0.3 * 9.81**0.5)) ** (2 / 3)  # Re is 1e8 at Fr = 0.3, where the line gives 0.075 / 36
    per_weight = 0.002083 * 0.3**2 / 2 * (0.65 * 1.6 / 0.0376)
    assert names["drag_per_weight"](length).friction[0.3] == pytest.approx(1000 * per_weight, rel=1e-3)


def test_lesson_8_finds_the_textbooks_time_factors():
    assert re.search(
        r"= 0\.197, and 90 % at .* = 0\.848", " ".join(shown(nbformat.read(LESSONS[7], 4).cells))
    )


def test_lesson_10_computes_the_published_equations():
    cells, names = nbformat.read(LESSONS[9], 4).cells, {"np": np, "table": table}
    for function in ("def sphere_drag", "def darcy_factor"):
        exec(next(cell.source for cell in cells if function in cell.source), names)
    assert names["sphere_drag"](200) == pytest.approx(0.76773156)  # the example in the library `fluids`
    assert names["sphere_drag"](0.01) == pytest.approx(2400, rel=1e-3)
    # Von Karman's law for a rough wall, and Blasius's for a smooth one.
    assert names["darcy_factor"](1e9, 0.01) == pytest.approx((1.14 + 2 * 2) ** -2, rel=0.003)
    assert names["darcy_factor"](2e4, 0) == pytest.approx(0.316 / 2e4**0.25, rel=0.03)


def test_the_project_runs_on_a_students_own_table(run_notebook, tmp_path):
    depth, hole = np.random.default_rng(0).uniform([5, 2], [40, 8], (20, 2)).T
    torricelli = np.sqrt(2 * 9.81 * depth / 100) * np.random.default_rng(1).normal(1, 0.01, 20)
    columns = {"depth [cm]": depth, "hole [mm]": hole, "jet [m/s]": torricelli}
    pd.DataFrame(columns).to_csv(tmp_path / "bottle.csv", index=False)
    run = run_notebook(
        "lessons/06_project", data=tmp_path / "bottle.csv", target="jet", constants={"g": "9.81 m/s2"}
    )
    assert re.search(r"^depth \|.*\| 1/2 \|", run.text, re.MULTILINE)
    assert "law found for jet" in run.text


def test_the_first_answer_is_checked_before_any_heavy_package_is_loaded():
    """In the browser each package is a download."""
    cells = [cell for cell in nbformat.read(LESSONS[0], 4).cells if cell.cell_type == "code"]
    opening = [cell.source for cell in takewhile(lambda cell: not tagged(cell, "solution"), cells)]
    answers = [
        "assert check('1.1', 'M/L^2T^2') and check('1.1', 'kN/m3') and not check('1.1', 'M L^-3')",
        "assert check('2.3', '74 TJ') and check('3.1', 'F/(mu v D), rho v D/mu')",
    ]
    heavy = {"numpy", "pandas", "matplotlib", "scipy", "sympy", "pint", "ipywidgets"}
    script = "\n".join([*opening, *answers, f"import sys; assert not sys.modules.keys() & {heavy}"])
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
