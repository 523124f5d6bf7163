"""Rerun the experiments on the Simplex Coding Genetic Algorithm, beside its paper's figures.

    A. Hedar and M. Fukushima, Optimization Methods and Software 18 (2003) 265-282.

Part 1 is the paper's experiment (§4.2) and its Tables 1 to 4. A reader may stop there.
Part 2 compares a row with the paper's. Part 3 has studies of our own.
Part 4 runs the trials and prints the tables: try --quick, or --help.
"""

import argparse
import ast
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
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from types import SimpleNamespace
from typing import Any, Callable, NamedTuple, Optional

from scga import Parameters, scga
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
        # is 1e-6, or 1e-4 when n > 10. result.success, which only says that the search
        # converged, plays no part.
        success = is_success(problem, result.fun)
        return _Trial(success, evals=result.nfev, error=abs(problem.minimum - result.fun))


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
    title: str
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
    return ["function", "mu", "M", *rate, *evals, *own, "verdict", "agreement"]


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
    verdict: str
    agreement: str


def _row(experiment: _Experiment, trials: list[_Trial]) -> _Row:
    name, p = experiment.name, experiment.parameters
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
        verdict=_verdict(ours, paper),
        agreement=_agreement(ours, paper, successes, len(trials)),
    )


# ---- Two grades ----------------------------------------------------------------------
# They answer two questions. `agreement` asks whether we reproduce the paper, so a row that does
# far better disagrees too. It is the one that people are shown. `verdict` asks only whether we
# do at least as well. Only JSON and CSV have it, for programs that ask that question.
def _agreement(ours: _Averages, paper: _Published, successes: int, trials: int) -> str:
    """Two-sided: could the paper's row have come from our runs?"""
    if paper.rate is None:  # F2, which is judged by its error
        assert ours.error is not None and paper.error is not None
        differs = not paper.error / 10 <= ours.error <= 10 * paper.error
        worse = ours.error > paper.error
    else:
        differs = _rate_p(successes, trials, paper.rate) < 0.05
        worse = ours.rate < paper.rate
    cost = _cost_grade(ours, paper)
    if cost == "short" or (differs and worse):
        return "worse"
    return "better" if differs or cost == "better" else "matches"


def _verdict(ours: _Averages, paper: _Published) -> str:
    """One-sided: are we at least as good as the paper?"""
    if paper.rate is None:
        assert ours.error is not None and paper.error is not None
        good_enough = ours.error <= paper.error
    else:
        good_enough = ours.rate >= paper.rate - 5
    return _cost_grade(ours, paper) if good_enough else "short"


def _cost_grade(ours: _Averages, paper: _Published) -> str:
    """Both grades allow the evaluations to differ by 15%."""
    if ours.evals is None or 100 * ours.evals > 115 * paper.evals:
        return "short"
    return "better" if 100 * ours.evals < 85 * paper.evals else "as published"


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
            " Evaluations per success, failed trials included:"
            f" {statistics.geometric_mean(ratios):.2f} times the paper's"
            f" (geometric mean of {len(ratios)} rows with a success and a paper rate)."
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


@dataclass(frozen=True)
class _OtherGrid(_Experiment):
    """That region depends on mu, so each trial derives it from the parameters that --set left."""

    first_knot: float

    def trial(self, seed: int) -> _Trial:
        return _other_grid(self.name, self.first_knot, self.parameters).trial(seed)


def _regridded(names: Iterable[str], first_knot: float) -> list[_Experiment]:
    return [_OtherGrid(e.name, e.region, e.parameters, first_knot) for e in _changed(names)]


def _plainest(name: str) -> _Experiment:
    """Two changes at once: a chromosome drawn twice mates twice, and every knot has a simplex.

    Despite its name, this is not the paper read literally. It keeps our fitted mu, knots,
    neighbourhood, final edge and form of Kelley's method. And for n >= 3, §4.1.1 keeps only some
    of the knots.
    """
    knots = _MU.get(name, 2) ** _n(name)
    return _Experiment.on(name, duplicate_parents=True, population_size=knots)


def _changed(names: Iterable[str], **changes: Any) -> list[_Experiment]:
    return [_Experiment.on(name, **changes) for name in names]


