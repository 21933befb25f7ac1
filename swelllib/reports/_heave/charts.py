"""The charts of the heave report."""

from math import isfinite

import numpy as np
import pandas as pd

from swelllib import plots
from swelllib.heave import Heave, called
from swelllib.prose import literal, say
from swelllib.reports._heave.findings import ADJUSTED, MODEL, TESTED, Findings, routes

_MOST_HOLES = 16
_LINES = {MODEL: "C0-", TESTED: "C1--", ADJUSTED: "C2:"}


def draw_holes(found: Findings) -> None:
    """The holes side by side: each one's heave, over a column of its layers coloured by strain."""
    holes = found.holes[:_MOST_HOLES]
    width, places = min(10.5, 4.5 + 0.7 * len(holes)), np.arange(len(holes))
    figure, (bars, ground) = plots.panels(1, 2, size=(width, 5.8), sharex=True, height_ratios=[2, 3])
    bars.bar(places, [hole.heave.predicted for hole in holes], 0.6, color="0.8")  # left grey if by tests
    modelled = _table({at: hole.by_model for at, hole in enumerate(holes) if hole.by_model})
    if len(modelled):
        bars.bar(modelled.index, modelled.predicted, 0.6, color="C5", label=MODEL)
    if modelled.lower.notna().any():
        bars.vlines(modelled.index, modelled.lower, modelled.upper, "0.2", label="90 % interval")
    for name, shift, style in ((TESTED, -0.15, "C1s"), (ADJUSTED, 0.15, "C2D")):
        heaves = [routes(hole)[name].predicted if name in routes(hole) else np.nan for hole in holes]
        if np.isfinite(heaves).any():
            bars.plot(places + shift, heaves, style, label=name)
    bars.set(ylabel="Heave [mm]", title=f"(a) Heave{found.example_note}")

    most = max(0.1, *(hole.heave.slices.predicted.quantile(0.98) for hole in holes))
    for at, hole in enumerate(holes):
        slices = hole.heave.slices.assign(top=lambda s: s.depth - s.thickness / 2)
        edges = [*slices.top, slices.top.iloc[-1] + slices.thickness.iloc[-1]]
        strain = slices[["predicted"]].mask(slices.inert, axis="index")
        mesh = ground.pcolormesh([at - 0.3, at + 0.3], edges, strain, cmap="YlOrBr", vmin=0, vmax=most)
        for _, layer in slices.groupby("layer"):
            hatch = ".." if layer.inert.all() else None
            ground.bar(at, layer.thickness.sum(), 0.6, layer.top.min(), fill=False, hatch=hatch, lw=0.7)
    names = [f"{hole.name[:18]}\n{hole.heave.predicted:z.0f} mm" for hole in holes]
    crowded = len(holes) * max(len(hole.name[:18]) for hole in holes) > 9 * width
    ground.set_xticks(places, names, parse_math=False, rotation=90 if crowded else 0)
    ground.set(xlim=(-0.6, len(holes) - 0.4), ylim=(ground.get_ylim()[1], 0))
    ground.set(ylabel=plots.label("depth"), title="(b) Layers")
    figure.colorbar(mesh, ax=ground, label=plots.label("swelling_strain"), extend="max")
    figure.legend(loc="outside upper center", ncols=4 if width > 8 else 2)
    which = "The holes" if len(holes) == len(found.holes) else f"The {len(holes)} holes that rise most"
    plots.show(figure, "heave_holes", f"{which}, the worst first. A dotted layer does not swell.")


def draw_profile(found: Findings) -> None:
    slices = found.worst.tested.slices
    figure, (stress, strain, movement) = plots.panels(3, size=(10, 4.2), sharey=True)
    stress.plot(slices.vertical_stress, slices.depth, color="0.25")
    if slices.vertical_stress.isna().all():
        stress.text(0.5, 0.5, "No unit weights", ha="center", transform=stress.transAxes)
    bottom = slices.depth.max() + slices.thickness.iloc[-1] / 2
    stress.set(xlabel=plots.label("vertical_stress"), xlim=(0, None), title=f"(a) Stress{found.example_note}")
    stress.set(ylabel=plots.label("depth"), ylim=(bottom, 0))
    for name, heave in routes(found.worst).items():
        for panel, curve in ((strain, heave.slices), (movement, heave.by_depth)):
            panel.plot(curve.predicted.to_numpy(), slices.depth, _LINES[name], label=name)
            if isfinite(heave.lower):
                panel.fill_betweenx(slices.depth, curve.lower, curve.upper, alpha=0.2, label="90 % interval")
    for panel in (strain, movement):
        panel.axvline(0, color="0.4", linewidth=0.8)
    strain.set(xlabel=plots.label("swelling_strain"), title="(b) Strain on wetting")
    movement.set(xlabel="Rise of this level [mm]", title="(c) Heave")
    figure.legend(*strain.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    plots.show(figure, "heave_profile", f"Stress, swelling strain and heave against depth{_where(found)}.")


def show_remedies(found: Findings, loaded: dict[float, Heave], replaced: dict[float, Heave]) -> None:
    """Chart the heave for each extra surcharge and for each thickness of fill, and quote one of each."""
    more, deeper = _table(loaded), _table(replaced)
    load, fill = more.index[len(more) // 5], deeper.index[len(deeper) // 3]
    now, with_load, with_fill = more.predicted.iloc[0], more.predicted[load], deeper.predicted[fill]
    if not isfinite(now + with_load + with_fill):
        say("To try them takes a model, or swell tests that can be moved to the stress in the ground.")
        return
    figure, (left, right) = plots.panels(2, sharey=True)
    for axes, trials in ((left, more), (right, deeper)):
        axes.plot(trials.predicted, "o-", label="estimate")
        if isfinite(trials.lower.iloc[0]):
            axes.fill_between(trials.index, trials.lower, trials.upper, alpha=0.2, label="90 % interval")
    left.set(xlabel="Extra surcharge [kPa]", ylabel="Heave [mm]", title=f"(a) More load{found.example_note}")
    right.set(xlabel="Clay replaced by fill [m]", title="(b) Less clay")
    right.legend()
    source = "the model" if found.worst.by_model else "the tests at the ground's stress"
    caption = f"The heave that remains{_where(found)} after each remedy, by {source}."
    plots.show(figure, "heave_remedies", caption)
    say(f"""An extra {load:g} kPa takes the heave from {now:z.0f} to {with_load:z.0f} mm. Replacing the top
    {fill:.2g} m beneath the base takes it to {with_fill:z.0f} mm, with fill of
    {found.design.fill_unit_weight:g} kN/m³.
    {"After a remedy, another hole may rise most." if found.several else ""}""")
    if (more.predicted.diff() > 1e-9).any():
        say("**More load gives more heave here, which no clay does. Do not use this calibration.**")


def _where(found: Findings) -> str:
    return f" at {literal(called(found.worst.name))}" if found.several else ""


def _table(heaves: dict[float, Heave]) -> pd.DataFrame:
    rows = [[heave.predicted, heave.lower, heave.upper] for heave in heaves.values()]
    return pd.DataFrame(rows, list(heaves), ["predicted", "lower", "upper"])
