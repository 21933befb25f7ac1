"""The command `mark`."""

from pathlib import Path
from typing import Annotated

import typer

from swelllib._running import protect, staging
from swelllib._vocabulary import csv_files, csv_text


def mark(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The notebooks that were handed in.")],
    key: Annotated[Path, typer.Option(metavar="FILE", help="The key.csv that `swelllib homework` wrote.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where the marks go.")] = Path("marks.csv"),
    tolerance: Annotated[
        float, typer.Option(metavar="PERCENT", help="How far an answer may be from the key's.")
    ] = 2.0,
) -> None:
    """Mark a class's homework sheets against the key, without running them."""
    import pandas as pd

    from swelllib._running import homework

    protect([key, *folder.rglob("*.ipynb")], [out])
    rows, unmarked = homework.mark(folder, key, tolerance)
    with staging(out.parent, "mark") as stage:
        for name, content in csv_files(out.name, csv_text(pd.DataFrame(rows))).items():
            (stage / name).write_bytes(content)
    notes = [f"{row['student']}: {row['note']}" for row in rows if row["note"]]
    for line in [*notes, *(f"Not marked: {line}" for line in unmarked)]:
        print("".join(letter if letter.isprintable() else "?" for letter in line))  # students name the files
    print(f"Marked the sheets of {sum(bool(row['file']) for row in rows)} of {len(rows)} students.")
    print(f"The marks: {out.resolve()}")
