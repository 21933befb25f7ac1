"""The ledger of a notebook: what a paper states, what its data gives, and the verdict that follows."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from inspect import cleandoc
from math import isfinite
from textwrap import indent
from typing import Any

import pandas as pd

from swelllib._vocabulary import InputError, count, listed, require_choice, sentence
from swelllib.claims import _conclusions, _tables
from swelllib.claims._findings import BASES, COLUMNS, KINDS, VERDICTS, Row, gather, grouped
from swelllib.claims._measures import DECIDING, OTHERS
from swelllib.prose import say, table_texts
from swelllib.regression import FEWEST_GROUPS, FEWEST_TESTS

_SHOWN = (
    "item",
    "quantity",
    "kind",
    "published",
    "computed",
    "verdict",
    "computed_corrected",
    "verdict_corrected",
    "note",
)
_NOT_JUDGED = (
    "The data or the settings are not the paper's, so its conclusions are not judged here. "
    "`swelllib reproduce --data FILE` runs all its notebooks on a table, and judges them."
)
_ITEM = re.compile(r"(Fig\.|Eq\.|Table) \d+|Appendix [A-Z]|Section \S.*|Abstract")
_NUMBER = re.compile(r"([<>]=?)?\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")


def verdict(published: str, computed: float | str, *, reading: float = 0, exact: bool = False) -> str:
    """Compare a value with its printed text, whose last digit sets the tolerance.

    `reading` is the accuracy of a value taken off a chart. `exact` is for counts and whole exponents, where
    one unit is a different answer. A bound ("<0.6", ">=12") must hold, and a word ("fair") must match.

    >>> verdict("3.95", 3.9555), verdict("-31.25", -31.268), verdict("0.95", 0.8843)
    ('reproduced', 'close', 'differs')
    """
    if not isinstance(published, str):
        raise InputError(f"Give the published value as text, so that its last digit is known: '{published}'.")
    if isinstance(computed, str):
        return "reproduced" if computed == published else "differs"
    if not (match := _NUMBER.fullmatch(published.strip())):
        raise InputError(f"The published value '{published}' is not a number or a bound such as '<0.6'.")
    if not isfinite(computed):
        return "differs"
    bound, printed = match[1], Decimal(match[2])
    gap = Decimal(f"{computed:.12g}") - printed  # twelve digits shed binary noise at the edge of a tolerance
    if bound:
        holds = {"<": gap < 0, "<=": gap <= 0, ">": gap > 0, ">=": gap >= 0}[bound]
        return "reproduced" if holds else "differs"
    if exact:
        return "reproduced" if gap == 0 else "differs"
    if abs(gap) <= Decimal(10) ** int(printed.as_tuple().exponent):
        return "reproduced"
    return "close" if abs(gap) <= max(abs(printed) / 100, Decimal(str(reading))) else "differs"


def stored_claims() -> pd.DataFrame:
    """The rows of claims.csv as the shipped notebooks last stored them, without running anything."""
    return pd.DataFrame(gather().claims, columns=COLUMNS["claims"])


def stored_coverage() -> pd.DataFrame:
    """The rows of coverage.csv, likewise."""
    return pd.DataFrame(gather().coverage)


def show_conclusions(*papers: str) -> None:
    """Show the conclusions of `papers`, or of all, as judged from the shipped notebooks' stored rows."""
    for paper in papers:
        require_choice("paper", paper, _conclusions.stated())
    _show_conclusions(papers, base="")


def _show_conclusions(papers: tuple[str, ...], base: str, stored: bool = True) -> None:
    from IPython.display import display

    text = _tables.shown(_conclusions.review(gather().claims)[0], papers, base) if stored else _NOT_JUDGED
    display(
        {"text/markdown": text, "text/plain": text},
        metadata={"swelllib": {"conclusions": {"papers": list(papers), "base": base}}},
        raw=True,
    )


