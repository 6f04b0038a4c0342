"""Tests the package as `pip install` makes it."""

import _thread
import copy
import os
import signal
import sys
import threading

import control
import numpy as np
import pytest
import scipy.sparse
from conftest import PROGRAM, ROOT, STUDIES, rows_of, succeed
from scipy.special import lambertw


def scalar_study(rightmost, **parameters):
    terms = [{"matrix": [["a"]]}, {"matrix": np.ones((1, 1)), "coefficient": "b", "delay": 1}]
    return rightmost.Study(parameters=parameters, model={"kind": "delay", "terms": terms})


def test_a_map_is_shaped_like_its_grid(rightmost):
    a, b = {"values": np.linspace(-2, 0.5, 3)}, {"from": -3, "to": 2, "points": 4}
    found = rightmost.map(scalar_study(rightmost, a=a, b=b))
    a, b = found.parameters["a"], found.parameters["b"]
    assert a.shape == found.status.shape == (3, 4)
    np.testing.assert_allclose(found.real + 1j * found.imag, a + lambertw(b * np.exp(-a)))
    assert (found.status == "verified").all() and found.summary["points"] == 12


def test_a_map_has_bounds_and_verdicts(rightmost):
    found = rightmost.map(scalar_study(rightmost, a={"values": [-1, 0]}, b={"values": [0, 0.5]}))
    a, b = found.parameters["a"], found.parameters["b"]
    truth = a + lambertw(b * np.exp(-a)).real
    assert (found.lower <= truth).all() and (truth <= found.upper).all()
    np.testing.assert_allclose(found.lower, found.upper, atol=1e-8)
    assert found.verdict.tolist() == [["stable", "stable"], ["marginal", "unstable"]]
    assert found.worst_case == rightmost.WorstCase(found.lower[1, 1], found.upper[1, 1], "unstable")


def test_check_gives_the_plan_and_without_a_proof_nothing_is_stable(rightmost):
    study = scalar_study(rightmost, a=-1, b={"values": [0.1, 0.2]})
    described = rightmost.check(study)
    assert (described.points, described.varying, described.method) == (2, ["b"], "track")
    assert described.plan[0].startswith("proof: counts")
    study.set("solver", {"method": "pointwise", "verify": False})
    assert rightmost.check(study).plan[0] == "proof: none"
    found = rightmost.map(study)
    assert (found.real < 0).all() and (found.verdict == "undecided").all()
    assert found.worst_case == rightmost.WorstCase(-np.inf, np.inf, "undecided")


def test_a_known_root_is_excluded(rightmost):
    model = {"kind": "delay", "terms": [{"matrix": np.array([[-1, 1], [1, -1]]), "delay": 0.1}]}
    assert rightmost.map(rightmost.Study(model=model)).verdict == "marginal"
    found = rightmost.map(rightmost.Study(model=model, exclude=[0]))
    assert found.verdict == "stable" and found.real == pytest.approx(10 * lambertw(-0.2).real)


@pytest.mark.parametrize("flags", [[], ["--bounds"]])
def test_the_csv_is_that_of_the_command_line(rightmost, tmp_path, flags):
    def values_of(text):
        return [
            [(name, cell if name == "status" else float(cell)) for name, cell in row.items()]
            for row in rows_of(text)
        ]

    study = STUDIES / "oscillator.yaml"
    rightmost.map(study).write_csv(tmp_path / "map.csv", bounds=bool(flags))
    written = (tmp_path / "map.csv").read_text()
    assert values_of(written) == values_of(succeed(PROGRAM, "map", study, *flags))


def test_sparse_matrices_and_multigrid(rightmost):
    size = 2500
    laplacian = scipy.sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (size, size)) * 1e5
    terms = [{"matrix": laplacian}, {"matrix": -scipy.sparse.identity(size), "delay": 1}]
    solver = {"linear": {"preconditioner": "multigrid"}}
    found = rightmost.map(rightmost.Study(model={"kind": "delay", "terms": terms}, solver=solver))
    slowest = -4e5 * np.sin(np.pi / (2 * size + 2)) ** 2
    assert found.real == pytest.approx(slowest + lambertw(-np.exp(-slowest)).real, abs=1e-8)


def test_the_evaluator_gives_values_gradients_roots_and_vectors(rightmost):
    evaluator = rightmost.Evaluator(
        scalar_study(rightmost, a=0, b={"start": -1, "bounds": [-2, 0]})
    )
    assert (evaluator.names, evaluator.bounds) == (("b",), [(-2, 0)])
    root = lambertw(-1.5)
    value, gradient = evaluator(np.array([-1.5]))
    assert [value, *gradient] == pytest.approx([root.real, (root / (-1.5 * (1 + root))).real])
    assert evaluator.roots({"b": -1.5}, right_of=-1).values == pytest.approx([root])
    assert abs(evaluator.eigenvectors()[0]) == pytest.approx([1])
    best = evaluator.optimize()
    assert best.design["b"] == pytest.approx(-1 / np.e) and best.map.worst_case.verdict == "stable"


@pytest.mark.parametrize("convert", [control.tf, control.ss])
def test_a_plant_of_python_control_is_accepted(rightmost, convert):
    plant = convert(control.tf([1, 2], [1, 1, 3]))
    model = {"kind": "closed-loop", "plant": plant, "controller": {"D": np.array([[-4.0]])}}
    found = rightmost.roots(rightmost.Study(model=model), right_of=-100)
    assert found.values == pytest.approx([max(control.feedback(plant, 4).poles(), key=np.imag)])


def test_bad_input_is_a_value_error_with_its_place(rightmost):
    study = scalar_study(rightmost, a=0, b={"start": 1})
    with pytest.raises(rightmost.InputError, match="unknown key 'node'"):
        rightmost.map(copy.copy(study).set("solver.node", 3))
    with pytest.raises(ValueError, match=r"model\.mass.*not finite"):
        study.set("model.mass", np.array([[np.nan]]))
    with pytest.raises(ValueError, match="'c' is not among"):
        rightmost.Evaluator(study).evaluate({"c": 1})
    with pytest.raises(ValueError, match="discrete time"):
        rightmost.Study(model={"plant": control.tf([1], [1, 1], dt=0.1)})


@pytest.fixture
def ctrl_c():
    """A background job inherits a SIGINT that is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_solver(rightmost, ctrl_c):
    study = rightmost.Study.from_file(STUDIES / "turning.yaml").set("tau.points", 100_000)
    shares = []
    interrupter = threading.Timer(0.05, _thread.interrupt_main)

    def progress(done):
        if not shares:
            interrupter.start()
        shares.append(done)

    with pytest.raises(KeyboardInterrupt):
        rightmost.map(study, progress=progress)
    assert max(shares) < 0.9
    with pytest.raises(rightmost.Cancelled):
        rightmost.map(study, progress=lambda done: False)


def test_the_scipy_example(site):
    example = ROOT / "plugin" / "examples" / "python" / "design_with_scipy.py"
    output = succeed(sys.executable, example, env={**os.environ, "PYTHONPATH": str(site)})
    assert float(dict(line.split() for line in output.splitlines())["objective"]) < -0.763
