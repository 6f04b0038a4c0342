"""Opens the reports in headless Chromium. SCREENSHOTS names a folder for a picture of each."""

import math
import os
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import PROGRAM, STUDIES, run
from playwright.sync_api import sync_playwright

LEFT, RIGHT, TOP, BOTTOM = 84, 600, 28, 388
UNIT = "{from: -1, to: 1, points: %d}"
NO_PROOF = "{method: pointwise, verify: false}"
# `track` still gives bounds, but calls no point verified, so those on the axis are undecided.
NO_VERIFIED = "{method: track, verify: false}"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def report(browser, tmp_path, request):
    """Runs a command and opens its report, which must ask for nothing and log no error."""
    page = browser.new_context(offline=True, viewport={"width": 800, "height": 900}).new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent))

    def open_report(*words):
        file = tmp_path / "report.html"
        result = run(PROGRAM, *words, "-o", os.devnull, "--report", file)
        assert result.returncode < 2, result.stderr
        page.goto(file.as_uri())
        assert not re.search("NaN|undefined<", page.inner_html("#figures").split("base64")[0])
        return page

    yield open_report
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{request.node.name}.png", full_page=True)
    assert faults == []


@pytest.fixture
def chart_of(report, tmp_path):
    """The report of x' = rate x, whose abscissa is `rate`."""

    def open_chart(rate, parameters, name="study.yaml", solver="{}"):
        model = f"model: {{kind: delay, terms: [{{matrix: [['{rate}']]}}]}}"
        (tmp_path / name).write_text(f"parameters: {{{parameters}}}\n{model}\nsolver: {solver}")
        return report("map", tmp_path / name)

    return open_chart


def hover(page, figure, across, up):
    """The tooltip at shares of the width and height of a chart."""
    svg = page.locator(f"figure.{figure} svg").first
    zoom = svg.bounding_box()["width"] / 720
    x, y = LEFT + across * (RIGHT - LEFT), BOTTOM + up * (TOP - BOTTOM)
    svg.hover(position={"x": zoom * x, "y": zoom * y})
    return page.inner_text("#tooltip").replace("\N{MINUS SIGN}", "-").splitlines()


def boundary(page):
    """Its vertices, for axes from -1 to 1."""
    pixels = re.findall(r"([\d.]+) ([\d.]+)", page.get_attribute(".boundary", "d"))
    return [
        (2 * (float(x) - LEFT) / (RIGHT - LEFT) - 1, 2 * (float(y) - BOTTOM) / (TOP - BOTTOM) - 1)
        for x, y in pixels
    ]


def colour_at(page, across, up):
    return page.evaluate(
        """async ([across, up]) => {
          const image = new Image();
          image.src = document.querySelector("image").href.baseVal;
          await image.decode();
          const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
          canvas.drawImage(image, 0, 0);
          return [...canvas.getImageData(across * image.width, (1 - up) * image.height, 1, 1).data];
        }""",
        [across, up],
    )[:3]


def is_red_at(page, across, up):
    red, _, blue = colour_at(page, across, up)
    return red > blue


def verdicts_named(page, figure):
    text = " ".join(page.locator(f"figure.{figure} svg").first.locator("text").all_text_contents())
    return re.findall("unstable|stable|marginal|undecided|not proven", text)


def test_one_parameter_gives_a_curve_with_its_failed_point(chart_of):
    page = chart_of("a - 0.01/a", f"a: {UNIT % 41}")
    shown = hover(page, "grid", 1, 0.5)
    assert shown == ["a = 1", "real = 0.99", "imag = 0", "verified", "unstable"]
    assert hover(page, "grid", 0.5, 0.5) == ["a = 0", "failed"]
    assert page.get_attribute(".grid .curve", "d").count("M") == 2
    assert page.locator(".grid .failed").count() == 1


