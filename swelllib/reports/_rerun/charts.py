"""The sections with figures: how the best model does on tests left out, and what the process learnt."""

from textwrap import fill
from typing import Any

import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from swelllib import plots
from swelllib._gaussian import ProcessFit
from swelllib._vocabulary import figures, listed, unit, words
from swelllib.assessment import Effect, Score, learning_curve
from swelllib.prose import literal, say, show_table
from swelllib.regression import Array
from swelllib.reports._rerun.review import Review, label, named

_MOST_BARS, _CROWD = 100, 2000
_WIDTH = 5.4  # inches; the lettering of a wider figure cannot be read on a phone
_WIDE = 30  # the ratio of the ends of an axis from which it is logarithmic


def show_held_out(review: Review, target: str) -> None:
    """The first in the ranking against the measurements, and what more tests would buy."""
    if headline := review.assessment.headlines.get(target):
        say(f"## How {named(headline.best)} does on {'groups' if review.group else 'tests'} left out")
        _draw_held_out(headline.best, review)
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
    _draw_effects(found, target)


def _draw_held_out(score: Score, review: Review) -> None:
    """Predictions and residuals of what was left out, and the learning curve."""
    target, held = score.model.target, score.tests
    curve = learning_curve(score, review.tests) if score.model.fit else pd.DataFrame()
    # Over less than a doubling of the tests, any curve would seem to have levelled off.
    learns = not curve.empty and curve.index[-1] >= 2 * curve.index[0]
    figure, (match, errors, *rest) = plots.panels(2, 1 + learns, size=(_WIDTH, 2.8 + 2.2 * learns))
    if learns:
        rest[0].set_subplotspec(rest[0].get_gridspec()[1, :])
        rest[0].get_gridspec().set_height_ratios([4, 3])
        rest[1].remove()
    least = held[["measured", "held_out"]].min(axis=None)
    in_logarithms = score.model.fit and score.model.fit.scale and unit(target) == "kPa"
    if in_logarithms and 0 < _WIDE * least < held["measured"].max():
        match.set(xscale="log", yscale="log")
        for axis in (match.xaxis, match.yaxis):
            _plain_decades(axis)
    plots.one_to_one(match, held["measured"], held["held_out"], **_dots(len(held)))
    if bars := len(held) <= _MOST_BARS and held["lower"].notna().any():
        match.vlines(held["measured"], held["lower"], held["upper"], color="0.75", linewidth=0.8, zorder=1)
    match.set(xlabel=f"Measured [{unit(target)}]", ylabel="Predicted", title="(a) Predictions")
    misses = held["measured"] - held["held_out"]
    errors.axhline(0, color="0.25", linewidth=1)
    errors.scatter(held["held_out"], misses, **_dots(len(held)))
    errors.set(xlabel=f"Predicted [{unit(target)}]", ylabel="Measured − predicted", title="(b) Residuals")
    errors.locator_params(nbins=5)
    for row in held.index.intersection(review.suspects.get(target, held.head(0)).index[:3]):
        left = held.loc[row, "held_out"] < held["held_out"].median()
        place, side = (held.loc[row, "held_out"], misses[row]), "left" if left else "right"
        errors.annotate(f"  row {row}  ", place, ha=side, va="center", fontsize=8)
    left_out = "groups" if review.group else "tests"
    caption = f"""Each point was predicted by a fit that had not seen it.
    {"Grey bars are 90 % intervals." * int(bars)} Above zero in (b), the soil swelled more than predicted;
    a bend there means a bias in part of the range."""
    if learns:
        caption += f""" (c) The error on a random fifth of the {left_out}, as more of the others are used.
        Where it has levelled off, more tests of the same kind will not help.
        {_learning(rest[0], curve, target)}"""
    plots.show(figure, f"held_out_{target}", caption)


def _learning(axes: Axes, curve: pd.DataFrame, target: str) -> str:
    top = 2 * curve["baseline"].max()
    axes.plot(curve["model"].clip(upper=10 * top), "o-", label="the model")
    axes.plot(curve["baseline"], "s--", color="0.45", label="the mean")
    axes.set(xscale="log", ylim=(0, min(top, 1.4 * curve.max(axis=None))), xlabel="Tests used to calibrate")
    axes.set(ylabel=f"RMSE [{unit(target)}]", title="(c) Learning curve")
    axes.set_xticks(curve.index, curve.index)
    axes.set_xticks([], minor=True)
    axes.legend(loc="upper center", ncols=2, columnspacing=0.8, handlelength=1.5)
    return "Errors above twice the mean's are off the scale." * bool((curve["model"] > top).any())


def _draw_effects(found: list[Effect], target: str) -> None:
    """Each input's curve and band on one scale, so that their sizes can be compared."""
    across, down = min(len(found), 2), -(-len(found) // 2)
    figure, axes = plots.panels(across, down, size=(_WIDTH, 0.6 + 1.9 * down), sharey=True, squeeze=False)
    for spare in axes[len(found) :]:
        spare.remove()
    for panel, effect in zip(axes, found, strict=False):
        curve, colour = effect.curve, "C1" if effect.wrong_sign else "C0" if effect.matters else "0.45"
        panel.fill_between(curve.index, curve["lower"], curve["upper"], color=colour, alpha=0.2, linewidth=0)
        panel.plot(curve["predicted"], color=colour)
        _input_axis(panel, effect.name, curve.index.to_numpy())
        if effect.wrong_sign:
            panel.set_title("Wrong sign", color=colour)
    figure.supylabel(label(target), fontsize=10)
    grey = "Grey: a level line fits inside the band, so the effect is not clear." * (not found[-1].matters)
    caption = f"""**The effect of each input,** for an average soil with the other inputs at their medians.
    The band is a 90 % interval for the shape of the curve; a single test scatters more. {grey}"""
    plots.show(figure, f"effects_{target}", caption)


def _input_axis(axes: Axes, name: str, values: Array) -> None:
    axes.set_xlabel(fill(label(name), 28), parse_math=False)
    axes.locator_params(nbins=4)
    if 0 < _WIDE * values.min() < values.max():
        axes.set_xscale("log")
        _plain_decades(axes.xaxis)


def _plain_decades(axis: Axis) -> None:
    """Powers of ten as plain numbers, with no minor ticks: both are slow to draw."""
    axis.set_major_locator(ticker.LogLocator(numticks=5))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_locator(ticker.NullLocator())


def _dots(count: int) -> dict[str, Any]:
    size, alpha = (20, 0.8) if count < _CROWD else (3, 0.2)
    return {"s": size, "alpha": alpha, "linewidths": 0}
