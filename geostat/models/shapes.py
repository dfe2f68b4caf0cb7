"""The registry of covariance shapes: correlation as a function of the scaled distance h = separation / range.

To add a shape, add one entry to ``COVARIANCE_SHAPES``. It can then be typed, fitted, kriged with and simulated.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from ...language import tr

# exp(-h) is far below round-off here; smaller results would be subnormal, and slow every product that they enter.
_FAR = 80.0
_FREQUENCIES = np.geomspace(1e-5, 1e9, 4000)
SMOOTHNESS_LIMITS = (0.1, 10.0)

# Rising frequencies, for a range of 1, and the share of the variance below each.
Spectrum = tuple[np.ndarray, np.ndarray]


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


def _matern_spectrum(smoothness: float) -> Spectrum:
    return _FREQUENCIES, 1 - special.betainc(smoothness, 1.5, 1 / (1 + _FREQUENCIES**2))


def _gaussian_spectrum() -> Spectrum:
    return _FREQUENCIES, special.gammainc(1.5, _FREQUENCIES**2 / 4)


def _cosine_exponential_spectrum() -> Spectrum:
    return _FREQUENCIES, np.maximum.accumulate(1 - np.real((1 - 1j) / np.sqrt(_FREQUENCIES**2 - 2j)))


def _overlap_spectrum(order: float, power: int) -> Spectrum:
    """Integrate J(ω/2)² / ω^power, the spectrum of a shape that is the overlap of two bumps."""
    near, far = np.linspace(0.01, 400, 20_000), np.geomspace(400.1, 1e9, 2000)
    # Far out, only the mean of the oscillation matters.
    density = np.append(special.jv(order, near / 2) ** 2, 2 / (np.pi * far))
    frequencies = np.append(near, far)
    below = np.cumsum(density / frequencies**power * np.gradient(frequencies))
    return frequencies, below / below[-1]


@dataclass(frozen=True)
class Shape:
    """Everything that typing, fitting, kriging and simulation need to know of one correlation function.

    Parameters
    ----------
    position
        Its number in Define model's list of types, which also orders every other list of shapes. Scripts hold these
        numbers, so a new shape must take the next free one.
    title, label
        Its name in a list of choices, and within a sentence.
    correlation
        ρ as a function of h.
    fluctuation
        The correlation distance δ for a range of 1.
    spectrum
        Computes its spectrum in ``dimensions`` dimensions, for simulation. None for a type with no sill.
    dimensions
        The most in which it is a valid covariance.
    exact_slope
        dρ/dh as a function of h and ρ. It is optional, and makes fitting faster.
    is_analytic
        Whether it is smooth at every h above zero, with no kink at the range.
    with_smoothness
        For a family of shapes, makes the member that has a given smoothness.
    """

    position: int
    title: str
    label: str
    correlation: Callable[[np.ndarray], np.ndarray]
    fluctuation: float = math.inf
    spectrum: Callable[[], Spectrum] | None = None
    dimensions: int = 3
    exact_slope: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    is_analytic: bool = False
    with_smoothness: Callable[[float], Shape] | None = None

    def slope(self, h: np.ndarray, correlation: np.ndarray) -> np.ndarray:
        """Compute dρ/dh, given ρ at the same distances."""
        if self.exact_slope:
            return self.exact_slope(h, correlation)
        step = 1e-6 * h + 1e-9
        return (self.correlation(h + step) - correlation) / step


def _matern_shape(smoothness: float) -> Shape:
    fluctuation = 2 * math.sqrt(math.pi) * math.gamma(smoothness + 0.5) / math.gamma(smoothness)
    label = tr("Matérn (ν = {0:g})", smoothness)
    correlation, spectrum = partial(_matern, smoothness), partial(_matern_spectrum, smoothness)
    return Shape(
        6, tr("Matérn"), label, correlation, fluctuation, spectrum, is_analytic=True, with_smoothness=_matern_shape
    )


COVARIANCE_SHAPES = {
    "exponential": Shape(
        0,
        tr("Exponential"),
        tr("exponential"),
        _decay,
        2.0,
        partial(_matern_spectrum, 0.5),
        exact_slope=lambda h, rho: -rho,
        is_analytic=True,
    ),
    "gaussian": Shape(
        1,
        tr("Gaussian (squared exponential)"),
        tr("Gaussian"),
        _gaussian,
        math.sqrt(math.pi),
        _gaussian_spectrum,
        exact_slope=lambda h, rho: -2 * h * rho,
        is_analytic=True,
    ),
    "markov": Shape(
        2,
        tr("Second-order Markov"),
        tr("second-order Markov"),
        _markov,
        4.0,
        partial(_matern_spectrum, 1.5),
        exact_slope=lambda h, rho: -rho * h / (1 + h),
        is_analytic=True,
    ),
    "spherical": Shape(3, tr("Spherical"), tr("spherical"), _spherical, 0.75, partial(_overlap_spectrum, 1.5, 1)),
    "triangular": Shape(
        4, tr("Triangular"), tr("triangular"), _triangular, 1.0, partial(_overlap_spectrum, 0.5, 1), dimensions=1
    ),
    "cosine_exponential": Shape(
        5,
        tr("Cosine exponential"),
        tr("cosine exponential"),
        _cosine_exponential,
        1.0,
        _cosine_exponential_spectrum,
        dimensions=2,
        is_analytic=True,
    ),
    "cubic": Shape(7, tr("Cubic"), tr("cubic"), _cubic, 35 / 48, partial(_overlap_spectrum, 2.5, 3)),
    "matern": _matern_shape(1.0),
}
# Generalized covariances have no sill and no correlation distance. They hold only for increments that filter a drift.
# ``intrinsic_shape`` gives the last two their exponent or coefficients.
INTRINSIC_SHAPES = {
    "linear": Shape(8, tr("Linear variogram"), tr("linear variogram"), np.negative),
    "power": Shape(9, tr("Power variogram"), tr("power variogram"), np.negative),
    "polynomial": Shape(
        10, tr("Polynomial generalized covariance"), tr("polynomial generalized covariance"), np.negative
    ),
}


def shape_of(name: str, smoothness: float | None = None) -> Shape:
    """Look up a covariance shape. Only a family, such as the Matérn, uses ``smoothness``."""
    shape = COVARIANCE_SHAPES[name]
    return shape.with_smoothness(smoothness) if shape.with_smoothness and smoothness is not None else shape


def shape_titles(intrinsic: bool = False) -> dict[str, str]:
    """List the shapes' names and titles in the order of the dialogs, with the types that have no sill if asked."""
    shapes = sorted({**COVARIANCE_SHAPES, **INTRINSIC_SHAPES}.items(), key=lambda entry: entry[1].position)
    if [shape.position for _, shape in shapes] != list(range(len(shapes))):
        raise ValueError({name: shape.position for name, shape in shapes})  # A position is taken twice, or skipped.
    return {name: shape.title for name, shape in shapes if intrinsic or name in COVARIANCE_SHAPES}


def _power(exponent: float, h: np.ndarray) -> np.ndarray:
    return -(h**exponent)


def _odd_polynomial(coefficients: Sequence[float], h: np.ndarray) -> np.ndarray:
    first, third, fifth = coefficients
    square = h * h
    return h * (first + square * (third + square * fifth))


def intrinsic_shape(name: str, exponent: float | None, coefficients: Sequence[float]) -> Shape:
    """Make the shape of a type with no sill, from its exponent or its coefficients."""
    shape = INTRINSIC_SHAPES[name]
    if name == "polynomial":
        return replace(shape, correlation=partial(_odd_polynomial, coefficients))
    return replace(shape, correlation=partial(_power, exponent)) if exponent else shape


def is_valid_polynomial(coefficients: Sequence[float], dimension: int) -> bool:
    """Tell whether C1·h + C2·h³ + C3·h⁵ is a generalized covariance: its spectrum must nowhere be negative."""
    first, third, fifth = coefficients
    limit = 10 / 3 if dimension < 3 else math.sqrt(10)
    return first <= 0 and fifth <= 0 and third >= -limit * math.sqrt(first * fifth) and any(coefficients)
