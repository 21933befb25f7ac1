"""One absurd point must not hide the others."""

import numpy as np
import pytest

from swelllib import plots


def drawn(x, y, scale="linear"):
    figure, axes = plots.panels()
    axes.set(xscale=scale, yscale=scale)
    plots.one_to_one(axes, x, y)
    return figure, axes, [line.get_label() for line in axes.lines if line.get_gid() == "far"]


@pytest.mark.parametrize("far", [(92_870, 3), (3, 92_870), (92_870, 92_870)])
def test_a_far_point_is_marked_at_the_edge_and_the_caption_says_so(far, shown):
    figure, axes, marks = drawn([*range(1, 10), far[0]], [*range(1, 10), far[1]])
    assert marks == ["1 beyond the edge, to 93,000"]
    assert 0 < axes.get_xlim()[0] < 1 and 9 < axes.get_ylim()[1] < 10
    plots.show(figure, "far", "A figure.")
    assert "triangle" in shown.text


@pytest.mark.parametrize(
    ("values", "scale"),
    [(np.geomspace(1, 1e5, 20), "log"), (np.geomspace(1, 100, 20), "linear"), ([1, 900], "linear")],
)
def test_a_wide_range_is_no_fault(values, scale, shown):
    figure, axes, marks = drawn(values, values, scale)
    assert not marks and axes.get_xlim()[1] > max(values)
    plots.show(figure, "near", "A figure.")
    assert "triangle" not in shown.text


def test_a_point_that_the_other_axis_reaches_is_not_beyond_the_edge(shown):
    figure, _, marks = drawn([*np.linspace(1, 3, 9), 39], [*np.linspace(1, 9, 9), 38])
    plots.show(figure, "reached", "A figure.")
    assert not marks
