"""Helpers behind the swelling notebooks.

The core is all that a paper's notebook needs:

    regression, calibration   least squares, and the exponents of a dimensionless number
    pi                        Buckingham's theorem
    models                    the published equations, one file for each paper
    claims, errata            published numbers beside ours, and suspected misprints
    plots, prose              figures and computed sentences

Three tools stand on it:

    your data                 reading, _gaussian, assessment, heave, planning, results, reports
    dimensional analysis      discovery, course
    running                   _running, _site, _cli

`_vocabulary` holds what they all share, and `_released` what old notebooks import.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swelllib._vocabulary import InputError

if TYPE_CHECKING:
    from swelllib.reading import load, read

__version__ = "1.2.0"
__all__ = ["InputError", "load", "read"]
__path__.append(str(Path(__file__).with_name("_released")))


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without pandas.
    if name in ("load", "read"):
        return getattr(import_module("swelllib.reading"), name)
    raise AttributeError(f"module 'swelllib' has no attribute {name!r}")
