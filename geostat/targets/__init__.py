"""Where to estimate: points, grids, profiles, sections and volumes, and the masks and ground that bound them."""

from .air import Air
from .domain import FLATTENINGS, Domain, Within
from .kinds import ON_GROUND, Grid, Mask, Points, Profile, Section, Targets, Volume, Window
from .masks import AllOf, InsidePolygon, NearData, area_nodes, hull_of
