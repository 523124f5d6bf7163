"""Traps that docs/api.md names: each one bites, and its way round works."""

import math
import random
from statistics import fmean

from pytest import approx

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
