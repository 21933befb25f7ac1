"""Points so far from the rest that they would squeeze them into a corner."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D

from swelllib._vocabulary import figures

FAR = "far"
_SPANS = 10
_STYLE: dict[str, Any] = {"linestyle": "", "color": "#A33F00", "markersize": 8, "gid": FAR, "zorder": 4}


def mark_far(axes: Axes, *, same_scales: bool = False) -> None:
    """Show the points that are far from the rest as triangles at the edge, and fit the limits to the rest.

    Call it after the scatter is drawn, and before the legend, which then gives their number and reach.
    With `same_scales`, a value that is far on one axis is kept if the other axis reaches it.
    """
    for earlier in [line for line in axes.lines if line.get_gid() == FAR]:
        earlier.remove()
    drawn = [dots.get_offsets() for dots in axes.collections if isinstance(dots, PathCollection)]
    points = np.ma.concatenate([np.empty((0, 2)), *drawn]).filled(np.nan)
    x, y = points[np.isfinite(points).all(axis=1)].T
    x_scale, y_scale = axes.xaxis.get_transform(), axes.yaxis.get_transform()
    x_side, y_side = _sides(x_scale.transform(x)), _sides(y_scale.transform(y))
    if same_scales and len(x):
        kept = np.concatenate([x[x_side == 0], y[y_side == 0]])
        for values, sides in ((x, x_side), (y, y_side)):
            sides[(kept.min() <= values) & (values <= kept.max() + 0.08 * np.ptp(kept))] = 0
    for values, sides, scale, set_limits in (
        (x, x_side, x_scale, axes.set_xlim),
        (y, y_side, y_scale, axes.set_ylim),
    ):
        if sides.any():
            near = scale.transform(values[sides == 0])
            margin = 0.08 * np.ptp(near)
            set_limits(*scale.inverted().transform([near.min() - margin, near.max() + margin]))
    # Across the edge a mark follows the frame, so it stays there when the limits are set again.
    for side, edge, markers in ((-1, 0.02, "<v"), (1, 0.98, ">^")):
        if (far := x_side == side).any():
            along = y[far].clip(y[y_side == 0].min(), y[y_side == 0].max())
            _mark(axes, np.full(far.sum(), edge), along, x[far], markers[0], axes.get_yaxis_transform())
        if (far := (y_side == side) & (x_side == 0)).any():
            _mark(axes, x[far], np.full(far.sum(), edge), y[far], markers[1], axes.get_xaxis_transform())


def _sides(values: np.ndarray) -> np.ndarray:
    """1 above the middle three fifths of the values by `_SPANS` times their span, -1 as far below, else 0."""
    ordered, spared = np.sort(values), len(values) // 5
    if not spared or (low := ordered[spared]) == (high := ordered[-1 - spared]):
        return np.zeros(len(values))
    reach = _SPANS * (high - low)
    return (values > high + reach) * 1.0 - (values < low - reach)


def _mark(axes: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, marker: str, frame: Any) -> None:
    label = f"{len(values)} beyond the edge, to {figures(max(values, key=abs), 2)}"
    axes.add_line(Line2D(x, y, transform=frame, marker=marker, label=label, **_STYLE))
