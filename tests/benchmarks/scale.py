"""Cost at ten times the usual size, memory for a huge volume, the wait after a cancel, and evenness of progress."""

import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
from workloads import POINTS_500, POINTS_10000, SOUNDINGS, run_ours

ROOT_TEN = 10**0.5


def tenfold(workload):
    """Ten times the samples and cells, at the same spacing."""
    size = tuple(round(side * ROOT_TEN / workload.pixel) * workload.pixel for side in workload.size)
    return replace(workload, count=10 * workload.count, size=size)


def stages(workload, folder):
    samples = workload.samples(folder)
    return {
        "reading (describe)": ("describe", samples),
        "correlograms": ("correlogram", samples),
        "fitting": ("fit_model", {**samples, "CALIBRATION": 1}),
        "validation": ("cross_validate", {**samples, "MODEL": str(folder / "model.json")}),
        "kriging": workload.kriging(folder),
    }


def scaling(name, workload, root):
    results = []
    for sized in (workload, tenfold(workload)):
        folder = root / f"{name}-{sized.count}"
        folder.mkdir()
        sized.write(folder)
        results.append({stage: run_ours(*job) for stage, job in stages(sized, folder).items()})
    for stage, job in stages(sized, folder).items():
        usual, large = results[0][stage], results[1][stage]
        waits = [run_ours(*job, cancel_after=share * large["seconds"])["cancel"] for share in (0.35, 0.7)]
        yield {
            "data": name,
            "stage": stage,
            "usual (s)": usual["seconds"],
            "tenfold (s)": large["seconds"],
            "ratio": large["seconds"] / usual["seconds"],
            "cancel (s)": max(waits),
            "progress off by": large["unevenness"],
        }


def main():
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        rows = [*scaling("points", POINTS_10000, root), *scaling("soundings", SOUNDINGS, root)]
        print(pd.DataFrame(rows).round(2).to_string(index=False), flush=True)
        for name, workload in (
            ("volume of 51.8 million cells", replace(SOUNDINGS, pixel=2.5)),
            ("map of 25 million cells", replace(POINTS_500, pixel=0.2)),
        ):
            workload.write(root)
            result = run_ours(*workload.kriging(root))
            print(f"A {name}: {result['seconds']:.0f} s, {result['added']:.0f} MB above QGIS's own.", flush=True)


if __name__ == "__main__":
    main()
