"""A bad argument is refused by name, before the function is called."""

import math

import pytest

from common import BOX, NAN, Array, every_entry, never
from scga import Parameters, kelley_nelder_mead, minimize, nelder_mead, scga


def test_an_array_of_no_dimensions_is_no_sequence():
    scalar = Array(0.5)
    scalar.ndim = 0
    with pytest.raises(TypeError, match="^bounds must be a sequence"):
        minimize(never, scalar)
    with pytest.raises(TypeError, match="^x0 must be a sequence"):
        minimize(never, [(0, 1)], x0=scalar)


@pytest.mark.parametrize("search", [nelder_mead, kelley_nelder_mead])
@pytest.mark.parametrize(
    "simplex",
    [[], [[]], [[0]], [[0, 0], [1, 1]], [[0], [1, 2]], [[0], [NAN]], [0, 1], [[0] * 101] * 102],
)
def test_bad_simplex(search, simplex):
    with pytest.raises((TypeError, ValueError), match="simplex"):
        search(never, simplex)


@pytest.mark.parametrize(
    "name, region, options",
    [
        ("mu", [(0, 1)] * 10, {"parameters": Parameters(mu=4)}),
        ("mu", BOX, {"parameters": Parameters(mu=32)}),
        ("population_size", [(0, 1)] * 3, {"parameters": Parameters(population_size=9)}),
        ("region", [(0, 1), (1, 1)], {}),
        ("region", [(0, 1e200)], {}),
        ("parameters", BOX, {"parameters": {"mu": 3}}),
        ("observer", BOX, {"observer": []}),
    ],
)
def test_scga_refuses(name, region, options):
    with pytest.raises((TypeError, ValueError), match=name):
        scga(never, region, **options)


@pytest.mark.parametrize("unordered", [{0: 1, 2: 3}, {0, 1}, frozenset([0, 1])])
def test_a_dict_or_a_set_is_refused(unordered):
    pairs = type(unordered)({(0, 1): 0, (2, 3): 0})
    for name, call in [
        ("bounds", lambda: minimize(never, pairs)),
        ("bounds", lambda: minimize(never, [unordered])),
        ("x0", lambda: minimize(never, [(0, 5)] * 2, x0=unordered)),
        ("region", lambda: scga(never, pairs)),
        ("simplex", lambda: nelder_mead(never, type(unordered)({(0,): 0, (1,): 0}))),
        ("simplex", lambda: kelley_nelder_mead(never, [[0, 0], [1, 0], unordered])),
    ]:
        with pytest.raises(TypeError, match=f"^{name}.* a dict or a set"):
            call()


@pytest.mark.parametrize("value", [0, 1.0, 0j])
def test_a_switch_is_held_as_a_plain_bool(value):
    p = Parameters(duplicate_parents=value, original_kelley=value)
    assert p.duplicate_parents is p.original_kelley is bool(value)


@every_entry
def test_func_must_be_callable(solve):
    with pytest.raises(TypeError, match="func"):
        solve(None)


def test_the_limit_on_a_start_is_exclusive_and_the_message_says_so():
    with pytest.raises(ValueError, match=r"strictly between -1e\+90 and 1e\+90"):
        scga(never, [(-1e90, 1e90)])
    inside = math.nextafter(1e90, 0)
    assert scga(lambda x: 0, [(-inside, inside)], seed=0).fun == 0
