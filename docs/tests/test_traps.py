"""The pitfalls in docs/minimize.md and docs/api.md: each one occurs, and its remedy works."""

import io
import math
import random
from statistics import fmean

import pytest
from pytest import approx

from scga import Parameters, kelley_nelder_mead, minimize, nelder_mead, scga


def test_a_wall_prevents_success_where_a_penalty_or_other_variables_do_not():
    def distance(x):
        return (x[0] - 3) ** 2 + (x[1] - 2) ** 2 + (x[2] - 1) ** 2

    def walled(x):
        return distance(x) if x == sorted(x) else math.inf

    def sloped(x):
        return distance(x) + 1000 * (max(0, x[0] - x[1]) + max(0, x[1] - x[2]))

    def by_gaps(x):
        return distance([x[0], x[0] + x[1], x[0] + x[1] + x[2]])

    def results(func):
        return [minimize(func, [(0, 5)] * 3, seed=seed) for seed in range(4)]

    assert not any(result.success for result in results(walled))
    assert all(
        r.success and r.fun == approx(2, abs=1e-9) for r in results(sloped) + results(by_gaps)
    )


def test_a_heavy_penalty_on_a_curved_equality_needs_one_variable_solved_for():
    def penalised(x):
        return sum(x) + 1000 * abs(x[0] * x[0] + x[1] * x[1] - x[2])

    def solved_for(x):
        return x[0] + x[1] + (x[0] * x[0] + x[1] * x[1])

    results = [minimize(penalised, [(-5, 5)] * 3, seed=seed) for seed in range(3)]
    stalled = [result for result in results if result.fun > -0.5 + 1e-6]
    assert stalled and not any(result.success for result in stalled)
    assert minimize(solved_for, [(-5, 5)] * 2, seed=0, patience=0).fun == approx(-0.5)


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


def test_noise_flatters_fun_unless_every_call_draws_the_same_numbers():
    def simulate(x, rng):  # Its mean is least at x = 1, where it is 1.
        return fmean((x[0] - rng.gauss(1, 1)) ** 2 for _ in range(100))

    rng = random.Random(0)
    noisy = minimize(lambda x: simulate(x, rng), [(-5, 5)], seed=0, max_evals=500)
    assert noisy.fun < 0.8 * fmean(simulate(noisy.x, rng) for _ in range(20))
    fixed = minimize(lambda x: simulate(x, random.Random(0)), [(-5, 5)], seed=0, patience=2)
    rng = random.Random(0)
    assert fixed.success and fixed.x == approx([fmean(rng.gauss(1, 1) for _ in range(100))])


def test_bounds_must_leave_out_where_the_function_is_undefined():
    def likelihood(x):
        mean, sigma = x
        return sum(math.log(sigma) + (y - mean) ** 2 / (2 * sigma**2) for y in (0.99999, 1.00001))

    options = {"x0": [1, 1.2e-5], "seed": 0}
    with pytest.raises(ValueError):
        minimize(likelihood, [(-1e15, 1e15)] * 2, **options)
    result = minimize(likelihood, [(-1e15, 1e15), (0, 1e15)], **options)
    assert result.success and result.x == approx([1, 1e-5], rel=1e-5)


def test_an_angle_can_end_on_a_bound_unless_the_bounds_exceed_one_turn():
    def misfit(x):
        return 1 - math.cos(math.radians(x[0] - 359))

    options = {"x0": [10], "seed": 0, "patience": 0}
    stuck = minimize(misfit, [(0, 360)], **options)
    assert stuck.success and stuck.x == [0]
    assert minimize(misfit, [(-360, 720)], **options).x[0] % 360 == approx(359, abs=1e-4)


def test_several_fixed_charges_need_a_search_for_each_case():
    def cost(x):  # Two plants share a demand of 100. Closing one pays if the other takes over.
        return sum(70 + c * c / 100 if c > 0 else 0 for c in x) + 100 * abs(sum(x) - 100)

    both = minimize(cost, [(0, 150)] * 2, seed=0)
    assert both.success and both.fun == approx(2 * (70 + 25))
    assert minimize(cost, [(0, 150), (0, 0)], seed=0).fun == approx(70 + 100)


@pytest.mark.parametrize("seed", range(4))
def test_an_exact_target_is_missed_where_one_with_a_margin_is_met(seed):
    def bowl(x):
        return (x[0] - 1) ** 2 + x[1] ** 2

    exact = minimize(bowl, [(-5, 5)] * 2, seed=seed, target=0)
    assert (exact.success, exact.nfev) == (False, 4000) and 0 < exact.fun < 1e-25
    loose = minimize(bowl, [(-5, 5)] * 2, seed=seed, target=1e-20)
    assert loose.success and loose.nfev < 400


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
def test_the_papers_searches_can_stall_on_a_kink_where_minimize_does_not(search):
    def largest(x):
        return max(abs(c - 0.3) for c in x)

    starts = [[random.Random(f"{k} {i}").uniform(1, 4) for i in range(5)] for k in range(8)]
    simplices = [[[c + (i == j) for i, c in enumerate(x)] for j in range(6)] for x in starts]
    assert any(r.success and r.fun > 1e-6 for r in (search(largest, s) for s in simplices))
    for x in starts:
        assert minimize(largest, [(-9, 9)] * 5, x0=x, seed=0, patience=0).fun < 1e-10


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
