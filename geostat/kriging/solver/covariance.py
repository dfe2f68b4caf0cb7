"""Covariances between samples, composites and targets, whatever their support."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ....language import tr
from ...data import evenly, location_keys
from ...errors import InputError
from ...models import Model, Shape, Variable, rotation

# Entries of one array of covariances: few enough to stay in the processor's cache.
BATCH = 130_000
_MOST_BLOCK_NODES = 600


@dataclass(frozen=True, eq=False)
class Locations:
    """What is measured where. A composite of ``count`` readings acts as two nodes, ``spread`` above and below it.

    ``error`` is a variance that a location has beyond the model's.
    """

    coordinates: np.ndarray
    variable: np.ndarray
    keys: np.ndarray
    spread: np.ndarray
    count: np.ndarray
    error: np.ndarray

    def __len__(self) -> int:
        return len(self.variable)

    def take(self, index: np.ndarray | slice) -> Locations:
        return Locations(*(column[index] for column in vars(self).values()))

    @staticmethod
    def of_points(coordinates: np.ndarray, variable: int) -> Locations:
        """Make the locations of single readings of one variable, from rows of x, y, z."""
        size = len(coordinates)
        spread, error = np.zeros((2, size))
        return Locations(coordinates, np.full(size, variable), location_keys(coordinates), spread, np.ones(size), error)

    @staticmethod
    def joined(parts: Sequence[Locations]) -> Locations:
        columns = zip(*(vars(locations).values() for locations in parts))
        return Locations(*map(np.concatenate, columns))

    def nodes(self) -> list[np.ndarray]:
        """Give the rows of x, y, z to average over: one array for readings, and two if there are composites."""
        if not self.spread.any():
            return [self.coordinates]
        shift = self.spread[:, None] * [0, 0, 1]
        return [self.coordinates - shift, self.coordinates + shift]


@dataclass(frozen=True, eq=False)
class Support:
    """A target as a weighted average of nodes about its centre. A point is a single node."""

    offsets: np.ndarray
    weights: np.ndarray

    @property
    def is_point(self) -> bool:
        return len(self.weights) == 1


def block_support(size: Sequence[float] | None, model: Model, nodes: int = 4) -> Support:
    """Make the support of a box of a ``size`` in metres, or of a point if that is None.

    Each side has so many Gauss-Legendre ``nodes`` (four, as in gstat), and more if it is longer than δ.
    """
    sides = [*(size or ()), 0.0, 0.0, 0.0][:3]
    if not all(0 <= side < math.inf for side in sides):
        raise InputError(tr("The block size is {0}. Give lengths of zero or more, in metres.", tuple(sides)))
    distances = [model.correlation_distance(azimuth) or math.inf for azimuth in (90, 0, None)]
    counts = [math.ceil(nodes * side / distance) for side, distance in zip(sides, distances)]
    counts = [min(max(nodes, count), 64) if side else 1 for side, count in zip(sides, counts)]
    while math.prod(counts) > _MOST_BLOCK_NODES:
        counts[int(np.argmax(counts))] -= 1
    rules = [np.polynomial.legendre.leggauss(count) for count in counts]
    offsets = product(*(positions * side / 2 for (positions, _), side in zip(rules, sides)))
    weight_factors = product(*(weights / 2 for _, weights in rules))
    return Support(np.array(list(offsets)), np.prod(list(weight_factors), axis=1))


def shortest_distance(model: Model, azimuth: float | None) -> float:
    """Find the shortest δ, along an azimuth or vertically, among structures with a twentieth of the variance."""
    distances = [
        Model([Variable()], [replace(structure, sill=1.0)]).correlation_distance(azimuth)
        for structure in model.structures
        if structure.ranges and structure.order is None and structure.sill[0][0] >= 0.05 * model.sill[0, 0]
    ]
    return min(distances, default=math.inf)


def slope_support(direction: Sequence[float], step: float) -> Support:
    """Make the support of a slope along a unit vector: the difference between two nodes."""
    return Support(np.outer([-step, step], direction), np.array([-0.5, 0.5]) / step)


def model_axes(model: Model) -> np.ndarray:
    """Give the rows that scale a separation by the correlation ellipse. Lengths along its major axis are kept."""
    distances = np.array([model.correlation_distance(azimuth) for azimuth in (model.azimuth, model.azimuth + 90, None)])
    for structure in model.structures:
        if structure.order is not None:
            scales = np.linalg.norm(structure.scaling_axes() @ rotation(model.azimuth).T, axis=0)
            distances = 1 / np.maximum(scales, 1e-300)
            distances[distances > 1e200] = np.inf
    known = np.isfinite(distances) & (distances > 0)
    if not known.any():
        return np.eye(3)
    distances[~known] = 100 * distances[known].max()
    return rotation(model.azimuth) * (distances[0] / distances)[:, None]


def typical_variances(model: Model, locations: Locations) -> np.ndarray:
    """Give each variable's sill. A generalized covariance has none, so its size between neighbours stands in."""
    if model.order is None:
        return np.diag(model.sill)
    points = locations.coordinates[locations.variable == 0]
    tested = points[evenly(len(points), 2000)]
    steps = points[cKDTree(points).query(tested, k=2)[1][:, 1]] - tested
    sizes = [
        1.0 if structure.order is None else np.median(np.abs(structure.correlation(steps)))
        for structure in model.structures
    ]
    return np.maximum(sizes @ np.array([np.diag(structure.sill_matrix) for structure in model.structures]), 1e-100)


