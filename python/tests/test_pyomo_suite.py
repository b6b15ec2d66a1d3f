"""Pyomo's generic solver tests, as installed, with breakline in the place of HiGHS and SCIP."""

import importlib
from unittest import mock

import pytest

from breakline.pyomo import Breakline

SOLVERS = "pyomo.contrib.solver.solvers"
with (
    mock.patch(f"{SOLVERS}.highs.Highs", Breakline),
    mock.patch(f"{SOLVERS}.scip.scip_direct.ScipDirect", Breakline),
):
    suite = importlib.import_module("pyomo.contrib.solver.tests.solvers.test_solvers")


def applies(name):
    # HiGHS has no sets. The node limit is tested by the name of HiGHS's own option.
    if name.startswith("test_sos"):
        return name.endswith("_scip_direct")
    return name.endswith("_highs") and not name.startswith(("test_node_limit", "test_mutable_quad"))


CLASSES = suite.TestDualSignConvention, suite.TestSolvers, suite.TestLegacySolverInterface
CASES = [(cls, name) for cls in CLASSES for name in vars(cls) if applies(name)]


@pytest.mark.parametrize(("cls", "name"), CASES, ids=[name for _, name in CASES])
def test_pyomos_own(cls, name, monkeypatch):
    assert len(CASES) > 35
    legacy = suite.pyo.SolverFactory
    monkeypatch.setattr(suite.pyo, "SolverFactory", lambda _: legacy("breakline"))
    getattr(cls(name), name)()
