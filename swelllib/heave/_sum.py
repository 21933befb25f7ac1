"""The heave of one profile, by a model or from its swell tests."""

from dataclasses import dataclass, replace
from functools import cached_property
from inspect import signature

import numpy as np
import pandas as pd

from swelllib._vocabulary import InputError, listed
from swelllib.heave._ground import Design, layers_of, slices_of
from swelllib.heave._holes import hole_names
from swelllib.models import Model

_STRAINS = ["predicted", "lower", "upper"]
_OF_EACH_SLICE = ["overburden_pressure", "vertical_stress", "depth"]
_MOST_GAIN = 3  # the errors of a test grow with its swell, when that is moved to another stress
PAVEMENT = Design()


@dataclass(frozen=True, eq=False)
class Heave:
    """The rise of a pavement, or of the centre of a footing. What is not known is NaN."""

    design: Design
    layers: pd.DataFrame
    """The layers down to the end of the active zone, with the columns that were used."""
    slices: pd.DataFrame
    """Thin slices: `layer`, `depth`, `thickness`, stresses, and strain [%] as `Model.predict` gives it."""

    @property
    def by_layer(self) -> pd.DataFrame:
        """Each layer's share in mm: `predicted`, `lower` and `upper`."""
        return self._millimetres.groupby(self.slices.layer).sum(skipna=False)

    @property
    def by_depth(self) -> pd.DataFrame:
        """How far each level rises, in mm."""
        return self._millimetres[::-1].cumsum(skipna=False)[::-1].set_axis(self.slices.depth)

    @property
    def predicted(self) -> float:
        """The heave in mm."""
        return float(self._millimetres.predicted.sum(skipna=False))

    @property
    def lower(self) -> float:
        """The lower end of its 90 % interval, if the model errs by the same amount at every depth."""
        return float(self._millimetres.lower.sum(skipna=False))

    @property
    def upper(self) -> float:
        """The upper end of that interval."""
        return float(self._millimetres.upper.sum(skipna=False))

    @property
    def extrapolated(self) -> float:
        """The thickness in m over which the soil or the stress is outside the model's range."""
        return float(self.slices.thickness[self.slices.outside].sum())

    def disagrees_with(self, tests: "Heave") -> bool:
        """Whether, in the layers tested, the tests give under half or over twice this, or miss its interval.

        A difference of 5 mm or less never counts.
        """
        tested = tests.by_layer.predicted.dropna()
        centre, lower, upper = self.by_layer.loc[tested.index].sum(skipna=False)
        measured = tested.sum()
        gap = abs(measured - centre)
        return bool(
            gap > 5 and (gap > min(abs(measured), abs(centre)) or measured < lower or measured > upper)
        )

    @cached_property
    def _millimetres(self) -> pd.DataFrame:
        strain = self.slices[_STRAINS]
        counted = strain if self.design.count_settlement else np.maximum(strain, 0)
        return counted * 10 * self.slices[["thickness"]].to_numpy()


def estimate(profile: pd.DataFrame, model: Model, design: Design = PAVEMENT) -> Heave:
    """The heave by a `model` of swelling strain that depends on stress, published or calibrated."""
    model = under_load(model)
    layers, slices = _ground(profile, design)
    soil = soil_inputs(model)
    layers = layers.assign(**{name: np.nan for name in soil if name not in layers})
    if (weightless := layers.bulk_unit_weight.isna()).any():
        raise InputError(
            f"Layer {weightless.idxmax()} has no bulk_unit_weight, nor a dry unit weight with a water "
            "content, so the stress in it is not known. To assume a density, add an option such as "
            "--set 'dry_unit_weight=15.5 kN/m3'."
        )
    state = layers.loc[slices.layer].reset_index(drop=True).assign(**slices[_OF_EACH_SLICE])
    strains = model.predict(state).assign(outside=model.outside(state).any(axis="columns"))
    # A model that bridges gaps would answer for a layer of which nothing is known.
    unknown = state[soil].isna()
    failed = (strains.predicted.isna() | (unknown.all(axis="columns") & bool(soil))) & ~slices.inert
    if failed.any():
        row = failed.idxmax()
        lacking = listed((name for name in soil if unknown.at[row, name]), "or")
        if lacking and (unknown.loc[row].all() or "is missing" in strains.note[row]):
            raise InputError(
                f"Layer {slices.layer[row]} has no {lacking}, which the heave by {model.id} needs. Add "
                "what is missing, choose another model, or name the layer as inert."
            )
        raise InputError(f"{model.id} has no answer in layer {slices.layer[row]}: {strains.note[row]}.")
    return _heave(design, layers, ["bulk_unit_weight", *soil], slices, strains)


