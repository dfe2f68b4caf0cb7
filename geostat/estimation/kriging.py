"""Kriging onto targets: as whole arrays, or window by window for outputs too large to hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...language import tr
from ..data.samples import Samples
from ..data.surface import Surface
from ..data.transforms import Estimates
from ..errors import InputError
from ..monitor import Monitor
from ..structure.model import Model
from .block_averages import BlockAverages
from .cautions import Tally, warn_beyond_levels
from .domain import Within, below_ground
from .execution import run_windows
from .kriger import Kriger
from .neighbourhood import Neighbourhood
from .screening import Screens, faults_of
from .targets import Targets, Window

MOST_IN_MEMORY = 100_000_000


def krige(
    samples: Samples,
    model: Model,
    targets: Targets,
    secondary: Sequence[Samples] = (),
    *,
    neighbourhood: Neighbourhood | None = None,
    method: str = "model",
    block: Sequence[float] | None = None,
    filter_nugget: bool = False,
    drift: Surface | None = None,
    threshold: float | None = None,
    faults: Sequence[Any] = (),
    threads: int | None = None,
    executor: Executor | None = None,
    monitor: Monitor | None = None,
) -> Estimates:
    """Estimate the model's first variable at the targets; with ``secondary`` samples, by cokriging.

    ``method`` ``"model"`` is simple, ordinary or universal kriging, as the model's mean and trend say. ``"residual"``
    fixes the trend by least squares and kriges its residuals with ordinary kriging; ``"simple"`` does so with simple
    kriging. The trend is always restored. ``block`` gives the sides (east, north, vertical) of a box to average over.
    ``drift`` is the external drift, as a function of rows of x, y. Windows of targets run on ``threads``, or on any
    ``concurrent.futures`` ``executor``; neither changes the result. A ``threshold`` adds the probability of
    exceeding it. No sample informs a target across one of the ``faults``: shapely lines, or rows of x, y. Targets above
    a ground that the samples know are left empty.

    >>> from sitekrige.geostat import Points, Structure, Variable
    >>> model = Model([Variable()], [Structure("exponential", 4.0, [50])])
    >>> krige(Samples([[0, 0], [20, 0]], [1, 3]), model, Points([[10, 0], [0, 0]])).estimate.round(6).tolist()
    [2.0, 1.0]
    """
    monitor = monitor or Monitor()
    kriger = Kriger(
        [samples, *secondary],
        model,
        monitor,
        neighbourhood=neighbourhood,
        method=method,
        block=block,
        filter_nugget=filter_nugget,
        drift=drift,
        threshold=threshold,
        screens=Screens(faults_of(faults)),
    )
    targets = below_ground(targets, [samples, *secondary], monitor)
    return gathered(predict(kriger, targets, monitor, threads, executor), targets)


def gathered(windows: Generator[tuple[Window, Estimates], None, None], targets: Targets) -> Estimates:
    if targets.size > MOST_IN_MEMORY:
        raise InputError(
            tr(
                "{0:,} targets are too many to hold in memory; the limit is {1:,}. Use larger cells, or the Processing "
                "algorithm, which writes as it goes.",
                targets.size,
                MOST_IN_MEMORY,
            )
        )
    arrays: dict[str, np.ndarray] = defaultdict(lambda: np.empty(targets.shape))
    with closing(windows):
        for window, estimates in windows:
            for name, values in vars(estimates).items():
                if values is not None:
                    arrays[name][window] = values
    return Estimates(**arrays)


def predict(
    kriger: Kriger, targets: Targets, monitor: Monitor, threads: int | None = None, executor: Executor | None = None
) -> Generator[tuple[Window, Estimates], None, None]:
    """Yield each window of the targets with its estimates. Close the generator to stop early."""
    primary = kriger.prepared[0].given
    require_same_space(primary, targets)
    tally = Tally(primary, kriger.model)
    job = partial(_predict_window, kriger, targets, _block_averages(kriger, targets))
    unsampled = 0
    with closing(run_windows(job, targets._windows(), targets.size, monitor, threads, executor)) as results:
        for window, result in results:
            if result.off_the_hole:
                warn_of_one_hole(kriger, monitor)
            tally.add(result.estimates, result.wanted)
            unsampled += result.unsampled
            yield window, result.estimates
    warn_beyond_levels(primary, unsampled, monitor)
    tally.conclude(monitor)


def evaluate(
    function: Callable[[np.ndarray, int, Callable[[int], object]], np.ndarray],
    targets: Targets,
    monitor: Monitor,
    threads: int | None = None,
) -> Generator[tuple[Window, np.ndarray], None, None]:
    """Like ``predict``, for any function with the arguments of ``Kriger.scores``. Its last index is the point."""

    def job(window: Window, tick: Callable[[int], object]) -> np.ndarray:
        cells = targets._coordinates(window)
        values = function(cells.reshape(-1, 3), targets.columns, tick)
        return values.reshape(*values.shape[:-1], *cells.shape[:-1])

    with closing(run_windows(job, targets._windows(), targets.size, monitor, threads, None)) as windows:
        yield from windows


def warn_of_one_hole(kriger: Kriger, monitor: Monitor) -> None:
    """Warn that a model with only a vertical range says nothing of the ground away from its hole."""
    if kriger.is_one_dimensional:
        monitor.warn(
            tr(
                "There is one hole, and the model has no horizontal range, so the vertical one was used in every "
                "direction. Places away from the only hole get little more than the mean or trend, and averages over "
                "an area come out far too certain. Fit the model again, or type one with horizontal ranges."
            )
        )


@dataclass(frozen=True, eq=False)
class _WindowResult:
    """``wanted`` counts the targets that were not masked, and ``unsampled`` those beyond the sampled levels."""

    estimates: Estimates
    wanted: int
    unsampled: int
    off_the_hole: bool


def _block_averages(kriger: Kriger, targets: Targets) -> BlockAverages | None:
    """What averages the kriger's blocks from their points; None if block kriging is exact, or there are no blocks."""
    domain = targets.domain if isinstance(targets, Within) else None
    if not any(kriger.block or ()) or (domain is None and kriger.model.variables[0].transform == "none"):
        return None
    return BlockAverages(kriger, domain)


