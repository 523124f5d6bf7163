"""large-sizes.txt: the sums, sorts, searches and lists of docs/protocol.md, at a large size.

That is past where libraries change their method, or a small type runs out: over 32 coordinates
and vertices, 16 parents in a group, and 256 chromosomes. bugs-large-sizes.txt has a seeded bug for
each place. Most coordinates are 0, which keeps the files small. The others show the order of a sum.

The last bits of g, |g| and alpha depend on the solver, and so may decide nothing: those
sums and searches are only shown to reach their last item. And the ops `initial`, `generation` and
`nelder_mead` add only what is exact in any order, so a port that passed one of them still does.
Nor does the order of the wheel's sums decide anything, since a port may use their closed form.
"""

import itertools
from collections.abc import Iterator
from typing import Any

import scga
from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.starts_and_tapes import (
    MANY,
    Start,
    corner,
    decided_by,
    few_values,
    tape,
    uneven,
)
from conformance.reference import FUNCTIONS

_IN_ORDER = "add in order, not in lanes, pairwise or compensated"
_STABLE = "the order of ties must stand, and std::sort upsets it"
_BYTE = "a position needs more than a byte, and a set of them more than one word"
_GENERATION: dict[str, Any] = {"duplicate_parents": 1, "local_iterations": 0, "generation": 1}


def _step(name: str, about: str, op: str, **inputs: Any) -> Vector:
    return recording.record(f"large-{name}", 1, about, op, **inputs)


def _digits(count: int, seed: int, digits: int = 2) -> list[float]:
    return list(itertools.islice(recording.draws_from(seed, digits=digits), count))


def _sparse(count: int, n: int, seed: int, every: int = 5, rest: float = 0) -> list[list[float]]:
    """Rows with a short decimal in the last coordinate, and in some before it."""
    numbers = recording.draws_from(seed, digits=2)
    return [
        [rest if (n - 1 - i) % every else next(numbers) for i in range(n)] for _ in range(count)
    ]


def _swamped(n: int) -> list[float]:
    """Added in order, each small square is lost against the first. Together they are not."""
    return [-1, *(1e-8 * (i % 5 == 0) for i in range(n - 2)), 0.5]


def _tied(count: int, seed: int) -> list[int]:
    """Values from 1 to 4."""
    return [1 + value for value in few_values(count, seed)]


# ---- Many coordinates and vertices ----


def _iterations(n: int = 35) -> Iterator[Vector]:
    f = [*sorted(_tied(n, 0)), 6]
    moves = (
        ("reflect", "a reflection", "step 2", [2]),
        ("expand", "an expansion", "step 3", [0, -1]),
        ("outside", "an outside contraction", "step 4.1", [5, 2]),
        ("inside", "an inside contraction", "step 4.2", [7, 2]),
        ("shrink", "a shrink", "step 5", [7, 7, *_tied(n, 1)]),
    )
    for seed, (name, move, step, values) in enumerate(moves, 15):
        about = f"the centroid of {n} vertices: {_IN_ORDER}. Then the sort after {move}: {_STABLE}"
        points = _sparse(n + 1, n, seed)
        vector = _step(name, about, "iterate", n=n, points=points, f=f, values=values)
        yield decided_by(f"2.1 {step}", vector)

    for op, more in (("converged", {}), ("terminate", {"generation": 0})):
        about = f"only the last of {n + 1} values gives a spread"
        yield _step(op, about, op, n=n, f=[0] * n + [1], **more)


