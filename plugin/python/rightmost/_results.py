"""What the solvers return."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["verified", "converged", "failed"]

_STATUS_NAMES = np.array(["verified", "converged", "failed"])


@dataclass(frozen=True)
class Map:
    """The wanted eigenvalue at every point. All arrays are shaped like the grid."""

    parameters: dict[str, NDArray[np.float64]]
    real: NDArray[np.float64]
    imag: NDArray[np.float64]
    residual: NDArray[np.float64]
    status: NDArray[np.str_]
    summary: dict[str, Any]
    # For each axis the swept parameter, or None for a sample or scattered points.
    _swept: tuple[str | None, ...] = field(repr=False)
    _shows_stability: bool = field(repr=False)

    def plot(self, ax: Axes | None = None, /, **at: float) -> Axes:
        """Draws a curve, a heat map or, if nothing is swept, a histogram. Needs Matplotlib.

        `at` holds swept parameters at the grid values nearest to those given. Of the others the
        first two are drawn, with the worst value over all the rest.
        """
        return _plots.plot_map(self, ax, at)


@dataclass(frozen=True)
class Roots:
    """The roots in the upper half of a right half plane, rightmost first."""

    values: NDArray[np.complex128]
    multiplicity: NDArray[np.int64]
    residual: NDArray[np.float64]

    def plot(self, ax: Axes | None = None, /) -> Axes:
        """Draws the roots and their conjugates. Needs Matplotlib."""
        return _plots.plot_spectra(ax, {"": self})


@dataclass(frozen=True)
class Evaluation:
    """The objective at a design. Where it is not `smooth`, `gradient` is only a direction."""

    objective: float
    gradient: NDArray[np.float64]
    smooth: bool
    status: Status


@dataclass(frozen=True)
class Optimum:
    """The best design found, checked by a fresh solver, and the map there."""

    design: dict[str, float]
    objective: float
    status: Status
    evaluations: int
    map: Map
    history: NDArray[np.float64]
    roots_before: Roots
    roots_after: Roots

    def plot(self, axes: tuple[Axes, Axes] | None = None, /) -> tuple[Axes, Axes]:
        """Draws the progress, and the leading roots before and after. Needs Matplotlib."""
        return _plots.plot_optimum(self, axes)


def map_from(raw: dict[str, Any]) -> Map:
    shape = tuple(raw["shape"])
    return Map(
        parameters={name: values.reshape(shape) for name, values in raw["parameters"].items()},
        real=raw["real"].reshape(shape),
        imag=raw["imag"].reshape(shape),
        residual=raw["residual"].reshape(shape),
        status=_STATUS_NAMES[raw["status"]].reshape(shape),
        summary=json.loads(raw["summary"]),
        _swept=tuple(raw["swept"]),
        _shows_stability=raw["shows_stability"],
    )
