"""Keeping BLAS to one thread while the engine runs threads of its own, or many small factorizations.

Python threads over a threaded BLAS are several times slower than either alone. QGIS does not ship threadpoolctl,
so without it OpenBLAS is reached directly, through the extension modules that numpy and scipy have loaded.
"""

from __future__ import annotations

import ctypes
import importlib
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

# The functions that read and set a library's number of threads.
_Control = tuple[Callable[[], int], Callable[[int], object]]
_MOST_THREADS = 8
_LOCK = threading.Lock()
# For each user that holds BLAS to one thread, the numbers of threads to restore.
_holders: list[list[int]] = []


@contextmanager
def thread_pool(threads: int | None = None, most: int = _MOST_THREADS) -> Iterator[tuple[ThreadPoolExecutor, int]]:
    """Open a pool, and give it with its size. Where BLAS cannot be held to one thread, it alone does the threading."""
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # glibc hands freed memory straight back to the system until it has seen one large block freed. Without this,
    # work arrays are paged in afresh for every batch, which can double the time.
    np.empty(30_000_000, dtype=np.uint8)
    with single_threaded_blas() as held:
        size = threads or (min(processors, _MOST_THREADS, most) if held else 1)
        with ThreadPoolExecutor(size, thread_name_prefix="sitekrige") as pool:
            yield pool, size


@contextmanager
def single_threaded_blas() -> Iterator[bool]:
    """Hold BLAS to one thread, and say whether that worked. The last of several concurrent users restores it."""
    with _LOCK:
        controls = _controls()
        _holders.append(_holders[0] if _holders else [read() for read, _ in controls])
        for _, write in controls:
            write(1)
    try:
        yield bool(controls)
    finally:
        with _LOCK:
            counts = _holders.pop()
            if not _holders:
                for (_, write), count in zip(controls, counts):
                    write(count)


@cache
def _controls() -> list[_Control]:
    modules = [importlib.import_module(name) for name in ("numpy.linalg._umath_linalg", "scipy.linalg._flapack")]
    return _threadpoolctl_controls() or _openblas_controls([Path(module.__file__ or "") for module in modules])


def _threadpoolctl_controls() -> list[_Control]:
    try:
        libraries = importlib.import_module("threadpoolctl").ThreadpoolController().select(user_api="blas")
    except (ImportError, AttributeError, OSError):
        return []
    return [(library.get_num_threads, library.set_num_threads) for library in libraries.lib_controllers]


def _openblas_controls(modules: list[Path]) -> list[_Control]:
    # Windows does not search a module's dependencies for a symbol, so the wheels' own libraries are listed too.
    bundled = [
        path for module in modules for path in module.parents[2].glob(f"{module.parents[1].name}.libs/*openblas*")
    ]
    controls: list[_Control] = []
    for path in modules + bundled:
        try:
            library = ctypes.CDLL(str(path))
        except OSError:
            continue
        for prefix, suffix in product(("", "scipy_"), ("", "64_")):
            read, write = (
                getattr(library, f"{prefix}openblas_{verb}_num_threads{suffix}", None) for verb in ("get", "set")
            )
            if read is not None and write is not None:
                controls.append((read, write))
    return controls
