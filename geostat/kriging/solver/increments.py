"""A generalized covariance made fit for a Cholesky factor.

Such a matrix K is positive only for weights that filter the drift F. Kriging weights do, so K may be changed by any
F·D + Dᵀ·Fᵀ if c₀ is changed by Dᵀ·f₀: estimates and variances stay as they were. D is chosen to leave K's
projection on the increments, plus a positive multiple of the projection on the drift.
"""

from __future__ import annotations

import numpy as np

from ...numerics import product

_ROWS_AT_ONCE = 500


class Increments:
    """Makes a generalized covariance positive definite, given drift columns with one row a sample.

    Leading axes, if any, are separate systems. ``basis`` is an orthonormal F. Its columns are zero for terms that the
    samples cannot fix, where ``prior`` is one.
    """

    def __init__(self, columns: np.ndarray) -> None:
        count, terms = columns.shape[-2:]
        padded = np.concatenate([columns, np.zeros((*columns.shape[:-2], max(terms - count, 0), terms))], axis=-2)
        left, sizes, self._turn = np.linalg.svd(padded, full_matrices=False)
        self._fixed = sizes > 1e-10 * sizes[..., :1]
        self._sizes = np.where(self._fixed, sizes, np.inf)
        # Rows that stand in for missing neighbours must stay apart from the rest, to the last bit.
        self.basis = left[..., :count, :] * self._fixed[..., None, :] * columns.any(axis=-1, keepdims=True)
        self.prior = ~self._fixed[..., None] * np.eye(terms)

    def in_basis(self, drift: np.ndarray) -> np.ndarray:
        """Express f₀, with one column a target, in the basis. A target that needs a term that is not fixed gets NaN."""
        turned = self._turn @ drift
        missing = np.abs(turned * ~self._fixed[..., None]).max(axis=-2, keepdims=True) > 1e-8
        return np.where(missing, np.nan, turned / self._sizes[..., None])

    def make_definite(self, matrix: np.ndarray) -> np.ndarray:
        """Change K in place, and give Dᵀ."""
        basis = self.basis
        applied = product(matrix, basis)
        inner = basis.swapaxes(-1, -2) @ applied
        size = (np.trace(matrix, axis1=-2, axis2=-1) - np.trace(inner, axis1=-2, axis2=-1)) / matrix.shape[-1]
        size = np.maximum(size, 1e-6 * np.abs(inner).max(axis=(-2, -1)))
        shift = basis @ (inner + np.where(size > 0, size, 1)[..., None, None] * np.eye(inner.shape[-1])) / 2 - applied
        left, right = np.concatenate([basis, shift], axis=-1), np.concatenate([shift, basis], axis=-1).swapaxes(-1, -2)
        for start in range(0, matrix.shape[-1], _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            matrix[..., rows, :] += product(left[..., rows, :], right)
        return shift
