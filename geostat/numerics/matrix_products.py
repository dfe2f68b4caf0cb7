"""Large matrix products, and triangular matrices through them, at full speed with any numpy. They free the GIL."""

from __future__ import annotations

import ctypes

import numpy as np
from scipy.linalg import lapack

from . import blas

_STRIP = 64
# Below this many multiplications, the call through ctypes costs more than it saves.
_WORTH_A_CALL = 30_000
_ONE_AND_ZERO = {"d": (ctypes.c_double(1), ctypes.c_double(0)), "f": (ctypes.c_float(1), ctypes.c_float(0))}


def product(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Compute ``left @ right``, for vectors, matrices or stacks of matrices. ``out`` must not overlap them."""
    if not (blas.numpy_multiplies_slowly() and _is_worth_a_call(left, right)):
        return np.matmul(left, right, out=out)
    shape = (*left.shape[:-1], *right.shape[-1:]) if right.ndim > 1 else left.shape[:-1]
    is_usable = out is not None and out.flags.carray and (out.shape, out.dtype) == (shape, left.dtype)
    result = out if out is not None and is_usable else np.empty(shape, left.dtype)
    if left.ndim > 2:
        for index in np.ndindex(left.shape[:-2]):
            _multiply(left[index], right[index], result[index])
    else:
        _multiply(left if left.ndim == 2 else left[None], right if right.ndim == 2 else right[:, None], result)
    if out is not None and not is_usable:
        out[...] = result
    return result


def _is_worth_a_call(left: np.ndarray, right: np.ndarray) -> bool:
    """Say whether a product should go to BLAS. Whatever is small, of mixed types, broadcast or mistaken should not."""
    kind = left.dtype.char
    if kind not in "df" or not left.dtype == right.dtype == np.dtype(kind) or left.shape[:-2] != right.shape[:-2]:
        return False
    rows, inner = left.shape[-2:] if left.ndim > 1 else (1, left.size)
    length, columns = right.shape[-2:] if right.ndim > 1 else (right.size, 1)
    return length == inner and rows * inner * columns >= _WORTH_A_CALL


def _multiply(left: np.ndarray, right: np.ndarray, result: np.ndarray) -> None:
    """Multiply two matrices into ``result``. BLAS reads by columns, so it is asked for rightᵀ·leftᵀ."""
    left, left_layout, left_step = _laid_out(left)
    right, right_layout, right_step = _laid_out(right)
    columns, rows, inner, *steps = blas.integers(right.shape[1], *left.shape, right_step, left_step)
    one, zero = map(ctypes.byref, _ONE_AND_ZERO[left.dtype.char])
    operands = right.ctypes.data, steps[0], left.ctypes.data, steps[1]
    gemm = blas.routine("dgemm" if left.dtype.char == "d" else "sgemm")
    gemm(right_layout, left_layout, columns, rows, inner, one, *operands, zero, result.ctypes.data, columns)


def _laid_out(matrix: np.ndarray) -> tuple[np.ndarray, bytes, int]:
    """Give the matrix or a copy that BLAS can read, whether it is stored transposed, and the step between its lines."""
    for view, layout in ((matrix, b"N"), (matrix.T, b"T")):
        step, rest = divmod(view.strides[0], view.itemsize)
        if view.strides[1] == view.itemsize and step >= view.shape[1] and not rest and view.flags.aligned:
            return matrix, layout, step
    return np.array(matrix, order="C"), b"N", matrix.shape[1]


def lower_product(lower: np.ndarray, right: np.ndarray, first_row: int = 0) -> np.ndarray:
    """Compute ``lower[first_row:] @ right`` for a lower triangular matrix, in strips that skip its zeros."""
    result = np.empty((len(lower) - first_row, right.shape[1]))
    step = max(_STRIP, len(lower) // 12)
    for start in range(first_row, len(lower), step):
        end = min(start + step, len(lower))
        product(lower[start:end, :end], right[:end], out=result[start - first_row : end - first_row])
    return result


def lower_inverse(lower: np.ndarray) -> np.ndarray:
    """Invert a lower triangular matrix, by halves and in place."""
    if len(lower) <= _STRIP:
        lower[:] = lapack.dtrtri(lower.T, lower=0)[0].T
        return lower
    half = len(lower) // 2
    first, second = lower_inverse(lower[:half, :half]), lower_inverse(lower[half:, half:])
    lower[half:, :half] = lower_product(second, -product(lower[half:, :half], first))
    return lower
