"""check.py --explain leads to three bugs that a batched report shows only as wrong numbers."""

import ast
import re

import pytest

from conformance import check
from conformance.kit import compare, explain, recording
from conformance.kit.lines import Line
from conformance.maintain.ports import seeded_bugs
from support import NAMED, changed, wrong_port

ON_A_COPY = changed("_mutate = lambda run, child, right=_mutate: right(run, child) and child")
# Every shrink goes towards the best vertex of the first simplex that was iterated.
WRONG_SHRINK = changed("""
    def _iterate(run, simplex, right=_iterate):
        x_1 = vars(run).setdefault("first", simplex[0].x)
        after, new = right(run, simplex)
        if new is None:
            shrunk = [_add(x_1, run.p.sigma, _add(v.x, -1, x_1)) for v in simplex[1:]]
            after = _order([simplex[0], *map(run.evaluate, shrunk)])
        return after, new
""")
# Every group is crossed over before any mutation is drawn.
LATE_DRAWS = changed("""
    def _reproduce(run, population, parents):
        children = []
        while len(parents) >= 2:
            n_c = _group_size(run, len(parents))
            children, parents = children + _crossover(run, parents[:n_c]), parents[n_c:]
        for i in _choose_mutants(run, len(children)):
            children[i] = _mutate(run, children[i])
        return _survive(population, _improve_children(run, children))
""")


def explained(source, name):
    mismatch = seeded_bugs.first_mismatch(source, [NAMED[name]])
    return explain.explain(NAMED[name], mismatch, 0)


def missing(lines):
    return [line for line in lines if line.endswith("not in the port's population")]


def test_a_mutation_written_to_a_copy(tmp_path, capsys):
    options = ["--batched", "--explain", "--vector", "batched-parameters"]
    assert check.main([*options, *wrong_port(tmp_path, ON_A_COPY)]) == 1
    lost = missing(capsys.readouterr().out.splitlines())
    assert lost and all("MUTATED" in line for line in lost)


def test_a_shrink_towards_the_wrong_vertex():
    lost = missing(explained(WRONG_SHRINK, "batched-ripple"))
    assert lost and all("SHRINK" in line for line in lost)


def test_mutation_draws_taken_out_of_the_mating_loop():
    lost = missing(explained(LATE_DRAWS, "batched-ripple"))
    assert lost and any("group 1" in line or "group 2" in line for line in lost)


def failing_at(vector, index, scale=2.0):
    line = vector.expected[index]
    answer = [*vector.expected[:index], Line(line.keyword, [scale * c for c in line.numbers])]
    return compare.first_mismatch(vector, answer)


def test_the_account_has_every_draw_in_order_and_the_survivors():
    vector = NAMED["rounding-generation"]
    text = "\n".join(explain.explain(vector, failing_at(vector, len(vector.expected) - 1), 0))
    draws = [u for found in re.findall(r"draws (.*)", text) for u in ast.literal_eval(found)]
    assert draws == vector.given()["draws"][: len(draws)]
    assert [float(f) for f in re.findall(r"survivor (\S+)", text)] == vector.expected[-1].numbers
    for word in ("pool", "parents", "a group of", "d =", "r =", "mutants", "mutates to", "after:"):
        assert word in text
    vector = recording.ask("", 1, "", "generation", **{**vector.given(), "draws": draws})
    assert recording.attempt(vector)[1] == ""  # so no draw was left out


def test_a_tolerance_marks_only_what_it_does_not_allow():
    vector = NAMED["batched-grid"]
    mismatch = failing_at(vector, 2, 1 + 1e-12)
    assert missing(explain.explain(vector, mismatch, 0))
    assert not missing(explain.explain(vector, mismatch, 1e-9))


@pytest.mark.parametrize(
    "name",
    ["batched-grid", "grid", "initial-grid", "reflect", "minus-infinity-child"]
    + ["minus-infinity-knot"],
)
def test_any_place_in_any_run_can_be_explained(name):
    vector = NAMED[name]
    for index in {0, len(vector.expected) // 2, len(vector.expected) - 3 + 2 * (vector.level == 1)}:
        mismatch = compare.first_mismatch(vector, vector.expected[:index])
        first, *rest = explain.explain(vector, mismatch, 0)
        assert bool(rest) != ("in no generation" in first)


KNOTS = "_order([run.evaluate(x) for x in points])"


@pytest.mark.parametrize(
    "source, name, generations",
    [
        (seeded_bugs.SOURCE.replace(KNOTS, KNOTS + "[::-1]"), "initial-grid", [0]),
        (seeded_bugs.SOURCE.replace(KNOTS, KNOTS + "[::-1]"), "grid", [0]),
        (seeded_bugs.SOURCE.replace(KNOTS, KNOTS + "[::-1]"), "batched-nine-knots", [0, 4]),
        (seeded_bugs.RULE_BUGS["unstable order of P_0"].source(), "batched-nan", [0, 1]),
        (seeded_bugs.STEP_BUGS["late reduction"].source(), "batched-grid", [6]),
    ],
    ids=range(5),
)
def test_generation_0_is_described_whenever_it_may_be_at_fault(source, name, generations):
    text = "\n".join(explained(source, name))
    assert [int(k) for k in re.findall(r"did in generation (\d+)", text)] == generations
    assert ("starting points, these are kept" in text) == (0 in generations)


def test_a_run_that_ends_among_the_knots_ends_in_generation_0():
    vector = NAMED["minus-infinity-knot"]
    mismatch = compare.first_mismatch(vector, [])
    assert mismatch.report[0].startswith("generation 0")
    assert "the run ends here" in explain.explain(vector, mismatch, 0)[1]


@pytest.mark.parametrize("at_x_e, kept", [(0, "x_e"), (1, "x_r")])
def test_an_expansion_says_which_point_it_kept(at_x_e, kept):
    # The best knot, at 5, gets a vertex at 4. The reflection finds 1. Then the other knot.
    given = {"n": 1, "local_iterations": 1, "region": [0, 3], "draws": [0.5] * 2}
    values = [5, 6, 4, 7, 1, at_x_e, 9, 6.5]
    vector = recording.record("", 1, "", "initial", values=values, **given)
    text = "\n".join(explain.Story(vector).of(0))
    assert f"survivor {at_x_e:.1f}   first simplex 0 (expand [{kept} kept])" in text
