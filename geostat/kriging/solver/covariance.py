"""Covariances between samples, composites and targets, whatever their support."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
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
_ANALYTIC = ("nugget", "exponential", "gaussian", "markov", "matern", "cosine_exponential")


@dataclass(frozen=True, eq=False)
class Locations:
    """What is measured where. A composite of ``count`` readings acts as two nodes, ``spread`` above and below it.

    ``error`` is a variance that a site has beyond the model's.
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
        size = len(coordinates)
        spread, error = np.zeros((2, size))
        return Locations(coordinates, np.full(size, variable), location_keys(coordinates), spread, np.ones(size), error)

    @staticmethod
    def joined(parts: Sequence[Locations]) -> Locations:
        return Locations(
            *(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Locations))
        )

    def nodes(self) -> list[np.ndarray]:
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
    """Gauss-Legendre ``nodes`` along each side of a box, four as in gstat, and more along a side longer than δ."""
    sides = [*(size or ()), 0.0, 0.0, 0.0][:3]
    if not all(0 <= side < math.inf for side in sides):
        raise InputError(tr("The block size is {0}. Give lengths of zero or more, in metres.", tuple(sides)))
    distances = [model.correlation_distance(azimuth) or math.inf for azimuth in (90, 0, None)]
    counts = [
        1 if not side else min(max(nodes, math.ceil(nodes * side / own)), 64) for side, own in zip(sides, distances)
    ]
    while math.prod(counts) > _MOST_BLOCK_NODES:
        counts[int(np.argmax(counts))] -= 1
    rules = [np.polynomial.legendre.leggauss(count) for count in counts]
    offsets = np.array(list(product(*(own * side / 2 for (own, _), side in zip(rules, sides)))))
    return Support(offsets, np.prod(list(product(*(weights / 2 for _, weights in rules))), axis=1))


def shortest_distance(model: Model, azimuth: float | None) -> float:
    """The shortest δ, along an azimuth or vertically, among the structures that hold a twentieth of the variance."""
    distances = [
        Model([Variable()], [replace(structure, sill=1.0)]).correlation_distance(azimuth)
        for structure in model.structures
        if structure.ranges and structure.order is None and structure.sill[0][0] >= 0.05 * model.sill[0, 0]
    ]
    return min(distances, default=math.inf)


def slope_support(direction: Sequence[float], step: float) -> Support:
    """The slope along a unit vector, as the difference between two nodes."""
    return Support(np.outer([-step, step], direction), np.array([-0.5, 0.5]) / step)


def model_axes(model: Model) -> np.ndarray:
    """Rows that scale a separation by the correlation ellipse, leaving lengths along its major axis as they are."""
    distances = np.array([model.correlation_distance(azimuth) for azimuth in (model.azimuth, model.azimuth + 90, None)])
    for structure in model.structures:
        if structure.order is not None:
            distances = 1 / np.maximum(
                np.linalg.norm(structure.scaling_axes() @ rotation(model.azimuth).T, axis=0), 1e-300
            )
            distances[distances > 1e200] = np.inf
    known = np.isfinite(distances) & (distances > 0)
    if not known.any():
        return np.eye(3)
    distances[~known] = 100 * distances[known].max()
    return rotation(model.azimuth) * (distances[0] / distances)[:, None]


def typical_variances(model: Model, sites: Locations) -> np.ndarray:
    """Each variable's sill. A generalized covariance has none, so its size between neighbours stands in."""
    if model.order is None:
        return np.diag(model.sill)
    points = sites.coordinates[sites.variable == 0]
    tested = points[evenly(len(points), 2000)]
    steps = points[cKDTree(points).query(tested, k=2)[1][:, 1]] - tested
    sizes = [1.0 if part.order is None else np.median(np.abs(part.correlation(steps))) for part in model.structures]
    return np.maximum(sizes @ np.array([np.diag(part.sill_matrix) for part in model.structures]), 1e-100)


