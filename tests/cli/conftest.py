import json
import sys
from importlib import import_module
from typing import NamedTuple

import pytest

import adomian
from adomian.cli.program import run


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def data(self):
        return json.loads(self.out)


@pytest.fixture(scope="session", autouse=True)
def loaded():
    """Forked workers then start with the libraries and the methods in memory."""
    import_module("adomian.cli.presenting")
    import_module("adomian.render.plot")
    adomian.solve("y' = y", "y(0) = 1").plot()
    adomian.check("y' = y", "y(0) = 1", "work:", "y_1 = 1").to_dict()
    adomian.compare("u_t = u_xx", "u(0,t) = u(1,t) = 0", "u(x,0) = 1", scheme="btcs", dx=0.5, dt=1, until=1)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / ".state"))
    for name in ("ADOMIAN_DEBUG", "COLUMNS", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def cli(capsys):
    def call(*words):
        status = run([str(word) for word in words])
        return Done(status, *capsys.readouterr())

    return call


@pytest.fixture
def forking():
    if sys.platform != "linux":
        pytest.skip("a patch reaches a worker only where it is forked")