def from_tests(profile: pd.DataFrame, design: Design = PAVEMENT, *, adjusted: bool = False) -> Heave:
    """The heave if each layer swells by its measured `swelling_strain`. A layer with no test gives NaN.

    That is the heave at the test loads. With `adjusted`, each strain is moved to the stress in the ground,
    along the straight line in log stress from the test's `vertical_stress` to no swell at its
    `swelling_pressure`. That takes a test that swelled under less than its swelling pressure. A layer whose
    swell would be more than tripled gives NaN, with a `note`: so short a line cannot be carried so far.
    """
    layers, slices = _ground(profile, design)
    to_move = ["vertical_stress", "swelling_pressure", "bulk_unit_weight"] if adjusted else []
    used = ["swelling_strain", *to_move]
    layers = layers.assign(**{name: np.nan for name in used if name not in layers})
    tests = layers.loc[slices.layer, used].reset_index(drop=True).astype(float)
    strain, note = tests.swelling_strain, pd.Series("", tests.index)
    if adjusted:
        load, pressure = tests.vertical_stress, tests.swelling_pressure
        pressure = pressure.where((strain > 0) & (load > 0) & (load < pressure))
        gain = np.log(pressure / slices.vertical_stress) / np.log(pressure / load)
        counted = gain.abs() if design.count_settlement else gain.clip(lower=0)
        too_far = counted.groupby(slices.layer).transform("mean") > _MOST_GAIN
        strain = (strain * gain).mask(too_far)
        note[pressure.isna()] = "that takes a test that swelled, with its load and its swelling pressure"
        note[slices.vertical_stress.isna()] = "that takes the weight of the ground"
        note[too_far] = "the test's load is too near its swelling pressure to tell the swell at that stress"
    strains = pd.DataFrame(
        {"predicted": strain, "lower": np.nan, "upper": np.nan, "note": note, "outside": False}
    )
    return _heave(design, layers, used, slices, strains)


def soil_inputs(model: Model) -> list[str]:
    """What the model takes from a layer."""
    return [name for name in (*model.inputs, *model.optional) if name not in _OF_EACH_SLICE]


def under_load(model: Model) -> Model:
    """`model`, if it can tell the strain under any stress."""
    takes = (*model.inputs, *model.optional)
    if not takes:
        raise InputError(f"{model.id} has no published form. Give the results.json of a rerun as the fit.")
    if "vertical_stress" not in takes and "vertical_stress" in signature(model.equation).parameters:
        # A calibration of format 1 is older than optional inputs, but heave has always given it the stress.
        return under_load(replace(model, optional=(*model.optional, "vertical_stress")))
    if model.target != "swelling_strain" or "vertical_stress" not in takes:
        raise InputError(
            f"{model.id} does not give a vertical strain that depends on stress. Choose a model that does, "
            "such as livneh2012_pi; a calibration needs tests under several loads."
        )
    return model


def _ground(profile: pd.DataFrame, design: Design) -> tuple[pd.DataFrame, pd.DataFrame]:
    if len(holes := hole_names(profile).unique()) > 1:
        raise InputError(
            f"The table holds several holes ({listed(holes)}), and a profile is one. "
            "`swelllib.heave.boreholes` gives the heave of each."
        )
    layers = layers_of(profile)
    slices = slices_of(layers, design)
    if slices.inert.all() and not design.fill_thickness and "non_plastic" not in layers:
        raise InputError("Every layer between the base and the end of the active zone is inert.")
    return layers.loc[: slices.layer.max()], slices


def _heave(
    design: Design, layers: pd.DataFrame, used: list[str], slices: pd.DataFrame, strains: pd.DataFrame
) -> Heave:
    strains.loc[slices.inert, [*_STRAINS, "note", "outside"]] = [0, 0, 0, "", False]
    columns = list(dict.fromkeys(["top_depth", "bottom_depth", *used]))
    return Heave(design, layers[columns], pd.concat([slices, strains], axis="columns"))
