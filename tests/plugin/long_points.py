"""Studies of one point that takes far longer than a test waits, and ways to signal into it."""

import os
import time
from pathlib import Path

import scipy.io
import scipy.sparse


def iterative():
    """Krylov-Schur around GMRES with a weak preconditioner."""
    return """
parameters: {c: 5}
model: {kind: convection-diffusion, grid: 400, c1: c, c2: 5, d11: -1, d22: -1, d12: 0}
target: leftmost
solver:
  method: pointwise
  linear: {preconditioner: ilu, parameters: {"fact: iluk level-of-fill": 0}}
"""


def factorization(folder):
    """One call of KLU2, on the Laplacian of a cube."""
    line = scipy.sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (44, 44))
    scipy.io.mmwrite(
        folder / "cube.mtx", scipy.sparse.kronsum(scipy.sparse.kronsum(line, line), line)
    )
    return f"""
model: {{kind: matrix, terms: [{{matrix: "{folder}/cube.mtx"}}]}}
solver: {{method: pointwise, linear: {{preconditioner: klu2}}}}
"""


def fields_of(pid):
    """Those of /proc/PID/stat after the name."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def wait_until_busy(pid, seconds=3):
    """Processor time, since a crowded machine may take any time to start a program."""
    while int((fields := fields_of(pid))[11]) < seconds * os.sysconf("SC_CLK_TCK"):
        assert fields[0] != "Z", "the process has ended"
        time.sleep(0.02)


def children_of(pid, count):
    while True:
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        children = [int(word) for path in lists for word in path.read_text().split()]
        if len(children) == count:
            return sorted(children)
        assert fields_of(pid)[0] != "Z", "the process has ended"
        time.sleep(0.02)
