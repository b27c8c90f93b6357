"""Convergence studies for K-convergence.

`run` solves a study, and `load` opens a stored one. `analyze` and `study` take another solver's
arrays. All return `Results`. `extrapolate` gives error bars for plain numbers.
"""

from ._analysis import analyze, load
from ._errors import (
    InputError,
    KconvError,
    KconvWarning,
    OutOfMemoryError,
    SolverError,
    StorageError,
    StudyError,
)
from ._extrapolation import extrapolate
from ._meshes import Mesh
from ._native import VERSION
from ._results import Results
from ._run import run
from ._study import study

__version__ = VERSION
__all__ = [
    "InputError",
    "KconvError",
    "KconvWarning",
    "Mesh",
    "OutOfMemoryError",
    "Results",
    "SolverError",
    "StorageError",
    "StudyError",
    "analyze",
    "extrapolate",
    "load",
    "run",
    "study",
]
