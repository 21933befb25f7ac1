"""The wording and charts of the heave report."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from html import unescape
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from swelllib import InputError, plots, results
from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import QUANTITIES, bullets, listed, words
from swelllib.assessment import effects
from swelllib.heave import Design, Heave, _under_load, estimate, from_tests
from swelllib.models import Model, get
from swelllib.prose import literal, say, show_table
from swelllib.reading import Reading
from swelllib.reports._columns import unused
from swelllib.reports._prediction import OTHER_SOILS
from swelllib.reports._report import Report
from swelllib.results import _load

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GEOMETRY = ("thickness", "top_depth", "bottom_depth", "depth")
_SETTINGS = {
    "surcharge": "Surcharge [kPa]",
    "footing_width": "Footing width [m]",
    "footing_length": "Footing length [m]",
    "founding_depth": "Founding depth [m]",
    "active_depth": "Active depth [m]",
}


@dataclass(frozen=True)
class Findings:
    """The heave by each route that the profile allows. `reading` is None for the invented example."""

    reading: Reading | None
    model: Model
    by_model: Heave | None
    refusal: str
    tested: Heave
    adjusted: Heave

    @classmethod
    def of(cls, profile: pd.DataFrame, model: Model, design: Design, reading: Reading | None) -> "Findings":
        """A model that cannot answer stops the report, unless every layer has a test."""
        _under_load(model)
        if reading and reading.columns.query("name == 'vertical_stress' and origin == 'derived'").size:
            profile = profile.drop(columns="vertical_stress")  # an overburden need not be the test's load
        tests = from_tests(profile, design), from_tests(profile, design, adjusted=True)
        try:
            return cls(reading, model, estimate(profile, model, design), "", *tests)
        except InputError as error:
            if not isfinite(tests[0].predicted):
                raise
            return cls(reading, model, None, str(error), *tests)

    @property
    def tested_layers(self) -> list[int]:
        return self.tested.slices.query("not inert").dropna(subset="predicted").layer.unique().tolist()

    @property
    def routes(self) -> dict[str, Heave]:
        """Those that gave something, by their names in tables and charts."""
        found = {
            "Model": self.by_model,
            "Tests at their loads": self.tested if self.tested_layers else None,
            "Tests at the ground's stress": self.adjusted if isfinite(self.adjusted.predicted) else None,
        }
        return {name: heave for name, heave in found.items() if heave}

    @property
    def disagree(self) -> bool | None:
        """The model against the tests, at the ground's stress where they can be moved to it."""
        if not (self.by_model and self.tested_layers):
            return None
        return self.by_model.disagrees_with([*self.routes.values()][-1])

    @property
    def unused(self) -> list[str]:
        if self.reading is None:
            return []
        used = [*_GEOMETRY, *(name for heave in self.routes.values() for name in heave.layers)]
        weight = self.reading.table.get("bulk_unit_weight")
        if "bulk_unit_weight" in used and (weight is None or weight.isna().any()):
            used += ["dry_unit_weight", "water_content"]
        return unused(self.reading, used)

    @property
    def warnings(self) -> list[str]:
        return [r.text for r in self.reading.remarks if r.level == "warning"] if self.reading else []

    @property
    def example_note(self) -> str:
        return "" if self.reading else " (invented example)"


def calibration(fit: str | Path, model_id: str) -> Model:
    """The one named, or else the best-ranked that gives a vertical strain and knows of the load."""

    def suits(model: Model) -> bool:
        return model.target == "swelling_strain" and "vertical_stress" in (*model.inputs, *model.optional)

    return _load(Path(fit), model_id or None, suits)[0]


def answer(found: Findings) -> list[str]:
    """The heave by each route, and the doubts about it, as Markdown."""
    return [*_by_model(found), *_by_tests(found), *_doubts(found)]