def _predict_window(
    kriger: Kriger, targets: Targets, blocks: BlockAverages | None, window: Window, tick: Callable[[int], object]
) -> _WindowResult:
    cells = targets._coordinates(window)
    points, samples = cells.reshape(-1, 3), kriger.prepared[0].scores
    off_the_hole = kriger.is_one_dimensional and bool((np.abs(points[:, :2] - samples.collars[0]) > 0.01).any())
    if off_the_hole:
        for structure in kriger.model.structures:
            structure.require_valid_in(2)
    if blocks is None:
        scores = kriger.scores(points, targets.columns, tick)
    else:
        centres = (targets.unbounded._coordinates(window) if isinstance(targets, Within) else cells).reshape(-1, 3)
        scores = blocks.scores(centres, targets.columns, tick)
    estimates = kriger.estimates(*(part.reshape(cells.shape[:-1]) for part in scores))
    low, high = kriger.sampled_levels
    unsampled = np.count_nonzero((points[:, 2] < low) | (points[:, 2] > high))
    return _WindowResult(estimates, int(np.isfinite(points @ np.ones(3)).sum()), int(unsampled), off_the_hole)


def require_same_space(samples: Samples, targets: Targets) -> None:
    if samples.vertical is None and targets.has_z:
        raise InputError(
            tr(
                "The targets have depths or elevations, but the samples are 2D. Choose the samples' depth or elevation "
                "field, or krige a map or points."
            )
        )
    if samples.vertical and not targets.has_z:
        raise InputError(tr("The samples are 3D, so every target needs its {0}. Give one.", tr(samples.vertical)))
    if targets.vertical not in (None, samples.vertical):
        raise InputError(
            tr("The samples' z is {0}, so give the targets' levels as {0} too.", tr(samples.vertical or ""))
        )
