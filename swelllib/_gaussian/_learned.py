"""The Gaussian process as a `Model`, so that whatever takes an equation takes it too."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from swelllib._gaussian._algebra import squared_distances
from swelllib._gaussian._fitting import NO_INPUT, Search, taught, untaught
from swelllib._gaussian._inputs import INPUTS, chosen, varies
from swelllib._gaussian._process import MOST_FOR_SETTINGS, Process, Rows
from swelllib._vocabulary import QUANTITIES, InputError
from swelllib.models import (
    Codes,
    Model,
    Refit,
    Soils,
    any_of,
    arrays,
    find_soils,
    numeric,
    rows_from,
    unlearnt_ranges,
)
from swelllib.regression import Array, Fit, Mask, Scale, Terms, t_value, term_matrix

FAR = "far from every test"
UNTAUGHT = (
    "a Gaussian process has no published coefficients: it learns from your tests. "
    "Run `swelllib rerun` on them, and give its results.json as --fit"
)
_FEWEST_TESTS = 4
_LEAST_FAR = 1.0  # standard deviations of the inputs


@dataclass(frozen=True, eq=False)
class ProcessFit(Fit):
    """A `Fit` whose coefficients are the settings of a process. Its terms are inputs, then label codes."""

    process: Process = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, process: Process, rows: int, covariance: Array) -> "ProcessFit":
        return cls(
            (*process.names, *(f"{kind} code" for kind in process.kinds)),
            dict(process.settings),
            covariance,
            process.settings["scatter"],
            rows,
            scale=Scale(process.target_axis.forward, process.restored),
            process=process,
        )

    @property
    def degrees_of_freedom(self) -> int:
        """Those of the interval for a soil that it has met."""
        return self.process.widening[0][1]

    def predict(self, terms: Terms) -> Array:
        return self.process.median(self.specimens(terms))

    def prediction_interval(self, terms: Terms, level: float = 0.9) -> tuple[Array, Array]:
        rows = self.specimens(terms)
        _, lower, upper = self.process.interval(rows, np.asarray((rows.labels < 0).any(axis=1)), level).T
        return lower, upper

    def gradient(self, terms: Terms) -> Array:
        process, rows = self.process, self.specimens(terms)
        centre, slopes = process.joint(rows)[0], []
        for name, value in process.settings.items():
            nudged = replace(process, settings={**process.settings, name: value * (1 + 1e-5)})
            slopes.append((nudged.joint(rows)[0] - centre) / (value * 1e-5))
        return np.column_stack(slopes)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        estimate = pd.Series(self.coefficients)
        factor = np.exp(t_value(np.inf, level) * np.sqrt(np.diag(self.covariance)) / estimate)
        return pd.DataFrame({"estimate": estimate, "lower": estimate / factor, "upper": estimate * factor})

    def specimens(self, terms: Terms) -> Rows:
        """`terms` as the process takes them. With no codes, the soil is a new one."""
        process, count = self.process, len(self.process.names)
        given = term_matrix(dict.fromkeys(self.terms[count:], -1) | dict(terms), self.terms)
        rows = Rows(given[:, :count], given[:, count:].astype(np.intp))
        return rows.completed(process.tests, process.names, process.kinds)


@dataclass(frozen=True, eq=False)
class LearnedModel(Model):
    """A Gaussian process on whatever was measured. It has no published form, so it must be calibrated."""

    fit: ProcessFit | None = None
    use: tuple[str, ...] = ()
    """Further numeric columns to learn from."""

    @property
    def inputs(self) -> tuple[str, ...]:
        """What it learnt from. A row may lack some of them, and then gets a wider interval."""
        return self.fit.process.names if self.fit else ()

    def missing(self, table: pd.DataFrame) -> list[str]:
        """Its inputs, if `table` has none of them; otherwise only the user's own columns that it lacks.

        A typical value can stand in for a soil's property, but not for something like a dose of lime.
        """
        absent = [name for name in self.inputs if name not in table]
        return absent if len(absent) == len(self.inputs) else [name for name in absent if name not in INPUTS]

    def usable(self, table: pd.DataFrame, *, corrected: bool = False) -> Mask:
        """The rows with a measured target and at least one input."""
        measured = self._measured(table)
        possible = np.isfinite(measured) & ~QUANTITIES[self.target].excludes(measured)
        return possible & ~any_of(self._refusals(table).values(), len(table))

    def terms(self, table: pd.DataFrame) -> pd.DataFrame:
        """The inputs as they are, and the number of each row's soil and site."""
        codes = self.soils.codes(table).add_suffix(" code").reset_index(drop=True) if self.soils else None
        return pd.concat([pd.DataFrame(self._arguments(table)), codes], axis="columns")

    def candidates(self, table: pd.DataFrame) -> dict[str, Array]:
        """The columns of `table` that it may learn from."""
        names = dict.fromkeys([*(name for name in INPUTS if name in table), *self.use])
        return numeric(table, [name for name in names if name != self.target])

    def learn(
        self, columns: Mapping[str, Array], measured: Array, labels: Mapping[str, Codes], unit: str = ""
    ) -> tuple[Process, Codes]:
        """A process on `candidates`, and the rows that it holds. `unit` is the label of a new soil."""
        process, held = untaught(self.target, columns, measured, labels, self.use)
        return taught(self.prepared(process), labels[unit][held] if unit else None), held

    def prepared(self, process: Process) -> Process:
        """Only the studies of release 1.1 override this, to get that release's process (see `_released`)."""
        return process

    def fitted(self, used: pd.DataFrame, soils: Soils | None, codes: pd.DataFrame) -> "LearnedModel":
        """`calibrate`, on usable rows whose soils have been found."""
        if len(used) < _FEWEST_TESTS:
            raise InputError(f"Too few rows: the process needs {_FEWEST_TESTS} tests, not {len(used)}.")
        columns, measured = self.candidates(used), self._measured(used)
        process = self.learn(columns, measured, arrays(codes), soils.unit if soils else "")[0]
        # A fold may meet either of these by chance, and can still predict. A calibration would be no use.
        if not any(map(varies, process.tests.inputs.T)):
            raise InputError(NO_INPUT)
        if np.ptp(measured) == 0:
            raise InputError("The target is constant, so there is nothing to explain.")
        # A quantity that never varied may be no input, but the calibration holds at that value only.
        known = [*process.names, *(n for n, values in columns.items() if np.ptp(values) == 0)]
        ranges = {name: (float(np.nanmin(columns[name])), float(np.nanmax(columns[name]))) for name in known}
        settings = np.array(list(process.settings.values()))
        covariance = Search(process).doubt(np.log(settings)) * np.outer(settings, settings)
        fit = ProcessFit.of(process, len(used), covariance)
        unlearnt = unlearnt_ranges(used, self.target, process.names)
        return self.holding(fit, ranges=ranges, soils=soils, caveat="", unlearnt=unlearnt)

    def holding(self, fit: ProcessFit, **fields: Any) -> "LearnedModel":
        """This model with `fit` as its calibration."""
        return replace(self, fit=fit, equation=partial(_median, fit), **fields)

    def _fitted(self, table: pd.DataFrame, corrected: bool) -> "LearnedModel":
        """There is no published prediction to correct, so `correct` calibrates too."""
        used = table[replace(self, fit=None).usable(table)]
        return self.fitted(used, *find_soils(used))

    def _refit(self, used: pd.DataFrame, codes: pd.DataFrame) -> Refit:
        columns, labels, measured = self.candidates(used), arrays(codes), self._measured(used)

        def refit(known: Mask | Codes, new: Mask | Codes) -> Array:
            process = self.learn(rows_from(columns, known), measured[known], rows_from(labels, known))[0]
            return process.median(process.specimens(columns, labels).take(new))

        return refit

    def _arguments(self, table: pd.DataFrame) -> dict[str, Any]:
        if self.fit:
            return super()._arguments(table)
        columns, measured = self.candidates(table), numeric(table, [self.target])[self.target]
        rows = np.isfinite(measured)
        names = chosen(rows_from(columns, rows), measured[rows], self.target, self.use)
        return {name: columns[name] for name in names or columns}

    def _gaps(self, inputs: Mapping[str, Array], rows: int) -> dict[str, Mask]:
        return {"no input is known": ~any_of(map(np.isfinite, inputs.values()), rows)}

    def predict(self, table: pd.DataFrame, level: float = 0.9) -> pd.DataFrame:
        """As `Model.predict`. The note also names gaps, and specimens that are far from every test."""
        if self.fit is None:
            return pd.DataFrame(np.nan, table.index, ["predicted", "lower", "upper"]).assign(note=UNTAUGHT)
        return super().predict(table, level)

    def _estimate(self, table: pd.DataFrame, level: float) -> Array:
        assert self.fit
        return self.fit.process.interval(self.fit.specimens(self.terms(table)), self.new_soil(table), level)

    def _remarks(self, table: pd.DataFrame) -> dict[str, Mask]:
        assert self.fit
        rows, remarks = self.fit.specimens(self.terms(table)), {}
        patterns, numbers = np.unique(np.isnan(rows.inputs), axis=0, return_inverse=True)
        for number, gaps in enumerate(patterns):
            if lacking := ", ".join(np.array(self.inputs)[gaps]):
                text = f"a typical value stands in for {lacking}, so the interval is wider"
                remarks[text] = numbers == number
        return remarks | {FAR: _far(self.fit.process, rows)} | super()._remarks(table)


