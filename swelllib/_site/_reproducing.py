"""Running notebooks for a site: on the papers' own tables, or on a user's."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swelllib import claims
from swelllib._running import NotebookError, collection, parameter_names
from swelllib._vocabulary import NOTEBOOKS, InputError, locate, sentence
from swelllib.claims import Conclusion, Findings
from swelllib.reading import Reading


@dataclass(frozen=True)
class Replication:
    """The user's table as it was read, and as the notebooks got it: `table`, relative to the site."""

    reading: Reading
    table: Path
    options: str
    refusals: Mapping[Path, str]
    """What each notebook that the table cannot serve needs."""
    originals: Findings
    """What the notebooks found on the papers' own tables."""


@dataclass(frozen=True)
class Run:
    """A run of the collection, or with `partial` of some folders; on the papers' tables, or on another."""

    findings: Findings
    conclusions: Sequence[Conclusion]
    unjudged: Sequence[str]  # a message for each other conclusion
    failures: Mapping[Path, NotebookError]
    partial: bool
    replication: Replication | None = None


def reproduce(workspace: Path, notebooks: Sequence[Path], **limits: Any) -> Run:
    """Run `notebooks` in a copy of the collection. The `limits` are the jobs and the timeout."""
    failures = collection.run(notebooks, workspace, **limits)
    findings = _gathered(workspace, notebooks, failures)
    conclusions, unjudged = claims.review(findings.claims)
    claims.restate(workspace / "notebooks", conclusions)
    claims.write_table(workspace, "claims", findings.claims)
    claims.write_table(workspace, "conclusions", (conclusion.record() for conclusion in conclusions))
    claims.write_table(workspace, "coverage", findings.coverage)
    return Run(findings, conclusions, unjudged, failures, partial=len(notebooks) < len(collection.select()))


def taking_tables(names: Sequence[str]) -> dict[Path, list[str]]:
    """The notebooks of the named papers, or of all, that take a table; each with its parameters for one."""
    papers = sorted(path.parent.name for path in NOTEBOOKS.glob("*/paper.ipynb"))
    if others := [name for name in names if Path(name).name not in papers]:
        raise InputError(
            f"--data reruns a paper, and '{others[0]}' is none. Choose from: {', '.join(papers)}."
        )
    found = {
        notebook: [name for name in parameter_names(NOTEBOOKS / notebook) if name.split("_")[-1] == "data"]
        for notebook in collection.select(names or papers)
    }
    return {notebook: names for notebook, names in found.items() if names}


def replicate(
    workspace: Path,
    notebooks: Mapping[Path, Sequence[str]],
    data: str,
    reading: Reading,
    options: Sequence[str],
    **limits: Any,
) -> Run:
    """As `reproduce`, with the file `data` for every table. `reading` is that file, read with `options`."""
    table = Path("table", reading.name)
    (workspace / table).parent.mkdir()
    (workspace / table).write_bytes(locate(data).read_bytes())
    if options:  # a notebook takes none
        table = table.with_name(f"{table.stem}-as-read.csv")
        (workspace / table).write_text(reading.to_csv(), encoding="utf-8")
    given = f"../../{table.as_posix()}"
    parameters = {path: dict.fromkeys(names, given) for path, names in notebooks.items()}
    stopped = collection.run(list(notebooks), workspace, parameters=parameters, **limits)
    refusals = {
        path: _need(error.message, table.name)
        for path, error in stopped.items()
        if error.name == InputError.__name__
    }
    failures = {path: error for path, error in stopped.items() if path not in refusals}
    findings = _gathered(workspace, [path for path in notebooks if path not in refusals], failures)
    for row in findings.claims:  # a notebook that ran in part gives the same kind of reason
        row["lack"] = _need(row["lack"], table.name) if row.get("lack") else ""
    originals, papers = claims.gather(), {path.parts[0] for path in notebooks}
    own, unjudged = claims.review(row for row in originals.claims if row["paper"] in papers)
    reasons = refusals | dict.fromkeys(failures, "Its notebook failed.")
    lacks = {path.as_posix(): reason for path, reason in reasons.items()}
    conclusions = claims.replicate(own, originals.claims, findings.claims, lacks)
    claims.restate(workspace / "notebooks", conclusions)
    claims.write_table(workspace, "replication", (conclusion.record() for conclusion in conclusions))
    replication = Replication(reading, table, shlex.join(options), refusals, originals)
    return Run(findings, conclusions, unjudged, failures, partial=False, replication=replication)


def _need(refusal: str, file: str) -> str:
    """A notebook's refusal, less the file's name and its columns, which the page gives once."""
    text = refusal.partition(" It has ")[0].replace(f"{file} has", "Your table has").removeprefix(f"{file}: ")
    return sentence(" ".join(text.split()).removesuffix("."))


def _gathered(workspace: Path, notebooks: Sequence[Path], failures: Mapping[Path, object]) -> claims.Findings:
    """What `notebooks` found. The others go, so that no page shows the outputs of an earlier run."""
    for path in set(collection.select()) - set(notebooks):
        (workspace / "notebooks" / path).unlink()
    return claims.gather(workspace / "notebooks", [path for path in notebooks if path not in failures])
