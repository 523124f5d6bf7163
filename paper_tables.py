"""Rerun the experiments on the Simplex Coding Genetic Algorithm, beside its paper's figures.

    A. Hedar and M. Fukushima, Optimization Methods and Software 18 (2003) 265-282.

Part 1 is the paper's experiment (§4.2) and its Tables 1 to 4. A reader may stop there.
Part 2 compares a row with the paper's. Part 3 has studies of our own.
Part 4 runs the trials and prints the tables: try --quick, or --help.
"""

import argparse
import ast
import collections
import concurrent.futures
import contextlib
import csv
import itertools
import json
import math
import os
import random
import signal
import statistics
import sys
import textwrap
import threading
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from types import SimpleNamespace
from typing import Any, Callable, NamedTuple, Optional

from scga import Parameters, __version__, scga
from testfunctions import PROBLEMS, is_success

__all__ = ["main"]


# ==== Part 1. The paper's experiment (§4.2) ===========================================
# The paper runs SCGA 100 times on each test function, and reports how often it found the
# minimum, at what cost, and how closely. PROBLEMS has those functions, by short names: S5, for
# one, is Shekel's with 5 terms, in n = 4 variables. Its row of Table 1 is made in three steps:
#
#     experiment = _Experiment.on("S5")                          its range, and our sizes
#     trials = [experiment.trial(seed) for seed in range(100)]   run SCGA, and judge each run
#     _average("S5", trials)                                     a rate, a mean count, a mean error
#
# Parts 2 and 4 only add intervals and grades to that, and divide the trials among processes.
_TRIALS = 100


# ---- The published figures -----------------------------------------------------------
class _Published(NamedTuple):
    rate: Optional[int]  # the percentage of trials that succeed
    evals: int  # the mean number of function evaluations
    error: Optional[float]  # the mean of |f* - f^|: the known minimum minus the best value found


_TABLE_1 = {
    "RC": _Published(100, 173, 3.62e-07),
    "ES": _Published(100, 715, 4.97e-09),
    "GP": _Published(100, 191, 4.81e-09),
    "HM": _Published(100, 176, 5.23e-08),
    "SH": _Published(98, 742, 8.83e-06),
    "MZ": _Published(100, 179, 3.40e-06),
    "B1": _Published(99, 460, 5.11e-09),
    "B2": _Published(99, 471, 5.43e-09),
    "B3": _Published(100, 468, 5.14e-09),
    "R2": _Published(100, 222, 4.60e-09),
    "Z2": _Published(100, 170, 4.68e-09),
    "DJ": _Published(100, 187, 5.12e-09),
    "H3": _Published(100, 201, 2.14e-06),
    "S5": _Published(79, 1086, 3.28e-07),
    "S7": _Published(81, 1087, 4.06e-05),
    "S10": _Published(84, 1068, 9.81e-06),
    "R5": _Published(90, 3629, 5.88e-09),
    "Z5": _Published(100, 998, 7.10e-09),
    "H6": _Published(99, 989, 2.00e-06),
    "GR": _Published(100, 906, 8.46e-09),
    "R10": _Published(90, 6340, 1.85e-08),
    "Z10": _Published(100, 1829, 1.76e-08),
    "R20": _Published(90, 33134, 7.59e-05),
    "Z20": _Published(100, 33106, 5.79e-07),
}
# Tables 3 and 4, and §4.2 for F2. The paper gives no rate for F1; we hold ourselves to 100%.
_PUBLISHED = {
    **_TABLE_1,
    "F1": _Published(100, 351, None),
    "F5": _Published(100, 1570, 1.6e-07),
    "F2": _Published(None, 8127, 0.0008),  # a value and no rate, so every trial counts
}
# The functions that the tables may run. One that a reader adds to PROBLEMS has no such figures.
_NAMES = [name for name in PROBLEMS if name in _PUBLISHED]


# ---- Our sizes -----------------------------------------------------------------------
# For n <= 10, SCGA lays a grid of mu^n points, its knots, over the range. The best M of them
# start the population's simplices (§4.1.1). Only mu and M vary by function, and the paper does
# not list its own. FITTED CHOICE: ours aim to do at least as well as it reports. They were chosen
# on seeds from 1,000,000 up, which the reported runs do not use.
# With these, a knot lies exactly on the global minimiser of B1, B2, B3, F1, Z2, Z5 and Z10.
_MU = {"ES": 3, "SH": 4, "B1": 3, "B2": 3, "B3": 3, "F1": 3, "F5": 3}  # otherwise 2
_M = {
    **{"DJ": 2, "H3": 2, "S5": 8, "S7": 8, "S10": 8, "R5": 5, "Z5": 4, "H6": 3},
    **{"GR": 3, "R10": 3, "Z10": 2, "R20": 12, "Z20": 4, "F2": 6},
}  # The rest have n = 2, and keep all mu^2 knots.


def _n(name: str) -> int:
    return len(PROBLEMS[name].region)


# ---- One trial -----------------------------------------------------------------------
class _Trial(NamedTuple):
    success: bool
    evals: int
    error: float


@dataclass(frozen=True)
class _Experiment:
    """What the trials of one row share. They differ only in their seeds."""

    name: str  # of the test function
    region: Sequence[tuple[float, float]]  # [L, U], which places the initial population
    parameters: Parameters

    @classmethod
    def on(cls, name: str, **changes: Any) -> "_Experiment":
        """A function in its own range, with our sizes. All else is the default, unless changed."""
        sized = Parameters(mu=_MU.get(name, 2), population_size=_M.get(name))
        return cls(name, PROBLEMS[name].region, replace(sized, **changes))

    def trial(self, seed: int) -> _Trial:
        # Run SCGA once. The seed gives this trial its own initial population, and its own draws.
        problem = PROBLEMS[self.name]
        result = scga(problem.func, self.region, seed=seed, parameters=self.parameters)

        # Judge it.               |f* - f^| < epsilon_1 |f*| + epsilon_2                 (5)
        # f* is the known minimum, and f^ the best value found. epsilon_1 is 1e-4, and epsilon_2
        # is 1e-6, or 1e-4 when n > 10. result.success, which knows nothing of f*, plays no part.
        success = is_success(problem, result.fun)
        return _Trial(success, evals=result.nfev, error=abs(problem.minimum - result.fun))

    def plain(self) -> "_Experiment":
        """Some rows of Part 3 derive their region or their M from mu. This gives what is run."""
        return self


