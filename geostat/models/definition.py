"""Models typed as correlation distances, and the repair of a set of them that is not a covariance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from ...language import tr
from ..errors import InputError
from ..monitor import Monitor
from .model import Model, Variable
from .shapes import COVARIANCE_SHAPES, shape_of
from .structure import Structure, rotation

# The primary's correlogram, the secondary's and the cross-correlogram, as entries of a matrix of sills.
_ENTRIES = ((0, 0), (1, 1), (0, 1))


def structure_from_distances(
    shape: str,
    sill: float,
    distances: Sequence[float],
    azimuth: float = 0.0,
    smoothness: float | None = None,
    separable: bool = False,
) -> Structure:
    """Build a structure that has the given δ in metres (major, minor, vertical). An infinite δ makes it zonal."""
    if shape not in COVARIANCE_SHAPES:
        raise InputError(tr("Unknown model type {0!r}. Use one of: {1}.", shape, ", ".join(COVARIANCE_SHAPES)))
    if not all(distance > 0 for distance in distances):
        raise InputError(tr("The correlation distances are {0}. Give lengths above zero, in metres.", list(distances)))
    smoothness = (1.0 if smoothness is None else smoothness) if shape_of(shape).with_smoothness else None
    ranges = [distance / shape_of(shape, smoothness).fluctuation for distance in distances]
    if separable and len(ranges) > 1:
        return Structure("separable", sill, ranges, azimuth, smoothness, [shape] * len(ranges))
    return Structure(shape, sill, ranges, azimuth, smoothness)


@dataclass(frozen=True)
class TypedPair:
    """Three separate correlograms, as structures of unit sill, and r. They need not make a valid covariance.

    ``nuggets`` are the shares of each variable's variance.
    """

    primary: Structure
    secondary: Structure
    cross: Structure
    r: float
    nuggets: tuple[float, float] = (0.0, 0.0)

    def correlation(self, separations: np.ndarray, first: int, second: int) -> np.ndarray:
        """Compute ρ of two variables as it was typed, away from lag zero."""
        if first != second:
            return self.r * self.cross.correlation(separations)
        return (1 - self.nuggets[first]) * (self.primary, self.secondary)[first].correlation(separations)


def joint_model(typed: TypedPair, variables: Sequence[Variable], variances: Sequence[float], monitor: Monitor) -> Model:
    """Build the model of the typed correlograms, or the nearest linear model of coregionalization if they are none."""
    if not -1 <= typed.r <= 1:
        raise InputError(tr("The correlation r is {0:g}. Give a value from -1 to 1.", typed.r))
    units = np.sqrt(np.outer(variances, variances))
    shares = 1 - np.array(typed.nuggets)
    reachable = math.sqrt(shares.prod())
    nugget = np.diag(typed.nuggets)
    if typed.r == 0:
        terms = [(typed.primary, np.diag([shares[0], 0])), (typed.secondary, np.diag([0, shares[1]]))]
    elif typed.primary == typed.secondary == typed.cross and abs(typed.r) <= reachable:
        terms = [(typed.primary, np.array([[shares[0], typed.r], [typed.r, shares[1]]]))]
    else:
        terms, nugget = _nearest_valid(typed)
    structures = [replace(structure, sill=sill * units) for structure, sill in terms]
    model = Model(variables, [Structure("nugget", nugget * units), *structures] if nugget.any() else structures)
    if typed.r != 0 and (len(terms) > 1 or typed.primary != typed.cross or abs(typed.r) > reachable):
        model = replace(model, details={"typed": _record(typed)})
        monitor.warn(_repair_in_words(typed, model))
    return model


def _axes(structure: Structure) -> np.ndarray:
    """Return a unit vector for each range. A single range is vertical."""
    axes = rotation(structure.azimuth)
    return axes[2:] if len(structure.ranges) == 1 else axes[: len(structure.ranges)]


def _test_separations(typed: TypedPair) -> np.ndarray:
    """List where curves are compared: along each axis, from a twentieth of each typed δ to twice it."""
    steps = np.linspace(0.05, 2, 14)
    rows = []
    for structure in (typed.primary, typed.secondary, typed.cross):
        rows += [
            np.outer(steps * distance, axis)
            for distance, axis in zip(structure.distances, _axes(structure))
            if math.isfinite(distance)
        ]
    return np.concatenate(rows)


def _nearest_valid(typed: TypedPair) -> tuple[list[tuple[Structure, np.ndarray]], np.ndarray]:
    """Find the structures, sills and nugget of the valid model whose three curves are nearest to the typed ones.

    No samples are involved. The ranges are free, and sills are built as LLᵀ, so that every trial is valid.
    """
    starts = list(dict.fromkeys([typed.primary, typed.secondary, typed.cross]))
    separations = _test_separations(typed)
    wanted = np.array([typed.correlation(separations, *entry) for entry in _ENTRIES])
    shares = 1 - np.array(typed.nuggets)
    nugget_limit = math.sqrt(typed.nuggets[0] * typed.nuggets[1])

    def unpack(vector: np.ndarray) -> tuple[list[tuple[Structure, np.ndarray]], np.ndarray]:
        rows = vector[:-1].reshape(len(starts), 5)
        roots = np.array([[[row[0], 0], [row[1], row[2]]] for row in rows])
        sills = roots @ roots.swapaxes(1, 2)
        # Each variable keeps exactly the variance that was typed.
        scale = np.sqrt(shares / np.maximum(np.diagonal(sills.sum(axis=0)), 1e-12))
        terms = []
        for start, row, sill in zip(starts, rows, sills * np.outer(scale, scale)):
            factors = np.exp(row[[3, 3, 4][: len(start.ranges)]])
            terms.append((replace(start, ranges=np.array(start.ranges) * factors), sill))
        cross = nugget_limit * math.tanh(vector[-1])
        return terms, np.array([[typed.nuggets[0], cross], [cross, typed.nuggets[1]]])

    def misfit(vector: np.ndarray) -> np.ndarray:
        terms, nugget = unpack(vector)
        curves = [structure.correlation(separations) for structure, _ in terms]
        fitted = [sum(sill[entry] * curve for (_, sill), curve in zip(terms, curves)) for entry in _ENTRIES]
        r = nugget[0, 1] + sum(sill[0, 1] for _, sill in terms)
        return np.concatenate([(fitted - wanted).ravel(), [30 * (r - typed.r)], 0.05 * vector])

    start = np.append(np.tile([0.6, 0.6 * typed.r, 0.4, 0, 0], len(starts)), 0)
    terms, nugget = unpack(least_squares(misfit, start, bounds=(-5, 5), max_nfev=60).x)
    return [(structure, sill) for structure, sill in terms if np.diag(sill).max() > 1e-6], nugget


def _record(typed: TypedPair) -> dict[str, object]:
    names = ("primary", "secondary", "cross")
    return {**{name: list(getattr(typed, name).distances) for name in names}, "r": typed.r}


def _repair_in_words(typed: TypedPair, model: Model) -> str:
    separations = _test_separations(typed)
    units = np.sqrt(np.outer(np.diag(model.sill), np.diag(model.sill)))
    worst = max(
        np.abs(model.covariance(separations, *entry) / units[entry] - typed.correlation(separations, *entry)).max()
        for entry in _ENTRIES
    )
    if is_covariance(typed):
        fault = tr("are not a linear model of coregionalization, which cokriging needs")
    else:
        fault = tr("are invalid: together they are not a covariance (not positive semi-definite)")
    return tr(
        "The typed distances and r {0}. They were repaired to the nearest valid model, whose correlograms differ from "
        "the typed ones by up to {1:.2f}, with r = {2:.2f}. The report shows both.",
        fault,
        worst,
        model.sill[0, 1] / units[0, 1],
    )


def is_covariance(typed: TypedPair) -> bool:
    """Tell whether the joint matrix has no negative eigenvalue, on lattices from much finer than δ to about δ."""
    size = len(typed.cross.ranges)
    distances = np.nan_to_num(np.array(typed.cross.distances), posinf=1.0)
    nodes = np.indices([{1: 200, 2: 14, 3: 6}[size]] * size).reshape(size, -1).T * distances
    points = nodes @ _axes(typed.cross)
    separations = (points[:, None] - points).reshape(-1, 3)
    for spacing in (0.02, 0.1, 0.3, 1.0):
        first, second, cross = (
            typed.correlation(separations * spacing, *entry).reshape(len(points), -1) for entry in _ENTRIES
        )
        matrix = np.block([[first, cross], [cross, second]]) + np.diag(np.repeat(typed.nuggets, len(points)))
        if np.linalg.eigvalsh(matrix)[0] < -1e-8:
            return False
    return True
