"""The tests of scga.py, testfunctions.py, paper_tables.py and README.md. They need no other file.

Expected values come from the paper, from arithmetic shown in the test, or from a released run.
"""

import ast
import contextlib
import csv
import dataclasses
import doctest
import errno
import hashlib
import importlib.util
import inspect
import io
import itertools
import json
import math
import os
import pickle
import random
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import paper_tables
import scga as s
import testfunctions
from scga import Evaluation, Generation, Parameters, kelley_nelder_mead, minimize, nelder_mead, scga
from testfunctions import PROBLEMS, is_success

ROOT = Path(__file__).resolve().parent
SOURCE = (ROOT / "scga.py").read_text(encoding="utf-8")

cases = pytest.mark.parametrize
approx = pytest.approx
NAN, INF = math.nan, math.inf
P = Parameters()
BOX = [(-1, 1), (-1, 1)]
TRIANGLE = [[0.1, 0], [0.6, 0.05], [-0.2, 0.7]]


def q(x):
    return sum((c - 0.3) * (c - 0.3) for c in x)


def ripple(x):
    """A bowl with a hollow at every point whose coordinates are whole numbers."""
    return sum(0.1 * c * c + 4 * (c - round(c)) * (c - round(c)) for c in x)


def never(x):
    pytest.fail("func was called")


def run_of(n, func=never, draws=(), **settings):
    """What a step needs: a function, parameters, and a tape of draws."""
    seed = SimpleNamespace(random=iter(draws).__next__)
    return s._CountedRun(func, n, Parameters(**settings), None, seed)


def simplex_of(points, values):
    return [s._Vertex(list(x), f) for x, f in zip(points, values)]


def population_of(n, best_values):
    return [simplex_of([[0] * n] * (n + 1), [f + k for k in range(n + 1)]) for f in best_values]


class Spy:
    """A function that remembers its calls."""

    def __init__(self, func):
        self.func, self.points, self.values = func, [], []

    def __call__(self, x):
        self.points.append(list(x))
        self.values.append(self.func(x))
        return self.values[-1]

    def confirms(self, result):
        assert result.nfev == len(self.values)
        assert all(math.isfinite(c) for x in self.points for c in x)
        numbers = [f for f in self.values if not math.isnan(f)]
        if numbers:
            assert result.fun == min(numbers)
            assert result.x == self.points[self.values.index(result.fun)]
        else:
            assert math.isnan(result.fun)


def watch(func, region, seed=0, **settings):
    events = []
    result = scga(
        func, region, seed=seed, parameters=Parameters(**settings), observer=events.append
    )
    evaluations = [e for e in events if isinstance(e, Evaluation)]
    return result, evaluations, [e for e in events if isinstance(e, Generation)]


# ==== §2.1 Nelder-Mead ================================================================

# The centroid of A and B is (1, 1), which is (-3, -1) away from the worst vertex W.
A, B, W = (0, 0), (2, 2), (4, 2)
REFLECTED, EXPANDED, OUTSIDE, INSIDE = (-2, 0), (-5, -1), (-0.5, 0.5), (2.5, 1.5)
HALF_B, HALF_W = (1, 1), (2, 1)


@cases(
    "tried, left",
    [
        ({REFLECTED: 15}, [A, REFLECTED, B]),
        ({REFLECTED: 10}, [A, REFLECTED, B]),  # f_r = f_1
        ({REFLECTED: 5, EXPANDED: 4}, [EXPANDED, A, B]),
        ({REFLECTED: 5, EXPANDED: 5}, [REFLECTED, A, B]),  # f_e = f_r
        ({REFLECTED: 5, EXPANDED: 7}, [REFLECTED, A, B]),
        ({REFLECTED: 25, OUTSIDE: 15}, [A, OUTSIDE, B]),
        ({REFLECTED: 20, OUTSIDE: 20}, [A, B, OUTSIDE]),  # f_r = f_n and f_oc = f_r
        ({REFLECTED: 35, INSIDE: 5}, [INSIDE, A, B]),
        ({REFLECTED: 30, INSIDE: 30}, [A, B, INSIDE]),  # f_r = f_n+1 = f_ic
        ({REFLECTED: 25, OUTSIDE: 26, HALF_B: 40, HALF_W: 1}, [HALF_W, A, HALF_B]),
        ({REFLECTED: 35, INSIDE: 31, HALF_B: 10, HALF_W: 10}, [A, HALF_B, HALF_W]),
    ],
)
def test_nelder_mead_branches(tried, left):
    spy = Spy(lambda x: tried[tuple(x)])
    result, _ = s._iterate(run_of(2, spy), simplex_of([A, B, W], [10, 20, 30]))
    assert [tuple(x) for x in spy.points] == list(tried)
    assert [tuple(v.x) for v in result] == left


@cases(
    "values, points", [([-1, -2], [-4, -12]), ([0.5, 9, 9], [-4, -1, 6]), ([9, 9, 9], [-4, 2, 6])]
)
def test_nelder_mead_coefficients(values, points):
    spy = Spy(lambda x: values[len(spy.values)])
    run = run_of(1, spy, rho=0.5, chi=3, gamma=0.25, sigma=0.75)
    s._iterate(run, simplex_of([[0], [8]], [0, 1]))
    assert spy.points == [[c] for c in points]


def test_converged_only_answers():
    run, level = run_of(2, max_iterations=1), simplex_of(TRIANGLE, [1, 1, 1])
    assert s._converged(run, level) and not s._converged(run, simplex_of(TRIANGLE, [1, 1, 2]))
    assert run.iterations == 0


def test_step_6_is_strict_and_follows_an_iteration():
    # |x| from (0, 1): every iteration halves the worst vertex, in two evaluations.
    result = nelder_mead(lambda x: abs(x[0]), [[0], [1]], parameters=Parameters(epsilon=1 / 8))
    assert (result.nit, result.nfev, result.success) == (4, 2 + 4 * 2, True)
    assert nelder_mead(lambda x: 0, TRIANGLE).nit == 1


@cases("search", [nelder_mead, kelley_nelder_mead])
def test_iteration_cap(search):
    result = search(q, TRIANGLE, parameters=Parameters(max_iterations=3))
    assert (result.nit, result.success) == (3, False)
    assert "max_iterations" in result.message


# ==== §3.1 and §4.1.1 The initial population ==========================================


def test_full_grid():
    _, _, generations = watch(sum, [(0, 40), (0, 80)], mu=3, neighbourhood=0, local_iterations=0)
    expected = {((x, y), (x + 4, y), (x, y + 4)) for x in (10, 20, 30) for y in (20, 40, 60)}
    assert set(generations[0].simplices) == expected


def starting_points(region, draws, **settings):
    mains, _edge = s._starting_points(run_of(len(region), len, draws, **settings), region)
    return [main.x for main in mains]


def test_neighbourhood():
    assert starting_points([(0, 30)], [0, 0.75], neighbourhood=0.1) == [[10 - 1], [20 + 0.5]]


@cases("n", [3, 10])
def test_best_knots(n):
    settings = {
        "population_size": 3,
        "neighbourhood": 0,
        "local_iterations": 0,
        "max_iterations": 1,
    }

    def binary(x):  # the knots are 1 and 2, so this numbers them from 0
        return sum((c - 1) * 2**i for i, c in enumerate(x))

    _, evaluations, generations = watch(binary, [(0, 3)] * n, max_generations=0, **settings)
    assert sum(e.step == "4.1.1" for e in evaluations) == 2**n
    assert [values[0] for values in generations[0].values] == [0, 1, 2]


def test_spread_out_points():
    region = [(0, 2**i) for i in range(11)]
    _, evaluations, _ = watch(q, region, population_size=8, max_generations=0, max_iterations=1)
    mains = [e.x for e in evaluations if e.step == "4.1.1"]
    assert len(mains) == 8
    for x, y in itertools.combinations(mains, 2):
        assert all(0 <= c <= 2**i for i, c in enumerate(x))
        assert max(abs(a - b) / 2**i for i, (a, b) in enumerate(zip(x, y))) >= 0.7


def test_a_point_at_distance_h_is_accepted():
    draws = [0.25] * 11 + [0.5] * 11 + [0.75] * 11
    assert starting_points([(0, 8)] * 11, draws, population_size=2, h=0.5) == [[2] * 11, [6] * 11]


def test_spread_out_points_end_when_there_is_no_room():
    assert (
        starting_points([(0, 2)] * 11, itertools.repeat(0.5), population_size=3) == [[1.0] * 11] * 3
    )


def test_each_new_chromosome_gets_two_iterations():
    _, evaluations, _ = watch(q, BOX, mu=3)
    steps = [e.step for e in evaluations]
    assert steps.count("3.1 step 3 / 2.1 step 2") == 2 * 9
    children = steps.count("3.2.2 step 5 / 2.1 step 1") / 3
    assert steps.count("3.2.2 step 5 / 2.1 step 2") == 2 * children > 0


@cases("n", [1, 2, 4, 11])
def test_equations_1_and_2_hold_and_the_best_is_never_lost(n):
    _, _, generations = watch(ripple, [(-4, 7)] * n, seed=n, max_iterations=1)
    for g in generations:
        assert all(list(values) == sorted(values) for values in g.values)
        assert [v[0] for v in g.values] == sorted(v[0] for v in g.values)
        assert [tuple(map(ripple, simplex)) for simplex in g.simplices] == list(g.values)
    bests = [g.values[0][0] for g in generations]
    assert bests == sorted(bests, reverse=True)


# ==== §3.2 The GA loop ================================================================


