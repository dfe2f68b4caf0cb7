"""SiteKrige beside its peers: time, peak memory, and error against the known truth.

Our time is the whole Processing algorithm, the median of five runs. A peer's is its kriging call alone.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal
from workloads import COKRIGING, ORIGIN, POINTS_500, POINTS_10000, SOUNDINGS, measured, run_ours

HERE = Path(__file__).parent
CASES = {
    "500 points, all data": (POINTS_500, {"NEIGHBOURHOOD": 1}),
    "10,000 points, automatic": (POINTS_10000, {}),
    "10,000 points, 32 nearest": (POINTS_10000, {"NEIGHBOURHOOD": 2, "MAX_POINTS": 32}),
    "39 soundings, volume": (SOUNDINGS, {}),
    "the volume by cokriging": (COKRIGING, {}),
}


def run_peers(workload, folder):
    """The fastest peer's name, figures and estimates."""
    cells = workload.cells(np.arange(np.prod(workload.shape)))
    (cells + ORIGIN[: cells.shape[1]]).tofile(folder / "cells.bin")
    all_data = workload is POINTS_500
    commands = {"gstat": ["Rscript", HERE / "peer_gstat.R", folder, "Inf" if all_data else 32]}
    if all_data:
        commands["PyKrige"] = [sys.executable, HERE / "peer_pykrige.py", folder]
    results = [(name, measured(*command), np.fromfile(folder / "peer.bin")) for name, command in commands.items()]
    return min(results, key=lambda result: result[1]["seconds"])


def processor_rates():
    """What one core does through numpy: multiply-adds in a large product, and exp(-sqrt(x)) on cached data."""
    from sitekrige.geostat.numerics.threads import single_threaded_blas

    def best(work):
        times = []
        for _ in range(20):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        return min(times)

    square, values = np.ones((1000, 1000)), np.linspace(0, 30, 30_000)
    with single_threaded_blas():
        flops = 2e9 / best(lambda: square @ square)
    nanoseconds = best(lambda: np.exp(-np.sqrt(values))) / len(values) * 1e9
    return f"One core: {flops / 1e9:.0f} Gflop/s in a matrix product; {nanoseconds:.1f} ns for exp(-sqrt(x))."


def main():
    print(processor_rates(), flush=True)
    rows, peers = [], {}
    for name, (workload, options) in CASES.items():
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            workload.write(folder)
            algorithm, parameters = workload.kriging(folder)
            ours = run_ours(algorithm, {**parameters, **options}, repeats=5)
            estimate = np.frombuffer(gdal.Open(parameters["OUTPUT"]).ReadRaster(), np.float32)
            if workload not in peers:
                peers[workload] = run_peers(workload, folder)
        peer_name, peer, peer_estimate = peers[workload]
        checked = np.random.default_rng(3).choice(len(estimate), 20_000, replace=False)
        truth = workload.fields()[1](workload.cells(checked))
        rows.append(
            {
                "work": name,
                "ours (s)": ours["seconds"],
                "peer": peer_name,
                "peer (s)": peer["seconds"],
                "ratio": peer["seconds"] / ours["seconds"],
                "our MB": round(ours["peak"]),
                "above QGIS": round(ours["added"]),
                "peer MB": round(peer["peak"]),
                "our RMSE": np.sqrt(np.mean((estimate[checked] - truth) ** 2)),
                "peer RMSE": np.sqrt(np.mean((peer_estimate[checked] - truth) ** 2)),
            }
        )
        print(f"{name}: {rows[-1]['ratio']:.1f} times {peer_name}", flush=True)
    print(pd.DataFrame(rows).round(4).to_string(index=False))


if __name__ == "__main__":
    main()
