"""Runs of minimize that no goal cuts short: what each value of patience solves, and spends."""

import multiprocessing
import statistics
from functools import partial
from typing import Any, Callable, NamedTuple, Optional

import fits
import optimisers  # noqa: F401 (puts the project on the path)

import scga
from paper_tables import _NAMES, _widened
from testfunctions import PROBLEMS, is_success

FAMILIES = {
    "The paper's problems": [name for name in _NAMES if len(PROBLEMS[name].region) <= 10],
    "Fits from x0": list(fits.MODELS),
    "Fits with no x0": list(fits.MODELS),
}


class Outcome(NamedTuple):
    solved: bool
    success: bool
    nfev: int


def paper_bounds(name: str, seed: int) -> Any:
    """The range of one of the paper's problems, as this trial of the race widens it."""
    return _widened(PROBLEMS[name].region, f"race {name} {seed}")


def whole_run(minimize: Callable[..., Any], family: str, name: str, seed: int) -> Outcome:
    """One of the race's trials, with the default budget."""
    if name in PROBLEMS:
        problem = PROBLEMS[name]
        result = minimize(problem.func, paper_bounds(name, seed), seed=seed)
        return Outcome(is_success(problem, result.fun), result.success, result.nfev)
    fit = fits.make(name, seed)
    x0 = fit.x0 if family == "Fits from x0" else None
    result = minimize(fit.misfit, fit.bounds, x0=x0, seed=seed)
    return Outcome(result.fun <= fit.goal, result.success, result.nfev)


def _cells(pool: Any, patience: Optional[int], family: str, seeds: range) -> str:
    trial = partial(whole_run, partial(scga.minimize, patience=patience), family)
    runs = [pool.map(partial(trial, name), seeds, 1) for name in FAMILIES[family]]
    solved = statistics.fmean(outcome.solved for run in runs for outcome in run)
    spent = statistics.geometric_mean(statistics.fmean(o.nfev for o in run) for run in runs)
    return f"{solved:.1%} | {spent:.0f}"


def main(seeds: range) -> None:
    print("\n| patience |" + "".join(f" {family}: solved | Evaluations |" for family in FAMILIES))
    print("|---" * (1 + 2 * len(FAMILIES)) + "|")
    with multiprocessing.Pool() as pool:
        for patience in (0, 2, 5, 10, 20, None):
            cells = [_cells(pool, patience, family, seeds) for family in FAMILIES]
            print(f"| {patience} | {' | '.join(cells)} |", flush=True)
