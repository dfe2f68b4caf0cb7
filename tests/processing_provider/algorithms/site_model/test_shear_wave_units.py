"""Vs and periods do not depend on the units, the vertical coordinate or the form in which a profile is given."""

import numpy as np
import pytest
from layers import EAST, NORTH, UTM, layer_of, on_site, plain_table, raster_file, raster_of, run, table_of
from osgeo import gdal
from qgis.core import QgsProcessingException

FOOT = 0.3048


def at_origin(**columns):
    return layer_of(on_site(np.zeros((len(next(iter(columns.values()))), 2))), **columns)


def periods(layer, **parameters):
    return table_of(run("site_period", INPUT=layer, **parameters)["OUTPUT"])


def travel_time(tops, velocities, depth):
    return np.sum(np.diff(np.minimum([*tops, np.inf], depth)) / velocities)


@pytest.mark.parametrize("seed", range(3))
def test_one_profile_gives_one_answer_however_it_is_written(seed):
    rng = np.random.default_rng(seed)
    limits = np.append(0, np.cumsum(rng.uniform(7, 12, 5)))
    tops, bases, vs, ground = limits[:-1], limits[1:], rng.uniform(80, 600, 5), np.full(5, rng.uniform(-20, 2000))
    middles, in_elevation = (tops + bases) / 2, {"Z_MODE": 1}
    forms = [
        ({"top": tops, "base": bases, "vs": vs}, {}),
        ({"top": tops, "vs": vs}, {}),
        ({"base": bases, "vs": vs}, {}),
        ({"top_ft": tops / FOOT, "base_ft": bases / FOOT, "Vs_ft_s": vs / FOOT}, {}),
        ({"top": tops, "vs": vs / 1000, "vs_unit": ["km/s"] * 5}, {}),
        ({"top": tops, "vs": vs / FOOT}, {"VS_UNIT": 2}),
        ({"top": ground - tops, "base": ground - bases, "vs": vs}, in_elevation),
        ({"top": ground - tops, "vs": vs, "ground_elevation_ft": ground / FOOT}, in_elevation),
        ({"elevation": ground - middles, "top": tops, "base": bases, "vs": vs}, in_elevation),
        ({"elevation": ground - middles, "top": tops, "vs": vs}, in_elevation),
    ]
    expected = (30 / travel_time(tops, vs, 30), 4 * travel_time(tops, vs, 33), 0)
    for columns, parameters in forms:
        order = rng.permutation(5)
        layer = at_origin(**{name: np.array(values)[order] for name, values in columns.items()})
        row = periods(layer, DEPTH=33, **parameters).iloc[0]
        assert (row["vs30"], row["period"], row["vs30_gap"]) == pytest.approx(expected), list(columns)


def test_readings_above_the_ground_do_not_count():
    elevations = np.arange(109.5, 60, -1)
    layer = at_origin(elevation=elevations, vs=np.where(elevations > 100, 900.0, 120), ground_elevation=[100.0] * 50)
    row = periods(layer, Z_MODE=1, DEPTH=30, BEDROCK_VS=760).iloc[0]
    assert (row["vs30"], row["period"]) == pytest.approx((120, 1))


def test_a_layer_with_no_velocity_is_a_gap_and_not_part_of_the_one_above():
    assert periods(plain_table(top=[0.0, 4, 20], vs=[250.0, None, 600]))["vs30_gap"].tolist() == [16]


def test_two_holes_of_one_name_get_a_period_each():
    places = on_site(np.repeat([[800, 0], [0, 0]], 30, axis=0))
    layer = layer_of(
        places, hole_id=["BH1"] * 60, depth=np.tile(np.arange(30) + 0.5, 2), vs=[500.0] * 30 + [100.0] * 30
    )
    table = periods(layer)
    assert table["hole_id"].tolist() == ["BH1 (1)", "BH1 (2)"] and table["vs30"].tolist() == pytest.approx([100, 500])


