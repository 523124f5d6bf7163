"""Claims of results.md that its own examples do not show."""

import math

import paper_tables
from scga import Parameters, scga
from testfunctions import PROBLEMS, Problem, is_success


def starts_on_its_minimum(name):
    problem, mu = PROBLEMS[name], paper_tables._MU.get(name, 2)
    knots = [[a + k * (b - a) / (mu + 1) for k in range(1, mu + 1)] for a, b in problem.region]
    on_a_knot = any(all(c in row for c, row in zip(x, knots)) for x in problem.minimisers)
    return on_a_knot and len(knots) <= 10  # Past that there is no grid.


def test_seven_problems_start_on_their_minimum():
    found = filter(starts_on_its_minimum, paper_tables._NAMES)
    assert sorted(found) == "B1 B2 B3 F1 Z10 Z2 Z5".split()


def rate(problem, shift=0, **settings):
    region = [(a + shift * (b - a), b + shift * (b - a)) for a, b in problem.region]
    p = Parameters(**settings)
    results = [scga(problem.func, region, seed=seed, parameters=p) for seed in range(100)]
    return sum(is_success(problem, result.fun) for result in results)


def test_shifting_the_ranges_lowers_the_rate_of_f1_but_not_that_of_z2():
    for shift in (0.05, -0.05):
        assert 65 < rate(PROBLEMS["F1"], shift, mu=3) < 85  # It depends on the library's cos.
        assert rate(PROBLEMS["Z2"], shift) == 100


def test_only_wide_starts_show_what_the_loop_does_on_rastrigins_function():
    def rastrigin(x):
        return sum(c * c + 10 - 10 * math.cos(2 * math.pi * c) for c in x)

    problem, wide = Problem(rastrigin, [(-5.12, 5.12)] * 2, 0, ()), {"mu": 3, "neighbourhood": 0.4}
    assert rate(problem, **wide, max_generations=0) < 40 < rate(problem, **wide) < 90
    assert rate(problem, mu=3, max_generations=0) == rate(problem, mu=3) == 100
