"""What the tests of every folder share. This is the only module that imports from test_scga.py."""

import math

from scga import minimize
from test_scga import (
    BOX,
    ENTRIES,
    INF,
    NAN,
    ROOT,
    SOURCE,
    TRIANGLE,
    P,
    Spy,
    every_entry,
    examples_in,
    never,
    output_of,
    q,
    ripple,
    row_of,
    run_of,
    small_disc,
    tables,
)

__all__ = [
    "Array",
    "BOX",
    "ENTRIES",
    "INF",
    "NAN",
    "P",
    "ROOT",
    "SOURCE",
    "Spy",
    "TRIANGLE",
    "WARNING",
    "every_entry",
    "examples_in",
    "is_plain_success",
    "least_can",
    "never",
    "output_of",
    "q",
    "ripple",
    "row_of",
    "run_of",
    "small_disc",
    "tables",
]


class Array:
    """Stands in for a NumPy array or scalar."""

    def __init__(self, content):
        self.content = content

    def tolist(self):
        return self.content

    def __iter__(self):
        return map(Array, self.content)


WARNING = "may have stalled"


def is_plain_success(result):
    return result.success and WARNING not in result.message


def least_can(weight, seed):
    """A local search for the can of least surface, with a penalty if it holds less than 330."""

    def surface(x):
        r, h = x
        shortfall = max(0, 330 - math.pi * r * r * h)
        return 2 * math.pi * r * r + 2 * math.pi * r * h + weight * shortfall**2

    return minimize(surface, [(1, 10), (1, 30)], x0=[4, 10], seed=seed, patience=0)
