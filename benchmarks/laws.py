"""Simulated tables with known laws, for the tally of `discover`. Every value is invented.

`PRACTICE` and `IMPERFECT` were used while the search was written. The two `RESERVED` lists were written with
them, and run only after; docs/dimensional-analysis.md says what they then changed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
from numpy import cos, exp, log10, pi, sin, sqrt, tanh
from scipy.special import erfc, exp1, j1


@dataclass(frozen=True)
class Law:
    """`inputs` has a "name unit least greatest" for each column. `groups` is None for pure noise.

    An input is spread evenly in its logarithm, or in itself if it reaches zero.
    The scatter is `noise` times the value, or if `even` times the standard deviation. `wild` rows have a
    slip of the pen. Inputs share a `correlation`, or lie on a grid with so many `levels`. The `hidden`
    constant is left out of the table.
    """

    name: str
    inputs: str
    unit: str
    formula: Callable[[SimpleNamespace], np.ndarray]
    groups: tuple[str, ...] | None
    rows: int = 120
    noise: float = 0.01
    even: bool = False
    wild: int = 0
    correlation: float = 0
    levels: int = 0
    hidden: bool = False

    def table(self, seed: int) -> pd.DataFrame:
        """The target is the last column, y. Wild rows come first."""
        random = np.random.default_rng([seed, *self.name.encode()])
        shared, columns, values = random.uniform(size=self.rows), {}, {}
        for name, unit, least, greatest in map(str.split, self.inputs.split(";")):
            own = random.uniform(size=self.rows)
            if self.levels:
                own = random.integers(self.levels, size=self.rows) / (self.levels - 1)
            mix = np.sqrt([self.correlation, 1 - self.correlation])
            place = mix @ [shared, own] / mix.sum()
            low, high = float(least), float(greatest)
            spread = low ** (1 - place) * high**place if low > 0 else low + place * (high - low)
            values[name] = columns[f"{name} [{unit}]"] = spread
        exact = self.formula(SimpleNamespace(**values)) * np.ones(self.rows)
        errors = self.noise * random.normal(size=self.rows)
        measured = exact + errors * exact.std() if self.even else exact * exp(errors)
        measured[: self.wild] *= [1000, 0.1, 10, -1, 0.001][: self.wild]
        return pd.DataFrame(columns | {f"y [{self.unit}]": measured})


def colebrook(reynolds: np.ndarray, roughness: np.ndarray) -> np.ndarray:
    root = 7.0
    for _ in range(20):
        root = -2 * log10(roughness / 3.7 + 2.51 * root / reynolds)
    return root**-2


def sphere(reynolds: np.ndarray) -> np.ndarray:
    """A drag coefficient that drops to a quarter near a Reynolds number of 300,000."""
    return (24 / reynolds + 4 / sqrt(reynolds) + 0.4) * (1 - 0.75 / (1 + (3e5 / reynolds) ** 6))


def gain(ratio: np.ndarray, damping: np.ndarray | float) -> np.ndarray:
    return 1 / np.hypot(1 - ratio**2, 2 * damping * ratio)


def exchanger(units: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    return (1 - exp(-units * (1 + ratio))) / (1 + ratio)


def re(x: SimpleNamespace) -> np.ndarray:
    return x.rho * x.v * x.D / x.mu


FLOW = "rho kg/m3 700 1300; v m/s 0.3 10; D m 0.01 0.5; mu Pa*s 0.0005 0.01"
SLOW = "rho kg/m3 700 1300; v m/s 0.01 1; D m 0.001 0.02; mu Pa*s 0.001 0.1"
SPRING = "w 1/s 1 6; m kg 1 4; k N/m 8 30"
HEAT = "k W/(m*K) 0.1 0.7; cp J/(kg*K) 1000 4200"
RE, OMEGA = "rho*v*D/mu", "w^2*m/k"

# fmt: off
PRACTICE = [
    Law("Pendulum", "L m 0.1 3; g m/s2 1.6 25; m kg 0.1 5", "s", lambda x: 2 * pi * sqrt(x.L / x.g), (), 20),
    Law("Blasius's wall stress", FLOW, "Pa", lambda x: 0.04 * x.rho * x.v**2 * re(x) ** -0.25, (), 40,
        wild=2),
    Law("Cantilever", "F N 1 100; L m 0.2 2; E Pa 1e9 2e11; I m4 1e-9 1e-7", "m",
        lambda x: x.F * x.L**3 / (3 * x.E * x.I), (), noise=0.05),
    Law("Convection in a pipe", f"{FLOW}; {HEAT}", "W/(m2*K)",
        lambda x: 0.023 * x.k / x.D * re(x) ** 0.8 * (x.mu * x.cp / x.k) ** 0.4, (), correlation=0.8),
    Law("Blast with no energy given", "t s 1e-4 0.06", "m", lambda x: 570 * x.t**0.4, (), 15, hidden=True),
    Law("Drag crisis", FLOW, "-", lambda x: sphere(re(x)), (RE,), 200),
    Law("Drag on a sphere, with a depth", f"{SLOW}; H m 1 10", "N",
        lambda x: x.rho * x.v**2 * x.D**2 * sphere(re(x)), (RE,)),
    Law("Resonance", SPRING, "-", lambda x: gain(x.w * sqrt(x.m / x.k), 0.08), (OMEGA,), 60),
    Law("Amplitude at resonance", f"{SPRING}; F N 1 50; g m/s2 2 20", "m",
        lambda x: x.F / x.k * gain(x.w * sqrt(x.m / x.k), 0.15), (OMEGA,), wild=3),
    Law("Response in phase", f"{SPRING}; F N 1 50", "m",
        lambda x: (x.F / (x.k - x.m * x.w**2 + 0.3j * x.w * sqrt(x.k * x.m))).real, (OMEGA,)),
    Law("Lennard-Jones energy", "r m 3.8e-10 7e-10; s m 3e-10 3.8e-10; e J 1e-21 8e-21", "J",
        lambda x: 4 * x.e * ((x.s / x.r) ** 12 - (x.s / x.r) ** 6), ("s/r",)),
    Law("Diffusion from a wall", "x m 0.01 0.05; t s 100 1e4; a m2/s 1e-7 1e-6; L m 1 5", "-",
        lambda x: erfc(x.x / sqrt(4 * x.a * x.t)), ("x^2/(a*t)",), even=True, noise=0.03),
    Law("Speed of water waves", "L m 1 100; h m 0.5 20; g m/s2 9.81 9.81", "m/s",
        lambda x: sqrt(x.g * x.L / (2 * pi) * tanh(2 * pi * x.h / x.L)), ("h/L",), 25),
    Law("Planck's spectrum", "f 1/s 1e13 1e14; E J 1e-20 5e-20; h J*s 6.6e-34 6.6e-34; c m/s 3e8 3e8", "J/m2",
        lambda x: 2 * x.h * x.f**3 / x.c**2 / (exp(x.h * x.f / x.E) - 1), ("h*f/E",), 3000),
    Law("Fin", "h W/(m2*K) 5 200; k W/(m*K) 15 400; L m 0.02 0.2; t m 0.001 0.005", "-",
        lambda x: tanh(m := x.L * sqrt(2 * x.h / (x.k * x.t))) / m, ("h*L^2/(k*t)",), 60, correlation=0.7),
    Law("Damped swing", "t s 0.5 3; L m 0.5 3; g m/s2 4 12; m kg 1 5; r m 0.01 0.1", "-",
        lambda x: exp(-0.2 * (a := x.t * sqrt(x.g / x.L))) * cos(a), ("t^2*g/L",), even=True, noise=0.03),
    Law("Enzyme with a noise floor", "S mol/m3 0.1 100; K mol/m3 1 10; V mol/(m3*s) 0.1 10", "mol/(m3*s)",
        lambda x: x.V * x.S / (x.K + x.S), ("S/K",), even=True, noise=0.02),
    Law("Cooling with no time constant", "t s 10 1000; m kg 1 5; A m2 0.1 0.5", "-",
        lambda x: exp(-0.01 * x.t * x.A / x.m), ("t*A/m",), 60, hidden=True),
    Law("Colebrook", f"{FLOW}; e m 1e-6 1e-3", "-", lambda x: colebrook(re(x), x.e / x.D), (RE, "e/D"), 200),
    Law("Colebrook on a grid", "Re - 4e3 1e7; r - 1e-5 0.03", "-", lambda x: colebrook(x.Re, x.r),
        ("Re", "r"), 80, levels=6),
    Law("Pressure drop", f"{FLOW}; e m 1e-6 1e-3; L m 1 100", "Pa",
        lambda x: colebrook(re(x), x.e / x.D) * x.L / x.D * x.rho * x.v**2 / 2, (RE, "e/D"), 200, wild=2),
    Law("Damped resonance", f"{SPRING}; c kg/s 1 6", "-",
        lambda x: gain(x.w * sqrt(x.m / x.k), x.c / sqrt(4 * x.k * x.m)), (OMEGA, "c^2/(k*m)"), 150),
    Law("Heat exchanger", "UA W/K 100 3000; C1 W/K 300 1000; C2 W/K 500 5000; dT K 10 80", "W",
        lambda x: x.C1 * x.dT * exchanger(x.UA / x.C1, x.C1 / x.C2), ("UA/C1", "C1/C2"), 50),
    Law("Ship's resistance", "v m/s 1 4; L m 2 10; nu m2/s 1e-6 1e-4; g m/s2 9.81 9.81; B m 0.5 2", "-",
        lambda x: 0.075 / (log10(x.v * x.L / x.nu) - 2) ** 2
        + 0.004 * exp(-((x.v / sqrt(x.g * x.L) - 0.5) / 0.15) ** 2), ("v*L/nu", "v^2/(g*L)")),
    Law("Van der Waals's pressure",
        "E J/mol 1000 4000; V m3/mol 1e-4 1e-3; a J*m3/mol2 0.1 0.6; b m3/mol 2e-5 6e-5",
        "Pa", lambda x: x.E / (x.V - x.b) - x.a / x.V**2, ("b/V", "a/(E*V)")),
    Law("Bearing capacity", "c Pa 2e3 5e4; q Pa 5e3 6e4; w N/m3 1.5e4 2.1e4; B m 0.5 4; t - 0.3 0.8", "Pa",
        lambda x: (n := exp(5.2 * x.t)) * x.q + (n - 1) / x.t * x.c + (n + 1) * x.t * x.w * x.B,
        ("c/q", "w*B/q", "t"), 200),
    Law("Three separate effects", "a - 0.1 10; b - 0.1 10; c - 0.1 10; d - 0.1 10; e - 0.1 10", "-",
        lambda x: (1 + x.a) ** 0.5 / (1 + x.b / x.d) + 1 / (x.c + 1 / x.c), ("a", "b/d", "c"), 250),
    Law("Noise", f"{FLOW}; H m 1 10", "-", lambda x: 1, None, 60, noise=0.3),
    Law("Noise in few rows", "a - 1 9; b - 1 9; c - 1 9; d - 1 9", "-", lambda x: 1, None, 15, noise=0.3),
    Law("Noise with a unit", FLOW, "Pa", lambda x: 100, None, 40, noise=0.5),
]

RESERVED = [
    Law("Stokes's settling", "w N/m3 1e3 2e4; D m 1e-5 1e-4; mu Pa*s 1e-3 0.1; H m 0.1 1", "m/s",
        lambda x: x.w * x.D**2 / (18 * x.mu), (), 30, noise=0.03),
    Law("Kepler's third law", "a m 1e9 1e12; M kg 1e27 1e31; m kg 1e20 1e24; G m3/(kg*s2) 6.7e-11 6.7e-11",
        "s",
        lambda x: 2 * pi * sqrt(x.a**3 / (x.G * x.M)), (), 14),
    Law("Hertz's contact", "E Pa 1e7 1e11; R m 0.005 0.1; d m 1e-6 1e-4", "N",
        lambda x: 4 / 3 * x.E * sqrt(x.R * x.d**3), (), 80, wild=3),
    Law("String", "F N 20 200; m kg/m 1e-4 1e-2; L m 0.3 1.5; D m 2e-4 2e-3; g m/s2 2 20", "1/s",
        lambda x: sqrt(x.F / x.m) / (2 * x.L), (), 1500, noise=0.1),
    Law("Radiation with no constant given", "T K 300 2000; A m2 0.01 1", "W",
        lambda x: 5.67e-8 * x.A * x.T**4, (), 25, hidden=True),
    Law("Theis's drawdown", "Q m3/s 0.001 0.05; T m2/s 1e-3 1e-2; r m 10 100; t s 3e3 1e6; S - 1e-4 1e-2",
        "m",
        lambda x: x.Q / (4 * pi * x.T) * exp1(x.r**2 * x.S / (4 * x.T * x.t)), ("r^2*S/(T*t)",), noise=0.02),
    Law("Consolidation", "cv m2/s 1e-8 1e-6; t s 1e5 1e7; H m 0.5 3; p Pa 2e4 4e5; E Pa 1e6 1e7", "-",
        lambda x: (1 + 0.5 * (x.cv * x.t / x.H**2) ** -3) ** (-1 / 6), ("cv*t/H^2",), 40),
    Law("Airy's pattern", "a m 1e-5 3e-5; w m 4e-7 7e-7; r m 0.003 0.02; L m 1 2", "-",
        lambda x: (2 * j1(u := 2 * pi * x.a * x.r / (x.w * x.L)) / u) ** 2, ("a*r/(w*L)",), even=True),
    Law("Schottky's peak", "E J 1e-22 1e-21; T K 3 100; k J/K 1.38e-23 1.38e-23; N - 1e20 1e23", "J/K",
        lambda x: x.N * x.k * (u := x.E / (x.k * x.T)) ** 2 * exp(-u) / (1 + exp(-u)) ** 2, ("E/(k*T)",)),
    Law("Reactance", "w 1/s 1e3 1e4; L H 0.01 0.1; C F 5e-7 5e-6", "ohm",
        lambda x: x.w * x.L - 1 / (x.w * x.C), ("w^2*L*C",), 80),
    Law("Column", "s Pa 2e8 5e8; E Pa 7e10 2e11; L m 0.5 6; r m 0.01 0.05; A m2 1e-4 1e-2", "N",
        lambda x: x.A / (1 / x.s + (x.L / x.r) ** 2 / (pi**2 * x.E)), ("s*L^2/(E*r^2)",), wild=2),
    Law("Transition in a pipe", "rho kg/m3 800 1200; v m/s 0.05 1; D m 0.005 0.05; mu Pa*s 0.001 0.004", "-",
        lambda x: (s := 1 / (1 + (re(x) / 2800) ** 10)) * 64 / re(x) + (1 - s) * 0.316 * re(x) ** -0.25,
        (RE,), 150),
    Law("Stribeck's curve", "mu Pa*s 0.005 0.2; n 1/s 1 50; p Pa 2e5 5e6; D m 0.02 0.1; c m 2e-5 1e-4", "-",
        lambda x: 0.1 / (1 + ((h := x.mu * x.n / x.p) / 1e-7) ** 2) + 10 * sqrt(h), ("mu*n/p",), noise=0.05),
    Law("Shields's transport", "tau Pa 3 30; w N/m3 1e4 2e4; D m 5e-4 2e-3; h m 0.2 2", "-",
        lambda x: 8 * (x.tau / (x.w * x.D) - 0.047) ** 1.5, ("tau/(w*D)",), 30, correlation=0.8),
    Law("Catalyst pellet", "k 1/s 0.01 10; R m 5e-4 5e-3; De m2/s 1e-7 1e-5; c mol/m3 1 100", "mol/(m3*s)",
        lambda x: x.k * x.c * 3 * ((f := x.R * sqrt(x.k / x.De)) / tanh(f) - 1) / f**2, ("k*R^2/De",), 5000),
    Law("Diode with no thermal voltage", "V V 0.02 0.2; I0 A 1e-9 1e-6", "A",
        lambda x: x.I0 * (exp(x.V / 0.04) - 1), ("V",), 50, hidden=True),
    Law("Ergun's bed", f"{SLOW}; e - 0.3 0.6", "Pa/m",
        lambda x: x.rho * x.v**2 / x.D * (1 - x.e) / x.e**3 * (150 * (1 - x.e) / re(x) + 1.75), (RE, "e"),
        150),
    Law("Cylinder in cross flow", "Re - 1 1e6; Pr - 0.02 100; r - 1 10", "-",
        lambda x: 0.3 + 0.62 * x.Re**0.5 * x.Pr ** (1 / 3) / (1 + (0.4 / x.Pr) ** (2 / 3)) ** 0.25
        * (1 + (x.Re / 282000) ** 0.625) ** 0.8, ("Re", "Pr")),
    Law("Projectile from a height", "v m/s 3 30; h m 1 50; g m/s2 2 20; a - 0.2 1.3; m kg 0.1 5", "m",
        lambda x: x.v * cos(x.a) / x.g * (x.v * sin(x.a) + sqrt((x.v * sin(x.a)) ** 2 + 2 * x.g * x.h)),
        ("g*h/v^2", "a"), 80),
    Law("Series circuit", "V V 1 20; R ohm 50 300; w 1/s 1e3 1e4; L H 0.02 0.1; C F 5e-7 3e-6", "A",
        lambda x: x.V / np.hypot(x.R, x.w * x.L - 1 / (x.w * x.C)), ("w*L/R", "w*C*R"), 200, wild=4),
    Law("Ripples", "k 1/m 20 2000; h m 0.001 0.03; s N/m 0.02 0.08; rho kg/m3 700 1500; g m/s2 9.81 9.81",
        "1/s",
        lambda x: sqrt((x.g * x.k + x.s * x.k**3 / x.rho) * tanh(x.k * x.h)), ("k*h", "s*k^2/(rho*g)")),
    Law("Front of a solute", "x m 0.5 2; v m/s 1e-5 4e-5; t s 2e4 1e5; D m2/s 1e-6 2e-5", "-",
        lambda x: erfc((x.x - x.v * x.t) / sqrt(4 * x.D * x.t)) / 2, ("v*t/x", "v*x/D"), even=True,
        noise=0.03),
    Law("Substrate inhibition", "S mol/m3 0.1 100; K mol/m3 0.5 5; J mol/m3 5 100; m 1/s 0.1 1", "1/s",
        lambda x: x.m * x.S / (x.K + x.S + x.S**2 / x.J), ("S/K", "S/J"), 100, levels=5),
    Law("Stress beside a tunnel", "p Pa 1e6 5e6; q Pa 5e5 1e7; a m 1 2; r m 2 6", "Pa",
        lambda x: (x.p + x.q) / 2 * (1 + (x.a / x.r) ** 2) - (x.q - x.p) / 2 * (1 + 3 * (x.a / x.r) ** 4),
        ("q/p", "a/r")),
    Law("Slope", "c Pa 2e3 3e4; w N/m3 1.6e4 2.1e4; z m 1 6; b - 0.2 0.9; f - 0.3 0.9", "-",
        lambda x: x.c / (x.w * x.z * sin(x.b) * cos(x.b)) + x.f / np.tan(x.b), ("c/(w*z)", "b", "f"), 200),
    Law("Pipe with fittings", f"{FLOW}; e m 1e-6 1e-3; L m 0.5 50", "-",
        lambda x: colebrook(re(x), x.e / x.D) * x.L / x.D + 1.5, (RE, "e/D", "L/D"), 300),
    Law("Noise in six columns", "a - 1 9; b - 1 9; c - 1 9; d - 1 9; e - 1 9; f - 1 9", "-", lambda x: 1,
        None, 30,
        noise=0.2),
    Law("Noise in correlated columns", SLOW + "; H m 1 10", "-", lambda x: 5, None, 200, 1, correlation=0.9),
    Law("Noise in a length", "a m 1 9; b m 1 9; t s 1 9; v m/s 1 9", "m", lambda x: 2, None, 20, noise=0.1),
]

# A student's measurements: an offset, a small effect that no column holds, or a number that reaches zero.
G = "g m/s2 9.81 9.81"
IMPERFECT = [
    Law("Pendulum measured 1 cm short", f"L m 0.1 2; {G}", "s",
        lambda x: 2 * pi * sqrt((x.L + 0.01) / x.g), (), 20, noise=0.001),
    Law("Fall timed 20 ms late", f"h m 0.2 3; {G}; m kg 0.01 0.5", "s",
        lambda x: sqrt(2 * x.h / x.g) + 0.02, (), 30, noise=0.003),
    Law("Spring with a mass of its own", "m kg 0.1 2; k N/m 10 100", "s",
        lambda x: 2 * pi * sqrt((x.m + 0.015) / x.k), (), 25, noise=0.002),
    Law("Blast that starts late", "t s 2e-4 0.06; E J 8e13 8e13; rho kg/m3 1.2 1.2", "m",
        lambda x: (x.E * (x.t - 7e-5) ** 2 / x.rho) ** 0.2, (), 25, noise=0.005),
    Law("Resonance with a mass 3 % out", SPRING, "-",
        lambda x: gain(x.w * sqrt((x.m + 0.06) / x.k), 0.2), (OMEGA,), 60, noise=0.003),
    Law("Lift through zero", "v m/s 10 40; rho kg/m3 1 1.3; A m2 0.2 1; a rad -0.15 0.2", "N",
        lambda x: x.rho * x.v**2 * x.A * (0.1 + 2.8 * x.a), ("a",), 40),
    Law("Range from level to upright", f"v m/s 3 12; {G}; a rad 0 1.5; m kg 0.01 0.1", "m",
        lambda x: x.v**2 / x.g * sin(2 * x.a), ("a",), 50, levels=7),
    Law("Smooth and rough pipes", "Re - 4e3 1e7; r - 0 0.03", "-", lambda x: colebrook(x.Re, x.r),
        ("Re", "r"), 80, levels=6),
]
IMPERFECT_RESERVED = [
    Law("Jet with the head read 5 mm low", f"h m 0.05 1; {G}; rho kg/m3 800 1200", "m/s",
        lambda x: sqrt(2 * x.g * (x.h + 0.005)), (), 20, noise=0.003),
    Law("Pipe with an end correction", "L m 0.15 1.2; c m/s 330 350", "1/s",
        lambda x: x.c / (4 * (x.L + 0.012)), (), 24, noise=0.002),
    Law("Discharge with a stray capacitance", "R ohm 1e3 1e6; C F 2e-10 1e-8", "s",
        lambda x: x.R * (x.C + 3e-11), (), 30, noise=0.005),
    Law("Wire with a contact resistance", "r ohm*m 5e-7 1.5e-6; L m 0.3 2; I A 0.1 1; A m2 5e-8 5e-8", "V",
        lambda x: x.I * (x.r * x.L / x.A + 0.2), (), 30),
    Law("Gas with a dead volume", "n mol 0.002 0.01; E J/mol 2300 3000; V m3 2e-5 1e-4", "Pa",
        lambda x: x.n * x.E / (x.V + 1.5e-6), (), 40, noise=0.003),
    Law("Waves with the depth 2 cm out", f"L m 1 30; h m 0.3 5; {G}", "m/s",
        lambda x: sqrt(x.g * x.L / (2 * pi) * tanh(2 * pi * (x.h + 0.02) / x.L)), ("h/L",), 50, noise=0.002),
    Law("Polariser", "I W/m2 10 100; a rad -1.5 1.5", "W/m2", lambda x: x.I * (0.02 + cos(x.a) ** 2), ("a",),
        40),
    Law("Block on a slope", f"{G}; m kg 0.1 2; a rad 0 1.2; f - 0.1 0.6", "N",
        lambda x: x.m * x.g * (sin(x.a) + x.f * cos(x.a)), ("a", "f"), 80, levels=6),
]
# fmt: on
