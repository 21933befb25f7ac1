"""A heave for each hole of a site."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf, isfinite
from typing import Any

import pandas as pd

from swelllib._vocabulary import InputError, hole_column, listed, rows_of, words
from swelllib.heave._ground import GEOMETRY, Design, layers_of, slices_of
from swelllib.heave._holes import by_holes, hole_names, signs_of_holes
from swelllib.heave._samples import TEST, WEIGHTS, Layer, Sample, layers_around, samples_of
from swelllib.heave._sum import PAVEMENT, Heave, estimate, from_tests, soil_inputs, under_load
from swelllib.models import Model

_FAR = 2.0  # m; a sample says little of ground that is farther from it
_NEAR = 1.5  # a test speaks for a stress within this factor of its load


@dataclass(frozen=True, eq=False)
class Borehole:
    """One hole, pit or location. `name` is empty if the table names none."""

    name: str
    profile: pd.DataFrame = field(repr=False)
    """Its layers, as `estimate` takes them, with their `rows`, `sources` of values and what was `assumed`."""
    by_model: Heave | None = field(repr=False)
    tested: Heave = field(repr=False)
    """From the measured swell, at the test loads."""
    adjusted: Heave = field(repr=False)
    """From the measured swell, at the stress in the ground."""
    refusal: str
    """Why there is no heave by the model."""
    warnings: list[str]

    @property
    def by_tests(self) -> Heave:
        """`adjusted` if that covers every layer, and otherwise `tested`."""
        return self.adjusted if isfinite(self.adjusted.predicted) else self.tested

    @property
    def heave(self) -> Heave:
        """By the model if it has an answer, and otherwise by the tests."""
        return self.by_model or self.by_tests

    @cached_property
    def tests(self) -> pd.DataFrame:
        """For each layer with a swell test: its `load`, the ground's `stress`, and why it is `unmoved`."""
        measured = self.tested.slices.predicted.notna() & ~self.tested.slices.inert
        layers = self.adjusted.slices[measured].groupby("layer")
        tests = layers.agg(stress=("vertical_stress", "mean"), unmoved=("note", "first"))
        return tests.join(self.adjusted.layers.vertical_stress.rename("load"))

    @property
    def understated(self) -> list[int]:
        """The layers whose swell is known only under a load well above the ground's stress."""
        return list(self.tests.query(f"unmoved != '' and load > {_NEAR} * stress").index)

    @cached_property
    def disagree(self) -> bool | None:
        """The model against the tests that were moved to the ground's stress, or were made near it."""
        unlike = self.tests.query(f"unmoved != '' and (load > {_NEAR} * stress or stress > {_NEAR} * load)")
        if not self.by_model or len(unlike) == len(self.tests):
            return None
        slices = self.tested.slices
        strain = self.adjusted.slices.predicted.fillna(slices.predicted.mask(slices.layer.isin(unlike.index)))
        return self.by_model.disagrees_with(replace(self.tested, slices=slices.assign(predicted=strain)))


def boreholes(
    table: pd.DataFrame, model: Model, design: Design = PAVEMENT
) -> tuple[list[Borehole], dict[str, str]]:
    """The holes of a `table` of samples or layers, the largest heave first; and why any other has none."""
    model = under_load(model)
    if table.empty or not any(name in table for name in GEOMETRY):
        raise InputError(
            "There are no depths. Give each sample's in a column 'Depth [m]', or each layer's in "
            "'From [m]' and 'To [m]' or in 'Thickness [m]'."
        )
    table = table if table.index.is_unique else table.reset_index(drop=True)
    holes, found, refused = {}, [], {}
    for name, rows in table.groupby(hole_names(table), sort=False):
        try:
            holes[name] = rows, samples_of(name, rows)
        except InputError as error:
            refused[name] = str(error)
    site = [sample for _, samples in holes.values() for sample in samples if sample.weighed]
    _check_inert(design.inert_layers, {name: len(samples) for name, (_, samples) in holes.items()})
    for name, (rows, samples) in holes.items():
        try:
            found.append(_borehole(name, rows, samples, site, model, design))
        except InputError as error:
            refused[name] = str(error)
    if not found:
        opening = "No hole has a heave. " if len(refused) > 1 else ""
        raise InputError(opening + " ".join(by_holes(refused.items())))
    return sorted(found, key=lambda hole: -hole.heave.predicted), refused


