"""The solvers. They release the GIL, and Ctrl-C stops them."""

import json
import math
import os
from collections.abc import Callable, Mapping
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError
from ._results import (
    Certificate,
    Description,
    Evaluation,
    Map,
    Margins,
    Optimum,
    Roots,
    Status,
    map_from,
    margins_from,
)
from ._study import Study

StudyLike = Study | str | os.PathLike[str]
DesignLike = ArrayLike | Mapping[str, float] | None
# Gets the share of the current pass that is done. Returning False raises Cancelled.
Progress = Callable[[float], bool | None] | None


def _native(study: StudyLike) -> _core.Study:
    return (study if isinstance(study, Study) else Study.from_file(study))._native


class Evaluator:
    """A study as a function of its design variables, which keeps its work from call to call.

    Calling it gives the objective and its gradient, as `scipy.optimize.minimize(..., jac=True)`
    wants them. A design is a sequence in the order of `names`, or a dict, and defaults to `start`.
    """

    def __init__(self, study: StudyLike, *, threads: int = 0, progress: Progress = None) -> None:
        self._native = _core.Evaluator(_native(study), threads)
        self._progress = progress
        variables = self._native.variables()
        self.names: tuple[str, ...] = tuple(name for name, _, _, _ in variables)
        self.bounds: list[tuple[float, float]] = [(low, high) for _, _, low, high in variables]
        self._start = [start for _, start, _, _ in variables]

    @property
    def start(self) -> NDArray[np.float64]:
        return np.array(self._start)

    def __call__(self, design: ArrayLike) -> tuple[float, NDArray[np.float64]]:
        found = self.evaluate(design)
        return found.objective, found.gradient

    def evaluate(self, design: DesignLike = None) -> Evaluation:
        objective, gradient, smooth, status = self._native.evaluate(
            self._values(design), self._progress
        )
        return Evaluation(objective, np.array(gradient), smooth, cast(Status, status))

    def map(self, design: DesignLike = None) -> Map:
        return map_from(self._native.map(self._values(design), self._progress))

    def roots(
        self,
        design: DesignLike = None,
        *,
        right_of: float,
        point: int = 0,
        below_imag: float = math.inf,
    ) -> Roots:
        """`point` is a flat index into the map."""
        return Roots(**self._native.roots(self._values(design), right_of, point, below_imag))

    def margin(self, design: DesignLike = None, *, along: str, below: float = 0) -> Margins:
        return margins_from(self._native.margin(self._values(design), along, below, self._progress))

    def certify(
        self,
        design: DesignLike = None,
        *,
        below: float = 0,
        gap: float | None = None,
        budget: int | None = None,
    ) -> Certificate:
        values = self._values(design)
        return Certificate(**self._native.certify(values, below, gap, budget, self._progress))

    def eigenvectors(
        self, design: DesignLike = None, *, point: int = 0
    ) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        """The right and the left eigenvector of the wanted eigenvalue."""
        return self._native.eigenvectors(self._values(design), point, self._progress)

    def optimize(self) -> Optimum:
        text, raw_map, history, before, after, box = self._native.optimize(self._progress)
        found = json.loads(text)
        objective = math.inf if found["objective"] is None else found["objective"]
        return Optimum(
            design=found["design"],
            objective=objective,
            status=found["status"],
            evaluations=found["evaluations"],
            map=map_from(raw_map),
            history=history,
            roots_before=Roots(**before),
            roots_after=Roots(**after),
            certificate=None if box is None else Certificate(**box),
        )

    def _values(self, design: DesignLike) -> list[float]:
        if design is None:
            return self._start
        if not isinstance(design, Mapping):
            if np.iscomplexobj(design):
                raise InputError("a design is real")
            return [float(value) for value in np.ravel(design)]
        if unknown := set(design) - set(self.names):
            raise InputError(f"'{min(unknown)}' is not among the design variables {self.names}")
        pairs = zip(self.names, self._start, strict=True)
        return [float(design.get(name, start)) for name, start in pairs]


def check(study: StudyLike) -> Description:
    """Reads and checks a study without solving it."""
    return Description(**_core.check(_native(study)))


def map(study: StudyLike, *, threads: int = 0, progress: Progress = None) -> Map:
    """The wanted eigenvalue at every point, with design variables at their start."""
    return map_from(_core.map(_native(study), threads, progress))


def roots(study: StudyLike, *, right_of: float, below_imag: float = math.inf) -> Roots:
    """All roots with real part at least `right_of`, for a study with one point.

    With `below_imag`, those up to that height, also where the half plane has infinitely many.
    """
    return Roots(**_core.roots(_native(study), right_of, below_imag))


def margin(
    study: StudyLike, *, along: str, below: float = 0, threads: int = 0, progress: Progress = None
) -> Margins:
    """Every stretch of the range of `along` on which the abscissa is below `below`."""
    return margins_from(_core.margin(_native(study), along, below, threads, progress))


def certify(
    study: StudyLike,
    *,
    below: float = 0,
    gap: float | None = None,
    budget: int | None = None,
    threads: int = 0,
    progress: Progress = None,
) -> Certificate:
    """Bounds the worst abscissa over all ranges and uniform parameters as whole intervals."""
    return Certificate(**_core.certify(_native(study), below, gap, budget, threads, progress))


def optimize(study: StudyLike, *, threads: int = 0, progress: Progress = None) -> Optimum:
    """Minimizes the study's objective by nonsmooth BFGS from several starts."""
    return Evaluator(study, threads=threads, progress=progress).optimize()
