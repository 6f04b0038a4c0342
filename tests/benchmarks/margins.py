"""Margins and whole boxes against the maps that they replace, on one thread.

RIGHTMOST_CASES may name a folder with ten_state_rig_a.yaml,
ten_state_rig_b.yaml and large/beam_delay.yaml, which then get rows too.
"""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measure import PROGRAM, print_header, print_row, study_path

REPEATS = 5
SCALAR = """
parameters: {tau: {from: 0, to: 10, points: 1000}}
model: {kind: characteristic, function: s + exp(-tau*s)}
"""


def _seconds(command: str, study: Path, flags: Sequence[str]) -> float:
    words = [str(PROGRAM), command, str(study), *flags, "--threads=1"]
    result = subprocess.run(words, capture_output=True, text=True, check=True)
    found = re.search(r" in (\S+) s", result.stderr)
    assert found is not None, result.stderr
    return float(found[1])


def _compare(case: str, study: Path, along: str | None, settings: Sequence[str] = ()) -> None:
    flags = [f"--set={setting}" for setting in settings]
    command, own = ("margin", [f"--along={along}"]) if along else ("certify", [])
    turns = [
        (_seconds(command, study, [*own, *flags]), _seconds("map", study, flags))
        for _ in range(REPEATS)
    ]
    proof, grid = sorted(turns, key=lambda turn: turn[1] / turn[0])[REPEATS // 2]
    print_row(case, f"`{command}`", 1000 * proof, 1000 * grid, grid / proof)


def _growth(study: Path, function: str, count: int) -> tuple[int, float]:
    """Cells and milliseconds with the first `count` of six parameters uncertain by a tenth."""
    names = [f"p{i}" for i in range(1, 7)]
    parameters = {name: {"uniform": [0.9, 1.1]} if i < count else 1 for i, name in enumerate(names)}
    model = {"kind": "characteristic", "function": function}
    study.write_text(json.dumps({"parameters": parameters, "model": model}))
    words = [str(PROGRAM), "certify", str(study), "--threads=1", "--quiet"]
    runs = [json.loads(subprocess.check_output(words)) for _ in range(3)]
    assert not runs[0]["warnings"], runs[0]
    return runs[0]["cells"], 1000 * min(run["seconds"] for run in runs)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        study = Path(name) / "study.yaml"
        study.write_text(SCALAR)
        print_header("Case, and the points of its map", "Command", "ms", "Map, ms", "Ratio")
        _compare("Delay margin of a scalar equation, 1000", study, "tau")
        lobes = ["tau.points=600", "width.points=300"]
        _compare("Turning lobes at 600 delays, 600 x 300", study_path("turning"), "width", lobes)
        _compare("Heat rig, 900", study_path("heat_mild"), None)
        if folder := os.environ.get("RIGHTMOST_CASES"):
            for rig in "ab":
                _compare(
                    f"Ten-state rig {rig}, 900", Path(folder) / f"ten_state_rig_{rig}.yaml", None
                )
            beam = Path(folder) / "large" / "beam_delay.yaml"
            _compare("Delay margins of a beam of 400 states at 5 gains, 25", beam, "tau")

        corner = "p5*s^2 + 0.3*p3*s + p1^2 + (0.3*p4*s - 0.2*p6)*exp(-p2*s)"
        # Squares that are multiplied out, so that no plain range is sharp.
        bowl = " + ".join(f"(p{i}^2 - 2.04*p{i} + 1.0404)" for i in range(1, 7))
        inside = f"s^2 + (0.1 + {bowl})*s + 1 + 0.05*exp(-s)"
        print_header("Parameters", "Worst in a corner, cells", "ms", "Worst inside, cells", "ms")
        for count in range(1, 7):
            print_row(count, *_growth(study, corner, count), *_growth(study, inside, count))
