import numpy as np
import pytest
from examples import model_of, sounded
from shapely.geometry import LineString

from sitekrige.geostat import Grid, InputError, Profile, Samples, Section, Volume, ground_surface, krige

POINTS = sounded(8, np.arange(10.0))[0].coordinates
MODEL = model_of([100, 100, 2], trend="linear")


def plane(weights, targets, vertical="depth"):
    """Universal kriging returns a plane exactly, so the result shows where each target lies."""
    return krige(Samples(POINTS, POINTS @ weights, vertical=vertical), MODEL, targets).estimate


def slope(points):
    return 10 - points[:, 0] / 50


def test_cells_start_at_the_top_left_and_levels_at_the_first_limit():
    volume = Volume((0, 0, 25, 20), 10, elevations=(6, 3, 2))
    assert plane([1, 0, 0], volume, "elevation")[0, 0] == pytest.approx([5, 15, 25])
    assert plane([0, 1, 0], volume, "elevation")[0, :, 0] == pytest.approx([15, 5])
    assert plane([0, 0, 1], volume, "elevation")[:, 0, 0] == pytest.approx([5, 3])


def test_a_section_follows_the_bends_of_its_line():
    section = Section(LineString([(0, 0), (30, 0), (30, 0), (30, 20)]), 10, depths=(0, 2, 1))
    assert plane([1, 0, 0], section)[0] == pytest.approx([5, 15, 25, 30, 30])
    assert plane([0, 1, 0], section)[0] == pytest.approx([0, 0, 0, 5, 15], abs=1e-9)
    assert section.elevations.tolist() == [-0.5, -1.5]


def test_a_section_in_depth_hangs_from_the_ground():
    section = Section([(0, 0), (200, 0)], 20, depths=(0, 6, 0.5), ground=slope)
    depth = slope(section.positions) - section.elevations[:, None]
    np.testing.assert_allclose(
        plane([0, 0, 1], section), np.where((depth > 0) & (depth <= 6), depth, np.nan), atol=1e-9
    )
    assert (np.isfinite(plane([0, 0, 1], section)).sum(axis=0) == 12).all()


def test_in_elevation_everything_above_the_ground_is_blank():
    levels = {"elevations": (10, 4, 1), "ground": slope}
    heights, ground = np.arange(9.5, 4, -1)[:, None], slope(np.array([[50.0, 0], [150, 0]]))
    section = plane([0, 0, 1], Section([(0, 0), (200, 0)], 100, **levels), "elevation")
    volume = plane([0, 0, 1], Volume((0, 0, 200, 100), 100, **levels), "elevation")[:, 0]
    profiles = plane([0, 0, 1], Profile([[50, 0], [150, 0]], **levels), "elevation").T
    for result in (section, volume, profiles):
        np.testing.assert_allclose(result, np.where(heights <= ground, heights, np.nan))


def test_the_ground_passes_through_the_collars_and_skips_unknown_ones():
    samples = Samples([[0, 0, 1], [100, 0, 1], [50, 80, 1]], [1, 2, 3], ground=[5, 7, np.nan])
    assert ground_surface(samples)(np.array([[0.0, 0], [100, 0], [50, 0]])) == pytest.approx([5, 7, 6])
    assert ground_surface(samples.changed(ground=None)) is None


@pytest.mark.parametrize(
    "make",
    [
        lambda: Grid((0, 0, 1000, 1000), 0.0001),
        lambda: Volume((0, 0, 1000, 1000), 0.2, depths=(0, 40, 0.1)),
        lambda: Volume((0, 0, 1000, 1000), 10, depths=(0, 40, 0.0001)),
        lambda: Section([(0, 0), (1000, 0)], 0.0001, depths=(0, 40, 0.5)),
    ],
)
def test_sizes_past_the_limits_are_refused_with_the_figure_and_a_suggestion(make):
    with pytest.raises(InputError, match=r"[\d,]{7,} (cells|levels), and the limit is .*[Tt]ry "):
        make()
