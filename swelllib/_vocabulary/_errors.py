"""The one error that means "the input is wrong", as opposed to "the program is wrong"."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and, where there is one, the fix."""


@contextmanager
def concerning(start: str, end: str = "") -> Iterator[None]:
    """Put words round the message of any `InputError` from the block, such as the file that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{start}{error}{end}") from None


def require_choice(what: str, value: object, choices: Collection[object]) -> None:
    """Refuse a `value` that is not among the `choices`, and list them."""
    if value not in choices:
        raise InputError(f"Unknown {what} '{value}': choose from {', '.join(map(str, choices))}.")
