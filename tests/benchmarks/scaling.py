"""How time and memory grow with the points, the size of the model, threads and ranks."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median

from measure import print_header, print_row, run_map

FIVE_PARAMETERS = [
    "parameters={a: &c {from: 4, to: 6, points: 16}, b: *c,"
    " d: &d {from: -1.1, to: -0.9, points: 16},"
    " e: *d, f: {from: -0.02, to: 0.02, points: 16}}",
    "model.d22=e",
    "model.d12=f",
]
TURNS = 3
LARGE_GRID = ["a.points=10", "b=5", "d=-1"]


def _oscillator(side: int) -> list[str]:
    return [f"w.points={side}", "zeta.points=1000"]


def _row(case: str, study: str, settings: list[str], threads: int = 1) -> None:
    run = run_map(study, settings, threads=threads)
    print_row(case, run.summary["points"], run.seconds, round(run.megabytes))


def growth() -> None:
    print_header("Case", "Points", "Solve, s", "Peak MB")
    for side in (1000, 10_000):
        _row("oscillator", "oscillator", _oscillator(side))
    for side in (30, 300):
        _row("convection-diffusion, n = 1024", "convection_diffusion_3d", [f"a.points={side}"])
    for solver in ("klu2", "multigrid"):
        for grid in (100, 316):
            settings = [*LARGE_GRID, f"model.grid={grid}", f"solver.linear.preconditioner={solver}"]
            _row(f"{solver}, n = {grid * grid:,}", "convection_diffusion_3d", settings)


def limits() -> None:
    print_header("Case", "Points", "Solve, s", "Peak MB")
    _row("five parameters, n = 1024", "convection_diffusion_3d", FIVE_PARAMETERS, threads=2)
    settings = ["model.grid=400", "a.points=4", "b.points=4", "tau.points=2"]
    _row("delayed diffusion, n = 160,000", "delayed_diffusion", settings, threads=2)
    settings = [*LARGE_GRID, "model.grid=1000"]
    _row("convection-diffusion, n = 1,000,000", "convection_diffusion_3d", settings, threads=2)


def _gains(study: str, settings: list[str]) -> tuple[float, ...]:
    """The time on one core, and the gains of two separate runs, two threads and two ranks."""
    alone = run_map(study, settings).seconds
    # What the machine itself gains from its second core.
    with ThreadPoolExecutor(2) as pool:
        side_by_side = max(run.seconds for run in pool.map(run_map, [study] * 2, [settings] * 2))
    together = (run_map(study, settings, threads=2), run_map(study, settings, ranks=2))
    return alone, 2 * alone / side_by_side, *(alone / run.seconds for run in together)


def cores() -> None:
    gains = ["Two separate runs", "Two threads", "Two ranks"]
    print_header("Case", "One core, s", *gains)
    by_rows = [*LARGE_GRID, "model.grid=300", "solver.distribute_rows=true"]
    for case, study, settings in [
        ("oscillator, 2 million points", "oscillator", _oscillator(2000)),
        ("convection-diffusion, n = 10,000", "convection_diffusion_1d", []),
        ("convection-diffusion, 27,000 points", "convection_diffusion_3d", []),
        ("delayed diffusion, n = 16,129", "delayed_diffusion", []),
        (
            "convection-diffusion, n = 90,000, multigrid",
            "convection_diffusion_3d",
            [*by_rows, "solver.linear.preconditioner=multigrid"],
        ),
    ]:
        turns = [_gains(study, settings) for _ in range(TURNS)]
        print_row(case, *(median(column) for column in zip(*turns, strict=True)))
