"""The choice of neighbourhood for a job, and the compositing that goes with it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Union

import numpy as np

from ....language import tr
from ...data import Samples, location_keys, plan_spacing, vertical_spacing
from ...errors import InputError
from ...models import Model
from ...monitor import Monitor
from ...rounding import counted, readable
from ..solver import Covariance, model_axes
from .neighbourhood import DEFAULT_POINTS, MOST_FOR_ALL_DATA, MOST_POINTS, SECTORS, Neighbourhood
from .pool import Pool, composite_length, composited, vertical_strings
from .screening import Screens
from .strategies import AllData, Nearest, Tiled, factored
from .tiles import TilePlanner

Strategy = Union[AllData, Tiled, Nearest]
FEW_SAMPLES = 1000
_DRIFT_SAMPLES = 600


class SearchPlan:
    """Chooses how the data are searched, and says so in the log.

    ``strategy`` serves the targets from ``pool``, but those that lie in a composited hole go to ``in_hole``.

    Where a neighbourhood takes only part of the data, the drift is first fitted to the whole site. ``shift`` is what
    that adds to its coefficients, and ``prior`` is their precision.
    """

    def __init__(
        self,
        pool: Pool,
        scores: list[Samples],
        model: Model,
        covariance: Covariance,
        limits: Neighbourhood,
        screens: Screens,
        monitor: Monitor,
    ) -> None:
        self._model, self._covariance, self._screens = model, covariance, screens
        self._free_total = pool.table.shape[1] - 1
        self.pool, self.prior = pool, np.zeros((self._free_total, self._free_total))
        self.shift: np.ndarray = np.zeros(self._free_total)
        self.in_hole: Nearest | None = None
        self.strategy = self._choose(pool, scores, limits, monitor)

    def _choose(self, pool: Pool, scores: list[Samples], limits: Neighbourhood, monitor: Monitor) -> Strategy:
        if self._screens:
            if limits.mode == "all":
                monitor.warn(
                    tr("Faults and an exclusion radius need a search for each target, so not all data are used.")
                )
            return self._choose_nearest(pool, scores, limits, monitor)
        if limits.mode == "all" and (limits.has_limits or limits.min_points):
            monitor.warn(tr("The neighbourhood is all data, so its limits on samples and radius are not used."))
        elif (limits.min_points or 0) > len(scores[0]):
            raise InputError(tr("The minimum of {0} samples is more than there are. Lower it.", limits.min_points))
        if limits.mode == "nearest" or (limits.mode == "automatic" and limits.has_limits):
            return self._choose_nearest(pool, scores, limits, monitor)
        if limits.mode == "all" and len(pool) > MOST_FOR_ALL_DATA:
            raise InputError(
                tr(
                    "The all-data neighbourhood takes up to {0:,} samples, and there are {1:,}. Use the automatic "
                    "neighbourhood.",
                    MOST_FOR_ALL_DATA,
                    len(pool),
                )
            )
        if limits.mode == "all" or len(pool) <= FEW_SAMPLES:
            monitor.note(tr("Neighbourhood: all {0:,} samples.", len(pool)))
            return AllData(pool, self._covariance, monitor.check)
        return self._choose_automatic(pool, scores, monitor)

    def _choose_nearest(self, pool: Pool, scores: list[Samples], limits: Neighbourhood, monitor: Monitor) -> Strategy:
        sectors = SECTORS.get(limits.sectors or "", 1)
        most = limits.max_points or max(sectors * (limits.per_sector or 0) or DEFAULT_POINTS, limits.min_points or 0)
        per_sector = (limits.per_sector or -(-most // sectors)) if limits.sectors else None
        per_hole = limits.max_per_hole
        if limits.mode == "automatic" and per_hole is None and scores[0].dimension == 3 and scores[0].hole_count > 1:
            per_hole = max(1, -(-most // min(6, scores[0].hole_count)))
        is_limited = per_hole or limits.radius or limits.min_points or per_sector or self._screens
        if most >= max(map(len, scores)) and not is_limited:
            return self._choose(pool, scores, Neighbourhood("all"), monitor)
        if sum(min(most, len(samples)) for samples in scores) > MOST_POINTS:
            raise InputError(
                tr(
                    "A search for each target takes up to {0:,} samples in all, not {1:,} of each variable. Ask for "
                    "fewer, or use the automatic neighbourhood.",
                    MOST_POINTS,
                    most,
                )
            )
        monitor.note(
            tr("Neighbourhood: the nearest {0} of each target", counted(most, "sample"))
            + (tr(", at most {0} from a hole", per_hole) if per_hole else "")
            + (tr(", at most {0} from each of {1} sectors", per_sector, sectors) if per_sector else "")
            + (tr(", within {0} m", readable(limits.radius)) if limits.radius else "")
            + (tr(", along the correlation ellipse.") if limits.ellipse else ".")
        )
        if per_hole is None and scores[0].dimension == 3 and len(scores[0]) > most * scores[0].hole_count > most:
            monitor.warn(
                tr(
                    "The nearest samples of a dense sounding all lie in one hole, so the result will jump between "
                    "holes. Limit the samples from each hole, or use the automatic neighbourhood."
                )
            )
        prior = self.prior = self._site_drift(pool, [pool], monitor)
        limits = replace(limits, max_points=most, max_per_hole=per_hole, per_sector=per_sector)
        return Nearest(pool, self._covariance, limits, model_axes(self._model), prior, False, self._screens)

    def _choose_automatic(self, readings: Pool, scores: list[Samples], monitor: Monitor) -> Strategy:
        covariance, axes = self._covariance, model_axes(self._model)
        pool, strings = readings, None
        if scores[0].vertical:
            spacing = min(filter(None, map(plan_spacing, scores)), default=math.inf)
            self._length = composite_length(self._model, spacing / axes[2, 2])
            strings = vertical_strings(pool, self._length * axes[2, 2] / np.linalg.norm(axes[1]))
            several_holes = scores[0].dimension == 3
            dense = np.array([0 < 2 * vertical_spacing(samples) <= self._length for samples in scores])
            dense &= [several_holes or samples is not scores[0] for samples in scores]
            if dense.any():
                pool, strings = composited(pool, strings, self._length, dense)
                monitor.note(
                    tr(
                        "Dense readings were composited to {0} m ({1:,} samples became {2:,}). The covariances allow "
                        "for the averaging, so the results are for the support asked.",
                        readable(self._length),
                        len(readings),
                        len(pool),
                    )
                )
        monitor.check()
        prior = self._site_drift(pool, [pool] if pool is readings else [pool, readings], monitor)
        if pool.locations.count[pool.of_variable(0)].max() > 1 and self._covariance.support.is_point:
            self._readings = scores[0]
            self._hole_keys = np.unique(location_keys(scores[0].coordinates[:, :2]))
            self.in_hole = Nearest(readings, covariance, Neighbourhood(ellipse=True), axes, prior, trust_prior=True)
        self.pool = pool
        if len(pool) <= FEW_SAMPLES:
            monitor.note(tr("Neighbourhood: all {0:,} composites.", len(pool)))
            return AllData(pool, self._covariance, monitor.check)
        self.prior = prior
        ending = tr(", and balanced over the holes.") if scores[0].vertical else "."
        monitor.note(tr("Neighbourhood: shared by nearby targets") + ending)
        half_block = np.abs(covariance.support.offsets).max(axis=0)
        noise_shares = covariance.noise / covariance.sills
        planner = TilePlanner(pool, strings, axes, half_block, noise_shares, covariance.is_intrinsic)
        return Tiled(pool, covariance, planner, prior)

    def _site_drift(self, pool: Pool, pools: list[Pool], monitor: Monitor) -> np.ndarray:
        """Refit the drift over the whole site, shift the values of the ``pools`` to it, and give its precision."""
        if not self._free_total or self._covariance.is_intrinsic:
            return np.zeros((self._free_total, self._free_total))
        thinned = pool.thinned(_DRIFT_SAMPLES // min(len(self._model.variables), 2))
        ridge = 1e-9 * np.eye(self._free_total) / self._covariance.sills.max()
        drift = factored(thinned, self._covariance, ridge, monitor.check).drift
        for shifted in pools:
            shifted.table[:, -1] -= shifted.table[:, :-1] @ drift.coefficients[:, 0]
        self.shift = drift.coefficients[:, 0]
        return drift.precision

    def lies_in_hole(self, points: np.ndarray) -> np.ndarray:
        """Say which points lie among the readings of a composited hole. Those use the readings, to honour them."""
        if self.in_hole is None:
            return np.zeros(len(points), dtype=bool)
        keys = location_keys(points[:, :2])
        inside = self._hole_keys.take(np.searchsorted(self._hole_keys, keys), mode="clip") == keys
        if inside.any():
            sampled = self._interval_keys(self._readings.coordinates)
            inside[inside] = np.isin(self._interval_keys(points[inside]), sampled)
        return inside

    def _interval_keys(self, points: np.ndarray) -> np.ndarray:
        """Give each point a key for its position in plan and the composite's interval that it lies in."""
        return location_keys(np.column_stack([points[:, :2], np.floor(points[:, 2] / self._length)]))
