"""The vectors catch every wrong variant. .ci/run names this file; plain pytest passes it by."""

from dataclasses import replace

import pytest

import reference
from kit import compare, recording, shapes
from maintain.ports import faults, long_sums_and_sorts, right_ports
from support import EXACT, NAMED, TIGHT, UTMOST


@pytest.mark.parametrize("name", faults.FAULTS)
def test_each_wrong_variant_is_caught_at_its_step(name):
    assert (
        faults.first_mismatch(faults.FAULTS[name].source(), EXACT).step
        == faults.FAULTS[name].caught
    )


@pytest.mark.parametrize("name", faults.RULE_FAULTS)
def test_each_default_limit_and_rule_has_a_vector_that_fails_without_it(name):
    fault = faults.RULE_FAULTS[name]
    assert faults.first_mismatch(fault.source(), [NAMED[fault.caught]]) is not None


@pytest.mark.parametrize("name", faults.COMPARISON_FAULTS)
def test_each_comparison_has_a_vector_that_fails_if_it_is_made_another_way(name):
    fault = faults.COMPARISON_FAULTS[name]
    assert faults.first_mismatch(fault.source(), [NAMED[fault.caught]]) is not None
    right = replace(fault, helpers=faults.BY_KEY + "key = float")  # So only the key is at fault.
    assert faults.first_mismatch(right.source(), TIGHT) is None


# The least that a port can get wrong: only neighbouring doubles tie.
NEIGHBOURS_TIE = """
class key(float):
    def __eq__(a, b): return math.nextafter(a, b) == float(b)
    def __lt__(a, b): return float(a) < float(b) and not a == b
    def __le__(a, b): return not b < a
    def __gt__(a, b): return b < a
    def __ge__(a, b): return not a < b
"""
# These have 0 or an infinity on one side, or a product whose last bit depends on the gradient's.
NO_NEIGHBOURS = ("the length of v", "a value is", "a pivot", "alpha is", "0 < G", "G < inf")
NO_NEIGHBOURS += ("Kelley's test", "a distance above", "g_i < 0", "the best value is", "-0 before")


@pytest.mark.parametrize(
    "name", [k for k in faults.COMPARISON_FAULTS if not any(w in k for w in NO_NEIGHBOURS)]
)
def test_each_comparison_is_decided_by_the_last_bit(name):
    fault = replace(faults.COMPARISON_FAULTS[name], helpers=faults.BY_KEY + NEIGHBOURS_TIE)
    assert faults.first_mismatch(fault.source(), [NAMED[fault.caught]]) is not None


SMALL = [NAMED[name] for name in ("grid", "parameters", "spread", "ties", "kelley-rough")]


@pytest.mark.parametrize("name", faults.UTMOST_FAULTS)
def test_each_size_and_end_has_vectors_that_fail_if_it_is_mishandled(name):
    fault = faults.UTMOST_FAULTS[name]
    source, vectors = fault.source(), [NAMED[name] for name in fault.caught.split()]
    assert [v.name for v in vectors if not faults.first_mismatch(source, [v])] == []
    assert any(vector.op != "batched" for vector in vectors)  # The plain check asks one,
    assert any(vector.op not in shapes.ORDERED for vector in vectors)  # and --batched asks one.


@pytest.mark.parametrize("name", faults.UTMOST_FAULTS)
def test_each_of_those_variants_is_right_on_ordinary_runs(name):
    assert faults.first_mismatch(faults.UTMOST_FAULTS[name].source(), SMALL) is None


@pytest.mark.parametrize(
    "add",
    [long_sums_and_sorts.in_lanes, long_sums_and_sorts.pairwise, long_sums_and_sorts.compensated],
)
@pytest.mark.parametrize("function", ["sphere", "rosenbrock", "ripple"])
def test_the_order_of_a_long_sum_shows_in_each_function(function, add, monkeypatch):
    def terms(x):
        if function != "rosenbrock":
            return [c * c for c in x]
        return [reference.rosenbrock(pair) for pair in zip(x, x[1:])]

    def passes(add):
        monkeypatch.setattr(reference, "sphere", lambda x: add(terms(x)))  # which ripple calls
        if function != "ripple":
            monkeypatch.setitem(reference.FUNCTIONS, function, reference.sphere)
        return not faults.first_mismatch(faults.SOURCE, [NAMED[f"batched-large-{function}"]])

    assert passes(long_sums_and_sorts.in_order) and not passes(add)


@pytest.mark.parametrize("port", ["FUSED", "REVERSED"])
def test_a_port_that_rounds_another_way_passes_the_sizes_and_ends_with_a_tolerance(port):
    exact = {"FUSED": ("nelder_mead", "kelley", "restart")}  # The ops that it passes without one.
    exact["REVERSED"] = ("nelder_mead", "generation", "restart")
    with faults.replaced(getattr(right_ports, port)):
        for vector in UTMOST:
            answer, _ = recording.attempt(vector)
            tolerance = 0 if vector.op in exact[port] else 1e-9
            assert compare.first_mismatch(vector, answer, tolerance) is None, vector.name


def test_every_variant_is_read():
    assert [len(kind) for kind in faults.KINDS] == [48, 141, 101, 122]  # as in development.md
