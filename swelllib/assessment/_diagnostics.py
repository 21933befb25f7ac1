"""What could spoil a score: repeated and wild tests, soils unlike the published ones, doubtful signs."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from swelllib._gaussian import INPUTS, LearnedModel
from swelllib._vocabulary import QUANTITIES, InputError
from swelllib.assessment._score import Score
from swelllib.assessment._scoring import shipped
from swelllib.assessment._trials import copies
from swelllib.models import Model, catalogue
from swelllib.regression import t_value

_TABLES_WITHOUT_STATED_RANGES = ("fondjo2021_specimens", "nagaraj1985_table2")


def repeated_rows(table: pd.DataFrame, target: str, further: Sequence[str] = ()) -> pd.Index:
    """The measured tests that repeat an earlier row in every quantity, and in the `further` columns."""
    return table.index[pd.Index(copies(table, further)).duplicated() & table[target].notna()]


def suspects(score: Score, table: pd.DataFrame) -> pd.DataFrame:
    """The tests to check against the laboratory sheets, with the most influential first.

    A test is `wild` if its studentised residual is beyond the 5 % Bonferroni limit. One that sways an
    equation is listed too: a Cook's distance above 0.5, or above 1 among fewer than 20 tests. A Gaussian
    process is meant to bend to single tests, so there that is no fault. The other columns are those of
    `Score.influence` and `Score.tests`.
    """
    found = score.influence(table).join(score.tests)
    assert score.model.fit
    limit = t_value(score.model.fit.degrees_of_freedom - 1, 1 - 0.05 / len(found))
    sway = np.inf if isinstance(score.model, LearnedModel) else 0.5 if len(found) >= 20 else 1
    found["wild"] = found["residual"].abs() > limit
    flagged = found[found["wild"] | (found["cooks_distance"] > sway)]
    return flagged.sort_values("cooks_distance", ascending=False)


def gap_blocks(score: Score, table: pd.DataFrame) -> pd.Series | None:
    """A number for each pattern of gaps, if the tests of a score fall into blocks that lack different inputs.

    A pattern counts from three tests and a twentieth of all. They are blocks if their rows mostly stand
    together, in the file or within soils, or if none has all that the others have.
    """
    rows, soils = table.loc[score.tests.index], score.model.soils
    known = rows[[name for name in rows if name in INPUTS and rows[name].notna().any()]].notna()
    codes = soils.codes(rows).iloc[:, 0] if soils else pd.Series(0, rows.index)
    if soils:  # a soil's properties often stand beside one specimen only
        properties = [name for name in known if not INPUTS[name].state]
        known[properties] = known[properties].groupby(codes).transform("any")
    blocks = known.astype(int) @ 2 ** np.arange(known.shape[1])
    blocks = blocks[blocks.map(blocks.value_counts()) >= max(3, len(rows) / 20)]
    if blocks.nunique() < 2:
        return None
    orders = blocks, blocks[codes[blocks.index].sort_values(kind="stable").index]
    changes = min(np.count_nonzero(np.diff(order)) for order in orders)
    by_chance = len(blocks) * (1 - (blocks.value_counts(normalize=True) ** 2).sum())
    complete = known.loc[blocks.index].pipe(lambda some: some.loc[:, some.any()]).all(axis="columns").any()
    return blocks if changes < by_chance / 2 or not complete else None


def published_ranges() -> pd.DataFrame:
    """The `least` and `greatest` of each quantity in any model's stated range or any paper's table."""
    stated = [pd.DataFrame(dict(model.ranges)) for model in catalogue()]
    known = pd.concat([*stated, *map(shipped, _TABLES_WITHOUT_STATED_RANGES)])
    known = known[[name for name in known if name in QUANTITIES]]
    return pd.DataFrame({"least": known.min(), "greatest": known.max()})


def beyond_published(table: pd.DataFrame) -> pd.DataFrame:
    """For each input of a published model that `table` can feed, the rows outside `published_ranges`."""
    inputs = {name for model in catalogue() if not model.missing(table) for name in model.inputs}
    # The liquid limit speaks for plasticity where it can: the sources with the leanest clays give no other.
    inputs -= {"plastic_limit", *["plasticity_index"] * ("liquid_limit" in inputs)}
    ranges = published_ranges()
    ranges = ranges[ranges.index.isin(inputs)]
    values = table[ranges.index]
    return (values < ranges["least"] * (1 - 1e-9)) | (values > ranges["greatest"] * (1 + 1e-9))


def doubtful_signs(model: Model) -> tuple[list[str], list[str]]:
    """Of a calibrated equation: the coefficients whose 95 % interval spans zero, and those that are firmly
    of the opposite sign to the source's. For a Gaussian process, see `effects`."""
    if model.fit is None or isinstance(model, LearnedModel):
        raise InputError(f"{model.id} is not a calibrated equation, so it has no fitted signs.")
    found = model.parameters().drop("intercept", errors="ignore")
    loose = found.query("lower <= 0 <= upper").index
    source = pd.Series(1 if model.corrected else dict(model.coefficients), found.index)
    return list(loose), list(found.index[found["estimate"] * source < 0].difference(loose))


def spread(scores: Iterable[Score]) -> tuple[float, float]:
    """How far models disagree: the medians, over the rows with two or more predictions, of the lowest and
    of the highest. NaN if there is no such row."""
    every = pd.concat([score.tests["predicted"] for score in scores], axis="columns")
    every = every[every.count(axis="columns") > 1]
    return float(every.min(axis="columns").median()), float(every.max(axis="columns").median())
