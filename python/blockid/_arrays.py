"""From whatever holds signals to a (time, channel) array of doubles."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._blockid import InputError

if TYPE_CHECKING:
    from ._types import Array


def is_from(package: str, value: object) -> bool:
    """This imports nothing."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def doubles(name: str, value: Any) -> Array:
    """Whatever marks a missing value becomes NaN."""
    if value is None:
        raise InputError(f"{name} is missing")
    try:
        kind = (array := np.asarray(value)).dtype.kind
        if kind in "cmMV":
            raise ValueError(f"its type is {array.dtype}")
        if kind == "O" and is_from("pandas", value):
            array = np.where(value.isna(), np.nan, array)
        array = np.require(array, np.float64, "A")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not an array of real numbers: {error}") from None
    return (
        np.where(value.mask, np.nan, array)
        if hasattr(value, "_mask") and is_from("numpy", value)
        else array
    )


def transposed(name: str, array: Array) -> InputError:
    return InputError(
        f"{name} seems to be transposed: its shape is {array.shape}, and arrays are (time, channel)"
    )


def signals(name: str, value: Any, channels: int | None = None) -> Array:
    """One dimension is one channel. If `channels` is not known, they cannot outnumber the rows."""
    array = doubles(name, value)
    if array.ndim == 1:
        array = array.reshape(-1, channels or 1) if array.size == 0 else array[:, None]
    if array.ndim != 2:
        raise InputError(f"{name} must be (time, channel), but has the shape {array.shape}")
    rows, columns = array.shape
    if channels is None and columns > rows > 0:
        raise transposed(name, array)
    if channels is not None and columns != channels:
        if rows == channels and np.ndim(value) == 2:
            raise transposed(name, array)
        raise InputError(f"{name} must have {channels} channel(s), but has the shape {array.shape}")
    return array


def is_several(value: Any) -> bool:
    """Whether this is a list of records. A list of numbers, or of lists of them, is one array."""
    if not isinstance(value, list | tuple) or not value:
        return False
    first = value[0]
    if isinstance(first, list | tuple):
        return bool(first) and isinstance(first[0], list | tuple)
    return len(getattr(first, "shape", ())) > 0


def names_in(value: Any) -> list[str]:
    """Those of a frame's columns, or that of a series; none if they are only numbers."""
    found = list(value.columns) if hasattr(value, "columns") else [getattr(value, "name", "")]
    return found if all(isinstance(name, str) and name for name in found) else []


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number + 1}" for number in range(count)]


def check_places(name: str, given: list[str], expected: list[str]) -> None:
    """Channels go by position only if no name says otherwise."""
    if any(one in expected and expected.index(one) != place for place, one in enumerate(given)):
        raise InputError(f"{name} are {', '.join(given)}, but {', '.join(expected)} are expected")


def in_order(name: str, array: Array, given: list[str], expected: list[str]) -> Array:
    """The expected channels by name, if all are there."""
    if given != expected and set(expected) <= set(given):
        return array[:, [given.index(one) for one in expected]]
    check_places(name, given, expected)
    return array


def channels(name: str, value: Any, expected: list[str]) -> Array:
    """The same of an array or a frame, whose other columns need not be numbers."""
    if expected and hasattr(value, "columns") and set(expected) <= set(names_in(value)):
        value = value[expected]
    check_places(f"the columns of {name}", names_in(value), expected)
    return signals(name, value, len(expected) or None)