@cases(
    "eta_max, chances", [(1.1, [0.22, 0.21, 0.20, 0.19, 0.18]), (2, [2 / 3, 1 / 3, 0]), (1.1, [1])]
)
def test_ranking_probabilities(eta_max, chances):
    M, spins = len(chances), [(k + 0.5) / 300 for k in range(300)]
    run = run_of(2, draws=spins, eta_max=eta_max)
    pool = [j for _ in range(300 // M) for j in s._select(run, M)]
    assert [pool.count(j) / 300 for j in range(M)] == approx(chances)


def test_roulette_wheel():
    assert s._select(run_of(2, draws=[0.219, 0.221, 0.5, 0.819, 0.821]), 5) == [0, 1, 2, 3, 4]
    assert s._select(run_of(2, draws=[0, 0.75], eta_max=1.5), 2) == [0, 1]
    assert s._select(run_of(2, draws=[1 - 2**-53] * 5, eta_max=1.3), 5) == [4] * 5


@cases("duplicates, parents", [(False, [4, 1]), (True, [4, 1, 4])])
def test_parents(duplicates, parents):
    run = run_of(2, draws=[0.1, 0.6, 0.59, 0], duplicate_parents=duplicates)
    assert s._choose_parents(run, [4, 2, 1, 4]) == parents


def test_mating_size():
    run = run_of(3, draws=[0, 0.33, 0.34, 0.67, 1 - 2**-53, 0.9])
    assert [s._group_size(run, 9) for _ in range(5)] == [2, 2, 3, 4, 4]
    assert s._group_size(run, 3) == 3


def children_of(parents, draws):
    group = [simplex_of(parent, itertools.count()) for parent in parents]
    return s._crossover(run_of(len(parents[0]) - 1, draws=draws), group)


def test_equations_3_and_4():
    parents = [[[0, 0], [2, 0], [0, 2]], [[3, 4], [4, 4], [8, 8]]]  # d = 5
    # The first r has length 0. The second points towards (3, -4), and its length is 0.5.
    first, second = children_of(parents, [0.1, 0.2, 0, 0.875, 0, 0.5])
    assert first == [[1.5, 2], [3, 2], [4, 5]]
    assert second == [approx([x + 5 * 0.3, y - 5 * 0.4]) for x, y in first]


def test_d_is_the_greatest_distance():
    parents = [[[c, 0], [c + 1, 0], [c, 1]] for c in (0, 1, 8)]  # their average starts at (3, 0)
    assert children_of(parents, [0.75, 0.5, 0.5] * 3)[0][0] == [3 + 8 * 0.5, 0]


def test_r_is_shorter_than_1():
    rng = random.Random(0)
    for n in range(1, 30):
        parents = [[[c] + [0] * (n - 1)] * (n + 1) for c in (-0.5, 0.5)]  # so a child is r
        children = children_of(parents, [rng.random() for _ in range(2 * n + 2)])
        assert all(0 < math.hypot(*child[0]) < 1 for child in children)


@cases("stretch, vertex", [(0, [-2, 1.5]), (0.5, [-4, 2]), (0.75, [-5, 2.25])])
def test_mutation(stretch, vertex):
    # (4, 0) goes through (0, 1), with u = 0.5, 1 and 1.25.
    mutant = s._mutate(run_of(2, draws=[0.5, stretch]), [[0, 0], [4, 0], [0, 2]])
    assert mutant == [[0, 0], vertex, [0, 2]]


def test_only_children_below_p_m_mutate():
    twins, spy = [simplex_of([[0], [2]], [0, 1])] * 2, Spy(sum)  # d = 0, so each child is (0, 2)
    draws = [0, 0, 0, 0, 0, 0.1, 0.099, 0, 0.5]
    s._reproduce(run_of(1, spy, draws, local_iterations=0), twins, twins)
    assert spy.points == [[0], [2], [4], [2]]


def test_survival():
    old, values = population_of(1, [1, 3, 5]), iter([3, 9, 0, 9])
    run = run_of(1, lambda x: next(values), itertools.repeat(0.5), local_iterations=0)
    winner, *rest = s._reproduce(run, old, old[:2])
    assert winner[0].f == 0 and rest == old[:2]  # the child with a 3 loses the tie


@cases(
    "n, settings, sizes",
    [
        (1, {"mu": 3}, [3] * 3 + [2] * 3 + [1] * 5),
        (2, {"mu": 2}, [4] * 6 + [2] * 15),
        (2, {"mu": 3}, [9] * 6 + [7] * 6 + [5] * 6 + [3] * 3),
        (3, {"population_size": 8}, [8] * 9 + [5] * 22),
        (11, {"population_size": 2}, [2] * 101),
    ],
)
def test_reduction_schedule_and_generation_limit(n, settings, sizes):
    result, _, generations = watch(q, [(-1, 1)] * n, epsilon=1e-300, max_iterations=1, **settings)
    assert [len(g.simplices) for g in generations] == sizes
    assert [g.number for g in generations] == list(range(result.nit + 1))


def test_rule_1_includes_equality():
    population = population_of(2, [0, 7])  # each spread is 2
    assert s._terminated(run_of(2, epsilon=2), population, 0)
    assert not s._terminated(run_of(2, epsilon=1.99), population, 0)


# ==== §3.2.4 The final stage ==========================================================


def test_final_stage_starts_small_from_the_best_point():
    _, evaluations, generations = watch(q, [(0, 10), (0, 20)])
    x, y = generations[-1].simplices[0][0]
    assert [e.x for e in evaluations if e.step == "3.2.4"] == [(x + 0.1, y), (x, y + 0.1)]


def mckinnon(tau, theta, phi):
    return lambda x: theta * (phi if x[0] <= 0 else 1) * abs(x[0]) ** tau + x[1] + x[1] * x[1]


STALL = [(0, 0), (1, 1), ((1 + math.sqrt(33)) / 8, (1 - math.sqrt(33)) / 8)]
ORIGINAL = Parameters(original_kelley=True)


@cases("shape", [(3, 6, 400), (2, 6, 60), (1, 15, 10)])
def test_mckinnon(shape):
    assert nelder_mead(mckinnon(*shape), STALL).fun == 0
    assert kelley_nelder_mead(mckinnon(*shape), STALL).fun == approx(-0.25, abs=1e-6)


@cases(
    "func, start, nfev, lowest, success",
    [
        (mckinnon(3, 6, 400), STALL, 112, -0.25, True),
        (mckinnon(2, 6, 60), STALL, 121, -0.249999993, True),
        (mckinnon(1, 15, 10), STALL, 99, -0.000410100701, False),
        (
            lambda x: sum(i * abs(c - 0.3) for i, c in enumerate(x, 1)),
            [[c + 0.41 * (i + 1 == j) for i, c in enumerate((1.1, -0.7, 2.3))] for j in range(4)],
            134,
            0.000193816434,
            False,
        ),
    ],
)
def test_the_original_gives_the_runs_of_kelleys_program(func, start, nfev, lowest, success):
    """The figures are those of Kelley's nelder.m, run in Octave 7.3 with a tolerance of 1e-8."""
    result = kelley_nelder_mead(func, start, parameters=ORIGINAL)
    assert (result.nfev, result.success) == (nfev, success)
    assert result.fun == approx(lowest, rel=1e-8)
    assert ("third time" in result.message) == (not success)


def test_the_original_restarts_twice_in_scga_too():
    f2 = PROBLEMS["F2"]  # its kinks make the test fail often
    result, evaluations, generations = watch(f2.func, f2.region, original_kelley=True)
    assert sum("restart" in e.step for e in evaluations) == 2 * 10
    assert not result.success and "third time" in result.message
    assert generations == watch(f2.func, f2.region, max_iterations=1)[2]


def test_the_original_ends_on_a_flat_simplex():
    result = kelley_nelder_mead(q, [[0, 1], [1, 1], [2.5, 1]], parameters=ORIGINAL)
    assert (result.nfev, result.success) == (3, False) and "flat" in result.message


def test_the_original_waits_for_a_slope():
    level = kelley_nelder_mead(lambda x: 7, TRIANGLE, parameters=ORIGINAL)  # g = 0
    assert (level.nit, level.success) == (1, True)
    start = [[0.325, 0.3], [1, 0.3], [0.3, 1]]  # two values are infinite
    assert kelley_nelder_mead(small_disc, start, parameters=ORIGINAL).fun < 1e-6


def test_sufficient_decrease():
    # With n = 1 and alpha |g|^2 = 2, the worst value must fall by more than 4.
    assert s._sufficient_decrease(10, 5.9, 1, 0.5, 2)
    assert not s._sufficient_decrease(10, 6, 1, 0.5, 2)


def test_oriented_restart():
    spy, old = Spy(sum), simplex_of([[0, 0, 0], [9, 0, 0], [0, 2, 0], [0, 0, 5]], range(4))
    s._restart(run_of(3, spy), old, [3, -3, 0])
    assert spy.points == [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]


def test_kelley_mends_a_flat_simplex():
    flat = [[0, 1], [1, 1], [2.5, 1]]
    assert nelder_mead(q, flat).x[1] == 1
    assert kelley_nelder_mead(q, flat).x == approx([0.3, 0.3], abs=1e-3)


def test_restarts_do_not_shrink_a_large_simplex_to_nothing_on_a_slope():
    start = [[1 + (i == j) for i in range(100)] for j in range(101)]
    result = kelley_nelder_mead(q, start, parameters=Parameters(max_iterations=200))
    assert not result.success and result.nfev <= 101 + 2 * 200  # no restart


def exact_gradient(simplex):
    """The direct solve, in rational arithmetic."""
    first, *rest = ([*map(Fraction, v.x), Fraction(v.f)] for v in simplex)
    rows = [[a - b for a, b in zip(row, first)] for row in rest]
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        pivot = [c / rows[k][k] for c in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, pivot)] for row in rows]
        rows[k] = pivot
    return [float(row[-1]) for row in rows]


@cases("name", ["R2", "R5", "Z10", "F2"])
def test_updated_gradient_matches_the_direct_solve(name, monkeypatch):
    update, calls, errors = s._SimplexGradient.update, itertools.count(), []

    def checked(self, simplex, old, new):
        update(self, simplex, old, new)
        if next(calls) % (len(simplex) * len(simplex)) == 0:
            g = exact_gradient(simplex)
            errors.append(math.dist(g, self.g) / math.hypot(*g))

    monkeypatch.setattr(s._SimplexGradient, "update", checked)
    scga(PROBLEMS[name].func, PROBLEMS[name].region, seed=0)
    assert len(errors) >= 3 and max(errors) < 1e-5


def test_the_gradient_is_seldom_solved_afresh(monkeypatch):
    solve, solved = s._SimplexGradient.solve, []
    monkeypatch.setattr(s._SimplexGradient, "solve", lambda *both: solved.append(solve(*both)))
    result = kelley_nelder_mead(q, [[i == j for i in range(10)] for j in range(11)])
    assert 0 < len(solved) < result.nit / 10


# ==== The whole method ================================================================


def test_the_papers_constants():
    assert (P.rho, P.chi, P.gamma, P.sigma) == (1, 2, 0.5, 0.5)
    assert (P.eta_max, P.p_c, P.p_m, P.epsilon) == (1.1, 0.6, 0.1, 1e-8)
    with pytest.raises(dataclasses.FrozenInstanceError):
        P.mu = 3


@cases(
    "name, mu, rate, evaluations",
    [("RC", 2, 100, 173), ("GP", 2, 100, 191), ("HM", 2, 100, 176), ("MZ", 2, 100, 179)]
    + [("R2", 2, 100, 222), ("Z2", 2, 100, 170), ("ES", 3, 100, 715), ("B1", 3, 99, 460)]
    + [("B2", 3, 99, 471), ("B3", 3, 100, 468)],
)
def test_table_1(name, mu, rate, evaluations):
    problem, p = PROBLEMS[name], Parameters(mu=mu)
    results = [scga(problem.func, problem.region, seed=seed, parameters=p) for seed in range(100)]
    counts = [r.nfev for r in results if is_success(problem, r.fun)]
    assert len(counts) >= rate - 5
    assert sum(counts) / len(counts) <= 1.15 * evaluations


@cases("name", ["R20", "Z20"])
def test_twenty_variables_run_to_the_end(name):
    assert scga(PROBLEMS[name].func, PROBLEMS[name].region, seed=0).success


@cases("n", [1, 2, 3, 10, 11, 30])
def test_defaults_solve_a_bowl(n):
    assert scga(q, [(-1, 1)] * n, seed=n).x == approx([0.3] * n, abs=1e-2)


def test_the_largest_size_runs():
    short = Parameters(max_generations=2, max_iterations=50)
    assert len(scga(q, [(-1, 1)] * 100, seed=0, parameters=short).x) == 100
    assert minimize(q, [(-1, 1)] * 100, seed=0, max_evals=1000).nfev == 1000


def test_the_region_is_no_constraint():
    assert scga(q, [(2, 3), (2, 3)], seed=0).x == approx([0.3, 0.3], abs=1e-3)


def test_the_observer_sees_everything_and_changes_nothing():
    spy = Spy(q)
    result, evaluations, _ = watch(spy, BOX)
    assert result == scga(q, BOX, seed=0)
    assert [(list(e.x), e.fun) for e in evaluations] == list(zip(spy.points, spy.values))


def test_scga_py_keeps_to_its_arithmetic_and_imports():
    nodes = list(ast.walk(ast.parse(SOURCE)))
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {a.attr for a in attributes if getattr(a.value, "id", "") in ("math", "random")}
    imports = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imports |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert not names & {"sum", "pow"} and not any(isinstance(node, ast.Pow) for node in nodes)
    assert used == {"sqrt", "inf", "nan", "isnan", "isfinite", "Random"}
    assert imports == {"math", "random", "collections.abc", "dataclasses", "typing"}


def test_part_3_can_be_deleted(tmp_path):
    rest = SOURCE[: SOURCE.index("# ==== Part 3")]
    (tmp_path / "scga.py").write_text(rest, encoding="utf-8")
    code = "from scga import *; import doctest, scga; print(*doctest.testmod(scga), *scga.__all__)"
    output = subprocess.check_output([sys.executable, "-E", "-c", code], cwd=tmp_path, text=True)
    failed, attempted, *names = output.split()
    assert failed == "0" != attempted and names == [n for n in s.__all__ if n != "minimize"]

    # Nothing is left behind: all that the rest defines or imports, it also uses or exports.
    nodes, defined = list(ast.walk(ast.parse(rest))), set()
    for node in nodes:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.alias)):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and node.col_offset == 0:
            defined.add(node.id)
    used = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
    used |= {n.attr for n in nodes if isinstance(n, ast.Attribute)}
    assert not {name for name in defined - used - set(names) if not name.startswith("__")}


@cases(
    "path, code",
    [
        ("other_name.py", "import other_name as module"),
        ("package/inner.py", "from package import inner as module"),
        (
            "any where/scga-1.py",
            "from importlib.util import *; spec = spec_from_file_location('x', PATH)"
            "; module = module_from_spec(spec); spec.loader.exec_module(module)",
        ),
    ],
)
def test_a_copy_works_however_it_is_loaded(path, code, tmp_path):
    (tmp_path / path).parent.mkdir(exist_ok=True)
    shutil.copy(ROOT / "scga.py", tmp_path / path)
    code = code.replace("PATH", repr(path)) + (
        "; print([search(sum, [(0, 1)], seed=0).nfev for search in (module.scga, module.minimize)])"
    )
    output = subprocess.check_output([sys.executable, "-S", "-c", code], cwd=tmp_path, text=True)
    assert json.loads(output) == [search(sum, [(0, 1)], seed=0).nfev for search in (scga, minimize)]


def test_the_numbered_steps_stand_in_order():
    sections = dict(re.findall(r"^# ---- (§[\d.]+)(.*?)(?=^# [-=]{4})", SOURCE, re.M | re.S))
    steps = {
        name: " ".join(re.findall(r"# Step ([\d.]+)\. ", text)) for name, text in sections.items()
    }
    assert list(steps) == sorted(steps)
    assert {name: found for name, found in steps.items() if found} == {
        "§2.1": "1 2 3 4 4.1 4.2 5 6",
        "§3.1": "1 2 3 4",
        "§3.2.2": "1 2 3 4 5 6",
        "§4.1.1": "1 2",
    }


# ==== The released runs ===============================================================
# Every release gives these runs to the bit. The functions use only + - *, abs and rounding to
# whole numbers, in a fixed order, so they agree everywhere. Never update a fingerprint.


def valley(x):
    total = 0.0
    for a, c in zip(x, x[1:]):
        total += 100 * (a * a - c) * (a * a - c) + (a - 1) * (a - 1)
    return total


def creases(x):
    total = 0.0
    for i, c in enumerate(x, 1):
        total += abs(i * c - 1) + 0.3 * abs(c - round(c))
    return total


def stairs(x):
    return NAN if x[0] > 2 else math.floor(8 * creases(x))


def fingerprint(entry, func, n, settings):
    """The number of evaluations, and a digest of every event and of the result."""
    events = []
    options = {"parameters": Parameters(**settings), "observer": events.append}
    if entry is scga:
        result = scga(func, [(-3.1, 4.7 + i) for i in range(n)], seed=n, **options)
    else:
        simplex = [[0.3 * i - 1.2 + 0.7 * (i == j) for i in range(n)] for j in range(n + 1)]
        result = entry(func, simplex, **options)
    record = [[*vars(e).values()] for e in events]
    record.append([result.x, result.fun, result.nit, result.success])
    return result.nfev, hashlib.sha256(repr(record).encode()).hexdigest()[:12]