def _far(process: Process, rows: Rows) -> Mask:
    """Half as far again from the nearest test as 19 in 20 of the tests are from their nearest neighbour."""
    tests, places, known = process.place(process.tests), process.place(rows), np.isfinite(rows.inputs)
    apart = squared_distances(tests[:MOST_FOR_SETTINGS], tests)
    np.fill_diagonal(apart, np.inf)
    limit = max(1.5 * np.sqrt(np.quantile(apart.min(axis=1), 0.95)), _LEAST_FAR)
    nearest = np.empty(len(places))
    for start in range(0, len(places), 1000):
        block = slice(start, start + 1000)
        squares = known[block] @ tests.T**2 - 2 * places[block] @ tests.T  # a gap is at no distance
        nearest[block] = squares.min(axis=1) + (places[block] ** 2).sum(axis=1)
    return nearest > limit**2


def _median(fit: ProcessFit, **inputs: Any) -> Array:
    """The prediction for a new soil."""
    given = np.broadcast_arrays(*(inputs.get(name, np.nan) for name in fit.process.names))
    return fit.predict(dict(zip(fit.process.names, map(np.ravel, given), strict=True))).reshape(
        given[0].shape
    )


def _uncalibrated(model_id: str, **inputs: Any) -> NoReturn:
    raise InputError(f"{model_id}: {UNTAUGHT}.")


LEARNED = tuple(
    LearnedModel(name, "a Gaussian process on your own tests", target, partial(_uncalibrated, name), {})
    for name, target in (
        ("gp_strain", "swelling_strain"),
        ("gp_volumetric", "volumetric_strain"),
        ("gp_pressure", "swelling_pressure"),
    )
)
