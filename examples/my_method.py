"""An external method: the first-order lag that best follows the first training record.

blockid compare --task cstr --method arx --command 'lag=python3 examples/my_method.py' --out study
"""

import csv
import json
import sys
from itertools import accumulate
from pathlib import Path

SKIP = 77


def column(path: Path, name: str) -> list[float]:
    with path.open(encoding="utf-8") as file:
        return [float(row[name]) for row in csv.DictReader(file)]


def lagged(pole: float, signal: list[float]) -> list[float]:
    return list(accumulate(signal[:-1], lambda x, u: pole * x + u, initial=0.0))


def dot(a: list[float], b: list[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def main(folder: Path) -> None:
    task = json.loads((folder / "task.json").read_text(encoding="utf-8"))
    if len(task["inputs"]) > 1 or len(task["outputs"]) > 1:
        print("it takes one input and one output", file=sys.stderr)
        sys.exit(SKIP)
    (input_name,), (output_name,) = task["inputs"], task["outputs"]
    u, y = (column(folder / "train-1.csv", name) for name in (input_name, output_name))

    fits = []
    for pole in (i / 200 for i in range(200)):
        x = lagged(pole, u)
        gain = dot(x, y) / dot(x, x)
        fits.append((gain * dot(x, y), pole, gain))
    _, pole, gain = max(fits)

    for test in folder.glob("test-*.csv"):
        rows = [[output_name]] + [[str(gain * x)] for x in lagged(pole, column(test, input_name))]
        with (folder / test.name.replace("test", "prediction")).open("w", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[-1]))
