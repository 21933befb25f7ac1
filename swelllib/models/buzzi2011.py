"""Buzzi, Giacomini and Fityus (2011), "Towards a dimensionless description of soil swelling behaviour"."""

from numpy.typing import ArrayLike

from swelllib.models._record import Model, positive
from swelllib.models.buzzi2010 import _dsp_form, _log_trend
from swelllib.regression import Array

__all__ = ["groups", "swelling_strain"]

_EQ_9 = {"a": 1, "b": 5, "slope": 3.2, "intercept": -1.97}
# The height is not printed. This one makes the refitted intercept equal Eq. 9's; any other only shifts it.
_IMPLIED_HEIGHT = 11.0


def groups(
    dry_unit_weight: ArrayLike,
    vertical_stress: ArrayLike,
    water_content: ArrayLike,
    specimen_height: ArrayLike = _IMPLIED_HEIGHT,
) -> dict[str, Array]:
    r"""The two groups of Eq. 3, :math:`DSP_w = (\gamma_{d0} h_0/\sigma_v)^a (1/w_0)^b`, keyed by exponent.

    Inputs are in kN/m3, kPa, % and mm; inside, the height is in m and the water content a fraction.
    """
    self_weight = (
        positive("dry_unit_weight", dry_unit_weight) * positive("specimen_height", specimen_height) / 1000
    )
    return {
        "a": self_weight / positive("vertical_stress", vertical_stress),
        "b": 100 / positive("water_content", water_content),
    }


def swelling_strain(
    dry_unit_weight: ArrayLike, vertical_stress: ArrayLike, water_content: ArrayLike
) -> Array:
    r"""One-dimensional strain [%] of Yevnin and Zaslavsky's compacted clay on flooding; Eq. 9.

    .. math:: \varepsilon_{sw} = 3.2 \ln[(\gamma_{d0} h_0/\sigma_v) (1/w_0)^5] - 1.97

    Inputs are in kN/m3, kPa and %. A strain does not depend on the specimen's height, so :math:`h_0` is held
    at the 11 mm that the printed intercept implies.

    >>> print(swelling_strain(15, 0.165 * 32, 50).round(2))  # DSPw is 1
    -1.97
    """
    return _log_trend(_EQ_9, groups(dry_unit_weight, vertical_stress, water_content))


_MODELS = (
    Model(
        "buzzi2011",
        "Buzzi, Giacomini and Fityus (2011), Eq. 9",
        "swelling_strain",
        swelling_strain,
        _EQ_9,
        ranges={
            "dry_unit_weight": (13.52, 16.45),
            "vertical_stress": (2.41, 784.32),
            "water_content": (13.4, 35.15),
        },
        form=_dsp_form(groups, "a"),
        positive=("dry_unit_weight", "vertical_stress", "water_content"),
        caveat="fitted to one compacted clay, with h0 inferred; "
        "the source's interval is too narrow even for its own tests",
        half_width=3.0,
        source_tables=("buzzi2011_table3",),
        written="ln_DSP = {a} * ln(dry_unit_weight * 0.011 / vertical_stress) "
        "+ {b} * ln(100 / water_content)\n"
        "swelling_strain = {slope} * ln_DSP + {intercept}",
    ),
)
