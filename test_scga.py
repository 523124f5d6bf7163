"""The tests to read beside the paper. They need only the five top-level files.

The paper's steps come first, in its order. Then come the released runs, the test functions, the
paper's experiment, a few checks of bad input and of minimize, and the README.

Expected values come from the paper, from arithmetic shown in the test, or from a released run.
"""

import ast
import dataclasses
import doctest
import hashlib
import importlib.util
import inspect
import itertools
import json
import math
import pickle
import random
import re
import shutil
import subprocess
import sys
from fractions import Fraction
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
approx = pytest.approx
NAN, INF = math.nan, math.inf
P = Parameters()
BOX = [(-1, 1), (-1, 1)]
TRIANGLE = [[0.1, 0], [0.6, 0.05], [-0.2, 0.7]]


def q(x):
    return sum((c - 0.3) * (c - 0.3) for c in x)


def ripple(x):
    """A bowl with a basin at every point whose coordinates are whole numbers."""
    return sum(0.1 * c * c + 4 * (c - round(c)) * (c - round(c)) for c in x)


def small_disc(x):
    return q(x) if q(x) < 0.05**2 else INF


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


def met_step_6(result):
    """Did the stopping test end the run? `success` also asks that the test can be trusted."""
    return "the values agree to within epsilon" in result.message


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