def _check_inert(inert: object, counts: dict[str, int]) -> None:
    known = [key for name, count in counts.items() for n in range(1, count + 1) for key in (n, f"{name}:{n}")]
    if known and not (isinstance(inert, list | tuple) and all(layer in known for layer in inert)):
        raise InputError(f"inert_layers is a list of layers that exist, such as 1 or 'BH2:1'; got {inert!r}.")


def _borehole(
    name: str, rows: pd.DataFrame, samples: list[Sample], site: list[Sample], model: Model, design: Design
) -> Borehole:
    inputs = [column for column in soil_inputs(model) if column not in WEIGHTS]
    telling = [*(inputs or WEIGHTS), "swelling_strain"]
    usable = [s for s in samples if s.bottom > s.top or s.non_plastic or any(map(s.results, telling))]
    if not usable:
        raise InputError(f"No sample has a depth and a {listed(map(words, telling), 'or')}.")
    if design.active_depth and usable[0].top > design.active_depth + _FAR:
        raise InputError(f"Every sample is more than {_FAR:g} m below the active depth.")
    layers, asked = layers_around(usable, design.active_depth), {*design.inert_layers}
    inert = [n for n, layer in enumerate(layers, 1) if asked & {n, f"{name}:{n}"} or layer.sample.non_plastic]
    design = replace(design, inert_layers=inert)
    plastic = [sample for sample in samples if not sample.non_plastic]
    weighed = samples if any(sample.weighed for sample in plastic) else site
    swelling = {n: x for n, x in enumerate(layers, 1) if n not in inert and x.bottom > design.founding_depth}
    for number, layer in enumerate(layers, 1):
        layer.take(inputs, plastic if number in swelling else [layer.sample])
        layer.weigh(samples, weighed)
        if number in inert:
            why = "non-plastic" if layer.sample.non_plastic else "named as inert"
            layer.assumed.append(f"{why}, so no swell")
    by_model, refusal, profile = None, "", _profile(layers)
    slices = slices_of(layers_of(profile), design)
    try:
        by_model = estimate(profile, model, design)
    except InputError as error:
        refusal = str(error)
    stresses = slices.groupby("layer").vertical_stress.mean()
    for number, layer in swelling.items():
        # With no model to speak for the untested layers, the nearest test must.
        if source := layer.nearest([layer.sample] if by_model else plastic, "swelling_strain"):
            layer.choose_test(source, stresses.get(number, 0))
    profile = _profile(layers)
    tested, adjusted = from_tests(profile, design), from_tests(profile, design, adjusted=True)
    if not by_model and not isfinite(tested.predicted):
        raise InputError(refusal)
    warnings = _warnings(rows, samples, layers, design)
    return Borehole(name, profile, by_model, tested, adjusted, refusal, warnings)


def _profile(layers: list[Layer]) -> pd.DataFrame:
    def row(layer: Layer) -> dict[str, Any]:
        rows = layer.sample.rows
        # A calibration knows its soils by their names and by properties that are not its inputs.
        own = {name: cell for cells in reversed(rows.values()) for name, cell in cells.items()}
        own = {name: cell for name, cell in own.items() if name not in (*GEOMETRY, *TEST)}
        place = {"top_depth": layer.top, "bottom_depth": layer.bottom}
        own |= {"non_plastic": "yes"} if layer.sample.non_plastic else {}
        origin = {"rows": list(rows), "sources": dict(layer.sources), "assumed": list(layer.assumed)}
        return place | own | layer.values | origin

    return pd.DataFrame(map(row, layers), pd.RangeIndex(1, len(layers) + 1, name="Layer"))


def _warnings(rows: pd.DataFrame, samples: list[Sample], layers: list[Layer], design: Design) -> list[str]:
    found = []
    if lost := list(rows.index.difference([number for sample in samples for number in sample.rows])):
        found.append(f"There is no depth in {rows_of(lost)}, so the results there are not used.")
    if not samples[0].hole:
        found += signs_of_holes(rows)
    elif (column := hole_column(rows)) and 0 < (blank := rows[column].isna()).sum() < len(rows):
        found.append(f"The hole above is assumed for {rows_of(rows.index[blank])}, where none is named.")
    base, end = design.founding_depth, design.active_depth or inf
    reaches = [
        max(layer.sample.top - max(layer.top, base), min(layer.bottom, end) - layer.sample.bottom)
        for layer in layers
        if layer.bottom > base and layer.top < end
    ]
    if max(reaches) > _FAR:
        found.append(f"A sample is taken to stand for ground that is more than {_FAR:g} m from it.")
    return found
