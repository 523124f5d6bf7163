"""Ports that go wrong only at a large size, or with a parameter at an end of its range."""

import dataclasses

import pytest

from conformance import check
from conformance.kit import compare, operations, recording
from conformance.kit.lines import Line
from conformance.kit.vector_format import Vector
from conformance.maintain.ports import seeded_bugs
from scga import Parameters
from support import EXACT, EXTREMES, NAMED, changed, first_failed, swapped, wrong_port

PLAIN = [vector for vector in EXTREMES if vector.op != "batched"]
UNORDERED = [vector for vector in EXTREMES if vector.op not in operations.ORDERED]


def with_libraries(code):
    return changed(code) + "\n" + seeded_bugs.LIBRARIES


# ---- Wrong ports ----

LANES = with_libraries("""
    _mean = lambda points: long_mean(in_lanes, points, 15)
    _dot = lambda x, y: long_sum(in_lanes, [a * b for a, b in zip(x, y)], 15)
""")
UNSTABLE_AFTER_A_STEP = with_libraries("").replace("_order([*kept, ", "sort([*kept, ")
UNSTABLE_AFTER_A_STEP += "\nsort = lambda vertices: long_order(vertices, 16)"
UNSTABLE = with_libraries("""
    _order = lambda vertices: long_order(vertices, 16)
""").replace("return sorted(population", "return quicksorted(population")
# Each port, and words of the first vector that it fails.
PORTS = {
    "four lanes": (LANES, "not in lanes"),
    "std::sort after a step": (UNSTABLE_AFTER_A_STEP, "order of ties"),
    "pairwise in a mutation": (
        swapped("_mutate", "_mean", "lambda points: long_mean(pairwise, points, 7)"),
        "in a mutation",
    ),
    "a mask of parents": (
        swapped("_choose_parents", "j not in parents", "j % 64 not in [i % 64 for i in parents]"),
        "more than one word",
    ),
    "mu^n in 32 bits": (
        swapped(
            "_starting_points",
            "p.population_size or 6",
            "min(p.population_size or 6, p.mu**n % 2**32 or 1)",
        ),
        "mu^n would reach 2^32",
    ),
    "no draw for p_m 0": (
        seeded_bugs.EXTREME_BUGS["no draw when p_m is 0"].source(),
        "p_m 0: no child mutates, but each still takes its draw",
    ),
    "neighbourhood 0 not set": (
        seeded_bugs.EXTREME_BUGS["neighbourhood 0 means the default"].source(),
        "neighbourhood 0:",
    ),
}


@pytest.mark.parametrize("vectors", [PLAIN, UNORDERED], ids=["plain", "batched"])
@pytest.mark.parametrize("name", PORTS)
def test_a_wrong_port_fails_a_vector_that_names_the_cause(name, vectors):
    source, words = PORTS[name]
    assert words in first_failed(source, sorted(vectors, key=lambda v: v.level)).about


def hints(mismatch):
    return " ".join(text for text in mismatch.report if text.startswith("hint"))


def test_an_unstable_sort_after_a_step_is_told_of_ties(tmp_path, capsys):
    assert (
        check.main(["--vector", "large-reflect", *wrong_port(tmp_path, UNSTABLE_AFTER_A_STEP)]) == 1
    )
    assert "hint: if vertices had equal values, the order of ties" in capsys.readouterr().out


def test_the_first_report_on_unstable_sorts_speaks_of_ties_and_not_of_alpha():
    assert first_failed(UNSTABLE, EXACT).name == "kelley-eased-passes"
    text = hints(seeded_bugs.first_mismatch(UNSTABLE, [NAMED["kelley-eased-passes"]]))
    assert "order of ties" in text and "alpha" not in text


def test_a_restart_too_many_is_still_told_of_alpha():
    source = changed("_sufficient_decrease = lambda *_: False")
    assert "g, alpha" in hints(seeded_bugs.first_mismatch(source, [NAMED["grid"]]))