@pytest.mark.parametrize(
    ("columns", "parameters", "message"),
    [
        ({"depth": [1.0, 2], "qc_kpa": [300.0, 400]}, {"FIELD": "qc_kpa"}, "a velocity is needed"),
        ({"top": [20.0, 15], "base": [15.0, 0], "vs": [100.0, 200]}, {}, "bases lie above their tops"),
        ({"elevation": [20.0, 15], "vs": [100.0, 200]}, {"Z_FIELD": "elevation"}, "would be read as a depth"),
    ],
)
def test_a_field_of_the_wrong_kind_is_refused(columns, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        periods(at_origin(**columns), **parameters)


@pytest.mark.parametrize("unit", ["MPa", "ft/s"])
def test_an_imported_unit_survives_a_geopackage(unit, tmp_path):
    lines = [f"hole_id,x,y,Depth (ft),v ({unit})", *(f"A,{EAST},{NORTH},{depth},500" for depth in range(5, 120, 10))]
    (tmp_path / "site.csv").write_text("\n".join(lines))
    path = run("import_boreholes", FILES=[str(tmp_path / "site.csv")], CRS=UTM, OUTPUT=tmp_path / "s.gpkg")["OUTPUT"]
    if unit == "MPa":
        with pytest.raises(QgsProcessingException, match="'v' is in MPa"):
            periods(path, FIELD="v")
    else:
        assert periods(path, FIELD="v_ft_s")["vs30"].tolist() == pytest.approx([152.4])


def volume_file(path, levels, values, unit=""):
    """One row of 10 m cells. ``values`` has a row for each level."""
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), values.shape[1], 1, len(levels), gdal.GDT_Float64)
    dataset.SetGeoTransform([EAST, 10, 0, NORTH + 10, 0, -10])
    dataset.SetProjection(layer_of([]).crs().toWkt())
    for number, (level, row) in enumerate(zip(levels, values), start=1):
        band = dataset.GetRasterBand(number)
        band.SetDescription(f"elevation {level:g} m")
        band.SetUnitType(unit)
        band.WriteRaster(0, 0, len(row), 1, row.astype(float).tobytes())
    return str(path)


def test_vs30_of_a_volume_from_elsewhere_is_taken_from_the_ground_down(tmp_path):
    levels, ground = np.arange(124.5, 60, -1), np.array([100.0, 110, 120])
    vs = np.where(levels[:, None] > 100, 350.0, 120) + 0 * ground
    expected = 30 / ((ground - 100) / 350 + (130 - ground) / 120)
    cut = volume_file(tmp_path / "cut.tif", levels, np.where(levels[:, None] < ground, vs, np.nan) / FOOT, "ft/s")
    filled = volume_file(tmp_path / "filled.tif", levels, vs)
    dem = raster_file(tmp_path / "dem.tif", ground[None], EAST, NORTH + 10, 10)
    for parameters in ({"VOLUME": cut}, {"VOLUME": filled, "DEM": dem}):
        results = run("site_period", DEPTH=30, **parameters)
        assert raster_of(results["OUTPUT_VS30"]).values[0, 0] == pytest.approx(expected)
        assert results.warnings.startswith("Without the volume's standard deviation") and "\n" not in results.warnings
    assert "do not show where the ground is" in run("site_period", VOLUME=filled, DEPTH=30).warnings
    sea_level = raster_file(tmp_path / "other_datum.tif", ground[None] - 100, EAST, NORTH + 10, 10)
    with pytest.raises(QgsProcessingException, match="does not meet the volume"):
        run("site_period", VOLUME=filled, DEM=sea_level)


@pytest.mark.parametrize("seed", range(2))
def test_vs_from_cpt_gives_the_same_metres_per_second_in_any_unit_and_in_elevation(seed):
    rng = np.random.default_rng(seed)
    depths, kpa, factor = np.arange(1.0, 13), rng.uniform(300, 1500, 12), rng.uniform(7, 13)
    vs = 23.33 * np.sqrt(kpa / 9.80665 / (factor * 1.2))
    for qc_name, in_kpa, vs_name, in_metres, mode in (
        ("qc_kpa", 1, "measured", 1, 0),
        ("qc_tsf", 95.7605, "vs_ft_s", FOOT, 0),
        ("qc_psi", 6.89476, "vs_km_s", 1000, 1),
    ):
        layer = at_origin(z=50 - depths if mode else depths, **{qc_name: kpa / in_kpa, vs_name: vs / in_metres})
        fields = {"FIELD": qc_name, "SECONDARY_FIELD": vs_name, "Z_FIELD": "z", "Z_MODE": mode}
        results = run("vs_from_cpt", INPUT=layer, **fields, NO_COMPARISON=True)
        assert results["NKH_USED"] == pytest.approx(factor)
        assert table_of(results["OUTPUT"])["vs"].tolist() == pytest.approx(vs)
    with pytest.raises(QgsProcessingException, match="a pressure is needed"):
        run("vs_from_cpt", INPUT=layer, FIELD="vs_km_s", Z_FIELD="z")
