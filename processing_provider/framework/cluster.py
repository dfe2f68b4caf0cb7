"""The optional Dask cluster."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ...geostat.errors import InputError
from ...geostat.monitor import Monitor
from ...language import tr


@contextmanager
def cluster_executor(address: str | None, monitor: Monitor) -> Iterator[Executor | None]:
    """Connect to the scheduler at ``address`` and yield its executor, or None if there is no address."""
    if not address or not address.strip():
        yield None
        return
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError(
            tr("A Dask scheduler needs the Python package 'distributed'. Install it, or clear the address.")
        ) from None
    try:
        client = distributed.Client(address.strip(), timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            tr("No Dask scheduler answers at {0}: {1}. Check the address, or clear it.", address, error)
        ) from None
    with client:
        workers = len(client.nthreads())
        if not workers:
            raise InputError(tr("The Dask scheduler at {0} has no worker. Start one, or clear the address.", address))
        monitor.note(tr("The work goes to {0} Dask workers at {1}.", workers, address))
        try:
            yield client.get_executor(pure=False)
        except (ImportError, distributed.KilledWorker, RuntimeError) as error:
            raise InputError(
                tr(
                    "The Dask cluster failed: {0}. The scheduler and its workers need this version of sitekrige "
                    "installed with pip.",
                    error,
                )
            ) from None
