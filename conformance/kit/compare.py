"""Judge a port's answer to a level 1 or level 2 test vector, line by line."""

import math
from collections.abc import Iterable
from itertools import takewhile, zip_longest
from typing import NamedTuple, Optional

from conformance.kit import call_tree, operations, recording
from conformance.kit.lines import Line, spell
from conformance.kit.vector_format import Vector

# These lines hold counts, positions or verdicts, to which no tolerance applies.
WHOLE_NUMBERS = {"counts", "evaluations", "keep", "n_c", "parents", "pass", "pool", "stop"}
_BUILT = ("3.2.2 step 5 / 2.1 step 1", "3.2.4")  # the steps whose points come from the population
_SORTED_LAST = ("iterate", "restart")  # the ops that sort only after their evaluations
_LAST_DIGITS = (
    "only the last digits differ, so print 17 of them, read each number as the nearest double,"
    " turn off fused multiply-add and check the order of operations, or give a --tolerance"
)


class Mismatch(NamedTuple):
    step: str
    report: list[str]
    agreed: int  # how many lines were correct
    actual: Optional[Line]  # None if the answer was correct as far as it went


def agree(expected: float, actual: float, tolerance: float) -> bool:
    close = math.isfinite(expected) and abs(actual - expected) <= tolerance * max(1, abs(expected))
    return actual == expected or close or (math.isnan(actual) and math.isnan(expected))


def _parting(expected: Line, actual: Line, tolerance: float) -> int:
    """How many numbers agree before the first that does not, or before one line ends."""
    if expected.numbers == actual.numbers:  # the usual case, and far quicker
        return len(expected.numbers)
    allowed = 0.0 if expected.keyword in WHOLE_NUMBERS else tolerance
    for place, (e, a) in enumerate(zip(expected.numbers, actual.numbers)):
        if not agree(e, a, allowed):
            return place
    return min(len(expected.numbers), len(actual.numbers))


def _is_rounded(expected: float, actual: float) -> bool:
    """Is actual the expected number to six or more significant digits, or decimals?"""
    # Six is what %g and %f print. Languages round a tie either way, so try both sides of one.
    sides = [math.nextafter(expected, -math.inf), math.nextafter(expected, math.inf)]
    return math.isfinite(expected) and any(
        actual == float(f"{side:.{digits}{style}}")
        for side in sides
        for digits in range(6, 17)
        for style in "gf"
    )


def _is_slight(expected: Line, actual: Line, place: int) -> bool:
    """Do two lines with the same keyword differ at this place only in a number's last digits?"""
    if not place < len(expected.numbers) == len(actual.numbers):
        return False
    e, a = expected.numbers[place], actual.numbers[place]
    return math.isclose(a, e, rel_tol=1e-12, abs_tol=1e-15) or _is_rounded(e, a)


def _difference(expected: Line, actual: Line, place: int) -> Optional[str]:
    if actual.keyword != expected.keyword:
        return f"the port went on to '{actual.keyword}' where '{expected.keyword}' is due"
    if len(actual.numbers) != len(expected.numbers):
        return f"the count of numbers is {len(actual.numbers)}, not {len(expected.numbers)}"
    if place == len(expected.numbers):
        return None
    e, a = expected.numbers[place], actual.numbers[place]
    which = f"number {place + 1}" if len(actual.numbers) > 1 else actual.keyword
    hint = f"; {_LAST_DIGITS}" if _is_slight(expected, actual, place) else ""
    return f"{which} is {spell(a)}, not {spell(e)}{hint}"


def generation(vector: Vector, index: int) -> int:
    """The generation of the expected line with this index. The final stage counts as one more."""
    last_line = {"scga": "population", "batched": "evaluations"}.get(vector.op)
    return [line.keyword for line in vector.expected[:index]].count(last_line or "")


def _place(vector: Vector, index: int) -> str:
    """Where in the run the expected line with this index falls."""
    line, number, parts = vector.expected[index], generation(vector, index), []
    if vector.op in ("scga", "batched"):
        # If a run is cut short before its final stage, its closing lines are in no section.
        has_final_stage = any(e.step.startswith("3.2.4") for e in vector.expected)
        if line.keyword in ("best", "counts") and not has_final_stage:
            in_one = vector.expected[-3:][0].keyword != "population"
            when = f"in generation {number}" if in_one else f"after generation {number - 1}"
            return f"the end of a run that is cut short {when}"
        over = has_final_stage and number == generation(vector, len(vector.expected))
        parts = [f"final stage, after generation {number - 1}" if over else f"generation {number}"]
    parts.append(f"section {line.step}")
    if line.keyword == "eval":
        parts.append(f"evaluation {sum(e.keyword == 'eval' for e in vector.expected[: index + 1])}")
    return ", ".join(parts)


def _tie_hint(vector: Vector, index: int) -> list[str]:
    """Chromosomes that tie can stand in the wrong order, in a `population` line that agrees."""
    line, number = vector.expected[index], generation(vector, index) - 1
    # In a run with `eval` lines, that first shows in a child's vertices or the final simplex's.
    could_show = vector.op == "batched" or line.keyword == "population" or line.step in _BUILT
    if number < 0 or not could_show:
        return []
    values = [e.numbers for e in vector.expected if e.keyword == "population"][number]
    if len(set(values)) == len(values):
        return []
    rule = "3.2.2 step 6: the old, then the children by birth" if number else "4.1.1 and 3.1 step 4"
    return [
        f"hint: generation {number} left equal values, so its line agrees in any order of ties;"
        f" check that first ({rule})"
    ]


