"""Numbers, units and lists as every report writes them."""

from collections.abc import Iterable
from math import inf, isfinite

from swelllib._vocabulary._quantities import QUANTITIES


def figures(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits; empty if it is missing.

    >>> figures(-12345.6), figures(0.04449, 2)
    ('−12,300', '0.044')
    >>> figures(inf), figures(inf - inf)
    ('∞', '')
    """
    if not isfinite(value):
        return {inf: "∞", -inf: "−∞"}.get(value, "")
    return f"{float(f'{round(value, 12):.{digits}g}') + 0.0:,.7g}".replace("-", "−")


def unit(target: str) -> str:
    """The unit of a predicted quantity. An error of "3 %" alone would be read as a relative one."""
    return QUANTITIES[target].unit.replace("%", "% strain")


def amount(value: float, target: str) -> str:
    return f"{figures(value)} {unit(target)}"


def percent(share: float) -> str:
    return f"{100 * share:.0f}\u00a0%" if isfinite(share) else ""


def words(quantity: str) -> str:
    return quantity.replace("_", " ")


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rows_of(numbers: Iterable[object], word: str = "row") -> str:
    """Rows, lines or cells as a message names them: each once, and eight at most.

    >>> rows_of([2, 2]), rows_of(range(2, 12), "line")
    ('row 2', 'lines 2, 3, 4, 5, 6, 7, 8, 9 and 2 more')
    """
    rows = list(dict.fromkeys(numbers))
    more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
    return f"{word}{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:8]))}{more}"


def listed(items: Iterable[str], last: str = "and") -> str:
    """The items as a sentence lists them.

    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    *first, final = list(items) or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)
