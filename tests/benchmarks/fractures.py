"""The three corrections on the three drilling designs, against the discs' own area in each block."""

import sys

import numpy as np
from headless import start_qgis

start_qgis()

from rock import scores  # noqa: E402

from sitekrige.geostat.data.synthetic.rock import DESIGNS  # noqa: E402

SEEDS = range(100, 100 + int(sys.argv[1]) if sys.argv[1:] else 110)

for density in (1, 10):
    for design in DESIGNS:
        found = [scores(seed, density, design) for seed in SEEDS]
        print(
            f"{density}x {design}:",
            *(f"{key} {np.mean([trial[key] for trial in found], axis=0).round(3)};" for key in found[0]),
            flush=True,
        )
