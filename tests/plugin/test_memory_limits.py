import resource

import pytest
from conftest import PROGRAM, STUDIES, assert_same_map, run, succeed

ONE_POINT = ["--set=a=5", "--set=b=5", "--set=d=-1", "--set=model.grid=120"]
JOBS = {
    "threads": ["heat_mild.yaml", "--threads=4"],
    "klu2": ["convection_diffusion_3d.yaml", *ONE_POINT],
    "multigrid": [
        "convection_diffusion_3d.yaml",
        *ONE_POINT,
        "--set=solver.linear.preconditioner=multigrid",
    ],
}


def run_within(megabytes, *words):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    return run(PROGRAM, *words, preexec_fn=limit, timeout=120)


@pytest.fixture(scope="module")
def least():
    """The first limit under which the loader can start the program."""
    return next(m for m in range(32, 4096, 8) if run_within(m, "--version").returncode == 0)


@pytest.mark.parametrize("name", JOBS)
def test_under_any_limit_a_run_is_right_or_says_that_memory_ran_out(least, name):
    job = ["map", STUDIES / JOBS[name][0], *JOBS[name][1:]]
    refusals = 0
    for megabytes in range(least, least + 1024, 12):
        result = run_within(megabytes, *job)
        if result.returncode == 0:
            break
        # OpenBLAS 0.3.34 can be the first to notice, and then ends the program itself.
        said = "out of memory" in result.stderr or "Memory allocation still failed" in result.stderr
        assert result.returncode == 1 and said, megabytes
        refusals += 1
    assert refusals > 0
    reference = succeed(PROGRAM, *job)
    assert_same_map(result.stdout, reference, 1e-8)
    assert_same_map(run_within(least + 2048, *job).stdout, reference, 1e-8)
