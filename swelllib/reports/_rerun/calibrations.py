"""The sections on the best models: how they do on tests left out, what the process learnt, the equation."""

import pandas as pd

from swelllib._gaussian import LearnedModel, ProcessFit
from swelllib._vocabulary import amount, figures, listed, unit, words
from swelllib.assessment import Score, doubtful_signs
from swelllib.models import Model
from swelllib.prose import folded, literal, say, show_table
from swelllib.reports._rerun import charts
from swelllib.reports._rerun.formula import Formula
from swelllib.reports._rerun.review import Review, fit_for_design, named, span


def show_held_out(review: Review, target: str) -> None:
    """The first in the ranking against the measurements, and what more tests would buy."""
    if headline := review.assessment.headlines.get(target):
        say(f"## How {named(headline.best)} does on {'groups' if review.group else 'tests'} left out")
        charts.held_out(headline.best, review)
    if (process := review.process(target)) and (local := process.local_tests) is not None:
        most = local.index.max()
        short = f"No soil has more than {most + 1} specimens, so the table stops at {most}." * int(most < 5)
        say(f"""### What tests on a new soil would buy

        Each soil was left out in turn. Then a few of its tests were given back to {named(process)}, which
        predicted the rest of them, up to 40 a soil. To use such tests, add them to the file and run it again.
        {short}""")
        columns = {"before": f"Error before [{unit(target)}]", "after": "Error after", "soils": "Soils"}
        table = local.assign(before=local["before"].map(figures), after=local["after"].map(figures))
        show_table(table.rename(columns=columns).rename_axis("Tests on the new soil"))


def show_process(review: Review, target: str) -> None:
    if (score := review.process(target)) is None:
        return
    found, fit = review.effects[target], score.model.fit
    assert isinstance(fit, ProcessFit)
    strong = [literal(words(effect.name)) for effect in found if effect.matters]
    weak = [literal(words(effect.name)) for effect in found if not effect.matters]
    text = "**No input clearly matters.**"
    if strong:
        text = f"What matters, the largest effect first: **{listed(strong)}**."
    if strong and weak:
        text += f""" These tests do not show an effect of {listed(weak)} by itself. Inputs that move together
        can hide each other, so that is no proof that there is none."""
    if fixed := [words(name) for name in score.model.inputs if name not in {e.name for e in found}]:
        text += f" Every test has the same {listed(fixed)}, so it takes the usual slope among clays."
    if (held := len(fit.process.measured)) < 0.9 * fit.rows:
        text += f" It holds {held:,} of the {fit.rows:,} tests: it drops copies, and samples a large table."
    say(f"## What {named(score)} has learnt\n\n{' '.join(text.split())}")
    charts.effects(found, target)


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
