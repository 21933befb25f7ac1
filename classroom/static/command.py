"""Runs in the browser: one `swelllib` command, on files that exist only in the page's memory."""

import csv
import re
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import BytesIO, StringIO, TextIOWrapper
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from swelllib._cli import main


def run(command: str, options: list[str], files: dict[str, Any]) -> dict[str, Any]:
    """Run `command`. `files` has the name and content of its "data", and of the file of any option."""
    out, messages = TextIOWrapper(BytesIO(), "utf-8"), StringIO()
    with TemporaryDirectory() as folder:
        arguments, report = list(options), Path(folder, "report")
        for option, (name, content) in files.items():
            path = Path(folder, option, Path(name).name)
            path.parent.mkdir()
            path.write_bytes(content)
            if option != "data":
                arguments.append(f"{option}={path}")
        if command != "read":
            arguments.append(f"--out={report}")
        sys.argv, status = ["swelllib", command, *arguments, "--", f"./{files['data'][0]}"], None
        with chdir(Path(folder, "data")), redirect_stdout(out), redirect_stderr(messages):
            try:
                main()
            except SystemExit as ending:
                status = ending.code
        written = {path.name: path.read_text(encoding="utf-8") for path in report.glob("[!.]*")}
    out.seek(0)
    said = re.sub(r"^Usage: .*?^(?=Error)", "", messages.getvalue(), flags=re.DOTALL | re.MULTILINE)
    for option in files:  # the user knows a file by its name alone
        said = said.replace(f"{Path(folder, option)}/", "")
    rows = list(csv.reader(out)) if command == "read" else []
    return {"failed": bool(status), "messages": said.splitlines(), "files": written, "rows": rows}