@pytest.mark.parametrize(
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


@pytest.mark.parametrize(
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
    assert (result.nit, result.nfev, met_step_6(result)) == (4, 2 + 4 * 2, True)
    assert nelder_mead(lambda x: 0, TRIANGLE).nit == 1


@pytest.mark.parametrize("search", [nelder_mead, kelley_nelder_mead])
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


@pytest.mark.parametrize("n", [3, 10])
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


def test_a_try_is_refused_at_the_first_point_that_is_too_near(monkeypatch):
    differences = []  # All the points coincide, so each try is compared with the first one only.
    monkeypatch.setattr(s, "abs", lambda c: differences.append(c) or abs(c), raising=False)
    run = run_of(11, draws=itertools.repeat(0.5), population_size=4)
    run.evaluate = lambda x: s._Vertex(x, 0)
    s._starting_points(run, [(0, 2)] * 11)
    assert len(differences) == 3 * 100 * 11  # points, tries and coordinates


def test_each_new_chromosome_gets_two_iterations():
    _, evaluations, _ = watch(q, BOX, mu=3)
    steps = [e.step for e in evaluations]
    assert steps.count("3.1 step 3 / 2.1 step 2") == 2 * 9
    children = steps.count("3.2.2 step 5 / 2.1 step 1") / 3
    assert steps.count("3.2.2 step 5 / 2.1 step 2") == 2 * children > 0


@pytest.mark.parametrize("n", [1, 2, 4, 11])
def test_equations_1_and_2_hold_and_the_best_is_never_lost(n):
    _, _, generations = watch(ripple, [(-4, 7)] * n, seed=n, max_iterations=1)
    for g in generations:
        assert all(list(values) == sorted(values) for values in g.values)
        assert [v[0] for v in g.values] == sorted(v[0] for v in g.values)
        assert [tuple(map(ripple, simplex)) for simplex in g.simplices] == list(g.values)
    bests = [g.values[0][0] for g in generations]
    assert bests == sorted(bests, reverse=True)


# ==== §3.2 The GA loop ================================================================


@pytest.mark.parametrize(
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


@pytest.mark.parametrize("duplicates, parents", [(False, [4, 1]), (True, [4, 1, 4])])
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


@pytest.mark.parametrize("stretch, vertex", [(0, [-2, 1.5]), (0.5, [-4, 2]), (0.75, [-5, 2.25])])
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


@pytest.mark.parametrize(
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


@pytest.mark.parametrize("shape", [(3, 6, 400), (2, 6, 60), (1, 15, 10)])
def test_mckinnon(shape):
    assert nelder_mead(mckinnon(*shape), STALL).fun == 0
    assert kelley_nelder_mead(mckinnon(*shape), STALL).fun == approx(-0.25, abs=1e-6)


@pytest.mark.parametrize(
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
    assert (level.nit, met_step_6(level)) == (1, True)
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


@pytest.mark.parametrize("name", ["R2", "R5", "Z10", "F2"])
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


@pytest.mark.parametrize("name", ["R20", "Z20"])
def test_twenty_variables_run_to_the_end(name):
    assert scga(PROBLEMS[name].func, PROBLEMS[name].region, seed=0).success


@pytest.mark.parametrize("n", [1, 2, 3, 10, 11, 30])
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
    record.append([result.x, result.fun, result.nit, met_step_6(result)])
    return result.nfev, hashlib.sha256(repr(record).encode()).hexdigest()[:12]


@pytest.mark.parametrize(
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


# ==== The test functions ==============================================================


def test_problem_names():
    names = "RC ES GP HM SH MZ B1 B2 B3 R2 Z2 DJ H3 S5 S7 S10 R5 Z5 H6 GR R10 Z10 R20 Z20 F1 F2 F5"
    assert list(PROBLEMS) == names.split()
    assert len(set(PROBLEMS["SH"].minimisers)) == 18


@pytest.mark.parametrize("name", PROBLEMS)
def test_minimisers(name):
    problem, rng = PROBLEMS[name], random.Random(0)
    for x in problem.minimisers:
        assert is_success(problem, problem.func(x))
        assert all(low <= c <= high for c, (low, high) in zip(x, problem.region))
    for _ in range(200):
        assert problem.func([rng.uniform(*side) for side in problem.region]) > problem.minimum


@pytest.mark.parametrize(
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


@pytest.mark.parametrize(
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


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name not in ANY_LENGTH])
def test_a_function_of_fixed_n_refuses_any_other_length(name):
    func, n = PROBLEMS[name].func, len(PROBLEMS[name].region)
    for length in set(range(12)) - {n}:
        with pytest.raises(ValueError, match=f"takes {n} variables, but x has {length}$"):
            func([0.5] * length)
    assert func([0.5] * n) == func((0.5,) * n) == pickle.loads(pickle.dumps(func))([0.5] * n)


@pytest.mark.parametrize("name", ANY_LENGTH)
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


# ==== §4.2 The paper's experiment =====================================================


def tables(capsys, arguments):
    assert paper_tables.main(["--jobs", "1", *arguments.split()]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize(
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


def test_table_paper_is_the_papers_own(capsys):
    arguments = "--table paper --table 3 --functions RC,F1,F2,F5 --trials 1 --format json"
    assert list(json.loads(tables(capsys, arguments))["tables"]) == ["1", "2", "3", "4", "f2"]


def row_of(name, trials):
    return paper_tables._row(paper_tables._Experiment.on(name), trials)


@pytest.mark.parametrize(
    "name, wins, evaluations, agreement",
    [("Z2", 95, 170, "matches"), ("Z2", 94, 170, "worse"), ("Z2", 0, 170, "worse")]
    + [("Z2", 100, 195, "matches"), ("Z2", 100, 196, "worse"), ("Z2", 100, 144, "better")]
    + [("S5", 79, 1086, "matches"), ("S5", 100, 1086, "better"), ("S5", 60, 1086, "worse")]
    + [("S5", 100, 2000, "worse"), ("S5", 60, 500, "worse"), ("S5", 70, 500, "better")],
)
def test_agreement_is_two_sided(name, wins, evaluations, agreement):
    trials = [paper_tables._Trial(k < wins, evaluations, 0) for k in range(100)]
    assert row_of(name, trials).agreement == agreement


@pytest.mark.parametrize("error, agreement", [(1e-6, "better"), (1e-3, "matches"), (1e-2, "worse")])
def test_f2_agrees_by_its_error(error, agreement):
    trials = [paper_tables._Trial(False, 8127, error)] * 5
    assert row_of("F2", trials).agreement == agreement


# ==== Bad input =======================================================================
# This section and the next let the five files check themselves. The folder tests/ has the rest.


ENTRIES = {
    "scga": lambda func: scga(func, BOX, seed=0),
    "nelder_mead": lambda func: nelder_mead(func, TRIANGLE),
    "kelley": lambda func: kelley_nelder_mead(func, TRIANGLE),
    "original": lambda func: kelley_nelder_mead(func, TRIANGLE, parameters=ORIGINAL),
    "minimize": lambda func: minimize(func, BOX, seed=0),
}
every_entry = pytest.mark.parametrize("solve", ENTRIES.values(), ids=ENTRIES)


@every_entry
@pytest.mark.parametrize("value", [NAN, INF])
def test_no_finite_value(solve, value):
    spy = Spy(lambda x: value)
    result = solve(spy)
    spy.confirms(result)
    assert not result.success and result.nfev <= 500 and "no finite value" in result.message


@every_entry
@pytest.mark.parametrize("bad", [NAN, INF])
def test_nan_ranks_last(solve, bad):
    spy = Spy(lambda x: bad if x[0] < 0 else q(x))
    result = solve(spy)
    spy.confirms(result)
    assert result.success and result.x == approx([0.3, 0.3], abs=1e-3)


@every_entry
@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt, TypeError])
@pytest.mark.parametrize("calls", [0, 30])
def test_an_exception_passes_unchanged(solve, kind, calls):
    error, count = kind("mine"), itertools.count()

    def func(x):
        if next(count) == calls:
            raise error
        return q(x)

    with pytest.raises(kind) as caught:
        solve(func)
    assert caught.value is error


@pytest.mark.parametrize("search, name", [(scga, "region"), (minimize, "bounds")])
@pytest.mark.parametrize(
    "ranges",
    [[], [(1, 0)], [(0, NAN)], [(-INF, 0)], [(0, 1), (0,)], [(0, 1, 2)], (0, 1), None, [("0", "1")]]
    + [[(None, 1)], [(0, 1)] * 101, itertools.repeat((0, 1)), [(0, 10**400)]],
)
def test_bad_ranges(search, name, ranges):
    with pytest.raises((TypeError, ValueError), match=name):
        search(never, ranges)


@pytest.mark.parametrize(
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


# ==== minimize ========================================================================


@pytest.mark.parametrize("n", [2, 5, 10])
def test_minimum_on_a_face_or_in_a_corner(n):
    assert minimize(q, [(0.5, 2)] + [(-1, 1)] * (n - 1), seed=n).fun == approx(0.04, abs=1e-9)
    assert minimize(q, [(-2, 0.1)] * n, seed=n).fun == approx(0.04 * n, abs=1e-9)


@pytest.mark.parametrize("centre", [0.013, 0.37, 0.994])
def test_x0_comes_first_and_is_polished(centre):
    spy = Spy(lambda x: min(1, 1e8 * ((x[0] - centre) ** 2 + (x[1] - centre) ** 2)))  # a needle
    x0 = [centre + 3e-5, centre]
    result = minimize(spy, [(0, 1)] * 2, x0=x0, seed=0, max_evals=300)
    assert spy.points[0] == x0 and result.fun < 1e-6


def test_fixed_variables():
    spy = Spy(q)
    result = minimize(spy, [(-1, 1), (0.1, 0.1), (-1, 1)], seed=0)
    assert {x[1] for x in spy.points} == {0.1} and result.x == approx([0.3, 0.1, 0.3])
    result = minimize(q, [(0.1, 0.1)] * 2)
    assert (result.x, result.nfev, result.success) == ([0.1, 0.1], 1, True)


def test_every_small_budget_is_kept():
    for budget in range(1, 130):
        spy = Spy(q)
        result = minimize(spy, BOX, seed=budget, max_evals=budget)
        spy.confirms(result)
        assert result.nfev == budget


@pytest.mark.parametrize("name", ["SH", "F1", "F5", "S10"])
def test_restarts_find_the_global_minimum(name):
    problem = PROBLEMS[name]
    bounds, target = [(1.2 * a, 1.05 * b) for a, b in problem.region], problem.minimum + 1e-4
    results = [minimize(problem.func, bounds, seed=k, target=target) for k in range(10)]
    assert sum(r.success for r in results) >= 8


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


def test_the_readme_shows_real_rows_of_table_1(capsys):
    ((arguments, shown),) = re.findall(
        r"```console\n\$ python3 paper_tables.py (.*)\n([^`]*)", README
    )
    printed = tables(capsys, arguments).split("\n\n")[1]
    words, numbers = r"[A-Za-z]{2,}", r"(?<![\w.,[-])\d+(?= )"
    assert re.findall(words, shown) == re.findall(words, printed)
    # Another maths library may change single trials, and so the last digit of a rate or a count.
    ours, theirs = ([int(c) for c in re.findall(numbers, text)] for text in (shown, printed))
    assert len(ours) >= 28 and ours == approx(theirs, rel=0.02)


def test_the_readme_quotes_a_real_step():
    (quoted,) = re.findall(r"```python\n(# Step [^`]*)```", README)
    assert quoted[: quoted.index(".") + 1] in inspect.getsource(s._iterate)
    statements = {ast.dump(node) for node in ast.walk(ast.parse(inspect.getsource(s._iterate)))}
    (step,) = ast.parse(quoted).body
    assert ast.dump(step) in statements


@pytest.mark.parametrize("module", [s, testfunctions, paper_tables])
def test_docstring_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted > 0 and outcome.failed == 0
