"""Natural shortcuts that change real runs fail a committed vector, which names the cause."""

import pytest

from conformance.kit import fresh, operations, recording
from conformance.maintain.ports import seeded_bugs
from conformance.reference import rosenbrock
from support import BATCHED, EXACT, changed, first_failed
from testfunctions import PROBLEMS

F2 = PROBLEMS["F2"]
UNORDERED = [vector for vector in EXACT if vector.op not in operations.ORDERED] + BATCHED


@pytest.mark.parametrize(
    "name, fresh_run, words",
    [
        ("no periodic solve of g", 77, "Solve afresh at each (10n)th update"),
        ("no test when the new point is the best", 104, "Kelley's test follows"),
        ("the final stage starts from the best point ever", 129, "best chromosome's x_1"),
    ],
)
def test_a_shortcut_in_the_final_stage_fails_with_and_without_batched(name, fresh_run, words):
    source = seeded_bugs.RULE_BUGS[name].source()
    assert seeded_bugs.first_mismatch(source, [fresh.vector(0, fresh_run, operations.RUNS)])
    assert words in first_failed(source, EXACT).about
    assert words in first_failed(source, UNORDERED).about


def badly_scaled(x):
    return rosenbrock([1e9 * x[0], x[1]])


@pytest.mark.parametrize(
    "name, func, region, words",
    [
        ("flat if rcond is below sqrt(eps)", badly_scaled, [(-5, 5)] * 2, "is not flat"),
        ("sigma- is the minimum over all restarts so far", F2.func, F2.region, "sigma- afresh"),
    ],
)
def test_a_mistake_around_the_restart_changes_a_real_run_and_fails(name, func, region, words):
    source = seeded_bugs.RULE_BUGS[name].source()
    run = recording.run("", "", "scga", func, region, recording.draws_from(0))
    assert seeded_bugs.first_mismatch(source, [run])
    assert words in first_failed(source, EXACT).about
    assert words in first_failed(source, UNORDERED).about


def test_a_best_point_that_a_shrink_overwrites_fails_with_and_without_batched():
    source = seeded_bugs.RULE_BUGS["the best point is a buffer that a shrink reuses"].source()
    for vectors in (EXACT, UNORDERED):
        assert "a buffer that a shrink reuses" in first_failed(source, vectors).about


AS_TEXT = changed("""
    def sorted(items, key, right=sorted):
        return right(items, key=lambda item: format(key(item), ".17g"))
""")


@pytest.mark.parametrize("op", [None, "order", "survive"])
def test_a_port_that_sorts_values_as_text_is_told_so_first(op):
    vectors = [vector for vector in EXACT if op in (None, vector.op)]
    assert "not as text" in first_failed(AS_TEXT, vectors).about