# ---- From 100 trials to a row --------------------------------------------------------
class _Averages(NamedTuple):
    rate: float
    evals: Optional[float]  # None if no trial counts
    error: Optional[float]
    counts: list[int]  # the evaluations of each trial that counts


def _average(name: str, trials: list[_Trial]) -> _Averages:
    """The three figures of a row of Table 1. For Z2, the paper has 100% and 170 evaluations:

    >>> trials = [_Experiment.on("Z2").trial(seed) for seed in range(_TRIALS)]
    >>> ours = _average("Z2", trials)
    >>> ours.rate, round(ours.evals), ours.error < 1e-8
    (100.0, 170, True)
    """
    # The rate of success is the percentage of all trials that meet (5).
    successes = [trial for trial in trials if trial.success]
    rate = 100 * len(successes) / len(trials)

    # The mean count and the mean error are taken over the successes alone. So a failure lowers
    # the rate, but adds nothing to the cost. F2 has no published rate, and there all trials count.
    counted = trials if _PUBLISHED[name].rate is None else successes
    counts = [trial.evals for trial in counted]
    errors = [trial.error for trial in counted]
    return _Averages(rate, _mean(counts), _mean(errors), counts)


def _mean(values: Sequence[float]) -> Optional[float]:
    return statistics.fmean(values) if values else None


# ---- Tables 1 to 4 -------------------------------------------------------------------
# The columns rate, evals and error are the averages above, and min and max are the extremes of
# their counts. per_success is the evaluations of all trials, failures too, for each success.
# Those named paper_... are the published figures, and quoted_... are the paper's figures for other
# methods, which we do not rerun. The rest are Part 2's, where _row() adds them to the averages.
_Cells = dict[str, Any]  # one line of a table, by column
_Plan = list[tuple[_Experiment, _Cells]]  # what to run for each row, and its fixed cells
_Results = dict[_Experiment, list[_Trial]]  # the experiments that have been run


@dataclass(frozen=True)
class _Table:
    title: str  # {NAME} in it stands for that parameter of the rows
    columns: list[str]
    plan: _Plan
    summary: Optional[Callable[[list["_Row"]], str]] = None  # a few words to go below it

    def fill(self, results: _Results) -> tuple[list[_Cells], Optional[str]]:
        """A line for each experiment that has been run, and the summary."""
        rows, lines = [], []
        for experiment, fixed in self.plan:
            if experiment in results:
                rows.append(_row(experiment, results[experiment]))
                lines.append({**rows[-1]._asdict(), **fixed})
        return lines, self.summary(rows) if self.summary else None


def _columns(*own: str) -> list[str]:
    """Those that every table has, around a table's own."""
    rate = ["rate", "rate_low", "rate_high", "paper_rate"]
    evals = ["evals", "evals_low", "evals_high", "paper_evals"]
    return ["function", "mu", "M", *rate, *evals, *own, "agreement"]


# Table 2's real-coded GA (RCGA), continuous GA (CGA) and direct search simulated annealing
# (DSSA): evaluations, with the rate where it is not 100%.
_TABLE_2 = {
    "RC": ("490", "620", "118"),
    "ES": ("642", "1504", "1442 (93%)"),
    "GP": ("270", "410", "261"),
    "HM": (None, None, "225"),
    "SH": ("946", "575", "457 (94%)"),
    "MZ": ("452", None, None),
    "B1": (None, "430", "252"),
    "B2": ("493", None, None),
    "R2": ("596", "960", "306"),
    "Z2": ("437", "620", "186"),
    "DJ": ("395", "750", "273"),
    "H3": ("342", "582", "572"),
    "S5": ("1158 (62%)", "610 (76%)", "993 (81%)"),
    "S7": ("1143 (70%)", "680 (83%)", "932 (84%)"),
    "S10": ("1235 (58%)", "650 (81%)", "992 (77%)"),
    "R5": ("4150 (60%)", "3990", "2685"),
    "Z5": ("1115", "1350", "914"),
    "H6": ("973", "970", "1737 (92%)"),
    "GR": (None, None, "1830 (90%)"),
    "R10": ("8100 (70%)", "21563 (80%)", "16785"),
    "Z10": ("2190", "6991", "12501"),
}


def _papers_tables() -> dict[str, _Table]:
    rivals = ["quoted_RCGA", "quoted_CGA", "quoted_DSSA"]
    f1 = {
        "paper_min": 259,
        "paper_max": 452,
        "quoted_YD_evals": 660,
        "quoted_YD_min": 32,
        "quoted_YD_max": 9538,
    }
    f5 = {"quoted_RB_evals": 14924, "quoted_YLLR_evals": 1695}
    f2 = {"quoted_YD_evals": 6400, "quoted_YD_error": 0.0002}
    return {
        "1": _Table(
            "Table 1: results of SCGA",
            _columns("error", "paper_error", "per_success"),
            [(_Experiment.on(name), {}) for name in _TABLE_1],
            _summary,
        ),
        "2": _Table(
            "Table 2: evaluations, beside other metaheuristics",
            _columns(*rivals),
            [(_Experiment.on(name), dict(zip(rivals, row))) for name, row in _TABLE_2.items()],
        ),
        "3": _Table(
            "Table 3: F1, beside the simplex GA of Yang and Douglas (YD)",
            _columns("min", "max", *f1),
            [(_Experiment.on("F1"), f1)],
        ),
        "4": _Table(
            "Table 4: F5, beside the simplex GAs of Renders and Bersini (RB)"
            " and Yen, Liao, Lee and Randolph (YLLR)",
            _columns("error", "paper_error", *f5),
            [(_Experiment.on("F5"), f5)],
        ),
        "f2": _Table(  # The paper gives this one in its text.
            "Section 4.2: F2 over all trials, beside Yang and Douglas (YD)",
            _columns("error", "paper_error", *f2),
            [(_Experiment.on("F2"), f2)],
        ),
    }


