"""The charts of the report of `discover`."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.colors import AsinhNorm, ListedColormap, LogNorm, Normalize

from swelllib import plots
from swelllib.discovery import Discovery
from swelllib.regression import Array
from swelllib.reports._discover.wording import error_of, short, unit_of, written

_COLOURS = ListedColormap(colormaps["viridis"](np.linspace(0, 0.88, 256)))  # yellow is lost on white
_CURVES = 6
_POINTS = 300  # along a curve


def show_law(found: Discovery) -> None:
    """The rows on their curve or family of curves, beside their predictions when left out."""
    law, count = found.law, len(found.law.groups)
    if count == 3:
        _show_three(found)
    if law.verdict == "none" or count >= 3:
        figure, check = plots.panels(size=(5, 4))
        caption = letter = ""
    else:
        figure, (axes, check) = plots.panels(2, size=(9.6, 4.2), width_ratios=[1.4, 1])
        draw = (_power_law, _collapse, _family)[count]
        caption, letter = f"(a) {draw(axes, found)} ", "(b) "
        axes.set_title(f"(a) {'The family of curves' if count == 2 else 'The collapse'}")
    rows = law.rows[np.isfinite(law.rows["held_out"])]
    if law.scatter == "relative" and _spans_decades(rows["measured"], 2) and (rows["held_out"] > 0).all():
        check.set(xscale="log", yscale="log")
    caption += f"{letter}Each row as predicted by a fit that had not seen it."
    plots.one_to_one(check, rows["measured"], rows["held_out"], color="C1")
    check.set_title(f"{letter}Rows left out of the fit")
    _label(check, f"Measured {_target(found)}", "Predicted")
    plots.show(figure, "discover_collapse", f"{caption} Angles are in radians." if law.factors else caption)


def show_ladder(found: Discovery) -> None:
    law, errors = found.law, found.law.ladder["error"]
    if len(errors) < 2:
        return
    figure, axes = plots.panels(size=(6, 3.3))
    places, finite = np.arange(len(errors)), errors[np.isfinite(errors)]
    axes.plot(places, errors, marker="o", label="the best fit with that many groups")
    square = {"marker": "s", "markersize": 11, "fillstyle": "none", "linestyle": "", "color": "C1"}
    axes.plot(errors.index.get_loc(len(law.groups)), law.error, label="the answer", **square)
    for place, error in zip(places, errors, strict=True):
        words = error_of(found, error) if law.scatter == "relative" else short(error)
        axes.annotate(words, (place, error), (7, 8), textcoords="offset points", fontsize=8.5)
    axes.set_xticks(places, [f"{count}" if count <= 3 else f"all {count}" for count in errors.index])
    axes.set_xlim(-0.2, places[-1] + 0.6)
    axes.margins(y=0.2)
    if _spans_decades(finite):
        axes.set_yscale("log")
    else:
        axes.set_ylim(0, 1.25 * max(finite, default=0) or 1)
    up = "Relative error" if law.scatter == "relative" else f"Error in {_target(found)}"
    _label(axes, "Number of groups", up)
    figure.legend(loc="outside upper center", ncols=2)
    plots.show(figure, "discover_ladder", "The ladder: the error on rows left out, by the number of groups.")


def _target(found: Discovery) -> str:
    return f"{found.target} [{unit_of(found)}]" if unit_of(found) else found.target


def _label(axes: Axes, across: str, up: str) -> None:
    axes.set_xlabel(fill(across, 58), parse_math=False)
    axes.set_ylabel(fill(up, 42), parse_math=False)


def _spans_decades(values: pd.Series, decades: int = 1) -> bool:
    return bool(values.min() > 0 and values.max() > 10**decades * values.min())


def _evenly(values: pd.Series) -> Normalize:
    """A group's range as 0 to 1: in logarithms, unless it reaches zero."""
    low, high, small = values.min(), values.max(), values[values != 0].abs().quantile(0.25)
    if low > 0:
        return LogNorm(low, high)
    return AsinhNorm(small, low, high) if max(-low, high) > 20 * small else Normalize(low, high)


def _span(values: pd.Series) -> Array:
    return np.asarray(_evenly(values).inverse(np.linspace(0, 1, _POINTS)))


def _dots(rows: int) -> dict[str, Any]:
    are_many = rows > 1000
    return {"s": 4 if are_many else 24, "alpha": 0.85, "linewidths": 0, "rasterized": are_many, "zorder": 3}


def _reduced(found: Discovery) -> pd.Series:
    return found.law.rows["measured"] / found.law.rows["scale"]


def _group(found: Discovery, place: int) -> str:
    powers = found.law.groups[place - 1]
    return written(powers, found.law) + (f" ({powers.name})" if powers.name else "")


def _frame(axes: Axes, found: Discovery, across: int) -> None:
    """Axes for the target over its scale, against one group."""
    law = found.law
    axes.set_xscale("log" if _spans_decades(law.numbers[across]) else "linear")
    if isinstance(norm := _evenly(law.numbers[across]), AsinhNorm):
        axes.set_xscale("symlog", linthresh=norm.linear_width)
    axes.set_yscale("log" if law.scatter == "relative" and _spans_decades(_reduced(found)) else "linear")
    up = f"{found.target} / ({written(law.scale, law)})" if law.scale else _target(found)
    _label(axes, _group(found, across), up)


