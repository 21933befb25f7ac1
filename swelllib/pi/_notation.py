"""Products of powers as people write them: read from text, written as text and as LaTeX."""

import ast
import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from swelllib._vocabulary import InputError

_GREEK = re.compile(
    r"alpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i|rho|[sS]igma"
    r"|tau|[pP]hi|chi|[pP]si|[oO]mega"
)
_LONGEST = 500
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_OPERATORS = str.maketrans({"^": "**", "·": "*", "×": "*", "−": "-", "{": "(", "}": ")"})


def exact(number: object) -> Fraction:
    """The fraction that a number stands for: 0.1 is 1/10, and the float nearest to a third is 1/3."""
    try:
        return Fraction(str(number)).limit_denominator(10**6)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{number!r} is not an exponent. Give a number or a fraction such as 1/2.") from None


def read_product(text: str, known: Collection[str] = ()) -> dict[str, Fraction]:
    """Exponents by name. Constant factors are dropped, and nothing is evaluated."""
    if len(text) > _LONGEST:
        raise InputError(f"A group may have at most {_LONGEST} characters, and this has {len(text):,}.")
    names: list[str] = []

    def hide(match: re.Match[str]) -> str:
        # Python's parser would trip on `lambda` or `Tl-T0`, so it only ever sees placeholders.
        names.append(match[0])
        return f"x{len(names) - 1}"

    unusual = sorted((name for name in known if not name.isidentifier()), key=len, reverse=True)
    pattern = "|".join([*(rf"{re.escape(name)}(?!\w)" for name in unusual), r"(?!sqrt\s*\()[^\W\d]\w*"])
    source = re.sub(r"\b(?:np|numpy|math|sympy)\.(?=sqrt|pi\b)", "", text)
    source = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda match: f"^({match[0].translate(_SUPERSCRIPTS)})", source)
    source = re.sub(rf"(?<![\w.])(?:{pattern})", hide, source).translate(_OPERATORS)
    try:
        tree = ast.parse(source.strip(), mode="eval").body
        if not any(isinstance(node, ast.Add | ast.Sub) for node in ast.walk(tree)):
            return _product(tree, names)
    except (SyntaxError, ValueError, ZeroDivisionError):
        raise InputError(
            f"Cannot read {text!r} as a product of powers. Join the names with * and /, "
            "and put a fractional exponent in brackets, as in T*(g/L)^(1/2)."
        ) from None
    raise InputError(
        f"{text!r} has a sum in it, and a group must be a product of powers. Try one of its terms."
    )


def _product(node: ast.expr, names: list[str]) -> dict[str, Fraction]:
    match node:
        case ast.Name(placeholder):
            return {names[int(placeholder[1:])]: Fraction(1)}
        case ast.Constant(int() | float() as factor) if factor:
            return {}
        case ast.Call(ast.Name("sqrt"), [base], []):
            return {name: power / 2 for name, power in _product(base, names).items()}
        case ast.BinOp(base, ast.Pow(), exponent):
            return {name: power * _number(exponent) for name, power in _product(base, names).items()}
        case ast.BinOp(
            ast.BinOp(_, ast.Pow(), top) | ast.BinOp(_, _, ast.BinOp(_, ast.Pow(), top)),
            ast.Div(),
            ast.Constant() as bottom,
        ) if _number(top) % _number(bottom):
            raise ValueError("L^1/2 probably means L^(1/2)")
        case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right):
            powers, sign = _product(left, names), 1 if isinstance(operator, ast.Mult) else -1
            for name, power in _product(right, names).items():
                powers[name] = powers.get(name, 0) + sign * power
            return powers
    raise ValueError("not a product")


def _number(node: ast.expr) -> Fraction:
    match node:
        case ast.Constant(int() | float() as value):
            return exact(value)
        case ast.UnaryOp(ast.USub(), operand):
            return -_number(operand)
        case ast.BinOp(top, ast.Div(), bottom):
            return _number(top) / _number(bottom)
    raise ValueError("not a number")


def _sides(powers: Mapping[str, Fraction], write: Callable[[str, Fraction], str]) -> list[list[str]]:
    return [
        [write(name, abs(power)) for name, power in powers.items() if power * sign > 0] for sign in (1, -1)
    ]


def text_power(name: str, power: Fraction) -> str:
    name = name if name.isidentifier() else f"({name})"  # or Tl-T0 would read as a subtraction
    return name if power == 1 else f"{name}^{power}" if power.denominator == 1 else f"{name}^({power})"


def text_product(powers: Mapping[str, Fraction]) -> str:
    above, below = _sides(powers, text_power)
    top, bottom = "*".join(above) or "1", "*".join(below)
    return f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}" if below else top


def latex_product(powers: Mapping[str, Fraction]) -> str:
    sides = _sides(powers, lambda name, power: _symbol(name) + ("" if power == 1 else f"^{{{power}}}"))
    # Words side by side would read as one name.
    top, bottom = ((r" \cdot " if "mathrm" in "".join(side) else r"\,").join(side) for side in sides)
    return rf"\frac{{{top or 1}}}{{{bottom}}}" if bottom else top or "1"


def _symbol(name: str) -> str:
    """`sigma_v`, `h0` and `Vs` get a subscript; words and abbreviations stay upright."""
    parts = re.fullmatch(
        rf"({_GREEK.pattern}|[Δδ]?[^\W\d_])(?:_([^\W_]+)|(\d+|(?<=[A-Zα-ω])[a-z]\d?))?", name
    )
    if parts is None:
        word = r"\mathrm{" + re.sub(r"[^\w'*+.-]|_", r"\\ ", name).replace("-", r"\text{-}") + "}"
        return f"({word})" if re.search("[-+]", name) else word
    letter = "\\" + parts[1] if _GREEK.fullmatch(parts[1]) else parts[1]
    subscript = parts[2] or parts[3]
    return f"{letter}_{{{subscript}}}" if subscript else letter
