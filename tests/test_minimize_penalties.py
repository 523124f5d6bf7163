"""minimize may stall against a stiff penalty, but must not call that a smooth minimum."""

import pytest
from pytest import approx

from common import is_plain_success, least_can
from scga import minimize


@pytest.mark.parametrize("seed", range(20))
def test_a_stall_in_a_linear_programme_is_no_plain_success(seed):
    def cost(x):  # It is least at (2, 3, 0, 0), where both needs are just met.
        first = max(0, 8 - x[0] - 2 * x[1] - x[2])
        second = max(0, 7 - 2 * x[0] - x[1] - x[3])
        return 3 * x[0] + 3 * x[1] + 8 * x[2] + 7 * x[3] + 1e10 * (first**2 + second**2)

    result = minimize(cost, [(0, 20)] * 4, x0=[5] * 4, seed=seed, patience=0)
    assert result.fun == approx(15, rel=1e-6) or not is_plain_success(result)


@pytest.mark.parametrize("seed", range(20))
def test_a_stall_on_a_curved_constraint_is_no_plain_success(seed):
    result = least_can(1e6, seed)
    assert result.fun == approx(264.3568, abs=1e-4) or not is_plain_success(result)


@pytest.mark.parametrize("seed", range(10))
def test_a_mild_penalty_gets_no_warning(seed):
    result = least_can(10, seed)
    assert is_plain_success(result) and result.fun == approx(264.3568, abs=0.01)


@pytest.mark.parametrize("patience", [0, None])
@pytest.mark.parametrize("seed", range(10))
def test_a_square_that_is_steeper_on_one_side_gets_no_warning(seed, patience):
    def lopsided(x):
        return (x[0] - 3.3) ** 2 * (20 if x[0] > 3.3 else 1)

    result = minimize(lopsided, [(0, 10)], seed=seed, patience=patience)
    assert is_plain_success(result) and result.fun == approx(0, abs=1e-20)
