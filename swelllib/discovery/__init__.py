r"""From any table with units, the dimensionless groups that govern one column, and how well they do.

The model is :math:`y = S\,F(\Pi_1, \dots, \Pi_k)`. Each group :math:`\Pi` is a product of powers with no
dimension. The scale :math:`S` is one with the dimension of the target; for a target with none, it is 1.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.discovery._curve import polished
from swelllib.discovery._exponents import UNDETERMINED, Freedom, NoProduct, freedom_of, without_dimensions
from swelllib.discovery._law import Law, Powers, law_of
from swelllib.discovery._sample import Sample
from swelllib.discovery._search import FOLDS, search
from swelllib.discovery._single import single_of
from swelllib.discovery._variables import Variables, variables_of
from swelllib.reading import Reading
from swelllib.regression import Array, r2, rmse

__all__ = ["Discovery", "Law", "Powers", "discover"]

_FEWEST_ROWS = 5  # and more for each exponent to be found, even with a fold left out
_FITS_WELL = 0.95  # a held-out R², with which a collapse that keeps to the dimensions is always the answer
_DECISIVE = 2  # a worse one gives way to a fit that ignores them, if that errs less by this factor


@dataclass(frozen=True, eq=False)
class Discovery:
    """The result of `discover`: the `law`, with as many groups as it needs, and the best single number.

    `exponents` describes that number and `scale` its scale (None for a target with no dimension). Each has
    a row per input: `estimate`, the 95 % interval `lower` to `upper`, a `simple` fraction and a `note`.
    When the `trend` is "proportional", the number is the scale over the target, whose exponent is -1.

    `trends` compares all that were tried, the chosen one first. `rival` has the exponents of the one with the
    highest R², if that is far higher and its number is another. `inputs` are in SI units. `rows` has the
    `number` of each row used and, in the target's `unit`: `measured`, `scale`, `fitted`, `simple` (refitted
    with the simple fractions), `held_out` and `held_out_mean` (predicted from the other rows).
    `unusable` lists the rows of the file that lack a value, or have one with no logarithm.
    """

    target: str
    unit: str
    trend: str
    coefficients: dict[str, float]
    exponents: pd.DataFrame = field(repr=False)
    scale: pd.DataFrame | None = field(repr=False)
    trends: pd.DataFrame = field(repr=False)
    inputs: pd.DataFrame = field(repr=False)
    rows: pd.DataFrame = field(repr=False)
    remarks: list[str] = field(repr=False)
    law: Law = field(default=None, repr=False)  # type: ignore[assignment]  # `discover` always gives one
    rival: pd.DataFrame | None = field(default=None, repr=False)
    _free_curve: Callable[[Array], Array] | None = field(default=None, repr=False)
    unusable: list[int] = field(default_factory=list, repr=False)

    @property
    def undetermined(self) -> list[str]:
        """The inputs with an exponent that these rows cannot determine."""
        notes = pd.concat([self.exponents, self.scale])["note"]
        return list(notes.index[notes.str.startswith(UNDETERMINED)].unique())

    @property
    def scores(self) -> pd.DataFrame:
        """The `r2` and `rmse` of each prediction in `rows`."""
        kinds, measured = ["fitted", "simple", "held_out", "held_out_mean"], self.rows["measured"]
        scores = [[score(measured, self.rows[kind]) for score in (r2, rmse)] for kind in kinds]
        return pd.DataFrame(scores, kinds, ["r2", "rmse"])

    def curve(self, number: ArrayLike) -> Array:
        """The trend: `a`, `b*N^n`, `a + b*ln(N)`, `a + b*N^n`, a cubic in ln(N) with `a` to `d`, or free."""
        number, given = np.asarray(number, float), self.coefficients
        if self._free_curve:
            return self._free_curve(np.log(number).reshape(-1, 1)).reshape(number.shape)
        if self.trend == "proportional":
            return np.full_like(number, given["a"])
        if "n" in given:
            return given.get("a", 0) + given["b"] * number ** given["n"]
        return Polynomial(list(given.values()))(np.log(number))


def discover(reading: Reading, target: str, group: str = "", incomplete: bool = False) -> Discovery:
    """Search a table, read with `raw=True`, for the groups on which the column `target` depends.

    Rows with the same value in the column `group`, such as a material, are left out together when scoring.
    A table whose dimensions allow no law is refused, with the law that would hold given one more constant;
    with `incomplete`, that law is the result.

    >>> from swelllib import read
    >>> found = discover(read("buzzi2010_appendix_a", raw=True), "swelling_strain")
    >>> found.law.groups[0].simple
    void_ratio*vertical_stress^(1/4)/suction^(1/4)
    """
    data = variables_of(reading, target, group)
    _require_rows(data, 0)
    if np.ptp(data.target) == 0:
        raise InputError(f"{data.name!r} is the same in every row, so there is nothing to explain.")
    logs = pd.DataFrame(data.logs, columns=data.inputs.columns)
    loose = without_dimensions(logs)
    try:
        freedom = freedom_of(logs, data.dimensions, data.name)
    except NoProduct as refusal:
        if not len(loose.groups) or _rows(data) < _needed(len(loose.groups)):
            raise InputError(str(refusal)) from None
        found = _discovery(data, loose, None)
        if incomplete:
            return found
        raise InputError(" ".join([str(refusal), *_missing(found.law, data.name)])) from None
    _require_rows(data, len(freedom.groups))
    can_doubt_dimensions = len(np.unique(data.labels)) >= _FEWEST_ROWS + 3 * len(loose.groups)
    return _discovery(data, freedom, loose if can_doubt_dimensions else None)


def _needed(groups: int) -> int:
    return _FEWEST_ROWS + groups * FOLDS // (FOLDS - 1)


def _rows(data: Variables) -> int:
    """A copy of a row tells nothing new."""
    return len(np.unique(np.column_stack([data.inputs, data.target]), axis=0))


def _require_rows(data: Variables, groups: int) -> None:
    if (rows := _rows(data)) < _needed(groups):
        lost = [remark for remark in data.remarks if remark.startswith("Left out")]
        raise InputError(
            " ".join([f"Too few rows: at least {_needed(groups)} are needed, not {rows}.", *lost])
        )


def _missing(law: Law, target: str) -> list[str]:
    parts = [(f"{target} goes as", law.scale), *((f"{target} depends on", group) for group in law.groups)]
    return [
        f"In these rows {role} {powers.simple}, which needs a constant of dimension {powers.missing}."
        for role, powers in parts
        if powers and powers.missing
    ]


@np.errstate(all="ignore")  # a poor trial may overflow, and then loses
def _discovery(data: Variables, freedom: Freedom, loose: Freedom | None) -> Discovery:
    def sample_of(freedom: Freedom) -> Sample:
        allowed = freedom.scale.astype(float), freedom.groups.astype(float)
        return Sample(
            data.logs, data.target.to_numpy(), data.labels, *allowed, bool(data.dimensions[data.name])
        )

    found = search(sample_of(freedom))
    law = law_of(data, found, freedom)
    if loose and (rival := found.rival(sample_of(loose))):
        own, other = (rival.ladder.error(each.ladder.chosen) for each in (found, rival))
        if _DECISIVE * other < own and not (law.verdict == "collapse" and law.r2 >= _FITS_WELL):
            rival = search(rival.table)
            law = replace(law_of(data, rival, loose), is_best_single_number=False)
            found = found if (found.wild == rival.wild).all() else search(found.table, rival.wild)
        elif law.verdict != "none":
            better = law_of(data, rival, loose)
            law = replace(law, doubts=[*law.doubts, "constant"], without_dimensions=better)

    single = single_of(polished(found.single), freedom, data)
    rows = single.rows().assign(held_out=found.held.single, held_out_mean=found.held.mean)
    return Discovery(
        target=data.name,
        unit=data.unit,
        trend=single.fit.trend,
        coefficients=single.coefficients(),
        exponents=single.exponents(),
        scale=single.scale and single.scale.table(freedom, list(data.inputs)),
        trends=single.trends(found),
        inputs=data.inputs[~found.wild].sort_index(),
        rows=rows[~found.wild].sort_index(),
        remarks=data.remarks,
        law=law,
        rival=single.rival(found),
        unusable=data.unusable,
        _free_curve=single.free_curve(),
    )