def _kelley(n: int = 35) -> Iterator[Vector]:
    # The first edge lies along the last axis, so the first pivot is in the last row.
    origin, *steps = corner(n)
    about = f"the search for a pivot reaches row {n}. The arithmetic is exact for any solver"
    inputs: dict[str, Any] = {"points": [origin, steps[-1], *steps[:-1]], "f": range(n + 1)}
    yield _step("gradient", about, "gradient", n=n, **inputs)

    about = f"|g| takes in all {n} coordinates: the last one fails the test"
    inputs = {"f": [0] * n + [45], "new": 0, "alpha": 1, "g": [0.125] * (n - 1) + [1]}
    yield _step("decrease", about, "decrease", n=n, **inputs)

    about = f"the least |x_1 - x_j| is the last of {n}: {_IN_ORDER}."
    about += f" Each g_i has its own sign. Then the sort: {_STABLE}"
    inputs = {"points": [origin, *([2 * c for c in x] for x in steps[:-1]), _swamped(n)]}
    inputs.update(f=range(1, n + 2), g=[c - 1.5 for c in few_values(n, 2)], values=_tied(n, 3))
    yield _step("restart", about, "restart", n=n, **inputs)


def _local_searches(n: int = 33) -> Iterator[Vector]:
    def run(name: str, about: str, op: str, start: Any, *values: Any, **more: Any) -> Vector:
        func = tape(*values)
        return recording.run(f"large-{name}", about, op, func, start, max_iterations=1, **more)

    about = f"the sort of the {n + 1} given vertices: {_STABLE}"
    yield run("given", about, "nelder_mead", corner(n), _tied(n + 1, 4), [9, 9], _tied(n, 5))

    # The worst vertex differs from the centroid of the others only in the last coordinate.
    start = [*[[0] * n] * n, [0] * (n - 1) + [-1]]
    about = f"coordinate {n} alone passes 1e100, which ends the run"
    yield run("limit", about, "nelder_mead", start, [1] * n, [2, 0], chi=2e100)

    # Each outside contraction takes the worst vertex to the other side of x_1.
    about = "the last of 260 values ties with the first, and the earliest is the best point"
    func = tape([0, 999], (f for f in range(128, -1, -1) for _ in range(2)))
    yield recording.run("large-best", about, "nelder_mead", func, [[0], [1]], rho=2)

    # |g| is about sqrt(n - 1), so the worst value must fall by 0.019 times sigma+.
    start = [*corner(n)[:-1], [0] * (n - 1) + [64]]
    about = f"the greatest |x_1 - x_j| is the last of {n}, and its alpha fails the test"
    yield run("alpha", about, "kelley", start, [0], [1] * n, [0.5], range(2, n + 2))


def _kelley_moves(n: int = 33) -> Vector:
    """Each move passes Kelley's test by far, but for a tie."""
    about = f"n = {n}: a restart, by the signs of a g that has followed one move."
    about += f" Then each move within Kelley's loop: {_STABLE}"
    outside, reflect, expand, inside, tie = [5, 3.5], [2], [-1, -2], [9, 2], [9, 4]
    to_the_restart = [0.875, *_tied(n - 1, 1), 6, *outside, *tie, *_tied(n - 1, 2), 6]
    moves = [*outside, *reflect, *inside, 9, 9, *_tied(n, 3), *expand, *reflect]
    func = tape(to_the_restart, moves)
    return recording.run("large-kelley", about, "kelley", func, corner(n), max_iterations=8)


def _variation() -> Iterator[Vector]:
    n = 35
    about = f"the mean of {n} vertices in a mutation: {_IN_ORDER}. k is {n - 1}"
    yield _step("mutate", about, "mutate", n=n, points=_sparse(n + 1, n, 0), draws=[0.96, 0.37])

    n = 33
    parents = [corner(n), [_swamped(n), *corner(n)[1:]]]
    about = f"the distance d, over {n} coordinates: {_IN_ORDER}"
    along_one_axis = [*[0.5] * (n - 1), 0.75, 0.5]
    yield _step("d", about, "crossover", n=n, points=parents, draws=along_one_axis * 2)

    # The draws leave the first child at the parents' mean, which is 0, plus r.
    parents = [[[sign * (i == 0) for i in range(n)], *[[0] * n] * n] for sign in (1, -1)]
    about = f"|v|, over {n} coordinates: {_IN_ORDER}"
    draws = [*((1 + v) / 2 for v in _swamped(n)), 0.5, *along_one_axis]
    yield _step("direction", about, "crossover", n=n, points=parents, draws=draws)


