"""Records, and the tasks that are made of them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _arguments, _blockid
from ._arrays import channels, names_in, numbered
from ._blockid import InputError
from ._frames import step_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Array
    from ._model import Model


class Band(NamedTuple):
    """Outputs with a lower and an upper bound, each (time, outputs)."""

    y: Array
    low: Array
    high: Array


@dataclass(init=False, repr=False, eq=False)
class Record:
    """One evenly sampled run, with the inputs `u` and the outputs `y` as (time, channel).

    NaN is a missing output. In a test that a method is given, `y` has only the first rows, and
    perhaps none. A record `from_rest` begins at rest, as a simulated plant does, and any other in
    the steady state of its first input. `inputs` and `outputs` are the names of the channels,
    by default those of a frame's columns. `dt` is by default that of a pandas index, or else 1.
    """

    u: Array
    y: Array
    dt: float
    from_rest: bool
    inputs: list[str]
    outputs: list[str]

    def __init__(
        self,
        u: ArrayLike,
        y: ArrayLike,
        dt: float | None = None,
        from_rest: bool = False,
        inputs: Sequence[str] | None = None,
        outputs: Sequence[str] | None = None,
    ) -> None:
        own = [names_in(u), names_in(y)]
        own = [[], []] if set(own[0]) & set(own[1]) else own
        inputs = _arguments.names(inputs) or own[0]
        outputs = _arguments.names(outputs) or own[1]
        self.u, self.y = channels("u", u, inputs), channels("y", y, outputs)
        step = step_of(u, y) or 1.0
        self.dt = _arguments.sample_time(step if dt is None else dt)
        self.from_rest = bool(from_rest)
        self.inputs = inputs or numbered("u", self.u.shape[1])
        self.outputs = outputs or numbered("y", self.y.shape[1])
        if len(self.y) > len(self.u):
            raise self._unequal()

    def _unequal(self) -> InputError:
        return InputError(f"u has {len(self.u)} samples, but y has {len(self.y)}")

    def __repr__(self) -> str:
        return f"Record(u: {self.u.shape}, y: {self.y.shape}, dt={self.dt})"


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
