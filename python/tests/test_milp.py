"""`breakline.milp` under SciPy's own tests, as installed, and beside SciPy's solver."""

import inspect

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize.tests import test_milp as suite

import breakline as bl

# SciPy's tests also look for HiGHS's number for each ending.
HIGHS_STATUS = {"optimal": 7, "infeasible": 8, "unbounded": 10, "time_limit": 13}


def is_run_by_default(test):
    return not {mark.name for mark in getattr(test, "pytestmark", [])} & {"xfail", "xslow"}


def in_highs_words(*args, **kwargs):
    result = bl.milp(*args, **kwargs)
    words, status = result.message.removesuffix(")").split(" (breakline: ")
    result.message = f"{words} (HiGHS Status {HIGHS_STATUS[status]}:"
    return result


@pytest.mark.parametrize(
    "name",
    [n for n, test in vars(suite).items() if n.startswith("test_") and is_run_by_default(test)],
)
def test_scipys_own(name, monkeypatch):
    monkeypatch.setattr(suite, "milp", in_highs_words)
    monkeypatch.setattr(scipy.optimize, "milp", in_highs_words)
    getattr(suite, name)()


def test_the_signature_is_scipys():
    ours, theirs = (
        inspect.signature(f).parameters.values() for f in (bl.milp, scipy.optimize.milp)
    )
    assert [(p.name, p.kind, p.default) for p in ours] == [
        (p.name, p.kind, p.default) for p in theirs
    ]


@pytest.mark.parametrize("seed", range(20))
def test_every_kind_of_variable_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    problem = {
        "c": rng.normal(size=8),
        "integrality": rng.integers(0, 4, 8),
        "bounds": (rng.integers(0, 3, 8), 6),
        "constraints": (rng.integers(-3, 6, (4, 8)), -5, rng.integers(10, 40, 4)),
        "options": {"mip_rel_gap": 0},
    }
    ours, theirs = bl.milp(**problem), scipy.optimize.milp(**problem)
    assert (ours.status, ours.fun) == (theirs.status, pytest.approx(theirs.fun, abs=1e-5))


def test_options(capsys):
    options = {"disp": True, "duals": True, "start": [0, 0], "ekki": 1}
    with pytest.warns(RuntimeWarning, match="ekki"):
        result = bl.milp([-1, -3], constraints=([[1, 2], [0, 1]], 0, [10, 3]), options=options)
    assert result.duals == pytest.approx([-1, -1]) and "optimal" in capsys.readouterr().out
