"""Ports that compare in their own way fail, and the vectors that see it refuse no right port."""

import sys

import pytest

import check
from kit import compare, recording, shapes
from kit.lines import Line
from maintain.ports import faults, right_ports
from support import BATCHED, EXACT, NAMED, TIGHT, changed, first_failed, wrong_port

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
    source = faults.COMPARISON_FAULTS["survival, in single precision"].source()
    assert "single precision" in first_failed(source, EXACT).about
    assert "single-precision" in first_failed(source, BATCHED).about


# ---- Right ports. audit_right_ports.py has the rest. ----

NEW = [*TIGHT, NAMED["batched-close"]]


@pytest.mark.parametrize(
    "source", [right_ports.FUSED, right_ports.REVERSED, right_ports.BY_MEANS], ids=range(3)
)
def test_a_port_that_rounds_another_way_and_prints_15_digits_passes_with_a_tolerance(source):
    assert source != faults.SOURCE
    with faults.replaced(source):
        for vector in NEW:
            lines = recording.answer(vector.request())
            short = [Line(e.keyword, [float(f"{c:.15g}") for c in e.numbers]) for e in lines]
            assert compare.first_mismatch(vector, short, 1e-9) is None, vector.name


def test_level_2_asks_only_for_whole_runs():
    assert {vector.op for vector in EXACT if vector.level == 2} == set(shapes.RUNS)


def test_no_request_holds_a_subnormal_number():
    for vector in EXACT + BATCHED:
        numbers = [c for line in vector.given().values() for c in line]
        assert not any(0 < abs(c) < sys.float_info.min for c in numbers), vector.name
