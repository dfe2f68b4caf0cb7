"""Synthetic dispersion surveys at one period, with their true field."""

import numpy as np
from layers import EAST, NORTH, extent_of, lines_of, raster_of, run

from sitekrige.geostat.applications.geophysics.synthetic_surveys import points_along, smooth_field, station_paths


def paths_layer(ends, **columns):
    return lines_of(ends + [EAST, NORTH], **columns)


def mapped(seed, reach=400, longest=600):
    """The paths, their velocities, the resolved cells, and the truth, the estimate and its deviation there."""
    random = np.random.RandomState(seed)
    ends, field = station_paths(random, longest), smooth_field(random, reach)
    velocities = np.exp(0.02 * random.normal(size=len(ends))) / np.mean(
        np.exp(-0.2 * field(points_along(ends))) / 100, axis=1
    )
    layer = paths_layer(ends, period=np.ones(len(ends)), u=velocities)
    results = run("dispersion_maps", INPUT=layer, FIELD="u", EXTENT=extent_of(150, 150, 1850, 1850), PIXEL_SIZE=50)
    estimate, std = raster_of(results["OUTPUT"]), raster_of(results["OUTPUT_STD"])
    resolved = np.isfinite(estimate.values[0])
    cells = np.stack(estimate.centres(), axis=-1)[resolved] - [EAST, NORTH]
    return (
        ends,
        velocities,
        cells,
        100 * np.exp(0.2 * field(cells)),
        estimate.values[0][resolved],
        std.values[0][resolved],
    )


def hidden_ratio(ends, velocities):
    """The error at hidden midpoints over the velocities' standard deviation."""
    from sitekrige.geostat import Monitor
    from sitekrige.geostat.applications.geophysics.dispersion import Paths, Settings, fit_periods, hidden_residuals

    period = fit_periods(Paths(ends, np.ones(1), velocities[None]), Settings(), "u", Monitor().quiet())[0]
    return np.sqrt(np.mean(hidden_residuals(period, 3, Monitor())["residual"] ** 2)) / velocities.std(ddof=1)
