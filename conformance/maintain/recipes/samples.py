"""samples.txt: level 3, samples of the reference's behaviour."""

from collections.abc import Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.lines import Line
from conformance.kit.vector_format import Vector

_SAMPLE = 2000
_SAMPLE_SEED = 1_000_000  # apart from the seeds that a request names
_PROBLEMS: list[tuple[str, str, str, int, dict[str, Any]]] = [
    ("valley-2", "the final stage in a curved valley", "rosenbrock", 2, {}),
    ("ripple-2", "finding a basin with four chromosomes", "ripple", 2, {}),
    ("ripple-2-large", "selection and reduction with sixteen", "ripple", 2, {"mu": 4}),
    ("ripple-3", "the best knots, and many parents", "ripple", 3, {"population_size": 8}),
    ("valley-4", "a long final stage", "rosenbrock", 4, {"population_size": 2}),
    ("sphere-11", "spread-out points", "sphere", 11, {"population_size": 2}),
]


def vectors(size: int = _SAMPLE) -> Iterator[Vector]:
    for name, about, function, n, settings in _PROBLEMS:
        goal = 1e-6 if n <= 10 else 1e-4  # condition (5) with f* = 0
        inputs = {
            "n": n,
            **settings,
            "function": function,
            "region": [(-4.3, 6.6)] * n,
            "goal": goal,
        }
        sample = recording.record(
            name, 3, about, "trials", **inputs, trials=size, seed=_SAMPLE_SEED
        )
        vector = recording.ask(f"trials-{name}", 3, about, "trials", **inputs, trials=200, seed=0)
        vector.expected = [
            Line("solved", [float(trial.numbers[0] < goal) for trial in sample.expected]),
            Line("nfev", [trial.numbers[1] for trial in sample.expected]),
        ]
        yield vector
