"""Rerun the experiments of the SCGA paper, and print them beside its figures.

    A. Hedar and M. Fukushima, Optimization Methods and Software 18 (2003) 265-282.

Trial t of every row runs scga() with the seed SEED + t. Standard output depends
on the seed and never on --jobs; progress goes to standard error. Text and Markdown
show each table as it finishes, the paper's first. Ctrl-C prints the finished rows.
"""

import argparse
import contextlib
import csv
import dataclasses
import json
import math
import multiprocessing
import os
import random
import signal
import statistics
import sys
import textwrap
import time
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, Optional

from scga import Parameters, scga
from testfunctions import PROBLEMS, is_success

__all__ = ["main"]

# ---- What the paper reports, and the sizes that we run it with -----------------------


class _Published(NamedTuple):
    rate: Optional[float]
    evaluations: int
    error: Optional[float]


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

# Table 2's RCGA, CGA and DSSA: evaluations, with the rate where it is not 100%.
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

# The only settings that vary by function. The paper does not list its own, so these
# were chosen on seeds from 1,000,000 up, which the reported runs do not use.
_MU = {"ES": 3, "SH": 4, "B1": 3, "B2": 3, "B3": 3, "F1": 3, "F5": 3}  # otherwise 2
_M = {
    **{"DJ": 2, "H3": 2, "S5": 8, "S7": 8, "S10": 8, "R5": 5, "Z5": 4, "H6": 3},
    **{"GR": 3, "R10": 3, "Z10": 2, "R20": 12, "Z20": 4, "F2": 6},
}  # otherwise mu^2

# The same for starts that really differ, fitted to match the published figures, not to beat them.
_WIDE = 0.4
_WIDE_MU = {**_MU, "ES": 4, "F5": 5}
_WIDE_M = {**_M, "S5": 9, "S7": 9, "S10": 9, "R5": 21, "R10": 4, "R20": 13, "Z20": 21, "F2": 8}


def _n(name: str) -> int:
    return len(PROBLEMS[name].region)


_TWO_VARIABLES = [name for name in PROBLEMS if _n(name) == 2]

# ---- Running trials ------------------------------------------------------------------


@dataclass(frozen=True)
class _Experiment:
    """A function, and how a row departs from the standard run on it."""

    name: str
    changes: tuple[tuple[str, Any], ...] = ()  # to the Parameters
    first_knot: float = 1.0  # its distance from the boundary, in knot spacings
    widen: bool = False

    def parameters(self) -> Parameters:
        usual = {"mu": _MU.get(self.name, 2), "population_size": _M.get(self.name)}
        settings: dict[str, Any] = {**usual, **dict(self.changes)}
        return Parameters(**settings)


class _Trial(NamedTuple):
    success: bool
    evaluations: int
    error: float


def _widened(region: Sequence[tuple[float, float]], seed: str) -> list[tuple[float, float]]:
    """Each range widened at random by up to 30% on each side. The race uses this too."""
    draw = random.Random(seed).random
    return [(a - 0.3 * draw() * (b - a), b + 0.3 * draw() * (b - a)) for a, b in region]


def _setting(
    experiment: _Experiment, seed: int
) -> tuple[Sequence[tuple[float, float]], Parameters]:
    """The region and the parameters of one trial."""
    region: Sequence[tuple[float, float]] = PROBLEMS[experiment.name].region
    p = experiment.parameters()
    if experiment.widen:
        region = _widened(region, f"widen {experiment.name} {seed}")
    if experiment.first_knot != 1:
        # scga() puts the first knot one spacing inside. To get another grid, hand
        # it a larger region, and take the growth out of the edge length again.
        growth = (p.mu + 1) / (p.mu - 1 + 2 * experiment.first_knot)
        margin = (growth - 1) / 2
        region = [(a - margin * (b - a), b + margin * (b - a)) for a, b in region]
        p = dataclasses.replace(p, edge=p.edge / growth)
    return region, p


