"""Unconditional Gaussian fields as sums of waves, which can be evaluated anywhere.

Frequencies are drawn from the spectrum of each structure, and amplitudes are Gaussian, so that the covariance over
many fields is exactly the model's.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cache

import numpy as np

from ..models import Model, Structure, shape_of
from ..numerics import product

_WAVES = 1500
# A sheet is done in squares of this side, so that a long one needs no more memory than a short one.
_SIDE = 1024


@cache
def _spectrum(name: str, smoothness: float | None) -> tuple[np.ndarray, np.ndarray]:
    spectrum = shape_of(name, smoothness).spectrum
    if spectrum is None:
        raise NotImplementedError(name)
    return spectrum()


def _waves_of(structure: Structure, generator: np.random.RandomState) -> tuple[np.ndarray, np.ndarray]:
    """Draw wave vectors in map coordinates, and return them with the share of the variance that each carries."""
    factors = structure.shapes_with_axes()
    vectors = np.zeros((_WAVES, 3))
    shares: np.ndarray = np.full(_WAVES, 1 / _WAVES)
    for name, (shape, axes) in zip(structure.factors or [structure.type], factors):
        frequencies, below = _spectrum(name, structure.smoothness)
        above = (generator.permutation(_WAVES) + generator.uniform(size=_WAVES)) / _WAVES
        if len(factors) == 1:
            # Fine detail holds little of the variance. With only its share of the waves it would show as stripes.
            shares, above = 3 * above**2 / _WAVES, above**3
        directions = generator.normal(size=(_WAVES, shape.dimensions))
        directions *= (np.interp(1 - above, below, frequencies) / np.linalg.norm(directions, axis=1))[:, None]
        vectors += directions[:, : len(axes)] @ axes[: shape.dimensions]
    return vectors, shares


class Waves:
    """One field with the model's covariance, but for the nugget. Give it coordinates from a nearby origin."""

    def __init__(self, model: Model, generator: np.random.RandomState) -> None:
        cycles: list[np.ndarray] = [np.zeros((0, 3))]
        amplitudes: list[np.ndarray] = [np.zeros(0)]
        for structure in model.structures:
            if structure.type != "nugget":
                vectors, shares = _waves_of(structure, generator)
                cycles.append(vectors / (2 * np.pi))
                amplitudes.append(np.sqrt(structure.sill[0][0] * shares) * generator.rayleigh(size=_WAVES))
        self._cycles = np.vstack(cycles).T
        self._amplitudes = np.concatenate(amplitudes).astype(np.float32)
        self._phases = generator.uniform(size=len(self._amplitudes))

    def at(self, points: np.ndarray) -> np.ndarray:
        """Evaluate the field at rows of x, y, z."""
        batches = np.array_split(points, -(-len(points) // 64))
        cosines = (np.cos(self._angles(batch, self._phases)) for batch in batches)
        return np.concatenate([product(batch, self._amplitudes) for batch in cosines])

    def fill_sheet(self, sheet: np.ndarray, rows: np.ndarray, columns: np.ndarray, check: Callable[[], object]) -> None:
        """Evaluate at every ``rows[i] + columns[j]``, where the cosine of a sum makes it two matrix products."""
        for top, left in itertools.product(range(0, len(rows), _SIDE), range(0, len(columns), _SIDE)):
            check()
            down = self._angles(rows[top : top + _SIDE], self._phases)
            across = self._angles(columns[left : left + _SIDE], 0.0).T
            cosines, sines = (product(wave(down) * self._amplitudes, wave(across)) for wave in (np.cos, np.sin))
            sheet[top : top + _SIDE, left : left + _SIDE] = cosines - sines

    def _angles(self, points: np.ndarray, phases: np.ndarray | float) -> np.ndarray:
        # Whole cycles are dropped in double precision. Single precision is then enough, and several times faster.
        cycles = product(points, self._cycles) + phases
        cycles -= np.rint(cycles)
        return cycles.astype(np.float32) * np.float32(2 * np.pi)
