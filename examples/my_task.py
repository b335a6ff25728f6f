"""A task of one's own: a valve with a dead zone, which feeds a tank.

blockid compare --task-command 'valve=python3 examples/my_task.py' --task valve:gap=0.5 --out study
"""

import csv
import json
import random
import statistics
import sys
from pathlib import Path

DEFAULTS = {"gap": 0.2, "noise": 0.1, "samples": 400}
POLE = 0.85


def record(gap: float, samples: int, noise: float, dice: random.Random) -> list[list[float]]:
    rows, opening, level = [], 0.0, 0.0
    for k in range(samples):
        if k % 8 == 0:
            opening = dice.uniform(-1, 1)
        rows.append([k, opening, level])
        flow = opening - max(-gap, min(gap, opening))
        level = POLE * level + (1 - POLE) * flow
    spread = noise * statistics.pstdev(level for _, _, level in rows)
    return [[t, opening, level + dice.gauss(0, spread)] for t, opening, level in rows]


def main(folder: Path) -> None:
    request = json.loads((folder / "request.json").read_text(encoding="utf-8"))
    settings = DEFAULTS | request["settings"]
    if unknown := settings.keys() - DEFAULTS.keys():
        sys.exit(f"unknown settings: {', '.join(sorted(unknown))}")
    gap, seed = settings["gap"], request["seed"]

    # Each record has its own random numbers, so a longer training record leaves the test as it is.
    for name, samples, noise in ("train", settings["samples"], settings["noise"]), ("test", 400, 0):
        rows = record(gap, int(samples), noise, random.Random(f"{seed} {name}"))
        with (folder / f"{name}-1.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([["t", "opening", "level"], *rows])

    signals = {"dt": 1.0, "inputs": ["opening"], "outputs": ["level"]}
    task = {**signals, "window": 0, "from_rest": True}
    (folder / "task.json").write_text(json.dumps(task), encoding="utf-8")

    # The true model is optional. With it, each method's blocks are scored and drawn.
    valve = {"shape": "dead-zone", "low": -gap, "high": gap, "gain": 1, "offset": 0}
    tank = {"numerator": [0, 1 - POLE], "denominator": [1, -POLE]}
    blocks = [{"kind": "curves", "curves": [valve]}, {"kind": "transfer", "filters": [[tank]]}]
    model = {"format": "blockid-model", "version": 1, "block": {"kind": "series", "blocks": blocks}}
    (folder / "model.json").write_text(json.dumps(model | signals), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[-1]))
