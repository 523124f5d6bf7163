"""comparisons.txt: each comparison of docs/protocol.md, decided at its finest margin.

That is 0 against -0, and two neighbouring doubles, near 1 and near 0. The name of a vector ends
with its margin. The file is checked late, so a plainer bug fails a plainer vector first.

These ask nothing new of a correct port:

- Where neighbours decide a step, the vector is a whole run, at level 2, since a port in single
  precision could not pass it.
- The gap between two neighbours is not subnormal.
- The arithmetic before a decision is exact in any order. Kelley's test is made only for n = 1,
  where every solver finds the same gradient.

For the last reason, some comparisons are left alone: the choice of a pivot, the tests inside an
update of the gradient, and the greatest distance in alpha. Each changes only how a result rounds.
"""

import itertools
import math
import sys
from collections.abc import Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.starts_and_tapes import above, below, corner, decided_by

_TINY = math.ldexp(1, -960)
_SHORT = math.ldexp(1, -480)  # for a length or a slope, which is squared

_ZEROS = "-0 equals 0, though not for total_cmp, Double.compare, isless or signbit"
_EXACTLY = "compare doubles as they are, with no tolerance and not in single precision"

# The draws with which two chromosomes in one variable have two children.
_SPINS = [0, 0.75]
_MATE = [0, 0]  # against p_c
_SIZE = [0]  # n_c
_MOVES = [0.75, 0.5, 0.25, 0.25]  # each child's r
_NO_MUTANTS = [0.5, 0.5]  # against p_m
_GENERATION = _SPINS + _MATE + _SIZE + _MOVES + _NO_MUTANTS
_SHRINK = [9, 9]  # x_r and x_ic, both too high. A final stage that shrinks makes no test.


def _run(name: str, about: str, op: str, **inputs: Any) -> Vector:
    """A whole run on these tapes, by default in one variable and as short as it can be."""
    given: dict[str, Any] = {"n": 1, "max_iterations": 1}
    if op == "scga":
        given.update(local_iterations=0, max_generations=1, region=[0, 12], edge=0.25)
    else:
        given.update(points=[0, 1])
    return recording.record(name, 2, about, op, **{**given, **inputs})


# ---- 0 against -0 ----


def _zero(name: str, what: str, op: str, **inputs: Any) -> Vector:
    return recording.record(f"{name}-zeros", 1, f"{what}: {_ZEROS}", op, **inputs)


def _zeros_in_an_iteration() -> Iterator[Vector]:
    for name, what, step, f, values in (
        ("reflect", "f_r = f_1 is accepted, and goes behind x_1", "step 2", [0, 2, 3], [-0.0]),
        ("expand", "f_e = f_r keeps the reflection", "step 3", [1, 2, 3], [0, -0.0]),
        ("outside", "f_r = f_1 = f_n contracts outside", "step 4.1", [0, 0, 3], [-0.0, -1]),
        ("outside-tie", "f_oc = f_r is accepted", "step 4.1", [-2, -1, 3], [-0.0, 0]),
        ("inside", "f_r = f_n+1 contracts inside", "step 4.2", [-2, -1, 0], [-0.0, -3]),
        ("inside-tie", "f_ic = f_n+1 is accepted", "step 4.2", [-2, -1, -0.0], [3, 0]),
        ("shrink", "equal values keep their order", "step 5", [0, 2, 3], [*_SHRINK, -0.0, 0]),
        ("expand-sort", "x_1 and x_2 keep their order", "step 3", [0, -0.0, 3], [-1, -2]),
        ("outside-sort", "x_oc goes behind its equal", "step 4.1", [0, 1, 3], [2, -0.0]),
        ("inside-sort", "x_ic goes behind its equal", "step 4.2", [0, 1, 3], [9, -0.0]),
    ):
        vector = _zero(name, what, "iterate", n=2, points=corner(2), f=f, values=values)
        yield decided_by(f"2.1 {step}", vector)


