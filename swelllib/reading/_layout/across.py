"""Tables with a column for each specimen, turned so that each has a row."""

from itertools import islice, zip_longest

from swelllib._vocabulary import InputError, mentions
from swelllib.reading._cells import is_measurement, is_missing, is_unusable
from swelllib.reading._convert import is_unit
from swelllib.reading._grid import MARGIN, Edge, Grid, Remarks, Rows, cell_at, column_letters
from swelllib.reading._headers import case_in, named_by, stem

_LABEL_COLUMNS = (0, 1, 2)  # where the names of the quantities are looked for
_ALSO_SOILS = {"clay_fraction", "gravel", "fines", "montmorillonite_content"}  # "Clay" may name a sample


def upright(grid: Grid) -> Grid:
    """`grid`, turned if its tests run across the page. Its rows are then numbered as the file's columns."""
    if len(grid.rows) > MARGIN or (side := _label_column(grid.rows)) is None:
        return grid
    rows = _table_rows(grid, side)
    lines, headings = _with_headings(rows, side)
    if len(lines) < 2 or not any(rows[line][side] for line in lines):
        return grid
    turned = {
        number: list(cells)
        for number, cells in enumerate(zip_longest(*(rows[line] for line in lines), fillvalue=""), 1)
        if any(cells)
    }
    corner = turned[side + 1][0]
    if not corner or mentions(corner, "property"):
        turned[side + 1][0] = "specimen"
    if any(headings):
        turned = dict(sorted({**turned, side: headings}.items()))
    turned = _descriptions_first(turned, side + 1, grid.remarks)
    grid.remarks.note(
        f"The tests run across the page, from line {lines[0]} down. Each is numbered by its column: "
        "row 3 is column C."
    )
    return Grid(
        turned,
        remarks=grid.remarks,
        place_word="cell",
        place=lambda row, column: f"{column_letters(row)}{lines[column]}",
    )


def _descriptions_first(turned: Rows, names: int, remarks: Remarks) -> Rows:
    """`turned` with its units and symbols next to the names, and without other text such as the method."""
    header = {number: cells for number, cells in turned.items() if number <= names}
    tests = {}
    for number, cells in list(turned.items())[len(header) :]:
        said = [cell for name, cell in zip(turned[names], cells, strict=True) if cell and _quantities(name)]
        if not any(map(is_measurement, said)) and any(map(_describes, said)):
            header[number] = cells
        elif not said or any(is_measurement(c) or is_missing(c) or is_unusable(c) for c in said):
            tests[number] = cells
        else:
            remarks.note(f"Column {column_letters(number)} holds no results, and is left out.")
    return header | tests


def _describes(cell: str) -> bool:
    return not is_missing(cell) and (is_unit(cell.strip("()[]")) or bool(_quantities(cell)))


def _quantities(cell: str) -> frozenset[str]:
    """What `cell` would mean as a header. A lone letter is more likely the name of a specimen."""
    if len(cell) < 2 or is_measurement(cell):
        return frozenset()
    return frozenset(named_by(cell if case_in(cell) else stem(cell)))


def _label_column(rows: Rows) -> int | None:
    """The column that names several quantities, each of them about once, if no row is a header."""
    labels = [[row[at] for row in rows.values() if _quantities(cell_at(row, at))] for at in _LABEL_COLUMNS]
    side = max(_LABEL_COLUMNS, key=lambda at: len(labels[at]))
    named = set(map(_quantities, labels[side]))
    if len(set(labels[side])) < max(2, len(labels[side]) / 2) or frozenset().union(*named) <= _ALSO_SOILS:
        return None
    if not any(_quantities(cell_at(row, side)) and any(map(is_measurement, row)) for row in rows.values()):
        return None  # a title above a header
    for row in rows.values():
        # In a table that runs across, the only quantity in a row is its own: a name, and perhaps its symbol.
        others = [names for names in map(_quantities, row[side + 1 :]) if not names <= _ALSO_SOILS]
        if any(not other & _quantities(row[side]) for other in others) and not any(map(is_measurement, row)):
            return None
    return side


def _table_rows(grid: Grid, side: int) -> Rows:
    """The rows from the first that is about as wide as the table."""
    filled = {number: sum(map(bool, row[side + 1 :])) for number, row in grid.rows.items()}
    named = next(number for number, row in grid.rows.items() if _quantities(cell_at(row, side)))
    widest = max(filled.values())
    start = next(n for n in grid.rows if n >= named or filled[n] >= max(widest - 2, widest / 2 + 0.5))
    rows = {number: row for number, row in grid.rows.items() if number >= start}
    width = len(rows[start])
    for number, row in islice(rows.items(), 1, None):
        if grid.delimiter and any(row[width:]):
            raise InputError(f"row {number} has {len(row)} cells, but row {start} has {width}.")
    return rows


def _with_headings(rows: Rows, side: int) -> tuple[list[int], list[str]]:
    """The rows that have values, and the heading that starts at each: a row of text alone, just above it."""
    lines: list[int] = []
    headings: list[str] = []
    heading = ""
    for number, row in rows.items():
        if any(row[side + 1 :]):
            own = row[side - 1] if side and not is_measurement(row[side - 1]) else ""
            headings.append(own or heading or ("" if number - 1 in rows else Edge()))
            lines.append(number)
            heading = ""
        elif not _quantities(text := next(filter(None, row))):
            heading = text
    return lines, headings
