"""The fundamental Rayleigh mode of flat layers of one density over a half-space.

The two solutions that decay in the half-space are carried upward as their antisymmetric product Y, which stays
accurate where each alone would be lost. A mode leaves no stress at the surface: Y[2, 3] = 0. Lengths are in units
of 1/k, and velocities in units of the phase velocity.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_TRIALS, _SECTIONS, _REFINEMENTS = 90, 7, 11
_FREQUENCY_STEP, _MODEL_STEP = 1e-3, 1e-7


@dataclass(frozen=True, eq=False)
class Layers:
    """Flat layers over a half-space, in metres and m/s.

    ``velocities`` are Vs, with one more than the ``thicknesses`` for the half-space. ``ratio`` is Vp/Vs.
    """

    thicknesses: np.ndarray
    velocities: np.ndarray
    ratio: float = 2.0


def _surface_stress(layers: Layers, shear: np.ndarray, omega: np.ndarray, phase: np.ndarray) -> np.ndarray:
    """Give the stress at the surface, which is zero for a mode.

    It is Y[2, 3], with Y of unit size. The last index of ``shear`` is the layer, and the rest broadcast.
    """
    rigidity = (shear / phase[..., None]) ** 2
    modulus, ratio = rigidity * layers.ratio**2, 1 - 2 / layers.ratio**2
    p_square, s_square = 1 - 1 / modulus, 1 - 1 / rigidity
    p, s, mu = np.sqrt(p_square[..., -1]), np.sqrt(np.maximum(s_square[..., -1], 0)), rigidity[..., -1]
    one, q = np.ones_like(p), -mu * (1 + s**2)
    product = (
        np.stack([one, p, -2 * mu * p, q], -1)[..., :, None] * np.stack([s, one, q, -2 * mu * s], -1)[..., None, :]
    )
    product = product - product.swapaxes(-1, -2)
    for layer in reversed(range(len(layers.thicknesses))):
        mu, system = rigidity[..., layer], np.zeros(product.shape)
        system[..., 0, 1], system[..., 0, 2] = 1, 1 / mu
        system[..., 1, 0], system[..., 1, 3] = -ratio, 1 / modulus[..., layer]
        system[..., 2, 0], system[..., 2, 3] = 2 * mu * (1 + ratio) - 1, ratio
        system[..., 3, 1], system[..., 3, 2] = -1, -1
        height = layers.thicknesses[layer] * omega / phase
        pieces = int(np.ceil(height.max() / 4))
        square, step = system @ system, np.zeros(product.shape)
        for wave, other_wave, sign in ((p_square, s_square, 1), (s_square, p_square, -1)):
            cosh, sinh = _hyperbolic(wave[..., layer], height / pieces)
            step += (
                sign * (square - other_wave[..., layer, None, None] * np.eye(4)) @ (cosh * np.eye(4) - sinh * system)
            )
        for _ in range(pieces):
            product = step @ product @ step.swapaxes(-1, -2)
            product = product - product.swapaxes(-1, -2)
            product /= np.sqrt((product**2).sum(axis=(-1, -2), keepdims=True))
    return product[..., 2, 3]


def _hyperbolic(square: np.ndarray, height: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """cosh(vh) and sinh(vh)/v, which are real whether v² is positive or not."""
    root = np.maximum(np.sqrt(np.abs(square)), 1e-12)
    angle = root * height
    cosh = np.where(square > 0, np.cosh(np.minimum(angle, 50)), np.cos(angle))
    sinh = np.where(square > 0, np.sinh(np.minimum(angle, 50)), np.sin(angle)) / root
    return cosh[..., None, None], sinh[..., None, None]


def phase_velocities(layers: Layers, omega: np.ndarray) -> np.ndarray:
    """The lowest root at each angular frequency; NaN where there is none below the half-space's Vs."""
    shear, rows = layers.velocities, np.arange(len(omega))
    trials = np.tile(np.geomspace(0.8 * shear.min(), shear[-1] * (1 - 1e-9), _TRIALS), (len(omega), 1))
    found = np.ones(len(omega), dtype=bool)
    for _ in range(_REFINEMENTS):
        stresses = _surface_stress(layers, shear, omega[:, None], trials)
        changes = (stresses[:, 1:] > 0) != (stresses[:, :-1] > 0)
        found &= changes.any(axis=1)
        first = changes.argmax(axis=1)
        low, high = trials[rows, first], trials[rows, first + 1]
        before, after = stresses[rows, first], stresses[rows, first + 1]
        trials = np.linspace(low, high, _SECTIONS, axis=1)
    return np.where(found, low + (high - low) * before / np.where(before != after, before - after, 1), np.nan)


def dispersion_curve(
    layers: Layers, periods: np.ndarray, group: bool, with_slopes: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Phase or group velocities and, if asked, ∂ln(velocity)/∂ln(Vs) with one row a period."""
    steps = [1 - _FREQUENCY_STEP, 1 + _FREQUENCY_STEP] if group else [1.0]
    omega = np.outer(steps, 2 * np.pi / periods).ravel()
    phase = phase_velocities(layers, omega)
    slopes = np.zeros((len(omega), len(layers.velocities)))
    if with_slopes:
        # At a root the stress stays zero, so the ratio of its two derivatives gives the root's.
        changes = 1 + _MODEL_STEP * np.eye(len(layers.velocities) + 1)
        stresses = [
            _surface_stress(layers, layers.velocities * scale[:, :-1], omega[:, None], phase[:, None] * scale[:, -1])
            for scale in (changes, 2 - changes)
        ]
        derivatives = stresses[0] - stresses[1]
        slopes = -derivatives[:, :-1] / derivatives[:, -1:]
    if not group:
        return phase, slopes
    wavenumbers = omega / phase
    count = len(periods)
    gap = wavenumbers[count:] - wavenumbers[:count]
    weighted = wavenumbers[:, None] * slopes
    return (omega[count:] - omega[:count]) / gap, (weighted[count:] - weighted[:count]) / gap[:, None]
