"""minimize with small parameters, zeros and narrow minima.

These functions are unguarded, as users type them: most raise an exception at 0.
"""

import math
import random

import pytest
from pytest import approx

from common import INF
from scga import minimize


@pytest.mark.parametrize("patience", [0, 10, None])
@pytest.mark.parametrize(
    "func, high, x0, answer",
    [
        (lambda x: x / 1e-5 + 1e-5 / x, 1e15, 1e-5, 1e-5),
        (lambda p: -3 * math.log(p) - 1e8 * math.log1p(-p), 1, 0.5, 3e-8),
        (lambda p: -3 * math.log(1 - p) - 1e11 * math.log(p), 1, 0.5, 1 - 3e-11),
    ],
)
def test_a_minimum_close_to_an_undefined_end_is_found(func, high, x0, answer, patience):
    result = minimize(lambda x: func(*x), [(0, high)], x0=[x0], seed=0, patience=patience)
    assert result.success and result.fun == approx(func(answer), abs=1e-6)


@pytest.mark.parametrize("factor", [0.5, 1, 2])
def test_a_time_constant_in_seconds_and_in_nanoseconds(factor):
    def fit(nanosecond):
        def misfit(x):
            readings = enumerate([2.01, 1.55, 1.22, 0.94, 0.74, 0.57])
            return sum((x[0] * math.exp(-t * nanosecond / x[1]) - y) ** 2 for t, y in readings)

        x0 = [1.5, 4 * factor * nanosecond]
        result = minimize(misfit, [(0, 10), (0, 1e9 * nanosecond)], x0=x0, seed=0)
        assert result.success
        return result.x[0], result.x[1] / nanosecond

    assert fit(1e-9) == approx(fit(1), rel=1e-6) and fit(1) == approx((2, 4), rel=0.01)


CURVES = [  # of a height a and a time b, each with its true parameters when both units are 1
    (lambda t, a, b: a * math.exp(-t / b), [2, 3]),
    (lambda t, a, b: a / (1 + (t / b) ** 2), [5, 2]),
    (lambda t, a, b: a * math.log(t / b), [1, 0.4]),
    (lambda t, a, b, c: a * math.exp(-t / b) + c, [4, 1.5, 1]),  # and a second height c
]


