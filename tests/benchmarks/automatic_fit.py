"""Held-out error of the automatic model beside gstat's automatic fit, on synthetic fields and public data.

Usage: automatic_fit.py [first seed] [seeds]
"""

import logging
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from fields import gaussian_field

from sitekrige import geostat

KINDS = ("smooth", "rough", "spherical", "anisotropic", "trending", "clustered", "noisy", "nested", "skewed")
SIZES = (30, 60, 120, 250, 500)
HELD_OUT = 300


def make_case(kind, size, seed):
    random = np.random.default_rng([KINDS.index(kind), size, seed])
    points = random.random((size + HELD_OUT, 2)) * 1000
    if kind == "clustered":
        grouped = size * 3 // 4
        points[:grouped] = random.uniform(100, 900, (6, 2))[np.arange(grouped) % 6] + random.normal(0, 35, (grouped, 2))
    reach = random.uniform(120, 350)
    shape, scale = {
        "smooth": (("gaussian", 0.9), ("markov", 0.5))[seed % 2],
        "rough": (("rough", 1), ("exponential", 0.5))[seed % 2],
        "spherical": ("spherical", 2),
        "anisotropic": (("exponential", 1), ("markov", 0.5))[seed % 2],
    }.get(kind, ("exponential", 1))
    stretch = np.sqrt(random.uniform(2.5, 5)) if kind == "anisotropic" else 1
    values = gaussian_field(
        random, points, reach * scale * np.array([stretch, 1 / stretch]), shape, random.uniform(0, 180)
    )
    if kind == "trending":
        values += points @ random.normal(0, 0.004, 2)
    if kind == "nested":
        values += 0.7 * gaussian_field(random, points, [reach / 4] * 2, "spherical")
    values += random.normal(0, 0.8 if kind == "noisy" else random.uniform(0.02, 0.3), len(values))
    if kind == "skewed":
        values = np.exp(0.6 * values)
    return pd.DataFrame(
        {"x": points[:, 0], "y": points[:, 1], "value": values, "known": 1 * (np.arange(len(values)) < size)}
    )


def score(truth, estimate, variance):
    error = estimate - truth
    return np.sqrt(np.mean(error**2)), np.mean(np.abs(error) <= 1.645 * np.sqrt(np.abs(variance)))


def public_cases(seeds, folder):
    """Real data, with a random half (at most 300 samples) known."""
    subprocess.run(["Rscript", Path(__file__).with_name("public_data.R"), folder], check=True, capture_output=True)
    cases = {}
    for path, seed in product(sorted(folder.glob("*-data.csv")), seeds):
        table = pd.read_csv(path)
        size = min(len(table) // 2, 300)
        known = np.random.default_rng(seed).permutation(len(table)) < size
        cases[path.name.split("-")[0], size, seed] = table.assign(known=1 * known)
    return cases


def ask_gstat(cases, folder):
    for key, table in cases.items():
        table.to_csv(folder / "{}-{}-{}-case.csv".format(*key), index=False)
    subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), folder], check=True, capture_output=True)


def compare(cases, folder):
    for (kind, size, seed), table in cases.items():
        known, hidden = table[table["known"] == 1], table[table["known"] == 0]
        samples, truth = geostat.Samples(known[["x", "y"]], known["value"]), hidden["value"].to_numpy()
        start = time.perf_counter()
        model = geostat.fit_model(samples)
        seconds = time.perf_counter() - start
        ours = geostat.krige(samples, model, geostat.Points(hidden[["x", "y"]]))
        rmse, coverage = score(truth, ours.estimate, ours.variance)
        peer_rmse = peer_coverage = np.nan
        answer = folder / f"{kind}-{size}-{seed}-gstat.csv"
        if answer.exists():
            peer = pd.read_csv(answer)
            peer_rmse, peer_coverage = score(truth, peer["var1.pred"].to_numpy(), peer["var1.var"].to_numpy())
        # A fit of gstat's that blows up would flatter the mean, so no case counts as more than a halving.
        ratio = max(rmse / peer_rmse, 0.5) if np.isfinite(peer_rmse) else np.nan
        peer_coverage = peer_coverage if np.isfinite(peer_rmse) else np.nan
        yield {
            "kind": kind,
            "size": size,
            "RMSE / gstat": ratio,
            "coverage": coverage,
            "gstat coverage": peer_coverage,
            "seconds": seconds,
        }


def summarise(results, groups):
    for group in groups:
        print(results.groupby(group)[list(results.columns[2:])].mean().round(3), end="\n\n")
    ratios = results["RMSE / gstat"]
    print(f"{len(results)} cases; gstat gave no answer in {ratios.isna().sum()}, which are left out of the ratio.")
    print(f"RMSE / gstat: mean {ratios.mean():.3f}, median {ratios.median():.3f}, worst {ratios.max():.3f}")
    print(f"90 % intervals cover {results['coverage'].mean():.1%} (gstat {results['gstat coverage'].mean():.1%})\n")


def main(first=0, count=6):
    logging.disable(logging.WARNING)
    seeds = range(first, first + count)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        synthetic = {key: make_case(*key) for key in product(KINDS, SIZES, seeds)}
        public = public_cases(seeds, folder)
        ask_gstat({**synthetic, **public}, folder)
        summarise(pd.DataFrame(compare(synthetic, folder)), ("kind", "size"))
        summarise(pd.DataFrame(compare(public, folder)), ("kind",))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