_TWO_VARIABLES = [name for name in _NAMES if _n(name) == 2]
_SENSITIVE = ["SH", "S5", "Z10", "F1", "F2", "F5"]
_OTHER_READINGS = [  # All but the last change one thing from ours. That changes two.
    ("duplicate parents", _changed(_TWO_VARIABLES, duplicate_parents=True)),
    ("knots on the boundary", _regridded(_TWO_VARIABLES, 0)),
    ("knots at cell centres", _regridded(_TWO_VARIABLES, 0.5)),
    ("neighbourhood 0.02", _changed(_SENSITIVE, neighbourhood=0.02)),
    ("neighbourhood 0.1", _changed(_SENSITIVE, neighbourhood=0.1)),
    ("final edge 0.01", _changed(["RC", "H3", "Z10", "F1"], final_edge=0.01)),
    ("final edge 1", _changed(["RC", "H3", "Z10", "F1"], final_edge=1)),
    ("other mu", _changed(["SH", "F1"], mu=2)),
    ("other mu", _changed(["SH", "S5"], mu=3)),
    ("other mu", _changed(["F5"], mu=5)),
    ("best knots only", _changed(["SH"], population_size=12)),
    ("best knots only", _changed(["F1"], population_size=7)),
    ("plainest", [_plainest(name) for name in _TABLE_1 if _n(name) <= 6]),
]
_READINGS = _Table(
    "Readings: one choice changed at a time",
    ["reading", *_columns()],
    [(e, {"reading": reading}) for reading, experiments in _OTHER_READINGS for e in experiments],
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
    f"Wide: Table 1, F1, F2 and F5 with a neighbourhood of {_WIDE_NEIGHBOURHOOD},"
    " and mu and M refitted",
    _columns("error", "paper_error", "per_success"),
    [(_wide(name), {}) for name in _NAMES],
    _wide_summary,
)

