"""What the studies of release 1.1 import.

They derive that release's Gaussian process, and assert its results. So a notebook that imports
`swelllib._studies` gets that process from `models.get`. Nothing else does.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from swelllib import _gaussian, errata, models
from swelllib._gaussian import LearnedModel, Process
from swelllib._vocabulary import QUANTITIES
from swelllib.assessment import Assessment, assess

# Each printed table of measured swelling, and what is left out of it. Within one of Fondjo's sites the
# soils are scaled copies of each other, so only a site that is left out is truly new.
TABLES = {
    "Buzzi 2010, oedometer": ("buzzi2010_appendix_a", None),
    "Buzzi 2010, isotropic": ("buzzi2010_appendix_b", None),
    "Buzzi 2011": ("buzzi2011_table3", None),
    "Fondjo 2021": ("fondjo2021_specimens", "site"),
    "Nagaraj 1985, Table 1": ("nagaraj1985_table1", None),
    "Nagaraj 1985, Table 2": ("nagaraj1985_table2", None),
}


class _FromTestsAlone(LearnedModel):
    def prepared(self, process: Process) -> Process:
        """With the scales of its tests, and no expected slopes, rough part or limits."""
        inputs, target = process.input_axes, process.target_axis
        spread = np.nanstd(np.arcsinh(process.tests.inputs / inputs.knee), axis=0)
        return replace(
            process,
            input_axes=inputs._replace(spread=np.where(spread > 1e-9, spread, 1)),
            target_axis=target._replace(spread=np.arcsinh(process.measured / target.knee).std()),
            settings={name: size for name, size in process.settings.items() if name != "rough"},
            slopes=np.empty(0),
            loads=np.empty(0),
            headroom=0,
        )


_LEARNED = tuple(_FromTestsAlone(**vars(model)) for model in _gaussian.LEARNED)
if __name__ == "swelllib._studies":
    _gaussian.LEARNED = _LEARNED


def contests(corrected: bool = False) -> dict[str, Assessment]:
    """Every model on every printed table, with or without the errata."""
    rivals = [*models.catalogue(), *_LEARNED]
    return {
        title: assess(errata.load(name, corrected=corrected), by, rivals)
        for title, (name, by) in TABLES.items()
    }


def scores(found: Mapping[str, Assessment]) -> pd.DataFrame:
    """`Assessment.table` for them all, with each distinct calibration once."""
    every = pd.concat(
        {title: one.table() for title, one in found.items() if one.scores}, names=["table", None]
    )
    every = every.dropna(subset="cv_rmse").query("same_as == ''")
    return every.reset_index("table").reset_index(drop=True)


def decisions(found: Mapping[str, Assessment]) -> pd.DataFrame:
    """For each table and target: the winner, the error of choosing it, and the errors of its rivals."""
    rows = []
    for title, assessment in found.items():
        for target, headline in assessment.headlines.items():
            ranking, equation = assessment.ranking(target), headline.equation
            process = next((score for score in ranking if isinstance(score.model, LearnedModel)), None)
            rows.append(
                {
                    "Table": title,
                    "Unit": QUANTITIES[target].unit,
                    "Winner": headline.best.model.id,
                    "Error": headline.choice.cv_rmse,
                    "Of the mean": headline.choice.baseline_rmse,
                    "Beats it?": {"better": "yes", "no better": "no"}.get(headline.verdict, headline.verdict),
                    "Process": process.overall_rmse if process else None,
                    "Best equation": equation.overall_rmse if equation else None,
                    "Which": equation.model.id if equation else "",
                }
            )
    return pd.DataFrame(rows).set_index("Table")
