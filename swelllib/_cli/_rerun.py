"""`swelllib rerun`."""

import re
import shlex
import unicodedata
from pathlib import Path
from typing import Annotated, Any

import typer

from swelllib._cli._options import Columns, Constants, Out, Sheet, Texts, argument, option, report_on
from swelllib._running import FILES, NotebookError, protect, staging
from swelllib._vocabulary import (
    QUANTITIES,
    InputError,
    count,
    excel_copy,
    write_csv,
)

_SUMMARY = "summary.csv"
_HEADERS = (
    "file,status,report,rows_read,target,unit,best_model,kind,cv_rmse,baseline_rmse,verdict,caveat,message,"
    "headline_rmse,headline_rmse_new_soil"
)


def rerun(
    context: typer.Context,
    files: Annotated[list[str], argument("FILE...", "Your tests, one row each.")],
    out: Out = Path("report"),
    group: Annotated[str | None, option("COLUMN", "Leave out whole soils or sites when scoring.")] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
    use: Annotated[Texts, option("COLUMN", "A further numeric column to learn from. Repeatable.")] = None,
) -> None:
    """Find the model that best predicts your own tests, with its error, and write a report."""
    if len(files) == 1:
        _run(files[0], out, context)
    elif status := _run_all(files, out, context):
        raise typer.Exit(status)


def _run(file: str, out: Path, context: typer.Context) -> list[dict[str, Any]]:
    """Write one report, say what it found, and return its rows of the summary."""
    results = report_on(file, out, context)
    name, fit = results["input"]["name"], shlex.quote(str(out / "results.json"))
    typer.echo(f"{name}: {count(results['rows_read'], 'row')} read.")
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
        message = f"{best['id']} is not recommended: {best['excluded']}."
        return row | {"verdict": "too few", "message": message}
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


def _run_all(files: list[str], out: Path, context: typer.Context) -> int:
    """A folder for each file and a summary; returns the exit status."""
    import pandas as pd

    folders = _folders(files)
    reports = [out / folder / name for folder in folders for name in FILES]
    protect(map(Path, files), [out / _SUMMARY, excel_copy(out / _SUMMARY), *reports])
    rows, statuses = [], set()
    with staging(out) as stage:
        for file, folder in zip(files, folders, strict=True):
            try:
                found = _run(file, out / folder, context)
                rows += [{"file": file, "status": "ok", "report": f"{folder}/report.html"} | r for r in found]
            except (InputError, NotebookError, OSError) as error:
                crashed = isinstance(error, NotebookError) and error.name != InputError.__name__
                message = str(error if crashed else getattr(error, "message", error))
                named = message if Path(file).name in message else f"{file}: {message}"
                typer.echo(f"Error: {named}", err=True)
                rows.append({"file": file, "status": "failed", "message": message})
                statuses.add(1 if crashed else 2)
        summary = pd.DataFrame(rows, columns=_HEADERS.split(",")).astype({"rows_read": "Int64"})
        # An earlier copy for Excel would go on showing the last run.
        write_csv(stage / _SUMMARY, summary, with_copy=excel_copy(out / _SUMMARY).exists())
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
