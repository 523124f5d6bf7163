"""When a port fails, ask scga.py whether the port is really at fault."""

from kit import compare, recording
from kit.port import CannotCheck
from kit.vector_format import Vector


def refuse_if_damaged(vector: Vector, tolerance: float) -> None:
    """End the check if scga.py itself fails this test vector from a file."""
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
        return
    raise CannotCheck(f"{vector.file}, line {line}: vector {vector.name} is damaged: {why}")
