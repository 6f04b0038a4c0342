"""What a user would run at each point without rightmost, set up as well as we know how.

Each peer is made once, then called for consecutive points, and gives the wanted eigenvalue. All
start from the last point's eigenvector where they can.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import problems
import scipy.linalg
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, eigs, splu
from scipy.special import lambertw

Point = Mapping[str, float]
Peer = Callable[[Point], complex]

# The default of rightmost.
TOLERANCE = 1e-9


def _rightmost(values: Any) -> complex:
    best = complex(values[np.argmax(np.real(values))])
    return complex(best.real, abs(best.imag))


class _WarmArpack:
    """Shift-invert ARPACK at the origin."""

    def __init__(self, wanted: int) -> None:
        self._wanted = wanted
        self._start: Any = None

    def __call__(self, size: int, solve: Callable[[Any], Any]) -> Any:
        inverse = LinearOperator((size, size), matvec=solve, dtype=float)
        values, vectors = eigs(inverse, k=self._wanted, v0=self._start, tol=TOLERANCE)
        self._start = vectors.real.sum(axis=1) + vectors.imag.sum(axis=1)
        return 1 / values


def _factor(matrix: sparse.spmatrix) -> Any:
    # For these symmetric patterns this ordering has about half the fill of the default.
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})


def arpack_on_generator(gains: tuple[float, float], degree: int) -> Peer:
    generator = np.asfortranarray(problems.history_rows(2, degree))
    arpack = _WarmArpack(4)

    def solve(point: Point) -> complex:
        problems.set_present(generator, *problems.oscillator(point["w"], point["zeta"], gains))
        factors = scipy.linalg.lu_factor(generator, check_finite=False)
        return _rightmost(
            arpack(len(generator), lambda b: scipy.linalg.lu_solve(factors, b, check_finite=False))
        )

    return solve


def lapack_on_generator(gains: tuple[float, float], degree: int) -> Peer:
    generator = np.asfortranarray(problems.history_rows(2, degree))
    problems.set_present(generator, *problems.oscillator(1, 0, gains))

    def solve(point: Point) -> complex:
        generator[1, 0] = -(point["w"] ** 2)
        generator[1, 1] = -2 * point["w"] * point["zeta"]
        real, imag, _, _, _ = scipy.linalg.lapack.dgeev(generator, compute_vl=0, compute_vr=0)
        best = real.argmax()
        return complex(real[best], abs(imag[best]))

    return solve


def lapack_on_rig(study: Path, degree: int) -> Peer:
    constant, per_w1, per_w2 = problems.rig_generators(study, degree)

    def solve(point: Point) -> complex:
        generator = constant + per_w1 / point["w1"] + per_w2 / point["w2"]
        real, imag, _, _, _ = scipy.linalg.lapack.dgeev(generator, compute_vl=0, compute_vr=0)
        return complex(real.max(), abs(imag[real.argmax()]))

    return solve


def arpack_on_rig(study: Path, degree: int, dense: bool) -> Peer:
    """With a dense LU, or with SuperLU, since nine tenths of this generator are zero."""
    parts = problems.rig_generators(study, degree)
    constant, per_w1, per_w2 = parts if dense else map(sparse.csc_matrix, parts)
    arpack = _WarmArpack(8)

    def solve(point: Point) -> complex:
        generator = constant + per_w1 / point["w1"] + per_w2 / point["w2"]
        if not dense:
            return _rightmost(arpack(generator.shape[0], _factor(generator).solve))
        factors = scipy.linalg.lu_factor(generator, overwrite_a=True, check_finite=False)
        return _rightmost(
            arpack(len(generator), lambda b: scipy.linalg.lu_solve(factors, b, check_finite=False))
        )

    return solve


def tdcpy_on_oscillator(gains: tuple[float, float]) -> Peer:
    import tdcpy

    def solve(point: Point) -> complex:
        matrices = np.stack(problems.oscillator(point["w"], point["zeta"], gains), axis=2)
        system = tdcpy.RDDE(A=matrices, hA=np.array([0.0, 1.0]))
        return _rightmost(tdcpy.roots(system, r=-1.5)[0])

    return solve


def arpack_on_convection_diffusion(
    grid: int, coefficients: Callable[[Point], dict[str, float]], wanted: int, side: int
) -> Peer:
    """`side` is 1 for the rightmost eigenvalue and -1 for the leftmost."""
    parts = problems.convection_diffusion(grid)
    arpack = _WarmArpack(wanted)

    def solve(point: Point) -> complex:
        matrix = sum(value * parts[name] for name, value in coefficients(point).items())
        best = _rightmost(side * arpack(grid * grid, _factor(matrix).solve))
        return complex(side * best.real, best.imag)

    return solve


def structured_arpack_on_delayed_diffusion(grid: int, degree: int = 12) -> Peer:
    """On the generator, whose inverse takes one sparse solve of the size of the system."""
    laplacian, reaction, feedback = problems.delayed_diffusion(grid)
    states = grid * grid
    arpack = _WarmArpack(4)

    def solve(point: Point) -> complex:
        integrate = np.linalg.inv(problems.chebyshev_derivative(degree, point["tau"])[1:, 1:])
        delayed = point["b"] * feedback
        factors = _factor(laplacian + point["a"] * reaction + delayed)

        def inverse(vector: Any) -> Any:
            blocks = vector.reshape(degree + 1, states)
            past = integrate @ blocks[1:]
            present = factors.solve(blocks[0] - delayed @ past[-1])
            return np.vstack([present, past + present]).ravel()

        return _rightmost(arpack((degree + 1) * states, inverse))

    return solve


def slepc_on_delayed_diffusion(grid: int) -> Peer:
    """SLEPc's nonlinear eigensolver, from the last point's eigenpair. It needs a complex PETSc."""
    from petsc4py import PETSc
    from slepc4py import SLEPc

    def to_petsc(matrix: sparse.spmatrix) -> Any:
        rows = matrix.tocsr()
        return PETSc.Mat().createAIJ(rows.shape, csr=(rows.indptr, rows.indices, rows.data + 0j))

    def function(kind: str, coefficients: list[float]) -> Any:
        made = SLEPc.FN().create()
        made.setType(kind)
        if kind == "exp":
            made.setScale(*coefficients)
        else:
            made.setRationalNumerator(coefficients)
        return made

    laplacian, reaction, feedback = problems.delayed_diffusion(grid)
    identity, delayed = to_petsc(sparse.identity(grid * grid)), to_petsc(feedback)
    vector = identity.createVecRight()
    vector.set(1)

    def solve(point: Point) -> complex:
        # Newton-type methods need a start on the right branch, which the one-mode model gives.
        present = laplacian + point["a"] * reaction
        mode = vector.getArray(readonly=True)
        if np.all(mode == 1):
            wave = np.sin(np.pi * np.arange(1, grid + 1) / (grid + 1))
            mode = np.outer(wave, wave).ravel()
        a, b = (
            np.vdot(mode, m @ mode).real / np.vdot(mode, mode).real for m in (present, feedback)
        )
        tau = point["tau"]
        guess = a + lambertw(point["b"] * b * tau * np.exp(-a * tau)) / tau
        vector.setArray(mode)

        nep = SLEPc.NEP().create()
        nep.setSplitOperator(
            [to_petsc(present), identity, delayed],
            [
                function("rational", [1]),
                function("rational", [-1, 0]),
                function("exp", [-tau, point["b"]]),
            ],
            PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN,
        )
        nep.setType("rii")
        nep.setRIILagPreconditioner(0)
        nep.getRIIKSP().setType("preonly")
        nep.getRIIKSP().getPC().setType("lu")
        nep.setTarget(guess)
        nep.setInitialSpace(vector)
        nep.setTolerances(TOLERANCE)
        nep.solve()
        return _rightmost([nep.getEigenpair(0, vector)])

    return solve
