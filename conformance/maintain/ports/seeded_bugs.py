"""Seeded bugs: mistakes that we put into copies of scga.py, and that the kit must catch.

The .txt files of this folder define them. Each has a heading, a line `- right`, and one or more
lines `+ wrong`. The right code is a whole expression or statement that occurs once in the function
or class that the heading names. It is matched as syntax, so comments and wrapping do not matter.
"""

import ast
import contextlib
import dataclasses
import functools
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Optional, Union
from unittest import mock

from conformance import reference
from conformance.kit import compare, recording
from conformance.kit.vector_format import Vector

_SCGA = (Path(__file__).resolve().parents[3] / "scga.py").read_text(encoding="utf-8")
SOURCE = _SCGA[: _SCGA.index("# ==== Part 3")]  # A port has no minimize().


class _Swap(ast.NodeTransformer):
    def __init__(self, right: str, wrong: str) -> None:
        self.right, self.count = ast.unparse(ast.parse(right)), 0
        self.wrong: Any = ast.parse(wrong).body

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, (ast.stmt, ast.expr)) or ast.unparse(node) != self.right:
            return self.generic_visit(node)
        self.count += 1
        return self.wrong if isinstance(node, ast.stmt) else self.wrong[0].value


@dataclasses.dataclass
class SeededBug:
    place: str  # the file and line that define it
    where: str  # a function or class of scga.py
    # For a bug in a step, this is the step that the first mismatch names. For any other bug, it
    # names the test vectors that fail.
    caught: str
    right: str = ""
    wrong: str = ""
    helpers: str = ""  # definitions that the wrong code needs

    def source(self, original: str = SOURCE) -> str:
        tree, swap = ast.parse(original), _Swap(self.right, self.wrong)
        for node in tree.body:
            if getattr(node, "name", "") == self.where:
                swap.visit(node)
        if swap.count != 1:
            raise ValueError(
                f"Update the seeded bug at {self.place}. It no longer applies: {self.where} in"
                f" scga.py has `{self.right.strip()}` {swap.count} times, not once."
            )
        return f"{ast.unparse(tree)}\n{self.helpers}"


def _read(name: str) -> dict[str, SeededBug]:
    bugs, path = {}, Path(__file__).with_name(name)
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if line[:1].strip("# "):  # a heading
            title, where, caught = line.split(" | ")
            place = f"conformance/maintain/ports/{name}:{number}"
            bug = bugs[title] = SeededBug(place, where, caught)
        elif line.startswith("  - "):
            bug.right += line[4:] + "\n"
        elif line.startswith("  + "):
            bug.wrong += line[4:] + "\n"
    return bugs


# A port that compares in its own way compares key(x), where it should compare x.
BY_KEY = "by_key = lambda vertices: sorted(vertices, key=lambda v: key(v.f))\n"
_SINGLE = "from array import array\nkey = lambda x: array('f', [x])[0]"
_WAYS = {  # by the end of the name of the vector that catches it
    "-zeros": ("-0 before 0", "key = lambda x: (x, math.copysign(1, x))"),
    "-near-1": ("in single precision", _SINGLE),
    "-near-0": ("tiny numbers as 0", "key = lambda x: 0.0 if abs(x) < 1e-15 else x"),
    "-huge": ("in single precision", _SINGLE),
}


def _in_each_way(places: dict[str, SeededBug]) -> dict[str, SeededBug]:
    bugs = {}
    for title, place in places.items():
        for vector in place.caught.split():
            ((way, key),) = (_WAYS[end] for end in _WAYS if vector.endswith(end))
            bug = dataclasses.replace(place, caught=vector, helpers=BY_KEY + key)
            bugs[f"{title}, {way}"] = bug
    return bugs


LIBRARIES = Path(__file__).with_name("long_sums_and_sorts.py").read_text(encoding="utf-8")
_ADDING = {"in four lanes": "in_lanes", "pairwise": "pairwise", "compensated": "compensated"}


def _with_libraries(places: dict[str, SeededBug]) -> dict[str, SeededBug]:
    """A place that hands a sum to `add` gives a seeded bug for each way to add."""
    bugs = {}
    for title, place in places.items():
        if "(add, " in place.wrong:
            for way, add in _ADDING.items():
                helpers = f"{LIBRARIES}\nadd = {add}"
                bugs[f"{title}, {way}"] = dataclasses.replace(place, helpers=helpers)
        else:
            bugs[title] = dataclasses.replace(place, helpers=LIBRARIES)
    return bugs


STEP_BUGS, RULE_BUGS = _read("bugs-steps.txt"), _read("bugs-rules.txt")
COMPARISON_BUGS = _in_each_way(_read("bugs-comparisons.txt"))
EXTREME_BUGS = _with_libraries(
    {**_read("bugs-large-sizes.txt"), **_read("bugs-parameter-ends.txt")}
)
# The columns of the table in docs/development.md.
KINDS = (STEP_BUGS, RULE_BUGS, COMPARISON_BUGS, EXTREME_BUGS)


@functools.lru_cache(maxsize=1)  # A port is often tried on one vector after another.
def _compiled(source: str) -> CodeType:
    return compile(source, "<port>", "exec")


def _module(code: Union[str, CodeType], **names: object) -> ModuleType:
    module = ModuleType("scga")
    vars(module).update(names)
    exec(_compiled(code) if isinstance(code, str) else code, vars(module))
    return module


@contextlib.contextmanager
def replaced(code: Union[str, CodeType], **names: object) -> Iterator[None]:
    """Make reference.py run on this code in place of scga.py."""
    with mock.patch.object(reference, "scga", _module(code, **names)):
        yield


def first_mismatch(source: str, vectors: Iterable[Vector]) -> Optional[compare.Mismatch]:
    """Where this port first fails these vectors. Using up a tape counts; a crash is ours."""
    changed = _module(source)
    for vector in vectors:
        with mock.patch.object(reference, "scga", changed):  # The report's hints need ours.
            lines, error = recording.attempt(vector)
        if error and error != recording.TAPE_ENDS:
            raise RuntimeError(f"the port breaks on {vector.name}: {error}")
        mismatch = compare.first_mismatch(vector, lines)
        if mismatch:
            return mismatch
    return None
