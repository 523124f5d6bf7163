"""The vectors catch every wrong variant. .ci/run names this file; plain pytest passes it by."""

from maintain import faults
from support import EXACT, NAMED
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


def test_every_variant_is_read():
    assert (len(faults.FAULTS), len(faults.RULE_FAULTS)) == (48, 126)  # as docs/oracle.md says
