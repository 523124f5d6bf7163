"""What libraries and small types do to long arrays, for the seeded bugs of sizes and ends.

seeded_bugs.py puts this text after each bug's, so it imports nothing of ours. Up to `past` items,
each long_ function gives the answer of scga.py. So only a vector that is larger can catch it.
"""

import math
from array import array
from typing import Any, Callable

Add = Callable[[list[float]], float]


def in_order(terms: list[float]) -> float:
    total = 0.0
    for term in terms:
        total += term
    return total


def in_lanes(terms: list[float]) -> float:
    """As vectorised code adds: four running sums, and then the terms that are left over."""
    whole = len(terms) - len(terms) % 4
    a, b, c, d = (in_order(terms[lane:whole:4]) for lane in range(4))
    return in_order([(a + b) + (c + d), *terms[whole:]])


def pairwise(terms: list[float]) -> float:
    half = len(terms) // 2
    return pairwise(terms[:half]) + pairwise(terms[half:]) if half else terms[0]


def compensated(terms: list[float]) -> float:
    """Kahan's sum, which carries each rounding error forward."""
    total = error = 0.0
    for term in terms:
        before, total = total, total + (term - error)
        error = (total - before) - (term - error) if math.isfinite(total) else 0.0
    return total


def long_sum(add: Add, terms: list[float], past: int = 32) -> float:
    return add(terms) if len(terms) > past else in_order(terms)


def long_mean(add: Add, points: list[list[float]], past: int = 32) -> list[float]:
    return [long_sum(add, list(column), past) / len(points) for column in zip(*points)]


def long_mean_without(points: list[list[float]], k: int) -> list[float]:
    """The mean of all but point k: past 32 of them, by taking that off the sum of all."""
    n = len(points) - 1
    if n <= 32:
        return long_mean(in_order, points[:k] + points[k + 1 :])
    return [(in_order(list(column)) - column[k]) / n for column in zip(*points)]


def long_length(add: Add, x: list[float]) -> float:
    return math.sqrt(long_sum(add, [c * c for c in x]))


def quicksorted(items: list[Any], key: Callable[[Any], float]) -> list[Any]:
    """As std::sort orders ties: it splits about a median of three, down to runs of 16."""
    if len(items) <= 16:
        return sorted(items, key=key)
    items = items[:]
    a, b, c = 1, len(items) // 2, len(items) - 1
    low, high = (a, b) if key(items[a]) < key(items[b]) else (b, a)
    median = high if key(items[high]) < key(items[c]) else low
    if median == low and key(items[low]) < key(items[c]):
        median = c
    items[0], items[median] = items[median], items[0]
    pivot, left, right = key(items[0]), 1, len(items) - 1
    while True:
        while key(items[left]) < pivot:
            left += 1
        while pivot < key(items[right]):
            right -= 1
        if left >= right:
            return quicksorted(items[:left], key) + quicksorted(items[left:], key)
        items[left], items[right] = items[right], items[left]
        left, right = left + 1, right - 1


def long_order(vertices: list[Any], past: int = 32) -> list[Any]:
    return (quicksorted if len(vertices) > past else sorted)(vertices, key=lambda v: v.f)


def long_sorted(chromosomes: list[Any], key: Callable[[Any], float]) -> list[Any]:
    return (quicksorted if len(chromosomes) > 256 else sorted)(chromosomes, key=key)


def wrapped(count: int, bits: int = 32) -> int:
    """A count as a signed integer of so many bits holds it."""
    half = 1 << (bits - 1)
    return (count + half) % (2 * half) - half


def single(number: Any) -> Any:
    """A float as single precision holds it. Anything else is left alone."""
    return array("f", [number])[0] if isinstance(number, float) else number
