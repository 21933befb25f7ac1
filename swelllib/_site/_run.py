"""What a site is built from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from swelllib._running import NotebookError
from swelllib.claims import Conclusion, Findings
from swelllib.reading import Reading


@dataclass(frozen=True)
class Replication:
    """The user's table as it was read, and as the notebooks got it: `table`, relative to the site."""

    reading: Reading
    table: Path
    options: str
    refusals: Mapping[Path, str]
    """What each notebook that the table cannot serve needs."""
    originals: Findings
    """What the notebooks found on the papers' own tables."""


@dataclass(frozen=True)
class Run:
    """A run of the collection, or with `partial` of some folders; on the papers' tables, or on another."""

    findings: Findings
    conclusions: Sequence[Conclusion]
    failures: Mapping[Path, NotebookError]
    partial: bool
    replication: Replication | None = None
