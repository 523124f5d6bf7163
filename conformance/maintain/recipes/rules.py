"""rules.txt: a vector for each default, limit and rule that ordinary runs do not decide.

Most values are made up, to steer a run into its corner in few steps and short numbers.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.maintain.recipes.starts_and_tapes import corner, decided_by, few_values, tape
from conformance.reference import ripple, terraces

_HALVES = itertools.repeat(0.5)  # draws that put each point on its knot


def _falling() -> Iterator[int]:
    """Whole numbers that fall by a thousandth each time, for over 5000 steps."""
    value = 999_999
    while True:
        yield value
        value -= value // 1000


def _initial(name: str, about: str, n: int, draws: Iterable[float], **settings: Any) -> Vector:
    """The op `initial`, with its tapes filled by the start of a real run."""
    region, settings = [(0, 12)] * n, {"local_iterations": 0, "edge": 0.25, **settings}
    func = tape(few_values(3000, n))
    short = {"max_generations": 0, "max_iterations": 1}
    whole = recording.run(name, about, "scga", func, region, draws, **settings, **short)
    used = [line.keyword for line in whole.expected].index("population")
    given = whole.given()
    tapes = {"draws": given["draws"], "values": given["values"][:used]}
    return recording.record(name, 1, about, "initial", n=n, **settings, region=region, **tapes)


def _local(name: str, about: str, op: str, n: int, *values: Iterable[float], **more: Any) -> Vector:
    """A local search from the corner simplex, on these values."""
    return recording.run(name, about, op, tape(*values), corner(n), **more)


def _defaults() -> Iterator[Vector]:
    for n, mu in ((4, 2), (3, 3), (10, 2)):
        about = f"M is 6 for n = {n} and mu = {mu}, and tied knots keep their order"
        yield _initial(f"default-size-{n}", about, n, _HALVES, mu=mu)
    yield _initial(
        "grid-one-variable", "M is mu for n = 1, in order among 99 ties", 1, _HALVES, mu=99
    )
    about = "population_size holds for n = 2 as well"
    yield _initial("size-two-variables", about, 2, _HALVES, mu=3, population_size=5)
    # Each try differs from the first point, which is 0, along one axis. The fourth is far enough
    # from the first point and from the last, but not from the one between.
    tries = [
        (0, 0),
        (0, 0.69999),
        (0, 0.70001),
        (1, 0.75),
        (0, 0.75),
        (2, 0.75),
        (3, 0.75),
        (4, 0.75),
    ]
    draws = [u * (i == axis) for axis, u in tries for i in range(11)]
    yield _initial(
        "default-h", "h is 0.7 from every earlier point, and M is 6 for n = 11", 11, draws
    )

    about = "eta_max is 1.1: for M = 2 the first slot ends at 0.55"
    yield recording.record("default-eta", 1, about, "select", n=2, size=2, draws=[0.54999, 0.55001])
    pair = {"n": 1, "local_iterations": 0, "generation": 1, "points": [0, 2, 4, 6], "f": range(4)}
    draws = [0.1, 0.9, 0, 0, 0, 0.75, 0.5, 0.25, 0.25, 0.1, 0.09999, 0.75, 0.25]
    about = "p_m is 0.1, and a draw equal to it does not mutate"
    yield recording.record(
        "default-p-m", 1, about, "generation", **pair, draws=draws, values=[9] * 4
    )
    for name, spread in (("above", 1.00001e-8), ("below", 0.99999e-8)):
        for op, more in (("converged", {}), ("terminate", {"generation": 0})):
            about = f"a spread just {name} the default epsilon"
            yield recording.record(f"{op}-{name}", 1, about, op, n=1, f=[0, spread], **more)
    about = "a max_generations above 100 holds"
    inputs = {"n": 2, "max_generations": 101, "f": range(3), "generation": 100}
    yield recording.record("terminate-101", 1, about, "terminate", **inputs)


def _sorts() -> Iterator[Vector]:
    about = "51 vertices with many ties keep their order"
    inputs = {"n": 50, "points": corner(50), "f": few_values(51, 1)}
    yield recording.record("order-many", 1, about, "order", **inputs)
    about = "a large population and its children, with many ties, keep their order"
    values = sorted(few_values(200, 2)) + few_values(120, 3)
    yield recording.record("survive-many", 1, about, "survive", n=2, size=200, f=values)


def _kelley() -> Iterator[Vector]:
    # g is n ones, so the worst value must fall by (n + 1) 1e-4 ease^3 sqrt(n).
    for n, name, share in ((30, "passes", 1.01), (41, "passes", 1.01), (41, "fails", 0.99)):
        ease = min(1, 40 / n)
        value = round(1 - share * (n + 1) * 1e-4 * ease * ease * ease * math.sqrt(n), 6)
        inputs = {"n": n, "max_iterations": 1, "points": corner(n)}
        inputs["values"] = [0, *[1] * n, value, *[2] * n * (name == "fails")]
        about = f"for n = {n}, where the easing is {ease:.3g}, a fall that just {name}"
        yield decided_by(
            "3.2.4 test", recording.record(f"kelley-{n}-{name}", 1, about, "kelley", **inputs)
        )

    # Each round is a reflection, an inside contraction that ties, and the restart that follows.
    about = "restarts have no limit: here are 120"
    yield _local("kelley-restarts", about, "kelley", 1, [0, 1], [2, 1, 1] * 120, max_iterations=120)
    yield _local(
        "kelley-restart-converges", "step 6 follows a restart", "kelley", 1, [0, 1, 2, 1, 0]
    )
    about = "an iteration whose restart is cut short is not counted"
    yield _local("kelley-restart-cut", about, "kelley", 1, [0, 1, 2, 1, -math.inf])
    about = "alpha waits for the first simplex with a slope: then a tiny fall fails the test"
    values = [0, math.inf, 2, 1, 3, 0.99999, 1]
    yield _local("kelley-alpha-waits", about, "kelley", 1, values, max_iterations=2)
    # g is 1e306 / 2^-10. If only its square overflowed, a library's norm would still be finite.
    about = "no test when g overflows, so even a tie does not restart"
    func = tape([0, 1e306, 2e306, 1e306])
    yield recording.run("kelley-steep", about, "kelley", func, [[0], [2**-10]], max_iterations=1)


def _endings() -> Iterator[Vector]:
    def whole(name: str, about: str, n: int, func: Any, source: Any, **more: Any) -> Vector:
        return recording.run(name, about, "scga", func, [(0, 12)] * n, source, **more)

    for op, short in (("nelder_mead", "nm"), ("kelley", "kelley")):
        about = "step 6 is not tested before the first iteration"
        yield _local(f"{short}-level-start", about, op, 1, [1, 1, 0, 2, 5, 0])
        about = "converging in the last iteration allowed is a success"
        yield _local(f"{short}-last-iteration", about, op, 1, [0, 1, 2, 0], max_iterations=1)
    about = "+inf displaces NaN as the best value, and is no success"
    yield _local("nm-nan-then-inf", about, "nelder_mead", 1, [math.nan], itertools.repeat(math.inf))

    # With x_1 fixed, each reflection is accepted, and the triangle circles x_1 for ever. Its
    # values fall so steadily that Kelley's test always passes.
    about = "max_iterations is 2500n by default"
    yield _local("nm-default-limit", about, "nelder_mead", 2, [0], _falling())
    about = "max_iterations is 2500n by default in the final stage too"
    func = tape([0], _falling())
    few = {"max_generations": 0, "local_iterations": 0, "edge": 0.25, "final_edge": 1}
    yield whole("default-limit", about, 2, func, _HALVES, **few)

    # Both expand along the second axis: x_r is 0 and x_e is chi times the worst vertex, negated.
    for name, sign in (("up", 1), ("down", -1)):
        start = [(-1, 0), (1, 0), (0, -sign)]
        for chi, words in ((1e100, "is still evaluated"), (1.00001e100, "ends the run")):
            about = f"a last coordinate of {sign * chi:g} {words}"
            func, label = (
                tape([1, 2, 3, 0, 5]),
                f"nm-{name}-{'to' if chi == 1e100 else 'past'}-limit",
            )
            yield recording.run(label, about, "nelder_mead", func, start, chi=chi, max_iterations=1)
    about = "the guard holds in the initial population too"
    yield whole("diverges", about, 1, tape(range(99, 0, -1)), _HALVES, chi=1e101)
    about = "-inf among the knots ends the run before any population"
    yield whole("minus-infinity-knot", about, 2, tape([3, -math.inf]), _HALVES)
    about = "-inf in a generation ends the run, and that generation is not counted"
    func = tape(range(1, 5), [9, 9, 9, -math.inf])
    yield whole(
        "minus-infinity-child",
        about,
        1,
        func,
        itertools.cycle([0.1, 0.55, 0.3]),
        local_iterations=0,
    )


def _whole_runs() -> Iterator[Vector]:
    def run(name: str, about: str, func: Any, n: int, **more: Any) -> Vector:
        source = recording.draws_from(n, digits=3)
        return recording.run(name, about, "scga", func, [(-3, 5)] * n, source, **more)

    about = "n = 4 with the default M and all 40 generations"
    yield run("default-generations", about, ripple, 4, p_c=0.3, max_iterations=1)
    about = "n = 11 with the default M stops after 100 generations, not 110"
    yield run(
        "default-generations-11", about, ripple, 11, p_c=0, local_iterations=0, max_iterations=1
    )
    about = "ties in a population of 49, through a generation"
    yield run("ties-many", about, terraces, 2, mu=7, max_generations=1, max_iterations=1)


def _failed_tests() -> Iterator[Vector]:
    """The simplex is so long and thin that the worst value must fall by over 300."""
    start = [(0, 0), (-(2**18), 0), (0, 1)]
    for name, move, values in (
        ("reflect", "a reflection", [11]),
        ("expand", "an expansion", [9, 8]),
        ("expand-refused", "an expansion that keeps x_r", [9, 15]),
        ("outside", "an outside contraction", [13, 11]),
        ("outside-best", "an outside contraction to the best point", [13, 9]),
        ("inside", "an inside contraction", [15, 11]),
        ("inside-best", "an inside contraction to the best point", [15, 9]),
    ):
        about = f"Kelley's test follows {move}. Here it fails by far, and the search restarts"
        func = tape([10, 12, 14], values, [16, 17])
        yield recording.run(f"kelley-fails-{name}", about, "kelley", func, start, max_iterations=1)


def _stale_gradient(moves: int = 149) -> Vector:
    """The triangle circles x_1 until a tie fails the test, so a far longer period passes too.

    After this many moves, an error of either sign turns the restart.
    """
    about = "the first g is so large that its error swamps the later ones. Solve afresh at each"
    about += " (10n)th update, or the restart goes the wrong way"
    reflections, tie, restart = range(moves + 1, 1, -1), [9, 3], [4, 5]
    values = [0, 4000, 1e20, *reflections, *tie, *restart]
    return _local("kelley-solves-afresh", about, "kelley", 2, values, max_iterations=moves + 1)


def _thin_simplex() -> Vector:
    """g is (1, 0), and a reflection passes the test by far. A flat simplex would restart."""
    about = "a thin simplex, with a reciprocal condition number near 1e-10, is not flat. Only a"
    about += " pivot of 0 makes it flat, so there is no restart"
    start = [(0, 0), (1, 0), (2, 2**-31)]
    func = tape([0, 1, 2, 0.5])
    return recording.run("kelley-thin", about, "kelley", func, start, max_iterations=1)


def _growing_restarts() -> Vector:
    """Between the restarts, a run of expansions doubles the simplex again and again."""
    about = "each restart takes sigma- afresh from its own simplex: an earlier, smaller restart"
    about += " does not limit it"
    best, worst, iterations = 0, 1, 0
    values = [best, worst]
    for expansions in (0, 12, 5):
        for _ in range(expansions):
            fall = worst - best  # The values lie on a straight line.
            values += [best - fall, best - 2 * fall]
            best, worst = best - 2 * fall, best
        values += [worst + 1, worst, best + 1]  # a reflection, a tie that fails the test, a restart
        worst = best + 1
        iterations += expansions + 1
    return _local("kelley-restarts-grow", about, "kelley", 1, values, max_iterations=iterations)


FINAL_START = (
    "the final stage starts from the best chromosome's x_1, and not from an earlier point that"
    " ties with it"
)


def _final_stage() -> Iterator[Vector]:
    yield from _failed_tests()
    yield _stale_gradient()
    yield _thin_simplex()
    yield _growing_restarts()
    # The second simplex is built with a 0. Then the first gets one, and so keeps its rank.
    first, iterations, final = [1, 2, 3, 0], [9, 0, 9, 1], [1, 9, 0.5]
    settings: dict[str, Any] = {"local_iterations": 1, "max_generations": 0, "max_iterations": 1}
    func = tape(first, iterations, final)
    yield recording.run("final-start", FINAL_START, "scga", func, [(0, 12)], _HALVES, **settings)


def _reused_buffer() -> Iterator[Vector]:
    about = (
        "the best point is the first one of a shrink, and another shrink follows. Keep a copy of"
        " the best point, and not a reference to a buffer that a shrink reuses"
    )
    values = [1, 2, 3, *[4, 5, 0, 2], *[6, 7, 8, 9]]  # Twice: x_r, x_ic, and the two shrunk points.
    yield _local("nm-best-in-shrink", about, "nelder_mead", 2, values, max_iterations=2)


def vectors() -> Iterator[Vector]:
    for part in (_defaults, _sorts, _kelley, _endings, _whole_runs, _final_stage, _reused_buffer):
        yield from part()
