"""minimize on functions with large offsets, and with kinks."""

import math
import random
from functools import partial

import pytest
from pytest import approx

from common import BOX
from scga import minimize


@pytest.mark.parametrize(
    "n, width, offset, seed",
    [(3, 1e15, 1e8, seed) for seed in range(20)] + [(1, 1e300, 1e8, 0), (2, 1e300, -3e8, 0)],
)
def test_a_shallow_dip_in_a_huge_box(n, width, offset, seed):
    def dip(x):
        return offset - math.exp(-sum((c - 3) * (c - 3) for c in x))

    result = minimize(dip, [(-width, width)] * n, x0=[2.5] * n, seed=seed, max_evals=500 * n)
    assert result.success and result.x == approx([3] * n, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_better_point_does_not_inherit_success(seed):
    def two_hollows(x):
        return 2e10 + min(1 + (x[0] + 0.5) ** 2, 500 * (x[0] - 0.5) ** 2)

    floors = set()
    for budget in range(1 + seed, 700, 4):
        result = minimize(two_hollows, [(-1, 1)], x0=[-0.6], seed=seed, max_evals=budget)
        if result.success:
            floors.add(round(result.fun - 2e10, 4))
    assert 0 in floors and floors <= {0, 1}


@pytest.mark.parametrize("seed", range(12))
def test_a_cubic_is_fitted_by_its_maximum_error(seed):
    points = [(k / 24, math.sqrt(0.1 + k / 24)) for k in range(25)]

    def greatest_error(x):
        a, b, c, d = x
        return max([abs(((d * t + c) * t + b) * t + a - y) for t, y in points])

    result = minimize(greatest_error, [(-10, 10)] * 4, seed=seed)
    assert result.success and result.fun == approx(0.0045763102, abs=1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_a_cubic_is_fitted_by_its_absolute_errors(seed):
    true = [random.Random(seed + k).uniform(-2, 2) for k in range(4)]

    def misfit(x):
        a, b, c, d = (u - v for u, v in zip(x, true))
        return sum([abs(((d * t + c) * t + b) * t + a) for t in (0, 0.2, 0.4, 0.6, 0.8, 1)])

    result = minimize(misfit, [(-10, 10)] * 4, seed=seed)
    assert result.success and result.fun < 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_a_start_in_a_nonsmooth_valley_on_a_bound_is_left(seed):
    def fused(x):
        return sum((c - 1) ** 2 for c in x) + 100 * (abs(x[0] - x[1]) + abs(x[1] - x[2]))

    result = minimize(fused, [(0, 5)] * 3, x0=[0, 0, 0], seed=seed, patience=0)
    assert result.success and result.fun < 1e-9


def absolute(x):
    return sum(map(abs, x))


def greatest(x):
    return max(map(abs, x))


@pytest.mark.parametrize("func", [absolute, greatest])
def test_a_kink_at_0_is_reached_and_confirmed(func):
    solve = partial(minimize, func, [(-5, 5.5)] * 5)
    patient = [solve(seed=seed, patience=10) for seed in range(10)]
    for result in patient + [solve(seed=seed) for seed in range(4)]:
        assert (result.fun, result.success) == (0, True)
    assert sum(result.nfev < 10000 for result in patient) >= 9


@pytest.mark.parametrize("n", [1, 4, 7, 10])
@pytest.mark.parametrize(
    "floor, shape", [(0, lambda z: math.hypot(*z)), (1, absolute), (-3, greatest)]
)
def test_a_kink_elsewhere_is_confirmed(n, floor, shape):
    results = [
        minimize(lambda x: floor + shape([c - 0.3 for c in x]), [(-5, 5.5)] * n, seed=seed)
        for seed in range(3)
    ]
    assert all(result.fun == approx(floor, abs=1e-9) for result in results)
    assert sum(result.success for result in results) >= (2 if shape is greatest else 3)


@pytest.mark.parametrize("seed", range(3))
def test_a_lasso_gets_its_zeros_and_is_confirmed(seed):
    def lasso(x):  # Each variable is drawn towards 0 by 1, and stops there.
        return sum((c - y) * (c - y) / 2 + abs(c) for c, y in zip(x, [2, 0.4, -3, -0.7, 0.1]))

    result = minimize(lasso, [(-5, 5.5)] * 5, seed=seed)
    assert result.success and result.x == approx([1, 0, -2, 0, 0], rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_a_lasso_in_twelve_variables_is_confirmed(seed):
    def lasso(x):
        return sum((c - y) * (c - y) / 2 + abs(c) for c, y in zip(x, [2, 0.4] * 6))

    result = minimize(lasso, [(-5, 5.5)] * 12, seed=seed, patience=2)
    assert result.success and result.x == approx([1, 0] * 6, rel=1e-4, abs=1e-10)


def test_one_variable_reaches_0_while_another_is_only_small():
    result = minimize(lambda x: abs(x[0]) + abs(1e9 * x[1] - 3), BOX, seed=0)
    assert result.success and result.x == approx([0, 3e-9], rel=1e-9, abs=0)


@pytest.mark.parametrize("n", [1, 2, 5, 10])
@pytest.mark.parametrize("centre", [0, 0.3, 1, 2])  # 1 is on a bound, and 2 beyond it
@pytest.mark.parametrize("floor", [0, -5])
def test_a_smooth_minimum_is_confirmed(n, centre, floor):
    def bowl(x):
        return floor + sum((i + 1) * (c - centre) * (c - centre) for i, c in enumerate(x))

    result = minimize(bowl, [(-2, 1)] * n, seed=n, patience=2)
    assert result.success


@pytest.mark.parametrize("total", [sum, max])
@pytest.mark.parametrize("seed", range(10))
def test_a_kinked_fit_is_solved_and_confirmed(total, seed):
    rng, n = random.Random(seed), 2 + seed % 5
    rows = [[rng.gauss(0, 1) for _ in range(n)] for _ in range(3 * n)]

    def misfit(x):
        return 1 + total(abs(sum(a * (c - 0.3) for a, c in zip(row, x))) for row in rows)

    result = minimize(misfit, [(-10, 10)] * n, seed=seed, patience=0)
    assert result.success and result.fun == approx(1, abs=1e-10)
