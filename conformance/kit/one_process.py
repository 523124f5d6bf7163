"""For --one-process: give many requests to one process, and find the cause of each failure."""

import itertools
import shutil
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from conformance.kit import port, significance
from conformance.kit.judging import NO_EXIT, Announce, Judge, Verdict
from conformance.kit.vector_format import Vector

# A port's standard input is a regular file, so its requests are all written before it starts. To
# bound the disk and the memory that this takes, a process gets at most so many. The stored test
# vectors are fewer.
_MOST_REQUESTS = 400

_NOT_UNDERSTOOD = "the port does not seem to understand the line 'end', which --one-process needs"
_FAILS_WITH_END = (
    f"{_NOT_UNDERSTOOD}: it passes this test vector without that line, and fails with it. It must"
    " read up to 'end', answer, print 'end', and exit with status 0 when the input ends"
)
_READS_TOO_FAR = (
    f"{_NOT_UNDERSTOOD}: it passes this test vector alone, but fails when more requests follow. It"
    " must answer, print 'end' and flush before it reads the next request"
)
_ANSWERS_ONCE = (
    f"{_NOT_UNDERSTOOD}: it answered one request, and then exited. It must go on to the next"
    " request, and read that request's tapes from their start"
)
_KEEPS_STATE = (
    "this test vector passes alone, so the port probably keeps state from an earlier request, or"
    " loses part of its input"
)
_NEW_READER = (
    "hint: a new buffered reader for each request loses what the last one read ahead, so keep one"
    " reader for the whole input"
)
_UNFLUSHED = "hint: if the port does not flush after each 'end', a later request may be the cause"


class Failure(NamedTuple):
    number: int  # of the vector among all that are checked, from 1
    vector: Vector
    report: list[str]
    fails_alone: bool = True  # If not, saving it would not help anyone to repeat the failure.


def failures(vectors: Iterable[Vector], judge: Judge, announce: Announce) -> Iterator[Failure]:
    """Each test vector that the port fails. After a failure, a new process gets the rest."""
    if not shutil.which(judge.command[0]):  # Get the system's refusal before recording any run.
        with port.started(judge.command, port.Requests(b"", 0, 0)):
            pass
    coming, done = iter(vectors), 0
    waiting: list[Vector] = []
    while True:
        announce(done + 1, "writing the requests")
        waiting += itertools.islice(coming, _MOST_REQUESTS - len(waiting))
        if not waiting:
            return
        verdict = judge.in_turn(waiting, with_end=True, announce=announce, first=done + 1)
        done += verdict.earlier + 1
        del waiting[: verdict.earlier + 1]
        if verdict.report:
            yield Failure(done, verdict.vector, *_diagnosis(verdict, judge))


def _diagnosis(shared: Verdict, judge: Judge) -> tuple[list[str], bool]:
    """Run alone a test vector that failed. Returns the report, and whether it failed again."""
    # These two reports already name the cause, and another run could only obscure it.
    if NO_EXIT in shared.report or significance.CHANCE in shared.report:
        return shared.report, False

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
        return [_ANSWERS_ONCE, _NEW_READER], False
    where = f"as request {shared.earlier + 1} of its process, it failed as follows:"
    return [_KEEPS_STATE, _NEW_READER, where, *details], False
