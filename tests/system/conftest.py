"""Tests that need Python, Chromium or Slurm. Each file has a make target."""

import csv
import os
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "target" / os.environ.get("PROFILE", "quick") / "blockid"


def as_at_a_terminal():
    """In the background, or under nohup, these signals would be ignored."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


class Blockid:
    root = ROOT
    binary = BINARY

    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments):
        command = [BINARY, *map(str, arguments)]
        return subprocess.Popen(
            command, cwd=self.folder, stderr=subprocess.PIPE, text=True, preexec_fn=as_at_a_terminal
        )

    def run(self, *arguments, status=0):
        process = self.start(*arguments)
        _, stderr = process.communicate(timeout=300)
        assert process.returncode == status, stderr
        return stderr

    def scores(self, out):
        with (self.folder / out / "scores.csv").open() as file:
            return list(csv.DictReader(file))


@pytest.fixture
def blockid(tmp_path):
    return Blockid(tmp_path)
