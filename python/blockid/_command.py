"""The `blockid` command.

`compare` runs each of our methods in a process that starts this file as a script. That imports
neither NumPy nor the package, whose time would count as the method's.
"""

import os
import sys

if __package__:
    from . import _blockid
else:
    _blockid = __import__("_blockid")


def program() -> list[str]:
    """The words that start the command again."""
    # The module is found beside this file, which PYTHONSAFEPATH would forbid; -E ignores that.
    options = ["-S", "-E"] if os.environ.get("PYTHONSAFEPATH") else ["-S"]
    return [sys.executable, *options, os.path.abspath(__file__)]


def main() -> None:
    import signal

    # Python's own handler would only act once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _blockid.loaded_from(_blockid.__file__)
    sys.exit(_blockid.command(program(), sys.argv[1:]))


if __name__ == "__main__":
    main()
