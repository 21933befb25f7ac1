"""Which tests are of one soil or one site, and whether a new specimen is of one that has been met."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from swelllib._vocabulary import label_columns
from swelllib.regression import Array, Mask

Codes: TypeAlias = NDArray[np.intp]

_LIMITS = ["liquid_limit", "plastic_limit", "plasticity_index"]
INDEX_PROPERTIES = (
    *_LIMITS,
    "liquid_limit_void_ratio",
    "clay_fraction",
    "montmorillonite_content",
    "cation_exchange_capacity",
    "specific_surface",
    "max_dry_unit_weight",
    "optimum_water_content",
    "linear_shrinkage",
    "free_swell_ratio",
    "activity",
)
_REPEATS = 0.2  # the least share of tests that must repeat a soil; fewer may be a coincidence of rounding
_MOSTLY = 0.5
_FEWEST_STATES = 8
_TOLERANCE = 0.1  # how far a liquid limit may lie from those of the soil whose name it bears


@dataclass(frozen=True, eq=False)
class Soils:
    """The soils and sites of some tests. Its methods take those tests, or any others."""

    columns: Mapping[str, str]
    """For each kind of label (soil, site or group), the column that holds it; empty for index properties."""
    unit: str
    """The kind that is left out to find the error on a new one."""
    known: pd.DataFrame
    """The distinct index properties and labels of the tests, with a `KIND code` for each kind."""
    within: tuple[str, ...] = ()
    """Where the labels of `unit` are samples, the columns of their holes: U1 recurs in every hole."""

    @property
    def count(self) -> int:
        """How many of `unit` there are."""
        return int(self.known[f"{self.unit} code"].nunique())

    @property
    def told_by(self) -> list[str]:
        """The column that names each `unit`, or else the index properties that its tests share."""
        if column := self.columns[self.unit]:
            return [*self.within, column]
        shared = _index_properties(self.known)
        return list(shared.columns[shared.notna().any()])

    def codes(self, table: pd.DataFrame) -> pd.DataFrame:
        """For each kind, the number of each row's soil or site; -1 for one that has not been met.

        A row is known by its label. With none, it is known if its index properties are those of one soil.
        """
        own, known = _fingerprints(table, self.known.columns), _fingerprints(self.known, self.known.columns)
        found, headers = {}, {str(name).casefold(): name for name in table}
        for kind, column in self.columns.items():
            codes = self.known[f"{kind} code"]
            found[kind] = _look_up(own, known, codes)
            wanted = [name.casefold() for name in (self.told_by if kind == self.unit else [column])]
            if column and set(wanted) <= set(headers):
                labels = _labels(table, [headers[name] for name in wanted])
                named = _look_up(labels, self.known[f"{kind} label"], codes)
                found[kind] = np.where(labels.notna(), named, found[kind])
        if "soil" in found:
            found["soil"][self._unlike(table, found["soil"])] = -1
        return pd.DataFrame(found, table.index)

    def new(self, table: pd.DataFrame) -> Mask:
        """Which rows are of a soil, site or group that has not been met."""
        codes = self.codes(table)
        return (codes[codes.columns.intersection([self.unit, "soil"])] < 0).any(axis="columns").to_numpy()

    def _unlike(self, table: pd.DataFrame, codes: Codes) -> Mask:
        """Names such as "A" or "BH1" recur from one project to the next."""
        if "liquid_limit" not in table or "liquid_limit" not in self.known:
            return np.zeros(len(table), bool)
        limits = self.known.groupby("soil code")["liquid_limit"].agg(["min", "max"]).reindex(codes).to_numpy()
        given = table["liquid_limit"].to_numpy(float)
        return (given < limits[:, 0] * (1 - _TOLERANCE)) | (given > limits[:, 1] * (1 + _TOLERANCE))


def find_soils(table: pd.DataFrame, group: str | None = None) -> tuple[Soils | None, pd.DataFrame]:
    """The soils of `table`, if it has several and some were tested more than once, and each row's codes.

    A soil is named by a column, or else known by its index properties, or else by its sample or site.
    The column `group` is taken in any case, and is then what a new soil means.
    """
    candidates, fingerprints = label_columns(table), _fingerprints(table, table.columns)
    by_index = _numbered(fingerprints, fingerprints)
    properties = _index_properties(table).notna().any().sum()
    # One property, such as a liquid limit in whole per cent, often repeats by chance.
    shared = _repeat(by_index, _REPEATS if properties > 1 else _MOSTLY)

    def holes(name: str) -> tuple[str, ...]:
        return tuple(candidates["site"]) if name in candidates["sample"] else ()

    def labels(name: str) -> pd.Series:
        return _labels(table, [*holes(name), name])

    columns, codes = dict[str, str](), dict[str, Codes]()
    naming_soils = [*candidates["soil"], *[""] * shared, *candidates["sample"]]  # "" is the index properties
    for kind, names in (("soil", naming_soils), ("site", candidates["site"])):
        for name in names:
            found = _numbered(labels(name), fingerprints) if name else by_index
            describes = kind == "soil" and shared and _cuts_across(found, by_index)
            if _repeat(found, _REPEATS) and not describes:
                if not any(np.array_equal(found, other) for other in codes.values()):
                    columns[kind], codes[kind] = name, found
                break
    if list(columns) == ["site"] and fingerprints.nunique() <= 1:  # no site is seen to have several soils
        columns, codes = {"soil": columns["site"]}, {"soil": codes["site"]}
    unit = next(iter(columns), "soil")
    if group is not None:
        found = _numbered(labels(group), fingerprints)
        same = [kind for kind in codes if np.array_equal(found, codes[kind])]
        unit = same[0] if same else "group" if codes else "soil"
        columns[unit], codes[unit] = group, found
    if not columns:
        return None, pd.DataFrame(index=table.index)
    known = table[[name for name in INDEX_PROPERTIES if name in table]].assign(
        **{f"{kind} label": labels(name) for kind, name in columns.items() if name},
        **{f"{kind} code": values for kind, values in codes.items()},
    )
    soils = Soils(columns, unit, known.drop_duplicates().reset_index(drop=True), holes(columns[unit]))
    return soils, pd.DataFrame(codes, table.index)


def soil_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Each row's `soil` and `site`, as `swelllib rerun` finds them. A column is absent if it finds none.

    A soil that is known only by its index properties gets a number.

    >>> soil_labels(pd.DataFrame({"liquid_limit": [60, 60, 45], "plastic_limit": [25, 25, 20]})).soil.tolist()
    ['Soil 1', 'Soil 1', 'Soil 2']
    """
    soils, codes = find_soils(table)
    labels = pd.DataFrame(index=table.index)
    for kind, column in soils.columns.items() if soils else ():
        labels[kind] = kind.capitalize() + " " + (codes[kind] + 1).astype(str)
        if column:
            names = table[column]
            for hole in soils.within if soils and kind == soils.unit else ():
                names = (table[hole].astype(str) + " " + names.astype(str)).where(names.notna())
            names = names.groupby(codes[kind].to_numpy()).transform("first")
            labels[kind] = names.astype(str).where(names.notna(), labels[kind])
    return labels


