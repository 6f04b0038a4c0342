"""The objects of other packages, on their way into a study and out of a result."""

import io
import os
import sys

import control
import matplotlib.image
import matplotlib.pyplot
import numpy as np
import pandas
import pytest
import scipy.sparse
import sympy
from conftest import PROGRAM, STUDIES, succeed
from scipy.special import lambertw

GAINS = np.array([0.2, 1.1, 2.0])
t, s, r, k = sympy.symbols("t s r k")
x, u = sympy.Function("x"), sympy.Function("u")


def roots_over_gains(rightmost, **model):
    found = rightmost.map(rightmost.Study(parameters={k: GAINS}, model=model))
    assert (found.status == "verified").all()
    return found.real + 1j * found.imag


def test_arrays_are_sweeps(rightmost):
    model = {"kind": "characteristic", "function": "s - a + k*exp(-s)"}
    study = rightmost.Study(parameters={"a": range(2), "k": np.float64(1)}, model=model)
    found = rightmost.map(study.set("k", pandas.Series(GAINS)))
    a = np.arange(2)[:, None]
    np.testing.assert_allclose(found.real, a + lambertw(-GAINS * np.exp(-a)).real, atol=1e-7)
    with pytest.raises(rightmost.InputError, match="k: a sweep has one dimension"):
        study.set("k", np.ones((2, 2)))


@pytest.mark.parametrize("plant_as", [control.tf, control.ss])
@pytest.mark.parametrize("controller_as", [control.tf, control.ss])
@pytest.mark.parametrize("kind", ["feedback", "closed-loop"])
def test_both_sides_may_be_systems(rightmost, kind, plant_as, controller_as):
    plant, controller = control.tf([1, 2], [1, 1, 3]), control.tf([2, 1], [1, 0])
    signed = controller if kind == "feedback" else -controller
    study = rightmost.Study(model={"kind": kind, "plant": plant_as(plant)})
    found = rightmost.roots(study.set("model.controller", controller_as(signed)), right_of=-100)
    poles = control.feedback(plant * controller).poles()
    assert found.values == pytest.approx(sorted(poles[poles.imag >= 0], key=lambda p: -p.real))


def test_a_system_gets_its_dead_time_and_keeps_its_hidden_modes(rightmost):
    loop = {"kind": "feedback", "controller": "k", "delay": 1}
    found = roots_over_gains(rightmost, **loop, plant=control.tf([1], [1, 0]))
    np.testing.assert_allclose(found, lambertw(-GAINS))
    hidden = control.ss(np.diag([0.0, 3.0]), [[1], [0]], [[1, 1]], 0)
    np.testing.assert_allclose(roots_over_gains(rightmost, **loop, plant=hidden), 3)


def test_several_loops_and_sparse_controllers(rightmost):
    plant = control.tf([[[1], [0]], [[1], [1]]], [[[1, 0], [1]], [[1, 5], [1, 7]]])
    static = control.ss([], [], [], np.eye(2))
    for controller in (static, np.eye(2), scipy.sparse.eye(2)):
        found = roots_over_gains(rightmost, kind="feedback", plant=plant, controller=controller)
        np.testing.assert_allclose(found, -1)
    plant = {"A": scipy.sparse.csr_array((2, 2)), "B": scipy.sparse.eye(2)}
    controller = {"D": [{"matrix": -scipy.sparse.eye(2), "coefficient": k, "delay": 1}]}
    found = roots_over_gains(rightmost, kind="closed-loop", plant=plant, controller=controller)
    np.testing.assert_allclose(found, lambertw(-GAINS))


