"""Lines of a keyword and numbers: the form of requests, answers and files of test vectors."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

# Fortran drops the letter of an exponent that has three digits, as in 1.0000000000000000+100. The
# decimals tell that from two numbers run together, such as 0.5-100.
_NO_LETTER = re.compile(r"([+-]?\d*\.\d{5,})([+-][1-3]\d\d)")


class Line(NamedTuple):
    """A line of an answer: a keyword, its numbers, and the step that decides them."""

    keyword: str
    numbers: list[float]
    step: str = ""

    def __str__(self) -> str:
        return " ".join([self.keyword, *map(spell, self.numbers)])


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
        if parts := _NO_LETTER.fullmatch(word):
            return float("e".join(parts.groups()))
        hint = " (write a decimal point, and spaces between numbers)" if "," in word else ""
        raise ValueError(f"{word[:40]!r} is not a number{hint}") from None


def starts_with_a_number(text: str) -> bool:
    try:
        parse_number(text.split(None, 1)[0])
    except ValueError:
        return False
    return True


def parse_line(text: str) -> Line:
    if not text.strip():
        raise ValueError("a keyword is missing")
    keyword, *words = text.split()
    try:  # Most lines need no more, and test vectors hold very many numbers.
        return Line(keyword, [*map(float, words)])
    except ValueError:
        return Line(keyword, [parse_number(word) for word in words])


def encoding_hint(text: str) -> str:
    """Advice to go with unreadable text. UTF-16 and UTF-32 show as NULs, or as U+FFFD."""
    return "; it must be UTF-8, and not UTF-16" if "\0" in text or "\ufffd" in text else ""


class Text(NamedTuple):
    number: int  # of the line, from 1
    words: str
    whole: bool  # a line break followed it


def content(chunks: Iterable[str], longest: float = float("inf")) -> Iterator[Text]:
    """The lines that are neither blank nor comments, each as soon as it is complete.

    A line that outgrows `longest` ends the text there, unless it is a comment.
    """
    number, pending = 0, ""
    for text in chunks:
        lines = (pending + text).splitlines(keepends=True)
        # The last line may go on in the next chunk, if only with the LF of a CRLF.
        pending = lines.pop() if lines and not lines[-1].endswith("\n") else ""
        for line in map(str.strip, lines):
            number += 1
            if line and not line.startswith("#"):
                yield Text(number, line, True)
        if len(pending) > longest:
            if not pending.lstrip().startswith("#"):
                break
            pending = "#" + pending[-1]
    if pending.strip() and not pending.lstrip().startswith("#"):
        yield Text(number + 1, pending.strip(), pending.endswith("\r"))
