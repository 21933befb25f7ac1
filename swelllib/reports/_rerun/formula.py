"""The section on the best calibrated equation, written in the units of the user's own file."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import QUANTITIES, amount, figures, words
from swelllib.assessment import Score, doubtful_signs
from swelllib.models import Model
from swelllib.prose import folded, say, show_table
from swelllib.reading import Reading, converter
from swelllib.reports._rerun.review import Review, fit_for_design, named, span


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


def show_equation(review: Review, target: str) -> None:
    """The best calibrated equation, so that a checker can repeat it."""
    equations = [score for score in review.calibrations(target) if not isinstance(score.model, LearnedModel)]
    if not equations:
        return
    best = equations[0]
    why = best.excluded if best.verdict == "better" else "it has not been shown to beat the mean"
    warning = "" if fit_for_design(best) else f"**It is not for a design note: {why}.**"
    say(f"## The best equation for {words(target)}: {named(best)}\n\n{warning}")
    _show_formula(best, review)
    _show_coefficients(best.model)


def _show_formula(score: Score, review: Review) -> None:
    """The equation in the file's units, with one row worked through so that a slip would show."""
    model, row = score.model, score.tests.index[0]
    assert model.fit
    formula, check = Formula(model, review.reading), model.predict(review.tests.loc[[row]]).iloc[0]
    say(f"This is {model.source}, {score.method} on your tests and in your units:\n\n```\n{formula}\n```")
    show_table(formula.legend(row, check["predicted"]), index=False)
    text = f"For row {row} it gives {amount(check['predicted'], model.target)}, with a 90 % interval of "
    text += f"{span(check['lower'], check['upper'])}. Use the equation only within the ranges above."
    if model.fit.scale:
        text += " The fit is in logarithms, so it predicts a median, which lies below the mean."
    if model.group_error:
        text += f" For a new soil the interval is widened to the error on {model.group_error[1]:,}"
        text += " soils left out. The intervals of the coefficients are not."
    say(text)


def _show_coefficients(model: Model) -> None:
    table = model.parameters().set_axis(["On these tests", "95 % interval: from", "to"], axis="columns")
    if not model.corrected:
        table["Published"] = pd.Series(model.coefficients)
    table = table.map(figures, digits=4).rename_axis("Coefficient").reset_index()
    folded("Its coefficients, in the source's units", table)
    loose, opposed = doubtful_signs(model)
    doubts = [f"These tests do not fix the sign of {', '.join(loose)}."] * bool(loose)
    doubts += [f"The sign of {', '.join(opposed)} is opposite to the source's."] * bool(opposed)
    if doubts:
        say(f"**{' '.join(doubts)}** Do not use this calibration to judge the effect of one input by itself.")
