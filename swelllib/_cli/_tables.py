"""The commands that print a table: `read`, `predict` and `models`."""

import os
import shutil
import stat
import sys
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

import swelllib
from swelllib._cli._options import Columns, Constants, Excel, Fit, Sheet, argument, option
from swelllib._running import find_calibration
from swelllib._vocabulary import QUANTITIES, InputError

if TYPE_CHECKING:
    import pandas as pd

    from swelllib.models import Model
    from swelllib.reading import Reading

_DIGITS = 4  # of a prediction; more would suggest a precision that no swelling test has
_INPUT_DIGITS = 6  # of a quantity that was derived or converted


def _echo_csv(text: str, excel: bool) -> None:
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
    file: Annotated[str, argument("FILE", "A CSV, text, xlsx, xls, ods or AGS file.")],
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
    excel: Excel = False,
) -> None:
    """Show how a file is understood: clean CSV in standard units, with remarks on stderr."""
    reading = swelllib.read(file, sheet=sheet, columns=columns or (), constants=constants or ())
    _echo_csv(reading.to_csv(), excel)
    for remark in reading.remarks:
        typer.echo(f"{remark.level}: {remark.text}", err=True)


def predict(
    file: Annotated[str, argument("FILE", "The specimens to predict for.")],
    model: Annotated[
        str | None, option("ID", "An id from `swelllib models`. With --fit, the best ranked by default.")
    ] = None,
    fit: Fit = None,
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
    excel: Excel = False,
) -> None:
    """Predict swelling with a published model or your own calibration: CSV with 90 % intervals."""
    from swelllib._gaussian import LEARNED, UNTAUGHT
    from swelllib.models import get
    from swelllib.reports import remarks
    from swelllib.results import load_stored

    about: dict[str, Any] = {}
    if fit is not None:
        chosen, _, about = load_stored(find_calibration(fit), model)
    elif model is not None:
        if (chosen := get(model)) in LEARNED:
            raise InputError(f"{model}: {UNTAUGHT}.")
    else:
        raise InputError("Give --model ID (see `swelllib models`), or --fit results.json from a rerun.")
    reading = swelllib.read(file, sheet=sheet, columns=columns or (), constants=constants or ())
    _check_columns(chosen, reading, about.get("units", {}))
    prediction = chosen.predict(reading.table)
    shown = _rounded(prediction, ["predicted", "lower", "upper"], _DIGITS)
    if chosen.fit is None and chosen.half_width is None:
        shown = shown.drop(columns=["lower", "upper"])
    target = QUANTITIES[chosen.target].header
    shown = shown.rename(columns={name: f"{name}_{target}" for name in ("predicted", "lower", "upper")})
    inputs = _rounded(reading.table, [name for name in reading.table if name in QUANTITIES], _INPUT_DIGITS)
    _echo_csv(replace(reading, table=inputs).to_csv(shown), excel)
    for remark in remarks(chosen, reading, prediction, about, by_default=model is None):
        typer.echo(remark, err=True)


def _check_columns(model: "Model", reading: "Reading", units: dict[str, str]) -> None:
    if missing := model.missing(reading.table):
        message = f"{reading.name} has no column for {', '.join(missing)}, which {model.id} needs."
        if first := QUANTITIES.get(missing[0]):
            message += f" Name such a column with --column, or give {first.header} for all rows with --set."
        raise InputError(message)
    for name, unit in zip(reading.columns["name"], reading.columns["unit"], strict=True):
        if name in model.inputs and name not in QUANTITIES and unit != units.get(name, unit):
            raise InputError(
                f"{reading.name} gives '{name}' in {unit or 'no unit'}, and the calibration had it in "
                f"{units[name] or 'no unit'}. Such a column is not converted: write it in the same unit."
            )


def _rounded(table: "pd.DataFrame", names: list[str], digits: int) -> "pd.DataFrame":
    return table.assign(**table[names].map(lambda value: float(f"{value:.{digits}g}")))


def models() -> None:
    """List the models: ids, sources, inputs and calibrated ranges."""
    from swelllib._gaussian import LEARNED
    from swelllib.models import catalogue

    def described(name: str, ends: tuple[float, float] | None) -> str:
        return QUANTITIES[name].header + (f" {ends[0]:.5g} to {ends[1]:.5g}" if ends else "")

    indent = max(len(model.id) for model in catalogue()) + 2
    width = max(shutil.get_terminal_size((120, 24)).columns - indent - 10, 40)
    for model in (*catalogue(), *LEARNED):
        rows = {
            "source": [model.source],
            "predicts": [QUANTITIES[model.target].header],
            "inputs": [described(name, model.ranges.get(name)) for name in model.inputs],
            "optional": [described(name, model.ranges.get(name)) for name in model.optional],
            "soils": [
                described(*item)
                for item in model.ranges.items()
                if item[0] not in (*model.inputs, *model.optional)
            ],
            "range": [] if model.ranges else ["not known"],
            "caveat": textwrap.wrap(model.caveat, width),
        }
        if model in LEARNED:
            rows |= {"inputs": ["whatever was measured; fit it with `swelllib rerun`"], "range": []}
        lines = [
            f"{'' if i else key:10}{text}" for key, texts in rows.items() for i, text in enumerate(texts)
        ]
        typer.echo("".join(f"{'' if i else model.id:{indent}}{line}\n" for i, line in enumerate(lines)))
