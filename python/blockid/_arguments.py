"""Checks of single arguments, so that a wrong one is named."""

import datetime
import importlib
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any

import numpy as np

from ._blockid import InputError

MOST_THREADS = 255


def whole(name: str, value: object, least: int = 0, most: int = 2**63 - 1) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if least <= int(value) <= most:
            return int(value)
        bound = f"at least {least}" if int(value) < least else f"at most {most}"
        raise InputError(f"{name} must be {bound}, not {value}")
    raise InputError(f"{name} must be a whole number, not {value!r:.60}")


def seed_of(value: object) -> int:
    return whole("seed", value, most=2**64 - 1)


def count(name: str, value: object) -> int | None:
    return None if value is None else whole(name, value, 1)


def threads_of(value: object) -> int:
    return 0 if value is None else whole("threads", value, 1, MOST_THREADS)


def number(name: str, value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    raise InputError(f"{name} must be a finite number, not {value!r:.60}")


def sample_time(value: object) -> float:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    elif isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    if (dt := number("dt", value)) <= 0:
        raise InputError(f"dt must be positive, not {dt}")
    return dt


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be a text, not {value!r:.60}")
    return value


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not {value!r:.60}")
    return os.path.expanduser(os.fsdecode(value))


def names(value: Any) -> list[str]:
    """One name stands for a list of one."""
    if value is None:
        return []
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return [str(name) for name in (value if several else [value])]


def spelt(value: Any) -> str:
    """A setting as `--set` takes it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return ",".join(map(spelt, value)) or "none"
    if value is None:
        return "auto"
    return str(value).lower() if isinstance(value, bool) else str(value)


def settings_of(settings: Mapping[str, object]) -> list[tuple[str, str]]:
    return [(key, spelt(value)) for key, value in settings.items()]


def extra(package: str, purpose: str) -> ModuleType:
    """An optional dependency."""
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        advice = f"{purpose} needs the package {package}; install it with `pip install {package}`"
        raise ModuleNotFoundError(advice, name=package) from error
