"""The one error that means "the input is wrong", as opposed to "the program is wrong"."""


class InputError(ValueError):
    """The data or an option cannot be used. The message names the cause and, where there is one, the fix."""
