"""Keeps the scores of the study in `measured.csv`, and draws them for `docs/performance.md`."""

import csv
import math
import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

Row = dict[str, str]

TABLE = Path(__file__).with_name("measured.csv")
FIGURE = Path(__file__).parents[2] / "docs" / "error-against-cpu.png"
EFFORTS = {"quick": 4.5, "auto": 7.0, "thorough": 9.5}
OURS = "#0072B2"
PEERS = {
    "SIPPY": ("s", "#E69F00"),
    "SysIdentPy": ("^", "#009E73"),
    "jax-sysid": ("D", "#D55E00"),
    "deepSI": ("v", "#CC79A7"),
}


def keep(study: Path) -> list[Row]:
    """A run that failed or diverged has no error."""
    with (study / "scores.csv").open() as file:
        scores = list(csv.DictReader(file))
    rows = [
        {
            "task": score["task"],
            "method": score["method"],
            "rmse": f"{float(score['rmse']):.4g}" if score["status"] == "scored" else "",
            "cpu_seconds": f"{float(score['cpu_seconds']):.2f}",
            "peak_megabytes": f"{float(score['peak_megabytes']):.0f}",
        }
        for score in scores
    ]
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return rows


def panel(axes: Axes, rows: list[Row]) -> None:
    points = {
        row["method"]: (float(row["cpu_seconds"]), float(row["rmse"] or math.inf))
        for row in rows
        if row["method"] in EFFORTS | PEERS
    }
    least = min(error for _, error in points.values())
    top = 1.3 * max(2, *(error / least for _, error in points.values() if error < math.inf))
    ours = [(points[effort][0], points[effort][1] / least) for effort in EFFORTS]
    axes.plot(*zip(*ours, strict=True), color=OURS, linewidth=1)
    for point, size in zip(ours, EFFORTS.values(), strict=True):
        axes.plot(*point, "o", color=OURS, markersize=size, markeredgecolor="white")
    for peer, (marker, colour) in PEERS.items():
        seconds, error = points[peer]
        face = colour if error < math.inf else "white"
        height = min(error / least, top)
        axes.plot(seconds, height, marker, color=colour, markerfacecolor=face, clip_on=False)
    axes.set(xscale="log", yscale="log", xlim=(0.2, 900), ylim=(top**-0.08, top))
    axes.set_title(rows[0]["task"], fontsize=10)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5) if top < 6 else (1, 3)))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.9")


def draw(rows: list[Row]) -> None:
    tasks = list(dict.fromkeys(row["task"] for row in rows))
    figure, grid = plt.subplots(3, 5, figsize=(11, 6.6), sharex=True, layout="constrained")
    for axes, task in zip(grid.flat, tasks, strict=True):
        panel(axes, [row for row in rows if row["task"] == task])
    names = {"quick": "quick", "auto": "normal", "thorough": "thorough"}
    keys = [(f"blockid, {names[effort]}", "o", OURS, size) for effort, size in EFFORTS.items()]
    keys += [(peer, marker, colour, 6) for peer, (marker, colour) in PEERS.items()]
    handles = [
        Line2D([], [], label=label, marker=marker, color=colour, markersize=size, linestyle="")
        for label, marker, colour, size in keys
    ]
    handles.append(Line2D([], [], label="diverged", marker="s", c="0.4", mfc="white", ls=""))
    figure.legend(handles=handles, loc="outside upper center", ncols=8, frameon=False, fontsize=9)
    figure.supxlabel("CPU seconds to fit and predict", fontsize=11)
    figure.supylabel("Test RMSE over the lowest on that record", fontsize=11)
    figure.savefig(FIGURE, dpi=130)


draw(keep(Path(sys.argv[1])))