def _power_law(axes: Axes, found: Discovery) -> str:
    law, rows = found.law, found.law.rows
    assert law.scale
    span = np.geomspace(rows["scale"].min(), rows["scale"].max(), 2)
    axes.scatter(rows["scale"], rows["measured"], label="measured", **_dots(len(rows)))
    axes.plot(span, law.curve() * span, color="0.25", label=f"{short(float(law.curve()), 4)} × S")
    if _spans_decades(rows["scale"]) and (rows["measured"] > 0).all():
        axes.set(xscale="log", yscale="log")
    unit = "" if law.scale.missing else f" [{unit_of(found)}]"
    _label(axes, f"S = {written(law.scale, law)}{unit}", _target(found))
    axes.legend()
    return "The target against the product of powers."


def _collapse(axes: Axes, found: Discovery) -> str:
    law, number = found.law, found.law.numbers[1]
    span = _span(number)
    axes.scatter(number, _reduced(found), label="measured", **_dots(len(number)))
    axes.plot(span, law.curve(span), color="0.25", label="fitted")
    _frame(axes, found, 1)
    axes.legend()
    return "The rows against the group, with the fitted curve."


def _tested(values: pd.Series) -> Array:
    """The distinct values, but for rounding."""
    return values.groupby(np.round(_evenly(values)(values.to_numpy()) * 300).data).median().to_numpy()


def _roles(found: Discovery) -> list[int]:
    """The groups by their place on the chart. One with few values, or little effect, labels the curves."""
    law, middle, effects = found.law, found.law.numbers.median(), {}
    for place, values in law.numbers.items():
        curve = law.curve(*(_span(values) if at == place else middle[at] for at in middle.index))
        effects[place] = np.std(np.log(curve) if curve.min() > 0 else curve)
    levels, enough = law.numbers.apply(lambda values: len(_tested(values))), 0.2 * max(effects.values())
    return sorted(middle.index, key=lambda at: (-min(levels[at], 2 * _CURVES), -min(effects[at], enough)))


def _levels(values: pd.Series) -> Array:
    """The values that were tested if they are few, and otherwise round ones across their range."""
    if len(tested := _tested(values)) < 2 * _CURVES:
        return tested
    even = _evenly(values).inverse(np.linspace(0.04, 0.96, _CURVES))
    digits = 1 if even[1] > 2 * even[0] > 0 else 2 if np.ptp(even[:2]) > 0.15 * abs(even[0]) else 4
    return np.array([float(f"{value:.{digits}g}") for value in even])


def _curves(axes: Axes, found: Discovery, rows: pd.Series, held: dict[int, float]) -> Any:
    """Some `rows` coloured by the second group, and a curve at each of its levels where rows lie near."""
    law, (across, family, *_) = found.law, _roles(found)
    numbers, levels = law.numbers[rows], _levels(law.numbers[family])
    shade = _evenly(law.numbers[family])
    colours = {"c": numbers[family], "cmap": _COLOURS, "norm": shade}
    dots = axes.scatter(numbers[across], _reduced(found)[rows], **colours, **_dots(len(rows)))
    reach = 0.75 * np.ptp(shade(levels)) / max(len(levels) - 1, 1)
    _frame(axes, found, across)
    for level in levels:
        near = numbers[across][np.abs(shade(numbers[family].to_numpy()).data - shade(level)) <= reach]
        if near.nunique() > 1:
            span = _span(near)
            values = {across: span, family: level, **held}
            curve = law.curve(*(values[place] for place in sorted(values)))
            axes.plot(span, curve, color=_COLOURS(shade(level)), linewidth=1.3)
    return dots


def _key(dots: Any, axes: Any, found: Discovery) -> None:
    family = _roles(found)[1]
    bar = dots.figure.colorbar(dots, ax=axes, pad=0.02, aspect=30)
    bar.set_ticks(levels := _levels(found.law.numbers[family]), labels=[short(level) for level in levels])
    bar.ax.yaxis.set_minor_locator(ticker.NullLocator())
    bar.set_label(fill(_group(found, family), 42), parse_math=False)


def _family(axes: Axes, found: Discovery) -> str:
    _key(_curves(axes, found, found.law.numbers[1].notna(), {}), axes, found)
    return """The rows against one group, coloured by the other. Each curve is the law at one of the values
    marked on the colour bar, and is drawn only where there are rows near it."""


def _show_three(found: Discovery) -> None:
    third = _roles(found)[2]
    values = found.law.numbers[third]
    parts = np.searchsorted(values.quantile([1 / 3, 2 / 3]), values)
    present = np.unique(parts)
    figure, panels = plots.panels(len(present), size=(10.5, 4), sharex=True, sharey=True, squeeze=False)
    for axes, part in zip(panels, present, strict=True):
        rows = pd.Series(parts == part, values.index)
        dots = _curves(axes, found, rows, {third: (level := values[rows].median())})
        axes.set_title(fill(f"{_group(found, third)} near {short(level, 2)}", 34), parse_math=False)
        axes.label_outer()
    _key(dots, list(panels), found)
    caption = """A family of curves for low, middle and high values of the third group. The curves are drawn
    at the value in each title, so rows with another value lie off them."""
    plots.show(figure, "discover_families", caption)
