"""Spectral abscissa maps, gradients and stabilizing designs for delay systems."""

from . import _loading  # noqa: F401 (it must come before _core)
from ._core import Cancelled, InputError
from ._core import version as __version__
from ._evaluator import Evaluator, certify, check, map, margin, optimize, roots
from ._results import Certificate, Description, Evaluation, Map, Margins, Optimum, Roots, WorstCase
from ._study import Study

__all__ = [
    "Cancelled",
    "Certificate",
    "Description",
    "Evaluation",
    "Evaluator",
    "InputError",
    "Map",
    "Margins",
    "Optimum",
    "Roots",
    "Study",
    "WorstCase",
    "__version__",
    "certify",
    "check",
    "map",
    "margin",
    "optimize",
    "roots",
]
