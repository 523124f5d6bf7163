"""Run a port on one request, read its answer as it comes, and survive whatever it does."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from typing import Optional

from kit.lines import Line, content, parse_line

_SPARE_BYTES = 20_000_000  # for comments and logging, beyond what the answer needs
_BYTES_A_NUMBER = 128  # 32 characters of UTF-32
_GRACE = 0.5  # seconds in which a port that is already wrong may still show a crash
_ENDLESS = "the port was stopped: it printed without end"


class Port:
    """One process of the port. After close(), the three reports say how it misbehaved."""

    def __init__(
        self, process: "subprocess.Popen[bytes]", folder: Path, timeout: float, signals: list[int]
    ) -> None:
        self.process, self.folder, self.timeout = process, folder, timeout
        self.signals = signals  # those that have told the checker to end
        self.deadline = time.monotonic() + timeout
        self.most_bytes = _SPARE_BYTES
        self.ending: Optional[str] = None  # it crashed, hung or printed without end
        self.unreadable: Optional[str] = None
        self.stderr: list[str] = []  # its last few lines

    def _running(self) -> bool:
        """Is there more to wait for? A port that has overstepped a limit is stopped here."""
        if self.ending or self.signals:
            return False
        if self.process.poll() is not None:
            code = self.process.returncode
            if code:
                how = f"signal {-code}" if code < 0 else f"exit status {code}"
                self.ending = f"the port crashed, with {how}"
            return False
        if time.monotonic() > self.deadline:
            self.ending = f"the port hung, or needs a --timeout of more than {self.timeout:g} s"
        elif max((self.folder / name).stat().st_size for name in ("out", "err")) > self.most_bytes:
            self.ending = _ENDLESS
        if self.ending:
            self.kill()
        return not self.ending

    def _output(self) -> Iterator[bytes]:
        with (self.folder / "out").open("rb", buffering=0) as out:
            while out.tell() <= self.most_bytes:
                running, chunk = self._running(), out.read(1 << 16)
                if chunk:
                    yield chunk
                elif running:
                    time.sleep(0.002)
                else:
                    return
            self.ending = _ENDLESS

    def answer(self, keywords: set[str], numbers: int, widest: int) -> Generator[Line, None, None]:
        """Its lines, as far as they can be read, given the size of the right answer."""
        self.most_bytes = _SPARE_BYTES + _BYTES_A_NUMBER * numbers
        longest = 1_000_000 + _BYTES_A_NUMBER * widest
        for number, text, whole in content(self._output(), longest):
            try:
                if len(text) > longest:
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
        """Stop the port, once it has had a moment to end by itself."""
        enough = time.monotonic() + _GRACE
        while self._running() and time.monotonic() < enough:
            time.sleep(0.002)
        self.kill()
        with (self.folder / "err").open("rb") as err:
            err.seek(max(0, os.fstat(err.fileno()).st_size - 2000))
            self.stderr = [text.words[:200] for text in content([err.read(2000)])][-5:]

    def kill(self) -> None:
        """End the port and, where the system allows, whatever it started."""
        if sys.platform == "win32":
            self.process.kill()
        else:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # all gone already
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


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
def started(command: Sequence[str], request: str, timeout: float) -> Iterator[Port]:
    # Files, not pipes: a port that never reads or never stops writing blocks nobody.
    with _signals_deferred() as signals, tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").write_bytes(request.encode())
        with open(folder / "in", "rb") as stdin, open(folder / "out", "wb") as stdout:
            with open(folder / "err", "wb") as stderr:
                try:
                    process = subprocess.Popen(
                        command, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=True
                    )
                except OSError as error:
                    raise CannotCheck(f"cannot start {command[0]!r}: {error.strerror}") from None
        port = Port(process, folder, timeout, signals)
        try:
            yield port
            port.close()
        finally:
            port.kill()
