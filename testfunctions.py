"""The test functions of the SCGA paper's Appendix A, and its test of success.

    A. Hedar and M. Fukushima, Optimization Methods and Software 18 (2003) 265-282.

>>> problem = PROBLEMS["GP"]
>>> problem.func(problem.minimisers[0]), problem.minimum
(3.0, 3.0)
>>> is_success(problem, 3.0002), is_success(problem, 3.0004)
(True, False)

A problem's n is len(problem.region). Where a formula or a table fixes n, func raises ValueError
for a point of any other length. Each misprint in the paper is marked "ERRATUM:".
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import cos, exp, pi, sin, sqrt
from typing import Callable

__all__ = ["PROBLEMS", "Problem", "is_success"]

_Point = Sequence[float]


@dataclass(frozen=True)
class Problem:
    """One test problem."""

    func: Callable[[_Point], float]
    region: tuple[tuple[float, float], ...]  # the range of initial points
    minimum: float  # f* as the paper prints it, rounding included
    minimisers: tuple[tuple[float, ...], ...]  # all global minimisers, to at least 4 decimals


def is_success(problem: Problem, value: float) -> bool:
    """Condition (5) of §4.2: is value close enough to the printed minimum?"""
    epsilon_1, epsilon_2 = 1e-4, 1e-6 if len(problem.region) <= 10 else 1e-4
    return abs(problem.minimum - value) < epsilon_1 * abs(problem.minimum) + epsilon_2


def _total(terms: Iterable[float]) -> float:
    """Add from left to right. The built-in sum rounds differently from Python 3.12 on."""
    total = 0.0
    for term in terms:
        total += term
    return total


def _exactly(n: int, x: _Point) -> _Point:
    """x, for a function whose formula or table fixes n."""
    x = tuple(x)
    if len(x) != n:
        raise ValueError(f"this test function takes {n} variables, but x has {len(x)}")
    return x


def _branin(x: _Point) -> float:
    """A.1, RC: (x2 - 5.1 x1²/4π² + 5 x1/π - 6)² + 10 (1 - 1/8π) cos x1 + 10."""
    x1, x2 = _exactly(2, x)
    valley = x2 - 5.1 / (4 * pi**2) * x1**2 + 5 / pi * x1 - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x1) + 10


def _easom(x: _Point) -> float:
    """A.2, ES: -cos x1 cos x2 exp(-(x1 - π)² - (x2 - π)²)."""
    x1, x2 = _exactly(2, x)
    return -cos(x1) * cos(x2) * exp(-((x1 - pi) ** 2) - (x2 - pi) ** 2)


def _goldstein_price(x: _Point) -> float:
    """A.3, GP: the product u v of the two polynomials below."""
    x1, x2 = _exactly(2, x)
    u = 1 + (x1 + x2 + 1) ** 2 * (19 - 14 * x1 + 3 * x1**2 - 14 * x2 + 6 * x1 * x2 + 3 * x2**2)
    v = 30 + (2 * x1 - 3 * x2) ** 2 * (
        18 - 32 * x1 + 12 * x1**2 + 48 * x2 - 36 * x1 * x2 + 27 * x2**2
    )
    return u * v


def _hump(x: _Point) -> float:
    """A.4, HM: 1.0316285 + 4 x1² - 2.1 x1⁴ + x1⁶/3 + x1 x2 - 4 x2² + 4 x2⁴."""
    # ERRATUM: it does have other local minima, one near (1.70, -0.80).
    x1, x2 = _exactly(2, x)
    in_x1 = 4 * x1**2 - 2.1 * x1**4 + x1**6 / 3
    return 1.0316285 + in_x1 + x1 * x2 - 4 * x2**2 + 4 * x2**4


def _shubert(x: _Point) -> float:
    """A.5, SH: s(x1) s(x2), where s(t) = Σ j cos((j + 1) t + j) over j = 1..5."""
    s1, s2 = (_total(j * cos((j + 1) * t + j) for j in range(1, 6)) for t in _exactly(2, x))
    return s1 * s2


def _michalewicz(x: _Point) -> float:
    """A.6, MZ: -Σ sin x_j (sin(j x_j²/π))^2m, with m = 10."""
    return -_total(sin(t) * sin(j * t**2 / pi) ** 20 for j, t in enumerate(x, 1))


def _bohachevsky_1(x: _Point) -> float:
    """A.7, B1: x1² + 2 x2² - 0.3 cos 3πx1 - 0.4 cos 4πx2 + 0.7."""
    x1, x2 = _exactly(2, x)
    return x1**2 + 2 * x2**2 - 0.3 * cos(3 * pi * x1) - 0.4 * cos(4 * pi * x2) + 0.7


def _bohachevsky_2(x: _Point) -> float:
    """A.7, B2: x1² + 2 x2² - 0.3 cos 3πx1 cos 4πx2 + 0.3."""
    x1, x2 = _exactly(2, x)
    return x1**2 + 2 * x2**2 - 0.3 * cos(3 * pi * x1) * cos(4 * pi * x2) + 0.3


def _bohachevsky_3(x: _Point) -> float:
    """A.7, B3: x1² + 2 x2² - 0.3 cos(3πx1 + 4πx2) + 0.3."""
    x1, x2 = _exactly(2, x)
    return x1**2 + 2 * x2**2 - 0.3 * cos(3 * pi * x1 + 4 * pi * x2) + 0.3


def _de_jong(x: _Point) -> float:
    """A.8, DJ: Σ x_j²."""
    return _total(t**2 for t in x)


# Tables 5 and 7. Both use the same c_i.
_HARTMANN_C = (1.0, 1.2, 3.0, 3.2)
_H3_A = ((3.0, 10.0, 30.0), (0.1, 10.0, 35.0), (3.0, 10.0, 30.0), (0.1, 10.0, 35.0))
# ERRATUM: Table 5 prints p_11 as 0.689 and p_41 as 0.0381. The usual values, used
# here, give the average error that Table 1 reports.
_H3_P = (
    (0.3689, 0.1170, 0.2673),
    (0.4699, 0.4387, 0.7470),
    (0.1091, 0.8732, 0.5547),
    (0.03815, 0.5743, 0.8828),
)
_H6_A = (
    (10.0, 3.0, 17.0, 3.5, 1.7, 8.0),
    (0.05, 10.0, 17.0, 0.1, 8.0, 14.0),
    (3.0, 3.5, 1.7, 10.0, 17.0, 8.0),
    (17.0, 8.0, 0.05, 10.0, 0.1, 14.0),
)
_H6_P = (
    (0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886),
    (0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991),
    (0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650),
    (0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381),
)


def _hartmann(x: _Point, a: Sequence[_Point], p: Sequence[_Point]) -> float:
    """-Σ_i c_i exp(-Σ_j a_ij (x_j - p_ij)²)."""
    return -_total(
        c_i * exp(-_total(a_ij * (t - p_ij) ** 2 for t, a_ij, p_ij in zip(x, a_i, p_i)))
        for c_i, a_i, p_i in zip(_HARTMANN_C, a, p)
    )


def _hartmann_3(x: _Point) -> float:
    """A.9, H3: that sum, with Table 5."""
    return _hartmann(_exactly(3, x), _H3_A, _H3_P)


def _hartmann_6(x: _Point) -> float:
    """A.11, H6: that sum, with Table 7."""
    return _hartmann(_exactly(6, x), _H6_A, _H6_P)


# Table 6: (a_i, c_i).
_SHEKEL = (
    ((4.0, 4.0, 4.0, 4.0), 0.1),
    ((1.0, 1.0, 1.0, 1.0), 0.2),
    ((8.0, 8.0, 8.0, 8.0), 0.2),
    ((6.0, 6.0, 6.0, 6.0), 0.4),
    ((3.0, 7.0, 3.0, 7.0), 0.4),
    ((2.0, 9.0, 2.0, 9.0), 0.6),
    ((5.0, 5.0, 3.0, 3.0), 0.3),
    ((8.0, 1.0, 8.0, 1.0), 0.7),
    ((6.0, 2.0, 6.0, 2.0), 0.5),
    ((7.0, 3.6, 7.0, 3.6), 0.5),
)


@dataclass(frozen=True)
class _Shekel:
    """A.10, S5, S7 and S10: -Σ_i 1 / (Σ_j (x_j - a_ij)² + c_i) over i = 1..m."""

    m: int

    def __call__(self, x: _Point) -> float:
        x = _exactly(4, x)  # The digits in the name are m, not n.
        # ERRATUM: the paper calls both indices i; the inner one is the coordinate.
        return -_total(
            1 / (_total((t - a) ** 2 for t, a in zip(x, a_i)) + c_i)
            for a_i, c_i in _SHEKEL[: self.m]
        )


def _griewank(x: _Point) -> float:
    """A.12, GR: Σ x_j²/4000 - Π cos(x_j/√j) + 1."""
    product = 1.0
    for j, t in enumerate(x, 1):
        product *= cos(t / sqrt(j))
    return _total(t**2 / 4000 for t in x) - product + 1


def _rosenbrock(x: _Point) -> float:
    """A.13, Rn: Σ 100 (x_j² - x_j+1)² + (x_j - 1)² over j = 1..n-1."""
    # ERRATUM: R5 has another local minimum, near (-0.96, 0.94, 0.88, 0.78, 0.61). So do R10 and
    # R20: about 3.9866, with x_1 near -0.993 and the rest near 1.
    return _total(100 * (a**2 - b) ** 2 + (a - 1) ** 2 for a, b in zip(x, x[1:]))


def _zakharov(x: _Point) -> float:
    """A.14, Zn: Σ x_j² + s² + s⁴, where s = Σ 0.5 j x_j."""
    s = _total(0.5 * j * t for j, t in enumerate(x, 1))
    return _total(t**2 for t in x) + s**2 + s**4


def _f1(x: _Point) -> float:
    """A.15, F1: x1² + x2² - cos 18x1 - cos 18x2."""
    x1, x2 = _exactly(2, x)
    return x1**2 + x2**2 - cos(18 * x1) - cos(18 * x2)


def _f2(x: _Point) -> float:
    """A.16, F2: Σ min(|x_j - 0.2| + a, |x_j - 0.4|, |x_j - 0.7| + a), with a = 0.05."""
    a = 0.05
    return _total(min(abs(t - 0.2) + a, abs(t - 0.4), abs(t - 0.7) + a) for t in x)


_TICKS = (-32.0, -16.0, 0.0, 16.0, 32.0)
_FOXHOLES = tuple((a_1, a_2) for a_2 in _TICKS for a_1 in _TICKS)


def _f5(x: _Point) -> float:
    """A.17, F5: 1 / (0.002 + Σ_j 1 / (j + Σ_i (x_i - a_ij)⁶)) over j = 1..25."""
    x1, x2 = _exactly(2, x)
    holes = _total(
        1 / (j + (x1 - a_1) ** 6 + (x2 - a_2) ** 6) for j, (a_1, a_2) in enumerate(_FOXHOLES, 1)
    )
    return 1 / (0.002 + holes)


def _in_cube(
    func: Callable[[_Point], float],
    side: tuple[float, float],
    minimum: float,
    *minimisers: tuple[float, ...],
) -> Problem:
    """A problem whose variables all have the same range."""
    return Problem(func, (side,) * len(minimisers[0]), minimum, minimisers)


# The paper gives no minimisers for SH and MZ. Each of SH's 18 pairs a maximum of s with a minimum.
_PEAKS, _TROUGHS = (-7.083506, -0.800321, 5.482864), (-7.708314, -1.425128, 4.858057)
_SH = [pair for a in _PEAKS for b in _TROUGHS for pair in ((a, b), (b, a))]
_H6 = (0.201690, 0.150011, 0.476874, 0.275332, 0.311652, 0.657300)
# ERRATUM: the paper's (4, 4, 4, 4) for Shekel and (-32, -32) for F5 are only near
# the minimisers.
_S5 = (4.000037, 4.000133, 4.000037, 4.000133)
_S7 = (4.000573, 4.000689, 3.999490, 3.999606)
_S10 = (4.000747, 4.000593, 3.999663, 3.999510)

PROBLEMS: dict[str, Problem] = {
    "RC": Problem(
        _branin,
        ((-5.0, 10.0), (0.0, 15.0)),
        0.397887,
        ((-pi, 12.275), (pi, 2.275), (9.42478, 2.475)),
    ),
    "ES": _in_cube(_easom, (-10.0, 10.0), -1.0, (pi, pi)),
    "GP": _in_cube(_goldstein_price, (-2.0, 2.0), 3.0, (0.0, -1.0)),
    "HM": _in_cube(_hump, (-5.0, 5.0), 0.0, (0.0898, -0.7126), (-0.0898, 0.7126)),
    "SH": _in_cube(_shubert, (-10.0, 10.0), -186.7309, *_SH),
    "MZ": _in_cube(_michalewicz, (0.0, pi), -1.8013, (2.202906, pi / 2)),
    "B1": _in_cube(_bohachevsky_1, (-10.0, 10.0), 0.0, (0.0, 0.0)),
    "B2": _in_cube(_bohachevsky_2, (-10.0, 10.0), 0.0, (0.0, 0.0)),
    "B3": _in_cube(_bohachevsky_3, (-10.0, 10.0), 0.0, (0.0, 0.0)),
    "R2": _in_cube(_rosenbrock, (-5.0, 10.0), 0.0, (1.0,) * 2),
    "Z2": _in_cube(_zakharov, (-5.0, 10.0), 0.0, (0.0,) * 2),
    "DJ": _in_cube(_de_jong, (-5.0, 5.0), 0.0, (0.0,) * 3),
    "H3": _in_cube(_hartmann_3, (0.0, 1.0), -3.86278, (0.114614, 0.555649, 0.852547)),
    "S5": _in_cube(_Shekel(5), (0.0, 10.0), -10.1532, _S5),
    "S7": _in_cube(_Shekel(7), (0.0, 10.0), -10.4029, _S7),
    "S10": _in_cube(_Shekel(10), (0.0, 10.0), -10.5364, _S10),
    "R5": _in_cube(_rosenbrock, (-5.0, 10.0), 0.0, (1.0,) * 5),
    "Z5": _in_cube(_zakharov, (-5.0, 10.0), 0.0, (0.0,) * 5),
    "H6": _in_cube(_hartmann_6, (0.0, 1.0), -3.32237, _H6),
    "GR": _in_cube(_griewank, (-1.0, 1.0), 0.0, (0.0,) * 6),
    "R10": _in_cube(_rosenbrock, (-5.0, 10.0), 0.0, (1.0,) * 10),
    "Z10": _in_cube(_zakharov, (-5.0, 10.0), 0.0, (0.0,) * 10),
    # ERRATUM: A.13 and A.14 leave out n = 20, which Table 1 has.
    "R20": _in_cube(_rosenbrock, (-5.0, 10.0), 0.0, (1.0,) * 20),
    "Z20": _in_cube(_zakharov, (-5.0, 10.0), 0.0, (0.0,) * 20),
    "F1": _in_cube(_f1, (-1.0, 1.0), -2.0, (0.0, 0.0)),
    "F2": _in_cube(_f2, (0.0, 1.0), 0.0, (0.4,) * 10),
    "F5": _in_cube(_f5, (-65.536, 65.536), 0.998004, (-31.9783, -31.9783)),
}
