"""Factorizations of one matrix or a stack of them, at full speed with any numpy."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from . import blas

# Below this many rows, numpy's plain routines are as quick as a call through ctypes.
_WORTH_A_CALL = 24


def _needs_scipy(matrix: np.ndarray) -> bool:
    return blas.numpy_factors_slowly() and matrix.shape[-2] == matrix.shape[-1] >= _WORTH_A_CALL


def cholesky(matrix: np.ndarray) -> np.ndarray:
    """Compute the lower Cholesky factor from the lower triangle alone, as ``np.linalg.cholesky`` does."""
    if not _needs_scipy(matrix):
        return np.linalg.cholesky(matrix)
    factors = np.ascontiguousarray(np.tril(matrix), dtype=float)
    potrf = blas.routine("dpotrf")
    size, failure = blas.integers(matrix.shape[-1], 0)
    for address in _addresses(factors):
        # LAPACK reads by columns, so our lower triangle is its upper one.
        potrf(b"U", size, address, size, failure)
        if failure[0]:
            raise np.linalg.LinAlgError("not positive definite")
    return factors


def solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Compute ``matrix⁻¹ @ right``, where ``right`` is a matrix too."""
    if not _needs_scipy(matrix) or matrix.shape[:-1] != right.shape[:-1] or not right.size:
        return np.linalg.solve(matrix, right)
    factors, solutions = (np.array(operand.swapaxes(-1, -2), dtype=float, order="C") for operand in (matrix, right))
    gesv = blas.routine("dgesv")
    size, columns, failure = blas.integers(*right.shape[-2:], 0)
    pivots = np.empty(matrix.shape[-1], dtype=np.int64)
    for factor, solution in zip(_addresses(factors), _addresses(solutions)):
        gesv(size, columns, factor, size, pivots.ctypes.data, solution, size, failure)
        if failure[0]:
            raise np.linalg.LinAlgError("singular")
    return solutions.swapaxes(-1, -2)


def inverse_of(matrix: np.ndarray) -> np.ndarray:
    """Invert a matrix, or each of a stack."""
    if not _needs_scipy(matrix):
        return np.linalg.inv(matrix)
    return solve(matrix, np.broadcast_to(np.eye(matrix.shape[-1]), matrix.shape))


def log_determinant(matrix: np.ndarray) -> float:
    """Compute the logarithm of the size of one matrix's determinant: minus infinity if it is singular."""
    if not _needs_scipy(matrix):
        return float(np.linalg.slogdet(matrix)[1])
    pivots = np.abs(np.diag(scipy.linalg.lapack.dgetrf(matrix)[0]))
    return float(np.log(pivots).sum()) if pivots.all() else -np.inf


def principal_variances(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compute the eigenvalues of one symmetric matrix, ascending, and its eigenvectors as columns."""
    if not _needs_scipy(covariance):
        return np.linalg.eigh(covariance)
    return scipy.linalg.eigh(covariance, driver="evd", check_finite=False)


def _addresses(stack: np.ndarray) -> range:
    """Give the address at which each matrix of a contiguous stack starts."""
    first = stack.ctypes.data
    return range(first, first + stack.nbytes, stack.shape[-2] * stack.shape[-1] * stack.itemsize)
