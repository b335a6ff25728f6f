"""Tasks: the records that a study fits and tests on."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from typing import Any

from . import _arguments, _blockid
from ._model import Model
from ._records import Record


@dataclass
class Task:
    """Records to fit, and tests with all their outputs.

    A method sees the first `window` outputs of a test, and those are not scored. `hints` are what
    the task tells every method of its system. A task of your own may give its true `model`, so
    that the methods' blocks are scored. `seed` is the one that a study gives to its methods.
    """

    train: list[Record]
    test: list[Record]
    window: int = 0
    hints: dict[str, Any] = field(default_factory=dict)
    model: Model | None = None
    seed: int = 0

    @property
    def blind(self) -> list[Record]:
        """The tests as a method gets them, with only the window of their outputs."""
        return [replace(record, y=record.y[: self.window].copy()) for record in self.test]


def task_of(drawn: _blockid.Replicate) -> Task:
    alike = (drawn["dt"], drawn["from_rest"], drawn["inputs"], drawn["outputs"])
    train = [Record(u, y, *alike) for u, y in drawn["train"]]
    test = [Record(u, y, *alike) for u, y in drawn["test"]]
    return Task(train, test, drawn["window"], json.loads(drawn["hints"]), seed=drawn["seed"])


def task(name: str, /, *, replicate: int = 0, seed: int = 1, **settings: object) -> Task:
    """The data of a task of `blockid list`, as a study with this seed draws them.

    The settings are the task's, such as `noise=0.1` or `samples=500`.
    """
    spelt = "".join(f":{key}={value}" for key, value in _arguments.settings_of(settings))
    numbers = _arguments.seed_of(seed), _arguments.whole("replicate", replicate, most=2**32 - 1)
    return task_of(_blockid.draw(_arguments.text("a task's name", name) + spelt, *numbers))
