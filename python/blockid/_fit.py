"""Fitting."""

from typing import Any

from . import _arguments, _blockid
from ._blockid import InputError
from ._messages import progress_line
from ._model import Model
from ._tables import Options, reading_of, tables_of


def fit(
    data: Any = None,
    y: Any = None,
    *,
    u: Any = None,
    method: str = "auto",
    seed: int = 1,
    refine: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Model:
    """Fits a model, as `blockid fit` does.

    Give the arrays `u` and `y` as (time, channel), with their sample time `dt`. Or give `data`: a
    path, a pandas or Polars frame, or a `Record`, with the names of its `inputs` and `outputs`. A
    list of any of these is several runs of one system. NaN is a missing output.

    `method` is one of `blockid list`, and `refine` afterwards minimises its free-run error. The
    options for reading are `inputs`, `outputs`, `dt`, `time_column`, `time_unit`, `sheet`,
    `from_rest`, `gaps`, `since`, `until`, `exclude` and `outliers`. Any other keyword is a setting
    of the method, such as `order=2` or `effort="thorough"`.

    `progress` is shown by default only in a terminal or a notebook. The result does not depend on
    the number of `threads`.
    """
    for key in options.keys() & {"input", "output"}:
        raise InputError(f"there is no option `{key}`; did you mean `{key}s`?")
    reading = reading_of(
        {key: options.pop(key) for key in Options.__annotations__ if key in options}
    )
    tables, reading = tables_of(data, u, y, reading)
    settings = _arguments.settings_of(options)
    how = _arguments.text("method", method), settings, bool(refine), _arguments.seed_of(seed)
    with progress_line("fit", progress) as show:
        return Model._of(*_blockid.fit(tables, reading, how, _arguments.threads_of(threads), show))
