"""When a port fails, ask scga.py whether the port is really at fault."""

import math
from typing import Optional
from unittest import mock

import scga
from kit import compare, recording
from kit.vector_format import Vector


def damage(vector: Vector, tolerance: float) -> Optional[str]:
    """Why scga.py itself fails this vector from a file, if it does."""
    if vector.level == 3:  # one trial shows whether the request makes sense
        inputs = ["trials 1" if text.startswith("trials ") else text for text in vector.inputs]
        error, mismatch = recording.attempt(Vector("", op=vector.op, inputs=inputs))[1], None
    else:
        lines, error = recording.attempt(vector)
        mismatch = compare.first_mismatch(vector, lines, tolerance)
    if mismatch and not (error and mismatch.actual is None):
        line = vector.places[min(mismatch.agreed + 1, len(vector.expected))]
        ours = str(mismatch.actual or "nothing")[:200]
        why = f"scga.py gives '{ours}' here, so this line or the request is wrong"
    elif error:
        line, why = vector.places[0], f"scga.py cannot answer its request ({error})"
    else:
        return None
    return f"{vector.file}, line {line}: vector {vector.name} is damaged: {why}"


def _solve_afresh(gradient: scga._SimplexGradient, simplex: scga._Simplex, *_: object) -> None:
    gradient.solve(simplex)


def _at_a_restart(vector: Vector, mismatch: compare.Mismatch) -> bool:
    """Do the two part in one of our restarts, or at the start of one that is only the port's?"""
    if mismatch.actual is None or mismatch.agreed >= len(vector.expected):
        return False
    expected, actual = vector.expected[mismatch.agreed], mismatch.actual
    if vector.op == "batched":  # it shows nothing of the final stage but its end
        return expected.keyword == actual.keyword and actual.keyword in ("best", "counts")
    if expected.step.endswith("3.2.4 restart"):
        return True
    before = vector.expected[: mismatch.agreed]
    if actual.keyword != "eval" or not before:
        return False
    if not before[-1].step.startswith("2.1" if vector.op == "kelley" else "3.2.4 / 2.1"):
        return False
    # A restart begins by moving the best point along the first axis alone.
    points = [line.numbers for line in before if line.keyword == "eval"]
    pairs = zip(vector.given()["values"], points)
    _, x_1 = min(pairs, key=lambda pair: (math.isnan(pair[0]), pair[0]))
    return expected.step.endswith(("2.1 step 2", "2.1 step 6")) and actual.numbers[1:] == x_1[1:]


def gradient_note(vector: Vector, mismatch: compare.Mismatch) -> list[str]:
    """Say so if another rounding of the simplex gradient could explain this mismatch."""
    if vector.op not in ("scga", "kelley", "batched") or not _at_a_restart(vector, mismatch):
        return []
    with mock.patch.object(scga._SimplexGradient, "update", _solve_afresh):
        ours = compare.first_mismatch(vector, recording.attempt(vector)[0])
    if ours and ours.agreed == mismatch.agreed:
        evidence = "That is likely, since scga.py parts here too when it does so."
    else:
        evidence = "Each way of solving parts on other runs. Suspect a bug if over 2 in 100 do."
    return [
        "note: this may be no bug. A port that solves for the simplex gradient afresh rounds it",
        "  differently, and so parts from us at a restart in about 1 run of 200 (docs/oracle.md).",
        f"  {evidence}",
    ]
