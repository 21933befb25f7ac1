"""The plainest way to write a fit.

The rows determine only which products the groups can form between them, and the scale only up to powers of
the groups. So each choice of as many inputs as there are groups gives one way to write the fit: every group
holds one of those inputs and none of the others, and the scale holds none. The simplest are among these.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.linalg import qr

from swelllib.discovery._curve import Fit
from swelllib.discovery._exponents import Freedom, Product, combined, normalised, product
from swelllib.discovery._ladder import MOST_GROUPS
from swelllib.discovery._variables import Variables
from swelllib.pi import Dimension, Group, familiar_groups, familiar_name, row_reduce
from swelllib.regression import Array

_MOST_INPUTS = 9  # that are tried as the inputs of which a group holds only one
_ROUNDING = 1e-3  # the standard deviation of the logarithm of a product that is a constant
_SAME = 0.1  # the sine of an angle between exponents below which a group adds nothing to the others


def group_of(product: Product, data: Variables) -> Group:
    return Group(dict(zip(data.inputs, product.simple, strict=True)))


def _forms(data: Variables) -> Iterator[tuple[str, np.ndarray]]:
    """The name and exponents of each familiar group that the inputs can make."""
    for name, form in familiar_groups({column: data.dimensions[column] for column in data.inputs}):
        yield name, np.array([form.get(column, Fraction()) for column in data.inputs])


def name_of(product: Product, data: Variables) -> str | None:
    """The familiar group that this is, or the two of which it is a product."""
    if name := familiar_name(group_of(product, data), data.dimensions):
        return name
    for (first, one), (second, other) in combinations(_forms(data), 2):
        rows = np.column_stack([one, other, product.simple]).tolist()
        is_inside = first != second and all(row[2] or not any(row) for row in rows)
        if is_inside and list(reduced := row_reduce(rows, range(3))) == [0, 1]:
            powers = {first: reduced[0][2], second: reduced[1][2]}
            return " × ".join(name if p == 1 else f"{name} to the power {p}" for name, p in powers.items())
    return None


def missing(product: Product, data: Variables, is_scale: bool = False) -> Dimension:
    """The dimension of a constant that the product needs to have none, or as a scale the target's."""
    wanted = data.dimensions[data.name] if is_scale else Dimension({})
    for name, power in group_of(product, data).items():
        wanted /= data.dimensions[name] ** power
    return wanted


def plainest_groups(fit: Fit, freedom: Freedom, data: Variables) -> list[Product]:
    """Groups that span those of the fit: familiar ones first, then well determined, then simple."""
    if len(fit.groups) < 2:
        return _familiar([normalised(group, fit.margins.groups[0], freedom) for group in fit.groups], data)
    candidates = [
        product(group, spread, freedom, {pivot: 1} | {other: 0 for other in pivots if other != pivot})
        for pivots, groups, spreads in _ways(fit)
        for pivot, group, spread in zip(pivots, groups, spreads, strict=True)
    ]

    def plainness(group: Product) -> tuple[float, ...]:
        is_familiar = familiar_name(group_of(group, data), data.dimensions)
        doubts = group.is_vague, not group.is_simple, bool(missing(group, data)), not is_familiar
        return *doubts, np.abs(group.whole().simple).sum(), round(group.margin.max(), 3)

    candidates.sort(key=plainness)
    chosen: list[Product] = []
    while len(chosen) < len(fit.groups):
        chosen.append(max(candidates, key=lambda group: min(_novelty(group, chosen), _SAME)))
    chosen = _familiar(chosen, data)
    return [g if familiar_name(group_of(g, data), data.dimensions) else _upright(g, chosen) for g in chosen]


def _familiar(groups: list[Product], data: Variables) -> list[Product]:
    """As many groups that form the same products on these rows, with all the familiar ones among them."""
    if not groups:
        return []

    def values(products: list[Product]) -> Array:
        return data.logs @ np.array([each.simple for each in products], float).T

    named: dict[str, Product] = {}
    for name, simple in _forms(data):
        own = data.logs @ simple.astype(float)
        powers = np.linalg.lstsq(values(groups), own)[0]
        if np.std(own - values(groups) @ powers) < _ROUNDING < own.std():
            named.setdefault(name, combined(groups, powers, simple))
    chosen: list[Product] = []
    for group in [*named.values(), *groups]:
        if np.linalg.matrix_rank(values([*chosen, group]), _ROUNDING * np.sqrt(len(data.logs))) > len(chosen):
            chosen.append(group)
    return chosen if len(chosen) == len(groups) else groups


def plainest_scale(fit: Fit, freedom: Freedom, data: Variables) -> Product:
    """Of the well determined scales with the simplest fractions, the one that leaves F flattest."""
    scale, spread, sample = fit.scale, fit.margins.scale, fit.sample
    if not len(fit.groups):
        return product(scale, spread, freedom, {}, is_scale=True)
    candidates = []
    for pivots, groups, spreads in _ways(fit):
        shifted = spread - groups.T @ spread[pivots] - np.tensordot(scale[pivots], spreads, 1)
        pinned = dict.fromkeys(pivots, 0)
        candidates.append(product(scale - scale[pivots] @ groups, shifted, freedom, pinned, is_scale=True))
    known = sample.target != 0

    def plainness(scale: Product) -> tuple[float, ...]:
        reduced = np.log(np.abs(sample.target[known])) - sample.logs[known] @ scale.estimate
        doubts = scale.is_vague, not scale.is_simple, bool(missing(scale, data, is_scale=True))
        has_axis = any(name in data.axes for name in group_of(scale, data))
        return *doubts, has_axis, scale.denominator, reduced.std()

    return min(candidates, key=plainness)


def _ways(fit: Fit) -> Iterator[tuple[list[int], Array, Array]]:
    """Each choice of inputs, the groups that hold one of them each, and the spread of those groups."""
    turn = np.linalg.inv(np.linalg.qr(fit.groups.T)[1].T)
    groups, spreads = turn @ fit.groups, np.tensordot(turn, fit.margins.groups, 1)
    inputs = sorted(np.argsort(-np.linalg.norm(groups, axis=0), kind="stable")[:_MOST_INPUTS].tolist())
    choices = list(map(list, combinations(inputs, len(groups)))) if len(groups) <= MOST_GROUPS else []
    choices.append(qr(groups, pivoting=True)[2][: len(groups)].tolist())  # one that is sure to serve
    volumes = np.abs([np.linalg.det(groups[:, pivots]) for pivots in choices])
    for pivots, volume in zip(choices, volumes, strict=True):
        if volume >= 0.03 * volumes.max():  # less means an input that hardly takes part
            inverse = np.linalg.inv(groups[:, pivots])
            reduced = inverse @ groups
            moved = spreads - np.einsum("gpr,pi->gir", spreads[:, pivots], reduced)
            yield pivots, reduced, np.tensordot(inverse, moved, 1)


def _novelty(group: Product, chosen: list[Product]) -> float:
    """The sine of the angle by which the group lies outside the span of the chosen ones."""
    vectors = np.array([each.simple for each in (*chosen, group)], float)
    return float(abs(np.linalg.qr(vectors.T)[1][-1, -1]) / np.linalg.norm(vectors[-1]))


def _upright(group: Product, basis: list[Product]) -> Product:
    """In whole numbers, and with an input of its own above the line."""
    shared = np.any([other.simple != 0 for other in basis if other is not group], axis=0)
    first = next(power for power in (*group.simple[~shared], *group.simple) if power)
    return (group if first > 0 else group**-1).whole()
