"""The argument `patience` of minimize, and the local search that patience=0 makes."""

import pytest
from pytest import approx

import scga as s
from common import BOX, INF, Spy, q, ripple, small_disc
from scga import minimize


@pytest.mark.parametrize("patience", [0, 1, 4, 9])
def test_patience_ends_the_search_once_x_is_confirmed(patience, monkeypatch):
    explore, gains = s._explore, []

    def noted(search, number):
        before = search.fun
        found_better = explore(search, number)
        gains.append(search.fun < before)
        return found_better

    monkeypatch.setattr(s, "_explore", noted)
    result = minimize(ripple, [(-4, 7)] * 3, seed=2, patience=patience)
    assert result.success and result.nfev < 4000 and "patience" in result.message
    assert gains[-patience - 1 :] == [True] + [False] * patience


def test_no_patience_and_an_x0_make_a_local_search():
    spy = Spy(ripple)
    result = minimize(spy, [(-4, 7), (2.1, 7)], x0=[3.2, 2.3], seed=0, patience=0)
    assert result.success and result.x == approx([3 / 1.025, 2.1]) and result.nfev < 600
    assert all(2.5 < x[0] < 3.5 and 2.1 <= x[1] < 3.5 for x in spy.points)


@pytest.mark.parametrize("width", [5, 1e15])
@pytest.mark.parametrize("seed", range(8))
def test_a_saddle_that_is_level_along_the_axes_is_left(width, seed):
    def saddle(x):
        return (x[0] * x[1] + 2) ** 2

    assert minimize(saddle, [(-width, width)] * 2, x0=[0, 0], seed=seed, patience=0).fun < 1e-12


@pytest.mark.parametrize("seed", range(20))
def test_a_saddle_that_is_level_along_some_axes_is_left(seed):
    def saddle(x):
        return (x[0] * x[1] + 2) ** 2 + x[2] * x[2]

    result = minimize(saddle, [(-5, 5)] * 3, x0=[0, 0, 0], seed=seed, patience=0)
    assert result.success and result.fun < 1e-12


@pytest.mark.parametrize("seed", range(30))
def test_a_saddle_that_the_first_polish_misses_is_left_in_a_huge_box(seed):
    def saddles(x):
        return (x[0] * x[1] + 2) ** 2 + (x[2] * x[3] - 3) ** 2

    result = minimize(saddles, [(-1e15, 1e15)] * 4, x0=[0] * 4, seed=seed, patience=0, target=1e-9)
    assert result.success


def test_patience_overrides_no_other_rule():
    assert minimize(q, BOX, seed=0, patience=1000) == minimize(q, BOX, seed=0)
    for func, options, words in [
        (q, {"max_evals": 30}, "before x was confirmed"),
        (q, {"target": -1}, "the target was not reached"),
        (lambda x: 7, {}, "every value was the same"),
        (lambda x: INF, {"x0": [0, 0]}, "no finite value"),
    ]:
        result = minimize(func, BOX, seed=0, patience=0, **options)
        assert not result.success and words in result.message and result.nfev <= 600
    assert minimize(small_disc, BOX, x0=[1, 1], seed=1, patience=0).fun < 1e-12
