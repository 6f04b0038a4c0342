"""A signal inside a point. Had the point been finished, its row would not say `failed`."""

import json
import os
import signal
import subprocess
from contextlib import contextmanager

import pytest
from conftest import PROGRAM, mpirun, rows_of
from long_points import children_of, factorization, iterative, wait_until_busy

# Far more than a stop takes, and less than what is left of the work.
PATIENCE = 20


@contextmanager
def started(*words):
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.PIPE, text=True) as job:
        try:
            yield job
        finally:
            job.terminate()


def saved(folder, text):
    (folder / "study.yaml").write_text(text)
    return folder / "study.yaml"


def statuses_of(text):
    return {row["status"] for row in rows_of(text)}


@pytest.mark.parametrize(
    ("make", "number"),
    [(lambda folder: iterative(), signal.SIGINT), (factorization, signal.SIGTERM)],
    ids=["iterative", "factorization"],
)
def test_a_signal_ends_a_long_point(tmp_path, make, number):
    with started(PROGRAM, "map", saved(tmp_path, make(tmp_path)), "--threads=2") as job:
        wait_until_busy(job.pid)
        # `timeout` sends its signal twice.
        job.send_signal(number)
        job.send_signal(number)
        assert statuses_of(job.communicate(timeout=PATIENCE)[0]) == {"failed"}
    assert job.returncode == 128 + number


@pytest.mark.parametrize("rows", ["false", "true"], ids=["rank 1 waits", "shared rows"])
def test_a_signal_to_one_rank_ends_the_long_point_of_another(tmp_path, rows):
    study, output = saved(tmp_path, iterative()), tmp_path / "map.csv"
    flags = [f"--set=solver.distribute_rows={rows}", "-o", output]
    with started(*mpirun(2), PROGRAM, "map", study, *flags) as job:
        ranks = children_of(job.pid, 2)
        wait_until_busy(ranks[0])
        os.kill(ranks[1], signal.SIGTERM)
        assert job.wait(PATIENCE) == 128 + signal.SIGTERM
    assert statuses_of(output.read_text()) == {"failed"}


def test_a_signal_ends_a_design_whose_last_check_would_be_long(tmp_path):
    with started(PROGRAM, "optimize", saved(tmp_path, iterative()), "--set=c={start: 5}") as job:
        wait_until_busy(job.pid)
        job.send_signal(signal.SIGINT)
        found = json.loads(job.communicate(timeout=PATIENCE)[0])
    assert (job.returncode, found["design"], found["status"]) == (130, {"c": 5}, "failed")
    assert "cancelled before the map" in found["warnings"][-1]
