import numpy as np
import pulp
import pytest
from pytest import approx
from support import market_split

from breakline.pulp import Breakline


def drawn(seed, category):
    rng, problem = np.random.default_rng(seed), pulp.LpProblem("drawn", pulp.LpMinimize)
    x = [problem.add_variable(f"x{k}", 0, 9, category) for k in range(6)]
    problem += pulp.lpDot(rng.normal(size=6).tolist(), x) + 3
    problem += pulp.lpDot(rng.uniform(size=6).tolist(), x) <= 7
    problem += pulp.lpDot(rng.uniform(size=6).tolist(), x) >= 2
    problem += x[0] - x[1] == 1
    return problem


@pytest.mark.parametrize("category", [pulp.LpContinuous, pulp.LpInteger])
@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_highs(seed, category):
    ours, theirs = drawn(seed, category), drawn(seed, category)
    assert ours.solve(Breakline(msg=False, gapRel=0)) == theirs.solve(
        pulp.HiGHS(msg=False, gapRel=0)
    )
    assert ours.objective.value() == approx(theirs.objective.value())
    assert ours.solverModel.bound == approx(ours.objective.value())
    if category == pulp.LpContinuous:
        for a, b in zip(ours.constraints(), theirs.constraints(), strict=True):
            assert (a.pi, abs(a.slack)) == approx((b.pi, b.slack), abs=1e-7)
        assert [v.dj for v in ours.variables()] == approx(
            [v.dj for v in theirs.variables()], abs=1e-7
        )


def test_sets_statuses_and_the_relaxation(capsys):
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    a, b, c = (problem.add_variable(name, 0, 1) for name in "abc")
    problem += 3 * a + b + 2 * c
    problem.sos2[0] = {a: 1, c: 3, b: 2}
    assert (problem.solve(Breakline()), problem.objective.value()) == (pulp.LpStatusOptimal, 4)
    assert "optimal" in capsys.readouterr().out
    assert (problem.solve(Breakline(mip=False)), problem.objective.value()) == (1, 6)
    problem.objective += problem.add_variable("free")
    assert problem.solve(Breakline()) == pulp.LpStatusUnbounded
    problem += a + c == 2
    assert (problem.solve(Breakline()), a.varValue) == (pulp.LpStatusInfeasible, None)


def test_limits_and_starts():
    (weights, targets), problem = market_split(), pulp.LpProblem("split")
    x = [problem.add_variable(f"x{k}", cat=pulp.LpBinary) for k in range(60)]
    misses = [
        target - pulp.lpDot(row, x) for row, target in zip(weights.tolist(), targets, strict=True)
    ]
    problem += pulp.lpSum(misses)
    for miss in misses:
        problem += miss >= 0
    problem.solve(Breakline(msg=False, timeLimit=0))
    assert (problem.status, problem.solverModel.status) == (pulp.LpStatusNotSolved, "time_limit")
    problem.solve(Breakline(msg=False, maxNodes=2000))
    first = problem.objective.value()
    problem.solve(Breakline(msg=False, maxNodes=1, warmStart=True).copy())
    assert (
        problem.sol_status == pulp.LpSolutionIntegerFeasible and problem.objective.value() <= first
    )
    problem.solve(Breakline(msg=False, gapAbs=1e5))
    assert problem.sol_status == pulp.LpSolutionOptimal
