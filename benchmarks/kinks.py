"""Convex problems whose minimum is known, so that `success` can be judged both ways."""

import math
import random
from itertools import cycle
from typing import Callable, NamedTuple

import numpy
from scipy import optimize

_Point = list[float]
_Function = Callable[[_Point], float]


class Problem(NamedTuple):
    func: _Function
    bounds: list[tuple[float, float]]
    minimum: float


def _dot(a: _Point, b: _Point) -> float:
    return sum([p * q for p, q in zip(a, b)])


def _rotation(rng: random.Random, n: int) -> list[_Point]:
    rows: list[_Point] = []
    for _ in range(n):
        row = [rng.gauss(0, 1) for _ in range(n)]
        for earlier in rows:
            share = _dot(row, earlier)
            row = [a - share * b for a, b in zip(row, earlier)]
        rows.append([a / math.hypot(*row) for a in row])
    return rows


# ---- Plain minima: at z = 0, but the lasso's is at (1, 0, 1, 0, ...) ----

SMOOTH: dict[str, _Function] = {
    "bowl": lambda z: _dot(z, z),
    "ellipsoid": lambda z: sum([2**i * c * c for i, c in enumerate(z)]),
    "softened distance": lambda z: math.sqrt(1 + _dot(z, z)) - 1,
}
KINKED: dict[str, _Function] = {
    "sum": lambda z: sum(map(abs, z)),
    "maximum": lambda z: max(map(abs, z)),
    "distance": lambda z: math.hypot(*z),
    "lasso": lambda z: sum([(c - b) ** 2 / 2 + abs(c) for c, b in zip(z, cycle([2, 0.4]))]),
}


def plain(name: str, n: int, seed: int) -> Problem:
    """Eight seeds in a row cover: at 0 or elsewhere, turned or not, and raised or not."""
    rng, shape = random.Random(f"{name} {n} {seed}"), {**SMOOTH, **KINKED}[name]
    centre = [rng.uniform(-2, 2) if seed % 2 else 0.0 for _ in range(n)]
    rotation = _rotation(rng, n) if seed // 2 % 2 else None
    floor = rng.uniform(-10, 10) if seed // 4 % 2 else 0.0

    def func(x: _Point) -> float:
        z = [a - c for a, c in zip(x, centre)]
        return floor + shape([_dot(row, z) for row in rotation] if rotation else z)

    bounds = [(-rng.uniform(4.5, 6), rng.uniform(4.5, 6)) for _ in range(n)]
    return Problem(func, bounds, floor + shape([name == "lasso" and i % 2 == 0 for i in range(n)]))


# ---- Linear fits, whose minima come from a linear programme ----

FITS = ["line, absolute", "line, greatest", "polynomial, absolute", "polynomial, greatest"]


def fit(name: str, n: int, seed: int) -> Problem:
    """25 noisy readings, against n random columns or the first n powers of t."""
    rng, times = random.Random(f"{name} {n} {seed}"), [k / 24 for k in range(25)]
    rows = [[rng.gauss(0, 1) if "line" in name else t**i for i in range(n)] for t in times]
    true = [rng.uniform(-2, 2) for _ in range(n)]
    readings = [_dot(row, true) + rng.gauss(0, 0.02) for row in rows]
    greatest, bounds = "greatest" in name, [(-10.0, 10.0)] * n
    matrix, column = numpy.array(rows), numpy.array(readings)

    def func(x: _Point) -> float:
        errors = abs(matrix @ x - column)
        return float(errors.max() if greatest else errors.sum())

    # Further variables limit the errors from both sides: one for all of them, or one for each.
    limits = 1 if greatest else len(rows)
    left, right = [], []
    for k, (row, y) in enumerate(zip(rows, readings)):
        for sign in (1, -1):
            left.append([sign * a for a in row] + [-float(j == k % limits) for j in range(limits)])
            right.append(sign * y)
    costs = [0] * n + [1] * limits
    best = optimize.linprog(costs, left, right, bounds=[*bounds, *[(0, None)] * limits])
    return Problem(func, bounds, func([float(c) for c in best.x[:n]]))


# ---- Constraints: a bowl whose centre is out of reach ----

WALLS = ["one wall, +inf", "in order, +inf"]
PENALTIES = ["one wall, penalty", "in order, penalty"]


def wall(name: str, n: int, seed: int) -> Problem:
    """The minimum lies on one slanting wall, or where all those of x_1 <= ... <= x_n meet."""
    rng = random.Random(f"{name} {n} {seed}")
    if "one wall" in name:
        normals = _rotation(rng, n)[:1]
        answer = [rng.uniform(1, 4) for _ in range(n)]
    else:
        normals = [[float(j == i) - (j == i + 1) for j in range(n)] for i in range(n - 1)]
        answer = [rng.uniform(1, 4)] * n
    limits = [_dot(normal, answer) for normal in normals]
    centre = answer
    for normal in normals:  # Pulled outwards through every wall, the answer stays the minimum.
        pull = rng.uniform(0.5, 1.5)
        centre = [c + pull * a for c, a in zip(centre, normal)]

    def func(x: _Point) -> float:
        excess = sum([max(0.0, _dot(normal, x) - b) for normal, b in zip(normals, limits)])
        if excess > 0 and "+inf" in name:
            return math.inf
        return math.dist(x, centre) ** 2 + 1000 * excess

    return Problem(func, [(0.0, 5.0)] * n, func(answer))