def _trial(task: tuple[_Experiment, int]) -> _Trial:
    experiment, seed = task
    problem = PROBLEMS[experiment.name]
    region, parameters = _setting(experiment, seed)
    result = scga(problem.func, region, seed=seed, parameters=parameters)
    error = abs(result.fun - problem.minimum)
    return _Trial(is_success(problem, result.fun), result.nfev, error)


_Results = dict[_Experiment, list[_Trial]]


def _cost(experiment: _Experiment) -> int:
    """A trial's running time, roughly and in no unit, to estimate the time left."""
    return _PUBLISHED[experiment.name].evaluations * (_n(experiment.name) + 5)


def _progress(text: str) -> None:
    """On a terminal, one line that is written over, and that "" clears. Elsewhere, a log."""
    if sys.stderr.isatty():
        print(f"\r{text:<70}\r", end="", file=sys.stderr, flush=True)
    elif text:
        print(text, file=sys.stderr, flush=True)


def _run(plan: list[_Experiment], seeds: range, jobs: int) -> Generator[_Results, None, None]:
    """Run the experiments in turn, and yield each one's trials as soon as they are whole."""
    start = shown = time.monotonic()
    done, total = 0, len(seeds) * sum(map(_cost, plan))
    # Workers ignore Ctrl-C: this process gets it, and stops them.
    ignore = (signal.SIGINT, signal.SIG_IGN)
    with multiprocessing.Pool(jobs, signal.signal, ignore) as pool:
        for number, experiment in enumerate(plan, 1):
            trials = []
            for trial in pool.imap(_trial, [(experiment, seed) for seed in seeds]):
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


# ---- From trials to rows -------------------------------------------------------------

_Row = dict[str, Any]
_Plan = list[tuple[_Experiment, _Row]]  # what to run, each with its row's fixed cells
_Z = statistics.NormalDist().inv_cdf(0.975)


