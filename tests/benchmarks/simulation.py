"""Times 100 conditional realizations of 250,000 cells, as whole Processing algorithms."""

import time

import numpy as np
from headless import scratch, start_qgis

start_qgis()

from examples import model_of, scattered, sounded  # noqa: E402
from layers import THREE_D, extent_of, layer_from, line_of, model_file, run  # noqa: E402

GRID = {"EXTENT": extent_of(0, 0, 100, 100), "PIXEL_SIZE": 0.2}
SECTION = {"LINE": line_of((0, 0), (300, 400)), "STEP": 0.5, "Z_FROM": 0, "Z_TO": 45, "Z_STEP": 0.18, **THREE_D}

for name, algorithm, samples, model, where in (
    ("500 points, a map", "simulate_grid", scattered(500), model_of([30], nugget=0.05), GRID),
    (
        "39 soundings of 2,250 readings, a section",
        "simulate_section",
        sounded(39, np.arange(1, 2251) * 0.02)[0],
        model_of([200, 200, 1.5], nugget=0.05),
        SECTION,
    ),
):
    parameters = {"INPUT": layer_from(samples), "FIELD": "v", "MODEL": model_file(scratch(), model), **where}
    start = time.perf_counter()
    run(algorithm, **parameters, REALIZATIONS=100, OUTPUT_QUANTILES="TEMPORARY_OUTPUT")
    print(f"{name}: {time.perf_counter() - start:.1f} s", flush=True)
