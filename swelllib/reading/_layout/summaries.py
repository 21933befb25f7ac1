"""Means, totals and other statistics that stand among the tests.

"Media" and "Average" are also classes of plasticity, and "Max" or "N" may be a name. So a row is left out
only if its word heads it or stands among its numbers, or if they are that statistic of the numbers above.
"""

import re
from collections import Counter
from itertools import chain

import numpy as np

from swelllib._vocabulary import is_chinese, is_one_of, key, mentions, rows_of, spellings
from swelllib.reading._cells import value_of
from swelllib.reading._convert import Floats
from swelllib.reading._grid import MARGIN, Remarks, Rows, cell_at, quoted

_WORD = re.compile(r"^\D+$|[^\W\d]{3}|[^\0-\x7f]")
_PADDING = {"overall", "grand", "value", "valeur", "valor", "general", "générale"}
_LAST = 12  # a statistic of the whole table stands within so many rows of its end
_MOST_SEARCHED = 2_000  # rows, for means that have no word
_Worded = dict[int, tuple[int, str]]


def shape(label: str) -> str:
    """What the names BH1-A and BH12-C have in common."""
    return re.sub(r"\d+|\b[A-Z]\b", "#", label)


def summaries(body: Rows, numeric: set[int], remarks: Remarks) -> dict[int, str]:
    """The rows that are statistics, each with the word that says so. A doubtful row is only pointed out."""
    numbers, rows = list(body), list(body.values())
    worded = _worded(rows, numeric)
    if not worded and len(rows) > _MOST_SEARCHED:
        return {}
    values = np.array([[value_of(cell_at(row, place)) for place in numeric] for row in rows])
    found = _statistics(body, worded, numeric, values)
    uses = Counter(word for _, word in worded.values())
    labels = {word for word in uses if len(word) > 2 and uses[word] <= len(rows) / 2}  # and so no class
    labels = {word for word in labels if _is_word(word, "total", "statistic")}
    if kept := {at: word for at, (_, word) in worded.items() if word in labels and at not in found}:
        remarks.warn(
            f"Read as a test despite a label such as {quoted(kept[min(kept)])}: "
            f"{rows_of(numbers[at] for at in kept)}. Delete any that is a summary."
        )
    if len(rows) <= _MOST_SEARCHED and (bare := [numbers[at] for at in _unlabelled(rows, values)]):
        remarks.warn(
            f"{rows_of(bare, 'Row')} equal{'s' * (len(bare) == 1)} the mean or the sum of the rows above. "
            "Delete any that is no test."
        )
    return {numbers[at]: word for at, word in found.items()}


def _statistics(body: Rows, worded: _Worded, numeric: set[int], values: Floats) -> dict[int, str]:
    """Those of `worded` that their place or their arithmetic shows to be statistics. `values` loses them."""
    numbers, rows = list(body), list(body.values())
    last_test = max(set(range(len(rows))) - set(worded), default=0)
    uses = Counter(word for _, word in worded.values())
    found: dict[int, str] = {}
    start = 0  # the first row since a summary
    for at, (place, word) in worded.items():
        # "N" or "SD" straight after a test is as likely to be a site.
        is_site = len(word) <= 2 and at - 1 not in found and numbers[at] - 1 in body
        closes = at > last_test and uses[word] == 1 and not is_site
        heads = not any(rows[at][:place]) and (closes or _is_word(word, "total")) and not _is_unsure(word)
        is_sure = (heads or place in numeric or is_chinese(word)) and _is_word(word, "total", "statistic")
        blocks = [values[max(start, at - MARGIN) : at], *[values[:at]] * (at >= len(rows) - _LAST)]
        varied = int(_is_unsure(word) and word not in found.values())
        if is_sure or any(_is_statistic(values[at], b, _is_word(word, "statistic"), varied) for b in blocks):
            found[at], values[at] = word, np.nan
            start = start if at + 1 in worded else at + 1
    for at in [*worded, *reversed(worded)]:  # "SD" under or over a "Mean"
        if len(word := worded[at][1]) > 1 and _is_word(word, "statistic") and found.keys() & {at - 1, at + 1}:
            found[at] = word
    return found


def _is_word(label: str, *kinds: str) -> bool:
    """Whether `label` is a word of these kinds, or a phrase such as "Overall mean of BH1 (kPa)"."""
    phrases = label.partition("(")[0], *re.split(" of | for ", label)[: "total" in kinds]
    bare = (" ".join(word for word in phrase.lower().split() if word not in _PADDING) for phrase in phrases)
    return any(is_one_of(phrase, *kinds) for phrase in bare)


def _is_unsure(word: str) -> bool:
    return key(word) in map(key, spellings("words", "total", unsure=True))


def _worded(rows: list[list[str]], numeric: set[int]) -> _Worded:
    """The place and the word of each row that has one such as "Mean", but no test's name."""
    uses = Counter(chain.from_iterable(rows))
    texts = filter(_WORD.search, uses)
    words = {text for text in texts if mentions(text, "total") or _is_word(text, "total", "statistic")}
    found = {}
    for at, row in enumerate(rows) if words else ():
        if places := [place for place, cell in enumerate(row) if cell in words]:
            place = max(places, key=lambda place: (place in numeric, len(row[place])))
            neighbours = rows[max(at - 1, 0) : at] + rows[at + 1 : at + 2]
            labels = [(own, cell) for own, cell in enumerate(row) if own not in numeric and cell not in words]
            usual = {(own, shape(cell)) for other in neighbours for own, cell in enumerate(other)}
            named = any(uses[c] == 1 and c != shape(c) and (own, shape(c)) in usual for own, c in labels)
            if place in numeric or not named:
                found[at] = place, row[place]
    return found


def _is_statistic(row: Floats, tests: Floats, extreme: bool, varied: int) -> bool:
    """Whether `row` is, as far as it is rounded, the mean or the sum of `tests`, or else an extreme.

    So many columns as `varied` must differ between the tests, since a repeated test is also their mean.
    """
    if not (given := ~np.isnan(row) & ((~np.isnan(tests)).sum(axis=0) > extreme)).any():
        return False
    row, tests = row[given], tests[:, given]
    least, greatest = np.nanmin(tests, axis=0), np.nanmax(tests, axis=0)
    rounding = np.array([0.51 / 10 ** len(f"{value:.4g}".partition(".")[2]) for value in row])
    statistics = (least, greatest) if extreme else (np.nanmean(tests, axis=0), np.nansum(tests, axis=0))
    agrees = any((np.abs(statistic - row) <= rounding).all() for statistic in statistics)
    return agrees and (greatest - least > 3 * rounding).sum() >= varied


def _unlabelled(rows: list[list[str]], values: Floats) -> list[int]:
    """The means and sums with no known word: in the last row, or in one whose name or depth is odd."""
    ends = {len(rows) - 1}
    for place in (0, 1, 2, -1):
        named = [shape(cell := cell_at(row, place)) != cell for row in rows]  # with a number or a letter
        filled = [bool(cell_at(row, place)) for row in rows]
        usual = next((own for own in (named, filled) if sum(own) >= len(rows) / 2), [])
        ends.update(at for at, is_usual in enumerate(usual) if not is_usual)
    found, start = list[int](), 0
    for at in sorted(ends) if rows else ():
        starts = {0, start, *(last + 1 for last in found[-1:])}
        if any(_is_statistic(values[at], values[first:at], False, varied=2) for first in starts):
            found.append(at)
            values[at] = np.nan
        start = at + 1
    return found
