"""A running solve: limits, threads, signals, the log and the display."""

import io
import logging
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from support import endless, purchase

import breakline as bl

unix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def python(script, **streams):
    command = [sys.executable, "-c", "from support import *\n" + script]
    return subprocess.Popen(command, cwd=Path(__file__).parent, text=True, **streams)


def test_limits_keep_the_best_solution():
    m, x = endless()
    for limit, status in (({"node_limit": 50}, "node_limit"), ({"time_limit": 0.5}, "time_limit")):
        s = m.solve(start={x: 0}, **limit)
        assert s.status == status and s.bound <= s.objective and m.check(s) == []


def test_a_callback_sees_each_solution_on_the_calling_thread_and_can_stop():
    (m, x), seen = endless(), []

    def callback(progress):
        assert threading.current_thread() is threading.main_thread()
        if progress.found:
            assert m.check(progress.found) == [] and progress.found.value(x).shape == (60,)
            seen.append(progress.objective)
        return len(seen) == 2

    s = m.solve(callback=callback, threads=1, start={x: 0})
    assert s.status == "interrupted" and s.objective <= seen[1] < seen[0]
    assert set(seen) <= {state.objective for state in s.history}


def test_an_exception_in_a_callback_is_raised():
    with pytest.raises(ZeroDivisionError):
        endless()[0].solve(callback=lambda _: 1 / 0)


def test_a_change_during_a_solve_is_for_the_next_one():
    m, a, _, _ = purchase()
    s = m.solve(callback=lambda _: m.set_bounds(a, 60, 60))
    assert (s.value(a), m.solve().value(a)) == pytest.approx((20, 60))


def test_other_threads_run_during_a_solve():
    # A callback lets go of the GIL too, so here none runs: only a signal ends the search.
    script = """
import signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
m, x = endless()
def elsewhere():
    while time.process_time() < begun + 0.5:
        time.sleep(0.01)
    print(purchase()[0].solve().status)
    signal.raise_signal(signal.SIGINT)
begun = time.process_time()
threading.Thread(target=elsewhere).start()
print(m.solve(time_limit=60).status)
"""
    assert python(script, stdout=subprocess.PIPE).communicate()[0].split() == [
        "optimal",
        "interrupted",
    ]


@unix
def test_ctrl_c_stops_the_search_and_keeps_the_best_solution():
    script = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
m, x = endless()
s = m.solve(time_limit=60, callback=lambda p: p.found and print("found", flush=True))
print(s.status, m.check(s))
"""
    with python(script, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline() == "found\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().splitlines()[-1] == "interrupted []"
    assert child.returncode == 0


def test_progress_goes_to_logging_and_to_a_stream(caplog, capfd):
    stream = io.StringIO()
    with caplog.at_level(logging.INFO, "breakline"):
        purchase()[0].solve(log=stream)
    assert caplog.messages == stream.getvalue().splitlines()
    assert caplog.messages[-1].startswith("optimal: objective 550, bound")
    assert any(message.startswith("found: ") for message in caplog.messages)
    assert capfd.readouterr() == ("", "")


def test_a_display_that_is_asked_for_needs_no_terminal(capfd):
    purchase()[0].solve(display=True)
    assert "optimal: objective 550" in capfd.readouterr().err


@unix
@pytest.mark.parametrize(("display", "shown"), [(None, True), (False, False)])
def test_a_terminal_shows_one_live_line(display, shown):
    ours, theirs = os.openpty()
    stop = "lambda p: p.seconds > 0.6"
    python(f"endless()[0].solve(display={display}, callback={stop})", stderr=theirs).wait()
    os.write(theirs, b"end")
    text = b""
    while not text.endswith(b"end"):
        text += os.read(ours, 4096)
    assert (b"searching: " in text and b"interrupted: " in text) == shown
    assert text.count(b"\n") == shown
    os.close(ours), os.close(theirs)


def test_the_package_needs_only_numpy():
    script = "import sys; purchase()[0].solve(); print(*{m.split('.')[0] for m in sys.modules})"
    loaded = set(python(script, stdout=subprocess.PIPE).communicate()[0].split())
    assert "numpy" in loaded and not loaded & {"scipy", "matplotlib", "pandas", "IPython"}
    assert bl.__version__.count(".") == 2
