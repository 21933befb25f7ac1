"""`swelllib heave`."""

from pathlib import Path
from typing import Annotated

import typer

from swelllib._cli._options import Columns, Constants, Fit, Sheet, Texts, argument, option, report_on
from swelllib._running import FILES, find_calibration, protect

_MODEL = "livneh2012_pi"
_OUT = Path("report")


def heave(
    context: typer.Context,
    profile: Annotated[str, argument("PROFILE", "The laboratory's sheet or AGS file, or a table of layers.")],
    model: Annotated[
        str | None, option("ID", f"A model of strain: by default {_MODEL}, or the best of --fit.")
    ] = None,
    fit: Fit = None,
    surcharge: Annotated[float, option("KPA", "The permanent load at the base.")] = 12.0,
    footing_width: Annotated[float, option("METRES", "0 for a wide pavement.")] = 0.0,
    footing_length: Annotated[float, option("METRES", "0 for a strip.")] = 0.0,
    founding_depth: Annotated[float, option("METRES", "The depth of the base.")] = 0.0,
    active_depth: Annotated[
        float, option("METRES", "The depth that wetting reaches; 0 for as deep as the results go.")
    ] = 0.0,
    inert_layers: Annotated[
        Texts,
        option(
            "N,N", "Layers that do not swell, counted from 1: 1,3 in every hole, or BH2:1 in one. Repeatable."
        ),
    ] = None,
    fill_unit_weight: Annotated[float, option("KN/M3", "Of the fill that is tried in place of clay.")] = 20.0,
    count_settlement: Annotated[
        bool, typer.Option("--count-settlement", help="Let negative strain offset heave.")
    ] = False,
    out: Annotated[
        Path | None, option("DIR", "Where the report goes: report, or report/heave if --fit is there.")
    ] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
) -> None:
    """Add swelling up to a heave in mm for each borehole, and write a report."""
    fit = find_calibration(fit) if fit else None
    out = out or (_OUT / "heave" if fit and fit.resolve().parent == _OUT.resolve() else _OUT)
    protect([fit] if fit else [], [out / name for name in FILES])
    model = model or ("" if fit else _MODEL)
    results = report_on(profile, out, context, model=model, fit=fit, inert_layers=_layers(inert_layers or []))
    for line in results["summary"]:
        typer.echo(line)
    for warning in results["warnings"]:
        typer.echo(f"warning: {warning}", err=True)
    typer.echo(f"Report: {out / 'report.html'}")


def _layers(options: list[str]) -> list[int | str]:
    layers: list[int | str] = []
    for hole, _, numbers in (text.rpartition(":") for text in options):
        for number in numbers.replace(",", " ").split():
            if not number.isdecimal():
                raise typer.BadParameter("give layer numbers: 1,3 or BH2:1,3.", param_hint="--inert-layers")
            layers.append(f"{hole.strip()}:{int(number)}" if hole else int(number))
    return layers
