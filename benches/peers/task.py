"""What the adapters share: their options, and a task's data in standard units."""

import argparse
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import blockid

Array = NDArray[np.float64]
Simulator = Callable[[Array, Array], Array]
"""From a test's inputs and its window of outputs to all its outputs."""


def run(fit: Callable[[Array, Array, argparse.Namespace], Simulator], **settings: object) -> None:
    """Each setting becomes an option, with its default."""
    parser = argparse.ArgumentParser()
    for key, default in settings.items():
        parser.add_argument(f"--{key}", type=type(default), default=default)
    parser.add_argument("--only-import", action="store_true")
    parser.add_argument("folder")
    options = parser.parse_args()

    def method(train: list[blockid.Record], test: list[blockid.Record], seed: int) -> list[Array]:
        if options.only_import:
            raise blockid.Skip("this run only times the imports")
        options.seed, options.window = seed, len(test[0].y)
        u, y = train[0].u, train[0].y
        u0, du, y0, dy = u.mean(axis=0), u.std(axis=0), y.mean(axis=0), y.std(axis=0)
        simulate = fit((u - u0) / du, (y - y0) / dy, options)
        return [simulate((one.u - u0) / du, (one.y - y0) / dy) * dy + y0 for one in test]

    blockid.serve(method)
