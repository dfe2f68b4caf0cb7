"""What a user may say about the data used for each target."""

from __future__ import annotations

from dataclasses import dataclass

from ....language import tr
from ...errors import InputError

MODES = ("automatic", "all", "nearest")
SECTORS = {"quadrants": 4, "eighths": 8, "octants": 8}
DEFAULT_POINTS = 32
MOST_POINTS = 2000
MOST_FOR_ALL_DATA = 10_000


@dataclass(frozen=True)
class Neighbourhood:
    """Which samples inform a target. Each limit applies to each variable separately.

    ``"automatic"`` uses all the data when they are few, and otherwise lets nearby targets share a neighbourhood that
    is balanced over the holes, compositing dense soundings. ``"all"`` and ``"nearest"`` use the samples as given.
    Distances are plain metres, as in gstat, unless ``ellipse`` measures them along the correlation ellipse.
    A target with fewer than ``min_points`` of the first variable within ``radius`` is left empty.

    ``sectors`` spreads the search around the target, with at most ``per_sector`` from each: ``"quadrants"`` and
    ``"eighths"`` divide the plan, and ``"octants"`` are the quadrants above and below.
    """

    mode: str = "automatic"
    max_points: int | None = None
    min_points: int | None = None
    max_per_hole: int | None = None
    radius: float | None = None
    ellipse: bool = False
    sectors: str | None = None
    per_sector: int | None = None

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise InputError(tr("Unknown neighbourhood {0!r}. Use one of: {1}.", self.mode, ", ".join(MODES)))
        if self.sectors not in (*SECTORS, None) or (self.per_sector is not None and self.sectors is None):
            raise InputError(tr("A sector search needs its sectors. Use one of: {0}.", ", ".join(SECTORS)))
        for name in ("max_points", "min_points", "max_per_hole", "radius", "per_sector"):
            if getattr(self, name) is not None and not getattr(self, name) > 0:
                raise InputError(
                    tr("The neighbourhood's {0} is {1}. Give a value above zero, or none.", name, getattr(self, name))
                )
        if (self.min_points or 1) > (self.max_points or MOST_POINTS):
            raise InputError(tr("The minimum of {0} samples is above the maximum. Lower it.", self.min_points))

    @property
    def has_limits(self) -> bool:
        return any(limit is not None for limit in (self.max_points, self.max_per_hole, self.radius, self.sectors))
