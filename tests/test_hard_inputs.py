"""Every entry point copes with awkward functions, values and seeds."""

import math
import random
import re
from fractions import Fraction
from types import SimpleNamespace

import pytest
from pytest import approx

from common import BOX, ENTRIES, INF, NAN, Array, Spy, every_entry, never, q, ripple, small_disc
from scga import kelley_nelder_mead, minimize, nelder_mead, scga


@pytest.mark.parametrize("search", [nelder_mead, kelley_nelder_mead])
def test_a_simplex_with_one_finite_vertex_does_not_stall(search):
    result = search(small_disc, [[0.325, 0.3], [1, 0.3], [0.3, 1]])
    assert result.success and result.fun < 1e-6


@every_entry
@pytest.mark.parametrize(
    "func",
    [
        lambda x: 7,
        lambda x: math.floor(9 * q(x)),
        lambda x: x[0] + x[1],
        lambda x: -q(x),
        lambda x: -INF if x[0] > 0.2 else -x[0],
        lambda x: 1e300 * q(x),
        lambda x: 1e-300 * q(x),
        lambda x: math.copysign(1.7e308, x[0]),
        lambda x: random.Random(repr(x)).random(),
    ],
)
def test_awkward_functions_end(solve, func):
    spy = Spy(func)
    spy.confirms(solve(spy))


@pytest.mark.parametrize("name", ["scga", "nelder_mead", "kelley"])
def test_unbounded_is_no_success(name):
    result = ENTRIES[name](lambda x: -q(x))
    assert not result.success and "unbounded" in result.message


@every_entry
def test_func_may_overwrite_or_keep_its_list(solve):
    kept = []

    def vandal(x):
        value = q(x)
        kept.append(x)
        for old in kept[-3:]:
            old[:] = [NAN]
        return value

    assert solve(vandal) == solve(q)


@every_entry
@pytest.mark.parametrize("wrap", [Fraction, Array, lambda f: Array([f]), lambda f: Array([[f]])])
def test_other_kinds_of_number(solve, wrap):
    result = solve(lambda x: wrap(q(x)))
    assert result == solve(q) and type(result.fun) is float
    assert type(solve(lambda x: 3).fun) is float


@every_entry
@pytest.mark.parametrize("refusal", [NotImplementedError, AttributeError, TypeError])
def test_a_number_whose_tolist_raises(solve, refusal):
    class Quantity(Array):  # as astropy and pint have them
        def tolist(self):
            raise refusal

        def __float__(self):
            return self.content

    assert solve(lambda x: Quantity(q(x))) == solve(q)


@pytest.fixture
def raises_invalid(monkeypatch):
    """Whether an action sets the processor's "invalid operation" flag, which NumPy reports."""
    ctypes = pytest.importorskip("ctypes")
    try:
        libc = ctypes.CDLL(None)
        clear, read = libc.feclearexcept, libc.fetestexcept
    except (AttributeError, OSError, TypeError):
        pytest.skip("the floating-point flags cannot be read here")

    def raises(action):
        clear(1)  # FE_INVALID, on x86 and ARM
        action()
        return bool(read(1))

    if not raises(lambda: NAN < INF) or raises(lambda: 0 < INF):
        pytest.skip("comparing a NaN sets no flag here")
    # An interpreter's own math can set the flag, as PyPy's does. That is no NaN of ours.
    if raises(lambda: math.isfinite(INF)):
        monkeypatch.setattr(math, "isfinite", lambda c: not (math.isinf(c) or math.isnan(c)))
    if raises(lambda: math.sqrt(INF)) or raises(lambda: math.sqrt(NAN)):
        sqrt = math.sqrt
        monkeypatch.setattr(math, "sqrt", lambda c: sqrt(c) if math.isfinite(c) else c)
    return raises


@every_entry
@pytest.mark.parametrize(
    "func", [q, ripple, lambda x: abs(x[0]) + abs(x[1]), lambda x: 7, lambda x: INF]
)
def test_no_nan_of_our_own_is_compared(solve, func, raises_invalid):
    assert not raises_invalid(lambda: solve(func))
    assert not raises_invalid(lambda: solve(lambda x: func(x) if x[0] < 0.25 else INF))


@every_entry
@pytest.mark.parametrize(
    "value", [None, "1.5", b"1", 1j, [1.0, 2.0], (), Array([1.0, 2.0]), Array(1 + 0j)]
)
def test_a_value_that_is_no_number(solve, value):
    with pytest.raises(TypeError, match=re.escape(repr(value))):
        solve(lambda x: value)


@pytest.mark.parametrize("search", [scga, minimize])
def test_seeds(search):
    state = random.getstate()
    assert search(q, BOX, seed=0) == search(q, BOX, seed=0) == search(q, BOX, seed=random.Random(0))
    assert search(q, BOX, seed=0) != search(q, BOX, seed=1)
    first, second = Spy(q), Spy(q)
    search(first, BOX), search(second, BOX)
    assert first.points != second.points and random.getstate() == state
    with pytest.raises(TypeError, match="seed"):
        search(never, BOX, seed="0")
    with pytest.raises(ValueError, match="seed"):
        search(never, BOX, seed=SimpleNamespace(random=lambda: 1.0))


def test_one_variable():
    local = [search(q, [[0], [0.77]]) for search in (nelder_mead, kelley_nelder_mead)]
    for result in (*local, scga(q, [(-1, 1)], seed=0), minimize(q, [(-1, 1)], seed=0)):
        assert result.x == approx([0.3], abs=1e-3)
