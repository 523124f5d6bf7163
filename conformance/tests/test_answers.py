"""Reading a port's answer, whatever the port does, and reporting a mismatch."""

import dataclasses
import math
import random
import shutil
import sys
import textwrap

import pytest

from common import ROOT, Spy
from conformance import check
from conformance.kit import compare, port, recording
from conformance.kit.lines import Line, content
from conformance.kit.vector_format import Vector
from conformance.reference import sphere
from support import BATCHED, EXACT, NAMED, REFERENCE, RIGHT, failure, mangled, printing


def check_script(script, *options):
    return check.main(["--vector", "reflect", *options, sys.executable, "-c", script])


def test_a_mismatch_names_the_generation_the_step_and_the_values():
    vector = NAMED["grid-ripple"]
    index = [i for i, e in enumerate(vector.expected) if e.keyword == "population"][6]
    answer = [*vector.expected[:index], Line("population", [42.0])]
    report = "\n".join(compare.first_mismatch(vector, answer).report)
    assert "generation 6, section 3.2.2 step 6 and 3.2.3" in report
    assert f"expected: {vector.expected[index]}" in report and "actual:   population 42" in report


@pytest.mark.parametrize(
    "name, place",
    [
        ("minus-infinity-knot", "the end of a run that is cut short in generation 0:"),
        ("minus-infinity-child", "the end of a run that is cut short in generation 2:"),
    ],
)
def test_a_port_that_reads_minus_infinity_as_nan_fails_at_a_place_in_the_run(name, place):
    request = NAMED[name].request().replace("-inf", "nan")
    answer, _ = recording.attempt(dataclasses.replace(NAMED[name], inputs=request.splitlines()))
    report = "\n".join(compare.first_mismatch(NAMED[name], answer).report)
    assert report.startswith(place)
    assert "final stage" not in report and "generation -1" not in report


def test_the_closing_lines_are_in_the_final_stage_only_if_the_run_had_one():
    def place(vector):
        return compare.first_mismatch(vector, vector.expected[:-1]).report[0]

    assert place(NAMED["grid"]).startswith("final stage, after generation 20,")
    assert place(NAMED["batched-grid"]).startswith("final stage, after generation 20,")
    settings = {"final_edge": 1e200, "max_generations": 1}  # Its first point is past the limit.
    vector = recording.run("", "", "scga", sphere, [(1, 2)], [0.9] * 99, **settings)
    assert "cut short after generation 1:" in place(vector)


@pytest.mark.parametrize(
    "data",
    [
        RIGHT.replace("\n", "\r\n").encode("utf-8-sig"),
        b"# note\n\n eval\t+4.000 -0x1p2\npoints -0 0e0 4. -4 .4E1 0\nf 1 15D-1 2",
    ],
)
def test_other_spellings_read_the_same(data):
    assert check_script(printing(data)) == 0


@pytest.mark.parametrize(
    "script, words",
    [
        ("raise SystemExit(3)", "crashed, with exit status 3"),
        (f"print({RIGHT!r}); 1 / 0", "ZeroDivisionError"),
        ("import time; time.sleep(60)", "hung"),
        ("while True: print('#' * 99999)", "without end"),
        ("print('hello')", "unreadable"),
        (printing(b"\xff\x00\xfe"), "unreadable"),
        (printing(RIGHT.encode("utf-16")), "must be UTF-8"),
        (printing(RIGHT.encode("utf-32-le")), "must be UTF-8"),
        (f"print({RIGHT.replace('.', ',')!r})", "decimal point"),
        ("", "stopped early"),
        ("print('eval 4 -4')", "stopped early"),
        (f"print({RIGHT!r} + 'f 1')", "went on after"),
        (f"print({RIGHT.replace('1.5', 'nan')!r})", "number 2 is nan"),
    ],
)
def test_a_misbehaving_port_fails(capsys, script, words):
    assert check_script(script, "--timeout", "0.5" if "sleep" in script else "60") == 1
    assert words in capsys.readouterr().out


