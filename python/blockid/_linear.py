"""A model near a steady state."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arguments import extra

if TYPE_CHECKING:
    from ._types import Array


@dataclass(frozen=True, eq=False)
class Linearization:
    """x[k+1] = A x[k] + B u[k] and y[k] = C x[k] + D u[k], in deviations from `u0` and `y0`.

    The matrices include the delays. `gain`, its standard error `gain_error` and `dead_time` are
    (outputs, inputs), with NaN where there is none. The `time_constants` come slowest first. Times
    are in the unit of `dt`.
    """

    inputs: list[str]
    outputs: list[str]
    dt: float
    u0: Array
    y0: Array
    gain: Array
    gain_error: Array
    dead_time: Array
    time_constants: Array
    A: Array = field(repr=False)
    B: Array = field(repr=False)
    C: Array = field(repr=False)
    D: Array = field(repr=False)

    def to_control(self) -> Any:
        """A discrete `StateSpace` of python-control."""
        inputs, outputs = labels(self.inputs), labels(self.outputs)
        matrices = self.A, self.B, self.C, self.D
        return extra("control", "to_control").ss(*matrices, self.dt, inputs=inputs, outputs=outputs)


def labels(names: list[str]) -> list[str]:
    """Distinct names without a full stop, which python-control keeps for `system.signal`."""
    given: list[str] = []
    for name in names:
        label = name.replace(".", "_")
        while label in given or (label != name and label in names):
            label += "_"
        given.append(label)
    return given


def linearization_of(text: str) -> Linearization:
    """From what `blockid show --json` prints."""
    shown = json.loads(text)
    n, m, p = (len(shown[key]) for key in ("A", "inputs", "outputs"))
    shapes = {
        "A": (n, n),
        "B": (n, m),
        "C": (p, n),
        "u0": (m,),
        "y0": (p,),
        "time_constants": (-1,),
    }
    shapes |= dict.fromkeys(["D", "gain", "gain_error", "dead_time"], (p, m))
    arrays = {
        key: np.array(shown[key], dtype=float).reshape(shape) for key, shape in shapes.items()
    }
    return Linearization(shown["inputs"], shown["outputs"], shown["dt"], **arrays)
