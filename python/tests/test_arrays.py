"""Expressions against NumPy: the same formula on variables and on their values must agree."""

import functools
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse  # noqa: F401 (the formulas use it)

import breakline as bl

RNG = np.random.default_rng(0)
ROW, COLUMN, CUBE = RNG.normal(size=4), RNG.normal(size=(3, 1)), RNG.normal(size=(2, 4, 3))
WIDE = RNG.normal(size=(5, 3)) * (RNG.random((5, 3)) < 0.5)

# x has shape (3, 4), v has shape (4,), and t is a single variable.
FORMULAS = """
    x + v - t + 1
    2 - x / ROW * COLUMN
    -x + (+v) - ROW
    ROW - t
    t * ROW + t / COLUMN
    np.float32(2) * t - np.int64(3) + t / 4 - (1 - t)
    [t, 1, 2 * t, v[0]] - x
    v + [x[0], x[2]]
    np.array([t, v[1]]) + x[:, :2]
    x[1, 2] + x[-1][0]
    x[::-1, 1::2]
    x[[0, 0, 2], [1, 1, 3]]
    x[..., None] * ROW[:2]
    x[:, ROW > 0]
    x[:0].sum(axis=0)
    (x + v).T
    x.reshape(2, -1) + x.reshape((6, 2)).T
    (x + 1).sum()
    (x * CUBE.swapaxes(1, 2) + t).sum(axis=(0, -1))
    x.sum(axis=0) + x.sum(-1)[:, None]
    sum(x) + sum(v)
    sum(k * v[k % 4] for k in range(40)) - sum(x[k % 3, 0] + k for k in range(30))
    ROW @ v + v @ ROW
    x @ ROW
    COLUMN[:, 0] @ x
    WIDE @ (x + v + 1)
    (x.T - 2) @ WIDE.T
    [[1, 2, 3]] @ x
    CUBE @ x
    x @ CUBE
    v @ CUBE
    CUBE @ v[:3]
    WIDE @ (x * CUBE.swapaxes(1, 2))
    sparse.csr_array(WIDE) @ x
    sparse.csc_matrix(WIDE) @ (v[1:] + t)
    x.T @ sparse.coo_array(WIDE.T)
    v[:3] @ sparse.dia_array(WIDE.T)
    v * (pd.Series(ROW) @ ROW) + pd.Series(ROW) * v + pd.Series(ROW) @ v
    np.roll(x, 1, axis=1) - pd.DataFrame(WIDE[:3]) @ x
    v + np.asarray(x)
    np.concatenate([[5], v[:-1]])
    np.stack([v, ROW, x[0]], axis=1)
    np.vstack([x, v]) + np.hstack([v[:2], v[:2]])
    np.append(v, t)
    np.where(ROW > 0, x, 1 - v)
    np.diff(x, 2) + np.diff(v)[:2]
    np.cumsum(x, axis=0) + np.cumsum(x)[4:8]
    np.mean(x, axis=0) + np.mean(v) + np.sum(x)
    np.dot(WIDE, x) + np.dot(v, ROW)
    np.tile(v, (2, 1)) + np.repeat(v[:2], 2) + np.flip(v)
    np.diagonal(x) + np.broadcast_to(v[:1], (2, 3))
""".strip().splitlines()


def fixed(m, name, values):
    return m.variables(name, values.shape, values, values)


@pytest.mark.parametrize("formula", [line.strip() for line in FORMULAS])
def test_formula_agrees_with_numpy(formula):
    rng, m = np.random.default_rng(1), bl.Model()
    x, v, t = rng.normal(size=(3, 4)), rng.normal(size=4), rng.normal()
    expected = eval(formula, globals() | {"x": x, "v": v, "t": np.float64(t)})
    variables = {"x": fixed(m, "x", x), "v": fixed(m, "v", v), "t": m.variable("t", t, t)}
    result = eval(formula, globals() | variables)
    assert result.shape == np.shape(expected)
    assert isinstance(result, bl.Array if result.shape else bl.Expression)
    copy = m.variables("copy", result.shape, None) if result.shape else m.variable("copy", None)
    m.constrain(copy == result)
    s = m.solve()
    np.testing.assert_allclose(s.value(result), expected, atol=1e-9)
    np.testing.assert_allclose(s.value(copy), expected, atol=1e-6)


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series])
def test_numbers_may_stand_on_the_left_of_a_comparison(wrap):
    m = bl.Model()
    x = m.variables("x", 2)
    m.constrain(wrap([1, 2]) <= x)
    m.minimize(x.sum())
    assert m.solve().value(x) == pytest.approx([1, 2])


def test_sums_that_share_a_start_stay_apart():
    m = bl.Model()
    x = fixed(m, "x", np.arange(20.0))
    start = sum(x[:15])
    first, second = start + x[16], start + x[17]
    s = m.solve()
    assert [s.value(e) for e in (start, first, second, first + first)] == [105, 121, 122, 242]


@pytest.mark.parametrize("pick", [0, slice(None)])
def test_a_recurrence_does_not_double_its_terms(pick):
    m = bl.Model()
    x = fixed(m, "x", np.ones(3))[pick]
    grown = functools.reduce(lambda e, _: e + 0.01 * e, range(200), x)
    assert m.solve().value(grown) == pytest.approx(1.01**200)


def test_a_long_sum_copies_no_terms():
    x = bl.Model().variables("x", 1000)
    partial = sum(x[:500])
    assert (partial + x[500])._list is partial._list
    assert sys.getsizeof(x[0]._list) < 100


def test_expressions_print_as_written():
    m = bl.Model()
    x, y = m.variables("x", (2, 11)), m.variable("y")
    assert x[1, 10].name == "x[1,10]"
    assert repr(2 * y - x[0, 1] - 1.5) == "-x[0,1] + 2 y - 1.5"
    assert repr(x[0, :2] + 1) == "[x[0,0] + 1, x[0,1] + 1]"
    assert [repr(c) for c in (y + 1 <= 3, y == 2, y.within(1, 2))] == [
        "y <= 2",
        "y == 2",
        "1 <= y <= 2",
    ]
    assert repr(x) == "<Array of shape (2, 11)>"
    assert repr(m) == "<Model: 23 variables>"