def _zeros() -> Iterator[Vector]:
    what = "equal values keep their order"
    yield _zero("order", what, "order", n=3, points=corner(3), f=[0, -0.0, 0, -0.0])
    yield from _zeros_in_an_iteration()

    what = "equal knots, vertices and chromosomes keep their order"
    inputs: dict[str, Any] = {"n": 1, "mu": 3, "local_iterations": 0, "edge": 0.25}
    inputs.update(region=[0, 12], draws=[0.5] * 3, values=[0, -0.0, 0, 1, 1, -0.0])
    yield _zero("initial", what, "initial", **inputs)
    what = "a draw equal to p_c fails"
    yield _zero("parents", what, "parents", n=1, p_c=0, pool=[0, 1], draws=[-0.0, 0])
    what = "a draw equal to p_m does not mutate, and a child's equal values keep their order"
    inputs = {"n": 1, "p_m": 0, "local_iterations": 1, "generation": 1, "points": [0, 2, 4, 6]}
    inputs.update(f=range(1, 5), draws=[*_SPINS, *_MATE, *_SIZE, *_MOVES, -0.0, 0])
    yield _zero("child", what, "generation", **inputs, values=[0, -0.0, 9, 0, 5, 6, 9, 5])
    what = "the old beat children on a tie, and earlier children later ones"
    yield _zero("survive", what, "survive", n=2, size=4, f=[0, -0.0, 1, 1, 0, -0.0, -0.0])

    what = "a pivot of -0 makes the simplex flat"
    yield _zero("pivot", what, "gradient", n=1, points=[0, -0.0], f=[0, 1])
    what = "a fall of 0 is no more than a bound of -0"
    yield _zero("decrease", what, "decrease", n=1, f=[0, 1], new=1, alpha=-0.0, g=[1])
    what = "g_i = -0 is not below 0, and equal values keep their order"
    inputs = {"n": 2, "points": corner(2), "f": [0, 1, 2], "g": [-0.0, 0], "values": [-0.0, 0]}
    yield _zero("restart", what, "restart", **inputs)

    about = f"equal values keep their order, and the earliest is the best point: {_ZEROS}"
    yield _run("best-zeros", about, "nelder_mead", values=[0, -0.0, *_SHRINK, -0.0])
    values = [0, 1, 2, 3, -0.0, *_SHRINK, -0.0]
    yield _run("final-zeros", about, "scga", max_generations=0, draws=[0.5] * 2, values=values)


# ---- Neighbouring doubles ----


class _Near:
    """Makes the vectors for one margin. `base` is a power of two, and so is `length`."""

    def __init__(self, margin: str, base: float, length: float) -> None:
        self.margin, self.base, self.length, self.gap = margin, base, length, math.ulp(base)

    def rungs(self, *counts: int) -> list[float]:
        """The doubles that lie so many above the base."""
        return [self.base + count * self.gap for count in counts]

    def run(self, name: str, what: str, op: str, **inputs: Any) -> Vector:
        return _run(f"{name}-{self.margin}", f"{what}: {_EXACTLY}", op, **inputs)

    def step(self, name: str, what: str, op: str, **inputs: Any) -> Vector:
        return recording.record(f"{name}-{self.margin}", 1, f"{what}: {_EXACTLY}", op, **inputs)


def _values(near: _Near) -> Iterator[Vector]:
    values = near.rungs(
        *(8, 7, 9),  # the first simplex, which is sorted to 7 8 9
        7,  # f_r is just below f_n: 7 7 8
        *(6, 5),  # f_r is just below f_1, and f_e just below that: 5 7 7
        6,  # 5 6 7
        *(6, 7, 4, 3),  # f_r is just below f_n+1, and f_oc just above f_r. It shrinks: 3 4 5
        *(5, 6, 2, 3),  # f_ic is just above f_n+1. It shrinks: 2 3 3, which has not converged
        *(1, 1),  # The best point is just below the one before.
    )
    what = "the last bit of a value decides each branch of 2.1, each sort and the best point"
    inputs = {"n": 2, "points": corner(2), "max_iterations": 6, "epsilon": near.gap}
    yield near.run("branches", what, "nelder_mead", **inputs, values=values)

    values = near.rungs(
        *(8, 7, 9),  # the knots, of which two are kept
        *(6, 5),  # their simplices, 6 7 and 5 8, which then change places
        *(5, 4, 4, 3),  # the children, 4 5 and 3 4. The 4 just beats the old 5.
        *(2, 9, 9, 1),  # the final simplex, 2 3, which shrinks
    )
    what = "the last bit of a value orders the knots, the vertices, the chromosomes and survival"
    inputs = {"mu": 3, "population_size": 2, "epsilon": near.gap, "draws": [0.5] * 3 + _GENERATION}
    yield near.run("ranks", what, "scga", **inputs, values=values)


def _spreads(near: _Near) -> Iterator[Vector]:
    low, high = near.rungs(0, 1)
    what = "step 6 goes on at a spread of epsilon, and stops at the double below"
    inputs: dict[str, Any] = {"max_iterations": 3, "epsilon": high}
    yield near.run("converged", what, "nelder_mead", **inputs, values=[0, 8, 9, high, 9, low])

    # The best chromosome is the first, and then a child. A second generation is allowed.
    inputs = {"max_generations": 2, "draws": [0.5] * 2 + _GENERATION}
    what = "rule 1 goes on at the double above epsilon, and stops at epsilon"
    values = [0, 5, high, 6, -low, 0, 7, 8, 8, *_SHRINK, 8]
    yield near.run("terminate", what, "scga", **inputs, epsilon=low, values=values)
    what = "neighbouring values have a spread, so rule 1 goes on"
    values = [low, 5, high, 6, 0, 0, 7, 8, 8, *_SHRINK, 8]
    yield near.run("spread", what, "scga", **inputs, epsilon=near.gap / 4, values=values)


