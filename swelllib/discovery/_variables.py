"""Which columns and rows of a table take part in a discovery, and their values in SI units."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from swelllib._vocabulary import QUANTITIES, InputError, Unit, concerning, read_unit, rows_of
from swelllib.discovery._curve import Fit
from swelllib.pi import Dimension
from swelllib.reading import Reading, column_named, converter, fold, meanings, option
from swelllib.regression import Array

_DECADES = 20  # a greatest size so many times the lower quartile would crowd most rows together
_LONGEST_SYMBOL = 3
_FEWEST_TESTS = 5  # distinct ones, without which none can be spared
_NAMED_NUMBERS = {"Re", "Pr", "Nu", "Ra", "Gr", "Pe", "Fr", "Ma", "We", "Bi", "Fo", "Sc", "Sh", "Eu", "Kn"}
_SOIL_STRESSES = {"kg/cm2", "ksc", "t/m2", "ton/m2", "t/ft2", "lbs/ft2", "pf", "logkpa"}


@dataclass(frozen=True)
class Axis:
    """What stands in for the logarithm of a pure number that reaches zero or changes sign, such as an angle.

    It is x / `size`, or if `stretched` its asinh, which is a logarithm far from zero and a line through it.
    """

    size: float
    stretched: bool

    @classmethod
    def of(cls, values: Array) -> "Axis":
        sizes = np.abs(values[values != 0]) if values.any() else np.ones(1)
        if sizes.max() > _DECADES * (small := np.quantile(sizes, 0.25)):
            return cls(float(f"{small:.1g}"), stretched=True)
        return cls(1.0 if 0.05 < sizes.max() < 7 else float(f"{sizes.max():.1g}"), stretched=False)

    def forward(self, values: Array) -> Array:
        return np.arcsinh(values / self.size) if self.stretched else values / self.size

    def factor(self, name: str) -> str:
        """What the number stands for in a product of powers."""
        ratio = name if self.size == 1 else f"{name}/{self.size:g}"
        return f"exp(asinh({ratio}))" if self.stretched else f"exp({ratio})"


class _Measure(NamedTuple):
    values: pd.Series
    spelling: str
    unit: Unit


@dataclass(frozen=True, eq=False)
class Variables:
    """`inputs` in SI units, and the `target` in its own `unit`, which is `unit_size` SI units.

    The rows are sorted by their values, so that their order in the file decides nothing. Those with the same
    of the `labels` are left out together. An input is positive unless it has one of the `axes`. `unusable`
    are the rows of the file that take no part.
    """

    inputs: pd.DataFrame
    target: pd.Series
    labels: np.ndarray
    unit: str
    unit_size: float
    dimensions: dict[str, Dimension]
    axes: dict[str, Axis]
    unusable: list[int]
    remarks: list[str]

    @property
    def name(self) -> str:
        return str(self.target.name)

    @cached_property
    def logarithms(self) -> Array:
        ways = [self.axes[name].forward if name in self.axes else np.log for name in self.inputs]
        return np.column_stack([way(x) for way, x in zip(ways, self.inputs.to_numpy(float).T, strict=True)])

    @cached_property
    def middle(self) -> Array:
        return self.logarithms.mean(axis=0)

    @cached_property
    def logs(self) -> Array:
        return self.logarithms - self.middle

    def numbers(self, exponents: Array) -> Array:
        """Each row's value of a product of powers, or of several."""
        return np.exp(self.logarithms @ exponents.T)

    def _lone(self, groups: Array) -> dict[int, str]:
        """By place, the groups that are nothing but an input with an axis."""
        first = {place: self.inputs.columns[group.argmax()] for place, group in enumerate(groups)}
        return {at: name for at, name in first.items() if name in self.axes and np.abs(groups[at]).sum() == 1}

    def groups(self, groups: Array) -> pd.DataFrame:
        """Each row's value of each group, counted from 1. A pure number by itself keeps its own value."""
        values = self.numbers(groups)
        for place, name in self._lone(groups).items():
            values[:, place] = self.inputs[name]
        return pd.DataFrame(values, self.inputs.index, range(1, len(groups) + 1))

    def logarithms_of(self, values: Array, groups: Array) -> Array:
        """The logarithms of such values, or what stands in for them."""
        logarithms, lone = values.copy(), self._lone(groups)
        for place, column in enumerate(logarithms.T):
            column[:] = self.axes[lone[place]].forward(column) if place in lone else np.log(column)
        return logarithms

    def size(self, scale: Array) -> Array:
        """Each row's value of a scale, in the target's unit."""
        return self.numbers(scale) / self.unit_size

    def curve(self, fit: Fit, groups: Array, scale: Array) -> Callable[[Array], Array]:
        """F in target = scale × F(groups), for a fit that can be so written. It takes their logarithms."""
        inputs_by_group = np.linalg.lstsq(self.logs @ groups.T, self.logs)[0]

        def curve(logarithms: Array) -> Array:
            logs = (logarithms - groups @ self.middle) @ inputs_by_group
            return fit.predict(logs) * self.unit_size / np.exp((logs + self.middle) @ scale)

        return curve