class Ledger:
    """Collects one notebook's claims about `paper` and the items it treats.

    With `compare` false, as on a user's own data, only what `judge` records is kept.
    `corrected` says that the notebook runs with the errata applied, which leaves the claims as they are.
    """

    def __init__(self, paper: str, *, compare: bool = True, corrected: bool = False) -> None:
        self.paper = paper
        self.compare = compare
        self.corrected = corrected
        self._claims: list[Row] = []
        self._shown = 0
        self._coverage: list[Row] = []
        self._surprises: list[str] = []

    def covers(self, basis: str, *items: str) -> None:
        """Record that the notebook treats `items`: redrawn, derived, quoted, schematic or stand-in."""
        require_choice("basis", basis, BASES)
        self._coverage += [{"paper": self.paper, "item": _valid(item), "basis": basis} for item in items]

    def claim(
        self,
        item: str,
        quantity: str,
        published: str,
        computed: float | str | Mapping[str, float],
        *,
        expect: str = "reproduced",
        note: str = "",
        reading: float = 0,
        exact: bool = False,
        kind: str = "result",
    ) -> None:
        """Record a published value beside ours. `show` fails unless their `verdict` is `expect`.

        `kind` is "result", "arithmetic" (from other printed cells) or "judgement" (by a criterion of ours).
        Of the measures from `error_ratios` the RMSE decides, and the others are kept beside it.
        """
        if self.compare:
            outcome = _outcome(published, computed, reading=reading, exact=exact)
            self._expect(f"{item}, {quantity}", outcome, expect, note)
            self._add(item, quantity, kind, outcome, note)

    def judge(
        self,
        item: str,
        quantity: str,
        bound: str,
        computed: float | str | Mapping[str, float],
        *,
        tests: int,
        groups: int | None = None,
        undecided: str = "",
        expect: str = "reproduced",
        note: str = "",
    ) -> None:
        """Record a judgement about soils, on any table. `expect` and `note` belong to the paper's own.

        It rests on so many `tests`, with so many soils or sites, `groups`, left out in turn. With too few,
        or with a `computed` of NaN, it is not checkable. So it is if `undecided` gives another reason.
        """
        outcome = _outcome(bound, computed) | {"tests": str(tests)}
        if lack := _too_little(_deciding(computed), tests, groups) or undecided:
            outcome |= {"lack": lack, "verdict": "not_checkable"}
            outcome |= {f"verdict_{measure}": "" for measure in OTHERS}
        elif self.compare:
            self._expect(f"{item}, {quantity}", outcome, expect, note)
        self._add(item, quantity, "judgement", outcome, note if self.compare else "")

    def not_checkable(
        self, item: str, quantity: str, published: str, note: str, *, kind: str = "result"
    ) -> None:
        """Record a published value whose data is not printed; `note` says what is missing."""
        if self.compare:
            self._add(
                item,
                quantity,
                kind,
                {"published": published, "computed": "", "verdict": "not_checkable"},
                note,
            )

    def both(self, make_claims: Callable[[bool], object], *, always: bool = False) -> None:
        """Call `make_claims(False)` for the paper as printed, then `make_claims(True)` with the errata.

        Where the second call changes a claim, its value and verdict are set beside the first. `expect` and
        `note` belong to the first call. On other data neither call is made, or with `always` the first.
        """
        if not self.compare:
            if always:
                make_claims(False)
            return
        start = len(self._claims)
        make_claims(False)
        printed, kept = self._claims[start:], (self._claims, self._coverage, self._surprises)
        self._claims, self._coverage, self._surprises = [], [], []
        try:
            make_claims(True)
            amended = {(row["item"], row["quantity"]): row for row in self._claims}
        finally:
            self._claims, self._coverage, self._surprises = kept
        for row in printed:
            if (other := amended.get((row["item"], row["quantity"]))) is None:
                raise InputError(f"{row['item']}, {row['quantity']}: no such claim is made with the errata.")
            if any(row[column] != other[column] for column in ("published", "computed", "verdict")):
                row.update(computed_corrected=other["computed"], verdict_corrected=other["verdict"])

    def finding(self, markdown: str, *, if_corrected: bool = False) -> None:
        """Show prose that holds for the paper's data as printed; with `if_corrected`, also with errata."""
        if self.compare and (if_corrected or not self.corrected):
            say(markdown)

    def warn(self, markdown: str) -> None:
        """Show a warning about the method, which holds on any data."""
        say(indent(f"**Warning.** {cleandoc(markdown)}", "> ", lambda line: True))

    def conclusions(self) -> None:
        """Show which of the paper's conclusions stand. On other data, that takes a run of every notebook."""
        _show_conclusions((self.paper,), base="../", stored=self.compare)

    def tally(self, kind: str | None = None) -> dict[str, int]:
        """How many claims so far, of one `kind` or of all, have each verdict."""
        found = [claim["verdict"] for claim in self._claims if kind in (None, claim["kind"])]
        return {name: found.count(name) for name in VERDICTS}

    def show(self) -> None:
        """Show the claims made since the last call, and fail if a verdict is not the expected one."""
        from IPython.display import display

        claims, self._shown = self._claims[self._shown :], len(self._claims)
        # The record rides in the output's metadata, so a stored notebook carries its own part of the ledger.
        metadata: dict[str, object] = {"swelllib": {"claims": claims, "coverage": self._coverage}}
        surprises, self._surprises, self._coverage = self._surprises, [], []
        text = "The paper states no number to compare here." if self.compare else _OTHER_DATA
        shown = _shown(claims) if claims else {"text/markdown": text, "text/plain": text}
        display(shown, metadata=metadata, raw=True)
        if surprises:
            raise AssertionError("\n".join(["A verdict has changed.", *surprises]))

    def _expect(self, name: str, outcome: Row, expect: str, note: str) -> None:
        if (found := outcome["verdict"]) != expect:
            values = f"{outcome['computed']} against {outcome['published']}"
            self._surprises.append(f"{name}: expected {expect}, but {values} is {found}")
        elif found == "differs" and not note:
            self._surprises.append(f"{name}: a difference needs a note with its cause or what was tried")

    def _add(self, item: str, quantity: str, kind: str, outcome: Row, note: str) -> None:
        require_choice("kind", kind, KINDS)
        others = [
            f"{way} {value}" for name, way in OTHERS.items() if (value := outcome.get(f"computed_{name}"))
        ]
        remarks = [outcome.get("lack"), note, others and sentence(f"that is by RMSE; it is {listed(others)}")]
        row = {"paper": self.paper, "item": _valid(item), "quantity": quantity, **outcome}
        row |= {"note": " ".join(str(remark) for remark in remarks if remark), "kind": kind}
        self._claims.append(row | {"computed_corrected": "", "verdict_corrected": ""})


