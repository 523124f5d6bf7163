"""The statistical check."""

import math
import sys

from pytest import approx

import paper_tables
from conformance import check
from conformance.kit import port, recording, significance
from conformance.maintain.ports import seeded_bugs
from support import NAMED, WRONG


def test_statistical_tests():
    # Of the 70 ways to pick 4 of 8, 1 + 16 + 16 + 1 are as lopsided as 3 against 1.
    assert significance.fisher(3, 4, 1, 4) == approx(34 / 70)
    # U = 0, with mean 4.5 and variance 9 * 7 / 12.
    assert significance.mann_whitney([1, 2, 3], [4, 5, 6]) == approx(
        math.erfc(4.5 / math.sqrt(10.5))
    )
    assert significance.mann_whitney([1, 1], [1, 1]) == 1


def test_level_3():
    vector = NAMED["trials-ripple-2"]
    answer = recording.answer(vector.request())
    assert significance.differences(vector, answer) == []
    unsolved = [line._replace(numbers=[1.0, line.numbers[1]]) for line in answer]
    assert "success rate" in significance.differences(vector, unsolved)[0]
    assert "stopped early" in significance.differences(vector, answer[:-1])[0]
    with seeded_bugs.replaced(WRONG["duplicate parents"]):
        found = significance.differences(vector, recording.answer(vector.request()))
    assert "evaluation counts" in found[-2] and "chance" in found[-1]


def test_level_3_gets_more_time_unless_a_timeout_is_given(monkeypatch):
    given = []
    monkeypatch.setattr(port.Port, "answer", lambda *all: given.append(all[-1]) or iter([]))
    chosen = ["--keep-going", "--vector", "nm-cap", "--vector", "trials-valley-2"]
    for options in ([], ["--timeout", "7"]):
        assert check.main([*options, *chosen, sys.executable, "-V"]) == 1
    assert given == [60, 300, 7, 7]


def test_the_tables_use_the_same_test_of_a_rate():
    assert paper_tables._rate_p(13, 20, 84) == approx(significance.fisher(13, 20, 84, 100))
