"""Helpers for tests that run a script, and take away its output or send it signals."""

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


posix_only = pytest.mark.skipif(os.name != "posix", reason="sends signals")


@contextlib.contextmanager
def running(command):
    """A script in a process group of its own, of which nothing outlives the test."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's & ignores it.
    process = subprocess.Popen(command, cwd=ROOT, start_new_session=True, **pipes)
    signal.signal(signal.SIGINT, handler)
    with process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # None is left.
                os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    """Its status, output and errors. A worker left alive would hold those open, and fail this."""
    out, err = process.communicate(timeout=60)
    return process.returncode, out, err
