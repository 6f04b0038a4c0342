"""The benchmark problems as SciPy matrices, built without any help from rightmost."""

from pathlib import Path

import numpy as np
import scipy.sparse as sparse
import sympy
import yaml
from numpy.typing import NDArray
from scipy.interpolate import BarycentricInterpolator

Array = NDArray[np.float64]


def chebyshev_derivative(degree: int, delay: float) -> Array:
    """Differentiates on the Chebyshev points of [-delay, 0]; point 0 is the present."""
    nodes = np.cos(np.pi * np.arange(degree + 1) / degree)
    weights = (-1.0) ** np.arange(degree + 1)
    weights[[0, -1]] *= 2
    matrix: Array = np.outer(weights, 1 / weights) / (
        nodes[:, None] - nodes[None, :] + np.eye(degree + 1)
    )
    matrix -= np.diag(matrix.sum(axis=1))
    return matrix * (2 / delay)


def oscillator(w: float, zeta: float, gains: tuple[float, float]) -> tuple[Array, Array]:
    """The matrices of the present and of the state one second ago."""
    return np.array([[0, 1], [-w * w, -2 * w * zeta]]), np.array([[0, 0], gains])


def history_rows(states: int, degree: int) -> Array:
    """A generator for a unit delay, with the rows of the present left for `set_present`."""
    return np.kron(chebyshev_derivative(degree, 1.0), np.eye(states)).astype(np.float64)


def set_present(generator: Array, present: Array, delayed: Array) -> None:
    states = len(present)
    generator[:states] = 0
    generator[:states, :states] = present
    generator[:states, -states:] = delayed


def rig_generators(study: Path, degree: int) -> tuple[Array, Array, Array]:
    """The generator of a ten-state rig is the first, plus the others over w1 and over w2."""
    # mypy takes the folder yaml/ for the package.
    text = yaml.safe_load(study.read_text())  # type: ignore[attr-defined]
    gains = {name: value for name, value in text["parameters"].items() if name.startswith("K")}
    terms = text["model"]["terms"]
    longest = max(term.get("delay", 0) for term in terms)
    nodes = longest / 2 * (np.cos(np.pi * np.arange(degree + 1) / degree) - 1)
    lagrange = BarycentricInterpolator(nodes, np.eye(degree + 1))
    parts = np.zeros((3, 10 * (degree + 1), 10 * (degree + 1)))
    parts[0, 10:] = np.kron(chebyshev_derivative(degree, longest)[1:], np.eye(10))
    for term in terms:
        for row, column, entry in term["entries"]:
            part = 1 if "w1" in entry else 2 if "w2" in entry else 0
            value = float(sympy.sympify(entry, {**gains, "w1": 1, "w2": 1}))
            parts[part, row - 1, column - 1 :: 10] += value * lagrange(-term.get("delay", 0))
    return parts[0], parts[1], parts[2]


def _differences(grid: int, spacing: float) -> tuple[sparse.spmatrix, sparse.spmatrix]:
    first = sparse.diags([-1.0, 1.0], [-1, 1], shape=(grid, grid)) / (2 * spacing)
    second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(grid, grid)) / spacing**2
    return first, second


def convection_diffusion(grid: int) -> dict[str, sparse.spmatrix]:
    """The matrix that each coefficient multiplies."""
    first, second = _differences(grid, 1 / (grid + 1))
    eye = sparse.identity(grid)
    parts = {
        "c1": sparse.kron(eye, first),
        "c2": sparse.kron(first, eye),
        "d11": sparse.kron(eye, second),
        "d22": sparse.kron(second, eye),
        "d12": 2 * sparse.kron(first, first),
    }
    return {name: part.tocsc() for name, part in parts.items()}


def delayed_diffusion(grid: int) -> tuple[sparse.spmatrix, sparse.spmatrix, sparse.spmatrix]:
    """The Laplacian, the reaction and the delayed feedback."""
    spacing = np.pi / (grid + 1)
    second = _differences(grid, spacing)[1]
    x, y = np.meshgrid(spacing * np.arange(1, grid + 1), spacing * np.arange(1, grid + 1))
    return (
        sparse.kronsum(second, second).tocsc(),
        sparse.diags((np.sin(x) * np.sin(y)).ravel() ** 2).tocsc(),
        sparse.diags(np.sin(x + y).ravel() + 1.31).tocsc(),
    )
