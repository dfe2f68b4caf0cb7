"""Whether numpy's linear algebra is fast here, and scipy's routines to use where it is not.

OSGeo4W builds numpy with no BLAS or LAPACK. QGIS's programs on Linux load GSL, whose plain CBLAS then takes the place
of numpy's own. Either makes a matrix product tens of times slower, and neither affects scipy. scipy's Python wrappers
hold the GIL, so its routines are called through ctypes, at the addresses that it publishes for Cython.
"""

from __future__ import annotations

import ctypes
import importlib
import sys
from functools import cache
from typing import Any

from scipy.linalg import cython_blas, cython_lapack

_BUILD = importlib.import_module("numpy.__config__")
_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
_capsule_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def built_with(library: str, configuration: Any = _BUILD) -> bool:
    """Say whether numpy's record of its build names a "blas" or a "lapack"."""
    if hasattr(configuration, "CONFIG"):
        return bool(configuration.CONFIG.get("Build Dependencies", {}).get(library, {}).get("found"))
    # Up to numpy 1.25. A BLAS with no C interface is recorded too, but is not used.
    records = [getattr(configuration, f"{library}{width}_opt_info", {}) for width in ("", "_ilp64")]
    if library == "blas":
        return any(("HAVE_CBLAS", None) in record.get("define_macros", []) for record in records)
    return any(records)


@cache
def numpy_multiplies_slowly() -> bool:
    """Say whether numpy's matrix products lack a fast BLAS here."""
    return not built_with("blas") or _is_displaced()


@cache
def numpy_factors_slowly() -> bool:
    """Say whether numpy's factorizations lack LAPACK here."""
    return not built_with("lapack")


def _is_displaced() -> bool:
    """Say whether a library that was loaded earlier answers numpy's calls to its BLAS."""
    files = [getattr(sys.modules.get(f"numpy.{core}._multiarray_umath"), "__file__", "") for core in ("_core", "core")]
    library = next((path for path in files if path.endswith(".so")), None)
    if sys.platform != "linux" or library is None:
        return False
    routines = [getattr(ctypes.CDLL(path), "cblas_dgemm", None) for path in (library, None)]
    return len({ctypes.cast(found, ctypes.c_void_p).value for found in routines if found is not None}) == 2


@cache
def routine(name: str) -> Any:
    """Fetch one of scipy's BLAS or LAPACK routines. It takes its arguments by address, and frees the GIL as it runs."""
    capsule = cython_blas.__pyx_capi__.get(name) or cython_lapack.__pyx_capi__[name]
    signature = _capsule_name(capsule)
    prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * (signature.count(b",") + 1))
    return prototype(_capsule_address(capsule, signature))


def integers(*values: int) -> list[Any]:
    """Wrap whole numbers so that they can be passed to a ``routine``."""
    # On a little-endian processor, a 64-bit integer also reads correctly as a 32-bit one, so it suits any build.
    kind = ctypes.c_int64 if sys.byteorder == "little" else ctypes.c_int
    return [ctypes.pointer(kind(value)) for value in values]
