"""Running notebooks through papermill, and gathering what they found."""

from swelllib._running.notebook import TIMEOUT, NotebookError, execute, parameter_names

__all__ = ["TIMEOUT", "NotebookError", "execute", "parameter_names"]