# ---- Parts: the effect of each component of SCGA -------------------------------------
_VARIANTS: dict[str, dict[str, Any]] = {
    "all of SCGA": {},
    "no GA loop": {"max_generations": 0},
    "no mutation": {"p_m": 0},
    "no selection pressure": {"eta_max": 1},
    "no local iterations": {"local_iterations": 0},
    "Kelley's original": {"original_kelley": True},  # the final stage without our amendments
}
_PARTS_LEGEND = (
    "Each row pools its functions. Per success is the geometric mean of all trials' evaluations,"
    " divided by the rate. Rate change (in points) and cost ratio compare a row with all of SCGA,"
    " seed by seed; an interval that holds 0, or 1, means no measurable effect. Every interval is"
    " Student's, at 95%, over the seeds. Halved lists the functions that lose more than half their"
    " successes."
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
        (kind.on(name, **changes), {"variant": variant, "ranges": ranges})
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
_Settings = dict[str, Any]  # values for fields of Parameters


def _spelled(settings: _Settings) -> str:
    return " ".join(f"--set {name}={value}" for name, value in settings.items())


def _tables_with(settings: _Settings) -> dict[str, _Table]:
    """Every table, with these settings in each of its rows, and in its title."""
    if not settings:
        return _TABLES
    tables = {}
    for key, table in _TABLES.items():
        plan = [
            (replace(e, parameters=replace(e.parameters, **settings)), c) for e, c in table.plan
        ]
        title = f"{table.title} [changed by {_spelled(settings)}]"
        tables[key] = replace(table, title=title, plan=plan)
    return tables


def _experiments_with(settings: _Settings) -> list[_Experiment]:
    return [experiment for table in _tables_with(settings).values() for experiment, _ in table.plan]


def _refusal(experiment: _Experiment) -> Optional[str]:
    """Why scga() would refuse this experiment, if it would. No function is evaluated."""
    no_draws = SimpleNamespace(random=iter(()).__next__)  # scga() checks before its first draw.
    try:
        if isinstance(experiment, _OtherGrid):
            experiment = _other_grid(experiment.name, experiment.first_knot, experiment.parameters)
        scga(max, experiment.region, seed=no_draws, parameters=experiment.parameters)
    except ValueError as error:
        return str(error)
    except StopIteration:
        pass
    return None


# ---- Running the trials --------------------------------------------------------------
# The trials form one sequence, experiment after experiment, and are given to the workers in
# turn. Each worker has its own pipe. So their results are read in order, nothing needs a
# semaphore, and a worker that dies is noticed when its turn comes, as an EOFError.
_Trials = Iterator[Optional[_Trial]]  # None for a trial in which the test function overflowed


def _share(plan: list[_Experiment], seeds: range, first: int, step: int) -> _Trials:
    for experiment, seed in itertools.islice(itertools.product(plan, seeds), first, None, step):
        try:
            yield experiment.trial(seed)
        except OverflowError:  # An extreme setting, such as edge=1e80, can cause that.
            yield None


def _work(
    readers: list[Any], writer: Any, settings: _Settings, numbers: list[int], *share: Any
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The main process gets Ctrl-C, and stops this.
    # A forked worker inherits every read end so far. With those closed, all the pipes break if
    # the main process is killed, and each worker ends when its trial does.
    for reader in readers:
        reader.close()
    experiments = _experiments_with(settings)
    with contextlib.suppress(BrokenPipeError):
        for trial in _share([experiments[number] for number in numbers], *share):
            writer.send(trial)


def _from_workers(
    plan: list[_Experiment],
    settings: _Settings,
    seeds: range,
    jobs: int,
    at_the_end: contextlib.ExitStack,
) -> _Trials:
    import multiprocessing.resource_tracker  # only here, since some Pythons have none

    # A spawned worker gets its arguments through a pipe. Whole experiments would overfill that,
    # and start() would wait for each worker to read them: for ever, if it died first.
    experiments = _experiments_with(settings)
    numbers = [experiments.index(experiment) for experiment in plan]
    readers, workers = [], []
    with contextlib.ExitStack() as once_started:
        # Using the default start method fixes it, but our caller may still want to choose one.
        if multiprocessing.get_start_method(allow_none=True) is None:
            once_started.callback(multiprocessing.set_start_method, None, force=True)
        # A fork server would outlive this run, and pass the blocked Ctrl-C (see below) to every
        # process that our caller starts. One that was already running would not pass it to our
        # workers. So spawn instead.
        context: Any = multiprocessing
        if multiprocessing.get_start_method() == "forkserver":
            context = multiprocessing.get_context("spawn")
        # Until a worker reaches _work, Ctrl-C would give a traceback. So it starts blocked.
        if sys.platform != "win32":
            if multiprocessing.get_start_method() != "fork":
                multiprocessing.resource_tracker.ensure_running()  # first, as it lifts any block
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            once_started.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        for k in range(jobs):
            reader, writer = multiprocessing.Pipe(duplex=False)
            readers.append(at_the_end.enter_context(reader))
            arguments = (readers, writer, settings, numbers, seeds, k, jobs)
            worker = context.Process(target=_work, args=arguments, daemon=True)
            with writer:  # Only the worker may keep this end open.
                worker.start()
            at_the_end.callback(worker.join)  # These two run in the reverse order.
            at_the_end.callback(worker.kill)
            workers.append(worker)
    return itertools.starmap(_receive, itertools.cycle(zip(readers, workers)))


def _receive(reader: Any, worker: Any) -> Any:
    """A worker's next trial. Raises EOFError if it has ended without sending one."""
    from multiprocessing.connection import wait

    # The pipe does not always end with its worker: on Windows this process holds a copy of the
    # write end until the worker has read its arguments. So watch the worker too. Then look at the
    # pipe again, since a worker that has finished leaves its last trials there.
    wait([reader, worker.sentinel])
    if not wait([reader], timeout=0):  # On Windows, reader.poll() fails once the pipe has ended.
        raise EOFError
    return reader.recv()


def _start(
    plan: list[_Experiment],
    settings: _Settings,
    seeds: range,
    jobs: int,
    at_the_end: contextlib.ExitStack,
) -> _Trials:
    """Every trial in order: from workers if they are wanted and can be had, or else from here."""
    if jobs > 1:
        try:
            return _from_workers(plan, settings, seeds, jobs, at_the_end)
        # The AssertionError is multiprocessing's, in a Pool's worker: that may have no children.
        except (AssertionError, ImportError, NotImplementedError, OSError) as error:
            at_the_end.close()  # Stop any that did start.
            _note(f"Note: using one process, as no others can be made ({error}).")
    return _share(plan, seeds, 0, 1)


def _run(
    plan: list[_Experiment], settings: _Settings, seeds: range, jobs: int
) -> Generator[_Results, None, None]:
    """Run the experiments in turn, and yield each one's trials as soon as they are all done."""
    start = shown = time.monotonic()
    done, total = 0, len(seeds) * sum(map(_cost, plan))
    with contextlib.ExitStack() as at_the_end:
        coming = _start(plan, settings, seeds, jobs, at_the_end)
        for number, experiment in enumerate(plan, 1):
            trials = []
            for trial in itertools.islice(coming, len(seeds)):
                if trial is None:
                    cause = f" with {_spelled(settings)}" if settings else ""
                    raise OverflowError(f"{experiment.name} overflowed{cause}")
                trials.append(trial)
                done, now = done + _cost(experiment), time.monotonic()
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


def _note(text: str) -> None:
    """A line on standard error that stays."""
    _progress("")
    print(text, file=sys.stderr)


# ---- Printing ------------------------------------------------------------------------
_FITTED_SIZES = (
    "The paper does not list its sizes, mu (knots per coordinate) and M (population size). We"
    " fitted both to each function, using the published figures. Only --table bare uses the"
    " defaults instead."
)
_SHORT_LEGEND = (
    "Rate is the per cent of trials that meet condition (5). Evals and error are means over those"
    " (for F2, over all). Intervals are 95%. Published figures are copied (F1's rate is assumed)."
    " A row matches if Fisher's test cannot tell its rate from the paper's (for F2, if its error is"
    " within a factor of 10), and its evals are within 15%."
)
_LEGEND = (  # for JSON, whose rows also have the one-sided verdict
    "Rates are per cent of trials that meet condition (5). Evals and error are means"
    " over those trials (for F2, over all). Low and high bound 95% intervals: Wilson's for one"
    " function's rate, else Student's. Paper and quoted columns are copied from the paper,"
    " not rerun (it gives no rate for F1, so 100 is assumed)."
    " Agreement is two-sided. A row 'matches' if Fisher's exact test at 5% cannot tell its rate"
    " from the paper's 100 trials (for F2, if the error is within a factor of 10), and evals are"
    " within 15% of the paper's. If not, it is 'worse' if it is worse in either, or else 'better'."
    " Verdict is one-sided: 'as published' is a rate at most 5 points below the paper's"
    " (for F2, an error at most the paper's) with evals within 15% of the paper's;"
    " 'better' is the same with fewer evals still; anything else is 'short'."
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
    """The columns and rows to show: one grade, and the paper's tables within 100 characters."""
    hidden = ["verdict"]
    if key == "2":
        hidden += ["mu", "M"]  # Table 1 has them
    if key in ("3", "4", "f2"):
        rows = _by_source(rows[0])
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
    keys: list[str], results: _Results, seeds: range, style: str, settings: _Settings
) -> None:
    """The tables that are not yet printed, which for JSON and CSV is all, and the legend."""
    changed = _tables_with(settings)
    filled = {key: _fill(changed[key], results) for key in keys}
    if style in _FOR_PEOPLE:
        for key, table in filled.items():
            _print_table(key, table, style == "markdown")
        override = f" Every row was then changed by {_spelled(settings)}." if settings else ""
        print(textwrap.fill(_FITTED_SIZES + override, 100) + "\n")
        runs = f"{len(seeds)} trials a row, seeds {seeds[0]} to {seeds[-1]}."
        print(textwrap.fill(f"{runs} {_SHORT_LEGEND}", 100))
        return
    tables = {key: table for key, table in filled.items() if table["rows"]}
    if style == "json":
        report = {"seed": seeds[0], "trials": len(seeds), "legend": _LEGEND}
        if settings:
            report["settings"] = settings
        print(json.dumps({**report, "tables": tables}, indent=1))
    else:
        rows = [{"table": key, **row} for key, t in tables.items() for row in t["rows"]]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        if "agreement" in columns:  # It goes last: programs may read the columns by position.
            columns.remove("agreement")
            columns.append("agreement")
        if settings:  # This column goes after the others, so that they keep their positions.
            columns.append("settings")
            rows = [{**row, "settings": _spelled(settings)} for row in rows]
        writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


# ---- The command line ----------------------------------------------------------------
_MAX_TRIALS = 1_000_000  # minutes for the fastest row, and days for the slowest
_MAX_JOBS = 60  # Each holds a few open files, and a host may allow only 256.


def _cores() -> int:
    """How many this process may use. In a job on a cluster, that is far fewer than the host has."""
    allowed = total = os.cpu_count() or 1
    try:
        allowed = len(os.sched_getaffinity(0))
    except (AttributeError, OSError):  # PyPy lacks it, but Linux also shows a mask, in hexadecimal.
        with contextlib.suppress(OSError, IndexError), open("/proc/self/status", "rb") as status:
            mask = status.read().split(b"Cpus_allowed:")[1].split()[0]
            allowed = bin(int(mask.replace(b",", b""), 16)).count("1")
    return min(allowed, total)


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
        description="Rerun the experiments of the SCGA paper (Hedar and Fukushima, 2003), and print"
        " them beside its figures. Trial t of every row has the seed SEED + t. The tables do not"
        " depend on --jobs. Progress goes to standard error. Text and Markdown show each table as"
        " soon as it is finished, starting with the paper's tables. Ctrl-C prints the finished"
        " rows."
    )
    add = parser.add_argument
    tables = "print this table; may be repeated; paper means 1, 2, 3, 4 and f2; default: all"
    add("--table", action="append", type=str.lower, choices=["paper", *_TABLES], help=tables)
    functions = "run only these rows; may be repeated; default: all"
    add("--functions", action="extend", type=_names, metavar="RC,SH", help=functions)
    setting = "set this field of scga.Parameters in every row, as in p_m=0; may be repeated"
    add("--set", action="append", type=_setting, metavar="NAME=VALUE", help=setting)
    add("--trials", type=_whole_number(1, _MAX_TRIALS), help="trials in each row; default: 100")
    add("--seed", type=_whole_number(0), default=0, help="the first trial's seed; default: 0")
    # These abbreviations meant --seed in a release that had no --set.
    add("--s", "--se", dest="seed", type=_whole_number(0), default=0, help=argparse.SUPPRESS)
    jobs = f"number of processes, at most {_MAX_JOBS} or TRIALS; default: one for each usable core"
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
    keys = _chosen_tables(options)
    for_people = options.format in _FOR_PEOPLE
    names = options.functions or [name for name in _NAMES if not options.quick or _n(name) <= 10]
    trials = options.trials or (20 if options.quick else _TRIALS)
    seeds = range(options.seed, options.seed + trials)
    settings = dict(options.set or [])
    tables = _tables_with(settings)
    needs = {key: [e for e, _ in tables[key].plan if e.name in names] for key in keys}
    wanted = list(dict.fromkeys(e for experiments in needs.values() for e in experiments))
    if not wanted:
        valid = dict.fromkeys(e.name for key in keys for e, _ in tables[key].plan)
        parser.error(f"that table has only these functions: {', '.join(valid)}")
    for e in wanted:
        if settings and (why := _refusal(e)):
            parser.error(
                f"{e.name}, with n = {_n(e.name)}, cannot take {_spelled(settings)}: {why}"
            )
    for name in dict.fromkeys(options.functions or []):
        if all(e.name != name for e in wanted):
            _note(f"Note: {name} is not in the chosen tables.")

    results: _Results = {}
    status = 0
    jobs = min(options.jobs or _cores(), trials, _MAX_JOBS)
    try:
        with contextlib.closing(_run(wanted, settings, seeds, jobs)) as experiments:
            for finished in experiments:
                results.update(finished)
                while for_people and keys and all(e in results for e in needs[keys[0]]):
                    key = keys.pop(0)
                    _print_table(key, _fill(tables[key], results), options.format == "markdown")
        _progress("")
    except KeyboardInterrupt:
        _note("Interrupted: printing the finished rows only.")
        status = 130
    except EOFError:
        _note("A worker was killed, or died: printing the finished rows only.")
        status = 1
    except OverflowError as error:
        _note(f"{error}: printing the finished rows only.")
        status = 1
    _print_the_rest(keys, results, seeds, options.format, settings)
    return status


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command line.

    Returns 0, or 130 after Ctrl-C, 141 if the reader went away, or 1 if a worker died, a test
    function overflowed or the disk is full.
    """
    # After 2>&-, sys.stderr is None, which print() takes for standard output. Or, if Python was
    # started by a shell script such as pyenv's, it is that script, open only for reading.
    try:
        if sys.stderr is sys.__stderr__:  # and not a stand-in of our caller's
            os.write(2, b"")
    except OSError:
        sys.stderr = None
    sys.stderr = sys.stderr or open(os.devnull, "w", errors="replace")

    try:
        try:
            return _main(argv)
        finally:
            sys.stdout.flush()
    except OSError as error:
        reader_left = isinstance(error, BrokenPipeError)
        if not reader_left:
            with contextlib.suppress(OSError):
                _note(f"The tables were not all written: {error}")
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python flushes it again as it exits, so give it somewhere to go.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 141 if reader_left else 1


if __name__ == "__main__":
    sys.exit(main())
