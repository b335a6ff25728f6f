"""The papers' experiments."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _arguments, _blockid
from ._frames import polars_frame
from ._messages import progress_line
from ._types import Path

if TYPE_CHECKING:
    import polars


def run(
    experiment: str,
    /,
    *,
    seed: int = 1,
    rivals: int = 5,
    out: Path | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **settings: object,
) -> dict[str, polars.DataFrame]:
    """Runs an experiment of `blockid list`, and gives its tables by name, `claims` among them.

    `rivals` counts the replicates of its comparison with other methods; 0 leaves that out, which
    is much quicker. Any other keyword is one of its settings. With `out`, it also writes
    `results/` and `figures/` there, as `blockid run` does.
    """
    _arguments.extra("polars", "run")
    numbers = _arguments.seed_of(seed), _arguments.whole("rivals", rivals)
    job = _arguments.text("experiment", experiment), *numbers, _arguments.settings_of(settings)
    folder = None if out is None else _arguments.path("out", out)
    with progress_line(experiment, progress) as show:
        tables = _blockid.reproduce(job, folder, bool(force), _arguments.threads_of(threads), show)
    return {name: polars_frame(parquet) for name, parquet in tables}
