"""A model and its uses."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from . import _arguments, _blockid
from ._arrays import channels, in_order, is_from, names_in
from ._blockid import InputError
from ._figures import Figure, Figures
from ._frames import step_of
from ._linear import Linearization, linearization_of
from ._messages import as_html
from ._records import Band, Record
from ._tables import Options, is_table, reading_of, table_of, tables_of, timed
from ._types import Path, Reading

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._types import Array

ALL = 2 * sys.maxsize + 1
"""As a count of outputs to read."""


class Model:
    """Static maps and linear blocks at one sample time, with a noise model. It prints as equations.

    `fit` and `load` make one, and so does `Model(text)` from the text of a model file. After a fit,
    `report` is what the command would print, and `notes` are the findings among that.
    """

    def __init__(self, text: str) -> None:
        self._native = _blockid.Model(_arguments.text("a model's JSON", text))
        self.report = ""
        self.notes: list[str] = []

    @classmethod
    def _of(cls, native: _blockid.Model, report: str, notes: list[str]) -> Model:
        model = cls.__new__(cls)
        model._native, model.report, model.notes = native, report, notes
        return model

    @property
    def inputs(self) -> list[str]:
        """The names of the inputs."""
        return self._native.names()[0]

    @property
    def outputs(self) -> list[str]:
        """The names of the outputs."""
        return self._native.names()[1]

    @property
    def dt(self) -> float:
        """The sample time."""
        return self._native.dt()

    def _respond(
        self, u: Any, measured: Any, reading: Reading, horizon: int | None, level: float | None
    ) -> _blockid.Response:
        """`measured` are outputs, or a count of those that `u` holds."""
        rows, outputs = 0, None
        if isinstance(measured, numbers.Integral):
            rows = ALL if measured is ALL else _arguments.whole("window", measured)
        elif measured is not None:
            outputs = channels("y" if horizon else "window", measured, self.outputs)
        level = None if level is None else _arguments.number("level", level)
        # A frame whose columns are only numbered is an array.
        is_numbered = is_from("pandas", u) and not any(
            isinstance(name, str) for name in getattr(u, "columns", ())
        )
        if is_table(u) and not is_numbered:
            table = table_of("the frame", u), rows
            return self._native.respond(table, outputs, timed(reading, [u]), horizon, level)
        if isinstance(u, Record):
            if measured is None and len(u.y) < len(u.u):
                rows = ALL
            if rows:
                first = u.y[: min(rows, len(u.y))]
                outputs = in_order("the record's outputs", first, u.outputs, self.outputs)
            reading = replace(reading, dt=u.dt, from_rest=u.from_rest or reading.from_rest)
            u = in_order("the record's inputs", u.u, u.inputs, self.inputs)
        elif rows:
            wanted = "y is needed" if horizon else "window must be the first outputs, as in y[:20]"
            raise InputError(f"u holds only inputs, so {wanted}")
        if reading != Reading(dt=reading.dt, from_rest=reading.from_rest):
            raise InputError("an array takes only the options dt and from_rest")
        reading = replace(reading, dt=reading.dt or step_of(u))
        return self._native.respond(channels("u", u, self.inputs), outputs, reading, horizon, level)

    @overload
    def simulate(
        self, u: Any, window: Any = None, *, level: None = None, **options: Unpack[Options]
    ) -> Array: ...
    @overload
    def simulate(
        self, u: Any, window: Any = None, *, level: float, **options: Unpack[Options]
    ) -> Band: ...
    def simulate(
        self, u: Any, window: Any = None, *, level: float | None = None, **options: Unpack[Options]
    ) -> Array | Band:
        """The free run, as (time, outputs), on an array, a frame, a file or a `Record`.

        It starts in the steady state of the first input, or `from_rest`. A `window` of the first
        measured outputs sets the state instead; if `u` holds the outputs too, their count will do.
        A test that has only its window is run with that. With a `level`, such as 0.95, the result
        is a `Band` that holds the noise-free output at that level.
        """
        y, band = self._respond(u, window, reading_of(options), None, level)
        return y if level is None or band is None else Band(y, *band)

    @overload
    def predict(
        self,
        u: Any,
        y: Any = None,
        horizon: int = 1,
        *,
        level: None = None,
        **options: Unpack[Options],
    ) -> Array: ...
    @overload
    def predict(
        self, u: Any, y: Any = None, horizon: int = 1, *, level: float, **options: Unpack[Options]
    ) -> Band: ...
    def predict(
        self,
        u: Any,
        y: Any = None,
        horizon: int = 1,
        *,
        level: float | None = None,
        **options: Unpack[Options],
    ) -> Array | Band:
        """Predictions as (time, outputs): row k uses all inputs, and outputs up to k − horizon.

        A frame, a file or a `Record` needs no `y`. Where `y` is NaN or has ended, the result is a
        forecast. With a `level` it is a `Band` that holds a measured output at that level.
        """
        if isinstance(y, numbers.Number):
            raise InputError("y must be the measured outputs; give the horizon as horizon=…")
        steps = _arguments.whole("horizon", horizon, 1)
        share = 0.95 if level is None else level
        means, band = self._respond(u, ALL if y is None else y, reading_of(options), steps, share)
        return means if level is None or band is None else Band(means, *band)

    def validate(
        self,
        data: Any = None,
        y: Any = None,
        *,
        u: Any = None,
        window: int | None = None,
        horizon: int | None = None,
        **options: Unpack[Options],
    ) -> Validation:
        """Scores the model on data in any form that `fit` takes, and tests its residuals.

        The first `window` outputs of each record set the state, and are not scored. There are
        none by default, unless the model has no steady state or the log has gaps. With a `horizon`
        its predictions are scored, in place of a free run.
        """
        tables, reading = tables_of(data, u, y, reading_of(options), self.dt)
        if sorted(reading.inputs) == sorted(self.inputs) and "inputs" not in options:
            reading = replace(reading, inputs=self.inputs)
        if sorted(reading.outputs) == sorted(self.outputs) and "outputs" not in options:
            reading = replace(reading, outputs=self.outputs)
        window = None if window is None else _arguments.whole("window", window)
        trial = window, _arguments.count("horizon", horizon)
        return Validation(self, self._native.validate(tables, reading, *trial))

    def linearize(self, at: Any = None) -> Linearization:
        """The linear model at the steady state of some inputs, such as `at={"valve": 60}`.

        An input that is not named is at its training mean. `at` may also list them all.
        """
        if is_from("pandas", at) and not hasattr(at, "columns"):
            at = at.to_frame().T
        if at is not None and not isinstance(at, Mapping):
            values = np.ravel(channels("at", at, self.inputs) if names_in(at) else at).tolist()
            if len(values) != len(self.inputs):
                raise InputError(f"at must have a value for each of {', '.join(self.inputs)}")
            at = dict(zip(self.inputs, values, strict=True))
        point = [(str(name), _arguments.number(f"`{name}`", x)) for name, x in (at or {}).items()]
        return linearization_of(self._native.linearize(point))

    def plot(self, data: Any = None, y: Any = None, **options: Any) -> Figures:
        """The step, frequency and steady responses.

        With data, as `validate` takes them, it adds the runs, the residuals and the static blocks.
        """
        if data is None and y is None and not options:
            return self._figures(None)
        return self.validate(data, y, **options).plot()

    def _figures(self, validation: _blockid.Validation | None) -> Figures:
        return Figures({name: Figure(*rest) for name, *rest in self._native.pictures(validation)})

    def export(self, path: Path, to: str | None = None, *, force: bool = False) -> None:
        """Writes a program that runs without blockid: `to` is "python", "c" or "fmu".

        By default the path's extension tells which.
        """
        path = _arguments.path("path", path)
        kind = path.rpartition(".")[2].lower() if to is None else _arguments.text("to", to)
        self._native.export("python" if kind == "py" else kind, path, bool(force))

    def save(self, path: Path, *, force: bool = False) -> None:
        """Writes the model file, which `load` and the commands open.

        Here and wherever else a file is written, only `force` replaces one that is not blockid's.
        """
        self._native.save(_arguments.path("path", path), bool(force))

    def to_json(self) -> str:
        """The text of the model file."""
        return self._native.to_json()

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.to_json(),), {"report": self.report, "notes": self.notes}

    def __repr__(self) -> str:
        return self._native.equations()

    def _repr_html_(self) -> str:
        return as_html("\n".join([repr(self), "", *self.notes]).strip())


class Validation:
    """A model held against data. It prints as `blockid validate` does.

    `rmse` and `fit_percent` are (records, outputs). A perfect model has a fit of 100%, and one no
    better than the mean has 0%.
    """

    def __init__(self, model: Model, native: _blockid.Validation) -> None:
        self._model, self._native = model, native
        scores = np.array(native.scores())
        self.rmse: Array = scores[..., 0]
        self.fit_percent: Array = scores[..., 1]

    def plot(self) -> Figures:
        """Each run and its residuals, and the model's responses and static blocks."""
        return self._model._figures(self._native)

    def save(self, path: Path, *, force: bool = False) -> None:
        """Writes the data, the model and its checks as one HTML page that needs nothing else."""
        path = _arguments.path("path", path)
        if not path.lower().endswith((".html", ".htm")):
            raise InputError(f"{path}: the page is saved as .html")
        self._native.report(path, bool(force))

    def __repr__(self) -> str:
        return self._native.text().strip()

    def _repr_html_(self) -> str:
        return as_html(repr(self))


def load(path: Path) -> Model:
    """The model in a file of this or any earlier release."""
    return Model._of(_blockid.load(_arguments.path("path", path)), "", [])
