"""The columns that say where a test belongs."""

from functools import cache

import pandas as pd

from swelllib._vocabulary._spellings import key, spellings, trimmed

_KINDS = ("soil", "site", "sample")


@cache
def _known() -> dict[str, tuple[int, str]]:
    """The rank and the kind of each label's key."""
    listed = [(key(word), kind) for kind in _KINDS for word in spellings("labels", kind)]
    return {word: (rank, kind) for rank, (word, kind) in enumerate(listed)}


def label_kind(header: str) -> tuple[int, str] | None:
    """The rank and the kind of a header such as "Borehole No.", or None if it heads no labels."""
    return next((_known()[form] for form in trimmed(header, "numbering") if form in _known()), None)


def label_columns(table: pd.DataFrame) -> dict[str, list[str]]:
    """The columns that name each test's "soil", its "site" or borehole, and its "sample": likeliest first.

    >>> label_columns(pd.DataFrame(columns=["Sondeo nº", "Muestra", "Site", "liquid_limit"]))
    {'soil': [], 'site': ['Site', 'Sondeo nº'], 'sample': ['Muestra']}
    """
    found = sorted((*label, name) for name in table.columns if (label := label_kind(str(name))))
    return {kind: [name for _, own, name in found if own == kind] for kind in _KINDS}
