"""Comparing methods."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from . import _arguments, _blockid, _command
from ._blockid import InputError
from ._frames import polars_frame
from ._functions import Answerer, Function, answer_as_method, answer_as_task, attempt, with_settings
from ._messages import as_html, progress_line, warn
from ._tasks import Task
from ._types import Path

if TYPE_CHECKING:
    import pathlib

    import polars


@dataclass(frozen=True)
class Command:
    """A method or a task that is a program, as `--command` and `--task-command` take it."""

    line: str


class Study:
    """The results of `compare`. It prints as the command's table.

    `verdict` is the report's headline, and `changes` has a line for whatever differs from the study
    that it was held against. `ran` counts the runs that were made, and `cached` the others.
    """

    def __init__(self, out: str, found: _blockid.Compared) -> None:
        import pathlib

        self.out: pathlib.Path = pathlib.Path(out).absolute()
        self.report: pathlib.Path = self.out / "report.html"
        self.verdict, self.changes = found["verdict"], found["changes"]
        self.ran, self.cached = found["runs"]
        self._table, self._frames = found["table"], dict(found["frames"])

    @cached_property
    def scores(self) -> polars.DataFrame:
        """A row for each task, method and replicate, with the columns of `scores.csv`."""
        return polars_frame(self._frames["scores"])

    @cached_property
    def summary(self) -> polars.DataFrame:
        """A row for each task and method, with the columns of `summary.csv`."""
        return polars_frame(self._frames["summary"])

    @cached_property
    def measures(self) -> polars.DataFrame:
        """All else that was measured, with the columns of `measures.csv`."""
        return polars_frame(self._frames["measures"])

    def __repr__(self) -> str:
        return "\n".join([self._table, self.verdict, *self.changes])

    def _repr_html_(self) -> str:
        return as_html(repr(self))


class CheckFailed(AssertionError):
    """A method got worse than in the stored study, newly fails or has gone. See its `study`."""

    study: Study


def identity_of(label: str, function: object) -> str:
    from ._identity import Opaque, identity

    try:
        return identity(function)
    except Opaque as cause:
        warn(f"`{label}` is run again every time, since its changes cannot be seen: {cause}")
        return os.urandom(12).hex()


def name_of(value: object) -> str:
    return str(getattr(getattr(value, "func", value), "__name__", type(value).__name__))


def always(task: Task, seed: int) -> Task:
    return task


def entries(kind: str, given: Any, answer: Answerer) -> list[_blockid.Listed]:
    def entry(label: str | None, value: Any) -> _blockid.Listed:
        if isinstance(value, str):
            return label, value, False
        if label is None and not callable(value):
            raise InputError(f"give each {kind} a name, in a dict; {value!r:.60} has none")
        label = name_of(value) if label is None else label
        if isinstance(value, Command):
            return label, _arguments.text("a command", value.line), True
        function: Function = partial(always, value) if isinstance(value, Task) else value
        if not callable(function) or (function is not value and kind != "task"):
            raise InputError(f"the {kind} `{label}` must be a name, a function or a Command")
        function = with_settings(label, function) if kind == "method" else function
        version = f"Python's {name_of(value)}, version {identity_of(label, function)}"
        return label, version, partial(attempt, answer, function)

    if isinstance(given, Mapping):
        return [entry(str(label), value) for label, value in given.items()]
    several = isinstance(given, Iterable) and not isinstance(given, str)
    listed = [entry(None, value) for value in (given if several else [given] * (given is not None))]
    if given is not None and not listed:
        raise InputError(f"there is no {kind}")
    return listed


def compare(
    methods: Any = None,
    tasks: Any = None,
    *,
    replicates: int | None = None,
    seed: int = 1,
    out: Path | None = None,
    timeout: float = 3600,
    horizon: int | None = None,
    baseline: str | None = None,
    measure: str = "rmse",
    against: Path | Study | None = None,
    tolerance: float | None = None,
    keep: bool = False,
    afresh: bool = False,
    force: bool = False,
    rerun: str | Iterable[str] = (),
    depends: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Study:
    """Runs every method on every task and replicate, as `blockid compare` does.

    `methods` and `tasks` are lists, or dicts by label. Each entry is a name of `blockid list`,
    perhaps with settings as in "arx:order=3", or a function, or a `Command`. The first method is
    the baseline. With no methods, a task runs its paper's and the usual baselines. With no tasks,
    all of them run.

    A method is called as `method(train, test)`, with two lists of `Record`, and gets `seed` and
    `hints` too if it has such parameters. It returns a `Model`, or for each test an array or a
    `Band`. A task is called as `task(seed, **settings)`, and returns a `Task`.

    The report and the cache go into the folder `out`; without one they last until Python ends.
    `depends` names, by label, the files that a function reads. With `against`, the folder of an
    earlier study, it raises `CheckFailed` if a method got worse. `docs/compare.md` describes the
    other options, under the same names.
    """
    import atexit
    import shutil
    import tempfile

    # pytest then shows the caller's line, and not this function.
    __tracebackhide__ = True
    stored = against.out if isinstance(against, Study) else against
    options: dict[str, object] = {
        "methods": entries("method", methods, answer_as_method),
        "tasks": entries("task", tasks, answer_as_task),
        "replicates": _arguments.count("replicates", replicates),
        "seed": _arguments.seed_of(seed),
        "timeout": _arguments.number("timeout", timeout),
        "horizon": _arguments.count("horizon", horizon),
        "baseline": None if baseline is None else _arguments.text("baseline", baseline),
        "measure": _arguments.text("measure", measure),
        "against": None if stored is None else _arguments.path("against", stored),
        "tolerance": None if tolerance is None else _arguments.number("tolerance", tolerance),
        "keep": bool(keep),
        "afresh": bool(afresh),
        "force": bool(force),
        "rerun": _arguments.names(rerun),
        "depends": [
            (str(label), _arguments.path("depends", path))
            for label, paths in (depends or {}).items()
            for path in _arguments.names(paths)
        ],
        "recipe": f"blockid.compare(…, replicates={replicates}, seed={seed}), from Python",
    }
    count = _arguments.threads_of(threads)
    if out is None:
        out = tempfile.mkdtemp(prefix="blockid-")
        atexit.register(shutil.rmtree, out, ignore_errors=True)
    folder = _arguments.path("out", out)
    # A program that embeds Python may have no interpreter to start.
    worker = _command.program() if sys.executable and not hasattr(sys, "frozen") else None
    with progress_line("compare", progress) as show:
        found = _blockid.compare(options, os.path.abspath(folder), worker, count, show)
    study = Study(folder, found)
    if found["failed_check"] is not None:
        failure = CheckFailed(found["failed_check"])
        failure.study = study
        raise failure
    return study
