"""A product of powers as a student writes it: `ρvD/μ`, `M/L²T²`, `2π√(m/k)`, `\\frac{F}{\\mu v D}`.

`swelllib.pi` reads a strict notation, since a guess there would give a wrong result. Here a guess is safe:
the answer is only marked, and the student is shown how it was read.
"""

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from math import pi

from swelllib.pi import Parser, Product, exact, with_plain_signs

_GREEK = {
    **{"α": "alpha", "γ": "gamma", "θ": "theta", "λ": "lambda", "μ": "mu", "ν": "nu", "π": "pi", "ρ": "rho"},
    **{"σ": "sigma", "τ": "tau", "ω": "omega", "Δ": "Delta", "Π": "Pi"},
}
_SPELLED = str.maketrans(_GREEK | {"∆": "Delta", "⁄": "/", "$": None})
# In an ordinary Python string, "\rho" is a carriage return followed by "ho".
_ESCAPES = {"\r(?=ho|ight)": r"\\r", "\f": r"\\f", "\n(?=u\\b)": r"\\n", "\t(?=au|imes|heta|ext)": r"\\t"}
_REWRITES = {
    r"\\(left|right|mathrm|mathsf|text)\b|\\[,;! ]": " ",
    r"\\(cdot|times)|(?<=\d)\s*[xX]\s*(?=10)| x ": "*",
    r"(?<=const)\.|\.\s*$": "",
    r"\\sqrt\(3\)|∛": " cbrt",
    r"√": " sqrt",
    r"\\d?frac": " frac",
    r"\\": " ",
    r"\*\*": "^",
    r"Delta\s*": "Delta",
    r"_\((\w+)\)": r"\1",
    r"(?<![\w.])0,(?=\d)": "0.",
    r"\bper cent\b": "%",
    r"(?i)\br\.p\.m\b": "rpm",
}
_WORDS = {"sqrt": "√", "cbrt": "∛", "frac": "\\", "pi": str(pi)}  # as the parser takes them
_TOKEN = re.compile(r"(?P<number>(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)|(?P<word>[^\W\d]\w*)|\S")


def plain(text: str) -> str:
    """`text` with Greek letters spelled out, and one sign for each operation.

    >>> plain("ρ·v²")
    'rho*v^(2)'
    """
    for escape, meant in _ESCAPES.items():
        text = re.sub(escape, meant, text)
    text = with_plain_signs(text, "An answer")
    text = unicodedata.normalize("NFKC", re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)).translate(_SPELLED)
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    return text.strip()


def fraction(value: float | Fraction) -> Fraction:
    """The exponent that was meant: a simple fraction, if `value` is one cut or rounded to 2 places or more.

    >>> [str(fraction(value)) for value in (0.333, -0.67, 0.66, 0.3, 0.34)]
    ['1/3', '-2/3', '2/3', '3/10', '17/50']
    """
    written = exact(value)
    simple = written.limit_denominator(9)
    for scale in (10**places for places in range(2, 7)):
        if written * scale in (round(simple * scale), int(simple * scale)) and (written * 10).denominator > 1:
            return simple
    return written


def read_product(text: str, spellings: Mapping[str, str]) -> Product:
    """The product in `plain` text. `spellings` leads to each known name; other words are kept as they are.

    >>> read_product("2 M/L^2T^2", {name: name for name in "MLT"}).powers == {"M": 1, "L": -2, "T": -2}
    True
    """
    tokens: list[str] = []
    for token in _TOKEN.finditer(text):
        tokens += (token["word"] and _split(token[0], {**_WORDS, **spellings})) or [token[0]]
    advice = "Check that each bracket is closed, and that nothing is missing after a sign."
    return Parser(tokens, fraction).read(text, advice)


def _split(word: str, spellings: Mapping[str, str]) -> list[str] | None:
    """The names run together in `word`, as in `rhovD2`. None if it holds anything else."""
    as_given = {spelling.replace("_", ""): name for spelling, name in spellings.items()}
    any_case = {spelling.lower(): name for spelling, name in reversed(as_given.items())}
    word = word.replace("_", "")
    splits: dict[int, list[str]] = {len(word): []}  # for each position, how the rest is split
    for start in reversed(range(len(word))):
        for end in sorted(splits, reverse=True):
            piece = word[start:end]
            if name := as_given.get(piece) or any_case.get(piece.lower()):
                splits[start] = [name, *splits[end]]
                break
            if piece.isdecimal():
                splits[start] = ["^", piece, *splits[end]]
                break
    return splits.get(0)
