"""Data in any form as tables for the command's own reader, so that both read them alike."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypedDict

from . import _arguments, _frames
from ._arrays import is_several, names_in
from ._blockid import InputError
from ._records import Record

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


@dataclass(frozen=True)
class Reading:
    """The options, checked."""

    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    dt: float | None = None
    time_column: str | None = None
    time_unit: str | None = None
    sheet: str | None = None
    from_rest: bool = False
    gaps: str = "refuse"
    since: str | None = None
    until: str | None = None


def reading_of(options: Any) -> Reading:
    checks: dict[str, Any] = {
        "inputs": _arguments.names,
        "outputs": _arguments.names,
        "dt": _arguments.sample_time,
        "from_rest": bool,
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


def labels(kind: str, count: int) -> list[str]:
    return [f"the {kind}"] if count == 1 else [f"{kind} {number + 1}" for number in range(count)]


def records_of(u: Any, y: Any, reading: Reading) -> list[Record]:
    inputs, outputs = (list(value) if is_several(value) else [value] for value in (u, y))
    if len(inputs) != len(outputs):
        raise InputError(
            f"u holds {len(inputs)} record(s), but y {len(outputs)}; a list of arrays is several "
            "records, and numpy.column_stack joins the channels of one"
        )

    def record(u: Any, y: Any) -> Record:
        own = [names_in(u), names_in(y)]
        own = [[], []] if set(own[0]) & set(own[1]) else own
        names = reading.inputs or own[0], reading.outputs or own[1]
        return Record(u, y, reading.dt or 1.0, reading.from_rest, *names)

    return list(map(record, inputs, outputs))


def of_records(records: list[Record], reading: Reading) -> tuple[list[Table], Reading]:
    first = records[0]
    names = reading.inputs or first.inputs, reading.outputs or first.outputs
    if len({*names[0], *names[1]}) < len(names[0]) + len(names[1]):
        raise InputError("each input and each output needs a name of its own")

    def table(label: str, record: Record) -> Table:
        if len(record.y) != len(record.u):
            raise InputError(f"{label}: {record._unequal()}")
        for what, own, expected in [
            ("its sample time is", record.dt, reading.dt or first.dt),
            ("the number of its inputs is", record.u.shape[1], len(names[0])),
            ("the number of its outputs is", record.y.shape[1], len(names[1])),
            ("its from_rest is", record.from_rest, first.from_rest),
        ]:
            if own != expected:
                raise InputError(f"{label}: {what} {own}, but {expected} is expected")
        if record.inputs != first.inputs and sorted(record.inputs) == sorted(first.inputs):
            raise InputError(f"{label}: its inputs are in another order than the first record's")
        pairs = zip([*names[0], *names[1]], [*record.u.T, *record.y.T], strict=True)
        return label, [_frames.column(name, values) for name, values in pairs]

    tables = list(map(table, labels("record", len(records)), records))
    start = first.from_rest or reading.from_rest
    return tables, replace(reading, inputs=names[0], outputs=names[1], dt=first.dt, from_rest=start)


def tables_of(data: Any, y: Any, reading: Reading) -> tuple[list[Table], Reading]:
    """With `y`, the data are the inputs alone."""
    if y is not None:
        return of_records(records_of(data, y, reading), reading)
    several = list(data) if isinstance(data, list | tuple) else [data]
    if several and all(isinstance(one, Record) for one in several):
        return of_records(several, reading)
    if several and all(map(is_table, several)):
        return list(map(table_of, labels("frame", len(several)), several)), reading
    raise InputError("give both u and y, or else a path, a frame, a Record or a list of those")