@cases(
    "entry, func, n, settings, released",
    [
        (scga, valley, 2, {}, (209, "2fcc25b46a84")),
        (scga, creases, 3, {}, (474, "65d5451fabea")),
        (scga, stairs, 2, {"mu": 4}, (941, "5b4ebc8dceef")),
        (scga, creases, 5, {"duplicate_parents": True}, (2353, "c591c0f55d8a")),
        (scga, valley, 11, {"max_iterations": 300}, (4408, "005f6c488447")),
        (scga, creases, 4, {"original_kelley": True}, (1037, "83895131ab59")),
        (nelder_mead, valley, 3, {}, (255, "f5162174aaed")),
        (nelder_mead, creases, 6, {}, (1123, "1039affb98fe")),
        (nelder_mead, stairs, 3, {}, (64, "1f7c7e035d23")),
        (kelley_nelder_mead, valley, 5, {}, (693, "a3576aa179da")),
        (kelley_nelder_mead, creases, 6, {}, (823, "b1b706fc6071")),
        (kelley_nelder_mead, creases, 3, {"original_kelley": True}, (130, "fb30f44d250c")),
    ],
)
def test_a_released_run_is_unchanged(entry, func, n, settings, released):
    assert fingerprint(entry, func, n, settings) == released, (
        f"This copy of scga.py is no longer the reference: {entry.__name__}() has left the run that"
        " every release gives, if only in a last bit. It may still minimise well, but it cannot"
        " check a port or repeat published runs. Undo the change, or take a fresh copy."
    )


# ==== Hard inputs, for every entry point ==============================================

ENTRIES = {
    "scga": lambda func: scga(func, BOX, seed=0),
    "nelder_mead": lambda func: nelder_mead(func, TRIANGLE),
    "kelley": lambda func: kelley_nelder_mead(func, TRIANGLE),
    "original": lambda func: kelley_nelder_mead(func, TRIANGLE, parameters=ORIGINAL),
    "minimize": lambda func: minimize(func, BOX, seed=0),
}
every_entry = cases("solve", ENTRIES.values(), ids=ENTRIES)


class Array:
    """Stands in for a NumPy array or scalar."""

    def __init__(self, content):
        self.content = content

    def tolist(self):
        return self.content

    def __iter__(self):
        return map(Array, self.content)


@every_entry
@cases("value", [NAN, INF])
def test_no_finite_value(solve, value):
    spy = Spy(lambda x: value)
    result = solve(spy)
    spy.confirms(result)
    assert not result.success and result.nfev <= 500 and "no finite value" in result.message


@every_entry
@cases("bad", [NAN, INF])
def test_nan_ranks_last(solve, bad):
    spy = Spy(lambda x: bad if x[0] < 0 else q(x))
    result = solve(spy)
    spy.confirms(result)
    assert result.success and result.x == approx([0.3, 0.3], abs=1e-3)


def small_disc(x):
    return q(x) if q(x) < 0.05**2 else INF


@cases("search", [nelder_mead, kelley_nelder_mead])
def test_a_simplex_with_one_finite_vertex_does_not_stall(search):
    result = search(small_disc, [[0.325, 0.3], [1, 0.3], [0.3, 1]])
    assert result.success and result.fun < 1e-6


@every_entry
@cases(
    "func",
    [
        lambda x: 7,
        lambda x: math.floor(9 * q(x)),
        lambda x: x[0] + x[1],
        lambda x: -q(x),
        lambda x: -INF if x[0] > 0.2 else -x[0],
        lambda x: 1e300 * q(x),
        lambda x: 1e-300 * q(x),
        lambda x: math.copysign(1.7e308, x[0]),
        lambda x: random.Random(repr(x)).random(),
    ],
)
def test_awkward_functions_end(solve, func):
    spy = Spy(func)
    spy.confirms(solve(spy))


@cases("name", ["scga", "nelder_mead", "kelley"])
def test_unbounded_is_no_success(name):
    result = ENTRIES[name](lambda x: -q(x))
    assert not result.success and "unbounded" in result.message


@every_entry
def test_func_may_overwrite_or_keep_its_list(solve):
    kept = []

    def vandal(x):
        value = q(x)
        kept.append(x)
        for old in kept[-3:]:
            old[:] = [NAN]
        return value

    assert solve(vandal) == solve(q)


@every_entry
@cases("wrap", [Fraction, Array, lambda f: Array([f]), lambda f: Array([[f]])])
def test_other_kinds_of_number(solve, wrap):
    result = solve(lambda x: wrap(q(x)))
    assert result == solve(q) and type(result.fun) is float
    assert type(solve(lambda x: 3).fun) is float


@every_entry
@cases("refusal", [NotImplementedError, AttributeError, TypeError])
def test_a_number_whose_tolist_raises(solve, refusal):
    class Quantity(Array):  # as astropy and pint have them
        def tolist(self):
            raise refusal

        def __float__(self):
            return self.content

    assert solve(lambda x: Quantity(q(x))) == solve(q)


@pytest.fixture
def raises_invalid(monkeypatch):
    """Whether an action sets the processor's "invalid operation" flag, which NumPy reports."""
    ctypes = pytest.importorskip("ctypes")
    try:
        libc = ctypes.CDLL(None)
        clear, read = libc.feclearexcept, libc.fetestexcept
    except (AttributeError, OSError, TypeError):
        pytest.skip("the floating-point flags cannot be read here")

    def raises(action):
        clear(1)  # FE_INVALID, on x86 and ARM
        action()
        return bool(read(1))

    if not raises(lambda: NAN < INF) or raises(lambda: 0 < INF):
        pytest.skip("comparing a NaN sets no flag here")
    # An interpreter's own math can set the flag, as PyPy's does. That is no NaN of ours.
    if raises(lambda: math.isfinite(INF)):
        monkeypatch.setattr(math, "isfinite", lambda c: not (math.isinf(c) or math.isnan(c)))
    if raises(lambda: math.sqrt(INF)) or raises(lambda: math.sqrt(NAN)):
        sqrt = math.sqrt
        monkeypatch.setattr(math, "sqrt", lambda c: sqrt(c) if math.isfinite(c) else c)
    return raises


@every_entry
@cases("func", [q, ripple, lambda x: abs(x[0]) + abs(x[1]), lambda x: 7, lambda x: INF])
def test_no_nan_of_our_own_is_compared(solve, func, raises_invalid):
    assert not raises_invalid(lambda: solve(func))
    assert not raises_invalid(lambda: solve(lambda x: func(x) if x[0] < 0.25 else INF))


@every_entry
@cases("value", [None, "1.5", b"1", 1j, [1.0, 2.0], (), Array([1.0, 2.0]), Array(1 + 0j)])
def test_a_value_that_is_no_number(solve, value):
    with pytest.raises(TypeError, match=re.escape(repr(value))):
        solve(lambda x: value)


