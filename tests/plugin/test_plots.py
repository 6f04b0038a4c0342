"""The charts of the Python package. SCREENSHOTS names a folder for a picture of each."""

import os
from pathlib import Path

import numpy as np
import pytest
from conftest import STUDIES
from matplotlib import pyplot

UNIT = {"from": -1, "to": 1, "points": 41}
NO_PROOF = {"method": "pointwise", "verify": False}
# `track` still gives bounds, but calls no point verified, so those on the axis are undecided.
NO_VERIFIED = {"method": "track", "verify": False}


@pytest.fixture(autouse=True)
def drawn_at_the_end(request):
    pyplot.switch_backend("agg")
    yield
    pyplot.gcf().canvas.draw()
    if folder := os.environ.get("SCREENSHOTS"):
        pyplot.savefig(Path(folder) / f"python_{request.node.name}.png")
    pyplot.close("all")


@pytest.fixture
def map_of(rightmost):
    def solve(rate, solver=None, **parameters):
        model = {"kind": "delay", "terms": [{"matrix": [[rate]]}]}
        return rightmost.map(
            rightmost.Study(parameters=parameters, model=model, solver=solver or {})
        )

    return solve


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_curve_is_in_order_with_its_failed_point_marked(map_of):
    curve, failed = map_of("1/a", a={"values": [2, 0, -1, 1]}).plot().lines[:2]
    np.testing.assert_array_equal(curve.get_xydata(), [[-1, -1], [0, np.nan], [1, 1], [2, 0.5]])
    assert list(failed.get_xdata()) == [0]


def test_a_heat_map_is_centred_on_zero_and_has_the_boundary(map_of):
    ax = map_of("(a - 0.2)^2 + b^2 - 0.25", a=UNIT, b=UNIT).plot()
    mesh, boundary = ax.collections[:2]
    assert (ax.get_xlabel(), ax.get_ylabel(), mesh.norm(0.0)) == ("a", "b", 0.5)
    a, b = boundary.get_paths()[0].vertices.T
    np.testing.assert_allclose(np.hypot(a - 0.2, b), 0.5, atol=2e-3)


def test_further_parameters_are_held_or_at_their_worst(rightmost, map_of):
    result = map_of("a + 2*b + 4*c", a=UNIT, b={"values": [0, 1]}, c={"values": [1, 0, -1]})
    assert result.plot().collections[0].get_array().min() == 3
    assert result.plot(a=0.51, c=-1).lines[0].get_ydata().tolist() == [-3.5, -1.5]
    with pytest.raises(rightmost.InputError, match="'d' is not a swept parameter"):
        result.plot(d=0)


def test_a_sample_gives_a_histogram(map_of):
    stable, unstable = map_of("a", a={"uniform": [-3, 1]}).plot().containers
    assert (stable.datavalues.sum(), unstable.datavalues.sum()) == (768, 256)


@pytest.mark.parametrize(
    ("solver", "names"),
    [
        (None, ["stable", "marginal", "unstable"]),
        (NO_VERIFIED, ["stable", "undecided", "unstable"]),
        (NO_PROOF, ["not proven"]),
    ],
)
def test_the_verdict_names_the_points(map_of, solver, names):
    rates = {"values": [-1, 0, 1]}
    curve = map_of("a", solver, a=rates)
    assert legend_of(curve.plot()) == names
    assert legend_of(curve.plot(a=-1)) == legend_of(map_of("a", solver, a=-1).plot()) == names[:1]
    heat_map = map_of("a + b", solver, a=rates, b=rates).plot()
    assert legend_of(heat_map) == [name for name in names if "stable" not in name]


def test_an_estimate_is_hatched_and_its_boundary_dashed(map_of):
    _, boundary, hatching = map_of("a + b^2", NO_PROOF, a=UNIT, b=UNIT).plot().collections
    assert boundary.linestyles == "dashed" and hatching.hatches == ["//"]


def test_roots_come_with_their_conjugates(rightmost):
    model = {"kind": "quasipolynomial", "terms": [{"coefficients": [5, 2, 1]}]}
    marks = rightmost.roots(rightmost.Study(model=model), right_of=-9).plot().lines[0]
    np.testing.assert_allclose(marks.get_xydata(), [[-1, 2], [-1, -2]])


def test_an_optimum_shows_progress_and_both_spectra(rightmost):
    study = rightmost.Study.from_file(STUDIES / "oscillator_design.yaml").set(
        "objective", "nominal"
    )
    best = rightmost.optimize(study)
    progress, spectrum = best.plot()
    assert progress.lines[0].get_ydata()[-1] == pytest.approx(best.objective, abs=1e-4)
    before, after = (line.get_xdata().max() for line in spectrum.lines[:2])
    assert (before, after) == pytest.approx((best.history[0], best.objective), abs=1e-4)
