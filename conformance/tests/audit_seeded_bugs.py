"""The vectors catch every seeded bug. .ci/run names this file; plain pytest passes it by."""

from dataclasses import replace

import pytest

from conformance import reference
from conformance.kit import compare, operations, recording
from conformance.maintain.ports import correct_ports, long_sums_and_sorts, seeded_bugs
from support import COMPARISONS, EXACT, EXTREMES, NAMED


@pytest.mark.parametrize("name", seeded_bugs.STEP_BUGS)
def test_each_seeded_bug_is_caught_at_its_step(name):
    assert (
        seeded_bugs.first_mismatch(seeded_bugs.STEP_BUGS[name].source(), EXACT).step
        == seeded_bugs.STEP_BUGS[name].caught
    )


@pytest.mark.parametrize("name", seeded_bugs.RULE_BUGS)
def test_each_default_limit_and_rule_has_a_vector_that_fails_without_it(name):
    bug = seeded_bugs.RULE_BUGS[name]
    assert seeded_bugs.first_mismatch(bug.source(), [NAMED[bug.caught]]) is not None


@pytest.mark.parametrize("name", seeded_bugs.COMPARISON_BUGS)
def test_each_comparison_has_a_vector_that_fails_if_it_is_made_another_way(name):
    bug = seeded_bugs.COMPARISON_BUGS[name]
    assert seeded_bugs.first_mismatch(bug.source(), [NAMED[bug.caught]]) is not None
    right = replace(bug, helpers=seeded_bugs.BY_KEY + "key = float")  # So only the key is at fault.
    assert seeded_bugs.first_mismatch(right.source(), COMPARISONS) is None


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
    "name", [k for k in seeded_bugs.COMPARISON_BUGS if not any(w in k for w in NO_NEIGHBOURS)]
)
def test_each_comparison_is_decided_by_the_last_bit(name):
    bug = replace(seeded_bugs.COMPARISON_BUGS[name], helpers=seeded_bugs.BY_KEY + NEIGHBOURS_TIE)
    assert seeded_bugs.first_mismatch(bug.source(), [NAMED[bug.caught]]) is not None


SMALL = [NAMED[name] for name in ("grid", "parameters", "spread", "ties", "kelley-rough")]


@pytest.mark.parametrize("name", seeded_bugs.EXTREME_BUGS)
def test_each_size_and_end_has_vectors_that_fail_if_it_is_mishandled(name):
    bug = seeded_bugs.EXTREME_BUGS[name]
    source, vectors = bug.source(), [NAMED[name] for name in bug.caught.split()]
    assert [v.name for v in vectors if not seeded_bugs.first_mismatch(source, [v])] == []
    assert any(vector.op != "batched" for vector in vectors)  # The plain check asks one,
    assert any(vector.op not in operations.ORDERED for vector in vectors)  # and --batched asks one.


@pytest.mark.parametrize("name", seeded_bugs.EXTREME_BUGS)
def test_each_of_those_bugs_is_right_on_ordinary_runs(name):
    assert seeded_bugs.first_mismatch(seeded_bugs.EXTREME_BUGS[name].source(), SMALL) is None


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
        return not seeded_bugs.first_mismatch(
            seeded_bugs.SOURCE, [NAMED[f"batched-large-{function}"]]
        )

    assert passes(long_sums_and_sorts.in_order) and not passes(add)


@pytest.mark.parametrize("port", ["FUSED", "REVERSED"])
def test_a_port_that_rounds_another_way_passes_the_sizes_and_ends_with_a_tolerance(port):
    exact = {"FUSED": ("nelder_mead", "kelley", "restart")}  # The ops that it passes without one.
    exact["REVERSED"] = ("nelder_mead", "generation", "restart")
    with seeded_bugs.replaced(getattr(correct_ports, port)):
        for vector in EXTREMES:
            answer, _ = recording.attempt(vector)
            tolerance = 0 if vector.op in exact[port] else 1e-9
            assert compare.first_mismatch(vector, answer, tolerance) is None, vector.name


def test_every_bug_is_read():
    assert [len(kind) for kind in seeded_bugs.KINDS] == [48, 142, 101, 122]  # as in development.md
