"""A shortcut for the covariances between a patch of a grid and the samples far from it.

Over a small patch of a grid, the covariance with a distant sample is a polynomial, to eight digits or more.

So the covariances of hundreds of samples with thousands of cells are combinations of a few dozen polynomials and the
rows of the few near samples. Each row's fit is checked, and one that misses the tolerance is kept exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...data import members
from ...numerics import product
from ..solver import Covariance, Locations

FEWEST_CELLS = 1500
_MOST_CELLS = 4096
_DEGREE = 11
_ORDERS = np.array([(across, up) for across in range(_DEGREE + 1) for up in range(_DEGREE + 1 - across)]).T


def _polynomials(points: np.ndarray) -> np.ndarray:
    """One row a polynomial, for points in the square from -1 to 1."""
    across, up = (np.ascontiguousarray(chebvander(axis, _DEGREE).T) for axis in points.T)
    return across[_ORDERS[0]] * up[_ORDERS[1]]


_AXIS = np.cos(np.linspace(0, np.pi, _DEGREE + 2))
_NODES = np.stack(np.meshgrid(_AXIS, _AXIS), axis=-1).reshape(-1, 2)
_AT_NODES = _polynomials(_NODES)
_FIT = np.linalg.solve(_AT_NODES @ _AT_NODES.T, _AT_NODES).T


def patches(targets: np.ndarray) -> Iterator[np.ndarray]:
    """Cut the targets into compact groups. A group of ``FEWEST_CELLS`` or more lies at a single level."""
    levels = members(targets[:, 2]) if np.ptp(targets[:, 2]) else [np.arange(len(targets))]
    sparse = [level for level in levels if len(level) < FEWEST_CELLS]
    rest = np.concatenate(sparse) if sparse else np.empty(0, dtype=np.int64)
    yield from (rest[start : start + FEWEST_CELLS - 1] for start in range(0, len(rest), FEWEST_CELLS - 1))
    pending = [level for level in levels if len(level) >= FEWEST_CELLS]
    while pending:
        patch = pending.pop()
        if len(patch) <= _MOST_CELLS:
            yield patch
            continue
        axes = targets[patch, 0], targets[patch, 1]
        along = max(axes, key=lambda axis: round(np.ptp(axis), 6))
        pending += np.array_split(patch[np.argsort(along, kind="stable")], 2)


@dataclass(frozen=True, eq=False)
class FarField:
    """The covariances of the data with a patch's targets are ``basis @ terms(targets)``."""

    basis: np.ndarray
    _covariance: Covariance
    _near: Locations
    _centre: np.ndarray
    _half: np.ndarray

    def terms(self, targets: np.ndarray) -> np.ndarray:
        """Give the polynomials, and then the exact covariances with the near data, with one column a target."""
        polynomials = _polynomials((targets[:, :2] - self._centre) / self._half)
        if not len(self._near):
            return polynomials
        return np.vstack([polynomials, self._covariance.to_targets(self._near, targets)])


def far_field(covariance: Covariance, locations: Locations, targets: np.ndarray, tolerance: float) -> FarField | None:
    """Fit the polynomials for one patch. Give None if so many rows must stay exact that nothing is saved."""
    low, high = (np.array([end(axis) for axis in targets.T[:2]]) for end in (np.min, np.max))
    centre, half = (low + high) / 2, np.maximum((high - low) / 2, 1e-3)
    nodes = np.column_stack([centre + half * _NODES, np.full(len(_NODES), targets[0, 2])])
    at_nodes = covariance.to_targets(locations, nodes)
    coefficients = product(at_nodes, _FIT)
    missed = np.abs(at_nodes - product(coefficients, _AT_NODES)).max(axis=1) > tolerance
    # A short range or a nugget could hide between the nodes, so whatever is in or beside the patch stays exact.
    reach = 1.3 * half.max() + np.abs(covariance.support.offsets[:, :2]).max()
    near = np.flatnonzero(missed | (np.abs(locations.coordinates[:, :2] - centre).max(axis=1) <= reach))
    if len(_AT_NODES) + len(near) > 0.65 * len(locations):
        return None
    coefficients[near] = 0
    exact = np.zeros((len(locations), len(near)))
    exact[near, np.arange(len(near))] = 1
    return FarField(np.hstack([coefficients, exact]), covariance, locations.take(near), centre, half)
