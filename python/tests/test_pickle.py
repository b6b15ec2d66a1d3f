import copy
import multiprocessing
import pickle
from pathlib import Path

import pytest
from pytest import approx
from support import purchase

import breakline as bl

FIXTURE = Path(__file__).parent / "fixtures" / "objects_v1.pickle"


def everything():
    """What the fixture holds."""
    m, a, _, need = purchase()
    x, on = m.variables("x", (2, 2), -1, 3), m.binary("on")
    m.allow_zero(m.integer("lot", 2, 5))
    m.sos1(x[0])
    m.constrain(x[1] <= 1, when=1 - on)
    m.surface(x[0, 0] + 1, x[1, 1], [0, 4], [0, 1], [[0, 1], [2, 4]], formulation="zzi")
    m.curve(x[1, 0], [0, 0, 1], [0, 1, 2], slope_after=1)
    m.curve(x[1, 0], [1, 2], [5, 6], when=on)
    return m, a, 2 * a + 1, x, need, a >= 60, m.solve(duals=True, solutions=2), m.explain()


@pytest.mark.parametrize("source", ["now", "fixture"])
def test_everything_survives_a_pickle(source):
    stored = FIXTURE.read_bytes() if source == "fixture" else pickle.dumps(everything())
    m, a, twice, x, need, most, s, why = pickle.loads(stored)
    assert repr(m) == repr(everything()[0])
    assert (s.status, s.value(twice), s.values["a"]) == ("optimal", approx(41), approx(20))
    assert s.value(x).shape == (2, 2) and s.history[-1].objective == s.solutions[0].objective
    assert isinstance(s.dual(need), float) and m.check(s) == []
    assert why.status == "feasible"
    m.constrain(most)
    assert m.solve(start=s).objective == approx(620)


def test_a_pickle_of_another_version_is_refused(monkeypatch):
    monkeypatch.setattr(bl._model, "PICKLE_VERSION", 99)
    stored = pickle.dumps(bl.Model())
    with pytest.raises(bl.FileError, match="version 99"):
        pickle.loads(stored)


def test_a_solution_from_another_process_answers_for_our_variables():
    m, a, _, _ = purchase()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        s = pool.apply(bl.Model.solve, (m,))
    assert s.value(a) == approx(20)
    with pytest.raises(bl.ModelError, match="another model"):
        s.value(m.variable("late"))


def test_arrays_may_lie_unaligned_in_a_pickles_buffers():
    m, buffers = bl.Model(), []
    x = m.variables("x", 3, 1, 2)
    data = pickle.dumps(2 * x, 5, buffer_callback=buffers.append)
    shifted = [memoryview(b"." + buffer.raw())[1:] for buffer in buffers]
    m.constrain(pickle.loads(data, buffers=shifted) >= 3)
    m.minimize(x.sum())
    assert m.solve().objective == pytest.approx(4.5)


def test_deep_copies():
    m, a = copy.deepcopy(purchase()[:2])
    assert a.name == "a" and copy.deepcopy(m.solve()).value(a) == approx(20)
    assert repr(pickle.loads(pickle.dumps(bl.Model()))) == "<Model: empty>"
