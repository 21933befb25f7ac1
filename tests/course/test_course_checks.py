"""What `check` accepts, and what it tells a student whose answer is wrong."""

import itertools
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pint
import pytest
import sympy

from swelllib.course import check
from swelllib.course._marking import KEYS

SOIL = ["dh/h0", "Vv/Vs", "s0/sigma"]


def komornik(liquid_limit, density, water_content):
    return 10 ** (-1.868 + 0.0208 * liquid_limit + 0.000665 * density - 0.0269 * water_content)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        *[("1.1", text) for text in ["M/(L^2 T^2)", "ML^-2T^-2", "M * L**-2 / T**2", "M L⁻² T⁻²", "kN/m3"]],
        *[("1.2", none) for none in ["1", 1, "-", "dimensionless", "L/L"]],
        ("1.4", lambda limit, weight, water: 98.1 * komornik(limit, weight * 101.94, water)),
        ("2.1", "(wavelength*g)**0.5"),
        ("2.1", "0.4 * sqrt(g) * sqrt(wavelength)"),
        *[("2.1", text) for text in ["np.sqrt(g*wavelength/(2*np.pi))", "g^{1/2} * sqrt (wavelength)"]],
        *[("1.1", text) for text in ["[M][L]^-2[T]^-2", "m l^-2 t^-2"]],
        ("2.2", "sqrt(m/k)/period"),
        ("2.2", ["period/(2*pi*sqrt(m/k))"]),
        ("2.3", pint.Quantity(74, "TJ")),
        ("2.2", [{"period": 1, "k": 0.5, "m": -0.5}]),
        *[("2.3", energy) for energy in [7.4e13, "74 TJ", "7.4e13", np.array([7.43e13])]],
        ("3.1", ["mu/(rho*v*D)", "(F/D/mu/v)^2"]),
        ("3.2", "rho, g, nu"),
        ("3.2", ("v", "rho", "length")),
        *[("3.3", power) for power in [0.25, 0.2, "1/4", Fraction(1, 4)]],
        ("3.4", [*SOIL, "h0/Vv^(1/3)"]),
        *[("4.2", pair) for pair in [(1, 2), (2, 3), [-3, -4], (1, 1), np.array([0.7, 1])]],
        ("4.3", " (C) "),
        ("4.4", "6.4 %"),
        ("4.5", "0.138 MPa"),
        ("6.2", ["central_mass/mass", "period*sqrt(G*mass/distance^3)"]),
    ],
)
def test_any_equivalent_answer_is_right(exercise, answer):
    feedback = check(exercise, answer)
    assert feedback, feedback


