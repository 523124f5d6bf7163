"""parameter-ends.txt: each parameter at each end of its range, in a run that the setting changes.

An end that the range leaves out is stood in for by a number very near it, and a count with no
limit reaches 2^17. bugs-parameter-ends.txt has a seeded bug for each.

Two ends are defaults, and so can change no run: mu 2 and duplicate_parents 0. They are spelt out.
The greatest mu and population_size are in large_sizes.py.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.lines import spell
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.starts_and_tapes import MANY, Start, above, below, tape, uneven
from conformance.reference import FUNCTIONS

_TINY, _HUGE = 1e-300, 1e30


def _about(parameter: str, value: float, effect: str) -> str:
    return f"{parameter} {spell(value)}: {effect}. Do not clamp it, narrow it or read it as not set"


# ---- The GA: one run for the op `scga`, and the same for `batched` ----

_SHORT = {"local_iterations": 1, "max_generations": 1, "max_iterations": 1}
_TWICE = {"max_generations": 2}
_NARROW = [(0, 1e-30), (-3.1, 4.7)]
# The parameter, its end and value, what that does, and what else the request sets.
_RUNS: list[tuple[str, str, float, str, dict[str, Any]]] = [
    ("mu", "low", 2, "four knots", {}),
    ("population_size", "low", 2, "two chromosomes, which still mate", {}),
    ("neighbourhood", "low", 0, "each point is on its knot, but still takes its draws", {}),
    ("neighbourhood", "high", 1, "a point can lie a whole spacing from its knot", {}),
    ("edge", "low", _TINY, "each vertex is its main vertex, and is still evaluated", {}),
    ("edge", "high", _HUGE, "it makes up for a very narrow range", {"region": _NARROW}),
    ("eta_max", "low", 1, "all slots are alike, and the wheel is still spun", {}),
    ("eta_max", "high", 2, "the last slot has no width", {}),
    ("p_c", "low", 0, "nothing mates, but the generations are still counted", {}),
    ("p_c", "high", 1, "every entry passes, but still takes its draw", {}),
    ("p_m", "low", 0, "no child mutates, but each still takes its draw", _TWICE),
    ("p_m", "high", 1, "every child mutates, but still takes its draw", _TWICE),
    ("duplicate_parents", "low", 0, "repeats are dropped, as when it is left out", {}),
    ("duplicate_parents", "high", 1, "repeats mate", {}),
    ("local_iterations", "low", 0, "each simplex is still sorted", {}),
    ("epsilon", "low", _TINY, "rule 1 goes on at a tiny spread", {"edge": 1e-11}),
    ("epsilon", "high", 1e300, "rule 1 and step 6 hold at once", {}),
    ("max_generations", "low", 0, "the final stage follows the initial population", {}),
    ("max_generations", "high", MANY, "rule 1 ends the loop", {"epsilon": 0.01, "p_c": 0.4}),
    ("final_edge", "low", _TINY, "the final simplex is a single point", {}),
    (
        "final_edge",
        "high",
        _HUGE,
        "the final simplex is far larger than the first",
        {"edge": 1e-31},
    ),
    ("max_iterations", "low", 1, "the final stage makes one iteration", {}),
]
# Seed 0 serves the rest. With these, a run catches its seeded bugs, and rounding decides no step.
_SEEDS = {"eta-max-high": 27, "p-c-low": 1, "p-m-low": 52, "p-m-high": 1}
_SEEDS.update({"local-iterations-low": 3, "max-generations-high": 174})
# In these, each first simplex is one point. With no tape of values, the last bit of its centroid
# would decide the moves, so they start from points whose sums are exact.
_COLLAPSED = ("edge-low", "final-edge-high")


def _runs(op: str) -> Iterator[Vector]:
    for parameter, end, value, effect, more in _RUNS:
        name = f"{parameter.replace('_', '-')}-{end}"
        settings = {**_SHORT, **more, parameter: value}
        region = settings.pop("region", uneven(2))
        draws = recording.draws_from(_SEEDS.get(name, 0), digits=2)
        if op == "batched" and name in _COLLAPSED:
            region, draws = [(-3, 9), (-6, 18)], itertools.cycle([0.25, 0.5, 0.75])
            settings["neighbourhood"] = 0.25
        name = f"batched-{name}" if op == "batched" else name
        about = _about(parameter, value, effect)
        yield recording.run(name, about, op, FUNCTIONS["sphere"], region, draws, **settings)


_FAR_SIDE = "only the far side of the region will do"


def _starts() -> Iterator[Start]:
    """The tries differ only in their first coordinate. Only the second is refused."""
    # With the tiny h, the other coordinates are 0, so that adding it to one of them is exact.
    from_0 = [(0.0, 1.0 + i) for i in range(10)]
    for end, h, tries, others, rest, effect in (
        ("low", _TINY, [0, 0, _TINY, 0.5], from_0, 0, "only a repeat is refused"),
        ("high", below(1), [0, 0.999999, below(1)], uneven(10), 0.7, _FAR_SIDE),
    ):
        region = [(0.0, 1.0), *others]
        draws = [c for u in tries for c in (u, *[rest] * 10)]
        yield Start(
            f"h-{end}",
            _about("h", h, effect),
            region,
            draws,
            {"h": h, "population_size": len(tries) - 1},
        )


_PAST_THE_DEFAULT = _about("max_iterations", MANY + 1, "the search goes on past 2500n iterations")


# ---- Runs on made-up values ----


def _coefficients() -> Iterator[Vector]:
    """The centroid is 0, so that the last bit of a coefficient shows in the point."""
    for parameter, point, values, low, high in (
        ("rho", "x_r", [9, 0.5], _TINY, _HUGE),
        ("chi", "x_e", [-1, -2], above(1), _HUGE),
        ("gamma", "x_oc and x_ic", [0.5, 0.5, 9, 0.25], _TINY, below(1)),
        ("sigma", "a shrink", [9, 9, 0.5], _TINY, below(1)),
    ):
        for end, value in (("low", low), ("high", high)):
            settings: dict[str, Any] = {parameter: value, "max_iterations": len(values) // 2}
            name, about = f"{parameter}-{end}", _about(parameter, value, f"it shows in {point}")
            func = tape([0, 1], values)
            yield recording.run(name, about, "nelder_mead", func, [[0], [1]], **settings)


def _long_search() -> Vector:
    """Each reflection gains, and beats its expansion. Few steps are named, to keep it small."""
    walk = (value for f_r in range(2500, 0, -1) for value in (f_r, 9999))
    name, func = "max-iterations-high", tape([2502, 2501], walk, [1, 1])
    limit: dict[str, Any] = {"max_iterations": MANY + 1}
    vector = recording.run(name, _PAST_THE_DEFAULT, "nelder_mead", func, [[0], [1]], **limit)
    vector.expected[8:-8] = [line._replace(step="2.1") for line in vector.expected[8:-8]]
    return vector


def vectors() -> Iterator[Vector]:
    yield from _coefficients()
    yield from _runs("scga")
    yield from (start.taped() for start in _starts())

    halves = itertools.repeat(0.5)
    about = _about("local_iterations", MANY, "they go on until -inf ends the run")
    func = tape([0, 1, 0, 3], [9, 0] * 20, [-math.inf])
    name = "local-iterations-high"
    yield recording.run(name, about, "scga", func, [(0, 3)], halves, local_iterations=MANY)

    yield _long_search()


def batched_vectors() -> Iterator[Vector]:
    def walk(name: str, about: str, region: Any, **settings: Any) -> Vector:
        draws, func = itertools.repeat(0.5), FUNCTIONS["sphere"]
        return recording.run(f"batched-{name}", about, "batched", func, region, draws, **settings)

    yield from _runs("batched")
    yield from (start.batched() for start in _starts())

    # With so little expansion, a small simplex is still walking down the slope after 300 steps.
    no_loop = {"final_edge": 1, "max_generations": 0}
    slow = {"chi": 1.0001, "edge": 1e-4, **no_loop, "local_iterations": 300, "max_iterations": 1}
    about = _about("local_iterations", 300, "more than a byte can count")
    yield walk("local-iterations-high", about, [(1, 2)], **slow)

    # Over thousands of steps rounding would pile up. From 4096 in strides of 1.5, nothing rounds.
    exact = {"max_iterations": MANY + 1, "rho": 0.5, "edge": 1 / 8192, **no_loop}
    about = f"{_PAST_THE_DEFAULT}. With rho 0.5, each expansion keeps the stride"
    yield walk("max-iterations-high", about, [(0, 3 * 4096)], **exact)
