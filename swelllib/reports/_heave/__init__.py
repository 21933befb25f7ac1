"""The report of `swelllib heave`, and its sections of words and tables."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isfinite
from pathlib import Path
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd

from swelllib import InputError, plots, results
from swelllib._vocabulary import QUANTITIES, bullets, label_columns, listed, rows_of
from swelllib.heave import Borehole, Design, Heave, estimate, from_tests
from swelllib.models import Model, get
from swelllib.prose import folded, literal, say, show_table
from swelllib.reading import Reading
from swelllib.reports._heave.answer import answer, record
from swelllib.reports._heave.charts import draw_holes, draw_profile, show_remedies
from swelllib.reports._heave.findings import Findings, routes
from swelllib.reports._report import Report

_OPEN_ROWS = 40
_LABELS = {name: plots.label(name) for name in QUANTITIES} | {"vertical_stress": "Test load [kPa]"}
_SETTINGS = {
    "footing_width": "Footing width [m]",
    "footing_length": "Footing length [m]",
    "founding_depth": "Founding depth [m]",
    "active_depth": "Active depth [m]",
}


class HeaveReport(Report):
    """The report that your_data/heave.ipynb shows. With a `fit`, `model` names one of its calibrations."""

    def __init__(
        self, site: Reading | pd.DataFrame, design: Design, *, model: str = "", fit: str | Path = ""
    ) -> None:
        reading, table = (site, site.table) if isinstance(site, Reading) else (None, site)
        chosen, warning = stored(fit, model) if fit else (get(model), "")
        self._found = Findings.of(table, chosen, design, reading, warning)

    def save(self, path: str | Path) -> None:
        """Write results.json, if the site came from a file."""
        if self._found.reading:
            results.save(path, self._found.reading, **record(self._found))

    def _sections(self) -> dict[str, Callable[..., object]]:
        shown = {"answer": show_answer, "profile": show_profile, "layers": show_layers}
        shown |= {"chart": draw_profile, "remedies": _try_remedies}
        return {name: partial(show, self._found) for name, show in shown.items()}


def stored(fit: str | Path, model_id: str) -> tuple[Model, str]:
    """The calibration named, or else the best that gives a strain under load; and any warning about it."""

    def suits(model: Model) -> bool:
        return model.target == "swelling_strain" and "vertical_stress" in (*model.inputs, *model.optional)

    return results.load_stored(fit, model_id or None, suits)[:2]


def _try_remedies(found: Findings) -> None:
    hole = found.worst

    def redesigned(**changes: Any) -> Heave:
        trial = replace(hole.heave.design, **changes)
        if hole.by_model:
            return estimate(hole.profile, found.model, trial)
        return from_tests(hole.profile, trial, adjusted=True)

    zone, surcharge = hole.heave.slices.thickness.sum(), found.design.surcharge
    try:
        loaded = {more: redesigned(surcharge=surcharge + more) for more in np.linspace(0, 100, 11)}
        replaced = {depth: redesigned(fill_thickness=depth) for depth in np.linspace(0, 0.8 * zone, 9)}
    except InputError as error:  # the design itself has an answer, but a heavier one may not
        say(f"The remedies could not be tried. {literal(error)}")
    else:
        show_remedies(found, loaded, replaced)


def show_answer(found: Findings) -> None:
    """The answer, the warnings, and the holes side by side."""
    say("\n\n".join([*answer(found), *(f"**Warning:** {literal(text)}" for text in found.warnings)]))
    if len(found.holes) > 1:
        draw_holes(found)
        totals = [_shares(hole).sum(skipna=False).round().rename(hole.name) for hole in found.holes]
        show_table(pd.DataFrame(totals).dropna(axis="columns", how="all").rename_axis("Hole"))


def show_profile(found: Findings) -> None:
    """What was read, the layers as they were used with what was assumed, and the design."""

    def assumed(hole: Borehole) -> pd.DataFrame:
        said = found.assumed(hole).str.join("; ").replace("", "nothing")
        layers = hole.profile.loc[said.index]
        depths = layers.top_depth.map("{:.2f} to ".format) + layers.bottom_depth.map("{:.2f}".format)
        said = layers.apply(_source, axis="columns") + " Assumed: " + said + "."
        return pd.DataFrame({"Depth [m]": depths, "Source and assumptions": said})

    def values(hole: Borehole) -> pd.DataFrame:
        table = hole.heave.layers
        if len(hole.tests):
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
    """Each layer's share, with the model's remarks about it."""

    def shares(hole: Borehole) -> pd.DataFrame:
        table = _shares(hole).round(1)
        if hole.by_model:
            remarks = hole.by_model.slices.groupby("layer").note.agg(found.remarks)
            table["The model's remarks"] = remarks[remarks != ""]
        return table

    _show_each(found, shares)


def _source(layer: pd.Series) -> str:
    """A layer's rows and their description, so that a sand that took a clay's limits can be seen."""
    cells = layer.drop([*label_columns(layer.index)["site"], "non_plastic"], errors="ignore")
    texts = [cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]{3}", cell)]
    return shorten(", ".join([rows_of(layer["rows"]).capitalize(), *texts]), 90, placeholder="…") + "."


def _shares(hole: Borehole) -> pd.DataFrame:
    shares = {}
    for name, heave in routes(hole).items():
        shares[f"{name} [mm]"] = heave.by_layer.predicted
        if isfinite(heave.lower):
            shares["Its lower bound [mm]"] = heave.by_layer.lower
            shares["Its upper bound [mm]"] = heave.by_layer.upper
    return pd.DataFrame(shares).rename_axis("Layer")


def _show_each(found: Findings, table_of: Callable[[Borehole], pd.DataFrame]) -> None:
    """One table for all holes. In a long one, all but the worst hole are folded away."""
    tables = {hole.name: table_of(hole) for hole in found.holes}
    table = pd.concat(tables, names=["Hole"]).dropna(axis="columns", how="all")
    table = table if found.worst.name else table.droplevel("Hole")
    shown = len(table) if len(table) <= _OPEN_ROWS else len(tables[found.worst.name])
    show_table(table[:shown])
    if len(table) > shown:
        folded("The other holes", table[shown:].reset_index(allow_duplicates=True))
