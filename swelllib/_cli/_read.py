"""`swelllib read`, and the options that every command which reads a file shares."""

import os
import stat
import sys
from typing import Annotated

import typer

import swelllib

Sheet = Annotated[
    list[str] | None,
    typer.Option("--sheet", metavar="NAME", help="A sheet of a workbook. Repeat it to join or stack sheets."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADER=MEANING",
        help="What a column holds, as in 'Pr=swelling_pressure [MPa]', 'Pr=[MPa]' or 'Pr=keep'. Repeatable.",
    ),
]
Constants = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="QUANTITY=VALUE",
        help="A value that the file lacks, as in 'vertical_stress=25 kPa'. Repeatable.",
    ),
]
Excel = Annotated[
    bool, typer.Option("--excel", help="Mark the CSV as UTF-8, so that Excel shows its symbols and accents.")
]


def echo_csv(text: str, excel: bool) -> None:
    """Write CSV to standard output, as bytes so that it is UTF-8 whatever the console's code page."""
    typer.echo(text.encode("utf-8-sig" if excel else "utf-8"), nl=False)
    if not excel and not text.isascii() and _goes_to_a_file():
        typer.echo("note: The CSV has symbols or accents. To open it in Excel, add --excel.", err=True)


def _goes_to_a_file() -> bool:
    try:
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    except OSError:  # a stream in memory
        return False


def read(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CSV, text, xlsx, xls, ods or AGS file.")],
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
    excel: Excel = False,
) -> None:
    """Show how a file is understood: clean CSV in standard units, with remarks on stderr."""
    reading = swelllib.read(file, sheet=sheet, columns=columns or (), constants=constants or ())
    echo_csv(reading.to_csv(), excel)
    for remark in reading.remarks:
        typer.echo(f"{remark.level}: {remark.text}", err=True)
