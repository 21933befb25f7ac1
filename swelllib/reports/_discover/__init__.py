"""The report of `swelllib discover`."""

from collections.abc import Callable
from pathlib import Path

from swelllib import results
from swelllib.discovery import Discovery
from swelllib.reading import Reading
from swelllib.reports._discover import charts, sections
from swelllib.reports._discover.wording import record
from swelllib.reports._report import Report


class DiscoveryReport(Report):
    """The report that your_data/discover.ipynb shows."""

    def __init__(self, reading: Reading, found: Discovery, *, group: str = "") -> None:
        self._reading, self._found, self._group = reading, found, group

    def save(self, path: str | Path) -> None:
        """Write results.json."""
        results.save(path, self._reading, **record(self._found, self._reading, self._group))

    def _sections(self) -> dict[str, Callable[..., object]]:
        found = self._found
        return {
            "answer": lambda: sections.show_answer(found),
            "law chart": lambda: charts.show_law(found),
            "ladder chart": lambda: charts.show_ladder(found),
            "ladder": lambda: sections.show_ladder(found, self._group),
            "exponents": lambda: sections.show_exponents(found),
            "formula": lambda: sections.show_single(found),
            "reading": lambda: sections.show_reading(found, self._reading),
        }