@pytest.mark.parametrize("depth", [0, 9, 30, 3000])
def test_the_first_and_last_lines_of_standard_error_are_shown(depth):
    lines = ["BoundsError", *(f"at frame {k}" for k in range(depth)), "in main"]
    script = f"""import sys
sys.exit("\\n".join(["BoundsError", *(f"at frame {{k}}" for k in range({depth})), "in main"]))"""
    report = failure(NAMED["reflect"], [sys.executable, "-c", script])
    shown = [text.removeprefix("stderr: ") for text in report if text.startswith("stderr: ")]
    assert shown == (lines if len(lines) <= 10 else [*lines[:5], "...", *lines[-5:]])


@pytest.mark.parametrize("name", ["order-many", "ties-many", "batched-ties-many"])
def test_a_wrapped_line_is_named_and_not_blamed_on_ties(name):
    lines = [textwrap.fill(str(line), 80) for line in NAMED[name].expected]
    wrapped = next(k for k, text in enumerate(lines) if "\n" in text)
    script = printing("\n".join(lines[: wrapped + 1]).encode())
    report = failure(NAMED[name], [sys.executable, "-c", script])
    (hint,) = (text for text in report if text.startswith("hint"))
    assert "seems to continue on the next one" in hint


def test_a_line_that_is_only_short_gets_neither_hint():
    points, f = NAMED["order-ties"].expected
    script = printing(f"{points._replace(numbers=points.numbers[:-1])}\n{f}".encode())
    report = failure(NAMED["order-ties"], [sys.executable, "-c", script])
    assert "the count of numbers" in report[0] and "hint" not in str(report)


def test_tolerance():
    script = printing(RIGHT.replace("eval 4", "eval 4.000000001").encode())
    assert [check_script(script, "--tolerance", t) for t in ("0", "1e-10", "1e-9")] == [1, 1, 0]
    assert compare.first_mismatch(NAMED["converged"], [Line("stop", [0.0])], 10)


HINT = "print 17"


def printed(vector, style):
    """The right answer, as it reads back from a port that prints in this style."""
    return (Line(e.keyword, [float(style % c) for c in e.numbers]) for e in vector.expected)


@pytest.mark.parametrize("style", ["%g", "%f"])
def test_a_correct_port_that_prints_six_digits_is_told_to_print_17(capsys, style):
    answer = "".join(f"{line}\n" for line in printed(NAMED["rounding-reflect"], style))
    command = [sys.executable, "-c", printing(answer.encode())]
    assert check.main(["--vector", "rounding-reflect", *command]) == 1
    assert HINT in capsys.readouterr().out


def test_a_correct_port_that_misreads_a_last_bit_is_told_to_check_its_reading(capsys):
    script = f"""import re, sys
sys.path.insert(0, {str(ROOT)!a})
from conformance import reference
def misread(number):  # The digits are rounded, and then their quotient is rounded again.
    return repr(float(number[1] + number[2]) / 10 ** len(number[2]))
request = re.sub(r"(\\d+)\\.(\\d+)", misread, sys.stdin.read())
reference.respond(request, lambda keyword, numbers, _: print(keyword, *map(float, numbers)))
"""
    options = ["--vector", "reflect", "--vector", "rounding-reflect"]
    assert check.main([*options, sys.executable, "-c", script]) == 1
    report = capsys.readouterr().out
    assert "read each number as the nearest double" in report and "1 vectors passed" in report


@pytest.mark.parametrize("style", ["%g", "%f", "%e", "%.10g", "%.9f", "%.15f"])
def test_the_hint_comes_on_every_vector_that_short_numbers_fail(style, monkeypatch):
    monkeypatch.setattr(compare, "_vertex_hint", lambda *_: [])  # It is slow, and tested apart.
    mismatches = [compare.first_mismatch(v, printed(v, style)) for v in EXACT + BATCHED]
    whys = [mismatch.report[0] for mismatch in mismatches if mismatch]
    assert len(whys) > 20 and all(HINT in why for why in whys)


