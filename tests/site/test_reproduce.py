"""`swelllib reproduce` and `swelllib copy`, on temporary copies of the project."""

import csv
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import swelllib
from swelllib import InputError
from swelllib._running import NotebookError, collection, execute, staging
from swelllib._vocabulary import DATA, NOTEBOOKS

PAPER = r"""# Smith (2030): does clay swell?

See [the figure](fig01_line.ipynb), [a lesson](../lessons/one.ipynb), [the guide](../../docs/guide.md#units),
[the data](../../data/README.md) and [the licence](../../LICENSE).
"""
CONCLUSIONS = """[[conclusion]]
says = "The line is <straight>"
evidence = "The slope is {slope:.1f}, and the fit's R2 is {r2:.2f}."
rows.r2 = "Fig. 1: R2"
rows.slope = "Eq. 10: =slope <b>"
"""
CLAIMS = r"""
from swelllib.claims import Ledger
from swelllib.prose import say
ledger = Ledger("smith2030")
ledger.conclusions()
ledger.covers("derived", "Eq. 10", "Eq. 2")
ledger.claim("Eq. 10", "=slope <b>", "-2.0", -2.04)
ledger.claim("Eq. 2", "intercept", "1.00", 3.0, expect="differs", note="@ a misprint", kind="arithmetic")
ledger.show()
say("Since $x^2$, see [it](fig01_line.ipynb).\n\n| head |\n| --- |\n| body |")
"""
FIGURE = """# Draw {it} <b>
from swelllib import plots
from swelllib.claims import Ledger
ledger = Ledger("smith2030")
ledger.both(lambda fix: ledger.claim("Fig. 1", "R2", "0.9", 0.9 if fix else 0.5, expect="differs", note="x"))
ledger.show()
figure, axes = plots.panels()
plots.show(figure, "fig01", "**Fig. 1.** A line, $y = x$.", stand_in="simulated", headline="It is <bent>.")
"""


def make_project(folder, notebooks):
    """A copy of the package, with a collection of its own. Returns the environment that selects it."""
    shutil.copytree(Path(swelllib.__file__).parent, folder / "swelllib")
    pages = {"docs/guide.md": "# Guide\n\n## Units\n\nUse --out.", "data/README.md": "# The data"}
    if "smith2030/paper.ipynb" in notebooks:
        pages["notebooks/smith2030/conclusions.toml"] = CONCLUSIONS
    for name, content in (pages | {f"notebooks/{name}": cells for name, cells in notebooks.items()}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = content if name in pages else nbformat.writes(new_notebook(cells=content))
        (folder / name).write_text(text, encoding="utf-8")
    return os.environ | {"PYTHONPATH": str(folder)}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in collection.files(folder)}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def broken_links(site):
    """Links and assets that point to no file, and assets that would come from the network."""
    broken = []
    for page in site.rglob("*.html"):
        for tag, url in re.findall(r'<(\w+)[^<>]* (?:href|src)="([^"#?]+)', page.read_text(encoding="utf-8")):
            if (tag != "a") if ":" in url else not (page.parent / unquote(url)).exists():
                broken.append((page.name, url))
    return broken


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder, solution = tmp_path_factory.mktemp("pro {j} é"), {"tags": ["solution"]}
    environment = make_project(
        folder,
        {
            "smith2030/paper.ipynb": [new_markdown_cell(PAPER), new_code_cell(CLAIMS)],
            "smith2030/fig01_line.ipynb": [
                new_markdown_cell("# Fig. 1: a line"),
                new_code_cell(FIGURE, metadata={"tags": ["hide-input"]}),
            ],
            "broken/sum.ipynb": [new_markdown_cell("# A sum"), new_code_cell("raise KeyError('[red]<i>')")],
            "lessons/one.ipynb": [
                new_markdown_cell("# Lesson"),
                new_code_cell("answer = None"),
                new_code_cell("answer = 42", metadata=solution),
                new_markdown_cell("Because six sevens.", metadata=solution),
            ],
        },
    )
    return folder, environment