@every_entry
@cases("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt, TypeError])
@cases("calls", [0, 30])
def test_an_exception_passes_unchanged(solve, kind, calls):
    error, count = kind("mine"), itertools.count()

    def func(x):
        if next(count) == calls:
            raise error
        return q(x)

    with pytest.raises(kind) as caught:
        solve(func)
    assert caught.value is error


@cases("search", [scga, minimize])
def test_seeds(search):
    state = random.getstate()
    assert search(q, BOX, seed=0) == search(q, BOX, seed=0) == search(q, BOX, seed=random.Random(0))
    assert search(q, BOX, seed=0) != search(q, BOX, seed=1)
    first, second = Spy(q), Spy(q)
    search(first, BOX), search(second, BOX)
    assert first.points != second.points and random.getstate() == state
    with pytest.raises(TypeError, match="seed"):
        search(never, BOX, seed="0")
    with pytest.raises(ValueError, match="seed"):
        search(never, BOX, seed=SimpleNamespace(random=lambda: 1.0))


def test_one_variable():
    local = [search(q, [[0], [0.77]]) for search in (nelder_mead, kelley_nelder_mead)]
    for result in (*local, scga(q, [(-1, 1)], seed=0), minimize(q, [(-1, 1)], seed=0)):
        assert result.x == approx([0.3], abs=1e-3)


@cases("search, name", [(scga, "region"), (minimize, "bounds")])
@cases(
    "ranges",
    [[], [(1, 0)], [(0, NAN)], [(-INF, 0)], [(0, 1), (0,)], [(0, 1, 2)], (0, 1), None, [("0", "1")]]
    + [[(None, 1)], [(0, 1)] * 101, itertools.repeat((0, 1)), [(0, 10**400)]],
)
def test_bad_ranges(search, name, ranges):
    with pytest.raises((TypeError, ValueError), match=name):
        search(never, ranges)


def test_an_array_of_no_dimensions_is_no_sequence():
    scalar = Array(0.5)
    scalar.ndim = 0
    with pytest.raises(TypeError, match="^bounds must be a sequence"):
        minimize(never, scalar)
    with pytest.raises(TypeError, match="^x0 must be a sequence"):
        minimize(never, [(0, 1)], x0=scalar)


@cases("search", [nelder_mead, kelley_nelder_mead])
@cases(
    "simplex",
    [[], [[]], [[0]], [[0, 0], [1, 1]], [[0], [1, 2]], [[0], [NAN]], [0, 1], [[0] * 101] * 102],
)
def test_bad_simplex(search, simplex):
    with pytest.raises((TypeError, ValueError), match="simplex"):
        search(never, simplex)


@cases(
    "name, value",
    [("mu", 1), ("mu", 2.5), ("mu", None), ("population_size", 1), ("population_size", 1001)]
    + [("neighbourhood", -0.1), ("edge", 0), ("h", 1), ("eta_max", 2.1), ("eta_max", 0.9)]
    + [("p_c", 1.1), ("p_m", NAN), ("p_m", "0.1"), ("duplicate_parents", "no"), ("epsilon", 0)]
    + [("local_iterations", -1), ("max_generations", True), ("final_edge", INF), ("rho", 0)]
    + [("max_iterations", 0), ("chi", 1), ("gamma", 1), ("sigma", 0), ("original_kelley", 2)],
)
def test_bad_parameter(name, value):
    with pytest.raises((TypeError, ValueError), match=f"^{name} "):
        Parameters(**{name: value})


@cases(
    "name, region, options",
    [
        ("mu", [(0, 1)] * 10, {"parameters": Parameters(mu=4)}),
        ("mu", BOX, {"parameters": Parameters(mu=32)}),
        ("population_size", [(0, 1)] * 3, {"parameters": Parameters(population_size=9)}),
        ("region", [(0, 1), (1, 1)], {}),
        ("region", [(0, 1e200)], {}),
        ("parameters", BOX, {"parameters": {"mu": 3}}),
        ("observer", BOX, {"observer": []}),
    ],
)
def test_scga_refuses(name, region, options):
    with pytest.raises((TypeError, ValueError), match=name):
        scga(never, region, **options)


@cases("unordered", [{0: 1, 2: 3}, {0, 1}, frozenset([0, 1])])
def test_a_dict_or_a_set_is_refused(unordered):
    pairs = type(unordered)({(0, 1): 0, (2, 3): 0})
    for name, call in [
        ("bounds", lambda: minimize(never, pairs)),
        ("bounds", lambda: minimize(never, [unordered])),
        ("x0", lambda: minimize(never, [(0, 5)] * 2, x0=unordered)),
        ("region", lambda: scga(never, pairs)),
        ("simplex", lambda: nelder_mead(never, type(unordered)({(0,): 0, (1,): 0}))),
        ("simplex", lambda: kelley_nelder_mead(never, [[0, 0], [1, 0], unordered])),
    ]:
        with pytest.raises(TypeError, match=f"^{name}.* a dict or a set"):
            call()
    assert minimize(q, {(0, 1)}, x0={0.5}, seed=0) == minimize(q, [(0, 1)], x0=[0.5], seed=0)


@every_entry
def test_func_must_be_callable(solve):
    with pytest.raises(TypeError, match="func"):
        solve(None)


# ==== minimize ========================================================================


@cases("n", [2, 5, 10])
def test_minimum_on_a_face_or_in_a_corner(n):
    assert minimize(q, [(0.5, 2)] + [(-1, 1)] * (n - 1), seed=n).fun == approx(0.04, abs=1e-9)
    assert minimize(q, [(-2, 0.1)] * n, seed=n).fun == approx(0.04 * n, abs=1e-9)


@cases("x0", [None, [0.2999, 1], [1, -1]])
def test_minimum_just_inside_a_bound(x0):
    result = minimize(q, [(0.2999, 1), (-1, 1)], x0=x0, seed=0, max_evals=400)
    assert result.x == approx([0.3, 0.3], abs=1e-7)


@cases("centre", [0.013, 0.37, 0.994])
def test_x0_comes_first_and_is_polished(centre):
    spy = Spy(lambda x: min(1, 1e8 * ((x[0] - centre) ** 2 + (x[1] - centre) ** 2)))  # a needle
    x0 = [centre + 3e-5, centre]
    result = minimize(spy, [(0, 1)] * 2, x0=x0, seed=0, max_evals=300)
    assert spy.points[0] == x0 and result.fun < 1e-6


@cases("seed", range(3))
def test_a_creeping_polish_leaves_room_to_explore(seed):
    def two_hollows(x):  # x0 is on the crease of the higher one
        crease = 100 * abs(x[1] - x[0] * x[0]) + abs(1 - x[0])
        return min(crease, (x[0] - 3) ** 2 + (x[1] + 3) ** 2 - 5)

    assert minimize(two_hollows, [(-5, 5)] * 2, x0=[-1.2, 1.44], seed=seed).fun == approx(-5)


def test_x0_in_a_small_feasible_region():
    assert minimize(small_disc, BOX, x0=[0.325, 0.3], seed=0, max_evals=300).fun < 1e-12


def test_fixed_variables():
    spy = Spy(q)
    result = minimize(spy, [(-1, 1), (0.1, 0.1), (-1, 1)], seed=0)
    assert {x[1] for x in spy.points} == {0.1} and result.x == approx([0.3, 0.1, 0.3])
    result = minimize(q, [(0.1, 0.1)] * 2)
    assert (result.x, result.nfev, result.success) == ([0.1, 0.1], 1, True)


def test_widths_of_many_magnitudes():
    widths = [1e-9, 1, 1e12]
    result = minimize(
        lambda x: q(c / w for c, w in zip(x, widths)), [(-w, w) for w in widths], seed=0
    )
    assert result.x == approx([0.3 * w for w in widths], rel=1e-8, abs=0)


@cases("scale", [1e-12, 1e12])
def test_scale_of_f(scale):
    assert minimize(lambda x: scale * q(x), BOX, seed=0).x == approx([0.3, 0.3], abs=1e-8)


def test_a_power_of_two_times_f_gives_the_same_run():
    plain, scaled = Spy(ripple), Spy(lambda x: 2.0**-60 * ripple(x))
    minimize(plain, [(-4, 7)] * 3, seed=0), minimize(scaled, [(-4, 7)] * 3, seed=0)
    assert plain.points == scaled.points


def test_every_small_budget_is_kept():
    for budget in range(1, 130):
        spy = Spy(q)
        result = minimize(spy, BOX, seed=budget, max_evals=budget)
        spy.confirms(result)
        assert result.nfev == budget


@cases("n, budget, error", [(2, 100, 1e-7), (10, 100, 0.6), (5, 500, 1e-8), (10, 1000, 1e-5)])
def test_a_small_budget_ends_polished(n, budget, error):
    assert all(minimize(q, [(-1, 1)] * n, seed=k, max_evals=budget).fun < error for k in range(5))


@cases("name", ["SH", "F1", "F5", "S10"])
def test_restarts_find_the_global_minimum(name):
    problem = PROBLEMS[name]
    bounds, target = [(1.2 * a, 1.05 * b) for a, b in problem.region], problem.minimum + 1e-4
    results = [minimize(problem.func, bounds, seed=k, target=target) for k in range(10)]
    assert sum(r.success for r in results) >= 8


def test_separate_variables_are_mended_one_at_a_time():
    f2 = PROBLEMS["F2"]  # 3^10 local minima, of which the second best is 0.05
    assert all(minimize(f2.func, f2.region, seed=k, target=0.04).success for k in range(3))


def test_twenty_badly_scaled_variables():
    def ellipsoid(x):
        return sum(2**i * (c - 0.3) * (c - 0.3) for i, c in enumerate(x))

    assert minimize(ellipsoid, [(-1, 1)] * 20, seed=0, max_evals=12000, target=1e-6).success


def test_a_run_that_cannot_win_is_dropped():
    spy = Spy(q)
    result = minimize(spy, BOX, seed=0)  # only the first run and a polish go to the last digits
    assert result.nit > 20 and sum(f < 1e-20 for f in spy.values) < 100


# ---- Wide bounds, and what success may claim ----


def b(x):
    return (x[0] - 3) * (x[0] - 3) + (x[1] - 0.5) * (x[1] - 0.5)


@cases("seed", range(20))
def test_rosenbrock_in_a_wide_box(seed):
    result = minimize(PROBLEMS["R2"].func, [(-1e6, 1e6)] * 2, seed=seed)
    assert result.success and result.fun < 1e-20


@cases("seed", range(5))
def test_a_crawl_down_a_valley_is_no_convergence(seed):
    x0 = [3000 + seed, 9e6]  # on the valley's floor, far from its end
    result = minimize(PROBLEMS["R2"].func, [(-1e7, 1e7)] * 2, x0=x0, seed=seed, max_evals=1500)
    assert result.fun > 1 and not result.success and "before" in result.message


@cases("x0", [None, [2, 1], [0, 0], [1e-30, 1e-200], [1e14, 1e9]])
@cases("side", [(-1e15, 1e15), (0, 1e15), (-1e300, 1e300), (-1, 1.7e308)])
@cases("sign", [1, -1])
def test_bounds_cost_no_digits(side, x0, sign):
    bounds, start = [sorted(sign * c for c in side)] * 2, x0 and [sign * c for c in x0]
    result = minimize(lambda x: b([sign * c for c in x]), bounds, x0=start, seed=0)
    assert result.success and result.x == approx([sign * 3, sign * 0.5], rel=1e-11)


@cases("x0", [None, [0, 0], [2e-18, 1e9]])
def test_a_tiny_answer_keeps_its_digits(x0):
    result = minimize(lambda x: b([x[0] * 1e18, x[1] / 1e9]), [(0, 1), (0, 1e12)], x0=x0, seed=0)
    assert result.success and result.x == approx([3e-18, 0.5e9], rel=1e-9, abs=0)


@cases("x0", [[5, 100], [1, -90], [0.8, 60]])
def test_a_wide_box_does_not_throw_x0_out_of_a_shallow_dip(x0):
    def dip(x):  # at x0, x_1 moves only the sixth or seventh digit, and further out none
        return 1 - math.exp(-(x[0] - 3) * (x[0] - 3)) + (x[1] - 3) * (x[1] - 3)

    assert minimize(dip, [(-1e6, 1e6)] * 2, x0=x0, seed=0).x == approx([3, 3], abs=1e-6)


def test_an_ill_conditioned_fit_from_a_fair_x0():
    true, times = [900, 0.002, 40, 0.0003], range(100, 10000, 300)

    def curve(x, t):
        return x[0] * math.exp(-x[1] * t) + x[2] * math.exp(-x[3] * t)

    def misfit(x):
        return sum((curve(x, t) - curve(true, t)) ** 2 for t in times)

    x0 = [500, 0.003, 100, 0.0001]
    result = minimize(misfit, [(0, 1e9)] * 4, x0=x0, seed=0)
    assert result.success and result.x == approx(true, rel=1e-8)
    simplex = [[c * (1.05 if i + 1 == j else 1) for i, c in enumerate(x0)] for j in range(5)]
    plain = nelder_mead(misfit, simplex)  # from the simplex that SciPy would build
    ours = minimize(misfit, [(0, 1e9)] * 4, x0=x0, seed=0, target=plain.fun)
    assert ours.success and ours.nfev < 1.2 * plain.nfev


def test_success_speaks_of_the_point_returned():
    def two_hollows(x):
        return min(1 + (x[0] + 0.5) ** 2, 500 * (x[0] - 0.5) ** 2)

    results = [
        minimize(two_hollows, [(-1, 1)], x0=[-0.6], seed=0, max_evals=k) for k in range(1, 330)
    ]
    assert [claim for claim, _ in itertools.groupby(r.success for r in results)] == [
        False,
        True,
    ] * 2
    assert all(abs(r.x[0]) == approx(0.5, abs=1e-7) for r in results if r.success)


@cases("func", [lambda x: 1e10, lambda x: 0, lambda x: NAN if x[0] < 0 else 1e10])
def test_one_value_everywhere_is_no_success(func):
    result = minimize(func, BOX, seed=0)
    assert not result.success and "every value was the same" in result.message


def test_bounds_given_as_lows_and_highs():
    rule = r"one \(low, high\) pair for each variable"
    assert re.search(rule, minimize(q, ([0, 0], [5, 5])).message)
    for bounds, x0 in (
        ([[0] * 3, [5] * 3], None),
        ([[0, 0], [5, 5]], [1, 1]),
        ([[1, 0], [5, 5]], None),
    ):
        with pytest.raises(ValueError, match=rule):
            minimize(never, bounds, x0=x0)


def test_one_pair_of_scipy_bounds_serves_all_of_x0():
    bounds = SimpleNamespace(lb=Array([0]), ub=Array([5]))
    assert minimize(b, bounds, x0=[1, 1], seed=0) == minimize(b, [(0, 5)] * 2, x0=[1, 1], seed=0)
    assert len(minimize(q, bounds, seed=0).x) == 1


def test_errors_say_what_to_do():
    with pytest.raises(ValueError, match=r"bounds\[1\] must be finite.*try 1e15"):
        minimize(never, [(0, 1), (0, INF)])
    with pytest.raises(TypeError, match=r"bounds\[0\] must be finite.*try 1e15"):
        minimize(never, [(0, None), (0, 1)])
    with pytest.raises(ValueError, match=r"x0\[1\] = 0.30000000000000004 is outside .*0\.3\)"):
        minimize(never, [(0, 1), (0, 0.3)], x0=[0, 0.1 + 0.2])


SHAPES = {  # of the errors z; each is least where they are 0, and has no other hollow
    "bowl": lambda z: sum(t * t for t in z),
    "dip": lambda z: 1 - math.exp(-sum(t * t for t in z)),
    "absolute errors": lambda z: sum(map(abs, z)),
    "greatest error": lambda z: max(map(abs, z)),
}


def any_range(rng, well_scaled):
    """Bounds for one variable, its best value, and the scale on which it matters."""
    power = rng.uniform(-15, rng.choice([15, 300]))
    width = 10**power
    low = width * rng.choice([0, -1, -rng.random(), rng.uniform(-1000, 1000)])
    high, nearest_0 = low + width, min(max(0, low), low + width)
    if well_scaled:
        return (low, high), rng.choice([low, high, nearest_0, *[rng.uniform(low, high)] * 3]), width
    # The answer is tiny beside the box, though doubles still resolve it.
    scale = max(10 ** rng.uniform(max(-15, power - 40), power), 1e-6 * abs(nearest_0))
    return (low, high), min(max(nearest_0 + scale * rng.uniform(-1, 1), low), high), scale


@cases("shape", SHAPES)
@cases("seed", range(60))
def test_success_is_true_only_at_the_minimum_in_any_box(shape, seed):
    rng, well_scaled = random.Random(f"{shape} {seed}"), seed % 2
    bounds, answer, scales = zip(*[any_range(rng, well_scaled) for _ in range(rng.randint(1, 3))])
    floor, coupling = rng.choice([0, 1, -100, 1e8, -2e10]), rng.choice([0, 1])

    def func(x):
        z = [(a - c) / scale for a, c, scale in zip(x, answer, scales)]
        return floor + SHAPES[shape]([*z, coupling * sum(z)])

    x0 = rng.choice([None, [rng.uniform(*b) for b in bounds], [rng.choice(b) for b in bounds]])
    if shape == "dip":  # It is level further out, so start on its slope.
        x0 = [c + scale * rng.uniform(-0.4, 0.4) for c, scale in zip(answer, scales)]
        x0 = [min(max(c, low), high) for c, (low, high) in zip(x0, bounds)]
    budget = rng.choice([None, round(10 ** rng.uniform(0, 3))])
    result = minimize(func, bounds, x0=x0, seed=seed, max_evals=budget)
    resolved = 1e-13 * abs(floor) + (1e-16 if shape == "bowl" else 1e-8)
    assert not result.success or result.fun - floor <= resolved
    assert result.success or budget or not well_scaled


# ---- Offsets, kinks and walls ----

WARNING = "may have stalled"


@cases(
    "n, width, offset, seed",
    [(3, 1e15, 1e8, seed) for seed in range(20)] + [(1, 1e300, 1e8, 0), (2, 1e300, -3e8, 0)],
)
def test_a_shallow_dip_in_a_huge_box(n, width, offset, seed):
    def dip(x):
        return offset - math.exp(-sum((c - 3) * (c - 3) for c in x))

    result = minimize(dip, [(-width, width)] * n, x0=[2.5] * n, seed=seed, max_evals=500 * n)
    assert result.success and result.x == approx([3] * n, abs=1e-3)


@cases("seed", range(4))
def test_a_better_point_does_not_inherit_success(seed):
    def two_hollows(x):
        return 2e10 + min(1 + (x[0] + 0.5) ** 2, 500 * (x[0] - 0.5) ** 2)

    floors = set()
    for budget in range(1, 331):
        result = minimize(two_hollows, [(-1, 1)], x0=[-0.6], seed=seed, max_evals=budget)
        if result.success:
            floors.add(round(result.fun - 2e10, 4))
    assert 0 in floors and floors <= {0, 1}


@cases("seed", range(12))
def test_a_stall_on_a_crease_is_no_success_or_carries_the_warning(seed):
    points = [(k / 24, math.sqrt(0.1 + k / 24)) for k in range(25)]

    def greatest_error(x):
        a, b, c, d = x
        return max([abs(((d * t + c) * t + b) * t + a - y) for t, y in points])

    result = minimize(greatest_error, [(-10, 10)] * 4, seed=seed)
    assert result.fun > 0.0045763101 and (WARNING in result.message) == result.success


def test_few_stalls_pass_for_a_minimum():
    false = 0
    for seed in range(12):  # a fit of four parameters by absolute errors, whose minimum is 0
        true = [random.Random(seed + k).uniform(-2, 2) for k in range(4)]

        def misfit(x, true=true):
            a, b, c, d = (u - v for u, v in zip(x, true))
            return sum([abs(((d * t + c) * t + b) * t + a) for t in (0, 0.2, 0.4, 0.6, 0.8, 1)])

        result = minimize(misfit, [(-10, 10)] * 4, seed=seed)
        false += result.success and result.fun > 1e-5
    assert false <= 1


@cases("seed", range(6))
def test_a_success_on_bukins_crease_carries_the_warning(seed):
    def bukin(x):
        return 100 * math.sqrt(abs(x[1] - 0.01 * x[0] * x[0])) + 0.01 * abs(x[0] + 10)

    result = minimize(bukin, [(-15, -5), (-3, 3)], seed=seed)
    assert result.fun > 0 and (WARNING in result.message) == result.success


def absolute(x):
    return sum(map(abs, x))


def greatest(x):
    return max(map(abs, x))


@cases("func", [absolute, greatest])
def test_a_kink_at_0_is_reached_and_confirmed(func):
    solve = partial(minimize, func, [(-5, 5.5)] * 5)
    patient = [solve(seed=seed, patience=10) for seed in range(10)]
    for result in patient + [solve(seed=seed) for seed in range(4)]:
        assert (result.fun, result.success) == (0, True) and WARNING in result.message
    assert sum(result.nfev < 10000 for result in patient) >= 9


@cases("n", [1, 4, 7, 10])
@cases("floor, shape", [(0, lambda z: math.hypot(*z)), (1, absolute), (-3, greatest)])
def test_a_kink_elsewhere_is_confirmed(n, floor, shape):
    results = [
        minimize(lambda x: floor + shape([c - 0.3 for c in x]), [(-5, 5.5)] * n, seed=seed)
        for seed in range(3)
    ]
    assert all(result.fun == approx(floor, abs=1e-9) for result in results)
    assert sum(result.success for result in results) >= (2 if shape is greatest else 3)


@cases("seed", range(3))
def test_a_lasso_gets_its_zeros_and_is_confirmed(seed):
    def lasso(x):  # Each variable is drawn towards 0 by 1, and stops there.
        return sum((c - y) * (c - y) / 2 + abs(c) for c, y in zip(x, [2, 0.4, -3, -0.7, 0.1]))

    result = minimize(lasso, [(-5, 5.5)] * 5, seed=seed)
    assert result.success and result.x == approx([1, 0, -2, 0, 0], rel=1e-5, abs=1e-12)


@cases("seed", range(3))
def test_a_lasso_in_twelve_variables_is_confirmed(seed):
    def lasso(x):
        return sum((c - y) * (c - y) / 2 + abs(c) for c, y in zip(x, [2, 0.4] * 6))

    result = minimize(lasso, [(-5, 5.5)] * 12, seed=seed, patience=2)
    assert result.success and result.x == approx([1, 0] * 6, rel=1e-4, abs=1e-10)


def test_one_variable_reaches_0_while_another_is_only_small():
    result = minimize(lambda x: abs(x[0]) + abs(1e9 * x[1] - 3), BOX, seed=0)
    assert result.success and result.x == approx([0, 3e-9], rel=1e-9, abs=0)


@cases("n", [1, 2, 5, 10])
@cases("centre", [0, 0.3, 1, 2])  # 1 is on a bound, and 2 beyond it
@cases("floor", [0, -5])
def test_a_smooth_minimum_is_confirmed_with_no_warning(n, centre, floor):
    def bowl(x):
        return floor + sum((i + 1) * (c - centre) * (c - centre) for i, c in enumerate(x))

    result = minimize(bowl, [(-2, 1)] * n, seed=n, patience=2)
    assert result.success and WARNING not in result.message


@cases("total", [sum, max])
@cases("seed", range(10))
def test_a_kinked_fit_is_solved_and_confirmed(total, seed):
    rng, n = random.Random(seed), 2 + seed % 5
    rows = [[rng.gauss(0, 1) for _ in range(n)] for _ in range(3 * n)]

    def misfit(x):
        return 1 + total(abs(sum(a * (c - 0.3) for a, c in zip(row, x))) for row in rows)

    result = minimize(misfit, [(-10, 10)] * n, seed=seed, patience=0)
    assert result.success and result.fun == approx(1, abs=1e-10)


@cases("wall", [INF, NAN])
@cases("seed", range(3))
def test_a_point_against_a_wall_gets_a_warning(wall, seed):
    def in_order(x):
        return (x[0] - 3) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2 if x == sorted(x) else wall

    for result in (
        minimize(in_order, [(0, 5)] * 3, seed=seed),
        minimize(in_order, [(0, 5)] * 3, seed=seed, max_evals=600),
    ):
        assert (WARNING in result.message) == result.success


@cases("wall", [INF, NAN])
def test_a_minimum_on_a_wall_is_mostly_confirmed_and_then_warned_of(wall):
    def positive(x):
        return x[0] + q(x[1:]) if x[0] >= 0 else wall

    results = [minimize(positive, BOX, seed=seed, patience=0) for seed in range(20)]
    assert all(r.fun < 1e-10 and (WARNING in r.message) == r.success for r in results)
    assert sum(r.success for r in results) >= 16


@cases("wall", [INF, NAN])
@cases("seed", range(3))
def test_a_minimum_at_an_open_bound_is_solved(wall, seed):
    result = minimize(lambda x: x[0] + q(x[1:]) if x[0] else wall, [(0, 1)] * 2, seed=seed)
    assert result.success and result.fun < 1e-25


@cases("width", [1, 1e15])
def test_a_wall_further_off_gets_none(width):
    spy = Spy(lambda x: q(x) if x[0] > 0.29 else NAN)
    result = minimize(spy, [(-width, width)] * 2, seed=0)
    assert any(map(math.isnan, spy.values)) and result.success and WARNING not in result.message


def test_a_table_is_refused():
    class Table(list):  # Like a DataFrame, it iterates over its labels.
        columns = [0, 1]

    with pytest.raises(TypeError, match="^x0 .*labels"):
        minimize(never, BOX, x0=Table(Table.columns))


# ---- Small parameters, zeros and narrow minima ----
# These functions are unguarded, as users type them: most raise an exception at 0.


def is_plain_success(result):
    return result.success and WARNING not in result.message


@cases("patience", [0, 10, None])
@cases(
    "func, high, x0, answer",
    [
        (lambda x: x / 1e-5 + 1e-5 / x, 1e15, 1e-5, 1e-5),
        (lambda p: -3 * math.log(p) - 1e8 * math.log1p(-p), 1, 0.5, 3e-8),
        (lambda p: -3 * math.log(1 - p) - 1e11 * math.log(p), 1, 0.5, 1 - 3e-11),
    ],
)
def test_an_end_is_not_tried_if_f_rises_on_the_way(func, high, x0, answer, patience):
    result = minimize(lambda x: func(*x), [(0, high)], x0=[x0], seed=0, patience=patience)
    assert result.success and result.fun == approx(func(answer), abs=1e-6)


@cases("factor", [0.5, 1, 2])
def test_a_time_constant_in_seconds_and_in_nanoseconds(factor):
    def fit(nanosecond):
        def misfit(x):
            readings = enumerate([2.01, 1.55, 1.22, 0.94, 0.74, 0.57])
            return sum((x[0] * math.exp(-t * nanosecond / x[1]) - y) ** 2 for t, y in readings)

        x0 = [1.5, 4 * factor * nanosecond]
        result = minimize(misfit, [(0, 10), (0, 1e9 * nanosecond)], x0=x0, seed=0)
        assert is_plain_success(result)
        return result.x[0], result.x[1] / nanosecond

    assert fit(1e-9) == approx(fit(1), rel=1e-6) and fit(1) == approx((2, 4), rel=0.01)


CURVES = [  # of a height a and a time b, each with its true parameters when both units are 1
    (lambda t, a, b: a * math.exp(-t / b), [2, 3]),
    (lambda t, a, b: a / (1 + (t / b) ** 2), [5, 2]),
    (lambda t, a, b: a * math.log(t / b), [1, 0.4]),
    (lambda t, a, b, c: a * math.exp(-t / b) + c, [4, 1.5, 1]),  # and a second height c
]


@cases("seed", range(48))
def test_a_fit_is_the_same_in_any_units(seed):
    rng, (curve, true) = random.Random(seed), CURVES[seed % 4]
    readings = [(t, curve(t, *true) + rng.gauss(0, 0.02)) for t in range(1, 9)]
    start = [c * 2 ** rng.uniform(-1, 1) for c in true]
    total, patience = rng.choice([float, math.sqrt, math.log]), rng.choice([0, 10])

    def fit(height, time, huge):
        units = [height, time, height][: len(true)]

        def misfit(x):
            return total(sum((curve(t * time, *x) - y * height) ** 2 for t, y in readings))

        bounds = [(0, 1e15 if huge else 20 * unit) for unit in units]
        x0 = [c * unit for c, unit in zip(start, units)]
        result = minimize(misfit, bounds, x0=x0, seed=seed, patience=patience)
        assert is_plain_success(result)
        return [c / unit for c, unit in zip(result.x, units)]

    answer = fit(1, 1, huge=False)
    assert answer == approx(true, rel=0.2)
    for huge in (False, True):
        height, time = 10 ** rng.uniform(-12, 6), 10 ** rng.uniform(-12, 6)
        assert fit(height, time, huge) == approx(answer, rel=1e-5)


@cases("seed", range(20))
def test_a_small_parameter_that_f_feels_little_keeps_off_0(seed):
    rng = random.Random(seed)
    waits = [rng.expovariate(1 / 4e-9) for _ in range(8)]
    counts = [rng.gauss(1e6, 1) for _ in range(8)]

    def likelihood(x):  # A step of 5% in x_2 outweighs one in x_1 a billion times.
        return sum(math.log(x[0]) + w / x[0] + (x[1] - c) ** 2 for w, c in zip(waits, counts))

    result = minimize(likelihood, [(0, 1e15)] * 2, x0=[3e-9, 9e5], seed=seed, patience=0)
    assert result.success and result.x == approx([sum(waits) / 8, sum(counts) / 8], rel=1e-4, abs=0)


def test_a_faint_decay_on_a_large_baseline_is_fitted_from_a_fair_x0():
    true, times = [1e-7, 4e-9, 1], [k * 1e-9 for k in range(1, 13)]

    def misfit(x):
        errors = [x[0] * math.exp(-t / x[1]) - 1e-7 * math.exp(-t / 4e-9) for t in times]
        return sum((error + x[2] - 1) ** 2 for error in errors)

    for seed in range(100):
        rng = random.Random(seed)
        x0 = [c * 2 ** rng.uniform(-1, 1) for c in true]
        result = minimize(misfit, [(0, 1e15)] * 3, x0=x0, seed=seed, patience=0)
        assert result.x == approx(true, rel=1e-4, abs=0)


@cases("seed", range(20))
def test_a_gain_past_a_very_small_answer_does_not_lead_to_0(seed):
    def free_energy(x):  # It is least at x_1 = exp(-27), but lower beside 0 than at thrice that.
        return x[0] * (math.log(x[0]) + 26) + abs(x[1]) + (x[2] - 1) ** 2

    result = minimize(free_energy, [(0, 1), (-1, 1), (-5, 5)], seed=seed, patience=1)
    assert result.fun == approx(-math.exp(-27), rel=1e-3, abs=0)


@cases("seed", range(3))
@cases("depth", [26, 30])
def test_a_move_that_loses_does_not_hide_behind_an_earlier_gain(depth, seed):
    def free_energy(x):  # x_1 gains more on its way to 0 than x_2 loses on its own.
        return math.sqrt(x[0]) + x[1] * (math.log(x[1]) + depth)

    result = minimize(free_energy, [(0, 1)] * 2, x0=[0.5, 0.5], seed=seed, patience=0)
    assert result.x == approx([0, math.exp(-depth - 1)], rel=1e-4, abs=0)


@cases("seed", range(3))
@cases("x0", [[0.5, 0.5], [0, 1]])
def test_an_edge_that_ends_in_a_wall_drowns_no_variable(x0, seed):
    def walled(x):  # Were x_1 drowned, its unit would grow until exp overflowed.
        return INF if x[1] > 1.02 else math.exp(x[0]) - x[0] + (x[1] - 1) ** 2

    result = minimize(walled, [(-1e15, 1e15)] * 2, x0=x0, seed=seed, patience=0)
    assert result.success and result.x == approx([0, 1], abs=1e-6)


@cases("seed", range(3))
def test_drowned_variables_on_a_bound_get_units_long_enough_to_leave_it(seed):
    def fused(x):  # The last three can only leave 0 together. Where they start, f is 4.
        creases = abs(x[1] - x[2]) + abs(x[2] - x[3])
        return 1 + sum((c - 1) ** 2 for c in x) + 100 * creases

    result = minimize(fused, [(0, 5)] * 4, x0=[1, 0, 0, 0], seed=seed, patience=0)
    assert result.fun == approx(1)


@cases("coupling", [0, 1])
@cases("seed", range(5))
def test_zeros_among_large_answers_are_confirmed_in_good_time(coupling, seed):
    answer = [0, 10, 0, 20, 0, 30, 0, 40]

    def bowl(x):
        z = [a - c for a, c in zip(x, answer)]
        return sum(a * a + coupling * (a + b) * (a + b) for a, b in zip(z, z[1:] + z[:1]))

    result = minimize(bowl, [(-100, 100)] * 8, seed=seed, patience=10)
    assert is_plain_success(result) and result.x == approx(answer, abs=1e-9)
    assert result.nfev <= 0.6 * 16000


@cases("seed", range(5))
@cases("width", [0.02, 1e-3])
def test_a_narrow_minimum_gets_no_warning(width, seed):
    result = minimize(lambda x: -1 / (1 + ((x[0] - 1550) / width) ** 2), [(1500, 1600)], seed=seed)
    assert is_plain_success(result) and result.fun == approx(-1, abs=1e-12)


@cases(
    "func, ground, polishes",
    [
        (lambda z: sum(c * c for c in z), s._SMOOTH, 1),
        (lambda z: math.hypot(1e-7, *z), s._NARROW, 4),
        (lambda z: math.hypot(*z), s._KINK, 4),
        (lambda z: math.hypot(*z) if z[0] >= 0 else INF, s._WALL, 7),
    ],
)
def test_the_ground_decides_how_many_polishes_confirm(func, ground, polishes):
    search = s._Search(lambda x: func([c - 1 for c in x]), [(-5, 5)] * 6, 0, 10**6, None, None)
    floor, _reason = s._explore_and_polish(search, [1.0] * 6, patience=0)
    assert (floor.ground, floor.idle) == (ground, polishes)


@cases("total", [float, math.sqrt, math.log])
@cases("error", [1e-2, 1e-4, 1e-6])
def test_the_root_or_logarithm_of_squared_errors_gets_no_warning(total, error):
    def misfit(x):
        return total(
            sum((x[0] + x[1] * t - (3 + 2 * t + error * (-1) ** t)) ** 2 for t in range(6))
        )

    result = minimize(misfit, [(0, 10)] * 2, seed=0, patience=2)
    assert is_plain_success(result) and result.x == approx([3, 2], abs=error)


def test_a_stall_at_a_wall_in_eight_variables_is_seldom_a_success():
    def walled(x):
        return INF if sum(x) > 4 else sum((c - 1) * (c - 1) for c in x)

    results = [minimize(walled, [(-2, 2)] * 8, seed=seed) for seed in range(12)]
    assert all((WARNING in result.message) == result.success for result in results)
    assert sum(result.success and result.fun > 2 + 1e-5 for result in results) <= 1


@cases("seed", range(6))
def test_a_step_that_f_cannot_resolve_proves_no_smoothness(seed):
    def rounded(x):
        return INF if sum(x) > 1 else round(sum((c - 2) * (c - 2) for c in x), 6)

    def kinked(x):
        return round(sum(abs(c - 2) for c in x), 6)

    result = minimize(rounded, [(-3, 3)] * 4, seed=seed)
    assert (WARNING in result.message) == result.success
    result = minimize(kinked, [(-3, 3)] * 2, seed=seed)
    assert result.success and WARNING in result.message


# ---- Stiff penalties ----
# The search may stall against one. What it must not do is call that a smooth minimum.


@cases("seed", range(20))
def test_a_stall_in_a_linear_programme_is_no_plain_success(seed):
    def cost(x):  # It is least at (2, 3, 0, 0), where both needs are just met.
        first = max(0, 8 - x[0] - 2 * x[1] - x[2])
        second = max(0, 7 - 2 * x[0] - x[1] - x[3])
        return 3 * x[0] + 3 * x[1] + 8 * x[2] + 7 * x[3] + 1e10 * (first**2 + second**2)

    result = minimize(cost, [(0, 20)] * 4, x0=[5] * 4, seed=seed, patience=0)
    assert result.fun == approx(15, rel=1e-6) or not is_plain_success(result)


def least_can(weight, seed):
    """A local search for the can of least surface, with a penalty if it holds less than 330."""

    def surface(x):
        r, h = x
        shortfall = max(0, 330 - math.pi * r * r * h)
        return 2 * math.pi * r * r + 2 * math.pi * r * h + weight * shortfall**2

    return minimize(surface, [(1, 10), (1, 30)], x0=[4, 10], seed=seed, patience=0)


@cases("seed", range(20))
def test_a_stall_on_a_curved_constraint_is_no_plain_success(seed):
    result = least_can(1e6, seed)
    assert result.fun == approx(264.3568, abs=1e-4) or not is_plain_success(result)


@cases("seed", range(10))
def test_a_mild_penalty_gets_no_warning(seed):
    result = least_can(10, seed)
    assert is_plain_success(result) and result.fun == approx(264.3568, abs=0.01)


@cases("patience", [0, None])
@cases("seed", range(10))
def test_a_square_that_is_steeper_on_one_side_gets_no_warning(seed, patience):
    def lopsided(x):
        return (x[0] - 3.3) ** 2 * (20 if x[0] > 3.3 else 1)

    result = minimize(lopsided, [(0, 10)], seed=seed, patience=patience)
    assert is_plain_success(result) and result.fun == approx(0, abs=1e-20)


# ---- patience ----


@cases("patience", [0, 1, 4, 9])
def test_patience_ends_the_search_once_x_is_confirmed(patience, monkeypatch):
    explore, gains = s._explore, []

    def noted(search, number):
        before = search.fun
        found_better = explore(search, number)
        gains.append(search.fun < before)
        return found_better

    monkeypatch.setattr(s, "_explore", noted)
    result = minimize(ripple, [(-4, 7)] * 3, seed=2, patience=patience)
    assert result.success and result.nfev < 4000 and "patience" in result.message
    assert gains[-patience - 1 :] == [True] + [False] * patience


def test_no_patience_and_an_x0_make_a_local_search():
    spy = Spy(ripple)
    result = minimize(spy, [(-4, 7), (2.1, 7)], x0=[3.2, 2.3], seed=0, patience=0)
    assert result.success and result.x == approx([3 / 1.025, 2.1]) and result.nfev < 400
    assert all(2.5 < x[0] < 3.5 and 2.1 <= x[1] < 2.6 for x in spy.points)


@cases("width", [5, 1e15])
@cases("seed", range(8))
def test_a_saddle_that_is_level_along_the_axes_is_left(width, seed):
    def saddle(x):
        return (x[0] * x[1] + 2) ** 2

    assert minimize(saddle, [(-width, width)] * 2, x0=[0, 0], seed=seed, patience=0).fun < 1e-12


@cases("seed", range(20))
def test_a_saddle_that_is_level_along_some_axes_is_left(seed):
    def saddle(x):
        return (x[0] * x[1] + 2) ** 2 + x[2] * x[2]

    result = minimize(saddle, [(-5, 5)] * 3, x0=[0, 0, 0], seed=seed, patience=0)
    assert result.success and result.fun < 1e-12


@cases("seed", range(30))
def test_a_saddle_that_the_first_polish_misses_is_left_in_a_huge_box(seed):
    def saddles(x):
        return (x[0] * x[1] + 2) ** 2 + (x[2] * x[3] - 3) ** 2

    result = minimize(saddles, [(-1e15, 1e15)] * 4, x0=[0] * 4, seed=seed, patience=0, target=1e-9)
    assert result.success


def test_a_unit_that_f_never_felt_does_not_end_a_polish_early():
    # At the saddle, both units grow to 2e15. Measured by those, the hollow would be a mere point.
    search = s._Search(lambda x: (x[0] * x[1] + 2) ** 2, [(-1e15, 1e15)] * 2, 0, 10**6, None, None)
    search.call([0.0, 0.0])
    gained, units = s._polish(search)
    assert gained and units == [2e15, 2e15] and search.fun < 1e-12


def test_patience_overrides_no_other_rule():
    assert minimize(q, BOX, seed=0, patience=1000) == minimize(q, BOX, seed=0)
    for func, options, words in [
        (q, {"max_evals": 30}, "before the search had converged"),
        (q, {"target": -1}, "the target was not reached"),
        (lambda x: 7, {}, "every value was the same"),
        (lambda x: INF, {"x0": [0, 0]}, "no finite value"),
    ]:
        result = minimize(func, BOX, seed=0, patience=0, **options)
        assert not result.success and words in result.message and result.nfev <= 500
    assert minimize(small_disc, BOX, x0=[1, 1], seed=1, patience=0).fun < 1e-12


# ---- The other arguments ----


def test_budget_target_and_success():
    result = minimize(q, [(-1, 1)] * 3, seed=0)
    assert (result.nfev, result.success) == (6000, True) and result.nit > 1
    assert not minimize(q, BOX, seed=0, max_evals=20).success
    assert not minimize(q, BOX, seed=0, target=-1).success
    assert minimize(lambda x: 2, BOX, target=2).nfev == 1
    assert not minimize(lambda x: INF, BOX, target=INF).success
    spy = Spy(q)
    assert minimize(spy, BOX, seed=0, target=1e-3).success
    assert spy.values[-1] <= 1e-3 < min(spy.values[:-1])


def test_args():
    result = minimize(lambda x, a, b: abs(x[0] - a) + b, [(0, 5)], args=(2, 1), seed=0)
    assert (result.x[0], result.fun) == approx((2, 1))
    assert minimize(q, BOX, args=None, seed=0) == minimize(q, BOX, seed=0)


@cases("bounds", [Array([[-1, 1], [-1, 1]]), SimpleNamespace(lb=Array([-1, -1]), ub=Array([1, 1]))])
def test_other_kinds_of_bounds(bounds):
    assert minimize(q, bounds, seed=0) == minimize(q, BOX, seed=0)


@cases("stop", [lambda: "yes", iter([]).__next__])
def test_callback_stops_at_once(stop):
    spy, seen = Spy(q), []

    def callback(result):
        spy.confirms(result)
        seen.append(result.nfev)
        result.x.clear()  # it is the callback's own copy
        return result.nfev == 37 and stop()

    result = minimize(spy, BOX, seed=0, callback=callback)
    spy.confirms(result)
    assert seen == list(range(1, 38)) and not result.success and "callback" in result.message


@cases(
    "name, value",
    [("x0", [0]), ("x0", [0, 2]), ("x0", [0, NAN]), ("x0", 0), ("max_evals", 0), ("max_evals", 2.5)]
    + [("max_evals", INF), ("target", NAN), ("target", "low"), ("callback", 1), ("args", 1)]
    + [("patience", -1), ("patience", 1.5), ("patience", True), ("patience", "3")],
)
def test_minimize_refuses(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        minimize(never, BOX, **{name: value})


def solve_with(seed):
    return minimize(q, BOX, seed=seed, max_evals=200)


def test_a_process_pool_gives_the_same_results():
    with ProcessPoolExecutor(2) as executor:
        assert list(executor.map(solve_with, range(4))) == [solve_with(k) for k in range(4)]
    assert pickle.loads(pickle.dumps(P)) == P


@cases("seed", range(150))
def test_fuzz(seed):
    rng = random.Random(seed)
    bounds = []
    for _ in range(rng.choice([1, 2, 3, 6, 12])):
        low = rng.choice([0, 0.1, -1, 1e15, -1e-300, rng.uniform(-9, 9)])
        pairs = [(low, low), (low, math.nextafter(low, INF)), (-1.7e308, 1.7e308)]
        bounds.append(rng.choice(pairs + [(low, low + 10 ** rng.uniform(-12, 12))] * 5))
    shape = rng.choice([q, sum, lambda x: 1.0, lambda x: rng.random(), lambda x: x[0] // 1])
    fault, chance = rng.choice([NAN, INF, -INF, 1e308, -1e308]), rng.choice([0, 0, 0.01, 0.5, 1])
    spy = Spy(lambda x: fault if rng.random() < chance else shape(x))
    budget, x0 = round(10 ** rng.uniform(0, 3)), rng.choice([None, [rng.choice(b) for b in bounds]])
    patience = rng.choice([None, None, 0, 2])
    result = minimize(spy, bounds, x0=x0, seed=seed, max_evals=budget, patience=patience)
    spy.confirms(result)
    assert result.nfev <= budget and (math.isfinite(result.fun) or not result.success)
    assert all(low <= c <= high for x in spy.points for c, (low, high) in zip(x, bounds))


# ==== The test functions ==============================================================


def test_problem_names():
    names = "RC ES GP HM SH MZ B1 B2 B3 R2 Z2 DJ H3 S5 S7 S10 R5 Z5 H6 GR R10 Z10 R20 Z20 F1 F2 F5"
    assert list(PROBLEMS) == names.split()
    assert len(set(PROBLEMS["SH"].minimisers)) == 18


@cases("name", PROBLEMS)
def test_minimisers(name):
    problem, rng = PROBLEMS[name], random.Random(0)
    for x in problem.minimisers:
        assert is_success(problem, problem.func(x))
        assert all(low <= c <= high for c, (low, high) in zip(x, problem.region))
    for _ in range(200):
        assert problem.func([rng.uniform(*side) for side in problem.region]) > problem.minimum


@cases(
    "name, error",
    [("RC", 3.62e-7), ("SH", 8.83e-6), ("MZ", 3.40e-6), ("H3", 2.14e-6), ("S5", 3.28e-7)]
    + [("S7", 4.06e-5), ("S10", 9.81e-6), ("H6", 2.00e-6), ("F5", 1.6e-7)],
)
def test_the_published_error_is_the_rounding_of_the_minimum(name, error):
    """This checks each function's coefficients against the authors' own."""
    problem, x = PROBLEMS[name], PROBLEMS[name].minimisers[0]
    start = [[c + 1e-3 * (i == j) for i, c in enumerate(x)] for j in range(len(x) + 1)]
    result = nelder_mead(problem.func, start, parameters=Parameters(epsilon=1e-13))
    assert abs(result.fun - problem.minimum) == approx(error, rel=0.03)


@cases(
    "name, x, value",
    [
        ("ES", [math.pi, 0], math.exp(-(math.pi**2))),
        ("GP", [1, 1], (1 + 9 * 3) * (30 + 1 * 37)),
        ("HM", [1, 2], 1.0316285 + 4 - 2.1 + 1 / 3 + 2 - 16 + 64),
        ("B1", [1 / 3, 1 / 4], 1 / 9 + 1 / 8 + 0.3 + 0.4 + 0.7),
        ("B2", [1 / 3, 1 / 2], 1 / 9 + 1 / 2 + 0.3 + 0.3),
        ("B3", [1 / 6, 1 / 8], 1 / 36 + 1 / 32 + 0.3 + 0.3),
        ("DJ", [1, 2, 3], 14),
        ("GR", [0, 0, 0, 2 * math.pi, 0, 0], math.pi**2 / 1000 + 2),
        ("R5", [2, 1, 1, 1, 3], 900 + 1 + 400),
        ("Z2", [2, 1], 5 + 4 + 16),
        ("F1", [math.pi / 18, 0], (math.pi / 18) ** 2),
        ("F2", [0.2, 0.8, 0.45] + [0.4] * 7, 0.05 + 0.15 + 0.05),
        ("F5", [-16, -32], 1 / (0.002 + 1 / 2)),
    ],
)
def test_values_away_from_the_minimum(name, x, value):
    assert PROBLEMS[name].func(x) == approx(value, rel=1e-5)


ANY_LENGTH = "MZ DJ GR F2 R2 R5 R10 R20 Z2 Z5 Z10 Z20".split()


@cases("name", [name for name in PROBLEMS if name not in ANY_LENGTH])
def test_a_function_of_fixed_n_refuses_any_other_length(name):
    func, n = PROBLEMS[name].func, len(PROBLEMS[name].region)
    for length in set(range(12)) - {n}:
        with pytest.raises(ValueError, match=f"takes {n} variables, but x has {length}$"):
            func([0.5] * length)
    assert func([0.5] * n) == func((0.5,) * n) == pickle.loads(pickle.dumps(func))([0.5] * n)


@cases("name", ANY_LENGTH)
def test_the_other_functions_use_every_variable_at_any_length(name):
    func = PROBLEMS[name].func
    for length in (2, 3, 7, 30):
        assert func([0.0] * (length - 1) + [1.5]) != func([0.0] * length)


def test_condition_5():
    for name, margin in (("R10", 1e-6), ("R20", 1e-4), ("ES", 1e-4 + 1e-6)):
        problem = PROBLEMS[name]
        verdicts = [
            is_success(problem, problem.minimum + k * margin) for k in (0.999, 1.001, -1.001, NAN)
        ]
        assert verdicts == [True, False, False, False]


# ==== paper_tables.py =================================================================


def tables(capsys, arguments):
    assert paper_tables.main(arguments.split()) == 0
    return capsys.readouterr().out


def test_rows_come_from_real_runs(capsys):
    report = json.loads(
        tables(capsys, "--table control --table 1 --functions gp --seed 40 --format json")
    )
    problem = PROBLEMS["GP"]
    results = [scga(problem.func, problem.region, seed=seed) for seed in range(40, 140)]
    wins = [r.nfev for r in results if is_success(problem, r.fun)]
    (row,), (control,) = (report["tables"][key]["rows"] for key in ("1", "control"))
    assert row["rate"] == len(wins) < 100 and row["evals"] == approx(sum(wins) / len(wins))
    assert row["per_success"] == approx(sum(r.nfev for r in results) / len(wins))
    assert (row["mu"], row["M"], row["paper_evals"]) == (2, 4, 191)
    assert control["evals"] != row["evals"]


@cases("style", ["text", "markdown", "csv", "json"])
def test_output_depends_on_the_seed_and_not_on_jobs(capsys, style):
    run = partial(tables, capsys)
    common = f"--functions RC,F1 --trials 2 --format {style}"
    assert run(f"{common} --jobs 1") == run(f"{common} --jobs 2") != run(f"{common} --seed 9")


def test_every_table_prints(capsys):
    text = tables(capsys, "--functions RC,F1,F2,F5 --trials 1 --format csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert list(rows[0]).index("quoted_RCGA") == list(rows[0]).index("verdict") + 1  # as released
    assert {row["table"] for row in rows} == {
        "1",
        "2",
        "3",
        "4",
        "f2",
        "control",
        "readings",
        "wide",
        "parts",
        "bare",
    }


@cases("style", ["text", "markdown"])
def test_people_get_the_table_first_one_grade_and_a_short_legend_last(capsys, style):
    text = tables(capsys, f"--table control --table 1 --functions RC --trials 2 --format {style}")
    titles = re.findall(r"^(?:### )?(Table 1|Control):", text, re.MULTILINE)
    assert titles == ["Table 1", "Control"] and "Table 1" in text.splitlines()[0]
    assert "agreement" in text and "verdict" not in text and "as published" not in text
    legend = text.split("\n\n")[-1]
    assert legend.startswith("2 trials a row") and len(legend.splitlines()) <= 4


def test_the_papers_tables_fit_in_100_columns(capsys):
    results = {  # two trials that differ greatly give the widest intervals
        e: [
            paper_tables._Trial(True, k * paper_tables._PUBLISHED[e.name].evals, 1e-9)
            for k in (1, 2)
        ]
        for key in paper_tables._PAPERS_OWN
        for e, _ in paper_tables._TABLES[key].plan
    }
    paper_tables._print_the_rest(paper_tables._PAPERS_OWN, results, range(2), "text")
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 100
    assert re.search(r"paper +100 +351 +259 +452\n +YD +660 +32 +9538\n", text)


def test_table_paper_is_the_papers_own(capsys):
    arguments = "--table paper --table 3 --functions RC,F1,F2,F5 --trials 1 --format json"
    assert list(json.loads(tables(capsys, arguments))["tables"]) == ["1", "2", "3", "4", "f2"]


def test_a_table_is_printed_before_the_next_is_run(capsys, monkeypatch):
    run, printed = paper_tables._run, []

    def watched(*arguments):
        for finished in run(*arguments):
            printed.append(capsys.readouterr().out[:7])
            yield finished

    monkeypatch.setattr(paper_tables, "_run", watched)
    assert tables(capsys, "--table wide --table paper --functions RC,F1 --trials 1")[:4] == "Wide"
    assert printed == ["", "Table 1", "Table 3", ""]


def test_the_bare_table_fits_nothing(capsys):
    arguments = "--table bare --functions SH,DJ --trials 1 --format json"
    rows = json.loads(tables(capsys, arguments))["tables"]["bare"]["rows"]
    assert [(row["mu"], row["M"]) for row in rows] == [(2, 4), (2, 6)]
    for row in rows:
        problem = PROBLEMS[row["function"]]
        assert row["evals"] == scga(problem.func, problem.region, seed=0).nfev


def row_of(name, trials):
    return paper_tables._row(paper_tables._Experiment.on(name), trials)


def test_intervals():
    # Wilson's limit for n of n is n / (n + z^2); for 1 and 3, the standard error is 1.
    assert paper_tables._rate_interval(100, 100) == approx((100 / 1.038415, 100), rel=1e-5)
    assert paper_tables._rate_interval(50, 100) == approx((40.38, 59.62), abs=0.01)
    assert paper_tables._mean_interval([1, 3]) == approx((2 - 12.706, 2 + 12.706))
    assert paper_tables._mean_interval([-1, 1] * 50)[1] == approx(1.984 / math.sqrt(99), rel=1e-3)


def test_the_interval_of_a_rate_holds_the_rate_at_either_end(capsys):
    for trials in range(1, 300):
        assert paper_tables._rate_interval(0, trials)[0] == 0
        assert paper_tables._rate_interval(trials, trials)[1] == 100
    text = tables(capsys, "--table 1 --functions RC --trials 10 --format csv")
    (row,) = csv.DictReader(io.StringIO(text))
    assert row["rate"] == row["rate_high"] == "100.0"


@cases(
    "wins, evaluations, verdict",
    [(95, 170, "as published"), (94, 100, "short"), (100, 195, "as published"), (100, 196, "short")]
    + [(100, 145, "as published"), (100, 144, "better"), (0, 170, "short")],
)
def test_verdicts(wins, evaluations, verdict):
    trials = [paper_tables._Trial(k < wins, evaluations, 0) for k in range(100)]
    assert row_of("Z2", trials).verdict == verdict


@cases(
    "name, wins, evaluations, agreement",
    [("Z2", 95, 170, "matches"), ("Z2", 94, 170, "worse"), ("Z2", 0, 170, "worse")]
    + [("Z2", 100, 195, "matches"), ("Z2", 100, 196, "worse"), ("Z2", 100, 144, "better")]
    + [("S5", 79, 1086, "matches"), ("S5", 100, 1086, "better"), ("S5", 60, 1086, "worse")]
    + [("S5", 100, 2000, "worse"), ("S5", 60, 500, "worse"), ("S5", 70, 500, "better")],
)
def test_agreement_is_two_sided(name, wins, evaluations, agreement):
    trials = [paper_tables._Trial(k < wins, evaluations, 0) for k in range(100)]
    assert row_of(name, trials).agreement == agreement


@cases("error, agreement", [(1e-6, "better"), (1e-3, "matches"), (1e-2, "worse")])
def test_f2_agrees_by_its_error(error, agreement):
    trials = [paper_tables._Trial(False, 8127, error)] * 5
    assert row_of("F2", trials).agreement == agreement


def test_the_test_of_a_rate():
    # 95 against 100 of 100: all five failures fall on one side, either of the two.
    assert paper_tables._rate_p(95, 100, 100) == approx(2 * math.comb(100, 5) / math.comb(200, 5))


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


def test_the_interval_of_a_pooled_cost_holds_the_truth():
    rng, held = random.Random(0), 0
    for _ in range(200):  # a rate of 80%, and evaluations whose geometric mean is e^5
        trials = [
            [
                paper_tables._Trial(rng.random() < 0.8, rng.lognormvariate(5, 0.3), 0)
                for _ in range(30)
            ]
            for _ in range(3)
        ]
        pooled = paper_tables._pooled(trials)
        low, high = paper_tables._log_interval(pooled.per_success, pooled.logs)
        held += low < math.exp(5) / 0.8 < high
    assert 180 <= held <= 198


def closed_pipe(*command):
    """What a script says, and its exit status, when nobody reads its output."""
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, *command], cwd=ROOT, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    return done.returncode, done.stderr.decode()


@pytest.mark.skipif(os.name != "posix", reason="a closed pipe is another error on Windows")
def test_a_closed_pipe_ends_the_tables_quietly():
    status, errors = closed_pipe("paper_tables.py", "--table=1", "--functions=RC", "--trials=2")
    assert status == 141 and "Error" not in errors


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@cases("style", ["text", "json"])
def test_a_full_disk_gets_one_line(style):
    command = [sys.executable, "paper_tables.py", "--quick", "--functions=RC", f"--format={style}"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = (line for line in done.stderr.splitlines() if not line.startswith("[1/1]"))
    assert done.returncode == 1 and os.strerror(errno.ENOSPC) in line


@cases("first_knot, ticks", [(0, [-10, 0, 10]), (0.5, [-20 / 3, 0, 20 / 3])])
def test_the_other_grids(first_knot, ticks):
    experiment = paper_tables._other_grid("B1", first_knot)
    run = run_of(2, len, [0.5] * 18, mu=3, edge=experiment.parameters.edge)
    mains, edge = s._starting_points(run, experiment.region)
    assert [main.x[1] for main in mains[:3]] == approx(ticks) and edge == approx(2)


@cases(
    "arguments, words",
    [("--functions RC,XX", "RC, ES"), ("--table 9", "control"), ("--trials 0", "--trials")]
    + [("--table 3 --functions RC", "F1"), ("--trials 99999999999", "to 1000000")],
)
def test_bad_flags(capsys, arguments, words):
    with pytest.raises(SystemExit, match="2"):
        paper_tables.main(arguments.split())
    assert words in capsys.readouterr().err.splitlines()[-1]


def with_an_added_problem(name, arguments):
    """paper_tables.py, in a process that has this problem first in PROBLEMS."""
    script = f"""import sys, testfunctions as t
t.PROBLEMS = {{{name!r}: t.Problem(max, ((0.0, 1.0),) * 2, 0.0, ((0.0, 0.0),)), **t.PROBLEMS}}
import paper_tables
paper_tables._Experiment.trial = lambda e, seed: paper_tables._Trial(True, 100 + len(e.name), 0.0)
sys.exit(paper_tables.main())"""
    command = [sys.executable, "-c", script, *arguments.split()]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_a_problem_that_a_reader_adds_changes_no_table(capsys, monkeypatch):
    def trial(experiment, seed):  # Real trials of every table would take too long.
        return paper_tables._Trial(True, 100 + len(experiment.name), 0.0)

    monkeypatch.setattr(paper_tables._Experiment, "trial", trial)
    done = with_an_added_problem("RA", "--trials 1 --format csv")
    assert (done.returncode, done.stdout) == (0, tables(capsys, "--trials 1 --format csv"))


@cases("name", ["RA", "Ra"])
def test_a_problem_that_a_reader_adds_is_refused_by_name(name):
    done = with_an_added_problem(name, f"--functions RC,{name}")
    assert done.returncode == 2 and "RA has no published figures; choose from RC," in done.stderr


def test_a_function_outside_the_chosen_table_is_noted(capsys):
    assert paper_tables.main("--table 1 --functions RC,F1 --trials 1".split()) == 0
    assert "F1 is not in" in capsys.readouterr().err


# ---- Where processes are not to be had, or do not last ----


def script_on(host, arguments):
    """The command that runs paper_tables.py after some code that changes the host."""
    run = f"import paper_tables; sys.exit(paper_tables.main({arguments.split()}))"
    return [sys.executable, "-c", f"import os, sys\n{host}\n{run}"]


def run_to_the_end(command):
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)


NO_MODULE = "sys.modules['_multiprocessing'] = None"
NO_SEMAPHORES = "import _multiprocessing; del _multiprocessing.SemLock"
ONLY_ONE_MORE = """
import itertools
from multiprocessing.process import BaseProcess  # Each start method has a subclass of its own.
start, count = BaseProcess.start, itertools.count()
BaseProcess.start = lambda p: os.close(-1) if next(count) else start(p)
"""
TWO_CORES = "os.cpu_count, os.sched_getaffinity = lambda: 2, lambda pid: {0, 1}"


@cases(
    "host, jobs, noted",
    [
        ("sys.modules['multiprocessing'] = None", "--jobs 1", False),
        (NO_MODULE, "--jobs 1", False),
        (NO_MODULE, "", True),
        (NO_SEMAPHORES, "", False),
        (ONLY_ONE_MORE, "--jobs 3", True),
    ],
)
def test_a_restricted_host_gives_the_same_tables(capsys, host, jobs, noted):
    arguments = "--table 1 --table control --functions RC,GP --trials 4"
    done = run_to_the_end(script_on(f"{TWO_CORES}\n{host}", f"{arguments} {jobs}"))
    assert (done.returncode, done.stdout) == (0, tables(capsys, f"{arguments} --jobs 2"))
    assert ("using one process" in done.stderr) == noted and "Traceback" not in done.stderr


def test_a_worker_of_a_pool_gives_the_same_tables(capsys):
    arguments = "--table 1 --functions RC,GP --trials 4 --jobs 2"
    script = f"""import multiprocessing, sys, paper_tables
with multiprocessing.Pool(1) as pool:
    sys.exit(pool.apply(paper_tables.main, [{arguments.split()}]))
"""
    done = run_to_the_end([sys.executable, "-c", script])
    assert (done.returncode, done.stdout) == (0, tables(capsys, arguments))
    assert "using one process" in done.stderr and "Traceback" not in done.stderr


@cases("allowed", [1, 2])
@cases(
    "host",
    ["", "vars(os).pop('sched_getaffinity', None)", "os.sched_getaffinity = lambda _: os.dup(-1)"],
    ids=["as it is", "as on PyPy", "the call is refused"],
)
def test_the_default_is_a_process_for_each_core_that_may_be_used(host, allowed):
    if not shutil.which("taskset"):
        pytest.skip("needs taskset, to keep a process to some cores")

    def taskset(*cores):
        return ["taskset", "-c", ",".join(map(str, cores))]

    def is_ours(core):
        return subprocess.run([*taskset(core), "true"], capture_output=True).returncode == 0

    cores = list(itertools.islice(filter(is_ours, range(os.cpu_count())), allowed))
    if len(cores) < allowed:
        pytest.skip(f"needs {allowed} cores")
    host += "\nos.cpu_count = lambda: 64" + after_each_start("print('a worker', file=sys.stderr)")
    done = run_to_the_end(taskset(*cores) + script_on(host, "--table 1 --functions RC --trials 8"))
    assert done.returncode == 0 and " RC " in done.stdout
    assert done.stderr.count("a worker") == (0 if allowed == 1 else allowed)


def assert_needs_no_stderr(status, *arguments):
    """A script that writes to standard error gives the same output and status without one."""
    command = [sys.executable, *map(str, arguments)]
    usual = subprocess.run(command, cwd=ROOT, capture_output=True, timeout=60)
    assert usual.returncode == status and usual.stderr
    # Python makes sys.stderr None after 2>&-. This stands in for that on every system.
    run = "sys.argv.pop(0); sys.path[0] = os.path.dirname(os.path.abspath(sys.argv[0]))"
    run += "; sys.stderr = None; runpy.run_path(sys.argv[0], run_name='__main__')"
    others = [[sys.executable, "-c", f"import os, runpy, sys; {run}", *command[1:]]]
    if os.name == "posix":  # A launcher such as pyenv's turns the first of these into the second.
        others += [["sh", "-c", f'exec "$@" {how}', "sh", *command] for how in ("2>&-", "2<&0")]
    for other in others:
        with open(os.devnull) as stdin:
            done = subprocess.run(other, cwd=ROOT, stdin=stdin, stdout=subprocess.PIPE, timeout=60)
        assert (done.returncode, done.stdout) == (status, usual.stdout), other


@cases("status, options", [(0, "--jobs 1"), (0, "--jobs 2"), (2, "--seed ρ")])
def test_the_tables_need_no_standard_error(status, options):
    arguments = f"--table 1 --functions RC,F1 --trials 4 --format csv {options}"  # F1 gets a note
    assert_needs_no_stderr(status, "paper_tables.py", *arguments.split())


posix_only = pytest.mark.skipif(os.name != "posix", reason="sends signals")


@contextlib.contextmanager
def running(command):
    """A script in a process group of its own, of which nothing outlives the test."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # None is left.
                os.killpg(process.pid, signal.SIGKILL)


def ending(process):
    """Its status, output and errors. A worker left alive would hold those open, and fail this."""
    out, err = process.communicate(timeout=60)
    return process.returncode, out, err


METHODS = ["fork", "spawn", "forkserver"]


def starting_by(method):
    return f"""
import multiprocessing, signal
multiprocessing.set_start_method({method!r})
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's & would have it ignored.
"""


def disturbed(host, jobs, disturb):
    """The status and the errors of a run that is disturbed after its first row, and keeps that."""
    with running(script_on(host, f"--table 1 --functions RC,R20 --jobs {jobs}")) as process:
        next(line for line in process.stderr if "RC: 100/100" in line)
        disturb(process)
        status, out, err = ending(process)
    assert " RC " in out and "R20" not in out and "Traceback" not in err
    return status, err


@posix_only
@cases("method, jobs", [("fork", 1), *((method, 2) for method in METHODS)])
def test_ctrl_c_keeps_the_finished_rows(method, jobs):
    status, err = disturbed(starting_by(method), jobs, lambda p: os.killpg(p.pid, signal.SIGINT))
    assert status == 130 and "Interrupted" in err


@posix_only
@cases("method", METHODS)
@cases("choose", ["min", "max"])
def test_a_killed_worker_ends_the_run_and_keeps_the_finished_rows(method, choose):
    kill = f"os.kill({choose}(p.pid for p in multiprocessing.active_children()), signal.SIGKILL)"
    host = f"{starting_by(method)}signal.signal(signal.SIGUSR1, lambda *_: {kill})"
    status, err = disturbed(host, 2, lambda process: process.send_signal(signal.SIGUSR1))
    assert status == 1 and "worker was killed" in err


def spawned_workers_get(name, method="spawn", then="pass"):
    """Each is sent this signal as it is made, before it can read its arguments."""
    return f"""{starting_by(method)}
import multiprocessing.util
def spawn(path, arguments, fds, spawn=multiprocessing.util.spawnv_passfds):
    pid = spawn(path, arguments, fds)
    if "--multiprocessing-fork" in arguments:  # and so is no resource tracker
        read_end = fds[-2]  # of the pipe for its arguments
        os.kill(pid, signal.{name})
        {then}
    return pid
multiprocessing.util.spawnv_passfds = spawn
"""


def after_each_start(action):
    """This expression is worked out whenever a process p has been started, by any method."""
    return f"""
from multiprocessing.process import BaseProcess
BaseProcess.start = lambda p, start=BaseProcess.start: start(p) or {action}
"""


CTRL_C_AFTER_EACH_START = after_each_start("os.killpg(0, signal.SIGINT)")
A_PROCESS_OF_ITS_OWN = """
with multiprocessing.Pool(1) as pool:
    print("blocked:", pool.apply(signal.pthread_sigmask, (signal.SIG_BLOCK, [])), flush=True)
    print("handler:", pool.apply(signal.getsignal, (signal.SIGINT,)).__name__, flush=True)
"""
CTRL_C_IN_EACH_FORK = (
    "os.register_at_fork(after_in_child=lambda: os.kill(os.getpid(), signal.SIGINT))"
)


@posix_only
@cases(
    "host",
    [
        starting_by("spawn"),
        spawned_workers_get("SIGSTOP"),
        starting_by("fork") + CTRL_C_IN_EACH_FORK,
        starting_by("forkserver"),
        starting_by("forkserver") + A_PROCESS_OF_ITS_OWN,
    ],
    ids=["spawn", "spawn waits for no worker", "fork", "forkserver", "a server is running"],
)
def test_ctrl_c_as_the_workers_start(host):
    with running(script_on(host + CTRL_C_AFTER_EACH_START, "--jobs 12")) as process:
        status, _, err = ending(process)
    assert (status, err) == (130, "Interrupted: printing the finished rows only.\n")


@posix_only
@cases("method", METHODS)
def test_a_process_that_the_caller_starts_afterwards_can_be_interrupted(method):
    run = "paper_tables.main('--table 1 --functions RC --trials 4 --jobs 2'.split())"
    script = f"{starting_by(method)}import paper_tables; {run}{A_PROCESS_OF_ITS_OWN}"
    with running([sys.executable, "-c", script]) as process:
        status, out, _ = ending(process)
    assert status == 0 and " RC " in out
    assert out.endswith("blocked: set()\nhandler: default_int_handler\n")


# As on Windows, where the main process keeps a copy until the worker has read its arguments.
HOLDING_THE_WRITE_ENDS = """
def pipe(duplex, pipe=multiprocessing.Pipe):
    reader, writer = pipe(duplex)
    os.dup(writer.fileno())
    return reader, writer
multiprocessing.Pipe = pipe
"""


# A worker's death races with the writing of its arguments. Each of these settles the race one way.
WRITTEN_IN_TIME = "os.dup(read_end)"
GONE_FIRST = "os.waitpid(pid, 0), os.dup2(os.open(os.devnull, os.O_RDONLY), read_end)"


@posix_only
@cases("method", ["spawn", "forkserver"])
def test_a_worker_that_is_gone_before_it_has_started_leaves_the_work_to_one_process(capsys, method):
    arguments = "--table 1 --functions RC,GP --trials 4"
    host = spawned_workers_get("SIGKILL", method, then=GONE_FIRST)
    with running(script_on(host, f"{arguments} --jobs 2")) as process:
        status, out, err = ending(process)
    assert (status, out) == (0, tables(capsys, f"{arguments} --jobs 1"))
    assert "using one process" in err and os.strerror(errno.EPIPE) in err and "Traceback" not in err


@posix_only
@cases("method", ["spawn", "forkserver"])
@cases("holding", ["", HOLDING_THE_WRITE_ENDS], ids=["the pipe ends", "the pipe stays open"])
def test_a_worker_that_is_killed_as_it_starts_ends_the_run(holding, method):
    host = spawned_workers_get("SIGKILL", method, then=WRITTEN_IN_TIME) + holding
    with running(script_on(host, "--jobs 2")) as process:
        status, _, err = ending(process)
    assert status == 1 and "worker was killed" in err and "Traceback" not in err


@posix_only
@cases("method", METHODS)
@cases("holding", ["", HOLDING_THE_WRITE_ENDS], ids=["the pipe ends", "the pipe stays open"])
def test_what_a_finished_worker_has_sent_is_still_read(capsys, holding, method):
    arguments = "--table 1 --functions RC,GP --trials 5"
    host = starting_by(method) + holding + after_each_start("p.join()")
    with running(script_on(host, f"{arguments} --jobs 2")) as process:
        status, out, _ = ending(process)
    assert (status, out) == (0, tables(capsys, f"{arguments} --jobs 1"))


@posix_only
@cases("method", ["spawn", "forkserver"])
def test_a_caller_with_no_main_guard_is_told_so(tmp_path, method):
    (tmp_path / "caller.py").write_text(f"""import multiprocessing, sys
sys.path.insert(0, {ascii(str(ROOT))})
multiprocessing.set_start_method({method!r}, force=True)
import paper_tables
sys.exit(paper_tables.main(["--jobs", "2"]))
""")
    with running([sys.executable, str(tmp_path / "caller.py")]) as process:
        status, _, err = ending(process)
    assert status == 1 and "if __name__ == '__main__'" in err and "or died" in err


@posix_only
def test_no_worker_waits_for_another_once_the_main_process_is_killed():
    host = f"""{starting_by("fork")}
import paper_tables
def trial(experiment, seed, trial=paper_tables._Experiment.trial):
    if seed == 7:  # The last worker lets go of the output, kills its parent, and never ends.
        os.close(1), os.close(2), os.kill(os.getppid(), signal.SIGKILL), signal.pause()
    return trial(experiment, seed)
paper_tables._Experiment.trial = trial
"""
    with running(script_on(host, "--table 1 --functions RC --trials 1000000 --jobs 8")) as process:
        assert ending(process) == (-signal.SIGKILL, "", "")


# ==== The README and the docstrings ===================================================

README = (ROOT / "README.md").read_text(encoding="utf-8")


def examples_in(page):
    """Each block of Python that is followed by its output."""
    return re.findall(r"```python\n([^`]*)```\s+```text\n([^`]*)```", page)


def output_of(code, folder):
    """What an example prints beside a copy of scga.py, with nothing else but what it imports."""
    packages = re.findall(r"^(?:import|from) (numpy|scipy)", code, re.MULTILINE)
    if not all(map(importlib.util.find_spec, packages)):
        pytest.skip(f"this example needs {packages[0]}")
    shutil.copy(ROOT / "scga.py", folder)
    if "testfunctions" in code:
        shutil.copy(ROOT / "testfunctions.py", folder)
    (folder / "example.py").write_text(code, encoding="utf-8")
    command = [sys.executable, "-E", *([] if packages else ["-S"]), "example.py"]
    return subprocess.check_output(command, cwd=folder, text=True)


def test_the_readmes_examples_run(tmp_path):
    examples = examples_in(README)
    assert len(examples) == README.count("```python") - 1 >= 2  # the other is the next test's
    for code, output in examples:
        assert output_of(code, tmp_path) == output


def test_the_readme_quotes_a_real_step():
    (quoted,) = re.findall(r"```python\n(# Step [^`]*)```", README)
    assert quoted[: quoted.index(".") + 1] in inspect.getsource(s._iterate)
    statements = {ast.dump(node) for node in ast.walk(ast.parse(inspect.getsource(s._iterate)))}
    (step,) = ast.parse(quoted).body
    assert ast.dump(step) in statements


@cases("module", [s, testfunctions, paper_tables])
def test_docstring_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted > 0 and outcome.failed == 0
