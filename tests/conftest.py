import csv
import io
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("RIGHTMOST_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin" / "rightmost"
STUDIES = ROOT / "yaml" / "studies"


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
