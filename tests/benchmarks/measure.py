"""Runs rightmost and its peers, and times them."""

import csv
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peers import Peer

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("RIGHTMOST_BUILD", ROOT / "build")) / "bin" / "rightmost"


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    rows: list[dict[str, str]]
    # Of the whole process: start-up, reading and writing too.
    wall: float
    megabytes: float

    @property
    def seconds(self) -> float:
        return float(self.summary["seconds"])


def study_path(name: str) -> Path:
    return ROOT / "yaml" / "studies" / f"{name}.yaml"


def run_map(
    study: str | Path,
    settings: Sequence[str] = (),
    *,
    flags: Sequence[str] = (),
    threads: int = 1,
    ranks: int = 0,
    keep_rows: bool = False,
    may_fail: bool = False,
) -> Run:
    launcher = ["mpirun", "--allow-run-as-root", "-np", str(ranks)] if ranks else []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        output = folder / "map.csv" if keep_rows else Path("/dev/null")
        timer = ["/usr/bin/time", "--quiet", "-f", "%e %M", "-o", str(folder / "time")]
        path = study if isinstance(study, Path) else study_path(study)
        job = [str(PROGRAM), "map", str(path), *(f"--set={s}" for s in settings)]
        files = ["-o", str(output), "--summary", str(folder / "summary.json")]
        command = [*timer, *launcher, *job, *files, *flags, f"--threads={threads}", "--quiet"]
        # Python's copy lacks what PETSc's MPI has added to the environment, which breaks mpirun.
        result = subprocess.run(
            command, capture_output=True, text=True, check=False, env=os.environ
        )
        if result.returncode > (1 if may_fail else 0):
            raise RuntimeError(f"{' '.join(job)}: {result.stderr}")
        wall, kilobytes = (float(word) for word in (folder / "time").read_text().split())
        rows = list(csv.DictReader(output.read_text().splitlines()))
        return Run(json.loads((folder / "summary.json").read_text()), rows, wall, kilobytes / 1024)


def time_peer(peer: Peer, run: Run, stretches: int, length: int) -> tuple[float, float]:
    """The peer's seconds a point, and its largest relative difference from the map.

    It is timed on stretches of neighbouring points spread over the map. The first point of each is
    not timed, so that every timed one has a warm start.
    """
    seconds = difference = 0.0
    for stretch in range(stretches):
        first = (2 * stretch + 1) * (len(run.rows) - length - 1) // (2 * stretches)
        for step, row in enumerate(run.rows[first : first + length + 1]):
            point = {name: float(value) for name, value in row.items() if name != "status"}
            start = time.perf_counter()
            value = peer(point)
            seconds += time.perf_counter() - start if step > 0 else 0
            ours = complex(point["real"], point["imag"])
            difference = max(difference, abs(value - ours) / max(1, abs(ours)))
    return seconds / (stretches * length), difference


def print_row(*cells: object) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*("---" for _ in titles))
