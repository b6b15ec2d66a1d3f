"""`breakline.dask` on real clusters, which listen on loopback only."""

import io
import logging
import os
import signal
import subprocess
import sys
from pathlib import Path

import dask
import distributed
import psutil
import pytest
from pytest import approx
from support import endless, purchase, with_a_tree

import breakline as bl
import breakline.dask
from breakline.dask import _coordinator
from breakline.dask._cluster import Cluster, local_cluster
from breakline.dask._pacing import Policy


@pytest.fixture(scope="module")
def client():
    with local_cluster(2, 1, True) as cluster, distributed.Client(cluster) as client:
        yield client


@pytest.fixture
def split(monkeypatch):
    """No piece of the search gets more than a few nodes."""

    def split(nodes, scout_share=0):
        policy = Policy(60, 1e-9, most_nodes=nodes, scout_share=scout_share)
        monkeypatch.setattr(breakline.dask, "_POLICY", policy)

    return split


def shared(m, client, **keywords):
    """Also returns the log, and checks every bound on the way against the end."""
    log, states = io.StringIO(), []
    callback = keywords.pop("callback", lambda _: False)
    watch = lambda p: states.append(p) or callback(p)  # noqa: E731
    s = breakline.dask.solve(m, client, log=log, callback=watch, time_limit=100, **keywords)
    sign = -1 if m._core.is_maximized() else 1
    if s.objective is not None:
        assert m.check(s) == []
        assert all(sign * (p.bound - s.objective) <= 1e-6 for p in states if p.bound is not None)
    assert "starts again" not in log.getvalue() and "trouble" not in log.getvalue()
    return s, log.getvalue()


