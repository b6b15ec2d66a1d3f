import linopy
import plants
import pytest

pytestmark = [
    pytest.mark.usefixtures("as_cbc"),
    pytest.mark.filterwarnings("ignore::linopy.EvolvingAPIWarning"),
]


@pytest.mark.parametrize("sign", ["==", ">=", "<="])
@pytest.mark.parametrize("method", ["incremental", "sos2"])
def test_piecewise_is_found_and_solved(method, sign, log):
    model = linopy.Model()
    outputs = [model.add_variables(0, points[-1]) for points in plants.OUTPUTS]
    costs = [model.add_variables() for _ in plants.PLANTS]
    for plant in plants.PLANTS:
        model.add_piecewise_formulation(
            (costs[plant], plants.COSTS[plant], sign),
            (outputs[plant], plants.OUTPUTS[plant]),
            method=method,
        )
    model.add_constraints(sum(outputs) == plants.DEMAND)
    model.add_objective(sum(costs), sense="max" if sign == "<=" else "min")
    # linopy sends CBC no sets, but can write them with binaries.
    status = model.solve("cbc", log_fn=log, reformulate_sos=method == "sos2", sec=60)
    expected = pytest.approx(plants.optimum(max if sign == "<=" else min))
    assert status == ("ok", "optimal")
    assert model.objective.value == expected
    assert sum(plants.cost(k, outputs[k].solution.item()) for k in plants.PLANTS) == expected
    assert plants.functions_found(log) == 3


@pytest.mark.parametrize("io_api", ["lp", "mps"])
def test_duals_and_infeasibility(io_api, log):
    model = linopy.Model()
    x, y = model.add_variables(0, 3), model.add_variables(0, 9)
    need = model.add_constraints(x + y >= 4)
    model.add_objective(x + 2 * y)
    model.solve("cbc", io_api=io_api, log_fn=log)
    assert [model.objective.value, need.dual.item()] == pytest.approx([5, 2])
    assert plants.functions_found(log) == 0
    model.add_constraints(x + y >= 13)
    assert model.solve("cbc", io_api=io_api)[1] == "infeasible"
