"""Each method beside what users run today, on one thread and at the same tolerance."""

from collections.abc import Sequence

import peers
from measure import Run, best_of, print_header, print_row, run_map, time_peer

NONSMOOTH = (0.6179, -0.0072)


def _compare(case: str, run: Run, name: str, peer: peers.Peer, sample: tuple[int, int]) -> None:
    seconds, difference = time_peer(peer, run, *sample)
    _print_ratio(case, run, name, seconds, f"{difference:.0e}")


def _print_ratio(case: str, run: Run, name: str, seconds: float, difference: str) -> None:
    whole = seconds * run.summary["points"]
    ratios = (round(whole / run.seconds, 1), round(whole / run.wall, 1))
    print_row(
        case, run.seconds, round(run.megabytes), name, seconds * 1e3, *map(str, ratios), difference
    )


def _compare_pointwise(case: str, run: Run, study: str, settings: Sequence[str]) -> None:
    plain = run_map(study, [*settings, "solver.method=pointwise"])
    _print_ratio(case, run, "`pointwise`", plain.seconds / plain.summary["points"], "")


def _generator() -> None:
    run = best_of(3, "oscillator_nonsmooth", keep_rows=True)
    peer = peers.arpack_on_generator(NONSMOOTH, 500)
    _compare("oscillator, size 1002", run, "ARPACK, k = 4", peer, (5, 6))


def _track() -> None:
    settings = ["w.points=300", "zeta.points=300", "solver={}"]
    run = best_of(3, "oscillator_nonsmooth", settings, keep_rows=True)
    case = "oscillator, 300 x 300"
    _compare(case, run, "LAPACK, M = 8", peers.lapack_on_generator(NONSMOOTH, 8), (20, 250))
    _compare(case, run, "tdcpy", peers.tdcpy_on_oscillator(NONSMOOTH), (10, 10))


def _one_parameter(point: peers.Point) -> dict[str, float]:
    return {"c1": point["c"], "c2": 1, "d11": 1.1, "d22": 1, "d12": 1}


def _convection() -> None:
    def three(point: peers.Point) -> dict[str, float]:
        return {"c1": point["a"], "c2": point["b"], "d11": point["d"], "d22": point["d"]}

    for study, peer, sample, few in [
        (
            "1d",
            peers.arpack_on_convection_diffusion(100, _one_parameter, 4, 1),
            (5, 3),
            ["c.points=8"],
        ),
        ("3d", peers.arpack_on_convection_diffusion(32, three, 4, -1), (10, 15), ["a=5", "b=5"]),
    ]:
        case, name = f"convection-diffusion {study}", f"convection_diffusion_{study}"
        run = best_of(2, name, keep_rows=True)
        _compare(case, run, "ARPACK, k = 4", peer, sample)
        _compare_pointwise(case, run, name, few)


def _diffusion() -> None:
    run, case = run_map("delayed_diffusion", keep_rows=True), "delayed diffusion"
    _compare(
        case, run, "structured ARPACK", peers.structured_arpack_on_delayed_diffusion(127), (3, 2)
    )
    _compare(case, run, "SLEPc NEP (RII)", peers.slepc_on_delayed_diffusion(127), (4, 3))
    _compare_pointwise(case, run, "delayed_diffusion", ["a=1", "b.points=3", "tau=1.5"])


def _single_point() -> None:
    run = best_of(2, "convection_diffusion_1d", ["c={values: [1, 1.05]}"], keep_rows=True)

    peer = peers.arpack_on_convection_diffusion(100, _one_parameter, 4, 1)
    _compare("convection-diffusion, 2 points", run, "ARPACK, k = 4", peer, (1, 1))


def main() -> None:
    print_header(
        "Case",
        "Solve, s",
        "Peak MB",
        "Peer",
        "Peer, ms a point",
        "Ratio",
        "Whole process",
        "Difference",
    )
    for case in (_generator, _track, _convection, _diffusion, _single_point):
        case()
