"""Check a port of SCGA against the vectors. docs/oracle.md defines the protocol.

Exits 0 if every chosen vector passes, 1 if one fails, and 2 if the check could not be made.
Options go before COMMAND.
"""

import argparse
import math
import os
import random
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Optional

from kit import compare, port, shapes, significance, vector_format
from kit.vector_format import BATCHED, FOLDER, Vector


class _DamagedVector(Exception):
    pass


def failure(vector: Vector, command: Sequence[str], tolerance: float, timeout: float) -> list[str]:
    """Why the port fails this vector; nothing if it passes."""
    keywords = {"trial"} if vector.level == 3 else {"eval", *(e.keyword for e in vector.expected)}
    sizes = [len(line.numbers) + 1 for line in vector.expected]
    mismatch = None
    with port.started(command, vector.request(), timeout) as process:
        answer = process.answer(keywords, sum(sizes), max(sizes))
        if vector.level == 3:
            report = significance.differences(vector, answer)
        else:
            mismatch = compare.first_mismatch(vector, answer, tolerance)
            report = mismatch.report if mismatch else []
        answer.close()
    trouble = [text for text in (process.ending, process.unreadable) if text]
    if mismatch and mismatch.actual:  # the mismatch leads, because it usually causes the rest
        report += [f"later, {text}" for text in trouble]
    elif mismatch:
        report = (trouble or ["the port stopped early, perhaps because a tape ran out"]) + report
    else:
        report = trouble or report
    if not report:
        return []
    return (
        report
        + _second_look(vector, mismatch, tolerance)
        + [f"stderr: {text}" for text in process.stderr]
    )


def _second_look(
    vector: Vector, mismatch: Optional[compare.Mismatch], tolerance: float
) -> list[str]:
    """Is the port really at fault? The committed vectors are known to be sound, and fair."""
    if vector.file and FOLDER in Path(vector.file).resolve().parents:
        return []
    try:
        from kit import blame
    except ModuleNotFoundError:  # the kit was copied without scga.py, which it can do without
        return []
    damage = blame.damage(vector, tolerance) if vector.file and vector.op in shapes.OPS else None
    if damage:
        raise _DamagedVector(damage)
    return blame.gradient_note(vector, mismatch) if mismatch else []


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--level", type=int, choices=[1, 2, 3], action="append", help="default: all")
    add("--op", action="append", help="only this operation; may be repeated")
    add("--vector", action="append", metavar="NAME", help="only this vector; may be repeated")
    add("--tolerance", type=float, default=0.0, help="allow TOLERANCE * max(1, |expected|)")
    add("--timeout", type=float, help="seconds for each vector; default: 60, or 300 at level 3")
    add("--keep-going", action="store_true", help="do not stop at the first failure")
    add("--vectors", type=Path, action="append", metavar="PATH", help="other files or folders")
    add("--batched", action="store_true", help="for a port that reorders a generation's calls")
    add("--fresh", type=int, metavar="N", help="N new runs, in place of the committed vectors")
    add("--seed", type=int, help="repeats the runs of --fresh; default: a new one")
    add("--save", type=Path, default=Path(), metavar="FOLDER", help="for failed fresh runs")
    add("--list", action="store_true", help="list the chosen vectors, and run nothing")
    add("--request", action="store_true", help="print their requests, and run nothing")
    add("command", nargs=argparse.REMAINDER, metavar="COMMAND...", help="starts the port")
    return parser


def _chosen(options: argparse.Namespace) -> list[Vector]:
    paths = options.vectors or ([FOLDER, BATCHED] if options.batched else [FOLDER])
    everything = vectors = vector_format.read(*paths)
    for key, wanted in (("level", options.level), ("op", options.op), ("name", options.vector)):
        valid = dict.fromkeys(getattr(vector, key) for vector in everything)
        for item in wanted or []:
            if item not in valid:
                raise ValueError(
                    f"unknown {key} {item!r}; choose from {', '.join(map(str, valid))}"
                )
        vectors = [vector for vector in vectors if not wanted or getattr(vector, key) in wanted]
    if options.batched:
        fair = [vector for vector in vectors if vector.op not in shapes.ORDERED]
        if len(fair) < len(vectors):
            count = len(vectors) - len(fair)
            print(
                f"Note: --batched leaves out {count} vectors that fix the order.", file=sys.stderr
            )
        vectors = sorted(fair, key=lambda vector: vector.level)
    if not vectors:
        raise ValueError("no vector matches, so there is nothing to check")
    return vectors


