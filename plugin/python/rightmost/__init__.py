"""Spectral abscissa maps, gradients and stabilizing designs for delay systems."""

from . import _loading  # noqa: F401 (it must come before _core)
from ._core import Cancelled, InputError
from ._core import version as __version__
from ._evaluator import Evaluator, check, map, optimize, roots
from ._results import Description, Evaluation, Map, Optimum, Roots, WorstCase
from ._study import Study

__all__ = [
    "Cancelled",
    "Description",
    "Evaluation",
    "Evaluator",
    "InputError",
    "Map",
    "Optimum",
    "Roots",
    "Study",
    "WorstCase",
    "__version__",
    "check",
    "map",
    "optimize",
    "roots",
]
