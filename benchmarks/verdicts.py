"""How often `success` is wrong, both ways: false at the minimum, and true away from it."""

import math
import multiprocessing
from functools import partial
from typing import Any, Callable, NamedTuple

import kinks
import patience

import scga

_RIGHT, _WRONG = 1e-7, 1e-5  # in value. An answer between the two counts as neither.

_Minimize = Callable[..., Any]


class _Verdict(NamedTuple):
    right: bool
    wrong: bool
    success: bool


def _convex(
    make: Callable[..., kinks.Problem], name: str, n: int, minimize: _Minimize, seed: int
) -> _Verdict:
    problem = make(name, n, seed)
    result = minimize(problem.func, problem.bounds, seed=seed)
    error = result.fun - problem.minimum
    return _Verdict(error <= _RIGHT, error > _WRONG, result.success)


def _raced(family: str, name: str, minimize: _Minimize, seed: int) -> _Verdict:
    """These have other local minima, where `success` is rightly true. So none counts as wrong."""
    run = patience.whole_run(minimize, family, name, seed)
    return _Verdict(run.solved, False, run.success)


def _each(make: Callable[..., kinks.Problem], names: Any, sizes: list[int]) -> list[Any]:
    return [partial(_convex, make, name, n) for name in names for n in sizes]


_PAPERS = "The paper's problems"
_FAMILIES = {
    "Smooth minima": _each(kinks.plain, kinks.SMOOTH, [2, 3, 5, 10]),
    "Sums, maxima and distances": _each(
        kinks.plain, ["sum", "maximum", "distance"], [2, 3, 5, 7, 10]
    ),
    "The lasso": _each(kinks.plain, ["lasso"], [2, 3, 5, 7, 10]),
    "Kinked fits": _each(kinks.fit, kinks.FITS, [2, 3, 4, 5, 6]),
    "Penalties, n = 2 to 4": _each(kinks.wall, kinks.PENALTIES, [2, 3, 4]),
    "Penalties, n = 5 to 8": _each(kinks.wall, kinks.PENALTIES, [5, 6, 7, 8]),
    "Walls, n = 2 to 4": _each(kinks.wall, kinks.WALLS, [2, 3, 4]),
    "Walls, n = 5 to 8": _each(kinks.wall, kinks.WALLS, [5, 6, 7, 8]),
    "The paper's problems, but for F2": [
        partial(_raced, _PAPERS, name) for name in patience.FAMILIES[_PAPERS] if name != "F2"
    ],
    "F2, kinked along all its 10 variables": [partial(_raced, _PAPERS, "F2")],
    "Curve fits, with and without `x0`": [
        partial(_raced, family, name)
        for family in ("Fits from x0", "Fits with no x0")
        for name in patience.FAMILIES[family]
    ],
}


def _change(before: list[bool], after: list[bool]) -> str:
    """The change in a count, with its standard error: that of a sign test on the paired runs."""
    differ = sum(a != b for a, b in zip(before, after))
    return f"{sum(after) - sum(before):+} ± {math.sqrt(differ):.0f}"


def report(pool: Any, sides: dict[str, _Minimize], seeds: range) -> None:
    """A row for each family and side and, if there are two sides, one for the change."""
    print("\n| Problems | | Runs | Solved | Solved, without `success` | Missed, with `success` |")
    print("|---" * 6 + "|")
    for family, trials in _FAMILIES.items():
        denied, false = [], []
        for side, minimize in sides.items():
            runs = [v for trial in trials for v in pool.map(partial(trial, minimize), seeds, 1)]
            denied.append([v.right and not v.success for v in runs])
            false.append([v.wrong and v.success for v in runs])
            counts = [len(runs), sum(v.right for v in runs), sum(denied[-1]), sum(false[-1])]
            print(f"| {family} | {side} | {' | '.join(map(str, counts))} |", flush=True)
        if len(sides) == 2:
            print(f"| | Change | | | {_change(*denied)} | {_change(*false)} |", flush=True)


def main(seeds: range) -> None:
    with multiprocessing.Pool() as pool:
        report(pool, {"minimize": scga.minimize}, seeds)
