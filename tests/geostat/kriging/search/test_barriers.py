"""Rays against faults of many vertices, compared with shapely."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString
from shapely.prepared import prep

from sitekrige.geostat.kriging.search import barriers
from sitekrige.geostat.kriging.search.screening import Screens, fault_segments

ORIGIN = np.array([500_000, 7_200_000])


def winding(vertices):
    north = np.linspace(-10, 110, vertices)
    return np.column_stack([50 + 20 * np.sin(north / 7), north])


@pytest.mark.parametrize(
    "lines",
    [
        [winding(2)],
        [winding(3), winding(6)[:, ::-1]],
        [winding(1000)],
        list(np.random.default_rng(1).random((150, 1, 2)) * 100 + np.random.default_rng(2).normal(size=(150, 3, 2))),
    ],
    ids=["straight", "crossing", "winding", "many short"],
)
def test_a_sample_is_hidden_just_where_shapely_finds_a_crossing(lines, monkeypatch):
    monkeypatch.setattr(barriers, "_PAIRS_AT_ONCE", 250)
    random, lines = np.random.default_rng(0), [line + ORIGIN for line in lines]
    targets, samples = (ORIGIN + 100 * random.random(shape) for shape in ((30, 2), (30, 20, 2)))
    faults = prep(MultiLineString([line.tolist() for line in lines]))
    hidden = [[faults.intersects(LineString([start, end])) for end in ends] for start, ends in zip(targets, samples)]
    assert 0.1 < np.mean(hidden) < 0.9
    assert np.array_equal(~Screens(fault_segments(lines)).allow(targets, samples), hidden)


def test_no_ray_slips_through_a_vertex():
    fault = np.column_stack([np.zeros(101), np.arange(-50, 51)]) + ORIGIN
    reaches = np.array([[3.0, 0], [2, 2], [1, -7]])
    for vertex in fault[1:-1]:
        assert not Screens(fault_segments([fault])).allow(vertex - reaches, (vertex + reaches)[:, None]).any()


def test_a_fault_with_a_hundred_times_the_vertices_needs_under_three_times_the_tests(monkeypatch):
    tested, meet = [], barriers._meet_boxes
    monkeypatch.setattr(barriers, "_meet_boxes", lambda rays, boxes: tested.append(rays.shape[1]) or meet(rays, boxes))
    rays, totals = 100 * np.random.default_rng(0).random((4, 2000)), []
    for vertices in (100, 10_000):
        tested.clear()
        barriers.Barriers(fault_segments([winding(vertices)])).crossed(rays)
        totals.append(sum(tested))
    assert 0 < totals[1] < 3 * totals[0]
