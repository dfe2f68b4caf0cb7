"""Generalized covariances, derived maps, faults and migration, by their public ids."""

import numpy as np
import pytest
from examples import model_of, scattered, sounded
from fields import intrinsic_field
from layers import (
    EAST,
    NORTH,
    THREE_D,
    extent_of,
    layer_from,
    layer_of,
    line_of,
    model_file,
    on_site,
    raster_of,
    run,
    table_of,
)
from qgis.core import QgsProcessingException

from sitekrige.geostat import Samples, load_model
from sitekrige.geostat.validation.interpolators import dip_projection, laplace_relaxation

GRID = {"EXTENT": extent_of(0, 0, 100, 100), "PIXEL_SIZE": 5}
TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.mark.parametrize(
    "typed",
    [
        {"MODEL_TYPE": 8, "SLOPE": 0.01, "C0": 0.05},
        {"MODEL_TYPE": 9, "SLOPE": 0.01, "EXPONENT": 0.7, "ANISOTROPY_RATIO": 2, "AZIMUTH": 30},
        {"MODEL_TYPE": 10, "COEFFICIENTS": "-0.01, 1e-8"},
    ],
)
def test_every_kriging_algorithm_takes_a_typed_model_with_no_sill(typed, tmp_path):
    path = run("define_model", **typed, VERTICAL_RATIO=100, REPORT=tmp_path / "model.html")["OUTPUT"]
    samples = sounded(9, np.arange(10) + 0.5)[0]
    common = {"INPUT": layer_from(samples), "FIELD": "v", **THREE_D, "MODEL": path, "REPORT": tmp_path / "report.html"}
    assert load_model(path).order == int(typed["MODEL_TYPE"] == 10)
    honoured = table_of(run("krige_points", **common, TARGETS=common["INPUT"])["OUTPUT"])
    assert np.allclose(honoured["estimate"], samples.values, atol=1e-7) and honoured["std"].max() < 1e-5
    assert len(table_of(run("krige_profile", **common, TARGETS=layer_of(on_site([[9, 9]])), Z_STEP=1)["OUTPUT"])) == 10
    for name, where in (
        ("grid", {"PIXEL_SIZE": 50}),
        ("volume", {"PIXEL_SIZE": 100}),
        ("section", {"LINE": line_of((0, 0), (400, 400)), "STEP": 50}),
    ):
        assert np.isfinite(raster_of(run(f"krige_{name}", **common, **where)["OUTPUT_STD"]).values).all()
    assert run("cross_validate", **common)["RMSE"] < 2 * samples.values.std()


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"MODEL_TYPE": 8}, "needs 'No sill: slope"),
        ({"MODEL_TYPE": 8, "SLOPE": 1, "NUGGET": 0.1}, "no meaning for this type"),
        ({"DELTA_MAJOR": 50, "SLOPE": 1}, "no meaning for this type"),
        ({"MODEL_TYPE": 10, "COEFFICIENTS": "0, 1", "TREND": 1}, "the trend 'linear'"),
    ],
)
def test_a_typed_model_that_mixes_the_two_kinds_is_refused(typed, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("define_model", **typed)


def test_an_identified_model_is_saved_explained_and_used(tmp_path):
    random = np.random.default_rng(0)
    points = random.random((200, 2)) * 100
    layer = layer_from(Samples(points, intrinsic_field(random, points, (0, -0.002, 1e-4, 0), 1) + points[:, 0]))
    results = run("identify_irf", INPUT=layer, FIELD="v", REPORT=tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert results["DRIFT_ORDER"] >= 1 and 0.8 < results["MSSE"] < 1.25
    assert all(f">{word}<" in report for word in ("MAE", "MSE", "MSSE", "Chosen", "Why this model"))
    assert run("cross_validate", INPUT=layer, FIELD="v", MODEL=results["OUTPUT"])["RMSE"] == pytest.approx(
        results["RMSE"]
    )
    assert load_model(run("identify_irf", INPUT=layer, FIELD="v", ORDER=1)["OUTPUT"]).variables[0].trend == "constant"


def test_a_map_also_gives_its_filtered_surface_drift_slope_and_direction(tmp_path):
    points = np.indices((10, 10)).reshape(2, -1).T * 10 + 2.5
    plane = 0.3 * points[:, 0] - 0.4 * points[:, 1]
    layer = layer_from(Samples(points, plane + np.random.default_rng(0).normal(0, 0.2, 100)))
    wanted = dict.fromkeys(("OUTPUT_FILTERED", "OUTPUT_DRIFT", "OUTPUT_SLOPE", "OUTPUT_DIRECTION"), TEMPORARY)
    common = {
        "INPUT": layer,
        "FIELD": "v",
        "MODEL": model_file(tmp_path, model_of([40], 0.002, 0.04, trend="linear")),
        **GRID,
    }
    results = run("krige_grid", **common, **wanted, MASK_DISTANCE=6)
    filtered, drift, slope, direction = (raster_of(results[name]) for name in wanted)
    assert np.allclose(
        filtered.values,
        raster_of(run("krige_grid", **common, FILTER_NUGGET=True, MASK_DISTANCE=6)["OUTPUT"]).values,
        equal_nan=True,
    )
    errors = [
        np.std(raster.at(on_site(points))[0] - plane) for raster in (raster_of(results["OUTPUT"]), filtered, drift)
    ]
    assert errors[0] > 0.17 and max(errors[1:]) < 0.05
    assert np.nanmax(np.abs(slope.values - 0.5)) < 0.01 and np.nanmax(np.abs(direction.values - 143.13)) < 1
    assert (np.isnan(drift.values) == np.isnan(filtered.values)).all() and np.isnan(slope.values).sum() == 100


def test_faults_keep_a_step_sharp_and_the_automatic_uncertainty_honest():
    samples = scattered(150)
    layer, fault = (
        layer_from(samples.changed(values=samples.values + 30 * (samples.coordinates[:, 0] > 50))),
        line_of((50, -50), (50, 150)),
    )
    values = raster_of(run("krige_grid", INPUT=layer, FIELD="v", FAULTS=fault, **GRID)["OUTPUT"]).values[0]
    assert values[:, :10].max() < 9 and values[:, 10:].min() > 31
    apart, across = (run("cross_validate", INPUT=layer, FIELD="v", FAULTS=faults) for faults in (fault, None))
    assert apart["RMSE"] < 0.3 * across["RMSE"] and apart["MSSE"] == pytest.approx(1, abs=0.05)
    assert (
        table_of(run("compare_methods", INPUT=layer, FIELD="v", FAULTS=fault, EXCLUSION_RADIUS=3)["OUTPUT"])[
            "rmse"
        ].max()
        < 2
    )


def test_the_correlogram_shows_the_bias_of_its_residuals(tmp_path):
    common = {"INPUT": layer_from(scattered(150, ranges=(60, 60))), "FIELD": "v", "TREND": 3}
    table = table_of(run("correlogram", **common, BIAS=True, REPORT=tmp_path / "report.html")["OUTPUT"])
    assert np.allclose(table["corrected"] - table["semivariance"], table["model"] - table["expected"])
    assert (table["expected"] < 0.9 * table["model"])[table["lag"] > 60].all()
    assert "Bias of the residual variogram" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "expected" not in table_of(run("correlogram", **common)["OUTPUT"])


def test_laplace_relaxation_and_dip_projection_match_their_definitions():
    random = np.random.default_rng(0)
    points = random.permutation(np.indices((31, 31)).reshape(2, -1).T - 15.0)[:20]
    points[0], values = (15, 15), random.normal(size=20)
    grid, held = np.zeros((33, 33)), tuple((points + 16).astype(int).T)
    for _ in range(8000):
        grid[held] = values
        padded = np.pad(grid, 1, mode="edge")
        grid = (padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:]) / 4
    assert laplace_relaxation(points, values) == pytest.approx(grid[16, 16], abs=1e-5)
    assert dip_projection(points, 3 + points @ [0.5, -2]) == pytest.approx(3)


def picks(dip, azimuth, count=80):
    """Two-way times in seconds to a plane 800 m below the origin, at 2,500 m/s; and its upward normal."""
    shots, (dip, azimuth) = np.random.default_rng(0).random((count, 2)) * 1000, np.radians([dip, azimuth])
    normal = np.array([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)])
    return shots, 2 * (shots @ normal[:2] + 800 * normal[2]) / 2500, normal


