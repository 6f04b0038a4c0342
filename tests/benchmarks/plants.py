"""Large plants from textbook formulas, as studies and as dense matrices for a peer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse as sparse
from problems import Array, chebyshev_derivative


@dataclass(frozen=True)
class Plant:
    """E x' = present x + k delayed x(t - tau), over ranges of k and tau."""

    present: Any
    delayed: Any
    gains: tuple[float, float]
    delays: tuple[float, float]
    mass: Any = None
    _dense: dict[str, Array] = field(default_factory=dict)

    @property
    def states(self) -> int:
        return int(self.present.shape[0])

    def write(self, folder: Path, points: int) -> Path:
        """A study of `points` gains by `points` delays."""
        matrices = {"present": self.present, "delayed": self.delayed, "mass": self.mass}
        for name, matrix in matrices.items():
            if matrix is not None:
                scipy.io.mmwrite(folder / f"{name}.mtx", sparse.coo_matrix(matrix), precision=17)
        sweeps = {"k": self.gains, "tau": self.delays}
        lines = [
            "parameters:",
            *(f"  {n}: {{from: {a}, to: {b}, points: {points}}}" for n, (a, b) in sweeps.items()),
            "model:",
            "  kind: delay",
            *(["  mass: mass.mtx"] if self.mass is not None else []),
            "  terms:",
            "    - matrix: present.mtx",
            "    - {matrix: delayed.mtx, coefficient: k, delay: tau}",
        ]
        (folder / "study.yaml").write_text("\n".join(lines) + "\n")
        return folder / "study.yaml"

    def explicit(self, name: str) -> Array:
        """`present` or `delayed`, solved for the derivative."""
        if name not in self._dense:
            matrix = getattr(self, name).toarray()
            if self.mass is not None:
                matrix = np.linalg.solve(self.mass.toarray(), matrix)
            self._dense[name] = matrix
        return self._dense[name]

    def collocated(self, point: Mapping[str, float], degree: int, *, whole: bool) -> complex:
        """By LAPACK on a generator with the history of all states, or of the delayed ones alone."""
        delayed = self.explicit("delayed")
        n = self.states
        kept = np.arange(n) if whole else np.flatnonzero(np.any(delayed != 0, axis=0))
        history = np.kron(chebyshev_derivative(degree, point["tau"])[1:], np.eye(len(kept)))
        generator = np.zeros((n + len(history), n + len(history)), order="F")
        generator[:n, :n] = self.explicit("present")
        generator[:n, -len(kept) :] = point["k"] * delayed[:, kept]
        generator[n:, kept] = history[:, : len(kept)]
        generator[n:, n:] = history[:, len(kept) :]
        real, imag, *_ = scipy.linalg.lapack.dgeev(generator, compute_vl=0, compute_vr=0)
        return complex(real.max(), abs(imag[real.argmax()]))


def _entries(size: int, *entries: tuple[int, int, float]) -> Any:
    rows, columns, values = zip(*entries, strict=True)
    return sparse.coo_matrix((values, (rows, columns)), shape=(size, size))


def _second_difference(size: int, *, free_end: bool = False) -> Any:
    matrix = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(size, size))
    return matrix + _entries(size, (size - 1, size - 1, 1.0)) if free_end else matrix


def _first_order(stiffness: Any, damping: Any) -> Any:
    return sparse.bmat([[None, sparse.identity(stiffness.shape[0])], [-stiffness, -damping]])


def chain(masses: int) -> Plant:
    """Lightly damped, with delayed velocity feedback on the last mass."""
    stiffness = -_second_difference(masses, free_end=True)
    present = _first_order(stiffness, 0.01 * sparse.identity(masses) + 0.01 * stiffness)
    last = 2 * masses - 1
    return Plant(present, _entries(2 * masses, (last, last, -1.0)), (0.02, 0.5), (0.05, 1.5))


