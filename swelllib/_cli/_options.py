"""The options that several commands share, and how they reach a template."""

from pathlib import Path
from typing import Annotated, Any

import typer

from swelllib._running import parameter_names, write_report
from swelllib._vocabulary import NOTEBOOKS, locate

Texts = list[str] | None


def option(placeholder: str, meaning: str, *flags: str) -> Any:
    """An option that takes a value. Its flag is the argument's name, unless one is given."""
    return typer.Option(*flags, metavar=placeholder, help=meaning)


def argument(placeholder: str, meaning: str) -> Any:
    return typer.Argument(metavar=placeholder, help=meaning)


_COLUMN = "What a column holds, as in 'Pr=swelling_pressure [MPa]', 'Pr=[MPa]' or 'Pr=keep'. Repeatable."
_SET = "A value that the file lacks, as in 'vertical_stress=25 kPa'. Repeatable."
Sheet = Annotated[Texts, option("NAME", "A sheet of a workbook. Repeat it to join or stack sheets.")]
Columns = Annotated[Texts, option("HEADER=MEANING", _COLUMN, "--column")]
Constants = Annotated[Texts, option("QUANTITY=VALUE", _SET, "--set")]
Fit = Annotated[Path | None, option("results.json", "Use your own calibration, from a rerun.")]
Out = Annotated[Path, option("DIR", "Where the report goes.")]
Excel = Annotated[
    bool, typer.Option("--excel", help="Mark the CSV as UTF-8, so that Excel shows its symbols and accents.")
]


def report_on(file: str, out: Path, context: typer.Context, **changed: Any) -> dict[str, Any]:
    """Run the command's template, and give its results. Each option sets the parameter of its name."""
    template = NOTEBOOKS / "your_data" / f"{context.info_name}.ipynb"
    options, known = context.params | changed, parameter_names(template)
    given = {name: value for name, value in options.items() if name in known and value not in (None, ())}
    return write_report(template, locate(file), out, given)