@pytest.fixture(scope="module")
def whole(project, cli, tmp_path_factory):
    """A run of the whole small collection, in which one notebook fails."""
    (folder, environment), out = project, tmp_path_factory.mktemp("o") / "out {0} é"
    before = contents(folder)
    result = cli("reproduce", "--out", out, "--jobs", 2, env=environment, cwd=out.parent)
    assert contents(folder) == before
    return result, out


def page(whole, name):
    return (whole[1] / name).read_text(encoding="utf-8")


def test_failed_notebook_is_named_and_the_rest_still_run(whole):
    result, out = whole
    assert result.returncode == 1
    assert "broken/sum.ipynb failed in cell 2: KeyError: '[red]<i>'" in result.stderr
    assert "Traceback" not in result.stderr
    assert "WARNING" not in result.stderr
    assert "Notebooks run: 3 of 4" in result.stdout
    assert str(out / "index.html") in result.stdout
    assert "broken/sum.ipynb</a>, cell 2: KeyError: &#39;[red]&lt;i&gt;" in page(whole, "index.html")


def test_tables_are_in_reading_order_and_safe_in_a_spreadsheet(whole):
    notebook = "smith2030/paper.ipynb"
    assert [row[:8] for row in rows(whole[1] / "claims.csv")] == [
        ["paper", "item", "quantity", "published", "computed", "verdict", "note", "notebook"],
        ["smith2030", "Eq. 2", "intercept", "1.00", "3.0000", "differs", "'@ a misprint", notebook],
        ["smith2030", "Eq. 10", "'=slope <b>", "-2.0", "-2.040", "reproduced", "", notebook],
        ["smith2030", "Fig. 1", "R2", "0.9", "0.500", "differs", "x", "smith2030/fig01_line.ipynb"],
    ]
    assert [row[8:] for row in rows(whole[1] / "claims.csv")] == [
        ["kind", "computed_corrected", "verdict_corrected"],
        ["arithmetic", "", ""],
        ["result", "", ""],
        ["result", "0.900", "reproduced"],
    ]
    assert rows(whole[1] / "coverage.csv") == [
        ["paper", "item", "notebook", "basis"],
        ["smith2030", "Eq. 2", notebook, "derived"],
        ["smith2030", "Eq. 10", notebook, "derived"],
    ]


def test_conclusions_are_judged_from_this_run_and_lead_the_papers_notebook(whole):
    evidence = "The slope is -2.0, and the fit's R2 is 0.50."
    assert rows(whole[1] / "conclusions.csv") == [
        ["paper", "conclusion", "status", "evidence", "notebook", "agree", "differ", "unchecked", "firm"],
        [
            "smith2030",
            "The line is <straight>",
            "partly",
            f"{evidence} Status with the errata: holds.",
            "smith2030/fig01_line.ipynb",
            *("1", "1", "0", "yes"),
        ],
    ]
    assert re.search("partly +The line is <straight>", whole[0].stdout)
    # The sources store no outputs, so these can come only from the run.
    first = nbformat.read(whole[1] / "notebooks/smith2030/paper.ipynb", 4).cells[1].outputs[0]
    shown = first.data["text/markdown"].replace("\N{NO-BREAK SPACE}", " ")
    assert f"**partly** (holds with errata)<br><sub>1 agrees, 1 differs; firm</sub> | {evidence}" in shown
    assert "<strong>partly</strong>" in page(whole, "notebooks/smith2030/paper.html")


def test_a_conclusion_whose_notebook_fails_is_not_judged(cli, tmp_path):
    paper = [new_markdown_cell(PAPER), new_code_cell(CLAIMS)]
    failing = [new_markdown_cell("# Fig. 1"), new_code_cell(FIGURE + "1 / 0")]
    notebooks = {"smith2030/paper.ipynb": paper, "smith2030/fig01_line.ipynb": failing}
    result = cli("reproduce", "--out", "out", env=make_project(tmp_path, notebooks), cwd=tmp_path)
    assert result.returncode == 1
    assert "is not judged: the ledger has no row 'Fig. 1: R2'" in result.stderr
    assert len(rows(tmp_path / "out/conclusions.csv")) == 1


