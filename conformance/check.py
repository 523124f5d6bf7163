"""Check a port of SCGA against the vectors. docs/oracle.md defines the protocol.

Exits 0 if every chosen vector passes, 1 if one fails, and 2 if nothing could be checked.
Options go before COMMAND.
"""

import argparse
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Optional

import compare
import port
import significance
import vector_format
from vector_format import Vector


def failure(vector: Vector, command: Sequence[str], tolerance: float, timeout: float) -> list[str]:
    """Why the port fails this vector; nothing if it passes."""
    keywords = {"trial"} if vector.level == 3 else {"eval", *(e.keyword for e in vector.expected)}
    answer = port.ask(command, vector.request(), keywords, timeout)
    if vector.level == 3:
        report = answer.trouble or significance.differences(vector, answer.lines)
    else:
        mismatch = compare.first_mismatch(vector, answer.lines, tolerance)
        if mismatch is None:
            report = answer.trouble
        elif mismatch.missing:
            report = (answer.trouble or ["the port stopped early"]) + mismatch.report
        else:  # the mismatch leads, because it usually causes the rest
            report = mismatch.report + [f"later, {text}" for text in answer.trouble]
    return report and report + [f"stderr: {text}" for text in answer.stderr]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--level", type=int, choices=[1, 2, 3], action="append", help="default: all")
    add("--op", action="append", help="only this operation; may be repeated")
    add("--vector", action="append", metavar="NAME", help="only this vector; may be repeated")
    add("--tolerance", type=float, default=0.0, help="allow TOLERANCE * max(1, |expected|)")
    add("--timeout", type=float, default=60.0, help="seconds for each vector; default: 60")
    add("--keep-going", action="store_true", help="do not stop at the first failure")
    add("--vectors", type=Path, default=vector_format.FOLDER, help="another file or folder")
    add("--list", action="store_true", help="list the chosen vectors, and run nothing")
    add("--request", action="store_true", help="print their requests, and run nothing")
    add("command", nargs=argparse.REMAINDER, metavar="COMMAND...", help="starts the port")
    return parser


def _chosen(options: argparse.Namespace) -> list[Vector]:
    everything = vectors = vector_format.read(options.vectors)
    for key, wanted in (("level", options.level), ("op", options.op), ("name", options.vector)):
        valid = dict.fromkeys(getattr(vector, key) for vector in everything)
        for item in wanted or []:
            if item not in valid:
                raise ValueError(
                    f"unknown {key} {item!r}; choose from {', '.join(map(str, valid))}"
                )
        vectors = [vector for vector in vectors if not wanted or getattr(vector, key) in wanted]
    if not vectors:
        raise ValueError("no vector matches, so there is nothing to check")
    return vectors


def _check(vectors: list[Vector], command: list[str], options: argparse.Namespace) -> int:
    passed = failed = 0
    for vector in vectors:
        report = failure(vector, command, options.tolerance, options.timeout)
        if not report:
            passed += 1
            continue
        failed += 1
        print(f"FAIL vector {vector.name} (level {vector.level}, op {vector.op})")
        print(
            "\n".join(f"  {text}" for text in [*report, f"it probes: {vector.about}"]), flush=True
        )
        if not options.keep_going:
            break
    levels = ", ".join(sorted({str(vector.level) for vector in vectors}))
    how = f"tolerance {options.tolerance:g}" if options.tolerance else "no tolerance"
    unrun = len(vectors) - passed - failed
    print(f"Level {levels}, {how}: {passed} vectors passed, {failed} failed, {unrun} not run.")
    return 1 if failed else 0


def main(argv: Optional[Sequence[str]] = None) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    command = options.command[1:] if options.command[:1] == ["--"] else options.command
    if not (0 <= options.tolerance < math.inf and options.timeout > 0):
        parser.error("--tolerance must be finite and 0 or more, and --timeout more than 0")
    try:
        vectors = _chosen(options)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if options.list or options.request:
        for v in vectors:
            entry = f"{v.name} (level {v.level}, op {v.op}, {v.origin}): {v.about}\n"
            print(v.request() if options.request else entry, end="")
        return 0
    if not command:
        parser.error("give the command that starts the port")
    if {"--level", "--op", "--vector", "--tolerance", "--timeout", "--keep-going"} & set(command):
        print("Note: options that follow COMMAND go to the port.", file=sys.stderr)
    try:
        return _check(vectors, command, options)
    except OSError as error:
        parser.error(f"cannot start {command[0]!r}: {error.strerror}")
    except KeyboardInterrupt:
        print("Interrupted: the check is incomplete.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
