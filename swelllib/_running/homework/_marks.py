"""A class's marks, from the sheets handed in and the key."""

from collections import defaultdict
from difflib import get_close_matches
from pathlib import Path

from swelllib._running.homework._lists import identity, read_key
from swelllib._vocabulary import InputError, files, listed
from swelllib.course import Sheet, number_in

Row = dict[str, str | int]


def mark(folder: Path, key_file: Path, tolerance: float) -> tuple[list[Row], list[str]]:
    """A row of marks for each student of the key, and a line on each file that was not marked.

    An answer is right within `tolerance` percent of the key's.
    """
    if not 0 <= tolerance < 100:
        raise InputError("--tolerance is a percentage, from 0 to below 100.")
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Put the sheets in one, and unpack any zip file.")
    key, unmarked = read_key(key_file), []
    handed: dict[str, dict[str, Sheet]] = defaultdict(dict)
    for path in sorted(files(folder), key=lambda path: -path.stat().st_mtime):
        name = path.relative_to(folder).as_posix()
        try:
            sheet = Sheet(path)
        except InputError as error:
            unmarked.append(f"{name}: {error}")
        else:
            handed[identity(sheet.student)][name] = sheet
    if not handed:
        raise InputError(f"{folder} holds no notebook that can be read. Unpack any zip file first.")
    own = {student: handed.pop(identity(student), {}) for student in key}
    for sheets in handed.values():
        for name, sheet in sheets.items():
            fault = f"{sheet.student[:80]!r} is not on the list" if sheet.student else "it names no student"
            unmarked.append(f"{name}: {fault}.")
    rows = [_row(student, key[student], own[student], tolerance / 100) for student in key]
    for student, row in zip(key, rows, strict=True):
        if not own[student]:
            alike = [name for near in get_close_matches(identity(student), handed) for name in handed[near]]
            hint = f" A similar name is in {listed(alike)}." if alike else ""
            row["note"] = f"Missing: no sheet has this name.{hint}"
    return rows, sorted(unmarked)


def _row(student: str, key: dict[str, str], sheets: dict[str, Sheet], tolerance: float) -> Row:
    """The marks for the sheet with the most answers, and of such sheets the first."""
    parts = [name for name in key if name != "seed"]
    if not sheets:
        return {"student": student, "file": "", **dict.fromkeys(parts, 0), "total": 0}
    found = {name: {part: sheet.answer(part) for part in parts} for name, sheet in sheets.items()}
    marks = {
        name: {part: int(_is_right(text, key[part], part, tolerance)) for part, (text, _) in answers.items()}
        for name, answers in found.items()
    }
    file = max(found, key=lambda name: sum(bool(text) for text, _ in found[name].values()))
    sheet, notes = sheets[file], []
    if others := [f"{name} (total {sum(marks[name].values())})" for name in sheets if name != file]:
        notes.append(f"Repeated: also handed in {listed(others)}.")
    if identity(sheet.run_for) != identity(student):
        notes.append(f"Last run with the numbers of {sheet.run_for[:80]!r}.")
    if sheet.seed and sheet.seed != key.get("seed", sheet.seed):
        notes.append(f"Its seed is {sheet.seed[:20]}, and the key's is {key['seed']}.")
    faults = defaultdict(list)
    for part, (text, fault) in found[file].items():
        if not fault and text and number_in(text, part) is None and number_in(key[part], part) is not None:
            fault = "Not one number"
        faults[fault].append(part.partition(" [")[0])
    notes += [f"{fault}: {', '.join(faulty)}." for fault, faulty in faults.items() if fault]
    if not notes and not any(text for text, _ in found[file].values()):
        notes.append("Nothing is answered.")
    total = sum(marks[file].values())
    return {"student": student, "file": file, **marks[file], "total": total, "note": " ".join(notes)}


def _is_right(text: str, expected: str, part: str, tolerance: float) -> bool:
    value, right = number_in(text, part), number_in(expected, part)
    if value is None or right is None:
        return identity(text) == identity(expected)
    return abs(value - right) <= (tolerance + 1e-12) * abs(right)  # an answer on the limit is right
