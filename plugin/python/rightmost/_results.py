"""What the solvers return."""

import json
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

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


@dataclass(frozen=True)
class Roots:
    """The roots in the upper half of a right half plane, rightmost first."""

    values: NDArray[np.complex128]
    multiplicity: NDArray[np.int64]
    residual: NDArray[np.float64]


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


def map_from(raw: dict[str, Any]) -> Map:
    shape = tuple(raw["shape"])
    return Map(
        parameters={name: values.reshape(shape) for name, values in raw["parameters"].items()},
        real=raw["real"].reshape(shape),
        imag=raw["imag"].reshape(shape),
        residual=raw["residual"].reshape(shape),
        status=_STATUS_NAMES[raw["status"]].reshape(shape),
        summary=json.loads(raw["summary"]),
    )
