"""What a Gaussian process has learnt about each of its inputs."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from swelllib._gaussian import ProcessFit, Rows, expected_sign
from swelllib._vocabulary import InputError
from swelllib.models import Model
from swelllib.regression import t_value

_POINTS = 25


@dataclass(frozen=True, eq=False)
class Effect:
    """The prediction as one input crosses its range, for the average soil and the median of the others."""

    name: str
    curve: pd.DataFrame = field(repr=False)
    """By the input's value: `predicted`, and the `lower` and `upper` edges of a 90 % band. The band is for
    the shape of the curve: it leaves out the doubt about its level, and the scatter of a test."""
    expected: int
    """What soil mechanics expects of `direction`; 0 where that is not settled."""

    @property
    def swing(self) -> float:
        """From the lowest to the highest point of the curve, in the target's unit."""
        return float(np.ptp(self.curve["predicted"]))

    @property
    def matters(self) -> bool:
        """Whether no level line fits inside the band."""
        return bool(self.curve["lower"].max() > self.curve["upper"].min())

    @property
    def direction(self) -> int:
        """1 if the band ends wholly above where it starts, -1 if wholly below, and otherwise 0."""
        first, last = self.curve.iloc[0], self.curve.iloc[-1]
        return int(last["lower"] > first["upper"]) - int(last["upper"] < first["lower"])

    @property
    def wrong_sign(self) -> bool:
        """Whether it clearly acts against what is expected."""
        return self.direction * self.expected < 0


def effects(model: Model) -> list[Effect]:
    """The effect of each input that varied, in a calibrated process: those that matter first, by swing."""
    if not isinstance(model.fit, ProcessFit):
        raise InputError(f"{model.id} is not a calibrated Gaussian process: see its `parameters` instead.")
    process, found = model.fit.process, []
    factor, freedom = process.widening[0]
    typical, centring = np.nanmedian(process.tests.inputs, axis=0), np.eye(_POINTS) - 1 / _POINTS
    ends = process.input_axes.forward(np.array([model.ranges[name] for name in process.names]).T)
    grid = process.input_axes.inverse(np.linspace(ends[0], ends[1], _POINTS))
    no_soil = np.full((_POINTS, len(process.kinds)), -1)
    for place, name in enumerate(process.names):
        if np.ptp(model.ranges[name]) == 0:
            continue
        inputs = np.where(np.arange(len(typical)) == place, grid, typical)
        mean, covariance = process.joint(Rows(inputs, no_soil), average=True)
        variance = np.diag(centring @ covariance @ centring).clip(min=0)
        margin = factor * t_value(freedom, 0.9) * np.sqrt(variance)
        band = process.restored(np.column_stack([mean, mean - margin, mean + margin]))
        curve = pd.DataFrame(band, pd.Index(grid[:, place], name=name), ["predicted", "lower", "upper"])
        found.append(Effect(name, curve, expected_sign(name, model.target)))
    return sorted(found, key=lambda effect: (not effect.matters, -float(f"{effect.swing:.6g}")))
