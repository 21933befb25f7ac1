"""Run a template notebook on a user's file, and put the report in a folder."""

import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from swelllib._running.page import page
from swelllib._running.template import run_template
from swelllib._vocabulary import InputError, listed

FILES = ("results.json", "report.ipynb", "report.html")
_MANIFEST = ".swelllib-report.json"  # for each file, the command that wrote it and its checksum


def write_report(template: Path, data: Path, out: Path, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Run `template` on `data`, put `FILES` in the folder `out`, and return the contents of results.json.

    The template has the parameters `data` and `results_file`, and saves its results in the latter.
    A run that fails or is interrupted leaves `out` as it was.
    """
    protect([data], [out / name for name in FILES])
    with staging(out, template.stem) as stage:
        given = {**parameters, "data": data, "results_file": "results.json"}
        notebook = run_template(template, stage / "report.ipynb", given)
        (stage / "report.html").write_text(page(notebook, data.name), "utf-8", "backslashreplace")
        return json.loads((stage / "results.json").read_text(encoding="utf-8"))


def protect(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Refuse to go on if one of the `outputs` is one of the `inputs` under any name, or is a folder."""
    existing = [path for path in inputs if path.exists()]
    for output in outputs:
        if output.is_dir():
            raise InputError(f"{output} is a folder, so it cannot be written. Choose another --out.")
        if output.exists() and any(map(output.samefile, existing)):
            raise InputError(f"{output} is an input and would be overwritten. Choose another --out.")


def find_calibration(fit: Path) -> Path:
    """`fit`; or, if another command's results have taken its place, where that calibration was kept."""
    there = _json(fit)
    if fit.name == FILES[0] and "format_version" in there and "models" not in there:
        for _, folder in sorted(_kept_folders(fit.parent).items(), reverse=True):
            if "models" in _json(kept := folder / fit.name):
                _note(f"{fit} now holds another command's results. Using the calibration kept in {kept}.")
                return kept
    return fit


@contextmanager
def staging(out: Path, command: str = "rerun") -> Iterator[Path]:
    """An empty folder whose files move into `out` if the block succeeds: all of them, or none.

    They replace only what `command` wrote and nobody has changed. Anything else in the way is moved aside.
    """
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, but --out names a folder.")
    created = not out.exists()
    out.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=out, ignore_cleanup_errors=True) as name:
            yield Path(name)
            _publish(Path(name), out, command)
    finally:
        if created:
            with suppress(OSError):  # it holds results
                out.rmdir()


def _publish(stage: Path, out: Path, command: str) -> None:
    written = _json(out / _MANIFEST)
    new = {path.name: [command, _checksum(path)] for path in sorted(stage.iterdir()) if path.is_file()}
    reasons = {
        name: reason
        for name, (_, checksum) in new.items()
        if (reason := _reason_to_keep(out / name, written.get(name), command, checksum))
    }
    aside = out / f"kept-{max(_kept_folders(out), default=0) + 1}"
    (stage / _MANIFEST).write_text(json.dumps(written | new), encoding="utf-8")
    moves = [(out / name, aside / name) for name in reasons]
    moves += [(stage / name, out / name) for name in (*new, _MANIFEST)]
    try:
        _move(moves)
    except KeyboardInterrupt:  # stopping halfway would mix two runs
        _move(moves)
        raise
    finally:
        for reason in dict.fromkeys(reasons.values()):
            if kept := [str(aside / n) for n in reasons if reasons[n] == reason and (aside / n).exists()]:
                _note(f"Kept the earlier {'files' if kept[1:] else 'file'} ({reason}) as {listed(kept)}.")
        if "models" in _json(aside / FILES[0]):
            _note(f"To use that calibration, give --fit {aside / FILES[0]}")


def _reason_to_keep(path: Path, record: object, command: str, replacement: str) -> str:
    if not os.path.lexists(path):
        return ""
    checksum = _checksum(path) if path.is_file() and not path.is_symlink() else None
    match record:
        case _ if checksum == replacement:
            return ""
        case [author, recorded] if recorded == checksum:
            return "" if author == command else f"written by `swelllib {author}`"
        case [_, _]:
            return "changed since the last run"
    return "not known to be from this command"


def _move(moves: list[tuple[Path, Path]]) -> None:
    """Make the moves in order, and strike each off, so that an interrupted call can be repeated."""
    while moves:
        source, target = moves[0]
        if os.path.lexists(source):
            target.parent.mkdir(exist_ok=True)
            source.replace(target)
        del moves[0]


def _kept_folders(out: Path) -> dict[int, Path]:
    return {int(path.name[5:]): path for path in out.iterdir() if re.fullmatch(r"kept-[0-9]+", path.name)}


def _checksum(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


def _json(path: Path) -> dict[str, Any]:
    """The object in a JSON file; empty if there is none."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(found := json.loads(path.read_bytes()), dict):
            return found
    return {}


def _note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)
