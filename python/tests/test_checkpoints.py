"""Saving and resuming a local solve."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from support import endless, with_a_tree

import breakline as bl


def test_a_search_resumes_on_a_copy_of_its_model(tmp_path, caplog):
    m, path = with_a_tree(3), tmp_path / "saved"
    assert m.solve(node_limit=3, checkpoint=path).status == "node_limit"
    with caplog.at_level("INFO", "breakline"):
        s = pickle.loads(pickle.dumps(m)).solve(resume=path)
    assert "resuming with" in caplog.text and s.objective == approx(m.solve().objective, rel=1e-4)


def test_a_checkpoint_is_there_while_the_search_runs(tmp_path):
    (m, _), path, copy = endless(), tmp_path / "saved", tmp_path / "copy"

    def callback(progress):
        return progress.nodes and path.exists() and shutil.copy(path, copy)

    m.solve(checkpoint=path, checkpoint_interval=0, callback=callback)
    assert m.solve(resume=copy, node_limit=5).nodes == 5


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_sigterm_saves_and_then_ends_the_process(tmp_path):
    script = f"""
import os, signal
from support import endless
terminate = lambda p: p.nodes > 0 and os.kill(os.getpid(), signal.SIGTERM)
path = {str(tmp_path / "saved")!r}
endless()[0].solve(time_limit=100, checkpoint=path, checkpoint_interval=600, callback=terminate)
"""
    child = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent)
    assert child.returncode == -signal.SIGTERM
    assert endless()[0].solve(resume=tmp_path / "saved", time_limit=0).objective is not None


def test_refusals(tmp_path):
    m, path = with_a_tree(3), tmp_path / "saved"
    m.solve(node_limit=3, checkpoint=path)
    with pytest.raises(bl.FileError, match="another model"):
        with_a_tree(6).solve(resume=path)
    with pytest.raises(bl.SettingsError, match="relaxation"):
        m.solve(relax=True, resume=path)
    with pytest.raises(bl.FileError, match="nowhere"):
        m.solve(checkpoint=tmp_path / "nowhere" / "saved")
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(bl.FileError, match="saved: the checkpoint is damaged"):
        m.solve(resume=path)


def test_a_save_that_fails_is_a_warning(tmp_path):
    folder = tmp_path / "gone"
    folder.mkdir()
    with pytest.warns(UserWarning, match="gone"):
        s = with_a_tree(3).solve(
            checkpoint=folder / "saved", callback=lambda _: shutil.rmtree(folder, True)
        )
    assert s.status == "optimal"
