"""The commands that the wheel installs."""

import json
import os
import signal
import subprocess
import sysconfig
from pathlib import Path

import pytest
from support import ROOT, endless

SCRIPTS = Path(sysconfig.get_path("scripts"))
MODEL = ROOT / "examples/models/purchasing.mps"


def run(command, *arguments):
    return subprocess.run([SCRIPTS / command, *arguments], capture_output=True, text=True)


def test_they_solve_and_keep_their_exit_statuses():
    assert json.loads(run("breakline", "solve", MODEL, "--json").stdout)["objective"] == 570
    assert "Optimal" in run("breakline-cbc", MODEL, "-solve").stdout
    assert run("breakline", "solve", "absent.lp").returncode == 1
    assert run("breakline", "solve", "--absent").returncode == 2


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_signal_gives_the_best_solution(tmp_path):
    endless()[0].write(tmp_path / "m.lp")
    command = [SCRIPTS / "breakline", "solve", tmp_path / "m.lp", "--json", "--time-limit", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        next(line for line in child.stderr if line.startswith(b"*"))
        child.send_signal(signal.SIGTERM)
        answer = json.loads(child.communicate()[0])
    assert (child.returncode, answer["status"]) == (0, "interrupted") and answer["values"]
