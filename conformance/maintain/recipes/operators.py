"""operators.txt: level 1 with awkward numbers, which show the order of the arithmetic."""

import random
from collections.abc import Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.starts_and_tapes import corner, decided_by


def vectors() -> Iterator[Vector]:
    draw = random.Random(1).random

    def numbers(count: int) -> list[float]:
        return [draw() for _ in range(count)]

    def record(name: str, what: str, op: str, **inputs: Any) -> Vector:
        return recording.record(
            f"rounding-{name}", 1, f"the order of arithmetic in {what}", op, **inputs
        )

    odd = {"rho": 1.1, "chi": 1.7, "gamma": 0.6, "sigma": 0.7}
    moves = {
        "reflect": ([2.5], "2.1 step 2"),
        "expand": ([0, -1], "2.1 step 3"),
        "outside": ([5.5, 2.5], "2.1 step 4.1"),
        "inside": ([7, 2.5], "2.1 step 4.2"),
        "shrink": ([7, 8, *numbers(5)], "2.1 step 5"),
    }
    for move, (values, step) in moves.items():
        inputs = {"n": 5, **odd, "points": numbers(30), "f": range(1, 7), "values": values}
        vector = record(move, f"the move '{move}', with other coefficients", "iterate", **inputs)
        yield decided_by(step, vector)
    for name, n, knots, draws in (("grid", 2, 4, 8), ("knots", 3, 8, 24), ("spread", 11, 3, 33)):
        size = 4 if n == 2 else 3
        yield record(
            name,
            f"the initial population for n = {n}",
            "initial",
            n=n,
            **({} if n == 2 else {"population_size": size, "h": 0.1}),
            local_iterations=0,
            region=[(-3 * draw(), 1 + 5 * draw()) for _ in range(n)],
            draws=numbers(draws),
            values=numbers(knots + size * n),
        )
    yield record("select", "a wheel of 25", "select", n=2, size=25, draws=numbers(25))
    for n, n_c in ((1, 2), (2, 3), (6, 5)):
        inputs = {"n": n, "points": numbers(n_c * (n + 1) * n), "draws": numbers(n_c * (n + 1))}
        yield record(f"crossover-{n}", f"crossover of {n_c} parents", "crossover", **inputs)
        inputs = {"n": n, "points": numbers((n + 1) * n), "draws": numbers(2)}
        yield record(f"mutate-{n}", f"mutation with n = {n}", "mutate", **inputs)
    inputs = {"n": 3, "points": numbers(12), "f": range(4), "g": [1, -1, 2], "values": numbers(3)}
    yield record("restart", "Kelley's restart", "restart", **inputs)
    inputs = {"n": 2, "generation": 6, "p_m": 0.5, "points": numbers(54), "f": range(27)}
    inputs.update(draws=numbers(80), values=[30 * u for u in numbers(120)])
    yield record("generation", "a generation that ends in a reduction", "generation", **inputs)
    # g is 50 ones, so the worst value must fall by 51 * 1e-4 * 0.8^3 * sqrt(50) = 0.01846.
    for name, value in (("passes", 1 - 0.0186), ("fails", 1 - 0.0183)):
        inputs = {"n": 50, "max_iterations": 1, "values": [0, *[1] * 50, value, *[2] * 50]}
        inputs["points"] = corner(50)
        about = f"with the test eased for n = 50, a fall that just {name}"
        vector = recording.record(f"kelley-eased-{name}", 1, about, "kelley", **inputs)
        yield decided_by("3.2.4 test", vector)
