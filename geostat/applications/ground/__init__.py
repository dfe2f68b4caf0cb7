"""What the holes show of the ground surface, where the collars alone are not enough."""

from .bounding import ground_from_samples
from .depths import below_ground_above
from .hole_tops import surface_over_holes
