import csv
import importlib
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("RIGHTMOST_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin" / "rightmost"
STUDIES = ROOT / "yaml" / "studies"
PIP = [sys.executable, "-m", "pip"]


def cached(name):
    """A setting of the build, or an empty string."""
    lines = (BUILD / "CMakeCache.txt").read_text().splitlines()
    return next((line.partition("=")[2] for line in lines if line.startswith(name + ":")), "")


def run(*words, **options):
    options.setdefault("timeout", 900)
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)


def succeed(*words, **options):
    result = run(*words, **options)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def assert_same_map(text, reference, tolerance):
    rows, wanted = rows_of(text), rows_of(reference)
    assert len(rows) == len(wanted) > 0
    for row, want in zip(rows, wanted, strict=True):
        assert row["status"] == want["status"] != "failed"
        value, expected = (complex(float(r["real"]), float(r["imag"])) for r in (row, want))
        assert abs(value - expected) <= tolerance * max(1, abs(expected))


def mpirun(ranks):
    """The start of a command line that works as root and on few cores."""
    flags = ["--allow-run-as-root", "--oversubscribe", "--mca", "mpi_yield_when_idle", "1"]
    return ["mpirun", *flags, "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "-np", ranks]


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """Where the package is installed."""
    folder = tmp_path_factory.mktemp("prefix")
    succeed("cmake", "--install", BUILD, "--prefix", folder)
    return folder


@pytest.fixture(scope="session")
def pip_build(tmp_path_factory):
    """Runs pip on a git URL of the working tree, committed or not."""
    clone = tmp_path_factory.mktemp("repository")
    git = ["git", "--git-dir", clone / ".git", "--work-tree", ROOT]
    succeed("git", "init", clone)
    succeed(*git, "add", "--all", cwd=ROOT)
    succeed(*git, "-c", "user.name=test", "-c", "user.email=", "commit", "--message", "Snapshot")

    # With the compiler, flags and depth of the main build, ccache has most objects already.
    names = ("RIGHTMOST_WERROR", "Trilinos_DIR", "CMAKE_PREFIX_PATH")
    defined = [f"cmake.define.{name}={cached(name)}" for name in names if cached(name)]
    settings = ["build-dir=build", *defined]
    flags = ["--no-build-isolation", "--no-deps", *(f"--config-settings={s}" for s in settings)]
    environment = {**os.environ, "CXX": cached("CMAKE_CXX_COMPILER")}
    source = [*flags, "git+" + clone.as_uri()]
    return lambda *words: succeed(*PIP, *words, *source, env=environment, timeout=3000)


@pytest.fixture(scope="session")
def site(pip_build, tmp_path_factory):
    """Where the Python package is installed."""
    folder = tmp_path_factory.mktemp("site")
    pip_build("install", "--target", folder)
    return folder


@pytest.fixture(scope="session")
def rightmost(site):
    sys.path.insert(0, str(site))
    return importlib.import_module("rightmost")
