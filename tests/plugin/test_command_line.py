import json
import math
import os
import pty
import re
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT, STUDIES, rows_of, run, succeed
from scipy.special import lambertw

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


def test_bounds_appends_two_columns_and_changes_no_other(tmp_path):
    model = "model={kind: delay, terms: [{matrix: [[-k]], delay: 1}]}"
    job = [PROGRAM, "map", OSCILLATOR, "--set", "parameters={k: {values: [0, 1, 2]}}"]
    plain = succeed(*job, "--set", model)
    bounded = succeed(*job, "--set", model, "--bounds", "--summary", tmp_path / "summary.json")
    assert bounded.startswith("k,real,imag,residual,status,lower,upper\n")
    assert [line.rsplit(",", 2)[0] for line in bounded.splitlines()] == plain.splitlines()
    for row in rows_of(bounded):
        lower, upper = float(row["lower"]), float(row["upper"])
        assert lower <= lambertw(-float(row["k"])).real <= upper < lower + 1e-8

    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [summary[key] for key in ("stable", "unstable", "marginal", "undecided")] == [1, 1, 1, 0]
    assert summary["worst_case"] == {"lower": lower, "upper": upper, "verdict": "unstable"}


def test_a_map_without_a_proof_has_infinite_bounds_and_is_not_called_stable():
    flags = ["--method", "pointwise", "--set", "solver.verify=false", "--set", "w=1", "--bounds"]
    result = run(PROGRAM, "map", OSCILLATOR, *flags)
    assert {(row["lower"], row["upper"]) for row in rows_of(result.stdout)} == {("-inf", "inf")}
    assert "not proven at 30 points; at 30 of those" in result.stderr
    assert "stable" not in result.stderr


def test_check_prints_the_plan():
    lines = succeed(PROGRAM, "check", OSCILLATOR).splitlines()
    assert lines[-3] == "method: track"
    assert lines[-2].startswith("proof: counts") and lines[-1].startswith("fallback: a search")
    flags = ["--method", "pointwise", "--set", "solver.verify=false"]
    assert succeed(PROGRAM, "check", OSCILLATOR, *flags).endswith("proof: none\nfallback: none\n")


def test_an_excluded_value_that_is_no_root_gives_status_1():
    flags = ["--set", "w=1", "--set", "zeta=0.1", "--set", "exclude=[0]"]
    assert succeed(PROGRAM, "map", OSCILLATOR, *flags, "--set", "K1=1").endswith(",verified\n")
    result = run(PROGRAM, "map", OSCILLATOR, *flags)
    assert result.returncode == 1 and "the excluded value 0 is not a root" in result.stderr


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
        ([], "rightmost [OPTIONS] [SUBCOMMAND]"),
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
        (["map", OSCILLATOR, "--report", "x" * 300], "File name too long"),
        (["map", OSCILLATOR, "--set", "w.points=1e8"], "the limit is"),
        (["example", "oscilator"], "did you mean 'oscillator'"),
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
    assert found["worst_case"]["lower"] <= found["objective"] <= found["worst_case"]["upper"]
    assert found["worst_case"]["verdict"] == "stable"
    assert "Dc_1_2" in (tmp_path / "r").read_text()


def test_a_run_ends_with_a_few_plain_lines():
    # s = -k exp(-s) is stable for 0 < k < pi / 2, and best at k = 1 / e.
    model = "model={kind: delay, terms: [{matrix: [[-k]], delay: 1}]}"
    gains = "parameters={k: {values: [0, 0.36, 1, 2]}}"
    lines = run(PROGRAM, "map", OSCILLATOR, "--set", gains, "--set", model).stderr.splitlines()
    assert "4 verified, 0 converged, 0 failed" in lines[0]
    assert lines[1] == "stable at 2 of 4 points (50%), and on the boundary at 1"
    assert lines[2] == f"best:  real {lambertw(-0.36).real:.6g}, imag 0 at k = 0.36"
    assert lines[3].startswith(f"worst: real {lambertw(-2).real:.6g}") and len(lines) == 4


def test_other_targets_say_nothing_of_stability():
    flags = ["--set", "model.grid=4", "--set", "d=-1", "--set", "b=4"]
    lines = run(PROGRAM, "map", STUDIES / "convection_diffusion_3d.yaml", *flags).stderr
    assert "greatest: real" in lines and "stable" not in lines


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    job = [PROGRAM, "map", OSCILLATOR, "--set", "w.points=300000", "-o", os.devnull]
    with subprocess.Popen(job, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 1000)
        process.kill()
    os.close(ours)
    assert re.search(rb"\r\[#* *\] +\d+%  \d+ s so far, [\d.]+ (s|min|h) left", shown)


def test_a_point_where_the_model_is_undefined_fails_alone():
    flags = ["--set", "w={values: [1, 0]}", "--set", "zeta=0.1", "--set", "K1=0.2/w"]
    result = run(PROGRAM, "map", OSCILLATOR, *flags)
    assert result.returncode == 1 and "not finite (inf) at w = 0" in result.stderr
    assert [row["status"] for row in rows_of(result.stdout)] == ["verified", "failed"]


@pytest.mark.parametrize("flag", ["-o", "--summary", "--report", None])
def test_a_full_disk_is_an_error(flag):
    with open("/dev/full", "w") as full:
        job = [PROGRAM, "map", OSCILLATOR, *([flag, "/dev/full"] if flag else [])]
        output = subprocess.DEVNULL if flag else full
        result = subprocess.run(job, stdout=output, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 2 and "No space left" in result.stderr


def test_a_write_that_fails_half_way_keeps_the_old_file(tmp_path):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    old = tmp_path / "map.csv"
    old.write_text("kept")
    assert run(PROGRAM, "map", OSCILLATOR, "-o", old, preexec_fn=limit_files).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_example_prints_the_shipped_studies():
    listed = [line.split()[0] for line in succeed(PROGRAM, "example").splitlines()]
    assert sorted(listed) == sorted(path.stem for path in STUDIES.glob("*.yaml"))
    assert succeed(PROGRAM, "example", "oscillator") == OSCILLATOR.read_text()


def test_bootstrap_run_writes_the_map_and_the_report(tmp_path):
    study = shutil.copy(OSCILLATOR, tmp_path / "from a test.yaml")
    result = run(ROOT / "bootstrap", "run", study, "--set", "K1=0.1", cwd=tmp_path)
    assert result.returncode == 0 and "stable at 900 of 900" in result.stderr
    table, page = (Path(name) for name in re.findall("^wrote (.*)", result.stderr, re.MULTILINE))
    assert len(rows_of(table.read_text())) == 900 and "Stability chart" in page.read_text()
    table.unlink()
    page.unlink()
