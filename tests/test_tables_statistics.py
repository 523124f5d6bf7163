"""The intervals and the test of a rate of paper_tables.py."""

import csv
import io
import math
import random

from pytest import approx

import paper_tables
from common import tables


def test_intervals():
    # Wilson's limit for n of n is n / (n + z^2); for 1 and 3, the standard error is 1.
    assert paper_tables._rate_interval(100, 100) == approx((100 / 1.038415, 100), rel=1e-5)
    assert paper_tables._rate_interval(50, 100) == approx((40.38, 59.62), abs=0.01)
    assert paper_tables._mean_interval([1, 3]) == approx((2 - 12.706, 2 + 12.706))
    assert paper_tables._mean_interval([-1, 1] * 50)[1] == approx(1.984 / math.sqrt(99), rel=1e-3)


def test_the_interval_of_a_rate_holds_the_rate_at_either_end(capsys):
    for trials in range(1, 300):
        assert paper_tables._rate_interval(0, trials)[0] == 0
        assert paper_tables._rate_interval(trials, trials)[1] == 100
    text = tables(capsys, "--table 1 --functions RC --trials 10 --format csv")
    (row,) = csv.DictReader(io.StringIO(text))
    assert row["rate"] == row["rate_high"] == "100.0"


def test_the_test_of_a_rate():
    # 95 against 100 of 100: all five failures fall on one side, either of the two.
    assert paper_tables._rate_p(95, 100, 100) == approx(2 * math.comb(100, 5) / math.comb(200, 5))


def test_the_interval_of_a_pooled_cost_holds_the_truth():
    rng, held = random.Random(0), 0
    for _ in range(200):  # a rate of 80%, and evaluations whose geometric mean is e^5
        trials = [
            [
                paper_tables._Trial(rng.random() < 0.8, rng.lognormvariate(5, 0.3), 0)
                for _ in range(30)
            ]
            for _ in range(3)
        ]
        pooled = paper_tables._pooled(trials)
        low, high = paper_tables._log_interval(pooled.per_success, pooled.logs)
        held += low < math.exp(5) / 0.8 < high
    assert 180 <= held <= 198