def test_front_page_has_the_conclusions_and_gallery_of_a_paper_it_never_heard_of(whole):
    front = page(whole, "index.html")
    in_order = ("The line is &lt;straight&gt;", "It is &lt;bent&gt;.", ">Lesson<", ">Guide<", ">stand-in<")
    assert re.search(".*".join(("<article", *in_order, "</article>")), front, re.DOTALL)
    assert "fig01_line.html#figure-fig01" in front
    assert "Code · Draw it &lt;b&gt;" in page(whole, "notebooks/smith2030/fig01_line.html")
    assert "<summary>Arithmetic: 1 differs</summary>" in page(whole, "claims.html")
    assert 'id="figure-fig01"' in page(whole, "notebooks/smith2030/fig01_line.html")
    assert (whole[1] / "figures/smith2030/fig01.pdf").read_bytes().startswith(b"%PDF")
    assert "<td>=slope &lt;b&gt;</td>" in page(whole, "claims.html")


def test_notebook_pages_render_links_mathematics_tables_and_solutions(whole):
    paper = page(whole, "notebooks/smith2030/paper.html").partition("<article")[2]
    for text in (
        "../lessons/one.html",
        "../../docs/guide.html#units",
        "../../data/README.html",
        "paper.ipynb",
    ):
        assert f'href="{text}"' in paper
    assert r"\(x^2\)" in paper
    assert "<td><p>body</p></td>" in paper
    assert page(whole, "notebooks/lessons/one.html").partition("<article")[2].count("<details") == 2
    assert "--out" in page(whole, "docs/guide.html")
    assert "misprint" in page(whole, "searchindex.js")


def test_site_needs_no_network_and_has_no_broken_link(whole):
    assert "tex-svg-full.js" in page(whole, "notebooks/smith2030/paper.html")
    assert broken_links(whole[1]) == []


def test_second_run_removes_what_is_stale_and_keeps_the_users_files(whole, project, cli, tmp_path):
    out = shutil.copytree(whole[1], tmp_path / "out")
    mine = out / "notebooks" / "broken" / "mine.txt"
    mine.write_text("mine", encoding="utf-8")
    result = cli("reproduce", "smith2030", "--out", out, env=project[1], cwd=tmp_path)
    assert result.returncode == 0
    assert "WARNING" not in result.stderr
    assert list(mine.parent.iterdir()) == [mine]
    assert not (out / "notebooks" / "lessons").exists()
    assert rows(out / "conclusions.csv") == rows(whole[1] / "conclusions.csv")
    assert "Only some folders were run" in (out / "index.html").read_text(encoding="utf-8")
    assert broken_links(out) == []