# ==== Part 2. Comparing a row with the paper's ========================================
class _Row(NamedTuple):
    """Every figure that a table may show about one experiment. Each name is a column's."""

    function: str
    mu: Optional[int]  # None for n > 10, where there is no grid
    M: int
    rate: float
    rate_low: float  # low and high bound a 95% interval
    rate_high: float
    evals: Optional[float]
    evals_low: Optional[float]
    evals_high: Optional[float]
    min: Optional[int]
    max: Optional[int]
    error: Optional[float]
    per_success: Optional[float]  # the evaluations of all trials, failures too, for each success
    paper_rate: Optional[int]
    paper_evals: int
    paper_error: Optional[float]
    agreement: str


def _row(experiment: _Experiment, trials: list[_Trial]) -> _Row:
    name, p = experiment.name, experiment.plain().parameters
    ours, paper = _average(name, trials), _PUBLISHED[name]
    successes = sum(trial.success for trial in trials)
    rate_low, rate_high = _rate_interval(successes, len(trials))
    evals_low, evals_high = _mean_interval(ours.counts)
    return _Row(
        function=name,
        mu=p.mu if _n(name) <= 10 else None,
        M=p.population_size or (p.mu**2 if _n(name) == 2 else 6),
        rate=ours.rate,
        rate_low=rate_low,
        rate_high=rate_high,
        evals=ours.evals,
        evals_low=evals_low,
        evals_high=evals_high,
        min=min(ours.counts, default=None),
        max=max(ours.counts, default=None),
        error=ours.error,
        per_success=sum(trial.evals for trial in trials) / successes if successes else None,
        paper_rate=paper.rate,
        paper_evals=paper.evals,
        paper_error=paper.error,
        agreement=_agreement(ours, paper, successes, len(trials)),
    )


# ---- The grade -----------------------------------------------------------------------
# It asks whether we reproduce the paper, so a row that does far better disagrees too.
def _agreement(ours: _Averages, paper: _Published, successes: int, trials: int) -> str:
    """Could the paper's row have come from our runs?"""
    if paper.rate is None:  # F2, which is judged by its error
        assert ours.error is not None and paper.error is not None
        differs = not paper.error / 10 <= ours.error <= 10 * paper.error
        worse = ours.error > paper.error
    else:
        differs = _rate_p(successes, trials, paper.rate) < 0.05
        worse = ours.rate < paper.rate
    # The evaluations may differ by 15%.
    if ours.evals is None or 100 * ours.evals > 115 * paper.evals or (differs and worse):
        return "worse"
    return "better" if differs or 100 * ours.evals < 85 * paper.evals else "matches"


def _summary(rows: list[_Row]) -> str:
    """How a table's rows compare with the paper's, taken together."""
    count = [row.agreement for row in rows].count
    text = (
        f"{count('matches')} of {len(rows)} rows match the paper. Of the others,"
        f" {count('better')} did better and {count('worse')} worse."
    )
    ratios = [  # The paper gives no cost for its failures, so take it to be that of its successes.
        row.per_success / (row.paper_evals * 100 / row.paper_rate)
        for row in rows
        if row.paper_rate and row.per_success
    ]
    if ratios:
        text += (
            " Evaluations per solved trial, failed trials included:"
            f" {statistics.geometric_mean(ratios):.2f} times the paper's"
            f" (geometric mean of {len(ratios)} rows with a solved trial and a paper rate)."
        )
    return text


# ---- Statistics ----------------------------------------------------------------------
_Z = statistics.NormalDist().inv_cdf(0.975)
_Interval = tuple[Optional[float], Optional[float]]  # None if there are too few values


