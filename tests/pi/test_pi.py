"""Buckingham groups, against textbook results and SymPy's null space."""

import json
from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from swelllib import InputError, pi

HALF = Fraction(1, 2)
DRAG = {"F": "N", "rho": "kg/m3", "v": "m/s", "D": "m", "mu": "Pa*s"}
PENDULUM = {"T": "s", "L": "m", "g": "m/s2", "m": "kg"}
SOIL = {"dh": "mm", "h0": "mm", "Vv": "cm3", "Vs": "cm3", "s": "MPa", "sigma_v": "kPa"}


def test_blast_wave_has_taylors_exponents():
    (group,) = pi.analyse({"R": "m", "E": "J", "rho": "kg/m3", "t": "ms"}).groups
    assert group == {"R": 1, "E": Fraction(-1, 5), "rho": Fraction(1, 5), "t": Fraction(-2, 5)}


def test_the_rank_counts_and_not_the_number_of_dimensions():
    soil = pi.analyse(SOIL)
    assert (soil.matrix.shape, soil.rank, len(soil.groups)) == ((3, 6), 2, 4)
    assert soil.matrix["s"].to_dict() == {"mass": 1, "length": -1, "time": -2}
    assert "it is the rank that counts" in str(soil)


@pytest.mark.parametrize(("unit", "power"), [("MPa*m^0.5", -HALF), ("MPa*m^(1/3)", Fraction(-1, 3))])
def test_fractional_dimensions_stay_exact(unit, power):
    assert pi.analyse({"K": unit, "S": "MPa", "a": "mm"}).groups == [{"K": 1, "S": -1, "a": power}]


def test_only_pure_numbers():
    analysis = pi.analyse({"strain": "%", "e": "-", "angle": "deg", "n": ""})
    assert analysis.rank == 0
    assert analysis.sets() == [[{"strain": 1}, {"e": 1}, {"angle": 1}, {"n": 1}]]
    assert list(analysis.matrix.columns) == ["strain", "e", "angle", "n"]


def test_celsius_is_a_temperature():
    assert pi.analyse({"dT": "degC", "beta": "1/K"}).groups == [{"dT": 1, "beta": 1}]


def test_a_variable_in_no_group_is_named_and_need_not_repeat():
    for analysis in (
        pi.analyse(PENDULUM),
        pi.analyse(PENDULUM, ["L", "g"]),
        pi.analyse(PENDULUM, ["m", "L", "g"]),
    ):
        assert analysis.sets() == [[{"T": 1, "g": HALF, "L": -HALF}]]
        assert analysis.unused == ["m"]
        assert "m can enter no group" in str(analysis)


def test_a_dependent_variable_in_no_group_means_one_is_missing():
    analysis = pi.analyse({"T": "s", "L": "m", "x": "m"})
    assert (analysis.rank, analysis.unused, analysis.sets()) == (2, ["T"], [[{"x": 1, "L": -1}]])
    assert "A variable is missing" in str(analysis)


def test_chosen_repeating_variables():
    assert pi.analyse(DRAG, ["mu", "v", "D"]).groups == [pi.Group("F/(mu*v*D)"), pi.Group("rho*v*D/mu")]


@pytest.mark.parametrize(
    ("repeating", "message"),
    [
        (["dh", "s"], "dh is the dependent variable"),
        (["Vv", "Vs"], "Vs/Vv has no dimension"),
        (["h0", "s", "Vv"], r"Vv/h0\^3 has no dimension"),
        (["h0", "h0"], "given twice"),
        (["h0"], "add s"),
        (["h0", "p"], "no variable 'p'"),
    ],
)
def test_bad_repeating_variables(repeating, message):
    with pytest.raises(InputError, match=message):
        pi.analyse(SOIL, repeating)


@pytest.mark.parametrize(
    ("variables", "message"),
    [({}, "at least one"), ({"x": "blorp"}, "Variable x"), ({"<b>": "m"}, "cannot name")],
)
def test_bad_variables(variables, message):
    with pytest.raises(InputError, match=message):
        pi.analyse(variables)