@pytest.mark.parametrize(
    "model",
    [
        {"kind": "equations", "equations": [sympy.Eq(x(t).diff(t), -k * x(t - 1))]},
        {
            "kind": "equations",
            "equations": (x(t).diff(t) + k * x(t - 1)).diff(t)
            + 9 * x(t).diff(t)
            + 9 * k * x(t - 1),
        },
        {
            "kind": "equations",
            "equations": [sympy.Derivative(x(t), t) + k * sympy.Max(sympy.log(x(t - 1)), -5)],
            "equilibrium": {x(t): 1.1},
        },
        {"kind": "characteristic", "function": s + k * sympy.E ** (-s)},
        {"kind": "feedback", "plant": sympy.exp(-s) / (3 * s), "controller": sympy.Matrix([3 * k])},
        {"kind": "delay", "terms": [{"matrix": sympy.Matrix([[-sympy.Abs(k)]]), "delay": 1}]},
    ],
)
def test_formulas_may_be_those_of_sympy(rightmost, model):
    np.testing.assert_allclose(roots_over_gains(rightmost, **model), lambertw(-GAINS))


def test_integrals_and_complex_numbers_of_sympy(rightmost):
    ahead = sympy.E * x(t) + sympy.Integral(sympy.exp(r) * u(t - r), (r, 0, 1))
    equations = [sympy.Eq(x(t).diff(t), x(t) + u(t - 1)), sympy.Eq(u(t), -k * ahead)]
    found = roots_over_gains(rightmost, kind="equations", equations=equations)
    np.testing.assert_allclose(found, 1 - GAINS, atol=1e-12)
    found = roots_over_gains(rightmost, kind="characteristic", function=s + k - 2 * sympy.I)
    np.testing.assert_allclose(found, 2j - GAINS)
    with pytest.raises(rightmost.InputError, match="the time is named t"):
        roots_over_gains(rightmost, kind="equations", equations=[x(r).diff(r) + x(r)])


def test_results_are_labelled(rightmost, tmp_path):
    path = STUDIES / "mackey_glass.yaml"
    study = rightmost.Study.from_file(path).set("tau", np.array([0.5, 1]))
    found = rightmost.map(study.set("beta", GAINS + 1).set("n", {"uniform": [8, 10]}))
    data = found.to_xarray()
    assert dict(data.sizes) == {"tau": 2, "beta": 3, "sample": 1024}
    assert data.n.dims == ("sample",)
    np.testing.assert_allclose(data.x_rest.sel(tau=1), (data.beta - 1) ** (1 / data.n))
    assert (data["real"].sel(tau=1, beta=3) == found.real[1, 2]).all()

    found = rightmost.map(path)
    found.write_csv(tmp_path / "map.csv", bounds=True, equilibrium=True)
    printed = io.StringIO(succeed(PROGRAM, "map", path, "--bounds", "--equilibrium"))
    for table in (printed, tmp_path / "map.csv"):
        wanted = pandas.read_csv(table)
        pandas.testing.assert_frame_equal(
            found.to_pandas().drop(columns="verdict"), wanted, check_dtype=False
        )
    listed = rightmost.roots(study.set("tau", 1).set("beta", 2).set("n", 10), right_of=0)
    assert listed.to_pandas()["real"].tolist() == pytest.approx([lambertw(-4 * np.e).real - 1])


def test_a_notebook_shows_the_chart(rightmost):
    best = rightmost.optimize(STUDIES / "pid_design.yaml")
    before = matplotlib.pyplot.get_fignums()
    for result in (best, best.map, best.roots_after):
        assert matplotlib.image.imread(io.BytesIO(result._repr_png_())).std() > 0
    assert matplotlib.pyplot.get_fignums() == before


def test_the_other_packages_are_optional(site):
    script = """if True:
        import sys
        sys.modules.update(dict.fromkeys("control matplotlib pandas scipy sympy xarray".split()))
        import rightmost
        found = rightmost.map(rightmost.Study.from_file(sys.argv[1]).set("k", range(2, 4)))
        assert found._repr_png_() is None
        try:
            found.to_xarray()
        except ImportError as error:
            print(error)
    """
    environment = {**os.environ, "PYTHONPATH": str(site)}
    output = succeed(sys.executable, "-c", script, STUDIES / "predictor.yaml", env=environment)
    assert "pip install xarray" in output
