"""The experiments of the paper, with its algorithm as written: every point is active."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from measure import Run, print_header, print_row, run_map

AS_WRITTEN = ["solver={method: pra, active_points: all, coarse_to_fine: false, verify: false}"]


def _first_example(tolerances: tuple[str, str]) -> Run:
    limits = ["solver.max_subspace=150", "solver.max_iterations=600", "solver.tolerance=1e-14"]
    etas = [f"solver.eta_x={tolerances[0]}", f"solver.eta_r={tolerances[1]}"]
    return run_map("convection_diffusion_1d", [*AS_WRITTEN, *limits, *etas], may_fail=True)


def tolerances() -> None:
    """Table 1, and the stagnation at a fixed eta_X. No times are taken, so runs go side by side."""
    published = {
        ("1e-3", "5e-4"): (7, 692),
        ("1e-12", "5e-4"): (16, 1430),
        ("1e-3", "5e-13"): (15, 1273),
        ("1e-12", "5e-13"): (38, 3434),
        ("adaptive", "5e-4"): ("", ""),
    }
    titles = ["Restarts", "Paper", "Mean dimension", "Inner products", "Paper"]
    print_header("eta_X", "eta_R", *titles, "Residual at 400", "at 600")
    with ThreadPoolExecutor(2) as pool:
        for pair, run in zip(published, pool.map(_first_example, published), strict=True):
            history = run.summary["history"]
            print_row(
                *pair,
                run.summary["restarts"],
                published[pair][0],
                round(fmean(step["dimension"] for step in history)),
                round(fmean(step["inner_products"] for step in history)),
                published[pair][1],
                *(f"{history[min(k, len(history)) - 1]['mean_residual']:.0e}" for k in (400, 600)),
            )


def refinement() -> None:
    """From 10^3 to 30^3 points, and where tensor trains compress faster than matrices."""
    settings = [*AS_WRITTEN, "solver.max_subspace=100", "solver.tolerance=1e-8"]
    print_header(
        "Points", "Tensor trains", "Iterations", "Compression, ms an iteration", "Solve, s"
    )

    def row(side: int, trains: str, *flags: str) -> None:
        grid = [f"{name}.points={side}" for name in "abd"]
        choice = f"solver.tensor_train={trains}"
        run = run_map("convection_diffusion_3d", [*settings, *grid, choice], flags=flags)
        steps = [step["compression_seconds"] for step in run.summary["history"]]
        print_row(f"{side}^3", trains, len(steps), round(1e3 * fmean(steps or [0])), run.seconds)

    with tempfile.TemporaryDirectory() as folder:
        row(4, "false", f"--save-subspace={folder}/4")
        row(10, "true", f"--load-subspace={folder}/4")
        row(10, "false", f"--load-subspace={folder}/4", f"--save-subspace={folder}/10")
        for trains in ("true", "false"):
            row(30, trains, f"--load-subspace={folder}/10")
