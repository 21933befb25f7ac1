"""What is common to the processes that run notebooks."""

import os
import signal
from contextlib import suppress
from typing import Any

# IPython would put the packages of an active environment before ours, and run the user's start-up file.
_NOT_INHERITED = ("VIRTUAL_ENV", "PYTHONSTARTUP")


def environment() -> dict[str, str]:
    """This process's environment, with figures drawn inline and one thread, since the arrays are small."""
    inherited = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
    threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    return inherited | threads | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}


def kill(process: Any) -> None:
    """Kill `process`, one of psutil's, and all that it started."""
    from psutil import NoSuchProcess

    with suppress(NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(NoSuchProcess):
                member.kill()


def interrupt_on_signals() -> None:
    """Make being terminated, or losing the terminal, clean up as Ctrl+C does."""

    def interrupt(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a hang-up often comes twice, and would stop the cleaning
        raise KeyboardInterrupt

    for number in signal.Signals:
        if number.name in ("SIGTERM", "SIGHUP") and signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, interrupt)
