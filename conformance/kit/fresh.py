"""New runs for --fresh: random sizes, regions, functions and parameters."""

import math
import random
from collections.abc import Sequence
from typing import Any, Callable

from conformance import reference
from conformance.kit import recording
from conformance.kit.vector_format import Vector
from conformance.reference import ripple, rosenbrock, sphere

_Draw = Callable[[], float]

# Each takes x - centre. Arithmetic only, so that a seed gives the same runs everywhere.
_FUNCTIONS: dict[str, recording.Function] = {
    "a bowl": sphere,
    "a valley": rosenbrock,
    "a rugged function": ripple,
    "a kinked function": lambda z: max(map(abs, z)) + abs(z[0]) / 3,
    "a terraced function": reference.terraces,
    "a function with a flat floor": lambda z: max(1.0, ripple(z)),
    "a function with a flat roof": lambda z: min(9.0, ripple(z)),
    "a function with NaN and +inf": reference.holes,
    "a function that is mostly NaN": lambda z: ripple(z) if sphere(z) < len(z) else math.nan,
    "a function that reaches -inf": lambda z: sphere(z) if sphere(z) > 0.01 else -math.inf,
}
_SETTINGS: dict[str, list[float]] = {
    "neighbourhood": [0, 0.1, 0.4, 1],
    "edge": [0.013, 0.3],
    "h": [0.3, 0.8],
    "eta_max": [1, 1.6, 2],
    "p_c": [0.2, 0.9, 1],
    "p_m": [0, 0.5, 1],
    "duplicate_parents": [1],
    "local_iterations": [0, 1, 4],
    "epsilon": [1e-2, 1e-5, 1e-11],
    "max_generations": [0, 3, 25],
    "final_edge": [0.01, 1.5],
    "max_iterations": [1, 30, 300],
    "rho": [0.8, 1.2],
    "chi": [1.5, 2.6],
    "gamma": [0.35, 0.7],
    "sigma": [0.3, 0.8],
}


def _pick(draw: _Draw, options: Sequence[Any]) -> Any:
    return options[int(draw() * len(options))]


def _settings(draw: _Draw, n: int) -> dict[str, Any]:
    """Half of all runs leave every default alone."""
    if draw() < 0.5:
        return {}
    settings = {name: _pick(draw, values) for name, values in _SETTINGS.items() if draw() < 0.3}
    mu = _pick(draw, [2, 3, 4, 6] if n <= 2 else [2, 3] if n <= 5 else [2])
    if mu > 2:
        settings["mu"] = mu
    if draw() < 0.4:
        settings["population_size"] = min(mu**n, _pick(draw, [2, 3, 7, 12, 24]))
    return settings


def _try(name: str, op: str, draw: _Draw) -> Vector:
    n = _pick(draw, [1, 2, 2, 2, 3, 3, 4, 4, 5, 6, 8, 10, 11, 12, 15])
    settings, reach = _settings(draw, n), _pick(draw, [0.5, 4, 4, 30])
    start: list[Any] = [(-reach * (0.2 + draw()), reach * (0.2 + draw())) for _ in range(n)]
    func: recording.Function
    if op == "batched":
        what, func = _pick(draw, list(reference.FUNCTIONS.items()))
        if n > 6:  # a whole final stage would take seconds
            settings.setdefault("max_iterations", 300)
    else:
        what, shape = _pick(draw, list(_FUNCTIONS.items()))
        centre = [_pick(draw, [0, 0, -70, 1000]) + draw() for _ in range(n)]
        start = [(c + low, c + high) for c, (low, high) in zip(centre, start)]

        def func(x: list[float]) -> float:
            value = shape([a - c for a, c in zip(x, centre)])
            return float(f"{value:.3g}") if n > 4 else value  # or its tape would be too long

    if op in ("kelley", "nelder_mead"):
        start = [[low + draw() * (high - low) for low, high in start] for _ in range(n + 1)]
    source = recording.draws_from(int(draw() * 2**32), digits=3 if n > 4 else 0)
    about = f"{what}, n = {n}, with " + (", ".join(settings) or "every default")
    return recording.run(name, about, op, func, start, source, **settings)


def vector(seed: int, number: int, ops: Sequence[str]) -> Vector:
    """This seed's run with this number, which does not depend on how many are asked for."""
    draw = random.Random(f"{seed} {number}").random
    op = _pick(draw, [op for op in sorted(set(ops)) for _ in range(6 if op == "scga" else 1)])
    while True:
        made = _try(f"fresh-{seed}-{number}-{op}", op, draw)
        if max(map(len, made.inputs)) < recording.LONGEST_LINE:
            return made