def record(found: Findings) -> dict[str, Any]:
    """The findings as results.json holds them."""
    heave = found.by_model
    shares = {"heave_mm": heave, "measured_heave_mm": found.tested, "adjusted_heave_mm": found.adjusted}
    layers = pd.DataFrame({name: h.by_layer.predicted if h else nan for name, h in shares.items()})
    return {
        "model": found.model.id if heave else None,
        **{name: route.predicted if route else None for name, route in shares.items()},
        "lower_mm": heave.lower if heave else None,
        "upper_mm": heave.upper if heave else None,
        "disagree": found.disagree,
        "extrapolated_m": heave.extrapolated if heave else None,
        "design": asdict(found.tested.design),
        "layers": layers.join(found.tested.layers[["top_depth", "bottom_depth"]])
        .reset_index(names="layer")
        .to_dict("records"),
        "unused": found.unused,
        "summary": [unescape(re.sub(r"\*\*|`|</?span>", "", line)) for line in answer(found)],
        "warnings": found.warnings,
    }


def _moves(heave: Heave) -> str:
    where = "centre of the footing" if heave.design.footing_width else "surface"
    way = "rises" if round(heave.predicted) >= 0 else "settles"
    return f"{where} {way} by about {abs(heave.predicted):.0f} mm"


def _by_model(found: Findings) -> Iterator[str]:
    if heave := found.by_model:
        fitted = "as refitted to your tests" if found.model.form else "as learnt from your tests"
        calibrated = "as corrected on your tests" if found.model.corrected else fitted
        how = calibrated if found.model.fit else "as published"
        interval = f"The 90 % interval of the rise is {heave.lower:z.0f} to {heave.upper:z.0f} mm."
        scatter = interval if isfinite(heave.lower) else "The model has no interval."
        yield f"**The {_moves(heave)}**, by `{found.model.id}` {how}. {scatter}"


def _by_tests(found: Findings) -> Iterator[str]:
    if not (layers := found.tested_layers):
        return
    if not found.by_model:
        yield f"**The {_moves(found.tested)}**, by the measured swell at the test loads."
    elif isfinite(found.tested.predicted):
        yield f"**The measured swell gives {found.tested.predicted:z.0f} mm**, at the test loads."
    else:
        tests, model = (heave.by_layer.predicted[layers].sum() for heave in (found.tested, found.by_model))
        yield (
            f"Swell was measured only in layer{'s' * (len(layers) > 1)} {listed(map(str, layers))}. There "
            f"the tests give {tests:z.0f} mm at their loads, and the model {model:z.0f} mm."
        )
    if isfinite(found.adjusted.predicted):
        yield (
            "Moved to the stress in the ground with the swelling pressures, the tests give "
            f"**{found.adjusted.predicted:z.0f} mm**."
        )
    else:
        yield "The tests' figure holds only if each was wetted under the stress that its layer will carry."
    if found.disagree:
        yield (
            "**The model and the tests disagree.** Tests of this ground, at the right load and moisture, are "
            "the better evidence. Check both before you use either figure."
        )
    elif found.by_model:
        yield "The tests give no reason to doubt the model."


def _doubts(found: Findings) -> Iterator[str]:
    if not (heave := found.by_model):
        yield f"There is no heave by a model. {literal(found.refusal)}"
    else:
        if found.model.caveat:
            yield f"Caveat on the model: {found.model.caveat}."
        if found.model.fit and not found.model.group_error and not found.model.soils:
            yield f"The calibration was not checked on a new soil. {OTHER_SOILS}"
        if isinstance(found.model, LearnedModel) and (
            wrong := [e.name for e in effects(found.model) if e.wrong_sign]
        ):
            yield f"**In this calibration the effect of {listed(map(words, wrong))} has the wrong sign.**"
        if heave.extrapolated:
            yield (
                f"**This is an extrapolation** over {heave.extrapolated:.2f} m of the "
                f"{heave.slices.thickness.sum():.2f} m beneath the base, where the soil or the stress is "
                "outside the model's range."
            )
        # The ranges have had their sentence.
        if notes := [note for note in _remarks(heave, found.model).index if "calibrated range" not in note]:
            yield f"The model remarks, at some or all depths: {literal('; '.join(notes))}."
    if found.unused:
        yield f"Read from the file but not used: {listed(map(words, found.unused))}."


