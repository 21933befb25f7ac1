"""Spellings of units, against Pint's own definitions and the meanings that engineers give them."""

import math
import subprocess
import sys
from itertools import permutations

import numpy as np
import pint
import pytest

from swelllib import InputError, pi
from swelllib._vocabulary._units import is_unit, read_unit

PINT = pint.UnitRegistry()
PINT_NAMES = sorted(PINT)
PINT.define("si_gauss = 1e-4 * tesla")
PINT.define("si_maxwell = 1e-8 * weber")
PINT.define("si_oersted = 250 / pi * A / m")


def in_pint(text):
    """The size and the dimension that Pint gives to `text`."""
    one, zero = (PINT.Quantity(number, text).to_base_units() for number in (1.0, 0.0))
    return one.magnitude - zero.magnitude, {base.strip("[]"): p for base, p in one.dimensionality.items()}


def agrees(spelling, meaning):
    unit, (size, powers) = read_unit(spelling), in_pint(meaning)
    return unit.powers == powers and (not unit.has_true_zero or math.isclose(unit.size, size, rel_tol=1e-6))


def is_read(spelling):
    try:
        return bool(read_unit(spelling))
    except InputError as error:
        assert repr(spelling) in str(error)
        return False


MEANINGS = {
    "W/m/K": "W/mK; W/(mK); W/m.K; W/m K; W/m*K; W/m-K; W/(m·°C); W/m°C; Wm-1K-1; W m⁻¹ K⁻¹; W/(m deg C)",
    "W/m**2/K": "W/m2K; W/m²K; W/m2 K; Wm-2K-1",
    "J/kg/K": "J/kgK; J/kg K; J/KgK; J/kg°C; Jkg-1K-1; J/(kg K)",
    "m**2*K/W": "m2K/W; m2KW-1",
    "Btu/lb/degR": "Btu/lbm R; Btu/(lb F); BTU/lb-°F",
    "Pa*s": "kg/ms; kg/m.s; kg/m*s; Pas; Pa.s; Ns/m2; Nsm-2; kgm-1s-1",
    "centipoise": "mPas; mPa s; cP; cp; mpa.s; mpas; MPA.S; Mpa s; mPa.S",
    "oil_barrel/day": "bbl/d; barrels/day",
    "1/min": "min^-1; min-1; /min",
    "cm/s": "cms-1",
    "m/s": "ms-1; ms^-1; m s⁻¹; metres per second; m/sec",
    "m/s**2": "ms-2; m/s/s; m/s²",
    "1/ms": "1/ms; kHz",
    "um**2/ms": "µm2/ms; um^2/ms",
    "mK": "mK",
    "N*m": "Nm; N-m; N.m",
    "N*m*s": "Nms",
    "kN*m": "kNm; KNm",
    "kN/m**3": "kN m-3; kNm-3; KN/M3; kN/cu.m",
    "ft*lbf": "ft-lb; lb ft; ftlbf",
    "psi": "lb/in2; lbs/sq in; PSI; psia",
    "g/cm**3": "gr/cm3; gm/cc; gcm-3; g/mL; Mg/m³; ton/m3; ton m-3; tonnes/m3",
    "g/m**3": "gm-3; g.m-3",
    "grain/ft**3": "gr/ft3",
    "tonne/m**2": "ton/m2; ton m-2; Tons/sq. m",
    "cmol/kg": "meq/100g; meq/100 g; me/100g; cmol(+)/kg; cmolc/kg; cmol+/kg; cmol kg-1; mmol/(100 g)",
    "mol/hectogram": "mol/100g",
    "m**2/g": "m2/g; m²g⁻¹",
    "kg": "kgs; Kg; KG; kilograms; Kilogram",
    "kg/s": "kgs-1",
    "lb": "lbm; lbs",
    "rpm": "rev/min; RPM; r/min",
    "rad/s": "rads-1; rads/s",
    "gallon/min": "gpm; GPM",
    "mmHg": "mm Hg; mmHg",
    "cmH2O": "cm H2O; cm of H2O",
    "MPa*m**0.5": "MPa*m^0.5; MPa m^(1/2); MPa√m",
    "mm": "10^-3 m; 1e-3 m; millimetres",
    "thou": "mil; mils",
    "millidarcy": "mD; millidarcy",
    "mA*h": "mAh",
    "percent": "%; wt%; % w/w",
    "MeV/speed_of_light**2": "MeV/c2",
    "J/kg": "(m/s)^2",
    "dimensionless": "-; [-]; kg/kg",
}


