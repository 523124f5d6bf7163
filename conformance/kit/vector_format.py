"""Read and write vector files and a port's output, as docs/oracle.md defines them."""

import codecs
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

VERSION = 1
FOLDER = Path(__file__).resolve().parent / "vectors"


class Line(NamedTuple):
    """A line of an answer: a keyword, its numbers, and the step that decides them."""

    keyword: str
    numbers: list[float]
    step: str = ""

    def __str__(self) -> str:
        return " ".join([self.keyword, *map(spell, self.numbers)])


@dataclass
class Vector:
    name: str
    level: int = 0
    origin: str = ""
    about: str = ""
    op: str = ""
    inputs: list[str] = field(default_factory=list)
    expected: list[Line] = field(default_factory=list)

    def request(self) -> str:
        """What a port reads on its standard input."""
        return "\n".join([f"format {VERSION}", f"op {self.op}", *self.inputs, ""])


def spell(number: float) -> str:
    """The shortest decimal that reads back as the same double."""
    return repr(float(number)).removesuffix(".0")


def parse_number(word: str) -> float:
    """A number as C, Fortran, Java, JavaScript, Python or Rust would print it."""
    word = word.lower()
    bare = word.lstrip("+-")
    if bare.startswith("nan(") and bare.endswith(")"):
        return float("nan")
    try:
        return float.fromhex(word) if bare.startswith("0x") else float(word.replace("d", "e"))
    except (ValueError, OverflowError):
        hint = " (write a decimal point, and spaces between numbers)" if "," in word else ""
        raise ValueError(f"{word[:40]!r} is not a number{hint}") from None


def parse_line(text: str) -> Line:
    keyword, *words = text.split()
    return Line(keyword, [parse_number(word) for word in words])


def content(data: bytes) -> list[tuple[int, str]]:
    """The numbered lines that are neither blank nor comments, in any marked encoding."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    lines = enumerate(map(str.strip, data.decode(encoding, "replace").splitlines()), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def _add_line(vectors: list[Vector], text: str) -> None:
    keyword, rest = (*text.split(None, 1), "")[:2]
    if not rest:
        raise ValueError(f"nothing follows {keyword[:40]!r}")
    if keyword == "vector":
        vectors.append(Vector(rest))
    elif not vectors:
        raise ValueError("expected 'vector NAME'")
    elif keyword == "level":
        vectors[-1].level = int(rest)
    elif keyword in ("origin", "about", "op"):
        setattr(vectors[-1], keyword, rest)
    elif keyword == ">":
        vectors[-1].inputs.append(" ".join(rest.split()))
    elif keyword == "<":
        line, _, step = rest.partition("@")
        vectors[-1].expected.append(parse_line(line)._replace(step=" ".join(step.split())))
    else:
        raise ValueError(f"unknown keyword {keyword[:40]!r}")


def read(path: Path) -> list[Vector]:
    """The vectors of a file, or of a folder's .txt files, lowest level first."""
    if path.is_dir():
        found = [vector for file in sorted(path.glob("*.txt")) for vector in read(file)]
        return sorted(found, key=lambda vector: vector.level)
    lines = content(path.read_bytes())
    if not lines or lines[0][1].split() != ["scga-vectors", str(VERSION)]:
        raise ValueError(f"{path}: this kit reads files that start 'scga-vectors {VERSION}'")
    vectors: list[Vector] = []
    for number, text in lines[1:]:
        try:
            _add_line(vectors, text)
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    for vector in vectors:
        if not (vector.level in (1, 2, 3) and vector.op and vector.expected):
            raise ValueError(f"{path}: vector {vector.name} lacks a level, an op or an answer")
    return vectors


def write(vectors: list[Vector]) -> str:
    lines = [f"scga-vectors {VERSION}", "# Written by conformance/generate.py."]
    for v in vectors:
        lines += ["", f"vector {v.name}", f"level {v.level}", f"origin {v.origin}"]
        lines += [f"about {v.about}", f"op {v.op}", *(f"> {text}" for text in v.inputs)]
        lines += [f"< {line}" + (f" @ {line.step}" if line.step else "") for line in v.expected]
    return "\n".join(lines) + "\n"
