"""Kriging onto targets: as whole arrays, or window by window for outputs too large to hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from ...language import tr
from ..data.samples import Samples
from ..data.surface import Surface
from ..data.transforms import Estimates
from ..errors import InputError
from ..monitor import Monitor
from ..structure.compatibility import joint_dimension
from ..structure.model import Model
from .cautions import Tally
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
    exceeding it. No sample informs a target across one of the ``faults``: shapely lines, or rows of x, y.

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
    one_hole = joint_dimension([part.scores for part in kriger.prepared]) == 1
    one_range = all(len(structure.ranges) <= 1 for structure in kriger.model.structures)
    job = partial(_predict_window, kriger, targets, one_hole and one_range)
    with closing(run_windows(job, targets._windows(), targets.size, monitor, threads, executor)) as results:
        for window, (estimates, wanted, off_the_hole) in results:
            if off_the_hole:
                monitor.warn(
                    tr(
                        "Some targets are away from the only hole, and one hole cannot show how the ground varies "
                        "sideways. The vertical range was used in every direction, so they get little more than the "
                        "mean or trend."
                    )
                )
            tally.add(estimates, wanted)
            yield window, estimates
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


def _predict_window(
    kriger: Kriger, targets: Targets, one_dimensional: bool, window: Window, tick: Callable[[int], object]
) -> tuple[Estimates, int, bool]:
    cells = targets._coordinates(window)
    points = cells.reshape(-1, 3)
    hole = kriger.prepared[0].scores.coordinates[0, :2]
    off_the_hole = one_dimensional and bool((np.abs(points[:, :2] - hole) > 0.01).any())
    if off_the_hole:
        for structure in kriger.model.structures:
            structure.require_valid_in(2)
    mean, variance = (part.reshape(cells.shape[:-1]) for part in kriger.scores(points, targets.columns, tick))
    return kriger.estimates(mean, variance), int(np.isfinite(points @ np.ones(3)).sum()), off_the_hole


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
