"""Run a port on one request, and survive whatever it does."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import NamedTuple

from vector_format import Line, content, parse_line

_MAX_OUTPUT = 20_000_000  # bytes; the longest right answer is about a hundredth of this


class Answer(NamedTuple):
    lines: list[Line]  # as far as they could be read
    trouble: list[str]  # how the port misbehaved, if it did
    stderr: list[str]  # its last few lines


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """End the port and, where the system allows, whatever it started."""
    if sys.platform == "win32":
        process.kill()
    else:
        try:
            os.killpg(process.pid, signal.SIGKILL)
        except (ProcessLookupError, PermissionError):
            pass  # they have all gone already
    process.wait()


def _parse(output: bytes, keywords: set[str]) -> tuple[list[Line], list[str]]:
    lines: list[Line] = []
    for number, text in content(output):
        try:
            if text.split()[0] not in keywords:
                raise ValueError("it starts with no keyword of this op")
            lines.append(parse_line(text))
        except ValueError as error:
            return lines, [f"line {number} of the output is unreadable, {text[:60]!r}: {error}"]
    return lines, []


def ask(command: Sequence[str], request: str, keywords: set[str], timeout: float) -> Answer:
    """Raises OSError if the command cannot be started."""
    # Files, not pipes: a port that never reads or never stops writing blocks nobody.
    new_file = tempfile.TemporaryFile
    with new_file() as stdin, new_file() as stdout, new_file() as stderr:
        stdin.write(request.encode())
        stdin.seek(0)
        process = subprocess.Popen(
            command, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=True
        )
        deadline = time.monotonic() + timeout
        trouble: list[str] = []
        try:
            while process.poll() is None and not trouble:
                time.sleep(0.002)
                if time.monotonic() > deadline:
                    trouble.append(f"the port hung: still running after {timeout:g} s (--timeout)")
                elif max(os.fstat(f.fileno()).st_size for f in (stdout, stderr)) > _MAX_OUTPUT:
                    trouble.append("the port was stopped: it printed without end")
        finally:
            _kill(process)
        if process.returncode and not trouble:
            code = process.returncode
            how = f"signal {-code}" if code < 0 else f"exit status {code}"
            trouble.append(f"the port crashed, with {how}")
        stdout.seek(0)
        lines, unreadable = _parse(stdout.read(_MAX_OUTPUT), keywords)
        stderr.seek(max(0, os.fstat(stderr.fileno()).st_size - 2000))
        last_words = [text[:200] for _, text in content(stderr.read())[-5:]]
    return Answer(lines, trouble + unreadable, last_words)
