"""Large matrix products, and triangular matrices through them. Unlike scipy's routines, they free the GIL.

QGIS's programs on Linux load GSL, whose plain CBLAS then takes the place of numpy's own and is tens of times slower.
Where that has happened, ``product`` calls the library that numpy was built for.
"""

from __future__ import annotations

import ctypes
import sys
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import lapack

_STRIP = 64
# Below this many multiplications, the call through ctypes costs more than it saves.
_WORTH_A_CALL = 30_000
_ROW_MAJOR, _AS_IS, _TRANSPOSED = 101, 111, 112


@cache
def _displaced_routine(kind: str) -> Any:
    """numpy's own gemm for the type "d" or "f", if another has displaced it."""
    files = [getattr(sys.modules.get(f"numpy.{core}._multiarray_umath"), "__file__", "") for core in ("_core", "core")]
    library = next((path for path in files if path.endswith(".so")), None)
    if sys.platform != "linux" or library is None:
        return None
    name = "cblas_dgemm" if kind == "d" else "cblas_sgemm"
    own, bound = (getattr(ctypes.CDLL(path), name, None) for path in (library, None))
    if (
        own is None
        or bound is None
        or len({ctypes.cast(routine, ctypes.c_void_p).value for routine in (own, bound)}) < 2
    ):
        return None
    scalar, matrix = ctypes.c_double if kind == "d" else ctypes.c_float, [ctypes.c_void_p, ctypes.c_int]
    own.argtypes, own.restype = [*[ctypes.c_int] * 6, scalar, *matrix, *matrix, scalar, *matrix], None
    return own


def _laid_out(matrix: np.ndarray) -> tuple[np.ndarray, int, int]:
    """The matrix or a copy that BLAS can read, whether it is stored transposed, and the step between its lines."""
    for view, layout in ((matrix, _AS_IS), (matrix.T, _TRANSPOSED)):
        step, rest = divmod(view.strides[0], view.itemsize)
        if view.strides[1] == view.itemsize and step >= view.shape[1] and not rest and view.flags.aligned:
            return matrix, layout, step
    return np.array(matrix, order="C"), _AS_IS, matrix.shape[1]


def product(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """``left @ right`` for two matrices. ``out`` must not overlap them."""
    (rows, inner), columns, kind = left.shape, right.shape[1], left.dtype.char
    fits = right.shape[0] == inner and kind in "df" and left.dtype == right.dtype == np.dtype(kind)
    routine = _displaced_routine(kind) if fits and rows * inner * columns >= _WORTH_A_CALL else None
    if routine is None:
        return np.matmul(left, right, out=out)
    is_usable = out is not None and out.flags.carray and (out.shape, out.dtype) == ((rows, columns), left.dtype)
    result = out if out is not None and is_usable else np.empty((rows, columns), kind)
    (left, left_layout, left_step), (right, right_layout, right_step) = _laid_out(left), _laid_out(right)
    operands = left.ctypes.data, left_step, right.ctypes.data, right_step
    routine(_ROW_MAJOR, left_layout, right_layout, rows, columns, inner, 1, *operands, 0, result.ctypes.data, columns)
    if out is not None and not is_usable:
        out[...] = result
    return result


def lower_product(lower: np.ndarray, right: np.ndarray, first_row: int = 0) -> np.ndarray:
    """``lower[first_row:] @ right``, in strips that skip the zeros."""
    result = np.empty((len(lower) - first_row, right.shape[1]))
    step = max(_STRIP, len(lower) // 12)
    for start in range(first_row, len(lower), step):
        end = min(start + step, len(lower))
        product(lower[start:end, :end], right[:end], out=result[start - first_row : end - first_row])
    return result


def lower_inverse(lower: np.ndarray) -> np.ndarray:
    """The inverse, by halves and in place."""
    if len(lower) <= _STRIP:
        lower[:] = lapack.dtrtri(lower.T, lower=0)[0].T
        return lower
    half = len(lower) // 2
    first, second = lower_inverse(lower[:half, :half]), lower_inverse(lower[half:, half:])
    lower[half:, :half] = lower_product(second, -product(lower[half:, :half], first))
    return lower
