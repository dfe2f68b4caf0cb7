"""Dispersion maps, curves, checkerboards and inversion: exact cases, planted truth, and Taipei."""

import numpy as np
import pandas as pd
import pytest
from layers import extent_of, layer_of, line_of, lines_of, on_site, plain_table, raster_of, run, table_of
from qgis.core import QgsProcessingException
from waves import hidden_ratio, mapped, paths_layer

from sitekrige.geostat import Grid
from sitekrige.geostat.applications.geophysics.rayleigh import dispersion_curve
from sitekrige.geostat.applications.geophysics.resolution import ray_shares
from sitekrige.geostat.applications.geophysics.synthetic_surveys import LAKE_BED, points_along, station_paths
from sitekrige.geostat.reports.pages.applications.dispersion import lowess

MIDPOINTS = np.array([[0, 0], [200, 0], [0, 300.0]])
ENDS = MIDPOINTS[:, None] + np.array([[-50, -20], [50, 20]])
ADOPTED = {"FIELD": "u", "RANGE": 400, "NUGGET": 10}


def test_three_midpoints_give_the_exact_value_and_the_rest_is_unresolved():
    layer = paths_layer(ENDS, period=[1.0] * 3, u=[80.0, 100, 120])
    results = run("dispersion_curves", INPUT=layer, **ADOPTED, TARGETS=layer_of(on_site([[100, 100], [450, 0]])))
    table = table_of(results["OUTPUT"])
    assert table.loc[0, ["estimate", "std"]].tolist() == pytest.approx([97.3297, 15.5784], abs=1e-4)
    assert np.isnan(table["estimate"][1]) and "1 place with too few midpoints" in results.warnings
    maps = run(
        "dispersion_maps",
        INPUT=layer,
        **ADOPTED,
        EXTENT=extent_of(50, 50, 550, 150),
        PIXEL_SIZE=100,
        OUTPUT_RESOLVED="TEMPORARY_OUTPUT",
    )
    assert raster_of(maps["OUTPUT"]).values[0, 0, 0] == pytest.approx(97.3297, abs=1e-4)
    assert raster_of(maps["OUTPUT_RESOLVED"]).values.ravel().tolist() == [1, 1, 1, 0, 0]


def test_curves_are_interpolated_never_extrapolated_and_a_reversed_path_is_the_same_path():
    ends = np.concatenate([ENDS, ENDS[:, ::-1], ENDS[:1]])
    layer = paths_layer(ends, period=[2.0, 2, 2, 1, 1, 1, 3], u=[90.0, 110, 130, 70, 90, 110, 95])
    results = run(
        "dispersion_maps", INPUT=layer, **ADOPTED, PERIODS="3, 1.5", EXTENT=extent_of(50, 50, 150, 150), PIXEL_SIZE=100
    )
    stack = raster_of(results["OUTPUT"])
    assert stack.names == ["period 1.5 s", "period 3 s"] and "3 paths" in results.log
    assert (
        stack.values[0, 0, 0] == pytest.approx(97.3297, abs=1e-4)
        and np.isnan(stack.values[1]).all()
        and "left empty: 3 s" in results.warnings
    )


def test_maps_of_a_planted_field_meet_their_figures():
    rows = []
    for seed in range(8):
        ends, velocities, _, truth, estimate, _ = mapped(seed)
        errors = [np.sqrt(np.mean((guess - truth) ** 2)) for guess in (estimate, velocities.mean())]
        rows.append([errors[0] / errors[1], np.corrcoef(estimate, truth)[0, 1], hidden_ratio(ends, velocities)])
    ratio, correlation, hidden = np.mean(rows, axis=0)
    assert ratio < 0.7 and correlation > 0.75 and hidden < 0.65
    assert hidden_ratio(ends, np.random.default_rng(0).permutation(velocities)) > 0.95


