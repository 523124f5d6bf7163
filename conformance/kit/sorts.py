"""Ask scga.py whether a run sorted equal values, if its test vector shows too few of them."""

import itertools

from kit import calls, recording
from kit.vector_format import Vector


def had_a_tie(vector: Vector, generation: int) -> bool:
    """Did two different points tie in one sort, by the end of this generation?"""
    run = calls.watch(lambda: recording.attempt(vector), ["_order", "report"])
    so_far = itertools.takewhile(
        lambda call: call.name != "report" or call.arguments[1] < generation, run.inner
    )
    sorts = (call.result for call in so_far if call.name == "_order")
    return any(a.f == b.f and a.x != b.x for s in sorts for a, b in zip(s, s[1:]))
