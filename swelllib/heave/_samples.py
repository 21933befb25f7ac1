"""From the rows of a laboratory's sheet to layers, each with what was assumed about it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import nan
from statistics import fmean
from typing import Any

import pandas as pd

from swelllib._vocabulary import QUANTITIES, InputError, listed, mentions, words
from swelllib.heave._ground import GEOMETRY, layers_of
from swelllib.reading import depths_of

TEST = ("swelling_strain", "vertical_stress", "swelling_pressure")
WEIGHTS = ("dry_unit_weight", "bulk_unit_weight")


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of one hole at one depth, without their empty cells, by their numbers in the file."""

    hole: str
    top: float
    bottom: float
    rows: dict[Any, dict[str, Any]]

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def place(self) -> str:
        return " to ".join(f"{round(depth, 2):g}" for depth in sorted({self.top, self.bottom})) + " m"

    def results(self, name: str) -> list[Any]:
        return list(dict.fromkeys(row[name] for row in self.rows.values() if name in row))

    @property
    def weighed(self) -> bool:
        return any(map(self.results, WEIGHTS))

    @cached_property
    def non_plastic(self) -> bool:
        """Whether the file says so, and no result says otherwise."""
        said = self.results("non_plastic") or 0 in self.results("plasticity_index")
        signs = (*self.results("plasticity_index"), *self.results("swelling_strain"))
        fat = any(limit >= 50 for limit in self.results("liquid_limit"))
        return bool(said) and not fat and not any(value > 0 for value in signs)


@dataclass(eq=False)
class Layer:
    """The ground that a sample stands for."""

    sample: Sample
    top: float
    bottom: float
    values: dict[str, Any] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    sources: dict[str, list[Any]] = field(default_factory=dict)
    """The rows of the file that each of `values` came from."""

    def nearest(self, samples: Iterable[Sample], *names: str) -> Sample | None:
        """The sample to take one of `names` from: clay for clay, and from this hole if possible."""
        own = self.sample

        def rank(other: Sample) -> tuple[float, ...]:
            distance = round(abs(other.middle - own.middle), 6)
            return other is not own, other.non_plastic != own.non_plastic, other.hole != own.hole, distance

        return min((s for s in samples if any(map(s.results, names))), key=rank, default=None)

    def take(self, names: Iterable[str], samples: Collection[Sample]) -> None:
        """Fill in each of `names` that it lacks."""
        lent: dict[Sample, list[str]] = {}
        for name in names:
            if name not in self.values and (source := self.nearest(samples, name)):
                self.values[name] = fmean(results := source.results(name))
                self.sources[name] = list(source.rows)
                lent.setdefault(source, []).append(words(name))
                if len(results) > 1 and source is self.sample:
                    self.assumed.append(f"{words(name)} is the mean of {listed(f'{r:.4g}' for r in results)}")
        for source, taken in lent.items():
            self.credit(listed(taken), source)

    def credit(self, what: str, source: Sample) -> None:
        if source is not self.sample:
            hole = "" if source.hole == self.sample.hole else f" in {source.hole}"
            self.assumed.append(f"{what} from the sample at {source.place}{hole}")

    def weigh(self, samples: Collection[Sample], weighed: Collection[Sample]) -> None:
        """Fill in both unit weights. The density comes from those `weighed`, which may be of other holes."""
        if not (source := self.nearest(weighed, *WEIGHTS)):
            return
        values, measured = self.values, [name for name in WEIGHTS if source.results(name)]
        # Another sample lends one weight only, since the two differ by a water content that is its own.
        self.take(measured if source is self.sample else measured[:1], [source])
        if "bulk_unit_weight" not in values:
            self.take(["water_content"], [*samples, source])
        wet = 1 + values.get("water_content", nan) / 100
        values.setdefault("bulk_unit_weight", values.get("dry_unit_weight", nan) * wet)
        values.setdefault("dry_unit_weight", values["bulk_unit_weight"] / wet)

    def choose_test(self, source: Sample, stress: float) -> None:
        """Of the swell tests on `source`, take the one nearest to the ground's `stress`, else the largest."""

        def rank(test: dict[str, Any]) -> tuple[float, float]:
            load = test.get("vertical_stress", 0)
            nearness = min(load, stress) / max(load, stress) if stress > 0 else 0
            return nearness, test["swelling_strain"]

        tests = [row for row in source.rows.values() if "swelling_strain" in row]
        test = max(tests, key=rank)
        self.values |= {name: test[name] for name in TEST if name in test}
        self.sources |= dict.fromkeys(TEST, list(source.rows))
        self.credit("swell test", source)
        if source.results("swelling_pressure") and "swelling_pressure" not in test:
            self.take(["swelling_pressure"], [source])
        if len(tests) > 1:
            loads = {other.get("vertical_stress") for other in tests}
            which = "that nearest to the ground's stress" if len(loads) > 1 and stress > 0 else "the largest"
            self.assumed.append(f"of {len(tests)} swell tests, {which} is used")


