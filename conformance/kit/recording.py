"""Make test vectors from scga.py."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, Callable, Optional

import scga
from conformance import reference
from conformance.kit.lines import Line
from conformance.kit.vector_format import Vector

Function = Callable[[list[float]], float]
LONGEST_LINE = 50_000  # bytes in a request's line: the protocol promises no more
TAPE_ENDS = "a tape runs out"


def answer(request: str, into: Optional[list[Line]] = None) -> list[Line]:
    """The reference's answer, with the step of each line."""
    lines = [] if into is None else into
    reference.respond(
        request, lambda key, xs, step: lines.append(Line(key, [*map(float, xs)], step))
    )
    return lines


def attempt(vector: Vector) -> tuple[list[Line], str]:
    """The reference's answer as far as it gets, and what stopped it, if anything did."""
    lines: list[Line] = []
    try:
        return answer(vector.request(), lines), ""
    except StopIteration:
        return lines, TAPE_ENDS
    except Exception as error:  # a damaged request can break any step, in any way
        return lines, f"{type(error).__name__}: {error}"


def _flat(value: Any) -> list[float]:
    return [c for item in value for c in _flat(item)] if isinstance(value, Iterable) else [value]


def ask(name: str, level: int, about: str, op: str, **inputs: Any) -> Vector:
    """A test vector with no answer yet."""
    lines = [
        f"{key} {value}" if isinstance(value, str) else str(Line(key, _flat(value)))
        for key, value in inputs.items()
    ]
    return Vector(name, level, "recorded", about, op, lines)


def record(name: str, level: int, about: str, op: str, **inputs: Any) -> Vector:
    vector = ask(name, level, about, op, **inputs)
    vector.expected = answer(vector.request())
    return vector


def draws_from(seed: int, first: Iterable[float] = (), digits: int = 0) -> Iterator[float]:
    """The first draws, then those of the seed, cut to so many digits if a tape must be short."""
    rest = iter(random.Random(seed).random, None)
    return itertools.chain(first, (int(u * 10**digits) / 10**digits if digits else u for u in rest))


def run(
    name: str,
    about: str,
    op: str,
    func: Function,
    start: Sequence[Any],
    source: Iterable[float] = (),
    **settings: Any,
) -> Vector:
    return run_with_result(name, about, op, func, start, source, **settings)[0]


def run_with_result(
    name: str,
    about: str,
    op: str,
    func: Function,
    start: Sequence[Any],
    source: Iterable[float],
    **settings: Any,
) -> tuple[Vector, scga.Result]:
    """Run func for real to fill the two tapes, then record the answer to the tapes.

    start is a region or a simplex. For the op `batched`, func must be one of the reference's.
    """
    supply = iter(source)
    draws: list[float] = []
    values: list[float] = []

    def draw() -> float:
        draws.append(next(supply))
        return draws[-1]

    def note(event: Any) -> None:
        if isinstance(event, scga.Evaluation):
            values.append(event.fun)

    options: dict[str, Any] = {"parameters": scga.Parameters(**settings), "observer": note}
    if op in ("scga", "batched"):
        result = scga.scga(func, start, seed=SimpleNamespace(random=draw), **options)
        inputs = {"n": len(start), **settings, "region": start, "draws": draws}
    else:
        search = scga.kelley_nelder_mead if op == "kelley" else scga.nelder_mead
        result = search(func, start, **options)
        inputs = {"n": len(start) - 1, **settings, "points": start}
    inputs.update({"function": func.__name__} if op == "batched" else {"values": values})
    return record(name, 2, about, op, **inputs), result
