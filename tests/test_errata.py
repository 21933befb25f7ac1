"""The suspected misprints: each is a hypothesis, and changes only its own cell, only on request."""

import shutil

import pandas as pd
import pytest

from swelllib import InputError, errata, load
from swelllib._vocabulary import DATA, NOTEBOOKS

ERRATA = errata.listed()
TABLES = sorted(set(ERRATA.table) - {""})


def test_each_is_a_hypothesis_with_evidence_about_a_paper_of_the_collection():
    assert set(ERRATA.status) == {"hypothesis"}
    assert (ERRATA.evidence.str.len() > 20).all()
    assert (ERRATA.printed != ERRATA.corrected).all()
    assert all((NOTEBOOKS / paper / "paper.ipynb").exists() for paper in ERRATA.paper)


@pytest.mark.parametrize("name", TABLES)
def test_as_printed_is_the_default_and_only_the_listed_rows_change(name):
    printed, amended = load(name), errata.load(name, corrected=True)
    pd.testing.assert_frame_equal(errata.load(name), printed)
    changed = printed.reindex(amended.index).compare(amended).index + 1
    assert set(changed) == set(ERRATA.query("table == @name").row.astype(int))


def test_the_lost_digit_is_restored_in_the_lightly_loaded_test():
    tests = errata.load("buzzi2010_appendix_a", corrected=True).query(
        "void_ratio == 0.77 and suction == 1400"
    )
    assert dict(zip(tests.vertical_stress, tests.swelling_strain, strict=True)) == {1: 16.42, 20: 6.42}


def test_a_lost_row_returns_only_with_the_values_that_it_has():
    assert len(errata.load("nagaraj1985_table1", ["rho"], corrected=True)) == 13
    assert len(errata.load("nagaraj1985_table1", ["swollen_void_ratio"], corrected=True)) == 12


def test_a_users_file_is_never_amended(tmp_path):
    own = shutil.copy(DATA / "buzzi2010_appendix_a.csv", tmp_path)
    pd.testing.assert_frame_equal(errata.load(own, corrected=True), load(own))


def test_an_erratum_that_no_longer_fits_its_cell_is_refused(tmp_path, monkeypatch):
    ERRATA.assign(row="1").to_csv(tmp_path / "errata.csv", index=False)
    monkeypatch.setattr(errata, "_FILE", tmp_path / "errata.csv")
    with pytest.raises(InputError, match="has no '6.42' in row 1 "):
        errata.load("buzzi2010_appendix_a", corrected=True)


def test_an_unknown_erratum_lists_the_choices():
    with pytest.raises(InputError, match="buzzi2010_lost_digit"):
        errata.value("digit", True)
    with pytest.raises(InputError, match="has 6 values"):
        errata.value("nagaraj1985_lost_row", True)


def test_the_amended_table_also_leaves_out_what_is_not_positive(capsys):
    printed = load("buzzi2010_appendix_a")
    amended = errata.load("buzzi2010_appendix_a", positive=["swelling_strain"], corrected=True)
    assert len(amended) == (printed.swelling_strain > 0).sum() < len(printed)
    assert capsys.readouterr().out.count("Left out") == 1


def test_the_reader_is_told_of_a_misprint(shown):
    errata.show("buzzi2010_lost_digit")
    assert "printed as 6.42, but may be 16.42" in shown.text
