"""A program written against any release keeps working.

`releases/` holds each release's public interface. To record one, run this file and save what it prints.
"""

import ast
import dataclasses
import inspect
import json
import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
import typer

import swelllib
from swelllib import models
from swelllib._cli import app
from swelllib._vocabulary import DATA, NOTEBOOKS, files

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.json"))


def arguments(function):
    """As they are written in a definition, less the annotations: `["a", "b=1", "*", "c=None"]`."""
    written = []
    for argument in inspect.signature(function).parameters.values():
        if argument.kind is argument.KEYWORD_ONLY and not any(text[0] == "*" for text in written):
            written.append("*")
        default = argument.default
        text = str(argument.replace(annotation=argument.empty, default=argument.empty))
        if default is not argument.empty:
            text += f"={default.__qualname__ if inspect.isfunction(default) else repr(default)}"
        written.append(text)
    return written


def members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("swelllib")]
    found = {name for base in own for name in vars(base) if not name.startswith("_")}
    operators = {"__call__", "__contains__", "__getitem__", "__iter__", "__len__", "__str__"}
    operators |= {"__eq__", "__mul__", "__pow__", "__truediv__"}
    found |= {name for base in own for name in vars(base) if name in operators}
    found |= {name for base in own for name in inspect.get_annotations(base) if not name.startswith("_")}
    if dataclasses.is_dataclass(cls):
        found |= {field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")}
    return {name: getattr(cls, name, None) for name in sorted(found)}


def names():
    """The arguments of every public function, class and method, and None for any other public name."""
    inside = [module.name for module in pkgutil.walk_packages(swelllib.__path__, "swelllib.")]
    found = {}
    for module in map(import_module, ["swelllib", *(name for name in inside if "._" not in name)]):
        for name in module.__all__:
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            found[path] = arguments(value) if callable(value) and not is_error else None
            for member, held in members(value).items() if inspect.isclass(value) else ():
                found[f"{path}.{member}"] = arguments(held) if callable(held) else None
    return found


def flags():
    def described(option):
        default = "required" if option.required else f"default {option.default}"
        return f"{default}, {'many' if option.multiple or option.nargs < 0 else 'one'}"

    main, found = typer.main.get_command(app), {}
    for name, command in {"": main, **main.commands}.items():
        found[f"swelllib {name}".strip()] = "a command"
        for option in command.params:
            spellings = [flag for flag in option.opts + option.secondary_opts if flag.startswith("-")]
            place = [other for other in command.params if other.opts[0][0] != "-"]
            for flag in spellings or [f"argument {place.index(option) + 1}"]:
                found[" ".join(["swelllib", *name.split(), flag])] = described(option)
    return found


def parameters(path):
    cells = json.loads(path.read_bytes())["cells"]
    code = "\n".join("".join(c["source"]) for c in cells if "parameters" in c["metadata"].get("tags", []))
    assigned = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)]
    return [node.id for node in assigned if isinstance(node.ctx, ast.Store)]


@cache
def interface():
    return {
        "names": names(),
        "models": {model.id: [model.target, *model.inputs] for model in models.catalogue()},
        "flags": flags(),
        "notebooks": {
            p.relative_to(NOTEBOOKS).as_posix(): parameters(p) for p in files(NOTEBOOKS, "*.ipynb")
        },
        "tables": {path.stem: None for path in sorted(DATA.glob("*.csv"))},
    }


def takes_every_call(old, new):
    """Whether arguments keep their names, places and defaults, and any new one may be left out."""
    if old is None or new is None:
        return old == new

    def kept(before, after):  # an argument may gain a default
        return after == before or after.partition("=")[0] == before

    def by_place(written):
        return written[: next((i for i, text in enumerate(written) if text[0] == "*"), len(written))]

    in_place = len(by_place(new)) >= len(by_place(old)) and all(map(kept, by_place(old), new))
    by_name = all(any(kept(before, after) for after in new) for before in old if before != "*")
    return in_place and by_name and all(text in old or "=" in text or text[0] == "*" for text in new)


STILL_WORKS = {
    "names": takes_every_call,
    "models": lambda old, new: old == new,
    "flags": lambda old, new: (
        new in (old, old.replace("required", "default None"), old.replace(", one", ", many"))
    ),
    "notebooks": lambda old, new: set(old) <= set(new),
    "tables": lambda old, new: True,  # it only has to be there
}


@pytest.mark.parametrize("part", STILL_WORKS)
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_gone_or_changed(release, part):
    released, today = json.loads(release.read_bytes())[part], interface()[part]
    broken = {
        name: f"{old} is now {today.get(name, 'gone')}"
        for name, old in released.items()
        if name not in today or not STILL_WORKS[part](old, today[name])
    }
    assert released
    assert broken == {}


@pytest.mark.parametrize(
    ("new", "works"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=0 * e=0 c=2", True),
        ("a b=1 c=2", True),
        ("a d=0 b=1 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=2 * c=2", False),
        ("x b=1 * c=2", False),
        ("a b=1", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_a_change_of_arguments_is_judged_by_the_calls_that_it_breaks(new, works):
    assert takes_every_call(["a", "b=1", "*", "c=2"], new.split()) is works


if __name__ == "__main__":
    parts = {
        part: ",\n".join(f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
        for part, entries in interface().items()
    }
    print("{\n" + ",\n".join(f' "{part}": {{\n{lines}\n }}' for part, lines in parts.items()) + "\n}")
