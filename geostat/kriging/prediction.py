"""The one way to an estimate: ``predict`` runs a kriger on targets, window by window, and checks the results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...language import tr
from ..data import Estimates, Samples
from ..errors import InputError
from ..monitor import Monitor
from ..targets import Targets, Tick, Window, Within, run_windows
from .block_averages import BlockAverages, is_linear
from .cautions import Tally, warn_beyond_levels
from .kriger import Kriger

MOST_IN_MEMORY = 100_000_000


@dataclass(frozen=True, eq=False)
class Prediction:
    """The result for one ``window`` of the targets: ``estimates``, and the transformed ``mean`` and ``variance``.

    ``wanted`` counts its targets that were not masked, and ``unsampled`` those beyond the sampled levels.
    """

    window: Window
    estimates: Estimates
    mean: np.ndarray
    variance: np.ndarray
    wanted: int
    unsampled: int
    is_off_the_hole: bool


def predict(
    kriger: Kriger,
    targets: Targets,
    monitor: Monitor,
    threads: int | None = None,
    executor: Executor | None = None,
    *,
    allow_gaps: bool = False,
    then: Callable[[Prediction, Tick], object] | None = None,
) -> Generator[Prediction, None, None]:
    """Yield the prediction for each window of the targets, and at the end warn of whatever would mislead.

    With ``allow_gaps``, targets that cannot be estimated are the caller's to report. ``then`` is given each prediction
    on the thread that made it. Close the generator to stop early.
    """
    primary = kriger.prepared[0].given
    require_same_space(primary, targets)
    tally, unsampled = Tally(primary, kriger.model), 0
    job = partial(_predict_window, kriger, targets, _block_averages(kriger, targets), then)
    with closing(run_windows(job, targets.windows(), targets.size, monitor, threads, executor)) as results:
        for _, prediction in results:
            if prediction.is_off_the_hole:
                warn_of_one_hole(kriger, monitor)
            tally.add(prediction.estimates, prediction.wanted)
            unsampled += prediction.unsampled
            yield prediction
    if not allow_gaps:
        tally.report_gaps(monitor)
    warn_beyond_levels(kriger.prepared[0].scores, unsampled, monitor)
    tally.report_extremes(monitor)


def gather_estimates(predictions: Generator[Prediction, None, None], targets: Targets) -> Estimates:
    """Join the estimates of all the windows into arrays of the targets' shape."""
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
    with closing(predictions):
        for prediction in predictions:
            for name, values in vars(prediction.estimates).items():
                if values is not None:
                    arrays[name][prediction.window] = values
    return Estimates(**arrays)


def transformed_at(
    kriger: Kriger, targets: Targets, monitor: Monitor, threads: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Predict the mean and variance in transformed units, for a calculation that goes on from them. Gaps are NaN."""
    mean, variance = np.empty((2, *targets.shape))
    for prediction in predict(kriger, targets, monitor, threads, allow_gaps=True):
        mean[prediction.window], variance[prediction.window] = prediction.mean, prediction.variance
    return mean, variance


def evaluate(
    function: Callable[[np.ndarray, int, Tick], np.ndarray],
    targets: Targets,
    monitor: Monitor,
    threads: int | None = None,
) -> Generator[tuple[Window, np.ndarray], None, None]:
    """Run a function of points, such as a drift or a gradient, on each window. Its last index is the point."""

    def job(window: Window, tick: Tick) -> np.ndarray:
        cells = targets.coordinates_in(window)
        values = function(cells.reshape(-1, 3), targets.columns, tick)
        return values.reshape(*values.shape[:-1], *cells.shape[:-1])

    with closing(run_windows(job, targets.windows(), targets.size, monitor, threads, None)) as windows:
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


def _block_averages(kriger: Kriger, targets: Targets) -> BlockAverages | None:
    """What averages the kriger's blocks from their points; None if block kriging is exact, or there are no blocks."""
    domain = targets.domain if isinstance(targets, Within) else None
    if not any(kriger.block) or (domain is None and is_linear(kriger)):
        return None
    return BlockAverages(kriger, domain)


def _predict_window(
    kriger: Kriger,
    targets: Targets,
    blocks: BlockAverages | None,
    then: Callable[[Prediction, Tick], object] | None,
    window: Window,
    tick: Tick,
) -> Prediction:
    cells = targets.coordinates_in(window)
    shape, points = cells.shape[:-1], kriger.layering.mapped(cells.reshape(-1, 3))
    collar = kriger.prepared[0].scores.collars[0] if kriger.is_one_dimensional else None
    off_the_hole = collar is not None and bool((np.abs(points[:, :2] - collar) > 0.01).any())
    if off_the_hole:
        for structure in kriger.model.structures:
            structure.require_valid_in(2)
    if blocks is None:
        mean, variance = kriger.solve_at(points, targets.columns, tick, targets.hidden_groups(window))
        estimates = kriger.estimates(points, mean, variance)
    else:
        centres = (targets.unbounded.coordinates_in(window) if isinstance(targets, Within) else cells).reshape(-1, 3)
        mean, variance, estimates = blocks.estimate(centres, targets.columns, tick)
    mean, variance = mean.reshape(shape), variance.reshape(shape)
    estimates = Estimates(**{name: row.reshape(shape) for name, row in vars(estimates).items() if row is not None})
    low, high = kriger.sampled_levels
    wanted = int(np.isfinite(points @ np.ones(3)).sum())
    unsampled = int(np.count_nonzero((points[:, 2] < low) | (points[:, 2] > high)))
    prediction = Prediction(window, estimates, mean, variance, wanted, unsampled, off_the_hole)
    if then is not None:
        then(prediction, tick)
    return prediction


def require_same_space(samples: Samples, targets: Targets) -> None:
    """Refuse targets whose z is missing, or means something other than it does for the samples."""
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
