"""The plate of strata that leaves a unit out."""

import numpy as np
from layers import line_of
from matplotlib.image import imread
from test_strata_logs import JITTER, strata, table_from


def test_an_unlisted_unit_is_not_drawn_as_the_peat_above_it(tmp_path):
    logs = [[("fill", 2), ("peat", 2.6), ("till", 15 + jitter), ("rock", 19)] for jitter in JITTER[:, 0]]
    strata(table_from(logs), UNITS="fill,peat,rock", LINE=line_of((15, 30), (105, 30)), PLATE=tmp_path / "plate.png")
    pixels = imread(tmp_path / "plate.png")[..., :3] * 255
    fill, peat = (
        np.count_nonzero(np.abs(pixels - (0.75 * np.array(colour) + 0.25 * 255)).max(axis=2) < 3)
        for colour in ([0xC9, 0xA6, 0x6B], [0x8F, 0xB8, 0xD6])
    )
    assert 0.2 < peat / fill < 0.35
