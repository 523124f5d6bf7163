"""Record the vectors from scga.py. vectors/derived.txt is worked out apart, and left alone.

The functions here use only + - * / and floor, so every platform writes the same files.
"""

import argparse
import itertools
import math
import random
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, Callable

import reference
import vector_format
from reference import ripple, rosenbrock, sphere
from vector_format import Line, Vector

import scga

_Function = Callable[[list[float]], float]


def collect(lines: list[Line], keyword: str, numbers: Iterable[float], step: str) -> None:
    lines.append(Line(keyword, [*map(float, numbers)], step))


def answer(request: str) -> list[Line]:
    """The reference's answer, with the step of each line."""
    lines: list[Line] = []
    reference.respond(request, partial(collect, lines))
    return lines


def _flat(value: Any) -> list[float]:
    return [c for item in value for c in _flat(item)] if isinstance(value, Iterable) else [value]


def _ask(name: str, level: int, about: str, op: str, **inputs: Any) -> Vector:
    lines = [
        f"{key} {value}" if isinstance(value, str) else str(Line(key, _flat(value)))
        for key, value in inputs.items()
    ]
    return Vector(name, level, "recorded", about, op, lines)


def _record(name: str, level: int, about: str, op: str, **inputs: Any) -> Vector:
    vector = _ask(name, level, about, op, **inputs)
    vector.expected = answer(vector.request())
    return vector


# ---- Level 1: awkward numbers, which show the order of the arithmetic -------------------


def _decided_by(step: str, vector: Vector) -> Vector:
    """Name the step behind the two closing lines, which the reference cannot tell."""
    vector.expected[-2:] = [line._replace(step=step) for line in vector.expected[-2:]]
    return vector


def operators() -> Iterator[Vector]:
    draw = random.Random(1).random

    def numbers(count: int) -> list[float]:
        return [draw() for _ in range(count)]

    def record(name: str, what: str, op: str, **inputs: Any) -> Vector:
        return _record(f"rounding-{name}", 1, f"the order of arithmetic in {what}", op, **inputs)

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
        yield _decided_by(step, vector)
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
        inputs["points"] = [[i + 1 == j for i in range(50)] for j in range(51)]
        about = f"with the test eased for n = 50, a fall that just {name}"
        vector = _record(f"kelley-eased-{name}", 1, about, "kelley", **inputs)
        yield _decided_by("3.2.4 test", vector)


# ---- Level 2: whole runs ----------------------------------------------------------------


def _run(
    name: str,
    about: str,
    op: str,
    func: _Function,
    start: list[Any],
    seed: int = 0,
    first_draws: Iterable[float] = (),
    **settings: Any,
) -> Vector:
    """Run func for real to fill the two tapes, then record the answer to the tapes."""
    source = itertools.chain(first_draws, iter(random.Random(seed).random, None))
    draws: list[float] = []
    values: list[float] = []

    def draw() -> float:
        draws.append(next(source))
        return draws[-1]

    def taped(x: list[float]) -> float:
        values.append(func(x))
        return values[-1]

    p = scga.Parameters(**settings)
    if op == "scga":
        scga.scga(taped, start, seed=SimpleNamespace(random=draw), parameters=p)
        inputs = {"n": len(start), **settings, "region": start, "draws": draws}
    else:
        (scga.kelley_nelder_mead if op == "kelley" else scga.nelder_mead)(
            taped, start, parameters=p
        )
        inputs = {"n": len(start) - 1, **settings, "points": start}
    return _record(name, 2, about, op, **inputs, values=values)


def _mckinnon(tau: int, theta: float, phi: float) -> _Function:
    def func(x: list[float]) -> float:
        wall = theta * phi if x[0] <= 0 else theta
        for _ in range(tau):
            wall *= abs(x[0])
        return wall + x[1] + x[1] * x[1]

    return func


def _terraces(x: list[float]) -> float:
    return float(math.floor(8 * ripple(x)))


def _rough(x: list[float]) -> float:
    return sphere(x) + sphere([1234.5 * c - math.floor(1234.5 * c) for c in x])


def _holes(x: list[float]) -> float:
    """NaN and +inf on either side of a strip that the minimum lies against."""
    return math.nan if x[0] < 0.25 else math.inf if x[1] > 2 else ripple(x)


