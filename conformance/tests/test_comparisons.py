"""Ports that compare in their own way fail, and the vectors that see it refuse no right port."""

import ast
import dataclasses
import sys
from array import array

import check
from kit import compare, recording, shapes
from kit.lines import Line
from maintain.ports import faults, right_ports
from support import BATCHED, EXACT, NAMED, TIGHT, changed, first_failed, wrong_port
from test_scga import cases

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


# ---- Right ports ----

NEW = [*TIGHT, NAMED["batched-close"]]
UNORDERED = [vector for vector in NEW if vector.op not in shapes.ORDERED]

# Kelley's test on the two means themselves, as in his program.
BY_MEANS = faults.SOURCE.replace(
    "_sufficient_decrease(worst.f, new.f, run.n, alpha, slope):",
    "sum([v.f for v in simplex if v is not new], worst.f) / (run.n + 1)"
    " - sum(v.f for v in simplex) / (run.n + 1) > alpha * slope * slope:",
)


@cases("port", ["AFRESH", "BY_ELIMINATION", "BATCHING", "LAST_CHILD_FIRST"])
def test_an_exact_port_passes(port):
    vectors = NEW if port in ("AFRESH", "BY_ELIMINATION") else UNORDERED
    assert faults.first_mismatch(getattr(right_ports, port), vectors) is None


@cases("source", [right_ports.FUSED, right_ports.REVERSED, BY_MEANS], ids=range(3))
def test_a_port_that_rounds_another_way_and_prints_15_digits_passes_with_a_tolerance(source):
    assert source != faults.SOURCE
    with faults.replaced(source):
        for vector in NEW:
            lines = recording.answer(vector.request())
            short = [Line(e.keyword, [float(f"{c:.15g}") for c in e.numbers]) for e in lines]
            assert compare.first_mismatch(vector, short, 1e-9) is None, vector.name


def single(number):
    return array("f", [number])[0] if isinstance(number, float) else number


class InSinglePrecision(ast.NodeTransformer):
    def visit_BinOp(self, node):
        return ast.Call(ast.Name("single", ast.Load()), [self.generic_visit(node)], [])

    def visit_Constant(self, node):
        return ast.Constant(single(node.value))


def test_a_port_in_single_precision_passes_level_1_with_a_tolerance():
    source = ast.unparse(InSinglePrecision().visit(ast.parse(faults.SOURCE)))
    with faults.replaced(source, single=single):
        for vector in (vector for vector in EXACT if vector.level == 1):
            inputs = [str(Line(key, [*map(single, xs)])) for key, xs in vector.given().items()]
            lines = recording.answer(dataclasses.replace(vector, inputs=inputs).request())
            assert compare.first_mismatch(vector, lines, 1e-4) is None, vector.name


def test_level_2_asks_only_for_whole_runs():
    assert {vector.op for vector in EXACT if vector.level == 2} == set(shapes.RUNS)


def test_no_request_holds_a_subnormal_number():
    for vector in EXACT + BATCHED:
        numbers = [c for line in vector.given().values() for c in line]
        assert not any(0 < abs(c) < sys.float_info.min for c in numbers), vector.name
