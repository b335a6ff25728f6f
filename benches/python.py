"""Times the Python package: `make bench-python`. `docs/performance.md` holds the figures.

Its arguments are the command that times the same simulation in Rust.
"""

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

import blockid

IMPORT = """
import time, numpy
began = time.perf_counter()
import blockid
print(time.perf_counter() - began)
"""


def printed(*command: str) -> float:
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    added = min(printed(sys.executable, "-c", IMPORT) for _ in range(10))
    print(f"The import adds {1e3 * added:.0f} ms to NumPy's.")

    log = Path(__file__).parent.parent / "examples/valve.csv"
    model = blockid.fit(log, inputs="valve", outputs="level")
    u = 25.0 + np.arange(1_000_000) // 20 * 37 % 51
    rust, python = [], []
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := f"{folder}/model.json")
        # In turns, since the machine's speed varies.
        for _ in range(3):
            rust.append(printed(*sys.argv[1:], path))
            python.append(min(timeit.repeat(lambda: model.simulate(u), number=1, repeat=30)))
    print(f"A million samples take {1e3 * min(python):.1f} ms, and {1e3 * min(rust):.1f} in Rust.")


main()