def test_200_split_searches_end_at_the_local_optimum(client, split):
    splits = 0
    for seed in range(400):
        m = with_a_tree(seed)
        local = m.solve(gap=1e-7, threads=1, detect=False)
        split(max(local.nodes // 4, 1))
        s, log = shared(m, client, gap=1e-7)
        assert (s.status, s.objective) == (local.status, approx(local.objective, rel=1e-6)), seed
        splits += "sharing" in log
        if splits == 200:
            return
    pytest.fail(f"only {splits} searches were split")


def test_a_large_subtree_travels_without_a_warning(client, split, recwarn):
    m = with_a_tree(0, 2)
    split(m.solve(gap=1e-7, threads=1).nodes // 4)
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "100B"}):
        assert "sharing" in shared(m, client, gap=1e-7)[1]
    assert not [warning for warning in recwarn if "large graph" in str(warning.message)]


def test_a_worker_is_killed_in_mid_search_and_another_joins(client, split, caplog):
    m, killed = with_a_tree(0, 2), []
    local = m.solve(gap=1e-7, threads=1)
    split(local.nodes // 40)
    processes = client.run(os.getpid)

    def kill(record):
        # The race is over, so the task that the worker next starts has nodes on loan.
        if "sharing" in record.getMessage():
            killed.append(client.run(die_with_the_next_task, workers=list(processes)[:1]))
        return True

    def die_with_the_next_task():
        from breakline.dask._tasks import Share

        Share.run = lambda *_: os.kill(os.getpid(), signal.SIGKILL)

    with caplog.at_level("INFO", "breakline"):
        logging.getLogger("breakline").addFilter(kill)
        try:
            s, _ = shared(m, client, gap=1e-7)
        finally:
            logging.getLogger("breakline").removeFilter(kill)
    assert (s.status, s.objective) == ("optimal", approx(local.objective))
    client.wait_for_workers(2, timeout=100)
    assert killed and len(set(client.run(os.getpid).values()) - set(processes.values())) == 1


def test_a_whole_search_can_replace_the_shared_tree(client, split, monkeypatch):
    m, verdicts = with_a_tree(0, 2), iter([False, True, True])
    local = m.solve(gap=1e-7, threads=1)
    split(local.nodes // 40, scout_share=1)
    monkeypatch.setattr(_coordinator, "has_overtaken", lambda *_: next(verdicts, False))
    s, log = shared(m, client, gap=1e-7)
    assert s.objective == approx(local.objective) and log.count("overtaken") == 2


def test_a_task_that_the_cluster_gives_up_is_lent_again(client, split, monkeypatch):
    m, submit = with_a_tree(0, 2), Cluster.submit
    local = m.solve(gap=1e-7, threads=1)
    split(local.nodes // 20)

    def cancel_some(self, task):
        submit(self, task)
        if task.number % 5 == 4:
            self._futures[task.number].cancel()

    monkeypatch.setattr(Cluster, "submit", cancel_some)
    assert shared(m, client, gap=1e-7)[0].objective == approx(local.objective)


def test_checkpoints_pass_between_the_cluster_and_a_local_solve(client, split, tmp_path):
    m, path = with_a_tree(0, 2), tmp_path / "saved"
    local = m.solve(gap=1e-7, threads=1)
    split(local.nodes // 40)
    limit = {"gap": 1e-7, "node_limit": local.nodes // 5, "checkpoint": path}
    first, log = shared(m, client, **limit)
    assert (first.status, first.nodes) == ("node_limit", limit["node_limit"]) and "sharing" in log
    log = io.StringIO()
    assert m.solve(resume=path, log=log, **limit).bound >= first.bound
    assert "resuming with" in log.getvalue()
    last, log = shared(m, client, gap=1e-7, resume=path, checkpoint=path, duals=True, solutions=2)
    assert last.objective == approx(local.objective) and "racing" not in log
    assert last.solutions[0].objective == last.objective and last._duals is not None
    assert m.solve(gap=1e-7, resume=path).nodes == 0


def test_limits_and_a_callback_stop_the_cluster(client, tmp_path):
    m, _ = endless()
    s = breakline.dask.solve(m, client, time_limit=2, checkpoint=tmp_path / "saved")
    assert s.status == "time_limit" and s.bound <= s.objective and m.check(s) == []
    assert m.solve(resume=tmp_path / "saved", node_limit=1).objective <= s.objective
    s, log = shared(m, client, callback=lambda p: p.seconds > 1 and p.nodes > 2 * s.nodes // 3)
    assert s.status == "interrupted"
    assert client.submit(int).result(timeout=100) == 0


def test_an_infeasible_model_is_proven_so(client, split):
    m = with_a_tree(0)
    m.constrain(sum(m.find_variable(f"miss[{i},{j}]") for i in (0, 1) for j in (0, 1)) == 0)
    m.constrain(m.find_variable("x[0]") + m.find_variable("x[1]") == 1)
    split(1)
    s, log = shared(m, client, presolve=False, cuts=False)
    assert s.status == m.solve().status == "infeasible" and "sharing" in log


def test_an_easy_model_never_reaches_the_cluster(split):
    split(None)
    s = breakline.dask.solve(purchase()[0], client="never used")
    assert (s.status, s.objective) == ("optimal", approx(550))
    with pytest.raises(bl.SettingsError, match="time_limit"):
        breakline.dask.solve(purchase()[0], time_limit=-1)


def test_without_a_client_a_cluster_runs_on_loopback_for_the_solve(split):
    def listening():
        connections = psutil.Process().net_connections()
        return {c.laddr for c in connections if c.status == psutil.CONN_LISTEN}

    m, before, during = with_a_tree(0), listening(), set()
    split(2)
    s, log = shared(m, None, callback=lambda _: during.update(listening()))
    assert s.objective == approx(m.solve().objective, rel=1e-4) and "sharing" in log
    assert during > before and {address.ip for address in during} == {"127.0.0.1"}
    assert listening() == before


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_keeps_the_best_solution_and_the_checkpoint(tmp_path):
    script = f"""
import signal, sys, breakline.dask
from support import endless
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.stdout.reconfigure(line_buffering=True)
m, _ = endless()
s = breakline.dask.solve(m, time_limit=100, log=sys.stdout, checkpoint={str(tmp_path / "saved")!r})
print(s.status, m.check(s))
"""
    command, here = [sys.executable, "-c", script], Path(__file__).parent
    with subprocess.Popen(command, cwd=here, text=True, stdout=subprocess.PIPE) as child:
        assert any(line.startswith("sharing") for line in child.stdout)
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().splitlines()[-1] == "interrupted []"
    log = io.StringIO()
    endless()[0].solve(resume=tmp_path / "saved", node_limit=1, log=log)
    assert "resuming with" in log.getvalue()
