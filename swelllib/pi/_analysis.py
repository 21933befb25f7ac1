"""The Pi theorem applied to a list of variables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import TYPE_CHECKING, Any

from swelllib._vocabulary import InputError, Unit, concerning, count, listed, read_unit
from swelllib.pi._algebra import row_reduce
from swelllib.pi._powers import BASE_SYMBOLS, Dimension, Group
from swelllib.pi._products import read_product

if TYPE_CHECKING:
    import pandas as pd

GroupLike = str | Mapping[str, Any]
_MOST_CHOICES = 20_000  # of repeating variables, which take some ten seconds


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_<>\[\]$&~])", r"\\\1", text)


@dataclass(frozen=True, repr=False)
class Check:
    """True when the groups are dimensionless, independent and complete; otherwise `problems` says why not."""

    problems: list[str]

    def __bool__(self) -> bool:
        return not self.problems

    def __repr__(self) -> str:
        return "\n".join(self.problems) or "These groups are dimensionless, independent and complete."

    def _repr_markdown_(self) -> str:
        return "\n".join(f"- {_escaped(problem)}" for problem in self.problems) or repr(self)


class Analysis:
    """The dimensionless groups of some variables; see `analyse`.

    `groups` is one complete set, built on the `repeating` variables, with the dependent variable's group
    first. `rank` is that of the dimension `matrix`. `unused` lists the variables that can enter no group.
    `unit_remarks` say how each doubtful spelling of a unit was read.
    """

    def __init__(
        self, variables: Mapping[str, str | Dimension], repeating: Sequence[str] | None = None
    ) -> None:
        if not variables:
            raise InputError("Give at least one variable and its unit.")
        units = {name: _unit_of(name, variables) for name in variables}
        self._dimensions = {name: Dimension(unit.powers) for name, unit in units.items()}
        self.unit_remarks = [f"{name}: {remark}" for name, unit in units.items() for remark in unit.remarks]
        self._names = list(variables)
        self._bases = [base for base in BASE_SYMBOLS if any(base in d for d in self._dimensions.values())]
        self._rows = [[d.get(base, Fraction()) for d in self._dimensions.values()] for base in self._bases]
        # The dependent variable is tried last, so it is a pivot only if nothing can cancel it.
        reduced = row_reduce(self._rows, [*range(1, len(variables)), 0])
        self._forced = [0] if 0 in reduced else []
        self.rank = len(reduced)
        if repeating is not None:
            reduced = self._reduce_on([repeating] if isinstance(repeating, str) else list(repeating))
        self.repeating = [self._names[pivot] for pivot in reduced if pivot]
        self.groups = self._groups(reduced)
        self.unused = [name for name in self._names if not any(name in group for group in self.groups)]

    def _reduce_on(self, repeating: list[str]) -> dict[int, list[Fraction]]:
        self._require_known(repeating)
        if self._names[0] in repeating:
            raise InputError(f"{self._names[0]} is the dependent variable, so it cannot repeat.")
        chosen = [self._names.index(name) for name in repeating]
        reduced = row_reduce(self._rows, chosen + self._forced)
        if len(reduced) < len(chosen + self._forced):
            spare = next((column for column in chosen if column not in reduced), None)
            cause = (
                "one is given twice" if spare is None else f"{self._group(reduced, spare)} has no dimension"
            )
            raise InputError(f"The repeating variables must be independent, but {cause}.")
        # A variable that enters no group is a pivot whatever the choice, so it need not be named.
        completed = row_reduce(self._rows, [*chosen, *range(1, len(self._names)), 0])
        used = {name for group in self._groups(completed) for name in group}
        if missing := [self._names[p] for p in completed if p not in chosen and self._names[p] in used]:
            raise InputError(
                f"Too few repeating variables for a rank of {self.rank}: add {listed(missing)}, for example."
            )
        return completed

    def _require_known(self, names: Iterable[str]) -> None:
        if unknown := [repr(name) for name in names if name not in self._dimensions]:
            raise InputError(f"There is no variable {listed(unknown)}; there are {listed(self._names)}.")

    def _group(self, reduced: dict[int, list[Fraction]], free: int) -> Group:
        """The variable in column `free`, with the powers of the pivots that cancel its dimension."""
        cancelling = {self._names[pivot]: -row[free] for pivot, row in reduced.items() if row[free]}
        return self.group({self._names[free]: Fraction(1), **cancelling})

    def _groups(self, reduced: dict[int, list[Fraction]]) -> list[Group]:
        return [self._group(reduced, free) for free in range(len(self._names)) if free not in reduced]

    @property
    def matrix(self) -> "pd.DataFrame":
        """The exact exponents, with a row for each base dimension and a column for each variable."""
        import pandas as pd

        cells = [[int(power) if power.denominator == 1 else power for power in row] for row in self._rows]
        return pd.DataFrame(cells, index=self._bases, columns=self._names)

    def sets(self) -> list[list[Group]]:
        """The set from every choice of repeating variables, `groups` first.

        Sets that differ only in the order or the powers of their groups count as one. More than 20,000
        choices are refused.
        """
        size = self.rank - len(self._forced)
        candidates = [at for at, name in enumerate(self._names) if at and self._dimensions[name]]
        if (choices := comb(len(candidates), size)) > _MOST_CHOICES:
            raise InputError(
                f"There are {choices:,} ways to choose {size} repeating variables among these, and at most "
                f"{_MOST_CHOICES:,} are tried. Give fewer variables, or name the repeating ones for one set."
            )
        # A group made this way is fixed, up to a power, by which variables are in it.
        found = {frozenset(map(frozenset, self.groups)): self.groups}
        for chosen in combinations(candidates, size):
            reduced = row_reduce(self._rows, [*chosen, *self._forced])
            if len(reduced) == self.rank:
                groups = self._groups(reduced)
                found.setdefault(frozenset(map(frozenset, groups)), groups)
        return list(found.values())

    def group(self, group: GroupLike) -> Group:
        """Text or a mapping as a `Group` of these variables, which knows its `name`."""
        if isinstance(group, str):
            constants = {"pi", "π"} - set(self._names)
            group = {name: p for name, p in read_product(group, self._names).items() if name not in constants}
        result = Group(group)
        self._require_known(result)
        result._dimensions = self._dimensions
        return result

    def dimension(self, group: GroupLike) -> Dimension:
        """The dimension that a product of these variables is left with."""
        result = Dimension({})
        for name, power in self.group(group).items():
            result *= self._dimensions[name] ** power
        return result

    def check(self, groups: Iterable[GroupLike]) -> Check:
        """Are these groups a complete set? They need not come from any one choice of repeating variables."""
        problems: list[str] = []
        independent: list[list[Fraction]] = []
        proposed = [groups] if isinstance(groups, str | Mapping) else list(groups)
        for given in proposed:
            try:
                group = self.group(given)
            except InputError as error:
                problems.append(str(error))
                continue
            label = given if isinstance(given, str) else group
            exponents = [group.get(name, Fraction()) for name in self._names]
            if left := self.dimension(group):
                parts = (
                    f"a {b}" if left[b] == 1 else f"a {b} to the power {left[b]}"
                    for b in self._bases
                    if b in left
                )
                problems.append(f"{label}: this group still has {listed(parts)}.")
            elif not group:
                problems.append(f"{label}: this is a constant, with no variable left in it.")
            elif len(row_reduce([*independent, exponents], range(len(exponents)))) == len(independent):
                problems.append(f"{label}: this group adds nothing, being made of powers of those before it.")
            else:
                independent.append(exponents)
        if len(proposed) < len(self.groups):
            problems.append(f"A complete set has {count(len(self.groups), 'group')}, not {len(proposed)}.")
        return Check(problems)

    def _summary(self) -> str:
        size, groups = count(len(self._names), "variable"), count(len(self.groups), "dimensionless group")
        repeating = [name for name in self.repeating if name not in self.unused]
        return f"{size}, rank {self.rank}: {groups}." + (
            f" Repeating: {listed(repeating)}." if repeating else ""
        )

    def _remarks(self) -> list[str]:
        remarks = [why_unused(name, dependent=name == self._names[0]) for name in self.unused]
        if self.rank < len(self._bases):
            bases, ways = listed(self._bases).capitalize(), count(self.rank, "independent combination")
            remarks.append(f"{bases} appear, but only in {ways}: it is the rank that counts.")
        return remarks + self.unit_remarks

    def __repr__(self) -> str:
        return "\n".join([self._summary(), *text_lines(self.groups), *self._remarks()])

    def _repr_markdown_(self) -> str:
        equations = [
            rf"$$\Pi_{{{number}}} = {group.latex}"
            + (rf" \qquad \text{{({group.name})}}$$" if group.name else "$$")
            for number, group in enumerate(self.groups, 1)
        ]
        return "\n\n".join([_escaped(self._summary()), *equations, *map(_escaped, self._remarks())])


def why_unused(name: str, dependent: bool) -> str:
    """What it means that a variable can enter no group."""
    meaning = "A variable is missing" if dependent else "Either it has no effect or a variable is missing"
    return f"{name} can enter no group: no product of the other variables cancels its dimension. {meaning}."


def text_lines(groups: Sequence[Group]) -> list[str]:
    """A set of groups as numbered lines of plain text."""
    return [f"  Pi{n} = {g}" + (f"   ({g.name})" if g.name else "") for n, g in enumerate(groups, 1)]


def _unit_of(name: str, variables: Mapping[str, str | Dimension]) -> Unit:
    if not re.fullmatch(r"[^\W\d][\w '*+.-]*", name):
        raise InputError(
            f"{name!r} cannot name a variable. Start with a letter, and use letters, digits and _."
        )
    if isinstance(given := variables[name], Dimension):
        return Unit(exponents=given)
    with concerning(f"Variable {name}: "):
        return read_unit(given, name, among=[unit for unit in variables.values() if isinstance(unit, str)])


def analyse(variables: Mapping[str, str | Dimension], repeating: Sequence[str] | None = None) -> Analysis:
    """Find the dimensionless groups of `variables`, a mapping from names to units or to dimensions.

    The first variable is the dependent one: it stands in one group only, to the power 1. The `repeating`
    variables are, unless given, the earliest independent ones among the rest.

    >>> analyse({"F": "N", "rho": "kg/m3", "v": "m/s", "D": "m", "mu": "Pa*s"})
    5 variables, rank 3: 2 dimensionless groups. Repeating: rho, v and D.
      Pi1 = F/(rho*v^2*D^2)
      Pi2 = mu/(rho*v*D)   (inverse Reynolds number)
    """
    return Analysis(variables, repeating)
