"""The experiments of the paper, with its algorithm as written: every point is active."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from measure import Run, print_header, print_row, run_map

AS_WRITTEN = ["solver={method: pra, active_points: all, coarse_to_fine: false, verify: false}"]


def _first_example(tolerances: tuple[str, str]) -> Run:
    limits = ["solver.max_subspace=150", "solver.max_iterations=600", "solver.tolerance=1e-14"]
    etas = [f"solver.eta_x={tolerances[0]}", f"solver.eta_r={tolerances[1]}"]
    # What the authors' script runs. The text has d12 = 1 and 100 points.
    as_run = ["model.d12=101", "c.points=20"]
    return run_map("convection_diffusion_1d", [*AS_WRITTEN, *as_run, *limits, *etas], may_fail=True)


def tolerances() -> None:
    """Table 1, and the stagnation at a fixed eta_X. No times are taken, so runs go side by side."""
    published = {
        ("1e-3", "5e-4"): (7, 80, 692),
        ("1e-12", "5e-4"): (16, 79, 1430),
        ("1e-3", "5e-13"): (15, 80, 1273),
        ("1e-12", "5e-13"): (38, 81, 3434),
        ("adaptive", "5e-4"): ("", "", ""),
    }
    titles = ["Restarts", "Paper", "Dimension", "Paper", "Inner products", "Paper"]
    print_header("eta_X", "eta_R", "Iterations", *titles, "Residual at 400", "At the end")
    with ThreadPoolExecutor(2) as pool:
        for pair, run in zip(published, pool.map(_first_example, published), strict=True):
            history = run.summary["history"]
            print_row(
                *pair,
                len(history),
                run.summary["restarts"],
                published[pair][0],
                round(fmean(step["dimension"] for step in history)),
                published[pair][1],
                round(fmean(step["inner_products"] for step in history)),
                published[pair][2],
                *(f"{history[min(k, len(history)) - 1]['mean_residual']:.0e}" for k in (400, 600)),
            )


def _third_example(side: int, settings: list[str], *flags: str) -> Run:
    grid = [f"{name}.points={side}" for name in "abd"]
    limits = ["solver.max_subspace=100", "solver.tolerance=1e-8"]
    everything = [*AS_WRITTEN, *limits, *grid, *settings]
    return run_map("convection_diffusion_3d", everything, flags=flags, may_fail=True)


def refinement() -> None:
    """Each grid starts from the subspace of the one before."""
    print_header("Points", "Iterations", "Converged", "Solve, s")
    with tempfile.TemporaryDirectory() as folder:
        start: list[str] = []
        for side in (4, 10, 30):
            run = _third_example(side, [], *start, f"--save-subspace={folder}/{side}")
            print_row(f"{side}^3", run.summary["iterations"], run.summary["converged"], run.seconds)
            start = [f"--load-subspace={folder}/{side}"]


def trains() -> None:
    """One iteration from a half-converged subspace, compressed in both ways."""
    print_header("Points", "As matrices, ms", "As tensor trains, ms", "Whole run, s")
    with tempfile.TemporaryDirectory() as folder:
        _third_example(4, ["solver.tolerance=1e-4"], f"--save-subspace={folder}/start")
        for side in (10, 17, 30):
            runs = [
                _third_example(
                    side,
                    ["solver.max_iterations=1", f"solver.tensor_train={choice}"],
                    f"--load-subspace={folder}/start",
                )
                for choice in ("false", "true")
            ]
            times = (round(1e3 * run.summary["history"][0]["compression_seconds"]) for run in runs)
            print_row(f"{side}^3", *times, runs[0].seconds)
