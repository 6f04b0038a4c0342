"""What the solvers return."""

from __future__ import annotations

import csv
import json
import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _labelled, _plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["verified", "converged", "failed"]
Verdict = Literal["stable", "unstable", "marginal", "undecided"]

_STATUS_NAMES = np.array(["verified", "converged", "failed"])
_VERDICT_NAMES = np.array(["stable", "unstable", "marginal", "undecided"])


@dataclass(frozen=True)
class Description:
    """How a study was understood. `plan` says what proves the answers of `method`."""

    states: int
    points: int
    method: str
    plan: list[str]
    varying: list[str]
    design: list[str]
    notes: list[str]
    inputs: list[str]


@dataclass(frozen=True)
class WorstCase:
    """Bounds on the largest abscissa of a map: stable if every point is, unstable if any is."""

    lower: float
    upper: float
    verdict: Verdict


@dataclass(frozen=True)
class Map:
    """The wanted eigenvalue at every point. All arrays are shaped like the grid.

    The true abscissa lies between `lower` and `upper`, which are infinite where nothing was proven.
    `verdict` is what they say of stability; the sign of `real` alone is no proof. `equilibrium`
    has the unknowns of nonlinear equations, which are NaN where a point has none.
    """

    parameters: dict[str, NDArray[np.float64]]
    real: NDArray[np.float64]
    imag: NDArray[np.float64]
    residual: NDArray[np.float64]
    status: NDArray[np.str_]
    summary: dict[str, Any]
    # For each axis the swept parameter, or None for a sample or scattered points.
    _swept: tuple[str | None, ...] = field(repr=False)
    _shows_stability: bool = field(repr=False)
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    verdict: NDArray[np.str_]
    worst_case: WorstCase
    # Indices into _plots.LABELS.
    _labels: NDArray[np.uint8] = field(repr=False)
    # For each axis its name, and the parameters that vary along it.
    _axes: tuple[tuple[str, list[str]], ...] = field(repr=False)
    equilibrium: dict[str, NDArray[np.float64]]

    def write_csv(
        self, path: str | os.PathLike[str], *, bounds: bool = False, equilibrium: bool = False
    ) -> None:
        """Writes the columns of `rightmost map`, and those of `--bounds` and `--equilibrium`."""
        names = ["real", "imag", "residual", "status", *(["lower", "upper"] if bounds else [])]
        columns = [*self.parameters.values(), *(getattr(self, name) for name in names)]
        if equilibrium:
            names += [f"{name}_rest" for name in self.equilibrium]
            columns += self.equilibrium.values()
        with open(path, "w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow([*self.parameters, *names])
            writer.writerows(zip(*(column.ravel().tolist() for column in columns), strict=True))

    def plot(self, ax: Axes | None = None, /, **at: float) -> Axes:
        """Draws a curve, a heat map or, if nothing is swept, a histogram. Needs Matplotlib.

        `at` holds swept parameters at the grid values nearest to those given. Of the others the
        first two are drawn, with the worst value over all the rest.
        """
        return _plots.plot_map(self, ax, at)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each point, in the order of the CSV."""
        return _labelled.map_frame(self)

    def to_xarray(self) -> Any:
        """A Dataset with a dimension for each sweep, and `sample` or `point` for the others."""
        return _labelled.map_dataset(self)

    def _repr_png_(self) -> bytes | None:
        return _plots.picture(1, self.plot) if self.real.size > 1 else None


@dataclass(frozen=True)
class Roots:
    """The roots in the upper half of a right half plane, rightmost first."""

    values: NDArray[np.complex128]
    multiplicity: NDArray[np.int64]
    residual: NDArray[np.float64]

    def plot(self, ax: Axes | None = None, /) -> Axes:
        """Draws the roots and their conjugates. Needs Matplotlib."""
        return _plots.plot_spectra(ax, {"": self})

    def to_pandas(self) -> Any:
        """A DataFrame with the columns of `rightmost roots`."""
        return _labelled.roots_frame(self)

    def _repr_png_(self) -> bytes | None:
        return _plots.picture(1, self.plot)


@dataclass(frozen=True)
class Margins:
    """The stable stretches, with an entry in each array for each row of `rightmost margin`.

    A crossing frequency is NaN at an end of the range. `verified` means that no stretch is missing.
    """

    parameters: dict[str, NDArray[np.float64]]
    from_: NDArray[np.float64]
    to: NDArray[np.float64]
    from_imag: NDArray[np.float64]
    to_imag: NDArray[np.float64]
    status: NDArray[np.str_]
    warnings: list[str]

    def to_pandas(self) -> Any:
        """A DataFrame with the columns of `rightmost margin`."""
        return _labelled.margins_frame(self)


@dataclass(frozen=True)
class Certificate:
    """Bounds on the worst abscissa in a whole box. The point `worst` gives `lower`."""

    verdict: Verdict
    lower: float
    upper: float
    worst: dict[str, float]
    imag: float
    gap: float
    cells: int
    budget: int
    warnings: list[str]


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
    # Only for an objective over the box.
    certificate: Certificate | None = None

    def plot(self, axes: tuple[Axes, Axes] | None = None, /) -> tuple[Axes, Axes]:
        """Draws the progress, and the leading roots before and after. Needs Matplotlib."""
        return _plots.plot_optimum(self, axes)

    def _repr_png_(self) -> bytes | None:
        return _plots.picture(2, self.plot)


def margins_from(raw: dict[str, Any]) -> Margins:
    return Margins(**{**raw, "status": _STATUS_NAMES[raw["status"]]})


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
        lower=raw["lower"].reshape(shape),
        upper=raw["upper"].reshape(shape),
        verdict=_VERDICT_NAMES[raw["verdict"]].reshape(shape),
        worst_case=WorstCase(*raw["worst_case"]),
        _labels=raw["labels"].reshape(shape),
        _axes=tuple(raw["axes"]),
        equilibrium={name: values.reshape(shape) for name, values in raw["equilibrium"].items()},
    )
