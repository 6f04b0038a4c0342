import json
import math
import shutil

import pytest
from conftest import PROGRAM, STUDIES, rows_of, run, succeed

OSCILLATOR = STUDIES / "oscillator.yaml"


def test_map_writes_rows_in_grid_order_and_messages_apart(tmp_path):
    result = run(PROGRAM, "map", OSCILLATOR, "--summary", tmp_path / "summary.json")
    assert result.returncode == 0
    assert result.stdout.startswith("w,zeta,real,imag,residual,status\n0.9,0.1,")
    assert "900 verified" in result.stderr
    rows = rows_of(result.stdout)
    assert float(rows[0]["real"]) == pytest.approx(-0.0990226587746281, abs=1e-14)
    assert (rows[1]["w"], rows[30]["zeta"]) == ("0.9", "0.1")

    summary = json.loads((tmp_path / "summary.json").read_text())
    counts = {"points", "verified", "converged", "failed", "repaired", "iterations", "subspace"}
    assert counts | {"method", "restarts", "linear_iterations", "seconds"} <= set(summary)
    # The two are equal only if the numbers of the CSV read back exactly.
    assert summary["statistics"]["max"] == max(float(row["real"]) for row in rows)


def test_set_and_method_change_the_study(tmp_path):
    flags = ["--set", "w=1", "--set", "zeta={values: [0.1, 0.2]}", "--set", "solver.nodes=12"]
    files = ["-o", tmp_path / "map.csv", "--summary", tmp_path / "summary.json"]
    result = run(PROGRAM, "map", *flags, OSCILLATOR, "--method", "shift-invert-pra", *files, "-q")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert [row["zeta"] for row in rows_of((tmp_path / "map.csv").read_text())] == ["0.1", "0.2"]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["method"], summary["nodes"]) == ("shift-invert-pra", 12)


def test_failed_points_give_status_1_and_all_rows():
    flags = ["--set", "solver.max_iterations=1", "--set", "solver.verify=false", "--quiet"]
    result = run(PROGRAM, "map", STUDIES / "oscillator_smooth.yaml", *flags)
    assert result.returncode == 1
    statuses = [row["status"] for row in rows_of(result.stdout)]
    assert len(statuses) == 900 and statuses.count("failed") > 800
    assert "did not converge" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Usage"),
        (["map"], "study is required"),
        (["map", "missing.yaml"], "cannot read 'missing.yaml'"),
        (["map", OSCILLATOR, "--frobnicate"], "--frobnicate"),
        (["map", OSCILLATOR, "--threads", "0"], "--threads"),
        (["map", OSCILLATOR, "--set", "K1"], "expected NAME=VALUE"),
        (["map", OSCILLATOR, "--set", "K3=1"], "--set K3=1: the study has no parameter 'K3'"),
        (["map", OSCILLATOR, "--method", "qr"], "--method qr: unknown method"),
        (["map", OSCILLATOR, "-o", "/no/such/folder/map.csv"], "cannot write"),
        (["check", OSCILLATOR, "--set", "model.terms.1.delay=-w"], "delay is negative"),
        (["roots", OSCILLATOR], "--right-of is required"),
        (["optimize", OSCILLATOR], "no design variable"),
    ],
)
def test_bad_usage_gives_status_2(words, message):
    result = run(PROGRAM, *words)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_no_file_is_lost(tmp_path):
    study = shutil.copy(OSCILLATOR, tmp_path)
    old = tmp_path / "old.csv"
    old.write_text("kept")
    assert run(PROGRAM, "map", study, "-o", study).returncode == 2
    assert run(PROGRAM, "map", study, "-o", old, "--summary", old).returncode == 2
    assert run(PROGRAM, "map", study, "-o", old, "--set", "K1=x").returncode == 2
    assert run(PROGRAM, "map", study, "--checkpoint", old).returncode == 2
    assert (tmp_path / "oscillator.yaml").read_text() == OSCILLATOR.read_text()
    assert old.read_text() == "kept"


def test_help_and_version():
    assert "optimize" in succeed(PROGRAM, "--help")
    assert "--checkpoint" in succeed(PROGRAM, "map", "--help")
    assert succeed(PROGRAM, "--version").startswith("rightmost 0.")


@pytest.mark.parametrize("study", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_study_checks(study):
    assert ": ok\n" in succeed(PROGRAM, "check", study)


def test_roots_lists_one_point():
    flags = ["--set", "w=2", "--set", "zeta=0.5", "--set", "K1=0", "--set", "K2=0"]
    (root,) = rows_of(succeed(PROGRAM, "roots", OSCILLATOR, *flags, "--right-of", "-3"))
    assert list(root) == ["real", "imag", "multiplicity", "residual"]
    assert [float(root["real"]), float(root["imag"])] == pytest.approx([-1, math.sqrt(3)])


def test_optimize_gives_a_design_that_map_confirms(tmp_path):
    study, nominal = STUDIES / "oscillator_design.yaml", ["--set", "w=1", "--set", "zeta=0.15"]
    found = json.loads(succeed(PROGRAM, "optimize", study, *nominal, "--report", tmp_path / "r"))
    assert found["objective"] < -1.13 and found["evaluations"] > 10
    gains = [f"--set={name}={value!r}" for name, value in found["design"].items()]
    (row,) = rows_of(succeed(PROGRAM, "map", study, *nominal, *gains))
    assert float(row["real"]) == pytest.approx(found["objective"], abs=1e-4)
    assert "Dc_1_2" in (tmp_path / "r").read_text()


@pytest.mark.parametrize(
    ("study", "flags", "caption"),
    [
        ("turning", [], "worst of its points"),
        ("turning", ["--set", "tau=5"], "evenly spaced"),
        ("oscillator_design", [], "Red bins"),
    ],
)
def test_the_report_has_the_chart_that_suits_the_grid(tmp_path, study, flags, caption):
    succeed(PROGRAM, "map", STUDIES / f"{study}.yaml", *flags, "--report", tmp_path / "map.html")
    page = (tmp_path / "map.html").read_text()
    assert "<svg" in page and caption in page and "nan" not in page
