"""Ports that compare in their own way fail, and the vectors that see it refuse no correct port."""

import sys

import pytest

from conformance import check
from conformance.kit import compare, operations, recording
from conformance.kit.lines import Line
from conformance.maintain.ports import correct_ports, seeded_bugs
from support import BATCHED, COMPARISONS, EXACT, NAMED, changed, first_failed, wrong_port

# Every sort puts -0 before 0.
TOTAL_ORDER = changed("""
    def sorted(items, key, right=sorted):
        return right(items, key=lambda item: (key(item), math.copysign(1, key(item))))
""")


def test_a_port_that_sorts_minus_0_first_fails_and_is_told_why(tmp_path, capsys):
    assert first_failed(TOTAL_ORDER, EXACT).name == "order-zeros"
    assert check.main(["--op", "order", *wrong_port(tmp_path, TOTAL_ORDER)]) == 1
    assert "-0 equals 0, though not for total_cmp, Double.compare" in capsys.readouterr().out


def test_a_port_that_sorts_its_population_in_single_precision_fails_and_is_told_why():
    source = seeded_bugs.COMPARISON_BUGS["survival, in single precision"].source()
    assert "single precision" in first_failed(source, EXACT).about
    assert "single-precision" in first_failed(source, BATCHED).about


# ---- Correct ports. audit_correct_ports.py has the rest. ----

NEW = [*COMPARISONS, NAMED["batched-close"]]


@pytest.mark.parametrize(
    "source", [correct_ports.FUSED, correct_ports.REVERSED, correct_ports.BY_MEANS], ids=range(3)
)
def test_a_port_that_rounds_another_way_and_prints_15_digits_passes_with_a_tolerance(source):
    assert source != seeded_bugs.SOURCE
    with seeded_bugs.replaced(source):
        for vector in NEW:
            lines = recording.answer(vector.request())
            short = [Line(e.keyword, [float(f"{c:.15g}") for c in e.numbers]) for e in lines]
            assert compare.first_mismatch(vector, short, 1e-9) is None, vector.name


def test_level_2_asks_only_for_whole_runs():
    assert {vector.op for vector in EXACT if vector.level == 2} == set(operations.RUNS)


def test_no_request_holds_a_subnormal_number():
    for vector in EXACT + BATCHED:
        numbers = [c for line in vector.given().values() for c in line]
        assert not any(0 < abs(c) < sys.float_info.min for c in numbers), vector.name
