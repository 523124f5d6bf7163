"""Numbers as Fortran prints them, and numbers that run together."""

import math
import random
import re
import shutil
import struct
import subprocess
import sys

import pytest

from conformance import check
from conformance.kit.lines import parse_number
from support import COMPARISONS, EXACT, EXTREMES, RIGHT, failure, printing


def es24_16(number):
    """As that edit descriptor has it: an exponent of three digits leaves no room for the letter."""
    digits, letter, exponent = f"{number:.16E}".partition("E")
    return digits + (letter if len(exponent) < 4 else "") + exponent


def test_a_correct_port_that_drops_the_letter_passes():
    def is_extreme(number):
        return 1e100 <= abs(number) < math.inf or 0 < abs(number) < 1e-99

    extreme = [v for v in EXACT if any(is_extreme(c) for e in v.expected for c in e.numbers)]
    assert extreme
    for vector in extreme:
        lines = [" ".join([e.keyword, *map(es24_16, e.numbers)]) for e in vector.expected]
        script = printing("\n".join(lines).encode())
        assert re.search(r"\d[+-]\d{3}", script)
        assert "0+100" in script or vector in COMPARISONS + EXTREMES  # which have other exponents
        assert failure(vector, [sys.executable, "-c", script]) == []


@pytest.mark.parametrize(
    "word, number",
    [
        ("1.0000000000000000+100", 1e100),
        ("-.17976931348623157+309", -sys.float_info.max),
        ("4.9406564584124654-324", 5e-324),
        ("-100.0000000000000020-102", -1e-100),
        ("1.23456+200", 1.23456e200),  # too short to pass, but it gets the hint that says so
    ],
)
def test_an_exponent_of_three_digits_needs_no_letter(word, number):
    assert parse_number(word) == number


@pytest.mark.parametrize(
    "word",
    ["0.5-1", "0.5-100", "1-100", "0.500000-1", "0.500000-10", "0.500000-1000", "0.500000-001"]
    + ["0.500000-100.000000", "1.0000000000000000+100-1.0000000000000000+100", "1.00000E+00-100"]
    + ["1.00000+100-100", "0x1.00000-100", "*" * 24],
)
def test_numbers_that_run_together_are_refused(word):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(word)


def test_a_port_that_runs_two_numbers_together_is_told_so(capsys):
    script = printing(RIGHT.replace("eval 4 -4", "eval 40.0-1 -4").encode())  # not 40e-1
    assert check.main(["--vector", "reflect", sys.executable, "-c", script]) == 1
    assert "'40.0-1' is not a number" in capsys.readouterr().out


FORMATS = "ES24.16 E25.17 E24.17 D25.17 G25.17 1P,E24.16 1P,D24.16 1P,G25.17 ES25.16E3 G0"


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
def test_what_gfortran_prints_reads_back_over_the_whole_range_of_doubles(tmp_path):
    rng = random.Random(0)
    numbers = [math.ldexp(rng.uniform(1, 2), power) for power in range(-1074, 1024)]
    for power in range(-323, 309):
        ten = float(f"1e{power}")
        numbers += [math.nextafter(ten, 0), ten, math.nextafter(ten, math.inf)]
    numbers += [0.0, sys.float_info.max, math.inf]
    numbers += [-c for c in numbers] + [math.nan]
    (tmp_path / "doubles").write_bytes(struct.pack(f"{len(numbers)}d", *numbers))

    writes = [f"write (*, '({style})') x" for style in FORMATS.split()] + ["write (*, *) x"]
    program = [f"double precision :: x({len(numbers)})"]
    program += ["open (10, file='doubles', access='stream')", "read (10) x", *writes, "end"]
    (tmp_path / "echo.f90").write_text("\n".join(program) + "\n")
    subprocess.run(["gfortran", "echo.f90", "-o", "echo.exe"], cwd=tmp_path, check=True)
    words = subprocess.check_output([tmp_path / "echo.exe"], cwd=tmp_path, text=True).split()

    assert "1.0000000000000000+100" in words
    assert [parse_number(word).hex() for word in words] == [c.hex() for c in numbers] * len(writes)
