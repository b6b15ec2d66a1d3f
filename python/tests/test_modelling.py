"""Each kind of constraint, against answers from NumPy, SciPy or enumeration."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog
from support import ROOT, purchase

import breakline as bl


def test_the_contracts_example():
    m = bl.Model()
    a, on = m.variable("a", 0, 60), m.binary("on")
    cost = m.curve(a, [10, 20, 60], [150, 200, 460], when=on)
    m.constrain(a >= 15, name="need")
    m.minimize(cost + 5 * on)
    s = m.solve(time_limit=60, gap=1e-4, threads=1)
    assert (s.status, s.objective, s.value(a)) == ("optimal", approx(180), approx(15))
    assert type(s.value(a)) is float and s.bound == approx(180, rel=1e-4)
    assert s.values == approx({"a": 15, "on": 1, "f0": 175})


@pytest.mark.parametrize("formulation", [None, "zzi", "inc"])
@pytest.mark.parametrize("seed", range(5))
def test_an_array_of_curves_interpolates(seed, formulation):
    rng, m = np.random.default_rng(seed), bl.Model()
    breakpoints = np.cumsum(rng.uniform(0.5, 1, (3, 5)), axis=1)
    values, at = rng.normal(size=(2, 1, 5)), rng.uniform(1, 2.5, (2, 3))
    x = m.variables("x", (2, 3), at / 2, at / 2)
    z = m.curve(2 * x, breakpoints, values, formulation=formulation, name="z")
    expected = [
        [np.interp(at[i, j], breakpoints[j], values[i, 0]) for j in range(3)] for i in (0, 1)
    ]
    assert m.solve().value(z) == approx(np.array(expected), abs=1e-6)
    assert z[1, 2].name == "z[1,2]"


@pytest.mark.parametrize("f", [np.sqrt, math.sqrt, lambda x: max(0, x) ** 0.5])
def test_a_callable_may_take_arrays_or_numbers(f):
    m = bl.Model()
    z = m.curve(m.variable("x", 2.5, 2.5), [0, 1, 4], f)
    assert m.solve().value(z) == approx(1.5)


def test_an_approximation_keeps_its_tolerance():
    breakpoints, values = bl.approximate(math.sin, 0, 9, 1e-3)
    dense = np.linspace(0, 9, 5001)
    assert np.abs(np.interp(dense, breakpoints, values) - np.sin(dense)).max() <= 1e-3
    assert len(breakpoints) < 120


def test_jumps_and_rays():
    m = bl.Model()
    x = m.variables("x", 3, [-2, 0, 9], [-2, 0, 9])
    z = m.curve(x, [0, 0, 4], [0, 5, 7], slope_before=[3, 0, 0], slope_after=0.2)
    m.maximize(z.sum())
    assert m.solve().value(z) == approx([-6, 5, 8])
    m.constrain(z[1] == 2)
    assert m.solve().status == "infeasible"


def test_switched_functions_are_zero_when_off():
    m = bl.Model()
    x, y, on = m.variables("x", 2), m.variables("y", 2), m.binaries("on", 2)
    curve = m.curve(x, [1, 2], [3, 4], when=on)
    surface = m.surface(x, y, [1, 2], [5, 6], lambda u, v: u + v, when=on)
    m.constrain(on == [0, 1])
    m.minimize((curve + surface).sum())
    assert m.solve().value([x, y, curve, surface]) == approx(
        np.array([[0, 1], [0, 5], [0, 3], [0, 6]])
    )


@pytest.mark.parametrize(
    ("triangulation", "centres"),
    [
        (None, [0.5, 1]),
        ("upper", [0.5, 1.5]),
        ("lower", [0, 1]),
        ([["\\", "/"]], [0, 1]),
        (["/\\"], [0.5, 1.5]),
    ],
)
def test_a_surface_is_cut_as_asked(triangulation, centres):
    m = bl.Model()
    y = m.variables("y", 2, [0.5, 1.5], [0.5, 1.5])
    z = m.surface(0.5, y, [0, 1], [0, 1, 2], [[0, 0, 2], [0, 1, 2]], triangulation=triangulation)
    assert m.solve().value(z) == approx(centres)


@pytest.mark.parametrize("f", [lambda x, y: abs(x + y - 1), lambda x, y: math.fabs(x + y - 1)])
def test_a_sampled_surface_follows_its_crease(f):
    m = bl.Model()
    z = m.surface(m.variable("x", 0.5, 0.5), 0.5, [0, 1], [0, 1], f)
    assert m.solve().value(z) == approx(0)


@pytest.mark.parametrize("seed", range(5))
def test_sets_by_enumeration(seed):
    gains, m = np.random.default_rng(seed).uniform(size=(3, 5)), bl.Model()
    x = m.variables("x", (3, 5), 0, 1)
    m.sos2(x[:2])
    m.sos1(entry for entry in x[2])
    m.maximize((gains * x).sum())
    best = (gains[:2, 1:] + gains[:2, :-1]).max(axis=1).sum() + gains[2].max()
    assert m.solve(gap=0).objective == approx(best)


def test_indicators_and_semi_continuous_variables():
    m = bl.Model()
    x, on, lot = m.variables("x", 2, 0, 9), m.binary("on"), m.integer("lot", 4, 7)
    m.allow_zero(lot)
    m.constrain(x <= [1, 2], when=[on, 1 - on])
    m.constrain(lot <= 3, when=1 - on)
    m.maximize(x.sum() + 0.1 * lot)
    s = m.solve()
    assert [*s.value(x), s.value(on), s.value(lot)] == approx([9, 2, 0, 0])


@pytest.mark.parametrize("seed", range(5))
def test_duals_agree_with_scipy(seed):
    rng, m = np.random.default_rng(seed), bl.Model()
    matrix, sides, costs = rng.uniform(size=(4, 6)), rng.uniform(1, 2, 4), -rng.uniform(size=6)
    x = m.variables("x", 6)
    rows = m.constrain(matrix @ x <= sides)
    m.minimize(costs @ x)
    s, peer = m.solve(duals=True), linprog(costs, matrix, sides)
    assert s.dual(rows) == approx(peer.ineqlin.marginals, abs=1e-7)
    assert s.dual(rows[1]) == approx(peer.ineqlin.marginals[1], abs=1e-7)
    assert s.reduced_cost(x) == approx(peer.lower.marginals, abs=1e-7)


def test_a_variable_on_the_right_does_not_turn_the_dual():
    m = bl.Model()
    x, z = m.variable("x"), m.variable("z", 3, 3)
    row = m.constrain(x + 1 == z)
    m.minimize(2 * x)
    assert m.solve(duals=True).dual(row) == approx(2)


def test_a_model_with_functions_has_the_duals_of_its_pieces():
    m, _, _, need = purchase()
    m.set_constraint(need, m.find_variable("a") + m.find_variable("b") == 65)
    assert m.solve(duals=True).dual(need) == approx(10)


def test_changes_and_starts():
    m, a, _, need = purchase()
    first = m.solve()
    m.set_bounds(a, 30, None)
    second = m.solve(start=first)
    assert (first.value(a), second.value(a)) == approx((20, 30))
    m.set_constraint(need, a == 40)
    assert m.solve(start={a: 40, "b": 0}).objective == approx(360)
    assert m.check(first) and not m.check(m.solve())


def test_a_copy_is_independent():
    m, a, _, _ = purchase()
    twin = m.copy()
    extra, other = twin.variable("extra", 25, 25), m.variable("other")
    twin.constrain(a == extra)
    assert (m.solve().value(a), twin.solve().value(a)) == approx((20, 25))
    for mixed in (lambda: m.constrain(extra <= 1), lambda: extra + other):
        with pytest.raises(bl.ModelError, match="model"):
            mixed()


@pytest.mark.parametrize(
    ("name", "formulation"), [("m.json.gz", "native"), ("m.lp", "zzi"), ("m.mps", "cc")]
)
def test_files(tmp_path, name, formulation):
    m = purchase()[0]
    m.variables("spare", (2, 2), 0, 1)
    m.write(tmp_path / name, formulation)
    assert bl.read(tmp_path / name).solve().objective == approx(550)
    m.write_solution(tmp_path / "best.sol", m.solve())
    values = m.read_solution(tmp_path / "best.sol")
    assert values["a"] == approx(20) and m.check(values) == []


def test_curves_are_written_whole_for_a_vendor(tmp_path):
    m = purchase()[0]
    m.write_for(tmp_path / "model.lp", "cplex")
    assert "Pwl" in (tmp_path / "model.lp").read_text()
    assert bl.read(tmp_path / "model.lp").solve().objective == approx(550)
    with pytest.raises(bl.ModelError, match="gurobi"):
        m.write_for(tmp_path / "model.lp", "glpk")


def test_a_file_that_leaves_something_open_warns(tmp_path):
    (tmp_path / "m.lp").write_text("Maximize\n obj: x\nSubject To\n cap: 2 x <= 4\n")
    with pytest.warns(UserWarning, match="End"):
        m = bl.read(tmp_path / "m.lp")
    assert m.solve(duals=True).dual(m.find_row("cap")) == approx(0.5)
    assert bl.read(ROOT / "examples/models/purchasing.mps").solve().objective == approx(570)


def test_empty_things():
    m = bl.Model()
    assert m.solve().values == {}
    x = m.variables("x", (0, 3))
    m.constrain(x <= 1)
    m.constrain(x.sum(axis=0) <= np.inf)
    m.sos1([])
    m.minimize(m.curve(x, [0, 1], [0, 1]).sum() + 2)
    assert m.solve().objective == 2
    m.constrain(x.sum(axis=0) >= 1)
    assert m.solve().status == "infeasible"


def test_several_solutions_are_distinct_and_best_first():
    rng, m = np.random.default_rng(3), bl.Model()
    weights, gains = rng.integers(20, 60, 14), rng.integers(20, 60, 14)
    x = m.binaries("x", 14)
    m.constrain(weights @ x <= 250)
    m.maximize(gains @ x)
    s = m.solve(solutions=3, start={x: 0})
    picks = np.array(list(itertools.product((0, 1), repeat=14)))
    assert s.solutions[0].objective == approx((picks @ gains)[picks @ weights <= 250].max())
    objectives = [point.objective for point in s.solutions]
    assert 2 <= len(objectives) <= 3 and objectives == sorted(objectives, reverse=True)
    assert len({tuple(point.value(x).round()) for point in s.solutions}) == len(objectives)
    assert not any(m.check(point) for point in s.solutions)


def test_a_conflict_is_explained():
    m, a, _, _ = purchase()
    m.set_bounds(a, None, None)
    m.constrain(m.find_variable("b") <= 5, name="quota")
    m.constrain(a >= 1, name="innocent")
    why = m.explain()
    assert (why.status, why.irreducible, why.ray) == ("infeasible", True, {})
    assert (why.constraints, why.functions, why.bounds) == (["need", "quota"], ["cost"], [])
    assert "quota" in repr(why) and why.model.solve().status == "infeasible"


def test_bounds_and_rays_are_explained():
    m = bl.Model()
    sale = m.variable("sale")
    m.maximize(sale)
    assert (m.explain().ray, m.explain().model) == ({"sale": 1}, None)
    m.constrain(sale <= -1)
    assert m.explain().bounds == [("sale", "lower")]