def test_last_digits_are_put_down_to_ties_only_where_values_tied():
    def report(source, values):
        start = [[0.1 * (i + 1) / (j + 3) for i in range(20)] for j in range(21)]
        given = {"n": 20, "max_iterations": 2, "points": start, "values": [*values, 2.5, 2.25]}
        vector = recording.record("", 2, "", "nelder_mead", **given)
        return " ".join(seeded_bugs.first_mismatch(source, [vector]).report)

    tied = report(UNSTABLE_AFTER_A_STEP, [1] * 19 + [3, 4])
    assert "only the last digits" in tied and "order of ties" in tied
    distinct = report(LANES, range(21))
    assert "only the last digits" in distinct and "order of ties" not in distinct
    assert "order of ties" not in hints(seeded_bugs.first_mismatch(LANES, [NAMED["large-reflect"]]))


def test_an_op_of_the_users_own_gets_its_report_whatever_its_request_holds():
    vector = Vector("mine", op="mine", inputs=["mode fast"], expected=[Line("points", [1.0])])
    assert "points is 2, not 1" in compare.first_mismatch(vector, [Line("points", [2.0])]).report[0]


def test_a_population_that_is_not_due_is_no_unknown_keyword(tmp_path, capsys):
    source = seeded_bugs.EXTREME_BUGS["local_iterations in a byte"].source()
    assert check.main(["--vector", "local-iterations-high", *wrong_port(tmp_path, source)]) == 1
    assert "went on to 'population' where 'eval' is due" in capsys.readouterr().out


# ---- What the vectors reach ----


def changed_by(vector, name):
    inputs = [text for text in vector.inputs if text.split()[0] != name]
    answer, _ = recording.attempt(dataclasses.replace(vector, inputs=inputs))
    return compare.first_mismatch(vector, answer) is not None


# No port is asked for original_kelley, and the greatest mu is set where there is no grid.
@pytest.mark.parametrize(
    "name", [f.name for f in dataclasses.fields(Parameters)[1:] if f.name != "original_kelley"]
)
def test_each_end_is_set_in_a_run_that_it_changes(name):
    for end in ("low", "high"):
        label = f"{name.replace('_', '-')}-{end}"
        labels = (label, f"batched-{label}")
        if label == "population-size-high":
            labels = ("large-population", "batched-large-most")
        vectors = [vector for vector in EXTREMES if vector.name in labels]
        assert any(v in PLAIN for v in vectors) and any(v in UNORDERED for v in vectors)
        for vector in vectors:
            is_default = vector.given()[name] == [getattr(Parameters, name)]
            assert changed_by(vector, name) != is_default, vector.name


# Only --batched has room for so large a group. The plain check stops at 17 parents.
PAST_32_PARENTS = [
    ("_choose_mutants", "run.draw() < run.p.p_m", "run.draw() < run.p.p_m and i < 32"),
    ("_crossover", "enumerate(group)", "enumerate(group[:32])"),
    ("_crossover", "_mean", "lambda points: long_mean(in_lanes, points)"),
]


@pytest.mark.parametrize("where, right, wrong", PAST_32_PARENTS)
def test_a_batched_group_has_over_32_parents(where, right, wrong):
    assert seeded_bugs.first_mismatch(swapped(where, right, wrong), [NAMED["batched-large-group"]])


def test_the_batched_vectors_keep_to_the_limits_of_the_protocol():
    for vector in UNORDERED:
        assert vector.given()["n"][0] <= 50 and max(map(len, vector.inputs)) < 50_000
        if vector.op == "batched":  # It reaches its final stage.
            assert vector.expected[-1].numbers[0] > vector.expected[-3].numbers[0]


# ---- Correct ports. audit_correct_ports.py has the rest. ----

# Each g_i is off by far more than any solver would make it, in the given direction.
NOISY = """
    def noisy(method):
        def with_error(self, *arguments):
            method(self, *arguments)
            error = {} * max(map(abs, self.g))
            self.g = [c + error for c in self.g]

        return with_error

    _SimplexGradient.solve = noisy(_SimplexGradient.solve)
    _SimplexGradient.update = noisy(_SimplexGradient.update)
"""


@pytest.mark.parametrize("error", [1e-9, -1e-9])
def test_no_run_depends_on_how_the_gradient_is_solved(error):
    runs = [vector for vector in EXTREMES if vector.op in ("scga", "batched", "kelley")]
    assert seeded_bugs.first_mismatch(changed(NOISY.format(error)), runs) is None
