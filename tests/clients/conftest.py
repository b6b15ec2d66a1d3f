import os
import shutil

import pytest


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log"


@pytest.fixture
def as_cbc(tmp_path, monkeypatch):
    """Puts breakline-cbc first on the path under the name cbc."""
    (tmp_path / "cbc").symlink_to(shutil.which("breakline-cbc"))
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
