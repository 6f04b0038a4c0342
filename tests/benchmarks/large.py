"""Large plants with no solver options, on one thread."""

import tempfile
import time
from functools import partial
from pathlib import Path

import plants
import scipy.linalg
from measure import Run, print_header, print_row, run_map, time_peer


def _run(plant: plants.Plant, points: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return run_map(plant.write(Path(folder), points), keep_rows=True, may_fail=True)


def _verified(run: Run) -> str:
    return f"{run.summary['verified']} of {run.summary['points']}"


def loops() -> None:
    print_header("Plant", "States", "Verified", "Solve, s", "Peer, ms", "Ratio", "Difference")
    for masses in (10, 20, 40):
        plant = plants.chain(masses)
        run = _run(plant, 20)
        seconds, difference = time_peer(partial(plant.collocated, degree=8, whole=True), run, 4, 2)
        ratio = round(seconds * run.summary["points"] / run.seconds)
        cells = (plant.states, _verified(run), run.seconds, seconds * 1e3, ratio)
        print_row("Chain", *cells, f"{difference:.0e}")

    plant = plants.beam(400)
    run = _run(plant, 100)
    matrix, times = plant.explicit("present"), []
    for _ in range(5):
        start = time.perf_counter()
        scipy.linalg.lapack.dgeev(matrix, compute_vl=0, compute_vr=0)
        times.append(time.perf_counter() - start)
    ratio = round(min(times) * run.summary["points"] / run.seconds)
    print_row("Beam", plant.states, _verified(run), run.seconds, min(times) * 1e3, ratio, "")


def kinds() -> None:
    print_header("Plant", "States", "Method", "Verified", "Solve, s", "Ratio", "Difference")
    for make, degree in ((plants.reactor, 40), (plants.membrane, 40), (plants.neurons, 6)):
        plant = make()
        run = _run(plant, 5)
        peer = partial(plant.collocated, degree=degree, whole=False)
        seconds, difference = time_peer(peer, run, 2, 1)
        ratio = seconds * run.summary["points"] / run.seconds
        cells = (plant.states, run.summary["method"], _verified(run), run.seconds, ratio)
        print_row(make.__name__.title(), *cells, f"{difference:.0e}")


def sizes() -> None:
    print_header("Plant", "States", "Method", "Verified", "Stable or unstable", "s", "Peak MB")
    for make in (plants.beam, plants.wave, plants.pattern):
        for states in (400, 4000):
            plant = make(states)
            run = _run(plant, 5)
            decided = run.summary["stable"] + run.summary["unstable"]
            cells = (plant.states, run.summary["method"], _verified(run), decided, run.wall)
            print_row(make.__name__.title(), *cells, round(run.megabytes))


def factorizations() -> None:
    """A complex shift behind Belos: in complex arithmetic, and by KLU2 at twice the size."""
    print_header("States", "Complex multifrontal LU, s", "KLU2, s", "Peak MB", "Peak MB with KLU2")
    for grid in (100, 300):
        settings = [f"model.grid={grid}", "c={from: 0.9, to: 1.1, points: 4}"]
        solver = "solver={method: shift-invert-pra, verify: false, shift: -12+3i}"
        ours, klu = (
            run_map(
                "convection_diffusion_1d",
                [*settings, solver, f"solver.linear.preconditioner={name}"],
            )
            for name in ("auto", "klu2")
        )
        print_row(
            grid * grid, ours.seconds, klu.seconds, *(round(r.megabytes) for r in (ours, klu))
        )
