"""Judge the answers of one process of a port, and put together the report on a wrong one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, NamedTuple, Optional

from conformance.kit import compare, explain, operations, port, recording, significance
from conformance.kit.vector_format import FOLDER, Vector

Announce = Callable[[int, str], None]  # shows progress, given a vector's number and a few words

NO_EXIT = (
    "the answer is correct, and only the exit is missing: the port was still running at the"
    " --timeout. It must exit with status 0 when its input ends"
)
_ONLY_AT_EXIT = "the answer is correct, so look at what the port does after it has answered"
_STOPPED_EARLY = "the port stopped early, perhaps because a tape ran out"
_NO_END = f"the port did not print '{port.END}' after its answer"
_WRAPPED = (
    "hint: this line seems to continue on the next one. Print each line whole, however long it is;"
    " in Fortran, use a format and not `print *`"
)


class Verdict(NamedTuple):
    """How one process ended: at its first wrong answer, or else at its last answer."""

    vector: Vector
    report: list[str]  # empty if every answer was correct
    earlier: int  # how many requests the process had answered before this one
    is_silent: bool  # It printed no line of this answer.
    ended_badly: bool  # It crashed, hung or printed without end.


def request(vector: Vector, with_end: bool) -> str:
    return vector.request() + f"{port.END}\n" * with_end


def _line_lengths(vector: Vector) -> list[int]:
    """The number of words in each line of the correct answer."""
    return [len(line.numbers) + 1 for line in vector.expected]


@dataclass(frozen=True)
class Judge:
    """A port, and the options under which it is checked."""

    command: Sequence[str]
    tolerance: float
    timeout: Optional[float]
    explain: bool

    def seconds(self, vector: Vector) -> float:
        return self.timeout or (300.0 if vector.level == 3 else 60.0)

    def alone(self, vector: Vector, with_end: bool = False) -> Verdict:
        """Check this test vector in a process of its own."""
        return self.in_turn([vector], with_end)

    def in_turn(
        self,
        vectors: list[Vector],
        with_end: bool,
        announce: Optional[Announce] = None,
        first: int = 1,
    ) -> Verdict:
        """Give one process the requests of these test vectors, and read until an answer fails."""
        text = "".join(request(vector, with_end) for vector in vectors).encode()
        widest = max(max(_line_lengths(vector)) for vector in vectors)
        with port.started(self.command, port.Requests(text, len(vectors), widest)) as process:
            for earlier, vector in enumerate(vectors):
                if announce:
                    announce(first + earlier, vector.name)
                report, mismatch = self._compare(vector, process)
                if report or not process.saw_end or not process.answers_left:
                    break
        lacks_end = with_end and not process.saw_end
        is_last = not process.answers_left
        answered = is_last and not (report or process.unreadable or lacks_end)
        if answered and process.timed_out:
            return Verdict(vector, [NO_EXIT], earlier, process.is_silent, True)
        report = _with_trouble(report, mismatch, process)
        if answered and report:
            report.append(_ONLY_AT_EXIT)
        if lacks_end and not report:
            report = [_NO_END]

        # Is the port really at fault? The stored test vectors are known to be correct.
        users_own = vector.file and FOLDER not in Path(vector.file).resolve().parents
        if report and users_own and vector.op in operations.OPS:
            refuse_if_damaged(vector, self.tolerance)
        report += [f"stderr: {text}" for text in process.stderr if report]
        if mismatch and self.explain:
            report += explain.explain(vector, mismatch, self.tolerance)
        return Verdict(vector, report, earlier, process.is_silent, bool(process.ending))

    def _compare(
        self, vector: Vector, process: port.Port
    ) -> tuple[list[str], Optional[compare.Mismatch]]:
        """Read the next answer as far as its first wrong line, and say what is wrong."""
        limits = sum(_line_lengths(vector)), self.seconds(vector)
        if vector.level == 3:
            return significance.differences(vector, process.answer({"trial"}, *limits)), None
        keywords = {"eval", *(line.keyword for line in vector.expected)}
        if vector.op == "scga":  # A run can be cut short before its first such line.
            keywords.add("population")
        answer = process.answer(keywords, *limits)
        mismatch = compare.first_mismatch(vector, answer, self.tolerance)
        return (mismatch.report if mismatch else []), mismatch


def _with_trouble(
    report: list[str], mismatch: Optional[compare.Mismatch], process: port.Port
) -> list[str]:
    """The report on the answer, joined with how the process misbehaved. The likely cause leads."""
    trouble = [text for text in (process.ending, process.unreadable) if text]
    if not mismatch:
        return trouble or report
    if not mismatch.actual:
        return (trouble or [_STOPPED_EARLY]) + report
    if process.line_continues:  # The other hints would only mislead.
        report = [text for text in report if not text.startswith("hint:")] + [_WRAPPED]
    return report + [f"later, {text}" for text in trouble]


def refuse_if_damaged(vector: Vector, tolerance: float) -> None:
    """End the check if scga.py itself fails this test vector from a file."""
    if vector.level == 3:  # one trial shows whether the request makes sense
        inputs = ["trials 1" if text.startswith("trials ") else text for text in vector.inputs]
        error, mismatch = recording.attempt(Vector("", op=vector.op, inputs=inputs))[1], None
    else:
        lines, error = recording.attempt(vector)
        mismatch = compare.first_mismatch(vector, lines, tolerance)
    if mismatch and not (error and mismatch.actual is None):
        line = vector.places[min(mismatch.agreed + 1, len(vector.expected))]
        ours = str(mismatch.actual or "nothing")[:200]
        why = f"scga.py gives '{ours}' here, so this line or the request is wrong"
    elif error:
        line, why = vector.places[0], f"scga.py cannot answer its request ({error})"
    else:
        return
    raise port.CannotCheck(f"{vector.file}, line {line}: vector {vector.name} is damaged: {why}")
