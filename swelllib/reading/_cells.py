"""Cells as they were written, one by one and as a column: numbers, units, bounds, words or nothing."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import isfinite, nan

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from swelllib._vocabulary import InputError, is_one_of, rows_of
from swelllib.reading._convert import Floats, is_soil_unit
from swelllib.reading._grid import Grid, Stored, option, quoted

_MISSING = re.compile(r"|[-–—−]+|[.?/]|#?n[./]?a\.?|nan|null|none|missing|n[./]?[dtpv]\.?", re.IGNORECASE)
BOUND = re.compile(r"[<>≤≥＜＞]=?\s*-?[\d.,]+\s*[^\d\s]?\S{0,8}|[\d.,]+ ?\+")
_NO_RESULT = re.compile(r"(?i:nil|trace|no swell)|#[A-Z/0]+[!?]|#{3,}|Err:\d+")
_WITH_UNIT = re.compile(r"([-+−]?\d[\d.,' ]{0,20}?)\s*([A-Za-z].{0,12})")
_SIGNS = str.maketrans("−–‐‑－．，\u00a0\u202f\u2009’", "-----.,   '")
_DECIMAL = r"[-+]?(?:\d+(?:{0}\d*)?|{0}\d+)(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+]?[1-9]\d{{0,2}}([{1} '])(?:\d{{3}}\1)*\d{{3}}(?:{0}\d*)?"
_WITH_POINT = re.compile(f"{_DECIMAL}|{_GROUPED}".format(r"\.", ","))
_WITH_COMMA = re.compile(f"{_DECIMAL}|{_GROUPED}".format(",", "."))
_AS_POINT, _AS_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")
Mask = NDArray[np.bool_]
KEEP = "keep"


@lru_cache(maxsize=2**14, typed=True)  # results have few digits, and so repeat
def readings(cell: str) -> tuple[float, float]:
    """The value of `cell` if the decimal mark is a point, and if it is a comma.

    >>> readings("1,234"), readings("−1,5 %")
    ((1234.0, 1.234), (nan, -1.5))
    """
    text = cell.removesuffix("%").rstrip()
    if isinstance(cell, Stored):
        return float(text), float(text)
    if not text.isascii():
        text = text.translate(_SIGNS)
    return (
        float(text.translate(_AS_POINT)) if _WITH_POINT.fullmatch(text) else nan,
        float(text.translate(_AS_COMMA)) if _WITH_COMMA.fullmatch(text) else nan,
    )


def value_of(cell: str) -> float:
    """The value of `cell`, with a decimal point if either mark is possible. NaN if it is no number."""
    return next(filter(isfinite, readings(cell)), nan)


def is_number(cell: str) -> bool:
    """Whether `cell` is a number with either decimal mark."""
    return any(map(isfinite, readings(cell)))


def with_unit(cell: str) -> tuple[str, str] | None:
    """The two parts of a cell such as "120 kPa"."""
    parts = _WITH_UNIT.fullmatch(cell)
    return (parts[1], parts[2]) if parts and is_number(parts[1]) and is_soil_unit(parts[2]) else None


def is_measurement(cell: str) -> bool:
    """Whether `cell` is a number, with or without a unit."""
    return is_number(cell) or bool(with_unit(cell))


def is_missing(cell: str) -> bool:
    """Whether `cell` is empty, or says that there is no value."""
    return bool(_MISSING.fullmatch(cell)) or is_one_of(cell, "missing", "non_plastic")


def is_unusable(cell: str) -> bool:
    """Whether `cell` stands for a result without giving one: a bound, "trace", or a spreadsheet's error."""
    return bool(BOUND.fullmatch(cell) or _NO_RESULT.fullmatch(cell))


