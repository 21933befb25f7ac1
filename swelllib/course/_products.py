"""A product of powers as a student writes it: `ρvD/μ`, `M/L²T²`, `2π√(m/k)`, `\\frac{F}{\\mu v D}`.

`swelllib.pi` reads a strict notation, since a guess there would give a wrong result. Here a guess is safe:
the answer is only marked, and the student is shown how it was read.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, pi

from swelllib._vocabulary import InputError
from swelllib.pi import Group

_LONGEST = 500
_GREEK = {
    **{"α": "alpha", "γ": "gamma", "θ": "theta", "λ": "lambda", "μ": "mu", "ν": "nu", "π": "pi", "ρ": "rho"},
    **{"σ": "sigma", "τ": "tau", "ω": "omega", "Δ": "Delta", "Π": "Pi"},
}
_SIGNS = {"−": "-", "–": "-", "·": "*", "⋅": "*", "∙": "*", "×": "*", "÷": "/", "⁄": "/", "∆": "Delta"}
_SPELLED = str.maketrans(_GREEK | _SIGNS | dict(zip("{}[]", "()()", strict=True)) | {"$": None})
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᐟ", "0123456789-+/")
# In an ordinary Python string, "\rho" is a carriage return followed by "ho".
_ESCAPES = {"\r(?=ho|ight)": r"\\r", "\f": r"\\f", "\n(?=u\\b)": r"\\n", "\t(?=au|imes|heta|ext)": r"\\t"}
_REWRITES = {
    r"\\(left|right|mathrm|mathsf|text)\b|\\[,;! ]|\b(np|numpy|math|sympy)\.(?=[a-z])": " ",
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
_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
_WORDS = {word: word for word in (*_ROOTS, "frac", "pi")}
_TOKEN = re.compile(r"(?P<number>(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)|(?P<word>[^\W\d]\w*)|\S")


@dataclass(frozen=True)
class Product:
    """A number times powers of names."""

    factor: float = 1.0
    powers: Group = Group({})  # noqa: RUF009 (a Group cannot change)

    def __mul__(self, other: "Product") -> "Product":
        return Product(self.factor * other.factor, self.powers * other.powers)

    def __pow__(self, exponent: Fraction) -> "Product":
        return Product(self.factor ** float(exponent), self.powers**exponent)

    def __truediv__(self, other: "Product") -> "Product":
        return self * other ** Fraction(-1)


def plain(text: str) -> str:
    """`text` with Greek letters spelled out, and one sign for each operation.

    >>> plain("ρ·v²")
    'rho*v^(2)'
    """
    if len(text) > _LONGEST:
        raise InputError(f"An answer may have at most {_LONGEST} characters, and this has {len(text):,}.")
    for escape, meant in _ESCAPES.items():
        text = re.sub(escape, meant, text)
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᐟ]+", lambda run: f"^({run[0].translate(_SUPERSCRIPTS)})", text)
    text = unicodedata.normalize("NFKC", re.sub("[¼-¾⅐-⅞]", r"(\g<0>)", text)).translate(_SPELLED)
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    return text.strip()


def fraction(value: float | Fraction) -> Fraction:
    """The exponent that was meant: a simple fraction, if `value` is one cut or rounded to 2 places or more.

    >>> [str(fraction(value)) for value in (0.333, -0.67, 0.66, 0.3, 0.34)]
    ['1/3', '-2/3', '2/3', '3/10', '17/50']
    """
    written = Fraction(str(value)).limit_denominator(10**6)
    simple = written.limit_denominator(9)
    for scale in (10**places for places in range(2, 7)):
        if written * scale in (round(simple * scale), int(simple * scale)) and (written * 10).denominator > 1:
            return simple
    return written


def read_product(text: str, spellings: Mapping[str, str]) -> Product:
    """The product in `plain` text. `spellings` leads to each known name; other words are kept as they are.

    Factors side by side belong together, so that all of `L^2 T^2` divides in `M/L^2 T^2`.

    >>> read_product("2 M/L^2T^2", {name: name for name in "MLT"})
    Product(factor=2.0, powers=M/(L^2*T^2))
    """
    tokens: list[str] = []
    for token in _TOKEN.finditer(text):
        tokens += (token["word"] and _split(token[0], {**_WORDS, **spellings})) or [token[0]]
    try:
        product = _product(tokens)
        if not tokens and isinstance(product.factor, float):  # the root of a negative number is complex
            return product
    except (ArithmeticError, IndexError, RecursionError, ValueError):
        pass
    if tokens and tokens[0] in "+-":
        raise InputError(f"{text!r} has a sum in it. Give a product of powers, such as one of its terms.")
    raise InputError(
        f"Cannot read {text!r} as a product of powers, such as a^2 * b / sqrt(c). "
        "Check that each bracket is closed, and that nothing is missing after a sign."
    )


def _split(word: str, spellings: Mapping[str, str]) -> list[str] | None:
    """The names run together in `word`, as in `rhovD2`. None if it holds anything else."""
    exact = {spelling.replace("_", ""): name for spelling, name in spellings.items()}
    any_case = {spelling.lower(): name for spelling, name in reversed(exact.items())}
    word = word.replace("_", "")
    splits: dict[int, list[str]] = {len(word): []}  # for each position, how the rest is split
    for start in reversed(range(len(word))):
        for end in sorted(splits, reverse=True):
            piece = word[start:end]
            if name := exact.get(piece) or any_case.get(piece.lower()):
                splits[start] = [name, *splits[end]]
                break
            if piece.isdecimal():
                splits[start] = ["^", piece, *splits[end]]
                break
    return splits.get(0)


def _take(tokens: list[str], *wanted: str) -> str:
    return tokens.pop(0) if tokens and tokens[0] in wanted else ""


def _starts_factor(tokens: list[str]) -> bool:
    return bool(tokens and re.match(r"[\w(]|\.\d", tokens[0]))


def _product(tokens: list[str]) -> Product:
    sign = Product(-1.0 if _take(tokens, "-", "+") == "-" else 1.0)
    product = sign * _side_by_side(tokens)
    while operator := _take(tokens, "*", ".", "/"):
        if operator != "/":
            product *= _side_by_side(tokens)
        elif not product.powers and tokens[0].isdecimal():  # 1/2 rho v^2 starts with a half
            product /= _power(tokens)
            product *= _side_by_side(tokens) if _starts_factor(tokens) else Product()
        else:
            product /= _side_by_side(tokens)
    return product


def _side_by_side(tokens: list[str], until: Collection[str] = ()) -> Product:
    product = _power(tokens)
    while _starts_factor(tokens) and tokens[0] not in until:
        product *= _power(tokens)
    return product


def _power(tokens: list[str]) -> Product:
    base = _atom(tokens)
    if not _take(tokens, "^"):
        return base
    sign, top = -1 if _take(tokens, "-", "+") == "-" else 1, tokens[0]
    exponent = _atom(tokens)
    if exponent.powers:
        raise ValueError("a name as an exponent")
    match tokens:
        # g^1/2 is a root, but D^2/4 is a quarter of a square.
        case ["/", bottom, *_] if base.powers and (top + bottom).isdecimal():
            if gcd(int(top), int(bottom)) == 1:
                exponent /= Product(float(bottom))
                del tokens[:2]
    return base ** (sign * (fraction if base.powers else Fraction)(exponent.factor))


def _atom(tokens: list[str]) -> Product:
    if not _starts_factor(tokens):
        raise ValueError("no factor")
    match token := tokens.pop(0):
        case "(":
            inside = _product(tokens)
            if not _take(tokens, ")"):
                raise ValueError("an open bracket")
            return inside
        case "sqrt" | "cbrt":
            under = _atom(tokens) if tokens[0] == "(" else _side_by_side(tokens, until=_ROOTS)
            return under ** _ROOTS[token]
        case "frac":
            return _atom(tokens) / _atom(tokens)
        case "pi":
            return Product(pi)
    return Product(float(token)) if token[0] in "0123456789." else Product(powers=Group({token: 1}))
