"""The vocabulary: every quantity the models know, with its standard unit and possible range.

Their other spellings are in spellings.toml.
"""

from dataclasses import dataclass
from math import inf
from typing import Any, Literal

GRAVITY = 9.81  # m/s2; also the unit weight of water in kN/m3
RESULTS = ("swelling_strain", "volumetric_strain", "swelling_pressure")  # what a swelling test measures


@dataclass(frozen=True)
class Quantity:
    """One measurable property. `unit` is empty for a pure number; `low` and `high` bound what can exist."""

    name: str
    symbol: str
    unit: str
    low: float = 0
    high: float = inf
    common: tuple[float, float] = (inf, inf)  # the values that surprise in no company, if there are any
    fraction: float = 0  # a column of percentages that never exceeds this is more likely one of fractions
    zero: Literal["code", "rare", "usual"] = "rare"  # a code for "not measured", or usual in a whole column
    of_specimen: bool = False  # it belongs to one specimen in one test, and not to the soil

    @property
    def header(self) -> str:
        """The column header of a clean table."""
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def label(self) -> str:
        """The name as an axis shows it."""
        text = self.header.replace("_", " ").replace("m3", "m³").replace("m2", "m²")
        return text[0].upper() + text[1:]

    @property
    def is_never_zero(self) -> bool:
        """Whether a 0 in a file can only be a code for "not measured"."""
        return self.low > 0 or self.zero == "code"

    def excludes(self, values: Any) -> Any:
        """Which of `values` cannot exist. A gap is not among them."""
        return (values < self.low) | (values > self.high)


_ALL = [
    Quantity("swelling_strain", "εsw", "%", -100, 3000, (0, 15), of_specimen=True),
    Quantity("volumetric_strain", "εv", "%", -100, 3000, (0, 15), of_specimen=True),
    Quantity("swelling_pressure", "Ps", "kPa", 0, 200_000, (0, 500), of_specimen=True),
    Quantity("vertical_stress", "σv", "kPa", 0, 200_000, (0, 200), zero="usual", of_specimen=True),
    Quantity("confining_pressure", "p", "kPa", 0, 200_000, (0, 200), zero="usual", of_specimen=True),
    Quantity("overburden_pressure", "p0", "kPa", 0, 200_000, (0, 200), zero="usual"),
    Quantity("preconsolidation_pressure", "pc", "kPa", 0, 500_000, (0, 10_000)),
    Quantity("suction", "s0", "kPa", 0, 2_000_000, (0, 30_000), of_specimen=True),
    Quantity("suction_change", "Δs", "kPa", -2_000_000, 2_000_000, (0, 30_000), zero="usual"),
    Quantity("total_suction", "ψt", "kPa", 0, 2_000_000, (0, 30_000), of_specimen=True),
    Quantity("matric_suction", "ψm", "kPa", 0, 2_000_000, (0, 30_000), of_specimen=True),
    Quantity("osmotic_suction", "ψo", "kPa", 0, 2_000_000, (0, 30_000), zero="usual"),
    Quantity("water_content", "w", "%", 0, 1000, (5, 60), fraction=1.5, zero="code", of_specimen=True),
    Quantity("volumetric_water_content", "θ", "%", 0, 100, (5, 60), fraction=1, of_specimen=True),
    Quantity("optimum_water_content", "OWC", "%", 0, 200, (5, 60), fraction=1, zero="code"),
    Quantity("saturation", "Sr", "%", 0, inf, (15, 110), fraction=1.5, zero="code", of_specimen=True),
    Quantity("liquid_limit", "LL", "%", 1, 1200, (15, 120), fraction=7),
    Quantity("plastic_limit", "PL", "%", 0, 500, (5, 60), fraction=1.5, zero="code"),
    Quantity("plasticity_index", "PI", "%", 0, 1200, (1, 80), fraction=1, zero="usual"),
    Quantity("linear_shrinkage", "LS", "%", 0, 100, (0, 25)),
    Quantity("shrinkage_limit", "SL", "%", 0, 500, zero="code"),
    Quantity("shrink_swell_index", "Iss", "%", 0, 100, (0, 25)),
    Quantity("free_swell_ratio", "FSR", "", 0, 50, (0, 3)),
    Quantity("activity", "Ac", "", 0, 50, (0, 3)),
    Quantity("clay_fraction", "CF", "%", 0, 100, (1, 100), fraction=1),
    Quantity("fines", "FC", "%", 0, 100, (15, 110), fraction=1),
    Quantity("gravel", "G", "%", 0, 100, (0, 100), zero="usual"),
    Quantity("passing_425", "P425", "%", 0, 100, (15, 110), fraction=1, zero="code"),
    Quantity("retained_425", "R425", "%", 0, 100, (0, 100), zero="usual"),
    Quantity("montmorillonite_content", "Mt", "%", 0, 100, (0, 100), zero="usual"),
    Quantity("cation_exchange_capacity", "CEC", "meq/100g", 0, 400),
    Quantity("specific_surface", "SSA", "m2/g", 0, 1500),
    Quantity("dry_unit_weight", "γd", "kN/m3", 3, 30, of_specimen=True),
    Quantity("bulk_unit_weight", "γ", "kN/m3", 3, 35, of_specimen=True),
    Quantity("max_dry_unit_weight", "γdmax", "kN/m3", 3, 30),
    Quantity("specific_gravity", "Gs", "", 1.2, 5.5),
    Quantity("void_ratio", "e0", "", 0.01, 20, (0.2, 2), of_specimen=True),
    Quantity("liquid_limit_void_ratio", "eL", "", 0.01, 35),
    Quantity("swollen_void_ratio", "es", "", 0.01, 35, of_specimen=True),
    Quantity("specimen_height", "h0", "mm", 1, 1000, of_specimen=True),
    Quantity("depth", "z", "m", 0, 5000, (0, 10), zero="usual"),
    Quantity("thickness", "H", "m", 0, 1000, (0, 6)),
    Quantity("top_depth", "ztop", "m", 0, 5000, (0, 10), zero="usual"),
    Quantity("bottom_depth", "zbase", "m", 0, 5000, (0, 10)),
]
QUANTITIES = {quantity.name: quantity for quantity in _ALL}
