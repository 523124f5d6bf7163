"""Read and write files of test vectors, as docs/protocol.md defines them."""

import sys
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from conformance.kit import operations
from conformance.kit.lines import Line, Text, content, encoding_hint, parse_line

VERSION = 1
FOLDER = Path(__file__).resolve().parent.parent / "vectors"
BATCHED = FOLDER / "batched"  # apart, because only --batched may ask a port for these
# Within a level, a folder's files are checked in this order, so that a port with a plain mistake
# fails a plain test vector first. Any other files follow, by name.
_ORDER = "derived operators runs rules comparisons parameter-ends large-sizes".split()
_LONGEST_HEADER = 1000  # characters, so that a huge file of other data is refused at once


@dataclass
class Vector:
    name: str
    level: int = 0
    origin: str = ""
    about: str = ""
    op: str = ""
    inputs: list[str] = field(default_factory=list)
    expected: list[Line] = field(default_factory=list)
    # Where it was read: the file, then the numbers of its first line and of each expected one.
    file: str = field(default="", compare=False)
    places: list[int] = field(default_factory=list, compare=False)

    def request(self) -> str:
        """What a port reads on its standard input."""
        return "\n".join([f"format {VERSION}", f"op {self.op}", *self.inputs, ""])

    def given(self) -> dict[str, list[float]]:
        """The numbers of the request, by keyword."""
        return {line.keyword: line.numbers for line in map(_input, self.inputs)}


def _input(text: str) -> Line:
    return Line("function", []) if text.split()[0] == "function" else parse_line(text)


def _add_line(vectors: list[Vector], number: int, text: str) -> None:
    keyword, rest = (*text.split(None, 1), "")[:2]
    if not rest:
        raise ValueError(f"nothing follows {keyword[:40]!r}")
    if keyword == "vector":
        vectors.append(Vector(rest, places=[number]))
    elif not vectors:
        raise ValueError("expected 'vector NAME'")
    elif keyword in ("level", "op") and getattr(vectors[-1], keyword):
        raise ValueError(f"a second '{keyword}', so a 'vector NAME' line is missing")
    elif keyword == "level":
        level = parse_line(text).numbers
        if level not in ([1], [2], [3]):
            raise ValueError(f"the level must be 1, 2 or 3, not {rest[:40]!r}")
        vectors[-1].level = int(level[0])
    elif keyword in ("origin", "about", "op"):
        setattr(vectors[-1], keyword, rest)
    elif keyword == ">":
        if vectors[-1].op in operations.OPS:
            _input(rest)
        vectors[-1].inputs.append(" ".join(rest.split()))
    elif keyword == "<":
        line, _, step = rest.partition("@")
        vectors[-1].expected.append(parse_line(line)._replace(step=" ".join(step.split())))
        vectors[-1].places.append(number)
    else:
        raise ValueError(f"unknown keyword {keyword[:40]!r}")


def _check(vector: Vector) -> None:
    for what, value in (("level", vector.level), ("op", vector.op), ("answer", vector.expected)):
        if not value:
            raise ValueError(f"it has no {what}")
    if (vector.level == 3) != (vector.op == "trials"):
        raise ValueError("level 3 goes with the op 'trials', and only with that")
    if vector.op in operations.OPS:
        operations.check(vector.op, vector.given(), vector.expected)


def _read_file(path: Path) -> list[Vector]:
    vectors: list[Vector] = []
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        pieces = iter(partial(file.readline, _LONGEST_HEADER), "")
        header = next(content(pieces, _LONGEST_HEADER), Text(1, "", True))
        if header.words.split() != ["scga-vectors", str(VERSION)]:
            rule = f"a file of test vectors must be UTF-8 text that starts 'scga-vectors {VERSION}'"
            hint = ". UTF-16 is not read, so save it again" * bool(encoding_hint(header.words))
            raise ValueError(f"{path}, line {header.number}: {rule}{hint}")
        for number, text, _whole in content(file):
            try:
                _add_line(vectors, header.number + number, text)
            except ValueError as error:
                why = f"{error}{encoding_hint(text)}"
                raise ValueError(f"{path}, line {header.number + number}: {why}") from None
    for vector in vectors:
        vector.file = str(path)
        try:
            _check(vector)
        except ValueError as error:
            place = f"{path}, line {vector.places[0]}: vector {vector.name}"
            end = f" (it ends at line {vector.places[-1]})" if vector.expected else ""
            raise ValueError(f"{place} is damaged{end}: {error}") from None
    return vectors


def read(*paths: Path) -> list[Vector]:
    """The test vectors of these files, and of these folders' .txt files, lowest level first."""
    vectors: list[Vector] = []
    for path in paths:
        if not path.is_dir():
            found = _read_file(path)
        else:
            files = [file for file in sorted(path.iterdir()) if not file.name.startswith(".")]
            files.sort(key=lambda file: [*_ORDER, file.stem].index(file.stem))
            found = []
            for file in files:
                if file.suffix.lower() == ".txt" and not file.is_dir():
                    found += _read_file(file)
                elif file.resolve() != BATCHED:
                    print(f"Note: {file} is skipped: it is no .txt file.", file=sys.stderr)
            found.sort(key=lambda vector: vector.level)
        if not found:
            print(f"Note: {path} holds no test vector.", file=sys.stderr)
        vectors += found
    return vectors


def write(vectors: list[Vector], writer: str = "generate.py") -> str:
    lines = [f"scga-vectors {VERSION}", f"# Written by conformance/{writer}."]
    for v in vectors:
        name, about = (" ".join(text.splitlines()) for text in (v.name, v.about))
        lines += ["", f"vector {name}", f"level {v.level}", f"origin {v.origin}"]
        lines += [f"about {about}", f"op {v.op}", *(f"> {text}" for text in v.inputs)]
        lines += [f"< {line}" + (f" @ {line.step}" if line.step else "") for line in v.expected]
    return "\n".join(lines) + "\n"


def create(path: Path, vectors: list[Vector], writer: str) -> None:
    """Write a new file. This never replaces a file, and never leaves part of one."""
    data = write(vectors, writer).encode(errors="backslashreplace")  # A name may hold stray bytes.
    file = open(path, "xb")
    try:
        with file:
            file.write(data)
    except BaseException:
        path.unlink()
        raise
