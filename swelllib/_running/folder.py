"""Putting a run's files in a folder that may also hold an earlier run's, and the user's own."""

import json
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from swelllib._vocabulary import DATA, DOCS, NOTEBOOKS, InputError, listed

_MANIFEST = ".swelllib.json"  # for each file, the command that wrote it and its checksum
_MOST_BYTES = 50_000_000
_RESULTS = "results.json"


@contextmanager
def staging(
    out: Path, command: str = "rerun", *, expected: Iterable[str | Path] | None = None
) -> Iterator[Path]:
    """An empty folder whose files move into `out` if the block succeeds: all of them, or none.

    They replace only what `command` wrote and nobody has changed. Anything else in the way moves to kept-N.
    A command with a whole tree of files names those that are sure to come, as `expected`. It is then refused
    if anything is in the way, before the work if possible, and its last run's other files are removed.
    """
    if expected is not None:
        if any(out.resolve().is_relative_to(sources) for sources in (NOTEBOOKS, DATA, DOCS)):
            raise InputError(f"{out} is among the sources. Choose another folder with --out.")
        _refuse(out, _in_the_way(out, command, [Path(path).as_posix() for path in expected]))
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, but --out names a folder.")
    created = not out.exists()
    # Not from `tempfile`, whose folders are private: on Windows, so is a file moved out of one.
    stage = out.absolute() / f".partial-{os.urandom(4).hex()}"
    stage.mkdir(parents=True)
    try:
        yield stage
        _publish(stage, out, command, whole=expected is not None)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        if created:
            with suppress(OSError):  # it holds results
                out.rmdir()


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
    if fit.name == _RESULTS and "format_version" in there and "models" not in there:
        for _, folder in sorted(_kept_folders(fit.parent).items(), reverse=True):
            if "models" in _json(kept := folder / fit.name):
                _note(f"{fit} now holds another command's results. Using the calibration kept in {kept}.")
                return kept
    return fit


def _publish(stage: Path, out: Path, command: str, whole: bool) -> None:
    files = sorted(path for path in stage.rglob("*") if path.is_file())
    new = {path.relative_to(stage).as_posix(): [command, _checksum(stage, path)] for path in files}
    changed = [name for name, (_, checksum) in new.items() if _checksum(out, out / name) != checksum]
    reasons, written = _in_the_way(out, command, changed), _written(out)
    replaced = {*new, _MANIFEST}
    if whole:
        _refuse(out, reasons)
        replaced |= written.keys() - _in_the_way(out, command, written)
    others = {name: record for name, record in written.items() if name not in replaced}
    (stage / _MANIFEST).write_text(json.dumps(others | new, indent=1), encoding="utf-8")

    kept = out / f"kept-{max(_kept_folders(out), default=0) + 1}"
    old = out / stage.name.replace("partial", "replaced")  # outside the stage, to outlast a failed undoing
    present = sorted(name for name in replaced if os.path.lexists(out / name))
    moves = [(out / name, (kept if name in reasons else old) / name) for name in present]
    _move(moves + [(stage / name, out / name) for name in (*new, _MANIFEST)], stage)
    shutil.rmtree(old, ignore_errors=True)

    for reason in dict.fromkeys(reasons.values()):
        paths = [str(kept / name) for name in reasons if reasons[name] == reason]
        _note(f"Kept the earlier {'files' if paths[1:] else 'file'} ({reason}) as {listed(paths)}.")
    if "models" in _json(kept / _RESULTS):
        _note(f"To use that calibration, give --fit {kept / _RESULTS}")


def _move(moves: list[tuple[Path, Path]], stage: Path) -> None:
    """Make all the moves, or undo them. No target is there when its turn comes, so nothing is overwritten."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
    except BaseException as error:
        for origin, moved in reversed(begun):
            if not os.path.lexists(origin):
                moved.replace(origin)
        if isinstance(error, OSError):
            raise InputError(
                f"{target if stage in source.parents else source} cannot be replaced ({error.strerror}), "
                "so nothing was changed. If a program has it open, close it and run the command again."
            ) from error
        raise
    finally:
        for folder in {path.parent for move in begun for path in move}:
            with suppress(OSError):  # stops at the first folder that is not empty
                os.removedirs(folder)


def _written(out: Path) -> dict[str, Any]:
    """The manifest. Up to release 1.1.0 it named no command, and reports had one of their own."""
    records = _json(out / ".swelllib-report.json") | _json(out / _MANIFEST)
    unnamed = "homework" if "key.csv" in records else "reproduce"
    return {name: [unnamed, one] if isinstance(one, str) else one for name, one in records.items()}


def _in_the_way(out: Path, command: str, names: Iterable[str]) -> dict[str, str]:
    """Those of `names` in `out` that `command` may not replace, each with the reason."""
    written, reasons = _written(out), {}
    for name in (name for name in names if os.path.lexists(out / name)):
        match written.get(name):
            case [author, str(checksum)] if checksum == _checksum(out, out / name):
                if author != command:
                    reasons[name] = f"written by `swelllib {author}`"
            case [_, _]:
                reasons[name] = "changed since the last run"
            case _:
                reasons[name] = "not known to be from this command"
    return reasons


def _refuse(out: Path, reasons: dict[str, str]) -> None:
    for name, reason in reasons.items():
        raise InputError(
            f"{out / name} ({reason}) would be overwritten. Move it, or choose another folder with --out."
        )


def _checksum(folder: Path, path: Path) -> str | None:
    """None unless `path` is an ordinary file that really lies in `folder`."""
    ordinary = path.is_file() and not path.is_symlink() and folder.resolve() in path.resolve().parents
    return sha256(path.read_bytes()).hexdigest() if ordinary else None


def _kept_folders(out: Path) -> dict[int, Path]:
    return {int(path.name[5:]): path for path in out.iterdir() if re.fullmatch(r"kept-[0-9]+", path.name)}


def _json(path: Path) -> dict[str, Any]:
    """The object in a JSON file; empty if there is none, or if the file is too large to be one of ours."""
    with suppress(OSError, ValueError, RecursionError):
        if (
            path.is_file()
            and path.stat().st_size <= _MOST_BYTES
            and isinstance(found := json.loads(path.read_bytes()), dict)
        ):
            return found
    return {}


def _note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)
