"""Fracture frequency, corrected for the angle of the holes and kriged."""

from .composites import METHODS, FractureComposites, Hole, fracture_composites
from .frequency import KrigedGroup, krige_groups, rock_quality, summed
from .sets import MOST_SETS
