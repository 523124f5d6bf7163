"""For --one-process: give all the requests to one process, and find the cause of each failure.

A port's standard input is a regular file, so every request is written before the port starts.
The test vectors wait in a temporary file too, so that memory does not grow with their number.
"""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO, Callable, NamedTuple

from kit import port
from kit.judging import Judge, Verdict, line_lengths, request
from kit.vector_format import Vector

Announce = Callable[[int, str], None]  # shows progress, given a vector's number and a few words

_NOT_UNDERSTOOD = "the port does not seem to understand the line 'end', which --one-process needs"
_FAILS_WITH_END = (
    f"{_NOT_UNDERSTOOD}: it passes this vector without that line, and fails with it. It must read"
    " up to 'end', answer, print 'end', and exit with status 0 when the input ends"
)
_READS_TOO_FAR = (
    f"{_NOT_UNDERSTOOD}: it passes this vector alone, but fails when more requests follow. It must"
    " answer, print 'end' and flush before it reads the next request"
)
_ANSWERS_ONCE = (
    f"{_NOT_UNDERSTOOD}: it answered one request, and then exited. It must go on to the next"
    " request, and read that request's tapes from their start"
)
_KEEPS_STATE = "this vector passes alone, so the port probably keeps state from an earlier request"
_UNFLUSHED = "hint: if the port does not flush after each 'end', a later request may be the cause"


class Failure(NamedTuple):
    number: int  # of the vector among all that are checked, from 1
    vector: Vector
    report: list[str]
    fails_alone: bool = True  # If not, saving it would not help anyone to repeat the failure.


class _Queue:
    """The test vectors that are still to be checked, and their requests, each kind in a file."""

    def __init__(self, vectors: IO[bytes], requests: IO[bytes]) -> None:
        self._vectors, self._requests = vectors, requests
        self._total = self._widest = 0
        self._next_request = 0  # its place in the file
        self.taken = 0

    def fill(self, vectors: Iterable[Vector], announce: Announce) -> None:
        for vector in vectors:
            self._total += 1
            announce(self._total, "writing the requests")
            self._widest = max(self._widest, *line_lengths(vector))
            self._requests.write(request(vector, with_end=True).encode())
            pickle.dump((vector, self._requests.tell()), self._vectors)
        self._vectors.seek(0)

    def __len__(self) -> int:
        return self._total - self.taken

    def requests(self) -> port.Requests:
        self._requests.seek(self._next_request)
        return port.Requests(self._requests, len(self), self._widest, with_end=True)

    def take(self, announce: Announce) -> Iterator[Vector]:
        while self:
            vector, self._next_request = pickle.load(self._vectors)
            self.taken += 1
            announce(self.taken, vector.name)
            yield vector


def failures(vectors: Iterable[Vector], judge: Judge, announce: Announce) -> Iterator[Failure]:
    """Each test vector that the port fails. After a failure, a new process gets the rest."""
    with tempfile.TemporaryFile() as pickled, tempfile.TemporaryFile() as requests:
        queue = _Queue(pickled, requests)
        queue.fill(vectors, announce)
        while queue:
            verdict = judge.in_turn(queue.take(announce), queue.requests())
            if verdict.report:
                yield Failure(queue.taken, verdict.vector, *_diagnosis(verdict, judge))


def _diagnosis(shared: Verdict, judge: Judge) -> tuple[list[str], bool]:
    """Run alone a test vector that failed. Returns the report, and whether it failed again."""
    plain = judge.alone(shared.vector)
    if plain.report and not plain.is_silent:
        return plain.report, True

    # Either it passes, or the port gave no answer, perhaps because it was waiting for `end`.
    with_end = judge.alone(shared.vector, with_end=True)
    if with_end.report:
        return (with_end.report if plain.report else [_FAILS_WITH_END, *with_end.report]), True

    details = shared.report + [_UNFLUSHED] * shared.ended_badly
    if shared.earlier == 0:  # There was no earlier request that could have left any state.
        return [_READS_TOO_FAR, *details], False
    if shared.earlier == 1 and shared.is_silent and not shared.ended_badly:
        return [_ANSWERS_ONCE], False
    where = f"as request {shared.earlier + 1} of its process, it failed as follows:"
    return [_KEEPS_STATE, where, *details], False
