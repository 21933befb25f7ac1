"""What the sections of the heave report need to know."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from swelllib._vocabulary import words
from swelllib.heave import Borehole, Design, Heave, boreholes, by_holes
from swelllib.models import Model
from swelllib.reading import Reading, unused

MODEL, TESTED, ADJUSTED = "Model", "Tests at their loads", "Tests at the ground's stress"


@dataclass(frozen=True)
class Findings:
    """The heave of each hole. `reading` is None for the invented example."""

    reading: Reading | None
    model: Model
    design: Design
    holes: list[Borehole]
    refused: dict[str, str]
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
        return cls(reading, model, design, *boreholes(table, model, design), warning)

    @property
    def worst(self) -> Borehole:
        return self.holes[0]

    @property
    def several(self) -> bool:
        return len(self.holes) + len(self.refused) > 1

    def doubtful(self, hole: Borehole) -> pd.Series:
        """For each layer that counts, the quantities whose value, its own or borrowed, the reader doubts."""
        doubts = self.reading.doubts if self.reading else {}

        def of(layer: pd.Series) -> list[str]:
            source = {name: layer["sources"].get(name, layer["rows"]) for name in doubts}
            return [words(name) for name in doubts if {*source[name]} & {*doubts[name]}]

        return hole.profile.loc[hole.tested.layers.index].apply(of, axis="columns")

    def assumed(self, hole: Borehole) -> pd.Series:
        """For each layer that counts, what was assumed and what is doubtful."""
        doubts = self.doubtful(hole).map(lambda names: [f"its {name} is doubtful" for name in names])
        return hole.profile["assumed"].loc[doubts.index] + doubts

    def remarks(self, notes: Iterable[str]) -> str:
        """Each of the model's remarks in the `notes` of some slices, once, less its standing caveat."""
        parts = dict.fromkeys(part for note in notes for part in note.split("; "))
        return "; ".join(part for part in parts if part not in self.model.caveat)

    @property
    def unused(self) -> list[str]:
        if self.reading is None:
            return []
        used = {name for hole in self.holes for heave in routes(hole).values() for name in heave.layers}
        used |= {"vertical_stress" for hole in self.holes if len(hole.tests)}
        weight = self.reading.table.get("bulk_unit_weight")
        if "bulk_unit_weight" in used and (weight is None or weight.isna().any()):
            used |= {"dry_unit_weight", "water_content"}
        return unused(self.reading, ["thickness", "depth", *used])

    @property
    def warnings(self) -> list[str]:
        """In plain text, so they may hold the user's own words."""
        found = [self.not_recommended.replace("`", "")] if self.not_recommended else []
        found += by_holes((hole.name, text) for hole in self.holes for text in hole.warnings)
        remarks = self.reading.remarks if self.reading else []
        return found + [remark.text for remark in remarks if remark.level == "warning"]

    @property
    def example_note(self) -> str:
        return "" if self.reading else " (invented example)"


def routes(hole: Borehole) -> dict[str, Heave]:
    """The ways to a heave that gave something, by their names in tables and charts."""
    found = {MODEL: hole.by_model} if hole.by_model else {}
    if len(hole.tests):
        found[TESTED] = hole.tested
    if (hole.tests.unmoved == "").any():
        found[ADJUSTED] = hole.adjusted
    return found
