"""A digest of all that a function's results depend on, for the cache.

It is taken from the objects in memory, since those are what runs: the function's bytecode, and
whatever that reaches through globals, closures, defaults and imports. An installed package counts
as a whole, by its files' dates. What cannot be seen through is never taken from the cache.
"""

import copyreg
import dis
import hashlib
import importlib
import importlib.util
import io
import os
import site
import sys
import sysconfig
import threading
from collections.abc import Iterator
from functools import cache, cached_property, partial
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
WITHOUT_BEARING = (io.IOBase, type(threading.Lock()), type(threading.RLock()))
"""Open files and locks, which only their type stands for."""
RUNS_ANYTHING = {"eval", "exec", "globals", "__import__"}
LOADS_ANYTHING = {"import_module", "run_path", "exec_module"}
BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__doc__"),
    *("__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "__warningregistry__"),
    *("__annotations__", "__annotate__", "__annotate_func__", "__annotations_cache__"),
    *("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "_abc_impl"),
}


class Opaque(Exception):
    """With what could not be seen through."""


@cache
def libraries() -> tuple[str, ...]:
    paths = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    paths += [*site.getsitepackages(), site.getusersitepackages(), os.path.dirname(__file__)]
    return tuple(os.path.realpath(path) + os.sep for path in paths)


def installed(name: str | None) -> str | None:
    """What tells this version of a module's package from others. None if it is the user's own."""
    package = (name or "__main__").partition(".")[0]
    if package in sys.builtin_module_names:
        return package
    if module := sys.modules.get(package):
        places = [vars(module).get("__file__"), *vars(module).get("__path__", [])]
    else:
        spec = importlib.util.find_spec(package)
        places = [spec.origin, *(spec.submodule_search_locations or [])] if spec else []
    place = next((place for place in places if place and os.path.exists(place)), None)
    if (
        package == "__main__"
        or place is None
        or not os.path.realpath(place).startswith(libraries())
    ):
        return None
    return f"{package} {os.stat(place).st_mtime_ns}"


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def imported(name: str, package: str | None, members: object) -> Iterator[object]:
    """A module of the user's is loaded now, as the function is about to load it."""
    try:
        name = importlib.util.resolve_name(name, package)
        if version := installed(name):
            yield version
            return
        yield importlib.__import__(name, fromlist=members if isinstance(members, tuple) else ())
    except (Exception, SystemExit):
        raise Opaque(f"it imports {name}, which cannot be loaded beforehand") from None


def reached(function: FunctionType) -> Iterator[object]:
    """The globals that it reads, and the modules that it imports."""
    for code in nested(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for place, step in enumerate(steps):
            is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
            if is_global and step.argval in function.__globals__:
                yield function.__globals__[step.argval]
            elif is_global and step.argval in RUNS_ANYTHING:
                raise Opaque(f"it calls {step.argval}")
            elif step.opname == "IMPORT_NAME":
                level, members = (earlier.argval for earlier in steps[place - 2 : place])
                package = function.__globals__.get("__package__")
                yield from imported("." * level + step.argval, package, members)
        for name in LOADS_ANYTHING.intersection(code.co_names):
            raise Opaque(f"it calls {name}")
        if {"sys", "modules"} <= set(code.co_names):
            raise Opaque("it reads sys.modules")


def of_function(function: FunctionType) -> Iterator[object]:
    # A decorator copies `__module__`, but the globals tell whose code this is.
    if version := installed(function.__globals__.get("__name__")):
        yield version, function.__qualname__
        # What a package has made for the user may hold the user's code and values.
        if "<locals>" not in function.__qualname__ and not hasattr(function, "__wrapped__"):
            return
        if installed(function.__module__) and "<locals>" not in function.__qualname__:
            return
    else:
        yield function.__code__, *reached(function)
    yield function.__defaults__, function.__kwdefaults__, vars(function)
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:
            yield "not yet set"


def members(namespace: Any) -> dict[str, object]:
    return {name: value for name, value in vars(namespace).items() if name not in BOOKKEEPING}


def of_module(module: ModuleType) -> Iterator[object]:
    yield module.__name__
    file = vars(module).get("__file__") or ".py"
    if version := installed(module.__name__):
        yield version
    elif file.endswith((".py", ".pyc")) or module.__name__ == "__main__":
        yield members(module)
    else:
        with open(file, "rb") as compiled:
            yield compiled.read()


def as_pickled(value: Any) -> Iterator[object]:
    reducer: Any = copyreg.dispatch_table.get(type(value))
    try:
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception:
        raise Opaque(f"it uses a {type(value).__qualname__}, which cannot be pickled") from None
    if isinstance(recipe, str):
        owner = getattr(value, "__module__", None) or type(value).__module__
        yield recipe, installed(owner) or sys.modules.get(owner)
    else:
        yield from (list(part) if isinstance(part, Iterator) else part for part in recipe)


def is_mere_wrapper(value: Any) -> bool:
    """A package's cache, compiled function or static method stands for what it wraps."""
    wraps = isinstance(value, classmethod) or (callable(value) and hasattr(value, "__wrapped__"))
    return wraps and not isinstance(value, partial) and bool(installed(type(value).__module__))


def parts(value: Any) -> Iterator[object]:
    kind = type(value)
    if kind in (tuple, list):
        yield from value
    elif kind in (dict, MappingProxyType):
        yield from value.items()
    elif isinstance(value, FunctionType):
        yield from of_function(value)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_consts, value.co_names, value.co_varnames, value.co_flags
        yield value.co_argcount, value.co_freevars, getattr(value, "co_exceptiontable", None)
    elif isinstance(value, ModuleType):
        yield from of_module(value)
    elif isinstance(value, type):
        yield value.__qualname__, installed(value.__module__) or (value.__bases__, members(value))
    elif isinstance(value, MethodType):
        yield value.__func__, value.__self__
    elif isinstance(value, property):
        yield value.fget, value.fset
    elif isinstance(value, cached_property):
        yield value.func
    elif kind is np.ndarray and not value.dtype.hasobject:
        yield str(value.dtype), value.shape, value.tobytes()
    elif isinstance(value, io.StringIO | io.BytesIO):
        yield value.getvalue()
    elif isinstance(value, WITHOUT_BEARING):
        yield kind.__name__
    elif is_mere_wrapper(value):
        yield kind, value.__wrapped__
    elif hasattr(kind, "__get__") and hasattr(value, "__objclass__"):
        yield value.__name__, value.__objclass__
    else:
        yield kind, *as_pickled(value)


def digest(value: object, seen: dict[int, tuple[object, bytes]]) -> bytes:
    """`seen` keeps each object alive, so that no other gets its id."""
    if type(value) in PLAIN:
        content = value if isinstance(value, bytes) else ascii(value).encode()
        return hashlib.sha256(type(value).__name__.encode() + content).digest()
    if id(value) not in seen:
        seen[id(value)] = value, b"itself"
        if isinstance(value, set | frozenset):
            digests = sorted(digest(item, seen) for item in value)
        else:
            digests = [digest(part, seen) for part in parts(value)]
        whole = hashlib.sha256(type(value).__name__.encode() + b"".join(digests)).digest()
        seen[id(value)] = value, whole
    return seen[id(value)][1]


def identity(function: object) -> str:
    """Raises Opaque."""
    try:
        return digest((sys.version, function), {}).hex()[:24]
    except RecursionError:
        raise Opaque("what it uses is nested too deeply") from None
    except Opaque:
        raise
    except Exception as error:
        raise Opaque(f"looking at what it uses raised {error!r:.100}") from None