def _fresh(options: argparse.Namespace) -> Iterable[Vector]:
    """The new runs, each made only when it is needed."""
    allowed = ["batched"] if options.batched else shapes.RUNS
    if options.fresh < 1 or options.vectors or options.vector or options.level:
        raise ValueError("--fresh needs N >= 1, and no --vectors, --vector or --level")
    if not set(options.op or []) <= set(allowed):
        raise ValueError(f"with --fresh, choose --op from {', '.join(allowed)}")
    try:
        from kit import fresh
    except ModuleNotFoundError:
        raise ValueError("--fresh needs scga.py in the folder above conformance/") from None
    seed = random.randrange(10**6) if options.seed is None else options.seed
    stream = sys.stderr if options.request else sys.stdout
    print(f"Fresh runs from seed {seed}: --seed {seed} repeats them.", file=stream, flush=True)
    return (fresh.vector(seed, k, options.op or allowed) for k in range(1, options.fresh + 1))


def _save(vector: Vector, folder: Path) -> Path:
    """Keep a failing run, in a temporary folder if it cannot go into this one."""
    name, data = f"{vector.name}.txt", vector_format.write([vector], "check.py --fresh").encode()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / name).exists() or (folder / name).read_bytes() == data:
            (folder / name).write_bytes(data)
            return folder / name
        why = f"another {name} is there"
    except OSError as error:
        why = str(error)
    print(f"Note: the run cannot be saved in {folder}: {why}.", file=sys.stderr)
    path = Path(tempfile.mkdtemp(prefix="scga-")) / name
    path.write_bytes(data)
    return path


def _check(
    vectors: Iterable[Vector], command: list[str], options: argparse.Namespace
) -> tuple[int, int]:
    """How many vectors pass, and how many fail."""
    passed = failed = 0
    for vector in vectors:
        timeout = options.timeout or (300.0 if vector.level == 3 else 60.0)
        report = failure(vector, command, options.tolerance, timeout)
        if not report:
            passed += 1
            continue
        failed += 1
        report.append(f"it probes: {vector.about}")
        if options.fresh:
            report.append(f"saved: run it again with --vectors {_save(vector, options.save)}")
        print(f"FAIL vector {vector.name} (level {vector.level}, op {vector.op})")
        print("\n".join(f"  {text}" for text in report), flush=True)
        if not options.keep_going:
            break
    return passed, failed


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
        vectors = stored or _fresh(options)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if options.list or options.request:
        for v in vectors:
            entry = f"{v.name} (level {v.level}, op {v.op}, {v.origin}): {v.about}\n"
            print(v.request() if options.request else entry, end="")
        return 0
    if any(word.startswith("--") and word[2:].replace("-", "_") in options for word in command):
        print("Note: options that follow COMMAND go to the port.", file=sys.stderr)
    passed, failed = _check(vectors, command, options)
    levels = ", ".join(sorted({str(vector.level) for vector in stored})) or "2"
    how = f"tolerance {options.tolerance:g}" if options.tolerance else "no tolerance"
    unrun = (options.fresh or len(stored)) - passed - failed
    print(f"Level {levels}, {how}: {passed} vectors passed, {failed} failed, {unrun} not run.")
    return 1 if failed else 0


def main(argv: Optional[Sequence[str]] = None) -> int:
    parser = _parser()
    try:
        status = _main(parser, parser.parse_args(argv))
        sys.stdout.flush()
        return status
    except (port.CannotStart, _DamagedVector) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        print("Interrupted: the check is incomplete.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader has gone, as `head` does; Python flushes again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


if __name__ == "__main__":
    sys.exit(main())