def beam(states: int) -> Plant:
    """A cantilever of Hermite elements, with delayed velocity feedback at its tip."""
    elements = states // 4
    h = 1 / elements
    units = np.outer([1, h, 1, h], [1, h, 1, h])
    bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    inertia = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]

    def assemble(element: Array) -> Any:
        whole = np.zeros((2 * elements + 2, 2 * elements + 2))
        for first in range(0, 2 * elements, 2):
            whole[first : first + 4, first : first + 4] += element
        return sparse.csr_matrix(whole[2:, 2:])

    stiffness, mass = assemble(units * bending / h**3), assemble(units * inertia * h / 420)
    return Plant(
        _first_order(stiffness, 0.1 * mass + 1e-4 * stiffness),
        _entries(states, (states - 2, states - 2, -1.0)),
        (0.02, 0.5),
        (0.005, 0.1),
        sparse.block_diag([sparse.identity(2 * elements), mass]),
    )


def wave(states: int) -> Plant:
    """A damped string, with a delayed damper at its free end."""
    nodes = states // 2
    stiffness = -_second_difference(nodes, free_end=True) * nodes**2
    present = _first_order(stiffness, 0.2 * sparse.identity(nodes) + 1e-3 * stiffness)
    delayed = _entries(states, (states - 1, states - 1, -float(nodes)))
    return Plant(present, delayed, (0.02, 0.4), (0.1, 2.1))


def pattern(states: int) -> Plant:
    """Swift-Hohenberg on a square of 4 by 4 wavelengths, with delayed feedback everywhere."""
    grid = round(states**0.5)
    second = _second_difference(grid) * ((grid + 1) / (8 * np.pi)) ** 2
    identity = sparse.identity(grid * grid)
    helmholtz = identity + sparse.kronsum(second, second)
    return Plant(0.06 * identity - helmholtz @ helmholtz, -identity, (0.02, 0.2), (0.5, 2))


def reactor(cells: int = 300) -> Plant:
    """Concentration and temperature in a tubular reactor with a hot spot and a delayed recycle."""
    h = 1 / cells
    upwind = sparse.diags([1.0, -1.0], [-1, 0], shape=(cells, cells)) / h
    closed = _second_difference(cells, free_end=True) + _entries(cells, (0, 0, 1.0))
    rate = sparse.diags(0.5 + 3 * np.exp(-40 * (np.linspace(0, 1, cells) - 0.4) ** 2))
    cooling = 2.5 * sparse.identity(cells)
    present = sparse.bmat(
        [
            [upwind + closed / (8 * h * h) - rate, -0.6 * rate],
            [4 * rate, upwind + closed / (5 * h * h) + 2.4 * rate - cooling],
        ]
    )
    recycle = _entries(2 * cells, (0, cells - 1, 1 / h), (cells, 2 * cells - 1, 1 / h))
    return Plant(present, recycle, (0.1, 0.9), (0.2, 2))


def membrane(grid: int = 20) -> Plant:
    """An uneven drum, with two delayed dampers that are not where their sensors are."""
    nodes = grid * grid
    second = _second_difference(grid) * (grid + 1) ** 2
    stiffness = -sparse.kronsum(second, 1.3 * second)
    density = sparse.diags(1 + 0.5 * np.sin(np.arange(nodes)) ** 2)
    places = [nodes + round(share * nodes) + grid // 3 for share in (0.2, 0.3, 0.6, 0.75)]
    return Plant(
        _first_order(stiffness, 0.1 * density + 2e-4 * stiffness),
        _entries(2 * nodes, (places[0], places[1], -10.0), (places[2], places[3], -10.0)),
        (0.1, 2),
        (0.02, 0.3),
        sparse.block_diag([sparse.identity(nodes), density]),
    )


def neurons(count: int = 320) -> Plant:
    """A Hopfield network of unequal neurons, each with delayed synapses from its neighbours."""
    random = np.random.default_rng(1)
    rows = np.repeat(np.arange(count), 4)
    columns = (rows + np.tile([-2, -1, 1, 3], count)) % count
    synapses = sparse.coo_matrix((random.normal(size=len(rows)) / 2, (rows, columns)))
    return Plant(-sparse.diags(random.uniform(0.8, 1.6, count)), synapses, (0.4, 1.2), (0.2, 1))
