"""A calibrated equation in the units of the user's own file."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, figures, words
from swelllib.models import Model
from swelllib.reading import Reading, converter


class Formula:
    """`Model.formula`, with a symbol for each quantity. A column that was read keeps its written unit."""

    def __init__(self, model: Model, reading: Reading) -> None:
        def either(match: re.Match[str]) -> str:
            known = reading.table.reindex(columns=[match[1]]).notna()
            return match[1] if known.all(axis=None) else match[0] if known.any(axis=None) else match[2]

        self._model, self._table, self._columns = model, reading.table, reading.columns.set_index("name")
        self._text = re.sub(r"(\w+) or (\w+)", either, model.formula())
        self._names = [name for name in dict.fromkeys(re.findall(r"\w+", self._text)) if name in QUANTITIES]

    def __str__(self) -> str:
        steps, _, result = self._text.rpartition(f"{self._model.target} = ")
        symbol, _, factor, _ = self._written(self._model.target)
        text = f"{steps}{symbol} = {result if factor == 1 else f'({result}) / {factor:.7g}'}"
        for name in self._names:
            symbol, _, factor, is_logarithm = self._written(name)
            value = f"10^{symbol}" if is_logarithm else symbol
            # Where the equation would only convert the value back, as a unit weight to a density.
            text = re.sub(rf"(?<=\* ){name} / {re.escape(f'{factor:.7g}')}(?![\d.^])", value, text)
            text = re.sub(rf"\b{name}\b", value if factor == 1 else f"({factor:.7g} * {value})", text)
        return text + "\n# 'a or b' is a where it was measured, and otherwise b" * (" or " in text)

    def legend(self, row: Hashable, predicted: float) -> pd.DataFrame:
        """What each symbol is, its range among the tests, and its value in one row."""
        model, lines = self._model, []
        for name in sorted(self._names, key=lambda name: name == model.target):
            symbol, unit, factor, is_logarithm = self._written(name)
            is_result, how = name == model.target, self._columns["formula"][name]
            ends = (np.nan, np.nan) if is_result else model.ranges[name]
            values = np.divide([*ends, predicted if is_result else self._table[name][row]], factor)
            shown = np.log10(values) if is_logarithm else values
            meaning = words(name) + f", from {how}" * (self._columns["origin"][name] == "derived")
            if symbol.startswith("ρ"):
                meaning = meaning.replace("unit weight", "density")
            lines.append([symbol, meaning, unit, *(figures(value, 4) for value in shown)])
        return pd.DataFrame(lines, columns=["Symbol", "Is", "Unit", "Least", "Greatest", f"Row {row}"])

    def _written(self, name: str) -> tuple[str, str, float, bool]:
        """The symbol, its unit, that unit's size in the standard one, and whether it is logarithmic."""
        quantity, unit = QUANTITIES[name], self._columns["written_unit"][name]
        if not unit or (convert := converter(unit, quantity)) is None:
            return quantity.symbol, quantity.unit, 1, False
        zero, one = convert(np.array([0.0, 1.0]))
        symbol = quantity.symbol.replace("γ", "ρ") if "g" in unit else quantity.symbol
        return symbol, unit, float(zero or one), bool(zero)
