"""A report never costs the user a file."""

import json
import shutil
from pathlib import Path

import pytest

from swelllib._running.folder import FILES, find_calibration, staging


def report(out, command, run):
    found = {"format_version": 1, "run": run} | ({"models": []} if command == "rerun" else {})
    with staging(out, command) as stage:
        for name in FILES:
            (stage / name).write_text(json.dumps(found), encoding="utf-8")


def runs(out):
    """Which run each visible file is from."""
    visible = [path for path in out.rglob("[!.]*") if path.is_file()]
    return {path.relative_to(out).as_posix(): json.loads(path.read_bytes())["run"] for path in visible}


def all_from(run, folder=""):
    return {f"{folder}{name}": run for name in FILES}


def test_repeating_a_command_replaces_its_files_in_silence(tmp_path, capsys):
    for run in (1, 2, 3):
        report(tmp_path, "rerun", run)
    assert runs(tmp_path) == all_from(3)
    assert capsys.readouterr().err == ""


def test_each_edited_notebook_is_kept_and_named(tmp_path, capsys):
    report(tmp_path, "rerun", 0)
    for run in (1, 2):
        (tmp_path / "report.ipynb").write_text(f'{{"run": "edit {run}"}}', encoding="utf-8")
        report(tmp_path, "rerun", run)
        kept = tmp_path / f"kept-{run}" / "report.ipynb"
        assert f"(changed since the last run) as {kept}" in capsys.readouterr().err
    assert runs(tmp_path) == all_from(2) | {"kept-1/report.ipynb": "edit 1", "kept-2/report.ipynb": "edit 2"}


@pytest.mark.parametrize("manifest", [None, "", "[1]", '{"results.json": 3}'])
def test_files_of_unknown_origin_are_kept_once(tmp_path, capsys, manifest):
    for name in (*FILES, "notes.txt"):
        (tmp_path / name).write_text('{"run": 0}', encoding="utf-8")
    if manifest is not None:
        (tmp_path / ".swelllib-report.json").write_text(manifest, encoding="utf-8")
    report(tmp_path, "rerun", 1)
    report(tmp_path, "rerun", 2)
    assert runs(tmp_path) == all_from(2) | all_from(0, "kept-1/") | {"notes.txt": 0}
    assert capsys.readouterr().err.count("Kept") == 1


def test_the_latest_calibration_is_found_after_other_commands(tmp_path, capsys):
    fit = tmp_path / "results.json"
    for run, command in enumerate(["rerun", "discover", "rerun", "discover", "heave", "heave"]):
        report(tmp_path, command, run)
        assert (find_calibration(fit) == fit) is (command == "rerun")
    assert json.loads(find_calibration(fit).read_bytes())["run"] == 2
    assert set(runs(tmp_path).values()) == {0, 1, 2, 3, 5}
    said = capsys.readouterr().err
    assert "(written by `swelllib rerun`)" in said
    assert f"--fit {tmp_path / 'kept-3' / 'results.json'}" in said


def test_an_older_calibration_never_stands_in_for_a_damaged_one(tmp_path):
    report(tmp_path, "rerun", 0)
    report(tmp_path, "discover", 1)
    (tmp_path / "results.json").write_text("{", encoding="utf-8")
    assert find_calibration(tmp_path / "results.json") == tmp_path / "results.json"


def test_a_summary_and_a_report_share_a_folder(tmp_path):
    def summary(run):
        with staging(tmp_path) as stage:
            (stage / "summary.csv").write_text(f'{{"run": {run}}}', encoding="utf-8")

    (tmp_path / "summary.csv").write_text('{"run": "mine"}', encoding="utf-8")
    for run in (1, 2):
        summary(run)
        report(tmp_path, "rerun", run)
    assert runs(tmp_path) == all_from(2) | {"summary.csv": 2, "kept-1/summary.csv": "mine"}


def test_a_link_is_not_written_through_and_a_moved_folder_is_still_known(tmp_path):
    report(tmp_path / "old", "rerun", 0)
    out = shutil.move(tmp_path / "old", tmp_path / "new")
    (out / "report.html").rename(tmp_path / "elsewhere.html")
    (out / "report.html").symlink_to(tmp_path / "elsewhere.html")
    report(out, "rerun", 1)
    assert runs(out) == all_from(1) | {"kept-1/report.html": 0}


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize("move", range(1, 8))
def test_an_interrupt_at_any_move_loses_nothing_and_mixes_nothing(tmp_path, monkeypatch, move, before):
    report(tmp_path, "rerun", 0)
    replace, calls = Path.replace, []

    def interrupted(path, target):
        calls.append(path)
        if len(calls) != move or not before:
            replace(path, target)
        if len(calls) == move:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        report(tmp_path, "discover", 1)
    assert runs(tmp_path) == all_from(1) | all_from(0, "kept-1/")
