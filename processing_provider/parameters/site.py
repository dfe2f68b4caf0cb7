"""The site of a run: its samples in the working CRS, with their ground and domain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geostat.data import Samples, Stack, Surface
from ...geostat.rounding import readable
from ...geostat.targets import Domain, Targets, Within
from ...language import tr
from ..framework import Run
from ..readers import PointTable, WorkingCrs


@dataclass(frozen=True, eq=False)
class Site:
    """The samples of a run, in the working CRS. Their ``rows`` are positions in ``table``, for the primary.

    ``ground`` is the run's one ground surface, if any is known. In 3D the ``domain`` leaves out what lies above it.
    ``depth_datum`` is the surface from which the depths of inclined holes were measured anew, if they were.
    """

    samples: Samples
    secondary: list[Samples]
    frame: WorkingCrs
    table: PointTable
    stack: Stack | None = None
    domain: Domain | None = None
    ground: Surface | None = None
    depth_datum: Surface | None = None

    @property
    def flattened(self) -> Site:
        """The site with its samples in the coordinates that are modelled and kriged."""
        if self.domain is None or self.domain.flatten == "none":
            return self
        first, *others = map(self.domain.flattened, self.variables)
        return Site(first, others, self.frame, self.table)

    def within(self, targets: Targets) -> Targets:
        """Restrict targets to the domain, outside which they are left empty."""
        return targets if self.domain is None else Within(targets, self.domain)

    @property
    def variables(self) -> list[Samples]:
        return [self.samples, *self.secondary]

    @property
    def coordinates(self) -> np.ndarray:
        return np.concatenate([variable.coordinates for variable in self.variables])


def site_about(samples: Samples, frame: WorkingCrs) -> Site:
    """Make a site of points that are not a layer's samples, but set the default extent and levels as samples would."""
    unprojected = np.column_stack([frame.back(samples.coordinates[:, :2], frame.source_crs), samples.z])
    return Site(samples, [], frame, PointTable(samples.rows, unprojected, {}))


def warn_if_far(run: Run, site: Site, targets: np.ndarray) -> None:
    """Warn if the targets lie far outside the data. ``targets`` are any rows of x, y that bound the output."""
    points = site.coordinates[:, :2]
    gap = np.maximum(
        np.nanmin(targets, axis=0) - points.max(axis=0), points.min(axis=0) - np.nanmax(targets, axis=0)
    ).max()
    if gap > max(np.ptp(points, axis=0).max(), 10.0):
        run.monitor.warn(
            tr(
                "The targets lie {0} m from the nearest edge of the data, so they get only the mean or an extrapolated "
                "trend. Check their position and CRS.",
                readable(float(gap)),
            )
        )
