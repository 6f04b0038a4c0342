"""Each method beside what users run today, on one thread and at the same tolerance."""

from collections.abc import Callable, Sequence

import peers
from measure import Run, print_header, print_row, run_map, study_path, time_peer

NONSMOOTH = (0.6179, -0.0072)
ROUNDS = 5
PAPER_NODES = 102
# Gives a peer's seconds a point, and its difference from the map as text.
Timing = Callable[[Run], tuple[float, str]]


def _sampled(peer: peers.Peer, stretches: int, length: int) -> Timing:
    def timing(run: Run) -> tuple[float, str]:
        seconds, difference = time_peer(peer, run, stretches, length)
        return seconds, f"{difference:.0e}"

    return timing


def _pointwise(study: str, few_points: Sequence[str]) -> Timing:
    def timing(_: Run) -> tuple[float, str]:
        plain = run_map(study, [*few_points, "solver.method=pointwise"])
        return plain.seconds / plain.summary["points"], ""

    return timing


def _compare(case: str, study: str, settings: Sequence[str], timings: dict[str, Timing]) -> None:
    """The map and its peers take turns, so that a slow spell of the machine falls on both."""
    rounds: dict[str, list[tuple[float, Run, float, str]]] = {name: [] for name in timings}
    for _ in range(ROUNDS):
        run = run_map(study, settings, keep_rows=True)
        for name, timing in timings.items():
            seconds, difference = timing(run)
            ratio = seconds * run.summary["points"] / run.seconds
            rounds[name].append((ratio, run, seconds, difference))
    for name, results in rounds.items():
        results.sort(key=lambda result: result[0])
        ratio, run, seconds, difference = results[ROUNDS // 2]
        spread = f"{results[0][0]:.1f} to {results[-1][0]:.1f}"
        ratios = (f"{ratio:.1f}", spread, f"{ratio * run.seconds / run.wall:.1f}")
        print_row(case, run.seconds, round(run.megabytes), name, seconds * 1e3, *ratios, difference)


def _one_parameter(point: peers.Point) -> dict[str, float]:
    return {"c1": point["c"], "c2": 1, "d11": 1.1, "d22": 1, "d12": 1}


def _three_parameters(point: peers.Point) -> dict[str, float]:
    return {"c1": point["a"], "c2": point["b"], "d11": point["d"], "d22": point["d"]}


def _oscillator() -> None:
    study = "oscillator_nonsmooth"
    arpack = _sampled(peers.arpack_on_generator(NONSMOOTH, 500), 5, 3)
    _compare("oscillator, size 1002", study, [], {"ARPACK": arpack})
    timings = {
        "LAPACK, M = 8": _sampled(peers.lapack_on_generator(NONSMOOTH, 8), 20, 150),
        "tdcpy": _sampled(peers.tdcpy_on_oscillator(NONSMOOTH), 10, 5),
    }
    _compare(
        "oscillator, `track`", study, ["w.points=300", "zeta.points=300", "solver={}"], timings
    )


def _rigs() -> None:
    for study in ("ten_state_rig_a", "ten_state_rig_b"):
        lapack = _sampled(peers.lapack_on_rig(study_path(study), 8), 10, 10)
        _compare(f"{study}, `track`", study, ["solver={}"], {"LAPACK, M = 8": lapack})
        timings = {
            name: _sampled(peers.arpack_on_rig(study_path(study), PAPER_NODES, dense), 5, 3)
            for name, dense in (("ARPACK, dense LU", True), ("ARPACK, SuperLU", False))
        }
        _compare(f"{study}, size 1030", study, [], timings)


def _convection() -> None:
    study = "convection_diffusion_1d"
    peer = peers.arpack_on_convection_diffusion(100, _one_parameter, 4, 1)
    timings = {"ARPACK": _sampled(peer, 5, 2), "`pointwise`": _pointwise(study, ["c.points=8"])}
    _compare("convection-diffusion, 1 parameter", study, [], timings)
    two_points = ["c={values: [1, 1.05]}"]
    _compare("convection-diffusion, 2 points", study, two_points, {"ARPACK": _sampled(peer, 1, 1)})

    study = "convection_diffusion_3d"
    peer = peers.arpack_on_convection_diffusion(32, _three_parameters, 4, -1)
    timings = {"ARPACK": _sampled(peer, 10, 15), "`pointwise`": _pointwise(study, ["a=5", "b=5"])}
    _compare("convection-diffusion, 3 parameters", study, [], timings)
    _compare("the same, not proven", study, ["solver.verify=false"], {"ARPACK": timings["ARPACK"]})


def _diffusion() -> None:
    study = "delayed_diffusion"
    timings = {
        "structured ARPACK": _sampled(peers.structured_arpack_on_delayed_diffusion(127), 2, 1),
        "SLEPc NEP": _sampled(peers.slepc_on_delayed_diffusion(127), 4, 3),
        "`pointwise`": _pointwise(study, ["a=1", "b.points=3", "tau=1.5"]),
    }
    _compare("delayed diffusion", study, [], timings)


def main() -> None:
    ratios = ["Ratio", "Range", "Whole process"]
    print_header("Case", "Solve, s", "Peak MB", "Peer", "Peer, ms a point", *ratios, "Difference")
    for cases in (_oscillator, _rigs, _convection, _diffusion):
        cases()
