"""Compare minimize with SciPy and CMA-ES on equal budgets, and print Markdown tables."""

import argparse
import math
import multiprocessing
import os
import statistics
import sys
from functools import partial
from pathlib import Path
from typing import Callable, Optional

os.environ.setdefault("OMP_NUM_THREADS", "1")  # one core for each trial; set before NumPy loads

import cocoex  # noqa: E402
import fits  # noqa: E402
import patience  # noqa: E402
import plot  # noqa: E402
import timing  # noqa: E402
import verdicts  # noqa: E402
from optimisers import IN_EVERY_RACE, OPTIMISERS, history  # noqa: E402

from testfunctions import PROBLEMS, is_success  # noqa: E402

_TARGETS = [10 ** (2 - k / 5) for k in range(51)]
_CHECKPOINTS = [round(10 ** (k / 10)) for k in range(31)]  # evaluations per variable


_Trial = Callable[[str, str, int], tuple[bool, int]]  # optimiser, problem, seed: solved, cost


def paper_trial(optimiser: str, name: str, seed: int) -> tuple[bool, int]:
    problem = PROBLEMS[name]
    bounds = patience.paper_bounds(name, seed)
    solved = partial(is_success, problem)
    best = history(optimiser, "paper", problem.func, bounds, 2000 * len(bounds), seed, solved)
    return solved(best[-1]), len(best)


def fit_trial(from_x0: bool, optimiser: str, name: str, seed: int) -> tuple[bool, int]:
    fit = fits.make(name, seed)
    x0, budget = fit.x0 if from_x0 else None, 2000 * len(fit.x0)
    race = "fits from x0" if from_x0 else "fits with no x0"
    best = history(optimiser, race, fit.misfit, fit.bounds, budget, seed, fit.goal.__ge__, x0)
    return best[-1] <= fit.goal, len(best)


def cost_of_solving(runs: list[tuple[bool, int]]) -> float:
    """One problem's evaluations for each solved trial. Never solved counts as solved once."""
    return sum(count for _, count in runs) / max(1, sum(solved for solved, _ in runs))


def _solve(
    title: str, trial: _Trial, optimisers: list[str], groups: dict[str, list[str]], seeds: range
) -> None:
    """The share of trials that each optimiser solves, and its cost on each group of problems."""
    names = list(dict.fromkeys(name for group in groups.values() for name in group))
    print(f"\n| {title} | Solved | {' | '.join(groups)} | Solved in under half the trials |")
    print("|---" * (3 + len(groups)) + "|")
    with multiprocessing.Pool() as pool:
        for optimiser in optimisers:
            wins, costs, trials = {}, {}, len(seeds)
            for name in names:
                runs = pool.map(partial(trial, optimiser, name), seeds, 1)
                wins[name] = sum(solved for solved, _ in runs)
                costs[name] = cost_of_solving(runs)
            cells = [f"{sum(wins.values()) / (trials * len(names)):.1%}"]
            for group in groups.values():
                cells.append(f"{statistics.geometric_mean(costs[name] for name in group):.0f}")
            weak = ", ".join(f"{k} ({w}/{trials})" for k, w in wins.items() if 2 * w < trials)
            print(f"| {optimiser} | {' | '.join(cells)} | {weak or 'none'} |", flush=True)


def _paper(seeds: range) -> None:
    names = patience.FAMILIES["The paper's problems"]
    larger = [name for name in names if len(PROBLEMS[name].region) >= 3]
    groups = {
        "Evaluations per solved trial": names,
        "n = 2": [name for name in names if name not in larger],
        "n ≥ 3": larger,
        "n ≥ 3, without F2": [name for name in larger if name != "F2"],
    }
    _solve("Optimiser", paper_trial, list(OPTIMISERS), groups, seeds)


def _fits(seeds: range) -> None:
    groups = {"Evaluations per solved trial": list(fits.MODELS)}
    for title, from_x0 in (("From a rough x0", True), ("With no x0", False)):
        _solve(title, partial(fit_trial, from_x0), IN_EVERY_RACE, groups, seeds)


def bbob_trial(optimiser: str, n: int, instance: int) -> list[list[float]]:
    """For each of the 24 functions, the share of targets reached at each checkpoint."""
    curves = []
    for function in range(1, 25):
        problem = cocoex.BareProblem("bbob", function, n, instance)
        least, seed = problem.best_value(), 100 * instance + function
        done = partial(float.__ge__, least + _TARGETS[-1])
        best = history(optimiser, f"BBOB, n = {n}", problem, [(-5, 5)] * n, 1000 * n, seed, done)
        values = [best[min(k * n, len(best)) - 1] for k in _CHECKPOINTS]
        curves.append([sum(v <= least + t for t in _TARGETS) / len(_TARGETS) for v in values])
    return curves


def _bbob(effort: int, picture: Optional[Path]) -> None:
    panels: dict[int, dict[str, list[float]]] = {2: {}, 5: {}, 10: {}}
    print(
        "\n| Optimiser | n = 2 | n = 5 | n = 10 | n = 10: f1-5 | f6-9 | f10-14 | f15-19 | f20-24 |"
    )
    print("|---" * 9 + "|")
    with multiprocessing.Pool() as pool:
        for optimiser in IN_EVERY_RACE:
            cells = []
            for n, panel in panels.items():
                instances = range(1, effort // n + 1)
                runs = pool.map(partial(bbob_trial, optimiser, n), instances, 1)
                curves = [curve for run in runs for curve in run]
                panel[optimiser] = [statistics.fmean(column) for column in zip(*curves)]
                means = [statistics.fmean(curve[-1] for curve in run) for run in runs]
                error = statistics.stdev(means) / math.sqrt(len(means))
                cells.append(f"{panel[optimiser][-1]:.3f} ± {error:.3f}")
            for a, b in ((0, 5), (5, 9), (9, 14), (14, 19), (19, 24)):
                cells.append(f"{statistics.fmean(c[-1] for run in runs for c in run[a:b]):.2f}")
            print(f"| {optimiser} | {' | '.join(cells)} |", flush=True)
    if picture:
        picture.write_text(plot.draw(_CHECKPOINTS, panels), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["paper", "bbob", "fits", "patience", "verdicts", "time"]
    parser.add_argument("--only", choices=names, help="default: all")
    parser.add_argument("--quick", action="store_true", help="far fewer trials and instances")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="draw the BBOB results")
    options = parser.parse_args()
    if options.plot and not options.plot.parent.is_dir():
        parser.error(f"--plot: there is no folder {options.plot.parent}")
    parts: dict[str, Callable[[], None]] = {
        "paper": partial(_paper, range(4 if options.quick else 40)),
        "bbob": partial(_bbob, 20 if options.quick else 150, options.plot),
        "fits": partial(_fits, range(2 if options.quick else 20)),
        "patience": partial(patience.main, range(2 if options.quick else 40)),
        "verdicts": partial(verdicts.main, range(4000, 4002 if options.quick else 4040)),
        "time": timing.main,
    }
    for name, part in parts.items():
        if options.only in (None, name):
            print(f"running {name}...", file=sys.stderr)
            part()


if __name__ == "__main__":
    main()
