"""The answer in sentences, and in results.json."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import asdict
from html import unescape
from math import isfinite, nan
from typing import Any

import pandas as pd

from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import count, listed, words
from swelllib.assessment import effects
from swelllib.heave import by_holes
from swelllib.prose import literal
from swelllib.reports._heave.findings import NEAR, Findings, Hole, model_remarks
from swelllib.reports._prediction import OTHER_SOILS

_MOST_NAMED = 8
_HEAVES = ["heave_mm", "lower_mm", "upper_mm", "measured_heave_mm", "adjusted_heave_mm"]


def answer(found: Findings) -> list[str]:
    """The heave by each route, and the doubts about it, as Markdown."""
    parts = (_headline, _other_holes, _tests, _assumptions, _doubts_of_the_model)
    unused = [f"Read from the file but not used: {listed(map(words, found.unused))}."] * bool(found.unused)
    return [line for part in parts for line in part(found)] + unused


def record(found: Findings) -> dict[str, Any]:
    """The findings as results.json holds them."""
    entries = {hole.name: _entry(found, hole) for hole in found.holes}
    nothing: dict[str, Any] = dict.fromkeys([*_HEAVES, "disagree", "extrapolated_m"]) | {"layers": []}
    return {
        "model": found.model.id if any(hole.by_model for hole in found.holes) else None,
        **entries[found.worst.name],
        "boreholes": [
            {"name": b.name, **entries.get(b.name, nothing), "refusal": b.refusal or None} for b in found.site
        ],
        "design": asdict(found.design),
        "unused": found.unused,
        "summary": [unescape(re.sub(r"\*\*|`|</?span>", "", line)) for line in answer(found)],
        "warnings": found.warnings,
    }


def _entry(found: Findings, hole: Hole) -> dict[str, Any]:
    heave = hole.by_model
    shares = {"heave_mm": heave, "measured_heave_mm": hole.tested, "adjusted_heave_mm": hole.adjusted}
    layers = hole.profile.loc[hole.tested.layers.index, ["top_depth", "bottom_depth", "rows"]]
    layers = layers.assign(**{name: h.by_layer.predicted if h else nan for name, h in shares.items()})
    layers = layers.assign(assumed=found.assumed(hole)).loc[hole.tested.by_layer.index]
    return {
        **{name: route.predicted if route else None for name, route in shares.items()},
        "lower_mm": heave.lower if heave else None,
        "upper_mm": heave.upper if heave else None,
        "disagree": hole.disagree,
        "extrapolated_m": heave.extrapolated if heave else None,
        "layers": layers.reset_index(names="layer").to_dict("records"),
    }


def _some(items: Iterable[str]) -> str:
    named = list(map(literal, items))
    return listed(named[:_MOST_NAMED] + [f"{len(named) - _MOST_NAMED} more"] * (len(named) > _MOST_NAMED))


def _in(found: Findings, holes: Iterable[Hole]) -> str:
    return f" in {_some(hole.label for hole in holes)}" * found.several


def _layers(numbers: Iterable[int]) -> str:
    named = list(map(str, numbers))
    return f"layer{'s' * (len(named) > 1)} {listed(named)}"


def _places(found: Findings, pick: Callable[[Hole], Collection[int]]) -> str:
    """Such as "layer 1 of BH1 and layers 2 and 3 of BH2"."""
    picked = [(hole.label, pick(hole)) for hole in found.holes]
    return _some(_layers(own) + f" of {name}" * found.several for name, own in picked if len(own))


def _headline(found: Findings) -> Iterator[str]:
    hole, model, heave = found.worst, found.model, found.worst.heave
    where = "centre of the footing" if found.design.footing_width else "surface"
    way = "rises" if round(heave.predicted) >= 0 else "settles"
    moves = f"**The {where} {way} by about {abs(heave.predicted):.0f} mm"
    moves += f" at {literal(hole.label)}**" if hole.name else "**"
    moves += f", the most of {len(found.holes)} holes" * (len(found.holes) > 1)
    if not hole.by_model:
        stress = "test loads" if heave is hole.tested else "stress in the ground"
        yield f"{moves}, by the measured swell at the {stress}."
        return
    fitted = "refitted to" if model.form else "learnt from"
    how = f"{'corrected on' if model.corrected else fitted} your tests" if model.fit else "published"
    doubt = " **This calibration is not recommended: see the warning.**" * bool(found.not_recommended)
    interval = f"The 90 % interval of the rise is {heave.lower:z.0f} to {heave.upper:z.0f} mm."
    scatter = interval if isfinite(heave.lower) else "The model gives no interval here."
    yield f"{moves}, by `{model.id}` as {how}. {scatter}{doubt}"


def _other_holes(found: Findings) -> Iterator[str]:
    if others := found.holes[1:]:
        heaves = (f"{h.label} ({h.heave.predicted:z.0f} mm{' by tests' * (not h.by_model)})" for h in others)
        yield f"The other holes: {_some(heaves)}."
    if lacking := [(hole.name, hole.refusal) for hole in found.site if not hole.heave]:
        why = literal(" ".join(by_holes(lacking)))
        yield f"**There is no heave for {count(len(lacking), 'hole')}, which may rise more.** {why}"
    if by_tests := [(hole.name, hole.refusal) for hole in found.holes if not hole.by_model]:
        yield f"There is no heave by a model. {literal(' '.join(by_holes(by_tests)))}"


def _tests(found: Findings) -> Iterator[str]:
    hole, here = found.worst, _in(found, [found.worst])
    if layers := hole.tested_layers:
        totals = {
            name: heave.by_layer.predicted[layers].sum(skipna=False) for name, heave in hole.routes.items()
        }
        model = totals.pop("Model", nan)
        gives = listed(
            f"{mm:z.0f} mm {name.removeprefix('Tests ')}" for name, mm in totals.items() if isfinite(mm)
        )
        if isfinite(hole.tested.predicted):
            yield f"**The swell tests{here} give {gives}.**"
        else:
            yield (
                f"Swell was measured{here} only in {_layers(layers)}. There the tests give {gives}; "
                f"the model gives {model:z.0f} mm."
            )
        notes = hole.adjusted.slices.groupby("layer").note.first()[hole.unmoved.index]
        for why, unmoved in notes.groupby(notes, sort=False):
            yield (
                f"The swell of {_layers(unmoved.index)} is not moved to the ground's stress: {why}. "
                "It holds only near the load of the test."
            )
    most = max(hole.heave.predicted, hole.by_tests)
    if (rival := max(found.holes, key=lambda h: h.by_tests)).by_tests > most:
        yield f"**By its swell tests {literal(rival.label)} rises more: {rival.by_tests:.0f} mm.**"
    if where := _places(found, lambda h: h.unmoved.query(f"load > {NEAR} * stress").index):
        yield f"**The measured swell is too low for {where}**: the test's load is well above the ground's."
    if disagreeing := [h for h in found.holes if h.disagree]:
        yield (
            f"**The model and the tests disagree{_in(found, disagreeing)}.** Tests of this ground, at the "
            "right load and moisture, are the better evidence. Check both before you use either figure."
        )
    elif any(h.disagree is not None for h in found.holes):
        yield "Where they can be compared, the tests give no reason to doubt the model."


def _assumptions(found: Findings) -> Iterator[str]:
    assumed = pd.concat([found.assumed(hole) for hole in found.holes])
    if some := int(assumed.map(bool).sum()):
        yield f"Assumptions were made in {some:,} of {count(len(assumed), 'layer')}: the report lists them."
    if where := _places(found, lambda h: h.tested.slices.query("inert").layer.unique()):
        yield f"Taken not to swell: {where}."
    depths = sorted({f"{hole.profile.bottom_depth.max():.3g}" for hole in found.holes}, key=float)
    span = depths[0] if len(depths) == 1 else f"{depths[0]} to {depths[-1]}"
    if not found.worst.name and len(found.worst.profile) > 1:
        yield f"No holes are named, so all rows are taken as one profile, {span} m deep."
    if not found.design.active_depth and (some or len(depths) > 1):
        yield (
            "**No active depth was given**, so the heave is added up as deep as the results go, "
            f"{span} m. Give the depth that wetting reaches with `--active-depth`."
        )


def _doubts_of_the_model(found: Findings) -> Iterator[str]:
    model = found.model
    if not (heaves := [(hole, hole.by_model) for hole in found.holes if hole.by_model]):
        return
    if caveats := [part for part in model.caveat.split("; ") if part not in found.not_recommended]:
        yield f"Caveat on the model: {'; '.join(caveats)}."
    if model.fit and not model.group_error and not model.soils:
        yield f"The calibration was not checked on a new soil. {OTHER_SOILS}"
    if model.fit and len(set(model.ranges.get("vertical_stress", ()))) == 1:
        yield "**Every test of the calibration had the same load**, so the effect of stress was not measured."
    if isinstance(model, LearnedModel) and (wrong := [e.name for e in effects(model) if e.wrong_sign]):
        yield f"**In this calibration the effect of {listed(map(words, wrong))} has the wrong sign.**"
    if beyond := [(hole, heave) for hole, heave in heaves if heave.extrapolated]:
        outside, whole = beyond[0][1].extrapolated, beyond[0][1].slices.thickness.sum()
        yield (
            f"**This is an extrapolation** over {outside:.2f} m of the {whole:.2f} m beneath the base"
            f"{_in(found, [beyond[0][0]])}, where the soil or the stress is outside the model's range."
            + f" The same holds{_in(found, [hole for hole, _ in beyond[1:]])}."
            * (len(beyond) > 1)
        )
    settling = [hole for hole, heave in heaves if (heave.slices.predicted @ heave.slices.thickness) < 0]
    if settling and not found.design.count_settlement:
        yield f"**On balance the model gives a settlement{_in(found, settling)}.** Only swelling is counted."
    remarks = dict.fromkeys(note for _, heave in heaves for note in model_remarks(heave, model).index)
    if notes := [note for note in remarks if "calibrated range" not in note]:  # they have had their sentence
        yield f"The model remarks, at some or all depths: {literal('; '.join(notes))}."
