import plants
import pulp
import pytest


def solver(log, **options):
    return pulp.COIN_CMD(path="breakline-cbc", msg=False, logPath=str(log), **options)


def weighted(sense, sets):
    """Weights on the breakpoints, kept neighbours by SOS2 sets or by a binary per segment."""
    problem = pulp.LpProblem("plants", sense)
    outputs, costs = [], []
    for plant in plants.PLANTS:
        points = range(len(plants.OUTPUTS[plant]))
        weights = [problem.add_variable(f"w{plant}_{k}", 0) for k in points]
        output, cost = problem.add_variable(f"x{plant}", 0), problem.add_variable(f"z{plant}")
        problem += pulp.lpSum(weights) == 1
        problem += pulp.lpDot(weights, plants.OUTPUTS[plant]) == output
        problem += pulp.lpDot(weights, plants.COSTS[plant]) == cost
        if sets:
            problem.sos2[plant] = dict(zip(weights, points, strict=True))
        else:
            chosen = [problem.add_variable(f"y{plant}_{k}", cat="Binary") for k in points[1:]]
            problem += pulp.lpSum(chosen) == 1
            for k in points:
                problem += weights[k] <= pulp.lpSum(chosen[max(k - 1, 0) : k + 1])
        outputs.append(output)
        costs.append(cost)
    problem += pulp.lpSum(outputs) == plants.DEMAND
    problem += pulp.lpSum(costs)
    return problem


def linear(category="Continuous"):
    problem = pulp.LpProblem("linear", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0, 3), problem.add_variable("y", 0, cat=category)
    cap = x + y <= 4.5
    problem += cap
    problem += 3 * x + 2 * y
    return problem, x, cap


@pytest.mark.parametrize("sets", [False, True])
@pytest.mark.parametrize(("sense", "best"), [(pulp.LpMinimize, min), (pulp.LpMaximize, max)])
def test_functions_are_found_and_solved(sense, best, sets, log):
    problem = weighted(sense, sets)
    assert problem.solve(solver(log), use_mps=not sets) == pulp.LpStatusOptimal
    assert problem.objective.value() == pytest.approx(plants.optimum(best))
    assert problem.valid(1e-6)
    assert plants.functions_found(log) == 3


def test_every_option_and_a_warm_start(log):
    problem = weighted(pulp.LpMinimize, sets=False)
    limits = {"timeLimit": 60, "gapRel": 0, "gapAbs": 1e-6, "maxNodes": 10_000, "threads": 2}
    problem.solve(solver(log, presolve=True, cuts=True, strong=5, **limits))
    problem.solve(solver(log, presolve=False, cuts=False, warmStart=True))
    assert problem.objective.value() == pytest.approx(plants.optimum(min))
    assert "start is not used" not in log.read_text()


def test_duals_of_a_relaxation(log):
    problem, x, cap = linear("Integer")
    problem.solve(solver(log, mip=False))
    assert [problem.objective.value(), cap.pi, x.dj] == pytest.approx([12, 2, 1])


def test_statuses(log):
    problem, x, _ = linear()
    x.lowBound = None
    problem.setObjective(-x)
    assert problem.solve(solver(log)) == pulp.LpStatusUnbounded
    problem += x >= 4
    assert problem.solve(solver(log)) == pulp.LpStatusInfeasible
    problem = weighted(pulp.LpMinimize, sets=False)
    assert problem.solve(solver(log, timeLimit=0)) == pulp.LpStatusNotSolved