@pytest.mark.parametrize("seed", range(48))
def test_a_fit_is_the_same_in_any_units(seed):
    rng, (curve, true) = random.Random(seed), CURVES[seed % 4]
    readings = [(t, curve(t, *true) + rng.gauss(0, 0.02)) for t in range(1, 9)]
    start = [c * 2 ** rng.uniform(-1, 1) for c in true]
    total, patience = rng.choice([float, math.sqrt, math.log]), rng.choice([0, 10])

    def fit(height, time, huge):
        units = [height, time, height][: len(true)]

        def misfit(x):
            return total(sum((curve(t * time, *x) - y * height) ** 2 for t, y in readings))

        bounds = [(0, 1e15 if huge else 20 * unit) for unit in units]
        x0 = [c * unit for c, unit in zip(start, units)]
        result = minimize(misfit, bounds, x0=x0, seed=seed, patience=patience)
        assert result.success
        return [c / unit for c, unit in zip(result.x, units)]

    answer = fit(1, 1, huge=False)
    assert answer == approx(true, rel=0.2)
    for huge in (False, True):
        height, time = 10 ** rng.uniform(-12, 6), 10 ** rng.uniform(-12, 6)
        assert fit(height, time, huge) == approx(answer, rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_a_small_parameter_that_f_feels_little_keeps_off_0(seed):
    rng = random.Random(seed)
    waits = [rng.expovariate(1 / 4e-9) for _ in range(8)]
    counts = [rng.gauss(1e6, 1) for _ in range(8)]

    def likelihood(x):  # A step of 5% in x_2 outweighs one in x_1 a billion times.
        return sum(math.log(x[0]) + w / x[0] + (x[1] - c) ** 2 for w, c in zip(waits, counts))

    result = minimize(likelihood, [(0, 1e15)] * 2, x0=[3e-9, 9e5], seed=seed, patience=0)
    assert result.success and result.x == approx([sum(waits) / 8, sum(counts) / 8], rel=1e-4, abs=0)


def test_a_faint_decay_on_a_large_baseline_is_fitted_from_a_fair_x0():
    true, times = [1e-7, 4e-9, 1], [k * 1e-9 for k in range(1, 13)]

    def misfit(x):
        errors = [x[0] * math.exp(-t / x[1]) - 1e-7 * math.exp(-t / 4e-9) for t in times]
        return sum((error + x[2] - 1) ** 2 for error in errors)

    for seed in range(100):
        rng = random.Random(seed)
        x0 = [c * 2 ** rng.uniform(-1, 1) for c in true]
        result = minimize(misfit, [(0, 1e15)] * 3, x0=x0, seed=seed, patience=0)
        assert result.x == approx(true, rel=1e-4, abs=0)


@pytest.mark.parametrize("seed", range(20))
def test_a_gain_past_a_very_small_answer_does_not_lead_to_0(seed):
    def free_energy(x):  # It is least at x_1 = exp(-27), but lower beside 0 than at thrice that.
        return x[0] * (math.log(x[0]) + 26) + abs(x[1]) + (x[2] - 1) ** 2

    result = minimize(free_energy, [(0, 1), (-1, 1), (-5, 5)], seed=seed, patience=1)
    assert result.fun == approx(-math.exp(-27), rel=1e-3, abs=0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("depth", [26, 30])
def test_one_variable_reaches_0_while_another_stays_off_it(depth, seed):
    def free_energy(x):  # x_1 gains more on its way to 0 than x_2 loses on its own.
        return math.sqrt(x[0]) + x[1] * (math.log(x[1]) + depth)

    result = minimize(free_energy, [(0, 1)] * 2, x0=[0.5, 0.5], seed=seed, patience=0)
    assert result.x == approx([0, math.exp(-depth - 1)], rel=1e-4, abs=0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("x0", [[0.5, 0.5], [0, 1]])
def test_an_edge_that_ends_in_a_wall_drowns_no_variable(x0, seed):
    def walled(x):  # Were x_1 drowned, its unit would grow until exp overflowed.
        return INF if x[1] > 1.02 else math.exp(x[0]) - x[0] + (x[1] - 1) ** 2

    result = minimize(walled, [(-1e15, 1e15)] * 2, x0=x0, seed=seed, patience=0)
    assert result.success and result.x == approx([0, 1], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_drowned_variables_on_a_bound_get_units_long_enough_to_leave_it(seed):
    def fused(x):  # The last three can only leave 0 together. Where they start, f is 4.
        creases = abs(x[1] - x[2]) + abs(x[2] - x[3])
        return 1 + sum((c - 1) ** 2 for c in x) + 100 * creases

    result = minimize(fused, [(0, 5)] * 4, x0=[1, 0, 0, 0], seed=seed, patience=0)
    assert result.fun == approx(1)


@pytest.mark.parametrize("coupling", [0, 1])
@pytest.mark.parametrize("seed", range(5))
def test_zeros_among_large_answers_are_confirmed_in_good_time(coupling, seed):
    answer = [0, 10, 0, 20, 0, 30, 0, 40]

    def bowl(x):
        z = [a - c for a, c in zip(x, answer)]
        return sum(a * a + coupling * (a + b) * (a + b) for a, b in zip(z, z[1:] + z[:1]))

    result = minimize(bowl, [(-100, 100)] * 8, seed=seed, patience=10)
    assert result.success and result.x == approx(answer, abs=1e-9)
    assert result.nfev <= 0.6 * 16000


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("width", [0.02, 1e-3])
def test_a_narrow_minimum_is_confirmed(width, seed):
    result = minimize(lambda x: -1 / (1 + ((x[0] - 1550) / width) ** 2), [(1500, 1600)], seed=seed)
    assert result.success and result.fun == approx(-1, abs=1e-12)


@pytest.mark.parametrize("total", [float, math.sqrt, math.log])
@pytest.mark.parametrize("error", [1e-2, 1e-4, 1e-6])
def test_the_root_or_logarithm_of_squared_errors_is_confirmed(total, error):
    def misfit(x):
        return total(
            sum((x[0] + x[1] * t - (3 + 2 * t + error * (-1) ** t)) ** 2 for t in range(6))
        )

    result = minimize(misfit, [(0, 10)] * 2, seed=0, patience=2)
    assert result.success and result.x == approx([3, 2], abs=error)


@pytest.mark.parametrize("seed", range(3))
def test_a_scale_that_is_far_too_large_for_f_to_feel_is_found(seed):
    def impedances(resistance, capacitance):
        return [math.log(math.hypot(resistance, 1 / (w * capacitance))) for w in (1e9, 1e10, 1e11)]

    def misfit(x):
        return sum((a - b) ** 2 for a, b in zip(impedances(*x), impedances(8000, 6e-15)))

    result = minimize(misfit, [(0, 1e6), (0, 1e-3)], seed=seed, patience=10)
    assert result.x == approx([8000, 6e-15], rel=1e-6, abs=0)
