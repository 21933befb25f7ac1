"""The answer, in five lines at most: what to use, its error, its interval, the main doubt, what next."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from swelllib._gaussian import LearnedModel
from swelllib._vocabulary import QUANTITIES, amount, bullets, count, figures, listed, percent, unit, words
from swelllib.assessment import Headline, Score, spread
from swelllib.models import LOADS, Soils, catalogue
from swelllib.prose import literal, say
from swelllib.regression import FEWEST_GROUPS, FEWEST_TESTS
from swelllib.reports import _screening as screening
from swelllib.reports._rerun.review import Review, cautions, fit_for_design, named, span

Quote = Callable[[str], str]
"""How to write the user's own words: as they are on the console, and escaped in Markdown."""

_MOST_INPUTS_NAMED = 4
_TOO_NARROW = 0.8
_MUCH_LARGER = 1.25
_NO_GAIN = {
    "unclear": "The best model does not clearly beat predicting the mean.",
    "no better": "No model beats predicting the mean.",
    "too few": "There are too few tests or groups to tell whether any model beats predicting the mean.",
}


def answer(review: Review, quote: Quote = str) -> dict[str, list[str]]:
    """The lines on each measured kind of swelling, under its name; or on a file that has none."""
    found = {words(name).capitalize(): _on_target(review, name, quote) for name in review.measured}
    if found and review.screening:
        found["Screening by Atterberg limits"] = [" ".join(screening.summary(review.screening, tested=True))]
    return found or {"No swelling was measured": _unmeasured(review)}


def show_answer(review: Review) -> None:
    for subject, lines in answer(review, literal).items():
        marked = bullets(re.sub(r"^(\w+( doubt)?:)", r"**\1**", line) for line in lines)
        say(f"### {subject}\n\n" + "\n".join(f"> {line}" for line in marked.splitlines()))


def soils_in_words(soils: Soils, quote: Quote) -> str:
    """How many there are, and how they were found."""
    if column := soils.columns[soils.unit]:
        return f"{count(soils.count, soils.unit)}, from the column {quote(column)}"
    return f"{count(soils.count, soils.unit)}, from rows that share their {listed(map(words, soils.told_by))}"


def _on_target(review: Review, target: str, quote: Quote) -> list[str]:
    if headline := review.assessment.headlines.get(target):
        return [
            f"Use: {_use(headline, quote)}",
            f"Error: {_error(headline, review, quote)}{_on_new_source(review, target)}",
            f"Interval: {_interval(headline, review)}",
            f"Main doubt: {next(_doubts(headline, review, quote))}",
            f"Next: {_next(headline)}",
        ]
    measurements, skipped = count(review.tests[target].count(), "measurement"), review.assessment.skipped
    if ranking := review.assessment.ranking(target):
        return [
            f"Use: none yet. There are too few tests ({measurements}) to check a model.",
            f"Main doubt: {named(ranking[0])} comes first, but {ranking[0].excluded}.",
            f"Next: run `swelllib rerun` again with at least {FEWEST_TESTS} tests.",
        ]
    nearest = min((m for m in catalogue() if m.target == target), key=lambda m: len(m.missing(review.tests)))
    why = skipped.get(nearest.id, "no row has both its inputs and a measurement")
    return [
        f"Use: none, since no model applies to the {measurements}.",
        f"Next: the nearest equation is `{nearest.id}` ({quote(why)}). The Gaussian process needs four "
        "tests and one input that varies; `--use COLUMN` offers it a column of your own.",
    ]


