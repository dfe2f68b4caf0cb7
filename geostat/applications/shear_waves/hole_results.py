"""Vs30 and the period of each hole, with their uncertainty, for the algorithm and for scripts alike."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....language import tr
from ...data import Samples
from ...errors import InputError
from ...monitor import Monitor
from ...targets import Targets
from .hole_maps import HoleMap, map_from_holes
from .kriged_profiles import response_of_kriged
from .periods import Batch, SitePeriods, periods_of_profiles
from .profiles import profile_layers
from .short_profiles import response_of_measured
from .travel_times import SiteResponse

_FEWEST_PLACES = 3


@dataclass(frozen=True, eq=False)
class HoleResults:
    """The layers of each hole and what follows from them. ``has_base`` is whether the base's depth was given."""

    profiles: list[Batch]
    periods: SitePeriods
    response: SiteResponse
    has_base: bool
    are_kriged: bool

    def fields(self) -> dict[str, np.ndarray]:
        """Give the results under the names of the output's fields."""
        return {**vars(self.periods), **self.response.fields()}

    def require_mappable(self, collars: np.ndarray) -> None:
        """Refuse holes, at these rows of x, y, from which no map can be made."""
        if self.are_kriged:
            raise InputError(tr("Profiles that were kriged cannot be kriged again. Map the measured velocities."))
        usable = np.isfinite(self.response.vs30) & np.isfinite(collars).all(axis=1)
        if len(np.unique(collars[usable], axis=0)) < _FEWEST_PLACES:
            raise InputError(tr("A map needs velocities at {0} places or more. Add profiles.", _FEWEST_PLACES))

    def mapped(self, collars: np.ndarray, targets: Targets, monitor: Monitor) -> HoleMap:
        """Krige the results from the holes' rows of x, y to targets in plan."""
        self.require_mappable(collars)
        return map_from_holes(collars, self.profiles, self.periods, self.has_base, targets, monitor)


def results_of_holes(
    samples: Samples,
    limits: np.ndarray | None,
    depth: float | None,
    bedrock: float | None,
    monitor: Monitor,
    deviations: np.ndarray | None = None,
    correlation_length: float | None = None,
) -> HoleResults:
    """Work out each hole of velocities by depth, whose tops and bases are ``limits`` if they are layers.

    Velocities that have standard ``deviations`` are kriged means, and the others are measurements.
    """
    profiles: list[Batch] = list(profile_layers(samples, limits, monitor))
    if deviations is None:
        periods = periods_of_profiles(profiles, depth, bedrock, monitor)
        response = response_of_measured(profiles, periods, periods.depth, monitor)
        if (periods.vs30_gap > 0).any() or (periods.period_gap > 0).any():
            monitor.note(
                tr(
                    "vs30_estimate and period_estimate fill the gaps from each hole's own velocities and from the "
                    "other holes, and their bounds allow for that."
                )
            )
    else:
        if deviations.shape != samples.values.shape or not (np.isfinite(deviations) & (deviations >= 0)).all():
            raise InputError(tr("Each velocity needs a standard deviation of zero or more. Fill them in."))
        spreads = profile_layers(samples.changed(values=deviations), limits, monitor.quiet())
        batches = [(*profile, spread[2]) for profile, spread in zip(profiles, spreads)]
        periods, response = response_of_kriged(lambda: batches, depth, bedrock, correlation_length or np.inf, monitor)
    return HoleResults(profiles, periods, response, depth is not None, deviations is not None)
