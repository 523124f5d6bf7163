"""`success` is false when the run shows that it proves nothing, and true at a plain minimum."""

import math
import random

import pytest
from pytest import approx

from common import INF, NAN, met_step_6
from scga import Parameters, kelley_nelder_mead, minimize, nelder_mead, scga
from testfunctions import PROBLEMS, is_success

both_local_searches = pytest.mark.parametrize("search", [nelder_mead, kelley_nelder_mead])


def is_doubted(result, words):
    return met_step_6(result) and not result.success and words in result.message


def corner(x, edge):
    return [[c + edge * (i == j) for i, c in enumerate(x)] for j in range(len(x) + 1)]


# ---- The paper's three searches: agreement that proves nothing -----------------------


@pytest.mark.parametrize("seed", range(5))
def test_values_that_are_tiny_beside_epsilon(seed):
    def faint(x):
        return 1e-10 * (1 + (x[0] - 1.3) ** 2 + 10 * (x[1] + 0.4) ** 2)

    assert is_doubted(scga(faint, [(-5, 5)] * 2, seed=seed), "Rescale func, or lower epsilon")
    mended = scga(faint, [(-5, 5)] * 2, seed=seed, parameters=Parameters(epsilon=1e-18))
    assert mended.success and mended.x == approx([1.3, -0.4], abs=1e-3)


@both_local_searches
@pytest.mark.parametrize("simplex", [[[5], [5.1]], [[1, 1], [2, 1], [1, 2]], [[-1], [3]]])
def test_vertices_that_are_level_by_chance(search, simplex):
    def bowl(x):
        return 1 + sum(c * c for c in x)

    result = search(bowl, simplex)
    assert is_doubted(result, "by chance") and result.fun > 1.1
    mended = search(bowl, corner(result.x, 0.137))
    assert mended.success and mended.fun == approx(1)


@pytest.mark.parametrize("simplex", [[[1, 1], [1, 1], [2, 3]], [[1, 1], [2, 1], [3.1, 1]]])
def test_a_flat_simplex_confines_only_the_search_that_cannot_restart(simplex):
    def bowl(x):
        return sum((c - 0.3) ** 2 for c in x)

    confined, restarted = nelder_mead(bowl, simplex), kelley_nelder_mead(bowl, simplex)
    assert is_doubted(confined, "flat simplex") and confined.fun > 0.09
    assert restarted.success and restarted.fun < 1e-7


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_a_simplex_that_runs_off_along_a_tail(n, seed):
    def tail(x):
        return 1 + 1 / (1 + sum(c * c for c in x))

    assert is_doubted(scga(tail, [(1, 4)] * n, seed=seed), "ran off")
    for search in (nelder_mead, kelley_nelder_mead):
        assert is_doubted(search(tail, corner([1.1 + seed] * n, 0.3)), "ran off")


@pytest.mark.parametrize("wall", [INF, NAN])
@pytest.mark.parametrize("seed", range(5))
def test_a_simplex_against_a_wall(wall, seed):
    def boxed(x):
        return sum(c * c for c in x) if all(1 <= c <= 5 for c in x) else wall

    assert is_doubted(scga(boxed, [(1, 5)] * 5, seed=seed), "wall")
    assert is_doubted(nelder_mead(boxed, corner([2.1 + seed / 3] * 3, 0.3)), "wall")
    assert scga(boxed, [(1, 5)], seed=seed).success  # One variable has no way along a wall.


# ---- The paper's three searches: agreement at a minimum ------------------------------

SHAPES = {
    "smooth": lambda z: sum(c * c for c in z),
    "large": lambda z: 1e12 * (1 + sum(c * c for c in z)),
    "kinked": lambda z: sum(map(abs, z)),
    "quartic": lambda z: sum(c**4 for c in z),
    "ignoring variables": lambda z: z[0] * z[0],
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(12))
def test_a_plain_minimum_keeps_its_success(shape, seed):
    rng, n = random.Random(seed), 1 + seed % 3
    centre = [rng.choice([0.3, rng.uniform(-30, 30)]) for _ in range(n)]
    simplex = corner([rng.uniform(1, 4) for _ in range(n)], rng.choice([1, 0.1, 0.01]))

    def func(x):
        return SHAPES[shape]([a - c for a, c in zip(x, centre)])

    for result in (scga(func, [(-2, 3)] * n, seed=seed), kelley_nelder_mead(func, simplex)):
        assert result.success == met_step_6(result) and result.fun == approx(
            func(centre), 1e-9, 1e-4
        )
    assert nelder_mead(func, simplex).success


@pytest.mark.parametrize("name", [name for name in PROBLEMS if len(PROBLEMS[name].region) <= 6])
def test_a_solved_problem_of_the_paper_keeps_its_success(name):
    problem = PROBLEMS[name]
    p = Parameters(mu=3 if len(problem.region) == 2 else 2, neighbourhood=0.4)
    results = [scga(problem.func, problem.region, seed=seed, parameters=p) for seed in range(10)]
    solved = [result for result in results if is_success(problem, result.fun)]
    assert solved and all(result.success for result in solved)


# ---- minimize ------------------------------------------------------------------------


def distances(x):  # to a position in map coordinates, where the last bits of x limit the accuracy
    marks = [(400_000, 6_000_000, 500.1), (400_800, 6_000_000, 640.2), (400_000, 6_000_900, 583.0)]
    return sum((math.hypot(x[0] - a, x[1] - b) - d) ** 2 for a, b, d in marks)


@pytest.mark.parametrize("patience", [0, None])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "func, bounds, most",
    [
        (lambda x: (sum(x) - 1) ** 2, [(-5, 5)] * 3, 1e-20),
        (lambda x: (x[0] - 1) ** 2 + x[2] ** 2, [(-5, 5)] * 3, 1e-20),
        (distances, [(399_000, 402_000), (5_999_000, 6_002_000)], 0.05),
        (distances, [(0, 1e6), (0, 1e7)], 0.05),
    ],
)
def test_minimize_confirms_an_awkward_but_true_minimum(func, bounds, most, seed, patience):
    x0 = [400_250, 6_000_350] if func is distances else None
    result = minimize(func, bounds, x0=x0, seed=seed, patience=patience)
    assert result.success and result.fun < most
