"""Rerun the experiments of the SCGA paper, and print them beside its figures.

    A. Hedar and M. Fukushima, Optimization Methods and Software 18 (2003) 265-282.

Trial t of every row runs scga() with the seed SEED + t. Standard output depends
on the seed and never on --jobs; progress goes to standard error. Ctrl-C prints
the rows that are finished.
"""

import argparse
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
from collections.abc import Iterable, Sequence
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

_TWO_VARIABLES = [name for name in PROBLEMS if len(PROBLEMS[name].region) == 2]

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
    return _PUBLISHED[experiment.name].evaluations * (len(PROBLEMS[experiment.name].region) + 5)


def _run(plan: list[_Experiment], seeds: range, jobs: int, results: _Results) -> None:
    """Run the experiments, adding each to results as soon as it is whole."""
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
                    results[experiment] = trials
                if experiment in results or now - shown > 5:
                    shown, left = now, (now - start) * (total - done) / done
                    place = f"[{number}/{len(plan)}] {experiment.name}"
                    state = f"{len(trials)}/{len(seeds)} trials, about {left:.0f} s left"
                    print(f"{place}: {state}", file=sys.stderr, flush=True)


# ---- From trials to rows -------------------------------------------------------------

_Row = dict[str, Any]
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


def _verdict(good_enough: bool, evaluations: Optional[float], published: int) -> str:
    if not good_enough or evaluations is None or 100 * evaluations > 115 * published:
        return "short"
    return "better" if 100 * evaluations < 85 * published else "as published"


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
    row: _Row = {"function": name, "mu": p.mu if len(PROBLEMS[name].region) <= 10 else None}
    row.update(M=p.population_size or p.mu**2, rate=rate, evals=mean)
    row["rate_low"], row["rate_high"] = _rate_interval(len(wins), len(trials))
    row["evals_low"], row["evals_high"] = _mean_interval(counts)
    row.update(min=min(counts, default=None), max=max(counts, default=None))
    row["error"] = _mean([trial.error for trial in counted])
    spent = sum(trial.evaluations for trial in trials)
    row["per_success"] = spent / len(wins) if wins else None
    row["paper_rate"], row["paper_evals"], row["paper_error"] = paper
    good_enough = row["error"] <= paper.error if paper.rate is None else rate >= paper.rate - 5
    row["verdict"] = _verdict(good_enough, mean, paper.evaluations)
    return row


def _summary(rows: list[_Row]) -> str:
    """How a table's rows compare with the paper's, taken together."""
    held = sum(row["verdict"] != "short" for row in rows)
    text = f"{held} of {len(rows)} rows are as published or better."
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
    rows: list[tuple[_Experiment, _Row]]  # what to run, and the row's fixed cells
    summary: Optional[Callable[[list[_Row]], str]] = None


def _columns(middle: str) -> list[str]:
    rate = "rate rate_low rate_high paper_rate"
    evals = "evals evals_low evals_high paper_evals"
    return f"function mu M {rate} {evals} {middle} verdict".split()


def _readings() -> list[tuple[_Experiment, _Row]]:
    """Other readings of the paper, each changing one thing from ours."""

    def rows(
        reading: str, names: Iterable[str], first_knot: float = 1.0, **changes: Any
    ) -> list[tuple[_Experiment, _Row]]:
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
    ]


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
}

_LEGEND = (
    "Rates are per cent of trials that meet condition (5). Evals and error are means"
    " over those trials (for F2, over all). Brackets are 95% intervals: Wilson's for a"
    " rate, Student's for a mean. Paper and quoted columns are copied from the paper,"
    " not rerun (it gives no rate for F1, so 100 is assumed)."
    " Verdict: 'as published' is a rate at most 5 points below the paper's"
    " (for F2, an error at most the paper's) with evals within 15% of the paper's;"
    " 'better' is the same with fewer evals still; anything else is 'short'."
)


def _fill(table: _Table, results: _Results) -> Optional[dict[str, Any]]:
    """A table with the rows that have been run, or None if there are none."""
    rows = [{**_measure(e, results[e]), **cells} for e, cells in table.rows if e in results]
    if not rows:
        return None
    return {
        "title": table.title,
        "rows": [{column: row[column] for column in table.columns} for row in rows],
        "summary": table.summary(rows) if table.summary else None,
    }


# ---- Printing ------------------------------------------------------------------------


def _cell(row: _Row, column: str) -> str:
    value = row[column]
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if column.endswith("error"):
        return f"{value:.2e}"
    if row.get(column + "_low") is None:
        return f"{value:.0f}"
    return f"{value:.0f} [{row[column + '_low']:.0f}, {row[column + '_high']:.0f}]"


def _grid(rows: list[_Row], markdown: bool) -> str:
    columns = [column for column in rows[0] if not column.endswith(("_low", "_high"))]
    lines = [[column.replace("_", " ") for column in columns]]
    lines += [[_cell(row, column) for column in columns] for row in rows]
    if markdown:
        lines.insert(1, ["---"] * len(columns))
        return "\n".join("| " + " | ".join(line) + " |" for line in lines)
    widths = [max(map(len, cells)) for cells in zip(*lines)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def _print(tables: dict[str, dict[str, Any]], seeds: range, style: str) -> None:
    if style == "json":
        report = {"seed": seeds[0], "trials": len(seeds), "legend": _LEGEND}
        print(json.dumps({**report, "tables": tables}, indent=1))
    elif style == "csv":
        rows = [{"table": key, **row} for key, t in tables.items() for row in t["rows"]]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    else:
        markdown = style == "markdown"
        runs = f"{len(seeds)} trials a row, seeds {seeds[0]} to {seeds[-1]}."
        print(textwrap.fill(f"{runs} {_LEGEND}", 88))
        for table in tables.values():
            print("\n" + ("### " if markdown else "") + table["title"] + "\n")
            print(_grid(table["rows"], markdown))
            if table["summary"]:
                print("\n" + textwrap.fill(table["summary"], 88))


# ---- The command line ----------------------------------------------------------------


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number >= {least}")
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
    add("--table", action="append", type=str.lower, choices=_TABLES, help="default: all")
    add("--functions", type=_names, metavar="RC,SH", help="default: all")
    add("--trials", type=_at_least(1), help="per row; default: 100")
    add("--seed", type=_at_least(0), default=0, help="of the first trial; default: 0")
    add("--jobs", type=_at_least(1), help="processes; default: one per core")
    add("--format", choices=["text", "markdown", "csv", "json"], default="text")
    add("--quick", action="store_true", help="default to Table 1, n <= 10, 20 trials")
    return parser


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Run the command line. Returns 0, or 130 after Ctrl-C."""
    parser = _parser()
    options = parser.parse_args(argv)
    quick = ["1", "3", "4", "f2"] if options.functions else ["1"]
    keys = options.table or (quick if options.quick else _TABLES)
    names = options.functions or [
        name for name in PROBLEMS if not options.quick or len(PROBLEMS[name].region) <= 10
    ]
    trials = options.trials or (20 if options.quick else 100)
    seeds = range(options.seed, options.seed + trials)
    wanted = [e for key in keys for e, _ in _TABLES[key].rows if e.name in names]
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
        _run(list(dict.fromkeys(wanted)), seeds, jobs, results)
    except KeyboardInterrupt:
        print("Interrupted: printing the finished rows only.", file=sys.stderr)
        status = 130
    filled = {key: _fill(_TABLES[key], results) for key in keys}
    _print({key: table for key, table in filled.items() if table}, seeds, options.format)
    return status


if __name__ == "__main__":
    sys.exit(main())
