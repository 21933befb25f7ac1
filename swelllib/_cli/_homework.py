"""The command `homework`."""

from pathlib import Path
from typing import Annotated

import typer

from swelllib._cli._read import Sheet
from swelllib._vocabulary import NOTEBOOKS


def homework(
    students: Annotated[
        Path,
        typer.Argument(
            metavar="CLASS", help="A .txt file with one student a line, a CSV file or a workbook."
        ),
    ],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The header of the names or student numbers.")
    ] = None,
    sheet: Sheet = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives everyone new numbers.")] = 0,
    notebook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own problem set, in place of the shipped one.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the sheets and the key go.")] = Path(
        "homework"
    ),
) -> None:
    """Make a homework sheet for each student, and the lecturer's key."""
    from swelllib._running.homework import class_list, write

    source = (notebook or NOTEBOOKS / "homework" / "problem_set.ipynb").resolve()
    listed = class_list(students, column, sheet or ())
    write(source, listed, seed, out)
    print(f"Sheets to hand out: {len(listed)}, in {out.resolve() / 'sheets'}")
    print(f"The key, for you only: {out.resolve() / 'key.csv'}")
