"""What `swelllib predict` says beside its table."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from swelllib._gaussian import FAR
from swelllib._vocabulary import amount, listed
from swelllib.models import Model
from swelllib.reading import Reading, unused

OTHER_SOILS = "The intervals hold for soils like those tested; another may be missed by much more."


def remarks(
    model: Model, reading: Reading, prediction: pd.DataFrame, about: Mapping[str, Any], by_default: bool
) -> Iterator[str]:
    """Notes and warnings, one to a line. `about` is what results.json holds on the calibration."""
    table = reading.table
    yield from (f"{remark.level}: {remark.text}" for remark in reading.remarks)
    if by_default:
        yield f"note: Used {model.id}, the best-ranked calibration."
    if model.fit:
        yield from (f"note: {text}" for text in _about_the_fit(model, table, about))
    if model.caveat:
        yield f"note: Caveat: {model.caveat}."
    soils = model.soils.told_by if model.soils else []
    if idle := unused(reading, [*model.inputs, *model.optional, *soils]):
        yield f"note: Read, but not used by {model.id}: {', '.join(idle)}."
    if absent := [name for name in model.inputs if name not in table]:
        yield f"warning: There is no column for {listed(absent)}, which widens the intervals."
    counts = {
        "have no answer": prediction["predicted"].isna().sum(),
        "lie outside the calibrated range": model.outside(table).any(axis="columns").sum(),
        "have no interval": prediction["note"].str.contains("no interval, since", regex=False).sum(),
        f"are {FAR}": prediction["note"].str.contains(FAR, regex=False).sum(),
    }
    for what, count in counts.items():
        if count:
            yield f"warning: {count} of {len(table)} rows {what}; see the column 'note'."


def _about_the_fit(model: Model, table: pd.DataFrame, about: Mapping[str, Any]) -> Iterator[str]:
    assert model.fit
    error, known, new = (about[key] for key in ("cv_rmse", "cv_rmse_known_soils", "cv_rmse_new_soil"))
    noun = model.soils.unit if model.soils else "soil"
    if known is not None and new is not None:
        site = about["new_site_rmse"]
        yield (
            f"Expect an error (RMSE) of {amount(known, model.target)} on another specimen of the calibrated "
            f"{noun}s, and of {amount(new, model.target)} on a new {noun}."
            + (f" On a new site it was {amount(site, model.target)}." if site and noun == "soil" else "")
        )
    elif error is not None:
        where = "groups" if about["group"] else "tests"
        unknown = "" if about["group"] else f" {OTHER_SOILS}"
        yield f"The error (RMSE) on {where} left out was {amount(error, model.target)}.{unknown}"
    if model.soils and (unmet := model.new_soil(table).sum()):
        yield f"{unmet} of {len(table)} rows are of a {noun} that it has not met, so the interval is wider."
    elif model.group_error and not model.soils:  # format 1 only
        yield "The intervals are widened for a group that the calibration has not seen."
    if model.fit.scale:
        yield "A prediction is a median, since the fit is on a logarithmic or similar scale."
