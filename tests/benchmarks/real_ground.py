"""Scores of the defaults at hidden holes of the real sites. Name some sites to run only those."""

import sys

import numpy as np
import pandas as pd
from headless import PROJECT

from sitekrige import geostat

DATA = PROJECT.parent / "shared" / "data"
SITES = {
    "tholen_dike_cpt": "qc_mpa",
    "kowloon_bay_cptu": "qc_mpa",
    "tiller_cpt": "qc_mpa",
    "alameda_scpt": "qc_mpa",
    "silvertown_boreholes": "spt_n",
    "kowloon_bay_boreholes": "spt_n",
    "portadown_boreholes": "spt_n",
}
SCORES = ("rmse_transformed", "crps", "coverage_90", "worst_coverage", "mean_ratio", "skill")
QUIET = geostat.Monitor(on_note=lambda text: None, on_warning=lambda text: None)


def samples_of(site, field, file="samples.csv"):
    table = pd.read_csv(DATA / site / file).merge(pd.read_csv(DATA / site / "collars.csv"), on="hole_id")
    table = table[table[field] > 0]
    points = table[["x", "y", "depth"]].to_numpy()
    return geostat.Samples(points, table[field], holes=table["hole_id"], ground=table["ground_elevation"], name=field)


def soft_ground(samples, model):
    """The predicted and the measured share of readings under 2 MPa, from 10 to 30 m deep."""
    result = geostat.cross_validate(samples, model, options=geostat.KrigingOptions(threshold=2.0), monitor=QUIET)
    chosen = (samples.z >= 10) & (samples.z <= 30)
    return 1 - result.estimates.probability[chosen].mean(), np.mean(samples.values[chosen] <= 2)


def shallow_velocity(cones):
    """The cokriged Vs of the top 8 m, 10 km from the middle of the site, and the measured mean."""
    velocities = samples_of("alameda_scpt", "vs_m_s", "vs.csv")
    model = geostat.fit_model(velocities, [cones], transform="log", monitor=QUIET)
    shallow = velocities.take(velocities.z < 8)
    places = velocities.collars.mean(axis=0) + 10_000 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    points = [(*place, depth) for place in places for depth in shallow.z]
    estimates = geostat.krige(velocities, model, geostat.Points(points), [cones], monitor=QUIET)
    return estimates.estimate.mean(), shallow.values.mean()


def main():
    for site in sys.argv[1:] or SITES:
        samples = samples_of(site, SITES[site])
        model = geostat.fit_model(samples, transform="log", monitor=QUIET)
        result = geostat.cross_validate(samples, model, monitor=QUIET)
        refitted = geostat.cross_validate(samples, model, refit=True, monitor=QUIET)
        scores = ", ".join(f"{name} {getattr(result, name):.3f}" for name in SCORES)
        print(f"{site}: follows {model.follows}; {scores}; refitted RMSE {refitted.rmse_transformed:.3f}", flush=True)
        if site == "kowloon_bay_cptu":
            print("  soft at 10 to 30 m: predicted {:.1%}, measured {:.1%}".format(*soft_ground(samples, model)))
        if site == "alameda_scpt":
            print("  shallow Vs far away: {:.0f} m/s, measured {:.0f}".format(*shallow_velocity(samples)))


if __name__ == "__main__":
    main()
