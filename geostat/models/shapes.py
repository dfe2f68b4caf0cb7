"""Correlation as a function of the scaled distance h = separation / range."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from ...language import tr

# exp(-h) is far below round-off here; smaller results would be subnormal, and slow every product that they enter.
_FAR = 80.0


def _decay(h: np.ndarray) -> np.ndarray:
    result = np.minimum(h, _FAR)
    return np.exp(np.negative(result, out=result), out=result)


def _gaussian(h: np.ndarray) -> np.ndarray:
    return _decay(h * h)


def _markov(h: np.ndarray) -> np.ndarray:
    return (1 + h) * _decay(h)


def _spherical(h: np.ndarray) -> np.ndarray:
    h = np.minimum(h, 1)
    return 1 - h * (1.5 - 0.5 * h * h)


def _cubic(h: np.ndarray) -> np.ndarray:
    h = np.minimum(h, 1)
    square = h * h
    return 1 - square * (7 - h * (8.75 - square * (3.5 - 0.75 * square)))


def _triangular(h: np.ndarray) -> np.ndarray:
    return np.maximum(1 - h, 0)


def _cosine_exponential(h: np.ndarray) -> np.ndarray:
    return _decay(h) * np.cos(h)


def _matern(smoothness: float, h: np.ndarray) -> np.ndarray:
    if smoothness == 0.5:
        return _decay(h)
    if smoothness == 1.5:
        return _markov(h)
    if smoothness == 2.5:
        return (1 + h + h * h / 3) * _decay(h)
    clipped = np.clip(h, 1e-12, _FAR)
    bessel = special.k1(clipped) if smoothness == 1 else special.kv(smoothness, clipped)
    return np.where(h > 0, clipped**smoothness * bessel / (2 ** (smoothness - 1) * math.gamma(smoothness)), 1.0)


@dataclass(frozen=True)
class Shape:
    """``fluctuation`` is δ / range, and ``dimensions`` the most in which the function is a valid covariance."""

    label: str
    correlation: Callable[[np.ndarray], np.ndarray]
    fluctuation: float
    dimensions: int = 3

    def slope(self, h: np.ndarray, correlation: np.ndarray) -> np.ndarray:
        """dρ/dh, given ρ. Fitting spends most of its time here, so the usual shapes reuse ρ."""
        if self.correlation is _decay:
            return -correlation
        if self.correlation is _markov:
            return -correlation * h / (1 + h)
        if self.correlation is _gaussian:
            return -2 * h * correlation
        step = 1e-6 * h + 1e-9
        return (self.correlation(h + step) - correlation) / step


_FIXED = {
    "exponential": Shape(tr("exponential"), _decay, 2.0),
    "gaussian": Shape(tr("Gaussian"), _gaussian, math.sqrt(math.pi)),
    "markov": Shape(tr("second-order Markov"), _markov, 4.0),
    "spherical": Shape(tr("spherical"), _spherical, 0.75),
    "triangular": Shape(tr("triangular"), _triangular, 1.0, dimensions=1),
    "cosine_exponential": Shape(tr("cosine exponential"), _cosine_exponential, 1.0, dimensions=2),
    "cubic": Shape(tr("cubic"), _cubic, 35 / 48),
}
SHAPE_NAMES = (*_FIXED, "matern")
SMOOTHNESS_LIMITS = (0.1, 10.0)


def shape_of(name: str, smoothness: float | None = None) -> Shape:
    if name != "matern":
        return _FIXED[name]
    order = 1.0 if smoothness is None else smoothness
    fluctuation = 2 * math.sqrt(math.pi) * math.gamma(order + 0.5) / math.gamma(order)
    return Shape(tr("Matérn (ν = {0:g})", order), partial(_matern, order), fluctuation)


# Generalized covariances have no sill and no correlation distance. They hold only for increments that filter a drift.
INTRINSIC_NAMES = ("linear", "power", "polynomial")


def _power(exponent: float, h: np.ndarray) -> np.ndarray:
    return -(h**exponent)


def _odd_polynomial(coefficients: Sequence[float], h: np.ndarray) -> np.ndarray:
    (first, third, fifth), square = coefficients, h * h
    return h * (first + square * (third + square * fifth))


def intrinsic_shape(name: str, exponent: float | None, coefficients: Sequence[float]) -> Shape:
    if name == "polynomial":
        return Shape(tr("polynomial generalized covariance"), partial(_odd_polynomial, coefficients), math.inf)
    if name == "linear":
        return Shape(tr("linear variogram"), np.negative, math.inf)
    return Shape(tr("power variogram"), partial(_power, exponent or 1.0), math.inf)


def is_valid_polynomial(coefficients: Sequence[float], dimension: int) -> bool:
    """Whether C1·h + C2·h³ + C3·h⁵ has a spectrum that is nowhere negative."""
    first, third, fifth = coefficients
    limit = 10 / 3 if dimension < 3 else math.sqrt(10)
    return first <= 0 and fifth <= 0 and third >= -limit * math.sqrt(first * fifth) and any(coefficients)
