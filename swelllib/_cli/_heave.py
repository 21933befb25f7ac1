"""`swelllib heave`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from swelllib._cli._read import Columns, Constants, Sheet
from swelllib._vocabulary import NOTEBOOKS, locate

_MODEL = "livneh2012_pi"
_OUT = Path("report")


def _metres(text: str) -> Any:
    return typer.Option(metavar="METRES", help=text)


def heave(
    profile: Annotated[
        str,
        typer.Argument(metavar="PROFILE", help="The laboratory's sheet or AGS file, or a table of layers."),
    ],
    model: Annotated[
        str | None,
        typer.Option(metavar="ID", help=f"A model of strain: by default {_MODEL}, or the best of --fit."),
    ] = None,
    fit: Annotated[
        Path | None, typer.Option(metavar="results.json", help="Use your own calibration, from a rerun.")
    ] = None,
    surcharge: Annotated[float, typer.Option(metavar="KPA", help="The permanent load at the base.")] = 12.0,
    footing_width: Annotated[float, _metres("0 for a wide pavement.")] = 0.0,
    footing_length: Annotated[float, _metres("0 for a strip.")] = 0.0,
    founding_depth: Annotated[float, _metres("The depth of the base.")] = 0.0,
    active_depth: Annotated[
        float, _metres("The depth that wetting reaches; 0 for as deep as the results go.")
    ] = 0.0,
    inert_layers: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N,N",
            help="Layers that do not swell, counted from 1: 1,3 in every hole, or BH2:1 in one. Repeatable.",
        ),
    ] = None,
    fill_unit_weight: Annotated[
        float, typer.Option(metavar="KN/M3", help="Of the fill that is tried in place of clay.")
    ] = 20.0,
    count_settlement: Annotated[
        bool, typer.Option("--count-settlement", help="Let negative strain offset heave.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the report goes: report, or report/heave if --fit is there."),
    ] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
) -> None:
    """Add swelling up to a heave in mm for each borehole, and write a report."""
    from swelllib._running import FILES, find_calibration, protect, write_report

    fit = find_calibration(fit) if fit else None
    out = out or (_OUT / "heave" if fit and fit.resolve().parent == _OUT.resolve() else _OUT)
    protect([fit] if fit else [], [out / name for name in FILES])
    parameters = {
        "model": model or ("" if fit else _MODEL),
        "fit": fit or "",
        "surcharge": surcharge,
        "footing_width": footing_width,
        "footing_length": footing_length,
        "founding_depth": founding_depth,
        "active_depth": active_depth,
        "inert_layers": _layers(inert_layers or []),
        "fill_unit_weight": fill_unit_weight,
        "count_settlement": count_settlement,
        "sheet": sheet or "",
        "columns": columns or [],
        "constants": constants or [],
    }
    results = write_report(NOTEBOOKS / "your_data" / "heave.ipynb", locate(profile), out, parameters)
    for line in results["summary"]:
        typer.echo(line)
    for warning in results["warnings"]:
        typer.echo(f"warning: {warning}", err=True)
    typer.echo(f"Report: {out / 'report.html'}")


def _layers(options: list[str]) -> list[int | str]:
    layers: list[int | str] = []
    for hole, _, numbers in (option.rpartition(":") for option in options):
        for number in numbers.replace(",", " ").split():
            if not number.isdecimal():
                raise typer.BadParameter("give layer numbers: 1,3 or BH2:1,3.", param_hint="--inert-layers")
            layers.append(f"{hole.strip()}:{int(number)}" if hole else int(number))
    return layers
