import json
import signal
import subprocess
import time

import pytest
from conftest import PROGRAM, STUDIES, assert_same_map, mpirun, rows_of, succeed

SWEEP = ["map", STUDIES / "turning.yaml", "--set", "tau.points=1500", "--threads", "1"]
LARGE = ["map", STUDIES / "delayed_diffusion.yaml", "--set=model.grid=20", "--set=tau=1.5"]


def interrupt(job, folder, number):
    """Sends the signal as soon as the job has written a checkpoint."""
    checkpoint = folder / "job.checkpoint"
    flags = ["--checkpoint", checkpoint, "--checkpoint-every", "0", "-o", folder / "partial.csv"]
    with subprocess.Popen([PROGRAM, *job, *flags], stderr=subprocess.DEVNULL) as process:
        while not checkpoint.exists() and process.poll() is None:
            time.sleep(0.002)
        process.send_signal(number)
        return process.wait(60), checkpoint


@pytest.mark.parametrize("job", [SWEEP, LARGE], ids=["track", "delay-pra"])
def test_a_killed_run_resumes_on_other_ranks_to_the_same_map(tmp_path, job):
    status, checkpoint = interrupt(job, tmp_path, signal.SIGKILL)
    assert status == -signal.SIGKILL
    assert not (tmp_path / "partial.csv").exists()
    resumed = succeed(*mpirun(2), PROGRAM, *job, "--checkpoint", checkpoint)
    assert_same_map(resumed, succeed(PROGRAM, *job), 1e-8)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_what_is_finished(tmp_path, number):
    status, checkpoint = interrupt(SWEEP, tmp_path, number)
    assert status == 128 + number
    statuses = [row["status"] for row in rows_of((tmp_path / "partial.csv").read_text())]
    assert len(statuses) == 90_000
    assert 0 < statuses.count("verified") < len(statuses)

    succeed(PROGRAM, *SWEEP, "--checkpoint", checkpoint, "--summary", tmp_path / "summary.json")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["resumed"], summary["verified"]) == (statuses.count("verified"), 90_000)
