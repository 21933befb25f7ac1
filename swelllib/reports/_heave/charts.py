"""The charts of the heave report."""

from math import isfinite

import numpy as np
import pandas as pd

from swelllib import plots
from swelllib.heave import Heave
from swelllib.prose import literal, say
from swelllib.reports._heave.findings import Findings

_MOST_HOLES = 16
_DASHES = {"Model": "C0-", "Tests at their loads": "C1--", "Tests at the ground's stress": "C2:"}


def draw_holes(found: Findings) -> None:
    """The holes side by side: each one's heave, over a column of its layers coloured by strain."""
    holes = found.holes[:_MOST_HOLES]
    size = min(10.5, 4.5 + 0.7 * len(holes)), 5.8
    figure, (bars, ground) = plots.panels(1, 2, size=size, sharex=True, height_ratios=[2, 3])
    most = max(0.1, *(hole.heave.slices.predicted.quantile(0.98) for hole in holes))
    for at, hole in enumerate(holes):
        heave, slices = hole.heave, hole.heave.slices
        bars.bar(
            at,
            heave.predicted,
            0.6,
            color="C5" if hole.by_model else "0.75",
            label="Model" * bool(hole.by_model),
        )
        if isfinite(heave.lower):
            bars.vlines(at, heave.lower, heave.upper, "0.2", label="90 % interval")
        for (name, tests), marker in zip(list(_DASHES.items())[1:], "sD", strict=True):
            if name in hole.routes and isfinite(millimetres := hole.routes[name].predicted):
                bars.plot(
                    at + (0.15 if marker == "D" else -0.15), millimetres, tests[:2] + marker, label=name
                )
        edges = [
            *(slices.depth - slices.thickness / 2),
            slices.depth.iloc[-1] + slices.thickness.iloc[-1] / 2,
        ]
        strain = slices[["predicted"]].mask(slices.inert, axis="index")
        mesh = ground.pcolormesh([at - 0.3, at + 0.3], edges, strain, cmap="YlOrBr", vmin=0, vmax=most)
        for _, layer in slices.groupby("layer"):
            thickness, hatch = layer.thickness.sum(), ".." * bool(layer.inert.all())
            ground.bar(
                at, thickness, 0.6, layer.depth.mean() - thickness / 2, fill=False, hatch=hatch, lw=0.7
            )
    names = [f"{hole.name[:18]}\n{hole.heave.predicted:z.0f} mm" for hole in holes]
    turn = 90 * (len(holes) * max(len(hole.name[:18]) for hole in holes) > 9 * size[0])
    ground.set_xticks(range(len(holes)), names, parse_math=False, rotation=turn)
    ground.set(ylabel=plots.label("depth"), xlim=(-0.6, len(holes) - 0.4), ylim=(ground.get_ylim()[1], 0))
    bars.set(ylabel="Heave [mm]", title=f"(a) Heave{found.example_note}")
    ground.set_title("(b) Layers")
    figure.colorbar(mesh, ax=ground, label=plots.label("swelling_strain"), extend="max")
    handles, labels = bars.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=4 if size[0] > 8 else 2)
    which = "The holes" if len(holes) == len(found.holes) else f"The {len(holes)} holes that rise most"
    plots.show(figure, "heave_holes", f"{which}, the worst first. A dotted layer does not swell.")


def draw_profile(found: Findings) -> None:
    slices = found.worst.tested.slices
    figure, (stress, strain, movement) = plots.panels(3, size=(10, 4.2), sharey=True)
    stress.plot(slices.vertical_stress, slices.depth, color="0.25")
    if slices.vertical_stress.isna().all():
        stress.text(0.5, 0.5, "No unit weights", ha="center", transform=stress.transAxes)
    stress.set(xlabel=plots.label("vertical_stress"), ylabel=plots.label("depth"), xlim=(0, None))
    stress.set(
        ylim=(slices.depth.max() + slices.thickness.iloc[-1] / 2, 0), title=f"(a) Stress{found.example_note}"
    )
    for name, heave in found.worst.routes.items():
        for panel, values in ((strain, heave.slices), (movement, heave.by_depth)):
            panel.plot(values.predicted.to_numpy(), slices.depth, _DASHES[name], label=name)
            if isfinite(heave.lower):
                panel.fill_betweenx(
                    slices.depth, values.lower, values.upper, alpha=0.2, label="90 % interval"
                )
    for panel in (strain, movement):
        panel.axvline(0, color="0.4", linewidth=0.8)
    strain.set(xlabel=plots.label("swelling_strain"), title="(b) Strain on wetting")
    movement.set(xlabel="Rise of this level [mm]", title="(c) Heave")
    figure.legend(*strain.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    plots.show(figure, "heave_profile", f"Stress, swelling strain and heave against depth{_where(found)}.")


def show_remedies(found: Findings, loaded: dict[float, Heave], replaced: dict[float, Heave]) -> None:
    """Chart the heave for each extra surcharge and for each thickness of fill, and quote one of each."""
    more, deeper = _trials(loaded), _trials(replaced)
    load, fill = len(more) // 5, len(deeper) // 3
    if not np.isfinite(
        [more.predicted.iloc[0], more.predicted.iloc[load], deeper.predicted.iloc[fill]]
    ).all():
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
    plots.show(
        figure, "heave_remedies", f"The heave that remains{_where(found)} after each remedy, by {source}."
    )
    say(f"""An extra {more.index[load]:g} kPa takes the heave from {more.predicted.iloc[0]:z.0f} to
    {more.predicted.iloc[load]:z.0f} mm. Replacing the top {deeper.index[fill]:.2g} m beneath the base takes
    it to {deeper.predicted.iloc[fill]:z.0f} mm, with fill of {found.design.fill_unit_weight:g} kN/m³.
    {"After a remedy, another hole may rise most." * found.several}""")
    if (more.predicted.diff() > 1e-9).any():
        say("**More load gives more heave here, which no clay does. Do not use this calibration.**")


def _where(found: Findings) -> str:
    return f" at {literal(found.worst.label)}" * found.several


def _trials(heaves: dict[float, Heave]) -> pd.DataFrame:
    rows = [[heave.predicted, heave.lower, heave.upper] for heave in heaves.values()]
    return pd.DataFrame(rows, list(heaves), ["predicted", "lower", "upper"])
