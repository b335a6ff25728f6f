"""What must work with the wheel and NumPy alone. It runs in a folder that has examples/."""

import csv
import importlib.util

import numpy as np

import blockid

assert not any(map(importlib.util.find_spec, ["polars", "pandas", "control"]))

model = blockid.fit("examples/valve.csv", inputs="valve", outputs="level")
assert model.validate("examples/valve-next-day.csv", window=20).rmse[0, 0] < 0.32


def mean(train, test):
    return [np.full(len(record.u), train[0].y.mean()) for record in test]


study = blockid.compare({"arx": "arx", "mean": mean}, ["cstr"], replicates=2)
with open(study.out / "scores.csv", encoding="utf-8") as file:
    assert [row["status"] for row in csv.DictReader(file)] == ["scored"] * 4
assert "mean" in study.report.read_text(encoding="utf-8")
