"""The types that cross to the private module."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Path = str | os.PathLike[str]
# It is given the steps that are done, and their total if that is known.
Show = Callable[[int, int | None], None]


@dataclass(frozen=True)
class Reading:
    """The options for reading a table, once they are checked."""

    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    dt: float | None = None
    time_column: str | None = None
    time_unit: str | None = None
    sheet: str | None = None
    from_rest: bool = False
    gaps: str = "auto"
    since: str | None = None
    until: str | None = None
    exclude: list[str] = field(default_factory=list)
    outliers: bool = True
