"""The pitfalls in docs/minimize.md and docs/api.md: each one occurs, and its remedy works."""

import io
import math
import random
from statistics import fmean

import pytest
from pytest import approx, raises

from common import is_plain_success, least_can
from scga import Parameters, kelley_nelder_mead, minimize, nelder_mead, scga


def test_a_wall_stalls_where_a_slope_or_other_variables_do_not():
    def distance(x):
        return (x[0] - 3) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2

    def walled(x):
        return distance(x) if x == sorted(x) else math.inf

    def sloped(x):
        return distance(x) + 1e4 * (max(0, x[0] - x[1]) ** 2 + max(0, x[1] - x[2]) ** 2)

    def by_gaps(x):
        return distance([x[0], x[0] + x[1], x[0] + x[1] + x[2]])

    def worst_error(func, least=2):
        return max(abs(minimize(func, [(0, 5)] * 3, seed=k).fun - least) for k in range(4))

    assert worst_error(walled) > 1e-5 and worst_error(by_gaps) < 1e-9
    # With gaps of -g, sloped is 2 (1 - g)^2 + 2e4 g^2, which is least at g = 1 / 10001.
    assert worst_error(sloped, least=2 - 2 / 10001) < 1e-9


def test_a_stiff_squared_penalty_stalls_where_a_mild_one_does_not():
    def results(weight):
        return [least_can(weight, seed) for seed in range(8)]

    assert sum(result.fun > 264.36 for result in results(1e6)) > 4
    for result in results(1e3):
        r, h = result.x
        assert is_plain_success(result) and result.fun == approx(264.3568, abs=1e-4)
        assert math.pi * r * r * h == approx(330, rel=1e-6)


def test_a_callback_that_writes_stops_the_search_unless_it_returns_nothing():
    log = io.StringIO()

    def note(best):
        log.write(f"{best.fun}")

    def search(callback):
        return minimize(max, [(0, 1)], seed=0, max_evals=50, callback=callback)

    stopped = search(lambda best: log.write(f"{best.fun}"))
    assert stopped.nfev == 1 and "callback" in stopped.message and search(note).nfev == 50


def test_a_tiny_rate_is_found_by_its_logarithm():
    def misfit(rate):
        return min(0.5 + (rate / 0.05 - 1) ** 2, math.log10(rate / 1e-8) ** 2 if rate else 9)

    def solved(func, bounds):
        return sum(minimize(func, [bounds], seed=k).fun < 1e-9 for k in range(8))

    assert solved(lambda x: misfit(x[0]), (0, 0.1)) <= 2
    assert solved(lambda x: misfit(10 ** x[0]), (-12, -1)) == 8


def test_a_root_sought_by_squaring_is_found_by_its_logarithm_or_from_a_guess():
    def squared(r):
        return (1000 + 1000 / (1 + r) - 2450 / (1 + r) ** 4) ** 2

    def results(func, bounds, **options):
        return [minimize(lambda x: func(*x), [bounds], seed=k, **options) for k in range(8)]

    far = [result for result in results(squared, (-0.9999, 1000)) if result.x == approx([1000])]
    assert len(far) > 4 and all(is_plain_success(result) and result.fun > 1e6 for result in far)
    for result in results(lambda t: squared(math.expm1(t)), (-9, 7)):
        assert result.fun < 1e-15 and math.expm1(*result.x) == approx(0.0596, abs=5e-5)
    for result in results(squared, (-0.9999, 1000), x0=[0.1]):
        assert result.fun < 1e-15 and result.x == approx([0.0596], abs=5e-5)


def test_noise_flatters_fun_unless_every_call_draws_the_same_numbers():
    def simulate(x, rng):  # Its mean is least at x = 1, where it is 1.
        return fmean((x[0] - rng.gauss(1, 1)) ** 2 for _ in range(100))

    rng = random.Random(0)
    noisy = minimize(lambda x: simulate(x, rng), [(-5, 5)], seed=0, max_evals=500)
    assert noisy.fun < 0.8 * fmean(simulate(noisy.x, rng) for _ in range(20))
    fixed = minimize(lambda x: simulate(x, random.Random(0)), [(-5, 5)], seed=0, patience=2)
    rng = random.Random(0)
    assert fixed.success and fixed.x == approx([fmean(rng.gauss(1, 1) for _ in range(100))])


def test_a_function_that_fails_on_its_bound_needs_a_small_positive_one():
    def likelihood(x):  # of a spread, given readings that are all the same
        return 3 * math.log(x[0]) + (x[1] - 1) ** 2

    with raises(ValueError):
        minimize(likelihood, [(0, 5), (0, 5)], seed=0)
    assert minimize(likelihood, [(1e-30, 5), (0, 5)], seed=0).x == approx([1e-30, 1], 1e-5, 0)


