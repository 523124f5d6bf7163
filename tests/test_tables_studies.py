"""The tables of paper_tables.py that are not the paper's."""

import json
import math

import pytest
from pytest import approx

import paper_tables
import scga as s
from common import run_of, tables
from scga import Parameters, scga
from testfunctions import PROBLEMS, is_success


def test_the_bare_table_fits_nothing(capsys):
    arguments = "--table bare --functions SH,DJ --trials 1 --format json"
    rows = json.loads(tables(capsys, arguments))["tables"]["bare"]["rows"]
    assert [(row["mu"], row["M"]) for row in rows] == [(2, 4), (2, 6)]
    for row in rows:
        problem = PROBLEMS[row["function"]]
        assert row["evals"] == scga(problem.func, problem.region, seed=0).nfev


def test_the_wide_table_starts_far_apart_and_leads_with_the_matches(capsys):
    arguments = "--table wide --functions S5,F1 --trials 20 --format json"
    table = json.loads(tables(capsys, arguments))["tables"]["wide"]
    problem, p = PROBLEMS["S5"], Parameters(neighbourhood=0.4, population_size=9)
    values = [scga(problem.func, problem.region, seed=k, parameters=p).fun for k in range(20)]
    assert table["rows"][0]["rate"] == 5 * sum(is_success(problem, f) for f in values) < 100
    assert table["summary"].startswith("1 of 1 rows match") and "F1: worse" in table["summary"]


def test_parts_pools_real_runs(capsys):
    arguments = "--table parts --functions RC,ES --trials 10 --format json"
    rows = json.loads(tables(capsys, arguments))["tables"]["parts"]["rows"]
    whole, no_loop = rows[:2]
    counts = [
        scga(
            problem.func, problem.region, seed=k, parameters=Parameters(mu=mu, max_generations=0)
        ).nfev
        for problem, mu in ((PROBLEMS["RC"], 2), (PROBLEMS["ES"], 3))
        for k in range(10)
    ]
    assert len(rows) == 12 and (no_loop["variant"], no_loop["halved"]) == ("no GA loop", "ES")
    assert (whole["rate"], no_loop["rate"], no_loop["rate_change"]) == (100, 50, -50)
    assert no_loop["per_success"] == approx(math.prod(counts) ** (1 / 20) / 0.5)
    assert no_loop["cost_ratio"] == approx(no_loop["per_success"] / whole["per_success"])
    assert no_loop["cost_ratio_low"] < no_loop["cost_ratio"] < no_loop["cost_ratio_high"] < 1
    assert (no_loop["rate_low"], no_loop["rate_high"]) == (50, 50)  # every seed solves RC alone
    few = tables(capsys, "--table parts --functions ES --trials 2")
    assert "no GA loop" in few and "-50.0 [-100.0,100.0]" in few  # no success, and one in two


@pytest.mark.parametrize("first_knot, ticks", [(0, [-10, 0, 10]), (0.5, [-20 / 3, 0, 20 / 3])])
def test_the_other_grids(first_knot, ticks):
    experiment = paper_tables._other_grid("B1", first_knot, Parameters(mu=3))
    run = run_of(2, len, [0.5] * 18, mu=3, edge=experiment.parameters.edge)
    mains, edge = s._starting_points(run, experiment.region)
    assert [main.x[1] for main in mains[:3]] == approx(ticks) and edge == approx(2)