@pytest.mark.parametrize(("meaning", "spellings"), MEANINGS.items())
def test_what_engineers_write(meaning, spellings):
    assert [spelling for spelling in spellings.split("; ") if not agrees(spelling, meaning)] == []


REFUSED = (
    "9**9**9; m^999; (m; m); m/; bananas; m^(1/0); N/m2 s; 100 kPa; EJ^24; dB/m; Nm3/h; mg/Nm3; J/(kg C); "
    "W/mC; T/m3; m/T^2; L^2/s; M/S; M2; M/L*T; J/Kmol; Km/W; pH; ppt; cps; D; G; k; pinch; gamma; statC; "
    "NL/min; Nl/h; NmL/min; Ncm3; Sm3/d; SL/min; Nft3; slpm; SLM; sccm; scfm; MMscfd; cms; MBtu; Kms"
)


@pytest.mark.parametrize("text", REFUSED.split("; "))
def test_what_is_no_unit_or_has_two_meanings_is_refused_by_name(text):
    assert not is_read(text)
    assert not is_unit(text)


def test_the_word_for_a_dimension_is_no_unit_in_a_header():  # as in "Water content (mass)"
    assert [is_unit(text) for text in ("mass", "length/time")] == [False, True]


def test_a_very_long_text_is_refused():
    with pytest.raises(InputError, match="too long"):
        read_unit("(" * 500)


EVERYDAY = "m mm cm km s h hr g kg Mg mol K N mN kN MN Pa mPa kPa MPa GPa J W kW A V S Hz Ω Btu lbf"
PRODUCTS = {
    "".join(symbols): "*".join(symbols) for n in (3, 2) for symbols in permutations(EVERYDAY.split(), n)
}
# Where Pint's reading is not the engineer's, and the spelling is no product: what is meant, in any case.
MEANT = {
    "gr": "gram",
    "cp": "centipoise",
    "md": "millidarcy",
    "mil": "thou",
    **{f"{prefix}rad": f"{prefix}radian" for prefix in ("", *"fpnum")},
    "amp": "ampere",
    "ftlb": "ft * lbf",
    "cycle": "count",
    **{prefix + "bbl": prefix.replace("m", "M").replace("g", "G") + "oil_barrel" for prefix in ("", *"kmg")},
    "barrel": "oil_barrel",
    "cfm": "ft**3/min",
    "kmph": "km/h",
    "kn": "kN",
    "pa": "Pa",
    "pct": "percent",
    "me": "mmol",
    "mcd": "millicandela",
    **{symbol: symbol for symbol in ("min", "cc", "cm", "km", "hp", "hr")},
    "rev": "turn",
    "revs": "turn",
    "gauss": "si_gauss",
    "maxwell": "si_maxwell",
    "mx": "si_maxwell",
    "oe": "si_oersted",
    "oersted": "si_oersted",
    "mass": "kg",
}


def test_every_text_that_pint_accepts_is_read_rightly_or_refused():
    """Every name of the registry with and without an s, and the short ones under every prefix."""
    prefixes = ["", *"QRYZEPTGMkhdcmuµnpfazyrq", "da", "mc", "mu", "Ki"]
    texts = {prefix + name for prefix in prefixes for name in PINT_NAMES if len(name) <= 3} | set(PINT_NAMES)
    wrong = []
    for text in sorted(
        name + s for name in texts for s in ("", "s") if name.isascii() and name.isidentifier()
    ):
        if is_read(text) and text in PINT:
            meant = MEANT.get(text.lower()) or MEANT.get(text.lower().removesuffix("s"))
            in_si = text.replace("Oe", "si_oersted").replace("Mx", "si_maxwell").replace("gauss", "si_gauss")
            if not any(meaning and agrees(text, meaning) for meaning in (in_si, PRODUCTS.get(text), meant)):
                wrong.append(text)
    assert not wrong, " ".join(wrong)