def show_answer(found: Findings) -> None:
    warnings = [f"**Warning:** {literal(text)}" for text in found.warnings]
    say("\n\n".join([*answer(found), *warnings]))


def show_profile(found: Findings) -> None:
    """What was read, the layers as they were used, and the design."""
    if reading := found.reading:
        notes = [literal(remark.text) for remark in reading.remarks if remark.level != "warning"]
        say(f"The file is {literal(reading.name)}, with SHA-256 {reading.sha256[:12]}…\n\n{bullets(notes)}")
    else:
        say("The worked example is an invented road site: 3 m of stiff clay, drier at the top.")
    layers = pd.concat([heave.layers for heave in found.routes.values()], axis="columns")
    layers = layers.loc[:, ~layers.columns.duplicated()].dropna(axis="columns", how="all")
    labels = {name: plots.label(name) for name in layers if name in QUANTITIES} | {
        "vertical_stress": "Test load [kPa]"
    }
    show_table(layers.round(2).rename(columns=labels))
    design = found.tested.design
    settings = {label: getattr(design, name) for name, label in _SETTINGS.items() if getattr(design, name)}
    settings = {_SETTINGS["surcharge"]: design.surcharge} | settings
    settings["Inert layers"] = listed(map(str, design.inert_layers)) or "none"
    settings["Settlement counted"] = "yes" if design.count_settlement else "no"
    show_table(pd.DataFrame([settings]), index=False)


def show_layers(found: Findings) -> None:
    """Each layer's share, and the model's remarks with the depths at which they apply."""
    shares = {f"{name} [mm]": heave.by_layer.predicted for name, heave in found.routes.items()}
    if (heave := found.by_model) and isfinite(heave.lower):
        bounds = {"Its lower bound [mm]": heave.by_layer.lower, "Its upper bound [mm]": heave.by_layer.upper}
        shares = {"Model [mm]": heave.by_layer.predicted} | bounds | shares
    show_table(pd.DataFrame(shares).rename_axis("Layer"), decimals=1)
    if heave and len(remarks := _remarks(heave, found.model)):
        show_table(remarks, decimals=1)


def _remarks(heave: Heave, model: Model) -> pd.DataFrame:
    slices = heave.slices.assign(note=heave.slices.note.str.split("; ")).explode("note")
    depths = slices[~slices.note.isin(["", *model.caveat.split("; ")])].groupby("note", sort=False).depth
    spans = pd.DataFrame({"From depth [m]": depths.min(), "To depth [m]": depths.max()})
    return spans.rename_axis("The model's remark")


