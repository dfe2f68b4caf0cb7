"""The fracture chain on a synthetic rock mass, by public id, scored against the discs themselves."""

from functools import lru_cache

import numpy as np
from layers import extent_of, layer_of, on_site, plain_table, run, table_of

from sitekrige.geostat.data.orientations import axis_of, pole_of
from sitekrige.geostat.data.synthetic.rock import disc_network, drilled, true_frequencies

NINE = axis_of(np.repeat([60, 180, 300], 3), np.tile([80, 70, 60], 3))
AXES = np.vstack([NINE, axis_of(60, 0)])
CUBE = {"EXTENT": extent_of(0, 0, 100, 100), "PIXEL_SIZE": 5, "Z_FROM": 100, "Z_TO": 0}


def layers_of(collars, fractures):
    points = layer_of(on_site(collars[["x", "y"]].to_numpy()), **collars.drop(columns=["x", "y"]))
    return {"INPUT": plain_table(**fractures), "COLLARS": points}


@lru_cache(maxsize=1)
def rock_mass(seed, density):
    discs = disc_network(seed, density)
    return discs, true_frequencies(discs, 5, AXES).reshape(len(AXES) + 1, -1)


def scores(seed, density, design):
    """Score the block models against the truth. Each list is for the methods uncorrected, by class and by set."""
    discs, (total, *along) = rock_mass(seed, density)
    inputs = layers_of(*drilled(discs, design, seed))
    totals = []
    for method in (3, 2, 1):
        composites = run("fracture_composites", **inputs, METHOD=method, SET_FIELD="set")["OUTPUT"]
        blocks = table_of(
            run("fracture_frequency", INPUT=composites, **CUBE, OUTPUT_BLOCKS="TEMPORARY_OUTPUT")["OUTPUT_BLOCKS"]
        )
        totals.append(blocks["ff_total"].to_numpy())
    first = table_of(composites).iloc[0]
    poles = np.array([pole_of(first[f"dip_{number}"], first[f"dipdir_{number}"]) for number in range(1, 6)])
    projected = (
        np.maximum(np.abs(AXES @ poles.T), np.cos(np.radians(80)))
        @ blocks[[f"ff_{number}" for number in range(1, 6)]].to_numpy().T
    )
    by_set, uncorrected = (np.mean((estimate - np.array(along)) ** 2, axis=1) for estimate in (projected, totals[0]))
    return {
        "mse": [np.mean((estimate - total) ** 2) for estimate in totals],
        "bias": [estimate.mean() / total.mean() - 1 for estimate in totals],
        "nine": by_set[:9].mean() / uncorrected[:9].mean(),
        "horizontal": by_set[9] / uncorrected[9],
        "of_variance": by_set[:9].mean() / np.var(along[:9], axis=1).mean(),
    }
