"""The vectors leave room for ports that count or round a little differently from any of ours."""

import dataclasses
import math

import pytest

from conformance.maintain.ports import seeded_bugs
from scga import Parameters
from support import BATCHED, EXTREMES, VECTORS, swapped

COUNTS = {"n", "size", "pool", "left", "generation", "trials", "seed"}
COUNTS |= {field.name for field in dataclasses.fields(Parameters) if "int" in str(field.type)}


def test_a_whole_number_in_a_request_can_be_multiplied_by_1000_in_a_32_bit_int():
    counts = [
        c for v in VECTORS + BATCHED for k, xs in v.given().items() if k in COUNTS for c in xs
    ]
    assert 2**16 < max(counts) < 2**31 / 1000


@pytest.mark.parametrize("error", [1e-12, -1e-12])
def test_no_size_or_end_depends_on_how_the_distance_h_is_rounded(error):
    vectors = [v for v in EXTREMES if v.given()["n"][0] > 10 and not v.about.startswith("h ")]
    source = swapped("_starting_points", "p.h", f"p.h + {error}")
    assert seeded_bugs.first_mismatch(source, vectors) is None


def test_a_size_or_end_that_ends_on_minus_infinity_says_so():
    ended = [v for v in EXTREMES if -math.inf in v.given().get("values", [])]
    assert ended and all("-inf" in vector.about for vector in ended)