def variables_of(reading: Reading, target: str, group: str = "") -> Variables:
    """The usable part of a table that was read with `raw=True`."""
    target, group, remarks = column_named(reading, target), group and column_named(reading, group), []
    for role, name in {"target": target, "group": group or target}.items():
        if name not in reading.table:
            raise InputError(f"The {role} {name!r} is not one of the columns: {', '.join(reading.table)}.")
    if group == target:
        raise InputError(f"{target!r} cannot be both the target and the group.")
    written: dict[str, str] = {}
    unitless = []
    for name, unit in zip(reading.columns["name"], reading.columns["unit"], strict=True):
        if not pd.api.types.is_numeric_dtype(reading.table[name]):
            if name == target:
                raise InputError(f"The target {name!r} does not hold numbers.")
            if unit:
                remarks.append(f"{name!r} takes no part, since it does not hold numbers.")
        elif unit or name == target or _is_pure_number(name, in_soil_table=bool(meanings(target))):
            written[name] = unit
        elif name != group:
            unitless.append(name)
    measures = {name: _measure(reading.table[name], written, remarks) for name in written}
    if unitless:
        remarks.append(
            f"With no unit, these take no part: {', '.join(unitless)}. To use one, give its unit, or - for a "
            f"pure number, as in {column_option(unitless[0], '[-]')}."
        )
    dimensions = {name: Dimension(measure.unit.powers) for name, measure in measures.items()}
    measured = measures.pop(target)
    if not measures:
        raise InputError(f"No column is left to explain {target!r}. {' '.join(remarks)}".strip())
    inputs = pd.DataFrame({name: measure.values * measure.unit.size for name, measure in measures.items()})
    for name in inputs.columns[inputs.max() < 0]:
        inputs[name] *= -1
        remarks.append(f"{name!r} is negative in every row, so its size is used.")
    usable = (inputs > 0) | (inputs.notna() & [not dimensions[name] for name in inputs])
    usable[target] = measured.values.notna()
    for name in usable.columns[~usable.all()]:
        has_logarithm = name != target and dimensions[name]
        fault = "missing, zero or negative, and so has no logarithm" if has_logarithm else "missing"
        hint = "" if name == target else f" To drop the column instead: {column_option(name, 'keep')}."
        lost = rows_of(inputs.index[~usable[name]].tolist())
        remarks.append(f"Left out {lost}, where {name!r} is {fault}.{hint}")
    rows = usable.all(axis="columns")
    table = inputs.assign(**{target: measured.values.astype(float)})[rows]
    table = table.sort_values([*sorted(inputs), target], kind="stable")
    inputs, values = table[list(inputs)], table[target]
    axes = {name: Axis.of(inputs[name].to_numpy()) for name in inputs.columns[inputs.min() <= 0]}
    remarks += [
        f"{name!r} reaches zero or below, so it has no logarithm. It enters as it is, with an angle in "
        f"radians. In a product of powers it stands for {axis.factor(name)}."
        for name, axis in axes.items()
    ]
    labels = _labels(reading.table[group][table.index], remarks) if group else _repeats(inputs)
    size = measured.unit.size if dimensions[target] else 1.0
    unusable = rows.index[~rows].tolist()
    return Variables(inputs, values, labels, measured.spelling, size, dimensions, axes, unusable, remarks)


