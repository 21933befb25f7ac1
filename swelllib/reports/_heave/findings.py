"""What the sections of the heave report need to know."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, isfinite

import pandas as pd

from swelllib._vocabulary import words
from swelllib.heave import Borehole, Design, Heave, boreholes, by_holes, called
from swelllib.models import Model
from swelllib.reading import Reading
from swelllib.reports._columns import unused

NEAR = 1.5  # a test speaks for a stress within this factor of its load


@dataclass(frozen=True)
class Hole:
    """A borehole that has a heave, with its tests set against the model."""

    name: str
    profile: pd.DataFrame
    heave: Heave
    by_model: Heave | None
    tested: Heave
    adjusted: Heave
    refusal: str

    @property
    def label(self) -> str:
        return called(self.name)

    @cached_property
    def tested_layers(self) -> list[int]:
        return self.tested.slices.query("not inert").dropna(subset="predicted").layer.unique().tolist()

    @property
    def by_tests(self) -> float:
        """The heave from its tests alone, at the ground's stress if possible."""
        return next((mm for mm in (self.adjusted.predicted, self.tested.predicted) if isfinite(mm)), -inf)

    @cached_property
    def unmoved(self) -> pd.DataFrame:
        """The tested layers whose swell could not be moved: the test's `load` and the ground's `stress`."""
        moved = self.adjusted.by_layer.predicted.notna()
        stress = self.tested.slices.groupby("layer").vertical_stress.mean()
        layers = [layer for layer in self.tested_layers if not moved[layer]]
        return pd.DataFrame({"load": self.adjusted.layers.vertical_stress, "stress": stress}).loc[layers]

    @property
    def routes(self) -> dict[str, Heave]:
        """Those that gave something, by their names in tables and charts."""
        moved = len(self.unmoved) < len(self.tested_layers)
        found = {
            "Model": self.by_model,
            "Tests at their loads": self.tested if self.tested_layers else None,
            "Tests at the ground's stress": self.adjusted if moved else None,
        }
        return {name: heave for name, heave in found.items() if heave}

    @cached_property
    def disagree(self) -> bool | None:
        """The model against the tests that were moved to the ground's stress, or were made near it."""
        unlike = self.unmoved.query(f"load > {NEAR} * stress or stress > {NEAR} * load").index
        if not self.by_model or len(unlike) == len(self.tested_layers):
            return None
        slices = self.tested.slices
        strain = self.adjusted.slices.predicted.fillna(slices.predicted.mask(slices.layer.isin(unlike)))
        return self.by_model.disagrees_with(replace(self.tested, slices=slices.assign(predicted=strain)))


@dataclass(frozen=True)
class Findings:
    """The heave of each hole. `reading` is None for the invented example."""

    reading: Reading | None
    model: Model
    design: Design
    site: list[Borehole]
    holes: list[Hole]
    """Those of `site` that have a heave, the worst first."""
    not_recommended: str

    @classmethod
    def of(
        cls, table: pd.DataFrame, model: Model, design: Design, reading: Reading | None, warning: str = ""
    ) -> "Findings":
        if reading and table is reading.table:
            reading = reading.with_samples()
            table = reading.table
        if reading and reading.columns.query("name == 'vertical_stress' and origin == 'derived'").size:
            table = table.drop(columns="vertical_stress")  # an overburden need not be the test's load
        site = boreholes(table, model, design)
        holes = [
            Hole(b.name, b.profile, b.heave, b.by_model, b.tested, b.adjusted, b.refusal)
            for b in site
            if b.heave and b.tested and b.adjusted
        ]
        return cls(reading, model, design, site, holes, warning)

    @property
    def worst(self) -> Hole:
        return self.holes[0]

    @property
    def several(self) -> bool:
        return len(self.site) > 1

    def assumed(self, hole: Hole) -> pd.Series:
        """For each layer that counts, what was assumed, and which of its values the reader doubts."""
        doubts = self.reading.doubts if self.reading else {}

        def doubted(rows: list[float]) -> list[str]:
            return [f"its {words(name)} is doubtful" for name in doubts if {*rows} & {*doubts[name]}]

        return (hole.profile["assumed"] + hole.profile["rows"].map(doubted)).loc[hole.tested.layers.index]

    @property
    def unused(self) -> list[str]:
        if self.reading is None:
            return []
        used = {name for hole in self.holes for heave in hole.routes.values() for name in heave.layers}
        used |= {"vertical_stress" for hole in self.holes if hole.tested_layers}
        weight = self.reading.table.get("bulk_unit_weight")
        if "bulk_unit_weight" in used and (weight is None or weight.isna().any()):
            used |= {"dry_unit_weight", "water_content"}
        return unused(self.reading, ["thickness", "depth", *used])

    @property
    def warnings(self) -> list[str]:
        """In plain text, so they may hold the user's own words."""
        found = [self.not_recommended.replace("`", "")] if self.not_recommended else []
        found += by_holes((hole.name, text) for hole in self.site if hole.heave for text in hole.warnings)
        remarks = self.reading.remarks if self.reading else []
        return found + [remark.text for remark in remarks if remark.level == "warning"]

    @property
    def example_note(self) -> str:
        return "" if self.reading else " (invented example)"


def model_remarks(heave: Heave, model: Model) -> pd.DataFrame:
    """The depths over which each of the model's remarks applies."""
    spans: dict[str, list[float]] = {}
    for notes, depth in zip(heave.slices.note, heave.slices.depth, strict=True):
        for note in notes.split("; "):
            if note not in model.caveat:
                spans.setdefault(note, [depth, depth])[1] = depth
    table = pd.DataFrame(spans.values(), list(spans), ["From depth [m]", "To depth [m]"])
    return table.rename_axis("The model's remark")
