"""Midpoint kriging beside a constant and a smooth tomography; checkerboards; and inversion under noise."""

import numpy as np
from headless import start_qgis
from scipy.spatial.distance import cdist

start_qgis()

from layers import plain_table, run, table_of  # noqa: E402
from waves import hidden_ratio, mapped, paths_layer  # noqa: E402

from sitekrige.geostat.applications.geophysics.rayleigh import dispersion_curve  # noqa: E402
from sitekrige.geostat.applications.geophysics.synthetic_surveys import LAKE_BED, points_along, station_paths  # noqa: E402

NODES = np.indices((20, 20)).reshape(2, -1).T * 100 + 50.0


def smooth_tomography(ends, velocities, cells):
    """Slowness as Gaussian bumps of 150 m on 100 m nodes, damped by generalized cross-validation."""

    def bumps(points):
        return np.exp(-cdist(points, NODES, "sqeuclidean") / (2 * 150**2))

    design, mean = np.array([bumps(path).mean(axis=0) for path in points_along(ends)]), np.mean(1 / velocities)
    left, sizes, right = np.linalg.svd(design, full_matrices=False)
    turned = left.T @ (1 / velocities - mean)
    damping = min(
        np.geomspace(1e-4, 100, 60),
        key=lambda trial: np.sum((turned * trial / (sizes**2 + trial)) ** 2) / np.sum(trial / (sizes**2 + trial)) ** 2,
    )
    return 1 / np.clip(mean + bumps(cells) @ right.T @ (turned * sizes / (sizes**2 + damping)), mean / 3, 3 * mean)


for reach, longest in ((400, 600), (400, np.inf), (1000, 600), (1000, np.inf)):
    rows = []
    for seed in range(100, 120):
        ends, velocities, cells, truth, estimate, std = mapped(seed, reach, longest)
        errors = [
            np.sqrt(np.mean((mapped_velocity - truth) ** 2))
            for mapped_velocity in (velocities.mean(), estimate, smooth_tomography(ends, velocities, cells))
        ]
        rows.append(
            [
                *errors,
                np.mean(np.abs(estimate - truth) < 1.96 * std),
                np.corrcoef(estimate, truth)[0, 1],
                hidden_ratio(ends, velocities),
            ]
        )
    print(
        f"range {reach}, paths to {longest}: constant, kriging, smooth, 95 % coverage, r, hidden",
        np.mean(rows, axis=0).round(2),
    )

for square in (400, 200):
    layers = [paths_layer(station_paths(np.random.RandomState(seed))) for seed in range(100, 120)]
    results = [run("checkerboard", INPUT=layer, SQUARE_SIZE=square) for layer in layers]
    print(
        f"squares of {square}:",
        [np.mean([result[f"{name}_CORRELATION"] for result in results]).round(3) for name in ("TOMOGRAPHY", "KRIGING")],
    )

periods = np.linspace(0.5, 2, 16)
for noise in (0, 0.02):
    rows = []
    for seed in range(10 if noise else 1):
        observed = dispersion_curve(LAKE_BED, periods, True)[0] * np.exp(
            np.random.default_rng(seed).normal(0, noise, 16)
        )
        results = run("invert_dispersion", INPUT=plain_table(period=periods, velocity=observed), VELOCITY_TYPE=1)
        rows.append(
            [results["MISFIT"], abs(table_of(run("site_period", INPUT=results["OUTPUT"])["OUTPUT"])["vs30"][0] - 100)]
        )
    print(
        f"noise {noise}: misfit and Vs30 error (%), mean and worst",
        np.mean(rows, axis=0).round(2),
        np.max(rows, axis=0).round(2),
    )
