"""Calibration of characteristic values and strata on synthetic truth, with every model fitted from the samples."""

import numpy as np
from headless import plugins_folder
from shapely.geometry import box

plugins_folder()

from fields import gaussian_field  # noqa: E402

from sitekrige.geostat import Monitor, Samples, fit_model  # noqa: E402
from sitekrige.geostat.applications.design.averages import design_value  # noqa: E402
from sitekrige.geostat.applications.strata.stack import Strata  # noqa: E402
from sitekrige.geostat.data.logs.intervals import logs_from  # noqa: E402
from sitekrige.geostat.data.synthetic.site import EAST, NORTH, SOUTH, UNITS, WEST, synthetic_site  # noqa: E402
from sitekrige.geostat.kriging.kriger import Kriger  # noqa: E402

QUIET = Monitor().quiet()


def planted_fields(holes, transform, sites=120):
    random, below = np.random.default_rng(holes), []
    back = np.exp if transform == "log" else np.asarray
    for _ in range(sites):
        corners, positions = random.random((5, 2)) * 85, random.random((holes, 2)) * 100
        inside = (corners[:, None] + 1.25 * np.indices((12, 12)).reshape(2, -1).T + 0.625).reshape(-1, 2)
        field = back(0.5 * gaussian_field(random, np.vstack([positions, inside]), (25, 25)))
        samples = Samples(positions, field[:holes])
        kriger = Kriger([samples], fit_model(samples, transform=transform, monitor=QUIET), QUIET)
        for corner, truth in zip(corners, field[holes:].reshape(5, -1).mean(axis=1)):
            below.append(
                truth < design_value(kriger, box(*corner, *corner + 15), None, 0.05, None, QUIET).characteristic
            )
    print(f"{holes} holes, transform {transform}: {np.mean(below):.1%} of {len(below)} true averages below", flush=True)


def synthetic_sites(seeds=range(11, 17)):
    inside, below = [], []
    for seed in seeds:
        site, random = synthetic_site(seed), np.random.default_rng(seed)
        table, points = site.tables["strata"], random.uniform([WEST, SOUTH], [EAST - 40, NORTH - 40], (2000, 2))
        ground = table["ground_elevation"].to_numpy()
        tops, bases = (ground - table[name].to_numpy() for name in ("top", "base"))
        logs = logs_from(
            table[["x", "y"]].to_numpy(),
            table["hole_id"].to_numpy(),
            tops,
            bases,
            table["unit"].to_numpy(),
            ground,
            QUIET,
        )
        maps = Strata(logs, UNITS, None, None, QUIET).maps(points)
        errors = maps.top - site.ground.elevation(points) + site.ground.tops(points).T
        inside.append(np.mean(np.abs(errors / maps.top_std)[1:] < 1.645, axis=1))
        table = site.tables["soundings"].iloc[::5]
        samples = Samples(table[["x", "y", "depth"]], table["qc"])
        kriger = Kriger([samples], fit_model(samples, transform="log", monitor=QUIET), QUIET)
        for corner, top in zip(points[:25], random.uniform(2, 30, 25)):
            plan = corner + 5 * np.indices((8, 8)).reshape(2, -1).T + 2.5
            truth = np.minimum(site.ground.property("qc", plan, top + 0.025 + 0.05 * np.arange(200)), 5000).mean()
            result = design_value(kriger, box(*corner, *corner + 40), (top, top + 10), 0.05, None, QUIET)
            below.append(truth < result.characteristic)
    print(f"Tops inside their 90 % interval: {np.mean(inside):.1%}; by top {np.mean(inside, axis=0).round(2)}")
    print(f"Layered qc: {np.mean(below):.1%} of {len(below)} true averages below")


if __name__ == "__main__":
    for case in ((15, "none"), (40, "none"), (40, "log")):
        planted_fields(*case)
    synthetic_sites()
