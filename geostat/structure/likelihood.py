"""The restricted likelihood of a model of coregionalization over independent blocks, with its exact gradient."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from ..data.samples import Samples, location_keys
from .blocks import Block
from .shapes import Shape


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Minus the log-likelihood, restricted and not, and the slopes of the first."""

    restricted: float
    unrestricted: float
    sill_slopes: np.ndarray
    metric_slopes: np.ndarray


class Likelihood:
    """Holds the pairs within each block, so that a model costs one pass over them and a factorization a block.

    A structure is a product of shapes. Each shape has a *metric* m, with h² = m · (Δx², ΔxΔy, Δy², Δz²).
    """

    def __init__(self, variables: Sequence[Samples], blocks: Sequence[Block]) -> None:
        self._blocks = [block for block in blocks if sum(map(len, block)) > 1]
        self._variable_count = len(variables)
        self._values = self._stacked([part.values for part in variables])
        self._triangles, squares, kinds, coincident, weights = [], [], [], [], []
        for block, points in zip(self._blocks, self._stacked([part.coordinates for part in variables])):
            row, column = np.tril_indices(len(points))
            variable = np.repeat(np.arange(len(variables)), [len(own) for own in block])
            east, north, down = (points[row] - points[column]).T
            keys = location_keys(points)
            self._triangles.append(row * len(points) + column)
            squares.append([east * east, east * north, north * north, down * down])
            kinds.append(variable[row] * len(variables) + variable[column])
            coincident.append(keys[row] == keys[column])
            weights.append(np.where(row == column, 0.5, 1.0))
        self._squares = np.concatenate(squares, axis=1)
        self._kinds = np.concatenate(kinds)
        self._coincident = np.flatnonzero(np.concatenate(coincident))
        self._weights = np.concatenate(weights)
        self._cuts = np.cumsum([len(triangle) for triangle in self._triangles])[:-1]
        self.size = sum(map(len, self._values))
        self.block_count = len(self._blocks)

    def drift(self, columns: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Each variable's drift columns, laid out for ``evaluate`` with the values as a last column."""
        widths = np.cumsum([0, *(part.shape[1] for part in columns)])
        tables = []
        for block, values in zip(self._blocks, self._values):
            table = np.zeros((len(values), widths[-1] + 1))
            rows = np.cumsum([0, *map(len, block)])
            for index, own in enumerate(block):
                table[rows[index] : rows[index + 1], widths[index] : widths[index + 1]] = columns[index][own]
            table[:, -1] = values
            tables.append(table)
        return tables

    def evaluate(
        self, shapes: Sequence[Sequence[Shape]], sills: np.ndarray, metrics: np.ndarray, drift: list[np.ndarray]
    ) -> Evaluation:
        """``sills`` has the nugget first, then one matrix a structure; ``metrics`` has one row a shape."""
        covariance = np.zeros(len(self._kinds))
        covariance[self._coincident] = sills[0].ravel()[self._kinds[self._coincident]]
        rows = iter(metrics)
        structures = []
        for own, sill in zip(shapes, sills[1:]):
            factors = [self._factor(shape, next(rows)) for shape in own]
            correlation = _product([value for value, _ in factors])
            sill_of_pair = sill.ravel()[self._kinds] if self._variable_count > 1 else sill[0, 0]
            covariance += sill_of_pair * correlation
            structures.append((factors, correlation, sill_of_pair))
        restricted, unrestricted, slopes = self._solve(covariance, drift)
        sill_slopes = [self._by_kind(slopes[self._coincident], self._kinds[self._coincident])]
        metric_slopes = []
        for factors, correlation, sill_of_pair in structures:
            sill_slopes.append(self._by_kind(slopes * correlation, self._kinds))
            for index, (_, rate) in enumerate(factors):
                others = [value for other, (value, _) in enumerate(factors) if other != index]
                metric_slopes.append(self._squares @ _product([slopes * sill_of_pair, rate, *others]))
        return Evaluation(restricted, unrestricted, np.array(sill_slopes), np.array(metric_slopes))

    def _stacked(self, arrays: Sequence[np.ndarray]) -> list[np.ndarray]:
        return [np.concatenate([array[own] for array, own in zip(arrays, block)]) for block in self._blocks]

    def _factor(self, shape: Shape, metric: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ρ of each pair, and its slope with respect to h²."""
        distance = np.sqrt(np.maximum(metric @ self._squares, 1e-30))
        correlation = shape.correlation(distance)
        return correlation, shape.slope(distance, correlation) / (2 * distance)

    def _by_kind(self, terms: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        count = self._variable_count
        return (np.bincount(kinds, terms, count * count) if count > 1 else terms.sum(keepdims=True)).reshape(count, -1)

    def _solve(self, covariance: np.ndarray, drift: list[np.ndarray]) -> tuple[float, float, np.ndarray]:
        """Both likelihoods, and the slope of the restricted one with respect to each pair's covariance."""
        half_log_determinant = 0.0
        inverses, solved = [], []
        for entries, triangle, table in zip(np.split(covariance, self._cuts), self._triangles, drift):
            matrix = np.zeros((len(table), len(table)))
            matrix.ravel()[triangle] = entries
            # The transpose is LAPACK's own layout, so nothing is copied.
            factor, failure = lapack.dpotrf(matrix.T, lower=0, overwrite_a=1, clean=0)
            if failure:
                raise np.linalg.LinAlgError("not positive definite")
            half_log_determinant += np.log(np.diag(factor)).sum()
            solved.append(lapack.dpotrs(factor, table, lower=0)[0])
            inverses.append(lapack.dpotri(factor, lower=0, overwrite_c=1)[0].T)
        products = np.sum([table.T @ part for table, part in zip(drift, solved)], axis=0)
        # The ridge covers a term that the whole site fixes but the chosen blocks do not.
        root = np.linalg.cholesky(products[:-1, :-1] + 1e-9 * np.eye(len(products) - 1))
        whitening = np.linalg.inv(root).T
        coefficients = whitening @ (whitening.T @ products[:-1, -1])
        unrestricted = half_log_determinant + (products[-1, -1] - products[-1, :-1] @ coefficients) / 2
        slopes = []
        for inverse, part, triangle in zip(inverses, solved, self._triangles):
            low_rank = np.column_stack([part[:, :-1] @ whitening, part[:, -1] - part[:, :-1] @ coefficients])
            slopes.append((inverse - low_rank @ low_rank.T.copy()).ravel()[triangle])
        return unrestricted + np.log(np.diag(root)).sum(), unrestricted, np.concatenate(slopes) * self._weights


def _product(arrays: Sequence[np.ndarray]) -> np.ndarray:
    result = arrays[0]
    for array in arrays[1:]:
        result = result * array
    return result
