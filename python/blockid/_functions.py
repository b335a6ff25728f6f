"""Python functions as methods and tasks. Each answers a folder, as a command would."""

from __future__ import annotations

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from . import _arguments, _blockid
from ._arrays import channels, check_places, is_several
from ._blockid import InputError
from ._model import Model
from ._records import Band, Record
from ._tasks import Task, task_of
from ._types import Path

if TYPE_CHECKING:
    from ._types import Array

Function = Callable[..., Any]
Answerer = Callable[[Function, Path], None]


class Skip(Exception):
    """A method raises this, with its reason, on a task that it cannot do."""


class TimedOut(BaseException):
    """It passes through `except Exception`, as Ctrl-C does."""


def wanted(function: Function, /, **offered: object) -> dict[str, object]:
    """Those of the keywords that the function names. A partial keeps its own."""
    import inspect

    try:
        names = inspect.signature(function).parameters.keys()
    except ValueError:
        return {}
    return {
        key: offered[key]
        for key in offered.keys() & names - getattr(function, "keywords", {}).keys()
    }


def with_settings(label: str, function: Function) -> Function:
    """Those in a label such as `mine:lags=40`, if the function has such parameters."""

    def value(text: str) -> object:
        try:
            return json.loads(text)
        except ValueError:
            return text

    pairs = (part.partition("=") for part in label.split(":")[1:])
    settings = wanted(function, **{key: value(text) for key, _, text in pairs})
    return partial(function, **settings) if settings else function


def simulation(name: str, result: Any, test: Record) -> tuple[Array, list[Array] | None]:
    def whole(part: Any) -> Array:
        array = channels(name, part, test.outputs)
        if len(array) != len(test.u):
            raise InputError(f"{name} has {len(array)} rows, but the test has {len(test.u)}")
        return array

    if isinstance(result, Band):
        return whole(result.y), [whole(result.low), whole(result.high)]
    return whole(result), None


def answer_as_method(function: Function, path: Path) -> None:
    folder = _blockid.Folder(path)
    problem = task_of(folder.problem())
    # The function may change what it is given.
    tests = problem.blind
    result = function(
        problem.train, problem.test, **wanted(function, seed=problem.seed, hints=problem.hints)
    )
    if isinstance(result, Model):
        check_places("its model's inputs", result.inputs, tests[0].inputs)
        check_places("its model's outputs", result.outputs, tests[0].outputs)
        if not math.isclose(result.dt, tests[0].dt, rel_tol=0.01):
            raise InputError(f"its model's dt is {result.dt}, but the task's is {tests[0].dt}")
        return folder.write_model(result._native)
    if isinstance(result, Iterator):
        result = list(result)
    is_list = isinstance(result, list | tuple) and not isinstance(result, Band)
    if is_list or (isinstance(result, np.ndarray) and result.ndim == 3):
        results = list(result) if len(result) == len(tests) or is_several(result) else [result]
    else:
        results = [] if result is None else [result]
    if len(results) != len(tests):
        raise InputError(
            f"it must return a model, or one array for each of the {len(tests)} test(s), "
            f"but returned {len(results)}"
        )
    names = (f"simulation {number + 1}" for number in range(len(tests)))
    folder.write_simulations(list(map(simulation, names, results, tests)))


def answer_as_task(function: Function, path: Path) -> None:
    with open(os.path.join(path, "request.json"), encoding="utf-8") as file:
        request = json.load(file)
    made = function(request["seed"], **request["settings"])
    if isinstance(made, tuple) and len(made) == 2:
        made = Task(*made)
    if not isinstance(made, Task):
        raise InputError(f"it must return a blockid.Task, not {made!r:.60}")
    train, test = (
        [part] if isinstance(part, Record) else list(part) for part in (made.train, made.test)
    )
    if not (train and test and all(isinstance(record, Record) for record in train + test)):
        raise InputError("a task's train and test must each be a list of blockid.Record")
    keys = ["dt", "from_rest", "inputs", "outputs"]
    description = {key: getattr(train[0], key) for key in keys}
    for record in train + test:
        for key in (key for key in keys if getattr(record, key) != description[key]):
            raise InputError(f"a task's records must all have the same {key}")
        if len(record.y) != len(record.u):
            raise record._unequal()
    description |= {"window": _arguments.whole("window", made.window), "hints": made.hints}
    text = json.dumps(description, default=lambda value: value.tolist())
    pairs = [[(record.u, record.y) for record in part] for part in (train, test)]
    _blockid.write_task(path, text, pairs, made.model._native if made.model else None)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raises TimedOut in the block, where there is an alarm: on Unix, in the main thread."""
    import signal
    import threading

    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield
        return
    is_armed, began = True, time.monotonic()

    def ring(*_: object) -> None:
        if is_armed:
            raise TimedOut

    handler = signal.signal(signal.SIGALRM, ring)
    # It rings again, in case a bare `except` has swallowed it.
    delay, interval = signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)
    try:
        yield
    finally:
        is_armed = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL if handler is None else handler)
        if delay:
            left = max(delay - (time.monotonic() - began), 1e-3)
            signal.setitimer(signal.ITIMER_REAL, left, interval)


def described(error: BaseException) -> str:
    """With the part of the traceback that is not ours."""
    import traceback

    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_filename.startswith(
        os.path.dirname(__file__) + os.sep
    ):
        trace = trace.tb_next
    return "".join(traceback.format_exception(type(error), error, trace))


def attempt(
    answer: Answerer, function: Function, folder: Path, limit: float
) -> tuple[int | None, str, float]:
    """The exit status that a command would have, or None past the limit; its message; its time."""
    began, status, message = time.perf_counter(), 0, ""
    try:
        with time_limit(limit):
            answer(function, folder)
    except KeyboardInterrupt:
        raise
    except Skip as reason:
        status, message = _blockid.SKIP, str(reason)
    except BaseException as error:
        status, message = 1, "" if isinstance(error, TimedOut) else described(error)
    seconds = time.perf_counter() - began
    return None if seconds >= limit else status, message, seconds


def serve(function: Function, folder: Path | None = None) -> NoReturn:
    """Makes a script a method's command: it answers a folder with the function, and exits.

    The folder is by default the script's last argument. As a `Command` the method has a process of
    its own, which can crash or be killed, and whose CPU time and memory are measured.
    """
    try:
        answer_as_method(function, _arguments.path("folder", folder or sys.argv[-1]))
    except Skip as reason:
        print(reason, file=sys.stderr)
        sys.exit(_blockid.SKIP)
    sys.exit(0)