def _rate_interval(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% score interval, in per cent."""
    centre = successes + _Z**2 / 2
    half = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    scale = 100 / (trials + _Z**2)
    return max(0.0, scale * (centre - half)), min(100.0, scale * (centre + half))


def _mean_interval(values: Sequence[float]) -> tuple[Optional[float], Optional[float]]:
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


def _verdict(good_enough: bool, evaluations: Optional[float], published: int) -> str:
    """One-sided: are we at least as good as the paper?"""
    if not good_enough or evaluations is None or 100 * evaluations > 115 * published:
        return "short"
    return "better" if 100 * evaluations < 85 * published else "as published"


def _agreement(row: _Row, successes: int, trials: int) -> str:
    """Two-sided: could the paper's row have come from our runs?"""
    if row["paper_rate"] is None:
        differs = not row["paper_error"] / 10 <= row["error"] <= 10 * row["paper_error"]
        worse = row["error"] > row["paper_error"]
    else:
        differs = _rate_p(successes, trials, row["paper_rate"]) < 0.05
        worse = row["rate"] < row["paper_rate"]
    cost = _verdict(not (differs and worse), row["evals"], row["paper_evals"])
    if cost == "short":
        return "worse"
    return "better" if differs or cost == "better" else "matches"


def _mean(values: Sequence[float]) -> Optional[float]:
    return statistics.fmean(values) if values else None


def _measure(experiment: _Experiment, trials: list[_Trial]) -> _Row:
    """Every figure that a table may show about one experiment."""
    name, p = experiment.name, experiment.parameters()
    wins = [trial for trial in trials if trial.success]
    paper = _PUBLISHED[name]
    counted = trials if paper.rate is None else wins
    counts = [trial.evaluations for trial in counted]
    rate, mean = 100 * len(wins) / len(trials), _mean(counts)
    row: _Row = {"function": name, "mu": p.mu if _n(name) <= 10 else None}
    row.update(M=p.population_size or (p.mu**2 if _n(name) == 2 else 6), rate=rate, evals=mean)
    row["rate_low"], row["rate_high"] = _rate_interval(len(wins), len(trials))
    row["evals_low"], row["evals_high"] = _mean_interval(counts)
    row.update(min=min(counts, default=None), max=max(counts, default=None))
    row["error"] = _mean([trial.error for trial in counted])
    spent = sum(trial.evaluations for trial in trials)
    row["per_success"] = spent / len(wins) if wins else None
    row["paper_rate"], row["paper_evals"], row["paper_error"] = paper
    good_enough = row["error"] <= paper.error if paper.rate is None else rate >= paper.rate - 5
    row["verdict"] = _verdict(good_enough, mean, paper.evaluations)
    row["agreement"] = _agreement(row, len(wins), len(trials))
    return row


def _row_by_row(plan: _Plan, results: _Results) -> list[_Row]:
    return [{**_measure(e, results[e]), **cells} for e, cells in plan if e in results]


class _Pooled(NamedTuple):
    """A variant over many functions. The lists have an entry for each seed."""

    rate: float
    per_success: Optional[float]
    rates: list[float]
    logs: list[float]  # these vary as log(per_success) does, to first order


def _pool(functions: list[list[_Trial]]) -> _Pooled:
    by_seed = list(zip(*functions))
    rates = [100 * statistics.fmean(t.success for t in trials) for trials in by_seed]
    logs = [statistics.fmean(math.log(t.evaluations) for t in trials) for trials in by_seed]
    rate = statistics.fmean(rates)
    if rate == 0:
        return _Pooled(rate, None, rates, logs)
    per_success = math.exp(statistics.fmean(logs)) / (rate / 100)
    return _Pooled(rate, per_success, rates, [log - r / rate for log, r in zip(logs, rates)])


def _scaled(value: Optional[float], logs: list[float]) -> tuple[Optional[float], ...]:
    """A value and its 95% interval, given each seed's share of the error in its logarithm."""
    low, high = _mean_interval(logs)
    if value is None or low is None or high is None:
        return value, None, None
    factor = math.exp(min((high - low) / 2, 700))
    return value, value / factor, value * factor


def _percent_interval(by_seed: list[float], least: float) -> list[Optional[float]]:
    """The interval over seeds. Wilson's would treat unlike functions as tosses of one coin."""
    return [end and max(least, min(end, 100.0)) for end in _mean_interval(by_seed)]


def _variant_by_variant(plan: _Plan, results: _Results) -> list[_Row]:
    """A row for each variant and kind of range, compared seed by seed with the first variant."""
    unfinished = {e.name for e, _ in plan if e not in results}
    groups: dict[tuple[str, str], dict[str, list[_Trial]]] = {}
    for e, cells in plan:
        if e.name not in unfinished:
            groups.setdefault((cells["ranges"], cells["variant"]), {})[e.name] = results[e]
    rows = []
    for (ranges, variant), functions in groups.items():
        standard = groups[ranges, next(iter(_PARTS))]
        ours, base = _pool(list(functions.values())), _pool(list(standard.values()))
        gains = [a - b for a, b in zip(ours.rates, base.rates)]
        ratio = ours.per_success and base.per_success and ours.per_success / base.per_success
        row: _Row = {"ranges": ranges, "variant": variant, "functions": len(functions)}
        for name, figures in {
            "rate": (ours.rate, *_percent_interval(ours.rates, 0.0)),
            "per_success": _scaled(ours.per_success, ours.logs),
            "rate_change": (ours.rate - base.rate, *_percent_interval(gains, -100.0)),
            "cost_ratio": _scaled(ratio, [a - b for a, b in zip(ours.logs, base.logs)]),
        }.items():
            row.update(zip(_with_interval(name), figures))
        wins = {name: sum(t.success for t in trials) for name, trials in standard.items()}
        lost = [
            k for k, trials in functions.items() if 2 * sum(t.success for t in trials) < wins[k]
        ]
        rows.append({**row, "halved": " ".join(lost) or None})
    return rows


def _with_interval(*names: str) -> list[str]:
    return [name + end for name in names for end in ("", "_low", "_high")]


def _summary(rows: list[_Row]) -> str:
    """How a table's rows compare with the paper's, taken together."""
    count = [row["agreement"] for row in rows].count
    text = (
        f"{count('matches')} of {len(rows)} rows match the paper. Of the others,"
        f" {count('better')} did better and {count('worse')} worse."
    )
    ratios = [
        row["per_success"] / (row["paper_evals"] * 100 / row["paper_rate"])
        for row in rows
        if row["paper_rate"] and row["per_success"]
    ]
    if ratios:
        text += (
            " Evaluations per success, failed trials included:"
            f" {statistics.geometric_mean(ratios):.2f} times the paper's"
            f" (geometric mean of {len(ratios)} rows with a success and a paper rate)."
        )
    return text


# ---- The tables ----------------------------------------------------------------------


class _Table(NamedTuple):
    title: str
    columns: list[str]
    rows: _Plan
    summary: Optional[Callable[[list[_Row]], str]] = None
    measure: Callable[[_Plan, _Results], list[_Row]] = _row_by_row


def _columns(middle: str) -> list[str]:
    rate = "rate rate_low rate_high paper_rate"
    evals = "evals evals_low evals_high paper_evals"
    return f"function mu M {rate} {evals} {middle} verdict agreement".split()


def _wide(name: str) -> _Experiment:
    sizes = (("mu", _WIDE_MU.get(name, 2)), ("population_size", _WIDE_M.get(name)))
    return _Experiment(name, (("neighbourhood", _WIDE), *sizes))


def _wide_summary(rows: list[_Row]) -> str:
    """Table 1's rows are counted apart, so that the count compares with that table's."""
    text = _summary([row for row in rows if row["function"] in _TABLE_1])
    rest = [f"{r['function']}: {r['agreement']}" for r in rows if r["function"] not in _TABLE_1]
    return text + (f" Not counted, as they are outside Table 1: {', '.join(rest)}." if rest else "")


def _readings() -> _Plan:
    """Other readings of the paper. All but the last change one thing from ours."""

    def rows(reading: str, names: Iterable[str], first_knot: float = 1.0, **changes: Any) -> _Plan:
        return [
            (_Experiment(name, tuple(changes.items()), first_knot), {"reading": reading})
            for name in names
        ]

    sensitive = ["SH", "S5", "Z10", "F1", "F2", "F5"]
    return [
        *rows("duplicate parents", _TWO_VARIABLES, duplicate_parents=True),
        *rows("knots on the boundary", _TWO_VARIABLES, first_knot=0),
        *rows("knots at cell centres", _TWO_VARIABLES, first_knot=0.5),
        *rows("neighbourhood 0.02", sensitive, neighbourhood=0.02),
        *rows("neighbourhood 0.1", sensitive, neighbourhood=0.1),
        *rows("final edge 0.01", ["RC", "H3", "Z10", "F1"], final_edge=0.01),
        *rows("final edge 1", ["RC", "H3", "Z10", "F1"], final_edge=1),
        *rows("other mu", ["SH", "F1"], mu=2),
        *rows("other mu", ["SH", "S5"], mu=3),
        *rows("other mu", ["F5"], mu=5),
        *rows("best knots only", ["SH"], population_size=12),
        *rows("best knots only", ["F1"], population_size=7),
        # Nothing fitted but mu: Q holds copies, and every knot has a simplex.
        *(
            row
            for name in _TABLE_1
            if _n(name) <= 6
            for row in rows(
                "plainest",
                [name],
                duplicate_parents=True,
                population_size=_MU.get(name, 2) ** _n(name),
            )
        ),
    ]


_PARTS: dict[str, dict[str, Any]] = {
    "all of SCGA": {},
    "no GA loop": {"max_generations": 0},
    "no mutation": {"p_m": 0},
    "no selection pressure": {"eta_max": 1},
    "no local iterations": {"local_iterations": 0},
    "Kelley's original": {"original_kelley": True},
}
_PARTS_PLAN: _Plan = [
    (_Experiment(name, tuple(changes.items()), widen=widen), {"variant": variant, "ranges": ranges})
    for name in _TABLE_1
    if _n(name) <= 10
    for ranges, widen in (("the paper's", False), ("widened", True))
    for variant, changes in _PARTS.items()
]
_PARTS_LEGEND = (
    "Each row pools its functions. Per success is the geometric mean of all trials' evaluations,"
    " divided by the rate. Rate change (in points) and cost ratio compare a row with all of SCGA,"
    " seed by seed; an interval that holds 0, or 1, means no measurable effect. Every interval is"
    " Student's, at 95%, over the seeds. Halved lists the functions that lose more than half their"
    " successes."
)


_QUOTED = ["quoted_RCGA", "quoted_CGA", "quoted_DSSA"]
_F1_QUOTED = {
    **{"paper_min": 259, "paper_max": 452},
    **{"quoted_YD_evals": 660, "quoted_YD_min": 32, "quoted_YD_max": 9538},
}
_F5_QUOTED = {"quoted_RB_evals": 14924, "quoted_YLLR_evals": 1695}
_F2_QUOTED = {"quoted_YD_evals": 6400, "quoted_YD_error": 0.0002}
_TABLES = {
    "1": _Table(
        "Table 1: results of SCGA",
        _columns("error paper_error per_success"),
        [(_Experiment(name), {}) for name in _TABLE_1],
        _summary,
    ),
    "2": _Table(
        "Table 2: evaluations, beside other metaheuristics",
        _columns(" ".join(_QUOTED)),
        [(_Experiment(name), dict(zip(_QUOTED, q))) for name, q in _TABLE_2.items()],
    ),
    "3": _Table(
        "Table 3: F1, beside the simplex GA of Yang and Douglas (YD)",
        _columns(" ".join(["min", "max", *_F1_QUOTED])),
        [(_Experiment("F1"), _F1_QUOTED)],
    ),
    "4": _Table(
        "Table 4: F5, beside the simplex GAs of Renders and Bersini (RB)"
        " and Yen, Liao, Lee and Randolph (YLLR)",
        _columns(" ".join(["error", "paper_error", *_F5_QUOTED])),
        [(_Experiment("F5"), _F5_QUOTED)],
    ),
    "f2": _Table(
        "Section 4.2: F2 over all trials, beside Yang and Douglas (YD)",
        _columns(" ".join(["error", "paper_error", *_F2_QUOTED])),
        [(_Experiment("F2"), _F2_QUOTED)],
    ),
    "control": _Table(
        "Control: each range widened at random by up to 30% on each side",
        _columns("per_success"),
        [(_Experiment(name, widen=True), {}) for name in PROBLEMS],
        _summary,
    ),
    "readings": _Table(
        "Readings: one choice changed at a time", ["reading", *_columns("")], _readings()
    ),
    "wide": _Table(
        f"Wide: Table 1, F1, F2 and F5 with a neighbourhood of {_WIDE}, and mu and M refitted",
        _columns("error paper_error per_success"),
        [(_wide(name), {}) for name in PROBLEMS],
        _wide_summary,
    ),
    "parts": _Table(
        "Parts: SCGA with one part taken away, on Table 1's functions with n <= 10",
        ["ranges", "variant", "functions"]
        + _with_interval("rate", "per_success", "rate_change", "cost_ratio")
        + ["halved"],
        _PARTS_PLAN,
        lambda _rows: _PARTS_LEGEND,
        _variant_by_variant,
    ),
    "bare": _Table(
        "Bare: Table 1 with Parameters(), so that mu and M are not fitted to each function",
        _columns("error paper_error per_success"),
        [(_Experiment(name, (("mu", 2), ("population_size", None))), {}) for name in _TABLE_1],
        _summary,
    ),
}
_PAPERS_OWN = ["1", "2", "3", "4", "f2"]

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


def _fill(table: _Table, results: _Results) -> Optional[dict[str, Any]]:
    """A table with the rows that have been run, or None if there are none."""
    rows = table.measure(table.rows, results)
    if not rows:
        return None
    return {
        "title": table.title,
        "rows": [{column: row[column] for column in table.columns} for row in rows],
        "summary": table.summary(rows) if table.summary else None,
    }


# ---- Printing ------------------------------------------------------------------------


_FOR_PEOPLE = ("text", "markdown")
_POOLED_DIGITS = {"rate": 1, "rate_change": 1, "cost_ratio": 3}


def _cell(row: _Row, column: str) -> str:
    value = row.get(column, "")
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if column.endswith("error"):
        return f"{value:.2e}"
    if column == "evals" and row.get("evals_high") is not None:  # symmetric, and narrower so
        return f"{value:.0f} +-{row['evals_high'] - value:.0f}"
    # A pooled row has thousands of trials behind it, and so more digits.
    digits = _POOLED_DIGITS.get(column, 0) if "variant" in row else 0
    figures = [row.get(name) for name in _with_interval(column)]
    shown = [f"{round(figure, digits) + 0:.{digits}f}" for figure in figures if figure is not None]
    return "{} [{},{}]".format(*shown) if len(shown) == 3 else shown[0]


def _by_source(row: _Row) -> list[_Row]:
    """One function's row as several: our figures, then the paper's, then each that it quotes."""
    sources: dict[str, _Row] = {}
    for column, value in row.items():
        source, figure = "rerun", column
        if column.startswith(("paper_", "quoted_")):
            source, figure = column.removeprefix("quoted_").split("_")
        sources.setdefault(source, {"source": source})[figure] = value
    return list(sources.values())


def _shown(key: str, rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """The columns and rows to show: one grade, and the paper's tables within 100 characters."""
    hidden = ["verdict"]
    if key == "2":
        hidden += ["mu", "M"]  # Table 1 has them
    if key in ("3", "4", "f2"):
        rows = _by_source(rows[0])
    return [c for c in rows[0] if c not in hidden and not c.endswith(("_low", "_high"))], rows


def _grid(columns: list[str], rows: list[_Row], markdown: bool) -> str:
    titles = [column.replace("_", " ") for column in columns]
    lines = [[_cell(row, column) for column in columns] for row in rows]
    if markdown:
        lines = [titles, ["---"] * len(columns), *lines]
        return "\n".join("| " + " | ".join(line) + " |" for line in lines)
    upper, _, lower = map(list, zip(*(title.rpartition(" ") for title in titles)))
    lines = [upper, lower, *lines] if any(upper) else [lower, *lines]
    widths = [max(map(len, cells)) for cells in zip(*lines)]
    return "\n".join("  ".join(map(str.rjust, line, widths)).rstrip() for line in lines)


def _print_table(key: str, results: _Results, markdown: bool) -> None:
    table = _fill(_TABLES[key], results)
    if table is None:
        return
    _progress("")
    print(("### " + table["title"] if markdown else textwrap.fill(table["title"], 100)) + "\n")
    print(_grid(*_shown(key, table["rows"]), markdown) + "\n")
    if table["summary"]:
        print(textwrap.fill(table["summary"], 100) + "\n")
    sys.stdout.flush()


def _print_the_rest(keys: list[str], results: _Results, seeds: range, style: str) -> None:
    """The tables that are not yet printed, which for JSON and CSV is all, and the legend."""
    if style in _FOR_PEOPLE:
        for key in keys:
            _print_table(key, results, style == "markdown")
        runs = f"{len(seeds)} trials a row, seeds {seeds[0]} to {seeds[-1]}."
        print(textwrap.fill(f"{runs} {_SHORT_LEGEND}", 100))
        return
    filled = {key: _fill(_TABLES[key], results) for key in keys}
    tables = {key: table for key, table in filled.items() if table}
    if style == "json":
        report = {"seed": seeds[0], "trials": len(seeds), "legend": _LEGEND}
        print(json.dumps({**report, "tables": tables}, indent=1))
    else:
        rows = [{"table": key, **row} for key, t in tables.items() for row in t["rows"]]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        columns.sort(key="agreement".__eq__)  # last, so that the released columns keep their places
        writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


# ---- The command line ----------------------------------------------------------------

_MAX_TRIALS = 1_000_000  # minutes for the cheapest row, and days for the dearest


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
        if name not in PROBLEMS:
            valid = ", ".join(PROBLEMS)
            raise argparse.ArgumentTypeError(f"unknown name {name!r}; choose from {valid}")
    return names


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    tables = "may be repeated; paper is 1, 2, 3, 4 and f2; default: all"
    add("--table", action="append", type=str.lower, choices=["paper", *_TABLES], help=tables)
    add("--functions", type=_names, metavar="RC,SH", help="default: all")
    add("--trials", type=_whole_number(1, _MAX_TRIALS), help="per row; default: 100")
    add("--seed", type=_whole_number(0), default=0, help="of the first trial; default: 0")
    add("--jobs", type=_whole_number(1), help="processes; default: one per core")
    add("--format", choices=["text", "markdown", "csv", "json"], default="text")
    add("--quick", action="store_true", help="default to Table 1, n <= 10, 20 trials")
    return parser


def _main(argv: Optional[Sequence[str]]) -> int:
    parser = _parser()
    options = parser.parse_args(argv)
    quick = ["1", "3", "4", "f2"] if options.functions else ["1"]
    asked = options.table or (quick if options.quick else _TABLES)
    keys = list(
        dict.fromkeys(k for key in asked for k in (_PAPERS_OWN if key == "paper" else [key]))
    )
    for_people = options.format in _FOR_PEOPLE
    if for_people:
        keys.sort(key=lambda key: key not in _PAPERS_OWN)
    names = options.functions or [name for name in PROBLEMS if not options.quick or _n(name) <= 10]
    trials = options.trials or (20 if options.quick else 100)
    seeds = range(options.seed, options.seed + trials)
    needs = {key: [e for e, _ in _TABLES[key].rows if e.name in names] for key in keys}
    wanted = [e for experiments in needs.values() for e in experiments]
    if not wanted:
        valid = dict.fromkeys(e.name for key in keys for e, _ in _TABLES[key].rows)
        parser.error(f"that table has only these functions: {', '.join(valid)}")
    for name in options.functions or []:
        if all(e.name != name for e in wanted):
            print(f"Note: {name} is not in the chosen tables.", file=sys.stderr)

    results: _Results = {}
    status = 0
    jobs = min(options.jobs or os.cpu_count() or 1, trials, 60)  # Windows allows 61
    try:
        with contextlib.closing(_run(list(dict.fromkeys(wanted)), seeds, jobs)) as experiments:
            for finished in experiments:
                results.update(finished)
                while for_people and keys and all(e in results for e in needs[keys[0]]):
                    _print_table(keys.pop(0), results, options.format == "markdown")
        _progress("")
    except KeyboardInterrupt:
        _progress("")
        print("Interrupted: printing the finished rows only.", file=sys.stderr)
        status = 130
    _print_the_rest(keys, results, seeds, options.format)
    return status


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command line.

    Returns 0, or 130 after Ctrl-C, 141 if the reader went away, or 1 if the disk is full.
    """
    try:
        try:
            return _main(argv)
        finally:
            sys.stdout.flush()
    except OSError as error:
        reader_left = isinstance(error, BrokenPipeError)
        if not reader_left:
            with contextlib.suppress(OSError):
                _progress("")
                print(f"The tables were not all written: {error}", file=sys.stderr)
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python flushes it again as it exits, so give it somewhere to go.
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 141 if reader_left else 1


if __name__ == "__main__":
    sys.exit(main())
