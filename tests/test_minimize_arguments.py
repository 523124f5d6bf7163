"""The other arguments of minimize, and random combinations of them all."""

import math
import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pytest
from pytest import approx

from common import BOX, INF, NAN, Array, P, Spy, never, q
from scga import minimize


def test_a_table_is_refused():
    class Table(list):  # Like a DataFrame, it iterates over its labels.
        columns = [0, 1]

    with pytest.raises(TypeError, match="^x0 .*labels"):
        minimize(never, BOX, x0=Table(Table.columns))


def test_args():
    result = minimize(lambda x, a, b: abs(x[0] - a) + b, [(0, 5)], args=(2, 1), seed=0)
    assert (result.x[0], result.fun) == approx((2, 1))
    assert minimize(q, BOX, args=None, seed=0) == minimize(q, BOX, seed=0)


@pytest.mark.parametrize(
    "bounds", [Array([[-1, 1], [-1, 1]]), SimpleNamespace(lb=Array([-1, -1]), ub=Array([1, 1]))]
)
def test_other_kinds_of_bounds(bounds):
    assert minimize(q, bounds, seed=0) == minimize(q, BOX, seed=0)


@pytest.mark.parametrize("lb, ub", [([0, 0, 0], [1]), ([0], [1, 1, 1]), ([0, 0], [1, 1, 1])])
def test_scipy_bounds_of_two_lengths_lose_no_variable(lb, ub):
    with pytest.raises(ValueError, match=f"lb has {len(lb)} numbers, but bounds.ub has {len(ub)}"):
        minimize(never, SimpleNamespace(lb=Array(lb), ub=Array(ub)))


@pytest.mark.parametrize("stop", [lambda: "yes", iter([]).__next__])
def test_callback_stops_at_once(stop):
    spy, seen = Spy(q), []

    def callback(result):
        spy.confirms(result)
        seen.append(result.nfev)
        result.x.clear()  # it is the callback's own copy
        return result.nfev == 37 and stop()

    result = minimize(spy, BOX, seed=0, callback=callback)
    spy.confirms(result)
    assert seen == list(range(1, 38)) and not result.success and "callback" in result.message


@pytest.mark.parametrize(
    "name, value",
    [("x0", [0]), ("x0", [0, 2]), ("x0", [0, NAN]), ("x0", 0), ("max_evals", 0), ("max_evals", 2.5)]
    + [("max_evals", INF), ("target", NAN), ("target", "low"), ("callback", 1), ("args", 1)]
    + [("patience", -1), ("patience", 1.5), ("patience", True), ("patience", "3")],
)
def test_minimize_refuses(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        minimize(never, BOX, **{name: value})


def solve_with(seed):
    return minimize(q, BOX, seed=seed, max_evals=200)


def test_a_process_pool_gives_the_same_results():
    with ProcessPoolExecutor(2) as executor:
        assert list(executor.map(solve_with, range(4))) == [solve_with(k) for k in range(4)]
    assert pickle.loads(pickle.dumps(P)) == P


@pytest.mark.parametrize("seed", range(150))
def test_fuzz(seed):
    rng = random.Random(seed)
    bounds = []
    for _ in range(rng.choice([1, 2, 3, 6, 12])):
        low = rng.choice([0, 0.1, -1, 1e15, -1e-300, rng.uniform(-9, 9)])
        pairs = [(low, low), (low, math.nextafter(low, INF)), (-1.7e308, 1.7e308)]
        bounds.append(rng.choice(pairs + [(low, low + 10 ** rng.uniform(-12, 12))] * 5))
    shape = rng.choice([q, sum, lambda x: 1.0, lambda x: rng.random(), lambda x: x[0] // 1])
    fault, chance = rng.choice([NAN, INF, -INF, 1e308, -1e308]), rng.choice([0, 0, 0.01, 0.5, 1])
    spy = Spy(lambda x: fault if rng.random() < chance else shape(x))
    budget, x0 = round(10 ** rng.uniform(0, 3)), rng.choice([None, [rng.choice(b) for b in bounds]])
    patience = rng.choice([None, None, 0, 2])
    result = minimize(spy, bounds, x0=x0, seed=seed, max_evals=budget, patience=patience)
    for k, x in enumerate(spy.points):  # On a bound or at 0, -inf counts as NaN.
        if spy.values[k] == -INF and any(b[0] < b[1] and c in (0, *b) for c, b in zip(x, bounds)):
            spy.values[k] = NAN
    spy.confirms(result)
    assert result.nfev <= budget and (math.isfinite(result.fun) or not result.success)
    assert all(low <= c <= high for x in spy.points for c, (low, high) in zip(x, bounds))
