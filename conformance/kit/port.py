"""Run a port on its requests, read its answers as they come, and survive whatever it does."""

import codecs
import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple, Optional

from conformance.kit.lines import Line, content, encoding_hint, parse_line, starts_with_a_number

END = "end"  # With --one-process, this line follows each request and each answer.
_SPARE_BYTES = 20_000_000  # for comments and logging, beyond what an answer needs
_BYTES_A_NUMBER = 128  # far more than 17 digits need, to leave room for padding
_GRACE = 0.5  # seconds in which a port that is already wrong may still show a crash
_STDERR_BYTES, _STDERR_LINES = 2000, 5  # how much a report shows of each end of standard error
_ENDLESS = "the port was stopped: it printed without end"


class Requests(NamedTuple):
    """What one process of the port is asked."""

    text: bytes  # its standard input
    number: int  # of requests
    widest: int  # No line of a correct answer has more words than this.


class Port:
    """One process of the port. After close(), its attributes say how it misbehaved."""

    def __init__(
        self, process: "subprocess.Popen[bytes]", out: IO[bytes], err: IO[bytes], requests: Requests
    ) -> None:
        self.process, self._out, self._err = process, out, err
        self._longest = 1_000_000 + _BYTES_A_NUMBER * requests.widest
        self._lines = content(_decoded(self._output()), self._longest)
        self._closed = False

        # The limits hold for each answer. Its output is counted from these places in the files.
        self._starts = {out: 0, err: 0}
        self._timeout = self._deadline = self._most_bytes = 0.0

        self.answers_left = requests.number  # not counting the one that is being read
        self.is_silent = True  # No line of this answer has come.
        self.saw_end = False  # The line END has followed this answer.
        self.ending: Optional[str] = None  # It crashed, hung or printed without end.
        self.timed_out = False
        self.unreadable: Optional[str] = None
        self.line_continues = False  # The line after the last one read starts with a number.
        self.stderr: list[str] = []  # its first and last few lines

    def _running(self) -> bool:
        """Is there more to wait for? A port that has exceeded a limit is stopped here."""
        if self.ending or self._closed:
            return False
        if self.process.poll() is not None:
            code = self.process.returncode
            if code:
                how = f"signal {-code}" if code < 0 else f"exit status {code}"
                self.ending = f"the port crashed, with {how}"
            return False
        if time.monotonic() > self._deadline:
            self.timed_out = True
            self.ending = f"the port hung, or needs a --timeout of more than {self._timeout:g} s"
        elif any(_size(file) - start > self._most_bytes for file, start in self._starts.items()):
            self.ending = _ENDLESS
        if self.ending:
            _kill(self.process)
        return not self.ending

    def _output(self) -> Iterator[bytes]:
        # The port may be many requests ahead of us. So its state is examined only when we have
        # read all of its output, because it is then at work on the answer that we are waiting for.
        running = True
        while True:
            if self._out.tell() - self._starts[self._out] > self._most_bytes:
                self.ending = _ENDLESS
                return
            if chunk := self._out.read(1 << 16):
                yield chunk
            elif not running:
                return
            elif running := self._running():
                time.sleep(0.002)

    def answer(self, keywords: set[str], words: int, timeout: float) -> Generator[Line, None, None]:
        """The next answer's lines, as far as they can be read. A correct one has so many words.

        The last answer is read to the end of the output, so that the port's exit is judged too.
        """
        self._timeout, self._deadline = timeout, time.monotonic() + timeout
        self._most_bytes = _SPARE_BYTES + _BYTES_A_NUMBER * words
        self.answers_left -= 1
        self.is_silent, self.saw_end = True, False
        for number, text, whole in self._lines:
            self.is_silent = False
            try:
                if self.saw_end:
                    raise ValueError(f"it follows the last '{END}'")
                if text == END and END not in keywords:  # Any port may print it, even unasked.
                    self.saw_end = True
                    if not self.answers_left:
                        continue
                    self._starts = {self._out: self._out.tell(), self._err: _size(self._err)}
                    return
                if len(text) > self._longest:
                    raise ValueError("it is far too long")
                if not whole and self.ending:
                    raise ValueError("it was cut short")
                if text.split(None, 1)[0] not in keywords:
                    raise ValueError("it starts with no keyword of this op")
                line = parse_line(text)
            except ValueError as error:
                why = f"{error}{encoding_hint(text)}"
                self.unreadable = f"line {number} of the output is unreadable, {text[:60]!r}: {why}"
                return
            yield line

    def close(self) -> None:
        """Stop the port. After its last request, it first gets a moment to end by itself."""
        enough = time.monotonic() + _GRACE
        while not self.answers_left and self._running() and time.monotonic() < enough:
            time.sleep(0.002)
        _kill(self.process)
        self._closed = True
        following = next(self._lines, None)
        self.line_continues = following is not None and starts_with_a_number(following.words)
        if self.ending or not self.answers_left:  # Otherwise, these may be about a later request.
            self.stderr = _both_ends(self._err)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """End a port and, where the system allows, whatever it started."""
    if sys.platform == "win32":
        process.kill()
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):  # all gone already
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size


def _decoded(chunks: Iterable[bytes]) -> Iterator[str]:
    return codecs.iterdecode(chunks, "utf-8-sig", "replace")


def _both_ends(file: IO[bytes]) -> list[str]:
    """Its first and last lines. Some languages print an error before its stack, and some after."""
    head = file.read(_STDERR_BYTES)
    skipped = max(0, _size(file) - 2 * _STDERR_BYTES)
    file.seek(skipped, os.SEEK_CUR)
    data = [head, b"\n...\n" if skipped else b"", file.read(_STDERR_BYTES)]
    lines = [text.words[:200] for text in content(_decoded(data))]
    if len(lines) > 2 * _STDERR_LINES:
        lines[_STDERR_LINES:-_STDERR_LINES] = ["..."]
    return lines


class CannotCheck(Exception):
    """The check could not be made, which is no failure of the port."""


@contextlib.contextmanager
def started(command: Sequence[str], requests: Requests) -> Iterator[Port]:
    # Files, not pipes: a port that never reads or never stops writing blocks nobody.
    with contextlib.ExitStack() as afterwards:
        folder = Path(tempfile.mkdtemp())
        # On Windows, a process that the port started may outlive it, and hold these files open.
        afterwards.callback(shutil.rmtree, folder, ignore_errors=True)
        (folder / "in").write_bytes(requests.text)
        with open(folder / "in", "rb") as stdin, open(folder / "out", "wb") as stdout:
            with open(folder / "err", "wb") as stderr:
                try:
                    process = subprocess.Popen(
                        command, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=True
                    )
                except OSError as error:
                    raise CannotCheck(f"cannot start {command[0]!r}: {error.strerror}") from None
                afterwards.callback(_kill, process)
        out, err = (afterwards.enter_context(open(folder / n, "rb", 0)) for n in ("out", "err"))
        port = Port(process, out, err, requests)
        yield port
        port.close()
        # If our disk is full, the port could not write its answer, and must not be blamed for that.
        (folder / "room").write_bytes(bytes(1))
