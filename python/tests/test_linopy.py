import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from support import market_split

import breakline.linopy

HOURS = pd.RangeIndex(4, name="hour")


def over_hours(values):
    return xr.DataArray(values, [HOURS])


def drawn(seed, integer):
    rng, m = np.random.default_rng(seed), linopy.Model()
    mask = over_hours([True, False, True, True])
    x = m.add_variables(0, 9, [HOURS], name="x", mask=mask, integer=integer)
    y = m.add_variables(0, 20, [HOURS], name="y")
    m.add_constraints(x + 2 * y >= over_hours(rng.uniform(3, 9, 4)), name="need", mask=mask)
    m.add_constraints(x.sum() - y.sum() == 1, name="even")
    m.add_objective(
        (-over_hours(rng.uniform(1, 2, 4)) * x).sum()
        - (over_hours(rng.uniform(2, 3, 4)) * y).sum(),
        sense="max",
    )
    return m


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_it_agrees_with_highs(seed, integer):
    ours, theirs = drawn(seed, integer), drawn(seed, integer)
    assert breakline.linopy.solve(ours, gap=0) == theirs.solve("highs", mip_rel_gap=0)
    assert ours.objective.value == approx(theirs.objective.value)
    assert ours.solver.report.dual_bound == approx(ours.objective.value)
    xr.testing.assert_allclose(ours.solution, theirs.solution, atol=1e-6)
    if not integer:
        xr.testing.assert_allclose(ours.dual, theirs.dual, atol=1e-6)


@pytest.mark.filterwarnings("ignore:piecewise")
@pytest.mark.parametrize("method", ["sos2", "incremental"])
def test_its_functions_are_found(method):
    m = linopy.Model()
    x, y = (m.add_variables(coords=[HOURS], name=name) for name in "xy")
    m.add_piecewise_formulation((x, [0, 1, 2, 3]), (y, [0, 5, 6, 9]), method=method)
    m.add_constraints(x.sum() == 5)
    m.add_objective(y.sum())
    assert breakline.linopy.solve(m) == ("ok", "optimal")
    assert (m.objective.value, m.solver_model.functions) == (approx(15), 4)


def test_sets_indicators_and_semi_continuous_variables():
    m = linopy.Model()
    x = m.add_variables(0, 1, [pd.Index([1, 3, 2], name="k")], name="x")
    on, lot = (
        m.add_variables(name="on", binary=True),
        m.add_variables(4, 7, name="lot", semi_continuous=True),
    )
    m.add_sos_constraints(x, 2, "k")
    m.add_indicator_constraints(on, 0, lot <= 3)
    m.add_objective((x * np.array([5, 4, 1])).sum() + lot - 9 * on, sense="max")
    breakline.linopy.solve(m)
    assert (m.objective.value, float(lot.solution)) == approx((6, 0))
    m.add_constraints(x.sum() >= 3)
    assert breakline.linopy.solve(m) == ("warning", "infeasible")


def test_limits_and_starts():
    (weights, targets), m = market_split(), linopy.Model()
    x = m.add_variables(coords=[pd.RangeIndex(60, name="item")], name="x", binary=True)
    loads = (xr.DataArray(weights, dims=["row", "item"]) * x).sum("item")
    m.add_constraints(loads <= xr.DataArray(targets, dims="row"))
    m.add_objective(loads.sum(), sense="max")
    assert breakline.linopy.solve(m, time_limit=0) == ("warning", "time_limit")
    assert breakline.linopy.solve(m, node_limit=2000, gap=0) == ("ok", "iteration_limit")
    first = m.objective.value
    breakline.linopy.solve(m, node_limit=1, start=m.solution)
    assert first <= m.objective.value <= m.solver.report.dual_bound
