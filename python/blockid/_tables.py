"""Data in any form as tables for the command's own reader, so that both read them alike."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from . import _arguments, _frames
from ._arrays import in_order, is_several
from ._blockid import InputError
from ._records import Record
from ._types import Reading

if TYPE_CHECKING:
    from ._blockid import Table


class Options(TypedDict, total=False):
    """How a file or a frame is read; `docs/files.md` describes the options of the same names."""

    inputs: str | Sequence[str] | None
    outputs: str | Sequence[str] | None
    dt: float | None
    time_column: str | None
    time_unit: str | None
    sheet: str | None
    from_rest: bool
    gaps: str
    since: object
    until: object
    exclude: str | Sequence[str] | None
    outliers: bool


def reading_of(options: Any) -> Reading:
    checks: dict[str, Any] = {
        "inputs": _arguments.names,
        "outputs": _arguments.names,
        "dt": _arguments.sample_time,
        "from_rest": bool,
        "exclude": _arguments.names,
        "outliers": bool,
    }
    for key in options.keys() - Options.__annotations__.keys():
        raise InputError(
            f"there is no option `{key}`; they are {', '.join(Options.__annotations__)}"
        )
    given = {key: value for key, value in options.items() if value is not None}
    return Reading(**{key: checks.get(key, str)(value) for key, value in given.items()})


def is_table(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or _frames.is_frame(value)


def table_of(label: str, value: Any) -> Table:
    if _frames.is_frame(value):
        return label, _frames.columns(label, value)
    return _arguments.path(label, value)


def timed(reading: Reading, tables: list[Any]) -> Reading:
    """An index of dates is the time, whatever the columns hold."""
    clocks = set(map(_frames.clock_of, tables))
    clock = clocks.pop() if len(clocks) == 1 else None
    return replace(reading, time_column=reading.time_column or clock)


def labels(kind: str, count: int) -> list[str]:
    return [f"the {kind}"] if count == 1 else [f"{kind} {number + 1}" for number in range(count)]


def records_of(u: Any, y: Any, reading: Reading, usual_dt: float) -> list[Record]:
    if isinstance(y, str):
        raise InputError(f"y must be an array; name a column as outputs={y!r}")
    inputs, outputs = (list(value) if is_several(value) else [value] for value in (u, y))
    if len(inputs) != len(outputs):
        raise InputError(
            f"u holds {len(inputs)} record(s), but y {len(outputs)}; a list of arrays is several "
            "records, and numpy.column_stack joins the channels of one"
        )
    if is_several(u) and all(np.ndim(one) == 1 and len(one) < len(inputs) for one in inputs):
        raise InputError(
            f"u holds {len(inputs)} very short records; if those are the rows of one, give "
            "numpy.array(u) and numpy.array(y)"
        )

    def record(u: Any, y: Any) -> Record:
        dt = reading.dt or _frames.step_of(u, y) or usual_dt
        return Record(u, y, dt, reading.from_rest, reading.inputs, reading.outputs)

    return list(map(record, inputs, outputs))


def of_records(records: list[Record], reading: Reading) -> tuple[list[Table], Reading]:
    first = records[0]
    names = reading.inputs or first.inputs, reading.outputs or first.outputs
    if len({*names[0], *names[1]}) < len(names[0]) + len(names[1]):
        raise InputError("each input and each output needs a name of its own")

    def table(label: str, record: Record) -> Table:
        if len(record.y) != len(record.u):
            raise InputError(f"{label}: {record._unequal()}")
        u = in_order(f"the inputs of {label}", record.u, record.inputs, names[0])
        y = in_order(f"the outputs of {label}", record.y, record.outputs, names[1])
        for what, given, expected in [
            ("its sample time is", record.dt, reading.dt or first.dt),
            ("the number of its inputs is", u.shape[1], len(names[0])),
            ("the number of its outputs is", y.shape[1], len(names[1])),
            ("its from_rest is", record.from_rest, first.from_rest),
        ]:
            if given != expected:
                raise InputError(f"{label}: {what} {given}, but {expected} is expected")
        pairs = zip([*names[0], *names[1]], [*u.T, *y.T], strict=True)
        return label, [_frames.column(name, values) for name, values in pairs]

    tables = list(map(table, labels("record", len(records)), records))
    start = first.from_rest or reading.from_rest
    return tables, replace(reading, inputs=names[0], outputs=names[1], dt=first.dt, from_rest=start)


def tables_of(
    data: Any, u: Any, y: Any, reading: Reading, usual_dt: float = 1.0
) -> tuple[list[Table], Reading]:
    """With `y`, the data are the inputs alone. `usual_dt` is that of arrays that do not tell."""
    if u is not None and (data is not None or y is None):
        raise InputError("u goes with y, and takes the place of data")
    if y is not None:
        return of_records(records_of(data if u is None else u, y, reading, usual_dt), reading)
    several = list(data) if isinstance(data, list | tuple) else [data]
    if several and all(isinstance(one, Record) for one in several):
        return of_records(several, reading)
    if several and all(map(is_table, several)):
        return list(map(table_of, labels("frame", len(several)), several)), timed(reading, several)
    raise InputError("give both u and y, or else a path, a frame, a Record or a list of those")