@pytest.mark.parametrize(
    ("dip", "unit", "options"), [(25, 1000, {}), (0, 1, {}), (40, 0.5, {"ONE_WAY": True, "TIME_UNIT": 2})]
)
def test_a_dipping_plane_migrates_to_its_closed_form_position(dip, unit, options, tmp_path):
    shots, times, normal = picks(dip, 60)
    more = {"OUTPUT_DEPTH": TEMPORARY, "REPORT": tmp_path / "report.html", "PIXEL_SIZE": 50}
    results = run(
        "migrate_horizon", INPUT=layer_of(on_site(shots), t=times * unit), FIELD="t", VELOCITY=2500, **options, **more
    )
    table = table_of(results["OUTPUT"])
    expected = np.column_stack([on_site(shots), 0 * times]) - np.outer(1250 * times, normal)
    assert np.abs(table[["_x", "_y", "_z"]].to_numpy() - expected).max() < 1e-3
    assert np.allclose(table["dip"], dip, atol=1e-4) and (not dip or np.allclose(table["dip_direction"], 60))
    depths = raster_of(results["OUTPUT_DEPTH"])
    x, y = depths.centres()
    assert (
        np.nanmax(np.abs(depths.values[0] - 800 - ((x - EAST) * normal[0] + (y - NORTH) * normal[1]) / normal[2]))
        < 0.01
    )


def test_a_noisy_dome_with_noisy_velocities_migrates_onto_its_sphere():
    random = np.random.default_rng(0)
    shots = random.random((300, 2)) * 2000 - 1000
    times = 2 * (np.hypot(np.hypot(*shots.T), 2000) - 1000) / 2500 + random.normal(0, 5e-4, 300)
    layer = layer_of(on_site(shots), t=times, v=random.normal(2500, 50, 300))
    table = table_of(run("migrate_horizon", INPUT=layer, FIELD="t", SECONDARY_FIELD="v")["OUTPUT"])
    radii = np.linalg.norm(table[["_x", "_y", "_z"]].to_numpy() - [EAST, NORTH, -2000], axis=1)
    assert np.abs(radii - 1000).mean() < 6 and table["velocity"].std() < 15


@pytest.mark.parametrize(
    ("parameters", "words"),
    [({"VELOCITY": 9000}, "no ray fits"), ({"VELOCITY": 2.5}, "not in m/s"), ({}, "Give either")],
)
def test_a_migration_that_cannot_be_is_refused(parameters, words):
    shots, times, _ = picks(25, 60)
    with pytest.raises(QgsProcessingException, match=words):
        run("migrate_horizon", INPUT=layer_of(on_site(shots), t=times), FIELD="t", **parameters)
