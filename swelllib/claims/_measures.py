"""The usual measures of error, so that no verdict rests on our choice of one."""

import numpy as np
from numpy.typing import ArrayLike

from swelllib._vocabulary import InputError
from swelllib.regression import rmse

DECIDING = "rmse"
OTHERS = {"mae": "by mean absolute error", "log": "in logarithms"}


def error_ratios(
    measured: ArrayLike,
    predicted: ArrayLike,
    rival: ArrayLike,
    *,
    positive: bool = False,
    rival_in_logs: ArrayLike | None = None,
) -> dict[str, float]:
    """The error of `predicted` over that of `rival`: by "rmse", and by mean absolute error, "mae".

    A `positive` quantity, such as a pressure, also gets "log", the RMSE of the logarithms, unless a value is
    zero or less. If the rival is the mean, give the geometric mean as `rival_in_logs`.

    >>> error_ratios([1, 2, 3, 6], [1, 2, 3, 3], 3)["mae"]
    0.5
    """
    given = (measured, predicted, rival, rival if rival_in_logs is None else rival_in_logs)
    try:
        truth, ours, theirs, theirs_in_logs = np.broadcast_arrays(*(np.asarray(one, float) for one in given))
    except ValueError:
        raise InputError("Each measurement needs one prediction, and one of the rival's.") from None
    errors = {
        "rmse": (rmse(truth, ours), rmse(truth, theirs)),
        "mae": (np.abs(truth - ours).mean(), np.abs(truth - theirs).mean()),
    }
    if positive and all((values > 0).all() for values in (truth, ours, theirs_in_logs)):
        errors["log"] = rmse(np.log(truth), np.log(ours)), rmse(np.log(truth), np.log(theirs_in_logs))
    # Where the rival makes no error, as when every test gave the same result, there is nothing to compare.
    return {name: float(own / other) if other > 0 else np.nan for name, (own, other) in errors.items()}
