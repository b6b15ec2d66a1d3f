"""The forms that only detection needs: each is found, and solved as with detection off."""

import linopy
import plants
import pyomo.environ as pyo
import pytest
from pyomo.contrib.piecewise import PiecewiseLinearFunction, Triangulation

POINTS = dict(zip(plants.OUTPUTS[0], plants.COSTS[0], strict=True))
GDP = [
    (f"contrib.piecewise.{form}_repn_gdp", f"gdp.{rows}")
    for form in ["inner", "outer", "reduced_inner"]
    for rows in ["hull", "bigm"]
]
DIRECT = [
    "convex_combination",
    "multiple_choice",
    "disaggregated_convex_combination",
    "incremental",
]


def assert_found_with_the_same_optimum(model, log):
    optima = []
    for detect in ["off", "on"]:
        solver = pyo.SolverFactory("cbc", executable="breakline-cbc")
        results = solver.solve(model, logfile=str(log), options={"detect": detect})
        assert pyo.check_optimal_termination(results)
        optima.append(pyo.value(model.total))
    assert optima[1] == pytest.approx(optima[0], abs=1e-5)
    assert plants.functions_found(log) > 0


@pytest.mark.parametrize("inputs", [1, 2])
@pytest.mark.parametrize("steps", [(f"contrib.piecewise.{form}",) for form in DIRECT] + GDP)
def test_contrib_piecewise(steps, inputs, log):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(-1, 4))
    if inputs == 1:
        model.f = PiecewiseLinearFunction(points=list(POINTS), function=POINTS.__getitem__)
        cost = model.f(model.x)
    else:
        model.f = PiecewiseLinearFunction(
            points=[(x, y) for x in POINTS for y in [-1, 0, 0.7, 3, 4]],
            function=lambda x, y: POINTS[x] + 0.3 * x * y - y * y / 7,
            triangulation=Triangulation.OrderedJ1,
        )
        cost = model.f(model.x, model.y)
    model.need = pyo.Constraint(expr=model.x + model.y >= 8.5)
    model.total = pyo.Objective(expr=cost + 2 * model.y)
    for step in steps:
        pyo.TransformationFactory(step).apply_to(model)
    assert_found_with_the_same_optimum(model, log)
    assert plants.functions_found(log) == 1


@pytest.mark.parametrize("side", ["EQ", "LB", "UB"])
@pytest.mark.parametrize("form", ["BIGM_BIN", "BIGM_SOS1"])
def test_big_m(form, side, log):
    model = pyo.ConcreteModel()
    model.x, model.z = pyo.Var(bounds=(0, 10)), pyo.Var()
    points = {"pw_pts": list(POINTS), "f_rule": list(POINTS.values())}
    model.f = pyo.Piecewise(model.z, model.x, pw_repn=form, pw_constr_type=side, **points)
    model.need = pyo.Constraint(expr=model.x == 5.5)
    model.total = pyo.Objective(expr=model.z, sense=pyo.maximize if side == "UB" else pyo.minimize)
    assert_found_with_the_same_optimum(model, log)


@pytest.mark.usefixtures("as_cbc")
@pytest.mark.filterwarnings("ignore::linopy.EvolvingAPIWarning")
@pytest.mark.parametrize("gated", [False, True])
@pytest.mark.parametrize("form", ["incremental", "sos2", "disjunctive"])
def test_linopy(form, gated, log):
    model = linopy.Model()
    x, y = model.add_variables(0, 10), model.add_variables(0, 99)
    active = model.add_variables(binary=True) if gated else None
    xs, ys = [2, 3, 4.5, 7, 8, 10], [3, 9, 11, 19, 20, 27]
    if form == "disjunctive":
        xs, ys = (linopy.segments([axis[:3], axis[3:]]) for axis in (xs, ys))
    method = "incremental" if form == "incremental" else "sos2"
    model.add_piecewise_formulation((y, ys), (x, xs), method=method, active=active)
    model.add_constraints(x >= 7.5)
    model.add_objective(y + 2 * active if gated else 1 * y)
    model.solve("cbc", reformulate_sos=method == "sos2", log_fn=log, sec=60)
    assert model.objective.value == pytest.approx(19.5 + 2 * gated)
    # A gap in the domain takes a second function.
    assert plants.functions_found(log) == 1 + (form == "disjunctive")
