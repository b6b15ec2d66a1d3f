"""Pyomo's functions handed over whole, against HiGHS on the rows that Pyomo writes for them."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.piecewise import PiecewiseLinearFunction, Triangulation
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pytest import approx
from support import market_split

from breakline.pyomo import Breakline

WHOLE = {"solver_options": {"detect": False, "presolve": False}, "rel_gap": 0}


def by_highs(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return pyo.value(model.cost)


def blocks(seed, form="INC", kind="EQ", breakpoints=(0, 1, 2, 4, 5)):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.x, m.y = pyo.Var(range(3), bounds=(0, 5)), pyo.Var(range(3), bounds=(-99, 99))
    values = {k: (rng.uniform(0, 1, 5) + [0, 3, 1, 5, 2]).tolist() for k in range(3)}
    keywords = {"pw_pts": list(breakpoints), "f_rule": values, "pw_repn": form}
    m.f = pyo.Piecewise(range(3), m.y, m.x, pw_constr_type=kind, **keywords)
    m.need = pyo.Constraint(expr=sum(m.x.values()) == 7.5)
    m.cost = pyo.Objective(expr=sum(m.y.values()) * (-1 if kind == "UB" else 1))
    return m


@pytest.mark.parametrize("kind", ["EQ", "LB", "UB"])
@pytest.mark.parametrize("form", ["SOS2", "INC", "MC", "DLOG", "BIGM_BIN"])
def test_piecewise_blocks_are_taken_whole(form, kind):
    m = blocks(1, form, kind)
    results = Breakline().solve(m, **WHOLE)
    assert results.extra_info.functions == 3
    assert pyo.value(m.cost) == approx(by_highs(blocks(1, "CC", kind)))


def test_a_step_allows_the_values_between_as_pyomos_rows_do():
    m = blocks(1, "CC", breakpoints=(0, 2, 2, 4, 5))
    m.x[0].fix(2), m.y[0].fix(2.5)
    assert Breakline().solve(m, **WHOLE).incumbent_objective == approx(by_highs(m))


@pytest.mark.parametrize("change", ["constrain", "fix", "deactivate"])
def test_a_block_whose_parts_are_touched_stays_as_rows(change):
    m = blocks(2, "CC")
    if change == "constrain":
        m.piece = pyo.Constraint(expr=m.f[0].CC_bin_y[2] + m.f[1].CC_bin_y[2] == 2)
    elif change == "fix":
        m.f[0].CC_bin_y[2].fix(1), m.f[1].CC_bin_y[2].fix(1)
    else:
        m.f[0].CC_constraint2.deactivate()
    ours = Breakline().solve(m, **WHOLE).incumbent_objective
    assert ours == approx(by_highs(m)) and ours != approx(by_highs(blocks(2, "CC")))


@pytest.mark.parametrize("triangulation", [Triangulation.Delaunay, Triangulation.J1])
def test_contrib_functions_are_taken_whole(triangulation):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(0, 4))
    m.f = PiecewiseLinearFunction(points=[0, 1, 3, 8], function=lambda u: np.sin(u) + 1)
    grid = [(u, v) for u in range(5) for v in range(5)]
    m.g = PiecewiseLinearFunction(
        points=grid, function=lambda u, v: np.cos(u * v), triangulation=triangulation
    )
    m.need = pyo.Constraint(expr=m.f(m.x + m.y) + m.x == 2.9)
    m.cost = pyo.Objective(expr=m.g(m.x, m.y + 0.3) + 0.1 * m.y)
    results = Breakline().solve(m, **WHOLE)
    assert results.extra_info.functions == 2 and pyo.value(m.cost) == approx(
        results.incumbent_objective
    )
    pyo.TransformationFactory("contrib.piecewise.convex_combination").apply_to(m)
    assert Breakline().solve(m, rel_gap=0).incumbent_objective == approx(
        results.incumbent_objective
    )
    assert by_highs(m) == approx(results.incumbent_objective)


def test_a_function_of_a_function():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1.5, 1.5))
    m.f = PiecewiseLinearFunction(points=[0, 1, 2, 3], function=lambda u: u * u)
    m.cost = pyo.Objective(expr=m.f(m.f(m.x)))
    assert Breakline().solve(m).incumbent_objective == approx(6.5)


def test_what_cannot_be_solved_is_named():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.area = pyo.Constraint(expr=m.x * m.y == 1)
    with pytest.raises(IncompatibleModelError, match="'area' is not linear"):
        Breakline().solve(m)
    m.area.deactivate()
    m.g = PiecewiseLinearFunction(points=[(0, 0), (1, 0), (0, 1)], function=lambda u, v: u)
    m.cost = pyo.Objective(expr=m.g(m.x, m.y))
    with pytest.raises(IncompatibleModelError, match="'g' is neither"):
        Breakline().solve(m)
    m.rule = pyo.LogicalConstraint(expr=pyo.lor(m.x >= 1, m.y >= 1))
    m.cost.deactivate()
    with pytest.raises(IncompatibleModelError, match="'rule' is a LogicalConstraint"):
        Breakline().solve(m)


def test_limits_starts_and_bounds():
    (weights, targets), m = market_split(), pyo.ConcreteModel()
    m.x, m.miss = (
        pyo.Var(range(60), within=pyo.Binary, initialize=0),
        pyo.Var(range(7), bounds=(0, None)),
    )
    m.split = pyo.Constraint(
        range(7), rule=lambda m, k: weights[k] @ list(m.x.values()) + m.miss[k] == targets[k]
    )
    m.cost = pyo.Objective(expr=sum(m.miss.values()))
    solver = pyo.SolverFactory("breakline")
    first = solver.solve(m, warmstart=True, options={"node_limit": 2000})
    assert first.solver.termination_condition == "maxIterations"
    assert first.problem.lower_bound < first.problem.upper_bound == approx(pyo.value(m.cost))
    second = solver.solve(m, warmstart=True, options={"node_limit": 1})
    assert second.problem.upper_bound <= first.problem.upper_bound
    assert (
        pyo.SolverFactory("breakline").solve(m, timelimit=0.1).solver.termination_condition
        == "maxTimeLimit"
    )
    assert pyo.check_optimal_termination(Breakline().solve(m, abs_gap=1e4))


def test_an_infeasible_model_is_a_result_of_the_older_interface():
    m = blocks(1)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.need.set_value(sum(m.x.values()) == 99)
    assert pyo.SolverFactory("breakline").solve(m).solver.termination_condition == "infeasible"


def test_a_suffix_gets_the_prices_of_a_model_with_functions():
    m = blocks(1)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("breakline").solve(m)
    price, before = m.dual[m.need], pyo.value(m.cost)
    m.del_component("dual")
    m.need.set_value(sum(m.x.values()) == 7.501)
    assert price == approx((by_highs(m) - before) / 0.001, rel=1e-3)
