"""A pytest plugin for the CBC tests that ship with other packages: it skips those that only CBC
itself, or no solver at all, can pass."""

import pytest

PECULIAR_TO_CBC = {
    "test_infeasible": "expects the values that CBC leaves in an infeasible model",
    "test_add_variable_dicts_tuple_indices_mps_path": "expects one of three equal optima",
}


def pytest_runtest_setup(item):
    is_pulps = item.module.__name__.startswith("pulp.")
    if is_pulps and item.name in PECULIAR_TO_CBC:
        pytest.skip(PECULIAR_TO_CBC[item.name])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(call):
    report = yield
    error = call.excinfo and call.excinfo.value
    if isinstance(error, FileNotFoundError) and "tests/models/" in str(error.filename):
        report.outcome = "skipped"
        report.longrepr = (error.filename, 0, "Pyomo's packages leave out the expected results")
    return report