def column_option(name: str, meaning: str) -> str:
    return option("--column", f"{name}={meaning}")


def _labels(column: pd.Series, remarks: list[str]) -> np.ndarray:
    labels, names = pd.factorize(column, use_na_sentinel=False)
    if column.isna().any():
        rows = rows_of(sorted(column.index[column.isna()]))
        remarks.append(f"{column.name!r} is empty in {rows}. These count as one more group.")
    if len(names) == 1:
        raise InputError(f"{column.name!r} is the same in every row, so no group of rows can be left out.")
    return labels


def _repeats(inputs: pd.DataFrame) -> np.ndarray:
    """Labels that keep the repeats of a test together, or each would predict the others by any group."""
    labels = np.unique(inputs[sorted(inputs)], axis=0, return_inverse=True)[1].ravel()
    return labels if len(np.unique(labels)) >= _FEWEST_TESTS else np.arange(len(labels))


def _is_pure_number(name: str, in_soil_table: bool) -> bool:
    """Outside soil mechanics a symbol such as `e` could be anything; `G` could be anything within it."""
    units = {QUANTITIES[quantity].unit for quantity in meanings(name)}
    clear = len(name) > _LONGEST_SYMBOL or (in_soil_table and (len(name) > 1 or name in "ew"))
    return name in _NAMED_NUMBERS or (clear and bool(units) and units <= {"", "%"})


def _measure(values: pd.Series, written: dict[str, str], remarks: list[str]) -> _Measure:
    """The column in a unit that starts from zero, as powers need."""
    name = str(values.name)
    spelling, quantities = written[name], [QUANTITIES[quantity] for quantity in sorted(meanings(name))]
    if not spelling:
        if len(name) > _LONGEST_SYMBOL and quantities and quantities[0].unit not in ("", "%"):
            example = column_option(name, f"[{quantities[0].unit}]")
            raise InputError(f"{name!r} has no unit. Give it, as in {example}.")
        remarks.append(f"{name!r} has no unit and is taken as a pure number.")
    for quantity in quantities if fold(spelling) in _SOIL_STRESSES else ():
        if quantity.unit == "kPa" and (convert := converter(spelling, quantity)):
            remarks.append(f"{name!r} is read as a stress, converted from {spelling} to kPa.")
            return _Measure(pd.Series(convert(values.to_numpy()), values.index), "kPa", read_unit("kPa"))
    fix = f"Correct it in the file or with --column, or drop the column: {column_option(name, 'keep')}."
    with concerning(f"Column {name!r}: ", f". {fix}"):
        unit = read_unit(spelling, name, among=written.values())
    remarks += [f"Column {name!r}: {remark}" for remark in unit.remarks]
    if unit.has_true_zero:
        return _Measure(values, spelling, unit)
    linear = {"temperature": "K", "": "-"}.get("".join(unit.powers), "SI units")
    hint = f" If it is a difference of temperatures: {column_option(name, '[K]')}." if linear == "K" else ""
    remarks.append(f"{name!r} is converted from {spelling} to {linear}, a scale with a true zero.{hint}")
    return _Measure(pd.Series(unit.to_si(values.to_numpy(float)), values.index), linear, Unit(1, unit.powers))
