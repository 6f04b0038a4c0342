"""Outputs that are not plain files."""

import json
import os
import socket
import subprocess

import pytest
from conftest import PROGRAM, STUDIES, run, succeed

JOB = [PROGRAM, "map", STUDIES / "oscillator.yaml", "--set=w.points=100"]


@pytest.fixture(scope="module")
def table():
    return succeed(*JOB)


def shell(folder, script):
    """The script finds the job in "$@"."""
    return run("bash", "-c", script, "bash", *JOB, cwd=folder)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"])
def test_a_redirected_standard_output_keeps_all_in_order(tmp_path, table, name):
    (tmp_path / "link").symlink_to("/dev/stdout")
    shell(tmp_path, f'{{ echo before; "$@" -o {name}; echo after; }} > all 2>&1')
    text = (tmp_path / "all").read_text()
    assert text.startswith("before\n" + table + "3000 points") and text.endswith("\nafter\n")


def test_two_outputs_follow_each_other_in_one_stream(tmp_path, table):
    assert shell(tmp_path, '"$@" -o /dev/stdout --summary /dev/stdout > all').returncode == 0
    assert json.loads((tmp_path / "all").read_text().removeprefix(table))["points"] == 3000


@pytest.mark.parametrize(
    "script",
    [
        '"$@" -o /dev/stdout | cat > got',
        '"$@" -o >(cat > got) --report /dev/null --summary /dev/null && wait $!',
        'mkfifo pipe; cat pipe > got & "$@" -o pipe && wait $! && test -p pipe',
        '"$@" -o /dev/fd/5 5> got',
        'ln -s got link; "$@" -o link && test -L link',
    ],
)
def test_pipes_devices_and_links_are_written_through(tmp_path, table, script):
    assert shell(tmp_path, script).returncode == 0
    assert (tmp_path / "got").read_text() == table


def test_standard_output_may_be_a_socket_that_does_not_block(table):
    ours, theirs = socket.socketpair()
    theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    os.set_blocking(theirs.fileno(), False)
    with ours, subprocess.Popen([*JOB, "-o", "/dev/stdout"], stdout=theirs):
        theirs.close()
        assert ours.makefile().read() == table


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ('"$@" -o /dev/fd/9', "Bad file descriptor"),
        ('"$@" -o /dev/stdin < kept', "Bad file descriptor"),
        ('"$@" --summary kept >> kept', "writes that file already"),
        ('"$@" --checkpoint >(cat)', "cannot be a pipe"),
    ],
)
def test_an_output_that_would_be_lost_is_refused(tmp_path, script, cause):
    (tmp_path / "kept").write_text("kept")
    result = shell(tmp_path, script)
    assert result.returncode == 2 and cause in result.stderr
    assert (tmp_path / "kept").read_text() == "kept"
