"""The answer in sentences, and in results.json."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import asdict
from html import unescape
from math import isfinite, nan
from typing import Any

from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import count, listed, words
from swelllib.assessment import effects
from swelllib.heave import Borehole, by_holes, called
from swelllib.prose import literal
from swelllib.reports._heave.findings import Findings
from swelllib.reports._prediction import OTHER_SOILS

_MOST_NAMED = 8


def answer(found: Findings) -> list[str]:
    """The heave by each route, and the doubts about it, as Markdown."""
    lines = [_headline(found), *_other_holes(found), *_tests(found), *_assumptions(found)]
    if any(hole.by_model for hole in found.holes):
        lines += _doubts_of_the_model(found)
    if found.unused:
        lines.append(f"Read from the file but not used: {listed(map(words, found.unused))}.")
    return lines


def record(found: Findings) -> dict[str, Any]:
    """The findings as results.json holds them."""
    worst = _entry(found, found.worst)
    holes = [{"name": h.name, **_entry(found, h), "refusal": h.refusal or None} for h in found.holes]
    for name, why in found.refused.items():
        holes.append({"name": name, **dict.fromkeys(worst), "layers": [], "refusal": why})
    return {
        "model": found.model.id if any(hole.by_model for hole in found.holes) else None,
        **worst,
        "boreholes": holes,
        "design": asdict(found.design),
        "unused": found.unused,
        "summary": [unescape(re.sub(r"\*\*|`|</?span>", "", line)) for line in answer(found)],
        "warnings": found.warnings,
    }


def _entry(found: Findings, hole: Borehole) -> dict[str, Any]:
    heave = hole.by_model
    routes = {"heave_mm": heave, "measured_heave_mm": hole.tested, "adjusted_heave_mm": hole.adjusted}
    shares = {name: route.by_layer.predicted if route else nan for name, route in routes.items()}
    layers = hole.profile[["top_depth", "bottom_depth", "rows"]].assign(**shares, assumed=found.assumed(hole))
    return {
        **{name: route.predicted if route else None for name, route in routes.items()},
        "lower_mm": heave.lower if heave else None,
        "upper_mm": heave.upper if heave else None,
        "disagree": hole.disagree,
        "extrapolated_m": heave.extrapolated if heave else None,
        "layers": layers.loc[hole.tested.by_layer.index].reset_index(names="layer").to_dict("records"),
    }


def _some(items: Iterable[str]) -> str:
    named = list(map(literal, items))
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED:] = [f"{len(named) - _MOST_NAMED} more"]
    return listed(named)


def _in(found: Findings, holes: Iterable[Borehole]) -> str:
    return f" in {_some(called(hole.name) for hole in holes)}" if found.several else ""


def _layers(numbers: Collection[int]) -> str:
    return f"{'layers' if len(numbers) > 1 else 'layer'} {listed(map(str, numbers))}"


def _places(found: Findings, pick: Callable[[Borehole], Collection[int]]) -> str:
    """Such as "layer 1 of BH1 and layers 2 and 3 of BH2"."""
    picked = {f" of {called(hole.name)}" if found.several else "": list(pick(hole)) for hole in found.holes}
    return _some(_layers(layers) + of_hole for of_hole, layers in picked.items() if layers)


def _headline(found: Findings) -> str:
    hole, model, heave = found.worst, found.model, found.worst.heave
    where = "centre of the footing" if found.design.footing_width else "surface"
    way = "rises" if round(heave.predicted) >= 0 else "settles"
    moves = f"**The {where} {way} by about {abs(heave.predicted):.0f} mm"
    moves += f" at {literal(called(hole.name))}**" if hole.name else "**"
    if len(found.holes) > 1:
        moves += f", the most of {len(found.holes)} holes"
    if not hole.by_model:
        stress = "test loads" if heave is hole.tested else "stress in the ground"
        return f"{moves}, by the measured swell at the {stress}."
    fitted = "corrected on" if model.corrected else "refitted to" if model.form else "learnt from"
    how = f"{fitted} your tests" if model.fit else "published"
    doubt = " **This calibration is not recommended: see the warning.**" if found.not_recommended else ""
    interval = f"The 90 % interval of the rise is {heave.lower:z.0f} to {heave.upper:z.0f} mm."
    scatter = interval if isfinite(heave.lower) else "The model gives no interval here."
    return f"{moves}, by `{model.id}` as {how}. {scatter}{doubt}"


def _other_holes(found: Findings) -> Iterator[str]:
    if others := found.holes[1:]:
        heaves = (f"{called(hole.name)} ({hole.heave.predicted:z.0f} mm)" for hole in others)
        yield f"The other holes: {_some(heaves)}."
    if found.refused:
        why = literal(" ".join(by_holes(found.refused.items())))
        yield f"**There is no heave for {count(len(found.refused), 'hole')}, which may rise more.** {why}"
    if by_tests := [(hole.name, hole.refusal) for hole in found.holes if not hole.by_model]:
        yield f"Swell tests are used in place of the model. {literal(' '.join(by_holes(by_tests)))}"


def _tests(found: Findings) -> Iterator[str]:
    hole, here = found.worst, _in(found, [found.worst])
    if layers := list(hole.tests.index):
        tested, adjusted, modelled = (
            heave.by_layer.predicted[layers].sum(skipna=False)
            for heave in (hole.tested, hole.adjusted, hole.heave)
        )
        gives = f"{tested:z.0f} mm at their loads"
        if isfinite(adjusted):
            gives += f" and {adjusted:z.0f} mm at the ground's stress"
        if isfinite(hole.tested.predicted):
            yield f"**The swell tests{here} give {gives}.**"
        else:
            yield (
                f"The swell tests{here} cover only {_layers(layers)}. There they give {gives}; "
                f"the model gives {modelled:z.0f} mm."
            )
    for why, tests in hole.tests.query("unmoved != ''").groupby("unmoved", sort=False):
        yield f"The swell of {_layers(tests.index)} is not moved to the ground's stress: {why}."
    by_tests = {h.name: h.by_tests.predicted for h in found.holes if isfinite(h.by_tests.predicted)}
    rival = max(by_tests, key=by_tests.__getitem__, default=hole.name)
    if rival != hole.name and by_tests[rival] > hole.heave.predicted:
        yield f"**By its swell tests {literal(called(rival))} rises more: {by_tests[rival]:.0f} mm.**"
    if where := _places(found, lambda h: h.understated):
        yield f"**The measured swell is too low for {where}**: the test's load is well above the ground's."
    if disagreeing := [h for h in found.holes if h.disagree]:
        yield (
            f"**The model and the tests disagree{_in(found, disagreeing)}.** Tests of this ground, at the "
            "right load and moisture, are the better evidence. Check both before you use either figure."
        )
    elif any(h.disagree is not None for h in found.holes):
        yield "Where they can be compared, the tests give no reason to doubt the model."


def _assumptions(found: Findings) -> Iterator[str]:
    assumed = [bool(said) for hole in found.holes for said in found.assumed(hole)]
    if some := sum(assumed):
        yield f"Assumptions were made in {some:,} of {count(len(assumed), 'layer')}: the report lists them."
    if where := _places(found, lambda h: [n for n, names in found.doubtful(h).items() if names]):
        yield f"**There is a doubtful value in {where}**, so the heave there may be too low."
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
    model, heaves = found.model, {hole: hole.by_model for hole in found.holes if hole.by_model}
    if caveats := [part for part in model.caveat.split("; ") if part not in found.not_recommended]:
        yield f"Caveat on the model: {'; '.join(caveats)}."
    if model.fit and not model.group_error and not model.soils:
        yield f"The calibration was not checked on a new soil. {OTHER_SOILS}"
    if model.fit and len(set(model.ranges.get("vertical_stress", ()))) == 1:
        yield "**Every test of the calibration had the same load**, so the effect of stress was not measured."
    if isinstance(model, LearnedModel) and (wrong := [e.name for e in effects(model) if e.wrong_sign]):
        yield f"**In this calibration the effect of {listed(map(words, wrong))} has the wrong sign.**"
    if beyond := {hole: heave.extrapolated for hole, heave in heaves.items() if heave.extrapolated}:
        yield (
            f"**This is an extrapolation{_in(found, beyond)}.** The soil or the stress is outside the "
            f"model's range over as much as {max(beyond.values()):.2f} m of depth."
        )
    settling = [hole for hole, heave in heaves.items() if heave.slices.predicted @ heave.slices.thickness < 0]
    if settling and not found.design.count_settlement:
        yield f"**On balance the model gives a settlement{_in(found, settling)}.** Only swelling is counted."
    if remarks := found.remarks(note for heave in heaves.values() for note in heave.slices.note):
        yield f"The model remarks, at some or all depths: {literal(remarks)}."
