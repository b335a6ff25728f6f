"""The columns of pandas and Polars frames for the reader, and our own tables as Polars frames."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arguments import extra
from ._arrays import doubles, is_from
from ._blockid import InputError
from ._messages import warn

if TYPE_CHECKING:
    import polars

    from ._blockid import Column


JITTER = 0.01
"""Steps of an index that differ by less than this share are even."""


def is_frame(value: object) -> bool:
    return (
        isinstance(value, Mapping)
        or (isinstance(value, np.ndarray) and value.dtype.names is not None)
        or (
            hasattr(type(value), "columns")
            and (is_from("pandas", value) or is_from("polars", value))
        )
    )


def column(name: object, series: Any) -> Column:
    name, kind = str(name), getattr(series, "dtype", None)
    has_zone = getattr(kind, "tz", None) is not None or getattr(kind, "time_zone", None) is not None
    if is_from("polars", series) and str(kind) == "Time":
        return name, "durations", series.to_physical().fill_null(-(2**63)).to_numpy()
    in_utc = has_zone and is_from("pandas", series)
    array = series.to_numpy(dtype="datetime64[ns]") if in_utc else np.asarray(series)
    # MATLAB's vectors have two dimensions.
    if array.ndim == 2 and min(array.shape) == 1:
        series = array = array.ravel()
    if array.ndim != 1:
        return name, "other", None
    if array.dtype.kind in "mM":
        ticks = array.astype(f"{array.dtype.kind}8[ns]").view(np.int64)
        stamps = "zoned stamps" if has_zone else "stamps"
        return name, "durations" if array.dtype.kind == "m" else stamps, ticks
    if array.dtype.kind in "biuf":
        return name, "numbers", doubles(name, series)
    if array.dtype.kind in "OUST":
        missing = series.isna() if is_from("pandas", series) else [cell is None for cell in array]
        cells = array.astype(str) if array.dtype.kind == "S" else array
        texts = ["" if gone else str(cell) for cell, gone in zip(cells, missing, strict=True)]
        return name, "texts", texts
    return name, "other", None


def times_in(value: Any) -> Any:
    """The index of a pandas frame or series, if it holds dates or durations."""
    index = value.index if is_from("pandas", value) and hasattr(value, "index") else None
    index = index.to_timestamp() if index is not None and hasattr(index, "to_timestamp") else index
    return index if index is not None and index.dtype.kind in "mM" else None


def clock_of(frame: Any) -> str | None:
    """The name of the column that such an index becomes."""
    if (times := times_in(frame)) is None:
        return None
    is_taken = "time" in (str(name).lower() for name in frame.columns)
    return str(times.name) if times.name is not None else "index" if is_taken else "time"


def warn_of_gaps(label: str, index: Any) -> None:
    if index.dtype.kind in "iu" and len(np.unique(np.diff(index))) > 1:
        warn(f"{label}: its index has gaps, but without a time column its rows count as even")


def index_columns(label: str, frame: Any, columns: list[Column]) -> list[Column]:
    """An index that has a name, or that holds times, is one more column."""
    index, known, times = frame.index, [name.lower() for name, _, _ in columns], times_in(frame)
    if index.nlevels > 1:
        raise InputError(f"{label}: its index has several levels; call reset_index() on it")
    if (name := clock_of(frame) or index.name) is not None:
        values = (index if times is None else times).to_series()
        return [] if str(name).lower() in known else [column(name, values)]
    if {"t", "time"} & set(known) or any(
        kind not in ("numbers", "texts") for _, kind, _ in columns
    ):
        return []
    if index.dtype.kind == "f":
        return [column("time", index.to_series())]
    warn_of_gaps(label, index)
    return []


def names_time(name: object) -> bool:
    """As `t`, `Time` and `timestamp (ms)` do. `T` is a temperature."""
    return re.match(r"t\b|t_|(?i:time)", str(name)) is not None


def step_of(u: Any, y: Any = None) -> float | None:
    """The sample time that the pandas index of arrays gives, if any. Dates give seconds."""
    indexed = [one for one in (u, y) if is_from("pandas", one) and hasattr(one, "index")]
    if not indexed or len(index := indexed[0].index) < 2:
        return None
    shared = min(map(len, indexed))
    if not index[:shared].equals(indexed[-1].index[:shared]):
        raise InputError("the indexes of u and y differ; align them, or give .to_numpy() of each")
    if (times := times_in(indexed[0])) is not None:
        steps = np.diff(times.to_numpy(dtype=f"{times.dtype.kind}8[ns]")) / np.timedelta64(1, "s")
    elif index.dtype.kind == "f" or (index.dtype.kind in "iu" and names_time(index.name)):
        steps = np.diff(np.asarray(index, float))
    else:
        warn_of_gaps("u", index)
        return None
    if not np.all(np.abs(steps - steps.mean()) < JITTER * steps.mean()):
        raise InputError(
            "the index of u is not evenly spaced; give one frame, with the names of its inputs and "
            "outputs, to have its gaps found"
        )
    return float(f"{steps.mean():.12g}")


def columns(label: str, frame: Any) -> list[Column]:
    if isinstance(frame, np.ndarray):
        return [column(name, frame[name]) for name in frame.dtype.names or ()]
    if is_from("polars", frame):
        frame = frame.collect() if hasattr(frame, "collect") else frame
        return [column(series.name, series) for series in frame.get_columns()]
    columns = [column(name, series) for name, series in frame.items()]
    return columns + index_columns(label, frame, columns) if is_from("pandas", frame) else columns


def polars_frame(parquet: bytes) -> polars.DataFrame:
    frame: polars.DataFrame = extra("polars", "a frame").read_parquet(io.BytesIO(parquet))
    return frame
