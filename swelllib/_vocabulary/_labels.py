"""The columns that say where a test belongs."""

import re
from collections.abc import Iterable
from functools import cache

from swelllib._vocabulary._spellings import key, spellings, trimmed

# The tables of spellings.toml, and the kind of label in each. A hole is the smallest kind of site.
_KINDS = {"soil": "soil", "site": "site", "hole": "site", "sample": "sample"}


@cache
def _known() -> dict[str, tuple[int, str]]:
    """The rank and the table of each label's key."""
    listed = [(key(word), kind) for kind in _KINDS for word in spellings("labels", kind)]
    return {word: (rank, kind) for rank, (word, kind) in enumerate(listed)}


def label_kind(header: str) -> tuple[int, str] | None:
    """The rank and the kind of a header such as "Borehole No." or "BH / TP", or None if it is no label."""
    forms = [*trimmed(header, "numbering"), *trimmed(header.partition("/")[0], "numbering")]
    return next((_known()[form] for form in forms if form in _known()), None)


def is_hole_name(text: str) -> bool:
    """Whether `text` is the word for a hole or a site, and then a number.

    >>> [is_hole_name(text) for text in ("TP-2", "Borehole: BH1", "Sheet1", "Boreholes")]
    [True, True, False, False]
    """
    start = re.match(r"(\D+?)[\W_]*(\b[A-Z]{1,4}\W?)?\d", text[:60])
    label = label_kind(start[1]) if start else None
    return label is not None and _KINDS[label[1]] == "site"


def _labels(table: Iterable[object]) -> list[tuple[int, str, str]]:
    return sorted((*label, str(name)) for name in table if (label := label_kind(str(name))))


def label_columns(table: Iterable[object]) -> dict[str, list[str]]:
    """The columns that name each test's "soil", its "site" or borehole, and its "sample": likeliest first.

    >>> label_columns(["Sondeo nº", "Muestra", "Site", "liquid_limit"])
    {'soil': [], 'site': ['Site', 'Sondeo nº'], 'sample': ['Muestra']}
    """
    found = _labels(table)
    return {kind: [name for _, own, name in found if _KINDS[own] == kind] for kind in _KINDS.values()}


def hole_column(table: Iterable[object]) -> str | None:
    """The column that names each test's borehole or pit, or else its location, or else its site.

    >>> hole_column(["Site", "Trial pit", "Sample"]), hole_column(["Site", "Location ID"])
    ('Trial pit', 'Location ID')
    """
    found = _labels(table)
    holes = [name for _, kind, name in found if kind == "hole"]
    return next(iter(holes or [name for _, kind, name in reversed(found) if kind == "site"]), None)
