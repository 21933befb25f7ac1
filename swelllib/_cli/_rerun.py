"""`swelllib rerun`."""

import re
import shlex
import unicodedata
from pathlib import Path
from typing import Annotated, Any

import typer

from swelllib._cli._read import Columns, Constants, Sheet
from swelllib._running import FILES, NotebookError, protect, staging, write_report
from swelllib._vocabulary import NOTEBOOKS, QUANTITIES, InputError, csv_files, csv_text, excel_name, locate

_TEMPLATE = NOTEBOOKS / "your_data" / "rerun.ipynb"
_SUMMARY = "summary.csv"
_HEADERS = (
    "file,status,report,rows_read,target,unit,best_model,kind,cv_rmse,baseline_rmse,verdict,caveat,message,"
    "headline_rmse,headline_rmse_new_soil"
)


def rerun(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Your tests, one row each.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the report goes.")] = Path("report"),
    group: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Leave out whole soils or sites when scoring.")
    ] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
    use: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A further numeric column to learn from. Repeatable."),
    ] = None,
) -> None:
    """Find the model that best predicts your own tests, with its error, and write a report."""
    options = {
        "group": group or "",
        "sheet": sheet or "",
        "columns": columns or [],
        "constants": constants or [],
        "use": use or [],
    }
    if len(files) == 1:
        _run(files[0], out, options)
    elif status := _run_all(files, out, options):
        raise typer.Exit(status)


def _run(file: str, out: Path, options: dict[str, Any]) -> list[dict[str, Any]]:
    """Write one report, say what it found, and return its rows of the summary."""
    results = write_report(_TEMPLATE, locate(file), out, options)
    name, fit = results["input"]["name"], shlex.quote(str(out / "results.json"))
    typer.echo(f"{name}: {results['rows_read']:,} row{'s' * (results['rows_read'] != 1)} read.")
    for subject, lines in results["answer"].items():
        typer.echo(f"  {subject}")
        for line in lines:
            typer.echo(f"    {line.replace('--fit results.json', f'--fit {fit}')}")
    for warning in results["warnings"]:
        typer.echo(f"warning: {name}: {warning}", err=True)
    typer.echo(f"  Report: {out / 'report.html'}")
    targets = dict.fromkeys(entry["target"] for entry in results["models"] if entry["verdict"])
    rows = [_summary(target, results) for target in targets]
    rows = rows or [{"message": " ".join(lines[0] for lines in results["answer"].values())}]
    return [row | {"rows_read": results["rows_read"]} for row in rows]


def _summary(target: str, results: dict[str, Any]) -> dict[str, Any]:
    row = {"target": target, "unit": QUANTITIES[target].unit}
    best = next(entry for entry in results["models"] if entry["target"] == target)
    if (headline := results["headlines"].get(target)) is None:
        return row | {
            "verdict": "too few",
            "message": f"{best['id']} is not recommended: {best['excluded']}.",
        }
    return row | {
        "best_model": best["id"],
        "kind": best["kind"],
        "cv_rmse": best.get("cv_rmse", best["rmse"]),
        "baseline_rmse": best["baseline_rmse"],
        "verdict": headline["verdict"],
        "caveat": best["caveat"],
        "headline_rmse": headline["cv_rmse"],
        "headline_rmse_new_soil": headline["cv_rmse_new_soil"],
    }


def _run_all(files: list[str], out: Path, options: dict[str, Any]) -> int:
    """A folder for each file and a summary; returns the exit status."""
    import pandas as pd

    folders = _folders(files)
    protect(
        map(Path, files),
        [
            out / _SUMMARY,
            out / excel_name(_SUMMARY),
            *(out / folder / name for folder in folders for name in FILES),
        ],
    )
    rows, statuses = [], set()
    with staging(out) as stage:
        for file, folder in zip(files, folders, strict=True):
            try:
                found = _run(file, out / folder, options)
                rows += [{"file": file, "status": "ok", "report": f"{folder}/report.html"} | r for r in found]
            except (InputError, NotebookError, OSError) as error:
                crashed = isinstance(error, NotebookError) and error.name != InputError.__name__
                message = str(error if crashed else getattr(error, "message", error))
                named = message if Path(file).name in message else f"{file}: {message}"
                typer.echo(f"Error: {named}", err=True)
                rows.append({"file": file, "status": "failed", "message": message})
                statuses.add(1 if crashed else 2)
        summary = pd.DataFrame(rows, columns=_HEADERS.split(",")).astype({"rows_read": "Int64"})
        written = csv_files(_SUMMARY, csv_text(summary))
        if (out / excel_name(_SUMMARY)).exists():  # or it would go on showing the last run
            written.setdefault(excel_name(_SUMMARY), written[_SUMMARY])
        for name, content in written.items():
            (stage / name).write_bytes(content)
    typer.echo(f"Summary: {out / _SUMMARY}")
    return min(statuses, default=0)


def _folders(files: list[str]) -> list[str]:
    """Each file's stem, made distinct even where the file system ignores case."""
    taken, folders = {_SUMMARY}, []
    for file in files:
        stem = unicodedata.normalize("NFC", Path(file).stem)
        stem = re.sub(r'[<>:"\\|?*\x00-\x1f]', "_", stem).strip(". ") or "tests"
        names = [stem, *(f"{stem}-{number}" for number in range(2, len(files) + 2))]
        folders.append(next(name for name in names if name.casefold() not in taken))
        taken.add(folders[-1].casefold())
    return folders
