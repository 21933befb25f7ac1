"""Exact linear algebra. Floating point can misjudge a rank, and SymPy is slow to load and to run."""

from collections.abc import Iterable, Sequence
from fractions import Fraction


def row_reduce(rows: Sequence[Sequence[Fraction]], columns: Iterable[int]) -> dict[int, list[Fraction]]:
    """Gauss-Jordan elimination, taking pivots from `columns` in order. Maps each pivot to its reduced row."""
    waiting = [list(row) for row in rows]
    reduced: dict[int, list[Fraction]] = {}
    for column in columns:
        found = next((row for row in waiting if row[column]), None)
        if found is None:
            continue
        pivot = [value and value / found[column] for value in found]
        for row in (*waiting, *reduced.values()):  # the row that was found becomes zero
            if factor := row[column]:
                row[:] = [
                    value - factor * step if step else value for value, step in zip(row, pivot, strict=True)
                ]
        reduced[column] = pivot
    return reduced
