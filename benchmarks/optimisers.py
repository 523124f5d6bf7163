"""The contestants, behind one interface that counts every evaluation."""

import contextlib
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable

import numpy
from scipy import optimize

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # cma warns that it cannot plot
    import cma

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import scga  # noqa: E402

Bounds = Sequence[tuple[float, float]]
Function = Callable[[Any], float]


def _minimize(func: Function, bounds: Bounds, budget: int, seed: int, _restart: int) -> None:
    scga.minimize(func, bounds, seed=seed, max_evals=budget)


def _annealing(func: Function, bounds: Bounds, budget: int, seed: int, _restart: int) -> None:
    optimize.dual_annealing(func, bounds, rng=seed, maxfun=budget)


def _evolution(func: Function, bounds: Bounds, _budget: int, seed: int, _restart: int) -> None:
    optimize.differential_evolution(func, bounds, rng=seed)


def _cma(func: Function, bounds: Bounds, _budget: int, seed: int, restart: int) -> None:
    """In the unit cube, from a random point; the population doubles at each restart."""
    low, high = numpy.array(bounds).T
    size = int(4 + 3 * numpy.log(len(bounds))) * 2**restart
    options = {"bounds": [0, 1], "seed": seed + 1, "popsize": size, "verbose": -9}
    start = numpy.random.default_rng(seed).random(len(bounds))
    strategy = cma.CMAEvolutionStrategy(start, 0.25, options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, [func(low + u * (high - low)) for u in points])


OPTIMISERS = {
    "minimize": _minimize,
    "dual_annealing": _annealing,
    "CMA-ES": _cma,
    "differential_evolution": _evolution,
}


class _Over(Exception):
    pass


def history(
    name: str, func: Function, bounds: Bounds, budget: int, seed: int, goal: Callable[[float], bool]
) -> list[float]:
    """The best value after each evaluation, restarting until the goal or the budget."""
    best: list[float] = []

    def counted(x: Any) -> float:
        value = float(func([float(c) for c in x]))
        best.append(min(value, best[-1]) if best else value)
        if goal(value) or len(best) == budget:
            raise _Over
        return value

    with contextlib.suppress(_Over), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for restart in range(budget):
            OPTIMISERS[name](counted, bounds, budget, 1000 * seed + restart, restart)
    return best
