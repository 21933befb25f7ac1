"""`swelllib discover`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from swelllib._cli._options import Columns, Constants, Out, Sheet, argument, option, report_on


def discover(
    context: typer.Context,
    file: Annotated[str, argument("FILE", "Any table with units in its headers.")],
    target: Annotated[str, option("COLUMN", "The column to explain.")],
    out: Out = Path("report"),
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
    group: Annotated[str | None, option("COLUMN", "Leave out whole materials when scoring.")] = None,
) -> None:
    """Find the dimensionless groups that govern one column of a table, and write a report."""
    results = report_on(file, out, context)
    for remark in results["remarks"]:
        typer.echo(remark, err=True)
    for line in (*_law(results), "", *_single(results), f"Report: {out / 'report.html'}"):
        typer.echo(line)


def _law(results: dict[str, Any]) -> Iterator[str]:
    yield results["verdict"]
    for place, group in enumerate(results["groups"], 1):
        yield f"  Pi{place} = {group['formula']}" + (f"   ({group['name']})" if group["name"] else "")
    if scale := results["law"]["scale"]:
        yield f"  Scale of {results['target']}: {scale['formula']}"
    yield from results["findings"]


def _single(results: dict[str, Any]) -> Iterator[str]:
    from swelllib.pi import Group

    if results["law"]["verdict"] == "none":
        yield "The best single number, on which you should not rely:"
    elif not results["law"]["is_best_single_number"]:
        yield "For comparison only, the best single number:"
    yield f"Exponents: {_exponents(results['exponents'])}"
    yield f"In simple fractions: {Group(results['simple_exponents'])}"
    yield from (f"Here {name} stands for {factor}." for name, factor in results["law"]["factors"].items())
    if results["scale_exponents"] and results["trend"] != "proportional":
        yield f"Exponents of the scale that divides the target: {_exponents(results['scale_exponents'])}"
    coefficients = ", ".join(f"{name} {value:.4g}" for name, value in results["parameters"].items())
    yield f"Trend: {results['trend']}" + (f", with {coefficients}" if coefficients else "")
    if results["undetermined"]:
        yield f"Not determined by these rows: {', '.join(results['undetermined'])}"
    held_out = "no finite score" if results["cv_r2"] is None else f"{results['cv_r2']:.3f}"
    yield f"R2: {results['r2']:.3f} on {results['rows_used']} rows, {held_out} on rows left out"


def _exponents(powers: dict[str, float]) -> str:
    return ", ".join(f"{name} {round(power, 3) + 0:g}" for name, power in powers.items())
