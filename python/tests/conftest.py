"""Tests of the installed wheel: `make test-wheel`."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import blockid

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "target" / os.environ.get("PROFILE", "quick") / "blockid"


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    """The binary that cargo built."""

    def run(*arguments, status=0):
        line = [BINARY, *map(str, arguments)]
        done = subprocess.run(line, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture(scope="session")
def valve():
    """The README's model."""
    return blockid.fit(ROOT / "examples/valve.csv", inputs="valve", outputs="level")


@pytest.fixture
def plant():
    """y[k+1] = 0.8 y[k] + 0.4 u1[k] − 0.2 u2[k], with whole inputs and some noise."""
    random = np.random.default_rng(0)
    u = random.integers(0, 10, (60, 2)).repeat(5, axis=0).astype(float)
    y = np.full(len(u), u[0] @ [2, -1])
    for k in range(len(u) - 1):
        y[k + 1] = 0.8 * y[k] + u[k] @ [0.4, -0.2]
    return u, y + 0.02 * random.standard_normal(len(u))