def _rate_interval(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% score interval, in per cent."""
    centre = successes + _Z**2 / 2
    half = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    scale = 100 / (trials + _Z**2)
    # At a rate of 0 or 100, that end is exact. The formula would miss it by rounding.
    low = 0.0 if successes == 0 else scale * (centre - half)
    high = 100.0 if successes == trials else scale * (centre + half)
    return low, high


def _mean_interval(values: Sequence[float]) -> _Interval:
    """Student's 95% interval for a mean."""
    if len(values) < 2:
        return None, None
    df = len(values) - 1
    # The series in 1/df is within 0.2% of t's quantile from df = 5 up.
    series = _Z + 2.3723 / df + 2.8225 / df**2 + 2.5558 / df**3
    t = (12.706, 4.303, 3.182, 2.776)[df - 1] if df < 5 else series
    half = t * statistics.stdev(values) / math.sqrt(len(values))
    return statistics.fmean(values) - half, statistics.fmean(values) + half


def _rate_p(successes: int, trials: int, published: int) -> float:
    """Fisher's exact test, two-sided, against so many successes in the paper's 100 trials."""
    # Each weight is the chance that k of all the successes fall to the paper, times a constant.
    wins, losses = successes + published, trials + 100 - successes - published
    weights = [math.comb(wins, k) * math.comb(losses, 100 - k) for k in range(101)]
    return sum(w for w in weights if w <= weights[published]) / sum(weights)


# ==== Part 3. Our own studies =========================================================
_Settings = dict[str, Any]  # values for fields of Parameters
_NAMED_FOR = "named for"  # a row's hidden cell, with the settings that its label stands for


# ---- Bare: the results if no size is fitted to the function --------------------------
_BARE = _Table(
    "Bare: Table 1 with Parameters(), so that mu and M are not fitted to each function",
    _columns("error", "paper_error", "per_success"),
    [(_Experiment(name, PROBLEMS[name].region, Parameters()), {}) for name in _TABLE_1],
    _summary,
)


# ---- Control: how much the results depend on where the knots fall --------------------
def _widened(region: Sequence[tuple[float, float]], seed: str) -> list[tuple[float, float]]:
    """Each range widened at random by up to 30% on each side. The benchmarks use this too."""
    draw = random.Random(seed).random
    return [(a - 0.3 * draw() * (b - a), b + 0.3 * draw() * (b - a)) for a, b in region]


class _Widened(_Experiment):
    """Each trial widens the range in its own way, which moves the grid."""

    def trial(self, seed: int) -> _Trial:
        region = _widened(self.region, f"widen {self.name} {seed}")
        return _Experiment(self.name, region, self.parameters).trial(seed)


_CONTROL = _Table(
    "Control: each range widened at random by up to 30% on each side",
    _columns("per_success"),
    [(_Widened.on(name), {}) for name in _NAMES],
    _summary,
)


# ---- Readings: what if the paper meant something else? -------------------------------
def _other_grid(name: str, first_knot: float, p: Parameters) -> _Experiment:
    """The first knot lies this many spacings inside the boundary, where scga() has 1."""
    # To get that grid, hand scga() a larger region, and take the growth out of p.edge,
    # which sets the first simplices' edge as a fraction of the region.
    growth = (p.mu + 1) / (p.mu - 1 + 2 * first_knot)
    margin = (growth - 1) / 2
    region = tuple((a - margin * (b - a), b + margin * (b - a)) for a, b in PROBLEMS[name].region)
    return _Experiment(name, region, replace(p, edge=p.edge / growth))


class _Derived(_Experiment):
    """A row that depends on mu, and so is derived from the parameters that --set has left."""

    def trial(self, seed: int) -> _Trial:
        return self.plain().trial(seed)


class _OnTheBoundary(_Derived):
    def plain(self) -> _Experiment:
        return _other_grid(self.name, 0, self.parameters)


class _AtCellCentres(_Derived):
    def plain(self) -> _Experiment:
        return _other_grid(self.name, 0.5, self.parameters)


class _Plainest(_Derived):
    """Two changes at once: a chromosome drawn twice mates twice, and every knot has a simplex.

    Despite its name, this is not the paper read literally. It keeps our fitted mu, knots,
    neighbourhood, final edge and variant of Kelley's method. And for n >= 3, §4.1.1 keeps only some
    of the knots.
    """

    def plain(self) -> _Experiment:
        knots = self.parameters.mu ** _n(self.name)
        p = replace(self.parameters, duplicate_parents=True, population_size=knots)
        return _Experiment(self.name, self.region, p)


_TWO_VARIABLES = [name for name in _NAMES if _n(name) == 2]
_SENSITIVE = ["SH", "S5", "Z10", "F1", "F2", "F5"]
# Each has a label, a kind of experiment, its functions, and the parameters that it is named for.
_OTHER_READINGS: list[tuple[str, type[_Experiment], list[str], _Settings]] = [
    ("duplicate parents", _Experiment, _TWO_VARIABLES, {"duplicate_parents": True}),
    ("knots on the boundary", _OnTheBoundary, _TWO_VARIABLES, {}),
    ("knots at cell centres", _AtCellCentres, _TWO_VARIABLES, {}),
    ("neighbourhood 0.02", _Experiment, _SENSITIVE, {"neighbourhood": 0.02}),
    ("neighbourhood 0.1", _Experiment, _SENSITIVE, {"neighbourhood": 0.1}),
    ("final edge 0.01", _Experiment, ["RC", "H3", "Z10", "F1"], {"final_edge": 0.01}),
    ("final edge 1", _Experiment, ["RC", "H3", "Z10", "F1"], {"final_edge": 1}),
    ("other mu", _Experiment, ["SH", "F1"], {"mu": 2}),
    ("other mu", _Experiment, ["SH", "S5"], {"mu": 3}),
    ("other mu", _Experiment, ["F5"], {"mu": 5}),
    ("best knots only", _Experiment, ["SH"], {"population_size": 12}),
    ("best knots only", _Experiment, ["F1"], {"population_size": 7}),
    ("plainest", _Plainest, [name for name in _TABLE_1 if _n(name) <= 6], {}),
]
_READINGS = _Table(
    'Readings: one choice changed at a time, or two for "plainest"',
    ["reading", *_columns()],
    [
        (kind.on(name, **changes), {"reading": reading, _NAMED_FOR: changes})
        for reading, kind, names, changes in _OTHER_READINGS
        for name in names
    ],
)

# ---- Wide: what if the trials' starts really differ? ---------------------------------
# This table changes the sizes as well as the neighbourhood: they were fitted to match the published
# figures, not to beat them. R20 and Z20 have no grid, so only their sizes change.
_WIDE_NEIGHBOURHOOD = 0.4
_WIDE_MU = {**_MU, "ES": 4, "F5": 5}
_WIDE_M = {**_M, "S5": 9, "S7": 9, "S10": 9, "R5": 21, "R10": 4, "R20": 13, "Z20": 21, "F2": 8}


def _wide(name: str) -> _Experiment:
    mu, M = _WIDE_MU.get(name, 2), _WIDE_M.get(name)
    return _Experiment.on(name, neighbourhood=_WIDE_NEIGHBOURHOOD, mu=mu, population_size=M)


def _wide_summary(rows: list[_Row]) -> str:
    """Table 1's rows are counted apart, so that the count compares with that table's."""
    text = _summary([row for row in rows if row.function in _TABLE_1])
    rest = [f"{row.function}: {row.agreement}" for row in rows if row.function not in _TABLE_1]
    return text + (f" Not counted, as they are outside Table 1: {', '.join(rest)}." if rest else "")


_WIDE = _Table(
    "Wide: Table 1, F1, F2 and F5 with a neighbourhood of {neighbourhood}, and mu and M refitted",
    _columns("error", "paper_error", "per_success"),
    [(_wide(name), {}) for name in _NAMES],
    _wide_summary,
)

# ---- Parts: the effect of each component of SCGA -------------------------------------
_VARIANTS: dict[str, _Settings] = {
    "all of SCGA": {},
    "no GA loop": {"max_generations": 0},
    "no mutation": {"p_m": 0},
    "no selection pressure": {"eta_max": 1},
    "no local iterations": {"local_iterations": 0},
    "Kelley's original": {"original_kelley": True},  # the final stage without our departures
}
_PARTS_LEGEND = (
    "Each row pools its functions. Cost (per_success in CSV and JSON) is the geometric mean of all"
    " trials' evaluations, divided by the rate. Rate change (in points) and cost ratio compare a"
    " row with all of SCGA, seed by seed; an interval that holds 0, or 1, means no measurable"
    " effect. Every interval is Student's, at 95%, over the seeds. Halved lists the functions that"
    " lose more than half their solved trials."
)


class _PartsRow(NamedTuple):
    """One variant in one kind of range, over many functions. The legend explains each figure."""

    ranges: str
    variant: str
    functions: int
    rate: float
    rate_low: Optional[float]
    rate_high: Optional[float]
    per_success: Optional[float]
    per_success_low: Optional[float]
    per_success_high: Optional[float]
    rate_change: float
    rate_change_low: Optional[float]
    rate_change_high: Optional[float]
    cost_ratio: Optional[float]
    cost_ratio_low: Optional[float]
    cost_ratio_high: Optional[float]
    halved: Optional[str]


_ByFunction = dict[str, list[_Trial]]


class _PartsTable(_Table):
    def fill(self, results: _Results) -> tuple[list[_Cells], str]:
        """A line for each variant and kind of range, from the functions that have all been run."""
        unfinished = {e.name for e, _ in self.plan if e not in results}
        groups: dict[tuple[str, str], _ByFunction] = {}
        for e, fixed in self.plan:
            if e.name not in unfinished:
                groups.setdefault((fixed["ranges"], fixed["variant"]), {})[e.name] = results[e]
        rows = [
            _parts_row(ranges, variant, trials, whole=groups[ranges, "all of SCGA"])
            for (ranges, variant), trials in groups.items()
        ]
        return [row._asdict() for row in rows], _PARTS_LEGEND


def _parts_row(ranges: str, variant: str, trials: _ByFunction, whole: _ByFunction) -> _PartsRow:
    """A variant's trials, compared seed by seed with those of all of SCGA."""
    ours, base = _pooled(trials.values()), _pooled(whole.values())
    ratio = ours.per_success / base.per_success if ours.per_success and base.per_success else None
    halved = [
        name
        for name in trials
        if 2 * sum(t.success for t in trials[name]) < sum(t.success for t in whole[name])
    ]
    return _PartsRow(
        ranges,
        variant,
        len(trials),
        ours.rate,
        *_percent_interval(ours.rates, least=0.0),
        ours.per_success,
        *_log_interval(ours.per_success, ours.logs),
        ours.rate - base.rate,
        *_percent_interval([a - b for a, b in zip(ours.rates, base.rates)], least=-100.0),
        ratio,
        *_log_interval(ratio, [a - b for a, b in zip(ours.logs, base.logs)]),
        " ".join(halved) or None,
    )


class _Pooled(NamedTuple):
    """A variant over many functions. The lists have an entry for each seed."""

    rate: float
    per_success: Optional[float]
    rates: list[float]
    logs: list[float]  # these vary as log(per_success) does, to first order


def _pooled(functions: Iterable[list[_Trial]]) -> _Pooled:
    by_seed = list(zip(*functions))
    rates = [100 * statistics.fmean(t.success for t in trials) for trials in by_seed]
    logs = [statistics.fmean(math.log(t.evals) for t in trials) for trials in by_seed]
    rate = statistics.fmean(rates)
    if rate == 0:
        return _Pooled(rate, None, rates, logs)
    per_success = math.exp(statistics.fmean(logs)) / (rate / 100)
    # log(per_success) = mean(logs) - log(rate) + a constant. To first order (the delta method),
    # a seed whose rate is r moves log(rate) by r / rate, and another constant.
    return _Pooled(rate, per_success, rates, [log - r / rate for log, r in zip(logs, rates)])


def _log_interval(value: Optional[float], logs: list[float]) -> _Interval:
    """A value's 95% interval, given each seed's part of the error in its logarithm."""
    low, high = _mean_interval(logs)
    if value is None or low is None or high is None:
        return None, None
    factor = math.exp(min((high - low) / 2, 700))  # more would overflow
    return value / factor, value * factor


def _percent_interval(by_seed: list[float], least: float) -> _Interval:
    """The interval over seeds. Wilson's would assume one rate for all the functions."""
    low, high = _mean_interval(by_seed)
    if low is None or high is None:
        return None, None
    return max(least, low), min(high, 100.0)


_PARTS = _PartsTable(
    "Parts: SCGA with one part taken away, on Table 1's functions with n <= 10",
    list(_PartsRow._fields),
    [
        (kind.on(name, **changes), {"variant": variant, "ranges": ranges, _NAMED_FOR: changes})
        for name in _TABLE_1
        if _n(name) <= 10
        for ranges, kind in (("the paper's", _Experiment), ("widened", _Widened))
        for variant, changes in _VARIANTS.items()
    ],
)

# ==== Part 4. Running, printing and the command line ==================================
_PAPERS_OWN = _papers_tables()
_TABLES = {
    **_PAPERS_OWN,
    "control": _CONTROL,
    "readings": _READINGS,
    "wide": _WIDE,
    "parts": _PARTS,
    "bare": _BARE,
}


# ---- Changing a parameter in every row, for --set ------------------------------------
def _spelled(settings: _Settings) -> str:
    return " ".join(f"--set {name}={value}" for name, value in settings.items())


def _with_settings(table: _Table, settings: _Settings) -> _Table:
    """The table with these settings in its rows and its title. A row's label always stays true."""
    plan = []
    for experiment, cells in table.plan:
        p = replace(experiment.parameters, **{**settings, **cells.get(_NAMED_FOR, {})})
        plan.append((replace(experiment, parameters=p), cells))
    title = table.title.format(**vars(p))
    if settings:
        title += f" [changed by {_spelled(settings)}]"
    return replace(table, title=title, plan=plan)


def _refusal(experiment: _Experiment) -> Optional[str]:
    """Why scga() would refuse this experiment, if it would. No function is evaluated."""
    no_draws = SimpleNamespace(random=iter(()).__next__)  # scga() checks before its first draw.
    try:
        experiment = experiment.plain()
        scga(max, experiment.region, seed=no_draws, parameters=experiment.parameters)
    except ValueError as error:
        return str(error)
    except StopIteration:
        pass
    return None


# ---- Running the trials --------------------------------------------------------------
# The trials are done in tasks, each of which has a few seeds of one experiment. Their results are
# taken in order, so the number of processes changes nothing.
_Task = tuple[_Experiment, range]
_SEEDS_A_TASK = 5
_TASKS_AHEAD = 500  # of the one whose result is awaited. All at once could fill the memory.


class _NoWorkers(Exception):
    """This host cannot start processes."""


def _trials(experiment: _Experiment, seeds: range) -> list[_Trial]:
    try:
        return [experiment.trial(seed) for seed in seeds]
    except OverflowError:  # An extreme setting, such as edge=1e80, can cause that.
        raise OverflowError(f"{experiment.name} overflowed") from None


def _prepare_worker() -> None:
    """Leave Ctrl-C to the main process, and end as soon as that process does."""
    from multiprocessing import parent_process

    def follow(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow, args=[parent_process()], daemon=True).start()


def _in_workers(tasks: Iterator[_Task], jobs: Optional[int]) -> Generator[list[_Trial], None, None]:
    try:
        from multiprocessing import active_children  # only here, since some Pythons lack it

        others = set(active_children())
        with concurrent.futures.ProcessPoolExecutor(jobs, initializer=_prepare_worker) as pool:
            try:
                futures = (pool.submit(_trials, *task) for task in tasks)
                waiting = collections.deque(itertools.islice(futures, _TASKS_AHEAD))
                while waiting:
                    yield waiting.popleft().result()
                    waiting.extend(itertools.islice(futures, 1))
            finally:  # The pool itself would wait for the tasks that are left.
                for worker in set(active_children()) - others:
                    worker.kill()
    # The AssertionError is multiprocessing's, in a Pool's worker, which may have no children.
    except (AssertionError, ImportError, NotImplementedError, OSError) as error:
        raise _NoWorkers(f"no worker can be started here ({error}), so use --jobs 1") from None


def _run(
    plan: list[_Experiment], seeds: range, jobs: Optional[int]
) -> Generator[_Results, None, None]:
    """Run the experiments in turn, and yield each one's trials as soon as they are all done."""
    start = shown = time.monotonic()
    done, total = 0, len(seeds) * sum(map(_cost, plan))
    firsts = range(0, len(seeds), _SEEDS_A_TASK)
    tasks = ((e, seeds[k : k + _SEEDS_A_TASK]) for e in plan for k in firsts)
    coming = (_trials(*task) for task in tasks) if jobs == 1 else _in_workers(tasks, jobs)
    with contextlib.closing(coming):
        for number, experiment in enumerate(plan, 1):
            trials = []
            for more in itertools.islice(coming, len(firsts)):
                trials += more
                done, now = done + len(more) * _cost(experiment), time.monotonic()
                if len(trials) == len(seeds):
                    yield {experiment: trials}
                if len(trials) == len(seeds) or now - shown > 5:
                    shown, left = now, (now - start) * (total - done) / done
                    place = f"[{number}/{len(plan)}] {experiment.name}"
                    _progress(
                        f"{place}: {len(trials)}/{len(seeds)} trials, about {left:.0f} s left"
                    )


def _cost(experiment: _Experiment) -> int:
    """A trial's running time, roughly and in no unit, to estimate the time left."""
    return _PUBLISHED[experiment.name].evals * (_n(experiment.name) + 5)


def _progress(text: str) -> None:
    """On a terminal, one line that is written over, and that "" clears. Elsewhere, a log."""
    if sys.stderr.isatty():
        print(f"\r{text:<70}\r", end="", file=sys.stderr, flush=True)
    elif text:
        print(text, file=sys.stderr, flush=True)


# ---- Printing ------------------------------------------------------------------------
_FITTED = (
    "The paper does not list its sizes, mu (knots per coordinate) and M (population size). We"
    " fitted both to each function, using the published figures. Only --table bare uses the"
    " defaults instead. By default, every table also uses readings of our own, fitted to those"
    " figures: no duplicate parents, the positions of the knots and their neighbourhood, and our"
    " variant of the final stage."
)
_LEGEND = (
    "Rate is the per cent of trials that meet condition (5). Evals and error are means over those"
    " (for F2, over all). Intervals are 95%. Published figures are copied (F1's rate is assumed)."
    " A row matches if Fisher's test cannot tell its rate from the paper's (for F2, if its error is"
    " within a factor of 10), and its evals are within 15%."
)
_FOR_PEOPLE = ("text", "markdown")
_POOLED_DIGITS = {"rate": 1, "rate_change": 1, "cost_ratio": 3}


def _fill(table: _Table, results: _Results) -> dict[str, Any]:
    """A table as JSON has it, with the rows that have been run."""
    lines, summary = table.fill(results)
    rows = [{column: line[column] for column in table.columns} for line in lines]
    return {"title": table.title, "rows": rows, "summary": summary}


def _cell(row: _Cells, column: str) -> str:
    value = row.get(column, "")
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if column.endswith("error"):
        return f"{value:.2e}"
    if column == "evals" and row.get("evals_high") is not None:  # +- takes less width
        return f"{value:.0f} +-{row['evals_high'] - value:.0f}"
    # A pooled row has thousands of trials behind it, and so more digits.
    digits = _POOLED_DIGITS.get(column, 0) if "variant" in row else 0
    figures = [value, row.get(column + "_low"), row.get(column + "_high")]
    # Adding 0 turns -0.0 into 0.0.
    shown = [f"{round(figure, digits) + 0:.{digits}f}" for figure in figures if figure is not None]
    return "{} [{},{}]".format(*shown) if len(shown) == 3 else shown[0]


def _by_source(row: _Cells) -> list[_Cells]:
    """One function's row as several: our figures, then the paper's, then each that it quotes."""
    sources: dict[str, _Cells] = {}
    for column, value in row.items():
        source, figure = "rerun", column
        if column.startswith(("paper_", "quoted_")):
            source, figure = column.removeprefix("quoted_").split("_")
        sources.setdefault(source, {"source": source})[figure] = value
    return list(sources.values())


def _shown(key: str, rows: list[_Cells]) -> tuple[list[str], list[_Cells]]:
    """The columns and rows to show, so that the paper's tables fit in 100 characters."""
    hidden = ["mu", "M"] if key == "2" else []  # Table 1 has them.
    if key in ("3", "4", "f2"):
        rows = _by_source(rows[0])
    if key == "parts":  # Its per_success is not that of the other tables.
        rows = [{c.replace("per_success", "cost"): v for c, v in row.items()} for row in rows]
    return [c for c in rows[0] if c not in hidden and not c.endswith(("_low", "_high"))], rows


def _grid(columns: list[str], rows: list[_Cells], markdown: bool) -> str:
    titles = [column.replace("_", " ") for column in columns]
    lines = [[_cell(row, column) for column in columns] for row in rows]
    if markdown:
        lines = [titles, ["---"] * len(columns), *lines]
        return "\n".join("| " + " | ".join(line) + " |" for line in lines)
    upper = [title.rpartition(" ")[0] for title in titles]  # A title's last word goes below.
    lower = [title.rpartition(" ")[2] for title in titles]
    lines = [upper, lower, *lines] if any(upper) else [lower, *lines]
    widths = [max(map(len, cells)) for cells in zip(*lines)]
    return "\n".join("  ".join(map(str.rjust, line, widths)).rstrip() for line in lines)


def _print_table(key: str, table: dict[str, Any], markdown: bool) -> None:
    if not table["rows"]:
        return
    _progress("")
    print(("### " + table["title"] if markdown else textwrap.fill(table["title"], 100)) + "\n")
    print(_grid(*_shown(key, table["rows"]), markdown) + "\n")
    if table["summary"]:
        print(textwrap.fill(table["summary"], 100) + "\n")
    sys.stdout.flush()


def _print_the_rest(
    tables: dict[str, _Table], results: _Results, seeds: range, style: str, settings: _Settings
) -> None:
    """The tables that are not yet printed, which for JSON and CSV is all, and the legend."""
    filled = {key: _fill(table, results) for key, table in tables.items()}
    filled = {key: table for key, table in filled.items() if table["rows"]}
    fitted = _FITTED
    if settings:
        fitted += f" Every row was then changed by {_spelled(settings)}, except in a parameter that"
        fitted += " the row is named for."
    if style in _FOR_PEOPLE:
        for key, table in filled.items():
            _print_table(key, table, style == "markdown")
        print(textwrap.fill(fitted, 100) + "\n")
        runs = f"{len(seeds)} trials a row, seeds {seeds[0]} to {seeds[-1]}."
        print(textwrap.fill(f"{runs} {_LEGEND}", 100))
    elif style == "json":
        report = {"version": __version__, "seed": seeds[0], "trials": len(seeds)}
        report["legend"] = f"{fitted} {_LEGEND}"
        if settings:
            report["settings"] = settings
        print(json.dumps({**report, "tables": filled}, indent=1))
    else:
        more = {"settings": _spelled(settings)} if settings else {}
        rows = [{"table": key, **row, **more} for key, t in filled.items() for row in t["rows"]]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


# ---- The command line ----------------------------------------------------------------
_MAX_TRIALS = 1_000_000  # minutes for the fastest row, and days for the slowest
_MAX_JOBS = 60  # Each holds a few open files, and a host may allow only 256.
_TABLE_HELP = """\
tables:
  1         the paper's Table 1: rate of success, evaluations and error on 24 functions
  2         its Table 2: evaluations, beside those that it quotes for three other methods
  3         its Table 3: the function F1
  4         its Table 4: the function F5
  f2        its result on the function F2, from the text of section 4.2
  paper     all five of those
  control   our check on the grid: each trial widens the ranges at random
  readings  other ways to read the paper where it is silent or ambiguous
  wide      starting points far from their knots, with mu and M fitted again
  parts     SCGA with one component taken away
  bare      Table 1 with the default mu and M for every function
"""


def _whole_number(least: int, most: float = math.inf) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            limits = f">= {least}" if most == math.inf else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number {limits}")
        return int(text)

    return whole_number


def _names(text: str) -> list[str]:
    names = [name.strip().upper() for name in text.split(",")]
    for name in names:
        if name not in _NAMES:
            added = name in map(str.upper, PROBLEMS)
            why = f"{name} has no published figures" if added else f"unknown name {name!r}"
            raise argparse.ArgumentTypeError(f"{why}; choose from {', '.join(_NAMES)}")
    return names


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    names = [field.name for field in fields(Parameters)]
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    if name not in names:
        raise argparse.ArgumentTypeError(f"unknown name {name!r}; choose from {', '.join(names)}")
    try:
        literal = ast.literal_eval(value)
    except (SyntaxError, TypeError, ValueError):
        why = f"cannot read the value in {text!r}; write a number, True, False or None"
        raise argparse.ArgumentTypeError(why) from None
    try:
        return name, getattr(Parameters(**{name: literal}), name)
    except (TypeError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=textwrap.fill(
            "Rerun the experiments of the SCGA paper (Hedar and Fukushima, 2003), and print them"
            " beside its figures. Trial t of every row has the seed SEED + t. The tables do not"
            " depend on --jobs. Progress goes to standard error. Text and Markdown show each table"
            " as soon as it is finished, starting with the paper's tables. Ctrl-C and SIGTERM print"
            " the finished rows.",
            width=79,
        ),
        epilog=_TABLE_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    tables = "print this table, from the list below; may be repeated; default: all"
    add("--table", action="append", type=str.lower, choices=["paper", *_TABLES], help=tables)
    functions = "run only these rows; may be repeated; default: all"
    add("--functions", action="extend", type=_names, metavar="RC,SH", help=functions)
    setting = "set this field of scga.Parameters in the rows, as in p_m=0; may be repeated"
    add("--set", action="append", type=_setting, metavar="NAME=VALUE", help=setting)
    add("--trials", type=_whole_number(1, _MAX_TRIALS), help="trials in each row; default: 100")
    add("--seed", type=_whole_number(0), default=0, help="the first trial's seed; default: 0")
    jobs = f"number of processes, at most {_MAX_JOBS}; default: one for each core"
    add("--jobs", type=_whole_number(1), help=jobs)
    add("--format", choices=["text", "markdown", "csv", "json"], default="text")
    add(
        "--quick",
        action="store_true",
        help="by default, run 20 trials of Table 1's rows with n <= 10, or of --functions",
    )
    return parser


def _chosen_tables(options: argparse.Namespace) -> list[str]:
    """Their keys, each once, in the order in which they are printed."""
    quick = ["1", "3", "4", "f2"] if options.functions else ["1"]
    keys: list[str] = []
    for key in options.table or (quick if options.quick else _TABLES):
        keys += _PAPERS_OWN if key == "paper" else [key]
    if options.format in _FOR_PEOPLE:  # The paper's come first.
        keys = [key for key in keys if key in _PAPERS_OWN] + keys
    return list(dict.fromkeys(keys))


def _main(argv: Optional[Sequence[str]]) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    for_people = options.format in _FOR_PEOPLE
    names = options.functions or [name for name in _NAMES if not options.quick or _n(name) <= 10]
    trials = options.trials or (20 if options.quick else _TRIALS)
    seeds = range(options.seed, options.seed + trials)
    settings = dict(options.set or [])
    tables = {key: _with_settings(_TABLES[key], settings) for key in _chosen_tables(options)}
    needs = {key: [e for e, _ in table.plan if e.name in names] for key, table in tables.items()}
    wanted = list(dict.fromkeys(e for experiments in needs.values() for e in experiments))
    if not wanted:
        valid = dict.fromkeys(e.name for table in tables.values() for e, _ in table.plan)
        parser.error(f"that table has only these functions: {', '.join(valid)}")
    for e in wanted:
        if settings and (refusal := _refusal(e)):
            parser.error(
                f"{e.name}, with n = {_n(e.name)}, cannot take {_spelled(settings)}: {refusal}"
            )
    for name in dict.fromkeys(options.functions or []):
        if all(e.name != name for e in wanted):
            print(f"Note: {name} is not in the chosen tables.", file=sys.stderr)

    results: _Results = {}
    status, why = 0, ""
    jobs = options.jobs and min(options.jobs, _MAX_JOBS)
    try:
        with contextlib.closing(_run(wanted, seeds, jobs)) as experiments:
            for finished in experiments:
                results.update(finished)
                for key in list(tables) if for_people else []:
                    if not all(e in results for e in needs[key]):
                        break
                    _print_table(key, _fill(tables[key], results), options.format == "markdown")
                    del tables[key]
    except _NoWorkers as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        status, why = 130, "Interrupted"
    except concurrent.futures.BrokenExecutor:
        status, why = 1, "A worker was killed, or died"
    except OverflowError as error:
        status, why = 1, f"{error} with {_spelled(settings)}"
    _on_sigterm(lambda *_: None)  # A cluster may have sent it to the workers first.
    _progress("")
    if status:
        print(f"{why}: printing the finished rows only.", file=sys.stderr)
    _print_the_rest(tables, results, seeds, options.format, settings)
    return status


def _on_sigterm(handler: Any) -> Any:
    """Set the handler of SIGTERM, and return the old one. Only the main thread may do that."""
    with contextlib.suppress(ValueError):
        return signal.signal(signal.SIGTERM, handler or signal.SIG_DFL)


def _as_ctrl_c(*_: object) -> None:
    _on_sigterm(lambda *_: None)  # `timeout` sends it twice, but the rows must still be printed.
    raise KeyboardInterrupt


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command line.

    Returns 0, or 130 after Ctrl-C or SIGTERM, 141 if the reader went away, or 1 if a worker died, a
    test function overflowed or the disk is full.
    """
    handler = _on_sigterm(_as_ctrl_c)
    try:
        try:
            return _main(argv)
        finally:
            sys.stdout.flush()
            _on_sigterm(handler)
    except OSError as error:
        reader_left = isinstance(error, BrokenPipeError)
        if not reader_left:
            with contextlib.suppress(OSError):
                print(f"The tables were not all written: {error}", file=sys.stderr)
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python flushes it again as it exits, so give it somewhere to go.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 141 if reader_left else 1


if __name__ == "__main__":
    sys.exit(main())
