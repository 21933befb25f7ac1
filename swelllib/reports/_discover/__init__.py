"""The report of `swelllib discover`, section by section."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from swelllib import results
from swelllib._vocabulary import bullets, count, listed
from swelllib.discovery import Discovery, Law
from swelllib.prose import folded, literal, say, show_table
from swelllib.reading import Reading
from swelllib.reports._discover import charts
from swelllib.reports._discover.wording import (
    findings,
    lacking,
    parts_of,
    record,
    remarks,
    short,
    unit_of,
    verdict,
    with_estimates,
    written,
)
from swelllib.reports._report import Report

_TRENDS = {
    "proportional": "a",
    "power": r"b\,\Pi^{n}",
    "logarithmic": r"a + b \ln\Pi",
    "offset power": r"a + b\,\Pi^{n}",
    "cubic": r"a + b \ln\Pi + c \ln^2\Pi + d \ln^3\Pi",
}
_HEADINGS = {"lower": "95 % from", "upper": "to", "simple": "simple fraction"}


def _symbols(law: Law) -> list[str]:
    return [r"\Pi"] if len(law.groups) == 1 else [rf"\Pi_{{{n}}}" for n in range(1, len(law.groups) + 1)]


def show_answer(found: Discovery) -> None:
    law = found.law
    say(f"> **{verdict(found)}**")
    if parts := list(parts_of(law).values()):
        symbols = _symbols(law)
        curve = f"F({', '.join(symbols)})" if symbols else short(float(law.curve()), 4).replace(",", r"\,")
        equation = f"y = {curve}" + (r"\;S" if law.scale else "")
        units = " in SI units" if lacking(law) else ""
        say(f"With $y$ for {literal(found.target)}, the law{units} is ${equation}$, where")
        for symbol, powers in zip([*symbols, "S"], parts, strict=False):
            name, text = f" ({powers.name})" if powers.name else "", written(powers, law)
            if text == str(powers.simple) and "×" not in name:
                aside = rf" \qquad \text{{{name}}}" if name else ""
                say(f"$${symbol} = {powers.simple.latex}{aside}$$")
            else:
                say(f"${symbol}$ = {literal(text)}{name}")
    say(bullets(map(literal, findings(found))))


def show_ladder(found: Discovery, group: str) -> None:
    law = found.law
    if law.scatter == "even":
        scale = "The scatter is even, so errors are those of the target itself."
    elif np.ptp(np.sign(law.rows["measured"])) == 0:
        scale = "The scatter grows with the target, so errors are those of its logarithm."
    else:
        scale = """The scatter grows with the target, which reaches zero. So an error is relative to the value
        for the larger half of the rows, and to a typical value for the rest."""
    left_out = f"rows with the same {literal(group)}" if group else "repeats of a test"
    folds = law.ladder["folds"]
    text = f"""{scale} On rows left out, $R^2$ on that scale is {max(law.r2, -99):.3f}. The rows were split
    into {count(folds.sum(), "part")}, and {left_out} were always left out together. In
    {folds[len(law.groups)]} of those trials, the search chose this number of groups."""
    say(" ".join(text.split()))


def show_exponents(found: Discovery) -> None:
    law = found.law
    if not (parts := parts_of(law)):
        say("No group was found, so there are no exponents to show.")
        return
    for label, powers in parts.items():
        show_table(powers.exponents.rename(columns=_HEADINGS).rename_axis(f"Exponent in {label}"), decimals=3)
    tables = pd.concat([powers.exponents for powers in parts.values()])
    gap = (tables["simple"].astype(float) - tables["estimate"]).abs()
    outside = tables.index[gap > tables["upper"] - tables["estimate"] + 1e-5].unique()
    lines = [
        f"The simple fraction lies outside the 95 % interval for {literal(listed(outside))}."
        if len(outside)
        else "No simple fraction lies outside its interval.",
        "The fractions fit about as well as the estimates, so the answer and the chart use them."
        if law.rounded
        else "The fractions fit clearly worse, so the answer and the chart use the estimates.",
    ]
    if len(unknown := tables.index[tables["note"].str.startswith("not determined")].unique()):
        lines.append(f"**These rows cannot determine the exponents of {literal(listed(unknown))}.**")
    say(" ".join(lines))


def show_single(found: Discovery) -> None:
    """The best single number with its explicit trend: open where it is the law, and otherwise folded."""
    scores, left = found.scores, "y" if found.scale is None else "y/S"
    unit = f" {literal(unit_of(found))}".rstrip()
    lines = [rf"$\Pi$ = {literal(with_estimates(found.exponents, found.law))}"]
    if found.scale is not None:
        lines.append(f"$S$ = {literal(with_estimates(found.scale, found.law))}")
    if found.trend in _TRENDS:
        values = ", ".join(f"${name}$ = {short(value, 4)}" for name, value in found.coefficients.items())
        lines.append(f"""The trend is ${left} = {_TRENDS[found.trend]}$, where
        {values}. Values with a dimension enter in SI units. Among the inputs, percentages enter as fractions
        and angles in radians.""")
    else:
        lines.append("No explicit trend does as well as a free curve, which has no formula.")
    r2, rmse = scores["r2"], scores["rmse"].map(short)
    lines.append(f"""On the target itself $R^2$ is {r2.fitted:.4f}, or {r2.simple:.4f} with simple fractions,
    and {r2.held_out:.3f} on rows left out. There the root mean square error is {rmse.held_out}{unit}, against
    {rmse.held_out_mean}{unit} for predicting the mean.""")
    lines = [" ".join(line.split()) for line in lines]
    trends = pd.DataFrame(
        {
            "Trend": found.trends["trend"],
            "Scatter": found.trends["scatter"],
            "R²": found.trends["r2"].map("{:.4f}".format),
            "RMS error": found.trends["rmse"].where(found.trends["r2"] < 1 - 1e-10, 0).map(short),
            "BIC above the first": found.trends["excess_bic"].round(1),
        }
    )
    if found.law.is_best_single_number:
        say("\n\n".join(lines))
        folded("Every trend that was tried", trends)
    else:
        say("The best single number is not the answer above. It is given for comparison only.")
        folded("The best single number, and every trend that was tried", *lines, trends)


def show_reading(found: Discovery, reading: Reading) -> None:
    used = reading.table.loc[found.rows.index, [found.target, *found.inputs]]
    summary = {
        "unit": reading.columns.set_index("name")["unit"][used.columns],
        "least": used.min().map(short),
        "greatest": used.max().map(short),
        "distinct values": used.nunique(),
    }
    say(f"{literal(reading.name)}: {count(len(reading.table), 'row')} read, {len(used):,} used.")
    show_table(pd.DataFrame(summary).rename_axis("column"))
    if said := remarks(found, reading):
        say(bullets(map(literal, said)))


class DiscoveryReport(Report):
    """The report that your_data/discover.ipynb shows."""

    def __init__(self, reading: Reading, found: Discovery, *, group: str = "") -> None:
        self._reading, self._found, self._group = reading, found, group

    def save(self, path: str | Path) -> None:
        """Write results.json."""
        results.save(path, self._reading, **record(self._found, self._reading, self._group))

    def _sections(self) -> dict[str, Callable[..., object]]:
        found = self._found
        return {
            "answer": lambda: show_answer(found),
            "law chart": lambda: charts.show_law(found),
            "ladder chart": lambda: charts.show_ladder(found),
            "ladder": lambda: show_ladder(found, self._group),
            "exponents": lambda: show_exponents(found),
            "formula": lambda: show_single(found),
            "reading": lambda: show_reading(found, self._reading),
        }
