"""One look for every figure, and the few plots that several notebooks share."""

import os
import re
import textwrap
from base64 import b64encode
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from swelllib._vocabulary import QUANTITIES, InputError, require_choice
from swelllib.plots._far import FAR, mark_far
from swelllib.prose import say

if TYPE_CHECKING:
    from swelllib.calibration import Calibration
    from swelllib.regression import Terms

__all__ = ["MARKERS", "collapse", "label", "mark_far", "one_to_one", "panels", "show"]

MARKERS = "os^Dv<>PX"  # shapes as well as colours, for print and for colour-blind readers
_CROWD = 2000


def panels(
    columns: int = 1, rows: int = 1, *, size: tuple[float, float] | None = None, **options: Any
) -> Any:
    """A figure and its axes in the house style, as `plt.subplots`; several axes come as one flat array."""
    plt.style.use(Path(__file__).with_name("swelllib.mplstyle"))
    width, height = {1: (6.0, 4.2), 2: (9.0, 3.9)}.get(columns, (10.5, 3.5))
    figure, axes = plt.subplots(
        rows, columns, figsize=size or (width, height * rows * 0.9 ** (rows > 1)), **options
    )
    return figure, axes.ravel() if isinstance(axes, np.ndarray) else axes


def label(quantity: str) -> str:
    """The axis label of a quantity, with its standard unit.

    >>> label("dry_unit_weight")
    'Dry unit weight [kN/m³]'
    """
    require_choice("quantity", quantity, QUANTITIES)
    return QUANTITIES[quantity].label


def one_to_one(axes: Axes, x: ArrayLike, y: ArrayLike, *, band: float | None = None, **style: Any) -> None:
    """Scatter `y` against `x` on equal scales with the line of equality, and ± `band` around it if given.

    Call it again to add a series. Set logarithmic scales beforehand. Far points are marked as by `mark_far`.
    """
    axes.scatter(x, y, **(_point_style(x) | style))
    axes.autoscale()
    mark_far(axes, same_scales=True)
    limits = [*axes.get_xlim(), *axes.get_ylim()]
    ends = np.array([min(limits), max(limits)])
    if not any(line.get_gid() == "equality" for line in axes.lines):
        line = axes.axline(
            (ends[1] / 2, ends[1] / 2), (ends[1], ends[1]), color="0.25", linewidth=1, label="1:1"
        )
        line.set_gid("equality")
    if band is not None:
        for shift, name in ((band, f"± {band:.2g}"), (-band, None)):
            middle = ends.mean()
            axes.axline(
                (middle, middle + shift), slope=1, color="0.5", linewidth=1, linestyle="--", label=name
            )
    axes.set(xlim=ends, ylim=ends, box_aspect=1)


def collapse(
    axes: Axes, calibration: "Calibration", groups: "Terms", target: ArrayLike, **style: Any
) -> None:
    """Scatter `target` against the calibrated number, on a logarithmic axis, with the fitted trend."""
    number = calibration.number(groups)
    axes.scatter(number, target, **(_point_style(number) | style))
    span = np.geomspace(number.min(), number.max(), 100)
    line = calibration.slope * np.log(span) + calibration.intercept
    trend = line if calibration.trend == "log" else np.exp(line)
    axes.plot(span, trend, color="0.25", label=f"{calibration.trend} trend, $R^2$ = {calibration.r2:.2f}")
    axes.set_xscale("log")


def show(figure: Figure, name: str, caption: str, *, stand_in: str = "", headline: str = "") -> None:
    """Display `figure` above its Markdown `caption`, and close it.

    `stand_in` says what was drawn in place of unprinted data, and is stamped inside the image. A
    `headline`, one plain sentence, puts the figure among the findings on the front page. When the
    environment variable SWELLLIB_FIGURES names a folder, `name`.png and `name`.pdf are saved there.
    """
    from IPython.display import display

    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"A figure's name takes letters, digits, '_' and '-' only; got '{name}'.")
    if stand_in:
        banner = textwrap.fill(f"STAND-IN: {stand_in}", int(figure.get_figwidth() * 11.5))
        figure.suptitle(banner, color="#A33F00", fontsize=9, fontweight="bold", parse_math=False)
    for axes in figure.axes:
        _untangle_log_ticks(axes.xaxis)
        _untangle_log_ticks(axes.yaxis)
    image = BytesIO()
    figure.savefig(image, format="png", bbox_inches="tight", metadata={"Software": None})
    if folder := os.environ.get("SWELLLIB_FIGURES"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, f"{name}.png").write_bytes(image.getvalue())
        figure.set_layout_engine("none")  # keep the layout just computed
        figure.savefig(Path(folder, f"{name}.pdf"), bbox_inches="tight", metadata={"CreationDate": None})
    plt.close(figure)
    if any(line.get_gid() == FAR for axes in figure.axes for line in axes.lines):
        caption += " A brown triangle at the edge stands for a point that lies far beyond it."
    caption, headline = " ".join(caption.split()), " ".join(headline.split())
    display(
        {"image/png": b64encode(image.getvalue()).decode(), "text/plain": f"<Figure {name}>"},
        metadata={
            "image/png": {"width": round(figure.get_figwidth() * 90)},
            "swelllib": {"figure": name, "caption": caption, "stand_in": stand_in, "headline": headline},
        },
        raw=True,
    )
    say(caption)


def _untangle_log_ticks(axis: Axis) -> None:
    """On a short logarithmic axis Matplotlib labels minor ticks as 2×10ⁿ, 3×10ⁿ..., and they collide."""
    if axis.get_scale() != "log" or not isinstance(axis.get_major_formatter(), ticker.LogFormatter):
        return
    decades = np.ptp(np.log10(axis.get_view_interval()))
    if decades < 2:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if decades > 0.7 else ticker.MaxNLocator(5))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def _point_style(values: ArrayLike) -> dict[str, Any]:
    if np.size(values) > _CROWD:
        return {"s": 4, "alpha": 0.25, "linewidths": 0, "rasterized": True}
    return {"s": 26, "alpha": 0.85, "linewidths": 0.4, "edgecolors": "white", "zorder": 3}
