"""The templates stay short, and run on files and settings other than their examples."""

import json

import nbformat
import pytest

from swelllib import read, results
from swelllib._vocabulary import NOTEBOOKS, files
from swelllib.assessment import assess
from swelllib.models import get

PROFILE = "From (m),To (m),γ (kN/m3),e0,suction [kPa]\n0,0.5,19,,\n0.5,2,19,0.6,3000\n2,4,20,0.8,1500\n"


@pytest.mark.parametrize("path", files(NOTEBOOKS / "your_data", "*.ipynb"), ids=lambda path: path.stem)
def test_a_template_has_at_most_120_lines_of_code(path):
    code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert len("\n".join(code).splitlines()) <= 120


def test_the_heave_command_has_a_flag_for_each_parameter(cli):
    cells = nbformat.read(NOTEBOOKS / "your_data" / "heave.ipynb", 4).cells
    [source] = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    names = {line.split()[0] for line in source.splitlines()} - {"data", "results_file", "constants"}
    usage = cli("heave", "--help").stdout
    assert [name for name in names if f"--{name.replace('_', '-').removesuffix('s')}" not in usage] == []


def test_heave_leaves_the_calibration_that_it_uses_in_place(cli, run_notebook, tmp_path):
    (tmp_path / "report").mkdir()
    (tmp_path / "p {x}.csv").write_text(PROFILE, encoding="utf-8")
    fit, tests = tmp_path / "report" / "results.json", read("buzzi2010_appendix_a")
    results.save(fit, tests, assess(tests.table, models=[get("buzzi2010_1d")]))
    before = fit.read_bytes()
    options = [
        "heave",
        "p {x}.csv",
        "--fit",
        "report/results.json",
        "--inert-layers",
        "1",
        "--surcharge",
        "20",
    ]
    run = cli(*options, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    out = tmp_path / "report" / "heave"
    found = json.loads((out / "results.json").read_bytes())
    assert found["lower_mm"] < found["heave_mm"] < found["upper_mm"]
    assert (found["measured_heave_mm"], found["layers"][0]["heave_mm"]) == (None, 0)
    sentence = f"rises by about {found['heave_mm']:.0f} mm"
    assert sentence in run.stdout
    assert sentence in (out / "report.html").read_text(encoding="utf-8")
    assert sentence in run_notebook(out / "report.ipynb").text
    assert "is an input" in cli(*options, "--out", "report", cwd=tmp_path).stderr
    assert fit.read_bytes() == before


def test_heave_from_bare_tests_needs_no_weights(cli, tmp_path):
    (tmp_path / "p.csv").write_text("Thickness (m),Swell (%)\n1,3\n2,1.5\n", encoding="utf-8")
    run = cli("heave", "p.csv", cwd=tmp_path)
    found = json.loads((tmp_path / "report" / "results.json").read_bytes())
    assert (found["heave_mm"], round(found["measured_heave_mm"])) == (None, 60)
    assert "60 mm" in run.stdout
    assert "Warning" not in (tmp_path / "report" / "report.html").read_text(encoding="utf-8")


def test_a_plan_takes_its_soils_from_a_file(run_notebook, tmp_path):
    (tmp_path / "soils.csv").write_text("Soil,LL (%),PL (%)\nA,55,22\nB,80,30\n", encoding="utf-8")
    ranges = {"water_content": [15, 30], "dry_unit_weight": [14, 17], "vertical_stress": [5, 200]}
    settings = {"model": "livneh2012_ll", "ranges": ranges, "soils": tmp_path / "soils.csv", "count": 10}
    text = run_notebook("your_data/plan_tests", **settings).text
    assert text.count("| 55 | 22 |") + text.count("| 80 | 30 |") == 10


def test_a_users_table_joins_the_contest(run_notebook):
    text = run_notebook("studies/which_model", data="nagaraj1985_table2").text
    assert "Your tests | Used" in text
