"""Nodes that stand for a polygon of many vertices."""

import numpy as np
import pytest
from shapely.affinity import rotate, translate
from shapely.geometry import Polygon

from sitekrige.geostat.targets.masks import area_nodes


def test_the_nodes_of_a_finely_drawn_ellipse_have_its_centre_and_moments():
    angles, centre = np.arange(10_000) * 2 * np.pi / 10_000, np.array([500_000, 7_200_000])
    ellipse = Polygon(np.column_stack([50 * np.cos(angles), 10 * np.sin(angles)]))
    nodes, shares = area_nodes(translate(rotate(ellipse, 30, origin=(0, 0)), *centre), 400)
    offsets = nodes - centre
    assert 400 < len(nodes) < 480 and np.abs(shares @ offsets).max() < 1e-4
    # The variance along an axis of an ellipse is a quarter of the square of the semi-axis.
    assert np.linalg.eigvalsh(offsets.T * shares @ offsets) == pytest.approx([25, 625], rel=0.02)
