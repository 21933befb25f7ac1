"""Replacing an earlier result in a folder that may also hold a user's own files."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from swelllib._vocabulary import DATA, DOCS, NOTEBOOKS, InputError

_MANIFEST = ".swelllib.json"  # the checksum of each file that the last run wrote


def _checksum(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


def _replaceable(out: Path, wanted: Iterable[Path]) -> set[Path]:
    """The files of the last run that nobody has changed since. Refuses if any other file is in the way."""
    try:
        written = dict(json.loads((out / _MANIFEST).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        written = {}
    present = {out / name: checksum for name, checksum in written.items() if (out / name).is_file()}
    ours = {path for path in present if out in path.resolve().parents and _checksum(path) == present[path]}
    for path in wanted:
        if os.path.lexists(out / path) and out / path not in ours:
            raise InputError(
                f"{out / path} was not written by an earlier run, or has been changed since, "
                "and would be overwritten. Move it, or choose another folder with --out."
            )
    return ours


@contextmanager
def replacing(out: Path, expected: Iterable[Path]) -> Iterator[Path]:
    """An empty folder whose files, if the block completes, replace all that the last run wrote in `out`.

    `expected` names files that are sure to be written, so that a clash is reported before the work.
    """
    out = out.resolve()
    if any(out.is_relative_to(sources) for sources in (NOTEBOOKS, DATA, DOCS)):
        raise InputError(f"{out} is among the sources. Choose another folder with --out.")
    if out.is_file():
        raise InputError(f"{out} is a file; --out takes a folder.")
    _replaceable(out, expected)
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=out, ignore_cleanup_errors=True) as name:
        partial = Path(name)
        yield partial
        new = [path.relative_to(partial) for path in partial.rglob("*") if path.is_file()]
        checksums = {path.as_posix(): _checksum(partial / path) for path in new}
        for stale in _replaceable(out, new):
            stale.unlink()
            with suppress(OSError):  # stops at the first folder that is not empty
                os.removedirs(stale.parent)
        (out / _MANIFEST).write_text(json.dumps(checksums, indent=0, sort_keys=True), encoding="utf-8")
        for path in new:
            (out / path).parent.mkdir(parents=True, exist_ok=True)
            (partial / path).replace(out / path)
