"""The former name of `staging`, until its users have moved."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from pathlib import Path

from swelllib._running.folder import staging


def replacing(out: Path, expected: Collection[Path]) -> AbstractContextManager[Path]:
    return staging(out, "homework" if Path("key.csv") in expected else "reproduce", expected=expected)
