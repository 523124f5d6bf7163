"""batched/runs.txt: whole runs for ports that reorder the evaluations within a generation."""

from collections.abc import Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.rules import FINAL_START
from conformance.maintain.recipes.starts_and_tapes import Start, uneven
from conformance.reference import FUNCTIONS

_ODD = {"neighbourhood": 0.3, "edge": 0.07, "eta_max": 1.8, "p_c": 0.9, "p_m": 0.5, "rho": 1.1}
_ODD.update(local_iterations=3, final_edge=0.3, chi=1.7, gamma=0.6, sigma=0.7, epsilon=1e-6)
_START = {"max_generations": 0, "max_iterations": 1}
_RUNS: list[tuple[str, str, str, int, dict[str, Any]]] = [
    ("grid", "the full grid, with every default", "rosenbrock", 2, {}),
    ("ripple", "many minima, mutation and three reductions", "ripple", 2, {"mu": 4}),
    ("one-variable", "n = 1, reduced to M = 1", "ripple", 1, {"mu": 3}),
    ("nine-knots", "M = mu for n = 1", "terraces", 1, {"mu": 9}),
    ("best-knots", "the best knots, with every default", "rosenbrock", 3, {}),
    ("four", "the default M and number of generations for n = 4", "ripple", 4, {}),
    (
        "six",
        "groups of up to seven parents",
        "ripple",
        6,
        {"population_size": 13, "max_generations": 20},
    ),
    (
        "spread",
        "spread-out points, and 100 generations",
        "rosenbrock",
        11,
        {"p_c": 0.4, "max_iterations": 99},
    ),
    ("ties", "ties everywhere", "terraces", 2, {"mu": 4}),
    ("ties-many", "ties in a population of 81", "terraces", 2, {"mu": 9, "max_generations": 4}),
    ("ties-3", "ties among the knots", "terraces", 3, {"mu": 5, "neighbourhood": 0}),
    ("nan", "NaN and +inf rank last, and tie", "holes", 2, {"mu": 3}),
    ("nan-3", "shrinks and restarts against a wall of NaN", "holes", 3, {}),
    ("rule-1", "rule 1 ends the loop part way", "sphere", 2, {"mu": 3, "epsilon": 1e-3}),
    ("rule-1-at-once", "rule 1 holds before any generation", "sphere", 2, {"epsilon": 100}),
    ("duplicates", "the other reading of Q", "ripple", 2, {"duplicate_parents": 1}),
    ("parameters", "parameters away from their defaults", "ripple", 3, {"mu": 3, **_ODD}),
    ("size", "population_size for n = 2", "ripple", 2, {"mu": 3, "population_size": 5}),
    ("no-loop", "a long final stage alone", "rosenbrock", 6, {"max_generations": 0}),
    ("restarts", "a final stage with many restarts", "rosenbrock", 12, {"max_generations": 1}),
    ("h", "points that are refused as too close", "sphere", 11, {"h": 0.85, **_START}),
    ("no-room", "the 100th try stands", "sphere", 11, {"h": 0.999, "population_size": 3, **_START}),
]
# A run's seed is its place in that list, unless rounding would then decide a step.
_SEEDS = {"size": 24}


def vectors() -> Iterator[Vector]:
    for place, (name, about, function, n, settings) in enumerate(_RUNS):
        region = uneven(n)
        source = recording.draws_from(_SEEDS.get(name, place), digits=3 if n > 4 else 6)
        func = FUNCTIONS[function]
        yield recording.run(f"batched-{name}", about, "batched", func, region, source, **settings)

    # So far from the origin, single precision cannot tell the values of one population apart.
    # Doubles can, by thousands of their last bits, so rounding another way changes no step.
    about = "values that agree to seven digits: sort on doubles, not on single-precision keys"
    region = [(-1e9 - 12, -1e9), (1.7320508e9, 1.7320508e9 + 15)]
    source, func = recording.draws_from(0, digits=6), FUNCTIONS["sphere"]
    short: dict[str, Any] = {"mu": 3, "population_size": 5, "max_generations": 2}
    short["max_iterations"] = 1
    yield recording.run("batched-close", about, "batched", func, region, source, **short)

    # With this seed two chromosomes tie, and the final stage then beats both.
    source, func = recording.draws_from(265, digits=6), FUNCTIONS["terraces"]
    short = {"neighbourhood": 0.4, "max_generations": 2}
    yield recording.run(
        "batched-final-start", FINAL_START, "batched", func, uneven(2), source, **short
    )

    # The tries differ only in their first coordinate.
    draws = [c for u in (0, 0.69999, 0.70001) for c in (u, *[0.3] * 10)]
    about = "h is 0.7: a try just short of that is refused, and one just past it stands"
    yield Start("default-h", about, uneven(11), draws, {"population_size": 2}).batched()
