"""Synthetic truth for tests and benchmarks, written without the engine so that it is independent of it."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

CORRELATIONS = {
    "exponential": lambda h: np.exp(-h),
    "gaussian": lambda h: np.exp(-(h**2)),
    "markov": lambda h: (1 + h) * np.exp(-h),
    "spherical": lambda h: np.where(h < 1, 1 - 1.5 * h + 0.5 * h**3, 0),
    "rough": lambda h: np.exp(-(h**0.6)),
}


def scaled(points, ranges, azimuth=0):
    angle = np.radians(azimuth)
    east, north = points[:, 0], points[:, 1]
    along, across = east * np.sin(angle) + north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
    return np.column_stack([along, across, points[:, 2:]]) / ranges


def gaussian_field(random, points, ranges, shape="exponential", azimuth=0, count=None):
    """An exact draw of unit variance, or a row for each of ``count``, for up to a few thousand points."""
    positions = scaled(points, ranges, azimuth)
    covariance = CORRELATIONS[shape](cdist(positions, positions)) + 1e-8 * np.eye(len(positions))
    return (np.linalg.cholesky(covariance) @ random.normal(size=(len(positions), count) if count else len(positions))).T


def exponential_waves(random, ranges, waves=600):
    """A field with an exponential covariance as a function of position, for any number of points."""
    frequencies = random.normal(size=(waves, len(ranges))) / np.abs(random.normal(size=(waves, 1))) / ranges
    phases = random.uniform(0, 2 * np.pi, waves)

    def field(points):
        batches = np.array_split(points, max(1, len(points) // 2000))
        sums = [np.cos(batch @ frequencies.T + phases).sum(axis=1) for batch in batches]
        return np.concatenate(sums) * np.sqrt(2 / waves)

    return field


def soundings(random, holes, depths, size=(1000, 1000)):
    """Coordinates of vertical holes at random positions, all read at the same depths."""
    collars = random.random((holes, 2)) * size
    return np.column_stack([np.repeat(collars, len(depths), axis=0), np.tile(depths, holes)])


def intrinsic_field(random, points, coefficients, order):
    """An exact draw, up to a polynomial of that order, from K = C0·δ + C1·h + C2·h³ + C3·h⁵."""
    h, (x, y) = cdist(points, points), ((points - points.mean(axis=0)) / points.std()).T
    matrix = coefficients[0] * np.eye(len(h)) + sum(
        factor * h**power for factor, power in zip(coefficients[1:], (1, 3, 5))
    )
    terms = (1, 3, 6)[order]
    drift = np.column_stack([x * 0 + 1, x, y, x * x, x * y, y * y])[:, :terms]
    increments = np.linalg.svd(drift)[0][:, terms:]
    variances, axes = np.linalg.eigh(increments.T @ matrix @ increments)
    return increments @ axes @ (np.sqrt(np.maximum(variances, 0)) * random.normal(size=len(variances)))


def survey_lines(random, lines=6, step=2.0):
    """North-south lines over a 100 m square."""
    x, y = np.meshgrid(np.linspace(0, 100, lines), np.arange(0, 100, step))
    return np.column_stack([x.ravel(), y.ravel()]) + random.normal(0, step / 100, (x.size, 2))


def dike(seed=0, holes=24):
    """A table of synthetic soundings on uneven ground, through layers that lie level.

    Above an elevation of -6 m is a uniform clay of about 0.5. Below it the ground is either soft (1) or hard (12).
    """
    random = np.random.default_rng(seed)
    points = soundings(random, holes, np.arange(0.25, 14, 0.5), (400, 400))
    ground = 3 * np.sin(points[:, 0] / 45) + 2 * np.cos(points[:, 1] / 60)
    elevation = ground - points[:, 2]
    level = np.column_stack([points[:, :2], elevation])
    is_hard = exponential_waves(random, (30, 30, 1.5))(level) > 0
    scatter = exponential_waves(random, (60, 60, 1))(level)
    qc = np.where(elevation > -6, 0.5 * np.exp(0.1 * scatter), np.where(is_hard, 12, 1) * np.exp(0.25 * scatter))
    ids = np.repeat([f"H{hole:02}" for hole in range(holes)], len(points) // holes)
    columns = {"x": points[:, 0], "y": points[:, 1], "depth": points[:, 2], "elevation": elevation}
    return pd.DataFrame({"hole_id": ids, **columns, "ground_elevation": ground, "qc": qc})
