"""Judge a port's answer to a level 3 test vector: could its trials be the reference's?"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean

from conformance.kit.lines import Line
from conformance.kit.vector_format import Vector

# Six test vectors make twelve tests, so a correct port fails at most 1% of the time.
THRESHOLD = 0.01 / 12
CHANCE = (
    "hint: this can be chance, which fails a correct port in up to 1 check of 100. Change how the"
    " port uses the seed, and check again: a real bug will fail again"
)


def fisher(wins_a: int, size_a: int, wins_b: int, size_b: int) -> float:
    """Fisher's exact test for two success rates: the two-sided p-value."""
    wins = wins_a + wins_b
    ways = [
        math.comb(size_a, k) * math.comb(size_b, wins - k) for k in range(min(size_a, wins) + 1)
    ]
    return sum(w for w in ways if w <= ways[wins_a]) / sum(ways)


def mann_whitney(a: Sequence[float], b: Sequence[float]) -> float:
    """The Mann-Whitney test, normal approximation with ties: the two-sided p-value."""
    ordered, total = sorted(b), len(a) + len(b)
    u = sum(bisect_left(ordered, value) + bisect_right(ordered, value) for value in a) / 2
    ties = sum(t**3 - t for t in Counter([*a, *b]).values()) / (total * (total - 1))
    variance = len(a) * len(b) * (total + 1 - ties) / 12
    return math.erfc(abs(u - len(a) * len(b) / 2) / math.sqrt(2 * variance)) if variance else 1.0


def differences(vector: Vector, lines: Iterable[Line]) -> list[str]:
    """What is wrong with the answer, which is read only as far as needed; nothing if it passes."""
    (trials,), (goal,) = (vector.given()[key] for key in ("trials", "goal"))
    answer = []
    for line in lines:
        if line.keyword != "trial" or len(line.numbers) != 2 or not line.numbers[1].is_integer():
            return [f"expected 'trial FUN NFEV', not '{str(line)[:200]}'"]
        answer.append(line)
        if len(answer) > trials:
            return [f"the port went on after the {trials:.0f} trials that are due"]
    if len(answer) < trials:
        return [f"the port stopped early: {len(answer)} trials where {trials:.0f} are due"]
    reference = {line.keyword: line.numbers for line in vector.expected}
    wins = sum(line.numbers[0] < goal for line in answer)
    counts = [line.numbers[1] for line in answer]
    our_wins, our_counts = int(sum(reference["solved"])), reference["nfev"]
    found = []
    p = fisher(wins, len(counts), our_wins, len(our_counts))
    if p < THRESHOLD:
        rates = f"expected {our_wins / len(our_counts):.1%}, actual {wins / len(counts):.1%}"
        found.append(f"the success rate differs (p = {p:.1g}): {rates}")
    p = mann_whitney(counts, our_counts)
    if p < THRESHOLD:
        means = f"expected mean {fmean(our_counts):.0f}, actual {fmean(counts):.0f}"
        found.append(f"the evaluation counts differ (p = {p:.1g}): {means}")
    return [*found, CHANCE] if found else []
