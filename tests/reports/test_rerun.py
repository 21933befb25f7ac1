"""`swelllib rerun`, its notebook and its page."""

import csv
import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from html import unescape
from html.parser import HTMLParser

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest

from swelllib import InputError, load, read
from swelllib._cli._rerun import _folders
from swelllib._running import FILES, NotebookError, write_report
from swelllib._vocabulary import DATA, NOTEBOOKS
from swelllib.models import get
from swelllib.reports._rerun.formula import Formula
from swelllib.results import load_model

EXAMPLES = DATA / "examples"
MARKUP = "<b id=mine>$a$ *b* [c](d) {e}"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def results_in(folder):
    return json.loads((folder / "results.json").read_bytes(), parse_constant=pytest.fail)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.glob("[!.]*")}


def appendix():
    return pd.read_csv(DATA / "buzzi2010_appendix_a.csv")


@pytest.fixture
def report(shown):
    """`report(path, **parameters)` runs the template's cells in this process, and gives their text."""

    def run(data, **parameters):
        cells = nbformat.read(NOTEBOOKS / "your_data" / "rerun.ipynb", 4).cells
        defaults, *rest = [cell.source for cell in cells if cell.cell_type == "code"]
        exec(defaults, names := {})
        exec("\n".join(rest), names | parameters | {"data": data})
        return unescape(shown.text)

    return run


@pytest.fixture(scope="module")
def batch(cli, tmp_path_factory):
    """One run on four files: two with the same stem, a bad one between them, and one with no measurement."""
    home = tmp_path_factory.mktemp("batch") / "my {site} é"
    (home / "other").mkdir(parents=True)
    appendix().rename(columns={"subset": MARKUP}).to_csv(home / "tests.csv", index=False)
    (home / "bad.csv").write_text("e0,vertical stress\n0.5,20\n", encoding="utf-8")
    (home / "other" / "tests.xlsx").write_bytes((EXAMPLES / "oedometer_swell.xlsx").read_bytes())
    index = (EXAMPLES / "index_tests.csv").read_text(encoding="utf-8").replace("BLS-A", MARKUP)
    (home / "=1+1 & $x$.csv").write_text(index, encoding="utf-8")
    files = ["tests.csv", "bad.csv", "other/tests.xlsx", "=1+1 & $x$.csv"]
    return cli("rerun", *files, "--out", "out", cwd=home), home / "out"


def test_one_bad_file_does_not_stop_the_rest(batch):
    run, out = batch
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert run.returncode == 2
    assert "Traceback" not in run.stderr
    assert [(row["file"], row["status"], row["best_model"]) for row in rows] == [
        ("tests.csv", "ok", "gp_strain"),
        ("bad.csv", "failed", ""),
        ("other/tests.xlsx", "ok", "gp_strain"),
        ("'=1+1 & $x$.csv", "ok", ""),
    ]
    assert "vertical stress" in rows[1]["message"]
    assert sorted(contents(out)) == ["=1+1 & $x$", "summary.csv", "tests", "tests-2"]
    assert sorted(contents(out / "tests-2")) == ["report.html", "report.ipynb", "results.json"]


def test_results_hold_the_reference_values(batch):
    out = batch[1]
    found = results_in(out / "tests")
    learnt, calibrated, published = found["models"]
    assert (found["format_version"], found["rows_read"]) == (3, 36)
    assert (learnt["id"], learnt["cv_rmse_new_soil"]) == ("gp_strain", None)
    assert learnt["cv_rmse"] < calibrated["cv_rmse"]
    assert found["input"]["sha256"] == hashlib.sha256((out.parent / "tests.csv").read_bytes()).hexdigest()
    assert (published["kind"], published["parameters"]["a"], "cv_rmse" in published) == (
        "published",
        3,
        False,
    )
    assert list(calibrated["parameters"]) == ["a", "b", "slope", "intercept"]
    assert [
        calibrated["parameters"]["a"],
        *calibrated["intervals"]["a"],
        calibrated["cv_rmse"],
    ] == pytest.approx([3.74, 2.90, 4.76, 2.65], abs=0.005)
    assert {"id": "buzzi2010_3d", "reason": "no column for confining_pressure"} in found["skipped"]
    workbook = results_in(out / "tests-2")["models"][1]
    assert (workbook["id"], workbook["parameters"]["a"], workbook["rows_used"]) == ("buzzi2011", 1, 28)