def _draws(near: _Near) -> Iterator[Vector]:
    low, high = (value / 2 for value in near.rungs(0, 1))
    what = "draws that are one double below the end of a slot, p_c and p_m"
    draws = [0.5, 0.5, below(0.75), 0.75, low, low, *_SIZE, *_MOVES, low, high, 0.25, 0.5]
    inputs = {"eta_max": 1.5, "p_c": high, "p_m": high, "draws": draws}
    yield near.run("draws", what, "scga", **inputs, values=[*range(9), *_SHRINK, 8])

    what = "a try that is one double short of the distance h is refused"
    draws = [u * (i == 0) for u in (0, low, high) for i in range(11)]
    inputs = {"n": 11, "population_size": 2, "h": high, "region": [0, 1] * 11, "draws": draws}
    yield near.run("h", what, "scga", **inputs, values=[0, -math.inf])


def _lengths(near: _Near) -> Iterator[Vector]:
    """The one to choose stands between its neighbours, so that neither end can win it by a tie."""
    short, long = near.length, above(near.length)
    what = "the edge comes from the range that is narrowest by one double"
    inputs = {"n": 3, "edge": 1024, "region": [0, long, 0, short, 0, long], "draws": [0.5] * 24}
    yield near.run("edge", what, "scga", **inputs, values=[*range(8), -math.inf])

    # The second parent is 1.5 * 2^-26 to one side of the third, which adds one double to d.
    bests = [(0, 0, 0), (short, 0, 0), (short, 0, math.ldexp(1.5 * short, -26)), (short, 0, 0)]
    what = "d is the greatest distance, by one double"
    points = [vertex for best in bests for vertex in [best] * 4]
    yield near.step("d", what, "crossover", n=3, points=points, draws=[0.5, 0.75, 0.5, 0.5] * 4)

    what = "sigma- is the least distance above 0, by one double"
    simplex = [[0, 0, 0], [long, 0, 0], [0, short, 0], [0, 0, long]]
    inputs = {"n": 3, "points": simplex, "f": range(4), "g": [1, 1, 1], "values": [1, 2, 3]}
    yield near.step("sigma", what, "restart", **inputs)


def _kelley(near: _Near) -> Iterator[Vector]:
    # From the values 0 and 1, the worst must fall by more than 2e-4.
    fails, passes = 0.9998, below(0.9998)
    for name, new, more in (("passes", passes, []), ("fails", fails, [8])):
        what = f"Kelley's test {name} by the last bit of the new value"
        values = [near.length * value for value in (0, 1, 9, new, *more)]
        yield near.run(f"test-{name}", what, "kelley", epsilon=near.gap, values=values)

    # A tie in step 4.2 fails the test. The restart finds a lower value, and then it shrinks.
    what = "a g just below 0 sets the side of the restart, and the last bit its order"
    inputs = {"points": [0, -1], "max_iterations": 2, "epsilon": near.gap / 4}
    yield near.run("restart", what, "kelley", **inputs, values=near.rungs(2, 3, 9, 3, 1, 9, 9, 4))


# ---- Tests against 0, a limit or infinity ----


def _extremes() -> Iterator[Vector]:
    def run(name: str, what: str, op: str, **inputs: Any) -> Vector:
        return _run(name, f"{what}: {_EXACTLY}", op, **inputs)

    what = "the least |v| that a draw can give is not 0"
    draws = [0.5, 0.5, *_SPINS, *_MATE, *_SIZE, below(0.5), 0.5, 0.25, 0.25, *_NO_MUTANTS]
    yield run("direction-near-0", what, "scga", draws=draws, values=[*range(9), *_SHRINK, 8])
    what = "a tiny pivot is not 0, so the simplex is not flat"
    inputs: dict[str, Any] = {"points": [0, _TINY], "epsilon": _TINY / 4}
    yield run("pivot-near-0", what, "kelley", **inputs, values=[0, _TINY, 9, _TINY / 2])
    # As in kelley-alpha-kept, the second fall fails only with the first alpha.
    what = "a huge G is finite, and the tiny alpha that it gives is not 0"
    values = [value / _SHORT for value in (0, 8, 9, 7.998, 9, 7.994, 1)]
    yield run("slope-huge", what, "kelley", points=[0, 4], max_iterations=2, values=values)

    for name, sign in (("up", 1), ("down", -1)):
        what = f"the first double past {sign * 1e100:g} ends the run"
        inputs = {"n": 2, "points": [-1, 0, 1, 0, 0, -sign], "chi": above(1e100)}
        yield run(f"limit-{name}-huge", what, "nelder_mead", **inputs, values=[1, 2, 3, 0])
    most, inf = sys.float_info.max, math.inf
    what = "the greatest double is below +inf in step 4.2, and a huge best value is a success"
    values = [1e308, inf, inf, most, inf, 1e308]
    yield run("greatest-huge", what, "nelder_mead", max_iterations=2, values=values)
    what = "the lowest double is not -inf, so the run goes on"
    yield run("lowest-huge", what, "nelder_mead", values=[0, 1, -most, -inf])


def vectors() -> Iterator[Vector]:
    yield from _zeros()
    margins = (_Near("near-1", 1.0, 1.0), _Near("near-0", _TINY, _SHORT))
    for near, part in itertools.product(margins, (_values, _spreads, _draws, _lengths, _kelley)):
        yield from part(near)
    yield from _extremes()
