"""Means, totals and other statistics that stand among the tests."""

import re
from collections.abc import Iterable
from itertools import chain

import numpy as np

from swelllib._vocabulary import is_chinese, is_one_of, mentions
from swelllib.reading._convert import Floats
from swelllib.reading._grid import Rows
from swelllib.reading._numbers import value_of

_WORD = re.compile(r"[^\W\d]{3}|[^\0-\x7f]")
_PADDING = {"overall", "grand", "value", "valeur", "valor", "general", "générale"}


def is_total(label: str) -> bool:
    """Whether `label` is a word such as "Average" or "Moyenne", or a phrase such as "Mean of BH1"."""
    return is_one_of(_bare(label.partition(" of ")[0].partition(" for ")[0]), "total")


def names_a_statistic(label: str) -> bool:
    """Whether `label` is a word such as "Average" or "Std. dev."."""
    return not label[-1].isdigit() and (is_total(label) or is_one_of(_bare(label), "statistic"))


def _bare(label: str) -> str:
    """The word Mean from "Overall mean value (kPa)"."""
    return " ".join(word for word in label.partition("(")[0].lower().split() if word not in _PADDING)


def subtotals(body: Rows, numeric: set[int], left_out: set[int]) -> dict[int, str]:
    """The rows with a word such as "Mean" or "Max" in any cell, and that cell.

    "Moyenne" and "Media" are also classes of plasticity. So the word must stand where a number belongs, or
    the numbers must be a statistic of those above, or the row must touch a summary of another kind.
    """
    texts = filter(_WORD.search, set(chain.from_iterable(body.values())))
    worded = {text for text in texts if mentions(text, "total") or names_a_statistic(text)}
    if not worded:
        return {}
    columns = sorted(numeric)
    values = np.array(
        [[value_of(row[at]) if at < len(row) else np.nan for at in columns] for row in body.values()]
    )
    found: dict[int, str] = {}
    whole, block = _Tally(len(columns)), _Tally(len(columns))  # all the tests, and those since a summary
    for (number, row), own in zip(body.items(), values, strict=True):
        words = {at: cell for at, cell in enumerate(row) if cell in worded}
        sure = any(
            names_a_statistic(cell) and (at in numeric or is_chinese(cell)) for at, cell in words.items()
        )
        if sure or (words and (block.gives(own, words.values()) or whole.gives(own, words.values()))):
            found[number] = next(iter(words.values()))
        else:
            if number - 1 in found or number - 1 in left_out:
                block = _Tally(len(columns))
            whole.add(own)
            block.add(own)
    summaries = {*found, *left_out}
    for step, numbers in ((-1, list(body)), (1, reversed(body))):  # "SD" under or over a "Mean"
        for number in numbers:
            if number + step in summaries and (word := next(filter(_is_statistic, body[number]), None)):
                summaries.add(number)
                found.setdefault(number, word)
    return found


def _is_statistic(cell: str) -> bool:
    """Whether `cell` is a word such as "Max" or "SD", and no site "N" or plasticity "Media"."""
    return len(cell) > 1 and is_one_of(_bare(cell), "statistic")


class _Tally:
    """The statistics of each column over some tests."""

    def __init__(self, width: int) -> None:
        self.sums, self.counts = np.zeros((2, width))
        self.least, self.greatest = np.full((2, width), np.nan)

    def add(self, test: Floats) -> None:
        self.sums, self.counts = self.sums + np.nan_to_num(test), self.counts + ~np.isnan(test)
        self.least, self.greatest = np.fmin(self.least, test), np.fmax(self.greatest, test)

    def gives(self, row: Floats, words: Iterable[str]) -> bool:
        """Whether `row` is, as far as it is rounded, the statistic that one of `words` may name."""
        is_extreme = any(map(_is_statistic, words))
        given = ~np.isnan(row) & (self.counts > (1 if is_extreme else 0))
        statistics = (
            (self.least, self.greatest) if is_extreme else (self.sums, self.sums / self.counts.clip(1))
        )
        rounding = [0.51 / 10 ** len(f"{value:.4g}".partition(".")[2]) for value in row[given]]
        return bool(given.any()) and any((np.abs(row - own)[given] <= rounding).all() for own in statistics)
