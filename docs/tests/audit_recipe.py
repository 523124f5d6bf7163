"""Measure the test file in oracle.md: which wrong ports it passes, and which right ones it fails.

This takes a few minutes, so pytest runs it only by name. With -s it lists the variants missed.
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace
from unittest import mock

import pytest

from common import ROOT
from maintain.ports import faults, right_ports
from test_recipe import RECIPE, SOLVE


def failures(source, test):
    """The cases of this test, as the page prints it, that a port with this source fails."""
    port, recipe = {"__name__": "scga"}, {"__file__": "test_port.py"}
    exec(source + SOLVE, port)
    with mock.patch.dict(sys.modules, my_port=SimpleNamespace(solve=port["solve"])):
        exec(RECIPE, recipe)
    for func, n, seed in recipe[test].pytestmark[0].args[1]:
        try:
            recipe[test](func, n, seed)
        except AssertionError:
            yield func.__name__, n, seed


def is_caught(task):
    return any(failures(*task))


@pytest.mark.parametrize("test", ["test_to_the_bit", "test_within_rounding"])
def test_the_page_says_how_many_wrong_variants_are_caught(test):
    counts = []
    for variants in faults.KINDS:
        with ProcessPoolExecutor() as pool:
            caught = list(pool.map(is_caught, [(v.source(), test) for v in variants.values()]))
        print(f"\n{test} misses:", "; ".join(k for k, hit in zip(variants, caught) if not hit))
        counts.append(str(sum(caught)))
    page = (ROOT / "docs/development.md").read_text("utf-8")
    assert re.findall(rf"`{test}`[^|\n]* \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|", page) == [
        tuple(counts)
    ]


def test_an_alpha_left_over_from_an_earlier_run_is_caught():
    right = "gradient, alpha = _SimplexGradient(simplex), 0.0"
    source = faults.SOURCE.replace(right, "global alpha; gradient = _SimplexGradient(simplex)")
    assert any(failures(source + "alpha = 0.0\n", "test_within_rounding"))


@pytest.mark.parametrize(
    "port", [*right_ports.EXACT, *right_ports.REORDERING, *right_ports.STEERING]
)
def test_an_exact_port_passes_to_the_bit(port):
    assert not list(failures(getattr(right_ports, port), "test_to_the_bit"))


@pytest.mark.parametrize("port", right_ports.ROUNDING)
def test_a_port_that_rounds_another_way_passes_only_within_rounding(port):
    source = getattr(right_ports, port)
    assert any(failures(source, "test_to_the_bit"))
    assert not list(failures(source, "test_within_rounding"))