class Covariance:
    """A model's covariance between sites, and from sites to targets of the first variable."""

    def __init__(
        self, model: Model, support: Support, filter_nugget: bool = False, sills: np.ndarray | None = None
    ) -> None:
        self.is_intrinsic = model.order is not None
        self.support = support
        self._structures = [
            (part.sill_matrix, part.shapes_with_axes()) for part in model.structures if part.type != "nugget"
        ]
        self._nugget = model.nugget
        # Smooth everywhere but at the sample itself: no kink at the range, nor along a line through the sample.
        self.is_analytic = all(part.type in _ANALYTIC and math.inf not in part.ranges for part in model.structures)
        self.noise = np.diag(self._nugget) + np.array([variable.measurement_error**2 for variable in model.variables])
        self.sills = np.diag(model.sill) if sills is None else sills
        self._target_nugget = self._nugget[:, 0] * (support.is_point and not filter_nugget)
        nodes = Locations.of_points(support.offsets, 0)
        within = support.weights @ self._correlated(nodes, nodes.coordinates, 0) @ support.weights
        self.target_variance = float(within + self._target_nugget[0])
        point_variance = model.covariance(np.zeros((1, 3)))[0] - self._nugget[0, 0] * filter_nugget
        self.dispersion = 0.0 if support.is_point else float(point_variance - self.target_variance)

    def among(self, sites: Locations, rows: slice = slice(None)) -> np.ndarray:
        """The covariance matrix of the sites, or some of its rows, with measurement error on the diagonal."""
        own = sites.take(rows)
        nodes = sites.nodes()
        matrix = self._correlated(own, nodes[0], sites.variable)
        if len(nodes) > 1:
            matrix += self._correlated(own, nodes[1], sites.variable)
            matrix /= 2
        position = np.arange(len(sites))[rows]
        diagonal = self.noise[own.variable] / own.count + own.error
        matrix[np.arange(len(own)), position] += diagonal
        if len(self._nugget) > 1:
            row, column = np.nonzero(own.keys[:, None] == sites.keys)
            shared = (position[row] != column) & (own.count[row] == 1) & (sites.count[column] == 1)
            row, column = row[shared], column[shared]
            matrix[row, column] += self._nugget[own.variable[row], sites.variable[column]]
        return matrix

    def to_targets(self, sites: Locations, targets: np.ndarray) -> np.ndarray:
        """One row a site, one column a target."""
        if self.support.is_point:
            matrix = self._correlated(sites, targets, 0)
        else:
            matrix = np.zeros((len(sites), len(targets)))
            for offset, weight in zip(self.support.offsets, self.support.weights):
                matrix += weight * self._correlated(sites, targets + offset, 0)
        if self._target_nugget.any():
            self._add_nugget(matrix, sites, location_keys(targets))
        return matrix

    def without_nugget(self, sites: Locations, points: np.ndarray) -> np.ndarray:
        """As ``to_targets``, for the continuous part of the first variable at points."""
        step = max(1, 4 * BATCH // len(sites))
        matrix = np.empty((len(sites), len(points)))
        for start in range(0, len(points), step):
            matrix[:, start : start + step] = self._correlated(sites, points[start : start + step], 0)
        return matrix

    def _add_nugget(self, matrix: np.ndarray, sites: Locations, keys: np.ndarray) -> None:
        ordered = np.sort(sites.keys)
        columns = np.flatnonzero(ordered.take(np.searchsorted(ordered, keys), mode="clip") == keys)
        if len(columns):
            row, column = np.nonzero((sites.keys[:, None] == keys[columns]) & (sites.count == 1)[:, None])
            matrix[row, columns[column]] += self._target_nugget[sites.variable[row]]

    def _correlated(self, sites: Locations, points: np.ndarray, variable: np.ndarray | int) -> np.ndarray:
        """Everything but the nugget, averaged over each site's nodes."""
        # Map coordinates are in the millions; rotating them as they are would cost digits.
        origin = sites.coordinates[0]
        points = points - origin
        nodes = sites.nodes()
        total = None
        for sill, parts in self._structures:
            correlation = reduce(operator.iadd, (_product(parts, node - origin, points) for node in nodes))
            weights = sill[0, 0] if len(sill) == 1 else sill[sites.variable[:, None], variable]
            correlation *= weights / len(nodes)
            total = correlation if total is None else np.add(total, correlation, out=total)
        return np.zeros((len(sites), len(points))) if total is None else total


def _product(parts: Sequence[tuple[Shape, np.ndarray]], first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """One structure's correlation between two sets of points."""
    squares = (cdist(first @ axes.T, second @ axes.T, "sqeuclidean") for _, axes in parts)
    return reduce(operator.imul, (shape.correlation(np.sqrt(own, out=own)) for (shape, _), own in zip(parts, squares)))