def test_the_page_is_offline_and_gives_the_answer_first(batch):
    page = Page(batch[1] / "tests" / "report.html")
    assert page.text.index("Use: gp_strain") < page.text.index("What was read")
    assert "swelling strain in row 13 is far from the trend" in page.text
    assert (page.tags.count("img"), "math" in page.tags, "script" in page.tags) == (2, True, False)
    assert all(value.startswith("data:") for name, value in page.attributes if name in ("src", "href"))
    assert not re.search(r"import |notebook-only|\{site\}|\\sqrt|\bnan\b", page.text)


def test_users_text_stays_text(batch):
    for folder in ("tests", "=1+1 & $x$"):
        page = Page(batch[1] / folder / "report.html")
        assert MARKUP in page.text
        assert ("id", "mine") not in page.attributes
        cells = nbformat.read(batch[1] / folder / "report.ipynb", 4).cells
        shown = [output["data"] for cell in cells for output in cell.get("outputs", [])]
        assert not [
            d for d in shown if re.search(r"<b id|\$[ax]\$", d.get("text/html", d.get("text/markdown", "")))
        ]
    assert "The file is =1+1 & $x$.csv" in page.text


def test_index_tests_get_published_predictions_side_by_side(batch):
    folder = batch[1] / "=1+1 & $x$"
    text = Page(folder / "report.html").text
    assert "no measured swelling" in text
    assert f"{np.exp(7.77 - 0.12 * 20.07 + 0.0054 * 36.82):.0f}" in text  # Cantillo et al. on the first soil
    assert "Units unconfirmed" in text
    assert {(e["kind"], e["rmse"]) for e in results_in(folder)["models"]} == {("published", None)}