@pytest.mark.parametrize(
    ("exercise", "answer", "reason"),
    [
        ("1.1", "M L^-3", "time is too high"),
        ("1.2", "L", "length is too high"),
        ("1.3", "kg/m3", "upside down"),
        ("1.4", lambda limit, weight, water: komornik(limit, weight * 1000 / 9.81, water), "still in kg/cm²"),
        ("1.4", lambda limit, weight, water: 98.07 * komornik(limit, weight, water), "unconverted"),
        ("1.4", lambda limit, weight, water: 98.07 * komornik(limit, weight / 9.81, water), "tonnes"),
        ("1.4", lambda limit, weight, water: 98.07 * komornik(70, 1631, 22), "For (75, 13, 28)"),
        ("1.4", komornik, "Nothing is converted"),
        ("1.4", lambda limit, weight, water: 98.07 * komornik(limit, weight * 100, water), "g as 10"),
        ("1.4", lambda limit, weight, water: 98.07 * komornik(limit, 1500, water), "top of the notebook"),
        ("1.4", lambda limit, weight, water: None, "gives nothing back"),
        *[("1.1", text, "powers of M, L and T") for text in ["F/L^3", "2 M/L^2 T^2", "M/(L^2 T^2"]],
        ("1.2", "m", "length is too high"),
        ("2.2", 1, "list of texts"),
        ("2.3", 7e13, "a little too low"),
        ("1.5", "1.122 - 0.467", "without quotation marks"),
        ("2.4", 1000**1 / 5, "brackets"),
        ("3.4", [*SOIL, "(Vv+Vs)/h0^3"], "one of its terms"),
        ("4.1", lambda e, s, p, a, b: (1 / e) ^ a * (s / p) ^ b, "written **"),
        ("1.4", lambda limit, weight, water: limit / 0, "ZeroDivisionError"),
        ("1.4", 70.85, "function itself"),
        ("1.5", 1.122 + 0.2343 * np.log10(98.07), "wrong sign"),
        ("1.5", 1.122 - 0.2343 * np.log(98.07), "base 10"),
        ("2.1", "1/sqrt(g*wavelength)", "upside down"),
        ("2.1", "sqrt(g*L)", "no variable 'L'"),
        ("2.2", ["period^2*k*g/m"], "still has a length"),
        ("2.2", ["period^2*k/m", "m/(k*period^2)"], "adds nothing"),
        ("2.3", 1.25 * 130**5 / 25**2, "milliseconds"),
        ("2.3", "74 kPa", "wrong dimension"),
        ("2.3", 7.4e10, "prefixes"),
        ("2.3", np.nan, "comes to nan"),
        ("3.1", ["F/(rho*v^2*D^2)", "rho*v*D/mu"], "rho should stand in one group"),
        ("3.1", ["F/(mu*v*D)"], "2 groups"),
        ("3.2", ["length", "v", "g"], "must be independent"),
        ("3.2", ["drag", "v", "g"], "dependent variable"),
        ("3.2", ["rho", "v"], "as many"),
        ("3.4", [*SOIL, "Vs/h0^2"], "still has a length"),
        ("3.4", [*SOIL, "Vs*s0/(Vv*sigma)"], "adds nothing"),
        ("3.4", [*SOIL, "Vs/dh^3"], "dh should stand in one group"),
        ("3.5", 2, "rank"),
        ("4.1", lambda e, s, p, a, b: e**a * (s / p) ** b, "void ratio is upside down"),
        ("4.1", lambda e, s, p, a, b: e**-b * (s / p) ** a, "swapped"),
        ("4.1", lambda e, s, p, a, b: e**-a * s**b / p, "brackets"),
        ("4.1", lambda e, s, p, a, b: e**-a * s / p**b, "brackets"),
        ("4.2", (3, 1), "ring"),
        ("4.2", (1, 0), "no effect"),
        ("4.2", 0.5, "as a pair"),
        ("4.1", lambda e, s, p, a, b: ..., "Not answered"),
        ("4.3", "b", "logarithm doubles"),
        ("4.3", "e", "a, b, c, d"),
        ("4.4", 0.0644, "a fraction where a percentage"),
        ("4.4", -6.44, "sign"),
        ("5.1", lambda x, y: np.mean(np.subtract(x, y) ** 2), "Take its root"),
        ("5.1", lambda x, y: np.std(np.subtract(x, y)), "bias"),
        ("5.1", lambda x, y: np.subtract(x, y), "one number"),
        ("5.3", 14 / 18, "a fraction where a percentage"),
        ("6.4", 1e30, "too high"),
    ],
)
def test_a_wrong_answer_is_told_why(exercise, answer, reason):
    feedback = check(exercise, answer)
    assert not feedback
    assert reason in feedback.message