def test_names_that_sympy_or_python_would_take_for_their_own():
    names = {
        "E": "Pa",
        "S": "Pa",
        "gamma": "N/m3",
        "lambda": "m",
        "T": "K",
        "t": "s",
        "Tl-T0": "K",
        "I": "Hz",
    }
    analysis = pi.analyse(names)
    assert analysis.check(["E/S", "gamma*lambda/S", "T/Tl-T0", "I*t"])
    assert str(analysis.group("T/(Tl-T0)")) == "T/(Tl-T0)"
    assert analysis.group("gamma*lambda/S").latex == r"\frac{\gamma\,\lambda}{S}"


@pytest.mark.parametrize(
    "text",
    [
        "T*(g/L)^(1/2)",
        "T * sqrt(g / L)",
        "T*g**0.5*L**-0.5",
        "(T²·g·L⁻¹)^.5",
        "T/(2*sqrt(L/g))",
        "(T^2/4*g/L)**(1./2)",
    ],
)
def test_ways_to_write_a_group(text):
    assert pi.Group(text) == {"T": 1, "g": HALF, "L": -HALF}


@pytest.mark.parametrize(
    "text",
    [
        "",
        "a+b",
        "a b",
        "a^b",
        "L^1/2",
        "g*L^3/2",
        "log(a)",
        "a^(1/0)",
        "a.b",
        "2a",
        "0*a",
        "-a",
        "L**-1/2.0",
        "√a*b",
        "a(b)",
    ],
)
def test_what_is_no_product_is_refused(text):
    with pytest.raises(InputError, match="product of powers"):
        pi.Group(text)


def test_groups_multiply_and_floats_become_fractions():
    assert pi.Group({"a": 1 / 3, "b": "-1/2"}) ** 6 * pi.Group("b^3") / pi.Group("c") == {"a": 2, "c": -1}


def test_a_set_from_no_single_choice_of_repeating_variables_is_accepted():
    soil = pi.analyse(SOIL)
    assert soil.check(["dh/h0", "Vv/Vs", {"s": 1, "sigma_v": -1}, "Vs/h0^3"])


@pytest.mark.parametrize(
    ("groups", "problem"),
    [
        (["F/(rho*v^2*D)", "rho*v*D/mu"], "F/(rho*v^2*D): this group still has a length."),
        (["F/(rho*v^2)", "rho*v*D/mu"], "still has a length to the power 2"),
        (["rho*v*D/mu", "(mu/(rho*v*D))^2"], "adds nothing"),
        (["rho*v*D/mu"], "A complete set has 2 groups, not 1."),
        (["rho*v*D/mu", "D/D"], "a constant"),
        (["rho*v*D/mu", "F/nu"], "no variable 'nu'"),
    ],
)
def test_check_says_what_is_wrong(groups, problem):
    check = pi.analyse(DRAG).check(groups)
    assert not check
    assert [problem in found for found in check.problems] == [True]


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        ({"v": "m/s", "D": "mm", "rho": "g/cm3", "mu": "Pa*s"}, "Reynolds number"),
        ({"nu": "m2/s", "U": "m/s", "L": "m"}, "inverse Reynolds number"),
        ({"v": "m/s", "g": "m/s2", "L": "m"}, "Froude number"),
        ({"g": "m/s2", "v": "m/s", "L": "m"}, "Froude number to the power -2"),
        ({"Vv": "m3", "Vs": "m3"}, "void ratio"),
        ({"U": "m/s", "c": "m/s"}, "Mach number"),
        ({"mu": "Pa s", "cp": "J/(kg K)", "k": "W/(m K)"}, "Prandtl number"),
        ({"h": "W/(m2 K)", "D": "m", "k": "W/(m K)"}, "Nusselt or Biot number"),
        ({"v": "m/s", "L": "m", "alpha": "m2/s"}, "Péclet number"),
        ({"v": "m/s", "L": "m", "q": "m2/s"}, None),
        ({"Vv": "m/s", "Vs": "m/s"}, None),
        ({"v": "m/s", "a": "m/s2", "L": "m"}, None),
        ({"V1": "m3", "V2": "m3"}, None),
    ],
)
def test_a_group_is_named_only_when_names_and_dimensions_both_fit(variables, name):
    assert pi.analyse(variables).groups[0].name == name


def test_a_product_with_the_wrong_powers_has_no_name():
    assert pi.analyse(DRAG).group("rho*v^2*D/mu").name is None


