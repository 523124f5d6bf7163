"""Time per evaluation on a cheap function: whole runs, and the final stage alone."""

import math
import time
from typing import Any, Callable
from unittest import mock

import optimisers  # noqa: F401 (puts the project on the path)
from scipy import optimize

import scga


def sphere(x: list[float]) -> float:
    total = 0.0
    for c in x:
        total += c * c
    return total


def microseconds(run: Callable[[int], Any], tries: int = 3) -> float:
    """Per evaluation, over seeds 0, 1, ... for about a second. The best of so many tries."""
    best = math.inf
    for _ in range(tries):
        start, seed, evaluations = time.perf_counter(), 0, 0
        while time.perf_counter() - start < 1:
            evaluations += run(seed).nfev
            seed += 1
        elapsed = time.perf_counter() - start
        best = min(best, elapsed / evaluations)
        if elapsed > 30:  # long enough for the noise to have averaged out
            break
    return best * 1e6


def _whole_runs(n: int) -> str:
    box = [(-5.0, 10.0)] * n
    ours = microseconds(lambda seed: scga.scga(sphere, box, seed=seed))
    bounded = microseconds(lambda seed: scga.minimize(sphere, box, seed=seed))
    theirs = microseconds(
        lambda seed: optimize.differential_evolution(
            lambda x: sphere(x.tolist()), box, rng=seed, maxiter=100, polish=False
        )
    )
    return f"| {n} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} | {bounded:.1f} |"


def _final_stage(n: int) -> str:
    simplex = [[1 + i / n + 0.1 * (i == j) for i in range(n)] for j in range(n + 1)]
    p = scga.Parameters(max_iterations=10 * n)  # one whole cycle of updates

    def time_of(search: Callable[..., scga.Result]) -> float:
        return microseconds(lambda _: search(sphere, simplex, parameters=p))

    def solve_instead(self: scga._SimplexGradient, simplex: Any, *_: Any) -> None:
        self.solve(simplex)

    plain, updated = time_of(scga.nelder_mead), time_of(scga.kelley_nelder_mead)
    with mock.patch.object(scga._SimplexGradient, "update", solve_instead):
        solved = time_of(scga.kelley_nelder_mead)
    return f"| {n} | {plain:.0f} | {updated:.0f} | {solved:.0f} |"


def main() -> None:
    print("\n| n | scga, µs | differential_evolution, µs | Ratio | minimize, µs |")
    print("|---|---|---|---|---|")
    for n in (2, 10, 20):
        print(_whole_runs(n), flush=True)
    print("\n| n | No gradient, µs | Gradient updated, µs | Gradient solved afresh, µs |")
    print("|---|---|---|---|")
    for n in (10, 100):
        print(_final_stage(n), flush=True)
