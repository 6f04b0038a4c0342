"""Margins and boxes through the command line and Python."""

import json
import math
import signal
import subprocess

import numpy as np
import pytest
from conftest import PROGRAM, STUDIES, mpirun, rows_of, run, succeed
from long_points import wait_until_busy

SCALAR = """
parameters: {k: {values: [1, 2]}, tau: {from: 0, to: 3, points: 2}}
model: {kind: characteristic, function: s + k*exp(-tau*s)}
"""


@pytest.fixture
def scalar(tmp_path):
    (tmp_path / "scalar.yaml").write_text(SCALAR)
    return tmp_path / "scalar.yaml"


def test_margin_writes_a_row_for_each_stretch(scalar):
    text = succeed(PROGRAM, "margin", scalar, "--along", "tau")
    assert text.startswith("k,from,to,from_imag,to_imag,status\n1,0,")
    for row, k in zip(rows_of(text), (1, 2), strict=True):
        assert (float(row["to"]), float(row["to_imag"])) == pytest.approx((math.pi / 2 / k, k))
        assert (row["from_imag"], row["status"]) == ("", "verified")
    assert run(PROGRAM, "margin", scalar, "--along", "k").returncode == 2
    assert run(PROGRAM, "margin", scalar, "--along", "tau", "--set", "k=0").returncode == 1


def test_only_an_undecided_box_is_exit_1(scalar):
    for end, verdict, status in ((0.5, "stable", 0), (1, "unstable", 0), ("pi/4", "undecided", 1)):
        result = run(PROGRAM, "certify", scalar, "--set", f"tau.to={end}")
        found = json.loads(result.stdout)
        assert (found["verdict"], result.returncode) == (verdict, status)
        assert 0 < found["upper"] - found["lower"] <= found["gap"]
    assert found["worst"] == pytest.approx({"k": 2, "tau": math.pi / 4})


def test_any_number_of_ranks_gives_the_same_proofs():
    turning = STUDIES / "turning.yaml"
    margin, certify = [PROGRAM, "margin", turning, "--along=width"], [PROGRAM, "certify", turning]
    rows, box = succeed(*margin), json.loads(succeed(*certify)) | {"seconds": 0}
    for ranks in (2, 3):
        assert succeed(*mpirun(ranks), *margin, timeout=120) == rows
        assert json.loads(succeed(*mpirun(ranks), *certify, timeout=120)) | {"seconds": 0} == box


def test_a_signal_leaves_true_bounds(tmp_path):
    # The abscissa is -1 everywhere, and no enclosure can see that.
    names = "abcdef"
    ranges = ", ".join(f"{name}: {{uniform: [0, 3]}}" for name in names)
    rate = " + ".join(f"sin({name})^2 + cos({name})^2" for name in names)
    model = f"{{kind: characteristic, function: s - 5 + {rate}}}"
    (tmp_path / "flat.yaml").write_text(f"parameters: {{{ranges}}}\nmodel: {model}")
    words = [PROGRAM, "certify", tmp_path / "flat.yaml", "--budget=100000000000"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as job:
        try:
            wait_until_busy(job.pid)
            job.send_signal(signal.SIGINT)
            found = json.loads(job.communicate(timeout=20)[0])
        finally:
            job.kill()
    assert job.returncode == 130 and "cancelled" in found["warnings"][0]
    assert -1 - 1e-9 < found["lower"] <= -1 <= (found["upper"] or math.inf)


def test_python_has_margins_boxes_and_strips(rightmost, scalar):
    found = rightmost.margin(scalar, along="tau")
    np.testing.assert_allclose(found.to, math.pi / 2 / found.parameters["k"])
    assert list(found.to_pandas()) == ["k", "from", "to", "from_imag", "to_imag", "status"]
    assert list(found.status) == ["verified"] * 2 and np.isnan(found.from_imag).all()
    assert rightmost.certify(scalar, gap=1e-6).verdict == "unstable"

    study = rightmost.Study.from_file(scalar)
    study.set("k", {"start": 1.0})
    study.set("tau", {"uniform": [0.5, 1]})
    study.set("objective", {"kind": "worst", "over": "box"})
    evaluator = rightmost.Evaluator(study)
    assert evaluator.margin([2], along="tau").to == pytest.approx([math.pi / 4])
    box = evaluator.certify([math.pi / 2], below=0.1)
    assert (box.verdict, box.worst) == ("stable", {"tau": 1})
    assert box.lower <= 0 <= box.upper
    assert evaluator.optimize().certificate.verdict == "stable"

    chain = rightmost.Study(model={"kind": "characteristic", "function": "(s + 3)*(2 - exp(-s))"})
    heights = np.sort(rightmost.roots(chain, right_of=-1, below_imag=13).values.imag)
    np.testing.assert_allclose(heights, [0, 2 * math.pi, 4 * math.pi], atol=1e-10)