def _use(headline: Headline, quote: Quote) -> str:
    best, equation = headline.best, headline.equation
    text = named(best)
    if isinstance(best.model, LearnedModel):
        inputs = [words(name) if name in QUANTITIES else quote(name) for name in best.model.inputs]
        known = listed(inputs) if len(inputs) <= _MOST_INPUTS_NAMED else count(len(inputs), "input")
        text += f", a Gaussian process on {known}"
    if _is_offered(headline):
        behind = ", and it did no better on those left out" * (not best.ratio < 1)
        text += ", with its wide interval."
        return f"{text} Its lead over the mean of so few tests is unproven{behind}."
    if headline.verdict != "better":
        return f"none yet. {_NO_GAIN[headline.verdict]} First in the ranking is {text}."
    if equation is best:
        return f"{text}."
    if equation is None:
        return f"{text}. No published equation could be calibrated on these columns."
    if not fit_for_design(equation):
        return f"{text}. For a design note, no calibrated equation is shown to beat the mean."
    text += f". The best equation, for a design note, is {named(equation)}. It errs by "
    text += amount((equation.known_soils or equation).cv_rmse, best.model.target)
    if new := equation.new_soil:
        text += f", or {figures(new.cv_rmse)} on a new {_unit(equation)}"
        text += ", where the mean does as well: keep it to those tested" * (not new.ratio < 1)
    return f"{text}. As the best of several, it may err more on new tests."


def _is_offered(headline: Headline) -> bool:
    """With too few tests for a verdict, the process is still the safest guess."""
    return isinstance(headline.best.model, LearnedModel) and len(headline.best.tests) < FEWEST_TESTS


def _unit(score: Score) -> str:
    return score.model.soils.unit if score.model.soils else "soil"


def _error(headline: Headline, review: Review, quote: Quote) -> str:
    choice, target = headline.choice, headline.best.model.target

    def against(score: Score, where: str) -> str:
        mean = f", against {figures(score.baseline_rmse)} for the mean"
        return f"{amount(score.cv_rmse, target)} on {where}{mean if np.isfinite(score.baseline_rmse) else ''}"

    method = "RMSE on what was left out"
    if headline.rivals > 1:
        method += f", with the choice among {headline.rivals} models included"
    soils = review.assessment.soils.get(target)
    if not (soils and choice.known_soils and choice.new_soil):
        return f"{against(choice, 'a test like these')} ({method})."
    known = against(choice.known_soils, f"another specimen of these {soils.unit}s")
    new = against(choice.new_soil, f"a new {soils.unit}")
    return f"{known}; {new} ({soils_in_words(soils, quote)}; {method})."


def _on_new_source(review: Review, target: str) -> str:
    if target not in review.merged:
        return ""
    sources, error = review.merged[target]
    text = f" The tests seem to be merged from {sources} sources, and a new source may do much worse"
    return f"{text}." if np.isnan(error) else f"{text}: one left out errs by {amount(error, target)}."


def _interval(headline: Headline, review: Review) -> str:
    best, target = headline.best, headline.best.model.target
    if np.isnan(best.coverage):
        return "none, since its source gives no scatter. A calibrated model has one."
    (predicted, *bounds), *new = best.typical(review.tests).to_numpy()
    median = " (a median)" if best.model.fit and best.model.fit.scale else ""
    text = f"a typical specimen gets {amount(predicted, target)}{median}"
    text += f", with a 90 % interval of {span(*bounds)}"
    held = f"Such intervals held {percent((best.known_soils or best).coverage)} of the tests left out"
    if new and best.new_soil:
        text += f". From a new {_unit(best)} it would get {span(*new[0][1:])}"
        # Without one of very few soils, the intervals are far wider than the one just quoted.
        if best.new_soil.verdict == "too few":
            held += f". There are too few {_unit(best)}s to check the one for a new {_unit(best)}"
        elif np.isfinite(best.new_soil.coverage):
            held += f", and {percent(best.new_soil.coverage)} on new {_unit(best)}s"
    return f"{text}. {held}."


