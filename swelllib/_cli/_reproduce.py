"""The commands `reproduce` and `copy`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from swelllib import InputError
from swelllib._running import NotebookError, collection
from swelllib._running.notebook import TIMEOUT


def _run_with_progress(
    notebooks: list[Path], workspace: Path, jobs: int, timeout: float
) -> dict[Path, NotebookError]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = ("Running notebooks", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, refresh_per_second=2) as progress:
        task = progress.add_task("", total=len(notebooks))
        return collection.run(
            notebooks, workspace, jobs=jobs, timeout=timeout, finished=lambda: progress.advance(task)
        )


def reproduce(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME", help="Run only these folders, such as buzzi2010 or lessons."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the result goes.")] = Path("build/site"),
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Notebooks at a time.  [default: one a core, up to 8]"),
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Time limit for each notebook.")
    ] = TIMEOUT,
) -> None:
    """Run the notebooks; write the conclusions, the ledger of claims, the figures and a site."""
    from swelllib import _site, claims
    from swelllib._running.destination import replacing
    from swelllib.claims import KINDS, counted, gather, write_table

    if not 0 < timeout <= 1e6:
        raise InputError(f"--timeout takes seconds, above 0 and up to a million; got {timeout:g}.")
    notebooks, jobs = collection.select(names or ()), jobs or min(collection.cores(), 8)
    skipped = {Path("notebooks", path) for path in collection.select() if path not in notebooks}
    written = ["index.html", "claims.csv", "conclusions.csv", "coverage.csv"]
    expected = {*collection.shipped(), *map(Path, written)} - skipped
    with replacing(out, sorted(expected)) as workspace:
        collection.copy(workspace)
        failures = _run_with_progress(notebooks, workspace, jobs, timeout)
        for failure in failures.values():
            print(failure, file=sys.stderr)
        for path in skipped:
            (workspace / path).unlink()
        findings = gather(workspace / "notebooks", [path for path in notebooks if path not in failures])
        conclusions, unjudged = claims.review(findings.claims)
        for problem in unjudged:
            print(problem, file=sys.stderr)
        claims.restate(workspace / "notebooks", conclusions)
        write_table(workspace, "claims", findings.claims)
        write_table(workspace, "conclusions", (conclusion.record() for conclusion in conclusions))
        write_table(workspace, "coverage", findings.coverage)
        print("Building the site", file=sys.stderr)
        _site.build(workspace, findings, conclusions, failures, partial=bool(skipped), jobs=jobs)
    ran = len(notebooks) - len(failures)
    print(f"Notebooks run: {ran} of {len(notebooks)}. Figures drawn: {len(findings.figures)}.")
    for paper, own in claims.by_paper(conclusions).items():
        print(f"{claims.author(paper)}:")
        for conclusion in own:
            amended = f" ({conclusion.status_corrected} with errata)" if conclusion.status_corrected else ""
            print(f"  {conclusion.status:11}{conclusion.says}{amended}")
    for kind in KINDS:
        if tally := counted(claim for claim in findings.claims if claim["kind"] == kind):
            print(f"Ledger, {kind} rows: {tally}.")
    print(f"Open {out.resolve() / 'index.html'}")
    raise typer.Exit(1 if failures or unjudged else 0)


def copy(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the copy goes.")],
    student: Annotated[bool, typer.Option("--student", help="Leave out the lessons' solutions.")] = False,
) -> None:
    """Copy the notebooks, data and manual, to edit. Never overwrites."""
    collection.copy(folder, student=student)
    print(f"Copied. Open {folder.resolve() / 'notebooks' / 'index.ipynb'} in JupyterLab.")
