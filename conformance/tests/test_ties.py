"""A report names the order of ties where that may be at fault, and not where it cannot be."""

from maintain.ports import faults
from support import BATCHED, NAMED, VECTORS
from test_scga import cases

RUNS = [vector for vector in VECTORS + BATCHED if vector.op in ("scga", "batched")]


def tie_hints(mismatch):
    return [text for text in mismatch.report if "order of ties" in text]


@cases(
    "fault, step",
    [
        (faults.FAULTS["children win ties"], "3.2.2 step 6"),
        (faults.RULE_FAULTS["younger children win ties"], "3.2.2 step 6"),
        (faults.RULE_FAULTS["unstable order of P_0"], "3.1 step 4"),
    ],
)
def test_every_run_that_ties_in_the_wrong_order_is_told_so(fault, step):
    source = fault.source()
    mismatches = {vector.name: faults.first_mismatch(source, [vector]) for vector in RUNS}
    for mismatch in filter(None, mismatches.values()):  # Tied vertices may have a hint as well.
        assert sum("left equal values" in text for text in tie_hints(mismatch)) == 1
    hints = [text for text in mismatches["ties"].report if text.startswith("hint")]
    assert step in hints[0] and "draws" in hints[1] and mismatches["batched-ties"]


@cases(
    "fault, name",
    [
        ("no mutation", "grid"),  # Its populations hold no equal values.
        ("no mutation", "batched-ripple"),
        ("outside refuses a tie", "ties"),  # These do, but the run parts within a local search.
        ("sign(0) = -1", "ties"),
    ],
)
def test_a_failure_that_ties_cannot_explain_is_not(fault, name):
    assert not tie_hints(faults.first_mismatch(faults.FAULTS[fault].source(), [NAMED[name]]))
