"""From a file to a grid of cells. The format is told from the content, since names mislead."""

from pathlib import Path

from swelllib._vocabulary import InputError
from swelllib.reading._formats.ags import read_ags
from swelllib.reading._formats.ags.groups import GROUP_START
from swelllib.reading._formats.text import decode, read_text
from swelllib.reading._formats.workbook import WORKBOOK_STARTS, read_sheets
from swelllib.reading._grid import MOST_BYTES, Grid, Remarks, check_size, option, quoted
from swelllib.reading._layout import find_header
from swelllib.reading._layout.across import upright


def content_of(path: Path) -> bytes:
    """The bytes of a file that is within the size limit."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            content = file.read((size or MOST_BYTES) + 1 if size <= MOST_BYTES else 0)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"there is no such file or shipped table: {path}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be opened: {getattr(error, 'strerror', error)}.") from None
    check_size(size=max(size, len(content)))
    return content


def grids_of(content: bytes, sheets: list[str], raw: bool) -> dict[str, Grid]:
    """The cells of a workbook's sheets by name, or of an AGS or text file, with a row for each test."""
    if content.startswith(WORKBOOK_STARTS):
        grids, names = read_sheets(content, sheets)
        grids = {name: grid if raw else upright(grid) for name, grid in grids.items()}
        return grids if sheets else _sheet_of_tests(grids, names, raw)
    remarks = Remarks()
    text = decode(content, remarks).rstrip("\n")
    check_size(rows=text.count("\n") - text.count("\n\n"))
    if (start := GROUP_START.search(text[:2000])) and "_" in text[start.end() : start.end() + 40]:
        return {"": read_ags(text, sheets, remarks)}
    if sheets:
        remarks.note("--sheet has no effect, since this is not a workbook.")
    grid = read_text(text, remarks)
    return {"": grid if raw else upright(grid)}


def _sheet_of_tests(grids: dict[str, Grid], names: list[str], raw: bool) -> dict[str, Grid]:
    """The only one of `grids` that holds a table of tests."""
    known = {name: found[0] for name, grid in grids.items() if (found := find_header(grid, raw))}
    tests = [name for name in known if known[name] > 1 and not raw]
    # Beside a table with a row for each test, a sheet that runs across is likely its summary.
    by_row = [name for name in tests if grids[name].place_word == "row"]
    tables = by_row or tests or list(known) or list(grids)[:1]
    if len(tables) != 1:
        choices = tables or names
        together = " ".join(option("--sheet", name) for name in choices)
        raise InputError(
            f"choose one of the sheets {', '.join(map(quoted, choices))} with --sheet, "
            f"or read them together with {together}."
        )
    grid = grids[tables[0]]
    if others := [name for name in names if name != tables[0]]:
        # Another sheet with a column that the reader knows may hold results.
        say = grid.remarks.warn if not raw and any(map(known.get, others)) else grid.remarks.note
        say(
            f"Read sheet {quoted(tables[0])} and not {', '.join(map(quoted, others))}. "
            "To read others, give --sheet for each that you need."
        )
    return {tables[0]: grid}
