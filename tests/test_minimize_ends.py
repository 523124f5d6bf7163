"""minimize at the ends of a variable, which are its bounds and 0: minima there, and errors."""

import math

import pytest
from pytest import approx

from common import BOX, INF, Spy, q
from scga import minimize


def after_the_charge(x):  # The best x_1 changes from 3.5 to 3 when the charge falls away.
    return (x[0] - 3) ** 2 + (9 + (x[1] - 4) ** 2 - x[0] if x[1] > 0 else 0)


@pytest.mark.parametrize("patience", [1, None])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "func, bounds, end, least",
    [
        (lambda x: 500 + (50 + 3 * x[0] if x[0] > 0 else 0), [(0, 100)], 0, 500),
        (lambda x: 500 + (50 - 0.3 * x[0] if x[0] > 0 else 0), [(0, 100)], 0, 500),
        (lambda x: 500 - x[0] - (50 if x[0] >= 100 else 0), [(0, 100)], 100, 350),
        (lambda x: [4, 3, 5, 1][int(x[0])], [(0, 3)], 3, 1),
        (lambda x: x[0] ** 0.125 + 4 * (x[0] - 0.45) ** 2, [(0, 1)], 0, 0.81),
        (after_the_charge, [(0, 10)] * 2, 0, 0),
    ],
)
def test_a_minimum_exactly_on_a_bound_is_found(func, bounds, end, least, seed, patience):
    result = minimize(func, bounds, seed=seed, patience=patience)
    assert result.success and result.x[-1] == end and result.fun == approx(least, abs=1e-15)


def test_a_local_search_tries_only_a_bound_that_it_has_nearly_reached():
    reached = minimize(lambda x: 50 + x[0] if x[0] else 0, [(0, 9)], x0=[5], seed=0, patience=0)
    assert reached.success and reached.x == [0]
    spy = Spy(after_the_charge)
    inside = minimize(spy, [(0, 10)] * 2, x0=[3, 3], seed=0, patience=0)
    assert inside.success and inside.x == approx([3.5, 4])
    assert all(1 < c < 9 for x in spy.points for c in x)


def logarithm(x):
    return math.log(x) + 3e-20 / x


def asserted(x):
    assert x > 0, "must be positive"
    return logarithm(x)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "func, failure",
    [
        (logarithm, "raised ValueError("),
        (lambda x: 3e-20 / x + math.log(x), "raised ZeroDivisionError("),
        (asserted, "raised AssertionError('must be positive"),
        (lambda x: logarithm(x) if x else -INF, "returned -inf"),
    ],
)
def test_a_function_may_be_undefined_on_its_bound(func, failure, seed):
    calls = []

    def counted(x):
        calls.append(x[0])
        return func(x[0])

    result = minimize(counted, [(0, 1)], seed=seed)
    assert result.success and result.x == approx([3e-20], rel=1e-6, abs=0)
    assert 0 in calls and result.nfev == len(calls) == 2000
    assert (
        result.message.count("At x = ") == 1 and f"At x = [0.0], func {failure}" in result.message
    )


def test_a_function_may_be_undefined_at_0_inside_its_bounds():
    result = minimize(lambda x: -math.sin(x[0]) / x[0], [(-7, 8)], x0=[0], seed=0)
    assert result.success and result.fun == approx(-1) and "ZeroDivisionError" in result.message


def test_the_message_names_the_first_such_error_and_only_if_there_is_one():
    def func(x):
        if x[0] in (-1, 1):
            raise ValueError(f"at {x[0]}")
        return q(x)

    assert "'at 1.0'" in minimize(func, [(-1, 1)], x0=[1], seed=0).message
    assert "undefined" not in minimize(q, BOX, seed=0).message


def raising(error, where):
    def func(x):
        if where(x):
            raise error
        return q(x)

    return func


@pytest.mark.parametrize(
    "error, where, bounds, x0",
    [
        (ValueError(), lambda x: True, BOX, None),
        (ValueError(), lambda x: True, BOX, [0, 1]),
        (ZeroDivisionError(), lambda x: 0.5 < x[0] < 1, BOX, None),
        (AssertionError(), lambda x: 0.5 < x[0] < 1, [(-1, 1), (0, 0)], None),  # 0 is not free
        (TypeError(), lambda x: x[0] == 1, BOX, None),
        (IndexError(), lambda x: x[0] == 1, BOX, None),
        (KeyboardInterrupt(), lambda x: x[0] == 1, BOX, None),
    ],
)
def test_every_other_exception_reaches_the_caller(error, where, bounds, x0):
    with pytest.raises(type(error)) as caught:
        minimize(raising(error, where), bounds, x0=x0, seed=0)
    assert caught.value is error


def test_an_error_of_the_callback_at_an_end_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        minimize(q, BOX, x0=[1, 1], seed=0, max_evals=1, callback=lambda best: 1 / 0)


def test_minus_infinity_elsewhere_ends_the_search():
    result = minimize(lambda x: -INF if 0.5 < x[0] < 1 else q(x), BOX, seed=0)
    assert (result.fun, result.success) == (-INF, False) and "unbounded" in result.message
