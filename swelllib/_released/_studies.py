"""The contest on the printed tables, which the studies and the benchmark all read."""

from collections.abc import Mapping

import pandas as pd

from swelllib import errata
from swelllib._gaussian import LearnedModel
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


def contests(corrected: bool = False) -> dict[str, Assessment]:
    """Every model on every printed table, with or without the errata."""
    return {title: assess(errata.load(name, corrected=corrected), by) for title, (name, by) in TABLES.items()}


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
