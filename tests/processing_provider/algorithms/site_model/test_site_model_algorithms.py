"""Probabilities, realizations, design values, new holes, velocities and periods, by their public ids."""

import numpy as np
import pandas as pd
import pytest
from examples import model_of, scattered, sounded
from layers import (
    THREE_D,
    boxes_of,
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
from scipy.interpolate import LinearNDInterpolator
from scipy.stats import lognorm, norm

from sitekrige.geostat import Grid, Points, krige, simulate

GRID = {"EXTENT": extent_of(0, 0, 100, 100), "PIXEL_SIZE": 5}
TEMPORARY = "TEMPORARY_OUTPUT"


def flat(samples=None):
    return {"INPUT": layer_from(samples or scattered()), "FIELD": "v"}


def holes(count=8):
    return {"INPUT": layer_from(sounded(count, np.arange(20) * 0.5)[0]), "FIELD": "v", **THREE_D}


@pytest.mark.parametrize("support", [0, 1])
def test_the_gaussian_probability_is_the_tail_of_the_stated_distribution(support, tmp_path):
    for transform in ("none", "log"):
        model = model_file(tmp_path, model_of([30], 1 if transform == "none" else 0.05, transform=transform))
        results = run(
            "krige_grid", **flat(), MODEL=model, THRESHOLD=5.2, SUPPORT=support, REPORT=tmp_path / "map.html", **GRID
        )
        mean, std, probability = (
            raster_of(results[name]).values for name in ("OUTPUT", "OUTPUT_STD", "OUTPUT_PROBABILITY")
        )
        shape = np.sqrt(np.log1p((std / mean) ** 2))
        expected = (
            norm.sf(5.2, mean, std)
            if transform == "none"
            else lognorm.sf(5.2, shape, scale=mean * np.exp(-(shape**2) / 2))
        )
        assert np.abs(probability - expected).max() < 1e-4


def test_under_normal_scores_the_probability_matches_realizations_and_is_certain_at_samples():
    samples, grid = scattered(), Grid((0, 0, 100, 100), 10)
    samples, model = samples.changed(values=np.exp(samples.values)), model_of([30], transform="normal_score")
    threshold = float(np.sort(samples.values)[40])
    shares = np.mean(simulate(samples, model, grid, realizations=400) > threshold, axis=0)
    assert np.abs(krige(samples, model, grid, threshold=threshold).probability - shares).max() < 0.09
    at_samples = krige(samples, model, Points(samples.coordinates[:, :2]), threshold=threshold).probability
    assert (at_samples == (samples.values > threshold)).all()


def test_indicator_kriging_is_calibrated_on_truth_that_is_not_gaussian():
    samples = scattered(900, ranges=(15, 15), noise=0)
    samples = samples.changed(values=np.exp(2 * samples.values - 10))
    known, hidden = samples.take(np.arange(300)), samples.take(np.arange(300, 900))
    results = run("krige_points", **flat(known), TARGETS=layer_from(hidden), THRESHOLD=2, PROBABILITY_METHOD=1)
    probability, above = table_of(results["OUTPUT"])["probability"].to_numpy(), hidden.values > 2
    assert probability.min() >= 0 and probability.max() <= 1 and "indicator kriging" in results.log
    assert np.mean((probability - above) ** 2) < 0.7 * above.var()
    for band in (probability < 0.2, (probability >= 0.2) & (probability < 0.6), probability >= 0.6):
        assert above[band].mean() == pytest.approx(probability[band].mean(), abs=0.1)


@pytest.mark.parametrize("method", [0, 1])
def test_sections_and_volumes_give_the_probability_of_a_stiff_base(method, tmp_path):
    samples = sounded(8, np.arange(20) * 0.5)[0]
    layer = layer_from(samples.changed(values=samples.values + 2 * (samples.z - 5)))
    model = model_file(tmp_path, model_of([200, 200, 1.5], trend="depth"))
    common = {"INPUT": layer, "FIELD": "v", **THREE_D, "MODEL": model, "THRESHOLD": 0, "PROBABILITY_METHOD": method}
    section = run("krige_section", **common, LINE=line_of((0, 0), (500, 500)), STEP=25, PLATE=tmp_path / "plate.png")
    for results in (section, run("krige_volume", **common, PIXEL_SIZE=50, REPORT=tmp_path / "volume.html")):
        estimate, probability = (raster_of(results[name]).values for name in ("OUTPUT", "OUTPUT_PROBABILITY"))
        assert probability[estimate < -4].max() < 0.15 and probability[estimate > 4].min() > 0.85


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"OUTPUT_PROBABILITY": TEMPORARY}, "needs 'Threshold'"),
        ({"THRESHOLD": 99, "PROBABILITY_METHOD": 1}, "one side of the threshold"),
    ],
)
def test_a_probability_that_cannot_be_is_refused(parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("krige_grid", **flat(), **GRID, **parameters)


def test_simulate_grid_writes_a_band_a_realization_and_their_quantiles(tmp_path):
    common = {**flat(), "MODEL": model_file(tmp_path, model_of([30], nugget=0.1)), **GRID}
    more = {"OUTPUT_QUANTILES": TEMPORARY, "OUTPUT_MEAN": TEMPORARY, "REPORT": tmp_path / "report.html"}
    results = run("simulate_grid", **common, REALIZATIONS=99, SEED=3, QUANTILES="10, 50", **more)
    fields, quantiles = raster_of(results["OUTPUT"]), raster_of(results["OUTPUT_QUANTILES"])
    assert fields.values.shape == (99, 20, 20) and fields.crs == "EPSG:32614"
    assert quantiles.names == ["quantile 10 %", "quantile 50 %"]
    assert np.allclose(quantiles.values, np.sort(fields.values, axis=0)[[9, 49]])
    kriged = run("krige_grid", **common)
    assert np.abs(raster_of(results["OUTPUT_MEAN"]).values - raster_of(kriged["OUTPUT"]).values).mean() < 0.07
    assert np.mean(raster_of(results["OUTPUT_STD"]).values / raster_of(kriged["OUTPUT_STD"]).values) == pytest.approx(
        1, abs=0.03
    )
    again = run("simulate_grid", **common, REALIZATIONS=2, SEED=3)
    assert np.allclose(raster_of(again["OUTPUT"]).values, fields.values[:2], atol=1e-5) and "too few" in again.warnings


def test_simulation_needs_no_samples_if_the_model_has_a_mean(tmp_path):
    model = model_file(tmp_path, model_of([5, 5, 0.5], 0.04, transform="log"))
    section = {"LINE": line_of((0, 0), (60, 0), (60, 60)), "Z_FROM": 0, "Z_TO": 10, "STEP": 1, "Z_STEP": 0.25}
    for name, where in (("simulate_section", section), ("simulate_grid", {**GRID, "Z_LEVEL": 2})):
        logs = np.log(
            raster_of(run(name, MODEL=model, MEAN=3, REPORT=tmp_path / "report.html", **where)["OUTPUT"]).values
        )
        assert (logs.mean(), logs.std()) == pytest.approx((3, 0.2), abs=0.02)
    with pytest.raises(QgsProcessingException, match="the mean is unknown"):
        run("simulate_section", MODEL=model, **section)


def test_simulate_section_hangs_from_the_ground_like_the_kriged_one(tmp_path):
    samples = sounded(8, np.arange(20) * 0.5)[0]
    layer = layer_from(samples, ground=20 + samples.coordinates[:, 0] / 100)
    common = {"INPUT": layer, "FIELD": "v", **THREE_D, "GROUND_FIELD": "ground", "LINE": line_of((0, 0), (500, 400))}
    common.update(MODEL=model_file(tmp_path, model_of([200, 200, 1.5])), STEP=20, Z_STEP=0.5)
    fields = raster_of(run("simulate_section", **common, REALIZATIONS=100, REPORT=tmp_path / "report.html")["OUTPUT"])
    kriged = raster_of(run("krige_section", **common)["OUTPUT"])
    assert fields.placement == kriged.placement and (np.isnan(fields.values) == np.isnan(kriged.values)).all()
    assert np.nanmean(np.abs(fields.values.mean(axis=0) - kriged.values)) < 0.1


def test_design_values_keep_their_footprints_and_agree_with_block_kriging(tmp_path):
    samples, model = sounded(8, np.arange(20) * 0.5)[0], model_of([200, 200, 1.5], nugget=0.1)
    footprints = boxes_of((100, 100, 140, 140), (300, 300, 340, 340), name=["<b>raft</b>", "tank"], upper=[None, 4.0])
    common = {
        **holes(),
        "MODEL": model_file(tmp_path, model),
        "FOOTPRINTS": footprints,
        "Z_FROM": 2,
        "Z_TO": 6,
        "TOP_FIELD": "upper",
    }
    table = table_of(run("design_value", **common, REPORT=tmp_path / "report.html")["OUTPUT"])
    assert table["name"].tolist() == ["<b>raft</b>", "tank"] and table["z_from"].tolist() == [2, 4]
    for row, (centre, height) in enumerate((([120, 120, 4], 4), ([320, 320, 5], 2))):
        block = krige(samples, model, Points([centre]), block=(40, 40, height))
        assert table["estimate"][row] == pytest.approx(block.estimate[0], abs=0.01)
        assert table["std"][row] == pytest.approx(block.std[0], rel=0.04)
    assert np.allclose(table["characteristic"], table["estimate"] - 1.6449 * table["std"], atol=1e-4)
    high = table_of(run("design_value", **common, SIDE=1, CONFIDENCE=0.9)["OUTPUT"])
    assert np.allclose(high["characteristic"], table["estimate"] + 1.2816 * table["std"], atol=1e-4)
    assert "&lt;b&gt;raft" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(QgsProcessingException, match="Give 50 or more"):
        run("design_value", **common, CONFIDENCE=5)


def test_suggested_holes_are_ranked_inside_the_area(tmp_path):
    results = run(
        "suggest_boreholes",
        **flat(scattered(20)),
        AREA=boxes_of((50, 0, 150, 60)),
        COUNT=3,
        REPORT=tmp_path / "report.html",
    )
    table = table_of(results["OUTPUT"])
    positions = table[["_x", "_y"]].to_numpy() - on_site([[0, 0]])
    assert table["rank"].tolist() == [1, 2, 3] and (positions > [50, 0]).all() and (positions < [150, 60]).all()
    assert table["gain"].sum() == pytest.approx(results["VARIANCE_BEFORE"] - results["VARIANCE_AFTER"])
    assert (
        len(
            table_of(
                run("suggest_boreholes", **holes(), MODEL=model_file(tmp_path, model_of([200, 200, 1.5])))["OUTPUT"]
            )
        )
        == 5
    )


def readings(name, values):
    return layer_of(on_site(np.zeros((len(values), 2))), depth=np.arange(1.0, len(values) + 1), **{name: values})


@pytest.mark.parametrize(
    ("name", "value", "unit"),
    [("qc", 50.0, 3), ("qc", 5.0, 4), ("qc_kpa", 490.3325, 0), ("qc_MPa", 0.4903325, 0), ("qc", 490.3325, 0)],
)
def test_vs_follows_the_formula_in_every_unit(name, value, unit):
    results = run("vs_from_cpt", INPUT=readings(name, [value, value, -1.0]), FIELD=name, Z_FIELD="depth", QC_UNIT=unit)
    table = table_of(results["OUTPUT"])
    expected = [23.33 * (50 / (factor * 1.2)) ** 0.5 for factor in (9.5, 14, 6.7)]
    assert table.loc[0, ["vs", "vs_low", "vs_high"]].tolist() == pytest.approx(expected) and np.isnan(table["vs"][2])
    assert ("No unit was given" in results.warnings) == (name == "qc" and not unit)


def test_a_planted_nkh_is_calibrated_and_compared_with_cokriging(tmp_path):
    samples = sounded(7, np.arange(1, 61) * 0.25, noise=0)[0]
    qc = samples.changed(values=600 * np.exp(0.4 * samples.values))
    picked = qc.take((qc.hole_index < 4) & (qc.z % 1 == 0))
    noise = np.exp(np.random.default_rng(0).normal(0, 0.03, len(picked)))
    slowness = 1 / (26.4 * np.sqrt(qc.values / 9.80665 / (8 * 1.2)))
    metres = (picked.hole_index[:, None] == qc.hole_index) & (np.abs(picked.z[:, None] - qc.z) <= 0.5)
    vs = picked.changed(values=metres.sum(axis=1) / (metres @ slowness) * noise)
    measured = {"SECONDARY": layer_from(vs, "vs"), "SECONDARY_FIELD": "vs", "REPORT": tmp_path / "report.html"}
    results = run("vs_from_cpt", INPUT=layer_from(qc, "qc"), FIELD="qc", **THREE_D, QC_UNIT=2, SOIL=1, **measured)
    assert results["NKH_USED"] == pytest.approx(8, rel=0.04)
    assert results["RMSE_FORMULA"] < 0.04 and results["RMSE_COKRIGING"] < 0.09
    assert "Cokriging with qc" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_site_period_of_layers_and_of_readings_says_where_the_data_stop(tmp_path):
    layers = pd.DataFrame({"top": [0.0, 10, 25], "base": [10.0, 25, None], "vs": [100.0, 200, 800]}).astype(object)
    layer = layer_of(on_site(np.zeros((3, 2))), **layers.where(layers.notna(), None))
    row = table_of(run("site_period", INPUT=layer, REPORT=tmp_path / "report.html")["OUTPUT"]).iloc[0]
    assert (row["period"], row["depth"], row["vs30_gap"]) == pytest.approx((0.7, 25, 0))
    assert row["vs30"] == pytest.approx(30 / (0.1 + 0.075 + 5 / 800))
    depths = np.arange(20) + 0.5
    layer = layer_of(on_site(np.zeros((20, 2))), depth=depths, vs=np.where(depths < 10, 100.0, 200))
    results = run("site_period", INPUT=layer, DEPTH=40)
    row = table_of(results["OUTPUT"]).iloc[0]
    assert (row["vs30"], row["period"], row["vs30_gap"], row["period_gap"]) == pytest.approx((150, 1.0, 10, 20))
    assert "The data stop short in 1 of 1 profiles, leaving up to 10 m" in results.warnings
    assert table_of(run("site_period", INPUT=layer, BEDROCK_VS=150)["OUTPUT"])["period"][0] == pytest.approx(0.4)


@pytest.mark.parametrize("mode", [0, 1])
def test_site_period_of_a_volume_equals_the_integral_of_slowness(mode, tmp_path):
    samples = sounded(5, np.arange(41.0))[0]
    level = 50 - samples.z if mode else samples.z
    layer = layer_of(on_site(samples.coordinates), z=level, vs=100 + 5 * samples.z, ground=np.full(len(level), 50.0))
    levels = {"Z_FROM": 55, "Z_TO": 10} if mode else {"Z_FROM": 0, "Z_TO": 40}
    model = model_file(tmp_path, model_of([100, 100, 5], trend="depth"))
    common = {"FIELD": "vs", "Z_FIELD": "z", "Z_MODE": mode, "GROUND_FIELD": "ground", "MODEL": model}
    volume = run("krige_volume", INPUT=layer, **common, PIXEL_SIZE=100, Z_STEP=0.5, **levels)["OUTPUT"]
    results = run("site_period", VOLUME=volume, REPORT=tmp_path / "report.html")
    vs30, period = raster_of(results["OUTPUT_VS30"]), raster_of(results["OUTPUT_PERIOD"])
    assert np.allclose(vs30.values[0], 150 / np.log(2.5), rtol=1e-4) and not vs30.values[1].any()
    assert np.allclose(period.values[0], 0.8 * np.log(3), rtol=1e-4) and period.placement == raster_of(volume).placement
    assert "down to the end of the data" in results.warnings


def test_compare_methods_matches_independent_answers_and_cross_validate(tmp_path):
    samples = scattered(50)
    common = {**flat(samples), "MODEL": model_file(tmp_path, model_of([30], nugget=0.01))}
    results = run("compare_methods", **common, REPORT=tmp_path / "report.html")
    table = table_of(results["OUTPUT"]).set_index("method")
    points, estimates = samples.coordinates[:, :2], []
    for index, point in enumerate(points):
        others, values = np.delete(points, index, axis=0), np.delete(samples.values, index)
        distances = np.hypot(*(others - point).T)
        near = np.argsort(distances)[:16]
        linear = LinearNDInterpolator(others, values, fill_value=values[near[0]])(*point)
        estimates.append([values[near[0]], np.average(values[near], weights=distances[near] ** -2), linear])
    expected = np.sqrt(np.mean((np.array(estimates) - samples.values[:, None]) ** 2, axis=0))
    assert table.loc[["Nearest neighbour", "Inverse distance", "Triangulation"], "rmse"].tolist() == pytest.approx(
        expected
    )
    assert table.loc["Kriging", "rmse"] == pytest.approx(run("cross_validate", **common)["RMSE"])
    assert table["rmse"].is_monotonic_increasing and results["WINNER"] == table.index[0].lower()


def test_in_3d_the_rivals_work_level_by_level_and_never_see_the_hidden_hole(tmp_path):
    samples = sounded(10, np.arange(20) * 0.5)[0]
    x, _, z = samples.coordinates.T
    model = model_file(tmp_path, model_of([200, 200, 1.5]))

    def errors(values):
        results = run(
            "compare_methods", INPUT=layer_from(samples.changed(values=values)), FIELD="v", **THREE_D, MODEL=model
        )
        return table_of(results["OUTPUT"]).set_index("method")["rmse"]

    layered = errors(np.sin(3 * z) + x / 100)
    assert layered[["Spline", "Trend surface"]].max() < 1e-6 < layered["Nearest neighbour"]
    assert errors(np.random.default_rng(0).normal(size=10)[samples.hole_index] + z / 100).min() > 0.5
