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
    """Choose which samples inform a target. Each limit applies to each variable separately. Immutable.

    Parameters
    ----------
    mode
        ``"automatic"`` uses all the data when they are few, and otherwise lets nearby targets share a neighbourhood
        that is balanced over the holes, compositing dense soundings. Given limits, it searches for each target.
        ``"all"`` and ``"nearest"`` use the samples as given.
    max_points
        The most samples for a target. A search for the nearest takes 32 by default.
    min_points
        A target with fewer samples of the first variable within the radius is left empty.
    max_per_hole
        The most samples from any one hole.
    radius
        How far to search, in metres.
    ellipse
        Whether distances are measured along the correlation ellipse. Otherwise they are plain metres, as in gstat.
    sectors
        Spreads the search around the target: ``"quadrants"`` and ``"eighths"`` divide the plan, and ``"octants"``
        are the quadrants above and below.
    per_sector
        The most samples from each sector.

    Examples
    --------
    >>> from sitekrige.geostat import Model, Points, Samples, Structure, Variable, krige
    >>> samples, model = Samples([[0, 0], [20, 0]], [1, 3]), Model([Variable()], [Structure("exponential", 4.0, [50])])
    >>> within_10_m = Neighbourhood("nearest", radius=10)
    >>> krige(samples, model, Points([[5, 0], [90, 0]]), neighbourhood=within_10_m).estimate.round(6).tolist()
    [1.0, nan]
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
            if (limit := getattr(self, name)) is not None and not limit > 0:
                raise InputError(tr("The neighbourhood's {0} is {1}. Give a value above zero, or none.", name, limit))
        if (self.min_points or 1) > (self.max_points or MOST_POINTS):
            raise InputError(tr("The minimum of {0} samples is above the maximum. Lower it.", self.min_points))

    @property
    def has_limits(self) -> bool:
        return any(limit is not None for limit in (self.max_points, self.max_per_hole, self.radius, self.sectors))
