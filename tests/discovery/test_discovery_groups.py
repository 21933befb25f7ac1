"""How many groups `discover` finds, which, and how sure it is. Every table is simulated."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from swelllib import InputError, pi, read
from swelllib.discovery import discover
from swelllib.discovery._curve import Curve
from swelllib.discovery._sample import Sample
from swelllib.regression import rmse

ROWS = 80


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def find(tmp_path):
    def run(table, **options):
        pd.DataFrame(table).to_csv(tmp_path / "table.csv", index=False)
        return discover(read(tmp_path / "table.csv", raw=True), "y", **options)

    return run


@pytest.fixture
def spread(rng):
    return lambda low=1, high=10, rows=ROWS: np.exp(rng.uniform(np.log(low), np.log(high), rows))


@pytest.fixture
def noisy(rng):
    return lambda values, share=0.01: values * np.exp(rng.normal(0, share, len(values)))


@pytest.fixture
def lengths(spread):
    a, b, c = spread(), spread(), spread()
    return {"a [m]": a, "b [m]": b, "c [m]": c}, a, b, c


def groups(found):
    return [str(group.simple) for group in found.law.groups]


def haaland(reynolds, roughness):
    return (-1.8 * np.log10((roughness / 3.7) ** 1.11 + 6.9 / reynolds)) ** -2


def test_a_rough_pipe_needs_the_reynolds_number_and_the_relative_roughness(find, spread, noisy):
    rho, v, d, mu = spread(700, 1300), spread(0.3, 10), spread(0.02, 0.5), spread(5e-4, 5e-3)
    e, height = spread(1e-6, 1e-3), spread()
    stress = noisy(rho * v**2 * haaland(rho * v * d / mu, e / d) / 8)
    table = {
        "e [mm]": 1000 * e,
        "mu [Pa s]": mu,
        "rho [kg/m3]": rho,
        "v [m/s]": v,
        "D [m]": d,
        "H [m]": height,
    }
    law = find(table | {"y [kPa]": stress / 1000}).law
    assert [group.simple for group in law.groups] == [pi.Group("rho*v*D/mu"), pi.Group("e/D")]
    assert [group.name for group in law.groups] == ["Reynolds number", None]
    assert law.scale.simple == pi.Group("rho*v^2")
    assert (law.verdict, law.doubts, law.scatter) == ("collapse", [], "relative")
    assert 0.008 < law.error < 0.02 < law.ladder.error[1]
    assert law.curve([1e5, 3e5], 1e-3) == pytest.approx(haaland(np.array([1e5, 3e5]), 1e-3) / 8, rel=0.02)
    assert law.rows.scale.to_numpy() == pytest.approx(rho * v**2 / 1000)
    assert law.numbers[2].to_numpy() == pytest.approx(e / d)
    with pytest.raises(InputError, match="each of the 2 groups"):
        law.curve(1e5)


def test_three_groups_among_irrelevant_columns(find, spread, noisy):
    a, b, c, d, e = (spread(rows=150) for _ in range(5))
    table = {f"{name} [-]": values for name, values in zip("abcde", (a, b, c, d, e), strict=True)}
    found = find(table | {"y": noisy(np.log(1 + a) / (1 + b / d) + 1 / (c / 3 + 3 / c))})
    assert sorted(groups(found)) == ["a", "b/d", "c"]
    assert list(found.law.ladder.index) == [0, 1, 2, 3, 5]


def test_four_groups_are_not_passed_off_as_three(find, spread, rng):
    columns = {f"x{place} [-]": spread(rows=120) for place in range(4)}
    y = sum(np.sin(1.5 * np.log(values) + place) for place, values in enumerate(columns.values()))
    assert find(columns | {"y": y + rng.normal(0, 0.01, 120)}).law.verdict == "more than three"


@pytest.mark.parametrize(
    "curve",
    [
        pytest.param(lambda x: 1 / np.hypot(1 - x**2, 0.3 * x), id="peak"),
        pytest.param(lambda x: 1 - 0.75 / (1 + (2 / x) ** 8), id="drop"),
        pytest.param(lambda x: np.sin(2 * np.log(x)), id="change of sign"),
        pytest.param(lambda x: -np.exp(-(np.log(x) ** 2)), id="negative"),
    ],
)
@pytest.mark.parametrize("has_unit", [False, True])
def test_a_curve_of_any_shape_is_one_group(find, lengths, noisy, curve, has_unit):
    table, a, b, c = lengths
    found = find(table | {f"y [{'m' if has_unit else '-'}]": noisy(curve(a / b) * c**has_unit)})
    assert groups(found) == ["a/b"] and found.law.verdict == "collapse" and found.law.outliers.empty
    assert not has_unit or found.law.scale.simple == {"c": 1}
    assert found.curve([0.7, 1.5]) == pytest.approx(curve(np.array([0.7, 1.5])), rel=0.05)


def test_a_power_law_with_a_dimension_has_no_group(find, lengths, noisy):
    table, a, b, _ = lengths
    law = find(table | {"y [mm]": noisy(3000 * a**2 / b)}).law
    assert (law.groups, law.verdict, law.scale.simple) == ([], "collapse", {"a": 2, "b": -1})
    assert law.curve() == pytest.approx(3, rel=0.01)


def test_the_best_of_several_trends_does_not_beat_a_power_law_by_chance(find):
    rng = np.random.default_rng(24)
    a, b = np.exp(rng.uniform(0, np.log(10), (2, 14)))
    assert find({"a [m]": a, "b [m]": b, "y [m]": a * np.exp(rng.normal(0, 0.01, 14))}).law.groups == []


def test_a_variable_that_the_table_lacks_leaves_only_a_partial_collapse(find, lengths, spread):
    table, a, b, _ = lengths
    assert find(table | {"y [m]": a**3 / b**2 * spread(1, 4)}).law.verdict == "partial"


@pytest.mark.parametrize("seed", range(3))
def test_noise_gives_no_group(find, seed):
    rng = np.random.default_rng(seed)
    table = {f"x{place} [-]": rng.uniform(1, 9, 20) for place in range(4)}
    law = find(table | {"y": rng.normal(size=20)}).law
    assert (law.verdict, law.groups) == ("none", [])


def test_repeats_of_a_test_do_not_vouch_for_each_other(find, lengths, noisy):
    tests = pd.DataFrame(lengths[0]).head(12).assign(y=noisy(np.ones(12), 0.3))
    repeated = pd.concat([tests] * 4)
    assert find(repeated.assign(y=noisy(repeated.y.to_numpy()))).law.verdict == "none"


def test_a_row_takes_no_part_in_its_own_held_out_prediction(find, lengths, noisy):
    table, a, b, _ = lengths
    y = noisy(2 + np.sin(2 * np.log(a / b)), 0.05)
    before, after = (find(table | {"y": np.append(y[0] * factor, y[1:])}) for factor in (1, 1.1))
    assert before.law.rows.held_out.iloc[0] == after.law.rows.held_out.iloc[0]
    assert before.law.rows.fitted.iloc[0] < after.law.rows.fitted.iloc[0]
    rows = before.law.rows
    assert before.law.error == pytest.approx(rmse(np.log(rows.measured), np.log(rows.held_out)))


def test_wild_rows_are_named_and_change_nothing_else(find, lengths, noisy):
    table, a, b, _ = lengths
    exact = a * (2 + np.sin(2 * np.log(a / b)))
    y = noisy(exact)
    y[[0, 1, 2, 3]] *= [1000, 0.1, -1, 0]
    table["b [m]"] = np.append(b[:-1], 1000 * b[-1])
    found = find(table | {"y [m]": y})
    assert list(found.law.outliers.index) == [2, 3, 4, 5, ROWS + 1]
    assert found.law.outliers.expected[:4].to_numpy() == pytest.approx(exact[:4], rel=0.03)
    assert groups(found) == ["a/b"] and len(found.rows) == ROWS - 5
    assert found.law.error < 0.03 and found.law.error_with_outliers > 1


def test_a_few_true_negatives_are_not_wild(find, lengths, noisy):
    table, a, b, _ = lengths
    y = noisy(np.log(a / b) - np.quantile(np.log(a / b), 0.04))
    assert (y < 0).sum() == 4 and find(table | {"y": y}).law.outliers.empty


def test_the_few_rows_of_a_narrow_peak_are_not_wild(find):
    rng = np.random.default_rng(5)
    a, b = np.exp(rng.uniform(0, np.log(10), (2, 60)))
    x = np.log(a / b)
    y = (4 + x + 3 * np.exp(-((x / 0.05) ** 2))) * np.exp(rng.normal(0, 0.01, 60))
    assert find({"a [m]": a, "b [m]": b, "y": y}).law.outliers.empty


@pytest.mark.parametrize(("rows", "wild"), [(11, []), (30, [2])])
@pytest.mark.parametrize("unit_size", [1, 1e6])
def test_a_slip_in_a_power_law_is_named_if_the_rows_are_enough(find, spread, noisy, rows, wild, unit_size):
    x = spread(rows=rows)
    y = noisy(unit_size * x**2) * np.append(10, np.ones(rows - 1))
    assert list(find({"x [-]": x, "y": y}).law.outliers.index) == wild


def test_a_missing_constant_is_refused_with_its_dimension_or_else_assumed(find, spread, noisy):
    length = spread(rows=20)
    table = {"L [m]": length, "m [kg]": spread(rows=20), "y [s]": noisy(2 * np.pi * np.sqrt(length / 9.81))}
    with pytest.raises(InputError, match=r"y goes as L\^\(1/2\).*dimension L\^\(-1/2\) T\."):
        find(table)
    law = find(table, incomplete=True).law
    assert law.scale.missing == pi.dimension("m/s2") ** Fraction(-1, 2)
    assert law.curve() == pytest.approx(2 * np.pi / np.sqrt(9.81), rel=0.01)


def test_a_missing_constant_is_noticed_though_the_dimensions_allow_a_law(find, lengths, noisy):
    table, a, b, _ = lengths
    found = find(table | {"y": noisy(np.tanh(a * b / 20)) * np.append(1.5, np.ones(ROWS - 1))})
    assert list(found.rows.index) == list(found.law.rows.index) == list(range(3, ROWS + 2))
    [group] = found.law.groups
    assert (group.simple, group.missing) == ({"a": 1, "b": 1}, pi.dimension("1/m2"))


def test_leaving_out_whole_materials_exposes_a_group_that_only_names_them(find, lengths, noisy):
    table, a, b, _ = lengths
    material = np.arange(ROWS) % 5
    quirk = np.array([1.2, 0.85, 1.1, 0.8, 1.15])[material]
    table |= {"p [-]": 1.5**material, "material": material, "y": noisy(quirk * a / (a + b))}
    del table["c [m]"]
    by_row, by_material = find(table), find(table, group="material")
    assert len(by_row.law.groups) == 2 and by_row.law.error < 0.02
    assert groups(by_material) == ["a/b"] and by_material.law.error > 0.1
    assert by_material.law.ladder.folds.sum() == 5 and not any("material" in r for r in by_material.remarks)


def test_a_quirk_of_each_material_widens_the_intervals(find, spread, rng):
    material = np.arange(ROWS) % 8
    a, p, quirk = spread(), spread(rows=8)[material], rng.normal(0, 0.05, 8)[material]
    table = {"a [-]": a, "p [-]": p, "lot": material, "y": np.log(a * p) + quirk + rng.normal(0, 0.05, ROWS)}
    by_row, by_material = (find(table, group=group).exponents.loc["p"] for group in ("", "lot"))
    assert by_material.upper - by_material.lower > 2 * (by_row.upper - by_row.lower)


def test_a_group_may_vary_only_between_two_materials_one_of_them_unnamed(find, spread, noisy):
    length, is_named = spread(), np.arange(ROWS) % 2
    table = {"L [m]": length, "p [-]": 1 + is_named, "lot": np.where(is_named, "clay", " ")}
    found = find(table | {"y [m]": noisy(length * (1 + is_named))}, group="lot")
    assert found.rows.held_out.to_numpy() == pytest.approx(length * (2 - is_named), rel=0.01)
    assert any("'lot' is empty in rows 2, 4" in remark for remark in found.remarks)


@pytest.mark.parametrize(
    ("labels", "group", "message"),
    [
        (["x"] * ROWS, "kind", "same in every row"),
        (["x"] * 2 + ["z"] * (ROWS - 2), "kind", "Too few rows are left"),
        (["x"] * ROWS, "sort", "The group 'sort' is not one of the columns"),
        (["x"] * ROWS, "y", "both the target and the group"),
    ],
)
def test_bad_groups(find, lengths, labels, group, message):
    table, a, b, _ = lengths
    with pytest.raises(InputError, match=message):
        find(table | {"kind": labels, "y": a / b}, group=group)


def test_series_laid_end_to_end_are_no_sure_collapse(find, spread, rng, noisy):
    reynolds = spread(4e3, 1e6)
    for levels in ([0.002, 0.03], [0.001, 0.002, 0.004, 0.008, 0.016, 0.033]):
        roughness = rng.choice(levels, ROWS)
        found = find({"Re [-]": reynolds, "r [-]": roughness, "y": noisy(haaland(reynolds, roughness))})
        assert groups(found) == ["Re", "r"] or (len(levels) == 2 and "apart" in found.law.doubts)


def test_six_series_of_rough_pipes_are_not_strung_into_one_curve(find, spread, noisy):
    roughness = np.repeat(1 / np.array([30, 61, 120, 252, 504, 1014]), 30)
    reynolds, rough = spread(2e4, 1e6, 180), haaland(np.inf, roughness)
    share = 1 / (1 + (16 / (reynolds * roughness * np.sqrt(rough / 8))) ** 2)  # a dip, as with sand grains
    y = noisy((1 - share) * haaland(reynolds, 0) + share * rough)
    assert groups(find({"Re [-]": reynolds, "r [-]": roughness, "y": y})) == ["Re", "r"]


def test_the_groups_hold_as_few_inputs_as_they_can(find, spread, noisy):
    rho, v, d, mu, e = (
        spread(700, 1300),
        spread(0.3, 10),
        spread(0.01, 0.5),
        spread(5e-4, 0.01),
        spread(1e-6, 1e-3),
    )
    table = {"rho [kg/m3]": rho, "v [m/s]": v, "D [m]": d, "mu [Pa s]": mu, "e [m]": e}
    assert groups(find(table | {"y": noisy(haaland(rho * v * d / mu, e / d))})) == ["rho*v*D/mu", "e/D"]


def test_inputs_that_move_together_raise_a_doubt(find, spread, noisy):
    a = spread(1, 100)
    b, c = a * spread(1, 2), a * spread(1, 2)
    assert "correlated" in find({"a [-]": a, "b [-]": b, "c [-]": c, "y": noisy(np.log(a))}).law.doubts


def test_a_large_table_is_searched_on_a_draw_but_checked_whole(find, spread, noisy):
    a, b = spread(rows=1200), spread(rows=1200)
    y = noisy(2 + np.sin(2 * np.log(a / b)))
    y[::300] *= 10
    found = find({"a [m]": a, "b [m]": b, "y": y})
    assert list(found.law.outliers.index) == [2, 302, 602, 902]
    assert found.law.error == pytest.approx(0.01, rel=0.1)


def test_the_formula_of_a_large_table_is_that_of_its_law(find, spread, noisy):
    a, b = spread(rows=400), spread(rows=400)
    assert find({"a [m]": a, "b [m]": b, "y [m]": noisy(a**2 / b)}).law.is_best_single_number


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("y", [np.eye(ROWS)[3], np.arange(ROWS) % 2], ids=["one spike", "alternating"])
def test_a_target_with_two_values_is_no_collapse(find, lengths, y):
    assert find(lengths[0] | {"y": y}).law.verdict == "none"


@pytest.mark.parametrize("scatter", [0, 1], ids=["even", "relative"])
@pytest.mark.parametrize("shift", [0, 2], ids=["changing sign", "positive"])
def test_the_gradient_of_a_free_curve_matches_finite_differences(rng, scatter, shift):
    logs = rng.normal(size=(25, 3))
    target = np.exp(logs[:, 0] / 2) * (shift + np.sin(logs[:, 1]))
    sample = Sample(logs, target, np.arange(25), np.zeros(3), np.eye(3), scaled=True)

    def curve(values):
        scale, turn = values[6:9] @ sample.whitened, values[:6].reshape(2, 3)
        return Curve(sample, sample.scatters[scatter], scale, turn @ sample.whitened, values[9])

    start = np.append(rng.normal(0, 0.4, 9), -3)
    slopes = [
        (curve(start + step).objective - curve(start - step).objective) / 2e-6 for step in 1e-6 * np.eye(10)
    ]
    assert curve(start)._derivatives()[0] == pytest.approx(slopes, rel=1e-4, abs=1e-5)


def test_one_row_beyond_the_rest_is_marked_and_does_not_decide_the_ladder(find, spread, rng):
    x = np.append(spread(1, 10, 59), 40)
    found = find({"x [-]": x, "y": np.sin(3 * np.log(x)) + rng.normal(0, 0.1, 60)})
    assert found.law.verdict == "collapse" and found.law.outliers.empty
    law = found.law
    assert list(law.rows.index[~law.rows.counted]) == [61]
    assert law.error == law.ladder.error[1] == pytest.approx(0.1, rel=0.15)
    assert law.error_with_outliers == pytest.approx(rmse(law.rows.measured, law.rows.held_out))


@pytest.mark.parametrize("options", [{}, {"group": "lot"}])
def test_the_order_of_the_rows_changes_nothing(find, spread, noisy, options):
    reynolds, roughness = spread(4e3, 1e6, 30), spread(1e-4, 0.03, 30)
    y = noisy(haaland(reynolds, roughness), 0.03)
    table = pd.DataFrame({"Re [-]": reynolds, "r [-]": roughness, "lot": np.arange(30) % 12, "y": y})
    law, backwards = find(table, **options).law, find(table[::-1], **options).law
    assert law.ladder.equals(backwards.ladder) and law.doubts == backwards.doubts
    assert law.rows.measured.tolist() == pytest.approx(y)
    assert law.rows.held_out.tolist() == backwards.rows.held_out.tolist()[::-1]


def test_a_pure_number_that_changes_sign_is_a_group_as_it_is(find, lengths, rng, noisy):
    table, a, b, _ = lengths
    angle = rng.integers(-6, 7, ROWS) * 10
    found = find(table | {"turn [deg]": angle, "y": noisy(np.cos(np.radians(angle)) * (1 + np.log1p(a / b)))})
    assert sorted(groups(found)) == ["a/b", "turn"] and len(found.rows) == ROWS
    values = {"turn": -np.pi / 4, "a/b": 1}
    assert found.law.curve(*map(values.get, groups(found))) == pytest.approx(1.693 / 2**0.5, rel=0.02)
    assert found.law.numbers[1 + groups(found).index("turn")].tolist() == pytest.approx(np.radians(angle))


def test_smooth_pipes_keep_their_rows_among_roughnesses_of_many_decades(find, spread, noisy):
    reynolds, roughness = spread(4e3, 1e7), spread(1e-5, 0.03) * (np.arange(ROWS) > 9)
    found = find({"Re [-]": reynolds, "r [-]": roughness, "y": noisy(haaland(reynolds, roughness))})
    assert groups(found) == ["Re", "r"] and len(found.rows) == ROWS
    assert found.law.curve(1e5, 0) == pytest.approx(haaland(1e5, 0), rel=0.03)
    assert "asinh" in found.law.factors["r"] and "stands for exp(asinh(r/" in found.remarks[-1]


def test_a_column_that_is_always_negative_enters_by_its_size(find, lengths, noisy):
    table, a, b, _ = lengths
    found = find(table | {"b [m]": -b, "y [m]": noisy(a**2 / b)})
    assert found.law.scale.simple == {"a": 2, "b": -1} and "its size is used" in found.remarks[0]


@pytest.mark.parametrize("one_fluid", [False, True])
def test_free_convection_is_told_by_its_familiar_groups(find, spread, noisy, one_fluid):
    fluids = spread(1e-7, 1e-4), spread(1e-7, 3e-5), spread(2e-4, 3e-3)
    nu, alpha, beta = (1.5e-5, 2.1e-5, 3.3e-3) if one_fluid else fluids
    size, heating = spread(0.01, 1), spread(2, 60)

    def nusselt(rayleigh, prandtl):  # Churchill and Chu's vertical plate
        return (0.825 + 0.387 * rayleigh ** (1 / 6) / (1 + (0.492 / prandtl) ** (9 / 16)) ** (8 / 27)) ** 2

    y = noisy(nusselt(9.81 * beta * heating * size**3 / (nu * alpha), nu / alpha))
    table = {"L [m]": size, "dT [K]": heating, "g [m/s2]": 9.81, "beta [1/K]": beta, "alpha [m2/s]": alpha}
    law = find(table | {"nu [m2/s]": nu, "y": y}).law
    assert [group.name for group in law.groups] == ["Rayleigh number", "Prandtl number"][: 2 - one_fluid]
    assert law.groups[0].simple == pi.Group("g*beta*dT*L^3/(nu*alpha)")
    assert law.curve(*[1e7, 1.5 / 2.1][: 2 - one_fluid]) == pytest.approx(nusselt(1e7, 1.5 / 2.1), rel=0.02)


def test_one_group_that_joins_two_familiar_ones_says_so(find, spread, noisy):
    v, d, nu, alpha = (spread() for _ in range(4))
    y = noisy((v * d / nu) ** 0.8 * (nu / alpha) ** 0.4)
    [group] = find({"v [m/s]": v, "D [m]": d, "nu [m2/s]": nu, "alpha [m2/s]": alpha, "y": y}).law.groups
    assert group.name == "Reynolds number × Prandtl number to the power 1/2"


def test_a_law_that_rounds_to_the_mean_is_none(find, spread, rng):
    a = spread(rows=20)
    chance = np.log(a) / np.log(a).std()  # a pattern within the scatter of so few rows
    law = find({"a [s]": a, "y [m]": 2 + 0.03 * chance + rng.normal(0, 0.04, 20)}, incomplete=True).law
    assert law.r2 > 0.2 and law.verdict == "none"
