"""The commands `homework` and `mark`."""

from pathlib import Path
from typing import Annotated

from swelllib._cli._options import Sheet, argument, option
from swelllib._running import protect, staging
from swelllib._vocabulary import NOTEBOOKS, write_csv


def homework(
    students: Annotated[
        Path, argument("CLASS", "A .txt file with one student a line, a CSV file or a workbook.")
    ],
    column: Annotated[str | None, option("NAME", "The header of the names or student numbers.")] = None,
    sheet: Sheet = None,
    seed: Annotated[int, option("N", "Another seed gives everyone new numbers.")] = 0,
    notebook: Annotated[
        Path | None, option("FILE", "Your own problem set, in place of the shipped one.")
    ] = None,
    out: Annotated[Path, option("DIR", "Where the sheets and the key go.")] = Path("homework"),
) -> None:
    """Make a homework sheet for each student, and the lecturer's key."""
    from swelllib._running.homework import class_list, write

    source = (notebook or NOTEBOOKS / "homework" / "problem_set.ipynb").resolve()
    listed = class_list(students, column, sheet or ())
    write(source, listed, seed, out)
    print(f"Sheets to hand out: {len(listed)}, in {out.resolve() / 'sheets'}")
    print(f"The key, for you only: {out.resolve() / 'key.csv'}")


def mark(
    folder: Annotated[Path, argument("FOLDER", "The notebooks that were handed in.")],
    key: Annotated[Path, option("FILE", "The key.csv that `swelllib homework` wrote.")],
    out: Annotated[Path, option("FILE", "Where the marks go.")] = Path("marks.csv"),
    tolerance: Annotated[float, option("PERCENT", "How far an answer may be from the key's.")] = 2.0,
) -> None:
    """Mark a class's homework sheets against the key, without running them."""
    import pandas as pd

    from swelllib._running import homework as marking

    protect([key, *folder.rglob("*.ipynb")], [out])
    rows, unmarked = marking.mark(folder, key, tolerance)
    with staging(out.parent, "mark") as stage:
        write_csv(stage / out.name, pd.DataFrame(rows))
    notes = [f"{row['student']}: {row['note']}" for row in rows if row["note"]]
    for line in [*notes, *(f"Not marked: {line}" for line in unmarked)]:
        print("".join(letter if letter.isprintable() else "?" for letter in line))  # students name the files
    print(f"Marked the sheets of {sum(bool(row['file']) for row in rows)} of {len(rows)} students.")
    print(f"The marks: {out.resolve()}")