def _local_runs() -> Iterator[Vector]:
    corner, root = [(-1.2, 1), (-1, 1), (-1.2, 1.3)], math.sqrt(33)
    stall = [(0, 0), (1, 1), ((1 + root) / 8, (1 - root) / 8)]
    yield _run("nm-valley", "a curved valley, to step 6", "nelder_mead", rosenbrock, corner)
    yield _run("nm-cap", "the iteration cap", "nelder_mead", rosenbrock, corner, max_iterations=9)
    about = "McKinnon's function, on which plain Nelder-Mead stalls"
    yield _run("nm-stall", about, "nelder_mead", _mckinnon(2, 6, 60), stall)
    for case in ((3, 6, 400), (2, 6, 60), (1, 15, 10)):
        about = f"Kelley's test and restart on McKinnon's function with tau = {case[0]}"
        yield _run(f"kelley-mckinnon-{case[0]}", about, "kelley", _mckinnon(*case), stall)
    about = "a flat simplex, which only a restart can mend"
    yield _run("kelley-flat", about, "kelley", sphere, [(1, 2), (2, 2), (4, 2)])
    about = "two vertices in one place: sigma- passes over a distance of 0"
    yield _run("kelley-merged", about, "kelley", sphere, [(1, 2), (1, 2), (1, 2)])
    about = "no test while a vertex is NaN"
    yield _run("kelley-nan", about, "kelley", _holes, [(0.4, 0.1), (0.1, 0.3), (0, -0.2)])
    about = "a rough function in three variables: shrinks, and restarts in all directions"
    yield _run(
        "kelley-rough", about, "kelley", _rough, [(2, -1, 1), (3, 0, 1), (1, 1, 2), (2, 0, 0)]
    )
    about = "a coordinate beyond 1e100 ends the run"
    yield _run("kelley-diverges", about, "kelley", lambda x: -x[0], [(0,), (1e89,)])
    about = "-inf ends the run"
    cliff: _Function = lambda x: x[0] if x[0] > -9 else -math.inf  # noqa: E731
    yield _run("nm-minus-infinity", about, "nelder_mead", cliff, [(0,), (1,)])


def runs() -> Iterator[Vector]:
    def run(name: str, about: str, func: _Function, n: int, seed: int, **more: Any) -> Vector:
        region = [(-3.1 - i / 7, 4.7 + i / 3) for i in range(n)]
        return _run(name, about, "scga", func, region, seed, **more)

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
    yield _run("best-knots-10", about, "scga", ripple, [(-1, 2)] * 10, 7, on_knots, **short)
    yield run("spread", "spread-out points, n = 11, cut short", ripple, 11, 8, **short)
    about = "no room for spread-out points: the 100th try stands"
    short.update(max_generations=0, population_size=2)
    yield run("spread-crowded", about, sphere, 11, 9, h=0.9999, **short)
    yield run("ties", "a terraced function: ties everywhere", _terraces, 2, 10, mu=4)
    yield run("constant", "rule 1 at once, and g = 0", lambda x: 1.0, 2, 11)
    yield run("nan", "NaN and +inf rank last, and tie", _holes, 2, 12, mu=3)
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


# ---- Level 3: samples of the reference's behaviour --------------------------------------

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


def samples(size: int = _SAMPLE) -> Iterator[Vector]:
    for name, about, function, n, settings in _PROBLEMS:
        goal = 1e-6 if n <= 10 else 1e-4  # condition (5) with f* = 0
        inputs = {
            "n": n,
            **settings,
            "function": function,
            "region": [(-4.3, 6.6)] * n,
            "goal": goal,
        }
        sample = _record(name, 3, about, "trials", **inputs, trials=size, seed=_SAMPLE_SEED)
        vector = _ask(f"trials-{name}", 3, about, "trials", **inputs, trials=200, seed=0)
        vector.expected = [
            Line("solved", [float(trial.numbers[0] < goal) for trial in sample.expected]),
            Line("nfev", [trial.numbers[1] for trial in sample.expected]),
        ]
        yield vector


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 on a change")
    check = parser.parse_args().check
    status = 0
    for name, vectors in (("operators", operators()), ("runs", runs()), ("samples", samples())):
        path, text = vector_format.FOLDER / f"{name}.txt", vector_format.write(list(vectors))
        if not check:
            path.write_bytes(text.encode())
            print(f"{path.name}: written, {len(text)} bytes")
        elif path.read_text(encoding="utf-8") == text:
            print(f"{path.name}: as committed")
        else:
            print(f"{path.name}: differs from what scga.py gives now")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