def samples_of(hole: str, rows: pd.DataFrame) -> list[Sample]:
    """The samples of one hole, from the top down. Results with no depth are in none of them."""
    found: dict[float, Sample] = {}
    places = _places(rows).round(9).itertuples()
    for (number, top, bottom, key), row in zip(places, rows.to_dict("records"), strict=True):
        if bottom < top:
            raise InputError(f"Row {number} has its base at {bottom:g} m, above its top at {top:g} m.")
        if pd.notna(key):
            cells = {name: value for name, value in row.items() if pd.notna(value)}
            same = found.get(key, Sample(hole, top, bottom, {}))
            found[key] = Sample(hole, top, max(bottom, same.bottom), same.rows | {number: cells})
    return sorted(found.values(), key=lambda sample: sample.middle)


def _places(rows: pd.DataFrame) -> pd.DataFrame:
    """The top and the bottom of each row, and a key that the rows of one sample share."""
    given = rows.reindex(columns=list(GEOMETRY))
    try:
        return (
            layers_of(rows)[["top_depth", "bottom_depth"]].assign(key=range(len(rows))).set_axis(rows.index)
        )
    except InputError:  # then they are samples, not layers from the surface down
        if given.top_depth.isna().all() and given.thickness.notna().any():
            raise
    given = given.fillna(depths_of(rows))
    tops = given.top_depth.fillna(given.depth).fillna(given.bottom_depth)
    # A row with nothing but a swell test is another load on the sample above it.
    measured = rows[[name for name in rows if name in QUANTITIES and name not in TEST]]
    tops = tops.mask(measured.isna().all(axis="columns"), tops.ffill())
    bottoms = given.bottom_depth.fillna(tops + given.thickness).fillna(tops)
    return pd.DataFrame({"top": tops, "bottom": bottoms, "key": tops.round(2)})


def layers_around(samples: list[Sample], active_depth: float) -> list[Layer]:
    """A layer for each sample, bounded halfway to the next, from the surface to the active depth."""
    halfway = [min(max((a.bottom + b.top) / 2, a.middle), b.middle) for a, b in pairwise(samples)]
    end = max(active_depth, *(sample.bottom for sample in samples))
    edges = [0.0, *(round(depth, 9) for depth in halfway), end]
    layers = [Layer(sample, *ends) for sample, ends in zip(samples, pairwise(edges), strict=True)]
    for layer in layers:
        sample, ways = layer.sample, []
        if abs(layer.top - sample.top) > 1e-6:
            ways.append("up to the surface" if layer is layers[0] else "halfway to the next")
        if abs(layer.bottom - sample.bottom) > 1e-6:
            ways.append("down to the active depth" if layer is layers[-1] else "halfway to the next")
        if ways:
            layer.assumed.append(f"the sample at {sample.place} reaches {listed(dict.fromkeys(ways))}")
        for text in dict.fromkeys(cell for row in sample.rows.values() for cell in row.values()):
            if isinstance(text, str) and mentions(text, "made_ground", "remoulded"):
                layer.assumed.append(f"'{text}' is taken as natural ground")
    return layers
