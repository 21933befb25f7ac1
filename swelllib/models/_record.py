"""The one record per model, which drives listing, prediction and calibration."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from swelllib._vocabulary import QUANTITIES, InputError, concerning
from swelllib.models._soils import Codes, Soils, find_soils
from swelllib.regression import LOG10, Array, Curve, Fit, Mask, Scale, Terms, cross_validate, floats, regress

Refit: TypeAlias = Callable[[Mask | Codes, Mask | Codes], Array]
"""Calibrates on the first rows and predicts the second, without the checks and notes of `Model.predict`."""

LOADS = ("vertical_stress", "confining_pressure")
_PLASTICITY = ["liquid_limit", "plasticity_index", "clay_fraction", "montmorillonite_content"]
_PLASTICITY += ["cation_exchange_capacity", "specific_surface", "linear_shrinkage", "free_swell_ratio"]
_UNMET = "a {} that the calibration has not met, so the interval is wider"


@dataclass(frozen=True)
class Form:
    """How a model is refitted: `terms` takes the model's inputs by name; the rest is passed to `regress`.

    `intervals(fit, level)` restates the fit in the paper's own parameters.
    """

    terms: Callable[..., Terms]
    scale: Scale | None = None
    curve: Curve | None = None
    intervals: Callable[[Fit, float], pd.DataFrame] = lambda fit, level: fit.intervals(level)
    written: str = ""
    """In place of `Model.written`, where a refit has other terms or parameters than the published form."""


@dataclass(frozen=True, eq=False)
class Model:
    """A published equation, or a calibration of it, with all that is needed to use it safely.

    Tables hold quantities by name in standard units, as `swelllib.load` gives them.
    """

    id: str
    source: str
    target: str
    equation: Callable[..., Array]
    """Its required arguments are the model's inputs. It returns NaN only where `no_answer` applies."""
    coefficients: Mapping[str, float]
    """As published."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The calibrated range of inputs, and of other quantities that describe the soils; empty when unknown."""
    form: Form | None = None
    """None for a model that cannot be refitted, and is corrected instead."""
    positive: tuple[str, ...] = ()
    """Inputs that must be above zero."""
    refuses: Callable[..., Mapping[str, ArrayLike]] | None = None
    """From the inputs to {reason: rows}, for any other rows that the equation must not be given."""
    no_answer: str = "the equation has no finite answer"
    caveat: str = ""
    """A short warning, such as units that are our reading, to go with every prediction. A refit drops it."""
    half_width: float | None = None
    """Half the 90 % interval that follows from the source's own statistics, in the target's unit."""
    fit: Fit | None = None
    """Set by `calibrate` and `correct`."""
    corrected: bool = False
    group_error: tuple[float, int] | None = None
    """The RMSE on groups left out, on the fitted scale, and their number. It widens the intervals."""
    optional: tuple[str, ...] = ()
    """Further arguments of `equation`, given wherever a table has the column. A gap arrives as NaN."""
    source_tables: tuple[str, ...] = ()
    """The shipped tables that its source fitted it to or chose for it. A score on those tests flatters it."""
    format_1: "Model | None" = field(default=None, repr=False)
    """The record that results of format 1 were fitted with, if its equation or inputs have changed."""
    soils: Soils | None = field(default=None, repr=False)
    """The soils of a calibration. Only for other soils are its intervals widened."""
    doubts: Callable[..., Mapping[str, Mask]] | None = None
    """From the inputs to {remark: rows}, for answers that are given but should not be trusted."""
    written: str = ""
    """The equation as lines of `name = expression`, in standard units and with `{name}` for a coefficient.
    The last line gives the target. It may use ^, ln, log10, exp, sqrt, abs, sign and min."""
    unlearnt: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The range among a calibration's tests of what bears on swelling but has no fitted effect."""
    gives_impossible: bool = False
    """Results of formats 1 and 2 keep even a prediction that no soil can have. Its note then says so."""

    @property
    def inputs(self) -> tuple[str, ...]:
        """The quantities that a table must have."""
        return tuple(name for name, p in signature(self.equation).parameters.items() if p.default is p.empty)

    def missing(self, table: pd.DataFrame) -> list[str]:
        """The inputs for which `table` has no column."""
        return [name for name in self.inputs if name not in table]

    def predict(self, table: pd.DataFrame, level: float = 0.9) -> pd.DataFrame:
        """One row per row of `table`: `predicted`, `lower`, `upper` and `note`.

        A row with no answer, or with one that no soil can have, is empty and its note says why. The note
        also names what lies outside the calibrated range. A published model has bounds only if its source
        gives them, and only at 90 %.
        """
        refused = self._refusals(table)
        given = ~any_of(refused.values(), len(table))
        result = np.full((len(table), 3), np.nan)
        if given.any():
            with np.errstate(all="ignore"):
                result[given] = self._estimate(table[given], level)
        finite, impossible = np.isfinite(result[:, 0]), QUANTITIES[self.target].excludes(result[:, 0])
        answered = finite & (~impossible | self.gives_impossible)
        result[~answered] = np.nan
        remarks = refused | {self.no_answer: given & ~finite}
        remarks[f"no soil has such a {self.target} as the model gives"] = finite & impossible
        for name, rows in self.outside(table).items():
            low, high = self.ranges[name]
            span = f"{low:.4g} to {high:.4g} {QUANTITIES[name].unit if name in QUANTITIES else ''}".strip()
            remarks[f"{name} is outside the calibrated range ({span})"] = rows.to_numpy() & given
        remarks |= {text: rows & answered for text, rows in self._remarks(table).items()}
        for name, rows in self._unvouched(table).items():
            result[rows, 1:] = np.nan
            remarks[f"no interval, since the tests do not show the effect of such a {name}"] = rows & answered
        if self.caveat:
            remarks[self.caveat] = answered
        prediction = pd.DataFrame(result, table.index, ["predicted", "lower", "upper"])
        return prediction.assign(note=_notes(remarks, len(table)))

    def outside(self, table: pd.DataFrame) -> pd.DataFrame:
        """For each quantity of `ranges` that `table` has, which rows lie outside the calibrated range."""
        beyond = {
            # The slack keeps a value that was converted from another unit from falling off an end.
            name: (table[name] < low - 1e-9 * abs(low)) | (table[name] > high + 1e-9 * abs(high))
            for name, (low, high) in self.ranges.items()
            if name in table
        }
        return pd.DataFrame(beyond, table.index)

    def new_soil(self, table: pd.DataFrame) -> Mask:
        """The rows of a soil that the calibration has not met; all of them, if it knows no soils apart."""
        return self.soils.new(table) if self.soils else np.ones(len(table), bool)

    def usable(self, table: pd.DataFrame, *, corrected: bool = False) -> Mask:
        """The rows that `calibrate` (or `correct`) uses: a measured target, and inputs the model can take."""
        form, measured = form_of(self, corrected), self._measured(table)
        rows = ~any_of(self._refusals(table).values(), len(table))
        with np.errstate(all="ignore"):
            rows &= np.isfinite(form.scale.forward(measured) if form.scale else measured)
            if rows.any():
                rows[rows] = np.isfinite(self._terms(form, table[rows]).to_numpy()).all(axis=1)
        return rows

    def terms(self, table: pd.DataFrame) -> pd.DataFrame:
        """What the regression behind `fit` is given for each row, such as the logarithms of the inputs."""
        return self._terms(form_of(self, self.corrected), table)

    def calibrate(self, table: pd.DataFrame) -> "Model":
        """This model with every coefficient refitted on the usable rows; `correct` if it has no `form`."""
        return self._fitted(table, corrected=self.form is None)

    def correct(self, table: pd.DataFrame) -> "Model":
        """This model with a straight line fitted from its published predictions to the measurements.

        Two coefficients only, so it works on few tests and on one soil. Pressures are fitted as logarithms.
        """
        return self._fitted(table, corrected=True)

    def cross_validate(self, table: pd.DataFrame, by: str | None = None) -> pd.Series:
        """Each usable row's prediction from a fit without it, or without its label in the column `by`.

        A corrected model is corrected in each fold, and any other is calibrated.
        """
        if by is not None and by not in table:
            raise InputError(f"There is no column '{by}' to group by.")
        used = table[replace(self, fit=None).usable(table, corrected=self.corrected)]
        refit = self._refit(used, find_soils(used, by)[1])
        return pd.Series(cross_validate(refit, len(used), None if by is None else used[by]), used.index)

    def parameters(self, level: float = 0.95) -> pd.DataFrame:
        """Each coefficient's `estimate`, with `lower` and `upper` confidence bounds once calibrated."""
        if self.fit is None:
            return pd.DataFrame({"estimate": dict(self.coefficients), "lower": np.nan, "upper": np.nan})
        return form_of(self, self.corrected).intervals(self.fit, level)

    def formula(self) -> str:
        """The equation with its present coefficients, ready to copy. Each quantity is in its standard unit.

        >>> from swelllib.models import get
        >>> print(get("cantillo2017").formula())
        swelling_pressure = exp(7.77 - 0.12 * water_content + 0.0054 * plasticity_index)
        """
        if not self.written:
            raise InputError(f"{self.id} has no equation that can be written out.")
        fitted, target = dict(self.parameters()["estimate"]), self.target
        if self.fit and not self.corrected:
            return _filled(form_of(self, False).written or self.written, fitted)
        published = _filled(self.written, self.coefficients)
        if not self.fit:
            return published
        line = "10^({intercept} + {slope} * log10(published))"
        line = line if self.fit.scale else "{intercept} + {slope} * published"
        return f"{published.replace(f'{target} =', 'published =')}\n{target} = {_filled(line, fitted)}"

    def _fitted(self, table: pd.DataFrame, corrected: bool) -> "Model":
        form, used = form_of(self, corrected), table[self.usable(table, corrected=corrected)]
        if used.empty:
            raise InputError(f"Too few rows: none has a usable {self.target} and every input of {self.id}.")
        # The fit knows a term by its symbol only; the user knows the columns.
        fixed = [name for name in self.inputs if len(used) > 1 and used[name].nunique() == 1]
        with concerning(f"Every test has the same {', '.join(fixed)}. " if fixed else ""):
            fit = regress(self._terms(form, used), used[self.target], curve=form.curve, scale=form.scale)
        ranges = _ranges(used, [*self.inputs, *self.optional, *self.ranges])
        unlearnt = unlearnt_ranges(used, self.target, learnt=() if corrected else self.inputs)
        fitted = replace(self, fit=fit, ranges=ranges, corrected=corrected, unlearnt=unlearnt)
        return replace(fitted, caveat=self.caveat if corrected else "", group_error=None, soils=None)

    def _refit(self, used: pd.DataFrame, codes: pd.DataFrame) -> Refit:
        form, measured = form_of(self, self.corrected), self._measured(used)
        terms = arrays(self.terms(used))

        def refit(known: Mask | Codes, new: Mask | Codes) -> Array:
            fit = regress(rows_from(terms, known), measured[known], curve=form.curve, scale=form.scale)
            with np.errstate(all="ignore"):
                return fit.predict(rows_from(terms, new))

        return refit

    def _unvouched(self, table: pd.DataFrame) -> dict[str, Mask]:
        """The rows that lie further outside a range of `unlearnt` than it is wide, and by a tenth or more."""
        found = {}
        for name, (low, high) in self.unlearnt.items():
            if name in table:
                factor, values = max(high / low if low else np.inf, 1.1), table[name].to_numpy(float)
                found[name] = (values < low / factor) | (values > (high * factor if high else 0))
        return found

    def _estimate(self, table: pd.DataFrame, level: float) -> Array:
        if self.fit is None:
            centre = np.broadcast_to(self.equation(**self._arguments(table)), len(table))
            margin = self.half_width if self.half_width and level == 0.9 else np.nan
            return possible_bounds(np.column_stack([centre, centre - margin, centre + margin]), self.target)
        result = interval(self.fit, self.terms(table), self.group_error, self.new_soil(table), level)
        return possible_bounds(result, self.target)

    def _remarks(self, table: pd.DataFrame) -> dict[str, Mask]:
        """Anything more that a prediction's note should say, with the rows."""
        doubts = dict(self.doubts(**self._arguments(table))) if self.doubts else {}
        return doubts | ({_UNMET.format(self.soils.unit): self.new_soil(table)} if self.soils else {})

    def _measured(self, table: pd.DataFrame) -> Array:
        if self.target not in table:
            raise InputError(f"Calibrating {self.id} needs a column of measured {self.target}.")
        return table[self.target].to_numpy(float)

    def _terms(self, form: Form, table: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(form.terms(**self._arguments(table)))

    def _arguments(self, table: pd.DataFrame) -> dict[str, Any]:
        if missing := self.missing(table):
            raise InputError(f"{self.id} needs a column for {', '.join(missing)}.")
        return numeric(table, [*self.inputs, *(name for name in self.optional if name in table)])

    def _gaps(self, inputs: Mapping[str, Array], rows: int) -> dict[str, Mask]:
        return {f"{name} is missing": np.isnan(inputs[name]) for name in self.inputs}

    def _refusals(self, table: pd.DataFrame) -> dict[str, Mask]:
        inputs = self._arguments(table)
        refused = self._gaps(inputs, len(table))
        for name, values in inputs.items():
            if name in self.positive:
                refused[f"{name} must be above zero"] = values <= 0
            elif name in QUANTITIES and QUANTITIES[name].low >= 0:
                refused[f"{name} cannot be negative"] = values < 0
        if self.refuses:
            with np.errstate(all="ignore"):
                refused |= {reason: np.asarray(rows, bool) for reason, rows in self.refuses(**inputs).items()}
        return refused


def form_of(model: Model, corrected: bool) -> Form:
    """What is fitted to refit `model`, or to correct it."""
    if model.form and not corrected:
        return model.form
    if QUANTITIES[model.target].unit == "kPa":
        return Form(lambda **inputs: {"slope": np.log10(model.equation(**inputs))}, LOG10)
    return Form(lambda **inputs: {"slope": model.equation(**inputs)})


def refit_of(model: Model, used: pd.DataFrame) -> Refit:
    """For tests that a calibration has used, with the soils that it found among them."""
    return model._refit(used, model.soils.codes(used) if model.soils else pd.DataFrame())


def numeric(table: pd.DataFrame, names: Iterable[str]) -> dict[str, Array]:
    """These columns as floats. What is absent or infinite is a gap."""
    columns = {name: floats(name, table.get(name, np.full(len(table), np.nan))) for name in names}
    return {name: np.where(np.isfinite(values), values, np.nan) for name, values in columns.items()}


def arrays(table: pd.DataFrame) -> dict[str, np.ndarray]:
    """The columns of `table`, which is itself slow to cut in every fold."""
    return {name: table[name].to_numpy() for name in table}


def rows_from(columns: Mapping[str, np.ndarray], rows: Mask | Codes | slice) -> dict[str, np.ndarray]:
    """Some rows of `arrays`."""
    return {name: values[rows] for name, values in columns.items()}


def interval(fit: Fit, terms: Terms, group_error: tuple[float, int] | None, new: Mask, level: float) -> Array:
    """Columns of the prediction and its bounds, widened to `group_error` in the `new` rows."""
    result = np.column_stack([fit.predict(terms), *fit.prediction_interval(terms, level)])
    if group_error and new.any():
        # Tests on one soil share their error, so a new soil is known only as well as the soils allow.
        error, groups = group_error
        count = groups - 1 + len(fit.coefficients)
        across = replace(fit, residual_sd=error, covariance=0 * fit.covariance, rows=count)
        lower, upper = across.prediction_interval(terms, level)
        result[new, 1], result[new, 2] = np.fmin(result[:, 1], lower)[new], np.fmax(result[:, 2], upper)[new]
    return result


def possible_bounds(result: Array, target: str) -> Array:
    """`result` with no bound below what can exist, such as a negative pressure."""
    return np.column_stack([result[:, 0], np.maximum(result[:, 1:], QUANTITIES[target].low)])


def unlearnt_ranges(
    tests: pd.DataFrame, target: str, learnt: Collection[str]
) -> dict[str, tuple[float, float]]:
    """`Model.unlearnt`, for a calibration that has fitted the effect of the quantities `learnt`."""
    loads = LOADS if target != "swelling_pressure" else ()
    return _ranges(tests, [name for name in (*_PLASTICITY, *loads) if name not in learnt])


def _ranges(tests: pd.DataFrame, names: Iterable[str]) -> dict[str, tuple[float, float]]:
    known = [name for name in names if name in tests and tests[name].notna().any()]
    return {name: (float(tests[name].min()), float(tests[name].max())) for name in known}


def plane(coefficients: Mapping[str, float], terms: Mapping[str, Array]) -> Array:
    """The `intercept`, plus each term times the coefficient of its name."""
    return np.asarray(coefficients["intercept"] + sum(coefficients[name] * terms[name] for name in terms))


def logarithm_in(unit: float) -> Scale:
    """log10 of a target in a source's own `unit`, so that refitted coefficients compare with printed ones."""
    return Scale(lambda values: np.log10(values / unit), lambda logs: unit * 10.0**logs)


def written_plane(coefficients: Iterable[str], **terms: str) -> str:
    """A plane for `Model.written`. A coefficient multiplies the quantity of its name, or its `terms`."""
    products = [f"{{{name}}} * {terms.get(name, name)}" for name in coefficients if name != "intercept"]
    return " + ".join(["{intercept}", *products])


def positive(name: str, values: ArrayLike) -> Array:
    """`values` as floats, for an equation that divides by them or takes their logarithm."""
    array = np.asarray(values, float)
    if (array <= 0).any():
        raise InputError(f"{name} must be above zero; got {array[array <= 0].flat[0]:g}.")
    return array


def not_negative(name: str, values: ArrayLike) -> Array:
    """Likewise, for a quantity that may be zero."""
    array = np.asarray(values, float)
    if (array < 0).any():
        raise InputError(f"{name} cannot be negative; got {array[array < 0].flat[0]:g}.")
    return array


def _filled(written: str, coefficients: Mapping[str, float]) -> str:
    # Seven digits, since the terms of a fit on few tests can be large and nearly cancel.
    text = written.format(**{name: f"{value:.7g}" for name, value in coefficients.items()})
    return text.replace("+ -", "- ")


def any_of(masks: Iterable[Mask], rows: int) -> Mask:
    """The rows that are in any of the `masks`, of which there may be none."""
    return np.logical_or.reduce([np.zeros(rows, bool), *masks])


def _notes(remarks: Mapping[str, Mask], rows: int) -> list[str]:
    notes = np.full(rows, "", object)
    for text, applies in remarks.items():
        notes[applies] += f"; {text}"
    return [note[2:] for note in notes]
