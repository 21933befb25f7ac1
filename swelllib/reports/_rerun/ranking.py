"""The tables of models: those that were scored, those that could not be checked, and those not tried."""

import numpy as np
import pandas as pd

from swelllib._vocabulary import bullets, figures, percent, unit, words
from swelllib.assessment import Score, head_start
from swelllib.models import get
from swelllib.prose import folded, literal, say, show_table
from swelllib.regression import FEWEST_TESTS
from swelllib.reports import _screening as screening
from swelllib.reports._rerun.answer import disagreement
from swelllib.reports._rerun.review import TARGETS, Review, how, reservations

_OPEN_MODELS, _MOST_ROWS = 8, 40
_BEATS = {"better": "yes", "no better": "no"}


class _Notes:
    """Reservations as numbered notes, since many models share them."""

    def __init__(self, review: Review) -> None:
        self._review, self._numbers = review, dict[str, int]()

    def marks(self, score: Score) -> str:
        texts = reservations(score, self._review)
        return ", ".join(map(str, sorted(self._numbers.setdefault(t, len(self._numbers) + 1) for t in texts)))

    def show(self) -> None:
        if lines := [f"{number}. {literal(text)}" for text, number in self._numbers.items()]:
            folded("Notes: the reservations about each model", "\n".join(lines))


def show_ranking(review: Review, target: str) -> None:
    ranking, notes = review.assessment.ranking(target), _Notes(review)
    table = pd.DataFrame(_ranked(score, review) | {"Notes": notes.marks(score)} for score in ranking)
    left_out = "groups" if review.group else "tests"
    text = f"""*Error* is the RMSE on {left_out} left out, in {unit(target)}, and *baseline* is that of
    predicting the mean. A model *beats it* only by a margin that is unlikely to be chance. *Inside* is the
    share of those tests within the 90 % interval that `predict` would have given. These errors do not
    include the choosing, so quote the answer above."""
    if any(len(score.tests) != len(ranking[0].tests) for score in ranking):
        text += """ The models do not all answer the same tests. They are ranked by the error on *all tests*,
        where the mean stands in for a missing answer."""
    else:
        table = table.drop(columns="All tests")
    if (process := review.process(target)) and any(s.overall_rmse < process.overall_rmse for s in ranking):
        start = head_start(len(process.tests))
        needs = f"an error {start:.2f} times smaller" if start < np.inf else f"{FEWEST_TESTS} tests or more"
        text += f" The best of many equations may be luck, so to rank above the process one needs {needs}."
    if any(score.excluded for score in ranking):
        text += " A model marked † cannot be the answer, and comes last; its note says why."
    say(f"## Ranking for {words(target)}\n\n{' '.join(text.split())}")
    show_table(table.head(_OPEN_MODELS), index=False)
    if len(table) > _OPEN_MODELS:
        folded(f"The other {len(table) - _OPEN_MODELS} in the ranking", table.iloc[_OPEN_MODELS:])
    notes.show()


def _ranked(score: Score, review: Review) -> dict[str, object]:
    other = {"Known soils": score.known_soils} if review.group else {"New soil": score.new_soil}
    return {
        "Model": score.model.id,
        "How": how(score) + "\u00a0†" * bool(score.excluded),
        "Beats it?": _BEATS.get(score.verdict, score.verdict),
        "Error": figures(score.cv_rmse),
        **{name: figures(found.cv_rmse) for name, found in other.items() if found},
        "Baseline": figures(score.baseline_rmse),
        "Tests": len(score.tests),
        "All tests": figures(score.overall_rmse),
        "R²": "<0" if score.r2 < 0 else f"{score.r2:.2f}".replace("nan", ""),
        "Inside": percent(score.coverage),
    }


def show_unchecked(review: Review) -> None:
    """The screening and the published predictions, for what was not measured."""
    if review.screening:
        screening.show(review.screening, tested=bool(review.measured))
    for target, scores in review.unchecked.items():
        if not review.assessment.targets:
            _side_by_side(review, target, scores)
        else:  # unchecked numbers must not crowd out checked ones
            folded(
                f"Published models of {words(target)}, which could not be checked against a measurement",
                ", ".join(f"`{score.model.id}`" for score in scores),
                "`swelllib predict` gives their predictions, with each model's caveats.",
            )


def _side_by_side(review: Review, target: str, scores: list[Score]) -> None:
    letters, notes = [chr(ord("A") + i) for i in range(len(scores))], _Notes(review)
    first, texts = review.tests.head(_MOST_ROWS), review.tests.select_dtypes(exclude="number")
    table = first[texts.nunique().astype(int).nlargest(1).index].rename_axis("Row")
    for letter, score in zip(letters, scores, strict=True):
        values = score.tests["predicted"].reindex(first.index)
        far = review.beyond.loc[first.index].filter(score.model.inputs)
        beyond = pd.concat([score.model.outside(first), far], axis="columns").any(axis="columns")
        stars = np.where(beyond & values.notna(), "*", "")
        table.insert(table.shape[1], letter, values.map(figures) + stars, allow_duplicates=True)
    is_cut = len(first) < len(review.tests)
    cut = f"Only {len(first)} rows are shown: `swelllib predict` gives all." if is_cut else ""
    say(f"""## Published predictions of {words(target)}

    None of these is checked against a measurement. {disagreement(target, scores)} Values are in
    {unit(target)}. A star marks a row outside the model's range, or every known one. An empty cell has no
    answer. Several of the equations come from the same tests, so they can agree and all be wrong. {cut}""")
    show_table(table)
    key = [(score.model.id, score.model.source, notes.marks(score)) for score in scores]
    show_table(pd.DataFrame(key, letters, ["Model", "Source", "Notes"]))
    notes.show()


def show_not_tried(review: Review) -> None:
    parts = []
    for target in sorted(TARGETS, key=lambda name: name not in review.tests):
        lacking: dict[str, list[str]] = {}
        for model_id, reason in review.assessment.skipped.items():
            if get(model_id).target == target:
                lacking.setdefault(reason, []).append(f"`{model_id}`")
        if lines := [f"{', '.join(lacking[why])}: {literal(why)}." for why in sorted(lacking, key=len)]:
            parts.append(f"For {words(target)}:\n\n{bullets(lines)}")
    if parts:
        example = ", as in `--set 'vertical_stress=25 kPa'`" * ("vertical_stress" not in review.tests)
        folded(
            f"Models not tried ({len(review.assessment.skipped)})",
            f"""The shortest lists come first, since they show the cheapest way to bring in another model.
            A value that is the same for every test can be given with `--set`{example}.
            A column that was not recognised can be named with `--column`.""",
            *parts,
        )