def draw_profile(found: Findings) -> None:
    slices = found.tested.slices
    figure, (stress, strain, movement) = plots.panels(3, size=(10, 4.2), sharey=True)
    stress.plot(slices.vertical_stress, slices.depth, color="0.25")
    if slices.vertical_stress.isna().all():
        stress.text(0.5, 0.5, "No unit weights", ha="center", transform=stress.transAxes)
    stress.set(xlabel=plots.label("vertical_stress"), ylabel=plots.label("depth"), xlim=(0, None))
    stress.set(
        ylim=(slices.depth.max() + slices.thickness.iloc[-1] / 2, 0), title=f"(a) Stress{found.example_note}"
    )
    for (name, heave), dashes in zip(found.routes.items(), ("-", "--", ":"), strict=False):
        for panel, values in ((strain, heave.slices), (movement, heave.by_depth)):
            panel.plot(values.predicted.to_numpy(), slices.depth, dashes, label=name)
            if isfinite(heave.lower):
                panel.fill_betweenx(
                    slices.depth, values.lower, values.upper, alpha=0.2, label="90 % interval"
                )
    for panel in (strain, movement):
        panel.axvline(0, color="0.4", linewidth=0.8)
    strain.set(xlabel=plots.label("swelling_strain"), title="(b) Strain on wetting")
    movement.set(xlabel="Rise of this level [mm]", title="(c) Heave")
    figure.legend(*strain.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    plots.show(figure, "heave_profile", "Stress, swelling strain and heave against depth.")


def show_remedies(found: Findings, loaded: dict[float, Heave], replaced: dict[float, Heave]) -> None:
    """Chart the heave for each extra surcharge and for each thickness of fill, and quote one of each."""
    more, deeper = _trials(loaded), _trials(replaced)
    if not isfinite(more.predicted.iloc[0]):
        say("To try them takes a model, or each test's load and swelling pressure and each layer's weight.")
        return
    figure, (left, right) = plots.panels(2, sharey=True)
    _draw_trials(left, more)
    _draw_trials(right, deeper)
    left.set(xlabel="Extra surcharge [kPa]", ylabel="Heave [mm]", title=f"(a) More load{found.example_note}")
    right.set(xlabel="Clay replaced by fill [m]", title="(b) Less clay")
    right.legend()
    source = "the model" if found.by_model else "the tests at the ground's stress"
    plots.show(figure, "heave_remedies", f"The heave that remains after each remedy, by {source}.")
    load, fill, weight = len(more) // 5, len(deeper) // 3, found.tested.design.fill_unit_weight
    say(f"""An extra {more.index[load]:g} kPa takes the heave from {more.predicted.iloc[0]:z.0f} to
    {more.predicted.iloc[load]:z.0f} mm. Replacing the top {deeper.index[fill]:.2g} m beneath the base takes
    it to {deeper.predicted.iloc[fill]:z.0f} mm, with fill of {weight:g} kN/m³.""")
    if (more.predicted.diff() > 1e-9).any():
        say("**More load gives more heave here, which no clay does. Do not use this calibration.**")


def _trials(heaves: dict[float, Heave]) -> pd.DataFrame:
    rows = [[heave.predicted, heave.lower, heave.upper] for heave in heaves.values()]
    return pd.DataFrame(rows, list(heaves), ["predicted", "lower", "upper"])


def _draw_trials(axes: "Axes", trials: pd.DataFrame) -> None:
    axes.plot(trials.predicted, "o-", label="estimate")
    if isfinite(trials.lower.iloc[0]):
        axes.fill_between(trials.index, trials.lower, trials.upper, alpha=0.2, label="90 % interval")


class HeaveReport(Report):
    """The report that your_data/heave.ipynb shows."""

    def __init__(
        self, profile: Reading | pd.DataFrame, design: Design, *, model: str = "", fit: str | Path = ""
    ) -> None:
        reading, self._profile = (profile, profile.table) if isinstance(profile, Reading) else (None, profile)
        self._design = design
        self._found = Findings.of(
            self._profile, calibration(fit, model) if fit else get(model), design, reading
        )

    def save(self, path: str | Path) -> None:
        """Write results.json, if the profile came from a file."""
        if self._found.reading:
            results.save(path, self._found.reading, **record(self._found))

    def _sections(self) -> dict[str, Callable[..., object]]:
        shown = {"answer": show_answer, "profile": show_profile, "layers": show_layers, "chart": draw_profile}
        return {name: partial(show, self._found) for name, show in shown.items()} | {
            "remedies": self._remedies
        }

    def _redesigned(self, **changes: Any) -> Heave:
        trial = replace(self._design, **changes)
        if self._found.by_model:
            return estimate(self._profile, self._found.model, trial)
        return from_tests(self._profile, trial, adjusted=True)

    def _remedies(self) -> None:
        zone, surcharge = self._found.tested.slices.thickness.sum(), self._design.surcharge
        try:
            loaded = {more: self._redesigned(surcharge=surcharge + more) for more in np.linspace(0, 100, 11)}
            replaced = {
                depth: self._redesigned(fill_thickness=depth) for depth in np.linspace(0, 0.8 * zone, 9)
            }
        except InputError as error:  # the design itself has an answer, but a heavier one may not
            say(f"The remedies could not be tried. {literal(error)}")
        else:
            show_remedies(self._found, loaded, replaced)