def _whole_run(n: int = 33) -> Vector:
    first, second = _sparse(2, n, 6, every=4)
    draws = [0, *first[1:], 0.75, *second[1:]]
    draws += [0.25, 0.75, 0, 0, 0]  # two spins, two parents, and n_c
    for direction in _sparse(2, n, 7, every=8, rest=0.5):
        draws += [*direction, 0.5]
    draws += [0, 0.5, 0.99, 0.37]  # The first child is mutated, in its last vertex.
    # Each 2 that stands alone is a reflection, which is accepted.
    initial = [0, 1, *_tied(2 * n, 7), 2, 2]
    children = [*_tied(n + 1, 8), 2, *_tied(n + 1, 9), 2]
    func = tape(initial, children, _tied(n, 10), [2])
    about = f"n = {n} in the first simplices, a mutant, the children and the final stage."
    about += f" In each mean, {_IN_ORDER}. In each sort, {_STABLE}"
    settings = {
        "population_size": 2,
        "local_iterations": 1,
        "max_generations": 1,
        "max_iterations": 1,
    }
    return recording.run("large-run", about, "scga", func, [(0, 1)] * n, draws, **settings)


# ---- Many parents in a group ----


def _group(n: int = 16) -> Iterator[Vector]:
    n_c = n + 1
    points = _sparse(n_c * (n + 1), n, 8, every=n - 1)
    points[-(n + 1)][1], points[-2 * (n + 1)][1] = 2, -2
    points[0][2], points[n + 1][2] = 1.875, -1.875  # Each of the first two is the other's farthest.
    about = f"the mean of {n_c} parents: {_IN_ORDER}. d lies between the last two"
    draws = [*[0.5] * (n - 1), 0.75, 0.5] * n_c
    yield _step("group", about, "crossover", n=n, points=points, draws=draws)

    # The parents are all alike, so only a mutation moves a child.
    inputs = {"n": n, **_GENERATION}
    inputs.update(points=[corner(n)] * n_c, f=[range(n + 1)] * n_c)
    draws = [0] * (2 * n_c) + [0.99] + [0] * (n_c * (n + 1)) + [0.5] * (n_c - 1) + [0, 0.5, 0.5]
    about = f"of {n_c} children in one group, only the last is mutated"
    yield _step(
        "mutants", about, "generation", **inputs, draws=draws, values=_tied(n_c * (n + 1), 11)
    )


# ---- Many chromosomes ----


def _slot_ends(size: int) -> list[float]:
    run = scga._Run(1, scga.Parameters(), lambda: 0)
    return list(itertools.accumulate(scga._ranking(run, size)))


def _positions(size: int = 600) -> Iterator[Vector]:
    ends = [0, *_slot_ends(size)]
    pool = [int(size * u) for u in _digits(size - 1, 0, 6)] + [size - 1]
    draws = [round((ends[j] + ends[j + 1]) / 2, 4) for j in pool]
    yield _step("select", f"a wheel of {size}: {_BYTE}", "select", n=2, size=size, draws=draws)
    about = f"repeats among {size} entries: {_BYTE}"
    draws = [0.75 * (value == 0) for value in few_values(size, 12)]
    yield _step("parents", about, "parents", n=2, pool=pool, draws=draws)
    about = "n_c is 51, with 513 parents left: that count needs more than a byte"
    yield _step("mating", about, "mating_size", n=50, left=513, draws=[0.99])
    about = f"{size} chromosomes and as many children: {_STABLE}. And {_BYTE}"
    f = sorted(few_values(size, 13)) + few_values(size, 14)
    yield _step("survive", about, "survive", n=2, size=size, f=f)
    about = "the last 50 of 520 go, in generation 75000: neither count fits in a small integer"
    yield _step("reduce", about, "reduce", n=50, size=520, generation=75000)
    about = "the loop goes on after generation 75000, of 2^17: neither fits in 16 bits"
    inputs = {"n": 1, "max_generations": MANY, "f": [0, 1], "generation": 75000}
    yield _step("generations", about, "terminate", **inputs)


_WHEEL = (
    "spins 1e-9 to either side of the ends of slots past the 256th: work the ends out in doubles."
    " The next chromosome is nearly the same, so a tolerance allows it"
)


