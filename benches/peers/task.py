"""What the adapters share: blockid's folder, read as standardised arrays."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Simulator = Callable[[Array, Array], Array]
"""From a test's inputs and its window of outputs to all its outputs."""

SKIP = 77


def run(fit: Callable[[Array, Array, argparse.Namespace], Simulator], **settings: object) -> None:
    """Each setting becomes an option, with its default."""
    parser = argparse.ArgumentParser()
    for key, default in settings.items():
        parser.add_argument(f"--{key}", type=type(default), default=default)
    parser.add_argument("--only-import", action="store_true")
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    if options.only_import:
        print("this run only times the imports", file=sys.stderr)
        sys.exit(SKIP)

    task = json.loads((options.folder / "task.json").read_text())
    options.seed, m = task["seed"], len(task["inputs"])
    training = np.loadtxt(options.folder / "train-1.csv", delimiter=",", skiprows=1)[:, 1:]
    mean, deviation = training.mean(axis=0), training.std(axis=0)
    training = (training - mean) / deviation
    simulate = fit(training[:, :m], training[:, m:], options)

    for path in options.folder.glob("test-*.csv"):
        test = (np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:] - mean) / deviation
        outputs = simulate(test[:, :m], test[: task["window"], m:]) * deviation[m:] + mean[m:]
        target = path.with_name(path.name.replace("test", "prediction"))
        np.savetxt(target, outputs, delimiter=",", header=",".join(task["outputs"]), comments="")
