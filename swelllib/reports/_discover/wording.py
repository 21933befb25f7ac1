"""What `discover` found, in plain text for the console and the report, and as the keys of results.json."""

from collections.abc import Iterator
from dataclasses import replace
from math import exp, isfinite
from typing import Any

import pandas as pd

from swelllib._vocabulary import count, figures, listed, percent, rows_of
from swelllib.discovery import Discovery, Law, Powers
from swelllib.pi import Group
from swelllib.reading import Reading

_GOVERNED = {
    0: "The rows collapse onto one curve: the target is a constant times a product of powers.",
    1: "The rows collapse onto one curve.",
    2: "Two groups govern these rows, which fall on a family of curves.",
    3: "Three groups govern these rows.",
}
_VERDICTS = {
    "none": "No number collapses these rows, alone or with others.",
    "partial": "The collapse is only partial: much of the scatter has another cause.",
    "more than three": "These rows need more than three groups. All that the inputs can form are listed.",
}
_DOUBTS = {
    "folds": "the number of groups changes when some rows are left out",
    "fewer": "fewer groups predict about as well",
    "more": "a further group may help",
    "exponents": "some exponents are poorly determined",
    "rows": "the rows are too few to show a further group",
    "apart": "the series of tests do not overlap, so they may not lie on one curve",
    "correlated": "the inputs rise and fall together, which can hide a group",
    "constant": "a fit that ignores the dimensions does better, so look for an offset or a missing variable",
}
_COUNTS = {0: "no group", 1: "one", 2: "two", 3: "three"}
_NEARLY_ALL, _PRECISE = 0.99, 0.05  # an R², and a relative error, that leave nothing to explain
_MOST_NAMED = 5  # wild rows, each with a sentence of its own
_LARGE_MISS = 0.25  # in natural logarithms: beyond it, a factor is plainer than a percentage


def short(value: float, digits: int = 3) -> str:
    """As `figures`, but a table from another field may hold values such as 1e-21."""
    return f"{value:.{digits}g}".replace("-", "−") if 0 < abs(value) < 1e-4 else figures(value, digits)


def unit_of(found: Discovery) -> str:
    return "" if found.unit in ("", "-") else found.unit


def error_of(found: Discovery, error: float) -> str:
    """An error on the scale that was fitted."""
    if not isfinite(error) or (found.law.scatter == "relative" and error > 100):
        return "too large to compute"
    if found.law.scatter == "even":
        return f"{short(error)} {unit_of(found).replace('%', 'percentage points')}".strip()
    return f"a factor of {figures(exp(error))}" if error > _LARGE_MISS else f"{short(100 * error, 2)}\u00a0%"


def verdict(found: Discovery) -> str:
    law = found.law
    text = _VERDICTS.get(law.verdict) or _GOVERNED[len(law.groups)]
    if law.verdict == "none":
        text += " The table may lack a variable, or the target may be mostly noise."
    if lacking(law):
        text += " A constant is missing from the table."
    if law.doubts:
        text += f" This is not certain: {'; '.join(_DOUBTS[doubt] for doubt in law.doubts)}."
    if lost := len(found.unusable) + len(law.outliers):
        text += f" The answer leaves out {lost:,} of the {count(lost + len(law.rows), 'row')}."
    return text


def parts_of(law: Law) -> dict[str, Powers]:
    """The groups and the scale, by what the report calls them."""
    if law.verdict == "none":
        return {}
    groups = {f"group {place}": group for place, group in enumerate(law.groups, 1)}
    return groups | ({"the scale": law.scale} if law.scale else {})


def lacking(law: Law) -> dict[str, Powers]:
    """The parts that need a constant which the table lacks."""
    return {label: powers for label, powers in parts_of(law).items() if powers.missing}


def written(powers: Powers, law: Law) -> str:
    """A product as the law uses it: with simple fractions, unless they fit clearly worse."""
    if not law.rounded:
        return with_estimates(powers.exponents, law)
    if powers is not law.scale and list(powers.simple.values()) == [1]:
        return str(powers.simple)
    return str(Group({law.factors.get(name, name): power for name, power in powers.simple.items()}))


def with_estimates(table: pd.DataFrame, law: Law, digits: int = 3) -> str:
    factors = []
    for name, power in table["estimate"].round(digits).items():
        if power:
            exponent = "" if power == 1 else f"^{power:.{digits if power % 1 else 0}f}"
            factors.append(f"{law.factors.get(name, Group({name: 1}))}{exponent}")
    return " * ".join(factors) or "1"


def findings(found: Discovery) -> list[str]:
    """What follows the verdict and the groups."""
    return [*_missing(found), *_scores(found), *_offset(found), *_wild(found), *_rival(found)]


def _missing(found: Discovery) -> Iterator[str]:
    law = found.law
    for label, powers in lacking(law).items():
        if law.groups:
            yield f"{label.capitalize()} needs a constant of dimension {powers.missing}, which is missing."
        else:
            goes_as = f"{found.target} goes as {with_estimates(powers.exponents, law, 2)}"
            yield f"{goes_as}, so a constant of dimension {powers.missing} is missing."
    if lacking(law):
        yield (
            "The constant may be a product of several, such as a property of the material. Add each with "
            "--set 'NAME=VALUE UNIT'. Until then the law holds only where they keep their values."
        )


