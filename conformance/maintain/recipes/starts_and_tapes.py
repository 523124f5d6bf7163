"""What the recorded vectors are made from."""

import itertools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.reference import sphere

# A count with no limit. It wraps to 0 in 16 bits, and leaves a 32-bit int room to multiply it.
MANY = 2**17


def decided_by(step: str, vector: Vector) -> Vector:
    """Name the step behind the two closing lines, which the reference cannot tell."""
    vector.expected[-2:] = [line._replace(step=step) for line in vector.expected[-2:]]
    return vector


def corner(n: int) -> list[list[int]]:
    """The origin, and a step of 1 along each axis."""
    return [[int(i + 1 == j) for i in range(n)] for j in range(n + 1)]


def uneven(n: int) -> list[tuple[float, float]]:
    """A region with no two ranges alike."""
    return [(-3.1 - i / 7, 4.7 + i / 3) for i in range(n)]


def tape(*parts: Iterable[float]) -> recording.Function:
    """A function that returns these values in turn, wherever it is asked."""
    values = itertools.chain(*parts)
    return lambda _x: next(values)


def few_values(count: int, seed: int) -> list[int]:
    """Many ties, in no pattern, as it takes to upset a sort that is not stable."""
    return [int(4 * u) for u in itertools.islice(recording.draws_from(seed), count)]


def above(x: float) -> float:
    return math.nextafter(x, math.inf)


def below(x: float) -> float:
    return math.nextafter(x, -math.inf)


class Start(NamedTuple):
    """A run that probes only §4.1.1, for n > 10. It can be asked of either kind of port."""

    name: str
    about: str
    region: list[tuple[float, float]]
    draws: Iterable[float]
    settings: dict[str, Any]
    shows_edge: bool = False  # Must the taped run go on to build its simplices?

    def taped(self) -> Vector:
        """A whole run would be long, so -inf ends it, and only where a batch of points ends."""
        count, last = self.settings.get("population_size", 6), "main vertex"
        if self.shows_edge:
            count, last = count * (len(self.region) + 1), "vertex of the first simplices"
        about = f"{self.about}. A value of -inf at the last {last} ends the run"
        func = tape(range(count - 1), [-math.inf])
        return recording.run(
            self.name, about, "scga", func, self.region, self.draws, **self.settings
        )

    def batched(self) -> Vector:
        name = f"batched-{self.name}"
        about = f"{self.about}. The sum in sphere must be in order, too"
        settings = {**self.settings, "max_generations": 0, "max_iterations": 1}
        return recording.run(name, about, "batched", sphere, self.region, self.draws, **settings)