@pytest.mark.parametrize("ours_once", [False, True])
def test_users_file_is_never_overwritten(tmp_path, ours_once):
    if ours_once:
        with staging(tmp_path, "reproduce", expected=[]) as workspace:
            (workspace / "claims.csv").write_bytes(b"ours")
    (tmp_path / "claims.csv").write_bytes(b"mine")
    with (
        pytest.raises(InputError, match="would be overwritten"),
        staging(tmp_path, "reproduce", expected=[]) as workspace,
    ):
        (workspace / "claims.csv").write_bytes(b"new")
    assert contents(tmp_path) == {"claims.csv": b"mine"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["[bold]smith"], "named '[bold]smith'. Choose from: broken, lessons, smith2030."),
        (["--out", "."], "would be overwritten"),
        (["--out", "notebooks/site"], "among the sources"),
        (["--out", "docs/guide.md"], "among the sources"),
        (["--out", "swelllib/__init__.py"], "is a file"),
        (["--out", "swelllib/__init__.py/site"], "__init__.py"),
        (["--jobs", "0"], "--jobs"),
        (["--set", "suction=1 kPa"], "give one with --data"),
        (["lessons", "--data", "tests.csv"], "'lessons' is none. Choose from: smith2030."),
        (["--data", "absent.csv"], "absent.csv"),
        (["--timeout", "nan"], "--timeout"),
    ],
)
def test_bad_options_exit_2(project, cli, arguments, message):
    result = cli("reproduce", *arguments, env=project[1], cwd=project[0])
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_interrupt_leaves_no_kernel_and_the_earlier_result_whole(whole, tmp_path, has_ended, name):
    marks = tmp_path / "marks"
    marks.mkdir()
    code = (
        f"import os, pathlib, time; pathlib.Path({str(marks)!r}, str(os.getpid())).touch(); time.sleep(600)"
    )
    environment = make_project(tmp_path / "project", {f"slow/{n}.ipynb": [new_code_cell(code)] for n in "ab"})
    out = shutil.copytree(whole[1], tmp_path / "out")
    with subprocess.Popen(
        [sys.executable, "-m", "swelllib", "reproduce", "--out", out, "--jobs", "1"],
        env=environment | {"TMPDIR": str(tmp_path)},
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(
            getattr(signal, name.replace("KILL", "INT")), signal.SIG_DFL
        ),  # may be ignored
    ) as process:
        while process.poll() is None and not any(marks.iterdir()):
            time.sleep(0.1)
        process.send_signal(getattr(signal, name))
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == (-signal.SIGKILL if name == "SIGKILL" else 130)
    assert "Traceback" not in errors
    assert [has_ended(int(mark.name)) for mark in marks.iterdir()] == [True]
    assert contents(out) == contents(whole[1])


def test_changed_value_in_a_shipped_table_fails_a_notebooks_check(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", make_project(tmp_path, {})["PYTHONPATH"])
    table = shutil.copytree(DATA, tmp_path / "data", dirs_exist_ok=True) / "buzzi2010_appendix_b.csv"
    source, output = NOTEBOOKS / "buzzi2010/paper.ipynb", tmp_path / "out/paper.ipynb"
    execute(source, output)

    tests = pd.read_csv(table)
    tests.loc[0, "volumetric_strain [%]"] += 2
    tests.to_csv(table, index=False)
    with pytest.raises(NotebookError, match=r"(?s)A verdict has changed.*Eq\. 9.*expected reproduced"):
        execute(source, output)


def test_copy_is_exact_and_never_overwrites(project, cli, tmp_path):
    folder, environment = project
    target = tmp_path / "my {course} é"
    assert cli("copy", target, env=environment, cwd=tmp_path).returncode == 0
    expected = {name: data for name, data in contents(folder).items() if not name.startswith("swelllib/")}
    assert contents(target) == expected

    shutil.rmtree(target / "notebooks")
    (target / "docs/guide.md").write_bytes(b"mine")
    before = contents(target)
    result = cli("copy", target, env=environment, cwd=tmp_path)
    assert (result.returncode, contents(target)) == (2, before)
    assert "already exists" in result.stderr


def test_students_copy_has_no_solutions(project, cli, tmp_path):
    assert cli("copy", "course", "--student", env=project[1], cwd=tmp_path).returncode == 0
    lesson = nbformat.read(tmp_path / "course/notebooks/lessons/one.ipynb", 4)
    assert [cell.source for cell in lesson.cells] == ["# Lesson", "answer = None"]


def test_students_copy_has_none_of_the_lecturers_answers(tmp_path):
    collection.copy(tmp_path / "lecturer")
    collection.copy(tmp_path / "student", student=True)
    assert "closing questions" in (tmp_path / "lecturer/docs/teaching.md").read_text(encoding="utf-8")
    assert "closing questions" not in (tmp_path / "student/docs/teaching.md").read_text(encoding="utf-8")
