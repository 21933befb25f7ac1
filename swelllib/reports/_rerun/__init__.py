"""The report of `swelllib rerun`, section by section. Every number in it comes from `swelllib.assessment`."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from swelllib import results
from swelllib.assessment import assess
from swelllib.reading import Reading, column_named
from swelllib.reports._report import Report
from swelllib.reports._rerun.answer import answer, show_answer
from swelllib.reports._rerun.charts import show_held_out, show_process
from swelllib.reports._rerun.formula import show_equation
from swelllib.reports._rerun.inputs import show_columns, show_record, show_warnings
from swelllib.reports._rerun.ranking import show_not_tried, show_ranking, show_unchecked
from swelllib.reports._rerun.review import Review


class RerunReport(Report):
    """The report that your_data/rerun.ipynb shows."""

    def __init__(self, reading: Reading, *, group: str = "", use: str | Sequence[str] = ()) -> None:
        by = column_named(reading, group) if group else None
        further = [column_named(reading, name) for name in ([use] if isinstance(use, str) else use) if name]
        self.assessment = assess(reading.table, by, use=further)
        self._review = Review(reading, self.assessment, by, further)

    def save(self, path: str | Path) -> None:
        """Write results.json, with the calibrations."""
        review = self._review
        results.save(path, review.reading, self.assessment, answer=answer(review), **review.record())

    def _sections(self) -> dict[str, Callable[..., object]]:
        shown: dict[str, Callable[..., object]] = {
            "answer": show_answer,
            "columns": show_columns,
            "warnings": show_warnings,
            "ranking": show_ranking,
            "held out": show_held_out,
            "process": show_process,
            "equation": show_equation,
            "unchecked": show_unchecked,
            "not tried": show_not_tried,
            "record": show_record,
        }
        return {name: partial(show, self._review) for name, show in shown.items()}
