import ctypes
import os
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from examples import model_of, scattered, sounded

from sitekrige.geostat import CancelledError, Grid, Monitor, Neighbourhood, Volume, krige
from sitekrige.geostat.kriging.kriger import Kriger
from sitekrige.geostat.kriging.prediction import predict
from sitekrige.geostat.numerics import threads

JOBS = {
    "all data": lambda: (scattered(300), model_of([30], nugget=0.1), Grid((0, 0, 100, 100), 0.5), None),
    "tiles": lambda: (scattered(1500), model_of([30], nugget=0.1), Grid((0, 0, 100, 100), 0.5), None),
    "nearest": lambda: (scattered(300), model_of([30]), Grid((0, 0, 100, 20), 0.4), Neighbourhood("nearest", 8)),
    "slabs": lambda: (
        sounded(60)[0],
        model_of([200, 200, 1.5]),
        Volume((0, 0, 500, 500), 20, depths=(0, 10, 0.1)),
        None,
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_the_thread_count_or_an_executor_changes_no_bit(job):
    *arguments, search = JOBS[job]()
    one = krige(*arguments, neighbourhood=search, threads=1)
    with ThreadPoolExecutor(3) as executor:
        for other in (
            krige(*arguments, neighbourhood=search, **how) for how in ({"threads": 5}, {"executor": executor})
        ):
            assert np.array_equal(one.estimate, other.estimate) and np.array_equal(one.std, other.std)


@pytest.mark.parametrize("job", JOBS)
def test_progress_only_rises_and_a_cancel_stops_every_thread(job):
    *arguments, search = JOBS[job]()
    seen = []
    krige(*arguments, neighbourhood=search, monitor=Monitor(on_progress=seen.append))
    assert seen == sorted(seen) and seen[-1] == 1
    seen.clear()
    with pytest.raises(CancelledError):
        krige(
            *arguments, neighbourhood=search, monitor=Monitor(on_progress=seen.append, is_cancelled=lambda: bool(seen))
        )
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("sitekrige")]


def test_memory_does_not_grow_with_the_output(monitor):
    kriger = Kriger([scattered(10)], model_of([30]), monitor)
    tracemalloc.start()
    cells = sum(
        part.estimates.estimate.size for part in predict(kriger, Grid((0, 0, 100, 100), 0.04), monitor, threads=2)
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert cells == 6_250_000 and peak < 45e6


def test_openblas_is_held_to_one_thread_and_let_go_without_threadpoolctl(monkeypatch):
    library = ctypes.CDLL(np.linalg._umath_linalg.__file__)
    # numpy's wheels give their OpenBLAS a prefix and a suffix, which have changed over the years.
    spellings = (f"{prefix}openblas_{{}}_num_threads{suffix}" for prefix in ("", "scipy_") for suffix in ("", "64_"))
    spelling = next(name for name in spellings if hasattr(library, name.format("get")))
    get_threads, set_threads = (getattr(library, spelling.format(verb)) for verb in ("get", "set"))
    before = get_threads()
    monkeypatch.setitem(sys.modules, "threadpoolctl", None)
    threads._controls.cache_clear()
    set_threads(2)
    with threads.single_threaded_blas() as held:
        with threads.single_threaded_blas():
            assert held
        assert get_threads() == 1
    assert get_threads() == 2
    set_threads(before)


class Fatal:
    """A mask that hides nothing, but ends the first worker process to reach the south of the site."""

    def __init__(self, flag):
        self.flag, self.home = flag, os.getpid()

    def __call__(self, points):
        if os.getpid() != self.home and points[0, 1] < 60 and not self.flag.exists():
            self.flag.touch()
            os._exit(1)
        return np.ones(len(points), dtype=bool)


def test_a_dask_cluster_gives_the_same_result_even_if_a_worker_dies(cluster, tmp_path):
    from distributed import Client

    arguments = (
        scattered(1500),
        model_of([30], nugget=0.1),
        Grid((0, 0, 100, 100), 0.3, mask=Fatal(tmp_path / "died")),
    )
    with Client(cluster, set_as_default=False) as client:
        remote = krige(*arguments, executor=client.get_executor(pure=False))
    local = krige(*arguments)
    assert (tmp_path / "died").exists()
    assert np.array_equal(remote.estimate, local.estimate) and np.array_equal(remote.std, local.std)