def test_pints_obscure_symbols_are_refused_and_its_words_are_read():
    obscure = "Tt Tj Ta Ne RKM Td Rd Cl Bi Gb Fr Eh Ly sv th li rd gi pk dr pp bp eu e α σ ζ π Pm Tm Ym"
    assert [symbol for symbol in obscure.split() if is_read(symbol)] == []
    words = "furlongs fortnight kilocalorie horsepower sievert katal nautical_mile Btu_it microfarads acre"
    assert [word for word in words.split() if not agrees(word, word)] == []


def test_two_everyday_symbols_run_together_are_their_product_or_a_well_known_unit():
    well_known = (
        "mg ms mK mN mPa mJ mW mA mV mS mHz mΩ mmol mmm kmh gPa hm hg hPa gm Kg KN KPa KJ KW KV KHz KΩ"
    )
    others = "mlbf mPaS mms kms kgs Mgs mols hrs Hzs Btus"
    wrong = []
    for first, second in permutations(EVERYDAY.split(), 2):
        text = first + second
        if text not in (well_known + " " + others).split() and is_read(text):
            wrong += [] if agrees(text, f"{first}*{second}") else [text]
    assert not wrong, " ".join(wrong)


@pytest.mark.parametrize(
    ("text", "values", "si"), [("°C", 20, 293.15), ("deg F", 32, 273.15), ("dBm", 30, 1)]
)
def test_a_scale_with_no_true_zero(text, values, si):
    unit = read_unit(text)
    assert not unit.has_true_zero
    assert unit.to_si(np.array([values], float)) == pytest.approx([si])


def test_ratios_and_factors():
    assert [read_unit(text).is_ratio for text in ("%", "g/g", "-", "deg", "kB", "sr")] == [True] * 3 + [
        False
    ] * 3
    assert read_unit("g/cm3").factor_to(read_unit("kg/m3")) == 1000
    assert read_unit("g/cm3").factor_to(read_unit("kN/m3")) is None


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("rpm", "rpm became rad/s"),
        ("W/mK", "read as W/(m K)"),
        ("1/ms", "read as milli"),
        ("kg/cm2", "mass per area"),
        ("lb", "write lbf"),
        ("in-lbs", "lb is read as a force"),
        ("ton", "short ton"),
        ("T", "tesla"),
        ("oz-in", "For a torque"),
        ("kg-cm", "For a torque"),
        ("t m", "For a torque"),
        ("kg/mm2", "mass per area"),
        ("mg/L*h", "read as mg h/L"),
        ("mpa.s", "millipascals"),
        ("MPa.s", "read as mega"),
        ("Mg/L", "read as mega"),
        ("ML/min", "read as mega"),
        ("Mgal", "a million"),
        ("barrel", "159 litres"),
        ("krpm", "became rad/s"),
    ],
)
def test_a_doubtful_spelling_is_remarked_on(text, remark):
    assert any(remark in made for made in read_unit(text).remarks)


def test_a_plain_spelling_gets_no_remark():
    plain = "kPa Hz ms L/s J/(kg*K) lbm L/T Mg/m3 kg/m kg*m2 kg*m/s kg/m2 N*m mPa.s MS/m"
    assert [text for text in plain.split() if read_unit(text).remarks] == []


def test_trade_units_take_prefixes():
    texts = "µin krpm klbf kft Mgal Gcal MS/m kS/m Mlb kdyn µatm kgal"
    assert [text for text in texts.split() if not agrees(text, text)] == []
    assert agrees("kOe", "kilosi_oersted")


