"""The answers on a homework sheet: how they are stored, and how they are read back without running it."""

import json
import re
from ast import literal_eval
from collections import UserDict
from contextlib import suppress
from html import unescape
from math import inf, isclose
from pathlib import Path
from typing import Any
from zlib import crc32

from swelllib._vocabulary import InputError
from swelllib.course._answers import number

_BLANK = "not answered"
_MOST_MEGABYTES = 50
_TEXT_OR_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|#.*""")
_DEFINITION = re.compile(r"^(?:def (\w+)|([\w, ]+)[-+*/]?=)", re.MULTILINE)
_RUN_FOR = re.compile(r"These numbers are for \*\*(.*)\*\*, with the seed (.*)\.")


class Answers(UserDict[str, object]):
    """A homework sheet's answers, by part, as in `answers["1a [kPa]"] = 12.3`.

    Each is shown under its own cell as soon as it is set, and that is what `swelllib mark` reads.
    """

    def __setitem__(self, part: str, value: object) -> None:
        from IPython import get_ipython
        from IPython.display import display

        super().__setitem__(part, value)
        text = _BLANK if value is ... else f"{value:.6g}" if isinstance(value, float) else str(value)
        line = f"{part}: {' '.join(text.split())[:600]}"
        if "[" in part and value is not ... and number_in(text, part) is None:
            line += "\nThat cannot be marked. Give one number, such as 0.5, in the unit asked for."
        # All the code run so far, this cell's first, so that a later edit shows.
        history = shell.history_manager.input_hist_raw if (shell := get_ipython()) else []
        ran = " ".join(dict.fromkeys(map(_fingerprint, reversed(history))))
        display({"text/plain": line}, metadata={"swelllib": {"ran": ran}}, raw=True)


def number_in(text: str, part: str) -> float | None:
    """The number in `text`, if it is one, in the unit of a `part` such as "1a [kPa]"."""
    with suppress(InputError):
        return number(text, "".join(re.findall(r"\[(.*)\]", part)) or "-")
    return None


def _without_comments(source: str) -> str:
    return _TEXT_OR_COMMENT.sub(r"\1", source)


def _fingerprint(source: str) -> str:
    return f"{crc32(ascii(''.join(_without_comments(source).split())).encode()):x}"


class _Cell:
    """A code cell of a notebook's file."""

    def __init__(self, cell: dict[str, Any]) -> None:
        self.code = _without_comments("".join(cell["source"]))
        self.order = float(cell.get("execution_count") or inf)
        self.outputs: list[
            tuple[str, list[str]]
        ] = []  # each text, and the fingerprints that `Answers` gave it
        for output in cell.get("outputs", []):
            text = "".join(output.get("text") or output.get("data", {}).get("text/plain", ""))
            self.outputs.append((text, output.get("metadata", {}).get("swelllib", {}).get("ran", "").split()))


class Sheet:
    """A notebook that was handed in. Its code names the `student`, and it was last `run_for` a name."""

    def __init__(self, path: Path) -> None:
        if path.stat().st_size > _MOST_MEGABYTES * 10**6:
            raise InputError(f"it is larger than {_MOST_MEGABYTES} MB, which is the limit.")
        try:
            cells = json.loads(path.read_bytes())["cells"]
            self._cells = [_Cell(cell) for cell in cells if cell["cell_type"] == "code"]
        except (ArithmeticError, AttributeError, LookupError, OSError, RecursionError, TypeError, ValueError):
            raise InputError("it cannot be read as a Jupyter notebook.") from None
        shown = "\n".join(text for cell in self._cells for text, _ in cell.outputs)
        said = _RUN_FOR.search(unescape(re.sub("</?span>", "", shown)))
        name, seed = said.groups() if said else ("", "")
        self.student, self.seed = self._setting("student") or name, seed or self._setting("seed")
        self.run_for = "the example" if "These numbers are only an example" in shown else name or self.student

    def _setting(self, name: str) -> str:
        values = re.findall(rf"^{name} *= *(.{{1,500}})", "\n".join(cell.code for cell in self._cells), re.M)
        with suppress(IndexError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
            return str(literal_eval(values[-1])).strip()
        return ""

    def answer(self, part: str) -> tuple[str, str]:
        """The stored answer to a part, and the sheet's fault there. Either may be empty."""
        # Sheets of release 1.1 show their answers in one table, as "part | answer", and have no fingerprints.
        line = re.compile(rf"^{re.escape(part)}(?::| \|) (.*)", re.MULTILINE)
        stored = [
            (at, text.replace(_BLANK, "").strip(), ran)
            for at, cell in enumerate(self._cells)
            for output, ran in cell.outputs
            for text in line.findall(output)
        ]
        stored.sort(key=lambda found: (bool(found[2]), bool(found[1])))  # a student may print them too
        written = [at for at, c in enumerate(self._cells) if re.search(f"[\"']{re.escape(part)}", c.code)]
        if not written:
            return "", "Deleted"
        if not stored:
            return "", "No stored answer"
        shown_at, text, ran = stored[-1]
        at = shown_at if ran else written[-1]
        cell, behind = self._cells[at], self._behind(at)
        if ran:
            is_fresh = _fingerprint(cell.code) == ran[0] and all(_fingerprint(c.code) in ran for c in behind)
        else:
            in_order = all(c.order <= self._cells[shown_at].order for c in (cell, *behind))
            is_fresh = in_order and _agrees(cell.code, part, text)
        return text, "" if is_fresh else "Edited after the last run, and marked as it was then"

    def _behind(self, at: int) -> list[_Cell]:
        """The cells above that define the names which a cell uses, and so on upwards."""
        needed, found = set[str](), list[_Cell]()
        for cell in self._cells[at::-1]:
            code = _TEXT_OR_COMMENT.sub("", cell.code)
            defined = set(re.findall(r"\w+", " ".join(map("".join, _DEFINITION.findall(code)))))
            if not found or defined & needed:
                found.append(cell)
                needed = (needed | set(re.findall(r"\w+", code))) - defined
        return found[1:]


def _agrees(code: str, part: str, text: str) -> bool:
    """Whether `code` can have given `text`, as far as that shows without running it."""
    if not (values := re.findall(rf"{re.escape(part)}[\"']\] *= *(.*\S)", code)):
        return True
    if values[-1] == "..." or not text:
        return values[-1] == "..." and not text
    typed, shown = number_in(values[-1], ""), number_in(text, part)
    return typed is None or shown is None or isclose(typed, shown, rel_tol=1e-3)  # the table has four figures
