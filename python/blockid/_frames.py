"""The columns of pandas and Polars frames for the reader, and our own tables as Polars frames."""

from __future__ import annotations

import io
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


def index_columns(label: str, frame: Any, own: list[Column]) -> list[Column]:
    """An index that has a name, or that holds times, is one more column."""
    index, known = frame.index, [name.lower() for name, _, _ in own]
    if index.nlevels > 1:
        raise InputError(f"{label}: its index has several levels; call reset_index() on it")
    if index.name is not None:
        return [] if str(index.name).lower() in known else [column(index.name, index.to_series())]
    if {"t", "time"} & set(known) or any(kind not in ("numbers", "texts") for _, kind, _ in own):
        return []
    if index.dtype.kind in "fmM":
        return [column("time", index.to_series())]
    if index.dtype.kind in "iu" and len(np.unique(np.diff(index))) > 1:
        warn(f"{label}: its index has gaps, but without a time column its rows count as even")
    return []


def columns(label: str, frame: Any) -> list[Column]:
    if isinstance(frame, np.ndarray):
        return [column(name, frame[name]) for name in frame.dtype.names or ()]
    if is_from("polars", frame):
        frame = frame.collect() if hasattr(frame, "collect") else frame
        return [column(series.name, series) for series in frame.get_columns()]
    own = [column(name, series) for name, series in frame.items()]
    return own + index_columns(label, frame, own) if is_from("pandas", frame) else own


def polars_frame(parquet: bytes) -> polars.DataFrame:
    frame: polars.DataFrame = extra("polars", "a frame").read_parquet(io.BytesIO(parquet))
    return frame
