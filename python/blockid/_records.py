"""Records and bands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from . import _arguments
from ._arrays import channels, names_in, numbered
from ._blockid import InputError
from ._frames import step_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._types import Array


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
        named = [names_in(u), names_in(y)]
        named = [[], []] if set(named[0]) & set(named[1]) else named
        inputs = _arguments.names(inputs) or named[0]
        outputs = _arguments.names(outputs) or named[1]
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