def test_two_parameters_give_a_heat_map_with_the_boundary(chart_of):
    falling = "{from: 1, to: -1, points: 31}"
    page = chart_of("(a - 0.2)^2 + (b + 0.3)^2 - 0.25", f"a: {UNIT % 41}, b: {falling}")
    vertices = boundary(page)
    assert len(vertices) > 100
    assert all(abs(math.hypot(a - 0.2, b + 0.3) - 0.5) < 0.003 for a, b in vertices)
    assert not is_red_at(page, 0.7, 0.2) and is_red_at(page, 0.7, 0.8) and is_red_at(page, 0.2, 0.2)
    assert hover(page, "grid", 0.75, 0)[:3] == ["a = 0.5", "b = -1", "real = 0.33"]


@pytest.mark.parametrize(
    ("solver", "name", "colour"),
    [("{}", "marginal", [27, 158, 119]), (NO_VERIFIED, "undecided", [230, 171, 2])],
    ids=["marginal", "undecided"],
)
def test_bounds_around_zero_are_neither_blue_nor_red(chart_of, solver, name, colour):
    page = chart_of("a - b", f"a: {UNIT % 9}, b: {UNIT % 9}", solver=solver)
    assert colour_at(page, 0.5, 0.5) == colour and verdicts_named(page, "grid") == [name]
    assert [hover(page, "grid", a, 0.5)[-1] for a in (0, 0.5, 1)] == ["stable", name, "unstable"]
    assert "stable at 36 of 81 points" in page.inner_text("pre")
    assert ("undecided at 9" in page.inner_text("pre")) == (name == "undecided")


@pytest.mark.parametrize(
    ("figure", "parameters"),
    [
        ("grid", f"a: {UNIT % 41}, b: 0"),
        ("grid", f"a: {UNIT % 41}, b: {UNIT % 41}"),
        ("histogram", "a: {uniform: [-1, 1]}, b: 0"),
        ("scatter", "a: {uniform: [-1, 1]}, b: {uniform: [-1, 1]}"),
    ],
    ids=["curve", "heat map", "histogram", "scatter"],
)
def test_a_chart_without_a_proof_calls_nothing_stable(chart_of, figure, parameters):
    page = chart_of("a + b^2 - 0.3", parameters, solver=NO_PROOF)
    assert verdicts_named(page, figure) == ["not proven"]
    assert hover(page, figure, 0.2, 0.5)[-1].endswith("not proven")
    assert "stable" not in page.inner_text("body")
    assert page.locator(".boundary[d^=M]").count() == 0


def test_a_million_points_keep_a_thin_unstable_band_and_a_failed_point(chart_of):
    rate = "1e-5 - (a - 0.5)^2 + 1e-30/(a^2 + b^2)"
    page = chart_of(rate, f"a: {UNIT % 1001}, b: {UNIT % 1001}")
    assert is_red_at(page, 0.75, 0.3) and not is_red_at(page, 0.7, 0.3)
    assert page.get_attribute(".failed", "d").count("M") == 1
    assert page.locator("*").count() < 1000


def test_a_long_axis_shows_the_worst_of_each_stretch(chart_of):
    page = chart_of("1e-12 - abs(a - 0.5)", f"a: {UNIT % 200001}")
    assert "worst of about 11 points" in page.inner_text(".grid figcaption")
    assert page.evaluate("Math.max(...new Results(JSON.parse(charts.text)[0]).real)") > 0


def test_more_parameters_give_slices(chart_of):
    page = chart_of("a + 2*b + c", f"a: {UNIT % 21}, b: {UNIT % 11}, c: {UNIT % 5}")
    assert hover(page, "grid", 1, 1)[2] == "real = 3"
    page.locator("input").nth(2).fill("0")
    assert hover(page, "grid", 1, 1)[2] == "real = 2"
    page.locator("select").nth(0).select_option("c")
    page.locator("select").nth(2).select_option("at their worst")
    assert hover(page, "grid", 0, 1)[:3] == ["c = -1", "b = 1", "real = 2"]
    assert all(abs(1 + 2 * b + c) < 0.01 for c, b in boundary(page))


def test_uncertain_parameters_give_a_histogram(chart_of):
    page = chart_of("a + b", "a: {normal: [-0.5, 0.3]}, b: {uniform: [0, 0.4]}")
    bars = page.evaluate("JSON.parse(charts.text)[0]")
    assert sum(bars["counts"]) == 1024 and 0 in bars["edges"]
    assert page.locator(".histogram").first.locator(".bar").count() == len(bars["counts"])
    assert page.locator(".scatter circle").count() == 1024
    a, b, real = (float(line.split()[-1]) for line in hover(page, "scatter", 0.5, 0.5)[:3])
    assert real == pytest.approx(a + b, abs=1e-5)