def are_replicated(numbers: Codes) -> bool:
    """Whether many tests repeat the inputs of another, among enough distinct ones to leave out by them."""
    return _repeat(numbers, _REPEATS) and len(set(numbers)) >= _FEWEST_STATES


def group_error(errors: Array, groups: Codes) -> tuple[float, int]:
    """The root mean square of `errors`, with each group counted once, and the number of groups."""
    sizes = np.bincount(groups)
    squares = np.bincount(groups, errors**2)[sizes > 0] / sizes[sizes > 0]
    return float(np.sqrt(squares.mean())), len(squares)


def _repeat(codes: Codes, share: float) -> bool:
    """Whether there are several codes, and at least this share of the rows repeats an earlier one."""
    return 1 < len(set(codes)) <= (1 - share) * len(codes)


def _cuts_across(labels: Codes, by_index: Codes) -> bool:
    """Whether the same index properties mostly stand under several labels, which then name no soils."""
    return bool((pd.Series(labels).groupby(by_index).transform("nunique") > 1).mean() > _MOSTLY)


def _index_properties(table: pd.DataFrame) -> pd.DataFrame:
    """The Atterberg limits, since one set often serves many specimens; the rest in rows that have none."""
    values = table[[name for name in INDEX_PROPERTIES if name in table]].astype(float).round(4)
    limits = values.columns.intersection(_LIMITS)
    if "liquid_limit" in values and values["liquid_limit"].count() and values[limits].isna().any(axis=None):
        # A row with its liquid limit alone is of the one soil that has that limit.
        alike = values[limits].groupby(values["liquid_limit"].to_numpy())
        others = alike.transform("min").where(alike.transform("nunique") == 1)
        values[limits] = np.where(values[limits].isna(), others[limits], values[limits])
    values.loc[values[limits].notna().any(axis="columns"), values.columns.difference(limits)] = np.nan
    return values


def _fingerprints(table: pd.DataFrame, among: Sequence[str]) -> pd.Series:
    """Equal where rows share their index properties, and missing where a row has none."""
    values = _index_properties(table.reindex(columns=[name for name in INDEX_PROPERTIES if name in among]))
    if values.columns.empty:
        return pd.Series(None, table.index, object)
    hashes = pd.util.hash_pandas_object(values.fillna(-1.0), index=False)
    return hashes.astype(object).where(values.notna().any(axis="columns"))


def _labels(table: pd.DataFrame, names: Sequence[str]) -> pd.Series:
    """These columns as one text, since soil 1 may be a number or a word. Missing where the last one is."""
    *outer, last = (
        table[name].astype(str).str.strip().str.casefold().str.replace(r"^(-?\d+)\.0$", r"\1", regex=True)
        for name in names
    )
    text = last.str.cat(outer, sep=" in ", na_rep="") if outer else last
    return text.astype(object).where(table[names[-1]].notna() & (last != ""))


def _numbered(labels: pd.Series, fingerprints: pd.Series) -> Codes:
    """A row with no label joins the soil that has its index properties, or else stands alone."""
    codes = pd.factorize(labels)[0]
    if (blank := codes < 0).any():
        codes[blank] = _look_up(fingerprints[blank], fingerprints[~blank], codes[~blank])
        codes = np.where(codes >= 0, codes, len(codes) + pd.factorize(fingerprints)[0] + 1)
        alone = codes == len(codes)
        codes[alone] = -1 - np.flatnonzero(alone)
    return pd.factorize(codes)[0]


def _look_up(keys: pd.Series, known: pd.Series, codes: pd.Series | Codes) -> Codes:
    """The code that goes with each key, and -1 for a key that has none, or several."""
    pairs = pd.DataFrame({"key": known.to_numpy(object), "code": np.asarray(codes)}).dropna()
    pairs = pairs.drop_duplicates().drop_duplicates("key", keep=False)
    places = pd.Index(pairs["key"], dtype=object).get_indexer(pd.Index(keys, dtype=object))
    return np.append(pairs["code"].to_numpy(np.intp), -1)[places]
