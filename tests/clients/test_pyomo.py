import plants
import pyomo.environ as pyo
import pytest


def solve(model, log, **options):
    solver = pyo.SolverFactory("cbc", executable="breakline-cbc")
    return solver.solve(model, logfile=str(log), **options)


def piecewise(form, side):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(plants.PLANTS, bounds=lambda _, plant: (0, plants.OUTPUTS[plant][-1]))
    model.z = pyo.Var(plants.PLANTS)
    model.cost = pyo.Piecewise(
        model.x.index_set(),
        model.z,
        model.x,
        pw_pts=dict(enumerate(plants.OUTPUTS)),
        f_rule=dict(enumerate(plants.COSTS)),
        pw_repn=form,
        pw_constr_type=side,
    )
    model.demand = pyo.Constraint(expr=sum(model.x.values()) == plants.DEMAND)
    sense = pyo.maximize if side == "UB" else pyo.minimize
    model.total = pyo.Objective(expr=sum(model.z.values()) + 5, sense=sense)
    return model


def linear():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 3))
    model.y = pyo.Var(bounds=(0, None))
    model.cap = pyo.Constraint(expr=model.x + model.y <= 4)
    model.profit = pyo.Objective(expr=3 * model.x + 2 * model.y, sense=pyo.maximize)
    return model


@pytest.mark.parametrize("side", ["EQ", "LB", "UB"])
@pytest.mark.parametrize("form", ["SOS2", "CC", "DCC", "MC", "INC", "LOG", "DLOG"])
def test_piecewise_is_found_and_solved(form, side, log):
    model = piecewise(form, side)
    results = solve(model, log)
    expected = pytest.approx(plants.optimum(max if side == "UB" else min) + 5)
    assert pyo.check_optimal_termination(results)
    assert pyo.value(model.total) == expected
    assert [results.problem.lower_bound, results.problem.upper_bound] == [expected, expected]
    for row in model.component_data_objects(pyo.Constraint):
        assert min(row.lslack(), row.uslack()) >= -1e-6, row.name
    assert plants.functions_found(log) == 3


def test_options_and_a_warm_start(log):
    model = piecewise("CC", "EQ")
    solve(model, log, options={"sec": 60, "ratio": 0, "threads": 2, "strong": 5})
    solve(model, log, warmstart=True, timelimit=60)
    assert pyo.value(model.total) == pytest.approx(plants.optimum(min) + 5)
    assert "start is not used" not in log.read_text()


def test_duals(log):
    model = linear()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(model, log)
    assert [model.dual[model.cap], model.rc[model.x]] == pytest.approx([2, 1])


@pytest.mark.parametrize(("cap", "status"), [((None, -1), "infeasible"), ((1, None), "unbounded")])
def test_statuses(cap, status, log):
    model = linear()
    model.cap.set_value((cap[0], model.x + model.y, cap[1]))
    assert solve(model, log, load_solutions=False).solver.termination_condition == status


def test_no_time_gives_no_solution(log):
    results = solve(piecewise("CC", "EQ"), log, options={"sec": 0}, load_solutions=False)
    assert results.solver.termination_condition == "intermediateNonInteger"
