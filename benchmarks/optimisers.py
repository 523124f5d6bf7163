"""The contestants, behind one interface that counts every evaluation."""

import contextlib
import math
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional

import numpy
from scipy import optimize

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # cma warns that it cannot plot
    import cma

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import scga  # noqa: E402

Bounds = Sequence[tuple[float, float]]
Function = Callable[[Any], float]


class _Start(NamedTuple):
    """What an optimiser is told, each time that it is started."""

    race: str
    func: Function
    bounds: Bounds
    x0: Optional[list[float]]
    best: Optional[list[float]]  # the best point of earlier starts
    left: int  # evaluations
    seed: int
    restart: int  # 0 the first time

    def in_units_of(self, point: Optional[list[float]]) -> tuple[Function, Any, Any]:
        """The function, the bounds and the point, with each variable scaled to about 1.

        The peers' steps, and their tolerances on x, are absolute: they would fail on mixed scales.
        """
        box = numpy.array(self.bounds, dtype=float)
        units = box[:, 1] - box[:, 0]
        if point is not None:
            units = numpy.where(numpy.abs(point) > 1e-9 * units, numpy.abs(point), units)
        scaled = None if point is None else point / units
        return lambda u: self.func(numpy.clip(u * units, *box.T)), box / units[:, None], scaled


def run_minimize(minimize: Callable[..., Any], s: _Start) -> None:
    minimize(s.func, s.bounds, x0=s.x0, seed=s.seed, max_evals=s.left)


# L-BFGS-B's own tolerances would stop it well short of the last digits.
_LOCAL = {"method": "L-BFGS-B", "options": {"ftol": 1e-15, "gtol": 0}}


def _annealing(s: _Start) -> None:
    func, box, x0 = s.in_units_of(s.x0)
    local = {**_LOCAL, "bounds": box}
    optimize.dual_annealing(func, box, x0=x0, rng=s.seed, maxfun=s.left, minimizer_kwargs=local)


# For each race: tol, and the share of what is left that the generations get, so that the closing
# polish is not cut off. tol is relative to the mean value, so no one setting suits every race.
_EVOLUTION = {
    "paper": (0.1, 0.5),
    "BBOB, n = 2": (1e-10, 0.5),
    "BBOB, n = 5": (1e-8, 0.5),
    "BBOB, n = 10": (1e-3, 0.5),
    "fits from x0": (1, 0.5),
    "fits with no x0": (1e-12, 0.9),
}


def _evolution(s: _Start) -> None:
    tol, share = _EVOLUTION[s.race]
    func, box, x0 = s.in_units_of(s.x0)
    size = 5  # per variable; on these budgets that beats the default of 15
    generations = max(1, int(share * s.left) // (size * len(box)))
    found = optimize.differential_evolution(
        func, box, x0=x0, rng=s.seed, maxiter=generations, popsize=size, tol=tol, polish=False
    )
    optimize.minimize(func, found.x, bounds=box, **_LOCAL)


def _cma(s: _Start) -> None:
    """From x0 the first time, else from a random point. Each restart doubles the population."""
    func, box, start = s.in_units_of(None if s.restart else s.x0)
    if start is None:
        start = numpy.random.default_rng(s.seed).uniform(*box.T)
    size = int(4 + 3 * numpy.log(len(box))) * 2**s.restart
    options = {"bounds": box.T.tolist(), "seed": s.seed + 1, "popsize": size, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(start, 0.25, options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, [func(u) for u in points])


def _nelder_mead(s: _Start) -> None:
    """From x0, and then by turns from its best point and from a random one."""
    start = s.best if s.restart % 2 else None if s.restart else s.x0
    func, box, u = s.in_units_of(start)
    options: dict[str, Any] = {"xatol": 1e-10, "fatol": numpy.inf, "maxfev": s.left // 2 + 1}
    options["adaptive"] = len(box) > 5
    if u is None:
        u = numpy.random.default_rng(s.seed).uniform(*box.T)
        options["initial_simplex"] = [u, *(u + 0.1 * numpy.eye(len(u)))]
    optimize.minimize(func, u, method="Nelder-Mead", bounds=box, options=options)


def _l_bfgs_b(s: _Start) -> None:
    """From x0 the first time, else from the best of 3n random points, with SciPy's defaults.

    On the paper's problems, n to 5n points do about as well. More cost more, and so do the
    tolerances of _LOCAL, and scaling the variables. Those problems have no x0.
    """
    if s.x0 is not None and not s.restart:
        func, box, x0 = s.in_units_of(s.x0)
        optimize.minimize(func, x0, method="L-BFGS-B", bounds=box)
        return
    (lows, highs), n = zip(*s.bounds), len(s.bounds)
    points = numpy.random.default_rng(s.seed).uniform(lows, highs, size=(3 * n, n))
    optimize.minimize(s.func, min(points, key=s.func), method="L-BFGS-B", bounds=s.bounds)


OPTIMISERS: dict[str, Callable[[_Start], None]] = {
    "minimize": partial(run_minimize, scga.minimize),
    "dual_annealing": _annealing,
    "CMA-ES": _cma,
    "differential_evolution": _evolution,
    "Nelder-Mead": _nelder_mead,
    "L-BFGS-B": _l_bfgs_b,
}
IN_EVERY_RACE = [name for name in OPTIMISERS if name != "L-BFGS-B"]  # That has only the paper's.


class _Over(Exception):
    pass


def history(
    name: str,
    race: str,
    func: Function,
    bounds: Bounds,
    budget: int,
    seed: int,
    goal: Callable[[float], bool],
    x0: Optional[list[float]] = None,
) -> list[float]:
    """The best value after each evaluation, restarting until the goal or the budget."""
    values: list[float] = []
    best = None

    def counted(point: Any) -> float:
        nonlocal best
        x = [float(c) for c in point]
        value, lowest = float(func(x)), values[-1] if values else math.inf
        if value < lowest:
            best, lowest = x, value
        values.append(lowest)
        if goal(value) or len(values) == budget:
            raise _Over
        return math.inf if math.isnan(value) else value

    with contextlib.suppress(_Over), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for restart in range(budget):
            left = budget - len(values)
            OPTIMISERS[name](
                _Start(race, counted, bounds, x0, best, left, 1000 * seed + restart, restart)
            )
    return values
