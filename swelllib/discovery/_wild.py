"""Find the few rows that no law of the others explains, such as slips of the pen, and search without them."""

import numpy as np
from scipy.spatial import KDTree

from swelllib.discovery._curve import Fit
from swelllib.discovery._fit import standardised
from swelllib.discovery._ladder import MOST_ROWS, Ladder, climb
from swelllib.discovery._sample import Sample
from swelllib.regression import Array, Mask

_FEWEST_ROWS = 12  # with fewer, the scatter is too little known to call any row wild
_LARGEST_SHARE = 0.1
_SUSPECT, _WILD = 5, 8  # standard deviations: while the row still bends the fit, and once it is left out
_SMALLEST_MISS = 0.1  # of the target's spread, or of its value if that is less
_SLIP = 8  # a miss by a larger factor is a slip of the decimal point, whatever its neighbours do
_NEIGHBOURS = 6
_ROUNDS = 3


def climb_without_wild(sample: Sample) -> tuple[Ladder, Mask]:
    """The ladder of the other rows, or of a random draw of them, and which rows are wild."""
    drawn, wild = np.zeros((2, len(sample)), bool)
    drawn[sample.some(MOST_ROWS)] = True
    ladders: dict[bytes, Ladder] = {}

    def ladder_of(rows: Mask) -> Ladder:
        if rows.tobytes() not in ladders:
            ladders[rows.tobytes()] = climb(sample.only(rows))
        return ladders[rows.tobytes()]

    if drawn.sum() < _FEWEST_ROWS:
        return ladder_of(drawn), wild
    # Search the trusted rows until none is suspect, and judge all the other rows by what is found.
    trusted = drawn & ~_of_rare_sign(sample.target)
    used, remote = trusted.copy(), _remote(sample.logs)
    for _ in range(_ROUNDS):
        room = _most_wild(trusted.sum()) - (trusted & ~used).sum()
        found = max((_suspects(fit, remote[used], room) for fit in _judges(ladder_of(used))), key=len)
        if not found:
            break
        used[np.flatnonzero(used)[found]] = False
    if not used.all():
        verdicts = [_is_wild(fit, sample.only(~used), remote[~used]) for fit in _judges(ladder_of(used))]
        wild[~used] = np.all(verdicts, axis=0)
    wild &= wild.sum() <= _most_wild(len(sample))  # more are part of the law
    return ladder_of(drawn & ~wild), wild


def _most_wild(rows: int) -> int:
    return round(_LARGEST_SHARE * rows)


def _of_rare_sign(target: Array) -> Mask:
    """One zero or wrong sign would deny all the other rows their logarithm, so a few are suspect at once."""
    rare = np.sign(target) != np.sign(np.median(target))
    return rare & (rare.sum() <= _most_wild(len(target))) & (np.median(target) != 0)


def _judges(ladder: Ladder) -> list[Fit]:
    """The chosen fit may be too stiff to follow a peak, and the best free curve may bend to a wild row."""
    best = sorted(ladder.curves.values(), key=lambda curve: curve.bic)[:1]
    return list(dict.fromkeys([ladder.chosen, *best]))


def _remote(logs: Array) -> Mask:
    """The rows with an input far outside the range of the rest, as after a slip in its unit."""
    low, high = np.quantile(logs, [0.1, 0.9], axis=0)
    reach = np.maximum(np.log(10), 0.75 * (high - low))
    return ((logs < low - reach) | (logs > high + reach)).any(axis=1)


def _typical(values: Array) -> float:
    """The standard deviation of normal scatter, from the median, which wild values do not move."""
    return float(1.4826 * np.median(np.abs(values))) or 1e-12


def _suspects(fit: Fit, remote: Mask, most: int) -> list[int]:
    """Take out the worst row, again and again, since one wild row can hide another."""
    precision, rows, taken, count = fit.precision, np.arange(len(remote)), [], 0
    for _ in range(most):
        misses, deviations = standardised(precision, fit.residuals)
        misses, deviations = misses[rows], deviations[rows]
        scores = np.abs(misses) / deviations / _typical(misses / deviations)
        # Far from the rest any miss is to be expected, so there the miss itself counts.
        scores = np.where(remote[rows], np.abs(misses) / _typical(misses), scores)
        worst = rows[np.argmax(scores)]
        if scores.max() < _SUSPECT / 2 or precision[worst, worst] <= 0:
            break
        taken.append(int(worst))
        count = len(taken) if scores.max() > _SUSPECT else count
        precision = precision - np.outer(precision[worst], precision[worst] / precision[worst, worst])
        rows = rows[rows != worst]
    return taken[:count]


def _is_wild(fit: Fit, others: Sample, remote: Mask) -> Mask:
    """Whether rows that the fit has not seen miss it by far more than its own do, near them and overall."""
    sample, scatter = fit.sample, fit.sample.scatters[fit.relative]
    own_misses, own_deviations = standardised(fit.precision, fit.residuals)
    scores = own_misses / own_deviations
    axes = (fit.groups if len(fit.groups) else fit.scale[None]).T
    near = KDTree(sample.logs @ axes).query(others.logs @ axes, _NEIGHBOURS)[1]
    usual = np.maximum(_typical(scores), np.sqrt(np.mean(scores[near] ** 2, axis=1)))
    size = np.exp(others.logs @ fit.scale)
    known, expected = sample.target / np.exp(sample.logs @ fit.scale), fit.predict(others.logs) / size
    misses, deviations = fit.surprises(others)
    deviations = np.where(remote, np.minimum(deviations, np.median(fit.surprises(sample)[1])), deviations)
    # Where the curve is steep or its rows are sparse, as at a peak or an end, a miss may be the curve's.
    steps = np.abs(scatter.forward(known)[near] - scatter.forward(expected)[:, None]).mean(axis=1)
    spread = scatter.spread(sample)
    least = _SMALLEST_MISS * (min(spread, 1) if fit.relative else spread / size)
    allowed = np.maximum(_WILD * usual * deviations, np.maximum(least, 2 * steps * ~remote))
    wild = ~(np.abs(misses) <= allowed)  # so that a miss that overflowed is wild too
    ratios = others.target / np.where(expected, size * expected, np.nan)
    if scatter.logarithm:  # a curve that is heading for zero may go on through it, which a logarithm cannot
        is_low = np.abs(expected) < 0.8 * np.quantile(np.abs(known), 0.1)
        is_slip_of_sign = np.abs(ratios + 1) < 0.3
        wild &= (ratios > 0) | ~is_low | is_slip_of_sign
    tame = np.vstack([sample.logs, others.logs[~wild]]) @ axes
    for way in (ratios, 1 / np.where(ratios, ratios, np.nan)):
        alike = wild & (way > 1) & (way < _SLIP)
        wild[alike] = ~_side_by_side(others.logs[alike] @ axes, tame)
    return wild


def _side_by_side(points: Array, tame: Array) -> Mask:
    """Neighbours that miss in the same way are more likely a peak or a drop than slips."""
    if len(points) < 2:
        return np.zeros(len(points), bool)
    return KDTree(points).query(points, [2])[0][:, 0] < KDTree(tame).query(points, [3])[0][:, 0]
