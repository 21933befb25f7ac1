"""The commands `reproduce` and `copy`."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import swelllib
from swelllib import InputError
from swelllib._cli._options import Columns, Constants, Sheet, Texts, argument, option
from swelllib._running import TIMEOUT, collection, staging

if TYPE_CHECKING:
    from swelllib._site import Run


def reproduce(
    context: typer.Context,
    names: Annotated[Texts, argument("NAME", "Run only these folders, such as buzzi2010 or lessons.")] = None,
    out: Annotated[
        Path, option("DIR", "Where the result goes. With --data, the default is replication.")
    ] = Path("build/site"),
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Notebooks at a time.  [default: one a core, up to 8]"),
    ] = None,
    timeout: Annotated[float, option("SECONDS", "Time limit for each notebook.")] = TIMEOUT,
    data: Annotated[
        str | None, option("FILE", "Run the papers on your own tests, and judge their conclusions there.")
    ] = None,
    sheet: Sheet = None,
    columns: Columns = None,
    constants: Constants = None,
) -> None:
    """Run the notebooks; write the conclusions, the ledger of claims, the figures and a site."""
    from swelllib import _site

    if not 0 < timeout <= 1e6:
        raise InputError(f"--timeout takes seconds, above 0 and up to a million; got {timeout:g}.")
    jobs = jobs or min(collection.cores(), 8)
    flags = {"--sheet": sheet, "--column": columns, "--set": constants}
    options = [word for flag, values in flags.items() for value in values or () for word in (flag, value)]
    work: Callable[..., _site.Run]
    if data is None:
        if options:
            raise InputError(f"{options[0]} says how to read a file: give one with --data.")
        notebooks = collection.select(names or ())
        work = partial(_site.reproduce, notebooks=notebooks)
        written = ["claims.csv", "conclusions.csv", "coverage.csv"]
    else:
        taking = _site.taking_tables(names or ())
        reading = swelllib.read(data, sheet=sheet, columns=columns or (), constants=constants or ())
        for remark in reading.remarks:
            print(f"{remark.level}: {remark.text}", file=sys.stderr)
        work = partial(_site.replicate, notebooks=taking, data=data, reading=reading, options=options)
        notebooks, written = list(taking), ["replication.csv", f"table/{reading.name}"]
        if getattr(context.get_parameter_source("out"), "name", "") == "DEFAULT":
            out = Path("replication")
    skipped = {Path("notebooks", path) for path in collection.select() if path not in notebooks}
    expected = {*collection.shipped(), *map(Path, ["index.html", *written])} - skipped
    with staging(out, "reproduce", expected=sorted(expected)) as workspace:
        collection.copy(workspace)
        run = work(workspace, jobs=jobs, timeout=timeout)
        for problem in [*run.failures.values(), *run.unjudged]:
            print(problem, file=sys.stderr)
        print("Building the site", file=sys.stderr)
        _site.build(workspace, run, jobs=jobs)
    print("\n".join(_summary(run, len(notebooks))))
    print(f"Open {out.resolve() / 'index.html'}")
    raise typer.Exit(1 if run.failures or run.unjudged else 0)


def _summary(run: "Run", notebooks: int) -> Iterator[str]:
    from swelllib.claims import KINDS, author, by_paper, counted

    unserved = len(run.replication.refusals) if run.replication else 0
    ran = notebooks - unserved - len(run.failures)
    yield f"Notebooks run: {ran} of {notebooks}. Figures drawn: {len(run.findings.figures)}."
    if unserved:
        yield f"The table cannot serve {unserved} of them. The site says what each needs."
    for paper, own in by_paper(run.conclusions).items():
        yield f"{author(paper)}:"
        if run.replication and all(one.status == "untestable" for one in own):
            yield f"  Not tested. {own[0].explained}"
            continue
        for one in (conclusion for conclusion in own if conclusion.rows):
            remarks = [
                "not firm" * (not one.firm and one.status != "untestable"),
                f"{one.status_corrected} with errata" * bool(one.status_corrected),
                f"on the paper's tests: {one.original.status}" if one.original else "",
            ]
            yield f"  {one.status:11}{one.says}" + f" ({'; '.join(filter(None, remarks))})" * any(remarks)
    for kind in () if run.replication else KINDS:
        if tally := counted(claim for claim in run.findings.claims if claim["kind"] == kind):
            yield f"Ledger, {kind} rows: {tally}."


def copy(
    folder: Annotated[Path, argument("DIR", "Where the copy goes.")],
    student: Annotated[bool, typer.Option("--student", help="Leave out all that holds answers.")] = False,
) -> None:
    """Copy the notebooks, data and manual, to edit. Never overwrites."""
    collection.copy(folder, student=student)
    print(f"Copied. Open {folder.resolve() / 'notebooks' / 'index.ipynb'} in JupyterLab.")
