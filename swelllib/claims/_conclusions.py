"""Each paper's conclusions, judged by one rule from the ledger rows that its conclusions.toml names."""

import tomllib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swelllib._vocabulary import NOTEBOOKS, InputError, files, listed, sentence
from swelllib.claims._findings import Row
from swelllib.claims._measures import OTHERS

STATUSES = {
    "holds": "every check behind it agrees",
    "partly": "some agree, and the others differ or cannot be made",
    "fails": "none agrees, and at least one differs",
    "untestable": "no check can be made, because the tests are not printed or are too few",
}
FIRM = "another usual measure of error would change the status, or the data are too few to decide"
_COUNTED_AS = {"reproduced": "agree", "close": "agree", "differs": "differ", "not_checkable": "unchecked"}
_PRINTED_ONLY = "It is about the paper's own printed numbers."


@dataclass(frozen=True)
class Conclusion:
    """What a paper concludes, in our words, with the ledger `rows` that decide whether it stands.

    On another table, `original` is the same on the paper's tests, and one that does not apply has no rows.
    """

    paper: str
    says: str
    evidence: str
    rows: list[Row]
    original: "Conclusion | None" = None

    def _status(self, reading: str) -> str:
        """The status if each row took its verdict by this other `reading`, where it has one."""
        return status([row.get(f"verdict_{reading}") or row["verdict"] for row in self.rows])

    @property
    def status(self) -> str:
        """By the paper as printed, and by RMSE."""
        return status([row["verdict"] for row in self.rows])

    @property
    def status_corrected(self) -> str:
        """With the errata applied; empty unless they change it."""
        return "" if (amended := self._status("corrected")) == self.status else amended

    @property
    def counts(self) -> dict[str, int]:
        """How many of its rows `agree`, `differ` and are `unchecked`."""
        tally = Counter(_COUNTED_AS[row["verdict"]] for row in self.rows)
        return {name: tally[name] for name in _COUNTED_AS.values()}

    @property
    def doubts(self) -> list[str]:
        """Sentences on what keeps the status from being firm."""
        ways: dict[str, list[str]] = {}
        for measure, way in OTHERS.items():
            if (other := self._status(measure)) != self.status:
                ways.setdefault(other, []).append(way)
        changes = [sentence(f'{listed(own)}, the status would be "{other}"') for other, own in ways.items()]
        return [*dict.fromkeys(row["lack"] for row in self.rows if row.get("lack")), *changes]

    @property
    def firm(self) -> bool:
        """See `FIRM`. The data are also too few if the status hangs on a row that cannot be checked."""
        agree, differ, unchecked = self.counts.values()
        return not self.doubts and bool(agree and differ if unchecked else self.rows)

    @property
    def support(self) -> str:
        """The counts and the firmness in words, such as "2 agree, 1 differs; not firm"."""
        agree, differ, unchecked = self.counts.values()
        parts = {
            f"{agree} agree{'s' * (agree == 1)}": agree,
            f"{differ} differ{'s' * (differ == 1)}": differ,
            f"{unchecked} unchecked": unchecked,
        }
        counted = ", ".join(
            text.replace(" ", "\N{NO-BREAK SPACE}") for text, number in parts.items() if number
        )
        firmness = "firm" if self.firm else "not\N{NO-BREAK SPACE}firm"
        return counted if self.status == "untestable" else f"{counted}; {firmness}"

    @property
    def explained(self) -> str:
        """The evidence, and then the doubts."""
        return " ".join(filter(None, [self.evidence, *self.doubts]))

    @property
    def sources(self) -> dict[str, str]:
        """The items that the rows belong to, each with the notebook of its first row."""
        found: dict[str, str] = {}
        for row in self.rows:
            if row["notebook"]:
                found.setdefault(row["item"], row["notebook"])
        return found

    def record(self) -> Row:
        """The row of conclusions.csv or replication.csv."""
        amended = f" Status with the errata: {self.status_corrected}." if self.status_corrected else ""
        return {
            "paper": self.paper,
            "conclusion": self.says,
            "status": self.status,
            "evidence": self.explained + amended,
            "notebook": next(iter(self.sources.values()), f"{self.paper}/paper.ipynb"),
            **{name: str(number) for name, number in self.counts.items()},
            "firm": "yes" if self.firm else "no",
        }


def status(verdicts: Collection[str]) -> str:
    """The rule of `STATUSES`. A row agrees if it is reproduced or close.

    >>> status(["close"]), status(["close", "not_checkable"]), status(["differs", "not_checkable"])
    ('holds', 'partly', 'fails')
    """
    agreeing = sum(_COUNTED_AS[verdict] == "agree" for verdict in verdicts)
    if agreeing:
        return "holds" if agreeing == len(verdicts) else "partly"
    return "fails" if "differs" in verdicts else "untestable"


