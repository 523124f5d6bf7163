"""What the kit's tests share: the vectors, and ports that are correct or wrong in a known way."""

import dataclasses
import shutil
import sys
import textwrap
from pathlib import Path

from common import ROOT
from conformance.kit import compare, operations, recording, vector_format
from conformance.kit.judging import Judge
from conformance.maintain.ports import seeded_bugs
from scga import Parameters

VECTORS = vector_format.read(vector_format.FOLDER)


BATCHED = vector_format.read(vector_format.BATCHED)


EXACT = [vector for vector in VECTORS if vector.level < 3]


COMPARISONS = vector_format.read(vector_format.FOLDER / "comparisons.txt")


_EXTREME_FILES = ("parameter-ends", "large-sizes")
EXTREMES = [vector for vector in EXACT + BATCHED if Path(vector.file).stem in _EXTREME_FILES]


UNORDERED = [vector for vector in VECTORS if vector.op not in operations.ORDERED] + BATCHED
NAMED = {vector.name: vector for vector in VECTORS + BATCHED}


REFERENCE = [sys.executable, str(ROOT / "conformance" / "reference.py")]


RIGHT = "eval 4 -4\npoints 0 0 4 -4 4 0\nf 1 1.5 2\n"  # the answer to the vector "reflect"


def asks_no_more_than_the_first_release(vector):
    keywords = {"n", "points", "f", "region", "draws", "values", "size", "pool", "left", "g"}
    keywords |= {"generation", "new", "alpha", "function", "trials", "seed", "goal"}
    keywords |= {field.name for field in dataclasses.fields(Parameters)[:18]}
    given = vector.given()
    return (
        vector.op != "batched"
        and set(given) <= keywords
        and given["n"][0] <= 50
        and max(map(len, vector.inputs)) < 50_000
    )


def failure(vector, command):
    """The checker's report on this port, which is empty if it passes."""
    return Judge(command, tolerance=0, timeout=60, explain=False).alone(vector).report


def printing(data):
    return f"import sys; sys.stdout.buffer.write({data!r})"


def wrong_port(folder, source):
    """The command of a port that is the reference, with this source for scga.py."""
    (folder / "conformance").mkdir()
    shutil.copy(REFERENCE[1], folder / "conformance")
    (folder / "scga.py").write_text(source, encoding="utf-8")
    return [sys.executable, str(folder / "conformance" / "reference.py")]


def changed(code):
    """The source of scga.py, followed by code that replaces some of its functions."""
    return f"{seeded_bugs.SOURCE}\n{textwrap.dedent(code)}"


def swapped(where, right, wrong):
    return seeded_bugs.SeededBug(__file__, where, "", right, wrong, seeded_bugs.LIBRARIES).source()


def first_failed(source, vectors):
    with seeded_bugs.replaced(source):
        return next(v for v in vectors if compare.first_mismatch(v, recording.attempt(v)[0]))


WRONG = {
    "duplicate parents": changed(
        "_choose_parents = lambda run, pool: [j for j in pool if run.draw() < run.p.p_c]"
    ),
    "no mutation": changed(
        "_choose_mutants = lambda run, n_c: [i for i in range(n_c) if run.draw() < 0]"
    ),
    "one generation too many": changed(
        "_terminated = lambda run, P, done, right=_terminated: right(run, P, done - 1)"
    ),
    "late reduction": changed(
        "_reduce = lambda P, number, n, right=_reduce: right(P, max(1, number - 1), n)"
    ),
}


def mangled(data, rng):
    """The same bytes after a mishap or two."""
    for _ in range(rng.choice([1, 1, 2])):
        at = rng.randrange(len(data) + 1)
        lines, junk = (
            data.splitlines(keepends=True),
            rng.choice([b",", b"@", b"\n", b"\xff", b" 7", b"nan", b"\0"]),
        )
        k = rng.randrange(len(lines) + 1)
        data = rng.choice(
            [
                data[:at],
                data[:at] + junk + data[at + rng.choice([0, 1, 9]) :],
                data[:at] + data[at + rng.choice([1, 2, 30]) :],
                b"".join(lines[:k] + lines[k + 1 :]),
                b"".join(lines[: k + 1] + lines[k:]),
                data.replace(b".", b","),
            ]
        )
    return data