@pytest.mark.parametrize(
    ("rate", "parameters"),
    [
        ("-1", ""),
        ("0", f"a: {UNIT % 3}, b: {UNIT % 3}"),
        ("-1", "a: {uniform: [1, 1]}, b: {values: [2]}"),
        ("1e200*a", "a: {from: 1e-6, to: 1e6, points: 25, scale: log}, b: {values: [3, 1, 3, 2]}"),
    ],
    ids=["one point", "constant", "constant sample", "huge"],
)
def test_odd_maps_draw_without_fault(chart_of, rate, parameters):
    assert "verified" in chart_of(rate, parameters).inner_text("pre")


def test_a_projection_method_shows_its_convergence(report):
    page = report("map", STUDIES / "turning.yaml")
    assert page.locator(".steps").count() == 0
    page = report("map", STUDIES / "oscillator_nonsmooth.yaml")
    assert hover(page, "steps", 0, 0.5)[0] == "iteration 1"


def test_roots_gives_the_spectrum(report):
    flags = ["--set", "w=1", "--set", "zeta=0.15", "--right-of", "-5"]
    page = report("roots", STUDIES / "oscillator.yaml", *flags)
    imaginary = [float(text) for text in page.locator("td:nth-child(2)").all_inner_texts()]
    assert len(imaginary) > 3
    assert page.locator(".root").count() == sum(2 if part > 0 else 1 for part in imaginary)


def test_optimize_gives_progress_and_both_spectra(report):
    page = report("optimize", STUDIES / "oscillator_design.yaml", "--set", "samples=128")
    progress, spectrum = page.evaluate("JSON.parse(charts.text)")[:2]
    best = progress["series"][0]["values"]
    assert best == sorted(best, reverse=True) and best[-1] < -0.7 < best[0]
    before, after = (part["roots"] for part in spectrum["sets"])
    assert after[0][0] < before[0][0] and min(len(before), len(after)) >= 2
    assert hover(page, "steps", 0, 0.5)[0] == "evaluation 1"


def test_a_figure_is_saved_as_svg_and_text_stays_text(chart_of):
    name = "<img src=x onerror=alert(1)><!--<script>&.yaml"
    page = chart_of("τ + b + 1e-9/(τ^2 + b^2)", f"τ: {UNIT % 9}, b: {UNIT % 9}", name)
    assert name in page.inner_text(".warning") and page.locator("img").count() == 0
    with page.expect_download() as saved:
        page.click(".grid button")
    picture = ElementTree.parse(saved.value.path()).getroot()
    assert picture.tag == "{http://www.w3.org/2000/svg}svg"
    assert {"τ", "spectral abscissa"} <= set(picture.itertext())


def test_the_boundary_between_the_points_is_exact(report, tmp_path):
    # The roots cross on the circle of radius 0.6, at the frequency 2 + a. No point is inside it.
    function = "s^2 + (a^2 + b^2 - 0.36)*s + (2 + a)^2"
    model = f"model: {{kind: characteristic, function: {function}}}"
    (tmp_path / "disc.yaml").write_text(f"parameters: {{a: {UNIT % 2}, b: {UNIT % 2}}}\n{model}")
    page = report("map", tmp_path / "disc.yaml")
    assert hover(page, "proof", 0.52, 0.52) == ["proven unstable"]
    assert hover(page, "proof", 0.1, 0.9) == ["proven stable"]
    assert page.get_attribute(".undecided-cells", "d").count("M") > 100
    assert page.locator(".crossings").count() > 50
    for angle in (0, 1, 2, 4):
        shown = hover(page, "proof", 0.5 + 0.3 * math.cos(angle), 0.5 + 0.3 * math.sin(angle))
        a, b, frequency = (float(line.split(" = ")[1]) for line in shown)
        assert math.hypot(a, b) == pytest.approx(0.6, abs=1e-8)
        assert frequency == pytest.approx(2 + a, abs=1e-5)
