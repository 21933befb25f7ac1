"""One model's errors on one table, and whether they beat predicting the mean."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import erfc, sqrt

import numpy as np
import pandas as pd

from swelllib._gaussian import ProcessFit
from swelllib._vocabulary import InputError
from swelllib.models import Model
from swelllib.regression import FEWEST_GROUPS, FEWEST_TESTS, Array, Fit, r2, rmse

SIGNIFICANCE = 0.05
_WORTHWHILE = 0.9  # the largest error, as a share of the baseline's, that counts as a gain
_MOST_COUNTED = 50  # groups; above that, the signed-rank sum is taken as normal


@dataclass(frozen=True, eq=False)
class Score:
    """One model, published or calibrated, on the rows that it could use.

    `tests` has the table's index and the columns `measured`, `predicted`, `held_out` (predicted without that
    row or its group), the 90 % bounds `lower` and `upper` of `held_out`, the held-out mean `baseline`, and
    a number for the `group`. With no measurement to score against, only `predicted` and its bounds are known.
    """

    model: Model
    tests: pd.DataFrame = field(repr=False)
    left_out: dict[str, int]
    """How many rows were left out, by reason."""
    note: str = ""
    """Why a model was corrected and not refitted; on a published one, why it was not calibrated at all."""
    same_as: str = ""
    """The id of an earlier model whose calibration gives the same predictions."""
    excluded: str = ""
    """Why it cannot win, such as that it answers too few tests, or they are its source's own."""
    overall_rmse: float = np.nan
    """The held-out error on every test that any rival answers, with the mean where this one does not."""
    new_soil: "Score | None" = field(default=None, repr=False)
    """The same model with a whole soil, or group, left out at a time; None without soils."""
    known_soils: "Score | None" = field(default=None, repr=False)
    """The same model with one test left out at a time; None without soils."""
    local_tests: pd.DataFrame | None = field(default=None, repr=False)
    """For a Gaussian process, by the number of tests on a new soil: the RMSE on its other specimens `before`
    and `after` them, and the number of `soils` that had specimens enough to tell."""
    significance: float = field(default=SIGNIFICANCE, repr=False)
    """The level of the test behind `verdict`. `assess` lowers it where a lead may be luck."""

    @property
    def kind(self) -> str:
        """`published` or `calibrated`."""
        return "published" if self.model.fit is None else "calibrated"

    @property
    def method(self) -> str:
        """`published`, `refitted` (every coefficient) or `corrected` (a line on the published result)."""
        return "published" if self.model.fit is None else "corrected" if self.model.corrected else "refitted"

    @property
    def r2(self) -> float:
        """On the rows used, none held out."""
        return r2(self.tests["measured"], self.tests["predicted"])

    @property
    def rmse(self) -> float:
        """On the rows used, none held out."""
        return rmse(self.tests["measured"], self.tests["predicted"])

    @property
    def cv_rmse(self) -> float:
        """On held-out rows. For a published model, every row is one."""
        return rmse(self.tests["measured"], self.tests["held_out"])

    @property
    def baseline_rmse(self) -> float:
        """The held-out error of predicting the mean, on the same rows and folds."""
        return rmse(self.tests["measured"], self.tests["baseline"])

    @property
    def ratio(self) -> float:
        """`cv_rmse` over `baseline_rmse`, which makes models that use different rows comparable."""
        return self.cv_rmse / self.baseline_rmse if self.baseline_rmse > 0 else np.nan

    @property
    def coverage(self) -> float:
        """The share of held-out measurements inside their 90 % interval; NaN if there is no interval."""
        tests = self.tests.dropna(subset=["measured", "lower", "upper"])
        return float(tests["measured"].between(tests["lower"], tests["upper"]).mean())

    @cached_property
    def verdict(self) -> str:
        """`better`, `unclear` or `no better` than the baseline; or `too few` tests or groups to tell.

        `better` takes an error at least 10 % lower, and a one-sided Wilcoxon signed-rank test at 5 % on the
        squared errors of each test, or their mean in each group.
        """
        tests = self.tests
        if len(tests) < FEWEST_TESTS or tests["group"].nunique() < FEWEST_GROUPS:
            return "too few"
        if not self.ratio <= _WORTHWHILE:
            return "unclear" if self.ratio < 1 else "no better"
        gain = (tests["baseline"] - tests["measured"]) ** 2 - (tests["held_out"] - tests["measured"]) ** 2
        chance = signed_rank_chance(gain.groupby(tests["group"]).mean())
        return "better" if chance < self.significance else "unclear"

    def typical(self, table: pd.DataFrame) -> pd.DataFrame:
        """What the model gives for its middle test of `table`: as it is, and were it of a `new soil`."""
        order = self.tests["predicted"].round(9).sort_values(kind="stable").index
        model, test = self.model, table.loc[[order[len(order) // 2]]]
        found = {"as tested": model.predict(test).iloc[0, :3].tolist()}
        if model.soils and model.fit:
            found["new soil"] = replace(model, soils=None).predict(test).iloc[0, :3].tolist()
        return pd.DataFrame(found, ["predicted", "lower", "upper"]).T

    def influence(self, table: pd.DataFrame) -> pd.DataFrame:
        """For a calibration on `table`, each row's externally studentised `residual` and `cooks_distance`."""
        model, fit = self.model, self.model.fit
        if fit is None:
            raise InputError(f"{model.id} is as published, so no row has any influence on it.")
        terms, measured = model.terms(table.loc[self.tests.index]), self.tests["measured"].to_numpy()
        with np.errstate(all="ignore"):  # an exact fit has no scatter to compare with
            if isinstance(fit, ProcessFit):
                scaled, cook = fit.process.influence(fit.specimens(terms), measured)
            else:
                leverage = (np.linalg.qr(fit.gradient(terms))[0] ** 2).sum(axis=1)
                centre = on_scale(fit, self.tests["predicted"])
                scatter = max(fit.residual_sd, 1e-6 * centre.std())
                scaled = (on_scale(fit, measured) - centre) / scatter / np.sqrt(1 - leverage)
                cook = scaled**2 * leverage / (1 - leverage) / len(fit.coefficients)
            spare = fit.degrees_of_freedom
            residual = scaled * np.sqrt((spare - 1) / (spare - scaled**2).clip(min=0))
        return pd.DataFrame({"residual": residual, "cooks_distance": cook}, self.tests.index)


def on_scale(fit: Fit, values: pd.Series | Array) -> Array:
    """`values` on the scale that was fitted, such as their logarithms."""
    with np.errstate(all="ignore"):
        return fit.scale.forward(np.asarray(values)) if fit.scale else np.asarray(values)


def signed_rank_chance(gains: pd.Series) -> float:
    """Wilcoxon's one-sided test that `gains` are positive. Importing SciPy's would slow every report."""
    gains = gains[gains != 0]
    doubled = (2 * gains.abs().rank()).astype(int)  # a tie gives half a rank
    found = int(doubled[gains > 0].sum())
    if len(gains) > _MOST_COUNTED:
        return erfc((found - doubled.sum() / 2) / sqrt((doubled.astype(float) ** 2).sum() / 2)) / 2
    chances = np.ones(1)
    for rank in doubled:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return float(chances[found:].sum())
