"""An external method with a helper module, a setting and a model: a polynomial, then a lag.

blockid compare examples/sweep.toml --out study
"""

import argparse
import csv
import json
import sys
from itertools import accumulate
from pathlib import Path

from regression import dot, least_squares

SKIP = 77


def read(path: Path, name: str) -> list[float]:
    with path.open(encoding="utf-8") as file:
        return [float(row[name]) for row in csv.DictReader(file)]


def lagged_powers(u: list[float], pole: float, degree: int) -> list[list[float]]:
    powers = ([x**power for x in u[:-1]] for power in range(1, degree + 1))
    return [list(accumulate(power, lambda y, x: pole * y + x, initial=0.0)) for power in powers]


def main(folder: Path, degree: int) -> None:
    task = json.loads((folder / "task.json").read_text(encoding="utf-8"))
    if len(task["inputs"]) > 1 or len(task["outputs"]) > 1 or not task["from_rest"]:
        print("it takes one input and one output, from rest", file=sys.stderr)
        sys.exit(SKIP)
    u, y = (read(folder / "train-1.csv", name) for name in task["inputs"] + task["outputs"])
    poles = (i / 40 for i in range(40))
    (_, weights), pole = min((least_squares(lagged_powers(u, p, degree), y), p) for p in poles)

    for test in folder.glob("test-*.csv"):
        columns = lagged_powers(read(test, task["inputs"][0]), pole, degree)
        rows = [task["outputs"], *([dot(weights, list(row))] for row in zip(*columns, strict=True))]
        with (folder / test.name.replace("test", "prediction")).open("w", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)

    exponents = [[power] for power in range(1, degree + 1)]
    curve = {"kind": "polynomial", "exponents": exponents, "coefficients": [weights]}
    lag = {"kind": "transfer", "filters": [[{"numerator": [0, 1], "denominator": [1, -pole]}]]}
    block = {"kind": "series", "blocks": [curve, lag]}
    signals = {key: task[key] for key in ("dt", "inputs", "outputs")}
    model = {"format": "blockid-model", "version": 1, "block": block, **signals}
    (folder / "model.json").write_text(json.dumps(model), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--degree", type=int, default=3)
    parser.add_argument("folder", type=Path)
    main(**vars(parser.parse_args()))
