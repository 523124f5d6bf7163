"""The vectors catch every wrong variant. .ci/run names this file; plain pytest passes it by."""

from dataclasses import replace

from maintain import faults
from support import EXACT, NAMED, TIGHT
from test_scga import cases


@cases("name", faults.FAULTS)
def test_each_wrong_variant_is_caught_at_its_step(name):
    assert (
        faults.first_mismatch(faults.FAULTS[name].source(), EXACT).step
        == faults.FAULTS[name].caught
    )


@cases("name", faults.RULE_FAULTS)
def test_each_default_limit_and_rule_has_a_vector_that_fails_without_it(name):
    fault = faults.RULE_FAULTS[name]
    assert faults.first_mismatch(fault.source(), [NAMED[fault.caught]]) is not None


@cases("name", faults.COMPARISON_FAULTS)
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


@cases("name", [k for k in faults.COMPARISON_FAULTS if not any(w in k for w in NO_NEIGHBOURS)])
def test_each_comparison_is_decided_by_the_last_bit(name):
    fault = replace(faults.COMPARISON_FAULTS[name], helpers=faults.BY_KEY + NEIGHBOURS_TIE)
    assert faults.first_mismatch(fault.source(), [NAMED[fault.caught]]) is not None


def test_every_variant_is_read():
    assert [len(kind) for kind in faults.KINDS] == [48, 126, 98]  # as docs/oracle.md says
