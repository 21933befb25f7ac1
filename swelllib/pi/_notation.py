"""Products of powers written as text and as LaTeX."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

_GREEK = re.compile(
    r"alpha|beta|[gG]amma|[dD]elta|epsilon|zeta|eta|[tT]heta|kappa|[lL]ambda|mu|nu|[xX]i|[pP]i|rho|[sS]igma"
    r"|tau|[pP]hi|chi|[pP]si|[oO]mega"
)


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