AS_WRITTEN = {
    "1.1": [
        *["M/L^2T^2", "M/L²T²", "M/L^2 T^2", "ML-2T-2", "M·L−2·T−2", "M¹L⁻²T⁻²", "[γ] = M L^{-2} T^{-2}"],
        *["mass/(length^2 time^2)", "kg/m^2s^2", "kg.m-2.s-2", "N/m³", "M/(LT)^2", r"\frac{M}{L^2 T^2}"],
    ],
    "1.3": ["1/(M/L^3)", "M^-1 x L^3.", "m3kg-1", "Length^3/Mass"],
    "1.2": ["M^0 L^0 T^0", 1.0, "it is dimensionless", "none", "no dimension", "a pure number", "[1]", "%"],
    "1.5": ["0,655", "≈ 0.655", "constant = .655"],
    "2.1": [
        *[
            "v = C*sqrt(g*wavelength)",
            "√(gλ)",
            "√gλ",
            "c = √(gλ/2π)",
            "v ∝ (g λ)^½",
            "v² = k g λ",
            "c^2 = gλ",
            "V ~ C√(gλ)",
        ],
        *["V ~ A√(gλ)", "√g√λ", "v = const. * sqrt(g x lam).", ["sqrt(gλ)"], "v is proportional to √gλ"],
        *["g^1/2 wavelength^1/2", "g^0,5 λ^0,5", "v/sqrt(g wavelength) = const", "g^.5*lambda^.5*rho^0"],
        *[r"$v = \sqrt{\frac{g \lambda}{2\pi}}$", "Csqrt(g*Wavelength)", {"g": 0.5, "wavelength": 0.5}],
    ],
    "2.2": [
        *["T = 2π√(m/k)", ["kT²/m"], "T²k/m = const", ["Π = period sqrt(k/m)"], "1/2π sqrt(k/m) t"],
        *["T = K sqrt(m/k)", "T = C sqrt(M/K)", "kT2/m", "kT²/m = T²/(m/k)"],
    ],
    "2.3": ["7.4*10^13", "7.4 x 10^13 J", "E = 7,4×10¹³ J", "74,000,000 MJ", "74 000 GJ", "7.4E+13 joules"],
    "2.4": ["1000^(1/5)", "10^0.62 / 1.047", "about 4 times", "4x", "3,98"],
    "3.1": [
        *[["F/(mu v D)", "ρ*v*D/μ"], "F/μvD, ρvD/µ", ["F/mu v D", "rhovD/mu"], "F/(μVd) and ρVd/μ"],
        *[["Pi_1 = F/(3π μ v D)", "Re = ρ·v·D/μ"], "F/(μvD) = f(ρvD/μ)", "F = μ v D f(ρ v D/μ)"],
        *["['F/(mu*v*D)', 'rho*v*D/mu']", ["C_D = F μ⁻¹v⁻¹D⁻¹", "(1/2 rho v^2)/(mu v/D)"]],
        ["\frac{F}{\\mu v D}", "\rho v D/\\mu"],  # typed without the r of a raw string
        ["Π1: F_D/(μvD)", "ρvD/μ = Re"],
        sympy.sympify("[F/(mu*v*D), rho*v*D/mu]"),
    ],
    "3.2": ["ρ, v and L", ["ρ", "ν", "g"], "rho v length", {"rho", "v", "g"}],
    "3.3": ["¼", "power = 0.25"],
    "3.4": [
        *[[*SOIL, last] for last in ["Vs^0.333/h0", "h0/Vv^.33", "V_s^0.667/h₀²", "∛Vs/h0", "Vs^1/3/h0"]],
        [*SOIL, {"Vs": 0.333, "h0": -1}],
        ["ε = Δh/h₀", "e = V_v/V_s", "s₀/σ", "V_{s}/h_{0}^{3}"],
    ],
    "3.5": ["three", "3 groups"],
    "4.2": ["1:2", "(1, 2)", "b = 3, a = 2", {"a": 1, "b": 2}, ("1/2", 1)],
    "4.3": ["c)", "C.", "option c", "c. The slope halves", ["c"]],
    "6.1": ["L^3/MT^2", "L³M⁻¹T⁻²", "N m²/kg²", "m3/kg s2", "Nm^2/kg^2", "m^3/kgs^2"],
    "6.2": [
        ["GMT²/a³", "m/M"],
        "T = 2π sqrt(r³/GM) f(m/M)",
        ["t^0.667 (G central_mass)^0.333/distance", "M/m"],
    ],
    "7.1": ["180 cm/s", "1.8 [m/s]", "1.8 m s^-1", "9/5 (m/s)"],
    "7.3": ["125-fold", "a factor of 125", "125 times smaller"],
    "7.5": [
        *["134 rpm", "14 rad/s", "134 min^-1", "134 min⁻¹", "134/min", "134 1/min", "134 per minute"],
        *["2.23 Hz", "2.23 rev/s", "134 r.p.m.", pint.Quantity(134, "1/min")],
    ],
    "8.1": ["t₀ = m/b", "m b⁻¹", "T = m/b", "b t0/m = 1", "2m/(2b)"],
    "9.3": ["distance, central mass and G", ["Central Mass", "Distance", "G"], "G, M, r"],
    "9.4": ["void-ratio, suction, stress", ["swelling", "Void ratio", "suction", "stress"]],
    "10.1": ["μℓ/(ρUk)", "mu L/rho U k", "(mu*U/k)/(rho*U^2/l)"],
    "10.2": ["120 Hz", "120/s", "7200 min^-1", "754 rad/s"],
    "10.6": [200, "0.198 m³/s", "198 l/s", "198 litres per second"],
    "10.7": ["1.9 h", "114 minutes"],
    "8.2": ["7.1 years", "62500 h"],
    "8.3": [
        "46%",
        "46 per cent",
        100 * (4 * (1 / 6) / np.pi) ** 0.5,
    ],  # the textbooks' formula for an early time
}


