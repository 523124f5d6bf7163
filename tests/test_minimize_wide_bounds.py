"""minimize with very wide bounds, and what `success` may claim there."""

import itertools
import math
import random
import re
from types import SimpleNamespace

import pytest
from pytest import approx

from common import BOX, INF, NAN, Array, never, q
from scga import minimize, nelder_mead
from testfunctions import PROBLEMS


def b(x):
    return (x[0] - 3) * (x[0] - 3) + (x[1] - 0.5) * (x[1] - 0.5)


@pytest.mark.parametrize("seed", range(20))
def test_rosenbrock_in_a_wide_box(seed):
    result = minimize(PROBLEMS["R2"].func, [(-1e6, 1e6)] * 2, seed=seed)
    assert result.success and result.fun < 1e-20


@pytest.mark.parametrize("seed", range(5))
def test_a_crawl_down_a_valley_is_no_convergence(seed):
    x0 = [3000 + seed, 9e6]  # on the valley's floor, far from its end
    result = minimize(PROBLEMS["R2"].func, [(-1e7, 1e7)] * 2, x0=x0, seed=seed, max_evals=1500)
    assert result.fun > 1 and not result.success and "before" in result.message


@pytest.mark.parametrize("x0", [None, [2, 1], [0, 0], [1e-30, 1e-200], [1e14, 1e9]])
@pytest.mark.parametrize("side", [(-1e15, 1e15), (0, 1e15), (-1e300, 1e300), (-1, 1.7e308)])
@pytest.mark.parametrize("sign", [1, -1])
def test_bounds_cost_no_digits(side, x0, sign):
    bounds, start = [sorted(sign * c for c in side)] * 2, x0 and [sign * c for c in x0]
    result = minimize(lambda x: b([sign * c for c in x]), bounds, x0=start, seed=0)
    assert result.success and result.x == approx([sign * 3, sign * 0.5], rel=1e-11)


@pytest.mark.parametrize("x0", [None, [0, 0], [2e-18, 1e9]])
def test_a_tiny_answer_keeps_its_digits(x0):
    result = minimize(lambda x: b([x[0] * 1e18, x[1] / 1e9]), [(0, 1), (0, 1e12)], x0=x0, seed=0)
    assert result.success and result.x == approx([3e-18, 0.5e9], rel=1e-9, abs=0)


@pytest.mark.parametrize("x0", [[5, 100], [1, -90], [0.8, 60]])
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
        minimize(two_hollows, [(-1, 1)], x0=[-0.6], seed=0, max_evals=k) for k in range(1, 700, 2)
    ]
    assert [claim for claim, _ in itertools.groupby(r.success for r in results)] == [
        False,
        True,
    ] * 2
    assert all(abs(r.x[0]) == approx(0.5, abs=1e-7) for r in results if r.success)


@pytest.mark.parametrize("func", [lambda x: 1e10, lambda x: 0, lambda x: NAN if x[0] < 0 else 1e10])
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


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(60))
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
