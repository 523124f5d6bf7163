"""runs.txt: level 2, whole runs that between them reach every branch."""

import math
from collections.abc import Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.starts_and_tapes import uneven
from conformance.reference import holes, ripple, rosenbrock, sphere, terraces


def _mckinnon(tau: int, theta: float, phi: float) -> recording.Function:
    def func(x: list[float]) -> float:
        wall = theta * phi if x[0] <= 0 else theta
        for _ in range(tau):
            wall *= abs(x[0])
        return wall + x[1] + x[1] * x[1]

    return func


def _rough(x: list[float]) -> float:
    return sphere(x) + sphere([1234.5 * c - math.floor(1234.5 * c) for c in x])


def _local_runs() -> Iterator[Vector]:
    corner, root = [(-1.2, 1), (-1, 1), (-1.2, 1.3)], math.sqrt(33)
    stall = [(0, 0), (1, 1), ((1 + root) / 8, (1 - root) / 8)]
    yield recording.run(
        "nm-valley", "a curved valley, to step 6", "nelder_mead", rosenbrock, corner
    )
    yield recording.run(
        "nm-cap", "the iteration cap", "nelder_mead", rosenbrock, corner, max_iterations=9
    )
    about = "McKinnon's function, on which plain Nelder-Mead stalls"
    yield recording.run("nm-stall", about, "nelder_mead", _mckinnon(2, 6, 60), stall)
    for case in ((3, 6, 400), (2, 6, 60), (1, 15, 10)):
        about = f"Kelley's test and restart on McKinnon's function with tau = {case[0]}"
        yield recording.run(f"kelley-mckinnon-{case[0]}", about, "kelley", _mckinnon(*case), stall)
    about = "a flat simplex, which only a restart can mend"
    yield recording.run("kelley-flat", about, "kelley", sphere, [(1, 2), (2, 2), (4, 2)])
    about = "two vertices in one place: sigma- passes over a distance of 0"
    yield recording.run("kelley-merged", about, "kelley", sphere, [(1, 2), (1, 2), (1, 2)])
    about = "no test while a vertex is NaN"
    yield recording.run("kelley-nan", about, "kelley", holes, [(0.4, 0.1), (0.1, 0.3), (0, -0.2)])
    about = "a rough function in three variables: shrinks, and restarts in all directions"
    yield recording.run(
        "kelley-rough", about, "kelley", _rough, [(2, -1, 1), (3, 0, 1), (1, 1, 2), (2, 0, 0)]
    )
    about = "a coordinate beyond 1e100 ends the run"
    yield recording.run("kelley-diverges", about, "kelley", lambda x: -x[0], [(0,), (1e89,)])
    about = "-inf ends the run"
    cliff: recording.Function = lambda x: x[0] if x[0] > -9 else -math.inf  # noqa: E731
    yield recording.run("nm-minus-infinity", about, "nelder_mead", cliff, [(0,), (1,)])


def vectors() -> Iterator[Vector]:
    def run(
        name: str, about: str, func: recording.Function, n: int, seed: int, **more: Any
    ) -> Vector:
        region = uneven(n)
        source = recording.draws_from(seed, more.pop("first_draws", ()))
        return recording.run(name, about, "scga", func, region, source, **more)

    yield from _local_runs()
    yield run("grid", "the full grid, with every default", rosenbrock, 2, 1)
    yield run("grid-ripple", "many minima, mutation and reduction", ripple, 2, 2, mu=3)
    yield run("grid-large", "25 chromosomes and three reductions", ripple, 2, 3, mu=5)
    yield run("one-variable", "n = 1, reduced to M = 1", ripple, 1, 4)
    yield run("one-variable-wide", "n = 1 with five knots", ripple, 1, 5, mu=5)
    yield run("best-knots", "the best knots, with every default", rosenbrock, 3, 6)
    about = "the best knots at their limit, n = 10, cut short"
    short: dict[str, Any] = {"max_generations": 2, "max_iterations": 20, "population_size": 3}
    on_knots = [0.5] * 10 * 2**10  # round numbers keep the file small
    source = recording.draws_from(7, on_knots)
    yield recording.run("best-knots-10", about, "scga", ripple, [(-1, 2)] * 10, source, **short)
    yield run("spread", "spread-out points, n = 11, cut short", ripple, 11, 8, **short)
    about = "no room for spread-out points: the 100th try stands"
    short.update(max_generations=0, population_size=2)
    yield run("spread-crowded", about, sphere, 11, 9, h=0.9999, **short)
    yield run("ties", "a terraced function: ties everywhere", terraces, 2, 10, mu=4)
    yield run("constant", "rule 1 at once, and g = 0", lambda x: 1.0, 2, 11)
    yield run("nan", "NaN and +inf rank last, and tie", holes, 2, 12, mu=3)
    yield run(
        "all-nan",
        "no finite value: rule 1 holds, and one final iteration ends it",
        lambda x: math.nan,
        2,
        13,
    )
    yield run("rule-1", "rule 1 ends the loop part way", sphere, 2, 14, mu=3, epsilon=1e-3)
    yield run("duplicates", "the other reading of Q", ripple, 2, 15, duplicate_parents=True)
    odd: dict[str, Any] = {"mu": 3, "population_size": 7, "neighbourhood": 0.3, "edge": 0.07}
    odd.update(eta_max=1.8, p_c=0.9, p_m=0.5, local_iterations=3, final_edge=0.3)
    odd.update(max_generations=10, rho=1.1, chi=1.7, gamma=0.6, sigma=0.7, epsilon=1e-6)
    yield run("parameters", "parameters away from their defaults", ripple, 3, 16, **odd)
    # Five knots take five draws. Then: a spin past the wheel's rounded end, the other
    # spins, the tests against p_c, n_c, and a direction of length 0.
    extreme = [0.3] * 5 + [1 - 2**-53] + [0.0] * 4 + [0.0] * 5 + [0.0, 0.5, 0.7]
    about = "draws at their extremes: the end of the wheel, and r = 0"
    yield run("extreme-draws", about, ripple, 1, 17, first_draws=extreme, mu=5, eta_max=1.3)
