"""Jobs that would exhaust the memory are refused, and leave nothing behind."""

import numpy as np
import pytest
from layers import extent_of, layer_of, on_site, run
from qgis.core import QgsProcessingException

PLAN = np.random.default_rng(0).random((30, 2)) * 1000
HUGE = {"EXTENT": extent_of(0, 0, 1000, 1000), "PIXEL_SIZE": 0.125}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"REALIZATIONS": 2}, "this one has 64,000,000"),
        ({"PIXEL_SIZE": 1, "REALIZATIONS": 300}, "300 realizations of 1,000,000 cells"),
        ({"PIXEL_SIZE": 0.2, "REALIZATIONS": 2, "QUANTILES": "5,10,25,75,90,95"}, "6 quantiles of 25,000,000 cells"),
    ],
)
def test_a_simulation_is_refused_before_its_model_is_needed(options, words, tmp_path):
    # Two samples cannot be fitted, so a later refusal would be about them instead.
    samples = layer_of(on_site(PLAN[:2]), value=[1.0, 2.0])
    with pytest.raises(QgsProcessingException, match=words):
        run("simulate_grid", INPUT=samples, FIELD="value", **{**HUGE, **options}, OUTPUT=tmp_path / "fields.tif")
    assert not list(tmp_path.iterdir())


def test_a_depth_map_too_large_to_hold_is_refused(tmp_path):
    picks = layer_of(on_site(PLAN), time=500 + PLAN[:, 0] / 10)
    with pytest.raises(QgsProcessingException, match="The depth map has 64,000,000 cells"):
        run("migrate_horizon", INPUT=picks, FIELD="time", VELOCITY=2500, **HUGE, OUTPUT_DEPTH=tmp_path / "depth.tif")
    assert not list(tmp_path.iterdir())
