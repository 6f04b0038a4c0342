import json

import pytest
from conftest import PROGRAM, STUDIES, assert_same_map, mpirun, rows_of, run, succeed

BY_ROWS = ["solver.distribute_rows=true"]
CONVECTION = ["model.grid=21", "a.points=4", "b.points=3", "d=-1", "solver.spot_checks=2"]
DIFFUSION = ["model.grid=21", "a.points=2", "b.points=3", "tau=1.5", "solver.spot_checks=2"]
TINY_MATRIX = "model={kind: matrix, terms: [{matrix: [[-a, 1], [b, d]]}]}"

JOBS = {
    "points": ("turning", []),
    "more ranks than points": ("turning", ["tau={values: [3, 4]}", "width=0.1"]),
    "more ranks than states": ("oscillator_nonsmooth", [*BY_ROWS, "solver.nodes=20"]),
    "more ranks than rows": (
        "convection_diffusion_3d",
        [*BY_ROWS, TINY_MATRIX, "a=1", "b=2", "solver.method=shift-invert-pra"],
    ),
    "replicated space": ("convection_diffusion_3d", CONVECTION),
    "rows": ("convection_diffusion_3d", [*CONVECTION, *BY_ROWS]),
    "schwarz": (
        "convection_diffusion_3d",
        [*CONVECTION, *BY_ROWS, "solver.linear.preconditioner=ilu"],
    ),
    "multigrid": (
        "delayed_diffusion",
        [
            *DIFFUSION,
            *BY_ROWS,
            "solver.linear={preconditioner: multigrid, parameters: {'coarse: max size': 50}}",
        ],
    ),
    "pointwise": ("convection_diffusion_3d", [*CONVECTION, "b=4", "solver.method=pointwise"]),
}


@pytest.mark.parametrize("name", JOBS)
def test_any_number_of_ranks_gives_the_same_map(name):
    study, settings = JOBS[name]
    job = [PROGRAM, "map", STUDIES / f"{study}.yaml", *(f"--set={each}" for each in settings)]
    alone = succeed(*job)
    for ranks in (1, 2, 3):
        assert_same_map(succeed(*mpirun(ranks), *job, timeout=120), alone, 1e-8)


def test_optimize_works_on_a_communicator():
    job = [PROGRAM, "optimize", STUDIES / "oscillator_design.yaml", "--set", "samples=64"]
    alone, together = json.loads(succeed(*job)), json.loads(succeed(*mpirun(3), *job))
    assert together["design"] == alone["design"]


def test_a_subspace_moves_between_numbers_of_ranks(tmp_path):
    settings = (f"--set={each}" for each in [*CONVECTION, *BY_ROWS])
    job = [PROGRAM, "map", STUDIES / "convection_diffusion_3d.yaml", *settings]
    first = succeed(*mpirun(3), *job, "--save-subspace", tmp_path / "space")
    second = succeed(*job, "--load-subspace", tmp_path / "space", "--summary", tmp_path / "s")
    assert_same_map(second, first, 1e-8)
    assert json.loads((tmp_path / "s").read_text())["iterations"] <= 2


def test_an_error_on_one_rank_ends_all_with_one_message():
    good = [PROGRAM, "map", STUDIES / "oscillator.yaml"]
    result = run(*mpirun(2), *good, ":", "-np", 1, *good, "--set", "K1=oops", timeout=120)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.count("unknown name 'oops'") == 1


def test_multigrid_needs_no_more_iterations_across_ranks(tmp_path):
    solver = "solver={distribute_rows: true, verify: false, linear: {preconditioner: multigrid}}"
    settings = ["model.grid=100", "a.points=4", "b=5", "d=-1", solver]
    job = [PROGRAM, "map", STUDIES / "convection_diffusion_3d.yaml", "--summary", "-"]
    job += ["-o", tmp_path / "map.csv", *(f"--set={setting}" for setting in settings)]
    alone, shared = (json.loads(succeed(*mpirun(ranks), *job)) for ranks in (1, 2))
    assert shared["linear_iterations"] < 1.3 * alone["linear_iterations"]


def test_a_branch_that_one_rank_finds_reaches_all(tmp_path):
    # Real modes at -1, -4, -9, ..., and one at 2 p - 2.05 + 3000 i.
    entries = [f"{k} {k} {-k * k}" for k in range(1, 401)] + ["401 402 3000", "402 401 -3000"]
    # A term of low rank would put the mode into the space from the start.
    varying = [f"{k} {k} 1" for k in range(391, 403)]
    for name, lines in [("fixed", entries), ("mode", varying)]:
        header = ["%%MatrixMarket matrix coordinate real general", f"402 402 {len(lines)}"]
        (tmp_path / f"{name}.mtx").write_text("\n".join(header + lines))
    (tmp_path / "study.yaml").write_text(
        "parameters: {p: {from: 0, to: 1, points: 5}}\n"
        "model:\n  kind: matrix\n  terms:\n"
        "    - {matrix: fixed.mtx}\n    - {matrix: mode.mtx, coefficient: 2*p - 2.05}\n"
        "solver: {method: shift-invert-pra, spot_checks: 12}\n"
    )
    job = [PROGRAM, "map", tmp_path / "study.yaml", "--summary", tmp_path / "summary"]
    work = []
    for ranks in (1, 3):
        rows = rows_of(succeed(*mpirun(ranks), *job, timeout=120))
        assert [float(row["real"]) for row in rows] == pytest.approx([-1, -1, -1, -0.55, -0.05])
        summary = json.loads((tmp_path / "summary").read_text())
        assert summary["disagreements"] > 0
        work.append((summary["spot_checks"], summary["factorizations"]))
    assert work[0] == work[1]
