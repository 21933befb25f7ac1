"""What one cell says: a number with either decimal mark, a number and its unit, a bound, or nothing."""

import re
from functools import lru_cache
from math import isfinite, nan

from swelllib._vocabulary import is_one_of
from swelllib.reading._convert import is_soil_unit
from swelllib.reading._grid import Stored

_MISSING = re.compile(r"|[-–—−]+|[.?/]|#?n[./]?a\.?|nan|null|none|missing|n[./]?[dtpv]\.?", re.IGNORECASE)
BOUND = re.compile(r"[<>≤≥＜＞]=?\s*-?[\d.,]+\s*[^\d\s]?\S{0,8}|[\d.,]+ ?\+")
_NO_RESULT = re.compile(r"(?i:nil|trace|no swell)|#[A-Z/0]+[!?]|#{3,}|Err:\d+")
_WITH_UNIT = re.compile(r"([-+−]?\d[\d.,' ]{0,20}?)\s*([A-Za-z].{0,12})")
_SIGNS = str.maketrans("−–‐‑－．，\u00a0\u202f\u2009’", "-----.,   '")
_DECIMAL = r"[-+]?(?:\d+(?:{0}\d*)?|{0}\d+)(?:[eE][-+]?\d+)?"
_GROUPED = r"[-+]?[1-9]\d{{0,2}}([{1} '])(?:\d{{3}}\1)*\d{{3}}(?:{0}\d*)?"
_PLAIN = re.compile(r"-?(?![1-9]\d{0,2}\.\d{3}$)\d+(?:\.\d+)?")
_WITH_POINT = re.compile(f"{_DECIMAL}|{_GROUPED}".format(r"\.", ","))
_WITH_COMMA = re.compile(f"{_DECIMAL}|{_GROUPED}".format(",", "."))
_AS_POINT, _AS_COMMA = str.maketrans("", "", ", '"), str.maketrans(",", ".", ". '")


@lru_cache(maxsize=2**14, typed=True)  # results have few digits, and so repeat
def readings(cell: str) -> tuple[float, float]:
    """The value of `cell` if the decimal mark is a point, and if it is a comma.

    >>> readings("1,234"), readings("−1,5 %")
    ((1234.0, 1.234), (nan, -1.5))
    """
    if _PLAIN.fullmatch(cell):  # most cells, and so worth a short cut
        return (value := float(cell)), value if isinstance(cell, Stored) or "." not in cell else nan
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
