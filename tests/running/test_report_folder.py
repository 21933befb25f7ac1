"""A run never costs the user a file."""

import json
import os
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from swelllib import InputError
from swelllib._running import FILES, find_calibration, staging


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


def test_a_huge_file_given_as_a_calibration_is_not_read(tmp_path, monkeypatch):
    with (fit := tmp_path / "results.json").open("wb") as file:
        file.truncate(150_000_000)
    monkeypatch.setattr(Path, "read_bytes", lambda _: pytest.fail("read whole"))
    assert find_calibration(fit) == fit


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


def homework(out, run, students="ab"):
    names = ["key.csv", *(f"sheets/{student}.ipynb" for student in students)]
    with staging(out, "homework", expected=names) as stage:
        (stage / "sheets").mkdir()
        for name in names:
            (stage / name).write_text(json.dumps({"run": run}), encoding="utf-8")


def everything(out):
    return {path: path.is_file() and path.read_bytes() for path in out.rglob("*")}


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize("move", range(1, 9))
@pytest.mark.parametrize(
    "second", [lambda out: report(out, "discover", 1), lambda out: homework(out, 1, "bc")]
)
def test_an_interrupt_at_any_move_leaves_the_folder_as_it_was(tmp_path, monkeypatch, second, move, before):
    report(tmp_path, "rerun", 0)
    homework(tmp_path, 0)
    replace, calls, earlier = Path.replace, [], everything(tmp_path)

    def interrupted(path, target):
        calls.append(path)
        if len(calls) != move or not before:
            replace(path, target)
        if len(calls) == move:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        second(tmp_path)
    assert everything(tmp_path) == earlier


@pytest.mark.parametrize("locked", ["key.csv", "sheets/a.ipynb", "sheets/b.ipynb", "results.json"])
def test_a_locked_file_is_named_and_nothing_is_lost(tmp_path, monkeypatch, locked):
    report(tmp_path, "rerun", 0)
    homework(tmp_path, 0)
    replace, earlier = os.replace, everything(tmp_path)

    def as_on_windows(source, target):
        if tmp_path / locked in (Path(source), Path(target)):
            raise PermissionError(13, "Used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(InputError, match=f"{Path(locked).name} cannot be replaced .Used by another process"):
        report(tmp_path, "rerun", 1) if locked in FILES else homework(tmp_path, 1, "bc")
    assert everything(tmp_path) == earlier


def test_a_tree_replaces_its_own_last_run_and_no_other_commands(tmp_path):
    homework(tmp_path, 0, "abc")
    report(tmp_path, "rerun", 1)
    with staging(tmp_path, "reproduce", expected=[]) as stage:
        (stage / "index.html").write_text('{"run": 2}', encoding="utf-8")
    (tmp_path / "sheets" / "c.ipynb").write_text('{"run": "edited"}', encoding="utf-8")
    homework(tmp_path, 3, "b")
    ours = {"key.csv": 3, "sheets/b.ipynb": 3, "sheets/c.ipynb": "edited"}
    assert runs(tmp_path) == all_from(1) | {"index.html": 2} | ours
    with pytest.raises(InputError, match="c.ipynb .* would be overwritten"):
        homework(tmp_path, 4, "c")
    assert [path.name for path in tmp_path.glob(".*")] == [".swelllib.json"]


def test_folders_written_by_the_releases_are_known(tmp_path, capsys):
    content = b'{"run": 0}'
    checksum, sheets = sha256(content).hexdigest(), ["key.csv", "sheets/z.ipynb"]
    (tmp_path / "sheets").mkdir()
    for name in (*FILES, *sheets):
        (tmp_path / name).write_bytes(content)
    (tmp_path / ".swelllib.json").write_text(json.dumps(dict.fromkeys(sheets, checksum)))
    (tmp_path / ".swelllib-report.json").write_text(json.dumps(dict.fromkeys(FILES, ["rerun", checksum])))
    report(tmp_path, "rerun", 1)
    homework(tmp_path, 2, "a")
    assert runs(tmp_path) == all_from(1) | {"key.csv": 2, "sheets/a.ipynb": 2}
    assert capsys.readouterr().err == ""


def test_a_folder_is_not_left_behind_by_a_run_that_fails(tmp_path):
    with pytest.raises(ZeroDivisionError), staging(tmp_path / "out"):
        raise ZeroDivisionError
    assert everything(tmp_path) == {}


@pytest.mark.skipif(os.name == "nt", reason="reads POSIX permissions")
def test_outputs_and_the_folder_they_are_made_in_have_ordinary_permissions(tmp_path):
    out, mask = tmp_path / "out", os.umask(0o002)
    try:
        homework(out, 0)
        with staging(out) as stage:  # on Windows, a file takes its permissions from this folder
            modes = {(path.is_dir(), path.stat().st_mode & 0o777) for path in (out, stage, *out.rglob("*"))}
    finally:
        os.umask(mask)
    assert modes == {(True, 0o775), (False, 0o664)}
