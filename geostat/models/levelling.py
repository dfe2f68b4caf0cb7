"""How a fitted trend levels off beyond the samples, and how much less is known there.

A polynomial describes the ground that was sampled. Continued, a line grows without end and a parabola turns back.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data import Samples, plan_spacing, principal_axes, vertical_spacing

# A slope in plan runs on for between these shares of the site's width: the clearer it is, the farther.
_LEAST_RUN, _MOST_RUN = 0.1, 0.5
# Far from the samples, this share of their whole variance is added to the kriging variance.
_ADDED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Limits:
    """The sampled span along one ``direction``, from ``low`` to ``high``. Knowledge fades over ``fading`` m beyond."""

    direction: np.ndarray
    low: float
    high: float
    fading: float

    def excess(self, points: np.ndarray) -> np.ndarray:
        """Give the signed distance by which each point lies beyond the limits."""
        along = points @ self.direction
        return along - np.clip(along, self.low, self.high)


def level_limits(samples: Samples, z: np.ndarray) -> Limits:
    """Make the limits of the sampled levels ``z``. The outermost samples speak for a little ground beyond them."""
    height = float(np.ptp(z))
    margin = max(vertical_spacing(samples), 0.02 * height, 0.25)
    return Limits(np.array([0.0, 0.0, 1.0]), z.min() - margin, z.max() + margin, max(height / 4, 1.0))


def plan_limits(samples: Samples, strength: float) -> list[Limits]:
    """Make the limits along and across the site. ``strength`` is the trend's deviation over that of the residuals."""
    directions = np.pad(principal_axes(samples.coordinates)[0], ((0, 0), (0, 1)))
    positions = directions @ samples.coordinates.T
    widths = np.ptp(positions, axis=1)
    margins = np.minimum(np.maximum(widths * _LEAST_RUN * max(strength, 1), plan_spacing(samples)), widths * _MOST_RUN)
    return [
        Limits(direction, along.min() - margin, along.max() + margin, widths.max() / 2)
        for direction, along, margin in zip(directions, positions, margins)
    ]


@dataclass(frozen=True, eq=False)
class Levelling:
    """The ``limits`` at which a trend stops, and the whole ``variance`` of the samples. With none, it never stops."""

    limits: tuple[Limits, ...] = ()
    variance: float = 0.0

    def held(self, points: np.ndarray) -> np.ndarray:
        """Move rows of x, y, z that lie beyond the limits back onto them."""
        for limits in self.limits:
            points = points - np.outer(limits.excess(points), limits.direction)
        return points

    def added_variance(self, points: np.ndarray) -> np.ndarray:
        """Give the variance that the unknown ground adds at each point. It is zero within the limits."""
        squares = np.zeros(len(points))
        for limits in self.limits if self.variance else ():
            squares += (limits.excess(points) / limits.fading) ** 2
        return -np.expm1(-squares) * _ADDED_SHARE * self.variance