def test_ray_lengths_equal_those_of_fine_steps_and_lowess_keeps_a_line():
    ends, grid = station_paths(np.random.RandomState(0), np.inf, 20), Grid((0, 0, 2000, 2000), 400)
    ends[0] = [[100, 500], [1900, 500]]
    x, y = points_along(ends, 4000).transpose(2, 0, 1)
    counted = [np.bincount(cells, minlength=25) / 4000 for cells in ((2000 - y) // 400 * 5 + x // 400).astype(int)]
    assert np.abs(ray_shares(ends, grid).toarray() - counted).max() < 6e-4
    assert lowess(x[:, 0], 3 + 2 * x[:, 0], np.array([500.0, 900])) == pytest.approx([1003, 1803])


def test_a_coarse_checkerboard_is_resolved_and_a_fine_one_needs_more_paths(tmp_path):
    layer = paths_layer(station_paths(np.random.RandomState(0)))
    coarse = run("checkerboard", INPUT=layer, SQUARE_SIZE=400, REPORT=tmp_path / "report.html")
    fine, dense = (run("checkerboard", INPUT=layer, SQUARE_SIZE=200, ALL_PAIRS=every) for every in (False, True))
    assert coarse["TOMOGRAPHY_CORRELATION"] > 0.95 and coarse["KRIGING_CORRELATION"] > 0.5 > fine["KRIGING_CORRELATION"]
    assert fine["TOMOGRAPHY_CORRELATION"] < dense["TOMOGRAPHY_CORRELATION"] and "smeared" in dense.warnings
    assert set(np.unique(raster_of(coarse["OUTPUT"]).values[0])) == {85, 115}


@pytest.mark.parametrize(("group", "noise", "unit"), [(1, 0, 1), (1, 0.02, 1), (0, 0.02, 1000)])
def test_inversion_fits_the_curve_and_site_period_takes_its_profile(group, noise, unit, tmp_path):
    periods = np.linspace(0.5, 2, 16)
    observed = dispersion_curve(LAKE_BED, periods, group)[0] * np.exp(np.random.default_rng(1).normal(0, noise, 16))
    table = plain_table(period=periods[::-1], velocity=observed[::-1] / unit)
    results = run("invert_dispersion", INPUT=table, VELOCITY_TYPE=group, REPORT=tmp_path / "report.html")
    site = table_of(run("site_period", INPUT=results["OUTPUT"], DEPTH=80)["OUTPUT"]).iloc[0]
    assert results["MISFIT"] < (2 if noise else 0.5) and site["vs30"] == pytest.approx(100, rel=0.05)
    assert site["period"] == pytest.approx(4 * (40 / 100 + 40 / 170), rel=0.07)


def test_the_demo_goes_from_paths_to_a_profile_of_curves(tmp_path):
    package = run("demo_geophysics", OUTPUT=tmp_path / "surveys.gpkg", NO_LOAD=True)["OUTPUT"]
    common = {"INPUT": f"{package}|layername=paths", "FIELD": "velocity", "REPORT": tmp_path / "report.html"}
    maps = run("dispersion_maps", **common, RANGE_MODE=1, PIXEL_SIZE=100, OUTPUT_MIDPOINTS="TEMPORARY_OUTPUT")
    assert len(raster_of(maps["OUTPUT"]).names) == 16 and len(table_of(maps["OUTPUT_MIDPOINTS"])) == 16 * 107
    assert "its own range" in maps.log and (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == 4
    curves = table_of(run("dispersion_curves", **common, LINE=f"{package}|layername=profile", STEP=200)["OUTPUT"])
    assert (
        curves["chainage"].unique().tolist() == [100 + 200 * step for step in range(9)] and curves["std"].notna().all()
    )


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("dispersion_maps", {"RANGE": None}, "No period has the 10 paths"),
        ("dispersion_curves", {}, "Choose either"),
        ("dispersion_curves", {"LINE": lambda: line_of((5000, 0), (6000, 0))}, "would be empty"),
        ("invert_dispersion", {"INPUT": lambda: plain_table(period=[1.0, 2], u=[90.0, 99])}, "the 4 periods"),
    ],
)
def test_what_cannot_be_done_is_refused(name, parameters, words):
    given = {key: value() if callable(value) else value for key, value in parameters.items()}
    with pytest.raises(QgsProcessingException, match=words):
        run(name, **{"INPUT": paths_layer(ENDS, period=[1.0] * 3, u=[80.0, 100, 120]), **ADOPTED, **given})


def test_all_four_run_on_taipei(real_data, tmp_path):
    table = pd.read_csv(real_data / "taipei_dispersion" / "paths.csv")
    ends = table[["lon1", "lat1", "lon2", "lat2"]].to_numpy().reshape(-1, 2, 2)
    layer = lines_of(ends, "EPSG:4326", period_s=table["period_s"], c=table["phase_velocity_km_s"])
    maps = run("dispersion_maps", INPUT=layer, FIELD="c", PIXEL_SIZE=1000, REPORT=tmp_path / "maps.html")
    stack, means = raster_of(maps["OUTPUT"]), table.groupby("period_s")["phase_velocity_km_s"].mean()
    assert stack.names == [f"period {period:g} s" for period in means.index] and stack.crs == "EPSG:32651"
    assert np.nanmean(stack.values[:20], axis=(1, 2)) == pytest.approx(means.iloc[:20].to_numpy(), rel=0.2)
    assert "190 paths" in maps.log and "longer than the range" in maps.warnings
    curves = run("dispersion_curves", INPUT=layer, FIELD="c", TARGETS=layer_of([[121.5, 25.06]], "EPSG:4326"))
    profile = run("invert_dispersion", INPUT=curves["OUTPUT"])
    assert (
        profile["MISFIT"] < 10
        and "Do not take Vs30" in profile.warnings
        and table_of(profile["OUTPUT"])["vs"].between(200, 4000).all()
    )
    board = run("checkerboard", INPUT=layer, PERIOD=1)
    assert board["TOMOGRAPHY_CORRELATION"] > board["KRIGING_CORRELATION"]
