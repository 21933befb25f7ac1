"""Figures that a student works with: sliders to move, or a guess to make. A batch run gets still ones."""

import sys
from base64 import b64encode
from collections.abc import Callable, Mapping
from html import escape
from inspect import signature
from io import BytesIO
from typing import TYPE_CHECKING

from swelllib._vocabulary import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROMPT = '<summary style="cursor:pointer"><b>Make your guess, then click here for the figure.</b></summary>'


def explore(
    draw: Callable[..., "Figure"], name: str, caption: str, /, **ranges: tuple[float, float, float]
) -> None:
    """Show the figure that `draw` returns, with a slider (lowest, highest, step) for each named argument.

    The sliders start at `draw`'s defaults, and one whose default is True or False is a box to tick.
    A batch run shows that one figure, as `plots.show` does.
    """
    from swelllib import plots, prose

    defaults = {name: p.default for name, p in signature(draw).parameters.items() if p.default != p.empty}
    if missing := [key for key in ranges if key not in defaults]:
        raise InputError(f"To have a slider, {', '.join(missing)} must be an argument with a default value.")
    if _is_live():
        _show_sliders(draw, {key: (defaults[key], *limits) for key, limits in ranges.items()})
        prose.say(caption)
    else:
        start = ", ".join(f"`{key}` = {defaults[key]}".removesuffix(".0") for key in ranges)
        controls = "boxes to tick" if all(isinstance(defaults[key], bool) for key in ranges) else "sliders"
        plots.show(draw(), name, f"{caption} *Drawn at {start}. Run the cell for {controls}.*")


def reveal(figure: "Figure", name: str, caption: str) -> None:
    """Show `figure` and its plain `caption` on a click, so that running all cells does not spoil a guess.

    A batch run shows them as `plots.show` does. Tag the cell hide-output to fold that too.
    """
    from IPython.display import display

    from swelllib import plots

    if not _is_live():
        plots.show(figure, name, caption)
        return
    page = f"<details>{_PROMPT}{as_html(figure, caption)}<p>{escape(caption)}</p></details>"
    display({"text/html": page, "text/plain": f"<Figure {name}>"}, raw=True)


def as_html(figure: "Figure", description: str) -> str:
    """`figure` as an image in a page. The figure is closed."""
    png, width = _image(figure)
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<img src="{source}" width="{width}" style="max-width:100%" alt="{escape(description)}">'


def _image(figure: "Figure") -> tuple[bytes, int]:
    """`figure` as a PNG file, and its width on the page. The figure is closed."""
    import matplotlib.pyplot as plt

    plt.close(figure)
    figure.savefig(png := BytesIO(), format="png")
    return png.getvalue(), round(figure.get_figwidth() * 90)


def _is_live() -> bool:
    """Whether somebody is there to click."""
    from IPython import get_ipython

    if sys.platform == "emscripten":  # the kernel is inside a web page
        return True
    # Only a front end with a person at it offers to answer input(); batch runners never do.
    request = getattr(get_ipython(), "parent_header", {})
    return bool(request.get("content", {}).get("allow_stdin"))


def _show_sliders(draw: Callable[..., "Figure"], settings: Mapping[str, tuple[float, ...]]) -> None:
    import ipywidgets as widgets
    import matplotlib.pyplot as plt
    from IPython.display import display

    # An Image, unlike an Output, neither flickers nor lets the page jump while a slider is dragged.
    picture, trouble, sliders = widgets.Image(), widgets.Label(), {}
    for key, (value, lowest, highest, step) in settings.items():
        kind = widgets.IntSlider if all(isinstance(n, int) for n in settings[key]) else widgets.FloatSlider
        look = {"style": {"description_width": "7em"}, "layout": {"width": "32em", "max_width": "95%"}}
        sliders[key] = (
            widgets.Checkbox(value=value, description=key)
            if isinstance(value, bool)
            else kind(value=value, min=lowest, max=highest, step=step, description=key, **look)
        )

    def redraw(_: object = None) -> None:
        try:
            figure = draw(**{key: slider.value for key, slider in sliders.items()})
            (picture.value, picture.width), trouble.value = _image(figure), ""
        except Exception as error:  # raised in a callback, it would reach only the log
            trouble.value = f"Cannot draw this. {type(error).__name__}: {error}"
        finally:
            plt.close("all")

    for slider in sliders.values():
        slider.observe(redraw, "value")
    redraw()
    display(widgets.VBox([*sliders.values(), picture, trouble]))
