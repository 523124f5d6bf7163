"""Claims of results.md that paper_tables.py does not print."""

import math
from dataclasses import replace

import paper_tables
import scga
from testfunctions import PROBLEMS, Problem, is_success


def starts_on_its_minimum(name):
    problem, mu = PROBLEMS[name], paper_tables._MU.get(name, 2)
    knots = [[a + k * (b - a) / (mu + 1) for k in range(1, mu + 1)] for a, b in problem.region]
    on_a_knot = any(all(c in row for c, row in zip(x, knots)) for x in problem.minimisers)
    return on_a_knot and len(knots) <= 10  # Past that there is no grid.


def test_seven_problems_start_on_their_minimum():
    found = filter(starts_on_its_minimum, paper_tables._NAMES)
    assert sorted(found) == "B1 B2 B3 F1 Z10 Z2 Z5".split()


def sets_of_knots(name):
    """How many different sets of knots start the 100 trials of this row."""
    experiment, sets = paper_tables._Experiment.on(name), set()
    func, region, p = PROBLEMS[name].func, experiment.region, experiment.parameters
    for seed in range(100):
        run = scga._CountedRun(func, len(region), p, None, seed)
        main_vertices, _edge = scga._starting_points(run, region)
        places = [zip(vertex.x, region) for vertex in main_vertices]
        knots = [[(p.mu + 1) * (c - a) / (b - a) for c, (a, b) in place] for place in places]
        sets.add(frozenset(tuple(map(round, knot)) for knot in knots))
    return len(sets)


def test_only_three_functions_start_from_more_than_four_sets_of_knots():
    names = [name for name in paper_tables._NAMES if len(PROBLEMS[name].region) <= 10]
    assert len(names) == 25
    assert [name for name in names if sets_of_knots(name) > 4] == ["DJ", "GR", "F2"]


def values(problem, **settings):
    p = scga.Parameters(**settings)
    return [scga.scga(problem.func, problem.region, seed=k, parameters=p).fun for k in range(100)]


def rate(problem, **settings):
    return sum(is_success(problem, value) for value in values(problem, **settings))


def test_an_odd_mu_solves_a_centred_problem_with_no_loop_unless_the_grid_is_moved():
    centred = PROBLEMS["B1"]
    moved = replace(
        centred, region=[(a + (b - a) / 20, b + (b - a) / 20) for a, b in centred.region]
    )
    assert rate(centred, mu=3, max_generations=0) == 100
    assert rate(moved, mu=3, max_generations=0) < 10


def test_our_variant_decides_the_result_on_ackleys_function():
    def ackley(x):
        radius = math.sqrt((x[0] * x[0] + x[1] * x[1]) / 2)
        ripple = (math.cos(2 * math.pi * x[0]) + math.cos(2 * math.pi * x[1])) / 2
        return 20 + math.e - 20 * math.exp(-0.2 * radius) - math.exp(ripple)

    problem = Problem(ackley, [(-15, 30)] * 2, 0, ())
    original = values(problem, original_kelley=True)
    assert max(original) < 0.01  # The other local minima are above 2.5.
    assert sum(is_success(problem, value) for value in original) < 10  # 4, with glibc's cos
    assert rate(problem) == 100
