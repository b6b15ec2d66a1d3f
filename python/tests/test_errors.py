"""Misuse raises an exception that names the cause, and leaves the model as it was."""

import math
import pickle

import numpy as np
import pytest
from scipy import sparse

import breakline as bl

NAN, Refused, Setting = np.nan, bl.ModelError, bl.SettingsError

# t is a variable, x an array of three, on a binary, rows three rows, and alien another model's.
CASES = [
    ("m.constrain(0 <= t <= 3)", TypeError, "within"),
    ("m.constrain(0 <= x <= 3)", TypeError, "within"),
    ("1 if t <= 3 else 2", TypeError, "no truth value"),
    ("t == t == t", TypeError, "no truth value"),
    ("max(t, 0)", TypeError, "<= or >="),
    ("bool(t)", TypeError, "no truth value"),
    ("t != 1", TypeError, "!="),
    ("t * t", TypeError, "product of variables is not linear"),
    ("x @ x", TypeError, "not linear"),
    ("1 / t", TypeError, "not linear"),
    ("x / t", TypeError, "not linear"),
    ("t**2", TypeError, "not linear"),
    ("abs(x)", TypeError, "not linear"),
    ("math.sqrt(t)", TypeError, "Model.curve"),
    ("np.exp(x)", TypeError, "ufunc"),
    ("np.sort(x)", TypeError, "np.sort does not take"),
    ("sparse.eye(3) * x", TypeError, "with @"),
    ("t + '1'", TypeError, "not str"),
    ("t <= None", TypeError, "not NoneType"),
    ("t + 1j", TypeError, "not complex"),
    ("x / [1, 0, 1]", ZeroDivisionError, "zero"),
    ("x[3]", IndexError, "out of bounds"),
    ("x + np.ones(2)", Refused, r"left \(3,\), right \(2,\)"),
    ("np.ones((2, 2)) @ x", Refused, "do not match"),
    ("m.constrain(1 <= 2)", TypeError, "no variables"),
    ("m.constrain(t)", TypeError, "expected a comparison"),
    ("m.constrain(NAN * t <= 1, 'cap')", Refused, "'cap': a coefficient is NaN"),
    ("m.constrain(x <= [1, NAN, 1], 'cap')", Refused, r"'cap\[1\]'"),
    ("m.constrain(x <= 1, when=[on, on, t])", Refused, "'t' is not binary"),
    ("m.constrain(t <= 1, when=2 * on)", Refused, "binary variable"),
    ("m.constrain(alien <= 1)", Refused, "another model"),
    ("t + alien", Refused, "two models"),
    ("x + alien", Refused, "two models"),
    ("m.set_constraint(rows, x <= [7, 7, NAN])", Refused, "no interval"),
    ("m.set_constraint(t, t <= 1)", TypeError, "expected a Row"),
    ("m.variable('y', NAN)", Refused, "'y'.*no interval"),
    ("m.variables('y', 3, [0, 0, np.inf])", Refused, r"'y\[2\]'"),
    ("m.variables('y', 3, [0, 0])", Refused, "lower bound.*does not fit"),
    ("m.variables('y', 3, '1')", Refused, "real numbers"),
    ("m.variables('y', -1)", Refused, "shape"),
    ("m.variables('y', (10**6, 10**6))", Refused, "too many"),
    ("m.variables('y', 2.5)", TypeError, "integer"),
    ("m.set_bounds(x, 1, [2, 2, NAN])", Refused, r"'x\[2\]'"),
    ("m.set_bounds(2 * t, 0, 1)", Refused, "takes variables"),
    ("m.sos2([x[:2], x[[1, 1]]])", Refused, "listed twice"),
    ("m.minimize(x)", Refused, "sum"),
    ("m.minimize(t + np.inf)", Refused, "objective"),
    ("m.curve(2 * x, [[0, 1], [0, 1], [1, 0]], [0, 1], name='f')", Refused, r"'f\[2\]'"),
    ("m.curve(t, [0, 1, 2], [0, 1])", Refused, "values"),
    ("m.curve(t, [], [])", Refused, "breakpoint"),
    ("m.curve(t, 1, 1)", Refused, "axis of points"),
    ("m.curve(t, [0, 1], [[0, 1], [0]])", Refused, "regular array"),
    ("m.curve(t, [0, 1], [0, t])", Refused, "must be numbers"),
    ("m.curve(x, np.ones((2, 2)), [0, 1])", Refused, "broadcast"),
    ("m.curve(t, [0, 1], lambda u: 1 / 0)", ZeroDivisionError, "division"),
    ("m.curve(t, [0, 1], [0, 1], when=t)", Refused, "binary"),
    ("m.curve(t, [0, 1], [0, 1], formulation='best')", Refused, "not a formulation"),
    ("m.surface(t, t, [0, 1], [0, 1, 2], np.ones((3, 2)))", Refused, r"shape \(2, 3\)"),
    ("m.surface(t, t, [], [], np.ones((0, 0)))", Refused, "breakpoint"),
    ("m.surface(t, t, [0, 1], [0, 1], np.eye(2), triangulation='x')", Refused, "triangulation"),
    ("m.surface(t, t, [0, 1], [0, 1], np.eye(2), triangulation=[[1]])", Refused, "triangulation"),
    ("bl.approximate(math.log, 0, 1, 0.1)", ValueError, "domain|positive"),
    ("bl.approximate(math.sin, 0, 1, -1)", Refused, "tolerance"),
    ("m.find_variable('y')", Refused, "no variable 'y'"),
    ("m.solve(timelimit=1)", TypeError, "no setting 'timelimit'"),
    ("m.solve(gap=-1)", Setting, "gap"),
    ("m.solve(time_limit=NAN)", Setting, "time_limit"),
    ("m.solve(threads='all')", Setting, "threads='all'"),
    ("m.solve(node_limit=-1)", Setting, "node_limit"),
    ("m.solve(formulation='best')", Setting, "not a formulation"),
    ("m.solve(start={alien: 1})", Refused, "another model"),
    ("m.solve(start=[1, 2])", TypeError, "dict"),
    ("m.solve().value(alien)", Refused, "another model"),
    ("m.solve().dual(rows)", bl.NoSolutionError, "duals=True"),
    ("bl.read('absent.lp')", bl.FileError, "absent.lp"),
    ("m.write('absent/m.lp')", OSError, "absent"),
    ("m.write_solution('absent/m.sol', {t: 1})", Refused, "has no value"),
    ("bl.plot.function(m, t)", Refused, "not a function"),
    ("bl.study.branching(m, 'zzi', after=['y1 < 0'])", Setting, "not a branch"),
    ("bl.study.generate('transport', cells=3)", TypeError, "no size 'cells'"),
]


@pytest.mark.parametrize(("call", "error", "message"), CASES, ids=[case[0] for case in CASES])
def test_misuse(call, error, message):
    m = bl.Model()
    t, x, on = m.variable("t"), m.variables("x", 3), m.binary("on")
    names = {"m": m, "t": t, "x": x, "on": on, "rows": m.constrain(x <= 1)}
    names |= {"alien": bl.Model().variable("alien"), "math": math, "sparse": sparse}
    before = pickle.dumps(m)
    with pytest.raises(error, match=message):
        eval(call, globals() | names)
    assert pickle.dumps(m) == before
    m.maximize(m.curve(x, [0, 2], [0, 4]).sum())
    assert m.solve().objective == pytest.approx(6)


def test_values_that_do_not_exist():
    m = bl.Model()
    x = m.variable("x", 0, 1)
    early = m.solve()
    with pytest.raises(bl.ModelError, match="after the solve"):
        early.value(m.variable("late"))
    m.constrain(x >= 2)
    s = m.solve()
    assert (s.status, s.objective, s.gap) == ("infeasible", None, None)
    with pytest.raises(bl.NoSolutionError, match="infeasible"):
        s.value(x)
