"""`swelllib pi`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from swelllib._cli._options import Texts, argument, option
from swelllib._vocabulary import InputError

if TYPE_CHECKING:
    from swelllib.pi import Group


def pi(
    variables: Annotated[
        list[str],
        argument(
            "NAME=UNIT...",
            "The dependent variable first. A pure number is NAME=-, and v=L/T gives a dimension.",
        ),
    ],
    repeating: Annotated[Texts, option("NAMES", "The repeating variables, as in rho,v,D.")] = None,
    every_set: Annotated[bool, typer.Option("--all", help="Give every distinct set of groups.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with exponents as text.")] = False,
) -> None:
    """Find dimensionless groups by Buckingham's Pi theorem, as in: pi F=N rho=kg/m3 v=m/s D=m 'mu=Pa*s'."""
    from swelllib.pi import analyse, text_lines, why_unused

    units = _units_by_name(variables)
    chosen = [name.strip() for names in repeating or () for name in names.split(",")]
    analysis = analyse(units, chosen or None)
    if (dependent := next(iter(units))) in analysis.unused:
        raise InputError(" ".join([why_unused(dependent, dependent=True), *analysis.unit_remarks]))
    sets = analysis.sets() if every_set else []
    if as_json:
        record = {
            "rank": analysis.rank,
            "groups": _exponents(analysis.groups),
            "names": [group.name for group in analysis.groups],
            "repeating": analysis.repeating,
            "unused": analysis.unused,
            "remarks": analysis.unit_remarks,
        }
        print(json.dumps(record | ({"sets": [_exponents(groups) for groups in sets]} if every_set else {})))
        return
    headers = {f"{name} [{unit or '-'}]": analysis.dimension({name: 1}) for name, unit in units.items()}
    for header, powers in headers.items():
        print(f"{header:{max(map(len, headers))}}  {powers}")
    print(f"\n{analysis}")
    for number, groups in enumerate(sets, 1):
        print(f"\nSet {number} of {len(sets)}", *text_lines(groups), sep="\n")


def _units_by_name(variables: list[str]) -> dict[str, str]:
    units: dict[str, str] = {}
    for variable in variables:
        name, equals, unit = (part.strip() for part in variable.partition("="))
        if not equals:
            raise InputError(
                f"{variable!r} should read NAME=UNIT, as in v=m/s or e=-. Quote any spaces: 'mu=Pa s'."
            )
        if name in units:
            raise InputError(f"The variable {name} is given twice.")
        units[name] = unit
    return units


def _exponents(groups: list["Group"]) -> list[dict[str, str]]:
    return [{name: str(power) for name, power in group.items()} for group in groups]