@pytest.mark.parametrize(
    "ours, theirs, hinted",
    [
        (1 / 3, 0.333333, True),
        (-2e30 / 3, -6.66667e29, True),
        (3e-9, 0.0, True),  # %f
        (0.0078125, 0.007812, True),  # a tie, as C rounds it
        (0.0078125, 0.007813, True),  # and as Java does
        (0.52, 0.5, False),
        (1 / 3, 0.33333, False),
        (1 / 3, 0.333334, False),
        (1 / 3, 0.33333312, False),
        (3e-6, 0.0, False),
        (0.0, 1e-9, False),
        (1234567.0, 1234568.0, False),
        (math.inf, 1.79769e308, False),
        (1e308, math.inf, False),
        (math.nan, 0.0, False),
    ],
)
def test_only_our_own_number_rounded_gets_the_hint(ours, theirs, hinted):
    vector = Vector("short", op="order", expected=[Line("f", [ours], "2.1 step 1")])
    assert (HINT in compare.first_mismatch(vector, [Line("f", [theirs])]).report[0]) == hinted


def test_the_cap_on_output_follows_the_expected_answer(monkeypatch):
    monkeypatch.setattr(port, "_SPARE_BYTES", 100)
    assert failure(NAMED["grid-large"], REFERENCE) == []
    chatter = [sys.executable, "-c", f"print('#' * 9999); print({RIGHT!r})"]
    assert "without end" in failure(NAMED["reflect"], chatter)[0]


@pytest.mark.parametrize("name, line", [("grid", "eval 1 2"), ("trials-valley-2", "trial 1 2")])
def test_an_endless_wrong_answer_is_read_no_further(name, line, monkeypatch):
    parsed = Spy(port.parse_line)
    monkeypatch.setattr(port, "parse_line", parsed)
    script = f"while True: print({line!r})"
    assert failure(NAMED[name], [sys.executable, "-c", script])
    assert len(parsed.points) == (1 if name == "grid" else 201)


def test_a_crash_that_cuts_a_line_short_leads():
    vector = NAMED["rounding-reflect"]
    script = printing(str(vector.expected[0])[:-2].encode()) + "; sys.exit(9)"
    report = failure(vector, [sys.executable, "-c", script])
    assert "crashed" in report[0] and "cut short" in report[1] and "digits" not in str(report)


@pytest.mark.skipif(not shutil.which("cat"), reason="cat is the port")
@pytest.mark.parametrize("seed", range(5))
def test_fuzz_the_reader_of_answers(seed, tmp_path):
    """An answer passes just if it still holds the same numbers."""
    rng, path = random.Random(seed), tmp_path / "answer"

    def numbers(data):
        try:
            rows = [line.split() for line in data.decode("latin-1").splitlines()]
            return [(row[0], [float(word) for word in row[1:]]) for row in rows if row]
        except ValueError:
            return None

    for _ in range(30):
        vector = NAMED[rng.choice(["reflect", "nm-cap", "rounding-restart"])]
        right = "".join(f"{line}\n" for line in vector.expected).encode()
        path.write_bytes(mangled(right, rng))
        report = failure(vector, ["cat", str(path)])
        assert (report == []) == (numbers(path.read_bytes()) == numbers(right))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_lines_read_the_same_however_they_arrive(encoding):
    data = "a 1\r\n\r\n# é\nb é\rc 3".encode(encoding)
    expected = [(1, "a 1", True), (4, "b é", True), (5, "c 3", False)]
    for chunks in ([data], [bytes([c]) for c in data]):
        assert list(content(port._decoded(chunks))) == expected


@pytest.mark.parametrize("place", [0, 49, 50, 59, 60, 137, 199])
def test_a_long_line_is_cut_around_the_difference(place):
    numbers = [float(k) for k in range(1000, 1200)]
    wrong = [*numbers[:place], 7.5, *numbers[place + 1 :]]
    vector = Vector("long", op="order", expected=[Line("points", numbers, "2.1 step 1")])
    why, expected, actual = compare.first_mismatch(vector, [Line("points", wrong)]).report
    assert f"number {place + 1} is 7.5" in why and len(expected) < 360
    assert expected.split().index(str(1000 + place)) == actual.split().index("7.5")
    _, expected, actual = compare.first_mismatch(vector, [Line("points", numbers[:place])]).report
    assert str(1000 + place) in expected and str(1000 + place) not in actual
