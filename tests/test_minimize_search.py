"""minimize finds the minimum: near bounds, at any scale and on a small budget."""

import pytest
from pytest import approx

from common import BOX, Spy, q, ripple, small_disc
from scga import minimize
from testfunctions import PROBLEMS


@pytest.mark.parametrize("x0", [None, [0.2999, 1], [1, -1]])
def test_minimum_just_inside_a_bound(x0):
    result = minimize(q, [(0.2999, 1), (-1, 1)], x0=x0, seed=0, max_evals=400)
    assert result.x == approx([0.3, 0.3], abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_a_creeping_polish_leaves_room_to_explore(seed):
    def two_hollows(x):  # x0 is on the crease of the higher one
        crease = 100 * abs(x[1] - x[0] * x[0]) + abs(1 - x[0])
        return min(crease, (x[0] - 3) ** 2 + (x[1] + 3) ** 2 - 5)

    assert minimize(two_hollows, [(-5, 5)] * 2, x0=[-1.2, 1.44], seed=seed).fun == approx(-5)


def test_x0_in_a_small_feasible_region():
    assert minimize(small_disc, BOX, x0=[0.325, 0.3], seed=0, max_evals=300).fun < 1e-12


def test_widths_of_many_magnitudes():
    widths = [1e-9, 1, 1e12]
    result = minimize(
        lambda x: q(c / w for c, w in zip(x, widths)), [(-w, w) for w in widths], seed=0
    )
    assert result.x == approx([0.3 * w for w in widths], rel=1e-8, abs=0)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scale_of_f(scale):
    assert minimize(lambda x: scale * q(x), BOX, seed=0).x == approx([0.3, 0.3], abs=1e-8)


def test_a_power_of_two_times_f_gives_the_same_run():
    plain, scaled = Spy(ripple), Spy(lambda x: 2.0**-60 * ripple(x))
    minimize(plain, [(-4, 7)] * 3, seed=0), minimize(scaled, [(-4, 7)] * 3, seed=0)
    assert plain.points == scaled.points


@pytest.mark.parametrize(
    "n, budget, error", [(2, 100, 1e-7), (10, 100, 0.6), (5, 500, 1e-8), (10, 1000, 1e-5)]
)
def test_a_small_budget_ends_polished(n, budget, error):
    assert all(minimize(q, [(-1, 1)] * n, seed=k, max_evals=budget).fun < error for k in range(5))


def test_separate_variables_are_mended_one_at_a_time():
    f2 = PROBLEMS["F2"]  # 3^10 local minima, of which the second best is 0.05
    assert all(minimize(f2.func, f2.region, seed=k, target=0.04).success for k in range(3))


def test_twenty_badly_scaled_variables():
    def ellipsoid(x):
        return sum(2**i * (c - 0.3) * (c - 0.3) for i, c in enumerate(x))

    assert minimize(ellipsoid, [(-1, 1)] * 20, seed=0, max_evals=12000, target=1e-6).success


def test_a_run_that_cannot_win_is_dropped():
    spy = Spy(q)
    result = minimize(
        spy, BOX, seed=0
    )  # only the first run, a polish and a hop go to the last digits
    assert result.nit > 20 and sum(f < 1e-20 for f in spy.values) < 300
