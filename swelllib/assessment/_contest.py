"""Every applicable model on one table: the ranking, and the error of choosing its winner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from swelllib._gaussian import LEARNED, LearnedModel
from swelllib._vocabulary import InputError
from swelllib.assessment._score import SIGNIFICANCE, Score
from swelllib.assessment._scoring import Bench, Entry, blank
from swelllib.models import Model, Soils, any_of, catalogue
from swelllib.regression import FEWEST_TESTS, Mask, rmse

_TABULATED = ("r2", "rmse", "cv_rmse", "baseline_rmse", "ratio", "coverage", "verdict", "same_as", "note")
_HEAD_START = 10  # tests; see `head_start`
_ENOUGH = 0.9  # the least share of the tests that a model must answer to be the headline


@dataclass(frozen=True, eq=False)
class Headline:
    """What to use for one measured quantity, and how wrong that will be."""

    best: Score
    choice: Score
    """The errors of choosing a winner without each fold and predicting the fold with it. The best of many
    is partly the luckiest, so quote these and not those of `best`."""
    equation: Score | None
    """The best calibration that can be written out; it may be `best`."""
    rivals: int
    """How many models could have won."""

    @property
    def shares(self) -> pd.Series:
        """Each test's share of the squared error of the choosing."""
        squares = (self.choice.tests["measured"] - self.choice.tests["held_out"]) ** 2
        return squares / (squares.sum() or 1)

    @property
    def verdict(self) -> str:
        """As `Score.verdict`. For `better`, both the choosing and the winner must pass."""
        return self.best.verdict if self.choice.verdict == "better" else self.choice.verdict


@dataclass(frozen=True, eq=False)
class Assessment:
    """What `assess` found: `scores` from best to worst within each target, and why others were `skipped`."""

    scores: list[Score]
    skipped: dict[str, str]
    headlines: dict[str, Headline] = field(default_factory=dict)
    """By target, wherever a model could be recommended."""
    soils: dict[str, Soils] = field(default_factory=dict, repr=False)
    """By target, the soils that were found: their `count`, and the columns that they are `told_by`."""

    @property
    def targets(self) -> list[str]:
        """The measured quantities that at least one model was scored on."""
        return list(dict.fromkeys(s.model.target for s in self.scores if not np.isnan(s.rmse)))

    def ranking(self, target: str) -> list[Score]:
        """The scores on `target`, best first, with each distinct calibration once."""
        return [s for s in self.scores if s.model.target == target and not s.same_as and not np.isnan(s.rmse)]

    def table(self) -> pd.DataFrame:
        """One row for each score."""
        return pd.DataFrame(
            {"id": s.model.id, "kind": s.kind, "method": s.method, "target": s.model.target}
            | {"rows_used": len(s.tests), **{name: getattr(s, name) for name in _TABULATED}}
            | {"caveat": s.model.caveat, "excluded": s.excluded, "overall_rmse": s.overall_rmse}
            | {"cv_rmse_new_soil": s.new_soil.cv_rmse if s.new_soil else np.nan}
            for s in self.scores
        )


def assess(
    table: pd.DataFrame,
    group: str | None = None,
    models: Iterable[Model] | None = None,
    use: Sequence[str] = (),
) -> Assessment:
    """Score `models`, by default all, leaving out one row or one label of the column `group` at a time.

    An equation is refitted if that is possible in every fold, with two tests for each coefficient.
    Otherwise it is corrected. The Gaussian process also learns from the numeric columns named in `use`.
    Scores are ranked by `overall_rmse`, in which the process has a head start on few tests. Those that are
    `excluded` follow, by `ratio`.

    >>> import swelllib
    >>> headline = assess(swelllib.load("buzzi2010_appendix_b")).headlines["volumetric_strain"]
    >>> headline.best.model.id, headline.equation.model.id, headline.verdict
    ('gp_volumetric', 'buzzi2010_3d', 'better')
    """
    use = [use] if isinstance(use, str) else use
    _check(table, group, use)
    chosen = [*catalogue(), *LEARNED] if models is None else list(models)
    targets = sorted({model.target for model in chosen})
    benches = {target: Bench(table, target, group, use) for target in targets}
    skipped = {}
    for model in chosen:
        if isinstance(model, LearnedModel):
            model = replace(model, fit=None, use=tuple(dict.fromkeys([*model.use, *use])))
        if reason := benches[model.target].enter(model):
            skipped[model.id] = reason
    scores, headlines, soils = [], {}, {}
    for target, bench in benches.items():
        ranked, headline = _judge(bench)
        scores += ranked
        if headline:
            headlines[target] = headline
        if bench.soils and any(entry.trials for entry in bench.entries):
            soils[target] = bench.soils
    return Assessment(scores, skipped, headlines, soils)