def test_options_reach_the_notebook_and_the_record(cli, tmp_path):
    table = load("fondjo2021_specimens").eval("swelling_pressure = swelling_pressure / 1000")
    headers = {
        "soil": MARKUP,
        "water_content": "w [%]",
        "plasticity_index": "PI [%]",
        "swelling_pressure": "Q",
    }
    table[list(headers)].rename(columns=headers).to_csv(tmp_path / "t.csv", index=False)
    options = ["--group", MARKUP.upper(), "--column", "Q=swelling_pressure [MPa]", "--set", "activity=1"]
    run = cli("rerun", "t.csv", *options, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    found, text = results_in(tmp_path / "report"), Page(tmp_path / "report" / "report.html").text
    fits = {entry["id"]: entry for entry in found["models"] if entry["kind"] == "calibrated"}
    assert fits["cantillo2017"]["fit"]["group_error"][1] == 9
    assert fits["cantillo2017"]["ranges"]["water_content"] == [12.06, 30.43]
    assert fits["israr2014"]["method"] == "corrected"
    assert f"9 soils, from the column {MARKUP}" in text
    assert f"9 soils, from the column {MARKUP}" in run.stdout
    assert "Not refitted in full" in text
    assert "--set 'activity=1'" in text


@pytest.mark.parametrize(
    ("change", "sentences"),
    [
        (
            lambda t: t.assign(**{"swelling_strain [%]": np.random.default_rng(0).normal(5, 3, 36)}),
            ["Use:** none yet", "has not been shown to beat"],
        ),
        (
            lambda t: t.iloc[[0, 0, 1]].assign(**{"suction [MPa]": 90}),
            ["too few tests", "outside its range of 1,000 to 9,400", "known ranges", "recur in row 3"],
        ),
        (lambda t: t.drop(columns="suction [MPa]").head(3), ["no model applies", "no column for suction"]),
        (
            lambda t: t.assign(**{"swelling_strain [%]": t["swelling_strain [%]"].mask(t.index == 3, 250)}),
            ["check row 5 first", "do not fix the sign"],
        ),
    ],
    ids=["noise", "few and far", "no model", "one wild test"],
)
def test_the_report_says_plainly_what_is_wrong(report, tmp_path, change, sentences):
    change(appendix()).to_csv(tmp_path / "t.csv", index=False)
    text = report(tmp_path / "t.csv")
    assert [sentence for sentence in sentences if sentence not in text] == []
    assert "swelllib predict FILE" not in text


def test_a_checker_can_repeat_the_worked_row_and_an_ordinary_clay_raises_no_alarm(report, tmp_path):
    draw = np.random.default_rng(0)
    limit, water, weight = draw.uniform([45, 15, 14], [80, 25, 16], (16, 3)).T.round(1)
    logs = -1 - 0.01 * limit - 0.03 * water + 0.0015 * weight * 1000 / 9.81 + draw.normal(0, 0.02, 16)
    table = {"LL [%]": limit, "PL [%]": draw.uniform(25, 35, 16).round(), "w [%]": water}
    table |= {"Dry density [Mg/m3]": weight / 9.81, "Ps [MPa]": 0.09807 * 10**logs}
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    text = report(tmp_path / "t.csv").replace("−", "-")
    design = np.column_stack([np.ones(16), limit, water, weight * 1000 / 9.81])
    side = design[0] @ np.linalg.lstsq(design, logs)[0]
    assert "`komornik1969` refitted" in answer_in(text)[0]
    written = re.search(r"```\nPs = (.*)\n```", text)[1].replace("^", "**")
    in_mpa = eval(written, {"LL": limit[0], "w": water[0], "ρd": weight[0] / 9.81})
    assert in_mpa == pytest.approx(0.09807 * 10**side, rel=1e-4)
    assert "ρd | dry density | Mg/m3" in text and "Ps | swelling pressure | MPa" in text
    assert "The sign of liquid_limit is opposite" in text
    assert (limit - table["PL [%]"]).min() < 20  # leaner than any plasticity index that a source states
    assert "known ranges" not in text


def answer_in(text):
    return [line for line in text.splitlines() if line.startswith("> ")]


def test_the_answer_is_five_lines_with_both_errors_and_the_rest_is_folded(report):
    text = report(EXAMPLES / "swelling_pressure.csv")
    use, error, interval, doubt, command, screening = answer_in(text)
    assert "Volume-change potential" in screening and "## Screening by Atterberg limits" in text
    assert "`gp_pressure`" in use and "design note, is `adejumo2012` refitted" in use
    assert "on another specimen" in error and "on a new soil" in error and "from the column Soil" in error
    assert "a median" in interval
    assert "on a new site it errs by" in doubt
    assert "swelllib predict FILE --model gp_pressure --fit results.json" in command
    assert "What tests on a new soil would buy" in text
    assert "<summary>Models not tried" in text and "<summary>Notes" in text


def test_a_further_column_is_learnt_from_named_as_text_and_checked_for_its_unit(report, cli, tmp_path):
    draw = np.random.default_rng(0)
    lime, water = draw.uniform([0, 15], [6, 25], (20, 2)).T.round(1)
    swell = 10 - lime + 0.5 * (water - 20) + draw.normal(0, 0.2, 20)  # wetter swells more: the wrong sign
    pd.DataFrame({"$x$ *lime* [kg]": lime, "w [%]": water, "Swell [%]": swell}).to_csv(
        tmp_path / "t.csv", index=False
    )
    text = report(tmp_path / "t.csv", use=["$X$ *lime* [kg]"], results_file=tmp_path / "r.json")
    assert "on water content and <span>$</span>x<span>$</span> *lime*" in answer_in(text)[0]
    assert "rises with water content in these tests, which is the wrong sign" in text
    (tmp_path / "new.csv").write_text("$x$ *lime* [kg],w [%]\n3,20\n", encoding="utf-8")
    run = cli("predict", "new.csv", "--fit", "r.json", cwd=tmp_path)
    assert float(run.stdout.splitlines()[1].split(",")[2]) == pytest.approx(7, abs=0.5)
    (tmp_path / "new.csv").write_text("$x$ *lime* [g],w [%]\n3000,20\n", encoding="utf-8")
    assert (
        "in g, and the calibration had it in kg"
        in cli("predict", "new.csv", "--fit", "r.json", cwd=tmp_path).stderr
    )


def test_a_test_with_no_group_is_named_and_the_rest_are_scored(report, tmp_path):
    table = pd.read_csv(DATA / "fondjo2021_specimens.csv").head(31)
    table = table[["liquid_limit [%]", "water_content [%]", "swelling_pressure [kPa]"]]
    table.iloc[30, 0] = np.nan
    table.to_csv(tmp_path / "t.csv", index=False)
    text = report(tmp_path / "t.csv", group="liquid_limit")
    assert "30 tests in 6 soils" in text and "is empty in row 32" in text


def test_three_sites_are_too_few_to_vouch_for_the_interval_on_a_new_one(report):
    interval = answer_in(report(EXAMPLES / "swelling_pressure.csv", group="Site"))[2]
    assert "too few sites to check" in interval and "on new sites" not in interval


@pytest.mark.parametrize("count", [4, 7])
def test_a_handful_of_tests_get_the_process_as_unproven(report, tmp_path, count):
    pd.read_csv(DATA / "buzzi2011_table3.csv")[::8].head(count).to_csv(tmp_path / "t.csv", index=False)
    use, _, interval, _, command = answer_in(report(tmp_path / "t.csv", results_file=tmp_path / "r.json"))
    assert "`gp_strain`" in use and "unproven" in use and "90 % interval" in interval
    assert "--model gp_strain --fit" in command
    assert load_model(tmp_path / "r.json").id == "gp_strain"


def test_an_equation_that_does_not_beat_the_mean_is_not_offered(report, tmp_path):
    water = np.linspace(12, 30, 25)  # a valley, which no published equation can follow
    table = pd.DataFrame({"w [%]": water, "LL [%]": 60, "Ps [kPa]": 50 + 3 * (water - 21) ** 2})
    table.to_csv(tmp_path / "t.csv", index=False)
    text = report(tmp_path / "t.csv")
    assert "`gp_pressure`" in answer_in(text)[0] and "no calibrated equation is shown" in answer_in(text)[0]
    assert "It is not for a design note" in text


def test_merged_sheets_get_a_warning_in_the_answer(report, tmp_path):
    table = appendix().iloc[:20]
    table.loc[10:, "suction [MPa]"] = np.nan
    table.to_csv(tmp_path / "t.csv", index=False)
    text = report(tmp_path / "t.csv")
    assert "a new source may do much worse: one left out errs by" in answer_in(text)[1]
    assert "fall into 2 blocks that lack different columns" in text


def test_the_main_doubt_names_what_never_varied(report, tmp_path):
    water = np.linspace(15, 28, 12)
    swell = 20 - 0.6 * water + np.random.default_rng(0).normal(0, 0.3, 12)
    table = {"LL [%]": 45, "vertical_stress [kPa]": 7, "w [%]": water, "Swell [%]": swell}
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    doubt = answer_in(report(tmp_path / "t.csv"))[3]
    assert "every test has the same liquid limit and vertical stress" in doubt


def test_a_formula_takes_a_suction_in_pf_and_a_derived_void_ratio(tmp_path):
    known = load("buzzi2010_appendix_a")
    table = {
        "Suction [pF]": np.log10(known.suction / 0.0980665),
        "Vertical stress [MPa]": known.vertical_stress / 1000,
    }
    table |= {
        "Dry density [Mg/m3]": 2.7 / (1 + known.void_ratio),
        "Gs": 2.7,
        "Swell [%]": known.swelling_strain,
    }
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    model = get("buzzi2010_1d").calibrate(known)
    formula = Formula(model, read(tmp_path / "t.csv"))
    names = {
        "ln": np.log,
        "e0": known.void_ratio,
        "s0": table["Suction [pF]"],
        "σv": known.vertical_stress / 1000,
    }
    exec(str(formula).replace("^", "**"), names)
    assert names["εsw"].tolist() == pytest.approx(model.predict(known).predicted.tolist(), abs=0.01)
    legend = formula.legend(2, 0).set_index("Symbol")
    assert "from" in legend.Is["e0"] and legend.loc["s0", ["Unit", "Row 2"]].tolist() == ["pF", "4.5"]


def test_a_density_is_not_converted_there_and_back(tmp_path):
    table = {"LL [%]": [60], "PL [%]": 25, "w [%]": 20, "Dry density [Mg/m3]": 1.5, "Ps [kPa]": 100}
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    written = str(Formula(get("adejumo2012"), read(tmp_path / "t.csv")))
    assert "+ 2.563 * ρd -" in written  # as its source prints it


def test_soils_that_are_all_non_plastic_get_a_screening(report, tmp_path):
    (tmp_path / "t.csv").write_text("Sample,LL [%],PL [%]\nA,,NP\nB,,NP\n", encoding="utf-8")
    assert "not shrinkable in 2" in answer_in(report(tmp_path / "t.csv"))[0]


def test_limits_alone_get_a_screening(report, tmp_path):
    (tmp_path / "t.csv").write_text("LL [%],PL [%]\n72,26\n35,20\n", encoding="utf-8")
    assert "high in 1" in answer_in(report(tmp_path / "t.csv"))[0]


@pytest.mark.parametrize(
    "files", [["out/report.html"], ["out/summary.csv", "x.csv"], ["x.csv", "out/x/results.json"]]
)
def test_an_input_is_never_overwritten(cli, tmp_path, files):
    (tmp_path / "out" / "x").mkdir(parents=True)
    for file in files:
        (tmp_path / file).write_bytes(b"e0\n0.5\n")
    run = cli("rerun", *files, "--out", tmp_path / "out", cwd=tmp_path)
    assert (run.returncode, "would be overwritten" in run.stderr) == (2, True)
    assert {(tmp_path / file).read_bytes() for file in files} == {b"e0\n0.5\n"}


def test_folders_differ_even_where_case_does_not_count():
    files = ["a/T.csv", "b/t.xlsx", "t-2.csv", "summary.csv.txt", "...csv"]
    assert _folders(files) == ["T", "t-2", "t-2-2", "summary.csv-2", "tests"]


@pytest.fixture
def earlier(tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    for name in (*FILES, "notes.txt"):
        (out / name).write_text("earlier", encoding="utf-8")
    return out


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_an_interrupt_leaves_earlier_results_whole_and_no_kernel(earlier):
    before = contents(earlier)
    command = [sys.executable, "-m", "swelllib", "rerun", "fondjo2021_specimens", "--out", earlier]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        while process.poll() is None and not list(earlier.glob("*/results.json")):
            time.sleep(0.02)
        kernels = process.children(recursive=True)
        process.send_signal(signal.SIGTERM)
        assert b"Traceback" not in process.communicate()[1]
    assert kernels
    assert process.returncode != 0
    assert contents(earlier) == before
    for kernel in psutil.wait_procs(kernels, timeout=10)[1]:
        with suppress(psutil.NoSuchProcess):
            assert kernel.status() == psutil.STATUS_ZOMBIE


def test_a_failed_notebook_leaves_earlier_results_whole(earlier, tmp_path):
    new, before = nbformat.v4.new_code_cell, contents(earlier)
    cells = [new("data = ''\nresults_file = ''", metadata={"tags": ["parameters"]})]
    cells.append(new("open(results_file, 'w').close()\n1 / 0"))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "t.ipynb")
    with pytest.raises(NotebookError, match="ZeroDivisionError"):
        write_report(tmp_path / "t.ipynb", tmp_path / "t.csv", earlier, {})
    assert contents(earlier) == before
    with pytest.raises(InputError, match="is a file"):
        write_report(tmp_path / "t.ipynb", tmp_path / "t.csv", earlier / "notes.txt", {})


@pytest.mark.parametrize(
    ("example", "source", "rows"),
    [
        ("oedometer_swell.xlsx", "buzzi2011_table3", "subset == 'calibration'"),
        ("new_specimens.csv", "buzzi2011_table3", "subset != 'calibration'"),
        ("oedometer_swell_suction.csv", "buzzi2010_appendix_a", None),
        ("isotropic_swell.csv", "buzzi2010_appendix_b", None),
        ("swelling_pressure.csv", "fondjo2021_specimens", None),
        ("swelling_pressure_natural.csv", "nagaraj1985_table2", None),
        ("index_tests.csv", "fondjo2021_table2", None),
    ],
)
def test_each_example_holds_its_papers_numbers(example, source, rows):
    reading, printed = read(EXAMPLES / example), load(source).query(rows) if rows else load(source)
    if example == "index_tests.csv":
        printed["water_content"] = printed.optimum_water_content
        printed["dry_unit_weight"] = printed.max_dry_unit_weight
    names = reading.columns.query("origin == 'read'")["name"].tolist()
    assert set(reading.columns.query("origin == 'kept'")["name"]) <= {"Test", "Site", "Soil", "Specimen"}
    assert len(names) >= 3
    assert reading.table[names].to_numpy() == pytest.approx(printed[names].to_numpy(), nan_ok=True)
