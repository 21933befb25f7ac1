"""The files that describe the project agree with one another, and the command starts lightly."""

import os
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from swelllib import __version__

ROOT = Path(__file__).parents[2]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_every_dependency_is_pinned_within_its_range():
    project = tomllib.loads(text("pyproject.toml"))["project"]
    pins = {}
    for line in text("requirements.txt").splitlines():
        if not line.startswith("#"):
            pin = Requirement(line)
            [exact] = pin.specifier
            assert exact.operator == "=="
            pins[canonicalize_name(pin.name)] = exact.version
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for needed in map(Requirement, group):
            assert pins[canonicalize_name(needed.name)] in needed.specifier, needed


def test_every_library_that_the_package_imports_is_pinned():
    pinned = set(re.findall(r"^([\w-]+)==", text("requirements.txt"), re.MULTILINE))
    code = "\n".join(text(path) for path in (ROOT / "swelllib").rglob("*.py"))
    imports = re.findall(r"^ *(?:import (\w+)|from (\w+)[\w.]* import )", code, re.MULTILINE)
    modules = {"".join(match) for match in imports} - sys.stdlib_module_names - {"swelllib"}
    providers = packages_distributions()
    assert {canonicalize_name(providers[module][0]) for module in modules} - pinned == set()


def test_conda_environment_installs_the_pins_on_a_supported_python():
    *conda, pip = yaml.safe_load(text("environment.yml"))["dependencies"]
    oldest = tomllib.loads(text("pyproject.toml"))["project"]["requires-python"].removeprefix(">=")
    assert conda == [f"python={oldest}", "pip"]
    assert pip == {"pip": ["-r requirements.txt", "-e ."]}


def test_citation_and_command_give_the_version(cli):
    assert yaml.safe_load(text("CITATION.cff"))["version"] == __version__
    assert cli("--version").stdout == f"swelllib {__version__}\n"


def test_help_lists_the_commands_without_importing_the_heavy_libraries(cli):
    result = cli("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    commands = re.findall(r"^  (\w+)", result.stdout.partition("Commands:")[2], re.MULTILINE)
    assert set(commands) >= {"copy", "discover", "heave", "models", "pi", "predict", "read", "rerun"}
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "sympy", "pint", "nbformat", "papermill", "sphinx"}


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_messages_survive_a_narrow_terminal_encoding(cli, encoding):
    result = cli("reproduce", "σ′v", env=os.environ | {"PYTHONIOENCODING": encoding})
    assert result.returncode == 2
    assert "'σ′v'" in result.stderr
