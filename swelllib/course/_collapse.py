"""The measurements that the lessons use, and a list of variables tried on them."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from math import inf
from typing import TYPE_CHECKING, Any

import swelllib
from swelllib._vocabulary import DATA, InputError, listed, read_unit, require_choice
from swelllib.pi import analyse

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def table(name: str) -> "pd.DataFrame":
    """The course's table "blast", "orbits", "pipes" or "yacht", with each unit in its column's header."""
    import pandas as pd

    files = {path.stem: path for path in sorted((DATA / "course").glob("*.csv"))}
    require_choice("table", name, files)
    return pd.read_csv(files[name], encoding="utf-8")


class Collapse:
    """How nearly `tests` follow one law in the dimensionless `groups` of the variables in `units`.

    The first variable is the target, and all values are positive. The law is a quadratic in the groups'
    logarithms, and each test is predicted by a fit to the others. `scatter` is the root mean square error of
    the target's logarithm, given as a percentage of the target. It is infinite if that can enter no group.
    """

    def __init__(self, tests: Mapping[str, Any], units: Mapping[str, str]) -> None:
        import numpy as np

        analysis, self._target = analyse(units), next(iter(units))
        self.groups, self.unused, self.scatter = analysis.groups, analysis.unused, inf
        sizes = {name: read_unit(units[name], name).to_si(np.asarray(tests[name], float)) for name in units}
        if bad := [name for name in sizes if not np.all(sizes[name] > 0)]:
            raise InputError(f"Every value of {listed(bad)} must be above zero, to have a logarithm.")
        if self._target in self.unused:
            return
        one = np.ones(len(sizes[self._target]))
        self._logs = [one * sum(float(p) * np.log(sizes[name]) for name, p in g.items()) for g in self.groups]
        first, *others = (logs - logs.mean() for logs in self._logs)
        terms = np.column_stack([a * b for a, b in combinations_with_replacement([one, *others], 2)])
        rest = ~np.eye(len(one), dtype=bool)
        fits = [np.linalg.lstsq(terms[seen], first[seen], rcond=1e-9)[0] for seen in rest]
        self._errors = (terms * fits).sum(axis=1) - first
        self.scatter = float(100 * np.expm1(np.sqrt(np.mean(self._errors**2))))

    def figure(self) -> "Figure":
        """The target's group against the others, beside the error of each test."""
        import numpy as np

        from swelllib import plots

        if self._target in self.unused:
            figure, axes = plots.panels(size=(9, 0.5))
            axes.set_title(f"{self._target} can enter no group, so there is no law to draw.")
            axes.axis("off")
            return figure
        figure, (groups, errors) = plots.panels(2, size=(9, 3.9))
        (y, ylabel), *others = zip(np.exp(self._logs), [f"${g.latex}$" for g in self.groups], strict=True)
        others.sort(key=lambda other: other[0].min() / other[0].max())  # the widest range first
        numbers = np.arange(len(y)) + 1
        x, xlabel = others[0] if others else (numbers, "Test")
        dots = groups.scatter(x, y, c=np.log10(others[1][0]) if others[1:] else None)
        if others[1:]:
            figure.colorbar(dots).set_label(rf"$\log_{{10}}$ {others[1][1]}", size=13)
        xscale, yscale = ("log" if values.max() > 50 * values.min() else "linear" for values in (x, y))
        groups.set(xscale=xscale, yscale=yscale, title="The groups" if others else "The only group")
        groups.set_ylim(y.min() / 1.2, y.max() * 1.2)  # so that a constant looks level
        groups.set_xlabel(xlabel, size=13 if others else None)
        groups.set_ylabel(ylabel, size=13)
        errors.scatter(numbers, np.exp(-self._errors), color="C1")
        errors.axhline(1, color="0.25", linewidth=1)
        reach = max(1.25, np.exp(1.1 * np.abs(self._errors).max()))
        errors.set(xlabel="Test", ylabel="Measured / predicted", ylim=(1 / reach, reach))
        errors.set(yscale="log" if reach > 7 else "linear", title=f"The scatter is {_percent(self.scatter)}")
        return figure


def _percent(scatter: float) -> str:
    return f"{scatter:.1f} %" if scatter < 20 else f"{scatter:.0f} %" if scatter < 1000 else "over 1,000 %"


def tried(names: Sequence[str], key: Mapping[str, Any]) -> Collapse:
    """The tests of an exercise, with its target and the variables in `names`."""
    rows = table(key["table"]) if "table" in key else swelllib.load(key["data"])
    rows = rows.rename(columns=lambda header: header.partition(" [")[0])
    rows = rows.query(key["rows"]) if "rows" in key else rows
    target = next(iter(key["variables"]))
    chosen = {name: about for name, about in key["variables"].items() if name in (target, *names)}
    values = {name: rows.eval(about["value"]) for name, about in chosen.items()}
    return Collapse(values, {name: about["unit"] for name, about in chosen.items()})


def effects(names: Sequence[str], key: Mapping[str, Any]) -> str | None:
    """What the first missing variable and each needless one do to the tests. None for a right list."""
    target, *offered = variables = key["variables"]
    if unknown := [name for name in names if name not in variables]:
        raise InputError(f"{unknown[0]!r} is not in the table. Choose the inputs from {listed(offered)}.")
    right = min(key["answers"], key=lambda answer: len({*answer} ^ {*names}))
    missing = [name for name in right if name not in names]
    needless = [name for name in offered if name in names and name not in right]
    best, said = tried(right, key).scatter, []
    for name in missing[:1]:
        without = tried([other for other in right if other != name], key).scatter
        effect = f"the scatter of a right list rises from {_percent(best)} to {_percent(without)}"
        effect = effect if without < inf else f"{target} can enter no group"
        said.append(f"You need {name}: without it, {effect}. {variables[name]['why']}")
        if needless and tried(names, key).scatter < min(without, 3 * best):
            said.append(f"Your scatter is low only because {name} varies too little here to show the gap.")
    if missing[1:]:
        said.append("Something else is missing too.")
    for name in needless:
        added = tried([*right, name], key)
        scatters = f"the scatter is {_percent(best)} without it, and {_percent(added.scatter)} with it"
        effect = "can enter no group" if name in added.unused else f"brings one more group, and {scatters}"
        said.append(f"You do not need {name}: added to a right list, it {effect}. {variables[name]['why']}")
    return "\n".join(said) or None
