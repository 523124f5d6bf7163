"""Judge the answers of one process of a port, and put together the report on a wrong one."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, Optional

from kit import HAS_SCGA, compare, port, shapes, significance
from kit.vector_format import FOLDER, Vector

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


def line_lengths(vector: Vector) -> list[int]:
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
        text = io.BytesIO(request(vector, with_end).encode())
        return self.in_turn([vector], port.Requests(text, 1, max(line_lengths(vector)), with_end))

    def in_turn(self, vectors: Iterable[Vector], requests: port.Requests) -> Verdict:
        """Give one process the requests of these test vectors, and read until an answer fails."""
        with port.started(self.command, requests) as process:
            for vector in vectors:
                report, mismatch = self._compare(vector, process)
                if report or not process.saw_end or not process.answers_left:
                    break
        report = _with_trouble(report, mismatch, process)
        if requests.with_end and not report and not process.saw_end:
            report = [_NO_END]

        # Is the port really at fault? The stored test vectors are known to be correct.
        users_own = vector.file and FOLDER not in Path(vector.file).resolve().parents
        if report and users_own and HAS_SCGA and vector.op in shapes.OPS:
            import_module("kit.blame").refuse_if_damaged(vector, self.tolerance)
        report += [f"stderr: {text}" for text in process.stderr if report]
        if mismatch and self.explain:
            report += import_module("kit.explain").explain(vector, mismatch, self.tolerance)
        earlier = requests.number - process.answers_left - 1
        return Verdict(vector, report, earlier, process.is_silent, bool(process.ending))

    def _compare(
        self, vector: Vector, process: port.Port
    ) -> tuple[list[str], Optional[compare.Mismatch]]:
        """Read the next answer as far as its first wrong line, and say what is wrong."""
        limits = sum(line_lengths(vector)), self.seconds(vector)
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
