"""The sections on the file itself: what was read, what looks wrong, and the record of the run."""

from collections.abc import Mapping, Sequence

import pandas as pd

from swelllib import __version__
from swelllib._vocabulary import bullets, count, figures, words
from swelllib.prose import folded, literal, say, show_table
from swelllib.reading import unused
from swelllib.reports._rerun.answer import soils_in_words
from swelllib.reports._rerun.review import Review, label, named

_MOST_SUSPECTS = 10


def show_columns(review: Review) -> None:
    reading, models = review.reading, [score.model for score in review.assessment.scores]
    used = {name for model in models for name in (*model.inputs, *model.optional)} | {*review.measured}
    labels = {name for soils in review.assessment.soils.values() for name in soils.columns.values()}
    further = used.intersection(review.use)
    if review.screening:
        used |= {*review.screening.samples}
    idle = unused(reading, used)

    def described(column: pd.Series) -> dict[str, object]:
        name, values = column["name"], reading.table[column["name"]]
        source = {"set": "a constant", "derived": ""}.get(column["origin"], column["header"])
        derived = f"derived as {column['formula']}" if column["formula"] else ""
        numeric = pd.api.types.is_numeric_dtype(values) and values.notna().any()
        role = "a label" if name in labels else "a further input" if name in further else "not used"
        return {
            "In the file": "; gaps ".join(filter(None, [source, derived])),
            "Taken as": role if column["origin"] == "kept" else label(name) + ", not used" * (name in idle),
            "Values": values.count(),
            "Least": figures(values.min(), 4) if numeric else "",
            "Greatest": figures(values.max(), 4) if numeric else "",
        }

    say(f"The file is {literal(reading.name)}, with {count(len(reading.table), 'row')}.")
    table = pd.DataFrame(described(column) for _, column in reading.columns.iterrows())
    show_table(table, index=False)
    notes = [remark.text for remark in reading.remarks if remark.level == "note"]
    lines = [literal(text) for text in notes if not text.startswith(("Read ", "Derived "))]
    for target, soils in review.assessment.soils.items():
        tests = count(len(review.assessment.ranking(target)[0].tests), "test")
        lines.append(f"For {words(target)} there are {tests} in {soils_in_words(soils, literal)}.")
    if review.measured and (table["Taken as"] == "not used").any():
        lines.append("To let the Gaussian process learn from an unused numeric column, add `--use COLUMN`.")
    if lines:
        say(bullets(lines))


def show_warnings(review: Review) -> None:
    nothing = "The checks on values, repeated rows, ranges, signs and influential rows found nothing."
    say(bullets(map(literal, review.warnings)) or nothing)
    for target, flagged in review.suspects.items():
        if len(flagged):
            say(f"""The trend is that of {named(review.calibrations(target)[0])}. These rows are still in
            every fit, so check them against the laboratory sheets.
            {"The ten with most influence are shown." * (len(flagged) > _MOST_SUSPECTS)}""")
            shown = {"measured": label(target), "held_out": "Predicted without it"}
            shown |= {"residual": "Studentised residual", "cooks_distance": "Cook's distance"}
            table = flagged.head(_MOST_SUSPECTS)[list(shown)].map(figures)
            show_table(table.rename(columns=shown).rename_axis("Row"))


def show_record(review: Review, options: Mapping[str, str | Sequence[str]]) -> None:
    """`options` has the values given for each flag of the command."""
    sources = {score.model.id: score.model.source for score in review.assessment.scores}
    if lines := [f"`{name}`: {text}." for name, text in sorted(sources.items())]:
        folded("Sources of the models", bullets(lines))
    lists = {flag: [values] if isinstance(values, str) else values for flag, values in options.items()}
    given = " ".join(f"{flag} '{value}'" for flag, values in lists.items() for value in values if value)
    say(f"""**Record.** Made by swelllib {__version__} from {literal(review.reading.name)}, with
    {literal(given or "no options")}. The file's SHA-256 is `{review.reading.sha256}`.""")
