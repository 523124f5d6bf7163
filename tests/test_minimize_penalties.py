"""minimize follows a constraint that is written as a penalty, and claims nothing at a wall."""

import math

import pytest
from pytest import approx

from common import BOX, INF, NAN, Spy, q
from scga import minimize

# ---- Penalties -----------------------------------------------------------------------


@pytest.mark.parametrize("seed", range(20))
def test_a_linear_programme_with_a_stiff_penalty(seed):
    def cost(x):  # It is least at (2, 3, 0, 0), where both needs are just met.
        first = max(0, 8 - x[0] - 2 * x[1] - x[2])
        second = max(0, 7 - 2 * x[0] - x[1] - x[3])
        return 3 * x[0] + 3 * x[1] + 8 * x[2] + 7 * x[3] + 1e10 * (first**2 + second**2)

    result = minimize(cost, [(0, 20)] * 4, x0=[5] * 4, seed=seed, patience=0)
    assert result.success and result.fun == approx(15, rel=1e-6)


@pytest.mark.parametrize("weight, error", [(10, 0.01), (1e3, 1e-4), (1e6, 1e-4)])
@pytest.mark.parametrize("seed", range(10))
def test_a_curved_constraint(weight, error, seed):
    def surface(x):  # of a can, with a penalty if it holds less than 330
        r, h = x
        shortfall = max(0, 330 - math.pi * r * r * h)
        return 2 * math.pi * r * r + 2 * math.pi * r * h + weight * shortfall**2

    result = minimize(surface, [(1, 10), (1, 30)], x0=[4, 10], seed=seed, patience=0)
    assert result.success and result.fun == approx(264.3568, abs=error)


@pytest.mark.parametrize("patience", [0, None])
@pytest.mark.parametrize("seed", range(10))
def test_a_square_that_is_steeper_on_one_side(seed, patience):
    def lopsided(x):
        return (x[0] - 3.3) ** 2 * (20 if x[0] > 3.3 else 1)

    result = minimize(lopsided, [(0, 10)], seed=seed, patience=patience)
    assert result.success and result.fun == approx(0, abs=1e-20)


# ---- Walls ---------------------------------------------------------------------------

every_wall = pytest.mark.parametrize("wall", [INF, NAN, 1e10])


def blames_a_wall(result):
    return not result.success and "against a wall" in result.message and "penalty" in result.message


@every_wall
@pytest.mark.parametrize("patience", [0, None])
@pytest.mark.parametrize("seed", range(3))
def test_nothing_is_confirmed_against_a_wall(wall, patience, seed):
    def in_order(x):  # The minimum is 2, at (2, 2, 2).
        return (x[0] - 3) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2 if x == sorted(x) else wall

    result = minimize(in_order, [(0, 5)] * 3, x0=[1, 2, 4], seed=seed, patience=patience)
    assert blames_a_wall(result) and 2 <= result.fun + 1e-12 < (2.5 if patience == 0 else 2.1)


@pytest.mark.parametrize("seed", range(5))
def test_a_huge_constant_that_is_added_is_a_wall_too(seed):
    result = minimize(lambda x: q(x) + (1e6 if x[0] + x[1] > 0 else 0), BOX, seed=seed)
    assert blames_a_wall(result) and result.fun == approx(0.18, abs=1e-4)


@every_wall
@pytest.mark.parametrize("seed", range(5))
def test_patience_ends_a_search_against_a_wall(wall, seed):
    def positive(x):
        return x[0] - 0.1 + q(x[1:]) if x[0] >= 0.1 else wall

    result = minimize(positive, BOX, seed=seed, patience=0)
    assert blames_a_wall(result) and result.fun < 1e-8 and result.nfev < 4000


@pytest.mark.parametrize("seed", range(4))
def test_a_wall_in_eight_variables(seed):
    def walled(x):
        return INF if sum(x) > 4 else sum((c - 1) * (c - 1) for c in x)

    result = minimize(walled, [(-2, 2)] * 8, seed=seed)
    assert blames_a_wall(result) and result.fun == approx(2, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_wall_through_a_corner_of_the_bounds(seed):
    def ordered(x):  # From (0, 0), the only ways down are close to the wall.
        return 100 * x[0] - 101 * x[1] if x[0] >= x[1] else INF

    result = minimize(ordered, [(0, 1)] * 2, x0=[0, 0], seed=seed, patience=0)
    assert result.fun == approx(-1) or blames_a_wall(result)


@pytest.mark.parametrize("seed", range(6))
def test_a_rounded_function_is_told_from_one_with_a_wall(seed):
    def walled(x):
        return INF if sum(x) > 1 else round(sum((c - 2) * (c - 2) for c in x), 6)

    def kinked(x):
        return round(sum(abs(c - 2) for c in x), 6)

    assert blames_a_wall(minimize(walled, [(-3, 3)] * 4, seed=seed))
    result = minimize(kinked, [(-3, 3)] * 2, seed=seed)
    assert result.success and result.fun < 1e-5


@pytest.mark.parametrize("seed", range(5))
def test_a_profit_that_drops_to_0_is_a_wall_too(seed):
    result = minimize(lambda x: 0 if x[0] + x[1] > 0.2 else q(x) - 1e4, BOX, seed=seed)
    assert blames_a_wall(result)


@pytest.mark.parametrize("seed", range(10))
def test_a_stair_further_off_is_no_wall(seed):
    result = minimize(lambda x: 1 + (round(x[0]) - 3) ** 2 + q(x[1:]), [(0, 10)] * 2, seed=seed)
    assert result.success and result.fun == approx(1)


@every_wall
def test_with_one_variable_a_wall_is_no_obstacle(wall):
    result = minimize(lambda x: x[0] if x[0] >= 0.3 else wall, [(-1, 1)], seed=0)
    assert result.success and result.x == approx([0.3], abs=1e-12)


@pytest.mark.parametrize("wall", [INF, NAN])
@pytest.mark.parametrize("seed", range(3))
def test_a_bound_on_which_f_is_undefined_is_no_wall(wall, seed):
    result = minimize(lambda x: x[0] + q(x[1:]) if x[0] else wall, [(0, 1)] * 2, seed=seed)
    assert result.success and result.fun < 1e-20


@pytest.mark.parametrize("width", [1, 1e15])
def test_a_wall_further_off_is_none_either(width):
    spy = Spy(lambda x: q(x) if x[0] > 0.29 else NAN)
    result = minimize(spy, [(-width, width)] * 2, seed=0)
    assert any(map(math.isnan, spy.values)) and result.success