@pytest.mark.parametrize(("exercise", "answer"), [(e, a) for e in AS_WRITTEN for a in AS_WRITTEN[e]])
def test_an_answer_is_read_as_people_write_it(exercise, answer):
    feedback = check(exercise, answer)
    assert feedback, feedback


@pytest.mark.parametrize(
    ("exercise", "answer", "reason"),
    [
        ("1.1", "M/L^2*T^2", "read as M L^-2 T^2"),
        ("1.1", "M/LT²", "length is too high"),
        ("1.5", (0, 655), "write 0.5, not 0,5"),
        ("2.1", "v = C g λ", "length is too high"),
        ("2.1", "v² = sqrt(gλ)", "read as g^(1/4)*wavelength^(1/4)"),
        ("2.1", "v = v", "too low"),
        ("2.1", "v", "no variable"),
        ("2.1", "sqrt(gλ), gλ", "one formula only"),
        ("2.1", "sqrt(g*)*λ)", "Cannot read"),
        ("1.1", "ML", "read as M L."),
        ("2.1", "0*sqrt(gλ)", "zero"),
        ("2.1", "sqrt(gλ) + g", "sum"),
        ("2.1", "sqrt(gλ", "bracket"),
        ("2.1", "g^x λ^x", "Cannot read"),
        ("2.1", "9^9^9^9", "Cannot read"),
        ("2.1", "(" * 499, "Cannot read"),
        *[("2.1", text, "sign") for text in ("-sqrt(gλ)", "v = -2 sqrt(gλ)", "v² = -gλ")],
        ("2.4", "4 times 100", "not a known unit"),
        *[("2.4", text, "one number") for text in ("1, 4", "(2, 2)", "2 2", "8.0.5")],
        ("3.5", 3.02, "too high"),
        *[("7.5", rate, "counts radians") for rate in ("14 Hz", "840 min^-1")],
        *[("8.1", text, "factor") for text in ("100*m/b", "C m/b", "t0 = m/2b", "b t0/m = 2", "2π m/b")],
        *[("8.1", text, "sign") for text in ("-m/b", "t0 = -m/b", "b t0/m = -1")],
        ("2.2", "T = 2π√(k/m)", "still has a time"),
        ("2.4", "3,981", "thousands or decimals"),
        ("3.1", ["F/mu*v*D", "ρvD/μ"], "F*v*D/mu: this group still has"),
        ("3.1", ["F/μvD", "ρvD/ν"], "no variable 'nu'"),
        ("3.1", ["F/μvD", "Re"], "no variable 'Re'"),
        ("3.1", "F/μvD = ρvD/μ", "2 groups, not 1"),
        ("3.1", "F/ρv²D², ρvD/μ", "rho should stand in one group"),
        *[("3.4", [*SOIL, f"Vs^{power}/h0"], "still has a length") for power in (0.3, 0.34, 0.335)],
        *[("4.3", letters, "one of the letters") for letters in ("a or c", "c, d", ["c", "d"], "cd")],
        ("6.2", ["GMT²/a²", "m/M"], "still has a length"),
        ("7.2", 10 * 150 / 6, "Reynolds"),
        ("7.4", 55 * 25**3 / 1000, "whole drag"),
        ("7.5", (60 * 9.81 / 3) ** 0.5, "radians per second"),
        ("8.1", "m g/b", "length is too high"),
        ("8.2", (5 / 0.01) ** 2 / 8766, "both ways"),
        ("10.1", "rho U k/(mu l)", "upside down"),
        *[("10.1", text, "not the powers") for text in ("mu/(rho U l)", "k/l^2")],
        ("10.1", "2 mu l/(rho U k)", "factor"),
        ("10.5", 0.02157 * 5000 * 2**2 / (2 * 9.81), "loss of head"),
        ("8.4", 4e-10 / (2e-11 * 0.8), "upside down"),
    ],
)
def test_free_writing_does_not_let_a_wrong_answer_through(exercise, answer, reason):
    feedback = check(exercise, answer)
    assert not feedback
    assert reason in feedback.message


