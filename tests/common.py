"""What the tests of every folder share. This is the only module that imports from test_scga.py."""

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
    met_step_6,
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
    "every_entry",
    "examples_in",
    "met_step_6",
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
