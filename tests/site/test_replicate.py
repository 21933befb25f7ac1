"""`swelllib reproduce --data`, on a table that obeys a paper's law and on the same table shuffled."""

import re

import numpy as np
import pandas as pd
import pytest

OPTIONS = ("--column", "Rise=swelling_strain [%]")
NAME = "my <i>tests & {x}.csv"


def planted(shuffled):
    """Buzzi's 2011 law with coefficients of our own. Row 5 of the file is a test under no load."""
    random = np.random.default_rng(0)
    water, weight, stress = random.uniform([12, 13, 5], [26, 17, 200], (40, 3)).T
    strain = 2.5 * np.log(weight / stress / (water / 100) ** 3) + random.normal(0, 0.4, 40)
    stress[3] = 0
    columns = ["water_content [%]", "dry_unit_weight [kN/m3]", "vertical_stress [kPa]", "Rise"]
    values = [water, weight, stress, random.permutation(strain) if shuffled else strain]
    return pd.DataFrame(dict(zip(columns, values, strict=True))).round(2)


@pytest.fixture(scope="module")
def replicated(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("replicate")
    planted(shuffled=False).to_csv(folder / NAME, index=False)
    result = cli("reproduce", "buzzi2011", "nagaraj1985", "--data", NAME, *OPTIONS, cwd=folder)
    assert (result.returncode, "WARNING" in result.stderr) == (0, False), result.stderr
    return folder / "replication"


def test_a_planted_law_holds_and_the_rest_say_why_they_are_not_judged(replicated):
    table = pd.read_csv(replicated / "replication.csv")
    assert list(table) == ["paper", "conclusion", "status", "evidence", "notebook"]
    buzzi, nagaraj = (table[table.paper == paper] for paper in ("buzzi2011", "nagaraj1985"))
    assert list(buzzi.status[:2]) == ["holds", "holds"]
    assert buzzi.evidence.str.startswith("Does not apply").any()
    assert set(nagaraj.status) == {"untestable"} and "no column for" in nagaraj.evidence.iloc[0]


def test_the_same_table_shuffled_fails(cli, tmp_path):
    planted(shuffled=True).to_csv(tmp_path / NAME, index=False)
    result = cli("reproduce", "buzzi2011", "--data", NAME, *OPTIONS, "--out", "build/site", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert list(pd.read_csv(tmp_path / "build/site/replication.csv").status[:2]) == ["fails", "fails"]


def test_the_front_page_leads_with_both_statuses_and_pairs_the_figures(replicated):
    front = (replicated / "index.html").read_text(encoding="utf-8").partition("<article")[2]
    order = ["On the paper's tests", "On your tests", r"\.paper\.png", "notebooks need", "What was read"]
    assert re.search(".*".join(order), front, re.DOTALL)
    assert "my &lt;i&gt;tests &amp; {x}.csv" in front and "<i>tests" not in front
    for image in re.findall(r'<img src="([^"]+)"', front):
        assert (replicated / image).read_bytes().startswith(b"\x89PNG")


def test_a_row_that_cannot_be_used_is_named_and_no_notebook_keeps_the_papers_outputs(replicated):
    assert "Left out row 5" in (replicated / "notebooks/buzzi2011/fig04_prediction.html").read_text("utf-8")
    for notebook in (replicated / "notebooks").rglob("*.ipynb"):
        assert "injected-parameters" in notebook.read_text(encoding="utf-8")
        assert str(replicated.parent) not in notebook.read_text(encoding="utf-8")


def test_the_users_file_is_kept_and_a_changed_result_is_not_overwritten(cli, replicated):
    assert (replicated / "table" / NAME).read_bytes() == (replicated.parent / NAME).read_bytes()
    (replicated / "notebooks/buzzi2011/conclusions.toml").write_bytes(b"mine")
    result = cli("reproduce", "buzzi2011", "--data", NAME, *OPTIONS, cwd=replicated.parent)
    assert result.returncode == 2 and "would be overwritten" in result.stderr
    assert (replicated / "notebooks/buzzi2011/conclusions.toml").read_bytes() == b"mine"
