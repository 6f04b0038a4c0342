"""The package among threads, forks, signals and limits. Each host is a process that may hang."""

import os
import pickle
import signal
import subprocess
import sys
import textwrap

import numpy as np
import pytest
import scipy.sparse
from conftest import ROOT, STUDIES, succeed
from long_points import iterative, wait_until_busy

PRELUDE = f"""
import multiprocessing, os, resource, signal, threading
import numpy as np
import rightmost

small = rightmost.Study.from_file({str(STUDIES / "oscillator.yaml")!r})
large = rightmost.Study.from_file({str(STUDIES / "delayed_diffusion.yaml")!r})
large.set("model.grid", 20).set("a", 1).set("b", -1)
endless = rightmost.Study.from_text({iterative()!r})

def hold_trilinos(then):
    "Maps on another thread, which is inside the large solver until `then` has returned."
    inside, leave = threading.Event(), threading.Event()
    def progress(done):
        inside.set()
        return not leave.is_set()
    def work():
        try:
            rightmost.map(endless, progress=progress)
        except rightmost.Cancelled:
            pass
    thread = threading.Thread(target=work)
    thread.start()
    inside.wait()
    try:
        then()
    finally:
        leave.set()
        thread.join()
"""


@pytest.fixture
def environment(site):
    return {**os.environ, "PYTHONPATH": str(site)}


@pytest.fixture
def host(environment):
    return lambda script: succeed(
        sys.executable, "-c", PRELUDE + textwrap.dedent(script), env=environment, timeout=120
    )


def test_one_thread_drops_an_evaluator_while_another_maps(host):
    script = """
        evaluators = [rightmost.Evaluator(large)]
        before = evaluators[0].map().real
        hold_trilinos(evaluators.clear)
        print(np.allclose(rightmost.map(large).real, before))
    """
    assert host(script) == "True\n"


def test_a_forked_pool_maps_after_a_threaded_map(host):
    script = """
        def solve(study):
            return rightmost.map(study, threads=2).real
        wanted = [solve(small), solve(large)]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(*map(np.allclose, pool.map(solve, [small, large]), wanted))
    """
    assert host(script) == "True True\n"


def test_a_child_that_is_forked_during_a_large_map_says_what_it_cannot_do(host):
    script = """
        def solve(study):
            try:
                return rightmost.map(study, threads=2).summary["verified"]
            except RuntimeError as error:
                return error
        def fork():
            with multiprocessing.get_context("fork").Pool(1) as pool:
                print(*pool.map(solve, [small, large]))
        hold_trilinos(fork)
    """
    assert host(script).startswith("900 this process was forked while")


def test_ctrl_c_ends_the_wait_for_another_thread(host):
    script = """
        def wait():
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            try:
                rightmost.map(large)
            except KeyboardInterrupt:
                print("stopped")
        hold_trilinos(wait)
    """
    assert host(script) == "stopped\n"


def test_ctrl_c_ends_a_long_point_and_the_host_goes_on(environment):
    script = """
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            rightmost.map(endless)
        except KeyboardInterrupt:
            print(rightmost.map(large).summary["failed"])
    """
    words = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    with subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, text=True) as job:
        try:
            wait_until_busy(job.pid)
            job.send_signal(signal.SIGINT)
            assert job.communicate(timeout=30)[0] == "0\n"
        finally:
            job.kill()


def test_a_limit_on_memory_is_a_memory_error(host):
    script = """
        used = int(open("/proc/self/statm").read().split()[0]) * os.sysconf("SC_PAGESIZE")
        resource.setrlimit(resource.RLIMIT_AS, (used + (64 << 20), resource.RLIM_INFINITY))
        try:
            rightmost.map(large)
        except MemoryError:
            resource.setrlimit(resource.RLIMIT_AS, (used + (512 << 20), resource.RLIM_INFINITY))
            print(rightmost.map(large, threads=4).summary["failed"])
    """
    assert host(script) == "0\n"


def test_a_matrix_that_is_replaced_or_refused_is_freed(host):
    script = """
        def megabytes_after(rounds):
            for k in range(rounds):
                large.set("model.mass", np.full((250, 250), k + 1.0))
                try:
                    large.set("model.grid.matrix", np.ones((250, 250)))
                except rightmost.InputError:
                    pass
            return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE") >> 20
        print(-megabytes_after(5) + megabytes_after(100))
    """
    # Each matrix takes a megabyte.
    assert int(host(script)) < 20


def diagonal_study(rightmost):
    """The rightmost eigenvalue is 2 k - 1."""
    terms = [
        {"matrix": scipy.sparse.diags([-1.0, -3.0])},
        {"matrix": 2 * np.eye(2), "coefficient": "k"},
    ]
    model = {"kind": "matrix", "terms": terms}
    return rightmost.Study(model=model, parameters={"k": {"values": [1, 2]}})


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_pickled_study_is_whole_in_another_process(rightmost, host, protocol):
    pickled = pickle.dumps(diagonal_study(rightmost), protocol)
    script = f"""
        import pickle
        study = pickle.loads({pickled!r})
        for term in range(2, 40):
            study.set(f"model.terms.{{term}}", {{"matrix": np.eye(2)}})
        print(*rightmost.map(study).real.round(9))
    """
    assert host(script) == "39.0 41.0\n"


def test_a_pickled_study_keeps_its_folder_and_its_places(rightmost, tmp_path, monkeypatch):
    (tmp_path / "a.txt").write_text("-3\n")
    (tmp_path / "study.yaml").write_text("model:\n  kind: matrix\n  terms: [{matrix: a.txt}]\n")
    monkeypatch.chdir(tmp_path)
    pickled = pickle.dumps(rightmost.Study.from_file("study.yaml"))
    monkeypatch.chdir("/")
    assert rightmost.map(pickle.loads(pickled)).real == pytest.approx(-3)
    (tmp_path / "a.txt").unlink()
    with pytest.raises(rightmost.InputError, match=r"study\.yaml:3:"):
        rightmost.map(pickle.loads(pickled))


def test_a_pickle_of_the_first_version_opens(rightmost):
    study = pickle.loads((ROOT / "tests" / "data" / "version1.pickle").read_bytes())
    assert rightmost.map(study).real == pytest.approx([1, 3])
