"""Times blockid and Polars on CSV files of 1 GB, each on one thread. `make bench-reading` runs it.

blockid is timed as `simulate` of a model that asks for a column which is not there: it has then
read every cell, and stops. Polars is timed within its process, for `read_csv` alone.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

SIZE = 10**9
REPEATS = 3
POLARS = """import polars, sys, time
start = time.perf_counter()
polars.read_csv(sys.argv[1], try_parse_dates=True)
print(time.perf_counter() - start)"""


def numbers(spelling: str) -> str:
    return ",".join(format(random.gauss(0, 100), spelling) for _ in range(7))


def stamp(row: int) -> str:
    return f"{datetime(2024, 3, 5) + timedelta(milliseconds=100 * row):%Y-%m-%d %H:%M:%S.%f}"[:-3]


FILES: dict[str, Callable[[int], str]] = {
    "four decimals": lambda row: f"{row / 10},{numbers('.4f')}",
    "every digit": lambda row: f"{row / 10},{numbers('')}",
    "time stamps": lambda row: f"{stamp(row)},{numbers('.4f')}",
}


def write(path: Path, line: Callable[[int], str]) -> None:
    block = "".join(f"{line(row)}\n" for row in range(100_000))
    with path.open("w", encoding="utf-8") as file:
        file.write("t,a,b,c,d,e,f,g\n")
        file.writelines([block] * (SIZE // len(block)))


def of_blockid(program: str, path: Path) -> float:
    command = [program, "simulate", "cstr", str(path), "--inputs", "absent", "--threads", "1"]
    start = time.perf_counter()
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    if "unknown column `absent`" not in ended.stderr:
        sys.exit(ended.stderr)
    return time.perf_counter() - start


def of_polars(path: Path) -> float:
    environment = os.environ | {"POLARS_MAX_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", POLARS, path], env=environment))


def main(program: str) -> None:
    random.seed(1)
    print("file,blockid seconds,polars seconds,share of polars' speed")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for name, line in FILES.items():
            write(path, line)
            ours = min(of_blockid(program, path) for _ in range(REPEATS))
            theirs = min(of_polars(path) for _ in range(REPEATS))
            print(f"{name},{ours:.2f},{theirs:.2f},{theirs / ours:.2f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
