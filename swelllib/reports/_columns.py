"""Which of a file's measurements a command did not use."""

from collections.abc import Iterable

from swelllib._vocabulary import QUANTITIES
from swelllib.reading import RULES, Reading, sources


def unused(reading: Reading, used: Iterable[str]) -> list[str]:
    """The quantities read from the file that are not among `used`, and from which none of those came."""
    columns = reading.columns.set_index("name")
    needed = list(used)
    for name in needed:  # the list grows
        applied = columns["formula"].get(name, "").split("; ")
        made_from = [
            s for made, text, rule in RULES if made == name and text in applied for s in sources(rule)
        ]
        needed += [source for source in made_from if source not in needed]
    measured = columns.index[columns["origin"].isin(["read", "set"])]
    return [name for name in measured if name in QUANTITIES and name not in needed]
