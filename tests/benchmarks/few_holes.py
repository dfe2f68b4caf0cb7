"""How often a true average falls below the 95 % characteristic value, by the number of holes. Models are fitted."""

import sys

import numpy as np
import pandas as pd
from headless import PROJECT, plugins_folder
from shapely.geometry import box

plugins_folder()
from fields import exponential_waves, soundings  # noqa: E402

from sitekrige.geostat import Monitor, Samples, fit_model  # noqa: E402
from sitekrige.geostat.applications.design.averages import design_value  # noqa: E402
from sitekrige.geostat.kriging.kriger import Kriger  # noqa: E402

QUIET = Monitor().quiet()
SITES_BY_HOLES = {1: 60, 2: 60, 3: 60, 6: 40, 15: 24, 25: 16}
# The side of the site, the transform, and each structure's share of the variance and ranges.
GROUNDS = {
    "Thin layers": (60, "none", [(1.0, (20, 20, 0.5))]),
    "Thick layers": (100, "none", [(1.0, (25, 25, 2.5))]),
    "Half of the variance between holes": (40, "none", [(0.5, (15, 15, 0.3)), (0.5, (15, 15, 30))]),
    "Lognormal, 40 % between holes": (150, "log", [(0.6, (40, 40, 0.8)), (0.4, (30, 30, 20))]),
}
REAL_SITES = {
    "kowloon_bay_cptu": "qc_mpa",
    "tholen_dike_cpt": "qc_mpa",
    "alameda_scpt": "qc_mpa",
    "tiller_cpt": "qc_mpa",
}


def characteristic_values(samples, transform, corners, side, spans):
    kriger = Kriger([samples], fit_model(samples, transform=transform, monitor=QUIET), QUIET)
    footprints = [box(*corner, *corner + side) for corner in corners]
    return np.array([design_value(kriger, *case, 0.05, None, QUIET).characteristic for case in zip(footprints, spans)])


def synthetic_site(random, holes, size, transform, structures):
    """The share of six footprints, 3 m square and 2 or 6 m deep, whose true average is below its value."""
    fields = [(np.sqrt(share), exponential_waves(random, np.array(ranges))) for share, ranges in structures]

    def truth(points):
        scores = 0.4 * sum(scale * field(points) for scale, field in fields)
        return np.exp(scores) if transform == "log" else 3 + scores

    points = soundings(random, holes, np.arange(0.3, 12, 0.6), (size, size))
    corners, spans = random.uniform(0, size - 3, (6, 2)), [(2, 4), (2, 8)] * 3
    cells = (np.indices((3, 3, 30)).reshape(3, -1).T + 0.5) / [1, 1, 30]
    averages = [truth([*corner, 2] + cells * [1, 1, base - 2]).mean() for corner, (_, base) in zip(corners, spans)]
    return np.mean(averages < characteristic_values(Samples(points, truth(points)), transform, corners, 3, spans))


def real_site(random, holes, table):
    """The same for the averages of 2 or 6 m of up to eight holes that were left out."""
    names = random.permutation(table["hole_id"].unique())
    given = table[table["hole_id"].isin(names[:holes])]
    given = given.iloc[:: max(1, len(given) // (40 * holes))]
    cases = []
    for name, height in zip(names[holes:], [2, 6] * 4):
        hole = table[table["hole_id"] == name]
        first, last = max(hole["depth"].min(), given["depth"].min()), min(hole["depth"].max(), given["depth"].max())
        if last - first > height:
            top = random.uniform(first, last - height)
            average = hole["value"][hole["depth"].between(top, top + height)].mean()
            cases.append((hole[["x", "y"]].to_numpy()[0], (top, top + height), average))
    if not cases:
        return np.nan
    corners, spans, averages = zip(*cases)
    samples = Samples(given[["x", "y", "depth"]], given["value"])
    return np.mean(averages < characteristic_values(samples, "log", corners, 0.05, spans))


def report(name, one_site, sites_by_holes, *arguments):
    rates = []
    for holes, sites in sites_by_holes.items():
        shares = [one_site(np.random.default_rng([1000 + seed, holes]), holes, *arguments) for seed in range(sites)]
        rates.append(f"{holes} holes {np.nanmean(shares):.1%} ± {np.nanstd(shares) / np.sqrt(sites):.1%}")
    print(f"{name}: {'; '.join(rates)}", flush=True)


if __name__ == "__main__":
    if "real" not in sys.argv:
        for name, ground in GROUNDS.items():
            report(name, synthetic_site, SITES_BY_HOLES, *ground)
    for name, column in REAL_SITES.items():
        folder = PROJECT.parent / "shared" / "data" / name
        if folder.is_dir():
            table = pd.read_csv(folder / "samples.csv").merge(pd.read_csv(folder / "collars.csv"), on="hole_id")
            table = table[table[column] > 0].rename(columns={column: "value"})
            report(name, real_site, dict.fromkeys((1, 2, 3, 6), 20), table)
