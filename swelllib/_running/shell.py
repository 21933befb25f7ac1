"""The process that runs a report's cells: `python -m swelllib._running.shell`.

It reads a folder and a list of cells as JSON, runs the cells there in IPython as a kernel would, and answers
each with a line of JSON: its outputs, as a notebook stores them. It stops after a cell that fails.
"""

import gc
import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

_outputs: list[dict[str, Any]] = []


class _Stream(io.StringIO):
    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, text: str) -> int:
        if _outputs and _outputs[-1].get("name") == self.name:
            _outputs[-1]["text"] += text
        elif text:
            _outputs.append({"output_type": "stream", "name": self.name, "text": text})
        return len(text)


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        _outputs.append({"output_type": "display_data", "data": data, "metadata": metadata or {}})


class _LastValue(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        shown = {"data": format_dict, "metadata": md_dict or {}, "execution_count": self.prompt_count}
        _outputs.append({"output_type": "execute_result", **shown})


def run(folder: str, sources: list[str]) -> Iterator[str]:
    """Each cell's outputs as a line of JSON, from running the cells in this process."""
    shell = InteractiveShell.instance(
        config=Config(HistoryManager={"enabled": False}),
        display_pub_class=_Publisher,
        displayhook_class=_LastValue,
        separate_out2="",
    )
    if shell.execution_count > 1:
        shell.reset()
    with chdir(folder), redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
        for source in sources:
            _outputs.clear()
            result = shell.run_cell(source, store_history=True)
            if (error := result.error_before_exec or result.error_in_exec) is not None:
                yield json.dumps(
                    [{"output_type": "error", "ename": type(error).__name__, "evalue": str(error)}]
                )
                return
            yield json.dumps(_outputs)


if __name__ == "__main__":
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    gc.set_threshold(100_000)  # imports make many objects and little garbage
    for line in run(*json.load(sys.stdin)):
        print(line, file=replies, flush=True)
    os._exit(0)  # without the slow unloading of every library
