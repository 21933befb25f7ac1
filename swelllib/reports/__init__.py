"""What the templates in notebooks/your_data show: a report for each, with `show(section)`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from swelllib.reports._discover import DiscoveryReport
    from swelllib.reports._heave import HeaveReport
    from swelllib.reports._planning import PlanReport
    from swelllib.reports._prediction import remarks
    from swelllib.reports._rerun import RerunReport

__all__ = ["DiscoveryReport", "HeaveReport", "PlanReport", "RerunReport"]
_HOMES = {
    "DiscoveryReport": "_discover",
    "HeaveReport": "_heave",
    "PlanReport": "_planning",
    "RerunReport": "_rerun",
    "remarks": "_prediction",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that one report does not wait for the libraries of another.
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
