"""What Atterberg limits alone can tell: a class, a volume-change potential, and what to measure next."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from swelllib._vocabulary import label_columns
from swelllib.models import Model, catalogue
from swelllib.reading import Reading

# NHBC Standards, Chapter 4.2: the least modified plasticity index [%] of each volume-change potential.
POTENTIALS = {"high": 40, "medium": 20, "low": 10, "not shrinkable": 0}
LEAST_FINES = 35  # %; by the same rule, a soil is shrinkable only with more
_USED = {
    "liquid_limit": "liquid limit",
    "plastic_limit": "plastic limit",
    "plasticity_index": "PI",
    "passing_425": "share passing 425 µm",
    "fines": "share of fines",
}
_CHEAPEST_FIRST = ("water_content", "plastic_limit", "liquid_limit", "dry_unit_weight")


def a_line(liquid_limit: Any) -> Any:
    """The plasticity index that parts clays, above, from silts."""
    return 0.73 * (liquid_limit - 20)


def u_line(liquid_limit: Any) -> Any:
    """The plasticity index above which natural soils are hardly ever found."""
    return 0.9 * (liquid_limit - 8)


@dataclass(frozen=True, eq=False)
class Screening:
    """The rows of a table that have a liquid limit or a plasticity index, classified."""

    samples: pd.DataFrame
    """Those rows, with `modified_index`, `soil_class`, `potential`, the value that it was `decided_by`, and
    any `doubt`. They are empty where a limit is lacking."""
    next_tests: dict[tuple[str, ...], list[Model]]
    """The published models that each set of further measurements would allow, the cheapest set first."""
    own_reading: Reading | None = None
    """The file with its other samples, where it has more than the rows of its tests."""

    @property
    def counts(self) -> dict[str, int]:
        """The number of samples with each potential that occurs, the highest first."""
        found = self.samples["potential"].value_counts()
        return {name: int(found[name]) for name in POTENTIALS if name in found}


def screen_file(reading: Reading) -> Screening | None:
    """Classify every sample of a file, with or without a swell test; None if it has no Atterberg limits."""
    whole = reading.with_samples()
    if (samples := _with_limits(whole.table)).empty:
        return None
    doubted = {name: samples.index.isin(whole.doubts.get(name, ())) for name in _USED}
    for name in ("passing_425", "fines"):  # 1 or less in a plastic soil is a fraction, or a code
        doubted[name] |= ((samples[name] <= 1) & (samples["plasticity_index"] > 0)).to_numpy()
    # A doubtful value may not lower the potential: the larger index is used, and no doubtful grading.
    limit, index = samples["liquid_limit"], samples["plasticity_index"]
    index = index.mask(doubted["plasticity_index"], np.fmax(index, limit - samples["plastic_limit"])).round(9)
    passing, fines = (samples[name].mask(doubted[name]) for name in ("passing_425", "fines"))
    modified = (index * passing.fillna(100) / 100).round(9)
    coarse = (fines <= LEAST_FINES) & (modified >= POTENTIALS["low"])
    potential = np.where(coarse, "not shrinkable", _potential(modified))
    decided_by = np.select(
        [index.isna(), index == 0, coarse, passing.notna()],
        ["", "non-plastic", fines.map("fines {:.3g} %".format), modified.map("modified PI {:.4g} %".format)],
        modified.map("PI {:.4g} %".format),
    )
    doubts: dict[str, Any] = {f"the {label} is doubtful": doubted[name] for name, label in _USED.items()}
    cleared = potential == "not shrinkable"
    for name in ("high", "medium"):
        doubts[f"its PI alone gives {name}, so check the grading"] = cleared & (_potential(index) == name)
    doubts["the PI is very low for such a liquid limit"] = (index < POTENTIALS["low"]) & (limit >= 50)
    doubts["above the U-line, where natural soils are rare"] = (index > 0) & (index > u_line(limit) + 1e-9)
    found = samples.assign(
        plasticity_index=index,
        modified_index=modified,
        soil_class=_soil_class(limit, index),
        potential=potential,
        decided_by=decided_by,
        doubt=["; ".join(compress(doubts, row)) for row in zip(*doubts.values(), strict=True)],
    )
    plastic = samples[index != 0]
    return Screening(found, _next_tests(plastic) if len(plastic) else {}, None if whole is reading else whole)


def _with_limits(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample that has a limit. A non-plastic one has an index of 0."""
    samples = table.assign(**{name: np.nan for name in (*_USED, "depth") if name not in table})
    if "non_plastic" in samples:
        non_plastic = samples["non_plastic"].notna() & samples["plasticity_index"].isna()
        samples.loc[non_plastic, "plasticity_index"] = 0
    if "top_depth" in samples:
        samples["depth"] = samples["depth"].fillna(samples["top_depth"])
    if any(model.target in table for model in catalogue()):  # several tests on one sample
        labels = [name for names in label_columns(table).values() for name in names]
        samples = samples.drop_duplicates([*labels, *_USED, "depth"])
    return samples.dropna(subset=["liquid_limit", "plasticity_index"], how="all")


def _soil_class(limit: pd.Series, index: pd.Series) -> Any:
    clay = index >= a_line(limit) - 1e-9
    classes = {
        "": limit.isna() | index.isna(),
        "CH": clay & (limit >= 50),
        "MH": limit >= 50,
        "CL": clay & (index > 7),
        "CL-ML": clay & (index >= 4),
    }
    return np.select(list(classes.values()), list(classes), "ML")


def _potential(index: pd.Series) -> Any:
    return np.select([index >= least for least in POTENTIALS.values()], list(POTENTIALS), "")


def _next_tests(samples: pd.DataFrame) -> dict[tuple[str, ...], list[Model]]:
    # The stress is the designer's choice, and takes no test.
    known = {*samples.columns[samples.notna().mean() >= 0.5], "vertical_stress"}
    allowed: dict[tuple[str, ...], list[Model]] = {}
    for model in catalogue():
        lacking = {name.replace("plasticity_index", "plastic_limit") for name in set(model.inputs) - known}
        if lacking <= set(_CHEAPEST_FIRST):
            allowed.setdefault(tuple(name for name in _CHEAPEST_FIRST if name in lacking), []).append(model)
    by_cost = sorted(allowed, key=lambda tests: sum(2 ** _CHEAPEST_FIRST.index(name) for name in tests))
    return {tests: allowed[tests] for tests in by_cost}