class Covariance:
    """A model's covariance between locations, and from locations to targets of the first variable.

    ``target_variance`` is that of a target on the ``support``, and ``dispersion`` that of the points within one.
    ``noise`` is each variable's nugget plus its measurement error.
    """

    def __init__(
        self, model: Model, support: Support, filter_nugget: bool = False, sills: np.ndarray | None = None
    ) -> None:
        self.is_intrinsic = model.order is not None
        self.support = support
        continuous = [structure for structure in model.structures if structure.type != "nugget"]
        self._structures = [(structure.sill_matrix, structure.shapes_with_axes()) for structure in continuous]
        self._nugget = model.nugget
        self.is_analytic = all(structure.is_analytic for structure in model.structures)
        self.noise = np.diag(self._nugget) + np.array([variable.measurement_error**2 for variable in model.variables])
        self.sills = np.diag(model.sill) if sills is None else sills
        self._target_nugget = (
            self._nugget[:, 0] if support.is_point and not filter_nugget else np.zeros(len(self.noise))
        )
        nodes = Locations.of_points(support.offsets, 0)
        within = support.weights @ self._correlated(nodes, nodes.coordinates, 0) @ support.weights
        self.target_variance = float(within + self._target_nugget[0])
        point_variance = model.covariance(np.zeros((1, 3)))[0] - (self._nugget[0, 0] if filter_nugget else 0.0)
        self.dispersion = 0.0 if support.is_point else float(point_variance - self.target_variance)

    def among(self, locations: Locations, rows: slice = slice(None)) -> np.ndarray:
        """Give the covariance matrix of the locations, or some of its rows, with measurement error on the diagonal."""
        of_rows = locations.take(rows)
        nodes = locations.nodes()
        matrix = self._correlated(of_rows, nodes[0], locations.variable)
        if len(nodes) > 1:
            matrix += self._correlated(of_rows, nodes[1], locations.variable)
            matrix /= 2
        position = np.arange(len(locations))[rows]
        diagonal = self.noise[of_rows.variable] / of_rows.count + of_rows.error
        matrix[np.arange(len(of_rows)), position] += diagonal
        if len(self._nugget) > 1:
            row, column = np.nonzero(of_rows.keys[:, None] == locations.keys)
            shared = (position[row] != column) & (of_rows.count[row] == 1) & (locations.count[column] == 1)
            row, column = row[shared], column[shared]
            matrix[row, column] += self._nugget[of_rows.variable[row], locations.variable[column]]
        return matrix

    def to_targets(self, locations: Locations, targets: np.ndarray) -> np.ndarray:
        """Give the covariances with the targets, with one row a location and one column a target."""
        if self.support.is_point:
            matrix = self._correlated(locations, targets, 0)
        else:
            matrix = np.zeros((len(locations), len(targets)))
            for offset, weight in zip(self.support.offsets, self.support.weights):
                matrix += weight * self._correlated(locations, targets + offset, 0)
        if self._target_nugget.any():
            self._add_nugget(matrix, locations, location_keys(targets))
        return matrix

    def without_nugget(self, locations: Locations, points: np.ndarray) -> np.ndarray:
        """Give the covariances with the continuous part of the first variable at points, as ``to_targets`` does."""
        step = max(1, 4 * BATCH // len(locations))
        matrix = np.empty((len(locations), len(points)))
        for start in range(0, len(points), step):
            matrix[:, start : start + step] = self._correlated(locations, points[start : start + step], 0)
        return matrix

    def _add_nugget(self, matrix: np.ndarray, locations: Locations, keys: np.ndarray) -> None:
        ordered = np.sort(locations.keys)
        columns = np.flatnonzero(ordered.take(np.searchsorted(ordered, keys), mode="clip") == keys)
        if len(columns):
            row, column = np.nonzero((locations.keys[:, None] == keys[columns]) & (locations.count == 1)[:, None])
            matrix[row, columns[column]] += self._target_nugget[locations.variable[row]]

    def _correlated(self, locations: Locations, points: np.ndarray, variable: np.ndarray | int) -> np.ndarray:
        """Everything but the nugget, averaged over each location's nodes."""
        # Map coordinates are in the millions; rotating them as they are would cost digits.
        origin = locations.coordinates[0]
        points = points - origin
        nodes = locations.nodes()
        total = None
        for sill, shapes in self._structures:
            correlation = reduce(operator.iadd, (_correlation(shapes, node - origin, points) for node in nodes))
            weights = sill[0, 0] if len(sill) == 1 else sill[locations.variable[:, None], variable]
            correlation *= weights / len(nodes)
            total = correlation if total is None else np.add(total, correlation, out=total)
        return np.zeros((len(locations), len(points))) if total is None else total


def _correlation(shapes: Sequence[tuple[Shape, np.ndarray]], first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One structure's correlation between two sets of points."""
    squares = (cdist(first @ axes.T, second @ axes.T, "sqeuclidean") for _, axes in shapes)
    distances = (np.sqrt(square, out=square) for square in squares)
    return reduce(operator.imul, (shape.correlation(lags) for (shape, _), lags in zip(shapes, distances)))
