"""Calibration of a rockhead on synthetic truth, when the holes are few or end early."""

import numpy as np
from headless import plugins_folder

plugins_folder()

from fields import gaussian_field  # noqa: E402

from sitekrige.geostat import Monitor  # noqa: E402
from sitekrige.geostat.applications.strata.stack import Strata  # noqa: E402
from sitekrige.geostat.data.logs.intervals import Log  # noqa: E402

QUIET = Monitor().quiet()


def log_of(name, position, rockhead, stop):
    """A hole from level ground at zero, which proves 3 m of rock unless it stops first."""
    if rockhead >= stop:
        return Log(name, 0.0, position[None], np.array([0.0]), np.array([-stop]), ["clay"])
    tops = np.array([0, -rockhead])
    return Log(name, 0.0, np.tile(position, (2, 1)), tops, np.array([-rockhead, -rockhead - 3]), ["clay", "rock"])


def rockhead(holes, stop, std, sites):
    """On a 100 m square, rock lies 20 m deep on average, with an exponential covariance of range 40 m."""
    random, errors, stated = np.random.default_rng(holes), [], []
    while len(errors) < sites:
        positions = random.uniform(0, 100, (holes + 100, 2))
        depths = np.maximum(20 + std * gaussian_field(random, positions, (40, 40)), 1)
        if depths[:holes].min() < stop:
            logs = [log_of(f"H{hole}", positions[hole], depths[hole], stop) for hole in range(holes)]
            maps = Strata(logs, ["clay", "rock"], None, None, QUIET).maps(positions[holes:])
            errors.append(maps.top[1] + depths[holes:])
            stated.append(maps.top_std[1])
    inside = np.mean(np.abs(errors) < 1.645 * np.array(stated))
    print(
        f"{holes} holes to {stop:g} m, deviation {std} m: {inside:.0%} inside the 90 % interval; "
        f"bias {np.mean(errors):+.2f} m; RMSE {np.sqrt(np.mean(np.square(errors))):.2f} m",
        flush=True,
    )


if __name__ == "__main__":
    for stop in (np.inf, 20.0, 16.0):
        rockhead(25, stop, 6, sites=30)
    for holes in (1, 2, 3, 5, 6):
        for std in (2, 6):
            rockhead(holes, np.inf, std, sites=40)