def _scores(found: Discovery) -> Iterator[str]:
    law = found.law
    if law.verdict == "none":
        share = f"only {percent(law.r2)}" if law.r2 >= 0.005 else "none"
        yield f"On rows left out, the search explains {share} of the variation in {found.target}."
        return
    error, measured = error_of(found, law.error), law.rows["measured"]
    if law.scatter == "even" and measured.min() > 0 and found.unit != "%":
        error += f", or {short(100 * law.error / measured.mean(), 2)}\u00a0% of the mean"
    yield f"On rows left out of the fit, the typical (root mean square) error of this law is {error}."
    in_full = (law.rows["miss"] ** 2).mean() ** 0.5
    if len(rows := law.rows.index[~law.rows["counted"]]) and law.r2 < 1 - 1e-9:
        yield (
            f"That does not count {rows_of(list(rows))}, which the other rows predict far worse than the "
            f"rest. With every prediction counted, the error is {error_of(found, in_full)}."
        )
    if len(law.ladder) > 1:
        rungs = (
            f"{error_of(found, error)} with {_COUNTS.get(groups, f'all {groups}')}"
            for groups, error in law.ladder["error"].items()
        )
        yield f"By the number of groups, it is {listed(rungs)}."
    if law.r2 < _NEARLY_ALL or (law.scatter == "relative" and law.error > _PRECISE):
        yield "If your measurements are much more precise, the table lacks a variable or has too few rows."


def _offset(found: Discovery) -> Iterator[str]:
    if (other := found.law.without_dimensions) is None:
        return
    error = error_of(replace(found, law=other), other.ladder["error"].min())
    yield (
        f"A fit that ignores the dimensions errs by {error}, so the misses follow a pattern. Look for an "
        "offset in a measurement, such as a length taken from the wrong point or a clock that starts late, "
        "or for something that was not measured."
    )


def _wild(found: Discovery) -> Iterator[str]:
    wild = found.law.outliers
    for row, measured, expected in wild.head(_MOST_NAMED).itertuples():
        ratio = measured / expected if expected else 0
        fault = "far from the law"
        if isfinite(ratio) and ratio > 0 and (factor := max(ratio, 1 / ratio)) >= 2:
            times = figures(factor, 1 if factor > 7 else 2)
            fault = f"about {times} times too {'large' if ratio > 1 else 'small'}"
        yield (
            f"Row {row} of the file is {fault}: {found.target} is {short(measured)}, "
            f"where the other rows give {short(expected)}."
        )
    if len(wild) > _MOST_NAMED:
        yield f"Also far from the law: {rows_of(list(wild.index[_MOST_NAMED:]))}."
    if len(wild):
        them = "it" if len(wild) == 1 else "them"
        yield (
            f"The fits and scores leave {them} out; with {them} the typical error would be "
            f"{error_of(found, found.law.error_with_outliers)}. Check for a slip in the target or an input, "
            "or for an effect that the other rows are too sparse to show."
        )


def _rival(found: Discovery) -> Iterator[str]:
    law = found.law
    is_settled = len(law.groups) > 1 or (law.verdict == "collapse" and not law.doubts)
    if found.rival is None or is_settled:
        return
    chosen, other = found.trends.iloc[0], found.trends.loc[found.trends["r2"].idxmax()]
    yield (
        f"Two fits disagree on the best single number. The more probable, with {chosen.scatter} scatter, "
        f"gives {Group(found.exponents['simple'].to_dict())} and R² {chosen.r2:.2f}. The fit with "
        f"{other.scatter} scatter gives {Group(found.rival['simple'].to_dict())} and R² {other.r2:.2f}. Even "
        "scatter follows the largest values, so prefer it if the small ones are too small to measure well."
    )


def remarks(found: Discovery, reading: Reading) -> list[str]:
    return [remark.text for remark in reading.remarks] + found.remarks


def record(found: Discovery, reading: Reading, group: str) -> dict[str, Any]:
    """The keys of results.json."""
    law, scores = found.law, found.scores

    def exponents(table: pd.DataFrame) -> dict[str, Any]:
        return {
            "exponents": table["estimate"],
            "intervals": {name: [row.lower, row.upper] for name, row in table.iterrows()},
            "simple_exponents": table["simple"].map(str),
        }

    def entry(powers: Powers) -> dict[str, Any]:
        about = {"formula": written(powers, law), "name": powers.name}
        needed = str(powers.missing) if powers.missing else None
        return {**exponents(powers.exponents), **about, "missing_constant": needed}

    return {
        "target": found.target,
        "unit": found.unit,
        "rows_used": len(found.rows),
        "unusable": found.unusable,
        "verdict": verdict(found),
        "findings": findings(found),
        "groups": [entry(powers) for powers in law.groups],
        "ladder": law.ladder["error"],
        "outliers": law.outliers.index,
        "law": {
            "verdict": law.verdict,
            "doubts": law.doubts,
            "scale": entry(law.scale) if law.scale and law.verdict != "none" else None,
            "trend": law.trend,
            "scatter": law.scatter,
            "cv_error": law.error,
            "cv_error_with_outliers": law.error_with_outliers,
            "cv_r2": law.r2,
            "is_best_single_number": law.is_best_single_number,
            "factors": law.factors,
        },
        "group": group or None,
        **exponents(found.exponents),
        "scale_exponents": None if found.scale is None else found.scale["estimate"],
        "rival_exponents": None if found.rival is None else found.rival["estimate"],
        "undetermined": found.undetermined,
        "trend": found.trend,
        "scatter": found.trends["scatter"][0],
        "parameters": found.coefficients,
        "r2": scores["r2"]["fitted"],
        "simple_r2": scores["r2"]["simple"],
        "cv_r2": scores["r2"]["held_out"],
        "rmse": scores["rmse"]["fitted"],
        "cv_rmse": scores["rmse"]["held_out"],
        "baseline_rmse": scores["rmse"]["held_out_mean"],
        "remarks": remarks(found, reading),
    }
