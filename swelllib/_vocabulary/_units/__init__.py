"""Units as engineers write them. A spelling gives the right dimension, or a refusal that names it."""

import re
from collections.abc import Iterable
from contextlib import suppress

from swelllib._vocabulary._errors import InputError, concerning
from swelllib._vocabulary._units._context import in_context, is_plain_among
from swelllib._vocabulary._units._grammar import tidy
from swelllib._vocabulary._units._names import Unit
from swelllib._vocabulary._units._plain import is_surely_plain, plain_unit
from swelllib._vocabulary._units._spelling import read_spelling

__all__ = ["PURE_NUMBER", "Unit", "is_unit", "read_unit", "tidy"]

PURE_NUMBER = frozenset({"", "-", "--", "1", "none", "dimensionless", "unitless", "fraction", "decimal"})
_CLEAR_LETTERS = "msgKNJWVA%°"


def read_unit(text: str, name: str = "", among: Iterable[str] = ()) -> Unit:
    """The unit that `text` spells, or an InputError.

    The variable's `name`, and the spellings that it stands `among`, settle a spelling with two meanings.

    >>> read_unit("W/mK").remarks
    ('W/mK is read as W/(m K).',)
    >>> read_unit("L", among=["L/T"]).powers["length"], read_unit("L", among=["m/s"]).powers["length"]
    (Fraction(1, 1), Fraction(3, 1))
    """
    written = _bare(text)
    others = [other for other in dict.fromkeys(map(_bare, among)) if other != written]
    with concerning(f"{text[:80]!r} is not a known unit: "):
        if is_surely_plain(written) or is_plain_among(written, others):
            return plain_unit(written)
        return in_context(read_spelling(written), written, name, others)


def is_unit(text: str, clearly: bool = False) -> bool:
    """Whether `text` is a unit or a plain dimension.

    With `clearly`, it must be a common unit that is not as likely a variable, and Pint is never loaded.

    >>> [is_unit(text, clearly=True) for text in ("ms", "m", "kg m-3", "L", "d", "h0", "Vs")]
    [True, True, True, False, False, False, False]
    """
    written = _bare(text)
    # A lone letter, a subscripted one (h0, Vs, wt) or one with a number may as well be a variable.
    if clearly and re.fullmatch(rf"[^{_CLEAR_LETTERS}]\d*|\w[01]|[A-Z][sm]|[a-z]t", written):
        return written in ("1", "Nm", "ft")
    if written.isalpha() and written.islower() and is_surely_plain(written):  # as in "Water content (mass)"
        return False
    with suppress(InputError):
        return bool(is_surely_plain(written) or read_spelling(written, common_only=clearly))
    return False


def _bare(text: str) -> str:
    written = tidy(text)
    written = written[1:-1].strip() if re.fullmatch(r"\[[^][]*\]", written) else written
    return "1" if written.lower() in PURE_NUMBER else written
