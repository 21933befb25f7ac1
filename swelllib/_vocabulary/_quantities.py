"""The vocabulary: every quantity the models know, with its standard unit and possible range.

Their other spellings are in spellings.toml.
"""

from dataclasses import dataclass
from math import inf
from typing import Any

GRAVITY = 9.81  # m/s2; also the unit weight of water in kN/m3
RESULTS = ("swelling_strain", "volumetric_strain", "swelling_pressure")  # what a swelling test measures
_NEVER_ZERO = {"plastic_limit", "shrinkage_limit", "passing_425"}
_NEVER_ZERO |= {"water_content", "optimum_water_content", "saturation"}


@dataclass(frozen=True)
class Quantity:
    """One measurable property. `unit` is empty for a pure number; `low` and `high` bound what can exist."""

    name: str
    symbol: str
    unit: str
    low: float = 0
    high: float = inf

    @property
    def header(self) -> str:
        """The column header of a clean table."""
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def label(self) -> str:
        """The name as an axis shows it."""
        return self.header[0].upper() + self.header[1:].replace("_", " ").replace("m3", "m³").replace(
            "m2", "m²"
        )

    @property
    def is_never_zero(self) -> bool:
        """Whether a 0 in a file can only be a code for "not measured"."""
        return self.low > 0 or self.name in _NEVER_ZERO

    def excludes(self, values: Any) -> Any:
        """Which of `values` cannot exist. A gap is not among them."""
        return (values < self.low) | (values > self.high)


QUANTITIES = {
    name: Quantity(name, symbol, unit, low, high)
    for name, symbol, unit, low, high in (
        ("swelling_strain", "εsw", "%", -100, 3000),
        ("volumetric_strain", "εv", "%", -100, 3000),
        ("swelling_pressure", "Ps", "kPa", 0, 200_000),
        ("vertical_stress", "σv", "kPa", 0, 200_000),
        ("confining_pressure", "p", "kPa", 0, 200_000),
        ("overburden_pressure", "p0", "kPa", 0, 200_000),
        ("preconsolidation_pressure", "pc", "kPa", 0, 500_000),
        ("suction", "s0", "kPa", 0, 2_000_000),
        ("suction_change", "Δs", "kPa", -2_000_000, 2_000_000),
        ("total_suction", "ψt", "kPa", 0, 2_000_000),
        ("matric_suction", "ψm", "kPa", 0, 2_000_000),
        ("osmotic_suction", "ψo", "kPa", 0, 2_000_000),
        ("water_content", "w", "%", 0, 1000),
        ("volumetric_water_content", "θ", "%", 0, 100),
        ("optimum_water_content", "OWC", "%", 0, 200),
        ("saturation", "Sr", "%", 0, inf),
        ("liquid_limit", "LL", "%", 1, 1200),
        ("plastic_limit", "PL", "%", 0, 500),
        ("plasticity_index", "PI", "%", 0, 1200),
        ("linear_shrinkage", "LS", "%", 0, 100),
        ("shrinkage_limit", "SL", "%", 0, 500),
        ("shrink_swell_index", "Iss", "%", 0, 100),
        ("free_swell_ratio", "FSR", "", 0, 50),
        ("activity", "Ac", "", 0, 50),
        ("clay_fraction", "CF", "%", 0, 100),
        ("fines", "FC", "%", 0, 100),
        ("gravel", "G", "%", 0, 100),
        ("passing_425", "P425", "%", 0, 100),
        ("retained_425", "R425", "%", 0, 100),
        ("montmorillonite_content", "Mt", "%", 0, 100),
        ("cation_exchange_capacity", "CEC", "meq/100g", 0, 400),
        ("specific_surface", "SSA", "m2/g", 0, 1500),
        ("dry_unit_weight", "γd", "kN/m3", 3, 30),
        ("bulk_unit_weight", "γ", "kN/m3", 3, 35),
        ("max_dry_unit_weight", "γdmax", "kN/m3", 3, 30),
        ("specific_gravity", "Gs", "", 1.2, 5.5),
        ("void_ratio", "e0", "", 0.01, 20),
        ("liquid_limit_void_ratio", "eL", "", 0.01, 35),
        ("swollen_void_ratio", "es", "", 0.01, 35),
        ("specimen_height", "h0", "mm", 1, 1000),
        ("depth", "z", "m", 0, 5000),
        ("thickness", "H", "m", 0, 1000),
        ("top_depth", "ztop", "m", 0, 5000),
        ("bottom_depth", "zbase", "m", 0, 5000),
    )
}
