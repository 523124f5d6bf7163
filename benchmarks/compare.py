"""Compare minimize with that of another scga.py, such as the last release's, on the same trials."""

import argparse
import math
import multiprocessing
import runpy
import statistics
from functools import partial
from pathlib import Path
from typing import Any, Callable

import race  # first, since it sets up NumPy and the path  # isort: skip
import patience
import timing
import verdicts
from optimisers import OPTIMISERS, run_minimize

import scga

_SIDES = {"minimize": scga.minimize}  # and "other", once it is loaded
_BLOCKS = 10  # Each figure is worked out for this many blocks of seeds, which gives its error.

_Figures = dict[str, float]


def _minimize(side: str, *arguments: Any, **options: Any) -> Any:
    return _SIDES[side](*arguments, **options)  # by name, so that it can be sent to a worker


def _load(path: Path) -> None:
    _SIDES["other"] = runpy.run_path(str(path))["minimize"]
    OPTIMISERS["other"] = partial(run_minimize, _SIDES["other"])


def _family(family: str, side: str, seeds: range) -> _Figures:
    """The race's two figures."""
    trial: Callable[[str, str, int], tuple[bool, int]] = race.paper_trial
    if family.startswith("Fits"):
        trial = partial(race.fit_trial, family == "Fits from x0")
    names = patience.FAMILIES[family]
    runs = [[trial(side, name, seed) for seed in seeds] for name in names]
    costs = [race.cost_of_solving(run) for run in runs]
    return {
        f"{family}: solved, %": 100 * statistics.fmean(won for run in runs for won, _ in run),
        f"{family}: evaluations per solved trial": statistics.geometric_mean(costs),
    }


def _bbob(n: int, side: str, instances: range) -> _Figures:
    curves = [curve for instance in instances for curve in race.bbob_trial(side, n, instance)]
    return {f"BBOB, n = {n}: targets reached, %": 100 * statistics.fmean(c[-1] for c in curves)}


def _time(n: int, side: str, _seeds: range) -> _Figures:
    run = partial(_SIDES[side], timing.sphere, [(-5.0, 10.0)] * n)
    return {f"n = {n}: µs per evaluation": timing.microseconds(lambda seed: run(seed=seed), 1)}


def _report(pool: Any, measure: Callable[[str, range], _Figures], first: int, size: int) -> None:
    blocks = [range(first + k * size, first + (k + 1) * size) for k in range(_BLOCKS)]
    both = pool.starmap(measure, [(side, b) for b in blocks for side in ("other", "minimize")], 1)
    for title in both[0]:
        theirs, ours = [[figures[title] for figures in both[k::2]] for k in (0, 1)]
        changes = [a - b for a, b in zip(ours, theirs)]
        error = statistics.stdev(changes) / math.sqrt(_BLOCKS)
        before, after, change = map(statistics.fmean, (theirs, ours, changes))
        print(f"| {title} | {before:.2f} | {after:.2f} | {change:+.2f} ± {error:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the scga.py to compare with")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed and BBOB instance")
    options = parser.parse_args()
    if not options.other.is_file():
        parser.error(f"there is no file {options.other}")
    _load(options.other)  # here too, so that a bad file fails once, and not in every worker
    print("| | The other | This one | Change ± its standard error |\n|---|---|---|---|")
    with multiprocessing.Pool(initializer=_load, initargs=(options.other,)) as pool:
        for family in patience.FAMILIES:
            _report(pool, partial(_family, family), options.seed, 10)
        for n in (2, 5, 10):
            _report(pool, partial(_bbob, n), options.seed, 20 // n)
        for n in (2, 10, 20):
            _report(pool, partial(_time, n), options.seed, 1)
        sides: dict[str, Any] = {"The other": partial(_minimize, "other")}
        sides["This one"] = scga.minimize
        verdicts.report(pool, sides, range(options.seed, options.seed + 40))


if __name__ == "__main__":
    main()
