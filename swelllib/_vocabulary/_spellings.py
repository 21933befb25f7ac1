"""The words of spellings.toml, and how a user's text is compared with them."""

import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

from swelllib._vocabulary._errors import InputError
from swelllib._vocabulary._quantities import QUANTITIES

UNSURE = "unsure"
_SHIPPED = Path(__file__).with_name("spellings.toml")
_DIGIT = re.compile(r"\d")
_GREEK = {"γ": "gamma", "ɣ": "gamma", "σ": "sigma", "ρ": "rho", "ψ": "psi", "ε": "epsilon", "θ": "theta"}
_LETTERS = str.maketrans(
    _GREEK
    | {"δ": "delta", "∆": "delta", "μ": "u", "ı": "i", "œ": "oe"}
    | dict.fromkeys(map(chr, range(0x300, 0x370)), "")  # accents
    | dict.fromkeys("_.,:;'′’()[]-#°", " ")
)
# The tables of spellings.toml, and the kind of label in each. A hole is the smallest kind of site.
_KINDS = {"soil": "soil", "site": "site", "hole": "site", "sample": "sample"}


@cache
def _tables() -> dict[tuple[str, str], list[tuple[str, str]]]:
    """Each table of the file, such as ("words", "total"), as pairs of a language and a spelling."""
    tables: dict[tuple[str, str], list[tuple[str, str]]] = {}
    own = os.environ.get("SWELLLIB_SPELLINGS")
    for path in [_SHIPPED, Path(own)] if own else [_SHIPPED]:
        try:
            for section, entries in tomllib.loads(path.read_text(encoding="utf-8-sig")).items():
                for name, languages in entries.items():
                    if path != _SHIPPED and (section, name) not in tables and name not in QUANTITIES:
                        raise ValueError(f"there is no [{section}.{name}]")
                    tables.setdefault((section, name), []).extend(
                        (language, word.strip())
                        for language, words in languages.items()
                        for word in words.split(",")
                        if word.strip()
                    )
        except (OSError, ValueError) as error:
            raise InputError(f"the spellings in {path} cannot be read: {error}.") from None
        except AttributeError:
            example = '[quantities.liquid_limit] and under it de = "Fliessgrenze, wF"'
            raise InputError(f"the spellings in {path} should read like {example}.") from None
    return tables


def spellings(section: str, name: str, unsure: bool = False) -> list[str]:
    """The spellings in one table of the file: the sure ones, or else the unsure ones."""
    return [word for language, word in _tables().get((section, name), []) if (language == UNSURE) == unsure]


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The words of `text` without capitals, accents or punctuation, and with Greek letters by name.

    >>> plain("Şişme  basıncı, σ_s")
    'sisme basinci sigma s'
    """
    return " ".join(unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS).split())


def is_chinese(text: str) -> bool:
    """Whether `text` has Chinese characters, which stand without spaces and each say as much as a word."""
    return max(text, default="") >= "\u3400"


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    """What finds the words of that kind in `plain` text."""
    words = sorted({plain(word) for word in spellings("words", kind)}, key=lambda word: (-len(word), word))
    spaced = "|".join(re.escape(word).replace(r"\*", "[a-z]*") for word in words if not is_chinese(word))
    return re.compile(
        "|".join([f"(?<![a-z])(?:{spaced})(?![a-z])", *map(re.escape, filter(is_chinese, words))])
    )


def mentions(text: str, *kinds: str) -> bool:
    """Whether `text` has a word of one of these kinds.

    >>> mentions("Essai de cisaillement", "other_test"), mentions("Limestone", "additive")
    (True, False)
    """
    return any(_pattern(kind).search(plain(text)) for kind in kinds)


def without(text: str, *kinds: str) -> str:
    """`text` made plain, less the words of these kinds."""
    text = plain(text)
    for kind in kinds:
        text = _pattern(kind).sub(" ", text)
    return text


@cache
def _keys(kind: str) -> frozenset[str]:
    return frozenset(plain(word).replace(" ", "") for word in spellings("words", kind))


def is_one_of(text: str, *kinds: str) -> bool:
    """Whether the whole of `text` is a word of one of these kinds. A label with a digit in it never is."""
    return not _DIGIT.search(text) and any(plain(text).replace(" ", "") in _keys(kind) for kind in kinds)


def key(name: str) -> str:
    """`name` without what people vary: all that `plain` leaves out, spaces, and words such as "of".

    >>> key("γ_d") == key("Gamma D"), key("Índice de plasticidad")
    (True, 'indiceplasticidad')
    """
    words = plain(name).split()
    # In "gamma d max" the letter is a subscript.
    joining = (
        _keys("joining") if len(words) > 2 and len(words[0]) > 1 and words[0] not in _GREEK.values() else ()
    )
    return "".join(word for at, word in enumerate(words) if word not in joining or at in (0, len(words) - 1))


def trimmed(name: str, kind: str) -> list[str]:
    """The key of `name`, and then what is left of it without a word of that kind at either end or both."""
    whole, words = key(name), sorted(_keys(kind))
    starts = [whole, *(whole.removeprefix(word) for word in words if whole.startswith(word))]
    return starts + [start.removesuffix(word) for start in starts for word in words if start.endswith(word)]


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


def label_key(label: str) -> str:
    """What the ways of writing one hole's or sample's name have in common.

    >>> label_key("bh-01") == label_key("BH1"), label_key("BH1-1") == label_key("BH11")
    (True, False)
    """
    parts = re.findall(r"\d+(?:\.\d+)?|[^\W\d_]|['′+]", unicodedata.normalize("NFKC", label).casefold())
    return " ".join(part.lstrip("0") or "0" for part in parts)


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