@pytest.mark.parametrize("seed", range(4))
def test_no_bound_at_all_lets_a_local_search_take_a_small_spread_below_0(seed):
    def likelihood(x):
        mean, sigma = x
        return sum(math.log(sigma) + (y - mean) ** 2 / (2 * sigma**2) for y in (0.99999, 1.00001))

    options = {"x0": [1, 1.2e-5], "seed": seed, "patience": 0}
    with raises(ValueError):
        minimize(likelihood, [(-1e15, 1e15)] * 2, **options)
    result = minimize(likelihood, [(-1e15, 1e15), (1e-30, 1e15)], **options)
    assert result.success and result.x == approx([1, 1e-5], rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "cost, missed, least",
    [
        (lambda x, width: 500 + (50 + 3 * x[0] if x[0] > width else 0), 550, 500),
        (lambda x, width: 500 - x[0] - (50 if x[0] >= 100 - width else 0), 400, 350),
    ],
    ids=["a fee", "a rebate"],
)
def test_a_jump_at_a_bound_is_missed_in_silence_unless_it_has_some_width(cost, missed, least, seed):
    for width, value in ((0, missed), (1e-9, least)):
        result = minimize(cost, [(0, 100)], args=(width,), seed=seed)
        assert is_plain_success(result) and result.fun == approx(value)


@pytest.mark.parametrize("seed", range(4))
def test_an_exact_target_is_missed_where_one_with_a_margin_is_met(seed):
    def bowl(x):
        return (x[0] - 1) ** 2 + x[1] ** 2

    exact = minimize(bowl, [(-5, 5)] * 2, seed=seed, target=0)
    assert (exact.success, exact.nfev) == (False, 4000) and 0 < exact.fun < 1e-25
    loose = minimize(bowl, [(-5, 5)] * 2, seed=seed, target=1e-20)
    assert loose.success and loose.nfev < 400


def test_a_start_on_a_crease_through_a_bound_is_left_by_exploring_or_from_inside():
    def fused(x):
        return sum((c - 1) ** 2 for c in x) + 100 * (abs(x[0] - x[1]) + abs(x[1] - x[2]))

    stuck = minimize(fused, [(0, 5)] * 3, x0=[0, 0, 0], seed=0, patience=0)
    assert (stuck.fun, stuck.success) == (3, True) and "stalled" not in stuck.message
    assert minimize(fused, [(0, 5)] * 3, x0=[0, 0, 0], seed=0).fun < 1e-9
    assert minimize(fused, [(0, 5)] * 3, x0=[0.1, 0.1, 0.1], seed=0, patience=0).fun < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_growth_fitted_to_years_needs_them_counted_from_the_middle(seed):
    def misfit(x, origin):
        a, b = x
        readings = [(2010, 100), (2020, 200)]
        try:
            return sum((a * math.exp(b * (t - origin)) - y) ** 2 for t, y in readings)
        except OverflowError:
            return math.inf

    bounds, options = [(0, 1e4), (-0.2, 0.2)], {"x0": [100, 0], "seed": seed}
    raw = minimize(misfit, bounds, args=(0,), **options)
    assert (raw.success, raw.nfev) == (False, 4000) and raw.fun > 1
    centred = minimize(misfit, bounds, args=(2015,), **options)
    assert centred.success and centred.x == approx([100 * math.sqrt(2), math.log(2) / 10])


def test_a_circle_in_huge_bounds_runs_off_towards_a_line_unless_it_has_a_start():
    def misfit(x):
        a, b, r = x
        return sum((math.hypot(p - a, q - b) - r) ** 2 for p, q in [(5, 0), (4, 3), (3, 4), (0, 5)])

    def results(most, **options):
        bounds = [(-most, most), (-most, most), (0, most)]
        return [minimize(misfit, bounds, seed=k, **options) for k in range(12)]

    assert sum(result.x[2] > 1e4 for result in results(1e15)) >= 6
    for result in results(1e15, x0=[1, 1, 1]) + results(100):
        assert result.success and result.x[2] == approx(5)


@pytest.mark.parametrize("search", [nelder_mead, kelley_nelder_mead])
def test_round_starts_in_one_variable_often_stop_astride_the_minimum(search):
    def bowl(x):
        return 1 + x[0] ** 2

    stuck = search(bowl, [[5], [5.1]])
    assert stuck.success and stuck.x == approx([-0.4])
    ends = [search(bowl, [[a], [a + edge]]).x[0] for a in range(1, 21) for edge in (0.1, 0.5, 1)]
    assert sum(abs(x) > 0.01 for x in ends) > len(ends) / 3
    assert minimize(bowl, [(-10, 10)], x0=[5], seed=0).x == approx([0], abs=1e-7)


def test_a_model_is_left_at_the_last_point_tried_until_func_is_called_again():
    model = []

    def misfit(x):
        model[:] = x
        return (model[0] - 3) ** 2 + (model[1] - 0.5) ** 2

    far = 0
    for seed in range(10):
        result = minimize(misfit, [(0, 10)] * 2, seed=seed)
        far += math.dist(model, result.x) > 0.01
        assert misfit(result.x) == result.fun and model == result.x
    assert far > 5


def test_the_absolute_epsilon_is_too_strict_for_values_near_1e9():
    def misfit(x):  # a straight line, fitted to data that lie 1e4 above and below it in turn
        errors = [1e4 * (x[0] + x[1] * t) - 1e4 * (1 + 2 * t + (-1) ** t) for t in range(10)]
        return math.fsum(error * error for error in errors)

    def results(**settings):
        p = Parameters(**settings)
        return [scga(misfit, [(-1, 1)] * 2, seed=seed, parameters=p) for seed in range(10)]

    assert all(result.success for result in results(epsilon=1e-3))
    stuck = [result for result in results() if not result.success]
    assert stuck and all("max_iterations" in result.message for result in stuck)
    assert all(result.x == approx([14 / 11, 64 / 33], abs=1e-6) for result in stuck)