def _sorted_a_tie(vector: Vector, number: int) -> bool:
    """Did two different points tie in one sort of scga.py's, by the end of this generation?"""
    run = call_tree.watch(lambda: recording.attempt(vector), ["_order", "report"])
    so_far = takewhile(lambda call: call.name != "report" or call.arguments[1] < number, run.inner)
    sorts = (call.result for call in so_far if call.name == "_order")
    return any(a.f == b.f and a.x != b.x for s in sorts for a, b in zip(s, s[1:]))


def _may_have_tied(vector: Vector, given: dict[str, list[float]], index: int) -> bool:
    """Were any two values equal, before the expected line with this index?"""
    if vector.op == "batched":  # It shows too few of its values to tell.
        return _sorted_a_tie(vector, generation(vector, index))
    used = sum(e.keyword == "eval" for e in vector.expected[:index])
    values = given.get("f", []) + given.get("values", [])[:used]
    return len({math.inf if math.isnan(f) else f for f in values}) < len(values)


def _vertex_hint(vector: Vector, index: int, is_slight: bool) -> list[str]:
    """If tied vertices swap places, the next centroid rounds differently or the worst changes."""
    if vector.op not in operations.OPS:  # A user's own op can have any request.
        return []
    line, given = vector.expected[index], vector.given()
    (n,) = given.get("n", [0])
    # Unstable sorts usually keep ties among a few items, so suspect them only in a long simplex.
    follows_a_sort = vector.op == "batched" or line.step.endswith(("2.1 step 2", "2.1 step 5"))
    could_show = is_slight or line.keyword == "points" or (follows_a_sort and n + 1 > 16)
    is_unsorted = line.keyword == "eval" and (vector.op in _SORTED_LAST or line.step == "4.1.1")
    if is_unsorted or not (could_show and _may_have_tied(vector, given, index)):
        return []
    return [
        "hint: if vertices had equal values, the order of ties can cause this; every sort must be"
        " stable, which std::sort is not"
    ]


def _hints(vector: Vector, index: int, actual: Optional[Line]) -> list[str]:
    """Hints about earlier steps that print nothing, whose mistakes first show at this step."""
    expected = vector.expected[index]
    step = expected.step
    if vector.op == "batched" and expected.keyword == "best" and actual is None:
        return ["hint: if its draws ran out, the port began a generation too many; check 4.1.3"]
    if vector.op == "batched" and actual:
        if {expected.keyword, actual.keyword} == {"population", "best"}:
            return ["hint: the loop ended after another generation than ours; check 4.1.3"]
        if expected.keyword == "population" and len(actual.numbers) != len(expected.numbers):
            return ["hint: the population has another size; check M (4.1.1) and 3.2.3"]
    if step == "3.2.2 step 5 / 2.1 step 1":
        return ["hint: this point comes from 3.2.1 and 3.2.2 steps 1-4; check their draws"]
    in_kelley = step == "3.2.4 / 2.1 step 2" or (vector.op, step) == ("kelley", "2.1 step 2")
    if in_kelley and any(e.step == step for e in vector.expected[:index]):  # after an iteration
        return ["hint: if the port restarted here, check g, alpha and Kelley's test (3.2.4)"]
    return []


def _short(line: Optional[Line], place: int = 0) -> str:
    """At most 60 of a line's numbers: those around this place."""
    if line is None:
        return "(nothing)"
    start = place - 30 if place >= 50 else 0
    head = f"{line.keyword} ... (from number {start + 1})" if start else line.keyword
    tail = " ..." * (len(line.numbers) > start + 60)
    return str(Line(head, line.numbers[start : start + 60])) + tail


def first_mismatch(
    vector: Vector, answer: Iterable[Line], tolerance: float = 0.0
) -> Optional[Mismatch]:
    """The answer is read no further than its first wrong line."""
    for index, (expected, actual) in enumerate(zip_longest(vector.expected, answer)):
        if expected is None:
            report = ["the port went on after the answer's end", f"actual:   {_short(actual)}"]
            return Mismatch(vector.expected[-1].step, report, index, actual)
        at = _parting(expected, actual, tolerance) if actual else 0
        why = _difference(expected, actual, at) if actual else "the output ends here"
        if why:
            report = [f"{_place(vector, index)}: {why}", f"expected: {_short(expected, at)}"]
            report.append(f"actual:   {_short(actual, at)}")
            if index and vector.op == "batched":  # whose generations all have the same step
                report.append(f"last agreed: {_place(vector, index - 1)}")
            elif index:
                report.append(f"last agreed: section {vector.expected[index - 1].step}")
            if not actual or actual.keyword != expected.keyword:
                report += _tie_hint(vector, index)
            elif len(actual.numbers) == len(expected.numbers):  # Ties cannot change that count.
                report += _tie_hint(vector, index)
                report += _vertex_hint(vector, index, _is_slight(expected, actual, at))
            report += _hints(vector, index, actual)
            return Mismatch(expected.step, report, index, actual)
    return None
