"""`python -m blockid`."""

from ._command import main

main()
