"""A report names the order of ties where that may be at fault, and not where it cannot be."""

import pytest

from conformance.kit import compare, recording
from conformance.maintain.ports import seeded_bugs
from conformance.maintain.ports.correct_ports import FUSED
from conformance.reference import terraces
from support import BATCHED, NAMED, VECTORS

RUNS = [vector for vector in VECTORS + BATCHED if vector.op in ("scga", "batched")]


def tie_hints(mismatch):
    return [text for text in mismatch.report if "order of ties" in text]


@pytest.mark.parametrize(
    "bug, step",
    [
        (seeded_bugs.STEP_BUGS["children win ties"], "3.2.2 step 6"),
        (seeded_bugs.RULE_BUGS["younger children win ties"], "3.2.2 step 6"),
        (seeded_bugs.RULE_BUGS["unstable order of P_0"], "3.1 step 4"),
    ],
)
def test_every_run_that_ties_in_the_wrong_order_is_told_so(bug, step, monkeypatch):
    monkeypatch.setattr(compare, "_sorted_a_tie", lambda *_: True)  # It is slow, and tested below.
    source = bug.source()
    mismatches = {vector.name: seeded_bugs.first_mismatch(source, [vector]) for vector in RUNS}
    for mismatch in filter(None, mismatches.values()):  # Tied vertices may have a hint as well.
        assert sum("left equal values" in text for text in tie_hints(mismatch)) == 1
    hints = [text for text in mismatches["ties"].report if text.startswith("hint")]
    assert step in hints[0] and "draws" in hints[1] and mismatches["batched-ties"]


@pytest.mark.parametrize(
    "bug, name",
    [
        ("no mutation", "grid"),  # Its populations hold no equal values.
        ("no mutation", "batched-ripple"),
        ("outside refuses a tie", "ties"),  # These do, but the run parts within a local search.
        ("sign(0) = -1", "ties"),
    ],
)
def test_a_failure_that_ties_cannot_explain_is_not(bug, name):
    assert not tie_hints(
        seeded_bugs.first_mismatch(seeded_bugs.STEP_BUGS[bug].source(), [NAMED[name]])
    )


# ---- Tied vertices ----


def is_told_of_vertices(vector, keyword, error=1e-15, which=0):
    """Does a port get the hint, if it is off by so much in one line with this keyword?"""
    index = [i for i, line in enumerate(vector.expected) if line.keyword == keyword][which]
    first, *rest = (line := vector.expected[index]).numbers
    wrong = line._replace(numbers=[first + error * max(1, abs(first)), *rest])
    report = compare.first_mismatch(vector, [*vector.expected[:index], wrong]).report
    return any("if vertices had equal values" in text for text in report)


@pytest.mark.parametrize("name, had_a_tie", [("batched-ties", True), ("batched-grid", False)])
@pytest.mark.parametrize("keyword", ["population", "best"])
def test_a_batched_run_gets_the_hint_only_if_it_had_a_tie(name, had_a_tie, keyword):
    assert is_told_of_vertices(NAMED[name], keyword, which=-1) == had_a_tie


def test_a_batched_tie_counts_from_its_own_generation():
    draws = recording.draws_from(3, digits=3)
    vector = recording.run("", "", "batched", terraces, [(-300, 470), (-330, 510)], draws)
    told = [is_told_of_vertices(vector, "population", which=k) for k in range(10)]
    assert told == [False] * 8 + [True] * 2


def test_a_port_that_fuses_is_not_told_to_check_its_sorts():
    mismatch = seeded_bugs.first_mismatch(FUSED, [NAMED["batched-grid"]])
    assert "only the last digits" in mismatch.report[0] and not tie_hints(mismatch)


def test_an_unstable_sort_in_a_batched_run_is_told_of_ties():
    source = seeded_bugs.EXTREME_BUGS["std::sort after a reflection"].source()
    mismatch = seeded_bugs.first_mismatch(source, [NAMED["batched-large-ties"]])
    assert any("if vertices had equal values" in text for text in mismatch.report)


def test_a_taped_tie_counts_only_once_both_values_have_been_given():
    given = {"n": 1, "max_iterations": 2, "points": [1, 2], "values": [1, 5, 9, 9, 3, 9, 2]}
    vector = recording.record("", 2, "", "nelder_mead", **given)
    told = [is_told_of_vertices(vector, "eval", which=k) for k in range(5)]
    assert told == [False] * 4 + [True]


@pytest.mark.parametrize(
    "name, had_a_tie", [("order-ties", True), ("order-nan", True), ("order-numbers", False)]
)
def test_points_that_are_far_out_get_the_hint_if_values_tied(name, had_a_tie):
    assert is_told_of_vertices(NAMED[name], "points", error=1) == had_a_tie