_OTHER_DATA = "The data or the settings are not the paper's, so its numbers are not compared."


def _deciding(computed: float | str | Mapping[str, float]) -> float | str:
    return computed[DECIDING] if isinstance(computed, Mapping) else computed


def _outcome(published: str, computed: float | str | Mapping[str, float], **tolerance: Any) -> Row:
    """A row's value and verdict, and the same by each other measure of error."""
    values = {"": _deciding(computed)}
    if isinstance(computed, Mapping):
        values |= {f"_{measure}": computed[measure] for measure in OTHERS if measure in computed}
    outcome = {"published": published}
    for suffix, value in values.items():
        found = verdict(published, value, **tolerance)
        outcome |= {f"computed{suffix}": _written(value, published), f"verdict{suffix}": found}
    return outcome


def _too_little(value: float | str, tests: int, groups: int | None) -> str:
    """Why the evidence cannot decide, if it cannot."""
    if tests < FEWEST_TESTS:
        return f"Too few to decide: {count(tests, 'test')}, where {FEWEST_TESTS} are needed."
    if groups is not None and groups < FEWEST_GROUPS:
        return f"Too few soils or sites to decide: {groups}, where {FEWEST_GROUPS} are needed."
    return "It cannot be worked out from these tests." if value != value else ""


def _shown(claims: list[Row]) -> dict[str, str]:
    page = ""
    for summary, rows in grouped(claims):
        table = pd.DataFrame(rows)[[column for column in _SHOWN if any(row[column] for row in rows)]]
        html, _ = table_texts(
            table.rename(columns=lambda name: name.replace("_corrected", " with errata")), None, False
        )
        page += f"<details><summary>{summary}</summary>{html}</details>" if summary else html
    plain = "\n".join(" | ".join(filter(None, (claim[column] for column in _SHOWN))) for claim in claims)
    return {"text/html": page, "text/plain": plain}


def _valid(item: str) -> str:
    if not _ITEM.fullmatch(item):
        raise InputError(
            f"'{item}' is not an item: write 'Fig. 3', 'Eq. 8', 'Table 1', 'Appendix A' or 'Section 5.2'."
        )
    return item


def _written(computed: float | str, published: str) -> str:
    """Our value with two digits more than the printed one."""
    if isinstance(computed, str):
        return computed
    if not isfinite(computed):
        return "none"
    decimals = max(0, -int(Decimal(published.strip("<>= ")).as_tuple().exponent))
    if decimals == 0 and computed == int(computed):
        return str(int(computed))
    # Rounding twice keeps a value that sits on a tie from changing with the processor's last bit.
    return f"{round(float(f'{computed:.12g}'), decimals + 2) + 0.0:.{decimals + 2}f}"