class _Value:
    """A row of the ledger as a sentence quotes it: {r2:.2f}, {r2.published}, {r2.corrected}, {error.mae}."""

    def __init__(self, row: Row, column: str = "computed") -> None:
        self._row, self._column = row, column

    def __getattr__(self, name: str) -> "_Value":
        return _Value(self._row, name if name in ("published", "tests") else f"computed_{name}")

    def __format__(self, spec: str) -> str:
        if not (text := self._row.get(self._column)):
            raise ValueError("it quotes an empty cell of the ledger")
        return format(float(text.lstrip("<>=")), spec) if spec else text


def stated(folder: Path = NOTEBOOKS) -> dict[str, list[dict[str, Any]]]:
    """The entries of each paper's conclusions.toml."""
    return {
        path.parent.name: tomllib.loads(path.read_text(encoding="utf-8"))["conclusion"]
        for path in files(folder, "conclusions.toml")
    }


def _ledgers(claims: Iterable[Row]) -> dict[str, dict[str, Row]]:
    """Each paper's rows, by the names that its conclusions.toml knows them by."""
    ledgers: dict[str, dict[str, Row]] = {}
    for row in claims:
        ledgers.setdefault(row["paper"], {})[f"{row['item']}: {row['quantity']}"] = row
    return ledgers


def _evidence(entry: Mapping[str, Any], ledger: Mapping[str, Row]) -> str:
    names = entry["rows"] | entry.get("cites", {})
    if absent := [name for name in names.values() if name not in ledger]:
        raise InputError(f"the ledger has no row '{absent[0]}'.")
    try:
        evidence = entry["evidence"].format_map({key: _Value(ledger[name]) for key, name in names.items()})
    except (KeyError, ValueError) as error:
        raise InputError(f"its evidence cannot be filled in ({error}).") from None
    return " ".join(evidence.split())


def review(claims: Iterable[Row], folder: Path = NOTEBOOKS) -> tuple[list[Conclusion], list[str]]:
    """The conclusions of the papers among `claims`, and a message for each that cannot be judged."""
    ledgers, judged, problems = _ledgers(claims), [], []
    for paper, entries in stated(folder).items():
        for entry in entries if paper in ledgers else ():
            try:
                evidence = _evidence(entry, ledgers[paper])
            except InputError as error:
                problems.append(f"{paper}: '{entry['says']}' is not judged: {error}")
            else:
                rows = [ledgers[paper][name] for name in entry["rows"].values()]
                judged.append(Conclusion(paper, entry["says"], evidence, rows))
    return judged, problems


def replicate(
    originals: Iterable[Conclusion],
    own_claims: Iterable[Row],
    claims: Iterable[Row],
    refusals: Mapping[str, str],
    folder: Path = NOTEBOOKS,
) -> list[Conclusion]:
    """The `originals`, which rest on the papers' `own_claims`, judged on the `claims` of another table.

    `refusals` says why each notebook that did not run could not.
    """
    homes, ledgers = _ledgers(own_claims), _ledgers(claims)
    entries = {(paper, entry["says"]): entry for paper, own in stated(folder).items() for entry in own}

    def absent(original: Conclusion, name: str) -> Row:
        # A row that only other tables have is made where the conclusion's own first row is.
        home = homes[original.paper].get(name, original.rows[0])["notebook"]
        lack = refusals.get(home, "These tests do not have what this check needs.")
        return {"verdict": "not_checkable", "lack": lack, "notebook": ""}

    def replicated(original: Conclusion) -> Conclusion:
        paper, entry = original.paper, entries[original.paper, original.says]
        plan, ledger = {"rows": entry["rows"]} | entry.get("replication", {}), ledgers.get(paper, {})
        if "evidence" not in plan:
            return Conclusion(
                paper, original.says, f"Does not apply. {plan.get('skip', _PRINTED_ONLY)}", [], original
            )
        rows = [ledger.get(name) or absent(original, name) for name in plan["rows"].values()]
        checked = [row for row in rows if row["verdict"] != "not_checkable"]
        evidence = " ".join(
            sentence(f"{row['quantity']}: {row['computed']}, against {row['published']}") for row in checked
        )
        if checked == rows:
            with suppress(InputError):  # a value that it cites may be missing here
                evidence = _evidence(plan, ledger)
        return Conclusion(paper, original.says, evidence, rows, original)

    return [replicated(original) for original in originals]
