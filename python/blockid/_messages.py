"""Warnings and progress."""

import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from ._blockid import DataWarning
from ._types import Show

PATIENCE = 1.0
"""Seconds before progress is shown unasked."""
PAUSE = 0.2
"""Seconds between two lines of it."""


def warn(message: str) -> None:
    """It is laid at the line of the user's that called us."""
    frame: FrameType | None = sys._getframe()
    level, package = 1, os.path.dirname(__file__)
    while frame and os.path.dirname(frame.f_code.co_filename) == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def is_watched() -> bool:
    stream = sys.stderr
    return stream is not None and (
        type(stream).__module__ == "ipykernel.iostream" or stream.isatty()
    )


@contextmanager
def progress_line(name: str, wanted: bool | None) -> Iterator[Show | None]:
    """One line on stderr, which is rubbed out at the end."""
    if not (is_watched() if wanted is None else wanted):
        yield None
        return
    due, width = time.monotonic() + (0 if wanted else PATIENCE), 0

    def show(done: int, total: int | None) -> None:
        nonlocal due, width
        if time.monotonic() >= due:
            line = f"{name}: {done} of {total}" if total else f"{name}: step {done}"
            due, width = time.monotonic() + PAUSE, max(width, len(line))
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)

    try:
        if wanted:
            show(0, None)
        yield show
    finally:
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


def as_html(text: str) -> str:
    """For a notebook. The classes keep MathJax from reading a name with `$` as a formula."""
    import html

    return f'<pre class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</pre>'