def _close_spins(size: int) -> list[float]:
    """A generation's draws for n = 1, in which only those spins mate, with no mutation."""
    spins = [round(end + by, 10) for end in _slot_ends(size)[257:-1:3] for by in (-1e-9, 1e-9)]
    others = size - len(spins)
    draws = spins + [0] * others + [0] * len(spins) + [0.9] * others
    return draws + [0, 0, 0.3, 0, 0.7, 0.5, 0.5] * (len(spins) // 2)


def _population() -> Iterator[Vector]:
    size = 280
    inputs = {"n": 1, **_GENERATION}
    inputs["points"] = [(float(f"{j}e-12"), 0) for j in range(size)]
    inputs.update(f=[0, 1] * size, draws=_close_spins(size), values=[2] * 32)
    yield _step("wheel", _WHEEL, "generation", **inputs)

    # The last knot ties with the best. The last child is as good, and no other is.
    mu, size, born = 1030, 1000, 260
    about = f"population_size {size}, the most allowed, from {mu} knots, and {born} children."
    about += f" In each sort, {_STABLE}. And {_BYTE}"
    func = tape(few_values(mu - 1, 15), [0], [5] * size, _tied(2 * born - 1, 16), [0, 1, 9, 9, 1])
    settings: dict[str, Any] = {"mu": mu, "population_size": size, "duplicate_parents": 1}
    settings.update(edge=1, local_iterations=0, max_generations=1, max_iterations=1)
    draws = [0.5] * mu + _digits(born, 9) + [0] * (size - born)  # the knots, and the spins
    draws += [0] * born + [0.9] * (size - born)  # against p_c
    draws += [0, 0, 0.5, 0, 0, 0.5, 0.5] * (born // 2)  # for each pair: n_c, each r, no mutants
    yield recording.run("large-population", about, "scga", func, [(0, mu + 1)], draws, **settings)


# ---- §4.1.1 for n > 10 ----


def _starts() -> Iterator[Start]:
    # With these seeds, no two points are just h apart, which rounding would decide.
    for n, mu, seed, overflow in (
        (20, 3, 20, "2^31"),
        (32, 2, 32, "2^32"),
        (11, MANY, 5, "2^64, and mu is 2^17"),
    ):
        about = f"for n = {n} there is no grid, and M is 6: mu^n would reach {overflow}"
        settings = {"local_iterations": 0, **({"mu": mu} if mu > 2 else {})}
        yield Start(
            f"large-power-{n}", about, uneven(n), recording.draws_from(seed, digits=2), settings
        )

    n = 33
    (first,) = _sparse(1, n, 10, every=1)
    draws = [*first[:-1], 0.1, *first[:-1], 0.2, *first[:-1], 0.9]
    about = f"coordinate {n} alone keeps two points h apart, and has the narrowest range"
    region, settings = uneven(n)[::-1], {"population_size": 2}
    yield Start("large-region", about, region, draws, settings, shows_edge=True)

    # Each point spells its number in binary, so any two are far enough apart.
    n, size = 11, 260
    tries = [*range(size - 1), 0, size - 2, size - 1]
    draws = [0.75 * (number >> i & 1) for number in tries for i in range(n)]
    about = f"a try is held against each of {size - 1} earlier points, the first and the last too"
    region = [(1.0, 2.0 + i) for i in range(n)]
    yield Start(
        "large-spread", about, region, draws, {"population_size": size, "local_iterations": 0}
    )


def vectors() -> Iterator[Vector]:
    for part in (_iterations, _kelley, _variation, _group, _positions, _local_searches):
        yield from part()
    yield from (start.taped() for start in _starts())
    yield _kelley_moves()
    yield _whole_run()
    yield from _population()


# ---- The op `batched` ----

# Each seed is one with which the run catches its seeded bugs, and no step is decided by rounding.


def _batched(name: str, about: str, function: str, region: Any, draws: Any, **more: Any) -> Vector:
    settings, func = {"max_generations": 1, "max_iterations": 1, **more}, FUNCTIONS[function]
    return recording.run(f"batched-large-{name}", about, "batched", func, region, draws, **settings)


def _batched_vertices(n: int = 33) -> Iterator[Vector]:
    # In each run, the draw at this place is a spin, and would fall on the end of a slot.
    for function, seed, place, spin in (
        ("sphere", 15, 522, 0.54),
        ("rosenbrock", 0, 523, 0.35),
        ("ripple", 0, 523, 0.35),
    ):
        about = f"n = {n}. In {function} itself, each centroid, d, |v| and a mutation's mean,"
        about += f" {_IN_ORDER}"
        settings = {"p_c": 0.9, "p_m": 0.9, "max_generations": 3, "max_iterations": 3}
        seeded = enumerate(recording.draws_from(seed, digits=2))
        moved = (spin if k == place else u for k, u in seeded)
        yield _batched(function, about, function, uneven(n), moved, **settings)

    about = f"n = {n}, with ties in the first simplices, the children and each move: {_STABLE}"
    draws = recording.draws_from(8, digits=2)
    yield _batched("ties", about, "terraces", uneven(n), draws, p_c=0.9, local_iterations=12)

    about = f"n = {n}, with ties in the final simplex: {_STABLE}"
    settings = {"population_size": 2, "max_generations": 0, "final_edge": 1, "max_iterations": 8}
    draws = recording.draws_from(2, digits=2)
    yield _batched("final", about, "terraces", uneven(n), draws, **settings)

    about = f"n = {n}: g follows many moves of the final stage, and steers its restarts"
    settings = {"population_size": 2, "max_generations": 0, "max_iterations": 600}
    draws = recording.draws_from(4, digits=2)
    yield _batched("kelley", about, "rosenbrock", uneven(n), draws, **settings)


def _batched_group(n: int = 33) -> Vector:
    size = n + 3
    about = f"a group of {n + 1}. In their mean, {_IN_ORDER}."
    about += " d takes in every pair, and any child can mutate"
    first = _digits(size * (n + 2), 175) + [0.99]  # the points, the spins, the parents, and n_c
    settings = {"population_size": size, "duplicate_parents": 1, "p_c": 0.999, "p_m": 0.5}
    settings.update(h=0.1, local_iterations=1)  # No point is refused, so n_c gets its draw.
    draws = recording.draws_from(75, first, digits=2)
    return _batched("group", about, "sphere", uneven(n), draws, **settings)


def _batched_population() -> Iterator[Vector]:
    size = 280
    settings = {"mu": size, "duplicate_parents": 1, "local_iterations": 0, "epsilon": 1e-30}
    draws: Any = [0.5] * size + _close_spins(size)
    yield _batched("wheel", _WHEEL, "sphere", [(1e-9, 1.1e-9)], draws, **settings)

    # In the first generation all pass against p_c, and over 256 are not repeats. Later, few do.
    size = 420
    about = f"{size} knots and chromosomes, through a reduction. In each sort, {_STABLE}."
    about += f" And {_BYTE}"
    draws = recording.draws_from(2, [0.5] * size + _digits(size, 0, 3) + [0] * size, digits=1)
    settings = {"mu": size, "p_c": 0.1, "local_iterations": 0, "max_generations": 3}
    yield _batched("population", about, "terraces", [(-13.1, 14.7)], draws, **settings)

    mu, size, born = 1030, 1000, 40
    about = f"population_size {size}, the most allowed, from {mu} knots. With its {born} children"
    about += " that is over 1024"
    first = [0] * mu + _digits(born, 1) + [0] * size + [0.9] * (size - born)
    settings = {"mu": mu, "population_size": size, "duplicate_parents": 1, "local_iterations": 0}
    draws = recording.draws_from(1, first, digits=2)
    yield _batched("most", about, "terraces", [(-3.1, 4.7)], draws, **settings)


def batched_vectors() -> Iterator[Vector]:
    yield from (start.batched() for start in _starts())
    yield from _batched_vertices()
    yield _batched_group()
    yield from _batched_population()
