"""Curve fits with made-up data, whose parameters differ greatly in size."""

import random
from typing import Any, Callable, NamedTuple

import numpy
from numpy import exp
from scipy import optimize


class _Model(NamedTuple):
    curve: Callable[..., Any]  # of t in [0, 10] and the parameters
    typical: list[float]
    units: list[tuple[int, int]]  # of each parameter: the powers of the units of y and of t


_Y, _T, _RATE = (1, 0), (0, 1), (0, -1)
MODELS = {
    "saturation": _Model(lambda t, a, k: a * (1 - exp(-k * t)), [5, 0.1], [_Y, _RATE]),
    "decay": _Model(lambda t, a, k, c: a * exp(-k * t) + c, [8, 0.5, 0.3], [_Y, _RATE, _Y]),
    "two decays": _Model(
        lambda t, a, k, b, m: a * exp(-k * t) + b * exp(-m * t), [9, 2, 1, 0.2], [_Y, _RATE] * 2
    ),
    "three decays": _Model(
        lambda t, a, k, b, m, c, r: a * exp(-k * t) + b * exp(-m * t) + c * exp(-r * t),
        [9, 4, 3, 0.8, 0.5, 0.1],
        [_Y, _RATE] * 3,
    ),
    "hyperbola": _Model(lambda t, v, k: v * t / (k + t), [3, 2], [_Y, _T]),
    "rational": _Model(
        lambda t, a, b, c, d, e: (a + b * t + c * t * t) / (1 + d * t + e * t * t),
        [1, 6, 0.1, 0.4, 0.3],
        [_Y, (1, -1), (1, -2), _RATE, (0, -2)],
    ),
    "peak": _Model(
        lambda t, a, m, w, c: a * exp(-(((t - m) / w) ** 2)) + c, [7, 4, 1.5, 0.5], [_Y, _T, _T, _Y]
    ),
    "two peaks": _Model(
        lambda t, a, m, w, b, p, v: a / (1 + ((t - m) / w) ** 2) + b / (1 + ((t - p) / v) ** 2),
        [8, 2.5, 0.7, 3, 6, 1.2],
        [_Y, _T, _T] * 2,
    ),
}


class Fit(NamedTuple):
    misfit: Callable[[Any], float]  # the sum of squared residuals
    bounds: list[tuple[float, float]]
    x0: list[float]
    goal: float  # a misfit at or below this is a solution


def make(name: str, seed: int) -> Fit:
    """One instance, in random units, with 50 readings and noise of 0.2% of the largest."""
    model, rng = MODELS[name], random.Random(f"{name} {seed}")
    y_unit, t_unit = 10 ** rng.uniform(-4, 4), 10 ** rng.uniform(-3, 3)
    sizes = [c * y_unit**i * t_unit**j for c, (i, j) in zip(model.typical, model.units)]
    true = numpy.array([c * rng.uniform(0.8, 1.25) for c in sizes])
    t = numpy.linspace(0.1, 10, 50) * t_unit
    clean = model.curve(t, *true)
    y = clean + 0.002 * clean.max() * numpy.array([rng.gauss(0, 1) for _ in t])

    def misfit(x: Any) -> float:
        with numpy.errstate(all="ignore"):  # a width of 0 is within the bounds
            residuals = (model.curve(t, *x) - y) / y_unit  # most peers' tolerances are absolute
            return float(residuals @ residuals)

    # The goal is 1 part in a million above the optimum that lies next to the true parameters.
    optimum = optimize.least_squares(
        lambda u: (model.curve(t, *(u * true)) - y) / y_unit,
        numpy.ones(len(true)),
        bounds=(0, 10),
        ftol=1e-14,
        xtol=1e-14,
        gtol=1e-14,
    )
    bounds = [(0.0, float(c * 10 ** rng.uniform(1, 4))) for c in true]
    x0 = [float(c * 3 ** rng.uniform(-1, 1)) for c in true]
    return Fit(misfit, bounds, x0, misfit(optimum.x * true) * (1 + 1e-6))
