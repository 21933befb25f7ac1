"""What Atterberg limits alone can tell: a class, a volume-change potential, and what to measure next."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from swelllib._vocabulary import InputError
from swelllib.models import Model, catalogue
from swelllib.reading import Reading

# NHBC Standards, Chapter 4.2: the least modified plasticity index [%] of each volume-change potential.
POTENTIALS = {"high": 40, "medium": 20, "low": 10, "not shrinkable": 0}
LEAST_FINES = 35  # %; by the same rule, a soil is shrinkable only with more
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
    """Those rows, with `modified_index`, `soil_class` and `potential`: empty where a limit is lacking."""
    next_tests: dict[tuple[str, ...], list[Model]]
    """The published models that each set of further measurements would allow, the cheapest set first."""
    own_reading: Reading | None = None
    """The samples' own table, where they are not the rows of the file's tests."""

    @property
    def counts(self) -> dict[str, int]:
        """The number of samples with each potential that occurs, the highest first."""
        found = self.samples["potential"].value_counts()
        return {name: int(found[name]) for name in POTENTIALS if name in found}

    @property
    def unlikely(self) -> pd.Index:
        """The rows above the U-line."""
        index = self.samples["plasticity_index"]
        return self.samples.index[(index > 0) & (index > u_line(self.samples["liquid_limit"]) + 1e-9)]


def screen_file(reading: Reading) -> Screening | None:
    """Classify every sample of a file. Those of an AGS file need not have had an oedometer test."""
    of_tests = screen(reading.table)
    if reading._samples:
        with suppress(InputError):
            of_samples = screen((own := reading._samples()).table)
            if of_samples and (not of_tests or len(of_samples.samples) > len(of_tests.samples)):
                return replace(of_samples, own_reading=own)
    return of_tests


def screen(table: pd.DataFrame) -> Screening | None:
    """Classify the rows of `table`, as `swelllib.read` gives it; None if it has no Atterberg limits."""
    used = ["liquid_limit", "plasticity_index", "passing_425", "fines", "depth"]
    samples = table.assign(**{name: np.nan for name in used if name not in table})
    samples = samples.dropna(subset=used[:2], how="all")
    if "top_depth" in samples:
        samples["depth"] = samples["depth"].fillna(samples["top_depth"])
    if samples.empty:
        return None
    limit, index = samples["liquid_limit"], samples["plasticity_index"]
    samples["passing_425"] = samples["passing_425"].where(lambda passing: passing > 1)  # or it is a fraction
    # Without the sieve, all of the soil counts as fine: the cautious reading.
    modified = (index * samples["passing_425"].fillna(100) / 100).round(9)
    levels = {"not shrinkable": (samples["fines"] <= LEAST_FINES) & index.notna()}
    potential = _first(levels, _first({name: modified >= least for name, least in POTENTIALS.items()}))
    clay = index >= a_line(limit) - 1e-9
    classes = {
        "": limit.isna() | index.isna(),
        "CH": clay & (limit >= 50),
        "MH": limit >= 50,
        "CL": clay & (index > 7),
        "CL-ML": clay & (index >= 4),
    }
    found = samples.assign(modified_index=modified, soil_class=_first(classes, "ML"), potential=potential)
    return Screening(found, _next_tests(samples))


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
