"""Traps that docs/api.md names: each one bites, and its way round works."""

import math
import random
from statistics import fmean

from pytest import approx, raises

from scga import minimize


def test_a_wall_stalls_where_a_slope_or_other_variables_do_not():
    def distance(x):
        return (x[0] - 3) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2

    def walled(x):
        return distance(x) if x == sorted(x) else math.inf

    def sloped(x):
        return distance(x) + 1e8 * (max(0, x[0] - x[1]) ** 2 + max(0, x[1] - x[2]) ** 2)

    def by_gaps(x):
        return distance([x[0], x[0] + x[1], x[0] + x[1] + x[2]])

    def worst_error(func):
        return max(abs(minimize(func, [(0, 5)] * 3, seed=k).fun - 2) for k in range(4))

    assert worst_error(walled) > 1e-5 and worst_error(sloped) < 1e-7 and worst_error(by_gaps) < 1e-9


def test_a_tiny_rate_is_found_by_its_logarithm():
    def misfit(rate):
        return min(0.5 + (rate / 0.05 - 1) ** 2, math.log10(rate / 1e-8) ** 2 if rate else 9)

    def solved(func, bounds):
        return sum(minimize(func, [bounds], seed=k).fun < 1e-9 for k in range(8))

    assert solved(lambda x: misfit(x[0]), (0, 0.1)) <= 2
    assert solved(lambda x: misfit(10 ** x[0]), (-12, -1)) == 8


def test_noise_flatters_fun_unless_every_call_draws_the_same_numbers():
    def simulate(x, rng):  # Its mean is least at x = 1, where it is 1.
        return fmean((x[0] - rng.gauss(1, 1)) ** 2 for _ in range(100))

    rng = random.Random(0)
    noisy = minimize(lambda x: simulate(x, rng), [(-5, 5)], seed=0, max_evals=500)
    assert noisy.fun < 0.8 * fmean(simulate(noisy.x, rng) for _ in range(20))
    fixed = minimize(lambda x: simulate(x, random.Random(0)), [(-5, 5)], seed=0, patience=2)
    rng = random.Random(0)
    assert fixed.success and fixed.x == approx([fmean(rng.gauss(1, 1) for _ in range(100))])


def test_a_function_that_fails_on_its_bound_needs_a_small_positive_one():
    def likelihood(x):  # of a spread, given readings that are all the same
        return 3 * math.log(x[0]) + (x[1] - 1) ** 2

    with raises(ValueError):
        minimize(likelihood, [(0, 5), (0, 5)], seed=0)
    assert minimize(likelihood, [(1e-30, 5), (0, 5)], seed=0).x == approx([1e-30, 1], 1e-5, 0)


def test_a_start_on_a_crease_through_a_bound_is_left_by_exploring_or_from_inside():
    def fused(x):
        return sum((c - 1) ** 2 for c in x) + 100 * (abs(x[0] - x[1]) + abs(x[1] - x[2]))

    stuck = minimize(fused, [(0, 5)] * 3, x0=[0, 0, 0], seed=0, patience=0)
    assert (stuck.fun, stuck.success) == (3, True) and "stalled" not in stuck.message
    assert minimize(fused, [(0, 5)] * 3, x0=[0, 0, 0], seed=0).fun < 1e-9
    assert minimize(fused, [(0, 5)] * 3, x0=[0.1, 0.1, 0.1], seed=0, patience=0).fun < 1e-9
