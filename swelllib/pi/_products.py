"""Products of powers with exact exponents, and how they are read from text. Nothing is evaluated."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from typing import Any, Self

from swelllib._vocabulary import InputError

_LONGEST = 500
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᐟ", "0123456789-+/")
_SIGNS = str.maketrans("−–·⋅∙×÷{}[]", "--****/()()")
_ROOTS = {"√": Fraction(1, 2), "∛": Fraction(1, 3)}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Where x is a name or a number: factors with no sign between them, or a sign that could mean two things.
_NEEDS_A_GUESS = re.compile(r"[x)][x(√∛]|[√∛][^(]|[.\\]")


def exact(number: object) -> Fraction:
    """The fraction that a number stands for: 0.1 is 1/10, and the float nearest to a third is 1/3."""
    try:
        return Fraction(str(number)).limit_denominator(10**6)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{number!r} is not an exponent. Give a number or a fraction such as 1/2.") from None


class Powers(Mapping[str, Fraction]):
    """An immutable mapping from names to non-zero exponents, with `*`, `/` and `**`."""

    def __init__(self, powers: Mapping[str, Any]) -> None:
        fractions = {name: p if isinstance(p, Fraction) else exact(p) for name, p in powers.items()}
        self._powers = {name: power for name, power in fractions.items() if power}

    def __getitem__(self, name: str) -> Fraction:
        return self._powers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._powers)

    def __len__(self) -> int:
        return len(self._powers)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def _with(self, powers: Mapping[str, Any]) -> Self:
        result = copy(self)
        Powers.__init__(result, powers)
        return result

    def __mul__(self, other: Self) -> Self:
        return self._with({name: self.get(name, 0) + other.get(name, 0) for name in (*self, *other)})

    def __truediv__(self, other: Self) -> Self:
        return self * other**-1

    def __pow__(self, exponent: float | Fraction) -> Self:
        return self._with({name: power * exact(exponent) for name, power in self.items()})


@dataclass(frozen=True)
class Product:
    """A number times powers of names."""

    factor: float = 1.0
    powers: Powers = Powers({})  # noqa: RUF009 (Powers cannot change)

    def __mul__(self, other: "Product") -> "Product":
        return Product(self.factor * other.factor, self.powers * other.powers)

    def __pow__(self, exponent: Fraction) -> "Product":
        return Product(self.factor ** float(exponent), self.powers**exponent)

    def __truediv__(self, other: "Product") -> "Product":
        return self * other ** Fraction(-1)


def with_plain_signs(text: str, kind: str = "A group") -> str:
    """`text` with no superscripts, and with the signs of a keyboard. A refusal calls it by its `kind`."""
    if len(text) > _LONGEST:
        raise InputError(f"{kind} may have at most {_LONGEST} characters, and this has {len(text):,}.")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᐟ]+", lambda run: f"^({run[0].translate(_SUPERSCRIPTS)})", text)
    return re.sub(r"\b(np|numpy|math|sympy)\.(?=[a-z])", " ", text.translate(_SIGNS))


def read_product(text: str, known: Collection[str] = ()) -> Powers:
    """Exponents by name, without constant factors. A guess could give a wrong result, so none is made.

    A `known` name may hold signs, as `Tl-T0` does.
    """
    unusual = sorted((name for name in known if not name.isidentifier()), key=len, reverse=True)
    pattern = "|".join([*(rf"{re.escape(name)}(?!\w)" for name in unusual), _NUMBER, r"\w+|\*\*|\S"])
    source = re.sub(r"\bsqrt\s*(?=\()", "√", with_plain_signs(text))
    tokens = ["^" if token == "**" else token for token in re.findall(pattern, source)]
    shape = "".join("x" if re.match(r"\.?\w", token) else token for token in tokens)
    advice = "Join the names with * and /, and put a fractional exponent in brackets, as in T*(g/L)^(1/2)."
    product = Parser(tokens.copy()).read(text, advice)
    has_bare_root = any(_is_root(tokens[at + 1 :]) for at, token in enumerate(tokens) if token in "^+-")
    if _NEEDS_A_GUESS.search(shape) or has_bare_root or product.factor <= 0:
        raise _unreadable(text, advice)
    return product.powers


def _unreadable(text: str, advice: str) -> InputError:
    return InputError(f"Cannot read {text!r} as a product of powers. {advice}")


def _is_root(exponent: list[str]) -> bool:
    """Whether these tokens start with a fraction: g^1/2 is a root, but D^2/4 is a quarter of a square."""
    match exponent:
        case [top, "/", bottom, *_] if all(re.fullmatch(r"\d+(\.0*)?", part) for part in (top, bottom)):
            return gcd(int(float(top)), int(float(bottom))) == 1
    return False


@dataclass
class Parser:
    r"""Reads names, numbers and signs, among which are √, ∛ and a backslash for LaTeX's \frac.

    Factors side by side belong together, so that all of `L^2 T^2` divides in `M/L^2 T^2`. `meant` gives the
    exponent of a name from the number that was written.
    """

    tokens: list[str]
    meant: Callable[[float], Fraction] = exact

    def read(self, text: str, advice: str) -> Product:
        """The product of all the tokens. A refusal quotes their `text`."""
        with suppress(ArithmeticError, IndexError, RecursionError, TypeError, ValueError):
            product = self._product()
            if not self.tokens and isinstance(product.factor, float):  # a negative number's root is complex
                return product
        if self._take("+", "-"):
            raise InputError(f"{text!r} has a sum in it. Give a product of powers, such as one of its terms.")
        raise _unreadable(text, advice)

    def _take(self, *wanted: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else ""

    def _sign(self) -> int:
        return -1 if self._take("-", "+") == "-" else 1

    def _starts_factor(self) -> bool:
        return bool(self.tokens and re.match(r"[\w(√∛\\]|\.\d", self.tokens[0]))

    def _product(self) -> Product:
        product = Product(float(self._sign())) * self._side_by_side()
        while operator := self._take("*", ".", "/"):
            if operator != "/":
                product *= self._side_by_side()
            elif not product.powers and self.tokens[0].isdecimal():  # 1/2 rho v^2 starts with a half
                product /= self._power()
                product *= self._side_by_side() if self._starts_factor() else Product()
            else:
                product /= self._side_by_side()
        return product

    def _side_by_side(self, until: Collection[str] = ()) -> Product:
        product = self._power()
        while self._starts_factor() and self.tokens[0] not in until:
            product *= self._power()
        return product

    def _power(self) -> Product:
        base = self._atom()
        if not self._take("^"):
            return base
        sign, is_root, exponent = self._sign(), _is_root(self.tokens), self._atom()
        if is_root and base.powers and self._take("/"):
            exponent /= self._atom()
        if exponent.powers:
            raise ValueError("a name as an exponent")
        return base ** (sign * (self.meant if base.powers else Fraction)(exponent.factor))

    def _atom(self) -> Product:
        if not self._starts_factor():
            raise ValueError("no factor")
        match token := self.tokens.pop(0):
            case "(":
                inside = self._product()
                if not self._take(")"):
                    raise ValueError("an open bracket")
                return inside
            case "√" | "∛":
                under = self._atom() if self.tokens[0] == "(" else self._side_by_side(until=_ROOTS)
                return under ** _ROOTS[token]
            case "\\":
                return self._atom() / self._atom()
        return Product(float(token)) if token[0] in "0123456789." else Product(powers=Powers({token: 1}))
