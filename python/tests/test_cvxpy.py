import cvxpy as cp
import numpy as np
import pytest
from pytest import approx
from support import market_split

from breakline.cvxpy import Breakline


@pytest.mark.parametrize("kind", [{"bounds": [-2, 3]}, {"integer": True}, {"boolean": True}])
@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_highs(seed, kind):
    rng, x, y = np.random.default_rng(seed), cp.Variable(5, **kind), cp.Variable()
    rows = [rng.uniform(size=(3, 5)) @ x <= 1, cp.sum(x) + y == 1.5, cp.abs(x) <= 4]
    problem = cp.Problem(cp.Maximize(rng.normal(size=5) @ x - cp.abs(y) + 2), rows)
    expected, duals = problem.solve(cp.HIGHS, mip_rel_gap=0), [row.dual_value for row in rows[:2]]
    assert problem.solve(solver=Breakline(), gap=0) == approx(expected)
    assert problem.status == cp.OPTIMAL and all(row.value() for row in rows)
    if "bounds" in kind:
        for row, dual in zip(rows, duals, strict=False):
            assert row.dual_value == approx(dual, abs=1e-7)


def test_statuses():
    x = cp.Variable(integer=True)
    assert cp.Problem(cp.Minimize(x)).solve(solver=Breakline()) == -np.inf
    assert cp.Problem(cp.Minimize(x), [2 * x == 1]).solve(solver=Breakline()) == np.inf


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_limits_and_starts():
    (weights, targets), x = market_split(), cp.Variable(60, boolean=True)
    problem = cp.Problem(cp.Minimize(cp.norm1(weights @ x - targets)))
    solver = Breakline()
    first = problem.solve(solver=solver, node_limit=2000)
    assert problem.status == cp.USER_LIMIT and problem.solver_stats.extra_stats.bound < first
    assert problem.solve(solver=solver, node_limit=1, warm_start=True) <= first + 1e-6
