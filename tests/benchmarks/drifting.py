"""Identified generalized covariances at held-out points, beside the model that made the field."""

import numpy as np
from headless import plugins_folder

plugins_folder()

from fields import intrinsic_field  # noqa: E402

from sitekrige.geostat import Model, Monitor, Points, Samples, Structure, Variable, identify_irf, krige  # noqa: E402

FIELDS = [((0.1, -0.05, 0, 0), 0), ((0.1, -0.02, 1e-4, 0), 1), ((0, 0, 1e-4, 0), 1), ((0.05, -0.02, -2e-5, -1e-8), 2)]
random, quiet, rows = np.random.default_rng(100), Monitor().quiet(), []
for coefficients, order in FIELDS * 15:
    points = random.random((400, 2)) * 100
    values = intrinsic_field(random, points, coefficients, order)
    structures = [Structure("nugget", coefficients[0]), Structure("polynomial", 1.0, coefficients=coefficients[1:])]
    samples, true = (
        Samples(points[:200], values[:200]),
        Model([Variable(trend=("constant", "linear", "quadratic")[order])], structures),
    )
    identified, best = (
        krige(samples, model, Points(points[200:]), monitor=quiet)
        for model in (identify_irf(samples, monitor=quiet), true)
    )
    squares = (identified.estimate - values[200:]) ** 2
    rows.append([np.mean(squares / identified.variance), squares.mean() / np.mean((best.estimate - values[200:]) ** 2)])
print(
    "MSSE, and MSE over the true model's: mean",
    np.mean(rows, axis=0).round(2),
    "10 and 90 %",
    np.percentile(rows, [10, 90], axis=0).round(2).T,
)
