"""The usual names of groups. Dimensions alone cannot tell Reynolds from Péclet, so names must fit as well."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import product

from swelllib._vocabulary import read_unit
from swelllib.pi._products import read_product

Exponents = Mapping[str, Fraction]

# What a variable stands for: its unit, and the names that it goes by. Some units leave no doubt.
_ROLES = {
    "density": ("kg/m3", r"(rho|ρ)(_?(0|f|l|fluid|air|water|inf))?|((fluid|air|water|liquid)_)?density"),
    "speed": ("m/s", r"[uv](_?(0|inf|mean))?|((flow|mean|wind|air)_)?(speed|velocity)"),
    "sound": ("m/s", r"[ac]0?|[cv]_?sound|sound_speed|speed_of_sound"),
    "size": ("m", r"[ldrhx](_?0)?|(\w+_)?(length|diameter|radius)|depth|height|chord|size"),
    "gravity": ("m/s2", r"g|gravity"),
    "viscosity": ("Pa s", r".*"),
    "kinematic": ("m2/s", r"nu|ν|.*visc.*"),
    "diffusivity": ("m2/s", r"a|alpha|α|kappa|κ|thermal_diffusivity"),
    "consolidation": ("m2/s", r"c_?v"),
    "tension": ("N/m", r"sigma|σ|gamma|γ|surface_tension"),
    "pressure": ("Pa", r"(d|δ|delta_?)p|pressure_drop"),
    "frequency": ("1/s", r"f|freq|(\w+_)?frequency"),
    "time": ("s", r"t|time"),
    "expansion": ("1/K", r".*"),
    "heating": ("K", r"(d|δ|∆|delta)_?t.*|.*diff.*|t\w*-t\w*"),
    "conductivity": ("W/(m K)", r".*"),
    "capacity": ("J/(kg K)", r"c_?p?|.*heat.*"),
    "transfer": ("W/(m2 K)", r".*"),
    "voids": ("m3", r"v_?v(oids?)?(_?[0o])?|voids?_volume"),
    "solids": ("m3", r"v_?s(olids?)?|solids?_volume"),
    "water": ("m3", r"v_?w(ater)?(_?[0o])?|water_volume"),
    "water_mass": ("kg", r"m_?w(ater)?(_?[0o])?|water_mass"),
    "solids_mass": ("kg", r"m_?s(olids?)?|(solids?|dry)_mass"),
}
# Where several would serve, as Rayleigh's and Grashof's do beside Prandtl's, the earlier is the more usual.
_FORMS = {
    "Reynolds number": "speed*size/kinematic",
    "Rayleigh number": "gravity*expansion*heating*size^3/(kinematic*diffusivity)",
    "Prandtl number": "kinematic/diffusivity",
    "Grashof number": "gravity*expansion*heating*size^3/kinematic^2",
    "Péclet number": "speed*size/diffusivity",
    "Nusselt or Biot number": "transfer*size/conductivity",
    "Froude number": "speed/sqrt(gravity*size)",
    "Mach number": "speed/sound",
    "Weber number": "density*speed^2*size/tension",
    "Bond number": "density*gravity*size^2/tension",
    "capillary number": "viscosity*speed/tension",
    "Ohnesorge number": "kinematic*sqrt(density/(tension*size))",
    "Euler number": "pressure/(density*speed^2)",
    "Strouhal number": "frequency*size/speed",
    "Fourier number": "diffusivity*time/size^2",
    "time factor": "consolidation*time/size^2",
    "void ratio": "voids/solids",
    "degree of saturation": "water/voids",
    "water content": "water_mass/solids_mass",
}
_IN_OTHER_TERMS = {"kinematic": "(viscosity/density)", "diffusivity": "(conductivity/(density*capacity))"}


@cache
def _forms() -> list[tuple[str, Exponents]]:
    texts = list(_FORMS.items())
    for role, terms in _IN_OTHER_TERMS.items():
        texts = [
            (name, way) for name, text in texts for way in dict.fromkeys([text, text.replace(role, terms)])
        ]
    return [(name, read_product(text)) for name, text in texts]


@cache
def _dimension(role: str) -> Exponents:
    return read_unit(_ROLES[role][0]).powers


def _role(variable: str, dimension: Exponents | None) -> str | None:
    spelling = variable.lower().replace(" ", "_")
    fitting = (role for role, (_, names) in _ROLES.items() if re.fullmatch(names, spelling))
    return next((role for role in fitting if _dimension(role) == dimension), None)


def familiar_groups(dimensions: Mapping[str, Exponents]) -> Iterator[tuple[str, Exponents]]:
    """The name and usual form of every familiar group that these variables can make."""
    roles = {variable: _role(variable, dimension) for variable, dimension in dimensions.items()}
    for name, form in _forms():
        for variables in product(*([v for v in roles if roles[v] == role] for role in form)):
            yield name, dict(zip(variables, form.values(), strict=True))


def familiar_name(group: Exponents, dimensions: Mapping[str, Exponents]) -> str | None:
    """The name of the group, saying so if it is a power of the usual form."""
    for name, form in familiar_groups({v: dimensions[v] for v in group if v in dimensions}):
        if form.keys() == group.keys() and len(powers := {group[v] / form[v] for v in group}) == 1:
            power = powers.pop()
            return (
                name if power == 1 else f"inverse {name}" if power == -1 else f"{name} to the power {power}"
            )
    return None