def test_the_groups_of_free_convection_are_named_in_either_set_of_properties():
    units = "g=m/s2 beta=1/K dT=K L=m nu=m2/s alpha=m2/s rho=kg/m3 mu=Pa*s cp=J/(kg*K) k=W/(m*K)"
    plate = pi.analyse(dict(pair.split("=") for pair in units.split()))
    below = ["nu*alpha", "mu*k/(rho^2*cp)", "nu^2", "alpha^2"]
    names = [plate.group(f"g*beta*dT*L^3/({text})").name for text in below]
    assert names == ["Rayleigh number", "Rayleigh number", "Grashof number", None]


def test_too_many_sets_are_refused_before_any_is_made():
    units = ["m", "s", "kg", "K", "N"]
    analysis = pi.analyse({f"x{place}": units[place % 5] for place in range(40)})
    with pytest.raises(InputError, match=r"82,251 ways.*at most 20,000"):  # 39 choose 4
        analysis.sets()


def test_a_very_long_group_is_refused_in_few_words():
    [problem, *_] = pi.analyse(DRAG).check(["v*" * 50_000 + "v"]).problems
    assert problem == "A group may have at most 500 characters, and this has 100,001."


def test_typeset_display():
    shown = pi.analyse(SOIL)._repr_markdown_()
    assert r"$$\Pi_{4} = \frac{\sigma_{v}}{s}$$" in shown
    assert r"\frac{V_{v}}{h_{0}^{3}}" in shown


def test_sets_that_differ_only_by_powers_count_once():
    assert len(pi.analyse({"y": "-", "a": "m", "b": "m"}).sets()) == 1
    assert len(pi.analyse({f"x{i}": "m" for i in range(40)}).sets()) == 39


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(st.lists(st.tuples(*[st.integers(-2, 2)] * 3), min_size=2, max_size=6))
def test_every_set_agrees_with_sympy(columns):
    variables = {f"x{i}": f"kg^({m})*m^({length})*s^({t})" for i, (m, length, t) in enumerate(columns)}
    analysis, matrix = pi.analyse(variables), sympy.Matrix(columns).T
    assert analysis.rank == matrix.rank()
    sets = analysis.sets()
    for groups in sets:
        vectors = [sympy.Matrix([group.get(name, 0) for name in variables]) for group in groups]
        assert all((matrix * vector).is_zero_matrix for vector in vectors)
        assert sympy.Matrix.hstack(*vectors).rank() == len(groups) == len(columns) - matrix.rank()
        assert analysis.check(groups)
    if matrix[:, 1:].rank() == matrix.rank():
        assert all([g["x0"] for g in groups if "x0" in g] == [1] and "x0" in groups[0] for groups in sets)
        expected = set()
        for chosen in combinations(range(1, len(columns)), matrix.rank()):
            if matrix[:, list(chosen)].rank() == matrix.rank():
                order = [*chosen, *(i for i in range(len(columns)) if i not in chosen)]
                null = matrix[:, order].nullspace()
                expected.add(
                    frozenset(frozenset(f"x{i}" for i, p in zip(order, v, strict=True) if p) for v in null)
                )
        assert len(sets) == len(expected)
        assert {frozenset(map(frozenset, groups)) for groups in sets} == expected


def test_the_command_gives_exact_exponents_as_json(cli):
    run = cli("pi", "T=s", "L=m", "g=m/s2", "m=kg", "e=-", "--json", "--all", "--repeating", "g,L")
    result = json.loads(run.stdout)
    groups = [{"T": "1", "g": "1/2", "L": "-1/2"}, {"e": "1"}]
    assert (result["rank"], result["groups"], result["sets"], result["unused"]) == (
        3,
        groups,
        [groups],
        ["m"],
    )


def test_the_command_lists_every_set_with_names(cli):
    run = cli("pi", *(f"{name}={unit}" for name, unit in DRAG.items()), "--all")
    # The force goes with rho*v^2*D^2, mu*v*D or mu^2/rho; the last comes from two choices.
    assert "Set 3 of 3" in run.stdout
    assert "(Reynolds number)" in run.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["x"], "NAME=UNIT"), (["x=m", "x=s"], "given twice"), (["T=s", "L=m"], "T can enter no group")],
)
def test_the_command_refuses_bad_input(cli, arguments, message):
    run = cli("pi", *arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr and "Traceback" not in run.stderr