def _doubts(headline: Headline, review: Review, quote: Quote) -> Iterator[str]:
    """The gravest first."""
    best, tests, target = headline.best, review.tests, headline.best.model.target
    soils, new_soil = review.assessment.soils.get(target), headline.choice.new_soil
    shares, flagged = headline.shares, review.suspects.get(target)
    wild = flagged is not None and flagged["wild"].get(shares.idxmax(), False)
    if shares.max() > 0.5 and (wild or headline.verdict in ("unclear", "no better")):
        yield (
            f"check row {shares.idxmax()} first, its inputs as well as its result. It makes "
            f"{percent(shares.max())} of the squared error, so this answer may turn on that one test."
        )
    if _is_offered(headline):
        yield (
            f"a verdict takes {FEWEST_TESTS} tests. With fewer, the prediction rests partly on what is usual "
            "among clays, so design on the interval and not on its middle."
        )
    if headline.verdict == "too few":
        groups = f" in {FEWEST_GROUPS} groups" * bool(review.group)
        yield f"a verdict takes at least {FEWEST_TESTS} tests{groups}. Do not design on this ranking."
    if headline.verdict != "better":
        measured = span(tests[target].min(), tests[target].max())
        yield f"these tests ({measured} {unit(target)}) support no model."
    if new_soil and new_soil.verdict != "better":
        noun = soils.unit if soils else "soil"
        why = "it is not shown to beat the mean"
        if new_soil.verdict == "too few":
            why = f"it cannot be judged, with so few {noun}s"
        yield f"on a new {noun} {why}. Test each new {noun} before you rely on it."
    site = soils.columns.get("site") if soils and soils.unit == "soil" else None
    if site and new_soil and (error := review.new_site_errors[target]) > _MUCH_LARGER * new_soil.cv_rmse:
        advice = f"To rank the models for that, give `--group` the column {quote(site)}."
        if (sites := tests[site].nunique()) < FEWEST_GROUPS:
            advice = f"These {sites} sites are too few for a verdict."
        yield f"on a new site it errs by {amount(error, target)}. {advice}"
    if best.coverage < _TOO_NARROW:
        yield "the intervals held too few of the tests, so take them as too narrow."
    effects = review.effects[target] if isinstance(best.model, LearnedModel) else []
    if wrong := [effect.name for effect in effects if effect.wrong_sign]:
        yield f"the effect of {listed(map(words, wrong))} has the wrong sign, so it may not hold elsewhere."
    if found := cautions(best, tests):
        yield quote(" ".join(found))
    if (answered := len(best.tests)) < 0.9 * tests[target].count():
        yield f"it could be scored on only {answered:,} of the {tests[target].count():,} measured tests."
    loads = LOADS if target != "swelling_pressure" else ()
    bearing = tests.loc[best.tests.index].filter(["liquid_limit", *loads])
    if fixed := [words(name) for name in bearing if bearing[name].nunique() == 1]:
        yield f"every test has the same {listed(fixed)}. For any other value, the error may be much larger."
    if not soils and ("liquid_limit" not in tests or tests["liquid_limit"].isna().all()):
        yield "nothing in the file tells soils apart. On a new soil the error may be much larger."
    yield "it may fail on soils prepared or tested in another way, or outside the ranges tested."


def _next(headline: Headline) -> str:
    if headline.verdict != "better" and not _is_offered(headline):
        return "rely on the measurements, or add tests or inputs and run `swelllib rerun` again."
    fit = " --fit results.json" * (headline.best.kind == "calibrated")
    return f"`swelllib predict FILE --model {headline.best.model.id}{fit}`"


def _unmeasured(review: Review) -> list[str]:
    lines = screening.summary(review.screening) if review.screening else []
    if review.unchecked:
        apart = " ".join(disagreement(*item) for item in review.unchecked.items())
        lines.append(
            "There is no measured swelling to check a model against. The published predictions in the "
            f"report show how far the models disagree, and cannot show which is right. {apart}"
        )
    return lines or ["No model applies to this file. The list of models not tried says what each lacks."]


def disagreement(target: str, scores: list[Score]) -> str:
    low, high = spread(scores)
    if np.isnan(low):
        return f"No row has more than one prediction of {words(target)}."
    return f"For a typical row, the {words(target)} runs from {figures(low)} to {amount(high, target)}."