def head_start(tests: int) -> float:
    """How many times smaller than the process's an equation's error must be, for it to rank higher.

    On few tests, the best of twenty equations is mostly the luckiest. On too few for a verdict, none can win.
    """
    return 1 + _HEAD_START / tests if tests >= FEWEST_TESTS else np.inf


def _check(table: pd.DataFrame, group: str | None, use: Sequence[str]) -> None:
    if not table.index.is_unique:
        raise InputError("The table's index repeats a value: call reset_index(drop=True) first.")
    for name in use if group is None else [group, *use]:
        if name not in table:
            purpose = "group by" if name == group else "use"
            raise InputError(f"There is no column '{name}' to {purpose}. The columns are {', '.join(table)}.")
    if group is not None and table[group][~blank(table[group])].nunique() < 2:
        raise InputError(f"'{group}' is the same in every row, so there is no group to leave out.")
    for name in use:
        if [name] == [model.target for model in LEARNED if model.target in table]:
            raise InputError(f"'{name}' is what is being predicted, so it cannot be used as an input.")
        if len(text := table[name][pd.to_numeric(table[name], errors="coerce").isna() & ~blank(table[name])]):
            raise InputError(
                f"'{name}' cannot be used as an input: row {text.index[0]} holds '{text.iloc[0]}', "
                "which is not a number."
            )


def _judge(bench: Bench) -> tuple[list[Score], Headline | None]:
    """The bench's scores from best to worst, and its headline if any model can be that."""
    answered = any_of((entry.usable for entry in bench.entries), len(bench.tests))
    entries = [_compared(entry, bench, answered) if entry.trials else entry for entry in bench.entries]
    rivals = [e for e in entries if e.trials and not (e.score.excluded or e.score.same_as)]
    start = head_start(int(answered.sum()))
    scores = sorted((entry.score for entry in entries), key=lambda score: _rank(score, start))
    if not rivals:
        return scores, None
    if start == np.inf:
        rivals = [rival for rival in rivals if isinstance(rival.score.model, LearnedModel)] or rivals
    choice = _choice(bench, rivals, scores[0], answered, start)
    if choice.verdict != "better":
        # Among many rivals, one will often pass by chance. The choosing had to pass first.
        scores = [replace(s, significance=SIGNIFICANCE / len(scores) if s.excluded else 0) for s in scores]
    equations = [s for s in scores if s.model.fit and not isinstance(s.model, LearnedModel)]
    return scores, Headline(scores[0], choice, equations[0] if equations else None, len(rivals))


def _compared(entry: Entry, bench: Bench, answered: Mask) -> Entry:
    predicted = np.where(entry.usable, entry.trials[0].bounds[:, 0], bench.plans[0].baseline)
    few = f"it answers only {entry.usable.sum():,} of the {answered.sum():,} tests"
    excluded = entry.score.excluded or few * bool(entry.usable.sum() < _ENOUGH * answered.sum())
    overall = rmse(bench.measured[answered], predicted[answered])
    return entry.having(overall_rmse=overall, excluded=excluded)


def _choice(bench: Bench, rivals: list[Entry], best: Score, answered: Mask, start: float) -> Score:
    """Each fold predicted by the rival that looked best without it."""
    found = []
    for number, plan in enumerate(bench.plans):
        trials = [rival.trials[number] for rival in rivals]
        bounds = trials[0].bounds.copy()
        for fold, (_, left_out) in enumerate(plan.folds):
            errors = [_ranked(r.score, r.trials[number].inner[fold] ** 0.5, start) for r in rivals]
            bounds[left_out] = trials[np.argmin(errors)].bounds[left_out]
        found.append(bounds)
    fitted = best.tests["predicted"].reindex(bench.tests.index).fillna(bench.measured.mean()).to_numpy()
    return bench.score(best.model, answered, fitted, found)


def _rank(score: Score, start: float) -> tuple[bool, bool, bool, float, float]:
    error = _rounded(score.ratio) if score.excluded else _ranked(score, score.overall_rmse, start)
    aside = bool(score.excluded)
    few = aside and score.verdict == "too few"
    return bool(np.isnan(score.rmse)), aside, few, error, _rounded(score.cv_rmse)


def _ranked(score: Score, error: float, start: float) -> float:
    return _rounded(float(error) / start if isinstance(score.model, LearnedModel) else error)


def _rounded(error: float) -> float:
    """So that equal calibrations keep the catalogue's order on any processor."""
    return np.inf if np.isnan(error) else float(f"{error:.6g}")
