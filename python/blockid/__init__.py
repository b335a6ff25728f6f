"""Identification of block-oriented nonlinear systems, and benchmarks for it.

    model = blockid.fit(u=u, y=y, dt=0.5)
    model.simulate(u)
    study = blockid.compare(methods={"arx": "arx", "mine": mine}, tasks=["cstr"])
    frames = blockid.run("cstr")

Arrays are (time, channel). Row k holds the input that is applied until the next row, and the
output that is read just before that input acts. `docs/python.md` is the guide.
"""

from . import _blockid
from ._blockid import DataWarning, InputError, JobError
from ._compare import CheckFailed, Command, Study, compare
from ._experiments import run
from ._figures import Figure, Figures
from ._fit import fit
from ._functions import Skip, serve
from ._linear import Linearization
from ._model import Model, Validation, load
from ._records import Band, Record
from ._tasks import Task, task

__version__: str = _blockid.VERSION
__all__ = [
    "Band",
    "CheckFailed",
    "Command",
    "DataWarning",
    "Figure",
    "Figures",
    "InputError",
    "JobError",
    "Linearization",
    "Model",
    "Record",
    "Skip",
    "Study",
    "Task",
    "Validation",
    "compare",
    "fit",
    "load",
    "run",
    "serve",
    "task",
]

_blockid.loaded_from(_blockid.__file__)
# Pickles and tracebacks then name the public place, which will not move.
for _name in __all__:
    globals()[_name].__module__ = __name__
