"""What Atterberg limits alone can tell: a class, a volume-change potential, and what to measure next."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from swelllib._vocabulary import label_columns, words
from swelllib.models import Model, catalogue
from swelllib.reading import Reading

# NHBC Standards, Chapter 4.2: the least modified plasticity index [%] of each volume-change potential.
POTENTIALS = {"high": 40, "medium": 20, "low": 10, "not shrinkable": 0}
LEAST_FINES = 35  # %; by the same rule, a soil is shrinkable only with more
_USED = ["liquid_limit", "plastic_limit", "plasticity_index", "passing_425", "fines"]
_ROUNDING = 1.5  # %; results that are reported to the whole number may differ by this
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
    """Classify every sample of a file. Those of an AGS file need not have had an oedometer test."""
    whole = reading.with_samples()
    found = screen(whole.table, whole.doubts)
    return replace(found, own_reading=whole) if found and whole is not reading else found


def screen(table: pd.DataFrame, doubted: Mapping[str, Collection[float]] | None = None) -> Screening | None:
    """Classify the rows of `table`, as `swelllib.read` gives it; None if it has no Atterberg limits.

    `doubted` has the rows whose value is in doubt, by quantity.
    """
    samples = table.assign(**{name: np.nan for name in (*_USED, "depth") if name not in table})
    if "non_plastic" in samples:
        samples.loc[
            samples["non_plastic"].notna() & samples["plasticity_index"].isna(), "plasticity_index"
        ] = 0
    samples = samples.dropna(subset=["liquid_limit", "plasticity_index"], how="all")
    if "top_depth" in samples:
        samples["depth"] = samples["depth"].fillna(samples["top_depth"])
    if samples.empty:
        return None
    if any(model.target in table for model in catalogue()):  # several tests on one sample
        labels = [name for names in label_columns(table).values() for name in names]
        samples = samples.drop_duplicates([*labels, *_USED, "depth"])
    limit = samples["liquid_limit"]
    index, passing, fines, doubts = _trusted(samples, doubted or {})
    modified = (index * passing.fillna(100) / 100).round(9)
    coarse = (fines <= LEAST_FINES) & (modified >= POTENTIALS["low"])
    potential = np.where(coarse, "not shrinkable", _potential(modified))
    reasons = {
        "": index.isna(),
        "non-plastic": index == 0,
        "fines {fines:.3g} %": coarse,
        "modified PI {modified:.4g} %": passing.notna(),
    }
    decided_by = [
        reason.format(fines=share, modified=value)
        for reason, share, value in zip(_first(reasons, "PI {modified:.4g} %"), fines, modified, strict=True)
    ]
    cleared = potential == "not shrinkable"
    for name in ("high", "medium"):
        doubts[f"its PI alone gives {name}, so check the grading"] = cleared & (_potential(index) == name)
    doubts["the PI is very low for such a liquid limit"] = (index < POTENTIALS["low"]) & (limit >= 50)
    doubts["above the U-line, where natural soils are rare"] = (index > 0) & (index > u_line(limit) + 1e-9)
    clay = index >= a_line(limit) - 1e-9
    classes = {
        "": limit.isna() | index.isna(),
        "CH": clay & (limit >= 50),
        "MH": limit >= 50,
        "CL": clay & (index > 7),
        "CL-ML": clay & (index >= 4),
    }
    found = samples.assign(
        plasticity_index=index,
        modified_index=modified,
        soil_class=_first(classes, "ML"),
        potential=potential,
        decided_by=decided_by,
        doubt=["; ".join(compress(doubts, row)) for row in zip(*doubts.values(), strict=True)],
    )
    return Screening(found, _next_tests(samples[index != 0]) if (index != 0).any() else {})


def _trusted(
    samples: pd.DataFrame, doubted: Mapping[str, Collection[float]]
) -> tuple[pd.Series, pd.Series, pd.Series, dict[str, Any]]:
    """The index, the share passing 425 µm and the fines, less doubtful values that would lower the risk."""
    index, difference = samples["plasticity_index"], samples["liquid_limit"] - samples["plastic_limit"]
    understated = difference > index + _ROUNDING
    doubts: dict[str, Any] = {"the PI given is less than LL - PL, which is used": understated}
    suspect = {name: samples.index.isin(doubted.get(name, ())) for name in _USED}
    for name in _USED[:3]:
        doubts[f"the {words(name)} is doubtful"] = suspect[name] & ~understated
    shares = []
    for name, label in (("passing_425", "share passing 425 µm"), ("fines", "share of fines")):
        # A share of 1 or less is a fraction, or a code for "not measured".
        unused = (index > 0) & (suspect[name] | (samples[name] <= 1))
        doubts[f"the {label} is doubtful, and is not used"] = unused
        shares.append(samples[name].mask(unused))
    return index.mask(understated, difference.round(9)), shares[0], shares[1], doubts


def _potential(index: pd.Series) -> Any:
    return _first({name: index.round(9) >= least for name, least in POTENTIALS.items()})


def _first(choices: dict[str, pd.Series], otherwise: Any = "") -> Any:
    return np.select(list(choices.values()), list(choices), otherwise)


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
