"""The engineering functions for scripts give planted answers, and refuse bad input with a remedy."""

import numpy as np
import pytest
from examples import model_of, sounded
from shapely.geometry import Point, box

from sitekrige import geostat

SQUARE = box(0, 0, 5, 5)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"confidence": 95}, "such as 0.95"),
        ({"side": "lower"}, "'low' or 'high'"),
        ({"levels": None}, "need levels"),
        ({"levels": [(0, 1), (1, 2)]}, "two for each"),
        ({"levels": (-5, -1)}, "below the surface"),
        ({"names": ["A", "B"]}, "a name for each"),
        ({"footprints": [Point(0, 0)]}, "valid polygon"),
        ({"footprints": [(0, 0), (5, 0), (5, 5)]}, "list of polygons"),
        ({"footprints": []}, "No footprint"),
    ],
)
def test_design_values_refuse_bad_input(changes, message):
    arguments = {"footprints": [SQUARE], "levels": (0, 2), **changes}
    with pytest.raises(geostat.InputError, match=message):
        geostat.design_values(sounded(4, np.arange(4.0))[0], model_of([50, 50, 1]), **arguments)


def test_site_periods_of_two_layers_in_feet_per_second():
    depths = np.arange(0.5, 40)
    velocities = np.where(depths < 10, 100, 400) / 0.3048
    samples = geostat.Samples([(7, 9, depth) for depth in depths], velocities, unit="ft/s")
    row = geostat.site_periods(samples, bedrock_vs=350).iloc[0]
    assert list(row[["x", "y", "vs30", "period", "depth"]]) == pytest.approx([7, 9, 200, 0.4, 10])
    with pytest.raises(geostat.InputError, match="above zero"):
        geostat.site_periods(samples, depth=-1)
    with pytest.raises(geostat.InputError, match="3D samples"):
        geostat.site_periods(geostat.Samples([(0, 0)], [100]))


def test_strata_without_ground_elevations_hang_from_zero_and_missing_columns_are_named():
    logs = {"hole_id": [1, 1, 2, 2], "x": [0, 0, 20, 20], "y": [0] * 4, "top": [0, 2] * 2, "base": [2, 9] * 2}
    grid, monitor = geostat.Grid((0, 0, 20, 10), 10), geostat.Monitor()
    with pytest.raises(geostat.InputError, match="columns: unit"):
        geostat.map_strata(logs, grid)
    strata = geostat.map_strata({**logs, "unit": [10, 20] * 2}, grid, units=[10, 20], monitor=monitor)
    assert strata.units == ["10", "20"] and strata.maps.top[1] == pytest.approx(-2, abs=1e-3)
    assert any("taken as level" in text and is_warning for text, is_warning in monitor.messages)


def test_a_plate_that_is_refused_leaves_no_file(tmp_path):
    samples = sounded(4, np.arange(4.0))[0]
    section, other = (geostat.Section([(0, 0), (100, 0)], step, depths=(0, 3, 1)) for step in (10, 20))
    estimates = geostat.krige(samples, model_of([50, 50, 1]), section)
    for targets, name, options, message in (
        (other, "plate.png", {}, "not those of this section"),
        (section, "plate.doc", {}, ".png, .pdf or .svg"),
        (section, "nowhere/plate.png", {}, "folder that exists"),
        (section, "plate.png", {"exaggeration": 0}, "above zero"),
    ):
        with pytest.raises(geostat.InputError, match=message):
            geostat.save_section_plate(targets, estimates, samples, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
