"""Builds and runs each example against the installed package."""

import math
import signal
import subprocess

import pytest
from conftest import ROOT, STUDIES, mpirun, succeed
from long_points import iterative, wait_until_busy
from scipy.special import lambertw

EXAMPLES = ROOT / "plugin" / "examples"
# The root of s = -k exp(-s) at k = 1/4, and its derivative in k.
ROOT_AT_A_QUARTER = lambertw(-0.25).real
SLOPE_AT_A_QUARTER = 4 * ROOT_AT_A_QUARTER / (1 + ROOT_AT_A_QUARTER)


def printed_values(text):
    pairs = (line.split() for line in text.splitlines())
    return {pair[0]: float(pair[1]) for pair in pairs if len(pair) == 2}


def library_of(prefix):
    return next(prefix.glob("lib*/**/librightmost.so.1"))


@pytest.fixture(scope="module")
def programs(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    flags = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror"]
    succeed("cmake", "-S", EXAMPLES / "cpp", "-B", folder, "-G", "Ninja", *flags)
    succeed("cmake", "--build", folder)
    return folder


def test_a_study_built_in_code(programs):
    assert succeed(programs / "map_in_code").count("verified") == 8


@pytest.mark.parametrize("optimizer", ["nlopt", "rol"])
def test_an_outside_optimizer_reaches_the_best_mean(programs, optimizer):
    output = succeed(programs / f"design_with_{optimizer}", STUDIES / "oscillator_design.yaml")
    assert printed_values(output)["objective"] < -0.763


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_host_with_its_own_mpi_and_tpetra(programs, ranks):
    values = printed_values(succeed(*mpirun(ranks), programs / "own_tpetra_matrices"))
    slowest = -((2 * 501 / math.pi * math.sin(math.pi / 1002)) ** 2)
    assert values["objective"] == pytest.approx(slowest, abs=1e-5)
    assert values["slope"] == pytest.approx(-math.exp(-slowest), abs=1e-5)


def test_the_installed_program_finds_its_multigrid_module(prefix):
    settings = ["model.grid=50", "c=1", "solver.linear.preconditioner=multigrid"]
    job = ["map", STUDIES / "convection_diffusion_1d.yaml", *(f"--set={s}" for s in settings)]
    assert succeed(prefix / "bin" / "rightmost", *job).endswith(",verified\n")


def test_a_c_host_loads_the_library_at_run_time(prefix, tmp_path):
    flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", f"-I{prefix}/include"]
    succeed("cc", *flags, EXAMPLES / "c" / "evaluate.c", "-o", tmp_path / "evaluate", "-ldl")
    values = printed_values(succeed(tmp_path / "evaluate", library_of(prefix)))
    assert values == pytest.approx({"objective": ROOT_AT_A_QUARTER, "slope": SLOPE_AT_A_QUARTER})


def test_the_library_exports_no_internals(prefix):
    symbols = succeed("nm", "--dynamic", "--defined-only", "--demangle", library_of(prefix))
    names = [line.split(maxsplit=2)[2] for line in symbols.splitlines()]
    assert [name for name in names if "rightmost" not in name.lower() or "detail" in name] == []


@pytest.fixture(scope="module")
def octave_command(prefix, tmp_path_factory):
    folder, libraries = tmp_path_factory.mktemp("mex"), library_of(prefix).parent
    source = prefix / "share" / "rightmost" / "octave" / "rightmost.c"
    flags = [f"-I{prefix}/include", f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lrightmost"]
    succeed("mkoctfile", "--mex", "-Wall", "-Werror", source, *flags, cwd=folder)
    return ["octave-cli", "--norc", "--path", folder]


@pytest.fixture
def octave(octave_command):
    return lambda script: succeed(*octave_command, script)


def test_the_octave_example(octave):
    values = printed_values(octave(EXAMPLES / "octave" / "design.m"))
    assert values["abscissa"] == pytest.approx(ROOT_AT_A_QUARTER)
    assert values["slope"] == pytest.approx(SLOPE_AT_A_QUARTER)
    assert values["k"] == pytest.approx(1 / math.e)


def test_the_octave_interface(octave):
    assert "done" in octave(ROOT / "tests" / "plugin" / "octave_checks.m")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_long_point_in_octave(octave_command, tmp_path, number):
    (tmp_path / "study.yaml").write_text(iterative())
    script = "disp('begun'); rightmost('map', rightmost('open', 'study.yaml')); disp('finished')"
    words = [*octave_command, "--eval", script]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as job:
        try:
            wait_until_busy(job.pid)
            job.send_signal(number)
            assert job.communicate(timeout=20)[0].split() == ["begun"]
        finally:
            job.kill()
