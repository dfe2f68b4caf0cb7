"""The statistics of many realizations, cell by cell."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...language import tr
from ..monitor import Monitor
from .memory import VALUES_AT_ONCE, slices


def summarise_realizations(fields: np.ndarray, quantiles: Sequence[float], monitor: Monitor) -> tuple[np.ndarray, ...]:
    """Give the mean, standard deviation and quantiles (in percent) of the realizations at each cell."""
    count, by_cell = len(fields), fields.reshape(len(fields), -1)
    if count * min(min(percent, 100 - percent) for percent in quantiles) < 100:
        monitor.warn(
            tr("{0:,} realizations are too few for the outer quantiles, which come out too narrow. Draw more.", count)
        )
    result: np.ndarray = np.empty((2 + len(quantiles), by_cell.shape[1]))
    for batch in slices(by_cell.shape[1], VALUES_AT_ONCE // max(count, len(result))):
        monitor.progress(batch.start / by_cell.shape[1])
        ordered = np.sort(by_cell[:, batch], axis=0).astype(float)
        # At these ranks a quantile is unbiased in probability: a new realization falls below it just that often.
        ranks = np.clip(np.array(quantiles) / 100 * (count + 1) - 1, 0, count - 1)
        lower, share = ranks.astype(int), (ranks % 1)[:, None]
        between = ordered[lower] * (1 - share) + ordered[np.minimum(lower + 1, count - 1)] * share
        result[:, batch] = [ordered.mean(axis=0), ordered.std(axis=0, ddof=1 if count > 1 else 0), *between]
    result = result.reshape(-1, *fields.shape[1:])
    return result[0], result[1], result[2:]
