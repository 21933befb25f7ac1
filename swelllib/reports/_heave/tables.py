"""The sections of the heave report that are words and tables."""

from collections.abc import Callable
from math import isfinite

import pandas as pd

from swelllib import plots
from swelllib._vocabulary import QUANTITIES, bullets, listed
from swelllib.prose import folded, literal, say, show_table
from swelllib.reports._heave.answer import answer
from swelllib.reports._heave.charts import draw_holes
from swelllib.reports._heave.findings import Findings, Hole, model_remarks

_OPEN_ROWS = 40
_LABELS = {name: plots.label(name) for name in QUANTITIES}
_LABELS |= {"top_depth": "From [m]", "bottom_depth": "To [m]", "vertical_stress": "Test load [kPa]"}
_SETTINGS = {
    "footing_width": "Footing width [m]",
    "footing_length": "Footing length [m]",
    "founding_depth": "Founding depth [m]",
    "active_depth": "Active depth [m]",
}


def show_answer(found: Findings) -> None:
    """The answer, the warnings, and the holes side by side."""
    say("\n\n".join([*answer(found), *(f"**Warning:** {literal(text)}" for text in found.warnings)]))
    if len(found.holes) > 1:
        draw_holes(found)
        totals = [_shares(hole).sum(skipna=False).round().rename(hole.name) for hole in found.holes]
        show_table(pd.DataFrame(totals).dropna(axis="columns", how="all").rename_axis("Hole"))


def show_profile(found: Findings) -> None:
    """What was read, the layers as they were used with what was assumed, and the design."""

    def assumed(hole: Hole) -> pd.DataFrame:
        table = hole.profile[["top_depth", "bottom_depth"]].round(2).rename(columns=_LABELS)
        table["Rows"] = hole.profile["rows"].map(lambda rows: ", ".join(map(str, rows)))
        table["Assumed"] = found.assumed(hole).str.join("; ")
        return table.dropna().replace("", "nothing")

    def values(hole: Hole) -> pd.DataFrame:
        table = hole.heave.layers
        if hole.tested_layers:
            table = table.join(hole.adjusted.layers.drop(columns=list(table), errors="ignore"))
        return table.drop(columns=["top_depth", "bottom_depth"]).round(2).rename(columns=_LABELS)

    if reading := found.reading:
        notes = [literal(remark.text) for remark in reading.remarks if remark.level != "warning"]
        say(f"The file is {literal(reading.name)}, with SHA-256 {reading.sha256[:12]}…\n\n{bullets(notes)}")
    else:
        say("The worked example is an invented site on stiff clay, which is drier at the top.")
    _show_each(found, assumed)
    say("These are the values that were used, and the design.")
    _show_each(found, values)
    design = found.design
    settings: dict[str, object] = {"Surcharge [kPa]": design.surcharge}
    settings |= {label: getattr(design, name) for name, label in _SETTINGS.items() if getattr(design, name)}
    settings["Inert layers"] = listed(map(str, design.inert_layers)) or "none"
    settings["Settlement counted"] = "yes" if design.count_settlement else "no"
    show_table(pd.DataFrame([settings]), index=False)


def show_layers(found: Findings) -> None:
    """Each layer's share, and the model's remarks with the depths at which they apply."""
    _show_each(found, lambda hole: _shares(hole).round(1))
    _show_each(
        found, lambda h: model_remarks(h.by_model, found.model).round(1) if h.by_model else pd.DataFrame()
    )


def _shares(hole: Hole) -> pd.DataFrame:
    shares = {f"{name} [mm]": heave.by_layer.predicted for name, heave in hole.routes.items()}
    if (heave := hole.by_model) and isfinite(heave.lower):
        bounds = {"Its lower bound [mm]": heave.by_layer.lower, "Its upper bound [mm]": heave.by_layer.upper}
        shares = {"Model [mm]": heave.by_layer.predicted} | bounds | shares
    return pd.DataFrame(shares).rename_axis("Layer")


def _show_each(found: Findings, table_of: Callable[[Hole], pd.DataFrame]) -> None:
    """One table for all holes. In a long one, all but the first hole are folded away."""
    if not (tables := {hole.name: table for hole in found.holes if len(table := table_of(hole))}):
        return
    table = pd.concat(tables, names=["Hole"]).dropna(axis="columns", how="all")
    table = table.droplevel(0) if "" in tables else table
    shown = len(table) if len(table) <= _OPEN_ROWS else len(next(iter(tables.values())))
    show_table(table[:shown])
    if len(table) > shown:
        folded("The other holes", table[shown:].reset_index(allow_duplicates=True))
