"""Measure the test file in oracle.md: which wrong ports it passes, and which right ones it fails.

This takes a few minutes, so pytest runs it only by name. With -s it lists the bugs missed.
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace
from unittest import mock

import pytest

from common import ROOT
from conformance.maintain.ports import correct_ports, seeded_bugs
from test_port_test_file import SOLVE, TEST_FILE


def failures(source, test):
    """The cases of this test, as the page prints it, that a port with this source fails."""
    port, names = {"__name__": "scga"}, {"__file__": "test_port.py"}
    exec(source + SOLVE, port)
    with mock.patch.dict(sys.modules, my_port=SimpleNamespace(solve=port["solve"])):
        exec(TEST_FILE, names)
    for func, n, seed in names[test].pytestmark[0].args[1]:
        try:
            names[test](func, n, seed)
        except AssertionError:
            yield func.__name__, n, seed


def is_caught(task):
    return any(failures(*task))


@pytest.mark.parametrize("test", ["test_to_the_bit", "test_within_rounding"])
def test_the_page_says_how_many_seeded_bugs_are_caught(test):
    counts = []
    for bugs in seeded_bugs.KINDS:
        with ProcessPoolExecutor() as pool:
            caught = list(pool.map(is_caught, [(v.source(), test) for v in bugs.values()]))
        print(f"\n{test} misses:", "; ".join(k for k, hit in zip(bugs, caught) if not hit))
        counts.append(str(sum(caught)))
    page = (ROOT / "docs/development.md").read_text("utf-8")
    assert re.findall(rf"`{test}`[^|\n]* \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|", page) == [
        tuple(counts)
    ]


def test_an_alpha_left_over_from_an_earlier_run_is_caught():
    right = "gradient, alpha = _SimplexGradient(simplex), 0.0"
    source = seeded_bugs.SOURCE.replace(right, "global alpha; gradient = _SimplexGradient(simplex)")
    assert any(failures(source + "alpha = 0.0\n", "test_within_rounding"))


@pytest.mark.parametrize(
    "port", [*correct_ports.EXACT, *correct_ports.REORDERING, *correct_ports.STEERING]
)
def test_an_exact_port_passes_to_the_bit(port):
    assert not list(failures(getattr(correct_ports, port), "test_to_the_bit"))


@pytest.mark.parametrize("port", correct_ports.ROUNDING)
def test_a_port_that_rounds_another_way_passes_only_within_rounding(port):
    source = getattr(correct_ports, port)
    assert any(failures(source, "test_to_the_bit"))
    assert not list(failures(source, "test_within_rounding"))
