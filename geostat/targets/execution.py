"""Running windows of work on threads, or on any executor, with even progress and bounded memory."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack
from typing import Any

from ..errors import CancelledError
from ..monitor import Monitor
from ..numerics import single_threaded_blas, thread_pool
from .base import Window

# Is told how many more targets are finished, and raises ``CancelledError`` to stop the work.
Tick = Callable[[int], object]
WindowJob = Callable[[Window, Tick], Any]
# What the threads hold together is bounded, so that memory does not grow with the number of processors either.
_CELLS_AT_ONCE = 1_500_000
_REMOTE_WINDOWS = 32


def uncounted(tick: Tick) -> Tick:
    """Make a tick for side work, which hears a cancel but adds nothing to the progress."""
    return lambda count: tick(0)


class _Counter:
    """Counts finished targets from worker threads, and stops those threads when told."""

    def __init__(self) -> None:
        self.done = 0
        self.stopped = False
        self._lock = threading.Lock()

    def __call__(self, count: int) -> None:
        if self.stopped:
            raise CancelledError
        with self._lock:
            self.done += count


def _run_remotely(job: WindowJob, window: Window) -> Any:
    with single_threaded_blas():
        return job(window, lambda count: None)


def _run_here(job: WindowJob, windows: Sequence[Window], size: int, monitor: Monitor) -> Iterator[tuple[Window, Any]]:
    counter = _Counter()

    def tick(count: int) -> None:
        counter(count)
        monitor.progress(counter.done / size)

    for window in windows:
        with single_threaded_blas():
            result = job(window, tick)
        yield window, result
    monitor.progress(1)


def run_windows(
    job: WindowJob,
    windows: Sequence[Window],
    size: int,
    monitor: Monitor,
    threads: int | None,
    executor: Executor | None,
) -> Generator[tuple[Window, Any], None, None]:
    """Yield each window with its result, in order. Only a few are in hand at a time. ``size`` counts all targets."""
    if threads == 1 and executor is None:
        yield from _run_here(job, windows, size, monitor)
        return
    counter = _Counter()
    pending: deque[tuple[Window, Future[Any]]] = deque()
    with ExitStack() as stack:
        if executor is None:
            pool, workers = stack.enter_context(thread_pool(threads, max(2, _CELLS_AT_ONCE * len(windows) // size)))
        ahead = _REMOTE_WINDOWS if executor else 2 * workers
        submitted = 0
        try:
            for finished in range(len(windows)):
                for window in windows[submitted : finished + ahead]:
                    if executor:
                        pending.append((window, executor.submit(_run_remotely, job, window)))
                    else:
                        pending.append((window, pool.submit(job, window, counter)))
                    submitted += 1
                while True:
                    monitor.progress(finished / len(windows) if executor else counter.done / size)
                    if wait([pending[0][1]], timeout=0.05).done:
                        break
                window, future = pending.popleft()
                yield window, future.result()
            monitor.progress(1)
        finally:
            counter.stopped = True
            for _, future in pending:
                future.cancel()
