"""Helpers for tests that run a script, and take away its streams or send it signals."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest

from common import ROOT


def closed_pipe(*command):
    """What a script says, and its exit status, when nobody reads its output."""
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, *command], cwd=ROOT, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    return done.returncode, done.stderr.decode()


def assert_needs_no_stderr(status, *arguments):
    """A script that writes to standard error gives the same output and status without one."""
    command = [sys.executable, *map(str, arguments)]
    usual = subprocess.run(command, cwd=ROOT, capture_output=True, timeout=60)
    assert usual.returncode == status and usual.stderr
    # Python makes sys.stderr None after 2>&-. This stands in for that on every system.
    run = "sys.argv.pop(0); sys.path[0] = os.path.dirname(os.path.abspath(sys.argv[0]))"
    run += "; sys.stderr = None; runpy.run_path(sys.argv[0], run_name='__main__')"
    others = [[sys.executable, "-c", f"import os, runpy, sys; {run}", *command[1:]]]
    if os.name == "posix":  # A launcher such as pyenv's turns the first of these into the second.
        others += [["sh", "-c", f'exec "$@" {how}', "sh", *command] for how in ("2>&-", "2<&0")]
    for other in others:
        with open(os.devnull) as stdin:
            done = subprocess.run(other, cwd=ROOT, stdin=stdin, stdout=subprocess.PIPE, timeout=60)
        assert (done.returncode, done.stdout) == (status, usual.stdout), other


posix_only = pytest.mark.skipif(os.name != "posix", reason="sends signals")


@contextlib.contextmanager
def running(command):
    """A script in a process group of its own, of which nothing outlives the test."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # None is left.
                os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    """Its status, output and errors. A worker left alive would hold those open, and fail this."""
    out, err = process.communicate(timeout=60)
    return process.returncode, out, err
