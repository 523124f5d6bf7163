"""Check a port, which is another implementation of SCGA, against test vectors.

A test vector is a request to the port together with its correct answer. The exit status is 0 if
every chosen test vector passes, 1 if one fails, and 2 if the check could not be made. Put options
before COMMAND. docs/oracle.md is the manual.
"""

import argparse
import contextlib
import math
import os
import random
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Optional

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from conformance.kit import fresh, one_process, operations, port, vector_format
from conformance.kit.judging import NO_EXIT, Announce, Judge, request
from conformance.kit.vector_format import BATCHED, FOLDER, Vector

_ADD_BATCHED = "the op 'batched' is asked only of ports that reorder evaluations: add --batched"
_ALL_ORDERED = (
    "--batched leaves out every chosen test vector, as their tapes fix the order of evaluation."
    " Drop --batched or, to check a batching port on your own function, use the port test file in"
    " docs/oracle.md"
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    levels = "only single steps (1), whole runs (2) or statistics (3); may be repeated"
    add("--level", type=int, choices=[1, 2, 3], action="append", help=levels)
    add("--op", action="append", help="only this operation; may be repeated")
    add("--vector", action="append", metavar="NAME", help="only this test vector; may be repeated")
    tolerance = "let a number differ by TOLERANCE * max(1, |expected|); default: 0"
    add("--tolerance", type=float, default=0.0, help=tolerance)
    timeout = "seconds allowed for each test vector; default: 60, or 300 at level 3"
    add("--timeout", type=float, help=timeout)
    add("--keep-going", action="store_true", help="do not stop at the first failure")
    once = "start the port once for all requests; the line 'end' follows each request and answer"
    add("--one-process", action="store_true", help=once)
    add("--explain", action="store_true", help="show what scga.py did in the failed generation")
    files = "read the test vectors from this file or folder instead; may be repeated"
    add("--vectors", type=Path, action="append", metavar="PATH", help=files)
    batched = "check a port that evaluates the points of a generation in its own order"
    add("--batched", action="store_true", help=batched)
    add("--fresh", type=int, metavar="N", help="check N newly recorded runs, not the stored ones")
    add("--seed", type=int, help="the seed for the runs of --fresh; default: a new one")
    save = "where to save failed runs of --fresh; default: the current folder"
    add("--save", type=Path, default=Path(), metavar="FOLDER", help=save)
    add("--list", action="store_true", help="list the chosen test vectors, and run nothing")
    add("--request", action="store_true", help="print their requests, and run nothing")
    command = "the command that starts the port"
    add("command", nargs=argparse.REMAINDER, metavar="COMMAND...", help=command)
    return parser


def _chosen(options: argparse.Namespace) -> list[Vector]:
    paths = options.vectors or ([FOLDER, BATCHED] if options.batched else [FOLDER])
    everything = vectors = vector_format.read(*paths)
    for key, wanted in (("level", options.level), ("op", options.op), ("name", options.vector)):
        valid = dict.fromkeys(getattr(vector, key) for vector in everything)
        for item in wanted or []:
            if item not in valid:
                names = "those of --list" if len(valid) > 30 else ", ".join(map(str, valid))
                why = f"unknown {key} {item!r}; choose from {names}"
                lacks_flag = str(item).startswith("batched") and paths == [FOLDER]
                raise ValueError(_ADD_BATCHED if lacks_flag else why)
        vectors = [vector for vector in vectors if not wanted or getattr(vector, key) in wanted]
    if options.batched:
        fair = [vector for vector in vectors if vector.op not in operations.ORDERED]
        if vectors and not fair:
            raise ValueError(_ALL_ORDERED)
        if lost := len(vectors) - len(fair):
            print(
                f"Note: --batched leaves out {lost} test vectors that fix the order.",
                file=sys.stderr,
            )
        vectors = sorted(fair, key=lambda vector: vector.level)
    if not vectors:
        raise ValueError("no test vector matches, so there is nothing to check")
    return vectors


def _fresh(parser: argparse.ArgumentParser, options: argparse.Namespace) -> Iterable[Vector]:
    """The new runs, each made only when it is needed."""
    allowed = ["batched"] if options.batched else operations.RUNS
    if options.fresh < 1 or options.vectors or options.vector or options.level:
        parser.error("--fresh needs N >= 1, and no --vectors, --vector or --level")
    if not set(options.op or []) <= set(allowed):
        why = f"with --fresh, choose --op from {', '.join(allowed)}"
        parser.error(_ADD_BATCHED if "batched" in set(options.op) - set(allowed) else why)
    seed = random.randrange(10**6) if options.seed is None else options.seed
    stream = sys.stderr if options.request else sys.stdout
    print(f"Fresh runs from seed {seed}: --seed {seed} repeats them.", file=stream, flush=True)
    return (fresh.vector(seed, k, options.op or allowed) for k in range(1, options.fresh + 1))


def _save(vector: Vector, folder: Path) -> str:
    """Keep a failed run of --fresh. Returns a line for the report."""
    path = folder / f"{vector.name}.txt"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        vector_format.create(path, [vector], "check.py --fresh")
    except OSError as error:
        return f"not saved as {path}: {error.strerror}. The --seed above repeats this run"
    return f"saved: run it again with --vectors {path}"


def _progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{text[:79]:<79}\r", end="", file=sys.stderr, flush=True)


def _one_by_one(
    vectors: Iterable[Vector], judge: Judge, announce: Announce
) -> Iterator[one_process.Failure]:
    """The failures of a port that is started for each vector."""
    for number, vector in enumerate(vectors, 1):
        announce(number, vector.name)
        if report := judge.alone(vector).report:
            yield one_process.Failure(number, vector, report)


def _check(
    vectors: Iterable[Vector], total: int, command: list[str], options: argparse.Namespace
) -> tuple[int, int]:
    """How many vectors pass, and how many fail."""
    judge = Judge(command, options.tolerance, options.timeout, options.explain)
    failures = one_process.failures if options.one_process else _one_by_one
    failed = 0
    for number, vector, report, fails_alone in failures(
        vectors, judge, lambda number, text: _progress(f"[{number}/{total}] {text}")
    ):
        _progress("")
        failed += 1
        if NO_EXIT not in report:
            report.append(f"it probes: {vector.about}")
        print(f"FAIL vector {vector.name} (level {vector.level}, op {vector.op})")
        print("\n".join(f"  {text}" for text in report), flush=True)
        if options.fresh and fails_alone:
            print(f"  {_save(vector, options.save)}", flush=True)
        if not options.keep_going:
            return number - 1, 1
    _progress("")
    return total - failed, failed


def _main(parser: argparse.ArgumentParser, options: argparse.Namespace) -> int:
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not (0 <= options.tolerance < math.inf and (options.timeout is None or options.timeout > 0)):
        parser.error("--tolerance must be finite and 0 or more, and --timeout more than 0")
    if options.seed is not None and options.fresh is None:
        parser.error("--seed goes with --fresh")
    if not (command or options.list or options.request):
        parser.error("give the command that starts the port")
    try:
        stored = _chosen(options) if options.fresh is None else []
    except (OSError, ValueError) as error:
        parser.error(str(error))
    vectors = stored or _fresh(parser, options)
    if options.list or options.request:
        for v in vectors:
            entry = f"{v.name} (level {v.level}, op {v.op}, {v.origin}): {v.about}\n"
            print(request(v, options.one_process) if options.request else entry, end="")
        return 0
    if any(word.startswith("--") and word[2:].replace("-", "_") in options for word in command):
        print("Note: options that follow COMMAND go to the port.", file=sys.stderr)
    total = options.fresh or len(stored)
    passed, failed = _check(vectors, total, command, options)
    levels = ", ".join(sorted({str(vector.level) for vector in stored})) or "2"
    how = f"tolerance {options.tolerance:g}" if options.tolerance else "no tolerance"
    unrun = total - passed - failed
    if options.fresh and failed:
        rate = f"{failed / total:.1%} of the fresh runs failed."
        advice = "For the fraction of runs that fail, add --keep-going."
        print(rate if options.keep_going else advice)
    print(f"Level {levels}, {how}: {passed} vectors passed, {failed} failed, {unrun} not run.")
    return 1 if failed else 0


def main(argv: Optional[Sequence[str]] = None) -> int:
    parser = _parser()
    try:
        status = _main(parser, parser.parse_args(argv))
        sys.stdout.flush()
        return status
    except port.CannotCheck as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        print("\nInterrupted: the check is incomplete.", file=sys.stderr)
        return 130
    except OSError as error:  # Our own disk or output has failed, which is no failure of the port.
        reader_left = isinstance(error, BrokenPipeError)  # as `head` does
        if not reader_left:
            with contextlib.suppress(OSError):
                print(f"The check could not be completed: {error}", file=sys.stderr)
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python flushes it again as it exits, so give it somewhere to go.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 141 if reader_left else 2


def _as_ctrl_c(number: int, _frame: object) -> None:
    signal.signal(number, lambda *_: None)  # `timeout` sends it twice, but the port must be ended.
    raise KeyboardInterrupt


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, _as_ctrl_c)
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(main())