@pytest.mark.parametrize("join", ["*", " ", "", "·", " × "])
def test_of_all_small_powers_only_the_right_ones_pass(join):
    right = []
    for powers in itertools.product([-2, -1, 1, 2], repeat=3):
        below = join.join(f"{name}^{power}" for name, power in zip("μvD", powers, strict=True))
        if check("3.1", [f"F/({below})", "ρvD/μ"]):
            right.append(powers)
    assert right == [(1, 1, 1)]


@pytest.mark.parametrize("exercise", KEYS)
def test_blanks_and_nonsense_are_neither_right_nor_errors(exercise):
    for blank in [..., None, "", "...", [...], (1, ...)]:
        assert check(exercise, blank).message.startswith("Not answered")
    for nonsense in [
        [],
        {},
        "?",
        "x y",
        -1e300,
        1j,
        object(),
        print,
        np.ones((2, 2)),
        pd.Series([1, 2, 3]),
        [[]],
    ]:
        feedback = check(exercise, nonsense)
        assert not feedback
        assert feedback.message.startswith("Not")


@pytest.mark.parametrize("exercise", KEYS)
def test_a_very_long_answer_is_told_the_limit(exercise):
    for answer in ["c. " + "x" * 99_997, ["rho"] * 20_000, {"F" * 100_000: 1}]:
        assert re.fullmatch(
            r"Not yet\. .* at most 500 characters, .* 1\d\d,\d{3}\.", check(exercise, answer).message
        )


def test_no_listed_mistake_passes_or_hides_behind_another():
    for exercise, key in KEYS.items():
        if key["kind"] == "number":
            for wrong, why in key.get("mistakes", []):
                assert check(exercise, wrong).message == f"Not yet. {why}"


def test_a_right_answer_is_shown_in_green_with_no_picture():
    page = check("3.5", 3)._repr_html_()
    assert "#009E73" in page and page.endswith("</div>")


def test_an_answer_stays_text_in_the_feedback():
    page = check("2.1", "<b>$x$</b>")._repr_html_()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "$" not in page
