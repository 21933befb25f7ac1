"""From what a student typed to what they meant: a number, a dimension, a formula, groups or a letter."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from math import isfinite, nan, tau
from typing import Any

from swelllib._vocabulary import InputError, read_unit
from swelllib.course._products import fraction, plain, read_product
from swelllib.pi import Dimension, Group, Product, dimension

Spellings = Mapping[str, str]

_EQUALS = re.compile(r"==?|[:≈∝~∼≡]|\b(?:propto|(?:is )?proportional to)\b")
_BETWEEN_ITEMS = re.compile(r"[,;\n&]|\band\b")
_CONSTANTS = ("C", "c", "K", "k", "A", "const", "constant", "alpha")
_UNKNOWN_FUNCTION = re.compile(r"(?<![^\W\d])(?:f|fn|func|function|phi|φ|Φ)\s*\((.*)\)\s*$")
_COUNTS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
_ARITHMETIC = re.compile(
    r"(?:[-+*/^().,\d\s]|(?<=\d)[eE](?=[-+]?\d)|sqrt|pi\b)+(?<![/(\s])(?!/[^\W\d](?<= 1/.))"
)
_AROUND_NUMBER = re.compile(
    r"^(about|roughly|approx\w*\.?|a factor of)\s+|\s*(\btimes( [a-z ]+)?|-?fold|\bgroups?|[x*])$"
)
_BASES = {"M": "mass", "L": "length", "T": "time"}
_NO_DIMENSION = re.compile(
    r"(it (is|has) )?(a )?(none|no (dimension|unit)s?|pure number|dimensionless)", re.I
)


def _right_side(text: str) -> str:
    return _EQUALS.split(plain(text))[-1].strip()


def number(answer: Any, unit: str = "-") -> float:
    """A number in `unit`, from a plain number, a Pint quantity or text.

    >>> number("E ≈ 7,4 × 10¹³ J", "TJ"), number("1/4")
    (74.0, 0.25)
    """
    if hasattr(answer, "magnitude"):
        answer = f"{answer.magnitude} {answer.units:~C}"
    if isinstance(answer, tuple) and len(answer) == 2:
        raise InputError("The answer is one number. Python reads a comma as two: write 0.5, not 0,5.")
    try:
        if isinstance(answer, str):
            value = _written_number(answer, unit)
        else:
            value = float(answer.item() if hasattr(answer, "item") else answer)
    except InputError:
        raise
    except (OverflowError, TypeError, ValueError):
        hint = " Write it without quotation marks, and let Python do the arithmetic."
        raise InputError(f"The answer is one number.{hint * isinstance(answer, str)}") from None
    if not isfinite(value):
        raise InputError(f"That comes to {value}. Look for a division by zero or a negative logarithm.")
    return value


def _written_number(text: str, unit: str) -> float:
    text = _AROUND_NUMBER.sub("", _right_side(text))
    if text.lower() in _COUNTS:
        return _COUNTS.index(text.lower())
    if not (arithmetic := _ARITHMETIC.match(text)):
        raise ValueError(text)
    digits, given = re.sub(r"(?<=\d) (?=\d{3}\b)", "", arithmetic[0]), text[arithmetic.end() :]
    if re.search(r",\d{3}[,.]\d", digits):
        digits = digits.replace(",", "")
    elif re.search(r"\d,\d{3}\b", digits):
        raise InputError("That comma could mark thousands or decimals. Write 1234 or 1.234.")
    if re.search(r"\d[.,]?\s+\d|[.,]\d+[.,]\d", digits):  # a list, which would be read as a product
        raise ValueError(text)
    try:
        value = read_product(digits.replace(",", "."), {}).factor
    except InputError:
        raise ValueError(text) from None
    if not given:
        return value
    theirs, ours = read_unit(given.strip()), read_unit(unit)
    if (factor := theirs.factor_to(ours)) is None:
        raise InputError(f"The unit {given.strip()!r} has the wrong dimension for this answer.")
    # A rate with no angle in its unit, such as 1/min or Hz, counts whole turns and not radians.
    return value * factor * tau ** float(ours.exponents.get("count", 0) - theirs.exponents.get("count", 0))


def pair(answer: Any) -> tuple[float, float]:
    """The exponents a and b, from a pair, a mapping, or text such as "a = 1, b = 2" or "1:2"."""
    if isinstance(answer, str):
        named = dict(re.findall(r"\b([ab])\s*=\s*([-+\d./]+)", answer))
        answer = named or re.findall(r"[-+\d./]+", answer)
    if isinstance(answer, Mapping):
        answer = [answer[name] for name in "ab" if name in answer]
    if not isinstance(answer, Collection) or len(answer) != 2:
        raise InputError("Give the two exponents as a pair, (a, b).")
    a, b = map(number, answer)
    return a, b


def letter(answer: object) -> str:
    """The one letter chosen, as in "c", "(C)", "option c" or "c. The slope halves". Otherwise empty."""
    text = re.sub(r"^\W*((option|answer)\W+)?", "", str(answer).lower())
    chosen = re.fullmatch(r"([a-z])(\W*|[.):]\W+\w{3}.*)", text)
    return chosen[1] if chosen and not re.search(r"\b(or|and) \(?[a-z]\W*$", text) else ""


def base_dimension(answer: object) -> Dimension:
    """A dimension, from powers of M, L and T or from a unit.

    >>> base_dimension("[γ] = ML-2T-2") == base_dimension("kg/m²s²")
    True
    """
    text = _NO_DIMENSION.sub("1", _right_side(str(answer)))  # a Dimension prints as "M L^-3"
    letters = set(re.findall("[A-Za-z]", text.replace("frac", "")))
    readers = [dimension, _product_of_dimensions]
    if letters != {"m"} and letters <= set("MLTmlt"):  # m alone is a metre
        text = re.sub("[mlt]", lambda base: base[0].upper(), text)
        readers.reverse()
    if text and not re.search("F|force", text):  # a force is not yet broken down into M, L and T
        for reader in readers:
            with suppress(InputError):
                if (found := reader(text)).keys() <= {*_BASES.values()}:
                    return found
    raise InputError(
        'Give the dimension as powers of M, L and T, such as "M L^2 T^-1", or as "1" if there is none.'
    )


def _product_of_dimensions(text: str) -> Dimension:
    """Any product of dimensions and units, including those that `dimension` refuses as ambiguous."""
    spellings = {base: base for base in _BASES.values()} | (_BASES if re.search("[MLT]", text) else {})
    product = read_product(re.sub(r"(?<=[A-Za-z)])(-?\d)", r"^\1", text), spellings)
    if product.factor != 1:
        raise InputError("A dimension has no factor.")
    total = Dimension({})
    for name, power in product.powers.items():
        total *= (Dimension({name: 1}) if name in spellings else dimension(name)) ** power
    return total


def _one_side(text: str, spellings: Spellings) -> Product:
    """A product whose factor is NaN if it holds an unknown constant."""
    # K stands for the variable k, unless k is there too.
    taken = {*spellings, *(name.upper() for name in spellings if not re.search(rf"\b{name}\b", text))}
    constants = {name: "constant" for name in _CONSTANTS if name not in taken}
    product = read_product(text, {**spellings, **constants})
    if not product.factor:
        raise InputError("That comes to zero.")
    powers = Group({**product.powers, "constant": 0})
    return Product(nan if "constant" in product.powers else product.factor, powers)


def _as_one(text: str, spellings: Spellings) -> Product:
    """A product, or one side of an equation over the other. A label, as in `Re = ...`, is left out."""
    sides = [side.strip() for side in _EQUALS.split(text)]
    if len(sides) > 1 and sides[0] not in spellings and re.fullmatch(r"\w+", sides[0]):
        del sides[0]
    first, *others = (_one_side(side, spellings) for side in sides)
    others = [side for side in others if side.powers != first.powers]
    equals = [side for side in others if side.powers.keys() & set(spellings.values())]
    return first / (equals or [side for side in others if not side.powers] or [Product()])[-1]


def _group(powers: Mapping[str, Any]) -> Group:
    return Group({name: fraction(number(power)) for name, power in powers.items()})


def formula(answer: Any, spellings: Spellings, target: str) -> tuple[float, Group]:
    """The factor and the product of variables in a formula, or in an equation solved for `target`.

    >>> formula("v² = 4 g λ", {"g": "g", "lambda": "wavelength", "v": "v"}, "v")
    (2.0, g^(1/2)*wavelength^(1/2))
    """
    text, *others = _items(answer) or [""]
    if others:
        raise InputError("Give one formula only.")
    if isinstance(text, Mapping):
        return 1.0, _group(text)
    if (squared := re.match(r"(\w)\^[\d()]+\s*=", text)) and squared[1] not in spellings:
        text = target + text[1:]  # the student's own letter for it, as in c^2 = ...
    product = _as_one(text, spellings)
    if _EQUALS.search(text) and (power := product.powers.get(target)):
        product = Product(powers=Group({target: 1})) / product ** (1 / power)
    if product.factor.real < 0 or isinstance(product.factor, complex):
        raise InputError("The sign is wrong: the quantity asked for is positive.")
    return product.factor, Group(product.powers)


def _items(answer: Any) -> list[Any]:
    """What a list holds, or a text with commas. `A = f(B)` holds both A and B."""
    if isinstance(answer, Mapping):
        return [answer]
    if isinstance(answer, str) or hasattr(answer, "free_symbols"):  # SymPy prints what can be read
        text = plain(str(answer))
        if _EQUALS.search(text):
            text = _UNKNOWN_FUNCTION.sub(r"1, \1", text)
        first, *others = _BETWEEN_ITEMS.split(text)
        if others and first.startswith("(") and first.count("(") > first.count(")"):  # a list, in quotes
            return _items(text[1:-1])
        return [item.strip(" \"'") for item in (first, *others) if item.strip()]
    if not isinstance(answer, Iterable):
        raise InputError("Give the answer as a list of texts, each in quotation marks.")
    return [item for part in answer for item in _items(part)]


def groups(answer: Any, spellings: Spellings) -> list[Group]:
    """Groups from a list, or from one text with commas.

    >>> groups("Π₁ = F/μvD, Re = ρvD/μ", {name: name for name in ["F", "mu", "v", "D", "rho"]})
    [F/(mu*v*D), rho*v*D/mu]
    """
    return [
        _group(i) if isinstance(i, Mapping) else Group(_as_one(i, spellings).powers) for i in _items(answer)
    ]


def names(answer: Any, spellings: Spellings) -> list[str]:
    """The variables named in a list or in a text."""
    text = ", ".join(map(str, _items(answer)))
    for name in spellings:
        if "_" in name:  # as in "Void ratio" or "void-ratio"
            text = re.sub(name.replace("_", "[ -]"), name, text, flags=re.IGNORECASE)
    words = re.findall(r"\w+", text)
    return [name for word in words for name in read_product(word, spellings).powers]
