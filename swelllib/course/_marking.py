"""Marking an answer, and saying why a wrong one is wrong.

The answers are kept in answers.toml beside this file, so that a student's notebook does not show them.
"""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from html import escape
from math import isclose
from pathlib import Path
from typing import Any

from swelllib._vocabulary import InputError
from swelllib.course import _answers as read
from swelllib.course._collapse import effects, tried
from swelllib.course._figures import as_html
from swelllib.course._products import plain
from swelllib.pi import Dimension, analyse, dimension

_Key = Mapping[str, Any]
KEYS = tomllib.loads(Path(__file__).with_name("answers.toml").read_text(encoding="utf-8"))
_UNANSWERED = "Not answered yet: replace the three dots and run the cell again."


@dataclass(frozen=True, repr=False)
class Feedback:
    """What `check` found. It is true only for a right answer."""

    right: bool
    message: str
    _picture: Callable[[], str] = field(default=str, compare=False)  # drawn only if it is shown

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        colour = "#009E73" if self.right else "#999999" if self.message == _UNANSWERED else "#D55E00"
        text = escape(self.message).replace("$", "<span>&#36;</span>")  # or MathJax would typeset it
        style = f"border-left:4px solid {colour};padding:0.3em 0.8em;white-space:pre-line"
        return f'<div style="{style}">{text}</div>{self._picture()}'


def check(exercise: str, answer: object) -> Feedback:
    """Mark the `answer` to an exercise of the lessons. No answer, however wrong, raises an error.

    >>> check("2.1", "g*wavelength")
    Not yet. The power of length is too high, and the power of time is too low. Write ...
    >>> check("2.1", "g^(1/2) * wavelength^(1/2)").right
    True
    """
    if exercise not in KEYS:
        raise InputError(f"There is no exercise {exercise!r}. They are: {', '.join(map(repr, KEYS))}.")
    key = KEYS[exercise]
    try:
        if isinstance(answer, str | list | tuple | set | dict):
            plain(str(answer))  # refuses one that is too long
        fault = _UNANSWERED if _is_blank(answer) else _MARKERS[key["kind"]](answer, key)
    except InputError as error:
        return Feedback(False, f"Not yet. {error}")
    except Exception as error:  # a student's function may raise anything, and the lesson must go on
        fault = f"Trying your answer gave {type(error).__name__}: {error}. {key.get('hint', '')}".strip()
        return Feedback(False, f"Not yet. {fault}")
    if fault == _UNANSWERED:
        return Feedback(False, fault)
    message = f"Not yet. {fault}" if fault else f"Right. {key['lesson']}"
    return Feedback(not fault, message, partial(_picture, answer, key))


def _picture(answer: object, key: _Key) -> str:
    if key["kind"] != "variables":
        return ""
    figure = tried(read.names(answer, _spellings(key)), key).figure()
    return as_html(figure, "The tests as groups of your list, and the error of each test.")


def _is_blank(answer: object) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_is_blank, answer))
    return answer is None or answer is ... or (isinstance(answer, str) and not answer.strip(". "))


def _number(answer: object, key: _Key) -> str | None:
    value, right = read.number(answer, key.get("unit", "-")), key["answer"]
    known = [
        (right, None),
        *key.get("mistakes", []),
        (-right, "The sign is wrong."),
        (1 / right, "That is upside down."),
        (right * 100, "That is 100 times too large: a percentage where a fraction belongs?"),
        (right / 100, "That is 100 times too small: a fraction where a percentage belongs?"),
        *(
            (right * k, "That is out by a power of 1,000: check the prefixes.")
            for k in (1e-6, 1e-3, 1e3, 1e6)
        ),
    ]
    for other, fault in known:
        if isclose(value, other, rel_tol=key.get("tolerance", 0.01)):
            return fault
    side = "high" if value > right else "low"
    if isclose(value, right, rel_tol=0.08):
        return f"That is a little too {side}: did you round early? {key['hint']}"
    return f"That is too {side}. {key['hint']}"


def _function(answer: object, key: _Key) -> str | None:
    if not callable(answer):
        return "Pass the function itself: its name, with no brackets after it."
    for case, (*arguments, right) in enumerate(key["cases"]):
        if (returned := answer(*arguments)) is ...:
            return _UNANSWERED
        if returned is None:
            return "Your function gives nothing back. End it with return and the result."
        value = read.number(returned, key.get("unit", "-"))
        mistakes = [] if case else key["mistakes"]  # their values are those of the first case
        if fault := _number(value, {**key, "answer": right, "mistakes": mistakes}):
            return f"For ({', '.join(map(str, arguments))}) your function gives {value:.4g}. {fault}"
    return None


def _ratio(answer: object, key: _Key) -> str | None:
    a, b = read.pair(answer)
    return _number(a / b, key) if b else "With b = 0 the second group has no effect."


def _mismatch(given: Dimension, wanted: Dimension, reading: object, key: _Key) -> str | None:
    if given == wanted:
        return None
    if given == wanted**-1:
        return "That is upside down: every power has the wrong sign."
    faults = [f"power of {base} is too {'high' if n > 0 else 'low'}" for base, n in (given / wanted).items()]
    return f"The {', and the '.join(faults)}. {key['hint']} Your answer was read as {reading}."


def _dimension(answer: object, key: _Key) -> str | None:
    given = read.base_dimension(answer)
    return _mismatch(given, dimension(key["answer"]), given, key)


def _spellings(key: _Key) -> dict[str, str]:
    others = {other: name for name, listed in key.get("symbols", {}).items() for other in listed}
    return {name: name for name in key["variables"]} | others


def _formula(answer: object, key: _Key) -> str | None:
    factor, product = read.formula(answer, _spellings(key), key["target"])
    problem = analyse(key["variables"])
    fault = _mismatch(problem.dimension(product), dimension(key["unit"]), product, key)
    if fault or "answer" not in key:  # dimensions alone leave the factor open
        return fault
    if product != (right := problem.group(key["answer"])):
        fault = (
            "That is upside down." if product == right**-1 else "The dimension is right, but not the powers."
        )
        return f"{fault} {key['hint']} Your answer was read as {product}."
    return None if isclose(factor, 1) else f"The powers are right, but not the factor in front. {key['hint']}"


def _groups(answer: object, key: _Key) -> str | None:
    groups = read.groups(answer, _spellings(key))
    if problems := analyse(key["variables"]).check(groups).problems:
        return " ".join(problems)
    alone = [name for name in key["variables"] if name not in key.get("repeating", key["variables"])]
    for name in alone or list(key["variables"])[:1]:
        if sum(name in group for group in groups) > 1:
            return f"The set is complete, but {name} should stand in one group only. {key['hint']}"
    return None


def _repeating(answer: object, key: _Key) -> str | None:
    names = read.names(answer, _spellings(key))
    if len(names) != analyse(key["variables"]).rank:
        return "There are as many repeating variables as the rank."
    analyse(key["variables"], names)  # its InputError names the fault
    return None


def _variables(answer: object, key: _Key) -> str | None:
    return effects(read.names(answer, _spellings(key)), key)


def _choice(answer: object, key: _Key) -> str | None:
    letter, letters = read.letter(answer), sorted([key["answer"], *key["mistakes"]])
    if letter not in letters:
        return f"Answer with one of the letters {', '.join(letters)}, in quotation marks."
    return key["mistakes"].get(letter)


_MARKERS: dict[str, Callable[[Any, _Key], str | None]] = {
    marker.__name__[1:]: marker
    for marker in (_number, _function, _ratio, _dimension, _formula, _groups, _repeating, _variables, _choice)
}
