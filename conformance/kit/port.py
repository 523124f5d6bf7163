"""Run a port on its requests, read its answers as they come, and survive whatever it does."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple, Optional

from kit.lines import Line, content, parse_line, starts_with_a_number

END = "end"  # With --one-process, this line follows each request and each answer.
_SPARE_BYTES = 20_000_000  # for comments and logging, beyond what an answer needs
_BYTES_A_NUMBER = 128  # 32 characters of UTF-32
_GRACE = 0.5  # seconds in which a port that is already wrong may still show a crash
_ENDLESS = "the port was stopped: it printed without end"


class Requests(NamedTuple):
    """What one process of the port is asked."""

    text: IO[bytes]  # Its standard input is the rest of this file.
    number: int  # of requests
    widest: int  # No line of a correct answer has more words than this.
    with_end: bool  # whether END follows each request


class Port:
    """One process of the port. After close(), its attributes say how it misbehaved."""

    def __init__(
        self,
        process: "subprocess.Popen[bytes]",
        out: IO[bytes],
        err: IO[bytes],
        requests: Requests,
        signals: list[int],
    ) -> None:
        self.process, self._out, self._err = process, out, err
        self._signals = signals  # those that have told the checker to end
        self._longest = 1_000_000 + _BYTES_A_NUMBER * requests.widest
        self._lines = content(self._output(), self._longest)
        self._closed = False

        # The limits hold for each answer. Its output is counted from these places in the files.
        self._starts = {out: 0, err: 0}
        self._timeout = self._deadline = self._most_bytes = 0.0

        self.answers_left = requests.number  # not counting the one that is being read
        self.is_silent = True  # No line of this answer has come.
        self.saw_end = False  # The line END has followed this answer.
        self.ending: Optional[str] = None  # It crashed, hung or printed without end.
        self.unreadable: Optional[str] = None
        self.line_continues = False  # The line after the last one read starts with a number.
        self.stderr: list[str] = []  # its last few lines

    def _running(self) -> bool:
        """Is there more to wait for? A port that has exceeded a limit is stopped here."""
        if self.ending or self._signals or self._closed:
            return False
        if self.process.poll() is not None:
            code = self.process.returncode
            if code:
                how = f"signal {-code}" if code < 0 else f"exit status {code}"
                self.ending = f"the port crashed, with {how}"
            return False
        if time.monotonic() > self._deadline:
            self.ending = f"the port hung, or needs a --timeout of more than {self._timeout:g} s"
        elif any(_size(file) - start > self._most_bytes for file, start in self._starts.items()):
            self.ending = _ENDLESS
        if self.ending:
            self.kill()
        return not self.ending

    def _output(self) -> Iterator[bytes]:
        # The port may be many requests ahead of us. So its state is examined only when we have
        # read all of its output, because it is then at work on the answer that we are waiting for.
        running = True
        while not self._signals:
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
                self.unreadable = (
                    f"line {number} of the output is unreadable, {text[:60]!r}: {error}"
                )
                return
            yield line

    def close(self) -> None:
        """Stop the port. After its last request, it first gets a moment to end by itself."""
        enough = time.monotonic() + _GRACE
        while not self.answers_left and self._running() and time.monotonic() < enough:
            time.sleep(0.002)
        self.kill()
        self._closed = True
        following = next(self._lines, None)
        self.line_continues = following is not None and starts_with_a_number(following.words)
        if self.ending or not self.answers_left:  # Otherwise, these may be about a later request.
            self._err.seek(max(0, _size(self._err) - 2000))
            self.stderr = [text.words[:200] for text in content([self._err.read(2000)])][-5:]

    def kill(self) -> None:
        """End the port and, where the system allows, whatever it started."""
        if sys.platform == "win32":
            self.process.kill()
        else:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # all gone already
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size


class CannotCheck(Exception):
    """The check could not be made, which is no failure of the port."""


@contextlib.contextmanager
def _signals_deferred() -> Iterator[list[int]]:
    """Note SIGTERM and SIGHUP, and let them end this process only afterwards.

    By default they end it at once. The port, which has a session of its own, would go on.
    """
    received: list[int] = []
    ours = []  # A signal that our caller handles, or ignores as nohup does, is left alone.
    if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
        ours = [s for s in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(s) == signal.SIG_DFL]
        if sys.implementation.name == "pypy":  # which reports nohup's SIG_IGN as SIG_DFL
            ours = [s for s in ours if s != signal.SIGHUP]
    try:
        for number in ours:
            signal.signal(number, lambda number, _frame: received.append(number))
        yield received
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if received:
            os.kill(os.getpid(), received[0])  # not an exception, which a caller could catch
            sys.exit(128 + received[0])  # for a container's first process, which that cannot end


@contextlib.contextmanager
def started(command: Sequence[str], requests: Requests) -> Iterator[Port]:
    # Files, not pipes: a port that never reads or never stops writing blocks nobody.
    with _signals_deferred() as signals, contextlib.ExitStack() as afterwards:
        folder = Path(tempfile.mkdtemp())
        # On Windows, a process that the port started may outlive it, and hold these files open.
        afterwards.callback(shutil.rmtree, folder, ignore_errors=True)
        with open(folder / "in", "wb") as copy:
            shutil.copyfileobj(requests.text, copy)
        with open(folder / "in", "rb") as stdin, open(folder / "out", "wb") as stdout:
            with open(folder / "err", "wb") as stderr:
                try:
                    process = subprocess.Popen(
                        command, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=True
                    )
                except OSError as error:
                    raise CannotCheck(f"cannot start {command[0]!r}: {error.strerror}") from None
        out, err = (afterwards.enter_context(open(folder / n, "rb", 0)) for n in ("out", "err"))
        port = Port(process, out, err, requests, signals)
        try:
            yield port
            port.close()
        finally:
            port.kill()
