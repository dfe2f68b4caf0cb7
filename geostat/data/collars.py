"""Where each hole starts, and how it runs from there."""

from __future__ import annotations

import numpy as np

from .samples import Samples, group_means

# Metres. A ground elevation that changes by less than this down a hole is one value.
SAME_LEVEL = 0.05
# Metres. A hole that ends this far above its collar was drilled upward.
_RISE = 2.0


def hole_ends(holes: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the sample with the least key, and that with the greatest, in each of the holes 0, 1, 2..."""
    order = np.lexsort((keys, holes))
    counts = np.bincount(holes)
    last = np.cumsum(counts) - 1
    return order[last - counts + 1], order[last]


def hole_ranges(holes: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Compute the greatest value less the least, in each hole."""
    least, greatest = hole_ends(holes, values)
    return values[greatest] - values[least]


def plan_reach(samples: Samples) -> np.ndarray:
    """Measure how far each hole runs sideways, in metres. It is zero for a vertical hole."""
    offsets = samples.coordinates[:, :2] - samples.collars[samples.hole_index]
    reach = np.zeros(samples.hole_count)
    if offsets.any():
        np.maximum.at(reach, samples.hole_index, np.hypot(*offsets.T))
    return reach


def depths_from_collar(samples: Samples) -> np.ndarray:
    """Give the depth of each sample as it was logged, or NaN for one in elevation whose ground is unknown."""
    if samples.vertical == "depth":
        return samples.z
    return np.full(len(samples), np.nan) if samples.ground is None else samples.ground - samples.z


def follows_ground(samples: Samples) -> np.ndarray:
    """Mark the inclined holes that give the ground above each sample in place of the collar's elevation."""
    if samples.ground is None:
        return np.zeros(samples.hole_count, dtype=bool)
    holes = samples.hole_index
    known = np.isfinite(samples.ground)
    all_known = np.bincount(holes, ~known) == 0
    ground = np.where(known, samples.ground, 0.0)
    change = hole_ranges(holes, ground)
    # A field that holds the sample's own elevation changes too, in step with z.
    is_sample_level = hole_ranges(holes, ground - samples.upward) <= SAME_LEVEL
    return all_known & (change > 1e-6) & (change < 2 * plan_reach(samples)) & ~is_sample_level


def collar_positions(samples: Samples) -> np.ndarray:
    """Find the x, y of each collar. An inclined hole is followed back from its samples to a depth of zero."""
    if samples.vertical is None or not plan_reach(samples).any():
        return samples.collars
    depths = depths_from_collar(samples)
    plan = samples.coordinates[:, :2]
    depths = np.where(np.isfinite(depths), depths, samples.upward.max() - samples.upward)
    near, far = hole_ends(samples.hole_index, np.abs(depths))
    span = depths[far] - depths[near]
    can_follow = (np.abs(span) > 1e-6) & np.isfinite(depths_from_collar(samples)[near]) & ~follows_ground(samples)
    # The limit keeps a short or level run of samples from throwing the collar far away.
    share = np.clip(depths[near] / np.where(can_follow, span, np.inf), 0, 5)
    return plan[near] - share[:, None] * (plan[far] - plan[near])


def collar_elevations(samples: Samples, ground: np.ndarray) -> np.ndarray:
    """Find the ground elevation at each of ``collar_positions``, given the ``ground`` of every sample."""
    nearest = hole_ends(samples.hole_index, np.abs(depths_from_collar(samples)))[0]
    return np.where(follows_ground(samples), ground[nearest], group_means(samples.hole_index, ground))


def rising_holes(samples: Samples) -> np.ndarray:
    """Mark the holes that run upward from their collars, as from a tunnel."""
    depths = np.nan_to_num(depths_from_collar(samples))
    if depths.min() > -SAME_LEVEL:
        return np.zeros(samples.hole_count, dtype=bool)
    highest, lowest = (depths[end] for end in hole_ends(samples.hole_index, depths))
    if samples.vertical == "depth" and np.mean(depths < -0.5) > 0.1:
        return highest < -0.5
    # Samples that all lie far above their collar show a wrong elevation instead.
    return (highest < -_RISE) & (lowest < 0.5) & (lowest > highest / 2)
