"""Natural shortcuts that change real runs fail a committed vector, which names the cause."""

from kit import fresh, shapes
from maintain.ports import faults
from support import BATCHED, EXACT, changed, first_failed
from test_scga import cases

UNORDERED = [vector for vector in EXACT if vector.op not in shapes.ORDERED] + BATCHED


@cases(
    "name, fresh_run, words",
    [
        ("no periodic solve of g", 77, "Solve afresh at each (10n)th update"),
        ("no test when the new point is the best", 104, "Kelley's test follows"),
        ("the final stage starts from the best point ever", 129, "best chromosome's x_1"),
    ],
)
def test_a_shortcut_in_the_final_stage_fails_with_and_without_batched(name, fresh_run, words):
    source = faults.RULE_FAULTS[name].source()
    assert faults.first_mismatch(source, [fresh.vector(0, fresh_run, shapes.RUNS)])
    assert words in first_failed(source, EXACT).about
    assert words in first_failed(source, UNORDERED).about


AS_TEXT = changed("""
    def sorted(items, key, right=sorted):
        return right(items, key=lambda item: format(key(item), ".17g"))
""")


@cases("op", [None, "order", "survive"])
def test_a_port_that_sorts_values_as_text_is_told_so_first(op):
    vectors = [vector for vector in EXACT if op in (None, vector.op)]
    assert "not as text" in first_failed(AS_TEXT, vectors).about
