"""What makes an unconditional field pass through the samples."""

from __future__ import annotations

import numpy as np

from ...language import tr
from ..kriging import Kriger
from ..kriging.search import Nearest, Request
from ..kriging.solver import BATCH
from ..numerics import product
from ..targets import Tick, uncounted


def kriging_errors(
    kriger: Kriger,
    columns: int,
    at_data: np.ndarray,
    terms: np.ndarray,
    points: np.ndarray,
    fields: np.ndarray,
    variance: np.ndarray,
    tick: Tick,
) -> np.ndarray:
    """Subtract from each unconditional field its kriged estimate, which leaves an error of the kind kriging makes.

    ``fields`` has a row for each realization at the ``points``, where kriging has the ``variance``. ``at_data`` and
    ``terms`` hold what ``FieldSource.draw`` gave for each.
    """
    if isinstance(kriger.search.strategy, Nearest):
        raise TypeError(tr("Simulation needs neighbourhoods that targets share."))
    request = Request(points, kriger.trend_at(points)[1], None, columns, uncounted(tick))
    kriged, weights = np.zeros(fields.shape), np.zeros(len(points))
    for tile, system in kriger.search.strategy.systems(request):
        locations = kriger.search.pool.locations.take(tile.data)
        interpolate = system.interpolator(at_data[tile.data])
        batch_count = -(-len(tile.targets) * len(locations) // (4 * BATCH))
        for batch in np.array_split(np.arange(len(tile.targets)), batch_count):
            tick(0)
            targets = tile.targets[batch]
            covariances = kriger.covariance.to_targets(locations, points[targets])
            kriged[:, targets] += tile.weights[batch] * interpolate(covariances, request.drift[:, targets])
            weights[targets] += tile.weights[batch]
    errors = fields - kriged / weights
    if terms.size:
        errors += product(terms, request.drift)
    in_hole = np.flatnonzero(kriger.search.lies_in_hole(points))
    if len(in_hole):
        # Kriging knows a sounding from its readings, but the fields were conditioned on its composites.
        at_holes = Request(points[in_hole], request.drift[:, in_hole], None, columns, request.tick)
        composite_variance = kriger.search.strategy.predict(at_holes)[1]
        errors[:, in_hole] *= np.sqrt(variance[in_hole] / np.maximum(composite_variance, 1e-300))
    return errors * (variance > 0)
