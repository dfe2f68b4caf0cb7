"""The ground that bounds a script's results, from the samples alone."""

from __future__ import annotations

from ....language import tr
from ...data import Samples, Surface, rising_holes
from ...kriging import ground_surface
from ...monitor import Monitor
from ...targets import Air
from .depths import below_ground_above
from .hole_tops import surface_over_holes


def ground_from_samples(variables: list[Samples], monitor: Monitor) -> tuple[Surface | None, Air | None, list[Samples]]:
    """Give the ground surface and the air above it, where the samples show them, and the variables below it."""
    vertical = variables[0].vertical
    if vertical is None:
        return None, None, variables
    if any(rising_holes(samples).any() for samples in variables):
        monitor.warn(tr("Some holes rise above their collars, as from a tunnel, so nothing is left out as air."))
        return None, None, variables
    ground = ground_surface(variables[0], variables[1:], monitor=monitor)
    if vertical == "depth":
        if ground is not None:
            variables = [below_ground_above(samples, ground, monitor) for samples in variables]
        return ground, Air(None, variables), variables
    if ground is None:
        ground = surface_over_holes(variables, monitor)
        if ground is None:
            monitor.warn(tr("The ground is unknown, so results may reach into the air. Give the ground elevations."))
            return None, None, variables
        monitor.warn(tr("The ground is taken to lie just above the first sample of each hole. Give its elevations."))
    return ground, Air(ground, variables), variables