@pytest.mark.parametrize("name", ["delta_T", "dT", "ΔT", "DT_wall", "Tw-T0", "temp diff", "temperature rise"])
def test_degrees_are_a_difference_where_the_name_says_so(name):
    assert [read_unit(text, name).to_si(9) for text in ("°C", "degF")] == pytest.approx([9, 5])


@pytest.mark.parametrize("name", ["T", "T_wall", "drop temperature", "diffuser inlet", "dew point"])
def test_other_degrees_are_a_temperature(name):
    assert read_unit("°C", name).to_si(9) == pytest.approx(282.15)


def test_a_mass_gets_a_remark_where_the_name_is_that_of_a_force():
    assert [bool(read_unit("kg", name).remarks) for name in ("thrust", "F", "m")] == [True, True, False]


@pytest.mark.parametrize(
    "text",
    ["M L^-1 T^-2", "ML-1T-2", "M/LT^2", "M/(L T²)", "[M][L]^-1[T]^-2", "F/L^2", "mass/(length*time^2)"],
)
def test_plain_dimensions(text):
    assert read_unit(text).powers == {"mass": 1, "length": -1, "time": -2}


@pytest.mark.parametrize("unit", ["W/(m K)", "V", "mol/m3", "MPa*m^0.5", "m2", "m/s", "K"])
def test_a_printed_dimension_can_be_read_back(unit):
    assert pi.dimension(str(pi.dimension(unit))) == pi.dimension(unit)


def test_letters_are_dimensions_among_dimensions_and_units_among_units():
    pendulum = pi.analyse({"t": "T", "l": "L", "g": "L/T^2", "m": "M", "f": "1/T", "angle": "deg"})
    assert pendulum.check(["t^2*g/l", "t*f", "angle"])
    assert pi.analyse({"h": "L", "d": "L"}).check(["h/d"])
    assert pi.analyse({"V": "L", "Q": "m3/s", "t": "s"}).check(["V/(Q*t)"])
    assert pi.analyse({"F": "N", "B": "T", "q": "C", "v": "m/s"}).check(["F/(q*v*B)"])
    assert pi.analyse({"F": "N", "q": "C", "eps": "F/m", "r": "m"}).check(["F*eps*r^2/q^2"])
    assert pi.analyse({"tau": "s", "R": "ohm", "store": "F"}).check(["R*store/tau"])
    assert pi.analyse({"v": "L/T", "h": "m", "t": "s"}).check(["v*t/h"])
    assert pi.analyse({"c": "M", "n": "mol", "V": "L"}).check(["c*V/n"])


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        ({"v": "L/T", "rho": "kg/m3", "size": "L"}, "size"),
        ({"F": "N", "v": "L/T"}, "F"),
        ({"t": "T", "g": "m/s2"}, "t"),
        ({"v": "m/s", "D": "L"}, "D"),
        ({"V": "V", "dT": "C"}, "dT"),
        ({"beta": "1/C", "dT": "K"}, "beta"),
        ({"heat capacity": "J/C", "E": "J"}, "heat capacity"),
        ({"PGA": "g", "v": "m/s"}, "PGA"),
    ],
)
def test_a_letter_that_could_be_either_is_refused(variables, name):
    with pytest.raises(InputError, match=f"Variable {name}: '{variables[name]}'"):
        pi.analyse(variables)


def test_the_command_prints_the_dimension_that_it_used_and_its_remarks(cli):
    assert "l [L]      L\n" in cli("pi", "t=T", "l=L", "g=L/T^2").stdout
    assert "k: W/mK is read as W/(m K)." in cli("pi", "h=W/m2K", "k=W/mK", "D=m").stdout


def test_common_units_do_not_load_pint():
    code = (
        "import sys; from swelllib._vocabulary._units import is_unit, read_unit;"
        "[read_unit(t) for t in 'kPa gr/cm3 psf m2/MN meq/100g °C days kNm-3 W/mK L/T % lb/ft3'.split()];"
        "is_unit('remoulded', clearly=True); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
