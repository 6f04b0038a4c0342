"""Spectral abscissa maps, gradients and stabilizing designs for delay systems."""

from . import _loading  # noqa: F401 (it must come before _core)
from ._core import Cancelled, InputError
from ._core import version as __version__
from ._evaluator import Evaluator, map, optimize, roots
from ._results import Evaluation, Map, Optimum, Roots
from ._study import Study

__all__ = [
    "Cancelled",
    "Evaluation",
    "Evaluator",
    "InputError",
    "Map",
    "Optimum",
    "Roots",
    "Study",
    "__version__",
    "map",
    "optimize",
    "roots",
]
