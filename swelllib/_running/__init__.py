"""Running notebooks, and putting what they write in a folder. Nothing slow is imported until it is used."""

from swelllib._running import collection
from swelllib._running.folder import find_calibration, protect, staging
from swelllib._running.notebook import TIMEOUT, NotebookError, execute, parameter_names
from swelllib._running.processes import interrupt_on_signals
from swelllib._running.template import FILES, write_report
