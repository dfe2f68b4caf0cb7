"""Writes disba_answers.json: fundamental Rayleigh velocities of some layered models. Run with `make oracle`."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from disba import GroupDispersion, PhaseDispersion

# Thicknesses (m), Vs (m/s), Vp/Vs and periods (s).
MODELS = {
    "lake bed": ([40, 40], [100, 170, 190], 2, [0.5, 1, 1.5, 2]),
    "gradient": ([3] * 10, list(range(120, 560, 40)), 1.8, [0.02, 0.05, 0.1, 0.2, 0.4]),
    "soft layer under a crust": ([2, 10, 20], [180, 110, 260, 600], 2.5, [0.03, 0.06, 0.12, 0.25, 0.5, 1]),
    "saturated clay on rock": ([30], [80, 900], 6, [0.2, 0.5, 1, 2, 4]),
    "basin": ([150, 300, 600], [500, 900, 1500, 2600], 1.9, [0.5, 1, 2, 3, 5]),
}

cases = []
for name, (thicknesses, velocities, ratio, periods) in MODELS.items():
    # disba works in km and km/s, and takes the last layer as the half-space.
    shear = np.array(velocities) / 1000
    layers = (np.append(thicknesses, 1) / 1000, ratio * shear, shear, 2 + 0 * shear)
    phase, group = PhaseDispersion(*layers, dc=1e-5), GroupDispersion(*layers, dc=1e-5, dt=0.005)
    answers = {
        key: (1000 * solver(np.array(periods, float)).velocity).tolist()
        for key, solver in (("phase", phase), ("group", group))
    }
    cases.append(
        {
            "name": name,
            "thicknesses": thicknesses,
            "velocities": velocities,
            "ratio": ratio,
            "periods": periods,
            **answers,
        }
    )
text = ",\n".join(map(json.dumps, cases))
Path(__file__).with_name("disba_answers.json").write_text(f'{{"disba": "{version("disba")}", "cases": [\n{text}\n]}}\n')