@dataclass
class Cells:
    """A header, the name and unit within it, and the text in each row."""

    header: str
    name: str
    unit: str | None
    texts: list[str]
    rows: pd.Index
    grid: Grid
    at: int  # its position in the grid, from 1
    handle: str  # what names this column in a --column: its header, or #3 if that is not unique
    given_name: str = ""  # by a --column
    given_unit: str | None = None
    own_units: dict[int, str] = field(default_factory=dict)  # by row, for cells such as "120 kPa"

    @property
    def is_corrected(self) -> bool:
        return bool(self.given_name or self.given_unit)

    def places(self, rows: Iterable[int]) -> str:
        """Where the cells of some rows stand in the file."""
        return rows_of((self.grid.place(row, self.at - 1) for row in rows), self.grid.place_word)

    def where(self, rows: Iterable[int]) -> str:
        """The column and some of its cells, as a message names them."""
        return f"{quoted(self.header)}, {self.places(rows)}"

    def warn(self, rows: Iterable[int], text: str) -> None:
        self.grid.remarks.warn(f"Column {self.where(rows)}: {text}")

    def option(self, meaning: str) -> str:
        return option("--column", f"{self.handle}={meaning}")

    @cached_property
    def both(self) -> Floats:
        """Two rows of values: with a decimal point and with a decimal comma."""
        both = np.fromiter(map(readings, self.texts), np.dtype((float, 2)), len(self.texts)).T
        return np.where(np.isfinite(both), both, nan)

    @cached_property
    def percent(self) -> Mask:
        """Which cells are numbers that carry a percent sign."""
        return np.array([text.endswith("%") for text in self.texts]) & ~np.isnan(self.both).all(axis=0)

    @cached_property
    def words(self) -> dict[int, str]:
        """The cells that are neither numbers nor marks of a missing value, by row."""
        others, rows = np.flatnonzero(np.isnan(self.both).all(axis=0)).tolist(), self.rows.tolist()
        return {rows[at]: self.texts[at] for at in others if not is_missing(self.texts[at])}

    @property
    def prose(self) -> dict[int, str]:
        """The words that do not even stand for a result, as a bound does."""
        return {row: text for row, text in self.words.items() if not is_unusable(text)}

    @property
    def has_numbers(self) -> bool:
        return not np.isnan(self.both).all()

    @property
    def rough(self) -> Floats:
        """The values, with a decimal point wherever either mark is possible."""
        return np.where(np.isnan(self.both[0]), self.both[1], self.both[0])

    @property
    def written_unit(self) -> str | None:
        """The unit in the header, or else the commonest in the cells."""
        return self.unit or next((unit for unit, _ in Counter(self.own_units.values()).most_common(1)), None)

    def with_texts(self, changed: dict[int, str]) -> "Cells":
        """A copy with the cells of some rows changed."""
        return replace(self, texts=list(map(changed.get, self.rows, self.texts)))

    def with_units_apart(self) -> "Cells":
        """The column with each cell such as "120 kPa" as a number, and its unit in `own_units`."""
        parts = {row: found for row, text in self.words.items() if (found := with_unit(text))}
        if not parts:
            return self
        bare = self.with_texts({row: number for row, (number, _) in parts.items()})
        return replace(bare, own_units={row: unit for row, (_, unit) in parts.items()})

    def numbers(self) -> Floats:
        """The values. A few words among them are left empty, but a column of words is refused."""
        prose = self.prose
        if prose and 2 * len(prose) >= sum(map(bool, self.texts)) and self.grid.standard is None:
            raise InputError(
                f"column {self.where(prose)}: {quoted(next(iter(prose.values())))} is not a number. "
                f"Correct or empty each such cell, or leave the whole column aside with {self.option(KEEP)}."
            )
        values = self._with_decimal_mark()
        if self.words:
            example = quoted(next(iter((prose or self.words).values())))
            self.warn(self.words, f"left empty, since a cell such as {example} gives no value.")
        return values

    def _with_decimal_mark(self) -> Floats:
        point, comma = self.both
        values = self.rough
        if not (doubtful := np.abs(point - comma) > 0).any():
            return values
        own_marks = marks_in([self]) if self.grid.standard is None else set()
        marks = own_marks or self.grid.marks or self._usual_mark(doubtful)
        if len(marks) != 1:
            first = int(doubtful.argmax())
            raise InputError(
                f"column {self.where([self.rows[first]])}: {quoted(self.texts[first])} could be "
                f"{point[first]:g} or {comma[first]:g}. Say which with "
                "--set 'decimal_mark=point' or --set 'decimal_mark=comma'."
            )
        values[doubtful] = (point if "point" in marks else comma)[doubtful]
        if (grouped := doubtful & (np.abs(values) >= 1000)).any():
            first = int(grouped.argmax())
            self.grid.remarks.note(
                f"Column {quoted(self.header)} has thousands separators: {quoted(self.texts[first])} "
                f"in {self.places([self.rows[first]])} is read as {values[first]:g}."
            )
        return values

    def _usual_mark(self, doubtful: Mask) -> set[str]:
        """With no evidence 1.234 has a decimal point, unless it stands beside the likes of 987."""
        point = np.abs(self.both[0])
        return set() if (point[doubtful] >= 1000).any() or (point[~doubtful] >= 100).any() else {"point"}


def is_most(wrong: Mask, among: Mask) -> bool:
    """Whether the `wrong` cells are too many to be slips, and so show a fault of their whole column."""
    return bool(2 * wrong.sum() > among.sum())


def marks_in(columns: Iterable[Cells]) -> set[str]:
    """The decimal marks shown by cells that can be read in one way only."""
    marks = set()
    for cells in columns:
        point, comma = ~np.isnan(cells.both)
        marks |= {mark for mark, only in (("point", point & ~comma), ("comma", comma & ~point)) if only.any()}
    return marks
