"""The optional Dask cluster."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ..geostat.errors import InputError
from ..geostat.monitor import Monitor


@contextmanager
def cluster_executor(address: str | None, monitor: Monitor) -> Iterator[Executor | None]:
    """An executor on the scheduler at ``address``, or None if there is no address."""
    if not address or not address.strip():
        yield None
        return
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError(
            "A Dask scheduler needs the Python package 'distributed'. Install it, or clear the address."
        ) from None
    try:
        client = distributed.Client(address.strip(), timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}. Check the address, or clear it.") from None
    with client:
        workers = len(client.nthreads())
        if not workers:
            raise InputError(f"The Dask scheduler at {address} has no worker. Start one, or clear the address.")
        monitor.note(f"The work goes to {workers} Dask workers at {address}.")
        try:
            yield client.get_executor(pure=False)
        except (ImportError, distributed.KilledWorker, RuntimeError) as error:
            raise InputError(
                f"The Dask cluster failed: {error}. The scheduler and its workers need this version of sitekrige "
                "installed with pip."
            ) from None
